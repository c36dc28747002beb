"""Offers the neighbours of good plans: one job moved, or two swapped."""

from typing import NamedTuple

import numpy as np

from elbowroom.model.plan import METHODS, Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.heap import FINGERPRINT, KernelHeap, offer, reaches_cutoff
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide
from elbowroom.solvers.lagrangian.branching import GAIN, KEPT, MARK, OVER, SCORE, TOTALS
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import SLICE, WorkLimit

_SIZE, _ALLOWED = 4, 5
_CAPACITY, _MAX_LOAD, _PRICE = range(3)


class _Rules(NamedTuple):
    pairs: Integers  # (jobs, agents + 1, 6): the three attributes, MARK, _SIZE and _ALLOWED
    by_agent: Integers  # (2, agents + 1, jobs): SCORE and size again, in the order that swaps read them
    agents: Integers  # (agents + 1, 3)
    least: Integers
    budget: int
    squared: bool
    must_violate: bool
    two_keys: bool
    by_violation: bool
    method: int


class _Base(NamedTuple):
    plan: Assignments
    own: Integers  # (jobs, 6): each job's row of `pairs`
    loads: Integers
    totals: Integers  # As a node's, and then how many limits on pairs and loads it breaks


class LocalSearch:
    def __init__(self, task: Task, expanded: set[int]) -> None:
        """`expanded` holds the fingerprints of plans whose neighbours have been offered, and is added to."""
        arrays, goal = task.instance.arrays, task.first_goal
        extra: list[Integers | Flags] = [arrays.mark, arrays.size, task.criteria.allowed]
        self._heap_settings = _Rules(
            np.dstack([task.attributes, *extra]),
            np.array([task.attributes[:, :, SCORE].T, arrays.size.T], order="C"),
            np.stack([arrays.capacity, goal.most_load, task.prices], axis=1),
            np.array(goal.least),
            int(goal.budget),
            task.squared,
            task.must_violate,
            task.two_keys,
            task.criteria.order == "violation",
            METHODS.index("neighbourhood"),
        )
        self._expanded = expanded

    def around(self, plan: Assignments, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """The plan itself need not match the task."""
        jobs, columns = self._heap_settings.pairs.shape[:2]
        scratch = np.empty((jobs, 6), np.int64), np.empty(columns, np.int64), np.empty(TOTALS + 1, np.int64)
        base, job_work = _Base(plan.copy(), *scratch), 0.8 * jobs + 4 * columns + 20
        step = int(SLICE / job_work / 10) + 1
        for first in range(0, jobs, step):
            accepted, last = pool.accepted, min(jobs, first + step)
            tried = _offer_neighbours(self._heap_settings, base, pool.heap, first, last)
            work_limit.spend(
                (last - first) * job_work + 30 * tried + (pool.accepted - accepted) * (100 + jobs / 8) + 10_000
            )
            if work_limit.exhausted:
                return

    def close(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Expand the best plans that have not been, until none is left."""
        while not work_limit.exhausted:
            slots = pool.ranked_slots
            ranked = zip(slots.tolist(), pool.heap.keys[slots, FINGERPRINT].tolist(), strict=True)
            waiting = [(slot, mark) for slot, mark in ranked if mark not in self._expanded]
            work_limit.spend(100 * len(slots))
            if not waiting:
                return
            for slot, mark in waiting[: 1 + min(50, len(self._expanded) // 2)]:
                if pool.heap.keys[slot, FINGERPRINT] == mark and not work_limit.exhausted:
                    self._expanded.add(mark)
                    self.around(pool.heap.plans[slot], pool, work_limit)


@inline_kernel
def _load_change(heap_settings: _Rules, agent: int, load: int, change: int) -> tuple[int, int, int]:
    """What a change of load adds to the cost of overflow, to the budget used, and to the limits broken."""
    capacity, most = heap_settings.agents[agent, _CAPACITY], heap_settings.agents[agent, _MAX_LOAD]
    before, after = max(0, load - capacity), max(0, load + change - capacity)
    if heap_settings.squared:  # Anything this far over is past every budget, and the squares stay within 64 bits.
        before, after = min(before, 90_000_001), min(after, 90_000_001)
    used = (after - before) * (after + before if heap_settings.squared else 1)
    return heap_settings.agents[agent, _PRICE] * (after - before), used, int(load + change > most) - int(load > most)


@inner_kernel
def _evaluate(heap_settings: _Rules, base: _Base) -> None:
    totals = base.totals
    for column in range(len(totals)):
        totals[column] = 0
    for agent in range(len(base.loads)):
        base.loads[agent] = 0
    for job in range(len(base.plan)):
        pair = heap_settings.pairs[job, base.plan[job]]
        for column in range(6):
            base.own[job, column] = pair[column]
        for column in range(OVER):
            totals[column] += pair[column]
        base.loads[base.plan[job]] += pair[_SIZE]
        totals[TOTALS] += 1 - pair[_ALLOWED]
    for agent in range(len(base.loads)):
        cost, used, _ = _load_change(heap_settings, agent, 0, base.loads[agent])
        totals[SCORE] -= cost
        totals[OVER] += used
        totals[TOTALS] += base.loads[agent] > heap_settings.agents[agent, _MAX_LOAD]


@inner_kernel
def _try(heap_settings: _Rules, base: _Base, heap: KernelHeap, job: int, target: int, other: int) -> None:
    """Move the job to the target, and `other`, unless it is the job itself, the opposite way."""
    source, totals, swapping = wide(base.plan[job]), base.totals, int(other != job)
    old, new, other_old, other_new = (
        base.own[job],
        heap_settings.pairs[job, target],
        base.own[other],
        heap_settings.pairs[other, source],
    )
    one = _load_change(heap_settings, source, base.loads[source], swapping * other_new[_SIZE] - old[_SIZE])
    two = _load_change(heap_settings, target, base.loads[target], new[_SIZE] - swapping * other_old[_SIZE])

    def after(column: int) -> int:
        return new[column] - old[column] + swapping * (other_new[column] - other_old[column])

    used, gain = totals[OVER] + one[1] + two[1], totals[GAIN] + after(GAIN)
    if (
        totals[TOTALS] + one[2] + two[2] - after(_ALLOWED) > 0
        or used > heap_settings.budget
        or used < heap_settings.must_violate
    ):
        return
    score = totals[SCORE] + after(SCORE) - one[0] - two[0]
    within = gain >= heap_settings.least[GAIN] and totals[KEPT] + after(KEPT) >= heap_settings.least[KEPT]
    if within and reaches_cutoff(
        heap.cutoff, score, gain * heap_settings.two_keys - 1
    ):  # A tie with the cutoff adds nothing.
        other_agent = base.plan[other]
        base.plan[other], base.plan[job] = source, target
        offer(heap, base.plan, score, gain * heap_settings.two_keys, totals[MARK] + after(MARK), heap_settings.method)
        base.plan[job], base.plan[other] = source, other_agent


@kernel
def _offer_neighbours(heap_settings: _Rules, base: _Base, heap: KernelHeap, first: int, last: int) -> int:
    """Returns how many got past the quick checks."""
    if first == 0:
        _evaluate(heap_settings, base)
    plan, loads, own, agents = base.plan, base.loads, base.own, heap_settings.agents
    score = 0  # Before overflow is paid for, so no neighbour can have more than this and its own change.
    for job in range(len(plan)):
        score += own[job, SCORE]
    # When the first key is the violation, the cutoff is a budget too.
    budget = min(heap_settings.budget, -heap.cutoff[0]) if heap_settings.by_violation else heap_settings.budget
    tried = 0
    for job in range(first, last):
        least = heap.cutoff[0] + (not heap_settings.two_keys)
        source, choices = plan[job], heap_settings.pairs[job]
        scores, sizes = heap_settings.by_agent[0, source], heap_settings.by_agent[1, source]
        without, excess = score - own[job, SCORE], loads[source] - own[job, _SIZE] - agents[source, _CAPACITY]
        for target in range(len(loads)):
            over = loads[target] + choices[target, _SIZE] - agents[target, _CAPACITY]
            if (over <= budget) & (without + choices[target, SCORE] >= least) & (target != source):
                _try(heap_settings, base, heap, job, target, job)
                tried += 1
        for other in range(job + 1, len(plan)):
            target = wide(plan[other])
            over = loads[target] + choices[target, _SIZE] - own[other, _SIZE] - agents[target, _CAPACITY]
            fits = max(over, 0) + max(excess + sizes[other], 0) <= budget
            promising = without + choices[target, SCORE] - own[other, SCORE] + scores[other] >= least
            if fits & promising & (target != source):
                _try(heap_settings, base, heap, job, target, other)
                tried += 1
    return tried
