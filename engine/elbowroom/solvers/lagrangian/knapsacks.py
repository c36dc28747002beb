"""Solves the knapsacks that a problem falls into, one for each agent, once "each job exactly once" is priced.

A *pair* is a job on an agent. Its *profit* is what it is worth, less the price of its job. An agent's knapsack is the
set of its pairs that fits its room and has the highest total profit. We find it by dynamic programming over the room.
The package's docstring defines the other terms.

Room is counted in *cells*. A *row* belongs to some of an agent's pairs, and holds for each number of cells the best
profit that those pairs can make with that much room. The *base row* belongs to no pairs. From any row, one more pair
gives the next, since the pair is either left out or taken:

    new[c] = max(old[c], old[c - cells of the pair] + profit of the pair)

With room for 3 cells, for example:

    cells of room                    0  1  2  3
    base row                         0  0  0  0
    and a pair of 2 cells, profit 5  0  0  5  5
    and a pair of 1 cell, profit 3   0  3  5  8

The base row holds the profit of ending with each amount of room unused, which is 0 or negative. It is all zeros for an
agent that only has to stay within its capacity. An agent that may overflow is charged at the low end, where little room
is left. One that must carry at least so much, its *least load*, is charged at the high end.

Each agent has its own *cell size*, which `subproblem.py` chooses. Where that does not divide the sizes, they are
rounded down. Every set of pairs that truly fits then still fits, and the base row charges the least that it could truly
owe. So a row can overstate a profit but never understate it, which is all that an upper bound needs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel

Reals = NDArray[np.float64]

# The columns of `Core.agents`. All are scaled sizes, and none counts cells.
ROOM = 0  # Before any job of the `Core` is placed
MAX_OVERFLOW = 1  # Its overflow if it uses all its room. Negative if it would still be within its capacity
MAX_LEFT = 2  # The most room that it may leave unused. Below ROOM if it has a least load
CELL_SIZE = 3
# Rounding blurs what is left in a cell. `subproblem.py` works out by how much, from what the pairs lose to it.
MIN_OFFSET = 4  # An agent that ends in cell c truly has at least c * CELL_SIZE + MIN_OFFSET left,
MAX_OFFSET = 5  # and at most c * CELL_SIZE + MAX_OFFSET.

# `relaxation.py` also puts a price, called a weight, on each limit that spans all agents: a least for each of a pair's
# attributes (score, gain and kept), and the budget of overflow. An array of weights has them in that order.
ATTRIBUTES = 3
WEIGHTS = ATTRIBUTES + 1
BUDGET = ATTRIBUTES  # The position of the budget's weight

# The columns of the losses that `pair_losses` writes.
IF_LEFT_OUT = 0
IF_TAKEN = 1


class Core(NamedTuple):
    """The open jobs of a subproblem, which are those that still have a choice, and their pairs.

    Open jobs are numbered from 0. Pairs are listed job by job, so job j has those from `job_starts[j]` up to
    `job_starts[j + 1]`. In the same way, `agent_starts` marks each agent's stretch of `by_agent`.
    """

    job_starts: Integers  # (open jobs + 1,)
    job: Integers  # (pairs,)
    agent: Integers  # (pairs,)
    size: Integers  # (pairs,)
    cells: Integers  # (pairs,): the size in the agent's cells, rounded down
    attributes: Reals  # (pairs, ATTRIBUTES)
    by_agent: Integers  # (pairs,): the pairs' numbers, sorted by agent
    agent_starts: Integers  # (agents + 2,)
    agents: Integers  # (agents + 1, 6): the columns above
    overflow_prices: Reals  # (agents + 1,): what an overflow of 1 takes off the objective
    squared: bool  # The budget limits the sum of squared overflows
    # (WEIGHTS,): by how much each of those limits is met before any open job is placed. For an attribute, that is the
    # settled jobs' total less the attribute's least, if it has one. For the budget, it is the budget.
    surplus: Reals


@inline_kernel
def width_of(core: Core, agent: int) -> int:
    """The length of the agent's rows. Their last cell stands for all its room."""
    return core.agents[agent, ROOM] // core.agents[agent, CELL_SIZE] + 1


@inline_kernel
def overflow_at(core: Core, agent: int, cell: int) -> float:
    """The least overflow that the agent can have if it ends in this cell."""
    most_left = cell * core.agents[agent, CELL_SIZE] + core.agents[agent, MAX_OFFSET]
    return float(max(0, core.agents[agent, MAX_OVERFLOW] - most_left))


@inline_kernel
def needs_row(core: Core, agent: int, profit: float) -> bool:
    """Whether a pair could improve a row. One with no profit only uses room, which helps only to reach a least load."""
    return profit > 0 or core.agents[agent, MAX_LEFT] < core.agents[agent, ROOM]


@inner_kernel
def write_base_row(core: Core, agent: int, budget_price: float, forfeit: float, row: Reals) -> None:
    """Write the profit, 0 or negative, of ending with each amount of room.

    A cell in which the agent surely misses its least load costs the `forfeit`. No plan ends there, so any forfeit
    keeps the bound valid, and a large one makes it tight.
    """
    for cell in range(len(row)):
        overflow = overflow_at(core, agent, cell)
        # The budget is charged `overflow * budget_factor`, which is the overflow or its square.
        budget_factor = overflow if core.squared else 1.0
        row[cell] = -overflow * (core.overflow_prices[agent] + budget_price * budget_factor)
        least_left = cell * core.agents[agent, CELL_SIZE] + core.agents[agent, MIN_OFFSET]
        if least_left > core.agents[agent, MAX_LEFT]:
            row[cell] -= forfeit


