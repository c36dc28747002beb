"""Instances and ended runs that were used lately, within a bound on memory."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cachetools import LRUCache

from elbowroom.model.instance import Instance
from elbowroom.query.result import Result

_MAX_BYTES = 256 * 2**20
_Cached = TypeVar("_Cached", Instance, Result)


class Cache:
    def __init__(self) -> None:
        self._entries: LRUCache[Hashable, Any] = LRUCache(_MAX_BYTES, _bytes_held)
        self._lock, self._loading = threading.Lock(), threading.RLock()

    def get(self, key: Hashable, load: Callable[[], _Cached]) -> _Cached:
        with self._lock:
            found = self._entries.get(key)
        if found is not None:
            return found
        with self._loading:  # Many readers of one large run load it once.
            with self._lock:
                found = self._entries.get(key)
            found = found or load()
            with self._lock:
                self._entries[key] = found
        return found

    def drop(self, *keys: Hashable) -> None:
        with self._loading, self._lock:
            for key in keys:
                self._entries.pop(key, None)


def _bytes_held(item: Instance | Result) -> int:
    if isinstance(item, Instance):
        return 50_000 + (45 + 16 * len(item.measures)) * item.allowed.size
    plans = sum(map(len, item.heaps.values()))
    held = 2 * plans * (2 * len(item.instance.places.job) + 8 * len(item.instance.limits) + 48)
    return min(_MAX_BYTES, held + _bytes_held(item.instance))
