"""The knapsacks that a problem falls into, one per agent, once "each job exactly once" is priced.

A row of a table holds, for each amount of room left, the best profit from some of the agent's pairs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel

Reals = NDArray[np.float64]

# Columns of `Core.agents`. Room counts down from ROOM; with less than SPARE left the agent is over capacity, and it
# must end with at most MOST_LEFT. A table that ends in cell c has truly between c * UNIT + LOW and + HIGH left.
ROOM, SPARE, MAX_LEFT, UNIT, LOW, HIGH = range(6)
# `weights` has one for each attribute, and then the price of the budget.
BUDGET = 3


class Core(NamedTuple):
    """The jobs that still have a choice, and their pairs, job by job."""

    job_starts: Integers  # (jobs + 1,)
    job: Integers  # (pairs,)
    agent: Integers  # (pairs,)
    size: Integers  # (pairs,)
    cells: Integers  # (pairs,): the size in the agent's units, rounded down
    attributes: Reals  # (pairs, 3)
    by_agent: Integers  # (pairs,)
    agent_starts: Integers  # (agents + 1,), into `by_agent`
    agents: Integers  # (agents, 6)
    prices: Reals  # (agents,): of overflow, in the objective
    squared: bool
    # (4,): what each weight multiplies beside the pairs: fixed jobs' attributes less their limits, and the budget.
    surplus: Reals


@inline_kernel
def width_of(core: Core, agent: int) -> int:
    return core.agents[agent, ROOM] // core.agents[agent, UNIT] + 1


@inline_kernel
def overflow_at(core: Core, agent: int, cell: int) -> float:
    """The least that the agent can be over capacity."""
    return float(max(0, core.agents[agent, SPARE] - cell * core.agents[agent, UNIT] - core.agents[agent, HIGH]))


@inline_kernel
def may_skip(core: Core, agent: int, profit: float) -> bool:
    """More room never hurts, unless the agent has to be filled."""
    return profit <= 0 and core.agents[agent, MAX_LEFT] >= core.agents[agent, ROOM]


@inner_kernel
def write_last_row(core: Core, agent: int, budget_price: float, forfeit: float, row: Reals) -> None:
    """What it costs to end with each amount of room. Any `forfeit` keeps the bound valid; a large one, tight."""
    for cell in range(len(row)):
        over = overflow_at(core, agent, cell)
        row[cell] = -over * (core.prices[agent] + budget_price * (over if core.squared else 1.0))
        if cell * core.agents[agent, UNIT] + core.agents[agent, LOW] > core.agents[agent, MAX_LEFT]:
            row[cell] -= forfeit


@inline_kernel
def add_pair(old: Reals, new: Reals, cells: int, profit: float) -> None:
    split = min(cells, len(old))
    for cell in range(split):
        new[cell] = old[cell]
    without, target = old[split:], new[split:]
    for cell in range(len(without)):
        taken = old[cell] + profit
        target[cell] = taken if taken > without[cell] else without[cell]


@inner_kernel
def solve_agent(core: Core, agent: int, profit: Reals, budget_price: float, forfeit: float, rows: Reals) -> int:
    """Fill `rows` with one for each pair that matters, and return where the final one starts."""
    width, start = width_of(core, agent), 0
    write_last_row(core, agent, budget_price, forfeit, rows[:width])
    for pair in core.by_agent[core.agent_starts[agent] : core.agent_starts[agent + 1]]:
        if not may_skip(core, agent, profit[pair]):
            add_pair(
                rows[start : start + width], rows[start + width : start + 2 * width], core.cells[pair], profit[pair]
            )
            start += width
    return start


@inline_kernel
def _best_sum(one: Reals, other: Reals) -> float:
    # Four running maxima, since a single one would wait on itself.
    a = b = c = d = -np.inf
    blocks = len(one) // 4
    for block in range(blocks):
        at = 4 * block
        a, b = max(a, one[at] + other[at]), max(b, one[at + 1] + other[at + 1])
        c, d = max(c, one[at + 2] + other[at + 2]), max(d, one[at + 3] + other[at + 3])
    for at in range(4 * blocks, len(one)):
        a = max(a, one[at] + other[at])
    return max(max(a, b), max(c, d))


@kernel
def pair_losses(
    core: Core, profit: Reals, budget_price: float, forfeit: float, rows: Reals, reach: Reals, losses: Reals
) -> float:
    """Returns the knapsacks' total. `losses[pair]` gets what its knapsack loses by leaving it out, and by taking it.

    `reach[c]` is the best profit of the pairs already passed that leaves exactly c cells.
    """
    total = 0.0
    for agent in range(len(core.agents)):
        width, start = width_of(core, agent), solve_agent(core, agent, profit, budget_price, forfeit, rows)
        best = rows[start + width - 1]
        total += best
        for cell in range(width):
            reach[cell] = -np.inf
        reach[width - 1] = 0.0
        for position in range(core.agent_starts[agent + 1] - 1, core.agent_starts[agent] - 1, -1):
            pair = core.by_agent[position]
            cells, matters = min(core.cells[pair], width), not may_skip(core, agent, profit[pair])
            start -= width * matters
            rest, before = rows[start : start + width], reach[cells:width]
            losses[pair, 0] = best - _best_sum(reach[:width], rest) if matters else 0.0
            losses[pair, 1] = best - profit[pair] - _best_sum(before, rest)
            for cell in range(len(before) * matters):
                reach[cell] = max(reach[cell], before[cell] + profit[pair])
    return total


@kernel
def fill_table(
    core: Core,
    order: Integers,
    stored: NDArray[np.bool_],
    profit: Reals,
    budget_price: float,
    forfeit: float,
    table: Reals,
    starts: Integers,
    latest: Integers,
) -> float:
    """Rows for the pairs from each position of `order` on. Returns the knapsacks' total.

    `starts[position]` gets where the agent's row begins, with that pair and after it.
    """
    end = 0
    for agent in range(len(core.agents)):
        latest[agent] = end
        end += width_of(core, agent)
        write_last_row(core, agent, budget_price, forfeit, table[latest[agent] : end])
    for position in range(len(order) - 1, -1, -1):
        pair = order[position]
        agent = core.agent[pair]
        after, width = latest[agent], width_of(core, agent)
        if stored[pair]:
            add_pair(table[after : after + width], table[end : end + width], core.cells[pair], profit[pair])
            latest[agent] = end
            end += width
        starts[position, 0], starts[position, 1] = latest[agent], after
    total = 0.0
    for agent in range(len(core.agents)):
        total += table[latest[agent] + width_of(core, agent) - 1]
    return total
