"""Lists every plan of a tree whose objective reaches a threshold and beats the pool's cutoff.

The search follows one path from the root. At each depth it lists the children that `branching.py` lets through, and
takes the one with the best bound. The others wait. When a depth has no child left, the search undoes its last decision
and takes the next child there. Each leaf is offered to the pool, which may raise the cutoff, so a child that has waited
is checked again when its turn comes.

A partial plan is passed over only if it can lead to no plan that is needed. So a search that gets back to the root with
no child left has offered every such plan. One that runs out of work proves nothing, though its plans stay in the pool.

A kernel cannot be interrupted. So the path lives in arrays, and the kernel is called for one slice of work at a time.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import KernelHeap
from elbowroom.solvers.kernels.jit import inline_kernel, kernel
from elbowroom.solvers.lagrangian.branching import (
    AGENT,
    GAIN_BOUND,
    OBJECTIVE_BOUND,
    SIZE,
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

# The entries of `_Path.state`.
_DEPTH = 0
_VISITS = 1  # Children taken so far
_HAS_STARTED = 2
_STATE_LENGTH = 3


class Listing(NamedTuple):
    is_complete: bool  # The whole tree was searched
    work: float


class _Path(NamedTuple):
    """Where the search stands. The children of depth d wait from `tree.starts[d]` up to `ends[d]`, the best last."""

    plan: Assignments  # (jobs,)
    room: Integers  # (agents + 1,): at the present depth
    totals: Integers  # (depths + 1, TOTALS): at each depth down to the present one
    root_bounds: Reals  # (2,)
    children: Children  # One place for each pair of the tree
    ends: Integers  # (depths,)
    taken: Integers  # (depths,): the pair that the path takes at each depth
    state: Integers  # (_STATE_LENGTH,)


def enumerate_plans(
    layout: Layout, pool: SolutionPool, threshold: int, most_work: float, work_limit: WorkLimit
) -> Listing:
    """Offer the tree's plans to the pool, until none is left or `most_work` is done."""
    path = _path_at_root(layout)
    work = 0.0
    while work < most_work:
        visits = int(min(SLICE, most_work - work) / layout.expansion_work) + 1
        is_complete = _walk(layout.tree, pool.heap, path, threshold, visits)
        pool.add_swapped_copies()
        work_before = work
        work = float(path.state[_VISITS]) * layout.expansion_work
        work_limit.spend(work - work_before + 20_000)
        if is_complete:
            return Listing(is_complete=True, work=work)
    return Listing(is_complete=False, work=work)


def _path_at_root(layout: Layout) -> _Path:
    depths = len(layout.tree.jobs)
    pair_count = len(layout.tree.pairs)
    totals = np.empty((depths + 1, TOTALS), np.int64)
    totals[0] = layout.totals
    return _Path(
        plan=layout.plan.copy(),
        room=layout.room.copy(),
        totals=totals,
        root_bounds=layout.bounds,
        children=Children(np.empty(pair_count, np.int64), np.empty((pair_count, 2))),
        ends=np.empty(depths, np.int64),
        taken=np.empty(depths, np.int64),
        state=np.zeros(_STATE_LENGTH, np.int64),
    )


@inline_kernel
def _sort_best_last(children: Children, start: int, end: int) -> None:
    """An insertion sort, since a job has few children."""
    for unsorted in range(start + 1, end):
        pair = children.pair[unsorted]
        bound = children.bounds[unsorted, OBJECTIVE_BOUND]
        gain_bound = children.bounds[unsorted, GAIN_BOUND]
        place = unsorted
        while place > start and children.bounds[place - 1, OBJECTIVE_BOUND] > bound:
            children.pair[place] = children.pair[place - 1]
            children.bounds[place, OBJECTIVE_BOUND] = children.bounds[place - 1, OBJECTIVE_BOUND]
            children.bounds[place, GAIN_BOUND] = children.bounds[place - 1, GAIN_BOUND]
            place -= 1
        children.pair[place] = pair
        children.bounds[place, OBJECTIVE_BOUND] = bound
        children.bounds[place, GAIN_BOUND] = gain_bound


@kernel
def _walk(tree: Tree, heap: KernelHeap, path: _Path, threshold: int, most_visits: int) -> bool:
    """Carry on for up to this many children. Returns whether the whole tree has been searched."""
    children = path.children
    room = path.room
    ends = path.ends
    depth = path.state[_DEPTH]
    last_depth = len(tree.jobs) - 1
    needs = needed_bounds(tree, heap.cutoff, threshold)
    bounds = (path.root_bounds[OBJECTIVE_BOUND], path.root_bounds[GAIN_BOUND])
    must_expand = not path.state[_HAS_STARTED]
    path.state[_HAS_STARTED] = 1

    for visits in range(most_visits + 1):
        if must_expand:
            start = tree.starts[depth]
            end = expand(tree, depth, room, path.totals[depth], bounds, needs, children, start)
            ends[depth] = end
            _sort_best_last(children, start, end)
        # We pause only here, where the children are listed, so that the next call can carry on from them.
        if visits == most_visits:
            break

        # Go back up while a depth has no child left, or even its best is no longer needed.
        need = needs[OBJECTIVE_BOUND]
        while ends[depth] == tree.starts[depth] or children.bounds[ends[depth] - 1, OBJECTIVE_BOUND] < need:
            if depth == 0:
                path.state[_VISITS] += visits
                return True
            depth -= 1
            undone = path.taken[depth]
            room[tree.pairs[undone, AGENT]] += tree.pairs[undone, SIZE]

        # Take the best child that waits.
        child = ends[depth] - 1
        ends[depth] = child
        pair = children.pair[child]
        bounds = (children.bounds[child, OBJECTIVE_BOUND], children.bounds[child, GAIN_BOUND])
        take(tree, pair, room, path.totals[depth], path.totals[depth + 1])
        path.plan[tree.jobs[depth]] = tree.pairs[pair, AGENT]
        path.taken[depth] = pair

        # Go down to it. A leaf is instead offered and undone at once.
        must_expand = depth < last_depth
        if must_expand:
            depth += 1
        else:
            offer_leaf(tree, heap, path.plan, path.totals[depth + 1])
            room[tree.pairs[pair, AGENT]] += tree.pairs[pair, SIZE]
            needs = needed_bounds(tree, heap.cutoff, threshold)

    path.state[_DEPTH] = depth
    path.state[_VISITS] += most_visits
    return False
