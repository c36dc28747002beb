"""Where units of search run."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeVar

from elbowroom.solvers.stop import Signal, Stop

Report = TypeVar("Report")


class Workers(Protocol):
    """Runs units: picklable callables of a `Stop` that depend on nothing else."""

    @property
    def count(self) -> int: ...

    def submit(self, unit: Callable[[Stop], Report], stop: Stop) -> Future[Report]: ...

    def new_signal(self) -> Signal: ...


class Threads:
    """Workers for notebooks and the command line. Kernels release the GIL, so threads use every core."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or usable_cores()
        self._pool = ThreadPoolExecutor(self.count, thread_name_prefix="elbowroom")

    def submit(self, unit: Callable[[Stop], Report], stop: Stop) -> Future[Report]:
        return self._pool.submit(unit, stop)

    def new_signal(self) -> Signal:
        return threading.Event()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class ThisThread:
    """Runs each unit at once, for a question that already has a worker to itself."""

    count = 1

    def submit(self, unit: Callable[[Stop], Report], stop: Stop) -> Future[Report]:
        future: Future[Report] = Future()
        future.set_result(unit(stop))
        return future

    def new_signal(self) -> Signal:
        return threading.Event()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # Only Linux can tell which cores this process may use.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
