"""Lists the ways to pack a set of items into bins, by bin completion: one bin is filled, and closed, after another.

The items are jobs, largest first, and the bins are agents. Every item must be packed. A bin's overload is its load
beyond its capacity, and the overloads together must lie in a given range. The range starts above 0 when plans that do
not fit are wanted, or when those with less overload have been listed already.

**The search** is depth-first. At each point the open bin has these options, which are tried in this order: to take an
unpacked item that comes after its last one, or to close. So each set of items is tried once for each bin. Options are
numbered: an item's own number to take it, and the number of items to close.

**Pruning.** When a bin is opened, its load is confined to a range. The top is its capacity plus the overload that is
still allowed, or less if a query asks for slack there. The bottom is what it must take so that the later bins can hold
the rest. A subset-sum table gives the most that the remaining items can fill of any room, and an item is taken only if
the load can still end in that range. No packing is lost by this, since every packing has its loads in these ranges.

**Twins** are identical bins, and stand side by side. Of the packings that differ only by swaps of twins, just one is
listed: that in which the twins' first items rise, and empty twins come last. Where only twins are left, it follows that
the first unpacked item goes into the open bin.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

# Columns of `Packing.bins`. These are given:
CAPACITY = 0
MOST_LOAD = 1  # What it may never exceed, by the query's slack or budget on that agent
LATER_CAPACITY = 2  # Of all bins after it
FOLLOWS_TWIN = 3  # 1 if the bin before it is its twin
ONLY_TWINS_LEFT = 4  # 1 if all bins after it are its twins
# These are set when the bin is opened:
_LOWEST_LOAD = 5
_HIGHEST_LOAD = 6
_OVERLOAD_BEFORE = 7  # Of all bins before it
# These follow its contents:
_LOAD = 8
_ITEM_COUNT = 9
_FIRST_ITEM = 10  # Meaningless while it is empty
BIN_COLUMNS = 11

# Entries of `Packing.cursor`, which starts as zeros. These say where the search stands:
_STARTED = 0
_DEPTH = 1  # How many options have been taken, and stand in `Packing.trail`
_OPEN_BIN = 2
_OPTION = 3  # The next to try
# These report on the last call of `pack_on`:
FOUND = 4  # The rows of `Packing.found` that it filled
WORK = 5
CURSOR_ENTRIES = 6

_UNPACKED = -1
_NO_OPTION_LEFT = -1
# A row of the subset-sum table counts as a unit of work for each so many cells, and a few units besides.
_CELLS_PER_WORK_UNIT = 16
_ROW_WORK_UNITS = 4


class Packing(NamedTuple):
    """A search that can be left and taken up again."""

    sizes: Integers  # (items,), falling
    step: int  # Every size is a multiple of this
    least_overload: int  # Of all bins together
    most_overload: int
    bins: Integers  # (bins, BIN_COLUMNS)
    bin_of: Integers  # (items,), or _UNPACKED
    trail: Integers  # (items + bins,): the options taken
    # (bins, items + 1, rooms), in steps. `fills[bin, item, room]` is the largest total size within the room, of the
    # items from that one on that were unpacked when the bin was opened.
    fills: NDArray[np.int32]
    cursor: Integers  # (CURSOR_ENTRIES,)
    found: Integers  # (batch, items): `bin_of`, for each packing found


@kernel
def pack_on(packing: Packing, work: int) -> bool:
    """Searches on until `found` is full, the allowance of work is spent, or the search ends. Returns True if it ends.

    `found` may hold packings in any of these cases. A search that has ended must not be taken up again.
    """
    cursor = packing.cursor
    close = len(packing.sizes)
    cursor[FOUND] = 0
    cursor[WORK] = 0
    if not cursor[_STARTED]:
        for item in range(len(packing.sizes)):
            packing.bin_of[item] = _UNPACKED
        cursor[_OPTION] = _open(packing, wide(0), wide(0))
        cursor[_STARTED] = 1

    depth = cursor[_DEPTH]
    open_bin = cursor[_OPEN_BIN]
    option = cursor[_OPTION]
    while cursor[FOUND] < len(packing.found) and cursor[WORK] < work:
        cursor[WORK] += 1
        if option == _NO_OPTION_LEFT:
            if depth == 0:
                return True
            depth -= 1
            open_bin, option = _undo(packing, open_bin, packing.trail[depth])
        elif option == close:
            depth, open_bin, option = _try_to_close(packing, depth, open_bin)
        else:
            depth, option = _try_to_take(packing, depth, open_bin, option)

    cursor[_DEPTH] = depth
    cursor[_OPEN_BIN] = open_bin
    cursor[_OPTION] = option
    return False


@inline_kernel
def _try_to_take(packing: Packing, depth: int, open_bin: int, item: int) -> tuple[int, int]:
    """Takes the item if the bin's load can then still end within its range. Returns the depth and the next option."""
    bins = packing.bins
    if packing.bin_of[item] != _UNPACKED:
        return depth, item + 1
    load = bins[open_bin, _LOAD] + packing.sizes[item]
    room = (bins[open_bin, _HIGHEST_LOAD] - load) // packing.step
    if room < 0 or load + packing.fills[open_bin, item + 1, room] * packing.step < bins[open_bin, _LOWEST_LOAD]:
        return depth, _pass_over(bins, open_bin, item)

    if bins[open_bin, _ITEM_COUNT] == 0:
        bins[open_bin, _FIRST_ITEM] = item
    bins[open_bin, _ITEM_COUNT] += 1
    bins[open_bin, _LOAD] = load
    packing.bin_of[item] = open_bin
    packing.trail[depth] = item
    return depth + 1, item + 1


