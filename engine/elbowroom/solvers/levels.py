"""Searches an order of several keys level by level, with any method that can search one key.

The *pool* holds the best plans found so far, up to the number that is wanted. Once it is full, its last plan is the
*cutoff*, and only a plan that ranks ahead of that is still *needed*. A *level* is a plan's standing on one key, and
higher is always better: on the key "violation", a plan that is 3 over its capacities stands at level -3.

Take the order (violation, objective), with the cutoff at level -3. Every plan at -2 or above is needed, whatever its
objective, and a search on the first key alone lists them all. Among the plans at exactly -3, only the most valuable are
needed. So within that one level, a second search runs on the objective. A third key would be searched within a level of
the second, in the same way.

Each search keeps one promise: **every needed plan above its `level` has been offered to the pool**. The level starts at
the top and only falls. It falls when the key's own search lowers its bound, or when the search within the level has
finished. Once it is below the cutoff's, no needed plan is left. At any moment before that, the levels of the nested
searches, read from the outside in, are a dual bound: a rank that no needed plan is ahead of.

The search within a level asks only that plans *reach* that level, which is easier to state than that they equal it. It
comes to the same, since every needed plan above the level has been offered already.

A key such as violation tells a search little, since a great many plans tie on it. So once the key has a first bound,
its top few levels are searched within, one by one, where the objective gives a direction. That often fills the pool
with the best plans, and the key's own search need never branch.
"""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Generic, Protocol, Self, TypeVar

from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.program_keys import Scale
from elbowroom.query.ranks import Rank
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.work import WorkLimit

# A level for each key before the one that is searched. So its length is the position of that key in the order.
Earlier = tuple[int, ...]


class KeySearch(Protocol):
    """How far the search on one key has come. It is pickled whenever the solver pauses."""

    @property
    def root_bounded(self) -> bool:
        """Whether it has had its first bound."""

    @property
    def dual_bound(self) -> int:
        """Every plan above both this level and the cutoff's has been offered. Of the cutoff's level it says nothing."""

    def divide(self) -> Self | None: ...


Search = TypeVar("Search", bound=KeySearch)


class Method(Protocol[Search]):
    """A way to search one key: by knapsacks, or by linear programs. It is built anew for each step."""

    @property
    def pool(self) -> SolutionPool: ...

    @property
    def scales(self) -> Sequence[Scale]:
        """One for each key of the order."""

    def top_level(self, earlier: Earlier) -> int:
        """No matching plan has a higher level."""

    def levels_to_try(self, earlier: Earlier) -> int:
        """How many of the top levels to search within, before the key itself is searched."""

    def new_search(self, earlier: Earlier, top_level: int) -> Search: ...

    def bound_root(self, search: Search, earlier: Earlier, work_limit: WorkLimit) -> None: ...

    def advance(self, search: Search, earlier: Earlier, cutoff: Callable[[], int], work_limit: WorkLimit) -> None:
        """Offers the pool plans above the cutoff, which rises meanwhile, and lowers the search's bound."""

    def rules_out(self, earlier: Earlier, level: int, work_limit: WorkLimit) -> bool:
        """True only if no plan has this level or a lower one. It is a shortcut, and may always say False."""


class LevelSearch(Generic[Search]):
    """Searches one key, among the plans whose earlier keys reach given levels."""

    def __init__(self, method: Method[Search], earlier: Earlier = ()) -> None:
        self._earlier = earlier
        self._is_last_key = len(earlier) + 1 == len(method.scales)
        self._level = method.top_level(earlier)
        self._search = method.new_search(earlier, self._level)
        self._within: LevelSearch[Search] | None = None  # On the next key, at the level under way
        self._levels_to_try = 0 if self._is_last_key else method.levels_to_try(earlier)
        self.finished = False

    def advance(self, method: Method[Search], work_limit: WorkLimit) -> None:
        scale = method.scales[len(self._earlier)]
        search = self._search
        while not self.finished and not work_limit.exhausted:
            cutoff = self._cutoff(method)
            if search.root_bounded:
                # The key's search skips the plans that tie with the cutoff, so it says nothing of that level.
                self._lower_level(max(search.dual_bound, cutoff))

            is_past_every_needed_plan = self._level < max(cutoff, scale.lowest)
            only_ties_are_left = self._level == cutoff
            if is_past_every_needed_plan or (only_ties_are_left and self._is_last_key):
                self.finished = True
            elif only_ties_are_left:
                self._search_within(method, work_limit)
            elif not search.root_bounded:
                method.bound_root(search, self._earlier, work_limit)
            elif self._levels_to_try:
                self._search_within(method, work_limit)
            else:
                method.advance(search, self._earlier, lambda: self._cutoff(method), work_limit)

    def bound_on_ranks(self, method: Method[Search]) -> Rank:
        """No plan outside the pool ranks ahead of it. Only the outermost search can say."""
        # Plans that were offered and dropped rank no higher than the cutoff.
        cutoff = method.pool.cutoff_rank
        on_needed_plans = self._bound_on_needed_plans(method)
        return cutoff if on_needed_plans is None else max(cutoff, on_needed_plans)

    def divide(self) -> Self | None:
        """Hands half of the work to a second search. That is done only for an order of one key."""
        if self._earlier or not self._is_last_key:
            return None
        half = self._search.divide()
        if half is None:
            return None
        other = copy(self)
        other._search = half
        return other

    def _search_within(self, method: Method[Search], work_limit: WorkLimit) -> None:
        if self._within is None:
            self._within = LevelSearch(method, (*self._earlier, self._level))
        self._within.advance(method, work_limit)
        if not self._within.finished:
            return
        scale = method.scales[len(self._earlier)]
        self._levels_to_try = max(0, self._levels_to_try - 1)
        self._lower_level(scale.at_most(self._level - 1))
        if method.pool.full:
            self.finished = self._level < self._cutoff(method)
        else:
            # With no cutoff to stop at, the search would walk down every empty level that is left.
            self.finished = method.rules_out(self._earlier, self._level, work_limit)

    def _lower_level(self, level: int) -> None:
        if level < self._level:
            self._level = level
            self._within = None

    def _cutoff(self, method: Method[Search]) -> int:
        """The level of the pool's last plan on this key, as far as it concerns the plans that are searched here."""
        if not method.pool.full:
            return -UNLIMITED
        position = len(self._earlier)
        last_plan = method.pool.cutoff_rank
        earlier_scores = tuple(scale.score(level) for scale, level in zip(method.scales, self._earlier, strict=False))
        if last_plan[:position] < earlier_scores:  # Every plan here is ahead of it.
            return -UNLIMITED
        if last_plan[:position] > earlier_scores:  # None here that has yet to be offered is.
            return UNLIMITED
        return method.scales[position].level(last_plan[position])

    def _bound_on_needed_plans(self, method: Method[Search]) -> Rank | None:
        """The end of a dual bound on this search's needed plans: a score for this key and for each later one.

        It is `None` if no needed plan is left.
        """
        scale, *later_scales = method.scales[len(self._earlier) :]
        shown_by_search = max(self._search.dual_bound, self._cutoff(method))
        level = min(self._level, shown_by_search)
        if self.finished or level < scale.lowest:
            return None
        anything_later = [later.score(later.highest) for later in later_scales]
        if self._within is None or level < self._level:
            return scale.score(level), *anything_later
        within = self._within._bound_on_needed_plans(method)
        if within is None:  # Nothing is left at this level, and nothing is known of the one below.
            return scale.score(level - 1), *anything_later
        return scale.score(level), *within
