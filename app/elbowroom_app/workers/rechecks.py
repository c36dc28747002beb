"""Withdraws the bounds that earlier releases may have got wrong, and searches them again once someone looks."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from elbowroom.query.result import Result
from elbowroom.scheduling.claims import Recheck, reviewed
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.errors import ServiceError
from elbowroom_app.storage.runs import LoadedRun, RunRecord, RunStore
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.processes import Processes

log = logging.getLogger("elbowroom")

# Compiling comes on top of the run's own time limit.
_SPARE_SECONDS = 3600


def review_earlier_runs(stores: Stores, load: Callable[[RunRecord], Result]) -> None:
    for record in stores.runs.of_earlier_claims():
        stored = load(record)
        result = reviewed(stored)
        if result.ledger.ceilings != stored.ledger.ceilings:
            stores.answers.withdraw(record.key)  # They started from those bounds.
        stores.runs.save(record.key, record.status, result, stored)


class Rechecks:
    def __init__(self, store: RunStore, on_change: Callable[[int], None]) -> None:
        self._store, self._on_change = store, on_change
        self._worker = Processes(1, niceness=19)
        self._queue = ThreadPoolExecutor(1, thread_name_prefix="recheck")
        self._begun: dict[int, Signal] = {}  # By run, with what ends its recheck
        self._lock = threading.Lock()

    def close(self) -> None:
        self._worker.close()
        self._queue.shutdown(cancel_futures=True)

    def request(self, run: LoadedRun) -> None:
        with self._lock:
            if run.record.key not in self._begun:
                self._begun[run.record.key] = deleted = self._worker.new_signal()
                self._queue.submit(self._recheck, run, deleted)

    def forget(self, run_key: int) -> None:
        with self._lock:
            if deleted := self._begun.pop(run_key, None):
                deleted.set()

    def _recheck(self, run: LoadedRun, deleted: Signal) -> None:
        try:
            stop = Stop(run.result.settings.time_limit + _SPARE_SECONDS, deleted)
            ledger = self._worker.submit(Recheck(run.result), stop).result()
            self._store.save(run.record.key, run.record.status, run.result.with_ledger(ledger), run.result)
            self._on_change(run.record.key)
        except Exception as error:
            if not isinstance(error, ServiceError):
                log.exception("A run's bounds could not be searched again.")
