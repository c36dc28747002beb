"""Lists every plan of a tree whose bound reaches a threshold."""

from typing import NamedTuple

import numpy as np

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import KernelHeap
from elbowroom.solvers.kernels.jit import kernel
from elbowroom.solvers.lagrangian.branching import AGENT, SIZE, TOTALS, Children, Tree, expand, needed, offer_leaf, take
from elbowroom.solvers.lagrangian.knapsacks import Reals
from elbowroom.solvers.lagrangian.layout import Layout
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.work import SLICE, WorkLimit

_DEPTH, _NODES, _STARTED = range(3)


class _Path(NamedTuple):
    """The children of each depth wait in its stretch of `children`, best last, up to `ends[depth]`."""

    plan: Assignments
    room: Integers
    totals: Integers  # (depths + 1, TOTALS)
    root_bounds: Reals
    children: Children
    ends: Integers  # (depths,)
    taken: Integers  # (depths,)
    state: Integers


def enumerate_plans(
    layout: Layout, pool: SolutionPool, threshold: int, work: float, work_limit: WorkLimit
) -> tuple[bool, float]:
    """Returns whether the whole tree was searched within `work`, and the work done."""
    tree, depths = layout.tree, len(layout.tree.jobs)
    totals = np.empty((depths + 1, TOTALS), np.int64)
    totals[0] = layout.totals
    children = Children(np.empty(len(tree.pairs), np.int64), np.empty((len(tree.pairs), 2)))
    ends, taken = np.empty((2, depths), np.int64)
    path = _Path(
        layout.plan.copy(), layout.room.copy(), totals, layout.bounds, children, ends, taken, np.zeros(3, np.int64)
    )
    done = 0.0
    while done < work:
        finished = _walk(tree, pool.heap, path, threshold, int(min(SLICE, work - done) / layout.node_work) + 1)
        pool.add_swapped_copies()
        before, done = done, float(path.state[_NODES]) * layout.node_work
        work_limit.spend(done - before + 20_000)
        if finished:
            return True, done
    return False, done


@kernel
def _walk(tree: Tree, heap: KernelHeap, path: _Path, threshold: int, nodes: int) -> bool:
    children, room, depth, last = path.children, path.room, path.state[_DEPTH], len(tree.jobs) - 1
    needs, bounds = needed(tree, heap.cutoff, threshold), (path.root_bounds[0], path.root_bounds[1])
    fresh, path.state[_STARTED] = not path.state[_STARTED], 1
    for node in range(nodes + 1):
        start = tree.starts[depth]
        if fresh:
            end = path.ends[depth] = expand(tree, depth, room, path.totals[depth], bounds, needs, children, start)
            for placed in range(start + 1, end):
                pair, bound, guard, at = (
                    children.pair[placed],
                    children.bounds[placed, 0],
                    children.bounds[placed, 1],
                    placed,
                )
                while at > start and children.bounds[at - 1, 0] > bound:
                    children.pair[at] = children.pair[at - 1]
                    children.bounds[at, 0], children.bounds[at, 1] = (
                        children.bounds[at - 1, 0],
                        children.bounds[at - 1, 1],
                    )
                    at -= 1
                children.pair[at], children.bounds[at, 0], children.bounds[at, 1] = pair, bound, guard
        if node == nodes:  # The node is expanded, so the next call can carry on from its children.
            break
        while path.ends[depth] == tree.starts[depth] or children.bounds[path.ends[depth] - 1, 0] < needs[0]:
            if depth == 0:
                path.state[_NODES] += node
                return True
            depth -= 1
            room[tree.pairs[path.taken[depth], AGENT]] += tree.pairs[path.taken[depth], SIZE]
        child = path.ends[depth] = path.ends[depth] - 1
        pair, bounds = children.pair[child], (children.bounds[child, 0], children.bounds[child, 1])
        take(tree, pair, room, path.totals[depth], path.totals[depth + 1])
        path.plan[tree.jobs[depth]], path.taken[depth] = tree.pairs[pair, AGENT], pair
        fresh = depth < last
        if fresh:
            depth += 1
        else:
            offer_leaf(tree, heap, path.plan, path.totals[depth + 1])
            room[tree.pairs[pair, AGENT]] += tree.pairs[pair, SIZE]
            needs = needed(tree, heap.cutoff, threshold)
    path.state[_DEPTH] = depth
    path.state[_NODES] += nodes
    return False
