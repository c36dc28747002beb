"""Looks for the prices that make the bound smallest. Any prices give a valid bound, so nothing here can make it wrong.

A point is the prices of the jobs (or, for the linear bound, of the agents' room), followed by the four weights.
Few prices are tuned by Shor's r-algorithm, which stretches space along changes of slope; many, by subgradient steps.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.solvers.kernels.jit import inner_kernel, kernel, loose_kernel
from elbowroom.solvers.lagrangian.knapsacks import (
    BUDGET,
    MAX_LEFT,
    ROOM,
    SPARE,
    Core,
    Reals,
    may_skip,
    overflow_at,
    solve_agent,
    width_of,
)

BEST, STRIDE, STEPS, STALLED, EVALUATIONS = range(5)
_STRETCH = 2.5
_FORFEIT = 1e30


class Tuner(NamedTuple):
    linear: bool
    point: Reals
    best_point: Reals
    scales: Reals  # The typical size of each price; 0 holds it still
    space: Reals  # (prices, prices), or empty for subgradient steps
    vectors: Reals  # (5, prices): scratch, with the last slope and direction
    profit: Reals  # (pairs,)
    rows: Reals
    state: Reals  # (5,)


@inner_kernel
def _price_pairs(core: Core, point: Reals, profit: Reals, slope: Reals) -> float:
    """Weigh each pair's attributes, start the slope, and return the bound's constant part."""
    count, constant = len(point) - 4, 0.0
    score, gain, kept = abs(point[count]), abs(point[count + 1]), abs(point[count + 2])
    for pair in range(len(profit)):
        profit[pair] = (
            score * core.attributes[pair, 0] + gain * core.attributes[pair, 1] + kept * core.attributes[pair, 2]
        )
    for index in range(count):
        slope[index] = 0.0
    for index in range(4):
        slope[count + index] = core.surplus[index]
        constant += abs(point[count + index]) * core.surplus[index]
    return constant


@inner_kernel
def _linear_bound(core: Core, point: Reals, profit: Reals, slope: Reals) -> float:
    count = len(point) - 4
    bound, budget_price = _price_pairs(core, point, profit, slope), abs(point[count + BUDGET])
    for job in range(len(core.job_starts) - 1):
        best, chosen = -np.inf, core.job_starts[job]
        for pair in range(core.job_starts[job], core.job_starts[job + 1]):
            net = profit[pair] - point[core.agent[pair]] * core.size[pair]
            if net > best:
                best, chosen = net, pair
        bound += best
        slope[core.agent[chosen]] -= core.size[chosen]
        for index in range(3):
            slope[count + index] += core.attributes[chosen, index]
    for agent in range(count):
        room, price = float(core.agents[agent, ROOM]), point[agent]
        free = room - core.agents[agent, SPARE]
        # The load that pays best is at an end of its range, or where overflow stops paying.
        load, margin = free, price - core.prices[agent]
        if price < 0:
            load = 0.0
        elif core.squared and budget_price > 0:
            load = free + max(margin, 0.0) / (2 * budget_price)
        elif margin > budget_price:
            load = room
        load = min(room, max(load, 0.0, room - core.agents[agent, MAX_LEFT]))
        over = max(0.0, load - free)
        used = over * over if core.squared else over
        bound += price * load - core.prices[agent] * over - budget_price * used
        slope[agent] += load
        slope[count + BUDGET] -= used
    return bound


@inner_kernel
def _knapsack_bound(core: Core, point: Reals, profit: Reals, rows: Reals, slope: Reals) -> float:
    count = len(point) - 4
    bound = _price_pairs(core, point, profit, slope)
    for job in range(count):
        bound += point[job]
        slope[job] = 1.0
    for pair in range(len(profit)):
        profit[pair] -= point[core.job[pair]]
    for agent in range(len(core.agents)):
        width, start = (
            width_of(core, agent),
            solve_agent(core, agent, profit, abs(point[count + BUDGET]), _FORFEIT, rows),
        )
        cell = width - 1
        bound += rows[start + cell]
        for position in range(core.agent_starts[agent + 1] - 1, core.agent_starts[agent] - 1, -1):
            pair = core.by_agent[position]
            if not may_skip(core, agent, profit[pair]):
                start -= width
                if rows[start + width + cell] != rows[start + cell]:
                    cell -= core.cells[pair]
                    slope[core.job[pair]] -= 1.0
                    for index in range(3):
                        slope[count + index] += core.attributes[pair, index]
        over = overflow_at(core, agent, cell)
        slope[count + BUDGET] -= over * over if core.squared else over
    return bound


@loose_kernel
def _dot(one: Reals, other: Reals) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@loose_kernel
def _turn(space: Reals, slope: Reals, last_slope: Reals, axis: Reals, seen: Reals, direction: Reals) -> None:
    """Shrink the space along the change of slope, and point `direction` uphill in it."""
    count = len(slope)
    for index in range(count):
        axis[index] = seen[index] = 0.0
    for row in range(count):
        line, change, steepness = space[row], slope[row] - last_slope[row], slope[row]
        for index in range(count):
            axis[index] += change * line[index]
            seen[index] += steepness * line[index]
    shrink = (1 / _STRETCH - 1) / (_dot(axis, axis) + 1e-200) * (_dot(last_slope, last_slope) > 0)
    along = shrink * _dot(axis, seen)
    for index in range(count):
        seen[index] += along * axis[index]
    length = np.sqrt(_dot(seen, seen)) + 1e-200
    for row in range(count):
        line = space[row]
        factor = shrink * _dot(line, axis)
        for index in range(count):
            line[index] += factor * axis[index]
        direction[row], last_slope[row] = _dot(line, seen) / length, slope[row]


@kernel
def descend(core: Core, tuner: Tuner, evaluations: int, enough: float, precision: float) -> bool:
    """Returns whether there is no use in going on: the bound is below `enough`, or the steps below `precision`."""
    point, state, vectors = tuner.point, tuner.state, tuner.vectors
    slope, direction, count = vectors[0], vectors[1], len(point)
    for _ in range(evaluations):
        if tuner.linear:
            bound = _linear_bound(core, point, tuner.profit, slope)
        else:
            bound = _knapsack_bound(core, point, tuner.profit, tuner.rows, slope)
        state[EVALUATIONS] += 1
        improved = bound < state[BEST]
        if improved:
            state[BEST] = bound
            for index in range(count):
                tuner.best_point[index] = point[index]
        for index in range(count):
            slope[index] *= -tuner.scales[index] if index >= count - 4 and point[index] < 0 else tuner.scales[index]
        steepness = np.sqrt(_dot(slope, slope))
        if not (bound >= enough and steepness > 0):
            return True

        still_downhill = _dot(direction, slope) > 0
        if len(tuner.space):
            if not still_downhill:
                state[STRIDE] *= 0.95 if state[STEPS] == 1 else 1.0
                state[STEPS] = 0
                _turn(tuner.space, slope, vectors[2], vectors[3], vectors[4], direction)
            state[STEPS] += 1
            state[STRIDE] *= 1.3 if state[STEPS] >= 3 else 1.0
        else:
            state[STALLED] = 0 if improved else state[STALLED] + 1
            if improved and still_downhill:
                state[STRIDE] *= 1.05
            elif state[STALLED] >= 15:
                state[STRIDE], state[STALLED] = 0.75 * state[STRIDE], 0
            for index in range(count):
                direction[index] = 0.8 * direction[index] + slope[index] / steepness
        if state[STRIDE] * np.sqrt(_dot(direction, direction)) < precision:
            return True
        for index in range(count):
            point[index] -= state[STRIDE] * direction[index] * tuner.scales[index]
    return False
