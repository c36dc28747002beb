"""A run, from its start or a stored snapshot to its end."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from elbowroom.model.errors import InputError
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.ledger import Ending
from elbowroom.query.result import Result
from elbowroom.query.step_log import StepLog
from elbowroom.scheduling.parameters import FOR_RUNS
from elbowroom.scheduling.policy import Policy, never_cancelled
from elbowroom.scheduling.run_keeper import RunKeeper
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.scheduling.workers import Threads, Workers
from elbowroom.solvers.stop import Stop

# It is called often while a run goes on, hears whether a step has just been merged, and may take a `snapshot`.
OnNews = Callable[["Run", bool], None]

# How long a proof will take is unknown, so the work that is done fills at most this much of the progress bar.
_MAX_PROGRESS_BY_PROOFS = 0.5
_MAX_PROGRESS_BEFORE_THE_END = 0.99


class Run:
    """Carries on from `start`: `Result.empty`, an earlier snapshot of the same run, or `Result.continued`."""

    def __init__(self, start: Result, workers: Workers) -> None:
        self._settings = start.settings
        self._keeper = RunKeeper(start, FOR_RUNS)
        log = start.ledger.step_log or StepLog(since=start.ledger.seconds)
        self._policy = Policy(self._keeper, FOR_RUNS, workers, start.settings.time_limit, log)
        self._progress = start.ledger.progress
        self._began = time.monotonic() - start.ledger.seconds

    def finish(self, on_news: OnNews, cancelled: Callable[[], bool]) -> Result:
        """Searches to the end."""
        stop = Stop(self._settings.time_limit - self._seconds)
        self._policy.search(stop, lambda merged: on_news(self, merged), cancelled)
        if self._policy.finished:
            return self.snapshot("finished")
        return self.snapshot("cancelled" if cancelled() else "time_limit")

    def snapshot(self, ending: Ending | None = None) -> Result:
        now = self._keeper.now
        progress = 1.0 if ending in ("finished", "time_limit") else self.progress
        ledger = replace(now.ledger, progress=progress, seconds=self._seconds, ending=ending, step_log=self._policy.log)
        return now.with_ledger(ledger)

    @property
    def progress(self) -> float:
        """From 0 to 1, by the work that is done or the time that has passed. It never falls."""
        by_time = self._seconds / self._settings.time_limit
        self._progress = max(self._progress, self._progress_by_work(), by_time)
        return min(self._progress, _MAX_PROGRESS_BEFORE_THE_END)

    def _progress_by_work(self) -> float:
        by_trials = self._keeper.heaps.trials.fraction_done
        if self._settings.method == "fi2pop":
            return by_trials
        complete = [name for name in HEAP_NAMES if self._keeper.now.complete(name)]
        by_heaps = len(complete) / len(HEAP_NAMES)
        return min(by_trials, by_heaps) * _MAX_PROGRESS_BY_PROOFS

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began


def _ignore_news(run: Run, merged: bool) -> None:
    pass


def run_here(
    start: Result,
    workers: int | None,
    on_news: OnNews = _ignore_news,
    cancelled: Callable[[], bool] = never_cancelled,
) -> Result:
    """A whole run, on threads of this process."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    compile_kernels(start.settings.method)
    with closing(Threads(workers)) as threads:
        return Run(start, threads).finish(on_news, cancelled)