@inline_kernel
def _try_to_close(packing: Packing, depth: int, open_bin: int) -> tuple[int, int, int]:
    """Opens the next bin, or notes a packing after the last. Returns the depth, the open bin and the next option."""
    bins = packing.bins
    own_overload = max(0, bins[open_bin, _LOAD] - bins[open_bin, CAPACITY])
    overload = bins[open_bin, _OVERLOAD_BEFORE] + own_overload

    if open_bin == len(bins) - 1:  # The last bin passes over no item, so all are packed.
        if overload >= packing.least_overload:
            row = packing.cursor[FOUND]
            for item in range(len(packing.sizes)):
                packing.found[row, item] = packing.bin_of[item]
            packing.cursor[FOUND] += 1
        return depth, open_bin, _NO_OPTION_LEFT

    # The lowest load assumed that the later bins may have all the overload that was left. Whatever this bin uses of
    # that, they lose. So only its load within its capacity counts towards the lowest.
    if bins[open_bin, _LOAD] - own_overload < bins[open_bin, _LOWEST_LOAD]:
        return depth, open_bin, _NO_OPTION_LEFT
    close = len(packing.sizes)
    packing.trail[depth] = close
    first_option = _open(packing, open_bin + 1, overload)
    return depth + 1, open_bin + 1, first_option


@inline_kernel
def _undo(packing: Packing, open_bin: int, option: int) -> tuple[int, int]:
    """Takes back the last option that was taken. Returns the open bin and the next option."""
    close = len(packing.sizes)
    if option == close:
        return open_bin - 1, _NO_OPTION_LEFT
    item = option
    packing.bin_of[item] = _UNPACKED
    packing.bins[open_bin, _LOAD] -= packing.sizes[item]
    packing.bins[open_bin, _ITEM_COUNT] -= 1
    return open_bin, _pass_over(packing.bins, open_bin, item)


@inline_kernel
def _pass_over(bins: Integers, open_bin: int, item: int) -> int:
    """The next option if the bin goes without this unpacked item.

    There is none if it is the last bin. Nor if it is empty and only its twins are left: one of them has to take the
    item, and of the swapped copies we list that in which this bin does.
    """
    is_last = open_bin == len(bins) - 1
    if is_last or (bins[open_bin, ONLY_TWINS_LEFT] and bins[open_bin, _ITEM_COUNT] == 0):
        return _NO_OPTION_LEFT
    return item + 1


@inner_kernel
def _open(packing: Packing, new_bin: int, overload_before: int) -> int:
    """Empties a bin, and works out its range of loads and its table. Returns its first option."""
    bins = packing.bins
    items = len(packing.sizes)
    overload_left = packing.most_overload - overload_before
    highest_load = min(bins[new_bin, MOST_LOAD], bins[new_bin, CAPACITY] + overload_left)
    rooms = highest_load // packing.step + 1
    unpacked_size = _tabulate_fills(packing.fills[new_bin], packing.sizes, packing.bin_of, packing.step, rooms)
    packing.cursor[WORK] += items * (rooms // _CELLS_PER_WORK_UNIT + _ROW_WORK_UNITS)

    later_bins_hold = bins[new_bin, LATER_CAPACITY]
    if new_bin + 1 < len(bins):
        later_bins_hold += overload_left
    bins[new_bin, _LOWEST_LOAD] = unpacked_size - later_bins_hold
    bins[new_bin, _HIGHEST_LOAD] = highest_load
    bins[new_bin, _OVERLOAD_BEFORE] = overload_before
    bins[new_bin, _LOAD] = 0
    bins[new_bin, _ITEM_COUNT] = 0

    # Where only twins are left, each takes the first unpacked item, which puts them in order already.
    if not bins[new_bin, FOLLOWS_TWIN] or bins[new_bin, ONLY_TWINS_LEFT]:
        return 0
    twin = new_bin - 1
    if bins[twin, _ITEM_COUNT] == 0:
        return items  # It can only close, and stay empty too.
    return bins[twin, _FIRST_ITEM] + 1


@inline_kernel
def _tabulate_fills(fills: NDArray[np.int32], sizes: Integers, bin_of: Integers, step: int, rooms: int) -> int:
    """Writes one bin's subset-sum table, from the last item back. Returns the total size of the unpacked items."""
    unpacked_size = 0
    for room in range(rooms):
        fills[len(sizes), room] = 0
    for item in range(len(sizes) - 1, -1, -1):
        too_large_for_any_room = rooms
        steps = too_large_for_any_room  # So a packed item is never taken.
        if bin_of[item] == _UNPACKED:
            steps = sizes[item] // step
            unpacked_size += sizes[item]
        of_later_items = fills[item + 1]
        from_this_item = fills[item]
        for room in range(min(steps, rooms)):
            from_this_item[room] = of_later_items[room]
        # The rooms that the item fits are sliced off. A loop that indexes from 0 compiles to vector instructions.
        large_of_later_items = of_later_items[steps:rooms]
        large_from_this_item = from_this_item[steps:rooms]
        for rest in range(len(large_from_this_item)):
            large_from_this_item[rest] = max(large_of_later_items[rest], np.int32(of_later_items[rest] + steps))
    return unpacked_size
