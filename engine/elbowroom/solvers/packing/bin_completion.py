"""Lists the ways to pack a set of jobs, filling one agent after another. Twins are filled in one order only."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inner_kernel, kernel, wide

# Columns of `Packing.bins`. The first five are given: LATER is the capacity of the bins after it, FOLLOWS_TWIN says
# that the bin before is its twin, and ONLY_TWINS_LEFT that all after it are. The others hold for the packing under way.
CAPACITY, MOST, LATER, FOLLOWS_TWIN, ONLY_TWINS_LEFT, LOAD, COUNT, LOW, HIGH, OVER_BEFORE, FIRST_ITEM = range(11)
COLUMNS = 11
DEPTH, BIN, OPTION, FOUND, WORK, STARTED = range(6)  # Of `Packing.cursor`
_UNPACKED = -1


class Packing(NamedTuple):
    """A search that can be left and taken up again. A bin's options are each item in turn, and then to close."""

    sizes: Integers  # (items,), falling
    step: int  # Of every size
    least_over: int  # Of all bins together
    most_over: int
    bins: Integers  # (bins, COLUMNS)
    where: Integers  # (items,)
    trail: Integers  # (items + bins,): the options taken
    # (bins, items + 1, steps): the most that the items from each on can fill of each room, as the bin was opened.
    fills: NDArray[np.int32]
    cursor: Integers
    found: Integers  # (room, items)


@inner_kernel
def _open(packing: Packing, number: int, over: int) -> int:
    """Works out the loads that leave the later bins a chance. Returns the bin's first option."""
    bins, fills, items, unpacked = packing.bins, packing.fills[number], len(packing.sizes), 0
    budget = packing.most_over - over
    high = min(bins[number, MOST], bins[number, CAPACITY] + budget)
    width = high // packing.step + 1
    for room in range(width):
        fills[items, room] = 0
    for item in range(items - 1, -1, -1):
        size = packing.sizes[item] // packing.step if packing.where[item] == _UNPACKED else width
        unpacked += packing.sizes[item] * (packing.where[item] == _UNPACKED)
        without, target = fills[item + 1], fills[item]
        for room in range(min(size, width)):
            target[room] = without[room]
        longer, target = without[size:width], target[size:width]
        for room in range(len(longer)):
            target[room] = max(longer[room], np.int32(without[room] + size))
    packing.cursor[WORK] += items * (width // 16 + 4)
    bins[number, LOW] = unpacked - bins[number, LATER] - (budget if number + 1 < len(bins) else 0)
    bins[number, HIGH], bins[number, OVER_BEFORE] = high, over
    bins[number, LOAD] = bins[number, COUNT] = 0
    if bins[number, FOLLOWS_TWIN] and not bins[number, ONLY_TWINS_LEFT]:
        return min(items, bins[number - 1, FIRST_ITEM] + 1) if bins[number - 1, COUNT] else items
    return 0


@kernel
def pack_on(packing: Packing, work: int) -> bool:
    """Until the search ends, which it says, or until `found` is full or the work is done."""
    bins, sizes, where, cursor = packing.bins, packing.sizes, packing.where, packing.cursor
    items, last = len(sizes), len(bins) - 1
    cursor[FOUND] = cursor[WORK] = 0
    if not cursor[STARTED]:
        for item in range(items):
            where[item] = _UNPACKED
        cursor[OPTION], cursor[STARTED] = _open(packing, wide(0), wide(0)), 1
    depth, number, option = cursor[DEPTH], cursor[BIN], cursor[OPTION]
    while cursor[FOUND] < len(packing.found) and cursor[WORK] < work:
        cursor[WORK] += 1
        state = bins[number]
        if option > items:
            if depth == 0:
                return True
            depth -= 1
            option = packing.trail[depth]
            if option == items:
                number -= 1
            else:
                where[option] = _UNPACKED
                state[LOAD] -= sizes[option]
                state[COUNT] -= 1
                if number == last or (state[ONLY_TWINS_LEFT] and not state[COUNT]):
                    option = items
            option += 1
        elif option == items:
            over = state[OVER_BEFORE] + max(0, state[LOAD] - state[CAPACITY])
            option += 1
            if number == last and over >= packing.least_over:
                for item in range(items):
                    packing.found[cursor[FOUND], item] = where[item]
                cursor[FOUND] += 1
            elif number < last and state[LOAD] - (over - state[OVER_BEFORE]) >= state[LOW]:
                packing.trail[depth] = items
                depth, number = depth + 1, number + 1
                option = _open(packing, number, over)
        elif where[option] != _UNPACKED:
            option += 1
        else:
            load = state[LOAD] + sizes[option]
            room = (state[HIGH] - load) // packing.step
            if room >= 0 and load + packing.fills[number, option + 1, room] * packing.step >= state[LOW]:
                where[option], packing.trail[depth], state[LOAD] = number, option, load
                state[FIRST_ITEM] = state[FIRST_ITEM] if state[COUNT] else option
                state[COUNT] += 1
                depth += 1
            elif number == last or (state[ONLY_TWINS_LEFT] and not state[COUNT]):
                option = items  # The largest item that is left has to go here.
            option += 1
    cursor[DEPTH], cursor[BIN], cursor[OPTION] = depth, number, option
    return False
