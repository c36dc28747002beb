"""Lists the solutions whose losses fit into the gap, by a depth-first search with propagation.

The search is given the open decisions in a fixed order, each with the value to try first. It takes the next one that is
still open, sets it, and propagates (`propagation.py`). If that leaves no solution within the gap, it is at a dead end.
It then undoes its latest first value, and tries that decision's other value. Once no decision is open, it notes the
plan, and turns back in the same way.

Every decision gets both of its values, unless propagation or its reduced cost rules one out. So each plan within the
gap is noted, and just once. The columns that are not decisions, such as overflows, are only propagated. So a noted plan
need not match the task, and the caller has the model evaluate it.

The caller may shrink the gap between calls. What was ruled out under a larger gap is ruled out under a smaller.
"""

from typing import NamedTuple

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, kernel
from elbowroom.solvers.linear.propagation import (
    ENTRY_FIELDS,
    GAP,
    INDEX,
    LOSS,
    TRAIL_LENGTH,
    WORK,
    Reals,
    Sparse,
    State,
    propagate,
    tighten,
    undo,
)

# Columns of `Walk.order`. The last three are for pairs, and are 0 for other decisions.
COLUMN = 0
FIRST_VALUE = 1
AGENT = 2
FIRST_PLACE = 3  # Of its job
END_PLACE = 4  # One past the job's last
ORDER_FIELDS = 5

# Columns of `Walk.frames`.
_FRAME_POSITION = 0  # Of the decision, in the order
_FRAME_TRAIL_LENGTH = 1  # Before the decision
FRAME_FIELDS = 2

# Entries of `Walk.cursor`, which starts as zeros.
_POSITION = 0  # All decisions before this one in the order are closed
_DEPTH = 1  # The frames in use
_MUST_TURN_BACK = 2
FOUND = 3  # The rows of `Walk.found` that the last call filled
CURSOR_ENTRIES = 4


class Walk(NamedTuple):
    """A search that can be left and taken up again. It has a frame for each decision whose other value is to come."""

    order: Integers  # (open decisions, ORDER_FIELDS)
    frames: Integers  # (depth, FRAME_FIELDS)
    losses: Reals  # (depth,): for each frame, the loss before its decision
    cursor: Integers  # (CURSOR_ENTRIES,)
    settled: Assignments  # (places,): the plan of the pairs that were chosen beforehand
    nobody: int  # The extra agent, which stands for an unfilled place
    found: Assignments  # (batch, places)


@kernel
def walk_on(state: State, rows: Sparse, columns: Sparse, walk: Walk, work: int) -> bool:
    """Searches on until `found` is full or the work is done. Returns True if the search has ended instead."""
    position = walk.cursor[_POSITION]
    depth = walk.cursor[_DEPTH]
    must_turn_back = walk.cursor[_MUST_TURN_BACK] != 0
    walk.cursor[FOUND] = 0
    state.counts[WORK] = 0

    while walk.cursor[FOUND] < len(walk.found) and state.counts[WORK] < work:
        if must_turn_back:
            if depth == 0:
                return True
            # The other value needs no frame, since undoing an earlier decision undoes it too.
            depth -= 1
            position = walk.frames[depth, _FRAME_POSITION]
            undo(state, columns, walk.frames[depth, _FRAME_TRAIL_LENGTH])
            state.sums[LOSS] = walk.losses[depth]
            column = walk.order[position, COLUMN]
            value = 1 - walk.order[position, FIRST_VALUE]
            if _loses_too_much(state.reduced[column], value, state.sums[GAP] - state.sums[LOSS]):
                continue
        else:
            position = _next_open(walk.order, state.lower, state.upper, position)
            if position == len(walk.order):
                _note_plan(state, walk)
                must_turn_back = True
                continue
            column = walk.order[position, COLUMN]
            value = walk.order[position, FIRST_VALUE]
            walk.frames[depth, _FRAME_POSITION] = position
            walk.frames[depth, _FRAME_TRAIL_LENGTH] = state.counts[TRAIL_LENGTH]
            walk.losses[depth] = state.sums[LOSS]
            depth += 1
        tighten(state, columns, column, value, value)
        must_turn_back = not propagate(state, rows, columns)

    walk.cursor[_POSITION] = position
    walk.cursor[_DEPTH] = depth
    walk.cursor[_MUST_TURN_BACK] = must_turn_back
    return False


@inline_kernel
def _loses_too_much(reduced_cost: float, value: int, gap_left: float) -> bool:
    """Whether a decision's own reduced cost rules this value out, which saves setting it and propagating."""
    better_value = 1 if reduced_cost > 0 else 0
    return abs(reduced_cost) > gap_left and value != better_value


@inline_kernel
def _next_open(order: Integers, lower: Integers, upper: Integers, position: int) -> int:
    """The first position from this one on whose decision is open, or the length of the order."""
    while position < len(order):
        column = order[position, COLUMN]
        if lower[column] != upper[column]:
            break
        position += 1
    return position


@inline_kernel
def _note_plan(state: State, walk: Walk) -> None:
    """Starts from the settled plan, and gives each chosen pair the first unfilled place of its job."""
    plan = walk.found[walk.cursor[FOUND]]
    for place in range(len(plan)):
        plan[place] = walk.settled[place]
    for position in range(len(walk.order)):
        if state.lower[walk.order[position, COLUMN]] == 0:
            continue
        for place in range(walk.order[position, FIRST_PLACE], walk.order[position, END_PLACE]):
            if plan[place] == walk.nobody:
                plan[place] = walk.order[position, AGENT]
                break
    walk.cursor[FOUND] += 1
    state.counts[WORK] += len(walk.order) // 2 + len(plan)


@kernel
def thin(whole: Sparse, keeps_line: Flags, keeps_index: Flags, part: Sparse) -> None:
    """Copies into `part` the entries whose row and column both still matter, so that a walk need not skip the others.

    Rows and columns keep their numbers.
    """
    count = 0
    for line in range(len(keeps_line)):
        part.starts[line] = count
        if not keeps_line[line]:
            continue
        for entry in range(whole.starts[line], whole.starts[line + 1]):
            if keeps_index[whole.entries[entry, INDEX]]:
                for field in range(ENTRY_FIELDS):
                    part.entries[count, field] = whole.entries[entry, field]
                count += 1
    part.starts[len(keeps_line)] = count
