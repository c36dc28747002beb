"""Enumerates the plans of one goal from the top down, and knows at every moment how far it has come.

The space is cut into nodes, each with multipliers of its own and a dual bound: every plan in it with a higher
objective has been offered to the pool. A pass brings all dual bounds below a threshold, and the next pass takes a
lower one. A node that is too much for one depth-first search is cut in two, which lets the multipliers adapt.
"""

import math

# A depth-first search may cost this many times its preparation before its node is cut.
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.lagrangian.depth_first import enumerate_plans
from elbowroom.solvers.lagrangian.knapsacks import SPARE, Reals
from elbowroom.solvers.lagrangian.layout import gain_alone, lay_out, regrets
from elbowroom.solvers.lagrangian.relaxation import Multipliers, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.subproblem import Overloads, Subproblem, interchangeable
from elbowroom.solvers.passes import Passes
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task import GAIN, Goal, Task
from elbowroom.solvers.work import WorkLimit

_PATIENCE = 10
_MIN_SEARCH_WORK = 50e6
# Cuts pay sooner where sizes follow the jobs.
_PATIENCE_WITH_JOB_SIZES = 0.3
_CHEAP_NODE_WORK = 300_000
# Past this many pairs, the linear bound thins a subproblem out before any knapsack is solved.
_MANY_PAIRS = 3000


@dataclass
class _Node:
    dual_bound: int
    decisions: tuple[tuple[int, int, bool], ...] = ()  # Job, agent, and whether the job goes there
    overloads: Overloads = ()
    multipliers: Multipliers | None = None
    search_work: float = math.inf  # At its last visit


