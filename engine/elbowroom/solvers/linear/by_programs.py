"""How the level search of `solvers/levels.py` searches one key of an integer program.

The earlier keys are demanded at their levels, which narrows the program's box. A linear key is then maximised by branch
and bound. Any other key can only be demanded, so it is bisected. So is a linear key under a floor on the objective,
for a long list or by patterns.
"""

import math
from collections.abc import Callable
from typing import Self

from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.orders.goals import Objective
from elbowroom.query.program_keys import Box, LinearKey, ProgramKey
from elbowroom.solvers.levels import Earlier
from elbowroom.solvers.linear.branch_and_bound import BranchAndBound
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.work import WorkLimit

# Each target may lie this many times as far below the bound as the one before.
_STRIDE_GROWTH = 3
# A shorter list is soon full, and then the key's own branch and bound prunes well.
_MIN_POOL_TO_BISECT = 500
_COARSE_LEVELS_TRIED = 3
# The tries of one key multiply with those of the next, and `choices` may have 20. So only the last few get several.
_MAX_KEYS_AFTER_TRIES = 2


class Bisection:
    """Searches a key by demanding levels of it, while the objective guides the search.

    It demands a level halfway between the pool's cutoff and its own bound, and lists the plans that reach it, in any
    order. Either the pool fills with them, and the cutoff rises to that level. Or they run out, and then every plan
    from that level up has been offered, so the bound falls below it. Both halve the gap.

    A linear key has a first bound that is mostly close. So its targets begin there, and go down in growing strides.
    """

    def __init__(self, top_level: int, key: ProgramKey) -> None:
        self.dual_bound = top_level
        self.root_bounded = not isinstance(key, LinearKey)  # Only a linear key has a first bound to work out.
        self._stride = UNLIMITED
        self._target = top_level
        self._listing: BranchAndBound | None = None  # Of the plans that reach the target

    def divide(self) -> Self | None:
        return None

    def bound_root(self, lister: Lister, box: Box, key: LinearKey, work_limit: WorkLimit) -> None:
        root = BranchAndBound(self.dual_bound)
        root.bound_root(lister, box, key, work_limit)
        self.dual_bound = root.dual_bound
        self.root_bounded = True
        self._stride = math.ceil(lister.first_stride())

    def advance(
        self, lister: Lister, box: Box, key: ProgramKey, cutoff: Callable[[], int], work_limit: WorkLimit
    ) -> None:
        # The listing has to maximise something, and the order's last key is always linear.
        guide = lister.form.keys[-1]
        assert isinstance(guide, LinearKey)
        if self._listing is None:
            needs_any_plan = cutoff() == -UNLIMITED
            self._target = key.lowest if needs_any_plan else (cutoff() + 1 + self.dual_bound) // 2
            self._target = max(self._target, self.dual_bound + 1 - self._stride)
            self._stride = min(self._stride * _STRIDE_GROWTH, UNLIMITED)
            self._listing = BranchAndBound(guide.highest)
        key.demand(box, self._target)

        def need() -> int:
            """Any plan that reaches the target, until the pool is full of them."""
            return guide.lowest if cutoff() < self._target else UNLIMITED

        self._listing.advance(lister, box, guide, need, work_limit, at_once=True)
        if cutoff() >= self._target:
            self._listing = None
        elif self._listing.dual_bound < guide.lowest:
            self.dual_bound = min(self.dual_bound, key.at_most(self._target - 1))
            self._listing = None


class ByPrograms:
    """A `Method` of the level search."""

    def __init__(self, lister: Lister) -> None:
        self._lister = lister
        self._form = lister.form
        self.pool = lister.pool
        self.scales = lister.form.keys

    def top_level(self, earlier: Earlier) -> int:
        key = self._key(earlier)
        task = self._form.task
        if not earlier and task.must_violate and task.ranks_by_violation:
            return key.level(-self._form.smallest_violation)
        return key.at_most(key.highest)

    def levels_to_try(self, earlier: Earlier) -> int:
        if not isinstance(self._key(earlier), LinearKey):
            return 0
        keys = self._form.task.order.keys
        order_key, *later_keys = keys[len(earlier) :]
        if later_keys[0] in keys[: len(earlier)]:  # The next key is settled already, and would give no direction.
            return 0
        if order_key.is_coarse and len(later_keys) <= _MAX_KEYS_AFTER_TRIES:
            return _COARSE_LEVELS_TRIED
        return 1

    def new_search(self, earlier: Earlier, top_level: int) -> BranchAndBound | Bisection:
        if self._is_bisected(earlier):
            return Bisection(top_level, self._key(earlier))
        return BranchAndBound(top_level)

    def bound_root(self, search: BranchAndBound | Bisection, earlier: Earlier, work_limit: WorkLimit) -> None:
        key = self._key(earlier)
        assert isinstance(key, LinearKey)
        search.bound_root(self._lister, self._box(earlier), key, work_limit)

    def advance(
        self, search: BranchAndBound | Bisection, earlier: Earlier, cutoff: Callable[[], int], work_limit: WorkLimit
    ) -> None:
        key = self._key(earlier)
        box = self._box(earlier)
        if isinstance(search, Bisection):
            search.advance(self._lister, box, key, cutoff, work_limit)
            return

        def need() -> int:
            return max(cutoff() + 1, key.lowest)

        assert isinstance(key, LinearKey)
        search.advance(self._lister, box, key, need, work_limit)

    def rules_out(self, earlier: Earlier, level: int, work_limit: WorkLimit) -> bool:
        """If even the linear program has no solution down there, no plan is there either."""
        key = self._key(earlier)
        if not isinstance(key, LinearKey):
            return False
        box = self._box(earlier)
        box.at_most[key.row] = min(box.at_most[key.row], level)
        return self._lister.relaxation.bound(box, key.costs, work_limit) == -math.inf

    def _is_bisected(self, earlier: Earlier) -> bool:
        """Under a floor, most plans with a high level miss that floor, which only the objective's prices see early."""
        if not isinstance(self._key(earlier), LinearKey):
            return True
        task = self._form.task
        objective_follows = len(earlier) + 1 < len(task.order.keys) and isinstance(task.order.keys[-1], Objective)
        has_floor = task.criteria.least_gain > -UNLIMITED
        is_worth_it = task.size >= _MIN_POOL_TO_BISECT or self._lister.sees_sums_late
        return objective_follows and has_floor and is_worth_it

    def _key(self, earlier: Earlier) -> ProgramKey:
        return self._form.keys[len(earlier)]

    def _box(self, earlier: Earlier) -> Box:
        """The plans whose earlier keys reach their levels."""
        box = self._form.box()
        for key, level in zip(self._form.keys, earlier, strict=False):
            key.demand(box, level)
        return box
