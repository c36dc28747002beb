"""Lists the solutions whose losses fit into the gap, deciding the dearest column first."""

from typing import NamedTuple

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, kernel
from elbowroom.solvers.linear.propagation import (
    GAP,
    LOSS,
    TRAIL,
    WORK,
    Reals,
    Sparse,
    State,
    propagate,
    tighten,
    undo,
)

POSITION, DEPTH, FOUND, FAILED = range(4)  # Of `Walk.cursor`


class Walk(NamedTuple):
    """A search that can be left and taken up again."""

    order: Integers  # (open columns, 5): the column, its first value, and a pair's agent, first place and end
    frames: Integers  # (depth, 2): the position in the order, and the trail's length before it
    losses: Reals  # (depth,)
    cursor: Integers
    settled: Assignments  # The plan of the pairs that were fixed beforehand
    nobody: int
    found: Assignments  # (room, places)


@inline_kernel
def _note_plan(state: State, walk: Walk) -> None:
    plan = walk.found[walk.cursor[FOUND]]
    for place in range(len(plan)):
        plan[place] = walk.settled[place]
    for position in range(len(walk.order)):
        if state.lower[walk.order[position, 0]]:
            for place in range(walk.order[position, 3], walk.order[position, 4]):
                if plan[place] == walk.nobody:
                    plan[place] = walk.order[position, 2]
                    break
    walk.cursor[FOUND] += 1
    state.counts[WORK] += len(walk.order) // 2 + len(plan)


@kernel
def walk_on(state: State, rows: Sparse, columns: Sparse, walk: Walk, work: int) -> bool:
    """Until the search ends, which it says, or until `found` is full or the work is done."""
    position, depth, failed = walk.cursor[POSITION], walk.cursor[DEPTH], walk.cursor[FAILED] != 0
    walk.cursor[FOUND] = state.counts[WORK] = 0
    while walk.cursor[FOUND] < len(walk.found) and state.counts[WORK] < work:
        if failed:
            if depth == 0:
                return True
            depth -= 1
            position = walk.frames[depth, 0]
            undo(state, columns, walk.frames[depth, 1])
            state.sums[LOSS] = walk.losses[depth]
            column, value = walk.order[position, 0], 1 - walk.order[position, 1]
            failed = abs(state.reduced[column]) > state.sums[GAP] - state.sums[LOSS] and (
                (state.reduced[column] > 0) == (value == 0)
            )
            if failed:
                continue
        else:
            while (
                position < len(walk.order)
                and state.lower[walk.order[position, 0]] == state.upper[walk.order[position, 0]]
            ):
                position += 1
            if position == len(walk.order):
                _note_plan(state, walk)
                failed = True
                continue
            column, value = walk.order[position, 0], walk.order[position, 1]
            walk.frames[depth, 0], walk.frames[depth, 1] = position, state.counts[TRAIL]
            walk.losses[depth] = state.sums[LOSS]
            depth += 1
        tighten(state, columns, column, value, value)
        failed = not propagate(state, rows, columns)
    walk.cursor[POSITION], walk.cursor[DEPTH], walk.cursor[FAILED] = position, depth, failed
    return False
