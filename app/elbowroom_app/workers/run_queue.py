"""The life of a run: from the queue, through the workers, into storage. Runs take turns, each with every worker.

The queue is the table of runs itself. One thread, the *runner*, takes the oldest unfinished run, again and again.
While it searches, it shows each snapshot to the pages through `live`, and stores snapshots as it goes. So a server that
stops or crashes needs no recovery: the run is still the oldest unfinished one, and the next runner carries on from what
was last stored.

While the kernels are being compiled, the runner gives each small run a *head start* instead: a short turn that finds
its best plan. The run stays in the queue, and its real turn carries on from that snapshot.

Other threads meet the runner in three places:

- They read `live`, `unrecorded` and `ahead` without a lock. Only the runner writes those, an entry at a time, and a
  snapshot never changes once it is made.
- `wake` tells it of a new run. It clears that event *before* it looks at the table, so a run that is added after the
  look leaves the event set, and is not slept through.
- `cancel` holds the condition `_changed`, as the runner does while it begins or ends a turn. So either the run is not
  the current one, and is marked as cancelled before the runner can begin it; or it is, and the runner is asked to stop.
"""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from elbowroom.model.sharing import as_shared
from elbowroom.query.result import Result
from elbowroom.scheduling.run import Run
from elbowroom.scheduling.uncompiled import HeadStart
from elbowroom_app.errors import NotFound, StorageFailure, WorkersLost
from elbowroom_app.storage.runs import UNFINISHED, RunRecord, RunStatus, RunStore
from elbowroom_app.workers.compiler import Compiler
from elbowroom_app.workers.processes import Processes

if TYPE_CHECKING:
    from elbowroom_app.workers.cluster import Cluster

log = logging.getLogger("elbowroom")

_MAX_STORING_FRACTION = 0.2  # Of a run's time
_CANCEL_WAIT_SECONDS = 10
_CLOSE_WAIT_SECONDS = 5
_STORAGE_RETRY_SECONDS = 1
_LOOK_SECONDS = 0.1
# What is worked out before a run ends is worked out again afterwards. So the pages wait this long for its lists.
_SECONDS_OF_A_SHORT_RUN = 6
_MAX_HEAD_STARTS = 100  # The oldest runs in the queue get one


class _ShuttingDown(Exception):
    """Leaves a run without ending it, so that it stays unfinished in the database."""


class _Checkpoints:
    """Stores the snapshots of one run, as often as it can without taking too much of the run's time.

    A commit that took one second is followed by the next no sooner than five seconds after it began. So units that end
    close together share one commit. A snapshot that is passed over is not lost, since each later one holds all of it.
    """

    def __init__(self, store: RunStore, run_key: int, stored: Result) -> None:
        self._store = store
        self._run_key = run_key
        self._stored = stored  # What the database holds
        self._has_unstored_work = False
        self._next_commit = 0.0

    def offer(self, snapshot: Result, has_new_work: bool) -> None:
        """`has_new_work` says that a unit's report has been merged since the last snapshot."""
        began = time.monotonic()
        if has_new_work:
            self._has_unstored_work = True
        if self._has_unstored_work and began >= self._next_commit:
            self.commit(RunStatus.RUNNING, snapshot)
            seconds = time.monotonic() - began
            self._next_commit = began + seconds / _MAX_STORING_FRACTION

    def commit(self, status: RunStatus, snapshot: Result) -> None:
        self._store.save(self._run_key, status, snapshot, self._stored)
        self._stored = snapshot
        self._has_unstored_work = False


