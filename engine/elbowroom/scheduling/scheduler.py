"""The one loop behind runs and queries: choose a step, have a worker take it, merge what it found."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol

from elbowroom.scheduling.tracks import Track
from elbowroom.scheduling.workers import Workers
from elbowroom.solvers.stop import Stop

Unit = Callable[[Stop], Any]

# How often the loop looks at the clock, and at whether it was cancelled.
POLL_SECONDS = 0.05
# How long stopped steps have to hand in what they found.
GRACE_SECONDS = 0.6


class Policy(Protocol):
    """Decides which track takes the next step, and keeps what the steps find."""

    @property
    def finished(self) -> bool: ...

    def next_step(self, seconds_left: float) -> tuple[Track, Unit] | None:
        """`None` while there is nothing to do until a step under way has ended."""

    def take(self, track: Track, report: Any) -> None: ...


class Scheduler:
    def __init__(self, policy: Policy, workers: Workers) -> None:
        self._policy, self._workers = policy, workers
        self._under_way: dict[Future[Any], Track] = {}

    def run(
        self, stop: Stop, on_news: Callable[[bool], None] = lambda merged: None, cancelled: Callable[[], bool] = bool
    ) -> None:
        """Even with no time at all, the first steps are taken. `on_news` hears whether a step has just been merged."""
        signal = self._workers.new_signal()
        stop = stop.or_at(signal)
        try:
            self._start_steps(stop)
            while self._has_work and not cancelled() and stop.remaining > 0:
                merged = self._merge_steps(POLL_SECONDS)
                if not (self._policy.finished or cancelled() or stop()):
                    self._start_steps(stop)
                    on_news(merged)
        finally:
            signal.set()
            for track in self._under_way.values():
                track.end_step()
        grace = Stop(GRACE_SECONDS)
        while self._has_work and not grace():
            self._merge_steps(grace.remaining)

    @property
    def _has_work(self) -> bool:
        return bool(self._under_way) and not self._policy.finished

    def _start_steps(self, stop: Stop) -> None:
        while len(self._under_way) < self._workers.count and (chosen := self._policy.next_step(stop.remaining)):
            track, unit = chosen
            track.steps += 1
            track.busy += 1
            if track.role == "highs":  # Its steps are long, since it cannot take up where it left off.
                track.signal = self._workers.new_signal()
            self._under_way[self._workers.submit(unit, stop.or_at(track.signal) if track.signal else stop)] = track

    def _merge_steps(self, seconds: float) -> bool:
        done, _ = wait(self._under_way, seconds, FIRST_COMPLETED)
        for future in done:
            track = self._under_way.pop(future)
            track.busy -= 1
            track.end_step()
            self._policy.take(track, future.result())
        return bool(done)