class BranchAndBound:
    def __init__(self, goal: Goal, dual_bound: int) -> None:
        self.goal = goal
        self._nodes = [_Node(dual_bound)]
        self._room_prices: RoomPrices | None = None
        self._guard: Multipliers | None = None
        self.root_bounded = False
        self._passes = Passes()

    @property
    def dual_bound(self) -> int:
        """No plan that the pool still needs has a higher objective. -UNLIMITED once none is left."""
        return max((node.dual_bound for node in self._nodes), default=-UNLIMITED)

    def divide(self) -> "BranchAndBound | None":
        """Hand every other node to a second search, if there are enough."""
        if len(self._nodes) < 8:
            return None
        other = copy(self)
        other._passes = copy(self._passes)
        self._nodes, other._nodes = self._nodes[::2], self._nodes[1::2]
        return other

    def bound_root(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Tune the multipliers for the whole space, which gives the first dual bound."""
        task, need, root = pool.task, pool.need(self.goal), self._nodes[0]
        step = task.steps[self.goal.objective]

        def lower(bound: float) -> bool:
            root.dual_bound = min(root.dual_bound, max(need - step, _rounded_down(bound, step)))
            return root.dual_bound < need

        subproblem = (
            Subproblem.of(task, task.narrowed(self.goal, need), task.criteria.allowed)
            if root.dual_bound >= need
            else None
        )
        if subproblem is not None:
            relaxation = Relaxation(subproblem, work_limit)
            self._room_prices = relaxation.price_room(None, need - step / 2)
            bounds, root.multipliers = relaxation.linear_bounds(self._room_prices)
            self._passes.stride = _first_stride(subproblem, bounds.pairs, step)
            if not lower(bounds.whole) and len(bounds.pairs) <= _MANY_PAIRS:
                root.multipliers = relaxation.tune(
                    root.multipliers, need - step / 2, _evaluations(subproblem, relaxation)
                )
                root.search_work = 0
                lower(relaxation.bounds(root.multipliers).whole)
            if root.dual_bound >= need and (alone := gain_alone(subproblem.goal)):
                second, enough = Relaxation(subproblem.towards(alone), work_limit), alone.least[GAIN] - 0.5
                _, start = second.linear_bounds(second.price_room(None, enough))
                self._guard = second.tune(start, enough, _evaluations(subproblem, second) / 2)
        if subproblem is None or root.dual_bound < need:
            self._nodes = []
        self.root_bounded = True

    def advance(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Carry on until no node is left, or no work. An interrupted visit changes nothing."""
        if not self.root_bounded:
            self.bound_root(pool, work_limit)
        step = pool.task.steps[self.goal.objective]
        while True:
            need = pool.need(self.goal)
            self._nodes = [node for node in self._nodes if node.dual_bound >= need]
            if not self._nodes or work_limit.exhausted:
                return
            if self.dual_bound < self._passes.threshold:
                self._passes.begin(self.dual_bound, need, step, _CHEAP_NODE_WORK * len(self._nodes))
                # Settling the best plan is far less work than listing its equals, and matters more.
                if self.goal.level is None and self.dual_bound > (best := pool.best_key[0]):
                    self._passes.threshold = max(self._passes.threshold, best + step)
            index = max(range(len(self._nodes)), key=lambda index: self._nodes[index].dual_bound)
            self._nodes[index : index + 1] = self._visit(
                self._nodes[index], max(self._passes.threshold, need), pool, work_limit
            )

    def _visit(self, node: _Node, threshold: int, pool: SolutionPool, work_limit: WorkLimit) -> list[_Node]:
        """The nodes that replace this one."""
        task, began = pool.task, work_limit.used
        step, multipliers = task.steps[self.goal.objective], node.multipliers
        assert multipliers is not None and self._room_prices is not None
        searched = replace(node, dual_bound=min(node.dual_bound, threshold - step))
        subproblem = Subproblem.of(task, task.narrowed(self.goal, threshold), _allowed(task, node), node.overloads)
        if subproblem and len(subproblem.core.job) > _MANY_PAIRS:
            bounds, _ = Relaxation(subproblem, work_limit).linear_bounds(self._room_prices)
            subproblem = subproblem.keeping(bounds.pairs >= threshold) if bounds.whole >= threshold else None
        if subproblem and self._guard and (alone := gain_alone(subproblem.goal)):
            least_gain = max(alone.least[GAIN], threshold if self.goal.objective == GAIN else -UNLIMITED)
            subproblem = subproblem.keeping(
                Relaxation(subproblem.towards(alone), work_limit).bounds(self._guard).pairs >= least_gain
            )

        tuned = False
        while subproblem and len(subproblem.jobs):
            relaxation = Relaxation(subproblem, work_limit)
            bounds = relaxation.bounds(multipliers)
            useful = bounds.pairs >= threshold
            evaluations = min(_evaluations(subproblem, relaxation), node.search_work / relaxation.evaluation_work) / 2
            if bounds.whole < threshold:
                subproblem = None
            elif not useful.all() and (useful.mean() < 0.9 or not np.isfinite(bounds.pairs).all()):
                subproblem = subproblem.keeping(useful)
            elif not tuned and not subproblem.fine and evaluations > 2 * len(subproblem.jobs) ** 0.8:
                multipliers = searched.multipliers = relaxation.tune(
                    multipliers, threshold - step / 2, evaluations, 0.02
                )
                tuned = True
            elif not subproblem.fine and subproblem.is_rounded:
                subproblem = subproblem.refined()
            else:
                break
        searched.search_work = 0
        if subproblem is None:
            return [searched]
        if not len(subproblem.jobs):
            pool.add(evaluate(task.instance, subproblem.plan), "bound")
            return [searched]

        regret = regrets(subproblem, bounds.pairs)
        job_order = _job_order(subproblem, regret, bounds.whole - threshold)
        layout = lay_out(relaxation, multipliers, self._guard, job_order, "bound", work_limit)
        patience = max(_MIN_SEARCH_WORK, _PATIENCE * (work_limit.used - began))
        patience *= _PATIENCE_WITH_JOB_SIZES if task.instance.sizes_follow_jobs else 1
        finished, searched.search_work = enumerate_plans(layout, pool, threshold, patience, work_limit)
        self._passes.work += searched.search_work
        if finished:
            return [searched]
        dual_bound = min(node.dual_bound, _rounded_down(bounds.whole, step))
        whole = replace(node, dual_bound=dual_bound, multipliers=multipliers, search_work=math.inf)
        return _cut(whole, subproblem, bounds.pairs, regret) if tuned or node.search_work == math.inf else [whole]


def _job_order(subproblem: Subproblem, regret: Reals, gap: float) -> Integers:
    """The clearest choice first. Where a job is large on every agent, it also has to come while there is room."""
    urgency, core = regret, subproblem.core
    if subproblem.task.instance.sizes_follow_jobs:
        urgency = (regret + 0.2 * (gap + 1)) * (np.maximum.reduceat(core.size, core.job_starts[:-1]) + 1.0)
    return np.argsort(-urgency, kind="stable")


def _cut(node: _Node, subproblem: Subproblem, pair_bounds: Reals, regret: Reals) -> list[_Node]:
    task, core = subproblem.task, subproblem.core
    if ways := _overloads_to_tell_apart(subproblem):
        return [replace(node, overloads=(*node.overloads, *way)) for way in ways]
    best_pairs = np.lexsort((-pair_bounds, core.job))[core.job_starts[:-1]]
    # A large job that the bound cannot decide on moves the multipliers most.
    weight = (core.size[best_pairs] + 1.0) / (regret + np.median(regret) * 0.3 + 1e-9)
    job = int(weight.argmax())
    job, agent = int(subproblem.jobs[job]), int(core.agent[best_pairs[job]])
    groups = interchangeable(task, _allowed(task, node), node.overloads)
    elsewhere = [(job, twin, False) for twin in next((group for group in groups if agent in group), (agent,))]
    return [replace(node, decisions=(*node.decisions, *more)) for more in ([(job, agent, True)], elsewhere)]


def _overloads_to_tell_apart(subproblem: Subproblem) -> list[Overloads]:
    """Ways to cut a node by who is over capacity, where that is what its bound cannot see."""
    task, agents = subproblem.task, range(len(subproblem.task.instance.agents))
    if task.must_violate and not subproblem.overloads:
        firsts = (agent for agent in agents if task.first_twins[agent] == agent)
        return [tuple((agent, agent == first) for agent in agents[: first + 1]) for first in firsts]
    if not subproblem.budget_binds or task.load_step == task.instance.size_step:
        return []
    # Capacities that loads cannot meet exactly make the budget a knapsack, which no one price describes.
    first_steps = (task.load_step - task.arrays.capacity % task.load_step) * (subproblem.core.agents[:, SPARE] > 0)
    first_steps[[agent for agent, _ in subproblem.overloads]] = 0
    return [((int(first_steps.argmax()), is_over),) for is_over in (True, False)] if first_steps.any() else []


def _allowed(task: Task, node: _Node) -> Flags:
    allowed = task.criteria.allowed.copy()
    for job, agent, goes in node.decisions:
        if goes:
            allowed[job] = False
        allowed[job, agent] = goes
    return allowed


def _rounded_down(bound: float, step: int) -> int:
    if math.isnan(bound):
        return UNLIMITED
    return math.floor(max(-UNLIMITED, min(UNLIMITED, bound))) // step * step


def _evaluations(subproblem: Subproblem, relaxation: Relaxation) -> float:
    return min(100 + 6 * len(subproblem.jobs), max(30, 0.5e9 / relaxation.evaluation_work))


def _first_stride(subproblem: Subproblem, pair_bounds: Reals, step: int) -> float:
    return max(step, float(np.median(regrets(subproblem, pair_bounds))) / 4) if len(pair_bounds) else step
