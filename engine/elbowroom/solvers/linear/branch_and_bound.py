"""Lists the plans of a box from the top of one linear key down, and knows at every moment how far it has come.

A plan's level is its value on that key, a whole number. The box is divided into nodes. Each node has a dual bound:
every plan in it at a higher level has been offered to the pool. So the highest of these bounds the whole search.

**Passes.** The search goes down in passes, each with a lower threshold (`passes.py`). A pass visits, depth first, every
node whose dual bound reaches its threshold. A visit bounds the node by its linear program, and ends in one of three
ways:

- The bound is below the threshold. The node waits for a later pass.
- The depth-first search under the program's prices lists all plans down to the threshold (`listing.py`). The node's
  dual bound falls to just below it, and the node waits likewise.
- That search runs out of patience. The node is cut into parts that inherit its dual bound, and these are visited next.

Unlike in a search for one best plan, a node is thus kept after its visit. It is dropped only once its dual bound is
below the need: the least level at which the pool still takes a plan. The need never falls, and the parts of a node
cover all of its wanted plans, so none is lost. A plan may be offered again in a later pass, which the pool ignores.

**Cuts.** A node is cut in two by setting one decision to 0 and to 1 (`branching.py`), or at an overflow that the lister
proposes. Where plans must break a limit, which no linear row can say well, a node is first cut into one part for each
limit that could be the first broken one.
"""

import math
from collections.abc import Callable
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import Box, LinearKey
from elbowroom.solvers.linear.branching import Cut, Fixing, PseudoCosts, branching_column
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.passes import Passes
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

# A depth-first search may cost this many times its node's linear program, and at least this much.
_PATIENCE = 3
_MIN_SEARCH_WORK = 7e6
# It gets only this fraction while it is open which agents are used, since prices say little about that.
_WHILE_USE_IS_OPEN = 1 / 8
# A pass below this is mostly overhead.
_CHEAP_PASS_WORK = 2e6
# The half with a column at 1 is visited first if the solution has it above this.
_LEANS_TO_ONE = 0.3
# A fixing that moves the solution by less says nothing about its pseudo-cost.
_LEAST_DISTANCE = 1e-3
_MIN_NODES_TO_DIVIDE = 16


@dataclass(frozen=True)
class _Origin:
    """What is needed to learn a pseudo-cost from a node's last fixing, at the node's first visit."""

    parent_bound: float
    distance: float  # Between the fixed value and the parent's solution


@dataclass(frozen=True)
class _Node:
    dual_bound: int
    fixings: tuple[Fixing, ...] = ()
    first_broken_limit: int | None = None
    origin: _Origin | None = None

    def __deepcopy__(self, memo: object) -> Self:
        """It never changes, so copies of a search can share it."""
        return self

    def box_within(self, whole: Box, form: TaskForm) -> Box:
        box = whole.copy()
        if self.first_broken_limit is not None:
            form.first_violation(box, self.first_broken_limit)
        for column, value, split in self.fixings:
            if value:
                box.lower[column] = max(box.lower[column], split + 1)
            else:
                box.upper[column] = min(box.upper[column], split)
        return box


