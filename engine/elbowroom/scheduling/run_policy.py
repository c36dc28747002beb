"""The policy behind a run: FI2Pop's trials, and a track for each solver on each heap.

Each heap first gets one exact step that sees nothing of the others, so that problems which end there get the same
heaps on any number of workers. If one does not end, all tracks share their plans, and take steps by weight.
"""

import math
from typing import Any

import numpy as np

from elbowroom.model.plan import Batch
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, IOI_OBJECTIVE, IOI_VIOLATION, key_at
from elbowroom.query.result import NOTHING_KNOWN, NOTHING_MISSING, Ledger, Result
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.run_heaps import RunHeaps
from elbowroom.scheduling.run_shares import Shares, first_is_settled, highs_leads, step_seconds
from elbowroom.scheduling.scheduler import Unit
from elbowroom.scheduling.steps import OpeningStep, Step, StepReport
from elbowroom.scheduling.tracks import DualBounds, Role, Track, least_served
from elbowroom.solvers.fi2pop.seeded import SeededFi2Pop
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.task import Task

# Larger problems never end in the opening. It takes this long for each heap, or this share of a short run.
_MAX_OPENING_PAIRS, _OPENING_SECONDS, _OPENING_SHARE = 2500, 2.0, 0.2
# HiGHS waits for the opening, so where it leads only this share of those sizes have one.
_WHERE_HIGHS_LEADS = 0.3
# While solvers have work, trials get this share of the time, one at a time, after the solvers' head start.
_TRIALS_SHARE, _TRIALS_DELAY_SECONDS = 0.2, 2.5
# Seeded FI2Pop starts from this many plans of each heap.
_FOUNDERS = 100
# When the floor of `foi-slack` rises, its heuristics start from this many of the plans that it displaced.
_DISPLACED = 3
_SPECIALIST_STEPS = 4
_HEAPS_BY_URGENCY = (FOI_OBJECTIVE, IOI_VIOLATION, IOI_OBJECTIVE, FOI_SLACK)


