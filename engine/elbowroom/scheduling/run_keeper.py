"""What a run keeps while it is searched: its four heaps, their bounds, and FI2Pop's trials.

A plan that any step finds is offered to every heap. The one tie between the heaps' bounds is the *floor* of
`foi-slack`, the least objective that it admits, which follows the best plan. What was shown of that heap under one
floor says nothing under another. So when the floor moves, its bounds are forgotten, its solvers start again, and
its steps under way may bring plans but no bound.
"""

import math
from collections.abc import Mapping

import numpy as np

from elbowroom.model.plan import Batch
from elbowroom.query.heap_keys import HeapKey, heap_key_of
from elbowroom.query.heaps import (
    FOI_OBJECTIVE,
    FOI_SLACK,
    HEAP_NAMES,
    IOI_OBJECTIVE,
    IOI_VIOLATION,
    floor_follows_best_plan,
    key_at,
)
from elbowroom.query.ledger import Ledger
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank
from elbowroom.query.result import Result
from elbowroom.scheduling.dual_bounds import DualBounds
from elbowroom.scheduling.keeper import Merged, Standing, newcomers
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.parameters import Parameters
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.run_heaps import RunHeaps
from elbowroom.scheduling.steps import OpeningStep, Step, StepReport
from elbowroom.scheduling.tracks import Track, Turn
from elbowroom.scheduling.traits import Traits
from elbowroom.scheduling.trials import TRIALS_STAGE
from elbowroom.solvers.fi2pop.seeded import SeededFi2Pop
from elbowroom.solvers.fi2pop.trial import Trial, TrialReport
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task

_HEAPS_BY_URGENCY = (FOI_OBJECTIVE, IOI_VIOLATION, IOI_OBJECTIVE, FOI_SLACK)
# A plan's origin is the earliest stage that found it. The opening comes first, then the trials, and then each step.
_OPENING_STAGE = 0


