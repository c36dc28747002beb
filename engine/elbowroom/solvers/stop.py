"""How a search learns that its time is up, wherever it runs."""

import time
from typing import Any, Protocol


class Signal(Protocol):
    """A flag that workers can see, such as a `threading.Event`."""

    def set(self) -> None: ...

    def is_set(self) -> bool: ...


class Stop:
    """Tells a unit when to hand in what it has. Only seconds travel to a worker, since its clock may differ."""

    def __init__(self, seconds: float, *signals: Signal) -> None:
        self._deadline = time.monotonic() + seconds
        self._signals = signals

    def __call__(self) -> bool:
        return self.remaining <= 0 or any(signal.is_set() for signal in self._signals)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stop, (self.remaining, *self._signals)

    @property
    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    def within(self, seconds: float) -> "Stop":
        return Stop(min(seconds, self.remaining), *self._signals)

    def or_at(self, signal: Signal) -> "Stop":
        return Stop(self.remaining, *self._signals, signal)
