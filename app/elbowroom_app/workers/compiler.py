"""Gets the kernels ready, and sees to small problems meanwhile.

At its start a server has the runs' workers load the kernels from their cache, which takes a moment. On a new computer
they are not there, and those workers compile them, which takes half a minute. Only then is any work done *early*: on
workers of its own, which outrank those that compile, and as `scheduling/uncompiled.py` describes.
"""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from functools import partial
from typing import Any

from elbowroom.model.instance import Instance
from elbowroom.scheduling.uncompiled import Uncompiled, is_small
from elbowroom.scheduling.warm_up import KERNEL_GROUPS, compile_failure, load_from_cache
from elbowroom.scheduling.workers import Report
from elbowroom.solvers.kernels.modes import NotCompiled
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.errors import WorkersLost
from elbowroom_app.workers.priorities import EARLY_NICENESS, EARLY_STUDY_NICENESS
from elbowroom_app.workers.processes import Processes

log = logging.getLogger("elbowroom")

_EARLY_WORKERS = 4  # One for the head starts of runs, and as many for questions as those usually have
_LOOK_SECONDS = 0.1
_MAX_SECONDS = 3600  # Only a backstop


class Compiler:
    def __init__(self, workers: Processes, *, they_search: bool) -> None:
        """`workers` compile. Unless `they_search`, as with a cluster, that is all that they are for."""
        self._workers = workers
        self._they_search = they_search
        self._early_workers = Processes(_EARLY_WORKERS, niceness=EARLY_NICENESS)
        self._early_study_worker = Processes(1, niceness=EARLY_STUDY_NICENESS)
        # Set once the first attempt to compile is over. If that failed, `failure` says why.
        self.done = threading.Event()
        self.failure: str | None = None
        self._has_news = threading.Event()  # The cache has turned out to lack a kernel, or all is over.
        self._closing = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self.compile, name="compiler", daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        self._has_news.set()
        self._early_workers.close()
        self._early_study_worker.close()

    def compile(self) -> None:
        """Returns when it is over. After a failure it may be called again, since the cause may have passed."""
        try:
            self._compile_on_workers()
        except Exception as error:
            if not self._closing.is_set():
                self.failure = compile_failure(error)
                log.error("%s", self.failure, exc_info=True)
        else:
            self.failure = None
        if not self._they_search:  # They compiled for the questions, which are answered on this machine.
            self._workers.close()
        self.done.set()
        self._has_news.set()

    def is_compiling(self) -> bool:
        """Waits the moment that it takes to tell. It is false if the kernels only had to be loaded."""
        self._has_news.wait()
        return not (self.done.is_set() or self._closing.is_set())

    def do_early(
        self, unit: Callable[[Stop], Report], instance: Instance, *signals: Signal, is_a_study: bool = False
    ) -> Report | None:
        """The report of a unit on this problem, or `None` if it is to be done with the kernels."""
        if not (self.is_compiling() and is_small(instance)):
            return None
        workers = self._early_study_worker if is_a_study else self._early_workers
        try:
            return workers.submit(Uncompiled(unit), Stop(_MAX_SECONDS, *signals)).result()
        except (NotCompiled, WorkersLost):
            return None

    def _compile_on_workers(self) -> None:
        """Workers compile a group each, and then all load the rest from the cache."""
        try:
            self._run_all([partial(load_from_cache, group) for group in KERNEL_GROUPS])
        except NotCompiled:
            self._has_news.set()
            self._run_all(KERNEL_GROUPS)
        if self._they_search:
            self._run_all(KERNEL_GROUPS * self._workers.count)

    def _run_all(self, units: Sequence[Callable[[Stop], Any]]) -> None:
        """Waits for all of them, and raises the first one's error. Gives up if the server is stopping."""
        if self._closing.is_set():
            return
        futures = [self._workers.submit(unit, Stop(_MAX_SECONDS)) for unit in units]
        while wait(futures, _LOOK_SECONDS).not_done:
            if self._closing.is_set():
                return
        for future in futures:
            future.result()
