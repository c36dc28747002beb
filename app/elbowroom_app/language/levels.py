"""The values that `choices` and `fair` count, as a job is told of them: "their third choice or worse"."""

import numpy as np

from elbowroom.model.goals import MAX_RANKED_VALUES
from elbowroom.query.orders.profiles import different_values
from elbowroom_app.language.figures import with_article
from elbowroom_app.language.wishes import NOT_CHOSEN, UNKNOWN, Wishes, choice_name
from elbowroom_app.language.words import Words


class Levels:
    """Each is a scaled gain. There are none where the values are too many for a key to count the pairs at each."""

    def __init__(self, words: Words, wishes: Wishes) -> None:
        instance = words.instance
        self._words = words
        self._instance = instance
        different = different_values(instance) or [0]
        self.best_first = different if len(different) <= MAX_RANKED_VALUES else []
        gains = np.asarray(instance.sign * instance.scaled_values)
        allowed = instance.allowed
        self.ranks = {gain: wishes.rank_of_all(allowed & (gains == gain), allowed) for gain in self.best_first}

    @property
    def are_choices(self) -> bool:
        """Each is one, and a later choice is always the worse value, so that "or worse" means the same of both."""
        ranks = [np.inf if rank == NOT_CHOSEN else rank for rank in self.ranks.values()]
        return bool(ranks) and UNKNOWN not in ranks and ranks == sorted(ranks)

    @property
    def noun(self) -> str:
        return self._words.pair_noun

    def value(self, gain: int) -> str:
        return self._words.value(self._instance.objective(gain))

    def is_first_choice(self, gain: int) -> bool:
        return self.are_choices and self.ranks[gain] == 1

    def above(self, gain: int) -> int:
        return self.best_first[self.best_first.index(gain) - 1]

    def below(self, gain: int) -> int:
        return self.best_first[self.best_first.index(gain) + 1]

    def or_better(self, gain: int) -> str:
        if gain == self.best_first[0]:
            return self._name(gain)
        return f"{self._name(gain)} or {'better' if self.are_choices else self._towards(1)}"

    def or_worse(self, gain: int) -> str:
        if gain == self.best_first[-1]:
            return self._name(gain)
        return f"{self._name(gain)} or {'worse' if self.are_choices else self._towards(-1)}"

    def _towards(self, sign: int) -> str:
        return "more" if sign == self._instance.sign else "less"

    def _name(self, gain: int) -> str:
        agent = with_article(self._words.agent_noun)
        if not self.are_choices:
            return f"{agent} at {with_article(self.noun)} of {self.value(gain)}"
        has_several = self._instance.takes_several
        if self.ranks[gain] == NOT_CHOSEN:
            return f"{agent} that was not chosen" if has_several else f"{agent} that they did not choose"
        choice = choice_name(self.ranks[gain])
        return with_article(choice) if has_several else f"their {choice}"
