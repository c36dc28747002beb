"""The policy behind every answer: exact search and heuristics in turns that double, and HiGHS where they stall."""

import itertools
import math
from collections.abc import Iterator

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import Key, best_distinct
from elbowroom.query.result import NOTHING_MISSING
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.run_shares import highs_leads
from elbowroom.scheduling.scheduler import Scheduler
from elbowroom.scheduling.steps import Step, StepReport
from elbowroom.scheduling.tracks import DualBounds, Role, Track
from elbowroom.scheduling.workers import ThisThread
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import SCORE, Task

_TARGET = "query"
# Most questions end in the first round, which is short so that the heuristics soon get to help the others.
_FIRST_ROUND_SECONDS, _MAX_ROUND_SECONDS = 0.15, 1.5
# Past this many pairs a proof is unlikely, so after the first round it gets this share of one.
_MANY_PAIRS, _EXACT_SHARE_WITH_MANY_PAIRS = 3000, 0.25
# Once the first plan is proven, the others get this much longer.
_SECONDS_FOR_THE_REST = 4.0
# The heuristics' share of a round from then on, and beside the general search, which is its own best heuristic.
_HEURISTIC_SHARE = 0.3
# HiGHS gets a brief step early on, since it settles some problems at once, and a long one after this.
_HIGHS_BRIEF_SECONDS, _HIGHS_LATE_ROUND = 1.2, 3
# The general search works from the same linear programs and is mostly faster, so there HiGHS comes later.
_HIGHS_LATE_GENERAL_ROUND = 6
# Its share of the time that is left: where it is the better solver, where there is a plan, and where there is none.
_HIGHS_LEADING_SHARE, _HIGHS_SHARE, _HIGHS_SHARE_WITHOUT_PLANS = 0.7, 0.3, 0.4
# HiGHS cannot be stopped while it prepares a model, which takes about a second for this many pairs.
_HIGHS_PAIRS_PER_SECOND = 15_000


def search(
    criteria: Criteria,
    size: int,
    known: Batch,
    stop: Stop,
    given: tuple[Key, Key],
    *,
    any_plan: bool = False,
    trusts_highs: bool = True,
) -> tuple[Batch, tuple[Key, Key]]:
    """The best plans, and keys that no other match ranks ahead of: with HiGHS's word, and without it.

    `given` are such keys from before. `known` is evaluated on the criteria's instance.
    """
    policy = QueryPolicy(Task(criteria, size), known, given, stop, any_plan, trusts_highs)
    Scheduler(policy, ThisThread()).run(stop)
    return policy.plans, (
        max(policy.cutoff, policy.bounds.best[_TARGET]),
        max(policy.cutoff, policy.bounds.own[_TARGET]),
    )


