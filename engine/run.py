"""A run: hands units of search to workers, and merges what they find into the four heaps."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import Any

from .campaign import Campaign, Line
from .execution import Stop, Workers
from .heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, HeapRules
from .plan import TRIAL, Batch
from .result import Ending, Ledger, Result
from .trials import Trials

_POLL_SECONDS = 0.05
# How long stopped units have to hand in what they found.
_GRACE_SECONDS = 0.6


class Run:
    """Carries on from `start`: `Result.empty`, an earlier snapshot of the same run, or `Result.continued`."""

    def __init__(self, start: Result, workers: Workers) -> None:
        self._instance, self._settings, self._workers = start.instance, start.settings, workers
        self._trials = Trials(start)
        self._campaign = None if start.settings.method == "fi2pop" else Campaign(start, workers.count)
        # Kept apart from the trials' heaps, which have to show what FI2Pop finds alone.
        self._others = {name: _without_trials(heap) for name, heap in start.heaps.items()}
        if self._campaign is None:
            self._others = {name: heap[:0] for name, heap in self._others.items()}
        self._now, self._rules, self._evaluations = start, start.rules, start.evaluations
        self._progress = start.ledger.progress
        self._began = time.monotonic() - start.ledger.seconds
        self._under_way: dict[Future[Any], Line | None] = {}  # A trial has no line

    def finish(self, on_news: Callable[["Run", bool], None], cancelled: Callable[[], bool]) -> Result:
        """Search to the end. `on_news` hears often whether a unit has just been merged, and may take a `snapshot`."""
        signal = self._workers.new_signal()
        stop = Stop(self._settings.time_limit - self._seconds, signal)
        try:
            self._keep_workers_busy(stop)
            while self._under_way and not self._finished and not cancelled() and stop.remaining > 0:
                merged = self._collect(_POLL_SECONDS)
                if stop.remaining > 0 and not cancelled():
                    self._keep_workers_busy(stop)
                    if not self._finished:
                        on_news(self, merged)
        finally:
            signal.set()
        grace = Stop(_GRACE_SECONDS)
        while self._under_way and not self._finished and not grace():
            self._collect(grace.remaining)
        return self.snapshot("finished" if self._finished else "cancelled" if cancelled() else "time_limit")

    def snapshot(self, ending: Ending | None = None) -> Result:
        progress = 1.0 if ending in ("finished", "time_limit") else self.progress
        ledger = replace(self._now.ledger, progress=progress, seconds=self._seconds, ending=ending)
        return self._now.with_ledger(ledger)

    @property
    def progress(self) -> float:
        work = self._trials.share_done
        if self._campaign:
            work = min(work, sum(map(self._now.complete, HEAP_NAMES)) / 4) / 2
        self._progress = max(self._progress, work, self._seconds / self._settings.time_limit)
        return min(self._progress, 0.99)

    @property
    def _finished(self) -> bool:
        return self._trials.finished and (self._campaign is None or self._campaign.finished(self._now))

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    def _keep_workers_busy(self, stop: Stop) -> None:
        while len(self._under_way) < self._workers.count:
            campaign, trials_running = self._campaign, None in self._under_way.values()
            # Beside the other searches, trials get a fifth of the time at most, one at a time.
            trial_due = campaign and not trials_running and self._trials.seconds < 0.2 * self._seconds - 0.5
            trial = self._trials.next_trial() if trial_due else None
            turn = campaign.next_turn(self._now, stop.remaining) if campaign and not trial else None
            if turn:
                self._under_way[self._workers.submit(turn[1], stop)] = turn[0]
            elif trial := trial or self._trials.next_trial():
                self._under_way[self._workers.submit(trial, stop)] = None
            else:
                return

    def _collect(self, seconds: float) -> bool:
        done, _ = wait(self._under_way, seconds, FIRST_COMPLETED)
        for future in done:
            line, report, before = self._under_way.pop(future), future.result(), self._now
            if line is None:
                self._follow_best(report.heaps[FOI_OBJECTIVE])
                self._evaluations += self._trials.take(report)
                self._publish(HEAP_NAMES)
            elif self._campaign:
                self._follow_best(report.found)
                self._publish(self._merge(report.found))
                self._campaign.take(line, report, before, self._now)
                self._publish(())
        return bool(done)

    def _follow_best(self, found: Batch) -> None:
        gains = [*self._now.heaps[FOI_OBJECTIVE].gain[:1], *found.gain[found.violation == 0]]
        rules = HeapRules.of(self._instance, self._settings, int(max(gains)) if gains else None)
        if rules != self._rules:
            self._rules = rules
            self._trials.follow(rules)
            if self._campaign:
                self._campaign.follow(rules.floor, self._now.heaps[FOI_SLACK][:3])
                self._others[FOI_SLACK] = rules.merge(FOI_SLACK, self._others[FOI_SLACK], self._others[FOI_OBJECTIVE])

    def _merge(self, found: Batch) -> list[str]:
        """Returns the heaps that may have changed."""
        changed = [name for name in HEAP_NAMES if self._rules.admits(name, found).any()]
        for name in changed:
            self._others[name] = self._rules.merge(name, self._others[name], found)
        return changed

    def _publish(self, changed: Iterable[str]) -> None:
        heaps, trial_heaps, campaign = dict(self._now.heaps), self._trials.heaps, self._campaign
        for name in {*changed, *[FOI_SLACK] * (self._rules != self._now.rules)}:
            lots = [lot for lot in (self._others[name], trial_heaps[name]) if len(lot)]
            heaps[name] = self._rules.merge(name, *lots) if len(lots) == 2 else (lots or [trial_heaps[name]])[0]
        ledger = Ledger(
            evaluations=self._evaluations,
            trials=self._trials.ledger,
            coverage=self._trials.coverage(),
            ceilings=dict(campaign.ceilings) if campaign else {},
            own_ceilings=dict(campaign.own_ceilings) if campaign else {},
            stage=campaign.stage if campaign else 0,
        )
        self._now = Result(self._instance, self._settings, heaps, ledger, dict(self._trials.kept))


def _without_trials(heap: Batch) -> Batch:
    provenance = heap.provenance.copy()
    provenance[:, TRIAL:] = 0
    return replace(heap, provenance=provenance)
