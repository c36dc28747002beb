"""Withdraws the bounds that earlier releases may have got wrong, and searches them again once someone looks.

Withdrawing is quick, and is done for all runs before the server serves a page, so no doubtful claim is ever shown.
Searching may take as long as the run did, so it waits until the run is opened, and is done in the background. It
changes only the run's ledger: the heaps stay, and so does every link. If it fails or the server stops, the run simply
claims less than it could, and the next server tries again.
"""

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
from elbowroom_app.workers.priorities import BACKGROUND_NICENESS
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
    """Searches one run at a time, and each at most once in the server's life.

    Every page of a withdrawn run calls `request`. A run stays in `_begun`, which `_lock` guards, until it is deleted,
    so neither two pages at once nor a search that fails can queue it again.
    """

    def __init__(self, store: RunStore, on_change: Callable[[int], None]) -> None:
        """`on_change` gets the key of a run whose new ledger has been stored."""
        self._store = store
        self._on_change = on_change
        self._worker = Processes(1, niceness=BACKGROUND_NICENESS)
        self._queue = ThreadPoolExecutor(1, thread_name_prefix="recheck")
        self._begun: dict[int, Signal] = {}  # By run, with what ends its recheck
        self._lock = threading.Lock()

    def close(self) -> None:
        self._worker.close()
        self._queue.shutdown(cancel_futures=True)

    def request(self, run: LoadedRun) -> None:
        with self._lock:
            if run.record.key in self._begun:
                return
            deleted = self._worker.new_signal()
            self._begun[run.record.key] = deleted
            self._queue.submit(self._recheck, run, deleted)

    def forget(self, run_key: int) -> None:
        with self._lock:
            deleted = self._begun.pop(run_key, None)
            if deleted is not None:
                deleted.set()

    def _recheck(self, run: LoadedRun, deleted: Signal) -> None:
        try:
            stop = Stop(run.result.settings.time_limit + _SPARE_SECONDS, deleted)
            ledger = self._worker.submit(Recheck(run.result), stop).result()
            rechecked = run.result.with_ledger(ledger)
            self._store.save(run.record.key, run.record.status, rechecked, stored=run.result)
            self._on_change(run.record.key)
        except Exception as error:
            if not isinstance(error, ServiceError):
                log.exception("A run's bounds could not be searched again.")
