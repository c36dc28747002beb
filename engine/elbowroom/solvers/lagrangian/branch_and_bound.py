"""Lists the plans of one goal from the best down, and knows at every moment how far it has come.

The plans are divided among *nodes*. At first there is one, the root. Each node has a *dual bound*, and this always
holds: every plan in the node whose objective is above that bound has been offered to the pool, unless the pool has no
need of it. The highest of them is the dual bound of the search. A node is dropped once its bound is below the pool's
need, and the search is over when none is left.

An ordinary branch and bound wants one plan, and prunes by the best that it has. We want the best few thousand, and the
pool's cutoff prunes little until the pool is full of good plans. So the search works in *passes*. A pass picks a
*threshold* a little below the dual bound, and lists only the plans that reach it. The next pass takes a lower one. It
lists the earlier plans again, but each pass is several times as large as the one before, so that costs little.

For example, with a step of 1 and a root bound of 100, the first pass may take 98. Once it has listed all plans worth 98
or more, the dual bound is 97. If the pool is then full and its last plan is worth 97 or more, nothing is missing.

In a pass, each node whose dual bound reaches the threshold gets a *visit*.

1. Its subproblem is reduced. Pairs whose bounds are below the threshold are dropped, and the prices are tuned for the
   pairs that are left, which lowers the bounds and drops more. Often nothing is left at all.
2. `depth_first.py` lists the plans that remain. The node's dual bound then falls to one step below the threshold.
3. If that listing takes too long, it is given up, and `splitting.py` splits the node. Each part gets its own visit.

What a visit drops is dropped for that threshold only. A node keeps just its decisions and its prices, and its next
visit starts again from all its pairs. Nodes are replaced only when a visit ends, so an interruption loses no plan.
"""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.knapsack_form import GAIN, Goal
from elbowroom.solvers.lagrangian.depth_first import enumerate_plans
from elbowroom.solvers.lagrangian.layout import lay_out
from elbowroom.solvers.lagrangian.regrets import regrets
from elbowroom.solvers.lagrangian.relaxation import Bounds, Multipliers, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.splitting import Node, split_node
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.lagrangian.tuning import SHORT_STRIDE, tune_multipliers, tune_room_prices, useful_evaluations
from elbowroom.solvers.passes import Passes
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

# A listing may take this many times the work of preparing it before it is given up, and at least this much work.
_PATIENCE = 10
_MIN_SEARCH_WORK = 50e6
# It gets only this share of that where sizes follow the jobs, since splits pay sooner there.
_PATIENCE_WITH_JOB_SIZES = 0.3
# A pass that takes less work than this for each node is mostly overhead.
_CHEAP_NODE_WORK = 300_000
# Past this many pairs, the linear bound thins a subproblem out before any knapsack is solved.
_MANY_PAIRS = 3000
# A subproblem is built anew only if that leaves less than this share of its pairs.
_REBUILD_SHARE = 0.9
_MIN_NODES_TO_DIVIDE = 8
# Tuning takes about a second's work at most, but is always allowed this many evaluations.
_MIN_EVALUATIONS = 30
# Where size counts in the order of jobs, this share of the gap between bound and threshold is added to each regret.
_REGRET_PADDING = 0.2