class RunQueue:
    def __init__(
        self,
        store: RunStore,
        local: Processes,
        cluster: "Cluster | None",
        compiler: Compiler,
        load: Callable[[RunRecord], Result],
        on_end: Callable[[RunRecord, Result], None],
    ) -> None:
        """`on_end` is called by the runner once a run's last snapshot is stored."""
        self._store = store
        self._local = local
        self._cluster = cluster
        self._load = load
        self._on_end = on_end
        self._compiler = compiler
        # The latest snapshot of the run under way, by its key.
        self.live: dict[int, Result] = {}
        # The messages of failed runs that the database has not been told about yet, by their keys.
        self.unrecorded: dict[int, str] = {}
        # The keys of the runs whose first plan is proven, and whose lists nobody is to wait for.
        self.ahead: set[int] = set()
        self._cancelled: set[int] = set()
        self._current: int | None = None  # The key of the run whose turn it is
        self._changed = threading.Condition()
        self._wake = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve_queue, name="runner", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def cancel(self, record: RunRecord) -> None:
        """Returns once the run has stopped and what it found is stored, or after some seconds if that takes longer."""
        with self._changed:
            if self._current != record.key:
                self._store.move(record.key, UNFINISHED, RunStatus.CANCELLED)
                return
            self._cancelled.add(record.key)
            self._changed.wait_for(lambda: self._current != record.key, timeout=_CANCEL_WAIT_SECONDS)

    def close(self) -> None:
        """Leaves a run under way as last stored, for the next start to resume."""
        self._closing.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSE_WAIT_SECONDS)

    def _serve_queue(self) -> None:
        self._give_head_starts()
        while not self._closing.is_set():
            self._wake.clear()
            try:
                self._record_failures()
                waiting = self._store.queue(limit=1)
                if waiting:
                    self._take_turn(waiting[0], self._search)
                else:
                    self._wake.wait()
            except StorageFailure as failure:
                log.warning("%s", failure)
                self._closing.wait(_STORAGE_RETRY_SECONDS)

    def _record_failures(self) -> None:
        """A run may have failed because the database did, so each failure is kept until it can be stored."""
        for key, message in list(self.unrecorded.items()):
            self._store.change(key, status=RunStatus.FAILED, error=message)
            del self.unrecorded[key]

    def _give_head_starts(self) -> None:
        """Returns once the first attempt to compile is over."""
        served: set[int] = set()
        while not (self._compiler.done.is_set() or self._closing.is_set()):
            self._wake.clear()
            if not self._compiler.is_compiling():
                self._compiler.done.wait(_LOOK_SECONDS)
                continue
            # A run can do without. Whatever is wrong with it or the database, its real turn will meet and report.
            with suppress(Exception):
                for record in self._store.queue(_MAX_HEAD_STARTS):
                    if record.key not in served:
                        served.add(record.key)
                        self._offer_head_start(record)
            self._wake.wait(_LOOK_SECONDS)

    def _offer_head_start(self, record: RunRecord) -> None:
        start = self._load(record)
        if HeadStart.suits(start) and self._compiler.is_compiling():
            self._take_turn(record, partial(self._give_head_start, start))

    def _give_head_start(self, start: Result, record: RunRecord) -> None:
        found = self._compiler.do_early(HeadStart(_without_columns(start)), start.instance)
        result = (found or start).with_instance(start.instance)
        with self._changed:  # So that no request to cancel comes between this look and the end of the turn
            if record.key in self._cancelled:
                cancelled = result.with_ledger(replace(result.ledger, ending="cancelled"))
                self._store.save(record.key, RunStatus.CANCELLED, cancelled, start)
            else:
                self._store.save(record.key, RunStatus.RUNNING, result, start)
            self._current = None
        if _first_plan_is_proven(result):
            self.ahead.add(record.key)

    def _require_kernels(self) -> None:
        if self._compiler.failure and not self._cluster:
            self._compiler.compile()  # The cause may have passed, as a lack of memory does.
            if self._closing.is_set():
                raise _ShuttingDown
            if self._compiler.failure:
                raise WorkersLost(self._compiler.failure)

    def _take_turn(self, record: RunRecord, work: Callable[[RunRecord], None]) -> None:
        with self._changed:
            if not self._store.move(record.key, UNFINISHED, RunStatus.RUNNING):
                return  # It has just been cancelled or deleted.
            self._current = record.key
        try:
            work(record)
        except (_ShuttingDown, NotFound):
            pass  # The server is stopping, or the run has been deleted.
        except Exception as error:
            is_expected = isinstance(error, StorageFailure | WorkersLost | OSError)
            log.error("A run failed: %s", error, exc_info=not is_expected)
            if not self._closing.is_set():
                self.unrecorded[record.key] = _sentence(error)
        finally:
            with self._changed:
                self.live.pop(record.key, None)
                self._cancelled.discard(record.key)
                self._current = None
                self._changed.notify_all()

    def _search(self, record: RunRecord) -> None:
        self._require_kernels()
        start = self._load(record)
        self.live[record.key] = start
        checkpoints = _Checkpoints(self._store, record.key, start)

        def on_news(run: Run, merged: bool) -> None:
            snapshot = run.snapshot().with_instance(start.instance)
            self.live[record.key] = snapshot
            checkpoints.offer(snapshot, has_new_work=merged)
            is_long = snapshot.ledger.seconds >= _SECONDS_OF_A_SHORT_RUN
            if is_long and record.key not in self.ahead and _first_plan_is_proven(snapshot):
                self.ahead.add(record.key)

        def cancelled() -> bool:
            if self._closing.is_set():
                raise _ShuttingDown
            return record.key in self._cancelled

        if self._cluster:
            self._cluster.prepare(cancelled)
        workers = self._cluster or self._local
        result = Run(_without_columns(start), workers).finish(on_news, cancelled).with_instance(start.instance)
        self.live[record.key] = result
        status = RunStatus.CANCELLED if result.ledger.ending == "cancelled" else RunStatus.DONE
        checkpoints.commit(status, result)
        self._on_end(record, result)


def _first_plan_is_proven(result: Result) -> bool:
    return result.anchor_status == "proven" or bool(result.no_plan_proved_by)


def _without_columns(result: Result) -> Result:
    """Every unit carries its instance, perhaps to other machines. No search needs the user's columns."""
    return result.with_instance(as_shared(result.instance))


def _sentence(error: Exception) -> str:
    """Guests read this too, so it names no path."""
    if isinstance(error, StorageFailure | WorkersLost):
        return str(error)
    cause = getattr(error, "strerror", None) or repr(error)
    return f"The search failed: {cause}."
