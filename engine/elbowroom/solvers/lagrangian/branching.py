"""What the depth-first search and the beam share: a node's children, and their bounds from the tables."""

from typing import NamedTuple

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import KernelHeap, offer
from elbowroom.solvers.kernels.jit import inline_kernel
from elbowroom.solvers.lagrangian.knapsacks import Reals

# Columns of `Tree.pairs`; the first four are also those of a node's totals, followed by OVER, the budget used.
SCORE, GAIN, KEPT, MARK, AGENT, SIZE, ROW, NEXT_ROW = range(8)
OVER, TOTALS = 4, 5
# Columns of `Tree.agents`. An agent gets no job while its EARLIER_TWIN still has all its room, which is TWINS_ROOM.
UNIT, SPARE, PRICE, EARLIER_TWIN, TWINS_ROOM = range(5)


class Tree(NamedTuple):
    """A subproblem's jobs in the order in which they are decided.

    Table 0 bounds the objective under all limits. Table 1, if there is one, bounds the gain alone.
    """

    jobs: Integers  # (depths,)
    starts: Integers  # (depths + 1,), into the pairs
    pairs: Integers  # (pairs, 8)
    profits: Reals  # (tables, pairs)
    tables: Reals  # (tables, cells)
    agents: Integers  # (agents + 1, 5)
    least: Integers  # (depths + 1, 3): the totals that a node needs, if the later jobs all get their best
    budget: int
    squared: bool
    must_violate: bool
    two_keys: bool
    objective: int
    has_level: bool
    level: int
    step: int
    least_gain: float
    method: int


class Children(NamedTuple):
    pair: Integers
    bounds: Reals  # (children, 2)


@inline_kernel
def needed(tree: Tree, cutoff: Integers, threshold: int) -> tuple[float, float]:
    """What each table's bound must reach. Plans that only tie with the cutoff are not needed."""
    need = float(threshold)
    if not tree.has_level:
        need = max(need, float(cutoff[0] + tree.step))
    elif cutoff[0] >= tree.level:
        need = max(need, float(cutoff[1] + tree.step)) if cutoff[0] == tree.level else 1e300
    need -= abs(need) * 2.0**-50  # Past 2**53, the float may have rounded up.
    return need, max(need, tree.least_gain) if tree.objective == GAIN else tree.least_gain


@inline_kernel
def _cell(room: int, unit: int) -> int:
    return room if unit == 1 else room // unit


@inline_kernel
def _without_job(tree: Tree, table: Reals, depth: int, room: Integers) -> float:
    change = 0.0
    for pair in range(tree.starts[depth], tree.starts[depth + 1]):
        agent = tree.pairs[pair, AGENT]
        cell = _cell(room[agent], tree.agents[agent, UNIT])
        change += table[tree.pairs[pair, NEXT_ROW] + cell] - table[tree.pairs[pair, ROW] + cell]
    return change


@inline_kernel
def _overflow_change(tree: Tree, pair: int, room: Integers) -> tuple[int, int]:
    """What the pair adds to the cost of overflow, and to the budget used."""
    agent = tree.pairs[pair, AGENT]
    before = max(0, tree.agents[agent, SPARE] - room[agent])
    after = max(0, tree.agents[agent, SPARE] - room[agent] + tree.pairs[pair, SIZE])
    return tree.agents[agent, PRICE] * (after - before), (after - before) * (after + before if tree.squared else 1)


@inline_kernel
def expand(
    tree: Tree,
    depth: int,
    room: Integers,
    totals: Integers,
    bounds: tuple[float, float],
    needs: tuple[float, float],
    children: Children,
    end: int,
) -> int:
    """Write the children that may still hold a needed plan from `end` on, and return the new end."""
    table, guarded = tree.tables[0], len(tree.tables) > 1
    shared, guard_shared = bounds[0] + _without_job(tree, table, depth, room), bounds[1]
    if guarded:
        guard_shared += _without_job(tree, tree.tables[1], depth, room)
    for pair in range(tree.starts[depth], tree.starts[depth + 1]):
        agent = tree.pairs[pair, AGENT]
        left, unit, row = room[agent] - tree.pairs[pair, SIZE], tree.agents[agent, UNIT], tree.pairs[pair, NEXT_ROW]
        if left < 0:
            continue
        before, after = row + _cell(room[agent], unit), row + _cell(left, unit)
        bound, guard = shared + tree.profits[0, pair] + table[after] - table[before], guard_shared
        if bound < needs[0]:
            continue
        if guarded:
            guard += tree.profits[1, pair] + tree.tables[1, after] - tree.tables[1, before]
        cost, over = _overflow_change(tree, pair, room)
        if (
            (guard >= needs[1])
            & (room[tree.agents[agent, EARLIER_TWIN]] != tree.agents[agent, TWINS_ROOM])
            & (totals[OVER] + over <= tree.budget)
            & (totals[SCORE] + tree.pairs[pair, SCORE] - cost >= tree.least[depth + 1, SCORE])
            & (totals[GAIN] + tree.pairs[pair, GAIN] >= tree.least[depth + 1, GAIN])
            & (totals[KEPT] + tree.pairs[pair, KEPT] >= tree.least[depth + 1, KEPT])
        ):
            children.pair[end], children.bounds[end, 0], children.bounds[end, 1] = pair, bound, guard
            end += 1
    return end


@inline_kernel
def take(tree: Tree, pair: int, room: Integers, before: Integers, after: Integers) -> None:
    """Use the pair's room, and write the totals that follow. `before` and `after` may be the same."""
    cost, over = _overflow_change(tree, pair, room)
    room[tree.pairs[pair, AGENT]] -= tree.pairs[pair, SIZE]
    for column in range(OVER):
        after[column] = before[column] + tree.pairs[pair, column]
    after[SCORE] -= cost
    after[OVER] = before[OVER] + over


@inline_kernel
def offer_leaf(tree: Tree, heap: KernelHeap, plan: Assignments, totals: Integers) -> None:
    """A leaf has passed every other limit, in whole numbers, on its way down."""
    if totals[OVER] > 0 or not tree.must_violate:
        offer(heap, plan, totals[SCORE], totals[GAIN] * tree.two_keys, totals[MARK], tree.method)
