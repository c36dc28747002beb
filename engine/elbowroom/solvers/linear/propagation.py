"""Bounds on a program's columns, tightened row by row, and the loss that they imply under a set of prices.

For any prices y of the rows, a solution's objective is

    bound - Σ |reduced cost| × (each column's distance from its better end) - Σ |y| × (each row's slack).

Every term is a loss. A search adds up those that its decisions make certain, and turns back once they pass the gap.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

Reals = NDArray[np.float64]

TRAIL, QUEUED, WORK = range(3)  # Of `State.counts`
LOSS, GAP = range(2)  # Of `State.sums`


class Sparse(NamedTuple):
    starts: Integers
    # (entries, 3): the other index, the value, and the most that it can change a row by. Rows have the largest first.
    entries: Integers


class State(NamedTuple):
    lower: Integers  # By column
    upper: Integers
    reduced: Reals
    at_least: Integers  # By row
    at_most: Integers
    least: Integers  # The row's activity lies between these
    most: Integers
    price: Reals
    queue: Integers
    queued: Flags
    trail: Integers  # (changes, 3): a column, and the bounds that it had
    counts: Integers
    sums: Reals


@inline_kernel
def _certain_slack(state: State, row: int) -> float:
    if state.price[row] > 0:
        return float(max(0, state.at_most[row] - state.most[row]))
    return float(max(0, state.least[row] - state.at_least[row]))


@inline_kernel
def _enqueue(state: State, row: int) -> None:
    if not state.queued[row]:
        state.queued[row] = True
        state.queue[state.counts[QUEUED]] = row
        state.counts[QUEUED] += 1


@inner_kernel
def tighten(state: State, columns: Sparse, column: int, lower: int, upper: int) -> None:
    step = state.counts[TRAIL]
    state.trail[step, 0], state.trail[step, 1], state.trail[step, 2] = column, state.lower[column], state.upper[column]
    state.counts[TRAIL] += 1
    raised, lowered, cost = lower - state.lower[column], state.upper[column] - upper, state.reduced[column]
    state.lower[column], state.upper[column] = lower, upper
    loss = cost * lowered if cost > 0 else -cost * raised
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row, value = columns.entries[entry, 0], columns.entries[entry, 1]
        before = _certain_slack(state, row) if state.price[row] != 0 else 0.0
        state.least[row] += value * raised if value > 0 else -value * lowered
        state.most[row] -= value * lowered if value > 0 else -value * raised
        if state.price[row] != 0:
            loss += abs(state.price[row]) * (_certain_slack(state, row) - before)
        _enqueue(state, row)
    state.sums[LOSS] += loss
    state.counts[WORK] += 2 + columns.starts[column + 1] - columns.starts[column]


@inner_kernel
def undo(state: State, columns: Sparse, length: int) -> None:
    """Back to this length of the trail. The caller restores the loss, so that no rounding builds up in it."""
    for step in range(state.counts[TRAIL] - 1, length - 1, -1):
        column, lower, upper = state.trail[step, 0], state.trail[step, 1], state.trail[step, 2]
        raised, lowered = state.lower[column] - lower, upper - state.upper[column]
        state.lower[column], state.upper[column] = lower, upper
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row, value = columns.entries[entry, 0], columns.entries[entry, 1]
            state.least[row] -= value * raised if value > 0 else -value * lowered
            state.most[row] += value * lowered if value > 0 else -value * raised
    state.counts[TRAIL] = length


@inline_kernel
def _propagate_row(state: State, rows: Sparse, columns: Sparse, row: int) -> bool:
    low, high, price = state.at_least[row], state.at_most[row], state.price[row]
    if price != 0:  # The gap bounds a priced row from its other side too.
        allowance = ((state.sums[GAP] - state.sums[LOSS]) / abs(price) + _certain_slack(state, row)) * (1 + 1e-12)
        if allowance < 1e18 and price > 0:
            low = max(low, high - int(allowance))
        elif allowance < 1e18:
            high = min(high, low + int(allowance))
    up, down = high - state.least[row], state.most[row] - low
    if up < 0 or down < 0:
        return False
    room = min(up, down)
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        if rows.entries[entry, 2] <= room:
            break
        state.counts[WORK] += 1
        column, value = rows.entries[entry, 0], rows.entries[entry, 1]
        lower, upper, size = state.lower[column], state.upper[column], abs(value)
        if size * (upper - lower) <= room:
            continue
        rise, fall = (up, down) if value > 0 else (down, up)
        if upper - lower == 1:
            new_lower, new_upper = upper if size > fall else lower, lower if size > rise else upper
        elif state.counts[TRAIL] + len(state.lower) < len(state.trail):  # Skipping one only weakens the search.
            new_lower, new_upper = max(lower, upper - fall // size), min(upper, lower + rise // size)
        else:
            continue
        if new_lower > new_upper:
            return False
        tighten(state, columns, column, new_lower, new_upper)
    return True


@inner_kernel
def propagate(state: State, rows: Sparse, columns: Sparse) -> bool:
    """Works off the queue. False if no solution is left."""
    possible = True
    while state.counts[QUEUED]:
        state.counts[QUEUED] -= 1
        row = state.queue[state.counts[QUEUED]]
        state.queued[row] = False
        possible = possible and state.sums[LOSS] <= state.sums[GAP] and _propagate_row(state, rows, columns, row)
    return possible and state.sums[LOSS] <= state.sums[GAP]


@kernel
def start(state: State, rows: Sparse, columns: Sparse, gap: float) -> bool:
    """Takes up the state's bounds and prices. Fixes each column that the gap cannot pay for, and propagates."""
    state.counts[TRAIL] = 0
    state.sums[GAP], state.sums[LOSS] = gap, 0.0
    for row in range(len(state.price)):
        least = most = 0
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            column, value = rows.entries[entry, 0], rows.entries[entry, 1]
            least += value * (state.lower[column] if value > 0 else state.upper[column])
            most += value * (state.upper[column] if value > 0 else state.lower[column])
        state.least[row], state.most[row] = least, most
        if state.price[row] != 0:
            state.sums[LOSS] += abs(state.price[row]) * _certain_slack(state, row)
        _enqueue(state, wide(row))
    for column in range(len(state.lower)):
        lower, upper, cost = state.lower[column], state.upper[column], state.reduced[column]
        if abs(cost) * (upper - lower) > gap:
            width = int(gap / abs(cost) * (1 + 1e-12))
            tighten(
                state, columns, wide(column), upper - width if cost > 0 else lower, upper if cost > 0 else lower + width
            )
    return propagate(state, rows, columns)


