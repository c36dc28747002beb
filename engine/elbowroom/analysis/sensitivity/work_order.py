"""Orders for a study's work. A study is shown while it fills in, and may run out of time, so it sketches first."""

import math
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")

_MAX_POINTS = 15
_COARSEST_STRIDE = 16  # A power of two, above the number of points


def coarse_to_fine(low: int, high: int, step: int) -> list[int]:
    """Evenly spread points above `low` and up to `high`, each a whole number of steps from `low`.

    The far end comes first. Counting back from it, every eighth point follows, then every fourth, and so on. From 0 to
    8 in steps of 1, that gives 8, 4, 6, 2, 7, 5, 3, 1.
    """
    steps_in_range = (high - low) // step
    count = min(_MAX_POINTS, steps_in_range)

    def stride(points_from_end: int) -> int:
        return math.gcd(points_from_end, _COARSEST_STRIDE)

    points = []
    for points_from_end in sorted(range(count), key=stride, reverse=True):
        steps_from_low = steps_in_range * (count - points_from_end) // count
        points.append(low + steps_from_low * step)
    return points


def in_turns(*queues: Sequence[Item]) -> list[Item]:
    """The first item of each queue, then the second of each, and so on."""
    items = []
    for position in range(max(map(len, queues))):
        for queue in queues:
            if position < len(queue):
                items.append(queue[position])
    return items
