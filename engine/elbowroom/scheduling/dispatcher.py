"""Hands steps to the workers, and keeps account of those that are under way."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any

from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.steps import Step, StepReport
from elbowroom.scheduling.tracks import Track
from elbowroom.scheduling.workers import Workers
from elbowroom.solvers.fi2pop.trial import Trial, TrialReport
from elbowroom.solvers.stop import Signal, Stop


@dataclass(frozen=True)
class Dispatched:
    """A step or a trial that a worker was given."""

    track: Track
    solver: str  # The name of its class
    began: float  # Seconds from the start of the search
    own_signal: Signal | None  # Ends this step alone

    def interrupt(self) -> None:
        if self.own_signal is not None:
            self.own_signal.set()


class Dispatcher:
    def __init__(self, workers: Workers, stop: Stop) -> None:
        self._workers = workers
        self._signal_for_all = workers.new_signal()
        self._stop = stop.or_at(self._signal_for_all)
        self._under_way: dict[Future[Any], Dispatched] = {}

    @property
    def under_way(self) -> list[Dispatched]:
        return list(self._under_way.values())

    @property
    def has_free_worker(self) -> bool:
        return len(self._under_way) < self._workers.count

    def start(self, track: Track, unit: Step | Trial, began: float) -> None:
        track.steps += 1
        track.under_way += 1

        stop = self._stop
        own_signal = None
        if track.role is Role.HIGHS:  # Its steps are long, and another track may do their job first.
            own_signal = self._workers.new_signal()
            stop = stop.or_at(own_signal)

        solver = unit.solver if isinstance(unit, Step) else unit
        future: Future[Any] = self._workers.submit(unit, stop)
        self._under_way[future] = Dispatched(track, type(solver).__name__, began, own_signal)

    def reports(self, seconds: float) -> Iterator[tuple[Dispatched, StepReport | TrialReport]]:
        """Waits at most this long for a step to end, and gives all that have."""
        done, _ = wait(self._under_way, seconds, FIRST_COMPLETED)
        for future in done:
            step = self._under_way.pop(future)
            step.track.under_way -= 1
            step.interrupt()  # A signal that is never set may leave a file behind.
            yield step, future.result()

    def interrupt_all(self) -> None:
        self._signal_for_all.set()
        for step in self._under_way.values():
            step.interrupt()
