"""Murty's ranking of assignments: each plan's successors differ from it first at one place, by one chain of moves."""

import heapq
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.solvers.flow.network import (
    ANY_COST,
    cheapest_flow,
    fewest_extra_places,
    network_of,
    spend,
    with_regrets,
)
from elbowroom.solvers.flow.shortest_paths import NO_PATH, Flow, Move, Network, next_best, route
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import OutOfTime, WorkLimit

# Placing a job may look at every pair, and the regrets take the cube of the agents.
_MAX_STEPS = 600_000_000
# It also meets plans that the task does not want, such as those that fit. It gives up once they are most of its work.
_MAX_UNWANTED = 5_000
_MAX_KEPT_CELLS = 20_000_000
# Counted work, as measured: of taking a plan's successors, and of each place in them.
_PLAN_WORK, _PLACE_WORK = 100_000, 10


@dataclass(frozen=True, order=True)
class _Node:
    """The plans that agree with a flow before one place, and give its job none of some agents."""

    loss: int  # Of the best among them, against the best of all
    flow: Flow = field(compare=False)
    place: int = field(compare=False)
    barred: tuple[int, ...] = field(compare=False)  # Empty at the root, whose flow is its own best plan


class FlowSolver(Solver):
    ranks_in_order = True

    def __init__(self) -> None:
        self._network: Network | None = None
        self._queue: list[_Node] = []
        self._best_gain, self._extra_places, self._ranked = 0, 0, 0

    @classmethod
    def supports(cls, task: Task) -> bool:
        criteria, instance = task.criteria, task.instance
        if criteria.order not in ("objective", "violation") or task.squared or criteria.agent_bounds or criteria.one_of:
            return False
        if criteria.max_changes < UNLIMITED or criteria.max_unplaced < UNLIMITED:
            return False
        places, columns = instance.places, criteria.allowed.shape[1]
        if not instance.has_only_capacities or (criteria.allowed[:, -1] & (places.most > 1)).any():
            return False
        if len(places.job) * columns * max(len(places.job), columns) > _MAX_STEPS:
            return False
        if (instance.scaled_sizes[instance.allowed] != task.load_step).any():
            return False
        if (criteria.least_slack > instance.scaled_capacities).any():
            return False
        if criteria.budget < task.least_overload:
            return not task.must_violate
        return not (instance.scaled_capacities % task.load_step).any()

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        task = pool.task
        with suppress(OutOfTime):
            if self._network is None and not self.finished:
                self._start(pool, work_limit)
            while self._network and not work_limit.exhausted and not self.gave_up:
                if not self._queue or self._queue[0].loss > self._gap(pool):
                    break
                self._take_best(self._network, pool, work_limit)
        if self._network is None:
            return NOTHING_MISSING if self.finished else NOTHING_KNOWN
        dual_bound = NOTHING_MISSING
        if self._queue and (gain := self._best_gain - self._queue[0].loss) >= task.criteria.least_gain:
            dual_bound = self._rank(task, gain)
        elif task.two_keys and (over := (self._extra_places + 1) * task.load_step) <= task.criteria.budget:
            # Only the least violation is ranked here.
            dual_bound, self.gave_up = (-over, task.instance.value_range), True
        self.finished = dual_bound <= pool.cutoff_rank
        return max(dual_bound, pool.cutoff_rank)

    def _start(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        task = pool.task
        extra_places = min(task.criteria.budget // task.load_step, len(task.instance.places.job))
        if task.two_keys and (fewest := fewest_extra_places(task, work_limit)) is not None:
            extra_places = min(extra_places, max(fewest, int(task.must_violate)))
        network = network_of(task, extra_places)
        if (flow := cheapest_flow(network, work_limit)) is None:
            self.finished = True
            return
        best = evaluate(task.instance, flow.plan)
        pool.add(best, "bound")
        self._network = with_regrets(network, task, flow, work_limit)
        self._queue, self._best_gain, self._extra_places = [_Node(0, flow, 0, ())], int(best.gain[0]), extra_places

    def _rank(self, task: Task, gain: int) -> Key:
        return (-self._extra_places * task.load_step, gain) if task.two_keys else (gain, 0)

    def _gap(self, pool: SolutionPool) -> int:
        """The most that a plan may lose and still be needed."""
        task, beaten = pool.task, pool.cutoff_rank[0]
        if task.two_keys:
            level = self._rank(task, 0)[0]
            beaten = pool.cutoff_rank[1] if beaten == level else UNLIMITED if beaten > level else -UNLIMITED
        return min(ANY_COST - 1, self._best_gain - max(beaten + 1, task.criteria.least_gain))

    def _take_best(self, network: Network, pool: SolutionPool, work_limit: WorkLimit) -> None:
        node, gap, places = heapq.heappop(self._queue), self._gap(pool), len(network.job)
        flow, scratch = (Flow(node.flow.plan.copy(), node.flow.nodes.copy()) for _ in range(2))
        move = Move(node.place, True, np.zeros(network.cost.shape[1], bool), gap, ANY_COST)
        move.barred[list(node.barred)] = True
        if node.barred:
            route(network, flow, move)
        plans, costs = np.empty((places, places), np.uint16), np.full(places, NO_PATH)
        count = next_best(network, flow, move._replace(most=gap - node.loss), scratch, plans, costs)
        # Among ties, the node's own plan may be another than the one that its parent offered.
        pool.add(evaluate(pool.task.instance, np.vstack([flow.plan, plans[:count]])), "bound")
        for place in np.flatnonzero(costs != NO_PATH).tolist():
            barred = node.barred if network.job[place] == network.job[node.place] else ()
            loss = node.loss + int(costs[place])
            heapq.heappush(self._queue, _Node(loss, flow, place, (*barred, int(flow.plan[place]))))
        self._ranked += 1
        self.gave_up = self._ranked > min(pool.task.size + _MAX_UNWANTED, _MAX_KEPT_CELLS // flow.nodes.size)
        work_limit.spend(_PLAN_WORK + _PLACE_WORK * count * places)
        spend(network, work_limit)
