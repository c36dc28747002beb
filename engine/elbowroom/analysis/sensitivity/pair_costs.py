"""The jobs map: for each pair of a job and an agent, the best plan that fits and uses the pair.

A search for every pair would take too long. So the study keeps two gains for each, and closes the gap between them:

- `found` is the gain of the best known plan with the pair. Every plan that turns up raises it for all of its own pairs.
- `limit` is a gain that no plan with the pair can pass.

The run gives the first limits. A plan that fits is either stored, and then counts in `found`, or it is missing from
`foi-objective`, and then it passes neither that heap's dual bound nor, if the heap is full, its last entry. The
relaxation's bound for each pair lowers them, and so does the best plan's gain once that is proven. Only the pairs that
still have a gap get a search, with the pair forced. If it ends in a proof, the gap is closed.

`cost_map.py` says what follows from the two tables.
"""

from typing import NamedTuple, Self

import numpy as np

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Study
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Integers
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.result import Result
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom.solvers.stop import Stop

# Below every plan's gain. In `found` it means that no plan is known, and in `limit` that there is none.
NO_PLAN = -UNLIMITED

_MAX_SEARCHES = 5000


class Pair(NamedTuple):
    job: int  # From 0
    agent: int  # From 0. The number after the last agent stands for leaving the job unassigned.


class PairCostStudy(Study[Pair]):
    # Both are (jobs, agents + 1), indexed as a `Pair` is.
    found: list[list[int]]
    limit: list[list[int]]

    @classmethod
    def of(cls, result: Result) -> Self:
        instance = result.instance
        stored = result.stored
        found = np.full(instance.arrays.gain.shape, NO_PLAN)
        _note_plans(instance, found, stored[stored.violation == 0])
        for twins in result.heap_settings.listed_once:
            # A listed plan stands for its swapped copies.
            found[:, twins] = found[:, twins].max(axis=1, keepdims=True)

        limit = np.maximum(found, _most_gain_of_missing_plans(result))
        limit[~instance.arrays.allowed] = NO_PLAN
        needs_an_agent = instance.places.least > 0
        limit[needs_an_agent, -1] = NO_PLAN
        return cls(found=found.tolist(), limit=limit.tolist())

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        found = np.array(self.found)
        _note_plans(instance, found, best.batch)
        limit = np.minimum(self.limit, _bounds_by_relaxation(instance, best, stop))
        if best.sure:
            best_gain = NO_PLAN if self.best is None else self.best
            limit = np.minimum(limit, best_gain)
        self.found = found.tolist()
        self.limit = limit.tolist()

        # The cheapest alternatives are the ones that matter, so the highest limits come first.
        has_gap = found < limit
        highest_first = np.argsort(-limit[has_gap], kind="stable")
        pairs = np.argwhere(has_gap)[highest_first]
        self.todo = [Pair(job, agent) for job, agent in pairs[:_MAX_SEARCHES].tolist()]

    def do(self, work: Pair, instance: Instance, ask: Ask) -> None:
        job, agent = work
        if self.found[job][agent] >= self.limit[job][agent]:
            return  # Another pair's plan has closed the gap.
        forced = ask({"budget": 0, f"force.{job + 1}": agent_in_query(instance, agent)})
        if forced.first:
            self._note_plan(instance, forced.batch.assignments[0], int(forced.batch.gain[0]))
        if forced.sure:
            self.limit[job][agent] = self.found[job][agent]

    def _note_plan(self, instance: Instance, plan: Assignments, gain: int) -> None:
        jobs, agents = _pairs_of(instance, plan)
        for job, agent in zip(jobs, agents, strict=True):
            self.found[job][agent] = max(self.found[job][agent], gain)
        if self.best is None or gain > self.best:
            self.best = gain


def agent_in_query(instance: Instance, agent: int) -> int | str:
    """The agent of a `Pair`, as `force` and `forbid` name it."""
    if agent < len(instance.agents):
        return agent + 1
    return NO_AGENT


def _most_gain_of_missing_plans(result: Result) -> int:
    """No plan that fits, and that `foi-objective` lacks, has more."""
    heap = result.heaps[FOI_OBJECTIVE]
    dual_bound = result.dual_bound(FOI_OBJECTIVE)[0]
    if len(heap) == result.settings.heap_size:
        return max(dual_bound, int(heap.gain[-1]))
    return dual_bound


def _bounds_by_relaxation(instance: Instance, best: QueryResult, stop: Stop) -> Integers:
    """(jobs, agents + 1): a bound on the gain of the plans that use each pair."""
    # numba is slow to import, and the server's own process does not need it.
    from elbowroom.solvers.lagrangian import pair_bounds as by_knapsacks
    from elbowroom.solvers.linear import pair_bounds as by_prices

    if instance.is_plain:
        return by_knapsacks.pair_bounds(best.criteria, stop)
    return by_prices.pair_bounds(best.criteria, stop)


def _note_plans(instance: Instance, found: Integers, fitting: Batch) -> None:
    for plan, gain in zip(fitting.assignments, fitting.gain, strict=True):
        pairs = _pairs_of(instance, plan)
        found[pairs] = np.maximum(found[pairs], gain)


def _pairs_of(instance: Instance, plan: Assignments) -> tuple[Integers, Assignments]:
    """The jobs and the agents of a plan's pairs. A job is unassigned only if its first place is unfilled."""
    is_pair = plan < len(instance.agents)
    first_places = instance.places.starts[:-1]
    is_pair[first_places] = True
    return instance.places.job[is_pair], plan[is_pair]
