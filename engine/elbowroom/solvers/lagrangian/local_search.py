"""Offers the neighbours of good plans to the pool: the plans that differ by moving one job, or by swapping two.

To *expand* a plan is to offer all its neighbours. Those that enter the pool are expanded in their turn, the best first.
So the search climbs towards a local optimum, and fills the pool with the plans around it. It proves nothing.

A plan of 1,000 jobs has half a million swaps, so each must cost next to nothing. The plan that is expanded, the *base*,
is evaluated once. A neighbour changes only two loads and one or two pairs, so its totals follow from the base's in a
few additions. Before even that, two quick tests turn most neighbours away: one on the overflow of the agents involved,
and one on the score before overflow is paid for. Neither can turn away a plan that matches and beats the cutoff.

The base need not match the task. We count the conditions that it breaks, and offer only neighbours that break none.
All of this is in whole numbers, so the keys that are offered are exact.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.plan import METHODS, Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.heap import FINGERPRINT, KernelHeap, offer, reaches_cutoff
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide
from elbowroom.solvers.lagrangian.branching import BUDGET_USED, GAIN, KEPT, MARK, SCORE, SUMMED_COLUMNS, TOTALS
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import SLICE, WorkLimit

# The columns of `_Tables.pairs`, after SCORE, GAIN, KEPT and MARK.
_SIZE = 4
_ALLOWED = 5  # 1 or 0
_PAIR_COLUMNS = 6

# The columns of `_Tables.agents`.
_CAPACITY = 0
_MAX_LOAD = 1
_OVERFLOW_PRICE = 2

# After the totals of `branching.py`, a base has the number of its forbidden pairs and of its loads above _MAX_LOAD.
_BROKEN = TOTALS

# An overflow this large is past every squared budget that the settings allow, and its square still fits 64 bits.
_MAX_OVERFLOW_TO_SQUARE = 90_000_001
# The pool is ranked again after at most this many expansions beyond the first.
_MAX_EXTRA_EXPANSIONS = 50


class _Tables(NamedTuple):
    """The task, as the kernels read it."""

    pairs: Integers  # (jobs, agents + 1, _PAIR_COLUMNS)
    # (agents + 1, jobs): two of those columns again, in the order in which the loop over swaps reads them
    scores_by_agent: Integers
    sizes_by_agent: Integers
    agents: Integers  # (agents + 1, 3)
    least_gain: int
    least_kept: int
    budget: int
    least_budget_used: int  # 1 if plans must have some overflow, and otherwise 0
    squared: bool  # The budget limits the sum of squared overflows
    two_keys: bool  # Plans rank by SCORE and then by GAIN, and not by SCORE alone
    ranks_by_violation: bool
    method: int  # Noted with each plan that is found, as an index into METHODS


class _Base(NamedTuple):
    plan: Assignments  # (jobs,)
    own_pairs: Integers  # (jobs, _PAIR_COLUMNS): the pair that each job has in the plan
    loads: Integers  # (agents + 1,)
    totals: Integers  # (TOTALS + 1,)


class LocalSearch:
    def __init__(self, task: Task, expanded: set[int]) -> None:
        """`expanded` holds the fingerprints of the plans that have been expanded, and is added to."""
        arrays = task.instance.arrays
        goal = task.knapsacks.first_goal
        pair_columns: list[Integers | Flags] = [
            task.knapsacks.attributes,
            arrays.mark,
            arrays.size,
            task.criteria.allowed,
        ]
        ranks_by_violation = task.ranks_by_violation
        self._tables = _Tables(
            pairs=np.dstack(pair_columns),
            scores_by_agent=np.array(task.knapsacks.attributes[:, :, SCORE].T, order="C"),
            sizes_by_agent=np.array(arrays.size.T, order="C"),
            agents=np.stack([arrays.capacity, goal.most_load, task.knapsacks.prices], axis=1),
            least_gain=int(goal.least[GAIN]),
            least_kept=int(goal.least[KEPT]),
            budget=int(goal.budget),
            least_budget_used=1 if task.must_violate else 0,
            squared=task.squared,
            two_keys=task.knapsacks.two_keys,
            ranks_by_violation=ranks_by_violation,
            method=METHODS.index("neighbourhood"),
        )
        self._expanded = expanded

    def offer_neighbours(self, plan: Assignments, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Expand one plan, a slice of its jobs at a time, until that is done or the work has run out."""
        job_count, agent_count, _ = self._tables.pairs.shape
        base = _Base(
            plan=plan.copy(),
            own_pairs=np.empty((job_count, _PAIR_COLUMNS), np.int64),
            loads=np.empty(agent_count, np.int64),
            totals=np.empty(TOTALS + 1, np.int64),
        )
        quick_tests_work = 0.8 * job_count + 4 * agent_count + 20  # For one job
        acceptance_work = 100 + job_count / 8
        # The quick tests get a tenth of a slice, since we cannot know how many neighbours will pass them.
        jobs_per_slice = int(SLICE / quick_tests_work / 10) + 1
        for first in range(0, job_count, jobs_per_slice):
            end = min(job_count, first + jobs_per_slice)
            accepted_before = pool.accepted
            tried = _try_neighbours(self._tables, base, pool.heap, first, end)
            accepted = pool.accepted - accepted_before
            work_limit.spend((end - first) * quick_tests_work + 30 * tried + accepted * acceptance_work + 10_000)
            if work_limit.exhausted:
                return

    def expand_pool(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Expand the pool's plans, the best first, until all have been or the work has run out."""
        while not work_limit.exhausted:
            slots = pool.ranked_slots
            ranked = zip(slots.tolist(), pool.heap.keys[slots, FINGERPRINT].tolist(), strict=True)
            waiting = [(slot, fingerprint) for slot, fingerprint in ranked if fingerprint not in self._expanded]
            work_limit.spend(100 * len(slots))
            if not waiting:
                return
            # Early on, each expansion is likely to find a better plan to go on from, so we rank again sooner.
            batch = 1 + min(_MAX_EXTRA_EXPANSIONS, len(self._expanded) // 2)
            for slot, fingerprint in waiting[:batch]:
                is_still_in_pool = pool.heap.keys[slot, FINGERPRINT] == fingerprint
                if is_still_in_pool and not work_limit.exhausted:
                    self._expanded.add(fingerprint)
                    self.offer_neighbours(pool.heap.plans[slot], pool, work_limit)


@inline_kernel
def _load_change(tables: _Tables, agent: int, load: int, change: int) -> tuple[int, int, int]:
    """What a change of the agent's load adds to the cost of overflow, to the budget used, and to the count _BROKEN."""
    new_load = load + change
    before = max(0, load - tables.agents[agent, _CAPACITY])
    after = max(0, new_load - tables.agents[agent, _CAPACITY])
    budget_used = after - before
    if tables.squared:
        before = min(before, _MAX_OVERFLOW_TO_SQUARE)
        after = min(after, _MAX_OVERFLOW_TO_SQUARE)
        budget_used = after * after - before * before
    cost = tables.agents[agent, _OVERFLOW_PRICE] * (after - before)

    broken = 0
    if new_load > tables.agents[agent, _MAX_LOAD]:
        broken += 1
    if load > tables.agents[agent, _MAX_LOAD]:
        broken -= 1
    return cost, budget_used, broken


@inner_kernel
def _evaluate(tables: _Tables, base: _Base) -> None:
    """Fill in the rest of the base from its plan."""
    totals = base.totals
    for column in range(len(totals)):
        totals[column] = 0
    for agent in range(len(base.loads)):
        base.loads[agent] = 0

    for job in range(len(base.plan)):
        pair = tables.pairs[job, base.plan[job]]
        for column in range(_PAIR_COLUMNS):
            base.own_pairs[job, column] = pair[column]
        for column in range(SUMMED_COLUMNS):
            totals[column] += pair[column]
        base.loads[base.plan[job]] += pair[_SIZE]
        if not pair[_ALLOWED]:
            totals[_BROKEN] += 1

    for agent in range(len(base.loads)):
        cost, budget_used, _ = _load_change(tables, agent, wide(0), base.loads[agent])
        totals[SCORE] -= cost
        totals[BUDGET_USED] += budget_used
        if base.loads[agent] > tables.agents[agent, _MAX_LOAD]:
            totals[_BROKEN] += 1


@inner_kernel
def _try(tables: _Tables, base: _Base, heap: KernelHeap, job: int, target: int, other: int) -> None:
    """Offer one neighbour, if it matches the task and beats the cutoff.

    The job moves to the target agent. For a swap, `other` is a job of the target's, which moves the opposite way. For a
    plain move, `other` is the job itself.
    """
    totals = base.totals
    source = wide(base.plan[job])
    is_swap = other != job
    old = base.own_pairs[job]
    new = tables.pairs[job, target]
    others_old = base.own_pairs[other]
    others_new = tables.pairs[other, source]

    def change_in(column: int) -> int:
        others_change = others_new[column] - others_old[column] if is_swap else 0
        return new[column] - old[column] + others_change

    source_change = -old[_SIZE]
    target_change = new[_SIZE]
    if is_swap:
        source_change += others_new[_SIZE]
        target_change -= others_old[_SIZE]
    source_cost, source_used, source_broken = _load_change(tables, source, base.loads[source], source_change)
    target_cost, target_used, target_broken = _load_change(tables, target, base.loads[target], target_change)

    broken = totals[_BROKEN] + source_broken + target_broken - change_in(_ALLOWED)
    budget_used = totals[BUDGET_USED] + source_used + target_used
    if broken > 0 or budget_used > tables.budget or budget_used < tables.least_budget_used:
        return
    gain = totals[GAIN] + change_in(GAIN)
    if gain < tables.least_gain or totals[KEPT] + change_in(KEPT) < tables.least_kept:
        return
    score = totals[SCORE] + change_in(SCORE) - source_cost - target_cost
    second_key = gain if tables.two_keys else 0
    if not reaches_cutoff(heap.cutoff, score, second_key - 1):  # Less 1, since a tie with the cutoff adds nothing.
        return

    # The heap copies what it keeps, so the base's plan can stand in for the neighbour for a moment.
    others_agent = base.plan[other]
    base.plan[other] = source
    base.plan[job] = target
    offer(heap, base.plan, score, second_key, totals[MARK] + change_in(MARK), tables.method)
    base.plan[job] = source
    base.plan[other] = others_agent


@kernel
def _try_neighbours(tables: _Tables, base: _Base, heap: KernelHeap, first: int, end: int) -> int:
    """Try the moves of the jobs from `first` up to `end`, and their swaps with later jobs.

    Returns how many got past the quick tests. Those are joined by `&`, which makes one branch for the processor to
    predict, where `and` would make three.
    """
    if first == 0:
        _evaluate(tables, base)
    plan = base.plan
    loads = base.loads
    own = base.own_pairs
    agents = tables.agents
    score_before_overflow = 0
    for job in range(len(plan)):
        score_before_overflow += own[job, SCORE]
    budget = tables.budget
    if tables.ranks_by_violation:  # Then the cutoff is a budget too.
        budget = min(budget, -heap.cutoff[0])

    tried = 0
    for job in range(first, end):
        # With a second key, a plan that only ties on the first may still beat the cutoff.
        least_score = heap.cutoff[0] if tables.two_keys else heap.cutoff[0] + 1
        source = plan[job]
        choices = tables.pairs[job]
        score_without_job = score_before_overflow - own[job, SCORE]
        for target in range(len(loads)):
            target_excess = loads[target] + choices[target, _SIZE] - agents[target, _CAPACITY]
            may_fit = target_excess <= budget
            may_rank = score_without_job + choices[target, SCORE] >= least_score
            if may_fit & may_rank & (target != source):
                _try(tables, base, heap, job, target, job)
                tried += 1

        scores_at_source = tables.scores_by_agent[source]
        sizes_at_source = tables.sizes_by_agent[source]
        excess_without_job = loads[source] - own[job, _SIZE] - agents[source, _CAPACITY]
        for other in range(job + 1, len(plan)):
            target = wide(plan[other])
            target_excess = loads[target] + choices[target, _SIZE] - own[other, _SIZE] - agents[target, _CAPACITY]
            source_excess = excess_without_job + sizes_at_source[other]
            may_fit = max(target_excess, 0) + max(source_excess, 0) <= budget
            score = score_without_job + choices[target, SCORE] - own[other, SCORE] + scores_at_source[other]
            may_rank = score >= least_score
            if may_fit & may_rank & (target != source):
                _try(tables, base, heap, job, target, other)
                tried += 1
    return tried
