"""Workers on a Dask cluster. Dask itself redoes the unit of a worker that dies, a bounded number of times.

`Cluster` offers the scheduler what `Processes` does. Each submitted unit gets a thread here, which hands it to Dask and
waits for its report. Dask would wait for ever on a cluster without workers, so that thread also keeps an eye on the
cluster, and turns each way of losing it into `WorkersLost`.
"""

import pickle
import secrets
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import distributed

from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.scheduling.workers import Report
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.errors import CannotStart, WorkersLost
from elbowroom_app.installation import VERSION
from elbowroom_app.workers.parcels import pickled

PATIENCE_SECONDS = 60  # With a cluster that has no workers
_CONNECT_SECONDS = 5
_LOOK_SECONDS = 0.1
_RESULT_WAIT_SECONDS = 1  # Between two looks at the cluster, while a unit is under way
_MAX_COMPILE_SECONDS = 3600
_MAX_THREADS = 1024

warnings.filterwarnings("ignore", "Sending large graph")  # A unit carries its instance, so that any worker can redo it.


class _EventSignal:
    """A signal that the server sets and Dask workers see, through a named Dask event.

    The signal is set once its event is *cleared*, since Dask's scheduler forgets a cleared event and would keep a set
    one for ever. The server's copy has a client. Only the name is pickled, so a worker's copy has none.
    """

    def __init__(self, name: str, client: distributed.Client | None = None) -> None:
        self._name = name
        self._client = client
        self._is_set = False
        self._next_look = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return _EventSignal, (self._name,)

    def set(self) -> None:
        self._is_set = True
        if self._client and self._client.status == "running":
            with suppress(Exception):  # If the scheduler is lost, so are the units that this would stop.
                distributed.Event(self._name, self._client).clear()

    def is_set(self) -> bool:
        # Only the server sets it, so only workers have to look. Each look is a trip to the scheduler.
        is_on_a_worker = self._client is None
        if is_on_a_worker and not self._is_set and time.monotonic() >= self._next_look:
            event = distributed.Event(self._name, distributed.get_client())
            self._is_set = not event.is_set()
            self._next_look = time.monotonic() + _LOOK_SECONDS
        return self._is_set


class Cluster:
    def __init__(self, address: str) -> None:
        self.count = 1  # How many units the cluster can work on at once
        self._address = address
        self._staffed_at = time.monotonic()  # When it was last seen to have workers
        self._closing = threading.Event()
        try:
            self._client = self._connect()
        except WorkersLost as refusal:
            raise CannotStart(str(refusal)) from None
        self._waiters = ThreadPoolExecutor(_MAX_THREADS, thread_name_prefix="cluster")

    def prepare(self, cancelled: Callable[[], bool]) -> None:
        """Wait until there are workers with their kernels compiled, so that no run's time limit pays for that."""
        if self._client.status != "running":
            self._client = self._connect()
        self._staffed_at = time.monotonic()
        workers = self._check_workers()
        while not workers and not cancelled():
            time.sleep(_LOOK_SECONDS)
            workers = self._check_workers()
        compiling = [
            self._start(_compile, Stop(_MAX_COMPILE_SECONDS), workers=[worker], allow_other_workers=True)
            for worker in workers
        ]
        for future in compiling:
            _wait_unless_cancelled(future, cancelled)

    def submit(self, unit: Callable[[Stop], Report], stop: Stop) -> Future[Report]:
        return self._start(unit, stop)

    def new_signal(self) -> Signal:
        name = f"elbowroom-{secrets.token_hex(8)}"
        try:
            distributed.Event(name, self._client).set()
        except Exception:  # Dask has many ways to say so.
            raise self._scheduler_lost() from None
        return _EventSignal(name, self._client)

    def close(self) -> None:
        self._closing.set()
        with suppress(OSError):
            self._client.close(_CONNECT_SECONDS)
        self._waiters.shutdown(cancel_futures=True)

    def _connect(self) -> distributed.Client:
        try:
            return distributed.Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            raise WorkersLost(f"Cannot reach the Dask scheduler at {self._address}: {cause}.") from None

    def _check_workers(self) -> list[str]:
        """The workers' addresses. Brings `count` up to date, and raises if there have been none for too long."""
        try:
            threads_by_worker = self._client.nthreads()
        except Exception:  # Dask has many ways to say so.
            raise self._scheduler_lost() from None
        thread_count = sum(threads_by_worker.values())
        self.count = min(max(1, thread_count), _MAX_THREADS)
        if threads_by_worker:
            self._staffed_at = time.monotonic()
        elif time.monotonic() - self._staffed_at > PATIENCE_SECONDS:
            raise WorkersLost(f"The Dask cluster has had no workers for {PATIENCE_SECONDS} seconds.")
        return list(threads_by_worker)

    def _start(self, unit: Callable[[Stop], Report], stop: Stop, **placing: Any) -> Future[Report]:
        # As bytes, the unit is neither searched by Dask for tasks nor changed by an attempt that fails.
        parcel = pickled((unit, stop))
        return self._waiters.submit(self._see_through, parcel, placing)

    def _see_through(self, parcel: bytes, placing: dict[str, Any]) -> Any:
        """Runs in a waiting thread. Returns the unit's report, or raises its own error, or `WorkersLost`."""
        client = self._client  # `prepare` may connect anew meanwhile, and the task belongs to this connection.
        try:
            task = client.submit(_work, VERSION, parcel, pure=False, **placing)
            while not self._closing.is_set() and client.status == "running":
                with suppress(TimeoutError):
                    return pickle.loads(task.result(_RESULT_WAIT_SECONDS))
                self._check_workers()
        except distributed.KilledWorker:
            raise WorkersLost("Dask workers kept dying on the same piece of work. They may lack memory.") from None
        except Exception as error:
            if isinstance(error, OSError):  # Dask may fail to fetch a result before it notices that all is lost.
                self._check_workers()
            is_connected = client.status == "running" and not isinstance(error, CancelledError)
            if is_connected:
                if _is_missing_our_code(error):
                    raise WorkersLost(f"The Dask scheduler and each worker need Elbowroom {VERSION}.") from error
                raise
        raise self._scheduler_lost()

    def _scheduler_lost(self) -> WorkersLost:
        return WorkersLost("The connection to the Dask scheduler was lost.")


def _wait_unless_cancelled(future: Future[Any], cancelled: Callable[[], bool]) -> None:
    while not cancelled():
        with suppress(TimeoutError):
            future.result(_LOOK_SECONDS)
            return


def _is_missing_our_code(error: Exception) -> bool:
    return isinstance(error, ImportError) or "deserializ" in str(error).lower()


def _work(version: str, parcel: bytes) -> bytes:
    """Runs on a Dask worker. `version` is the server's."""
    if version != VERSION:  # Another release may mean something else by the same unit.
        raise WorkersLost(f"A Dask worker has Elbowroom {VERSION}, and the server has {version}. They must agree.")
    unit, stop = pickle.loads(parcel)
    return pickle.dumps(unit(stop))


def _compile(stop: Stop) -> None:
    compile_kernels()
