"""Lists the plans of a box from the top of one linear key down, and knows at every moment how far it has come.

Each node has a dual bound: every plan in it at a higher level has been offered. A visit prices the node by its linear
program, and tries the depth-first search under those prices. If that is too much, the node is cut in two.
"""

import math
from collections.abc import Callable
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.passes import Passes
from elbowroom.solvers.ranking_keys import Box, LinearKey
from elbowroom.solvers.work import WorkLimit

# A depth-first search may cost this many times its node's linear program, and at least this much.
_PATIENCE, _MIN_SEARCH_WORK = 3, 7e6
# It gets only this share while it is open which agents are used, since prices say little about that.
_WHILE_USE_IS_OPEN = 1 / 8
_CHEAP_PASS_WORK = 2e6


@dataclass(frozen=True)
class _Node:
    dual_bound: int
    decisions: tuple[tuple[int, int], ...] = ()  # Columns, with their values
    violated: int | None = None  # If set, this is the first limit that is broken
    # Until its first visit: the bound that its parent had, and how far its decision moved that solution.
    parent_bound: float = math.inf
    move: float = 0.0

    def __deepcopy__(self, memo: object) -> Self:
        return self


class BranchAndBound:
    def __init__(self, highest: int) -> None:
        self._nodes, self._waiting = [_Node(highest)], list[_Node]()  # Of the pass under way, and of the next
        self._passes = Passes()
        self._pseudo_costs: dict[tuple[int, int], tuple[float, int]] = {}  # A decision's total loss, and its count
        self.root_bounded = False

    @property
    def dual_bound(self) -> int:
        """No plan that the pool still needs has a higher level. -UNLIMITED once none is left."""
        return max((node.dual_bound for node in (*self._nodes, *self._waiting)), default=-UNLIMITED)

    def divide(self) -> Self | None:
        if len(self._nodes) + len(self._waiting) < 16:
            return None
        other = copy(self)
        other._passes, other._pseudo_costs = copy(self._passes), deepcopy(self._pseudo_costs)
        self._nodes, other._nodes = self._nodes[::2], self._nodes[1::2]
        self._waiting, other._waiting = self._waiting[1::2], self._waiting[::2]
        return other

    def bound_root(self, lister: Lister, box: Box, key: LinearKey, work_limit: WorkLimit) -> None:
        relaxation, form = lister.relaxation, lister.form
        bound = relaxation.bound(box, key.costs, work_limit)
        root = _Node(min(self._nodes[0].dual_bound, _rounded_down(bound)))
        self._nodes, self.root_bounded = [], True
        if bound > -math.inf:
            lister.offer_solution()
            costs = np.abs(relaxation.state.reduced[: form.decisions])
            self._passes.stride = float(np.quantile(costs[costs > 1e-6], 0.05)) if (costs > 1e-6).any() else 1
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
        """Carry on until no node is left, or no work. `at_once` takes plans in any order, in one pass."""
        if not self.root_bounded:
            self.bound_root(lister, box, key, work_limit)
        while not work_limit.exhausted:
            if not self._nodes:
                self._nodes, self._waiting = [node for node in self._waiting if node.dual_bound >= need()], []
                if not self._nodes:
                    return
                self._nodes.sort(key=lambda node: node.dual_bound)
                self._passes.begin(self.dual_bound, need(), 1, _CHEAP_PASS_WORK)
                if at_once:
                    self._passes.threshold = need()
            node, began = self._nodes[-1], work_limit.used
            if node.dual_bound >= max(self._passes.threshold, need()):
                self._nodes[-1:] = self._visit(node, lister, box, key, need, work_limit)
                self._passes.work += work_limit.used - began
            else:
                self._waiting.append(self._nodes.pop())

    def _visit(
        self, node: _Node, lister: Lister, whole: Box, key: LinearKey, need: Callable[[], int], work_limit: WorkLimit
    ) -> list[_Node]:
        """The nodes that replace this one. An interrupted visit changes nothing."""
        relaxation, form, box, began = lister.relaxation, lister.form, whole.copy(), work_limit.used
        if node.violated is not None:
            form.first_violation(box, node.violated)
        for column, value in node.decisions:
            box.lower[column], box.upper[column] = max(box.lower[column], value), min(box.upper[column], value)

        def threshold() -> int:
            return max(self._passes.threshold, need())

        bound = relaxation.bound(box, key.costs, work_limit)
        if node.move:
            total, count = self._pseudo_costs.get(node.decisions[-1], (0.0, 0))
            loss = node.parent_bound - max(bound, 2 * threshold() - node.parent_bound - 1)
            self._pseudo_costs[node.decisions[-1]] = total + max(loss, 0) / node.move, count + 1
        node = _Node(min(node.dual_bound, _rounded_down(bound)), node.decisions, node.violated)
        if node.dual_bound < threshold():
            return [node] if node.dual_bound >= key.lowest else []
        is_open = (relaxation.state.lower < relaxation.state.upper)[: form.decisions]
        patience = max(_MIN_SEARCH_WORK, _PATIENCE * (work_limit.used - began)) if is_open.any() else math.inf
        if is_open[len(form.pairs) :].any():
            patience *= _WHILE_USE_IS_OPEN
        if lister.list_plans(key, bound, threshold, patience, work_limit):
            return [replace(node, dual_bound=min(node.dual_bound, threshold() - 1))]
        lister.offer_solution()
        if form.task.must_violate and node.violated is None:
            return [replace(node, violated=limit) for limit in np.flatnonzero(box.upper[form.overflows]).tolist()]
        column = self._branching_column(lister, np.flatnonzero(is_open))
        share = relaxation.shares[column]
        children = [
            _Node(node.dual_bound, (*node.decisions, (column, value)), node.violated, bound, abs(value - share))
            for value in (0, 1)
        ]
        return [
            replace(child, move=0) if child.move < 1e-3 else child
            for child in (children if share > 0.3 else children[::-1])
        ]

    def _branching_column(self, lister: Lister, columns: np.ndarray) -> int:
        """The fractional one whose two decisions have lost most so far. An agent's use comes before its pairs."""
        form, shares = lister.form, lister.relaxation.shares
        if columns[-1] >= len(form.pairs):
            columns = columns[columns >= len(form.pairs)]
        fractional = columns[np.abs(shares[columns] - 0.5) < 0.5 - 1e-6]
        if not len(fractional):
            reduced = np.abs(lister.relaxation.state.reduced[columns])
            is_unchosen_pair = (shares[columns] < 0.5) & (columns < len(form.pairs))
            return int(columns[np.lexsort((reduced, is_unchosen_pair))[0]])
        known = self._pseudo_costs
        usual = sum(total for total, _ in known.values()) / max(1, sum(count for _, count in known.values())) or 1.0

        def score(column: int) -> float:
            product = 1.0
            for value in (0, 1):
                total, count = known.get((column, value), (usual * lister.weights[column], 1))
                product *= max(total / count, usual * 1e-3) * abs(value - shares[column])
            return product

        return max(fractional.tolist(), key=score)


def _rounded_down(bound: float) -> int:
    return UNLIMITED if math.isnan(bound) else math.floor(max(-UNLIMITED, min(UNLIMITED, bound)))
