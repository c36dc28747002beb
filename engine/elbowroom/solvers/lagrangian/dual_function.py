"""The two bounds of `relaxation.py` as functions of their prices: the value at a point, and the slope there.

A *point* lists the prices, followed by the four weights. The knapsack bound has a price for each open job, and the
linear bound has one for each agent's room. A weight must not be negative, so we use its absolute value, and the slope
that we give for it is the slope in that absolute value.

Each bound is the best total over a set of relaxed plans, and each relaxed plan's total is linear in the point. So the
bound is convex, and the slope of the best relaxed plan is a subgradient of it. That slope measures how far the relaxed
plan breaks the rule that was priced. For example, if three knapsacks all take a job, the slope in its price is
1 - 3 = -2, and raising the price lowers the bound.

The values here have no margin for rounding. `relaxation.py` adds one before anything is concluded from them.
"""

import numpy as np

from elbowroom.solvers.kernels.jit import inner_kernel, kernel
from elbowroom.solvers.lagrangian.knapsacks import (
    ATTRIBUTES,
    BUDGET,
    MAX_LEFT,
    MAX_OVERFLOW,
    ROOM,
    WEIGHTS,
    Core,
    Reals,
    needs_row,
    overflow_at,
    solve_agent,
    width_of,
)

# For missing a least load. The knapsack bound here only steers the prices, so it does not matter that this rounds.
_FORFEIT = 1e30


@inner_kernel
def _weigh_pairs(core: Core, point: Reals, worth: Reals, slope: Reals) -> float:
    """Write each pair's weighted attributes to `worth`, start the slope, and return the bound's constant part."""
    first_weight = len(point) - WEIGHTS
    score_weight = abs(point[first_weight])
    gain_weight = abs(point[first_weight + 1])
    kept_weight = abs(point[first_weight + 2])
    for pair in range(len(worth)):
        score = core.attributes[pair, 0]
        gain = core.attributes[pair, 1]
        kept = core.attributes[pair, 2]
        worth[pair] = score_weight * score + gain_weight * gain + kept_weight * kept

    for price in range(first_weight):
        slope[price] = 0.0
    constant = 0.0
    for weight in range(WEIGHTS):
        slope[first_weight + weight] = core.surplus[weight]
        constant += abs(point[first_weight + weight]) * core.surplus[weight]
    return constant


@kernel
def linear_bound(core: Core, point: Reals, worth: Reals, slope: Reals) -> float:
    """Return the linear bound, and write its slope. `worth` is scratch space, with a number for each pair.

    Each job buys room from the agent that suits it best, and each agent sells the amount of room that pays it best.
    The slope in an agent's price is what it sells less what the jobs buy.
    """
    first_weight = len(point) - WEIGHTS
    budget_price = abs(point[first_weight + BUDGET])
    bound = _weigh_pairs(core, point, worth, slope)

    for job in range(len(core.job_starts) - 1):
        best_net = -np.inf
        best_pair = core.job_starts[job]
        for pair in range(core.job_starts[job], core.job_starts[job + 1]):
            net = worth[pair] - point[core.agent[pair]] * core.size[pair]
            if net > best_net:
                best_net = net
                best_pair = pair
        bound += best_net
        slope[core.agent[best_pair]] -= core.size[best_pair]
        for attribute in range(ATTRIBUTES):
            slope[first_weight + attribute] += core.attributes[best_pair, attribute]

    for agent in range(len(core.agents)):
        room = float(core.agents[agent, ROOM])
        within_capacity = room - core.agents[agent, MAX_OVERFLOW]
        price = point[agent]
        overflow_margin = price - core.overflow_prices[agent]
        # The agent's income is concave in what it sells, so we find the peak and then move it into the range allowed.
        if price < 0:
            sold = 0.0
        elif core.squared and budget_price > 0:
            sold = within_capacity + max(overflow_margin, 0.0) / (2 * budget_price)
        elif overflow_margin > budget_price:
            sold = room
        else:
            sold = within_capacity
        sold = min(room, max(sold, 0.0, room - core.agents[agent, MAX_LEFT]))

        overflow = max(0.0, sold - within_capacity)
        budget_used = overflow * overflow if core.squared else overflow
        bound += price * sold - core.overflow_prices[agent] * overflow - budget_price * budget_used
        slope[agent] += sold
        slope[first_weight + BUDGET] -= budget_used
    return bound


@inner_kernel
def knapsack_bound(core: Core, point: Reals, profit: Reals, rows: Reals, slope: Reals) -> float:
    """Return the knapsack bound, and write its slope. `profit` and `rows` are scratch space.

    The slope in a job's price is 1 less the number of knapsacks that take the job.
    """
    first_weight = len(point) - WEIGHTS
    budget_price = abs(point[first_weight + BUDGET])
    bound = _weigh_pairs(core, point, profit, slope)
    for job in range(first_weight):
        bound += point[job]
        slope[job] = 1.0
    for pair in range(len(profit)):
        profit[pair] -= point[core.job[pair]]

    for agent in range(len(core.agents)):
        width = width_of(core, agent)
        start = solve_agent(core, agent, profit, budget_price, _FORFEIT, rows)
        cell = width - 1
        bound += rows[start + cell]
        # Going back through the rows, a pair was taken if its row differs from the one before, at the room then left.
        for position in range(core.agent_starts[agent + 1] - 1, core.agent_starts[agent] - 1, -1):
            pair = core.by_agent[position]
            if not needs_row(core, agent, profit[pair]):
                continue
            start -= width
            is_taken = rows[start + width + cell] != rows[start + cell]
            if is_taken:
                cell -= core.cells[pair]
                slope[core.job[pair]] -= 1.0
                for attribute in range(ATTRIBUTES):
                    slope[first_weight + attribute] += core.attributes[pair, attribute]
        overflow = overflow_at(core, agent, cell)
        budget_used = overflow * overflow if core.squared else overflow
        slope[first_weight + BUDGET] -= budget_used
    return bound
