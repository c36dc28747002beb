"""Finds the best patterns of each block, or all that come close: a knapsack with several rows.

A pattern's *profit* is that of its items and of its overflows, under the prices of `pricing.py`. The search decides a
block's items one by one, depth first. It turns back when the tables of `knapsack_tables.py` show that the rest cannot
reach the *floor*.

What a set of items amounts to is kept in one row of whole numbers, its *tally*: the room that is left in each own row,
then its part of each sum, and then a bit for each of its jobs. Taking an item adds the item's own tally.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.patterns.knapsack_tables import (
    JOINT_CELLS,
    JOINT_ITEMS,
    Knapsack,
    bound_on_rest,
    cells_of,
    fill_joint_table,
    fill_table,
    overflow_at,
)

# Entries of `Found.counts`
FOUND = 0
STEPS = 1  # Of the search, which each look at every own row
TABLE_CELLS = 2
COUNTS = 3

# What has been tried for the item at a depth
_NEITHER = 0
_BOTH = 2

_NO_PATTERN = -1  # As a count of open items: the required ones alone do not fit

# A step costs as much as filling this many cells. The joint table is filled once the search has cost as much.
_CELLS_PER_STEP = 100


class Node(NamedTuple):
    """The blocks within one box."""

    starts: Integers  # (blocks + 1,)
    # By item
    tallies: Integers  # (items, own rows + sums + words)
    is_allowed: Flags
    is_required: Flags
    # By block and own row, as in `Knapsack`
    room: Integers
    most_excess: Integers
    least_overflow: Integers
    overflow_unit: Integers
    grid: Integers
    price: Reals
    overflow_sums: Integers  # (blocks, own rows, sums)
    joint_rows: Integers  # (blocks, 2)
    # By sum: what each pattern must reach by itself. Such a sum has no positive entry, so no other block can help.
    own_needs: Integers


class Profits(NamedTuple):
    of_item: Reals
    of_overflow: Reals  # (blocks, own rows): of one unit


class Path(NamedTuple):
    """Of the search in one block, by depth."""

    items: Integers  # (most items,): the one that is decided there
    tried: Integers  # (most items + 1,)
    profit: Reals  # (most items + 1,): of the items that were taken before
    tallies: Integers  # (most items + 1, own rows + sums + words): the same


class Found(NamedTuple):
    """Patterns, block by block."""

    block: Integers  # (patterns,)
    jobs: Integers  # (patterns, words): a bit for each job
    profit: Reals
    sums: Integers  # (patterns, sums)
    counts: Integers  # (COUNTS,)


@kernel
def find_patterns(
    node: Node, profits: Profits, knapsack: Knapsack, path: Path, found: Found, tops: Reals, gap: float, most_steps: int
) -> bool:
    """With a gap, lists every pattern whose profit is within it of its block's top. False if there are too many.

    With a gap below 0, sets each top to a bound on the block's profits, and finds patterns that lead up to the best.
    `most_steps` is then for each block. A top is -inf if the block has no pattern at all.
    """
    seeks_tops = gap < 0
    found.counts[:] = 0
    for block in range(len(tops)):
        _take_up_rows(node, profits, knapsack, wide(block))
        count = _take_up_items(node, profits, knapsack, path, wide(block), max(gap, 0.0))
        if count == _NO_PATTERN:
            tops[block] = -np.inf
            continue
        for row in range(len(knapsack.room)):
            fill_table(knapsack, wide(row), count)
            found.counts[TABLE_CELLS] += cells_of(knapsack, wide(row)) * (count + 1)

        floor = -np.inf if seeks_tops else tops[block] - gap
        steps = most_steps if seeks_tops else most_steps - found.counts[STEPS]
        first_found = found.counts[FOUND]
        has_ended = _search(node, profits, knapsack, path, found, wide(block), count, floor, seeks_tops, steps)
        if not seeks_tops:
            if not has_ended:
                return False
        elif not has_ended:
            tops[block] = path.profit[0] + bound_on_rest(knapsack, wide(0), count, knapsack.room, wide(0), wide(0))
        elif found.counts[FOUND] == first_found:
            tops[block] = -np.inf
        else:
            tops[block] = found.profit[found.counts[FOUND] - 1]
    return True


@inner_kernel
def _take_up_rows(node: Node, profits: Profits, knapsack: Knapsack, block: int) -> None:
    for row in range(len(knapsack.room)):
        knapsack.most_excess[row] = node.most_excess[block, row]
        knapsack.least_overflow[row] = node.least_overflow[block, row]
        knapsack.overflow_unit[row] = node.overflow_unit[block, row]
        knapsack.overflow_profit[row] = profits.of_overflow[block, row]
        knapsack.grid[row] = node.grid[block, row]
        knapsack.price[row] = node.price[block, row]
        # The room that is credited includes the excess, which a pattern gets only along with the overflow's profit.
        if_unbroken = -knapsack.price[row] * knapsack.most_excess[row]
        if_most_broken = knapsack.overflow_profit[row] * overflow_at(knapsack, wide(row), wide(0))
        knapsack.credit[row] = max(if_unbroken, if_most_broken)
    knapsack.joint_rows[0] = node.joint_rows[block, 0]
    knapsack.joint_rows[1] = node.joint_rows[block, 1]


@inner_kernel
def _take_up_items(node: Node, profits: Profits, knapsack: Knapsack, path: Path, block: int, gap: float) -> int:
    """Takes the required items, and puts the open ones in order. Returns their count."""
    rows = len(knapsack.room)
    tally = path.tallies[0]
    tally[:] = 0
    reward = 0.0  # The most that overflows can add to a profit
    for row in range(rows):
        tally[row] = node.room[block, row]
        reward += max(0.0, knapsack.credit[row])
        if knapsack.least_overflow[row] > 0:  # Any item may be the one that brings the row so far over.
            reward = np.inf

    path.profit[0] = 0.0
    count = 0
    for item in range(node.starts[block], node.starts[block + 1]):
        profit = profits.of_item[item]
        if node.is_required[item]:
            path.profit[0] += profit
            for field in range(len(tally)):
                tally[field] += node.tallies[item, field]
        # A pattern with a worse item would be more than the gap behind the same pattern without it.
        elif node.is_allowed[item] and profit >= -gap - reward:
            for row in range(rows):
                profit += knapsack.price[row] * node.tallies[item, row]
            _insert(knapsack, path, wide(count), wide(item), profit)
            count += 1

    for row in range(rows):
        if tally[row] < 0:
            return _NO_PATTERN
        knapsack.room[row] = tally[row]
        for depth in range(count):
            knapsack.weights[depth, row] = -node.tallies[path.items[depth], row]
    return count


@inline_kernel
def _insert(knapsack: Knapsack, path: Path, count: int, item: int, reduced: float) -> None:
    """The clearest choices go first, since they keep the tree narrow near its root."""
    depth = count
    while depth > 0 and abs(knapsack.reduced[depth - 1]) < abs(reduced):
        path.items[depth] = path.items[depth - 1]
        knapsack.reduced[depth] = knapsack.reduced[depth - 1]
        depth -= 1
    path.items[depth] = item
    knapsack.reduced[depth] = reduced


@inner_kernel
def _search(
    node: Node,
    profits: Profits,
    knapsack: Knapsack,
    path: Path,
    found: Found,
    block: int,
    count: int,
    floor: float,
    seeks_top: bool,
    most_steps: int,
) -> bool:
    """Notes the patterns that reach the floor. False if the steps or the space run out first."""
    first_found = found.counts[FOUND]
    share_of_space = len(found.profit) // (len(node.starts) - 1)
    joint_cells = _joint_cells(knapsack) * (min(count, JOINT_ITEMS) + 1)
    step_of_joint_table = joint_cells // _CELLS_PER_STEP + 1 if joint_cells else -1
    joint_lines = 0
    joint_width = 0

    steps = 0
    depth = 0
    path.tried[0] = _NEITHER
    while depth >= 0 and steps < most_steps:
        tried = path.tried[depth]
        if tried == _BOTH:
            depth -= 1
            continue
        if tried == _NEITHER:
            steps += 1
            if steps == step_of_joint_table:
                fill_joint_table(knapsack, count)
                found.counts[TABLE_CELLS] += joint_cells
                joint_lines = cells_of(knapsack, knapsack.joint_rows[0])
                joint_width = cells_of(knapsack, knapsack.joint_rows[1])
            rest = bound_on_rest(
                knapsack, wide(depth), count, path.tallies[depth], wide(joint_lines), wide(joint_width)
            )
            if path.profit[depth] + rest < floor:
                depth -= 1
                continue
        if depth < count:
            path.tried[depth] += 1
            takes = (knapsack.reduced[depth] > 0) == (tried == _NEITHER)
            depth += _decide(node, profits, path, wide(depth), takes)
            continue

        if found.counts[FOUND] == len(found.profit):
            break
        if _write_pattern(node, knapsack, path, found, block, count, floor):
            if seeks_top:
                floor = np.nextafter(found.profit[found.counts[FOUND]], np.inf)
            found.counts[FOUND] += 1
            if seeks_top and found.counts[FOUND] - first_found == share_of_space:
                _keep_last_only(found, first_found)
        depth -= 1
    found.counts[STEPS] += steps
    return depth < 0


@inline_kernel
def _joint_cells(knapsack: Knapsack) -> int:
    """For each depth, or 0 if there can be no joint table."""
    outer = knapsack.joint_rows[0]
    inner = knapsack.joint_rows[1]
    cells = cells_of(knapsack, outer) * cells_of(knapsack, inner)
    return 0 if outer == inner or cells > JOINT_CELLS else cells


@inline_kernel
def _decide(node: Node, profits: Profits, path: Path, depth: int, takes: bool) -> int:
    """Prepares the next depth. Returns how far down that leads, which is 0 if the item does not fit."""
    item = path.items[depth]
    times = 1 if takes else 0
    for row in range(node.room.shape[1]):
        if path.tallies[depth, row] + times * node.tallies[item, row] < 0:
            return 0
    for field in range(path.tallies.shape[1]):
        path.tallies[depth + 1, field] = path.tallies[depth, field] + times * node.tallies[item, field]
    path.profit[depth + 1] = path.profit[depth] + times * profits.of_item[item]
    path.tried[depth + 1] = _NEITHER
    return 1


@inline_kernel
def _write_pattern(
    node: Node, knapsack: Knapsack, path: Path, found: Found, block: int, count: int, floor: float
) -> bool:
    """Into the first free row. False if it misses the floor after all, a least overflow, or one of its own needs."""
    pattern = found.counts[FOUND]
    rows = len(knapsack.room)
    sums = len(node.own_needs)
    for number in range(sums):
        found.sums[pattern, number] = path.tallies[count, rows + number]
    for word in range(found.jobs.shape[1]):
        found.jobs[pattern, word] = path.tallies[count, rows + sums + word]

    profit = path.profit[count]
    for row in range(rows):
        overflow = overflow_at(knapsack, wide(row), path.tallies[count, row])
        if overflow < knapsack.least_overflow[row]:
            return False
        if overflow > 0:
            profit += overflow * knapsack.overflow_profit[row]
            for number in range(sums):
                found.sums[pattern, number] += overflow * node.overflow_sums[block, row, number]
    found.block[pattern] = block
    found.profit[pattern] = profit

    is_wanted = profit >= floor
    for number in range(sums):
        is_wanted &= found.sums[pattern, number] >= node.own_needs[number]
    return bool(is_wanted)


@inline_kernel
def _keep_last_only(found: Found, first: int) -> None:
    """Drops a block's patterns but for the last, so that the later blocks have space too."""
    last = found.counts[FOUND] - 1
    found.profit[first] = found.profit[last]
    for word in range(found.jobs.shape[1]):
        found.jobs[first, word] = found.jobs[last, word]
    for number in range(found.sums.shape[1]):
        found.sums[first, number] = found.sums[last, number]
    found.counts[FOUND] = first + 1
