"""Gives the server's own memory back once nobody has used it for a while. Workers do that by ending: `Processes`."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, Protocol

from cachetools import LRUCache

IDLE_SECONDS = 90
_LOOK_SECONDS = 10


class IdleCache(LRUCache[Hashable, Any]):
    """It also knows when each entry was last read or written. Like its base, it needs its owner's lock."""

    def __init__(self, max_size: int, size_of: Callable[[Any], int]) -> None:
        super().__init__(max_size, getsizeof=size_of)
        self._last_used: dict[Hashable, float] = {}

    def __getitem__(self, key: Hashable) -> Any:
        value = super().__getitem__(key)
        self._last_used[key] = time.monotonic()
        return value

    def __setitem__(self, key: Hashable, value: Any) -> None:
        super().__setitem__(key, value)
        self._last_used[key] = time.monotonic()

    def drop_idle(self) -> int:
        """Returns how many entries it dropped."""
        now = time.monotonic()
        idle = [key for key in self if now - self._last_used[key] >= IDLE_SECONDS]
        for key in idle:
            del self[key]
        self._last_used = {key: self._last_used[key] for key in self}
        return len(idle)


class HoldsMemory(Protocol):
    def drop_idle(self) -> int: ...


class Sweeper:
    def __init__(self, caches: Sequence[HoldsMemory]) -> None:
        self._caches = caches
        self._closing = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._serve, name="sweeper", daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def sweep(self) -> None:
        dropped = sum(cache.drop_idle() for cache in self._caches)
        if dropped:
            gc.collect()  # An idle process would never look for the cycles among them.
        _return_free_memory()

    def _serve(self) -> None:
        while not self._closing.wait(_LOOK_SECONDS):
            self.sweep()


def _return_free_memory() -> None:
    """glibc keeps what was freed in the middle of its heaps until it is asked. Other C libraries lack this function."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).malloc_trim(0)
