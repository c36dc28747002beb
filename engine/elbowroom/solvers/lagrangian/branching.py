"""What the depth-first search and the beam share: the children of a partial plan, and their bounds.

A *tree* decides a subproblem's open jobs in a fixed order, one at each depth. A *partial plan* at depth d has placed
the first d of them. It is described by each agent's room, by its totals, and by a bound on the plans that complete it.
Its *children* place the next job, each with one of that job's pairs.

The bound is the knapsack bound of `relaxation.py`, with the decided jobs held fixed:

    a constant + the profits of the pairs taken + each agent's best knapsack of undecided pairs, in the room it has left

The tree's table holds those knapsacks for every depth and every amount of room, so nothing is solved during a search.
A child's bound follows from its parent's in two moves. First the job is taken out of every agent's knapsack, which is
the same for all the children. Then one agent gets the pair's profit, and has that much less room for its knapsack.

A child is dropped if a bound is below what is needed, or if it can no longer meet a limit of the goal. The bounds are
floats that err upwards, and the limits are checked in whole numbers with the true sizes. So no needed plan is dropped,
and a complete plan, or *leaf*, is known to meet the limits.

Identical agents, or *twins*, are opened in order: one gets no job while the twin before it has none. Of the plans that
differ only by swapping twins, the tree thus holds one. The pool adds the others.
"""

from typing import NamedTuple

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import KernelHeap, offer
from elbowroom.solvers.kernels.jit import inline_kernel
from elbowroom.solvers.lagrangian.knapsacks import Reals

# What adds up over a plan: the first columns both of `Tree.pairs` and of a partial plan's totals. The attributes are
# numbered as in `knapsack_form.py`. They are repeated here because a cached kernel would not notice a change there.
SCORE = 0  # In the totals, the cost of overflow is already taken off
GAIN = 1
KEPT = 2
MARK = 3  # Random numbers, whose sum is the plan's fingerprint
SUMMED_COLUMNS = 4

# The last column of the totals, and their length.
BUDGET_USED = 4
TOTALS = 5

# The other columns of `Tree.pairs`.
AGENT = 4
SIZE = 5
ROW = 6  # Where in a table the agent's row starts, for this pair and the later ones
NEXT_ROW = 7  # The same, for the later ones only

# The columns of `Tree.agents`.
CELL_SIZE = 0  # The size of a cell in its rows
MAX_OVERFLOW = 1  # Its overflow if it uses all its room
OVERFLOW_PRICE = 2
EARLIER_TWIN = 3
TWINS_FULL_ROOM = 4  # That twin's room while it has no job. For an agent with no such twin, a room that none can have

# The tables of a tree, and the bounds of a partial plan.
OBJECTIVE_BOUND = 0
GAIN_BOUND = 1  # On the gain alone: see `Subproblem.for_gain_alone`. Infinite in a tree with one table

# Past 2**53 a whole number may round up when it becomes a float. Taking this share off makes up for that.
FLOAT_MARGIN = 2.0**-50
_UNREACHABLE = 1e300


class Tree(NamedTuple):
    """A subproblem's open jobs in the order in which they are decided, with all that a kernel needs to search them."""

    jobs: Integers  # (depths,): the task's number for the job of each depth
    starts: Integers  # (depths + 1,): where each depth's pairs start
    pairs: Integers  # (pairs, 8): the columns above
    profits: Reals  # (1 or 2 tables, pairs)
    tables: Reals  # (1 or 2 tables, cells): as `fill_table` writes them
    agents: Integers  # (agents + 1, 5): the columns above
    # (depths + 1, 3): the least totals that could still meet the limits, if all later jobs got their best pairs
    least_totals: Integers
    budget: int
    squared: bool  # The budget limits the sum of squared overflows
    must_violate: bool  # Only plans with some overflow count
    two_keys: bool  # Plans rank by SCORE and then by GAIN, and not by SCORE alone
    objective: int  # SCORE or GAIN
    has_level: bool  # The objective is the second key, among the plans whose first key reaches `level`
    level: int
    step: int
    least_gain: float
    method: int  # Noted with each plan that is found, as an index into METHODS


class Children(NamedTuple):
    """Space for a list of children."""

    pair: Integers  # (children,): the pair that each one takes
    bounds: Reals  # (children, 2): OBJECTIVE_BOUND and GAIN_BOUND


@inline_kernel
def needed_bounds(tree: Tree, cutoff: Integers, threshold: int) -> tuple[float, float]:
    """What the two bounds must reach. A plan is needed if it reaches the threshold and beats the cutoff."""
    need = float(threshold)
    if not tree.has_level:
        need = max(need, float(cutoff[0] + tree.step))
    elif cutoff[0] == tree.level:
        need = max(need, float(cutoff[1] + tree.step))
    elif cutoff[0] > tree.level:
        need = _UNREACHABLE
    need -= abs(need) * FLOAT_MARGIN

    gain_need = tree.least_gain
    if tree.objective == GAIN:
        gain_need = max(need, gain_need)
    return need, gain_need


