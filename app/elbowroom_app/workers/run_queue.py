"""The life of a run: from the queue, through the workers, into storage. Runs take turns, each with every worker."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from typing import TYPE_CHECKING

from elbowroom.query.result import Result
from elbowroom.scheduling.warm_up import KERNEL_GROUPS, compile_failure
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import NotFound, StorageFailure, WorkersLost
from elbowroom_app.storage.runs import RunRecord, RunStore, Status
from elbowroom_app.workers.processes import Processes

if TYPE_CHECKING:
    from elbowroom.scheduling.run import Run
    from elbowroom_app.workers.cluster import Cluster

log = logging.getLogger("elbowroom")

# Storing may take this share of a run's time. Past that, units that end close together share one commit.
_STORING_SHARE = 0.2


class _ShuttingDown(Exception):
    pass


class RunQueue:
    def __init__(
        self,
        store: RunStore,
        local: Processes,
        cluster: "Cluster | None",
        load: Callable[[RunRecord], Result],
        on_end: Callable[[RunRecord, Result], None],
    ) -> None:
        self._store, self._local, self._cluster, self._load, self._on_end = store, local, cluster, load, on_end
        # Set once the first attempt to compile is over. If that failed, `compile_failure` says why.
        self.compiled = threading.Event()
        self.compile_failure: str | None = None
        self.live: dict[int, Result] = {}
        # Failures that the database could not be told about yet.
        self.unrecorded: dict[int, str] = {}
        self._cancelled: set[int] = set()
        self._current: int | None = None
        self._changed = threading.Condition()
        self._wake, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._serve_queue, name="runner", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def cancel(self, record: RunRecord) -> None:
        """Returns once the run has stopped and what it found is stored."""
        with self._changed:
            if self._current != record.key:
                self._store.move(record.key, ("queued", "running"), "cancelled")
                return
            self._cancelled.add(record.key)
            self._changed.wait_for(lambda: self._current != record.key, timeout=10)

    def close(self) -> None:
        """Leaves a run under way as last stored, for the next start to resume."""
        self._closing.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(5)

    def _serve_queue(self) -> None:
        self._compile()
        while not self._closing.is_set():
            self._wake.clear()
            try:
                for key, message in list(self.unrecorded.items()):
                    self._store.change(key, status="failed", error=message)
                    del self.unrecorded[key]
                if waiting := self._store.queue(1):
                    self._take_turn(waiting[0])
                else:
                    self._wake.wait()
            except StorageFailure as failure:
                log.warning("%s", failure)
                self._closing.wait(1)

    def _compile(self) -> None:
        try:
            self._compile_on_workers()
        except Exception as error:
            if not self._closing.is_set():
                self.compile_failure = compile_failure(error)
                log.error("%s", self.compile_failure, exc_info=True)
        else:
            self.compile_failure = None
        if self._cluster:  # These compiled for the questions, which are answered on this machine.
            self._local.close()
        self.compiled.set()

    def _compile_on_workers(self) -> None:
        """Workers compile a group each, and then all load the rest from the cache."""
        for groups in (KERNEL_GROUPS, KERNEL_GROUPS * (0 if self._cluster else self._local.count)):
            if self._closing.is_set():
                return
            compiling = [self._local.submit(group, Stop(3600)) for group in groups]
            while wait(compiling, 0.1).not_done:
                if self._closing.is_set():
                    return
            for group in compiling:
                group.result()

    def _require_kernels(self) -> None:
        if self.compile_failure and not self._cluster:
            self._compile()  # The cause may have passed, as a lack of memory does.
            if self._closing.is_set():
                raise _ShuttingDown
            if self.compile_failure:
                raise WorkersLost(self.compile_failure)

    def _take_turn(self, record: RunRecord) -> None:
        with self._changed:
            if not self._store.move(record.key, ("queued", "running"), "running"):
                return
            self._current = record.key
        try:
            self._require_kernels()
            self._search(record)
        except (_ShuttingDown, NotFound):
            pass
        except Exception as error:
            expected = isinstance(error, StorageFailure | WorkersLost | OSError)
            log.error("A run failed: %s", error, exc_info=not expected)
            if not self._closing.is_set():
                self.unrecorded[record.key] = _sentence(error)
        finally:
            with self._changed:
                self.live.pop(record.key, None)
                self._cancelled.discard(record.key)
                self._current = None
                self._changed.notify_all()

    def _search(self, record: RunRecord) -> None:
        from elbowroom.scheduling.run import Run  # numba is slow to import, and pages can be served meanwhile.

        stored = self.live[record.key] = self._load(record)
        next_commit, uncommitted = 0.0, False

        def on_news(run: "Run", merged: bool) -> None:
            nonlocal stored, next_commit, uncommitted
            snapshot = self.live[record.key] = run.snapshot()
            began, uncommitted = time.monotonic(), uncommitted or merged
            if uncommitted and began >= next_commit:
                self._store.save(record.key, "running", snapshot, stored)
                stored, uncommitted = snapshot, False
                next_commit = began + (time.monotonic() - began) / _STORING_SHARE

        def cancelled() -> bool:
            if self._closing.is_set():
                raise _ShuttingDown
            return record.key in self._cancelled

        if self._cluster:
            self._cluster.prepare(cancelled)
        result = self.live[record.key] = Run(stored, self._cluster or self._local).finish(on_news, cancelled)
        status: Status = "cancelled" if result.ledger.ending == "cancelled" else "done"
        self._store.save(record.key, status, result, stored)
        self._on_end(record, result)


def _sentence(error: Exception) -> str:
    """Guests read this too, so it names no path."""
    if isinstance(error, StorageFailure | WorkersLost):
        return str(error)
    return f"The search failed: {getattr(error, 'strerror', None) or repr(error)}."
