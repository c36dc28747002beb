"""The jobs map: for each pair, the best plan that uses it."""

from typing import NamedTuple, Self

import numpy as np

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Study
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Integers
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.language import NO_AGENT
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

_MAX_SEARCHES = 5000


class Pair(NamedTuple):
    job: int
    agent: int


class PairCostStudy(Study[Pair]):
    # By job and agent, with one more agent for "unassigned":
    found: list[list[int]]  # The most gain in a feasible plan that is known
    limit: list[list[int]]  # A bound on that

    @classmethod
    def of(cls, result: Result) -> Self:
        arrays, stored, heap = result.instance.arrays, result.stored, result.heaps[FOI_OBJECTIVE]
        found = np.full(arrays.gain.shape, -UNLIMITED)
        _note_plans(result.instance, found, stored[stored.violation == 0])
        for twins in result.heap_settings.listed_once:  # A listed plan stands for its swapped copies.
            found[:, twins] = found[:, twins].max(axis=1, keepdims=True)
        missing = result.dual_bound(FOI_OBJECTIVE)[0]
        if len(heap) == result.settings.heap_size:
            missing = max(missing, int(heap.gain[-1]))
        limit = np.where(arrays.allowed, np.maximum(found, missing), -UNLIMITED)
        limit[result.instance.places.least > 0, -1] = -UNLIMITED
        return cls(found=found.tolist(), limit=limit.tolist())

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        # The server's own process needs no numba.
        from elbowroom.solvers.lagrangian import pair_bounds as by_knapsacks
        from elbowroom.solvers.linear import pair_bounds as by_prices

        bounds = (by_knapsacks if instance.is_plain else by_prices).pair_bounds(best.criteria, stop)
        found, limit = np.array(self.found), np.minimum(self.limit, bounds)
        _note_plans(instance, found, best.batch)
        if best.sure:
            limit = np.minimum(limit, -UNLIMITED if self.best is None else self.best)
        self.found, self.limit = found.tolist(), limit.tolist()
        # The cheapest alternatives are the ones that matter.
        unsettled = np.argwhere(found < limit)[np.argsort(-limit[found < limit], kind="stable")]
        self.todo = [Pair(*pair) for pair in unsettled[:_MAX_SEARCHES].tolist()]

    def do(self, work: Pair, instance: Instance, ask: Ask) -> None:
        job, agent = work
        if self.found[job][agent] >= self.limit[job][agent]:
            return
        outcome = ask({"budget": 0, f"force.{job + 1}": agent + 1 if agent < len(instance.agents) else NO_AGENT})
        if outcome.first:
            gain = int(outcome.batch.gain[0])
            for other_job, its_agent in zip(*_pairs(instance, outcome.batch.assignments[0]), strict=True):
                self.found[other_job][its_agent] = max(self.found[other_job][its_agent], gain)
            self.best = gain if self.best is None else max(self.best, gain)
        if outcome.sure:
            self.limit[job][agent] = self.found[job][agent]


def _note_plans(instance: Instance, found: Integers, feasible: Batch) -> None:
    for plan, gain in zip(feasible.assignments, feasible.gain, strict=True):
        pairs = _pairs(instance, plan)
        found[pairs] = np.maximum(found[pairs], gain)


def _pairs(instance: Instance, plan: Assignments) -> tuple[Integers, Assignments]:
    """A job is with nobody only if its first place is unfilled."""
    counted = plan < len(instance.agents)
    counted[instance.places.starts[:-1]] = True
    return instance.places.job[counted], plan[counted]
