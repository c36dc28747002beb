"""A run, from its start or a stored snapshot to its end."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from elbowroom.model.errors import InputError
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.result import Ending, Result
from elbowroom.scheduling.run_policy import RunPolicy
from elbowroom.scheduling.scheduler import Scheduler
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.scheduling.workers import Threads, Workers
from elbowroom.solvers.stop import Stop

OnNews = Callable[["Run", bool], None]


class Run:
    """Carries on from `start`: `Result.empty`, an earlier snapshot of the same run, or `Result.continued`."""

    def __init__(self, start: Result, workers: Workers) -> None:
        self._settings, self._workers, self._policy = start.settings, workers, RunPolicy(start, workers.count)
        self._progress = start.ledger.progress
        self._began = time.monotonic() - start.ledger.seconds

    def finish(self, on_news: OnNews, cancelled: Callable[[], bool]) -> Result:
        """Search to the end. `on_news` hears often whether a step has just been merged, and may take a `snapshot`."""
        stop = Stop(self._settings.time_limit - self._seconds)
        Scheduler(self._policy, self._workers).run(stop, lambda merged: on_news(self, merged), cancelled)
        if self._policy.finished:
            return self.snapshot("finished")
        return self.snapshot("cancelled" if cancelled() else "time_limit")

    def snapshot(self, ending: Ending | None = None) -> Result:
        now, progress = self._policy.now, 1.0 if ending in ("finished", "time_limit") else self.progress
        return now.with_ledger(replace(now.ledger, progress=progress, seconds=self._seconds, ending=ending))

    @property
    def progress(self) -> float:
        work = self._policy.heaps.trials.share_done
        if self._settings.method != "fi2pop":  # How long a proof will take is unknown, so it counts for half at most.
            work = min(work, sum(map(self._policy.now.complete, HEAP_NAMES)) / len(HEAP_NAMES)) / 2
        self._progress = max(self._progress, work, self._seconds / self._settings.time_limit)
        return min(self._progress, 0.99)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began


def run_here(
    start: Result,
    workers: int | None,
    on_news: OnNews = lambda run, merged: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    """On threads of this process."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    compile_kernels(start.settings.method)
    with closing(Threads(workers)) as threads:
        return Run(start, threads).finish(on_news, cancelled)