class RunPolicy:
    def __init__(self, start: Result, workers: int) -> None:
        self._start, self._settings, self._workers = start, start.settings, workers
        self.now, self.heaps = start, RunHeaps(start)
        self._bounds = DualBounds(dict(start.ledger.ceilings), dict(start.ledger.own_ceilings))
        self._trials_track, self._tracks = Track("trials", ""), _solver_tracks(start)
        self._stage = max(start.ledger.stage, 1) if self._tracks else 0
        self._value_step, self._highs_leads = start.instance.value_step, highs_leads(start.instance)
        self._opening = start.instance.allowed.size <= _MAX_OPENING_PAIRS * (
            _WHERE_HIGHS_LEADS if self._highs_leads else 1
        )
        # Where one solver is sure to be the fastest, the others wait for its first steps.
        self._specialists = {track.target for track in self._tracks if _ranks_in_order(track, start)}
        self._displaced = start.heaps[FOI_SLACK][:0]
        self._outdated: set[Track] = set()  # Their steps under way began under an earlier floor

    @property
    def finished(self) -> bool:
        exact = [track for track in self._tracks if track.role == "exact"]
        opened = not self._opening or all(track.steps and not track.busy for track in exact)
        listed = not self._tracks or (opened and all(map(self.now.complete, HEAP_NAMES)))
        return listed and self.heaps.trials.finished

    def next_step(self, seconds_left: float) -> tuple[Track, Unit] | None:
        trials, elapsed = self.heaps.trials, self._settings.time_limit - seconds_left
        trial_is_due = not self._trials_track.busy and trials.seconds < _TRIALS_SHARE * (
            elapsed - _TRIALS_DELAY_SECONDS
        )
        weights = self._weights(seconds_left)
        if (trial_is_due or not weights) and (trial := trials.next_trial()):
            return self._trials_track, trial
        if not weights:
            return None
        track = least_served(weights)
        return track, self._step(track)

    def take(self, track: Track, report: Any) -> None:
        before = self.now
        if track.role == "trials":
            self.heaps.add_trial(report)
        else:
            self.heaps.add(report.found)
        if self.heaps.heap_settings.floor != before.heap_settings.floor:
            self._restart_slack(before.heaps[FOI_SLACK])
        self._publish()
        if track.role != "trials":
            improved = _standing(self.now, track.target) > _standing(before, track.target)
            track.idle_steps = 0 if improved else track.idle_steps + 1
            self._take_state(track, report)
            self._publish()
        for each in self._tracks:
            if each.role == "highs" and first_is_settled(self.now, each.target):
                each.end_step()

    def _weights(self, seconds_left: float) -> dict[Track, float]:
        reported = any(track.role == "heuristic" and track.steps > track.busy for track in self._tracks)
        shares = Shares(self.now, seconds_left, self._value_step, reported, self._highs_leads)
        if self._opening:
            unopened = (track for track in self._tracks if track.role == "exact" and not track.steps)
            return {track: 1 for track in unopened if shares.is_ready(track)}
        tracks = (track for track in self._tracks if track.role == "exact" or track.target not in self._specialists)
        return {track: weight for track in tracks if (weight := shares.weight(track))}

    def _step(self, track: Track) -> Step:
        now, settings = self.now, self._settings
        task = Task.for_heap(track.target, now.instance, now.heap_settings)
        if self._opening:
            seconds, stage = min(_OPENING_SECONDS, settings.time_limit * _OPENING_SHARE), 0
            known = self._start.heaps[track.target]
        else:
            self._stage += 1
            stage, known = self._stage, now.heaps[track.target]
            seconds = step_seconds(track, settings.time_limit, has_a_worker=self._highs_leads and self._workers > 1)
        track.spent += seconds
        if track.role == "seeded":
            return self._seeded_step(task, seconds)
        solver = track.solver or new_solver(track.role, task)
        assert solver is not None
        if track.role == "highs":
            return Step(solver, task.keeping(1), known[:1], math.inf, seconds, stage)
        if track.role == "exact" and track.solver:
            return Step(solver, task, known, seconds, stage=stage, hints=Hints((settings.seed,)))
        if track.role == "exact":
            makes_way = self._opening and self._highs_leads and track.target == FOI_OBJECTIVE
            reports_early = not self._opening and solver.ranks_in_order and track.target == FOI_OBJECTIVE
            hints = Hints((settings.seed,))
            return OpeningStep(solver, task, known, seconds, math.inf, stage, hints, makes_way, reports_early)
        leaders = [heap[:1] for name, heap in now.heaps.items() if name != track.target]
        starts = Batch.join([*leaders, self._displaced] if track.target == FOI_SLACK else leaders).assignments
        return Step(solver, task, known, seconds, stage=stage, hints=Hints((settings.seed, stage), list(starts)))

    def _seeded_step(self, task: Task, seconds: float) -> Step:
        now, size = self.now, self._settings.heap_size
        cutoffs = {name: key_at(name, heap, -1) for name, heap in now.heaps.items() if len(heap) == size}
        solver = SeededFi2Pop(self._settings, now.heap_settings, cutoffs, self._stage)
        founders = Batch.join([heap[:_FOUNDERS] for heap in now.heaps.values()])
        hints = Hints(starts=list(founders.assignments))
        return Step(solver, task.keeping(1), founders[:1], seconds, stage=self._stage, hints=hints)

    def _take_state(self, track: Track, report: StepReport) -> None:
        if track.role == "exact" and not report.solver.finished:
            self._opening = False
        if track.role == "exact" and (not report.solver.ranks_in_order or track.steps > _SPECIALIST_STEPS):
            self._specialists.discard(track.target)
        if track in self._outdated:
            if not track.busy:
                self._outdated.remove(track)
            return
        track.solver, track.dual_bound = report.solver, report.dual_bound
        parts = [each for each in self._tracks if (each.role, each.target) == (track.role, track.target)]
        self._bounds.tighten(track.target, max(part.dual_bound for part in parts), report.solver.prover)
        for bounds in (self._bounds.best, self._bounds.own):
            if bounds.get(FOI_OBJECTIVE) == NOTHING_MISSING and self.now.best_gain is None:
                bounds[FOI_SLACK] = NOTHING_MISSING
        unfinished = sum(not (part.solver and part.solver.finished) for part in parts)
        if track.target == FOI_OBJECTIVE and unfinished < self._workers and (half := report.solver.divide()):
            self._tracks.append(Track(track.role, track.target, half, track.dual_bound, track.steps, spent=track.spent))

    def _restart_slack(self, heap: Batch) -> None:
        """What was shown of `foi-slack` under one floor says nothing under another. Its leaders are a good start."""
        self._bounds.forget(FOI_SLACK)
        leaders = Batch.join([heap[:_DISPLACED], self._displaced])
        self._displaced = leaders[np.argsort(-leaders.total_slack, kind="stable")[:_DISPLACED]]
        for track in self._tracks:
            if track.target == FOI_SLACK:
                track.solver, track.dual_bound = track.solver and track.solver.carried_over(), NOTHING_KNOWN
                if track.busy:
                    self._outdated.add(track)

    def _check_bounds(self) -> None:
        in_use = self._start.in_use
        fitting_in_use = in_use[self.heaps.heap_settings.admits(FOI_OBJECTIVE, in_use)]
        for name, plans in [*self.heaps.heaps.items(), (FOI_OBJECTIVE, fitting_in_use)]:
            if len(plans):
                self._bounds.check(name, key_at(name, plans, 0))

    def _publish(self) -> None:
        trials = self.heaps.trials
        self._check_bounds()
        if self._tracks and self._start.instance.has_fixed_total_slack:
            for bounds in (self._bounds.best, self._bounds.own):
                bounds[FOI_SLACK] = self.heaps.slack_bound(bounds.get(FOI_OBJECTIVE, NOTHING_KNOWN))
        ledger = Ledger(
            evaluations=self.heaps.evaluations,
            trials=trials.ledger,
            coverage=trials.coverage(),
            ceilings=dict(self._bounds.best),
            own_ceilings=dict(self._bounds.own),
            stage=self._stage,
        )
        self.now = Result(self._start.instance, self._settings, self.heaps.heaps, ledger, dict(trials.kept))


def _solver_tracks(start: Result) -> list[Track]:
    """In the order in which equal claims are served."""
    if start.settings.method == "fi2pop":
        return []
    roles: tuple[Role, ...] = ("heuristic", "exact", "highs")
    heaps = [heap for heap in _HEAPS_BY_URGENCY if heap != FOI_SLACK or not start.instance.has_fixed_total_slack]
    tasks = {heap: Task.for_heap(heap, start.instance, start.heap_settings) for heap in heaps}
    tracks = [Track(role, heap) for role in roles for heap, task in tasks.items() if new_solver(role, task)]
    return [*tracks, Track("seeded", FOI_OBJECTIVE)] if start.settings.method == "both" else tracks


def _ranks_in_order(track: Track, start: Result) -> bool:
    if track.role != "exact":
        return False
    solver = new_solver("exact", Task.for_heap(track.target, start.instance, start.heap_settings))
    return solver is not None and solver.ranks_in_order


def _standing(result: Result, name: str) -> tuple[Any, ...]:
    """Rises when the heap gets better, and not when a plan only replaces its equal."""
    heap = result.heaps[name]
    return (len(heap), *(key_at(name, heap, row) for row in (0, len(heap) // 2, -1))) if len(heap) else (0,)
