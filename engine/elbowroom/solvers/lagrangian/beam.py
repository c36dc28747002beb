"""Beam search: goes down a tree one depth at a time, and keeps only the partial plans with the best bounds.

The *width* is how many are kept. At each depth we list the children of them all, as `branching.py` describes, and keep
the best `width` of those. The plans that reach the bottom are offered to the pool. A beam may also die out on the way,
if no child fits or none can beat the cutoff. Its work is known in advance, but it drops partial plans that might have
led to the best plan, so it proves nothing.

Two things keep it fast. A partial plan lives in a *slot*, with its totals and its agents' room. Its last child takes
the slot over, so that only the siblings need a copy. And a slot does not hold the plan's jobs. Each depth only records
the slot of each parent and the agent chosen, and a plan is traced back through those records when it is wanted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import KernelHeap, reaches_cutoff
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide
from elbowroom.solvers.lagrangian.branching import (
    AGENT,
    GAIN,
    GAIN_BOUND,
    OBJECTIVE_BOUND,
    SCORE,
    TOTALS,
    Children,
    Tree,
    expand,
    needed_bounds,
    offer_leaf,
    take,
)
from elbowroom.solvers.lagrangian.knapsacks import Reals
from elbowroom.solvers.lagrangian.layout import Layout
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.work import SLICE, WorkLimit

# These limit the width, and so the memory for the records and for the slots.
_MAX_HISTORY_CELLS = 40_000_000
_MAX_STATE_CELLS = 12_000_000
# The list of children is cut down to the width whenever it grows to this many times the width.
_CHILDREN_PER_SLOT = 4
# Of the histogram in `_keep_best`. The first and the last are for bounds outside its range.
_BUCKETS = 512
_MIN_HISTOGRAM_RANGE = 1e-9

# The entries of `_Beam.progress`.
_DEPTH = 0  # How many jobs the partial plans have placed
_ALIVE = 1  # How many partial plans there are


class _Beam(NamedTuple):
    states: Integers  # (width, TOTALS + agents + 1): for each slot, its totals and then each agent's room
    bounds: Reals  # (width, 2): for each slot
    alive: Integers  # (width,): the slots in use come first
    is_free: Integers  # (width,): scratch, for each slot
    children: Children  # Of the depth under way. Siblings are next to each other
    parents: Integers  # (children,): the slot of each child's parent
    histogram: Integers  # (_BUCKETS,): scratch
    parent_history: NDArray[np.int32]  # (depths, width): for each slot, its parent's slot
    agent_history: Assignments  # (depths, width): for each slot, the agent that got the job
    plan: Assignments  # (jobs,): the plan that was last traced back
    progress: Integers  # (2,)


def expansion_work(layout: Layout) -> float:
    """For one partial plan at one depth. Beside listing its children, a beam has to choose among them and copy."""
    return 1.3 * layout.expansion_work + 0.25 * len(layout.room)


def run_beam(
    layout: Layout, pool: SolutionPool, threshold: int, width: int, work_limit: WorkLimit
) -> tuple[Assignments, int]:
    """Returns the partial plan with the best bound at the deepest depth reached, and that depth."""
    beam = _beam_at_root(layout, width)
    work = expansion_work(layout)
    has_ended = False
    while not has_ended:
        expansions, has_ended = _descend(layout.tree, pool.heap, beam, threshold, int(SLICE / work))
        work_limit.spend(expansions * work + 20_000)
    return beam.plan, int(beam.progress[_DEPTH])


def _beam_at_root(layout: Layout, width: int) -> _Beam:
    depths = len(layout.tree.jobs)
    agent_count = len(layout.room)
    state_length = TOTALS + agent_count
    width = max(1, min(width, _MAX_HISTORY_CELLS // depths, _MAX_STATE_CELLS // state_length))
    most_children = _CHILDREN_PER_SLOT * width + agent_count  # One more parent's children always fit.
    beam = _Beam(
        states=np.empty((width, state_length), np.int64),
        bounds=np.empty((width, 2)),
        alive=np.zeros(width, np.int64),
        is_free=np.empty(width, np.int64),
        children=Children(np.empty(most_children, np.int64), np.empty((most_children, 2))),
        parents=np.empty(most_children, np.int64),
        histogram=np.empty(_BUCKETS, np.int64),
        parent_history=np.empty((depths, width), np.int32),
        agent_history=np.empty((depths, width), np.uint16),
        plan=layout.plan.copy(),
        progress=np.zeros(2, np.int64),
    )
    beam.states[0] = np.append(layout.totals, layout.room)
    beam.bounds[0] = layout.bounds
    beam.progress[_ALIVE] = 1
    return beam


@inline_kernel
def _bucket(bound: float, low: float, buckets_per_unit: float) -> int:
    """Bucket 1 starts at `low`."""
    return int(max(0.0, min(_BUCKETS - 1.0, (bound - low) * buckets_per_unit + 1)))


@inline_kernel
def _find_edge(
    bounds: Reals, count: int, width: int, low: float, buckets_per_unit: float, histogram: Integers
) -> tuple[int, int]:
    """Returns the bucket in which the last of the best `width` children lies, and how many lie in higher buckets."""
    for bucket in range(_BUCKETS):
        histogram[bucket] = 0
    for child in range(count):
        histogram[_bucket(bounds[child, OBJECTIVE_BOUND], low, buckets_per_unit)] += 1
    edge = _BUCKETS - 1
    above = 0
    while above + histogram[edge] < width:
        above += histogram[edge]
        edge -= 1
    return edge, above


@inner_kernel
def _keep_best(beam: _Beam, count: int, width: int) -> float:
    """Cut a list of `count` children down to the best `width`, in their order. Returns a bound that these all reach.

    Sorting would take several times as long. Instead, a histogram of the bounds shows the bucket that holds the edge
    between the kept and the dropped, and a second histogram divides that bucket again. The children that still share a
    bucket with the edge count as ties, and the first of them are kept.
    """
    pairs = beam.children.pair
    bounds = beam.children.bounds
    low = bounds[0, OBJECTIVE_BOUND]
    high = low
    for child in range(count):
        low = min(low, bounds[child, OBJECTIVE_BOUND])
        high = max(high, bounds[child, OBJECTIVE_BOUND])
    buckets_per_unit = (_BUCKETS - 2) / max(high - low, _MIN_HISTOGRAM_RANGE)
    edge, _ = _find_edge(bounds, count, width, low, buckets_per_unit, beam.histogram)

    high = low + edge / buckets_per_unit
    low = low + (edge - 1) / buckets_per_unit
    buckets_per_unit = (_BUCKETS - 2) / max(high - low, _MIN_HISTOGRAM_RANGE)
    edge, above = _find_edge(bounds, count, width, low, buckets_per_unit, beam.histogram)

    # The processor cannot predict which children are kept, so this loop has no branch. Every child is copied to the
    # next free place, and the count moves past that place only if the child is kept.
    kept = 0
    ties_wanted = width - above
    for child in range(count):
        bucket = _bucket(bounds[child, OBJECTIVE_BOUND], low, buckets_per_unit)
        pairs[kept] = pairs[child]
        beam.parents[kept] = beam.parents[child]
        bounds[kept, OBJECTIVE_BOUND] = bounds[child, OBJECTIVE_BOUND]
        bounds[kept, GAIN_BOUND] = bounds[child, GAIN_BOUND]
        is_tie = bucket == edge
        is_kept = (bucket > edge) | (is_tie & (ties_wanted > 0))
        kept += 1 if is_kept else 0
        ties_wanted -= 1 if is_tie else 0

    if edge == 0:
        return -np.inf
    return low + (edge - 1) / buckets_per_unit


@inner_kernel
def _give_slots(tree: Tree, beam: _Beam, depth: int, count: int) -> None:
    """Make the first `count` children the beam's partial plans."""
    states = beam.states
    is_free = beam.is_free
    for slot in range(len(is_free)):
        is_free[slot] = True
    for child in range(count):
        is_free[beam.parents[child]] = False

    next_free = 0
    for child in range(count):
        parent = beam.parents[child]
        slot = parent
        has_later_sibling = child + 1 < count and beam.parents[child + 1] == parent
        if has_later_sibling:  # It still needs the parent's state, so this child works on a copy.
            while not is_free[next_free]:
                next_free += 1
            slot = next_free
            next_free += 1
            source = states[parent]
            target = states[slot]
            for column in range(len(target)):
                target[column] = source[column]

        pair = beam.children.pair[child]
        take(tree, pair, states[slot, TOTALS:], states[slot], states[slot])
        beam.bounds[slot, OBJECTIVE_BOUND] = beam.children.bounds[child, OBJECTIVE_BOUND]
        beam.bounds[slot, GAIN_BOUND] = beam.children.bounds[child, GAIN_BOUND]
        beam.alive[child] = slot
        beam.parent_history[depth, slot] = parent
        beam.agent_history[depth, slot] = tree.pairs[pair, AGENT]


