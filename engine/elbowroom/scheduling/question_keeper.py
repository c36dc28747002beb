"""What a question keeps while it is searched: one list of its best matches, and the bounds on all others."""

import math

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.orders.goals import Objective
from elbowroom.query.ranks import NOTHING_MISSING, Rank, best_distinct
from elbowroom.scheduling.dual_bounds import DualBounds
from elbowroom.scheduling.keeper import Merged, Standing, newcomers
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.parameters import Parameters
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.steps import Step, StepReport
from elbowroom.scheduling.tracks import Track, Turn
from elbowroom.scheduling.traits import Traits
from elbowroom.solvers.fi2pop.trial import TrialReport
from elbowroom.solvers.knapsack_form import SCORE
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.task import Task

QUESTION = "question"  # The name of its one target
_SEED = 0  # The same question gets the same answer.


class QuestionKeeper:
    """A `Keeper`. Its arguments are those of `question.search`."""

    def __init__(
        self,
        task: Task,
        known: Batch,
        given: tuple[Rank, Rank],
        parameters: Parameters,
        *,
        any_plan: bool = False,
        trusts_highs: bool = True,
    ) -> None:
        self._task = task
        self._any_plan = any_plan
        self._starts = _starts(task.criteria, known)
        self.traits = Traits(task, parameters.highs)
        self.tracks = _tracks(task, parameters)

        given_best, given_own = given
        own = _tightened(given_own, task)
        best = _tightened(given_best, task) if trusts_highs else own
        self.bounds = DualBounds({QUESTION: best}, {QUESTION: own}, trusts_highs)
        self._keep_best_of(known[task.admits(known)])
        self._check_bound()

    @property
    def dual_bounds(self) -> tuple[Rank, Rank]:
        """Ranks that no match outside `plans` is ahead of: with HiGHS's word, and without it.

        Matches that were found and did not make the list rank no higher than its cutoff.
        """
        return max(self._cutoff, self.bounds.of(QUESTION)), max(self._cutoff, self.bounds.own_of(QUESTION))

    @property
    def finished(self) -> bool:
        if self._any_plan and len(self.plans):
            return True
        return self._is_complete or any(track.is_finished for track in self.tracks)

    def standing(self, target: str) -> Standing:
        return Standing(
            is_main=True,
            has_plan=len(self.plans) > 0,
            first_is_proven=self._first_rank >= self.bounds.of(QUESTION),
            is_complete=self._is_complete,
            first_key_is_proven=len(self.plans) > 0 and self._first_rank[0] >= self.bounds.of(QUESTION)[0],
        )

    def step_for(self, turn: Turn, in_opening: bool) -> Step:
        track = turn.track
        assert track.solver is not None
        if track.role is Role.HIGHS:
            return Step(track.solver, self._task, self.plans, work_seconds=math.inf, clock_seconds=turn.step_seconds)
        hints = Hints(seed=(_SEED, track.steps), starts=self._starts)
        return Step(track.solver, self._task, self.plans, work_seconds=turn.step_seconds, hints=hints)

    def merge_step(self, track: Track, report: StepReport) -> Merged:
        track.solver = report.solver
        track.dual_bound = report.dual_bound
        before = self.plans
        self._keep_best_of(Batch.join([before, report.found]))
        self.bounds.tighten(QUESTION, report.dual_bound, report.solver.prover)
        self._check_bound()
        gained = len(newcomers(before, self.plans))
        return Merged(plans_gained=gained, improved_target=gained > 0)

    def next_trial(self) -> None:
        return None

    def merge_trial(self, report: TrialReport) -> Merged:
        raise NotImplementedError("A question has no trials.")

    @property
    def _is_complete(self) -> bool:
        return self._cutoff >= self.bounds.of(QUESTION)

    def _keep_best_of(self, matches: Batch) -> None:
        size = self._task.size
        self.plans = best_distinct(matches, self._task.criteria.ranks(matches), size, add_trials=False)
        self._first_rank = self._rank_of(0) if len(self.plans) else NOTHING_MISSING
        self._cutoff = self._rank_of(-1) if len(self.plans) == size else NOTHING_MISSING

    def _rank_of(self, row: int) -> Rank:
        return self._task.criteria.rank_of(self.plans, row)

    def _check_bound(self) -> None:
        if len(self.plans):
            self.bounds.check(QUESTION, self._first_rank)


def _tracks(task: Task, parameters: Parameters) -> list[Track]:
    tracks = []
    for role in parameters.roles:
        solver = new_solver(role, task, parameters)
        if solver is not None:
            tracks.append(Track(role, QUESTION, solver))
    return tracks


def _tightened(given: Rank, task: Task) -> Rank:
    """A bound below the lowest objective that a match can have shows that there is no match.

    A bound on the order's first keys says nothing of the later ones, though a shorter tuple would compare as lower.
    """
    if abs(given[0]) < UNLIMITED:
        given += (UNLIMITED,) * (len(task.order) - len(given))
    lowest = -UNLIMITED
    if task.order.consists_of(Objective) and task.is_plain:
        lowest = max(task.criteria.least_gain, task.knapsacks.lowest[SCORE] + task.knapsacks.origin[0])
    return NOTHING_MISSING if given[0] < lowest else given


def _starts(criteria: Criteria, known: Batch) -> list[Assignments]:
    """Good plans to repair: the one that changes are counted from, the closest to fitting, and the most valuable."""
    if not len(known):
        return []
    closest = known[known.violation <= known.violation.min()]
    starts = [closest.assignments[closest.gain.argmax()], known.assignments[known.gain.argmax()]]
    if criteria.reference is None:
        return starts
    return [criteria.reference, *starts]
