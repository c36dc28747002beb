"""Bounds on a program's columns, tightened row by row, and the loss that they imply under a set of prices.

For any prices y of the rows, a solution's objective is

    bound - Σ |reduced cost| × (each column's distance from its better end) - Σ |y| × (each row's slack).

Every term is a loss. A search adds up those that its decisions make certain, and turns back once they pass the gap,
which is the bound minus the least objective that it wants. `pricing.py` derives the identity. A column's better end is
its upper bound if its reduced cost is positive, and otherwise its lower. A row's slack is measured from its upper side
if its price is positive, and otherwise from its lower.

**Propagation.** A row's activity is the sum of its entries, each times its column. From the columns' bounds we keep the
least and the most that each activity can be. A column cannot take a value that would push an activity past a side of
its row, even with all other columns at their most helpful. If 5a + 3b + c ≤ 6 and a is set to 1, the least activity is
5, so b must be 0. Each tightened column puts its rows in a queue, to be looked at again. The gap narrows a priced row
from its other side too, since too much slack would lose too much.

So a value is removed only if no solution within the gap has it. Activities are whole numbers, and exact. Losses are
floats, whose rounding the bound has room for. Every change goes on a trail, from which it can be undone.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

Reals = NDArray[np.float64]

# Columns of `Sparse.entries`.
INDEX = 0  # In a row, the entry's column. In a column, its row.
VALUE = 1
SPAN = 2  # The most that its column can change the row's activity by
ENTRY_FIELDS = 3

# Columns of `State.trail`.
_COLUMN = 0
_OLD_LOWER = 1
_OLD_UPPER = 2
_TRAIL_FIELDS = 3

# Entries of `State.counts`.
TRAIL_LENGTH = 0
_QUEUE_LENGTH = 1
WORK = 2
_COUNTS = 3

# Entries of `State.sums`.
LOSS = 0  # What the present bounds make certain
GAP = 1
_SUMS = 2

# A quotient is raised by this factor before it is rounded down, so that a rounding error cannot cost it a whole unit.
_ROUNDING_MARGIN = 1 + 1e-12
# A float below this can be made an int64.
_LARGEST_WHOLE = 1e18


class Sparse(NamedTuple):
    """A matrix, stored by rows or by columns. Either is called a line."""

    starts: Integers  # (lines + 1,): each line's first entry
    entries: Integers  # (entries, ENTRY_FIELDS). Within a row, the largest span comes first.


class State(NamedTuple):
    """A box and its prices, which the caller sets, and what the kernels keep track of within it."""

    # By column
    lower: Integers
    upper: Integers
    reduced: Reals  # The reduced costs
    # By row
    at_least: Integers  # Its sides
    at_most: Integers
    least_activity: Integers
    most_activity: Integers
    price: Reals
    is_queued: Flags

    queue: Integers  # (rows,): those to look at again, the last one first
    trail: Integers  # (changes, _TRAIL_FIELDS): a column, and the bounds that it had
    counts: Integers  # (_COUNTS,)
    sums: Reals  # (_SUMS,)

    @classmethod
    def empty(cls, columns: int, rows: int, entries: int) -> Self:
        # Fixing a column takes one change. The rest is for columns that narrow by degrees, which stops when it is full.
        changes = 3 * columns + entries + 100
        return cls(
            lower=np.zeros(columns, np.int64),
            upper=np.zeros(columns, np.int64),
            reduced=np.zeros(columns),
            at_least=np.zeros(rows, np.int64),
            at_most=np.zeros(rows, np.int64),
            least_activity=np.zeros(rows, np.int64),
            most_activity=np.zeros(rows, np.int64),
            price=np.zeros(rows),
            is_queued=np.zeros(rows, bool),
            queue=np.zeros(rows, np.int64),
            trail=np.empty((changes, _TRAIL_FIELDS), np.int64),
            counts=np.zeros(_COUNTS, np.int64),
            sums=np.zeros(_SUMS),
        )


@kernel
def start(state: State, rows: Sparse, columns: Sparse, gap: float) -> bool:
    """Takes up the state's box and prices, and propagates. False if the box has no solution within the gap."""
    state.counts[TRAIL_LENGTH] = 0
    state.sums[GAP] = gap
    state.sums[LOSS] = 0.0

    for row in range(len(state.price)):
        least = 0
        most = 0
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            column = rows.entries[entry, INDEX]
            at_lower = rows.entries[entry, VALUE] * state.lower[column]
            at_upper = rows.entries[entry, VALUE] * state.upper[column]
            least += min(at_lower, at_upper)
            most += max(at_lower, at_upper)
        state.least_activity[row] = least
        state.most_activity[row] = most
        if state.price[row] != 0:
            state.sums[LOSS] += abs(state.price[row]) * _certain_slack(state, row)
        _enqueue(state, wide(row))

    # Reduced-cost fixing: a column stays as close to its better end as the gap can pay for.
    for column in range(len(state.lower)):
        lower = state.lower[column]
        upper = state.upper[column]
        reduced_cost = state.reduced[column]
        if abs(reduced_cost) * (upper - lower) > gap:
            affordable = int(gap / abs(reduced_cost) * _ROUNDING_MARGIN)
            if reduced_cost > 0:
                lower = upper - affordable
            else:
                upper = lower + affordable
            tighten(state, columns, wide(column), lower, upper)
    return propagate(state, rows, columns)


