"""Upper bounds on the objective of a subproblem's plans: of all of them, and of those that use a given pair.

Proofs rest on this file. Its bounds hold for any prices, and `tuning.py` looks for prices that make them tight.

**Limits become weights.** A goal may demand that an attribute's total reaches a limit, and that overflow stays within
a budget. A plan that meets such a limit has a surplus on it of at least 0. So adding each surplus to the objective,
times any *weight* of at least 0, can only overstate the plan. The objective itself has weight 1. After this, a pair has
a single *worth*, the weighted sum of its attributes, and the weight of the budget is one more price on overflow.

**The knapsack bound.** Give each job any price, also called its Lagrange multiplier, and call a pair's worth less the
price of its job its *profit*. A plan places each job exactly once, so

    the worth of its pairs = the sum of all prices + for each agent, the profit of that agent's pairs.

An agent's pairs fit its room, so their profit is at most that of the best knapsack which the agent could pack from all
its pairs, heedless of the other agents. The prices plus all the best knapsacks therefore bound every plan.

For example, two agents have room for one job each. Job A is worth 9 to the first and 2 to the second, and job B is
worth 8 and 6. At prices of 7 for both jobs, the first agent packs A for a profit of 2, and the second packs nothing.
The bound is 14 + 2 + 0 = 16. At prices of 7 and 6 it is 13 + 2 + 0 = 15, which proves that the plan 9 + 6 is the best.

**The linear bound.** Here we price each agent's room instead of the jobs. A plan's worth does not change if each job
pays for the room that it uses and each agent is paid for its load. Then no job does better than its best pair at these
prices, and no agent better than its best load, so the sum of those bounds every plan. At its best prices this equals
the linear program in which jobs may be split. That is weaker than the knapsacks, but far cheaper, and a good start.

**A pair's bound** is the same sum with that pair forced. A search can drop a pair whose bound is below what it needs.

**Rounding.** The sums are in floating point, so each bound includes a worst case for its rounding error.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowroom.solvers.lagrangian.dual_function import linear_bound
from elbowroom.solvers.lagrangian.knapsacks import (
    ATTRIBUTES,
    BUDGET,
    CELL_SIZE,
    IF_LEFT_OUT,
    IF_TAKEN,
    MAX_LEFT,
    MAX_OVERFLOW,
    ROOM,
    WEIGHTS,
    Reals,
    pair_losses,
)
from elbowroom.solvers.lagrangian.subproblem import Subproblem, limited_attributes
from elbowroom.solvers.work import WorkLimit

# With more jobs than this, each is small beside a capacity, and the linear bound is nearly exact.
MANY_JOBS = 2000

_WORK_PER_CELL = 0.3
# An addition errs by at most this share of its result.
_UNIT_ROUNDOFF = 2.0**-53
# A bound takes fewer additions than this for each pair and each agent, and for a few more terms.
_ADDITIONS_PER_TERM = 16
_OTHER_TERMS = 8


@dataclass(frozen=True)
class Multipliers:
    """The prices of the knapsack bound. They cover all the task's jobs, so any of its subproblems can use them."""

    weights: Reals  # (WEIGHTS,)
    job_prices: Reals  # (jobs,)


@dataclass(frozen=True)
class RoomPrices:
    """The prices of the linear bound."""

    weights: Reals  # (WEIGHTS,)
    per_unit: Reals  # (agents + 1,)


@dataclass(frozen=True)
class Bounds:
    """The margin for rounding is already added."""

    whole: float  # On every plan of the subproblem
    pairs: Reals  # (the core's pairs,): on the plans that use each


@dataclass(frozen=True)
class LinearBounds(Bounds):
    prices: RoomPrices  # With the weights that were usable
    best_net: Reals  # (open jobs,): the most that a pair of each job is worth after paying for its room


@dataclass(frozen=True)
class KnapsackTerms:
    """The knapsack bound is `constant` plus the best knapsacks under the other three."""

    constant: float  # The jobs' prices, the weighted surpluses and the margin for rounding
    profit: Reals  # (the core's pairs,)
    budget_price: float
    forfeit: float  # For missing a least load