class RunKeeper:
    """A `Keeper`. `now` is the run as it stands, after every merge."""

    def __init__(self, start: Result, parameters: Parameters) -> None:
        self._start = start
        self._instance = start.instance
        self._settings = start.settings
        self._parameters = parameters

        self.now = start
        self.heaps = RunHeaps(start, parameters.fi2pop)
        self.bounds = DualBounds(dict(start.ledger.ceilings), dict(start.ledger.own_ceilings))
        self.traits = Traits(Task.for_heap(FOI_OBJECTIVE, start.instance, start.heap_settings), parameters.highs)
        self.tracks = _tracks(start, parameters)

        self._stage = max(start.ledger.stage, TRIALS_STAGE) if self.tracks else _OPENING_STAGE
        self._value_step = start.instance.value_step
        self._displaced = start.heaps[FOI_SLACK][:0]  # The roomiest plans that `foi-slack` had under earlier floors
        self._outdated: set[Track] = set()  # Their steps under way began under an earlier floor

    # How the heaps stand

    @property
    def finished(self) -> bool:
        if not self.heaps.trials.finished:
            return False
        return not self.tracks or all(self.now.complete(name) for name in HEAP_NAMES)

    def standing(self, target: str) -> Standing:
        now = self.now
        heap = now.heaps[target]
        is_main = target == FOI_OBJECTIVE
        has_plan = now.best_gain is not None
        is_complete = now.complete(target)
        first_reaches_bound = len(heap) > 0 and key_at(target, heap, 0) >= now.dual_bound(target)
        return Standing(
            is_main=is_main,
            has_plan=has_plan,
            first_is_proven=is_complete or first_reaches_bound,
            is_complete=is_complete,
            # Where nothing fits, the answer is the least extra capacity.
            first_matters=is_main or (target == IOI_VIOLATION and not has_plan),
            certain_fraction=now.certain(target) / self._settings.heap_size,
            gap=self._gap() if is_main else math.inf,
            awaits_floor=target == FOI_SLACK and self._floor_may_move(),
            sets_floor=is_main and self._floor_may_move() and not self._instance.has_fixed_total_slack,
        )

    def _gap(self) -> float:
        best_gain = self.now.best_gain
        if best_gain is None:
            return math.inf
        gain_bound = self.now.dual_bound(FOI_OBJECTIVE)[0]
        return (gain_bound - best_gain) / self._value_step

    def _floor_may_move(self) -> bool:
        if not floor_follows_best_plan(self._instance, self._settings):
            return False
        nothing_to_find = self.now.dual_bound(FOI_OBJECTIVE) == NOTHING_MISSING
        return not (self.now.best_proven or nothing_to_find)

    # Equipping steps

    def next_trial(self) -> Trial | None:
        return self.heaps.trials.next_trial()

    def step_for(self, turn: Turn, in_opening: bool) -> Step:
        track = turn.track
        seconds = turn.step_seconds
        task = Task.for_heap(track.target, self._instance, self.now.heap_settings)
        if in_opening:
            return self._step_in_opening(track, task, seconds)

        self._stage += 1
        if track.role is Role.SEEDED:
            return self._seeded_step(task, seconds)
        if track.role is Role.HIGHS:
            return self._highs_step(track, task, seconds)
        if track.role is Role.HEURISTIC:
            return self._heuristic_step(track, task, seconds)
        return self._exact_step(track, task, seconds)

    def _solver_of(self, track: Track, task: Task) -> Solver:
        solver = track.solver or new_solver(track.role, task, self._parameters)
        assert solver is not None
        return solver

    def _step_in_opening(self, track: Track, task: Task, seconds: float) -> Step:
        """It starts from the plans that the run began with, whatever other steps have found meanwhile."""
        return OpeningStep(
            self._solver_of(track, task),
            task,
            self._start.heaps[track.target],
            seconds,
            stage=_OPENING_STAGE,
            hints=Hints(seed=(self._settings.seed,)),
            makes_way=track.target == FOI_OBJECTIVE and self.traits.highs_leads,
            opening=self._parameters.opening,
        )

    def _exact_step(self, track: Track, task: Task, seconds: float) -> Step:
        known = self.now.heaps[track.target]
        hints = Hints(seed=(self._settings.seed,))
        if track.solver is not None:
            return Step(track.solver, task, known, seconds, stage=self._stage, hints=hints)
        solver = self._solver_of(track, task)
        return OpeningStep(
            solver,
            task,
            known,
            seconds,
            stage=self._stage,
            hints=hints,
            reports_early=track.target == FOI_OBJECTIVE and solver.ranks_in_order,
            opening=self._parameters.opening,
        )

    def _heuristic_step(self, track: Track, task: Task, seconds: float) -> Step:
        """It also starts from the first plan of each other heap."""
        heaps = self.now.heaps
        starts = [heap[:1] for name, heap in heaps.items() if name != track.target]
        if track.target == FOI_SLACK:
            starts.append(self._displaced)
        hints = Hints(seed=(self._settings.seed, self._stage), starts=list(Batch.join(starts).assignments))
        return Step(self._solver_of(track, task), task, heaps[track.target], seconds, stage=self._stage, hints=hints)

    def _highs_step(self, track: Track, task: Task, seconds: float) -> Step:
        solver = self._solver_of(track, task)
        first = self.now.heaps[track.target][:1]
        return Step(solver, task.keeping(1), first, work_seconds=math.inf, clock_seconds=seconds, stage=self._stage)

    def _seeded_step(self, task: Task, seconds: float) -> Step:
        """Its plans for all four heaps come back as by-products, so its own pool need hold only one."""
        heaps = self.now.heaps
        size = self._settings.heap_size
        cutoffs = {name: key_at(name, heap, -1) for name, heap in heaps.items() if len(heap) == size}
        solver = SeededFi2Pop(self._settings, self.now.heap_settings, cutoffs, self._stage)
        founders = Batch.join([heap[: self._parameters.fi2pop.founders] for heap in heaps.values()])
        hints = Hints(starts=list(founders.assignments))
        return Step(solver, task.keeping(1), founders[:1], seconds, stage=self._stage, hints=hints)

    # Merging reports

    def merge_trial(self, report: TrialReport) -> Merged:
        before = self.now
        self.heaps.add_trial(report)
        self._follow_heaps(before)
        return Merged(plans_gained=_plans_gained(before.heaps, self.now.heaps), improved_target=False)

    def merge_step(self, track: Track, report: StepReport) -> Merged:
        before = self.now
        self.heaps.add(report.found)
        self._follow_heaps(before)

        if track not in self._outdated:
            self._take_solver_and_bound(track, report)
            self._publish()
        elif not track.under_way:
            self._outdated.remove(track)

        improved = _quality(self.now, track.target) > _quality(before, track.target)
        return Merged(plans_gained=_plans_gained(before.heaps, self.now.heaps), improved_target=improved)

    def _follow_heaps(self, before: Result) -> None:
        if self.heaps.heap_settings.floor != before.heap_settings.floor:
            self._restart_slack(before.heaps[FOI_SLACK])
        self._publish()

    def _restart_slack(self, old_heap: Batch) -> None:
        """The floor has moved. The roomiest plans under the old one are a good start under the new."""
        self.bounds.forget(FOI_SLACK)
        for track in self.tracks:
            if track.target != FOI_SLACK:
                continue
            track.dual_bound = NOTHING_KNOWN
            if track.solver is not None:
                track.solver = track.solver.carried_over()
            if track.under_way:
                self._outdated.add(track)

        count = self._parameters.displaced_starts
        candidates = Batch.join([old_heap[:count], self._displaced])
        roomiest_first = np.argsort(-candidates.total_slack, kind="stable")
        self._displaced = candidates[roomiest_first[:count]]

    def _take_solver_and_bound(self, track: Track, report: StepReport) -> None:
        track.solver = report.solver
        track.dual_bound = report.dual_bound

        # A missing plan may lie in any part of a divided search, so only the highest of their bounds holds.
        parts = [part for part in self.tracks if part.role is track.role and part.target == track.target]
        dual_bound = heap_key_of(self.now.instance, max(part.dual_bound for part in parts))
        self.bounds.tighten(track.target, dual_bound, report.solver.prover)

        # If no plan fits, none is missing from `foi-slack` either.
        for bounds in (self.bounds.best, self.bounds.own):
            if bounds.get(FOI_OBJECTIVE) == NOTHING_MISSING and self.now.best_gain is None:
                bounds[FOI_SLACK] = NOTHING_MISSING

    def _publish(self) -> None:
        """Brings `now` up to date, with no bound that a known plan refutes."""
        self._hold_plans_against_highs()
        if self.tracks and self._instance.has_fixed_total_slack:
            for bounds in (self.bounds.best, self.bounds.own):
                bounds[FOI_SLACK] = self.heaps.slack_bound(bounds.get(FOI_OBJECTIVE, NOTHING_KNOWN))

        trials = self.heaps.trials
        ledger = Ledger(
            evaluations=self.heaps.evaluations,
            trials=trials.ledger,
            coverage=trials.coverage(),
            ceilings=_heap_keys(self.bounds.best),
            own_ceilings=_heap_keys(self.bounds.own),
            stage=self._stage,
        )
        self.now = Result(self._instance, self._settings, self.heaps.heaps, ledger, dict(trials.kept))

    def _hold_plans_against_highs(self) -> None:
        for name, heap in self.heaps.heaps.items():
            if len(heap):
                self.bounds.check(name, key_at(name, heap, 0))
        in_use = self._start.in_use
        if self.heaps.heap_settings.admits(FOI_OBJECTIVE, in_use).any():
            self.bounds.check(FOI_OBJECTIVE, key_at(FOI_OBJECTIVE, in_use, 0))