@inner_kernel
def tighten(state: State, columns: Sparse, column: int, lower: int, upper: int) -> None:
    """Gives a column narrower bounds, adds what that loses, and queues its rows."""
    change = state.counts[TRAIL_LENGTH]
    state.trail[change, _COLUMN] = column
    state.trail[change, _OLD_LOWER] = state.lower[column]
    state.trail[change, _OLD_UPPER] = state.upper[column]
    state.counts[TRAIL_LENGTH] += 1

    raised_by = lower - state.lower[column]
    lowered_by = state.upper[column] - upper
    state.lower[column] = lower
    state.upper[column] = upper
    reduced_cost = state.reduced[column]
    loss = reduced_cost * lowered_by if reduced_cost > 0 else -reduced_cost * raised_by

    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row = columns.entries[entry, INDEX]
        is_priced = state.price[row] != 0
        slack_before = _certain_slack(state, row) if is_priced else 0.0
        least_rises, most_falls = _narrowing(columns.entries[entry, VALUE], raised_by, lowered_by)
        state.least_activity[row] += least_rises
        state.most_activity[row] -= most_falls
        if is_priced:
            loss += abs(state.price[row]) * (_certain_slack(state, row) - slack_before)
        _enqueue(state, row)
    state.sums[LOSS] += loss
    state.counts[WORK] += 2 + columns.starts[column + 1] - columns.starts[column]


@inner_kernel
def undo(state: State, columns: Sparse, trail_length: int) -> None:
    """Back to this length of the trail. The caller restores the loss, so that no rounding builds up in it."""
    for change in range(state.counts[TRAIL_LENGTH] - 1, trail_length - 1, -1):
        column = state.trail[change, _COLUMN]
        old_lower = state.trail[change, _OLD_LOWER]
        old_upper = state.trail[change, _OLD_UPPER]
        raised_by = state.lower[column] - old_lower
        lowered_by = old_upper - state.upper[column]
        state.lower[column] = old_lower
        state.upper[column] = old_upper
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row = columns.entries[entry, INDEX]
            least_rose, most_fell = _narrowing(columns.entries[entry, VALUE], raised_by, lowered_by)
            state.least_activity[row] -= least_rose
            state.most_activity[row] += most_fell
    state.counts[TRAIL_LENGTH] = trail_length


