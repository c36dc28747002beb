"""Workers in processes of their own, so that searches neither slow the pages nor take the server down with them.

`ProcessPoolExecutor` will not do: its workers share a pipe, and one that dies while writing there hangs it for good.

Here each worker has a pipe to itself, and the two ends take turns. The server sends a pickled `(unit, stop)`, and the
worker replies with a pickled `(report, error)`, of which one is `None`. If the worker dies, even halfway through a
reply, its pipe ends and no other is harmed. If the server dies, a thread in each worker notices and ends that process.
"""

import math
import multiprocessing
import os
import pickle
import secrets
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from elbowroom.scheduling.warm_up import compile_failure
from elbowroom.scheduling.workers import Report
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.errors import WorkersLost
from elbowroom_app.workers.parcels import pickled

MAX_ATTEMPTS = 3
# A worker keeps much of the memory of its largest unit, and a new one is ready in a moment.
_RETIRE_AFTER_SECONDS = 60.0

# The first that can start a worker is taken. Forking is quicker and shares memory, but is safe only on Linux. And it
# goes through a socket in the temporary folder, which a system may sweep away, or whose path may be too long for one.
_START_METHODS = ("forkserver", "spawn") if sys.platform == "linux" else ("spawn",)


@cache
def _context(start_method: str) -> Any:
    # multiprocessing starts Python with -c, which would import from the current folder first: a user's random.py, say.
    os.environ["PYTHONSAFEPATH"] = "1"
    context = multiprocessing.get_context(start_method)
    if start_method == "forkserver":
        # multiprocessing has every worker import the main module again, so that is made quick too.
        context.set_forkserver_preload(["elbowroom_app.workers.preload", "elbowroom_app.cli.commands"])
    return context


def prepare_for_workers() -> None:
    """Starts the fork server, whose imports take a second, and does not wait for it."""
    if "forkserver" in _START_METHODS:
        from multiprocessing import forkserver

        _context("forkserver")
        with suppress(OSError):  # Workers are then started in another way.
            forkserver.ensure_running()


@dataclass(frozen=True)
class _FileSignal:
    """A signal that is set once its file is gone, so that setting it also clears it away.

    A `multiprocessing.Event` has a lock, which stays taken if a worker is killed while looking at it. A file has none.
    """

    path: Path

    def set(self) -> None:
        self.path.unlink(missing_ok=True)

    def is_set(self) -> bool:
        return not self.path.exists()


class _Worker:
    """One process, and the server's end of its pipe. One thread uses the pipe at a time."""

    def __init__(self, start_method: str, *arguments: Any) -> None:
        context = _context(start_method)
        our_end, its_end = context.Pipe()
        self._pipe = our_end
        self.was_forked = start_method == "forkserver"
        self.idle_since = math.inf  # One that has done no work has no memory to give back.
        self.process = context.Process(target=_serve, args=(its_end, *arguments), daemon=True)
        with its_end:  # Once our copy is closed, the pipe ends when the worker does.
            self.process.start()

    def exchange(self, message: object) -> bytes | None:
        """Sends a message and waits for the reply. `None` if the worker died."""
        try:
            self._pipe.send_bytes(pickled(message))
            return self._pipe.recv_bytes()
        except (EOFError, OSError):
            self.kill()
            return None

    def kill(self) -> None:
        self.process.kill()
        self.process.join()


