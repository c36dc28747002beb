"""Bounds on what the rest of a block's items can add to a pattern's profit. `knapsack.py` searches by them.

Give each own row a price that is not negative, and charge every item for what it takes of all rows but one. That leaves
a knapsack with a single row, which a table solves for every tail of the items and every amount of room. The room that
is left in the other rows is credited at its price, so no pattern that fits comes out worse. There is such a table for
each row, and the lowest of their bounds counts.

None of them sees that two rows can seldom both be filled exactly. The *joint table* does, for the two with the fewest
amounts of room. It is far larger, so it is filled only for a search that has turned out long.

A table has few cells, so a large room is counted on a coarser grid. Weights are rounded down to it, so that whatever
fits still does.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, wide
from elbowroom.solvers.linear.propagation import Reals

CELLS = 512
JOINT_CELLS = 10_000
# The joint table is only for so many items, the last ones. Those before are clear choices, and take few steps.
JOINT_ITEMS = 48


class Knapsack(NamedTuple):
    """One block's, while it is searched. Its open items are in the order in which they are decided."""

    # By item
    weights: Integers  # (most items, own rows)
    reduced: Reals  # The profit, less the charge for all rows

    # By own row
    room: Integers  # What the required items leave, including the most that the row may be broken by
    most_excess: Integers  # That part of the room
    least_overflow: Integers
    overflow_unit: Integers
    overflow_profit: Reals  # Of one unit
    grid: Integers  # The room that one cell stands for
    price: Reals
    credit: Reals  # The most that the row can add to a profit, beyond the price of its room

    tables: Reals  # (own rows, most items + 1, CELLS)
    joint_rows: Integers  # (2,)
    joint_table: Reals  # ((JOINT_ITEMS + 1) * JOINT_CELLS,): by the items left, then by the cells of those two rows


@inline_kernel
def cells_of(knapsack: Knapsack, row: int) -> int:
    return int(knapsack.room[row] // knapsack.grid[row] + 1)


@inline_kernel
def overflow_at(knapsack: Knapsack, row: int, room: int) -> int:
    excess = knapsack.most_excess[row] - room
    if excess <= 0:
        return 0
    unit = knapsack.overflow_unit[row]
    return int((excess + unit - 1) // unit)


@inline_kernel
def _last_profit(knapsack: Knapsack, row: int, cell: int) -> float:
    """Of the overflow, once all items are decided. The true room may be anything up to the cell's top."""
    profit = knapsack.overflow_profit[row]
    kindest_room = 0 if profit > 0 else (cell + 1) * knapsack.grid[row] - 1
    return float(profit * max(overflow_at(knapsack, row, kindest_room), knapsack.least_overflow[row]))


@inline_kernel
def _take_or_leave(here: Reals, if_left: Reals, if_taken: Reals, profit: float) -> None:
    for cell in range(len(here)):
        with_it = if_taken[cell] + profit
        without_it = if_left[cell]
        here[cell] = with_it if with_it > without_it else without_it  # `max` does not vectorise.


@inline_kernel
def _leave(here: Reals, if_left: Reals) -> None:
    for cell in range(len(here)):
        here[cell] = if_left[cell]


@inner_kernel
def fill_table(knapsack: Knapsack, row: int, count: int) -> None:
    cells = cells_of(knapsack, row)
    table = knapsack.tables[row]
    for cell in range(cells):
        table[count, cell] = _last_profit(knapsack, row, cell)

    for depth in range(count - 1, -1, -1):
        weight = knapsack.weights[depth, row]
        profit = knapsack.reduced[depth] + knapsack.price[row] * weight
        taken = min(weight // knapsack.grid[row], cells)
        here = table[depth]
        later = table[depth + 1]
        _leave(here[:taken], later)
        _take_or_leave(here[taken:cells], later[taken:], later, profit)


@inner_kernel
def fill_joint_table(knapsack: Knapsack, count: int) -> None:
    outer = knapsack.joint_rows[0]
    inner = knapsack.joint_rows[1]
    lines = cells_of(knapsack, outer)
    width = cells_of(knapsack, inner)
    table = knapsack.joint_table
    for line in range(lines):
        of_outer = _last_profit(knapsack, outer, line)
        for cell in range(width):
            table[line * width + cell] = of_outer + _last_profit(knapsack, inner, cell)

    for items_left in range(1, min(count, JOINT_ITEMS) + 1):
        depth = count - items_left
        outer_weight = knapsack.weights[depth, outer]
        inner_weight = knapsack.weights[depth, inner]
        profit = knapsack.reduced[depth] + knapsack.price[outer] * outer_weight + knapsack.price[inner] * inner_weight
        lines_taken = outer_weight // knapsack.grid[outer]
        cells_taken = min(inner_weight // knapsack.grid[inner], width)
        for line in range(lines):
            start = (items_left * lines + line) * width
            here = table[start : start + width]
            later = table[start - lines * width :]
            if line < lines_taken:
                _leave(here, later)
                continue
            if_taken = table[start - (lines + lines_taken) * width :]
            _leave(here[:cells_taken], later)
            _take_or_leave(here[cells_taken:], later[cells_taken:], if_taken, profit)


@inline_kernel
def bound_on_rest(
    knapsack: Knapsack, depth: int, count: int, rooms: Integers, joint_lines: int, joint_width: int
) -> float:
    """For the items from this depth on, and the overflows. The last two are 0 while there is no joint table."""
    credits = 0.0
    lowest = np.inf
    joint_credit = 0.0
    joint_cell = (count - depth) * joint_lines * joint_width
    for row in range(len(knapsack.room)):
        credit = knapsack.price[row] * rooms[row] + knapsack.credit[row]
        credits += credit
        cell = np.uint64(rooms[row]) // np.uint64(knapsack.grid[row])
        lowest = min(lowest, knapsack.tables[row, depth, cell] - credit)
        if row == knapsack.joint_rows[0]:
            joint_cell += wide(cell) * joint_width
            joint_credit += credit
        elif row == knapsack.joint_rows[1]:
            joint_cell += wide(cell)
            joint_credit += credit
    if joint_width and count - depth <= JOINT_ITEMS:
        lowest = min(lowest, knapsack.joint_table[joint_cell] - joint_credit)
    return float(credits + lowest)