class BranchAndBound:
    """It holds only what has to travel between steps. Each call must bring the same box and key."""

    def __init__(self, highest: int) -> None:
        self.root_bounded = False
        self._nodes = [_Node(highest)]  # Of the pass under way. The last is visited next.
        self._waiting: list[_Node] = []  # For the next pass
        self._passes = Passes()
        self._pseudo_costs = PseudoCosts()

    @property
    def dual_bound(self) -> int:
        """No plan that the pool still needs has a higher level. -UNLIMITED once none is left."""
        return max((node.dual_bound for node in self._nodes + self._waiting), default=-UNLIMITED)

    def divide(self) -> Self | None:
        """Hands every other node to a second search, if there are enough."""
        if len(self._nodes) + len(self._waiting) < _MIN_NODES_TO_DIVIDE:
            return None
        other = copy(self)
        other._passes = copy(self._passes)
        other._pseudo_costs = deepcopy(self._pseudo_costs)
        other._nodes = self._nodes[1::2]
        self._nodes = self._nodes[::2]
        other._waiting = self._waiting[::2]
        self._waiting = self._waiting[1::2]
        return other

    def bound_root(self, lister: Lister, box: Box, key: LinearKey, work_limit: WorkLimit) -> None:
        """The first step, which gives a dual bound before anything is listed."""
        bound = lister.relaxation.bound_on_key(box, key, key.lowest, work_limit)
        root = _Node(min(self._nodes[0].dual_bound, _rounded_down(bound)))
        self._nodes = []
        self.root_bounded = True
        if root.dual_bound >= key.lowest:
            lister.offer_solution()
            self._passes.stride = lister.first_stride()
            self._waiting = [root]

    def advance(
        self,
        lister: Lister,
        box: Box,
        key: LinearKey,
        need: Callable[[], int],
        work_limit: WorkLimit,
        *,
        at_once: bool = False,
    ) -> None:
        """Carries on until no node is left, or no work. `at_once` takes plans in any order, in one pass."""
        if not self.root_bounded:
            self.bound_root(lister, box, key, work_limit)

        def threshold() -> int:
            return max(self._passes.threshold, need())

        while not work_limit.exhausted:
            if not self._nodes:
                self._begin_pass(need(), at_once)
            if not self._nodes:
                return
            node = self._nodes[-1]
            if node.dual_bound < threshold():
                self._waiting.append(self._nodes.pop())
                continue
            work_before = work_limit.used
            # The node stays in the list during its visit, so that its bound still counts if time runs out.
            replacements = self._visit(node, lister, box, key, threshold, work_limit)
            self._nodes.pop()
            self._nodes.extend(replacements)
            self._passes.work += work_limit.used - work_before

    def _begin_pass(self, need: int, at_once: bool) -> None:
        """Takes up the waiting nodes that are still needed, if any. The highest is visited first."""
        self._nodes = [node for node in self._waiting if node.dual_bound >= need]
        self._waiting = []
        if not self._nodes:
            return
        self._nodes.sort(key=lambda node: node.dual_bound)
        self._passes.begin(self.dual_bound, need, step=1, cheap_work=_CHEAP_PASS_WORK)
        if at_once:
            self._passes.threshold = need

    def _visit(
        self,
        node: _Node,
        lister: Lister,
        whole: Box,
        key: LinearKey,
        threshold: Callable[[], int],
        work_limit: WorkLimit,
    ) -> list[_Node]:
        """The nodes that replace this one."""
        relaxation = lister.relaxation
        form = lister.form
        box = node.box_within(whole, form)
        work_before = work_limit.used
        bound = relaxation.bound_on_key(box, key, threshold(), work_limit)
        self._learn_pseudo_cost(node, bound, threshold())
        node = replace(node, dual_bound=min(node.dual_bound, _rounded_down(bound)), origin=None)
        if node.dual_bound < threshold():
            return [node] if node.dual_bound >= key.lowest else []

        # Taken before the listing, which fixes more columns as it goes.
        is_open = relaxation.state.lower < relaxation.state.upper
        open_columns = np.flatnonzero(is_open[: form.decisions])
        patience = _patience(form, open_columns, bounding_work=work_limit.used - work_before)
        if lister.list_plans(key, bound, threshold, patience, work_limit):
            return [replace(node, dual_bound=min(node.dual_bound, threshold() - 1))]

        lister.offer_solution()
        violation_is_undemanded = node.first_broken_limit is None and not lister.can_demand_violation
        if form.task.must_violate and violation_is_undemanded:
            breakable_limits = np.flatnonzero(box.upper[form.overflows])
            return [replace(node, first_broken_limit=limit) for limit in breakable_limits.tolist()]
        cut = lister.cut_on_overflow()
        if cut is None:
            column = branching_column(relaxation, open_columns, self._pseudo_costs, lister.weighty_columns())
            cut = Cut(column, relaxation.solution[column])
        return _halves(node, bound, cut)

    def _learn_pseudo_cost(self, node: _Node, bound: float, threshold: int) -> None:
        if node.origin is None:
            return
        parent_bound = node.origin.parent_bound
        # An empty node's loss is infinite, so losses are capped at about twice the parent's lead over the threshold.
        lowest_counted = 2 * threshold - parent_bound - 1
        loss = parent_bound - max(bound, lowest_counted)
        self._pseudo_costs.record(node.fixings[-1], loss, node.origin.distance)


def _halves(node: _Node, bound: float, cut: Cut) -> list[_Node]:
    """The node with the column at each of its values. The more promising half is last, and so is visited first."""
    values = (0, 1) if cut.in_solution > _LEANS_TO_ONE else (1, 0)
    halves = []
    for value in values:
        distance = abs(value - cut.in_solution)
        origin = None if distance < _LEAST_DISTANCE else _Origin(bound, distance)
        halves.append(replace(node, fixings=(*node.fixings, Fixing(cut.column, value, cut.split)), origin=origin))
    return halves


def _patience(form: TaskForm, open_columns: Integers, bounding_work: float) -> float:
    """The work that a node's depth-first search may take."""
    if not len(open_columns):
        return math.inf  # There is nothing left to cut on.
    patience = max(_MIN_SEARCH_WORK, _PATIENCE * bounding_work)
    use_is_open = (open_columns >= len(form.pairs)).any()
    if use_is_open:
        return patience * _WHILE_USE_IS_OPEN
    return patience


def _rounded_down(bound: float) -> int:
    """Levels are whole, so a bound's fraction counts for nothing. NaN bounds nothing."""
    if math.isnan(bound):
        return UNLIMITED
    return math.floor(max(-UNLIMITED, min(UNLIMITED, bound)))