class QueryPolicy:
    def __init__(
        self, task: Task, known: Batch, given: tuple[Key, Key], stop: Stop, any_plan: bool, trusts_highs: bool = True
    ) -> None:
        self._task, self._stop, self._any_plan = task, stop, any_plan
        self._starts = _starts(task.criteria, known)
        roles: tuple[Role, ...] = ("exact", "rival", "heuristic", "highs")
        self._tracks = {role: Track(role, _TARGET, new_solver(role, task)) for role in roles}
        least = -UNLIMITED
        if task.criteria.order == "objective" and task.is_plain:
            least = max(task.criteria.least_gain, task.lowest[SCORE] + task.origin[0])
        best, own = (NOTHING_MISSING if bound[0] < least else bound for bound in given)
        self.bounds = DualBounds({_TARGET: best if trusts_highs else own}, {_TARGET: own}, trusts_highs)
        self.plans = self._best_of(known[task.admits(known)])
        self._check_bound()
        self._steps = self._rounds()

    @property
    def cutoff(self) -> Key:
        return self._key(-1) if len(self.plans) == self._task.size else NOTHING_MISSING

    @property
    def finished(self) -> bool:
        exhausted = any(track.solver and track.solver.finished for track in self._tracks.values())
        if exhausted or (self._any_plan and len(self.plans)):
            return True
        return self.cutoff >= self.bounds.best[_TARGET]

    def next_step(self, seconds_left: float) -> tuple[Track, Step] | None:
        begun = any(track.steps for track in self._tracks.values())
        # With no time at all, the first step still gives the bound that needs no search.
        return None if self.finished or (begun and self._stop()) else next(self._steps, None)

    def take(self, track: Track, report: StepReport) -> None:
        track.solver, track.dual_bound = report.solver, report.dual_bound
        self.plans = self._best_of(Batch.join([self.plans, report.found]))
        self.bounds.tighten(_TARGET, report.dual_bound, report.solver.prover)
        self._check_bound()

    def _check_bound(self) -> None:
        if len(self.plans):
            self.bounds.check(_TARGET, self._key(0))

    def _rounds(self) -> Iterator[tuple[Track, Step]]:
        pairs, seconds = int(self._task.criteria.allowed.sum()), _FIRST_ROUND_SECONDS
        is_plain = self._task.is_plain
        for number in itertools.count() if self._tracks["exact"].solver else range(_HIGHS_LATE_GENERAL_ROUND + 1):
            exact_share = _EXACT_SHARE_WITH_MANY_PAIRS if is_plain and number and pairs > _MANY_PAIRS else 1
            yield from self._step("exact", number, seconds * exact_share)
            if number == 0 or self._tracks["rival"].dual_bound <= self._tracks["exact"].dual_bound:
                yield from self._step("rival", number, seconds * exact_share)
            heuristic_share = _HEURISTIC_SHARE if self._first_is_proven or not is_plain else 1
            yield from self._step("heuristic", number, seconds * heuristic_share)
            if self._first_is_proven:
                self._stop = self._stop.within(_SECONDS_FOR_THE_REST)
            elif pairs < (allowance := self._highs_seconds(number)) * _HIGHS_PAIRS_PER_SECOND:
                yield from self._step("highs", number, math.inf, allowance)
            seconds = min(2 * seconds, _MAX_ROUND_SECONDS)

    def _highs_seconds(self, number: int) -> float:
        left, task = self._stop.remaining, self._task
        if number == 0 and task.is_plain and task.instance.is_mostly_ties:
            return left * _HIGHS_LEADING_SHARE
        share = _HIGHS_SHARE if len(self.plans) else _HIGHS_SHARE_WITHOUT_PLANS
        # With a plan in hand on textbook numbers, our own second round mostly ends long before HiGHS would.
        comes_first = task.is_plain and (not len(self.plans) or highs_leads(task.instance))
        if not self._tracks["highs"].steps and number == (0 if comes_first else 1):
            return min(_HIGHS_BRIEF_SECONDS, left * share)
        late_round = _HIGHS_LATE_ROUND if task.is_plain else _HIGHS_LATE_GENERAL_ROUND
        return left * share if number == late_round or (number == 2 and not len(self.plans)) else 0

    def _step(self, role: Role, number: int, work: float, clock: float = math.inf) -> Iterator[tuple[Track, Step]]:
        """One step, or none where no solver supports the task in this role."""
        track, clock = self._tracks[role], min(clock, self._stop.remaining)
        if track.solver:
            yield track, Step(track.solver, self._task, self.plans, work, clock, hints=Hints((0, number), self._starts))

    @property
    def _first_is_proven(self) -> bool:
        return len(self.plans) > 0 and self._key(0) >= self.bounds.best[_TARGET]

    def _key(self, row: int) -> Key:
        first, second = self._task.criteria.keys(self.plans[[row]])
        return int(first[0]), int(second[0])

    def _best_of(self, matches: Batch) -> Batch:
        return best_distinct(matches, *self._task.criteria.keys(matches), self._task.size, add_trials=False)


def _starts(criteria: Criteria, known: Batch) -> list[Assignments]:
    """Good plans to repair: the closest to fitting, the most valuable, and the one that changes are counted from."""
    if not len(known):
        return []
    closest = known[known.violation <= known.violation.min()]
    starts = [closest.assignments[closest.gain.argmax()], known.assignments[known.gain.argmax()]]
    return starts if criteria.reference is None else [criteria.reference, *starts]