@inline_kernel
def add_pair(old: Reals, new: Reals, cells: int, profit: float) -> None:
    """Write the row that follows from `old` with one more pair."""
    first_fitting = min(cells, len(old))
    for cell in range(first_fitting):
        new[cell] = old[cell]
    # Slices let all three arrays share one index from 0, which the compiler turns into vector instructions.
    without_pair = old[first_fitting:]
    target = new[first_fitting:]
    for cell in range(len(without_pair)):
        with_pair = old[cell] + profit
        target[cell] = with_pair if with_pair > without_pair[cell] else without_pair[cell]


@inner_kernel
def solve_agent(core: Core, agent: int, profit: Reals, budget_price: float, forfeit: float, rows: Reals) -> int:
    """Solve one agent's knapsack, and return where in `rows` the final row starts.

    `rows` gets the base row, followed by a row for each pair that needs one, in the order of `by_agent`.
    """
    width = width_of(core, agent)
    write_base_row(core, agent, budget_price, forfeit, rows[:width])
    start = 0
    for pair in core.by_agent[core.agent_starts[agent] : core.agent_starts[agent + 1]]:
        if needs_row(core, agent, profit[pair]):
            end = start + width
            add_pair(rows[start:end], rows[end : end + width], core.cells[pair], profit[pair])
            start = end
    return start


@inline_kernel
def _best_sum(one: Reals, other: Reals) -> float:
    """The largest `one[i] + other[i]` over the length of `one`."""
    # The processor can work on four running maxima at once, whereas a single one would wait on itself.
    best_0 = -np.inf
    best_1 = -np.inf
    best_2 = -np.inf
    best_3 = -np.inf
    blocks = len(one) // 4
    for block in range(blocks):
        index = 4 * block
        best_0 = max(best_0, one[index] + other[index])
        best_1 = max(best_1, one[index + 1] + other[index + 1])
        best_2 = max(best_2, one[index + 2] + other[index + 2])
        best_3 = max(best_3, one[index + 3] + other[index + 3])
    for index in range(4 * blocks, len(one)):
        best_0 = max(best_0, one[index] + other[index])
    return max(max(best_0, best_1), max(best_2, best_3))


@kernel
def pair_losses(
    core: Core, profit: Reals, budget_price: float, forfeit: float, rows: Reals, leaving: Reals, losses: Reals
) -> float:
    """Return the knapsacks' total profit, and write what each would lose if one of its pairs were decided for it.

    `losses[pair]` gets the loss IF_LEFT_OUT and the loss IF_TAKEN. `rows` and `leaving` are scratch space.

    Solving a knapsack again for every pair would be slow. Instead we solve it once, and go back through its pairs from
    the last to the first. At each pair, the stored row before it covers all earlier pairs. For the later pairs we keep
    `leaving[c]`, their best profit among the choices that leave exactly c cells. The best knapsack without the pair is
    the best way to share the room between the two sides. With the pair, its own cells come off that room first.
    The loss IF_TAKEN is infinite for a pair that cannot fit.
    """
    total = 0.0
    for agent in range(len(core.agents)):
        width = width_of(core, agent)
        start = solve_agent(core, agent, profit, budget_price, forfeit, rows)
        best = rows[start + width - 1]
        total += best

        for cell in range(width):
            leaving[cell] = -np.inf
        leaving[width - 1] = 0.0
        for position in range(core.agent_starts[agent + 1] - 1, core.agent_starts[agent] - 1, -1):
            pair = core.by_agent[position]
            has_row = needs_row(core, agent, profit[pair])
            if has_row:
                start -= width
            earlier_pairs = rows[start : start + width]
            # Cell c of this slice leaves c cells once the pair has been taken too.
            leaving_with_pair = leaving[min(core.cells[pair], width) : width]
            losses[pair, IF_TAKEN] = best - profit[pair] - _best_sum(leaving_with_pair, earlier_pairs)
            if has_row:
                losses[pair, IF_LEFT_OUT] = best - _best_sum(leaving[:width], earlier_pairs)
                # The slice is a view of `leaving`. Going upwards reads each cell before it is overwritten.
                for cell in range(len(leaving_with_pair)):
                    leaving[cell] = max(leaving[cell], leaving_with_pair[cell] + profit[pair])
            else:
                losses[pair, IF_LEFT_OUT] = 0.0
    return total


@kernel
def fill_table(
    core: Core,
    order: Integers,
    has_row: Flags,
    profit: Reals,
    budget_price: float,
    forfeit: float,
    table: Reals,
    row_starts: Integers,
    latest_row: Integers,
) -> float:
    """Fill a table with the knapsacks of every tail of an order of the pairs, and return their total for all pairs.

    A search that decides the pairs in this order can then look up the best that an agent can still make of the
    undecided ones. The table is a flat array of rows, built from the end of the order to its start. A pair for which
    `has_row` is false shares the row of the pairs after it.

    `row_starts` is (pairs, 2), by position in `order`. It gets where the row of the pair's agent starts: first the row
    that includes the pair, then the row of only the later pairs. `latest_row` gets each agent's row for all its pairs.
    """
    end = 0
    for agent in range(len(core.agents)):
        latest_row[agent] = end
        end += width_of(core, agent)
        write_base_row(core, agent, budget_price, forfeit, table[latest_row[agent] : end])

    for position in range(len(order) - 1, -1, -1):
        pair = order[position]
        agent = core.agent[pair]
        width = width_of(core, agent)
        later_row = latest_row[agent]
        if has_row[pair]:
            add_pair(table[later_row : later_row + width], table[end : end + width], core.cells[pair], profit[pair])
            latest_row[agent] = end
            end += width
        row_starts[position, 0] = latest_row[agent]
        row_starts[position, 1] = later_row

    total = 0.0
    for agent in range(len(core.agents)):
        total += table[latest_row[agent] + width_of(core, agent) - 1]
    return total
