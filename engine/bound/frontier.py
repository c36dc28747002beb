"""Enumerates the plans of one goal from the top down, and knows at every moment how far it has come.

The space is cut into nodes, each with multipliers of its own and a ceiling: every plan in it with a higher
objective has been offered to the finds. A pass brings all ceilings below a threshold, and the next pass takes a
lower one. A node that is too much for one depth-first search is cut in two, which lets the multipliers adapt.
"""

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ..decimals import UNLIMITED
from ..instance import Flags
from ..plan import evaluate
from .depth_first import enumerate_plans
from .effort import Effort
from .finds import Finds
from .knapsacks import Reals
from .layout import gain_alone, lay_out, regrets
from .region import Region
from .relaxation import Multipliers, Relaxation, RoomPrices
from .task import GAIN, Goal, Task

# Each pass aims at this many times the work of the one before.
_GROWTH = 4
# A depth-first search may cost this many times its preparation before its node is cut.
_PATIENCE = 10
_LEAST_SEARCH_WORK = 50e6
# Past this many pairs, the linear bound thins a region out before any knapsack is solved.
_MANY_PAIRS = 3000


@dataclass
class _Node:
    ceiling: int
    decisions: tuple[tuple[int, int, bool], ...] = ()  # Job, agent, and whether the job goes there
    overloaded: int | None = None
    multipliers: Multipliers | None = None
    search_work: float = math.inf  # At its last visit