def _tracks(start: Result, parameters: Parameters) -> list[Track]:
    method = start.settings.method
    if method == "fi2pop":
        return []
    tasks = {name: Task.for_heap(name, start.instance, start.heap_settings) for name in _HEAPS_BY_URGENCY}
    if start.instance.has_fixed_total_slack:  # That heap is then the top of `foi-objective`.
        del tasks[FOI_SLACK]

    tracks = []
    for role in parameters.roles:
        for name, task in tasks.items():
            # The track's own solver is made at its first step, under the floor of that moment.
            solver = new_solver(role, task, parameters)
            if solver is not None:
                tracks.append(Track(role, name, is_specialist=solver.ranks_in_order))
    if method == "both":
        tracks.append(Track(Role.SEEDED, FOI_OBJECTIVE))
    return tracks


def _heap_keys(bounds: dict[str, Rank]) -> dict[str, HeapKey]:
    """A run's bounds are packed as they come in, so each is a pair."""
    return {heap: (first, second) for heap, (first, second) in bounds.items()}


def _quality(result: Result, name: str) -> tuple[int, list[HeapKey]]:
    """A heap's size, and its first, middle and last rank. It does not rise when a plan only replaces its equal."""
    heap = result.heaps[name]
    if not len(heap):
        return 0, []
    return len(heap), [key_at(name, heap, row) for row in (0, len(heap) // 2, -1)]


def _plans_gained(before: Mapping[str, Batch], after: Mapping[str, Batch]) -> int:
    """A plan that has entered several heaps counts once."""
    entered = [newcomers(before[name], after[name]) for name in HEAP_NAMES]
    return len(set(np.concatenate(entered).tolist()))
