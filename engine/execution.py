"""How units of search are run and stopped, wherever they run."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

Report = TypeVar("Report")


class Signal(Protocol):
    """A flag that workers can see, such as a `threading.Event`."""

    def set(self) -> None: ...

    def is_set(self) -> bool: ...


class Stop:
    """Tells a unit when to hand in what it has. Only seconds travel to a worker, since its clock may differ."""

    def __init__(self, seconds: float, signal: Signal | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._signal = signal

    def __call__(self) -> bool:
        return self.remaining <= 0 or (self._signal is not None and self._signal.is_set())

    def __reduce__(self) -> tuple[Any, ...]:
        return Stop, (self.remaining, self._signal)

    @property
    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    def within(self, seconds: float) -> "Stop":
        return Stop(min(seconds, self.remaining), self._signal)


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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