class Relaxation:
    def __init__(self, subproblem: Subproblem, work_limit: WorkLimit) -> None:
        self.subproblem = subproblem
        self.core = subproblem.core
        self.work_limit = work_limit
        # For each agent, the cells in one row of its knapsack, and in all its rows.
        self.widths = self.core.agents[:, ROOM] // self.core.agents[:, CELL_SIZE] + 1
        self.knapsack_cells = self.widths * (np.diff(self.core.agent_starts) + 1)
        work_limit.spend(subproblem.build_work)

    @property
    def evaluation_work(self) -> float:
        """Of solving all the knapsacks once."""
        return _WORK_PER_CELL * float(self.knapsack_cells.sum()) + 25 * len(self.core.job) + 500

    @cached_property
    def attribute_magnitudes(self) -> Reals:
        """(ATTRIBUTES,): the sum of each attribute's absolute values over the pairs. None is positive."""
        return -self.core.attributes.sum(axis=0)

    def usable_weights(self, weights: Reals) -> Reals:
        """Weights that are valid here. They may come from a subproblem with a limit that this one lacks."""
        goal = self.subproblem.goal
        usable = np.zeros(WEIGHTS)
        usable[goal.objective] = 1
        for attribute in limited_attributes(goal):
            usable[attribute] = abs(weights[attribute])
        if self.subproblem.budget_binds:
            usable[BUDGET] = abs(weights[BUDGET])
        return usable

    def knapsack_bounds(self, multipliers: Multipliers) -> Bounds:
        """To force a pair is to make its own agent take the job, and every other agent leave it out."""
        core = self.core
        terms = self.knapsack_terms(multipliers)
        rows = np.empty(self.knapsack_cells.max())
        one_row = np.empty(self.widths.max())
        losses = np.empty((len(core.job), 2))
        knapsacks = pair_losses(core, terms.profit, terms.budget_price, terms.forfeit, rows, one_row, losses)
        whole = terms.constant + knapsacks

        if_all_leave_job = np.bincount(core.job, losses[:, IF_LEFT_OUT], len(self.subproblem.open_jobs))
        if_others_leave_job = whole - if_all_leave_job[core.job] + losses[:, IF_LEFT_OUT]
        self.work_limit.spend(6 * self.evaluation_work + 60_000)
        return Bounds(whole, pairs=if_others_leave_job - losses[:, IF_TAKEN])

    def knapsack_terms(self, multipliers: Multipliers) -> KnapsackTerms:
        core = self.core
        weights = self.usable_weights(multipliers.weights)
        job_prices = multipliers.job_prices[self.subproblem.open_jobs]
        charges = job_prices[core.job]
        charged = np.abs(charges).sum()
        constant = job_prices.sum() + weights @ core.surplus + self._rounding_margin(weights, charged)

        # Enough to take any bound below the worst plan, and no more, since the margin for rounding grows with it.
        lowest_objective = self.subproblem.task.knapsacks.lowest[self.subproblem.goal.objective]
        forfeit = 2 * (self._magnitude(weights, charged) + abs(lowest_objective)) + 1
        has_least_loads = (core.agents[:, MAX_LEFT] < core.agents[:, ROOM]).any()
        if has_least_loads:
            constant += self._rounding_margin(weights, 2 * forfeit)

        profit = core.attributes @ weights[:ATTRIBUTES] - charges
        return KnapsackTerms(float(constant), profit, float(weights[BUDGET]), forfeit)

    def linear_bounds(self, prices: RoomPrices) -> LinearBounds:
        """To force a pair is to put its net worth in the place of its job's best."""
        core = self.core
        weights = self.usable_weights(prices.weights)
        point = np.append(prices.per_unit, weights)
        whole = linear_bound(core, point, np.empty(len(core.job)), np.empty(len(point)))
        if math.isnan(whole):  # It would fail every comparison, and so look as if no plan were left.
            whole = math.inf
        self.work_limit.spend(30 * len(core.job) + 30_100)

        charges = prices.per_unit[core.agent] * core.size
        charged = np.abs(charges).sum() + np.abs(prices.per_unit) @ core.agents[:, ROOM]
        whole += self._rounding_margin(weights, charged)
        net = core.attributes @ weights[:ATTRIBUTES] - charges
        best_net = np.maximum.reduceat(net, core.job_starts[:-1]) if len(net) else np.empty(0)
        pairs = whole + net - best_net[core.job]
        return LinearBounds(whole, pairs, RoomPrices(weights, prices.per_unit), best_net)

    def multipliers_from(self, linear: LinearBounds) -> Multipliers:
        """A start for the knapsack bound: each job's price is its best net worth in the linear bound."""
        subproblem = self.subproblem
        task = subproblem.task
        prices = linear.prices
        job_prices = np.zeros(len(subproblem.plan))
        job_prices[subproblem.open_jobs] = linear.best_net

        # A job that is settled here may be open in a wider subproblem, so it gets a price too.
        settled = np.setdiff1d(np.arange(len(job_prices)), subproblem.open_jobs, assume_unique=True)
        agents = subproblem.plan[settled]
        worth = task.knapsacks.attributes[settled, agents] @ prices.weights[:ATTRIBUTES]
        job_prices[settled] = worth - prices.per_unit[agents] * task.knapsacks.arrays.size[settled, agents]
        return Multipliers(prices.weights, job_prices)

    def _magnitude(self, weights: Reals, charged: float) -> float:
        """No partial sum in a bound is larger, if the prices in it come to `charged` in absolute value."""
        core = self.core
        overflow = np.maximum(core.agents[:, MAX_OVERFLOW], 0).astype(np.float64)
        budget_per_unit = overflow if core.squared else 1
        overflow_costs = overflow @ (core.overflow_prices + weights[BUDGET] * budget_per_unit)
        worths = self.attribute_magnitudes @ weights[:ATTRIBUTES]
        surpluses = weights @ np.abs(core.surplus)
        return float(worths + surpluses + overflow_costs + 2 * charged)  # A price is both added and taken off.

    def _rounding_margin(self, weights: Reals, charged: float) -> float:
        """The error if every addition in a bound erred by as much as it can, and all in one direction."""
        additions = _ADDITIONS_PER_TERM * (len(self.core.job) + len(self.widths) + _OTHER_TERMS)
        return self._magnitude(weights, charged) * _UNIT_ROUNDOFF * additions