@kernel
def price_columns(state: State, columns: Sparse, costs: Reals) -> float:
    """Sets the reduced costs under the state's prices, and returns the bound, with room for rounding."""
    bound = magnitude = 0.0
    for row in range(len(state.price)):
        side = state.at_most[row] if state.price[row] > 0 else state.at_least[row]
        if abs(side) >= UNLIMITED or not abs(state.price[row]) < 1e100:
            state.price[row] = 0.0
        bound += state.price[row] * side
        magnitude += abs(state.price[row] * side)
    for column in range(len(costs)):
        cost, size = costs[column], abs(costs[column])
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            charge = state.price[columns.entries[entry, 0]] * columns.entries[entry, 1]
            cost, size = cost - charge, size + abs(charge)
        state.reduced[column] = cost
        bound += cost * (state.upper[column] if cost > 0 else state.lower[column])
        magnitude += size * state.upper[column]
    # Each operation errs by at most 2**-53 of the magnitude, here and in the losses of a search.
    return bound + magnitude * 2.0**-50 * (columns.starts[len(costs)] + len(costs) + len(state.price))


@kernel
def thin(whole: Sparse, lines: Flags, others: Flags, part: Sparse) -> None:
    """Copies the entries whose row and column both still matter."""
    count = 0
    for line in range(len(lines)):
        part.starts[line] = count
        for entry in range(whole.starts[line], whole.starts[line + 1] if lines[line] else 0):
            if others[whole.entries[entry, 0]]:
                for field in range(3):
                    part.entries[count, field] = whole.entries[entry, field]
                count += 1
    part.starts[len(lines)] = count