@inner_kernel
def _trace_back(tree: Tree, beam: _Beam, slot: int) -> None:
    """Write the slot's partial plan to `beam.plan`."""
    for depth in range(beam.progress[_DEPTH] - 1, -1, -1):
        beam.plan[tree.jobs[depth]] = beam.agent_history[depth, slot]
        slot = wide(beam.parent_history[depth, slot])


@kernel
def _descend(tree: Tree, heap: KernelHeap, beam: _Beam, threshold: int, most_expansions: int) -> tuple[int, bool]:
    """Go down by whole depths. Returns how many partial plans were expanded, and whether the beam has ended."""
    progress = beam.progress
    width = len(beam.alive)
    expansions = 0
    while progress[_DEPTH] < len(tree.jobs):
        if expansions > most_expansions:
            return expansions, False
        depth = progress[_DEPTH]
        need, gain_need = needed_bounds(tree, heap.cutoff, threshold)
        count = wide(0)
        for slot in beam.alive[: progress[_ALIVE]]:
            state = beam.states[slot]
            bounds = (beam.bounds[slot, OBJECTIVE_BOUND], beam.bounds[slot, GAIN_BOUND])
            end = expand(tree, depth, state[TOTALS:], state, bounds, (need, gain_need), beam.children, count)
            for child in range(count, end):
                beam.parents[child] = slot
            count = end
            if count >= _CHILDREN_PER_SLOT * width:
                # A later child that is worse than all those kept need not even be listed.
                need = max(need, _keep_best(beam, count, width))
                count = width
        expansions += progress[_ALIVE]
        if count == 0:
            break
        if count > width:
            _keep_best(beam, count, width)
            count = width
        _give_slots(tree, beam, depth, count)
        progress[_DEPTH] = depth + 1
        progress[_ALIVE] = count

    # The beam has ended. Offer its plans if they are complete, and leave the most promising in `beam.plan`.
    is_complete = progress[_DEPTH] == len(tree.jobs)
    best = beam.alive[0]
    for slot in beam.alive[: progress[_ALIVE]]:
        if beam.bounds[slot, OBJECTIVE_BOUND] > beam.bounds[best, OBJECTIVE_BOUND]:
            best = slot
        state = beam.states[slot]
        second_key = state[GAIN] if tree.two_keys else 0
        if is_complete and reaches_cutoff(heap.cutoff, state[SCORE], second_key):
            _trace_back(tree, beam, slot)
            offer_leaf(tree, heap, beam.plan, state)
    _trace_back(tree, beam, best)
    return expansions, True
