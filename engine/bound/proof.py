"""The exact search for a task: the first key, and then the gain among plans that tie on it."""

from contextlib import suppress
from copy import copy

from ..decimals import UNLIMITED
from ..heaps import Key
from ..result import NOTHING_KNOWN, NOTHING_MISSING
from .effort import Effort, Spent
from .finds import Finds
from .frontier import Frontier
from .task import SCORE, Task

# Violation and changes take few values, and give the search no sense of direction. So their first few levels are
# searched one by one for the gain, which does.
_LEVELS_TRIED = {"violation": 6, "changes": 6}


class Proof:
    """Resumable, and small enough to travel. Each call must get finds at least as good as the last call left."""

    def __init__(self, task: Task) -> None:
        self._first = Frontier(task.first_goal, task.highest_score)
        self._second: Frontier | None = None
        self._level = task.highest_score  # Every plan with a higher first key has been offered
        self._levels_to_try = _LEVELS_TRIED.get(task.criteria.order, 1) if task.two_keys else 0
        self._two_keys = task.two_keys
        self.finished = False
        # No plan outside the finds ranks ahead of this, in the order's own keys.
        self.ceiling: Key = NOTHING_KNOWN

    def advance(self, finds: Finds, effort: Effort) -> None:
        with suppress(Spent):
            while not self.finished and not effort.exhausted:
                self._step(finds, effort)
        self.ceiling = self._ceiling(finds)

    def divide(self) -> "Proof | None":
        """Hand half of the work to a second proof. From then on, only the higher of their ceilings holds."""
        if self._two_keys or (half := self._first.divide()) is None:
            return None
        other = copy(self)
        other._first = half
        return other

    def _step(self, finds: Finds, effort: Effort) -> None:
        task, bar = finds.task, finds.bar[0]
        if self._first.surveyed:
            self._lower_level(max(self._first.ceiling, bar))
        if self._level < max(bar, task.lowest[SCORE]) or (self._level == bar and not task.two_keys):
            self.finished = True
        elif self._level > bar and not self._first.surveyed:
            self._first.survey(finds, effort)
        elif self._level > bar and not self._levels_to_try:
            self._first.advance(finds, effort)
        else:
            self._second = self._second or Frontier(task.second_goal(self._level), 0)
            self._second.advance(finds, effort)
            if self._second.ceiling == -UNLIMITED:
                self._levels_to_try = max(0, self._levels_to_try - 1)
                self.finished = finds.bar[0] >= self._level
                self._lower_level(self._level - task.steps[SCORE])

    def _lower_level(self, level: int) -> None:
        if level < self._level:
            self._level, self._second = level, None

    def _ceiling(self, finds: Finds) -> Key:
        task, key = finds.task, finds.bar
        if not self.finished:
            level = min(self._level, max(self._first.ceiling, key[0]))
            second = self._second.ceiling if self._second and level == self._level else 0
            # Below the level under way, nothing is known of the gain.
            key = max(key, (level, second), (level - task.steps[SCORE], 0))
        if key[0] < task.lowest[SCORE]:
            return NOTHING_MISSING
        return key[0] + task.origin[0], max(key[1], task.lowest[1] - 1) + task.origin[1]