@inner_kernel
def propagate(state: State, rows: Sparse, columns: Sparse) -> bool:
    """Works off the queue. False if no solution is left within the gap. Either way, the queue ends up empty."""
    is_possible = True
    while state.counts[_QUEUE_LENGTH] > 0:
        state.counts[_QUEUE_LENGTH] -= 1
        row = state.queue[state.counts[_QUEUE_LENGTH]]
        state.is_queued[row] = False
        if is_possible:
            is_possible = state.sums[LOSS] <= state.sums[GAP] and _propagate_row(state, rows, columns, row)
    return is_possible and state.sums[LOSS] <= state.sums[GAP]


@inline_kernel
def _propagate_row(state: State, rows: Sparse, columns: Sparse, row: int) -> bool:
    """Tightens the columns that could push this row past a side. False if the row cannot be met."""
    at_least, at_most = _sides_within_gap(state, row)
    room_above_least = at_most - state.least_activity[row]
    room_below_most = state.most_activity[row] - at_least
    if room_above_least < 0 or room_below_most < 0:
        return False
    room = min(room_above_least, room_below_most)

    for entry in range(rows.starts[row], rows.starts[row + 1]):
        if rows.entries[entry, SPAN] <= room:
            break  # Nor can any later entry reach a side.
        state.counts[WORK] += 1
        column = rows.entries[entry, INDEX]
        value = rows.entries[entry, VALUE]
        lower = state.lower[column]
        upper = state.upper[column]
        weight = abs(value)
        if weight * (upper - lower) <= room:
            continue

        # How much activity the column may use up by rising from its lower bound, and by falling from its upper.
        room_to_rise = room_above_least if value > 0 else room_below_most
        room_to_fall = room_below_most if value > 0 else room_above_least
        if upper - lower == 1:  # The usual case, which needs no division
            new_lower = upper if weight > room_to_fall else lower
            new_upper = lower if weight > room_to_rise else upper
        elif state.counts[TRAIL_LENGTH] + len(state.lower) < len(state.trail):
            new_lower = max(lower, upper - room_to_fall // weight)
            new_upper = min(upper, lower + room_to_rise // weight)
        else:  # The rest of the trail is kept for fixing each column once. Skipping a change only weakens the search.
            continue
        if new_lower > new_upper:
            return False
        tighten(state, columns, column, new_lower, new_upper)
    return True


@inline_kernel
def _sides_within_gap(state: State, row: int) -> tuple[int, int]:
    """The row's lower and upper side, narrowed so that its slack loses no more than the gap has left."""
    at_least = state.at_least[row]
    at_most = state.at_most[row]
    price = state.price[row]
    if price != 0:
        gap_left = state.sums[GAP] - state.sums[LOSS]
        # The slack that is certain has been paid for already.
        most_slack = (gap_left / abs(price) + _certain_slack(state, row)) * _ROUNDING_MARGIN
        if most_slack < _LARGEST_WHOLE:
            if price > 0:
                at_least = max(at_least, at_most - int(most_slack))
            else:
                at_most = min(at_most, at_least + int(most_slack))
    return at_least, at_most


@inline_kernel
def _certain_slack(state: State, row: int) -> float:
    """The least slack that a priced row can still end up with."""
    if state.price[row] > 0:
        return float(max(0, state.at_most[row] - state.most_activity[row]))
    return float(max(0, state.least_activity[row] - state.at_least[row]))


@inline_kernel
def _narrowing(value: int, raised_by: int, lowered_by: int) -> tuple[int, int]:
    """How far a row's least activity rises, and its most falls, when an entry's column gets narrower bounds."""
    if value > 0:
        return value * raised_by, value * lowered_by
    return -value * lowered_by, -value * raised_by


@inline_kernel
def _enqueue(state: State, row: int) -> None:
    if not state.is_queued[row]:
        state.is_queued[row] = True
        state.queue[state.counts[_QUEUE_LENGTH]] = row
        state.counts[_QUEUE_LENGTH] += 1
