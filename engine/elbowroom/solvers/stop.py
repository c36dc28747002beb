"""How a search learns that its time is up, wherever it runs."""

import time
from typing import Any, Protocol


class Signal(Protocol):
    """A flag that workers can see, such as a `threading.Event`."""

    def set(self) -> None: ...

    def is_set(self) -> bool: ...


class Stop:
    """Call it to learn whether to hand in what you have: it says so after some seconds, or once any signal is set."""

    def __init__(self, seconds: float, *signals: Signal) -> None:
        self._deadline = time.monotonic() + seconds
        self._signals = signals

    def __call__(self) -> bool:
        return self.remaining <= 0 or any(signal.is_set() for signal in self._signals)

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled as the seconds that remain, and not as its deadline, since a worker's clock may differ."""
        return Stop, (self.remaining, *self._signals)

    @property
    def remaining(self) -> float:
        """In seconds. Negative once the deadline has passed."""
        return self._deadline - time.monotonic()

    def within(self, seconds: float) -> "Stop":
        """A stop that comes with this one, or after these seconds if that is sooner."""
        return Stop(min(seconds, self.remaining), *self._signals)

    def or_at(self, signal: Signal) -> "Stop":
        """A stop that comes with this one, or at the signal if that is sooner."""
        return Stop(self.remaining, *self._signals, signal)
