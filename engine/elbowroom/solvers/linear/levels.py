"""Orders with several keys: walk down the levels of one key, and within a level search the keys after it."""

import math
from typing import Self

from elbowroom.model.decimals import UNLIMITED
from elbowroom.solvers.linear.branch_and_bound import BranchAndBound
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.ranking_keys import Box, LinearKey, RankingKey
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

# Many plans tie on a coarse key, which gives the search no sense of direction. So its first few levels are searched
# one by one for the next key, which does.
_COARSE_LEVELS_TRIED = 3


class LevelSearch:
    """Searches one key, among the plans whose earlier keys are at given levels."""

    def __init__(self, form: TaskForm, earlier: tuple[int, ...] = ()) -> None:
        key, task = form.keys[len(earlier)], form.task
        self._earlier, self._is_last = earlier, len(earlier) + 1 == len(form.keys)
        self._level = key.at_most(key.highest)  # Every plan at a higher level has been offered
        if not earlier and task.must_violate and task.criteria.order == "violation":
            self._level = key.level(-form.smallest_violation)
        self._tree = BranchAndBound(self._level) if isinstance(key, LinearKey) else None
        self._target: tuple[int, BranchAndBound] | None = None  # A bottleneck is bisected instead
        self._within: LevelSearch | None = None
        self._levels_to_try = 0
        if isinstance(key, LinearKey) and not self._is_last:
            self._levels_to_try = _COARSE_LEVELS_TRIED if key.is_coarse else 1
        self.finished = False

    def advance(self, lister: Lister, work_limit: WorkLimit) -> None:
        form = lister.form
        key, box = form.keys[len(self._earlier)], form.box()
        for earlier_key, level in zip(form.keys, self._earlier, strict=False):
            earlier_key.demand(box, level)
        while not self.finished and not work_limit.exhausted:
            cutoff, tree = self._cutoff(lister), self._tree
            if tree and tree.root_bounded:
                self._lower_level(max(tree.dual_bound, cutoff))
            if self._level < max(cutoff, key.lowest) or (self._level == cutoff and self._is_last):
                self.finished = True
            elif self._level == cutoff or (self._levels_to_try and tree and tree.root_bounded):
                self._search_within(lister, box, key, work_limit)
            elif tree is None or not isinstance(key, LinearKey):
                self._bisect(lister, box, key, work_limit)
            elif not tree.root_bounded:
                tree.bound_root(lister, box, key, work_limit)
            else:
                tree.advance(lister, box, key, lambda: max(self._cutoff(lister) + 1, key.lowest), work_limit)

    def dual_bound(self, lister: Lister) -> list[int] | None:
        """Raw keys, from this one on, that no plan passes which the pool still needs."""
        keys = lister.form.keys[len(self._earlier) :]
        level = (
            self._level if self._tree is None else min(self._level, max(self._tree.dual_bound, self._cutoff(lister)))
        )
        if self.finished or level < keys[0].lowest:
            return None
        highest = [key.raw(key.highest) for key in keys[1:]]
        if self._within is None or level < self._level:
            return [keys[0].raw(level), *highest]
        within = self._within.dual_bound(lister)
        return [keys[0].raw(level), *within] if within else [keys[0].raw(level - 1), *highest]

    def divide(self) -> Self | None:
        if self._earlier or not self._is_last or self._tree is None or (half := self._tree.divide()) is None:
            return None
        other = object.__new__(type(self))
        vars(other).update(vars(self), _tree=half)
        return other

    def _cutoff(self, lister: Lister) -> int:
        """The pool's cutoff on this key, in levels, for the plans that are searched here."""
        form, index = lister.form, len(self._earlier)
        cutoff = form.raw_keys(lister.pool.cutoff_rank)
        earlier = [key.raw(level) for key, level in zip(form.keys, self._earlier, strict=False)]
        if cutoff[0] == -UNLIMITED or cutoff[:index] < earlier:
            return -UNLIMITED
        return UNLIMITED if cutoff[:index] > earlier else form.keys[index].level(cutoff[index])

    def _search_within(self, lister: Lister, box: Box, key: RankingKey, work_limit: WorkLimit) -> None:
        self._within = self._within or LevelSearch(lister.form, (*self._earlier, self._level))
        self._within.advance(lister, work_limit)
        if self._within.finished:
            self._levels_to_try = max(0, self._levels_to_try - 1)
            self._lower_level(key.at_most(self._level - 1))
            if isinstance(key, LinearKey) and not lister.pool.full:
                below = box.copy()
                below.at_most[key.row] = min(below.at_most[key.row], self._level)
                self.finished = lister.relaxation.bound(below, key.costs, work_limit) == -math.inf

    def _bisect(self, lister: Lister, whole: Box, key: RankingKey, work_limit: WorkLimit) -> None:
        """Lists the plans that reach a level halfway up. Either the pool fills with them, or the top comes down."""
        gain = lister.form.keys[-1]
        assert isinstance(gain, LinearKey)
        if self._target is None:
            halfway = (self._cutoff(lister) + 1 + self._level) // 2 if lister.pool.full else key.lowest
            self._target = halfway, BranchAndBound(gain.highest)
        (target, tree), box = self._target, whole.copy()
        key.demand(box, target)

        def need() -> int:
            return gain.lowest if self._cutoff(lister) < target else UNLIMITED

        tree.advance(lister, box, gain, need, work_limit, at_once=True)
        if need() == UNLIMITED or tree.dual_bound < gain.lowest:
            if need() < UNLIMITED:
                self._lower_level(key.at_most(target - 1))
            self._target = None

    def _lower_level(self, level: int) -> None:
        if level < self._level:
            self._level, self._within = level, None