class BranchAndBound:
    def __init__(self, goal: Goal, dual_bound: int) -> None:
        self.goal = goal
        self.root_bounded = False
        self._nodes = [Node(dual_bound)]
        self._passes = Passes()
        # These are tuned at the root, and serve every node.
        self._room_prices: RoomPrices | None = None
        self._gain_multipliers: Multipliers | None = None  # Of the bound on the gain alone, if there is one

    @property
    def dual_bound(self) -> int:
        """No plan that the pool still needs has a higher objective. -UNLIMITED once none is left."""
        return max((node.dual_bound for node in self._nodes), default=-UNLIMITED)

    def divide(self) -> "BranchAndBound | None":
        """Hand every other node to a second search, if there are enough."""
        if len(self._nodes) < _MIN_NODES_TO_DIVIDE:
            return None
        other = copy(self)
        other._passes = copy(self._passes)
        other._nodes = self._nodes[1::2]
        self._nodes = self._nodes[::2]
        return other

    def bound_root(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Tune the prices for the whole space, which gives the first dual bound."""
        task = pool.task
        need = pool.need(self.goal)
        root = self._nodes[0]
        subproblem = None
        if root.dual_bound >= need:
            subproblem = Subproblem.of(task, task.knapsacks.narrowed(self.goal, need), task.criteria.allowed)
        if subproblem is not None:
            self._price_root(root, Relaxation(subproblem, work_limit), need)

        if subproblem is None or root.dual_bound < need:
            self._nodes = []
        else:
            self._gain_multipliers = _tune_for_gain_alone(subproblem, work_limit)
        self.root_bounded = True

    def advance(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Visit the node with the highest dual bound, again and again, until no node is left or no work."""
        if not self.root_bounded:
            self.bound_root(pool, work_limit)
        while True:
            need = pool.need(self.goal)
            self._nodes = [node for node in self._nodes if node.dual_bound >= need]
            if not self._nodes or work_limit.exhausted:
                return
            if self.dual_bound < self._passes.threshold:
                self._begin_pass(pool, need)
            dual_bounds = [node.dual_bound for node in self._nodes]
            highest = dual_bounds.index(max(dual_bounds))
            threshold = max(self._passes.threshold, need)
            self._nodes[highest : highest + 1] = self._visit(self._nodes[highest], threshold, pool, work_limit)

    def _price_root(self, root: Node, relaxation: Relaxation, need: int) -> None:
        """Give the root its prices, and lower its dual bound: by the linear bound, and then by the knapsacks."""
        subproblem = relaxation.subproblem
        step = subproblem.task.knapsacks.steps[self.goal.objective]
        enough = need - step / 2

        def lower_dual_bound(bounds: Bounds) -> None:
            # The subproblem may lack plans below the need, so its bound says nothing of those.
            dual_bound = max(need - step, _rounded_down(bounds.whole, step))
            root.dual_bound = min(root.dual_bound, dual_bound)

        self._room_prices = tune_room_prices(relaxation, None, enough)
        linear = relaxation.linear_bounds(self._room_prices)
        root.multipliers = relaxation.multipliers_from(linear)
        self._passes.stride = _first_pass_stride(subproblem, linear, step)
        lower_dual_bound(linear)

        if root.dual_bound >= need and len(linear.pairs) <= _MANY_PAIRS:
            root.multipliers = tune_multipliers(relaxation, root.multipliers, enough, _most_evaluations(relaxation))
            root.listing_work = 0  # So that its first visit does not tune it again
            lower_dual_bound(relaxation.knapsack_bounds(root.multipliers))

    def _begin_pass(self, pool: SolutionPool, need: int) -> None:
        step = pool.task.knapsacks.steps[self.goal.objective]
        self._passes.begin(self.dual_bound, need, step, _CHEAP_NODE_WORK * len(self._nodes))
        if self.goal.level is not None:
            return
        # Proving the best plan is far less work than listing its equals, and matters more. So it gets a pass first.
        best_found = pool.best_key[0]
        if self.dual_bound > best_found:
            self._passes.threshold = max(self._passes.threshold, best_found + step)

    def _visit(self, node: Node, threshold: int, pool: SolutionPool, work_limit: WorkLimit) -> list[Node]:
        """Try to list the node's plans that reach the threshold. Returns the nodes that take its place."""
        task = pool.task
        step = task.knapsacks.steps[self.goal.objective]
        work_before = work_limit.used
        reduction = _Reduction(node, threshold, work_limit)
        reduction.reduce(self._thinned_subproblem(task, node, threshold, work_limit))
        dual_bound_if_listed = min(node.dual_bound, threshold - step)
        listed = replace(node, dual_bound=dual_bound_if_listed, multipliers=reduction.multipliers, listing_work=0)
        if reduction.only_plan is not None:
            pool.add(evaluate(task.instance, reduction.only_plan), "bound")
        if reduction.left_to_list is None:
            return [listed]

        relaxation, bounds = reduction.left_to_list
        job_order = _job_order(relaxation.subproblem, bounds, threshold)
        layout = lay_out(relaxation, reduction.multipliers, self._gain_multipliers, job_order, "bound")
        most_work = _most_listing_work(task, preparation_work=work_limit.used - work_before)
        listing = enumerate_plans(layout, pool, threshold, most_work, work_limit)
        self._passes.work += listing.work
        if listing.is_complete:
            return [replace(listed, listing_work=listing.work)]

        # The bound reaches the threshold, so it also covers the plans that were dropped for being below that.
        dual_bound = min(node.dual_bound, _rounded_down(bounds.whole, step))
        unlisted = replace(node, dual_bound=dual_bound, multipliers=reduction.multipliers, listing_work=math.inf)
        if reduction.has_tuned or node.listing_work == math.inf:
            return split_node(unlisted, relaxation.subproblem, bounds.pairs)
        # It was not tuned because its last listing was quick. It gets a visit with tuning before it is split.
        return [unlisted]

    def _thinned_subproblem(self, task: Task, node: Node, threshold: int, work_limit: WorkLimit) -> Subproblem | None:
        """The node's subproblem, less the pairs that the root's prices rule out. `None` if no plan is left."""
        assert self._room_prices is not None
        subproblem = Subproblem.of(
            task, task.knapsacks.narrowed(self.goal, threshold), node.allowed(task), node.overloads
        )
        if subproblem is not None and len(subproblem.core.job) > _MANY_PAIRS:
            bounds = Relaxation(subproblem, work_limit).linear_bounds(self._room_prices)
            if bounds.whole < threshold:
                return None
            subproblem = subproblem.keeping(bounds.pairs >= threshold)

        if subproblem is None or self._gain_multipliers is None:
            return subproblem
        gain_alone = subproblem.for_gain_alone()
        if gain_alone is None:
            return subproblem
        least_gain = gain_alone.goal.least[GAIN]
        if self.goal.objective == GAIN:
            least_gain = max(least_gain, threshold)
        gain_bounds = Relaxation(gain_alone, work_limit).knapsack_bounds(self._gain_multipliers)
        return subproblem.keeping(gain_bounds.pairs >= least_gain)


class _Reduction:
    """The first part of a visit. It ends with a subproblem that is left to list, a single plan, or neither."""

    def __init__(self, node: Node, threshold: int, work_limit: WorkLimit) -> None:
        assert node.multipliers is not None
        self._last_listing_work = node.listing_work
        self._threshold = threshold
        self._work_limit = work_limit
        self.multipliers = node.multipliers
        self.has_tuned = False
        self.left_to_list: tuple[Relaxation, Bounds] | None = None
        self.only_plan: Assignments | None = None

    def reduce(self, subproblem: Subproblem | None) -> None:
        """Drop pairs while that pays. Tune the prices at most once, and change to the finer grid last."""
        while subproblem is not None:
            if not len(subproblem.open_jobs):
                self.only_plan = subproblem.plan
                return
            relaxation = Relaxation(subproblem, self._work_limit)
            bounds = relaxation.knapsack_bounds(self.multipliers)
            if bounds.whole < self._threshold:
                return
            is_useful = bounds.pairs >= self._threshold
            has_impossible_pairs = not np.isfinite(bounds.pairs[~is_useful]).all()
            if is_useful.mean() < _REBUILD_SHARE or has_impossible_pairs:
                subproblem = subproblem.keeping(is_useful)
            elif self._is_worth_tuning(relaxation):
                self._tune(relaxation)
            elif not subproblem.is_fine and subproblem.is_rounded:
                subproblem = subproblem.refined()
            else:
                self.left_to_list = (relaxation, bounds)
                return

    def _evaluations(self, relaxation: Relaxation) -> float:
        """Tuning should not cost more than the listing that it is meant to shorten."""
        affordable = self._last_listing_work / relaxation.evaluation_work
        return min(_most_evaluations(relaxation), affordable) / 2

    def _is_worth_tuning(self, relaxation: Relaxation) -> bool:
        subproblem = relaxation.subproblem
        if self.has_tuned or subproblem.is_fine:
            return False
        too_few_to_help = 2 * len(subproblem.open_jobs) ** 0.8
        return self._evaluations(relaxation) > too_few_to_help

    def _tune(self, relaxation: Relaxation) -> None:
        subproblem = relaxation.subproblem
        step = subproblem.task.knapsacks.steps[subproblem.goal.objective]
        enough = self._threshold - step / 2
        evaluations = self._evaluations(relaxation)
        self.multipliers = tune_multipliers(relaxation, self.multipliers, enough, evaluations, SHORT_STRIDE)
        self.has_tuned = True


def _tune_for_gain_alone(subproblem: Subproblem, work_limit: WorkLimit) -> Multipliers | None:
    gain_alone = subproblem.for_gain_alone()
    if gain_alone is None:
        return None
    relaxation = Relaxation(gain_alone, work_limit)
    enough = gain_alone.goal.least[GAIN] - 0.5
    room_prices = tune_room_prices(relaxation, None, enough)
    start = relaxation.multipliers_from(relaxation.linear_bounds(room_prices))
    return tune_multipliers(relaxation, start, enough, _most_evaluations(relaxation) / 2)


def _most_evaluations(relaxation: Relaxation) -> float:
    affordable = max(_MIN_EVALUATIONS, WORK_PER_SECOND / relaxation.evaluation_work)
    return min(useful_evaluations(relaxation.subproblem), affordable)


def _most_listing_work(task: Task, preparation_work: float) -> float:
    work = max(_MIN_SEARCH_WORK, _PATIENCE * preparation_work)
    if task.instance.sizes_follow_jobs:
        return work * _PATIENCE_WITH_JOB_SIZES
    return work


def _job_order(subproblem: Subproblem, bounds: Bounds, threshold: int) -> Integers:
    """The clearest choice first. Where a job is large on every agent, it also has to come while there is room."""
    core = subproblem.core
    urgency = regrets(core, bounds.pairs)
    if subproblem.task.instance.sizes_follow_jobs:
        gap = bounds.whole - threshold
        largest_size = np.maximum.reduceat(core.size, core.job_starts[:-1])
        urgency = (urgency + _REGRET_PADDING * (gap + 1)) * (largest_size + 1.0)
    return np.argsort(-urgency, kind="stable")


def _first_pass_stride(subproblem: Subproblem, bounds: Bounds, step: int) -> float:
    """How far below the root's bound the first threshold lies: so little that most jobs have only one useful pair."""
    if not len(bounds.pairs):
        return step
    typical_regret = float(np.median(regrets(subproblem.core, bounds.pairs)))
    return max(step, typical_regret / 4)


def _rounded_down(bound: float, step: int) -> int:
    """The highest objective that a plan within this bound can have."""
    if math.isnan(bound):
        return UNLIMITED
    finite = max(-UNLIMITED, min(UNLIMITED, bound))
    return math.floor(finite) // step * step