class Processes:
    """Up to `count` workers, which are started as they are needed, and retired when they have long been idle.

    Each unit is seen through by one of `count` waiting threads, which takes an idle worker or starts one, and gives it
    back with the reply. So there are never more workers than threads, and a worker has one unit at a time. A dead
    worker's unit is run again on another, which is safe since a unit depends only on what it carries.

    `_lock` guards the two lists and `_closed`. Workers are started under it, and not once `_closed` is set, so `close`
    misses none. Each worker calls `warm_up` before its first unit. A worker is retired under the lock too, and only
    from among the idle ones, so no unit meets one that is going.
    """

    def __init__(
        self, count: int, niceness: int, warm_up: Callable[[], object] | None = None, *, stays_ready: bool = False
    ) -> None:
        """Without forking, a start takes seconds. There, `stays_ready` has a new worker replace the last to retire."""
        self.count = count
        self._stays_ready = stays_ready
        self.start_failure: str | None = None  # Of the last attempt to start a worker
        self._signals = tempfile.TemporaryDirectory(prefix="elbowroom-")
        self._start_arguments = (niceness, self._signals.name, warm_up)
        self._waiters = ThreadPoolExecutor(count, thread_name_prefix="worker")
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()
        self._closed = False
        self._retirement: threading.Timer | None = None  # Of the worker that has been idle longest

    def submit(self, unit: Callable[[Stop], Report], stop: Stop) -> Future[Report]:
        with self._lock:
            self._check_open()
            return self._waiters.submit(self._see_through, unit, stop)

    def new_signal(self) -> Signal:
        path = Path(self._signals.name, secrets.token_hex(8))
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)  # Systems sweep their temporary folders.
        path.touch()
        return _FileSignal(path)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._retirement is not None:
                self._retirement.cancel()
        for worker in self._all:
            worker.kill()  # A kernel that is being compiled cannot be asked to stop.
        self._waiters.shutdown()
        self._signals.cleanup()

    def _see_through(self, unit: Callable[[Stop], Any], stop: Stop) -> Any:
        for _ in range(MAX_ATTEMPTS):
            worker = self._free_worker()
            reply = worker.exchange((unit, stop))
            if reply is None:
                continue
            with self._lock:
                worker.idle_since = time.monotonic()
                self._idle.append(worker)
                self._plan_retirement()
            report, error = pickle.loads(reply)
            if error is not None:
                raise error
            return report
        raise WorkersLost(
            f"A worker died on the same piece of work {MAX_ATTEMPTS} times. The machine may be out of memory."
        )

    def _plan_retirement(self) -> None:
        """The caller holds the lock."""
        idle_since = min((worker.idle_since for worker in self._idle), default=math.inf)
        if self._closed or self._retirement is not None or idle_since == math.inf:
            return
        seconds = idle_since + _RETIRE_AFTER_SECONDS - time.monotonic()
        self._retirement = threading.Timer(seconds, self._retire_idle_workers)
        self._retirement.daemon = True
        self._retirement.start()

    def _retire_idle_workers(self) -> None:
        with self._lock:
            self._retirement = None
            if self._closed:
                return
            retiring = [each for each in self._idle if time.monotonic() - each.idle_since >= _RETIRE_AFTER_SECONDS]
            for worker in retiring:
                self._idle.remove(worker)
                self._all.remove(worker)
                worker.kill()
            start_is_slow = any(not worker.was_forked for worker in retiring)
            if self._stays_ready and start_is_slow and not self._all:
                with suppress(WorkersLost):  # The next unit tries again.
                    self._all.append(self._new_worker())
                    self._idle.extend(self._all)
            self._plan_retirement()

    def _free_worker(self) -> _Worker:
        with self._lock:
            self._check_open()
            self._all = [worker for worker in self._all if worker.process.is_alive()]
            self._idle = [worker for worker in self._idle if worker in self._all]
            if self._idle:
                return self._idle.pop()
            worker = self._new_worker()
            self._all.append(worker)
            return worker

    def _new_worker(self) -> _Worker:
        for start_method in _START_METHODS:
            try:
                worker = _Worker(start_method, *self._start_arguments)
            except (OSError, EOFError) as error:
                cause = getattr(error, "strerror", None) or type(error).__name__
            else:
                self.start_failure = None
                return worker
        self.start_failure = f"A worker process could not be started: {cause}."
        raise WorkersLost(self.start_failure)

    def _check_open(self) -> None:
        if self._closed:
            raise WorkersLost("The server is stopping.")


def _serve(pipe: Connection, niceness: int, signal_folder: str, warm_up: Callable[[], object] | None) -> None:
    """The whole life of a worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the server decides what stops.
    if hasattr(os, "nice"):
        os.nice(niceness)
    watcher = threading.Thread(target=_end_with_server, args=(signal_folder,), daemon=True)
    watcher.start()
    failure = _try_compiling(warm_up)
    with suppress(EOFError, OSError):
        while True:
            parcel = pipe.recv_bytes()
            if failure:  # Its cause may have passed.
                failure = _try_compiling(warm_up)
            reply = pickle.dumps((None, failure)) if failure else _work(parcel)
            pipe.send_bytes(reply)
    watcher.join()


def _try_compiling(warm_up: Callable[[], object] | None) -> WorkersLost | None:
    """Returns the failure, if any, since a worker that died of it would be taken for one that ran out of memory."""
    try:
        if warm_up:
            warm_up()
    except Exception as error:
        return WorkersLost(compile_failure(error))
    return None


def _work(parcel: bytes) -> bytes:
    """Runs a unit, and returns the reply."""
    try:
        unit, stop = pickle.loads(parcel)
        report = unit(stop)
        return pickle.dumps((report, None))
    except Exception as error:
        portable = _portable(error)
        portable.add_note(traceback.format_exc())  # A traceback does not travel.
        return pickle.dumps((None, portable))


def _portable(error: Exception) -> Exception:
    """Some of numba's errors do not survive pickling."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error


def _end_with_server(signal_folder: str) -> None:
    """Waits for the server to die, clears up after it, and ends this process even in the middle of a unit."""
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    shutil.rmtree(signal_folder, ignore_errors=True)
    os._exit(1)
