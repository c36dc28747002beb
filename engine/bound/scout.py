"""Strong plans where a proof is out of reach: beams over the likeliest pairs, and over parts of good plans."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ..instance import Flags, Integers
from ..plan import Assignments, evaluate
from .beam import node_work, run_beam
from .effort import SECOND, Effort, Spent
from .finds import Finds
from .knapsacks import Reals
from .layout import lay_out, regrets
from .moves import Moves
from .region import Region
from .relaxation import Relaxation, RoomPrices
from .task import SCORE, Goal, Task

# A beam sees this many pairs for each job, or this many in all if that is more.
_CHOICES_PER_JOB = 2.5
_LEAST_PAIRS = 1200
_LEAST_JOBS = 12


@dataclass
class Notes:
    """What one scout hands to the next, to spare it work."""

    prices: dict[bool, RoomPrices] = field(default_factory=dict)  # By whether the goal has a level
    expanded: set[int] = field(default_factory=set)
    outings: int = 0


class Scout:
    def __init__(self, notes: Notes, seed: Sequence[int]) -> None:
        self._notes, self._random = notes, np.random.default_rng(seed)
        self._starts: list[Assignments] = []

    def improve(self, finds: Finds, starts: Sequence[Assignments], effort: Effort) -> None:
        """First the best plan, then the rest. `starts` are good plans for a related task."""
        work, outing, self._starts = effort.left, self._notes.outings, list(starts)
        self._notes.outings += 1
        moves, peak = Moves(finds.task, self._notes.expanded), Finds(finds.task.keeping(1))
        wants_equals = finds.task.instance.is_mostly_ties and finds.bar < finds.best_key
        with suppress(Spent):
            for start in starts:
                moves.around(start, finds, effort.part(work / 20))
            if wants_equals and _fills_with_equals(moves, finds, effort.part(work / 3)):
                return  # That may well end the search.
            if not finds.full:  # Then a dive's many leaves are worth having.
                self._dive(finds, self._goal(finds), effort.part(work * 0.5))
            elif effort.left > 0 and math.isqrt(outing) ** 2 == outing:
                # A fresh start, which gets time to catch up before it has to beat the best plan.
                self._dive(peak, self._goal(finds), Effort(effort.stop, work * min(3, 0.4 + math.sqrt(outing))))
                self._rework(peak, effort.part(work * 0.3))
            peak.absorb(finds)
            self._rework(peak, effort.part(effort.left * 0.5))
        finds.absorb(peak)
        with suppress(Spent):
            moves.close(finds, effort.part(effort.left * 0.6))
            self._rework(finds, effort)
        self._notes.expanded &= set(finds.fingerprints.tolist())

    def _dive(self, finds: Finds, goal: Goal, effort: Effort) -> None:
        """A beam over all jobs. Then its first half is kept, and the rest is priced and searched anew."""
        task = finds.task
        prices, allowed, guide = self._room_prices(task, goal, effort), task.criteria.allowed, None
        while prices and (region := Region.of(task, goal, allowed)):
            outcome = self._beam(region, prices, finds, max(effort.left / 2, 0.01 * SECOND), "beam", effort)
            if outcome is None:
                break
            guide, decided = outcome
            kept = decided[: min(len(decided) * 2 // 3, len(region.jobs) // 2)]
            if len(region.jobs) <= _LEAST_JOBS or len(kept) < len(region.jobs) / 10:
                break
            allowed = _fixed(region.allowed, guide, kept)
        if guide is not None:
            self._starts.append(guide)

    def _rework(self, finds: Finds, effort: Effort) -> None:
        """Free a part of a good plan and search it again, over and over."""
        task, random = finds.task, self._random
        while not effort.exhausted and (len(finds) or self._starts):
            goal = self._goal(finds)
            if (prices := self._room_prices(task, goal, effort)) is None:
                return
            if len(finds):
                slots = finds.ranked_slots
                base = finds.heap.plans[slots[int(len(slots) * random.random() ** 6)]]
            else:
                base = self._starts[random.integers(len(self._starts))]
            effort.spend(10 * task.criteria.allowed.size + 200_000)
            allowed = _fixed(task.criteria.allowed, base, np.flatnonzero(~_part(task, goal, base, prices, random)))
            if region := Region.of(task, goal, allowed):
                # Mostly small and quick, sometimes thorough; more so as the easy gains run out.
                work = 0.02 * SECOND * min(2 + self._notes.outings, 10) ** random.random()
                self._beam(region, prices, finds, max(min(work, effort.left), 0.005 * SECOND), "neighbourhood", effort)

    def _goal(self, finds: Finds) -> Goal:
        """The second key once the first is as good as can be, and now and then if the first takes few values."""
        task, level = finds.task, finds.best_key[0]
        coarse = task.criteria.order in ("violation", "changes")
        if task.two_keys and len(finds) and (level == task.highest_score or (coarse and self._random.random() < 0.4)):
            return task.second_goal(level)
        return task.narrowed(task.first_goal, finds.need(task.first_goal) - task.steps[SCORE])

    def _room_prices(self, task: Task, goal: Goal, effort: Effort) -> RoomPrices | None:
        known, has_level = self._notes.prices, goal.level is not None
        if has_level not in known and (region := Region.of(task, goal, task.criteria.allowed)):
            known[has_level] = Relaxation(region, effort).price_room(None, task.lowest[goal.objective] - 1)
        return known.get(has_level)

    def _beam(
        self, region: Region, prices: RoomPrices, finds: Finds, work: float, method: str, effort: Effort
    ) -> tuple[Assignments, Integers] | None:
        """Returns the most promising plan, and the jobs that it has decided, surest first."""
        need, began, whole = finds.need(region.goal), effort.used, Relaxation(region, effort)
        bounds, multipliers = whole.linear_bounds(whole.price_room(prices, need - 0.5, work / 8))
        if bounds.whole < need:
            return None
        surest = region.jobs[np.argsort(-regrets(region, bounds.pairs), kind="stable")]
        most = int(max(_LEAST_PAIRS, _CHOICES_PER_JOB * len(region.jobs)))
        core = region.keeping(_likeliest(bounds.pairs, most) & (bounds.pairs >= need)) or region
        if not len(core.jobs):
            finds.add(evaluate(finds.task.instance, core.plan), method)
            return core.plan, surest

        relaxation = Relaxation(core, effort)
        evaluations = min(100 + 6 * len(core.jobs), 0.3 * work / relaxation.evaluation_work)
        multipliers = relaxation.tune(multipliers, need - 0.5, evaluations, 0.02)
        bounds = relaxation.bounds(multipliers)
        if bounds.whole < need:
            return None
        regret = regrets(core, bounds.pairs) * self._random.lognormal(0, 0.1, len(core.jobs))
        layout = lay_out(relaxation, multipliers, None, np.argsort(-regret, kind="stable"), method, effort)
        left = max(work - (effort.used - began), work / 2)
        plan, depth = run_beam(layout, finds, need, int(left / node_work(layout) / len(core.jobs)) + 20, effort)
        return plan, np.append(surest[~np.isin(surest, core.jobs)], layout.tree.jobs[:depth])


def _fills_with_equals(moves: Moves, finds: Finds, effort: Effort) -> bool:
    """Whether swaps fill the finds with plans as good as the best."""
    for _ in range(8):
        if finds.bar < finds.best_key:
            moves.close(finds, effort.part(effort.left / 4))
    return finds.bar == finds.best_key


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
