"""Finds prices that make the bounds of `relaxation.py` tight. Any prices are valid, so no proof rests on this file.

Room prices come first, since there is only one for each agent and the linear bound is cheap. The job prices that follow
from them are then a good start for the knapsack bound. `subgradient.py` makes the moves. Here we choose where it
starts, how large a move is, and how many it may make.

Each function takes a bound that is low `enough`, and stops there. A search that only asks whether a subproblem can
reach 100 has its answer at 99.5, however much lower the bound could go.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.solvers.lagrangian.knapsacks import BUDGET, WEIGHTS, Reals
from elbowroom.solvers.lagrangian.relaxation import MANY_JOBS, Bounds, Multipliers, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.subgradient import MAX_SHOR_LENGTH, DualFunction, minimise
from elbowroom.solvers.lagrangian.subproblem import Subproblem, limited_attributes
from elbowroom.solvers.work import WORK_PER_SECOND

# First strides, as shares of a typical price: from no prices, from a fair guess, and from prices that are nearly right.
_COLD_STRIDE = 1.0
_WARM_STRIDE = 0.05
SHORT_STRIDE = 0.02
# Subgradient steps with momentum start at this share of the r-algorithm's stride.
_MOMENTUM_STRIDE_SHARE = 0.03
# Beside job prices, weights move at this share of their scale.
_WEIGHT_SCALE_SHARE = 0.3
# Tuning ends at moves shorter than these shares of a typical price.
_ROOM_PRECISION = 1e-6
_JOB_PRECISION = 3e-4

# With thousands of jobs, room is priced on a sample, and then in rounds on each job's closest pairs.
_SAMPLE_JOBS = 1000
_MAX_THINNING_ROUNDS = 12
_FIRST_RIVALS_PER_JOB = 2.0
# The rounds end when the pairs left out would add less than this share of a typical pair's worth to the bound.
_NEGLIGIBLE_SHARE = 0.01


class _Scales(NamedTuple):
    """Typical magnitudes, so that one stride suits prices of all kinds, in whatever units the problem has."""

    size: float  # Of a pair
    objective: float  # Of a pair, and so of a job's price
    weights: Reals  # (WEIGHTS,): 0 for one that must not move, as it is the objective's or has no limit


def tune_room_prices(
    relaxation: Relaxation, start: RoomPrices | None, enough: float, work: float = WORK_PER_SECOND
) -> RoomPrices:
    """Lower the linear bound."""
    if len(relaxation.subproblem.open_jobs) <= MANY_JOBS:
        return _tune_on_all_pairs(relaxation, start, enough, work)
    round_work = work / 3
    if start is None:
        sample = Relaxation(relaxation.subproblem.sample(_SAMPLE_JOBS), relaxation.work_limit)
        start = _tune_on_all_pairs(sample, None, enough, round_work)
    return _tune_on_closest_pairs(relaxation, start, enough, round_work)


def tune_multipliers(
    relaxation: Relaxation, start: Multipliers, enough: float, evaluations: float, stride: float = _WARM_STRIDE
) -> Multipliers:
    """Lower the knapsack bound. The prices of settled jobs stay as they are."""
    open_jobs = relaxation.subproblem.open_jobs
    job_count = len(open_jobs)
    scales = _scales(relaxation)
    # A move is shared among all the prices, so it has to be longer where there are more.
    if job_count + WEIGHTS <= MAX_SHOR_LENGTH:
        stride *= np.sqrt(job_count + 1)
        weight_scales = scales.weights * _WEIGHT_SCALE_SHARE
    else:
        stride *= np.sqrt(job_count + 1) * _MOMENTUM_STRIDE_SHARE
        # Subgradient steps cannot cope with the weights' other scale. With so many jobs, they are right already.
        weight_scales = np.zeros(WEIGHTS)

    function = DualFunction(
        relaxation.core,
        is_linear=False,
        row_cells=relaxation.knapsack_cells.max(),
        evaluation_work=relaxation.evaluation_work,
    )
    best = minimise(
        function,
        np.append(start.job_prices[open_jobs], relaxation.usable_weights(start.weights)),
        np.append(np.full(job_count, scales.objective), weight_scales),
        relaxation.work_limit,
        stride=stride,
        precision=_JOB_PRECISION,
        evaluations=evaluations,
        enough=enough,
    )
    job_prices = start.job_prices.copy()
    job_prices[open_jobs] = best[:job_count]
    return Multipliers(np.abs(best[job_count:]), job_prices)


def useful_evaluations(subproblem: Subproblem) -> int:
    """About how many evaluations of the knapsack bound it takes to tune the job prices."""
    return 100 + 6 * len(subproblem.open_jobs)


def _tune_on_all_pairs(relaxation: Relaxation, start: RoomPrices | None, enough: float, work: float) -> RoomPrices:
    agent_count = len(relaxation.core.agents)
    stride = _WARM_STRIDE
    if start is None:
        start = RoomPrices(np.zeros(WEIGHTS), np.zeros(agent_count))
        stride = _COLD_STRIDE
    scales = _scales(relaxation)
    evaluation_work = 4 * len(relaxation.core.job) + 200
    move_work = evaluation_work + min(agent_count, MAX_SHOR_LENGTH) ** 2
    best = minimise(
        DualFunction(relaxation.core, is_linear=True, row_cells=0, evaluation_work=evaluation_work),
        np.append(start.per_unit, relaxation.usable_weights(start.weights)),
        np.append(np.full(agent_count, scales.objective / scales.size), scales.weights),
        relaxation.work_limit,
        stride=stride,
        precision=_ROOM_PRECISION,
        evaluations=min(200 + 60 * agent_count, work / move_work),
        enough=enough,
    )
    return RoomPrices(np.abs(best[agent_count:]), best[:agent_count])


def _tune_on_closest_pairs(relaxation: Relaxation, prices: RoomPrices, enough: float, round_work: float) -> RoomPrices:
    """Tune on a few pairs of each job, which is many times as fast, and then try the outcome on all pairs.

    At any sensible prices most pairs are far from their job's best, and play no part in the bound. If the bound on all
    pairs is about that on the few, then the right ones were kept, and we are done. Otherwise there is another round,
    with fewer pairs if the prices got better, and with more if they did not.
    """
    subproblem = relaxation.subproblem
    scales = _scales(relaxation)
    bounds = relaxation.linear_bounds(prices)
    rivals_per_job = _FIRST_RIVALS_PER_JOB
    for _ in range(_MAX_THINNING_ROUNDS):
        rivals = int(rivals_per_job * len(subproblem.open_jobs))
        closest = _closest_pairs(subproblem, bounds, rivals, scales.size)
        if closest is not None:
            thin = Relaxation(closest, relaxation.work_limit)
            new_prices = _tune_on_all_pairs(thin, prices, enough, round_work)
            new_bounds = relaxation.linear_bounds(new_prices)
            added_by_other_pairs = new_bounds.whole - thin.linear_bounds(new_prices).whole
            if new_bounds.whole < bounds.whole:
                prices = new_prices
                bounds = new_bounds
                rivals_per_job /= 3
            if bounds.whole < enough or added_by_other_pairs < _NEGLIGIBLE_SHARE * scales.objective:
                break
        rivals_per_job *= 2
    return prices


def _closest_pairs(subproblem: Subproblem, bounds: Bounds, rivals: int, typical_size: float) -> Subproblem | None:
    """Keep each job's best pair, and this many rivals: those that the least change of prices would make the best."""
    core = subproblem.core
    count = len(subproblem.open_jobs) + rivals
    if count >= len(core.job):
        return subproblem
    # A little is added to each size, since some are 0.
    price_change = (bounds.whole - bounds.pairs) / (core.size + 0.1 * typical_size)
    is_close = price_change <= np.partition(price_change, count)[count]
    stays_out = core.agent == len(core.agents) - 1  # Kept, since it is every job's way out.
    return subproblem.keeping(is_close | stays_out)


def _scales(relaxation: Relaxation) -> _Scales:
    core = relaxation.core
    goal = relaxation.subproblem.goal
    pair_count = max(1, len(core.job))
    size = max(1.0, float(core.size.sum(dtype=np.float64)) / pair_count)
    typical_attributes = relaxation.attribute_magnitudes / pair_count

    objective = float(typical_attributes[goal.objective])
    if objective == 0:  # Only overflow counts, if anything does.
        objective = float(core.overflow_prices.max() * size)
    if objective == 0:
        objective = 1.0

    # A weight turns its attribute, or the budget, into units of the objective.
    weights = np.zeros(WEIGHTS)
    for attribute in limited_attributes(goal):
        typical = typical_attributes[attribute]
        weights[attribute] = objective / typical if typical else objective
    if relaxation.subproblem.budget_binds:
        budget_per_unit = np.sqrt(goal.budget + 1.0) if core.squared else 1
        weights[BUDGET] = objective / size / budget_per_unit
    return _Scales(size, objective, weights)