class Frontier:
    def __init__(self, goal: Goal, ceiling: int) -> None:
        self.goal = goal
        self._nodes = [_Node(ceiling)]
        self._room_prices: RoomPrices | None = None
        self._guard: Multipliers | None = None
        self.surveyed = False
        self._threshold, self._stride = UNLIMITED, 0.0
        self._pass_work, self._last_pass_work = 0.0, 0.0

    @property
    def ceiling(self) -> int:
        """No plan that the finds still need has a higher objective. -UNLIMITED once none is left."""
        return max((node.ceiling for node in self._nodes), default=-UNLIMITED)

    def divide(self) -> "Frontier | None":
        """Hand every other node to a new frontier, if there are enough."""
        if len(self._nodes) < 8:
            return None
        other = copy(self)
        self._nodes, other._nodes = self._nodes[::2], self._nodes[1::2]
        return other

    def survey(self, finds: Finds, effort: Effort) -> None:
        """Tune the multipliers for the whole space, which gives the first ceiling."""
        task, need, root = finds.task, finds.need(self.goal), self._nodes[0]
        step = task.steps[self.goal.objective]

        def lower(bound: float) -> bool:
            root.ceiling = min(root.ceiling, max(need - step, _rounded_down(bound, step)))
            return root.ceiling < need

        region = (
            Region.of(task, task.narrowed(self.goal, need), task.criteria.allowed) if root.ceiling >= need else None
        )
        if region is not None:
            relaxation = Relaxation(region, effort)
            self._room_prices = relaxation.price_room(None, need - step / 2)
            bounds, root.multipliers = relaxation.linear_bounds(self._room_prices)
            self._stride = _first_stride(region, bounds.pairs, step)
            if not lower(bounds.whole) and len(bounds.pairs) <= _MANY_PAIRS:
                root.multipliers = relaxation.tune(root.multipliers, need - step / 2, _evaluations(region, relaxation))
                root.search_work = 0
                lower(relaxation.bounds(root.multipliers).whole)
            if root.ceiling >= need and (alone := gain_alone(region.goal)):
                second, enough = Relaxation(region.towards(alone), effort), alone.least[GAIN] - 0.5
                _, start = second.linear_bounds(second.price_room(None, enough))
                self._guard = second.tune(start, enough, _evaluations(region, second) / 2)
        if region is None or root.ceiling < need:
            self._nodes = []
        self.surveyed = True

    def advance(self, finds: Finds, effort: Effort) -> None:
        """Carry on until no node is left, or the effort is. An interrupted visit changes nothing."""
        if not self.surveyed:
            self.survey(finds, effort)
        step = finds.task.steps[self.goal.objective]
        while True:
            need = finds.need(self.goal)
            self._nodes = [node for node in self._nodes if node.ceiling >= need]
            if not self._nodes or effort.exhausted:
                return
            if self.ceiling < self._threshold:
                self._begin_pass(step, need)
                # Settling the best plan is far less work than listing its equals, and matters more.
                if self.goal.level is None and self.ceiling > (best := finds.best_key[0]):
                    self._threshold = max(self._threshold, best + step)
            index = max(range(len(self._nodes)), key=lambda index: self._nodes[index].ceiling)
            self._nodes[index : index + 1] = self._visit(self._nodes[index], max(self._threshold, need), finds, effort)

    def _begin_pass(self, step: int, need: int) -> None:
        if self._threshold < UNLIMITED:
            growth = self._pass_work / max(self._last_pass_work, 1)
            cheap = self._pass_work < 300_000 * len(self._nodes)
            self._stride *= 1.6 if cheap else min(2, max(0.5, math.log(_GROWTH) / math.log(max(growth, 1.01))))
        self._stride = max(self._stride, step)
        threshold = self.ceiling + step - max(1, round(self._stride / step)) * step
        # A pass that stops just short of the bar would have to be repeated.
        self._threshold = need if threshold - need <= self._stride * 1.3 else threshold
        self._last_pass_work, self._pass_work = self._pass_work, 0.0

    def _visit(self, node: _Node, threshold: int, finds: Finds, effort: Effort) -> list[_Node]:
        """The nodes that replace this one."""
        task, began = finds.task, effort.used
        step, multipliers = task.steps[self.goal.objective], node.multipliers
        assert multipliers is not None and self._room_prices is not None
        searched = replace(node, ceiling=min(node.ceiling, threshold - step))
        region = Region.of(task, task.narrowed(self.goal, threshold), _allowed(task, node), node.overloaded)
        if region and len(region.core.job) > _MANY_PAIRS:
            bounds, _ = Relaxation(region, effort).linear_bounds(self._room_prices)
            region = region.keeping(bounds.pairs >= threshold) if bounds.whole >= threshold else None
        if region and self._guard and (alone := gain_alone(region.goal)):
            least_gain = max(alone.least[GAIN], threshold if self.goal.objective == GAIN else -UNLIMITED)
            region = region.keeping(Relaxation(region.towards(alone), effort).bounds(self._guard).pairs >= least_gain)

        tuned = False
        while region and len(region.jobs):
            relaxation = Relaxation(region, effort)
            bounds = relaxation.bounds(multipliers)
            useful = bounds.pairs >= threshold
            evaluations = min(_evaluations(region, relaxation), node.search_work / relaxation.evaluation_work) / 2
            if bounds.whole < threshold:
                region = None
            elif not useful.all() and (useful.mean() < 0.9 or not np.isfinite(bounds.pairs).all()):
                region = region.keeping(useful)
            elif not tuned and evaluations > 2 * len(region.jobs) ** 0.8:
                multipliers = searched.multipliers = relaxation.tune(
                    multipliers, threshold - step / 2, evaluations, 0.02
                )
                tuned = True
            else:
                break
        searched.search_work = 0
        if region is None:
            return [searched]
        if not len(region.jobs):
            finds.add(evaluate(task.instance, region.plan), "bound")
            return [searched]

        regret = regrets(region, bounds.pairs)
        layout = lay_out(relaxation, multipliers, self._guard, np.argsort(-regret, kind="stable"), "bound", effort)
        patience = max(_LEAST_SEARCH_WORK, _PATIENCE * (effort.used - began))
        finished, searched.search_work = enumerate_plans(layout, finds, threshold, patience, effort)
        self._pass_work += searched.search_work
        if finished:
            return [searched]
        ceiling = min(node.ceiling, _rounded_down(bounds.whole, step))
        whole = replace(node, ceiling=ceiling, multipliers=multipliers, search_work=math.inf)
        return _cut(whole, region, bounds.pairs, regret) if tuned or node.search_work == math.inf else [whole]


def _cut(node: _Node, region: Region, pair_bounds: Reals, regret: Reals) -> list[_Node]:
    task, core = region.task, region.core
    if task.must_violate and node.overloaded is None:
        return [replace(node, overloaded=agent) for agent in range(len(task.instance.resources))]
    best_pairs = np.lexsort((-pair_bounds, core.job))[core.job_starts[:-1]]
    # A large job that the bound cannot decide on moves the multipliers most.
    weight = (core.size[best_pairs] + 1.0) / (regret + np.median(regret) * 0.3 + 1e-9)
    job = int(weight.argmax())
    choice = int(region.jobs[job]), int(core.agent[best_pairs[job]])
    return [replace(node, decisions=(*node.decisions, (*choice, goes))) for goes in (True, False)]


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


def _evaluations(region: Region, relaxation: Relaxation) -> float:
    return min(100 + 6 * len(region.jobs), max(30, 0.5e9 / relaxation.evaluation_work))


def _first_stride(region: Region, pair_bounds: Reals, step: int) -> float:
    return max(step, float(np.median(regrets(region, pair_bounds))) / 4) if len(pair_bounds) else step
