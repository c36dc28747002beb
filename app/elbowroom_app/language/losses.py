"""What a plan would lose on one key of the order, as a job is told: "leaves at least 1 more place unfilled"."""

from itertools import groupby

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.goals import MAX_RANKED_VALUES
from elbowroom.model.rules import JOBS, SIZE
from elbowroom.query.criteria import Criteria
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import AtValue, different_values
from elbowroom.query.orders.totals import Total
from elbowroom_app.language.figures import figure, listed, plural, with_article
from elbowroom_app.language.goals import goal_in_words
from elbowroom_app.language.wishes import NOT_CHOSEN, UNKNOWN, Wishes, choice_name, ordinal_word
from elbowroom_app.language.words import Words


class Losses:
    def __init__(self, criteria: Criteria, words: Words, wishes: Wishes) -> None:
        self._criteria = criteria
        self._instance = criteria.instance
        self._words = words
        self._ranks = _ranks_by_gain(criteria, wishes)

    def of(self, position: int, loss: int) -> str:
        """It follows "Any plan that gives you P18". The loss is in the key's score, and is the least there can be."""
        key = self._criteria.order.keys[position]
        words = self._words
        match key:
            case AtValue():
                return self._at_value(key, loss)
            case Objective():
                return self._change_to(self._total_value, words.value(self._amount(key, loss)), self._is_minimised)
            case Placed() if self._instance.takes_several:
                return f"leaves {_at_least(loss, 'more', 'place')} unfilled"
            case Placed():
                return f"leaves {_at_least(loss, 'more', words.job_noun)} without {with_article(words.agent_noun)}"
            case Changes():
                return f"moves {_at_least(loss, 'more', words.job_noun)} from the earlier plan"
            case Total():
                return self._of_total(key, loss)
        return f"does worse on {self._name(key)}"

    def before(self, position: int) -> str:
        """The keys that come before this one. It follows "does as well on"."""
        names = []
        for are_counts, keys in groupby(self._criteria.order.keys[:position], lambda key: isinstance(key, AtValue)):
            if are_counts:
                names += self._names_of_counts([key.value for key in keys if isinstance(key, AtValue)])
            else:
                names += map(self._name, keys)
        return listed(dict.fromkeys(names), len(names))

    def scale(self, position: int) -> str:
        """A sentence on how choices add up, if the keys up to this one speak of their total."""
        if not self._adds_up_choices or Objective() not in self._criteria.order.keys[: position + 1]:
            return ""
        parts: list[str] = []
        for gain, rank in self._ranks.items():
            what = with_article(choice_name(rank)) if rank else f"any other {self._words.agent_noun}"
            parts.append(f"{what} {'' if parts else 'counts '}{self._value(gain)}")
        return f"In that total, {listed(parts, len(parts))}."

    @property
    def _is_minimised(self) -> bool:
        return self._instance.sense == "min"

    @property
    def _adds_up_choices(self) -> bool:
        has_only_choices = bool(self._ranks) and UNKNOWN not in self._ranks.values()
        return has_only_choices and self._instance.scaled_opening_costs is None

    @property
    def _total_value(self) -> str:
        if self._adds_up_choices:
            are_ranks = all(self._value(gain) == str(rank) for gain, rank in self._ranks.items() if rank)
            return f"the total of everyone’s {'ranks' if are_ranks else 'points'}"
        return f"the total {self._value_noun}"

    @property
    def _value_noun(self) -> str:
        """That of one pair. Under "rank total" a choice may count 9, which is no rank."""
        noun = self._words.noun.lower()
        return "cost" if noun == "rank total" else noun

    def _value(self, gain: int) -> str:
        return self._words.value(self._instance.objective(gain))

    def _amount(self, key: OrderKey, loss: int) -> Number:
        return abs(key.in_units(self._criteria, loss) or 0)

    def _change_to(self, total: str, amount: str, is_more: bool) -> str:
        return f"adds at least {amount} to {total}" if is_more else f"takes at least {amount} from {total}"

    def _at_value(self, key: AtValue, loss: int) -> str:
        words = self._words
        rank = self._ranks[key.value]
        direction = "fewer" if key.is_most else "more"
        agent = with_article(words.agent_noun)
        if rank == UNKNOWN:
            what = f"{agent} at {with_article(self._value_noun)} of {self._value(key.value)}"
        elif rank == NOT_CHOSEN:
            what = f"{agent} that was not chosen"
        elif self._instance.takes_several:
            what = with_article(choice_name(rank))
        else:
            what = f"their {choice_name(rank)}"
        if self._instance.takes_several:
            return f"fills {_at_least(loss, direction, 'place')} with {what}"
        return f"gives {_at_least(loss, direction, words.job_noun)} {what}"

    def _of_total(self, key: Total, loss: int) -> str:
        direction = "fewer" if key.is_most else "more"
        if MeasureTotal(self._instance, key.measure).counts_agents:
            return f"uses {_at_least(loss, direction, self._words.agent_noun)}"
        if key.measure == JOBS:
            return f"fills {_at_least(loss, direction, 'place')}"
        unit = next(measure.unit for measure in self._instance.all_measures if measure.name == key.measure)
        amount = f"{figure(self._amount(key, loss))} {isolated(unit)}".strip()
        return self._change_to(self._name(key), amount, is_more=not key.is_most)

    def _name(self, key: OrderKey) -> str:
        match key:
            case Objective():
                return self._total_value
            case Placed() | Total(measure="jobs"):
                return "the number of places filled"
            case Changes():
                return f"the number of {self._words.job_nouns} moved"
            case Total() if MeasureTotal(self._instance, key.measure).counts_agents:
                return f"the number of {self._words.agent_nouns} used"
            case Total():
                return "the total load" if key.measure == SIZE else f"the total {isolated(key.measure)}"
        return f"the goal “{goal_in_words(self._words, key)}”"

    def _names_of_counts(self, gains: list[int]) -> list[str]:
        ranks = {gain: self._ranks[gain] for gain in sorted(gains, reverse=True)}
        agents = self._words.agent_nouns
        names = []
        if ordinals := [ordinal_word(rank) for rank in ranks.values() if rank > 0]:
            names.append(f"{listed(ordinals, MAX_RANKED_VALUES)} choices")
        if values := [self._value(gain) for gain, rank in ranks.items() if rank == UNKNOWN]:
            names.append(f"{agents} at {with_article(self._value_noun)} of {listed(values, MAX_RANKED_VALUES)}")
        if NOT_CHOSEN in ranks.values():
            names.append(f"{agents} that were not chosen")
        return names


def _ranks_by_gain(criteria: Criteria, wishes: Wishes) -> dict[int, int]:
    """The best first. It is empty where there are too many values for a key to count the pairs at each."""
    instance = criteria.instance
    different = different_values(instance) or [0]
    if len(different) > MAX_RANKED_VALUES:
        return {}
    gains = np.asarray(instance.sign * instance.scaled_values)
    return {gain: wishes.rank_of_all(instance.allowed & (gains == gain), instance.allowed) for gain in different}


def _at_least(number: int, direction: str, noun: str) -> str:
    return f"at least {number:,} {direction} {noun if number == 1 else plural(noun)}"
