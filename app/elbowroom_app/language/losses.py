"""The goals as a job is told of them, and what a plan would lose on one: "leaves at least 1 more place unfilled"."""

from collections.abc import Sequence

import numpy as np

from elbowroom.analysis.drawing.reasons import Reason
from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.rules import JOBS, SIZE
from elbowroom.query.criteria import Criteria
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import AtValue, Choices, Fair
from elbowroom.query.orders.totals import Total
from elbowroom_app.language.figures import figure, listed, plural, with_article
from elbowroom_app.language.goals import goal_in_words, spelt_out
from elbowroom_app.language.levels import Levels
from elbowroom_app.language.wishes import UNKNOWN, Wishes, choice_name
from elbowroom_app.language.words import Words


class Losses:
    def __init__(self, criteria: Criteria, words: Words, wishes: Wishes, teams: list[list[int]]) -> None:
        """`teams` are those of the plan that the losses count from."""
        self._criteria = criteria
        self._instance = criteria.instance
        self._words = words
        self._levels = Levels(words, wishes)
        self._ranks = self._levels.ranks
        gains = self._instance.arrays.gain
        self._gains_in_plan = {int(gains[job, agent]) for job, team in enumerate(teams) for agent in team}
        self._settled = {key for key in criteria.order.keys if self._is_alike_in_all_plans(key)}

    def goals(self, keys: Sequence[OrderKey]) -> str:
        """A sentence."""
        return f"The goal was {', then '.join(map(self._goal, spelt_out(self._instance, keys)))}."

    def of(self, reason: Reason) -> str:
        """It follows "Any plan that gives you P18". The loss is the least there can be: another plan may lose more."""
        key = self._criteria.order.keys[reason.position]
        loss = reason.loss
        words = self._words
        match key:
            case AtValue(is_most=True):
                return self._fewer_as_good(key.value, loss)
            case AtValue():
                return self._more_as_bad(key.value, loss)
            case Objective():
                return self._change_to(self._total_value, words.value(self._amount(key, loss)), self._is_minimised)
            case Placed() if self._instance.takes_several:
                return f"leaves {_at_least(loss, 'more', 'place')} unfilled"
            case Placed():
                return f"leaves {_at_least(loss, 'more', words.job_noun)} without {with_article(words.agent_noun)}"
            case Changes():
                return f"needs {_at_least(loss, 'more', 'move')} from the earlier plan"
            case Total():
                return self._of_total(key, loss)
        return f"does worse on {self._name(key)}"

    def before(self, reason: Reason) -> str:
        """That a plan does as well on the earlier keys. It follows "and", and is empty if that need not be said."""
        order = self._criteria.order
        clauses = []
        names = []
        for position, key in enumerate(order.keys[: reason.position]):
            is_a_count_of_this_goal = isinstance(key, AtValue) and order.goals[position] == order.goals[reason.position]
            if is_a_count_of_this_goal or key in self._settled:
                continue
            if isinstance(key, Changes):
                clauses.append(f"moves no more {self._words.job_nouns}")
            elif key in (Placed(), Total(JOBS, is_most=True)):
                clauses.append("fills as many places")
            else:
                names.append(self._name(key))
        if names:
            clauses.append(f"does as well on {listed(dict.fromkeys(names), len(names))}")
        clauses.append(self._earlier_counts(reason))
        return listed(filter(None, dict.fromkeys(clauses)), len(clauses))

    def is_on_moves(self, reason: Reason) -> bool:
        return isinstance(self._criteria.order.keys[reason.position], Changes)

    def scale(self, position: int) -> str:
        """A sentence on how choices add up, if the keys up to this one speak of their total."""
        if not self._adds_up_choices or Objective() not in self._criteria.order.keys[: position + 1]:
            return ""
        parts: list[str] = []
        for gain, rank in self._ranks.items():
            what = with_article(choice_name(rank)) if rank else f"any other {self._words.agent_noun}"
            parts.append(f"{what} {'' if parts else 'counts '}{self._levels.value(gain)}")
        return f"In that total, {listed(parts, len(parts))}."

    def _goal(self, goal: OrderKey) -> str:
        words = self._words
        levels = self._levels
        match goal:
            case Changes():
                return "the fewest moves from the earlier plan"
            case Objective() if self._adds_up_choices:
                return self._total_value.replace("the", "the lowest" if self._is_minimised else "the highest", 1)
            case Choices() if levels.is_first_choice(levels.best_first[0]):
                return "the most first choices (and then second choices, and so on)"
            case Choices():
                pairs = "places" if self._instance.takes_several else words.job_nouns
                return f"the most {pairs} with {self._best} (and then the next best, and so on)"
            case Fair() if levels.are_choices:
                how = "as few as possible with the lowest choice, then the next lowest, and so on"
                return f"{goal_in_words(words, goal)} ({how})"
        return goal_in_words(words, goal)

    def _is_alike_in_all_plans(self, key: OrderKey) -> bool:
        instance = self._instance
        if instance.may_leave_places_unfilled:
            return False
        if isinstance(key, Total) and key.adds_up(instance):
            table = key.pair_scores(self._criteria).table[:, :-1]
            jobs = np.flatnonzero(instance.live)
            return all(len(np.unique(table[job, instance.allowed[:, job]])) <= 1 for job in jobs)
        return isinstance(key, Placed)

    @property
    def _best(self) -> str:
        return self._levels.or_better(self._levels.best_first[0])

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
            are_ranks = all(self._levels.value(gain) == str(rank) for gain, rank in self._ranks.items() if rank)
            return f"the total of everyone’s {'ranks' if are_ranks else 'points'}"
        return f"the total {self._levels.noun}"

    def _amount(self, key: OrderKey, loss: int) -> Number:
        return abs(key.in_units(self._criteria, loss) or 0)

    def _change_to(self, total: str, amount: str, is_more: bool) -> str:
        return f"adds at least {amount} to {total}" if is_more else f"takes at least {amount} from {total}"

    # Counts run on, as in "their third choice or worse", since more third choices alone could be good news. It is the
    # same loss: a plan with the pair cannot do better on the earlier counts, so one that does as well ties on each.

    def _fewer_as_good(self, gain: int, loss: int) -> str:
        what = self._levels.or_better(gain)
        if self._instance.takes_several:
            return f"fills {_at_least(loss, 'fewer', 'place')} with {what}"
        return f"gives {_at_least(loss, 'fewer', self._words.job_noun)} {what}"

    def _more_as_bad(self, gain: int, loss: int) -> str:
        levels = self._levels
        if self._instance.takes_several:
            return f"fills {_at_least(loss, 'more', 'place')} with {levels.or_worse(gain)}"
        who = _at_least(loss, "more", self._words.job_noun)
        if levels.is_first_choice(levels.above(gain)):
            return f"leaves {who} without their first choice"
        return f"leaves {who} with {levels.or_worse(gain)}"

    def _earlier_counts(self, reason: Reason) -> str:
        """Those of the goal that loses."""
        key = self._criteria.order.keys[reason.position]
        levels = self._levels
        if not isinstance(key, AtValue) or key.value == levels.best_first[0 if key.is_most else -1]:
            return ""
        has_several = self._instance.takes_several
        if key.is_most and key.value == levels.best_first[1]:
            many = "fills as many places with" if has_several else f"gives as many {self._words.job_nouns}"
            return f"{many} {self._best}"
        if key.is_most:
            return f"does as well on the {'higher choices' if levels.are_choices else f'better {plural(levels.noun)}'}"

        below = levels.below(key.value)
        worst = min(self._gains_in_plan, default=levels.best_first[0])
        if worst > key.value and reason.loss == 1:  # To lose on an earlier count is then this loss too.
            return ""
        if worst > below:
            return f"{'fills no place with' if has_several else 'leaves nobody with'} {levels.or_worse(below)}"
        if worst == below and not has_several:
            return "is as good for those who are worst off"
        return f"is as good for those who get {levels.or_worse(below)}"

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
            case AtValue():
                return f"the count of each {'choice' if self._levels.are_choices else self._levels.noun}"
            case Total(measure="jobs"):
                return "the number of places filled"
            case Total() if MeasureTotal(self._instance, key.measure).counts_agents:
                return f"the number of {self._words.agent_nouns} used"
            case Total():
                return "the total load" if key.measure == SIZE else f"the total {isolated(key.measure)}"
        return f"the goal “{goal_in_words(self._words, key)}”"


def _at_least(number: int, direction: str, noun: str) -> str:
    return f"at least {number:,} {direction} {noun if number == 1 else plural(noun)}"
