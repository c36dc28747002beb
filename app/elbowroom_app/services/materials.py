"""Files that are being set up, kept parsed, since each change of an answer reads the tables again."""

import threading
from collections.abc import Callable, Hashable
from typing import NamedTuple

from elbowroom.formats import MAX_BYTES
from elbowroom.formats.setup import Material
from elbowroom_app.services.idle_memory import IdleCache

_MAX_FILES = 6


class Parsed(NamedTuple):
    material: Material
    file_bytes: int


class MaterialCache:
    """It holds a few small files, or one of the largest."""

    def __init__(self) -> None:
        self._entries = IdleCache(MAX_BYTES, _weight)
        self._lock = threading.Lock()
        self._deletions = 0

    def get(self, key: Hashable, parse: Callable[[], Parsed]) -> Material:
        """`parse` has to fetch the file itself, so that one that is deleted meanwhile is not kept."""
        with self._lock:
            found = self._entries.get(key)
            deletions = self._deletions
        if found is None:
            found = parse()
            with self._lock:
                if deletions == self._deletions:
                    self._entries[key] = found
        return found.material

    def clear(self) -> None:
        """After any deletion, which may have taken a file along."""
        with self._lock:
            self._deletions += 1
            self._entries.clear()

    def drop_idle(self) -> int:
        with self._lock:
            return self._entries.drop_idle()


def _weight(parsed: Parsed) -> int:
    return min(MAX_BYTES, max(parsed.file_bytes, MAX_BYTES // _MAX_FILES))
