"""A run: hands units of search to workers, and merges what they find into the four heaps."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from .execution import Stop, Workers
from .fi2pop.trial import TrialReport
from .heaps import FOI_OBJECTIVE, HeapRules
from .result import Ending, Ledger, Result
from .trials import Trials

_POLL_SECONDS = 0.05
# How long stopped units have to hand in what they found.
_GRACE_SECONDS = 0.7


class Run:
    """Carries on from `start`, which is `Result.empty` or an earlier snapshot of the same run."""

    def __init__(self, start: Result, workers: Workers) -> None:
        self._instance, self._settings, self._workers = start.instance, start.settings, workers
        self._trials = Trials(start)
        self._rules = start.rules
        self._evaluations = start.evaluations
        self._progress = start.ledger.progress
        self._began = time.monotonic() - start.ledger.seconds
        self._under_way: set[Future[Any]] = set()

    def finish(self, on_news: Callable[["Run", bool], None], cancelled: Callable[[], bool]) -> Result:
        """Search to the end. `on_news` hears often whether a unit has just been merged, and may take a `snapshot`."""
        signal = self._workers.new_signal()
        stop = Stop(self._settings.time_limit - self._seconds, signal)
        try:
            while not self._trials.finished and not cancelled():
                self._keep_workers_busy(stop)
                merged = self._collect(_POLL_SECONDS)
                self._keep_workers_busy(stop)
                on_news(self, merged)
                if stop.remaining <= 0:
                    break
        finally:
            signal.set()
        grace = Stop(_GRACE_SECONDS)
        while self._under_way and not grace():
            self._collect(grace.remaining)
        return self.snapshot("finished" if self._trials.finished else "cancelled" if cancelled() else "time_limit")

    def snapshot(self, ending: Ending | None = None) -> Result:
        ledger = Ledger(
            progress=1.0 if ending in ("finished", "time_limit") else self.progress,
            seconds=self._seconds,
            ending=ending,
            evaluations=self._evaluations,
            trials=self._trials.ledger,
            coverage=self._trials.coverage(),
        )
        heaps = dict(self._trials.heaps)
        return Result(self._instance, self._settings, heaps, ledger, {} if ending else dict(self._trials.kept))

    @property
    def progress(self) -> float:
        self._progress = max(self._progress, self._trials.share_done, self._seconds / self._settings.time_limit)
        return min(self._progress, 0.99)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    def _keep_workers_busy(self, stop: Stop) -> None:
        while len(self._under_way) < self._workers.count and (unit := self._trials.next_trial()):
            self._under_way.add(self._workers.submit(unit, stop))

    def _collect(self, seconds: float) -> bool:
        done, self._under_way = wait(self._under_way, seconds, FIRST_COMPLETED)
        for future in done:
            self._take(future.result())
        return bool(done)

    def _take(self, report: TrialReport) -> None:
        gains = [*self._trials.kept[FOI_OBJECTIVE].gain[:1], *report.heaps[FOI_OBJECTIVE].gain]
        self._rules = HeapRules.of(self._instance, self._settings, int(max(gains)) if gains else None)
        self._trials.follow(self._rules)
        self._evaluations += self._trials.take(report)
