"""Workers in processes of their own, so that searches neither slow the pages nor take the server down with them."""

import multiprocessing
import os
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path

from elbowroom.execution import Report, Signal, Stop

from .refusals import WorkersLost

MOST_ATTEMPTS = 3
_KEPT_DYING = f"A worker died on the same piece of work {MOST_ATTEMPTS} times. The machine may be out of memory."


@dataclass(frozen=True)
class _FileSignal:
    """Set once its file is gone. Unlike a lock, a file survives a worker that is killed while looking at it."""

    path: Path

    def set(self) -> None:
        self.path.unlink(missing_ok=True)

    def is_set(self) -> bool:
        return not self.path.exists()


class Processes:
    """A worker that dies is replaced and its unit run again, which is safe since units are pure."""

    def __init__(self, count: int, niceness: int, warm_up: Callable[[], object] | None = None) -> None:
        self.count = count
        self._signals = tempfile.TemporaryDirectory(prefix="elbowroom-")
        self._start_arguments = (niceness, self._signals.name, warm_up)
        self._lock = threading.Lock()
        self._closed = False
        self._pool = self._new_pool()

    def submit(self, unit: Callable[[Stop], Report], stop: Stop) -> Future[Report]:
        outcome: Future[Report] = Future()
        outcome.set_running_or_notify_cancel()
        self._attempt(unit, stop, outcome, 1)
        return outcome

    def new_signal(self) -> Signal:
        path = Path(self._signals.name, secrets.token_hex(8))
        path.parent.mkdir(mode=0o700, exist_ok=True)  # Systems sweep their temporary folders.
        path.touch()
        return _FileSignal(path)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            # A kernel that is being compiled cannot be asked to stop.
            workers = list((self._pool._processes or {}).values())
        for worker in workers:
            worker.kill()
        self._pool.shutdown(cancel_futures=True)
        self._signals.cleanup()

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.count, context, _start_worker, self._start_arguments)

    def _attempt(self, unit: Callable[[Stop], Report], stop: Stop, outcome: Future[Report], number: int) -> None:
        def settle(attempt: Future[Report]) -> None:
            error = WorkersLost(_KEPT_DYING) if attempt.cancelled() else attempt.exception()
            if error is None:
                outcome.set_result(attempt.result())
            elif not isinstance(error, BrokenProcessPool):
                outcome.set_exception(error)
            elif number >= MOST_ATTEMPTS or self._closed:
                outcome.set_exception(WorkersLost(_KEPT_DYING))
            else:  # This is the broken pool's own thread, which may hold its lock.
                threading.Thread(target=self._attempt, args=(unit, stop, outcome, number + 1), daemon=True).start()

        with self._lock:
            if self._closed:
                return outcome.set_exception(WorkersLost(_KEPT_DYING))
            try:
                attempt = self._pool.submit(unit, stop)
            except BrokenProcessPool:
                self._pool = self._new_pool()
                attempt = self._pool.submit(unit, stop)
        attempt.add_done_callback(settle)


def _start_worker(niceness: int, signals: str, warm_up: Callable[[], object] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the server decides what stops.
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=_end_with_server, args=(signals,), daemon=True).start()
    if warm_up:
        warm_up()


def _end_with_server(signals: str) -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    shutil.rmtree(signals, ignore_errors=True)
    os._exit(1)
