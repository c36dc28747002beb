"""Upper bounds on a subproblem's objective, for the subproblem and for each of its pairs. Proofs rest on this file."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.solvers.lagrangian.knapsacks import BUDGET, MAX_LEFT, ROOM, SPARE, UNIT, Reals, pair_losses
from elbowroom.solvers.lagrangian.subgradient import BEST, EVALUATIONS, STRIDE, Tuner, descend
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.work import SLICE, WorkLimit

_MAX_STRETCHED_PRICES = 260
_WORK_PER_CELL = 0.3
# With more jobs than this, each is small beside a capacity, and the linear bound is nearly exact.
MANY_JOBS = 2000
_MAX_THINNING_ROUNDS, _FIRST_PAIRS_PER_JOB, _SAMPLE_JOBS = 12, 2.0, 1000
# Prices are settled when the pairs left out would add less than this share of a typical pair's worth to the bound.
_SETTLED = 0.01


@dataclass(frozen=True)
class Multipliers:
    weights: Reals  # (4,): 1 for the objective, then the price of each limit
    jobs: Reals  # (all jobs,)


@dataclass(frozen=True)
class RoomPrices:
    weights: Reals
    agents: Reals  # (agents + 1,)


@dataclass(frozen=True)
class Bounds:
    """Rounding error is already added."""

    whole: float
    pairs: Reals  # Of plans that use each of the core's pairs


class Relaxation:
    def __init__(self, subproblem: Subproblem, work_limit: WorkLimit) -> None:
        self.subproblem, self.core, self._effort = subproblem, subproblem.core, work_limit
        self.widths = self.core.agents[:, ROOM] // self.core.agents[:, UNIT] + 1
        self._cells = self.widths * (np.diff(self.core.agent_starts) + 1)
        work_limit.spend(subproblem.overhead)

    @property
    def evaluation_work(self) -> float:
        return _WORK_PER_CELL * float(self._cells.sum()) + 25 * len(self.core.job) + 500

    def price_room(self, start: RoomPrices | None, enough: float, work: float = 0.5e9) -> RoomPrices:
        """Tune the linear bound, which lets jobs be split. It is weaker, but far cheaper, and a good start."""
        if len(self.subproblem.jobs) <= MANY_JOBS:
            return self._price_room(start, enough, work)
        # Most pairs are far from their job's best at any sensible prices. So prices from a sample of jobs are tuned
        # on the closest pairs, which is many times as fast, and then tried on all.
        prices = start or Relaxation(self.subproblem.sample(_SAMPLE_JOBS), self._effort)._price_room(
            None, enough, work / 3
        )
        bounds, pairs_per_job = self.linear_bounds(prices)[0], _FIRST_PAIRS_PER_JOB
        for _ in range(_MAX_THINNING_ROUNDS):
            if thin := self.closest(bounds, int(pairs_per_job * len(self.subproblem.jobs))):
                relaxation = Relaxation(thin, self._effort)
                tried = relaxation._price_room(prices, enough, work / 3)
                its_bounds = self.linear_bounds(tried)[0]
                left_out = its_bounds.whole - relaxation.linear_bounds(tried)[0].whole
                if its_bounds.whole < bounds.whole:
                    prices, bounds = tried, its_bounds
                    pairs_per_job /= 3
                if bounds.whole < enough or left_out < _SETTLED * self._objective_scale:
                    break
            pairs_per_job *= 2
        return prices

    def closest(self, bounds: Bounds, count: int) -> Subproblem | None:
        """Each job's best pair, and this many others: those that the least change of prices would make the best."""
        shortfall = (bounds.whole - bounds.pairs) / (self.core.size + 0.1 * self._size_scale)
        count += len(self.subproblem.jobs)
        if count >= len(shortfall):
            return self.subproblem
        stays_out = self.core.agent == len(self.widths) - 1  # Kept, since it is every job's way out.
        return self.subproblem.keeping(stays_out | (shortfall <= np.partition(shortfall, count)[count]))

    def _price_room(self, start: RoomPrices | None, enough: float, work: float) -> RoomPrices:
        count, scale = len(self.widths), self._objective_scale
        point = np.append(start.agents if start else np.zeros(count), self._usable(start.weights if start else None))
        scales = np.append(np.full(count, scale / self._size_scale), self._weight_scales)
        evaluation_work = 4 * len(self.core.job) + 200
        evaluations = min(200 + 60 * count, work / (evaluation_work + min(count, _MAX_STRETCHED_PRICES) ** 2))
        stride = 0.05 if start else 1.0
        best, _ = self._descend(True, point, scales, stride, 1e-6, evaluations, evaluation_work, enough)
        return RoomPrices(np.abs(best[count:]), best[:count])

    def linear_bounds(self, prices: RoomPrices) -> tuple[Bounds, Multipliers]:
        core, weights = self.core, self._usable(prices.weights)
        point = np.append(prices.agents, weights)
        _, bound = self._descend(True, point, np.zeros_like(point), 1, 1, 1, 30 * len(core.job), -np.inf)
        charges = prices.agents[core.agent] * core.size
        net = core.attributes @ weights[:BUDGET] - charges
        best = np.maximum.reduceat(net, core.job_starts[:-1]) if len(net) else net
        bound += self._rounding(weights, np.abs(charges).sum() + np.abs(prices.agents) @ core.agents[:, ROOM])
        jobs = np.zeros(len(self.subproblem.plan))
        jobs[self.subproblem.jobs] = best
        # A job with no choice here may have one in a wider subproblem.
        task, settled = (
            self.subproblem.task,
            np.setdiff1d(np.arange(len(jobs)), self.subproblem.jobs, assume_unique=True),
        )
        agents = self.subproblem.plan[settled]
        sizes = task.arrays.size[settled, agents]
        jobs[settled] = task.attributes[settled, agents] @ weights[:BUDGET] - prices.agents[agents] * sizes
        return Bounds(bound, bound + net - best[core.job]), Multipliers(weights, jobs)

    def tune(self, start: Multipliers, enough: float, evaluations: float, stride: float = 0.05) -> Multipliers:
        jobs = self.subproblem.jobs
        stretched = len(jobs) + 4 <= _MAX_STRETCHED_PRICES
        point = np.append(start.jobs[jobs], self._usable(start.weights))
        # Plain subgradient steps cannot cope with the weights' other scale, and with many jobs they are right already.
        scales = np.append(np.full(len(jobs), self._objective_scale), self._weight_scales * (0.3 * stretched))
        stride *= np.sqrt(len(jobs) + 1) * (1 if stretched else 0.03)
        best, _ = self._descend(False, point, scales, stride, 3e-4, evaluations, self.evaluation_work, enough)
        prices = start.jobs.copy()
        prices[jobs] = best[: len(jobs)]
        return Multipliers(np.abs(best[len(jobs) :]), prices)

    def bounds(self, multipliers: Multipliers) -> Bounds:
        """Giving a job to one agent also takes it from all the others."""
        core, (profit, constant, budget_price, forfeit) = self.core, self.terms(multipliers)
        losses, reach = np.empty((len(profit), 2)), np.empty(self.widths.max())
        bound = constant + pair_losses(core, profit, budget_price, forfeit, np.empty(self._cells.max()), reach, losses)
        left_out = np.bincount(core.job, losses[:, 0], len(self.subproblem.jobs))
        self._effort.spend(6 * self.evaluation_work + 60_000)
        return Bounds(bound, bound - left_out[core.job] + losses[:, 0] - losses[:, 1])

    def terms(self, multipliers: Multipliers) -> tuple[Reals, float, float, float]:
        """Each pair's profit, the bound's constant with room for rounding, the budget's price, and the forfeit."""
        core, weights, prices = self.core, self._usable(multipliers.weights), multipliers.jobs[self.subproblem.jobs]
        charges = prices[core.job]
        beside = np.abs(charges).sum()
        constant = prices.sum() + weights @ core.surplus + self._rounding(weights, beside)
        lowest = self.subproblem.task.lowest[self.subproblem.goal.objective]
        forfeit = 2 * (self._magnitude(weights, beside) + abs(lowest)) + 1
        if (core.agents[:, MAX_LEFT] < core.agents[:, ROOM]).any():
            constant += self._rounding(weights, 2 * forfeit)
        return core.attributes @ weights[:BUDGET] - charges, float(constant), float(weights[BUDGET]), forfeit

    def _magnitude(self, weights: Reals, beside: float) -> float:
        """No partial sum in a bound is larger."""
        core, over = self.core, np.maximum(self.core.agents[:, SPARE], 0).astype(np.float64)
        penalties = over @ (core.prices + weights[BUDGET] * (over if core.squared else 1))
        return float(
            self._attribute_totals @ weights[:BUDGET] + weights @ np.abs(core.surplus) + penalties + 2 * beside
        )

    def _rounding(self, weights: Reals, beside: float) -> float:
        """Each addition errs by at most 2**-53 of the magnitude, and a bound takes fewer than 16 for each pair."""
        return self._magnitude(weights, beside) * 2.0**-49 * (len(self.core.job) + len(self.widths) + 8)

    def _usable(self, weights: Reals | None) -> Reals:
        """A weight on a limit that does not exist would make the bound wrong."""
        usable = np.zeros(4) if weights is None else np.abs(weights) * (self._weight_scales > 0)
        usable[self.subproblem.goal.objective] = 1
        return usable

    @cached_property
    def _attribute_totals(self) -> Reals:
        return -self.core.attributes.sum(axis=0)

    @cached_property
    def _size_scale(self) -> float:
        return max(1.0, float(self.core.size.sum(dtype=np.float64)) / max(1, len(self.core.size)))

    @cached_property
    def _objective_scale(self) -> float:
        typical = self._attribute_totals[self.subproblem.goal.objective] / max(1, len(self.core.job))
        return float(typical or self.core.prices.max() * self._size_scale or 1)

    @cached_property
    def _weight_scales(self) -> Reals:
        goal, scales = self.subproblem.goal, np.zeros(4)
        for index, least in enumerate(goal.least):
            if index != goal.objective and least > -UNLIMITED:
                typical = self._attribute_totals[index] / max(1, len(self.core.job))
                scales[index] = self._objective_scale / (typical or 1)
        if self.subproblem.budget_binds:
            reach = np.sqrt(goal.budget + 1.0) if self.core.squared else 1
            scales[BUDGET] = self._objective_scale / self._size_scale / reach
        return scales

    def _descend(
        self,
        linear: bool,
        point: Reals,
        scales: Reals,
        stride: float,
        precision: float,
        evaluations: float,
        evaluation_work: float,
        enough: float,
    ) -> tuple[Reals, float]:
        count = len(point)
        space = np.eye(count if count <= _MAX_STRETCHED_PRICES and evaluations > 1 else 0)
        rows, state = np.empty(0 if linear else self._cells.max()), np.zeros(5)
        state[BEST], state[STRIDE] = np.inf, stride
        profit = np.empty(len(self.core.job))
        tuner = Tuner(linear, point, point.copy(), scales, space, np.zeros((5, count)), profit, rows, state)
        work, finished = evaluation_work + 0.5 * space.size + 100, False
        while not finished and (done := state[EVALUATIONS]) < max(1, evaluations):
            batch = max(1, int(min(evaluations - done, SLICE / work)))
            finished = descend(self.core, tuner, batch, float(enough), float(precision))
            self._effort.spend((state[EVALUATIONS] - done) * work + 30_000)
        return tuner.best_point, float(state[BEST])
