"""The jobs map: for each pair of a job and an agent, the best plan that fits and uses the pair.

A search for every pair would take too long. So the study keeps two gains for each, and closes the gap between them:

- `found` is the gain of the best known plan with the pair. Every plan that turns up raises it for all of its own pairs.
- `limit` is a gain that no plan with the pair can pass.

The run gives the first limits. A plan that fits is either stored, and then counts in `found`, or it is missing from
`foi-objective`, and then it passes neither that heap's dual bound nor, if the heap is full, its last entry. The
relaxation's bound for each pair lowers them, and so does the best plan's gain once that is proven. Only the pairs that
still have a gap get a search, with the pair forced. If it ends in a proof, the gap is closed.

The study goes through those pairs twice. The first pass is for the *closest calls*, which need only each job's
*runner-up*: its best pair after those of the best plan. So it only asks whether a pair can beat the runner-up that is
known, and most cannot even by their limit. The second pass closes the other gaps.

`cost_map.py` says what follows from the two tables.
"""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, PatientAsk, Study
from elbowroom.analysis.sensitivity.swaps import swaps_that_fit
from elbowroom.analysis.session import QuerySession
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Integers
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.merit import counts_places
from elbowroom.query.result import Result
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom.solvers.kernels.modes import is_interpreting
from elbowroom.solvers.stop import Stop

if TYPE_CHECKING:
    from elbowroom.analysis.sensitivity.pair_program import PairProgram

# Below every plan's gain. In `found` it means that no plan is known, and in `limit` that there is none.
NO_PLAN = -UNLIMITED

_MAX_SEARCHES = 5000
_MAX_SWAPS = 150  # For each plan
_SECONDS_FOR_THE_PROGRAM = 0.5  # On one pair
# Where proofs are to be expected, one long search is quicker than a short one that fails. That holds until the study
# has had so many seconds: few in the first pass, for which a page waits.
_PATIENCE_FOR_A_PROOF = 6
_PATIENT_SECONDS_IN_THE_FIRST_PASS = 6
_PATIENT_SECONDS = 20


class Pair(NamedTuple):
    job: int  # From 0
    agent: int  # From 0. The number after the last agent stands for leaving the job unassigned.


class PairCostStudy(Study[Pair]):
    # Both are (jobs, agents + 1), indexed as a `Pair` is.
    found: list[list[int]]
    limit: list[list[int]]
    passed: int = 0  # So many items of `todo` have had the first pass, which takes none off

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
        limit = np.minimum(self.limit, self._bounds_by_relaxation(instance, best, stop))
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

    @property
    def has_closest_calls(self) -> bool:
        """It will not change them any more, though the rest of the map may still be filling in."""
        return self.done or (self.begun and self.passed >= len(self.todo))

    def work_through(self, session: QuerySession, ask: PatientAsk) -> Iterator[None]:
        instance = session.instance
        program = None if instance.is_plain or not self.todo else self._program(instance)

        def patient_until(seconds: float) -> Ask:
            is_patient = self.expects_proofs(instance) and self.seconds < seconds
            return partial(ask, patience=_PATIENCE_FOR_A_PROOF if is_patient else 1)

        while self.passed < len(self.todo):
            pair = self.todo[self.passed]
            self.passed += 1
            floor = self._runner_up(instance, pair.job)
            self._narrow(pair, floor, session, program, patient_until(_PATIENT_SECONDS_IN_THE_FIRST_PASS))
            yield
        while self.todo:
            self._narrow(self.todo.pop(0), NO_PLAN, session, program, patient_until(_PATIENT_SECONDS))
            yield

    def _runner_up(self, instance: Instance, job: int) -> int:
        """The job has a known plan with this gain, or more, in which it has other agents than in any one best plan."""
        highest_first = sorted(self.found[job], reverse=True)
        own_pairs = int(instance.places.most[job])
        return highest_first[own_pairs] if own_pairs < len(highest_first) else NO_PLAN

    def _narrow(self, pair: Pair, floor: int, session: QuerySession, program: "PairProgram | None", ask: Ask) -> None:
        """Closes the pair's gap, or else shows that no plan with the pair is above `floor`, as far as time allows."""
        job, agent = pair
        instance = session.instance

        def to_beat() -> int:
            return max(floor, self.found[job][agent])

        if program is not None and self.limit[job][agent] > to_beat():
            stop = session.stop.within(_SECONDS_FOR_THE_PROGRAM)
            plan, bound = program.search(job, agent, to_beat(), self.limit[job][agent], stop)
            if plan is not None:
                session.note(plan)
                self._note_plan(instance, plan)
                self._note_swaps(instance, plan, pair)
            self._lower_limit(pair, bound)
        if self.limit[job][agent] > to_beat():
            self._search_fully(pair, floor, instance, ask)

    def _search_fully(self, pair: Pair, floor: int, instance: Instance, ask: Ask) -> None:
        if counts_places(instance):  # A gain is then no objective, and no term could ask for it.
            floor = NO_PLAN
        parameters = {"budget": 0, f"force.{pair.job + 1}": agent_in_query(instance, pair.agent)}
        above_the_floor = {} if floor == NO_PLAN else {"better_than": instance.objective(floor)}
        forced = ask(parameters | above_the_floor)
        if forced.first:
            self._note_plan(instance, forced.batch)
            self._note_swaps(instance, forced.batch, pair)
        if forced.sure:
            self._lower_limit(pair, floor)

    def _lower_limit(self, pair: Pair, bound: int) -> None:
        """No plan with the pair is better than both this bound and the best one that is known."""
        job, agent = pair
        self.limit[job][agent] = min(self.limit[job][agent], max(bound, self.found[job][agent]))

    def _program(self, instance: Instance) -> "PairProgram | None":
        # The solvers are slow to import, and many commands need none.
        from elbowroom.analysis.sensitivity.pair_program import PairProgram

        if self.best is None or (counts_places(instance) and not self.best_is_proven):
            return None
        return PairProgram(instance, self.best)

    def _bounds_by_relaxation(self, instance: Instance, best: QueryResult, stop: Stop) -> Integers | int:
        """(jobs, agents + 1): a bound on the gain of the plans that use each pair."""
        from elbowroom.solvers.lagrangian import pair_bounds as by_knapsacks

        if instance.is_plain and not is_interpreting():
            return by_knapsacks.pair_bounds(best.criteria, stop)
        program = self._program(instance)
        return UNLIMITED if program is None else program.bounds(stop)

    def _note_plan(self, instance: Instance, plan: Batch) -> None:
        gain = int(plan.gain[0])
        jobs, agents = _pairs_of(instance, plan.assignments[0])
        for job, agent in zip(jobs.tolist(), agents.tolist(), strict=True):
            self.found[job][agent] = max(self.found[job][agent], gain)
        if self.best is None or gain > self.best:
            self.best = gain

    def _note_swaps(self, instance: Instance, plan: Batch, pair: Pair) -> None:
        """The plan has this pair. Other jobs that still lack their best plan with that agent try the job's place."""
        job, agent = pair
        has_one_place = instance.places.most == 1
        has_gap = [found[agent] < limit[agent] for found, limit in zip(self.found, self.limit, strict=True)]
        others = np.flatnonzero(has_one_place & has_gap)[:_MAX_SWAPS]
        if not (has_one_place[job] and len(others)):
            return
        others, swapped = swaps_that_fit(instance, plan.assignments[0], job, others)
        for row, (other, gain) in enumerate(zip(others.tolist(), swapped.gain.tolist(), strict=True)):
            if gain > self.found[other][agent]:
                self._note_plan(instance, swapped[[row]])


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