@inline_kernel
def _cell(room: int, cell_size: int) -> int:
    # Division is slow, and the cell size is often 1.
    return room if cell_size == 1 else room // cell_size


@inline_kernel
def _change_without_job(tree: Tree, table: Reals, depth: int, room: Integers) -> float:
    """How the knapsacks' total changes when none of them may take the job of this depth."""
    change = 0.0
    for pair in range(tree.starts[depth], tree.starts[depth + 1]):
        agent = tree.pairs[pair, AGENT]
        cell = _cell(room[agent], tree.agents[agent, CELL_SIZE])
        change += table[tree.pairs[pair, NEXT_ROW] + cell] - table[tree.pairs[pair, ROW] + cell]
    return change


@inline_kernel
def _overflow_change(tree: Tree, pair: int, room: Integers) -> tuple[int, int]:
    """What the pair adds to the cost of overflow, and to the budget used."""
    agent = tree.pairs[pair, AGENT]
    excess = tree.agents[agent, MAX_OVERFLOW] - room[agent]  # The load less the capacity
    before = max(0, excess)
    after = max(0, excess + tree.pairs[pair, SIZE])
    added = after - before
    budget_used = added * (after + before) if tree.squared else added
    return tree.agents[agent, OVERFLOW_PRICE] * added, budget_used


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
    """List the children of a partial plan that may lead to a needed plan, from `end` on. Returns the list's new end."""
    table = tree.tables[OBJECTIVE_BOUND]
    has_gain_table = len(tree.tables) > 1
    bound_without_job = bounds[OBJECTIVE_BOUND] + _change_without_job(tree, table, depth, room)
    gain_bound_without_job = bounds[GAIN_BOUND]
    if has_gain_table:
        gain_bound_without_job += _change_without_job(tree, tree.tables[GAIN_BOUND], depth, room)

    for pair in range(tree.starts[depth], tree.starts[depth + 1]):
        agent = tree.pairs[pair, AGENT]
        room_left = room[agent] - tree.pairs[pair, SIZE]
        cell_size = tree.agents[agent, CELL_SIZE]
        row = tree.pairs[pair, NEXT_ROW]
        if room_left < 0:
            continue
        before = row + _cell(room[agent], cell_size)
        after = row + _cell(room_left, cell_size)
        bound = bound_without_job + tree.profits[OBJECTIVE_BOUND, pair] + table[after] - table[before]
        if bound < needs[OBJECTIVE_BOUND]:
            continue
        gain_bound = gain_bound_without_job
        if has_gain_table:
            gain_profit = tree.profits[GAIN_BOUND, pair]
            gain_bound += gain_profit + tree.tables[GAIN_BOUND, after] - tree.tables[GAIN_BOUND, before]

        cost, budget_used = _overflow_change(tree, pair, room)
        is_promising = gain_bound >= needs[GAIN_BOUND]
        is_in_turn = room[tree.agents[agent, EARLIER_TWIN]] != tree.agents[agent, TWINS_FULL_ROOM]
        keeps_budget = totals[BUDGET_USED] + budget_used <= tree.budget
        keeps_score = totals[SCORE] + tree.pairs[pair, SCORE] - cost >= tree.least_totals[depth + 1, SCORE]
        keeps_gain = totals[GAIN] + tree.pairs[pair, GAIN] >= tree.least_totals[depth + 1, GAIN]
        keeps_changes = totals[KEPT] + tree.pairs[pair, KEPT] >= tree.least_totals[depth + 1, KEPT]
        # `&` makes one branch for the processor to predict, where `and` would make six.
        if is_promising & is_in_turn & keeps_budget & keeps_score & keeps_gain & keeps_changes:
            children.pair[end] = pair
            children.bounds[end, OBJECTIVE_BOUND] = bound
            children.bounds[end, GAIN_BOUND] = gain_bound
            end += 1
    return end


@inline_kernel
def take(tree: Tree, pair: int, room: Integers, totals: Integers, new_totals: Integers) -> None:
    """Take the pair's size off `room`, and write the totals that follow. The two totals may be the same array."""
    cost, budget_used = _overflow_change(tree, pair, room)
    room[tree.pairs[pair, AGENT]] -= tree.pairs[pair, SIZE]
    for column in range(SUMMED_COLUMNS):
        new_totals[column] = totals[column] + tree.pairs[pair, column]
    new_totals[SCORE] -= cost
    new_totals[BUDGET_USED] = totals[BUDGET_USED] + budget_used


@inline_kernel
def offer_leaf(tree: Tree, heap: KernelHeap, plan: Assignments, totals: Integers) -> None:
    """Offer a complete plan to the pool's heap. It has passed all limits on its way down, but for `must_violate`."""
    if tree.must_violate and totals[BUDGET_USED] <= 0:
        return
    second_key = totals[GAIN] if tree.two_keys else 0
    offer(heap, plan, totals[SCORE], second_key, totals[MARK], tree.method)
