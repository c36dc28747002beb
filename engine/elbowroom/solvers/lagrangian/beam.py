"""Goes down a tree level by level, keeping the partial plans with the best bounds. It proves nothing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import KernelHeap, reaches_cutoff
from elbowroom.solvers.kernels.jit import inner_kernel, kernel, wide
from elbowroom.solvers.lagrangian.branching import (
    AGENT,
    GAIN,
    SCORE,
    TOTALS,
    Children,
    Tree,
    expand,
    needed,
    offer_leaf,
    take,
)
from elbowroom.solvers.lagrangian.knapsacks import Reals
from elbowroom.solvers.lagrangian.layout import Layout
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.work import SLICE, WorkLimit

_MAX_HISTORY_CELLS = 40_000_000
_MAX_STATE_CELLS = 12_000_000
_BUCKETS = 512


class _Beam(NamedTuple):
    """A node lives in a slot, which its last child inherits. So most steps copy nothing."""

    states: Integers  # (width, TOTALS + agents + 1): totals, then room
    bounds: Reals  # (width, 2)
    alive: Integers  # (width,): slots
    free: Integers  # (width,): scratch
    children: Children
    parents: Integers  # The slot of each child's parent
    buckets: Integers
    came_from: NDArray[np.int32]  # (depths, width)
    chose: Assignments  # (depths, width)
    plan: Assignments
    progress: Integers  # Depth reached, and nodes alive


def node_work(layout: Layout) -> float:
    return 1.3 * layout.node_work + 0.25 * len(layout.room)


def run_beam(
    layout: Layout, pool: SolutionPool, threshold: int, width: int, work_limit: WorkLimit
) -> tuple[Assignments, int]:
    """Returns the most promising plan at the deepest level reached, and that depth."""
    tree, depths, columns = layout.tree, len(layout.tree.jobs), TOTALS + len(layout.room)
    width = max(1, min(width, _MAX_HISTORY_CELLS // depths, _MAX_STATE_CELLS // columns))
    capacity = 4 * width + len(layout.room)
    beam = _Beam(
        states=np.empty((width, columns), np.int64),
        bounds=np.empty((width, 2)),
        alive=np.zeros(width, np.int64),
        free=np.empty(width, np.int64),
        children=Children(np.empty(capacity, np.int64), np.empty((capacity, 2))),
        parents=np.empty(capacity, np.int64),
        buckets=np.empty(_BUCKETS, np.int64),
        came_from=np.empty((depths, width), np.int32),
        chose=np.empty((depths, width), np.uint16),
        plan=layout.plan.copy(),
        progress=np.array([0, 1]),
    )
    beam.states[0], beam.bounds[0] = np.append(layout.totals, layout.room), layout.bounds
    work = node_work(layout)
    while nodes := _descend(tree, pool.heap, beam, threshold, int(SLICE / work)):
        work_limit.spend(abs(nodes) * work + 20_000)
        if nodes < 0:
            break
    return beam.plan, int(beam.progress[0])


@inner_kernel
def _keep_best(beam: _Beam, count: int, width: int) -> float:
    """Cut more than `width` children down to that many, in their order. Returns a bound that all the kept reach."""
    bounds, buckets = beam.children.bounds, beam.buckets
    low = high = bounds[0, 0]
    for child in range(count):
        low, high = min(low, bounds[child, 0]), max(high, bounds[child, 0])
    # Two rounds of counting find the cut closely enough, in a fraction of the time of a sort.
    scale, cut, above = 0.0, 0, 0
    for second_round in range(2):
        if second_round:
            low, high = low + (cut - 1) / scale, low + cut / scale
        scale = (_BUCKETS - 2) / max(high - low, 1e-9)
        for bucket in range(_BUCKETS):
            buckets[bucket] = 0
        for child in range(count):
            buckets[int(max(0.0, min(_BUCKETS - 1.0, (bounds[child, 0] - low) * scale + 1)))] += 1
        cut, above = _BUCKETS - 1, 0
        while above + buckets[cut] < width:
            cut, above = cut - 1, above + buckets[cut]
    kept, on_the_cut = 0, width - above
    for child in range(count):
        bucket = int(max(0.0, min(_BUCKETS - 1.0, (bounds[child, 0] - low) * scale + 1)))
        beam.children.pair[kept], beam.parents[kept] = beam.children.pair[child], beam.parents[child]
        bounds[kept, 0], bounds[kept, 1] = bounds[child, 0], bounds[child, 1]
        kept += (bucket > cut) | ((bucket == cut) & (on_the_cut > 0))
        on_the_cut -= bucket == cut
    return low + (cut - 1) / scale if cut else -np.inf


@inner_kernel
def _settle(tree: Tree, beam: _Beam, depth: int, count: int) -> None:
    """Give each child a slot."""
    states, free, width = beam.states, beam.free, len(beam.alive)
    for slot in range(width):
        free[slot] = 1
    for child in range(count):
        free[beam.parents[child]] = 0
    next_free = 0
    for child in range(count):
        slot = parent = beam.parents[child]
        if child + 1 < count and beam.parents[child + 1] == parent:
            while not free[next_free]:
                next_free += 1
            slot, next_free = next_free, next_free + 1
            target, source = states[slot], states[parent]
            for column in range(len(target)):
                target[column] = source[column]
        pair = beam.children.pair[child]
        take(tree, pair, states[slot, TOTALS:], states[slot], states[slot])
        beam.bounds[slot, 0], beam.bounds[slot, 1] = beam.children.bounds[child, 0], beam.children.bounds[child, 1]
        beam.alive[child], beam.came_from[depth, slot], beam.chose[depth, slot] = slot, parent, tree.pairs[pair, AGENT]


@inner_kernel
def _trace(tree: Tree, beam: _Beam, slot: int) -> None:
    for depth in range(beam.progress[0] - 1, -1, -1):
        beam.plan[tree.jobs[depth]], slot = beam.chose[depth, slot], wide(beam.came_from[depth, slot])


@kernel
def _descend(tree: Tree, heap: KernelHeap, beam: _Beam, threshold: int, most_nodes: int) -> int:
    """Returns the nodes expanded, negated once the beam has ended."""
    width, nodes, crowded = len(beam.alive), 0, len(beam.parents) - len(tree.agents)
    while beam.progress[0] < len(tree.jobs):
        if nodes > most_nodes:
            return nodes
        depth, count, needs = beam.progress[0], wide(0), needed(tree, heap.cutoff, threshold)
        for slot in beam.alive[: beam.progress[1]]:
            state, bounds = beam.states[slot], (beam.bounds[slot, 0], beam.bounds[slot, 1])
            end = expand(tree, depth, state[TOTALS:], state, bounds, needs, beam.children, count)
            for child in range(count, end):
                beam.parents[child] = slot
            count = end
            if count >= crowded:
                needs, count = (max(needs[0], _keep_best(beam, count, width)), needs[1]), width
        nodes += beam.progress[1]
        if count == 0:
            break
        if count > width:
            _keep_best(beam, count, width)
        _settle(tree, beam, depth, min(count, width))
        beam.progress[0], beam.progress[1] = depth + 1, min(count, width)

    best = beam.alive[0]
    for slot in beam.alive[: beam.progress[1]]:
        state = beam.states[slot]
        best = slot if beam.bounds[slot, 0] > beam.bounds[best, 0] else best
        if beam.progress[0] == len(tree.jobs) and reaches_cutoff(
            heap.cutoff, state[SCORE], state[GAIN] * tree.two_keys
        ):
            _trace(tree, beam, slot)
            offer_leaf(tree, heap, beam.plan, state)
    _trace(tree, beam, best)
    return -nodes
