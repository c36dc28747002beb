"""Strong plans where a proof is out of reach: beams over the likeliest pairs, and over parts of good plans."""

import math
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from typing import Self

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_KNOWN
from elbowroom.solvers.lagrangian.beam import node_work, run_beam
from elbowroom.solvers.lagrangian.knapsacks import Reals
from elbowroom.solvers.lagrangian.layout import lay_out, regrets
from elbowroom.solvers.lagrangian.local_search import LocalSearch
from elbowroom.solvers.lagrangian.relaxation import MANY_JOBS, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import SCORE, Goal, Task
from elbowroom.solvers.work import WORK_PER_SECOND, OutOfTime, WorkLimit

# A beam sees this many pairs for each job, or this many in all if that is more.
_CHOICES_PER_JOB = 2.5
_MIN_PAIRS = 1200
_MIN_JOBS = 12
# Of very many jobs, a dive leaves about this many open for each agent. The rest get their best pair at the prices.
_OPEN_JOBS_PER_AGENT = 6
_ROUNDING_WORK, _LAST_JOBS_WORK = 0.2 * WORK_PER_SECOND, WORK_PER_SECOND


class PrimalHeuristics(Solver):
    def __init__(self) -> None:
        self._prices: dict[bool, RoomPrices] = {}  # By whether the goal has a level
        self._expanded: set[int] = set()  # The plans whose neighbours have been offered
        self._steps = 0
        self._random, self._starts = np.random.default_rng(0), list[Assignments]()

    @classmethod
    def supports(cls, task: Task) -> bool:
        return task.is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        self._random, self._starts = np.random.default_rng(hints.seed), list(hints.starts)
        self._improve(pool, hints.starts, work_limit)
        self._expanded &= set(pool.fingerprints.tolist())
        return NOTHING_KNOWN

    def carried_over(self) -> Self:
        other = copy(self)
        other._expanded = set()
        return other

    def _improve(self, pool: SolutionPool, starts: Sequence[Assignments], work_limit: WorkLimit) -> None:
        """First the best plan, then the rest."""
        work, outing = work_limit.left, self._steps
        self._steps += 1
        moves, peak = LocalSearch(pool.task, self._expanded), SolutionPool(pool.task.keeping(1))
        wants_equals = pool.task.instance.is_mostly_ties and pool.cutoff < pool.best_key
        with suppress(OutOfTime):
            for start in starts:
                moves.around(start, pool, work_limit.part(work / 20))
            if wants_equals and _fills_with_equals(moves, pool, work_limit.part(work / 3)):
                return  # That may well end the search.
            if not pool.full:  # Then a dive's many leaves are worth having.
                self._dive(pool, self._goal(pool), work_limit.part(work * 0.5))
            elif work_limit.left > 0 and math.isqrt(outing) ** 2 == outing:
                # A fresh start, which gets time to catch up before it has to beat the best plan.
                self._dive(peak, self._goal(pool), WorkLimit(work_limit.stop, work * min(3, 0.4 + math.sqrt(outing))))
                self._rework(peak, work_limit.part(work * 0.3))
            peak.absorb(pool)
            self._rework(peak, work_limit.part(work_limit.left * 0.5))
        pool.absorb(peak)
        with suppress(OutOfTime):
            moves.close(pool, work_limit.part(work_limit.left * 0.6))
            self._rework(pool, work_limit)

    def _dive(self, pool: SolutionPool, goal: Goal, work_limit: WorkLimit) -> None:
        """A beam over all jobs. Then its first half is kept, and the rest is priced and searched anew."""
        task = pool.task
        prices, allowed, guide = self._room_prices(task, goal, work_limit), task.criteria.allowed, None
        if prices and len(allowed) > MANY_JOBS:
            # That is the only way to a plan, so it comes on top of the step's work.
            allowed = _rounded(task.without_ties(self._random), goal, prices, WorkLimit(work_limit.stop))
            work_limit = WorkLimit(work_limit.stop, _LAST_JOBS_WORK)
        while prices and (subproblem := Subproblem.of(task, goal, allowed)):
            outcome = self._beam(
                subproblem, prices, pool, max(work_limit.left / 2, 0.01 * WORK_PER_SECOND), "beam", work_limit
            )
            if outcome is None:
                break
            guide, decided = outcome
            kept = decided[: min(len(decided) * 2 // 3, len(subproblem.jobs) // 2)]
            if len(subproblem.jobs) <= _MIN_JOBS or len(kept) < len(subproblem.jobs) / 10:
                break
            allowed = _fixed(subproblem.allowed, guide, kept)
        if guide is not None:
            self._starts.append(guide)

    def _rework(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Free a part of a good plan and search it again, over and over."""
        task, random = pool.task, self._random
        while not work_limit.exhausted and (len(pool) or self._starts):
            goal = self._goal(pool)
            if (prices := self._room_prices(task, goal, work_limit)) is None:
                return
            if len(pool):
                slots = pool.ranked_slots
                base = pool.heap.plans[slots[int(len(slots) * random.random() ** 6)]]
            else:
                base = self._starts[random.integers(len(self._starts))]
            work_limit.spend(10 * task.criteria.allowed.size + 200_000)
            allowed = _fixed(task.criteria.allowed, base, np.flatnonzero(~_part(task, goal, base, prices, random)))
            if subproblem := Subproblem.of(task, goal, allowed):
                # Mostly small and quick, sometimes thorough; more so as the easy gains run out.
                work = 0.02 * WORK_PER_SECOND * min(2 + self._steps, 10) ** random.random()
                self._beam(
                    subproblem,
                    prices,
                    pool,
                    max(min(work, work_limit.left), 0.005 * WORK_PER_SECOND),
                    "neighbourhood",
                    work_limit,
                )

    def _goal(self, pool: SolutionPool) -> Goal:
        """The second key once the first is as good as can be, and now and then if the first takes few values."""
        task, level = pool.task, pool.best_key[0]
        coarse = task.criteria.order in ("violation", "changes")
        if task.two_keys and len(pool) and (level == task.highest_score or (coarse and self._random.random() < 0.4)):
            return task.second_goal(level)
        return task.narrowed(task.first_goal, pool.need(task.first_goal) - task.steps[SCORE])

    def _room_prices(self, task: Task, goal: Goal, work_limit: WorkLimit) -> RoomPrices | None:
        known, has_level = self._prices, goal.level is not None
        if has_level not in known and (subproblem := Subproblem.of(task, goal, task.criteria.allowed)):
            known[has_level] = Relaxation(subproblem, work_limit).price_room(None, task.lowest[goal.objective] - 1)
        return known.get(has_level)

    def _beam(
        self,
        subproblem: Subproblem,
        prices: RoomPrices,
        pool: SolutionPool,
        work: float,
        method: str,
        work_limit: WorkLimit,
    ) -> tuple[Assignments, Integers] | None:
        """Returns the most promising plan, and the jobs that it has decided, surest first."""
        need, began, whole = pool.need(subproblem.goal), work_limit.used, Relaxation(subproblem, work_limit)
        bounds, multipliers = whole.linear_bounds(whole.price_room(prices, need - 0.5, work / 8))
        if bounds.whole < need:
            return None
        surest = subproblem.jobs[np.argsort(-regrets(subproblem, bounds.pairs), kind="stable")]
        most = int(max(_MIN_PAIRS, _CHOICES_PER_JOB * len(subproblem.jobs)))
        core = subproblem.keeping(_likeliest(bounds.pairs, most) & (bounds.pairs >= need)) or subproblem
        if not len(core.jobs):
            pool.add(evaluate(pool.task.instance, core.plan), method)
            return core.plan, surest

        relaxation = Relaxation(core, work_limit)
        evaluations = min(100 + 6 * len(core.jobs), 0.3 * work / relaxation.evaluation_work)
        multipliers = relaxation.tune(multipliers, need - 0.5, evaluations, 0.02)
        bounds = relaxation.bounds(multipliers)
        if bounds.whole < need:
            return None
        regret = regrets(core, bounds.pairs) * self._random.lognormal(0, 0.1, len(core.jobs))
        layout = lay_out(relaxation, multipliers, None, np.argsort(-regret, kind="stable"), method, work_limit)
        left = max(work - (work_limit.used - began), work / 2)
        plan, depth = run_beam(layout, pool, need, int(left / node_work(layout) / len(core.jobs)) + 20, work_limit)
        return plan, np.append(surest[~np.isin(surest, core.jobs)], layout.tree.jobs[:depth])


def _rounded(task: Task, goal: Goal, prices: RoomPrices, work_limit: WorkLimit) -> Flags:
    """The pairs that are left when the clearest choices are made, a part at a time, with the prices tuned between."""
    allowed, wanted = task.criteria.allowed, _OPEN_JOBS_PER_AGENT * len(task.instance.agents) + 200
    subproblem = Subproblem.of(task, goal, allowed)
    while subproblem and len(subproblem.jobs) > wanted:
        allowed, relaxation = subproblem.allowed, Relaxation(subproblem, work_limit)
        prices = relaxation.price_room(prices, task.lowest[goal.objective] - 1, _ROUNDING_WORK)
        bounds = relaxation.linear_bounds(prices)[0]
        regret, core = regrets(subproblem, bounds.pairs), subproblem.core
        is_open = np.zeros(len(regret), bool)
        is_open[np.argsort(regret, kind="stable")[: max(wanted, len(regret) // 3)]] = True
        best = np.flatnonzero(bounds.pairs == np.maximum.reduceat(bounds.pairs, core.job_starts[:-1])[core.job])
        kept = is_open[core.job]
        kept[best[np.unique(core.job[best], return_index=True)[1]]] = True
        subproblem = subproblem.keeping(kept)
    return subproblem.allowed if subproblem else allowed


def _fills_with_equals(moves: LocalSearch, pool: SolutionPool, work_limit: WorkLimit) -> bool:
    """Whether swaps fill the pool with plans as good as the best."""
    for _ in range(8):
        if pool.cutoff < pool.best_key:
            moves.close(pool, work_limit.part(work_limit.left / 4))
    return pool.cutoff == pool.best_key


def _likeliest(pair_bounds: Reals, most: int) -> Flags:
    cut = np.sort(pair_bounds)[-most:][:1].sum()
    # Near ties stay together: which of them a plan needs, the bound cannot tell.
    return pair_bounds >= cut - 1e-4 * np.ptp(pair_bounds) if len(pair_bounds) > most else np.isfinite(pair_bounds)


def _fixed(allowed: Flags, plan: Assignments, jobs: Integers) -> Flags:
    narrowed = allowed.copy()
    narrowed[jobs] = False
    narrowed[jobs, plan[jobs]] = True
    return narrowed


def _part(task: Task, goal: Goal, base: Assignments, prices: RoomPrices, random: np.random.Generator) -> Flags:
    """The jobs to free: those that break a condition, and some with a cheap alternative among a few agents."""
    arrays, allowed, jobs = task.instance.arrays, task.criteria.allowed, np.arange(len(base))
    loads = np.bincount(base, arrays.size[jobs, base], len(arrays.capacity))
    free = ~allowed[jobs, base]
    agents = loads > np.minimum(goal.most_load, arrays.capacity + min(goal.budget, 2**53 * (task.prices.any() == 0)))
    agents |= allowed[free & (allowed.sum(axis=1) == 1)].any(axis=0)
    agents[base[free]] = agents[random.permutation(len(loads))[: random.integers(4, 16)]] = True

    net = np.where(allowed, task.attributes @ prices.weights[:3] - prices.agents * arrays.size, -1e200)
    own, net[jobs, base] = net[jobs, base], -1e200
    candidates = random.permutation(np.flatnonzero(agents[base]))
    loss = (own - net[:, agents].max(axis=1))[candidates]
    chance = (np.argsort(np.argsort(loss, kind="stable")) + 10) * random.random(len(loss))
    free[candidates[np.argsort(chance)[: random.integers(40, 120)]]] = True
    return free
