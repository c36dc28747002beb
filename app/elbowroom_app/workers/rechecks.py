"""Withdraws the bounds that earlier releases may have got wrong, and searches them again once someone looks."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from elbowroom.query.result import Result
from elbowroom.scheduling.claims import Recheck, reviewed
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import ServiceError
from elbowroom_app.storage.runs import LoadedRun, RunRecord, RunStore
from elbowroom_app.workers.processes import Processes

log = logging.getLogger("elbowroom")

# Compiling comes on top of the run's own time limit.
_SPARE_SECONDS = 3600


def review_earlier_runs(store: RunStore, load: Callable[[RunRecord], Result]) -> None:
    for record in store.of_earlier_claims():
        result = load(record)
        store.save(record.key, record.status, reviewed(result), result)


class Rechecks:
    def __init__(self, store: RunStore, on_change: Callable[[int], None]) -> None:
        self._store, self._on_change = store, on_change
        self._worker = Processes(1, niceness=19)
        self._queue = ThreadPoolExecutor(1, thread_name_prefix="recheck")
        self._begun: set[int] = set()
        self._lock = threading.Lock()

    def close(self) -> None:
        self._worker.close()
        self._queue.shutdown(cancel_futures=True)

    def request(self, run: LoadedRun) -> None:
        with self._lock:
            if run.record.key not in self._begun:
                self._begun.add(run.record.key)
                self._queue.submit(self._recheck, run)

    def _recheck(self, run: LoadedRun) -> None:
        try:
            stop = Stop(run.result.settings.time_limit + _SPARE_SECONDS)
            ledger = self._worker.submit(Recheck(run.result), stop).result()
            self._store.save(run.record.key, run.record.status, run.result.with_ledger(ledger), run.result)
            self._on_change(run.record.key)
        except Exception as error:
            if not isinstance(error, ServiceError):
                log.exception("A run's bounds could not be searched again.")
