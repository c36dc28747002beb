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
_M_ARENA_MAX = -8  # An option of `mallopt`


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
        _call_glibc("malloc_trim", 0)  # It keeps what was freed in the middle of its heap until it is asked.

    def _serve(self) -> None:
        while not self._closing.wait(_LOOK_SECONDS):
            self.sweep()


def share_one_heap() -> None:
    """Before any thread starts. glibc would give threads heaps of their own, whose free ends it does not give back."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def _call_glibc(function: str, *arguments: int) -> None:
    """Other C libraries lack these functions, and manage their memory in other ways."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            getattr(ctypes.CDLL(None), function)(*arguments)
