"""Instances and ended runs that were used lately, within a bound on memory.

An instance is cached under its id, which is text, and a run's result under its key, which is a number, so the two
cannot collide. Neither object is ever changed, so threads can share them. Whoever changes or deletes what is stored
calls `drop` afterwards.

There are two locks. `_lock` guards the entries, and is held only for a moment, so a hit never waits for a load.
`_loading` is held for the whole of a load, which has two effects. Many readers of one large run load it once. And
`drop` waits for a load that is under way, which may have read the old state, so a stale entry cannot arrive after the
drop. That holds only if `load` itself reads all that can change: what its caller read earlier may be older than the
drop.

`_loading` is re-entrant because loading a run gets its instance from this cache. Where both locks are held, `_loading`
is taken first, so they cannot deadlock.
"""

import threading
from collections.abc import Callable, Hashable
from typing import TypeVar

from elbowroom.model.instance import Instance
from elbowroom.model.tallies import pair_count
from elbowroom.query.result import Result
from elbowroom_app.services.idle_memory import IdleCache

_MAX_BYTES = 256 * 2**20

# Rough sizes in memory, with the arrays that are derived from an instance or a heap and kept.
_BYTES_PER_INSTANCE = 50_000
_BYTES_PER_PAIR = 45
_BYTES_PER_PAIR_AND_MEASURE = 16
_BYTES_PER_PAIR_AND_PERIOD = 16
_BYTES_PER_PAIR_AND_BAN = 1
_BYTES_PER_PAIR_AND_TALLY_TABLE = 8
_BYTES_PER_TALLIED_PAIR = 32
_BYTES_PER_LISTED_PAIR = 120  # A tuple of two numbers
_BYTES_PER_LIMIT_OR_RULE = 1_000  # With its label, and its copies for guests and for workers
_BYTES_PER_CELL = 110  # Of a kept column, beside its text
_BYTES_PER_PLAN = 48
_BYTES_PER_PLAN_AND_PLACE = 2
_BYTES_PER_PLAN_AND_LIMIT = 8
_COPIES_OF_A_PLAN = 2  # One in its heap, and one in the union of the heaps

_Cached = TypeVar("_Cached", Instance, Result)


class Cache:
    def __init__(self) -> None:
        self._entries = IdleCache(_MAX_BYTES, _bytes_held)
        self._lock = threading.Lock()
        self._loading = threading.RLock()

    def get(self, key: Hashable, load: Callable[[], _Cached]) -> _Cached:
        with self._lock:
            found = self._entries.get(key)
        if found is not None:
            return found
        with self._loading:
            with self._lock:
                found = self._entries.get(key)  # Another thread may have loaded it while we waited.
            if found is None:
                found = load()
            with self._lock:
                self._entries[key] = found
        return found

    def drop(self, *keys: Hashable) -> None:
        with self._loading, self._lock:
            for key in keys:
                self._entries.pop(key, None)

    def drop_idle(self) -> int:
        with self._lock:
            return self._entries.drop_idle()


def _bytes_held(item: Instance | Result) -> int:
    size = _instance_bytes(item) if isinstance(item, Instance) else _heap_bytes(item) + _instance_bytes(item.instance)
    # The cache refuses an entry that is larger than itself. Such a one counts as just filling it.
    return min(_MAX_BYTES, size)


def _instance_bytes(instance: Instance) -> int:
    bytes_per_pair = _BYTES_PER_PAIR + _BYTES_PER_PAIR_AND_MEASURE * len(instance.measures)
    bytes_per_pair += _BYTES_PER_PAIR_AND_PERIOD * len(instance.period_names)
    bytes_per_pair += _BYTES_PER_PAIR_AND_BAN * len(instance.bans)
    table_bytes = bytes_per_pair * instance.allowed.size
    return _BYTES_PER_INSTANCE + table_bytes + _limit_bytes(instance) + _column_bytes(instance)


def _limit_bytes(instance: Instance) -> int:
    record_count = len(instance.limits) + len(instance.hard_limits) + len(instance.rules_in_force)
    size = _BYTES_PER_LIMIT_OR_RULE * record_count
    soft_limits = [limit for limit in instance.extra_limits if not limit.is_a_sum_over_agents]
    for tallied in (soft_limits, instance.hard_limits):
        if tallied:
            size += _BYTES_PER_PAIR_AND_TALLY_TABLE * instance.allowed.size
        for limit in tallied:
            size += _BYTES_PER_TALLIED_PAIR * pair_count(limit, len(instance.jobs))
            size += _BYTES_PER_LISTED_PAIR * len(limit.pairs or ())
    return size


def _column_bytes(instance: Instance) -> int:
    size = 0
    for column in (*instance.job_columns, *instance.agent_columns):
        size += _BYTES_PER_CELL * len(column.cells)
        size += sum(len(cell) for cell in column.cells if isinstance(cell, str))
    return size


def _heap_bytes(result: Result) -> int:
    assignment_bytes = _BYTES_PER_PLAN_AND_PLACE * len(result.instance.places.job)
    load_bytes = _BYTES_PER_PLAN_AND_LIMIT * len(result.instance.limits)
    plan_count = sum(len(heap) for heap in result.heaps.values())
    return _COPIES_OF_A_PLAN * plan_count * (_BYTES_PER_PLAN + assignment_bytes + load_bytes)
