"""Strong plans where a proof is out of reach: the exact search on a part of a good plan, over and over.

This is a large neighbourhood search. A part is the problem with most pairs forbidden. It keeps the pairs of a base
plan, usually one of the pool's best, and adds some dozens of others. The exact search then lists the part's best plans,
within a small amount of work. The number of added pairs grows while those searches finish, and shrinks when they do
not.

The pairs are drawn at random, guided by the linear program of the whole problem: the lower a pair's reduced cost, the
likelier it is. They are drawn among a few agents, so that jobs can make room for each other. While there is no base
plan, the pairs of the program's own solution stand in for one. Where that program would take too long, rough prices
and a greedy plan take its place: see `priced_greedy.py`.

A part says nothing about the plans outside it, so this solver proves nothing.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.program_keys import LinearKey
from elbowroom.query.ranks import NOTHING_KNOWN, Rank
from elbowroom.solvers.levels import LevelSearch
from elbowroom.solvers.linear.by_programs import ByPrograms
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.priced_greedy import greedy_plans, priced_margins
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.linear.relaxation import WHOLE_TOLERANCE, Relaxation
from elbowroom.solvers.linear.solver import fits_in_64_bits
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WORK_PER_SECOND, OutOfTime, WorkLimit

# How many pairs a part adds to its base: at first and at least, and the factor by which that grows or shrinks.
_FIRST_ADDED_PAIRS = 60.0
_MIN_ADDED_PAIRS = 20.0
_GROWTH = 1.15
_PART_WORK = 0.06 * WORK_PER_SECOND
# Counted work of building a part's program, as measured.
_BUILD_WORK = 1.5e6
_BUILD_WORK_PER_PAIR = 15
_BUILD_WORK_PER_FURTHER_LIMIT = 50_000  # Beyond one for each agent

# Up to this many pairs, the linear program of a problem with periods takes about a second.
_MAX_PAIRS_WITH_PERIODS = 8_000

# Once the pool is full, the chance that a part looks only for a better best plan. That is far less work than listing
# its followers too.
_PEAK_CHANCE = 0.5
# While the pool is empty, the chance that a part starts from a hint, and not from the linear program.
_HINT_CHANCE = 0.5
# A base's position in the pool is a random fraction to this power, which favours the top.
_TOP_BIAS = 6
# A part has at least this many agents. Their number is drawn up to a few past all, so that all is the likeliest.
_MIN_AGENTS = 3
_SURPLUS_AGENTS = 3
# Each cost is raised by this fraction of the median, and a trifle, so that pairs that cost nothing are shuffled too.
_COST_FLOOR_FRACTION = 0.05
_LEAST_COST_FLOOR = 1e-9


class _Guide(NamedTuple):
    """From the whole problem's linear program. Both are (jobs, agents + 1)."""

    solution: Reals
    costs: Reals  # What each pair loses against that solution, by its reduced cost


class NeighbourhoodSearch(Solver):
    def __init__(self) -> None:
        self._added_pairs = _FIRST_ADDED_PAIRS
        self._guide: _Guide | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        return fits_in_64_bits(task)

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        random = np.random.default_rng(hints.seed)
        peak = SolutionPool(pool.task.keeping(1))  # A pool for the best plan alone
        peak.absorb(pool)
        with own_thread_pool(), suppress(OutOfTime):
            if self._guide is None and has_a_slow_program(pool.task):
                self._guide = _greedy_guide(pool, work_limit)
                peak.absorb(pool)
            if self._guide is None:
                self._guide = _guide_for(pool.task, work_limit)
            while not work_limit.exhausted:
                target = peak if _aims_at_peak(pool, random) else pool
                base = _draw_base(target, hints, random)
                part = _draw_part(pool.task, self._guide, base, int(self._added_pairs), random)
                try:
                    self._search_part(target, part, work_limit)
                finally:
                    pool.absorb(peak)
                    peak.absorb(pool)
        return NOTHING_KNOWN

    def _search_part(self, pool: SolutionPool, part: Flags, work_limit: WorkLimit) -> None:
        """Runs the exact search on these pairs alone, and adjusts the size of the next part."""
        instance = pool.task.instance
        further_limits = len(instance.limits) - len(instance.agents)
        work_limit.spend(
            _BUILD_WORK + _BUILD_WORK_PER_PAIR * part.size + _BUILD_WORK_PER_FURTHER_LIMIT * further_limits
        )
        form = TaskForm(pool.task, part)
        method = ByPrograms(Lister(Relaxation(form), pool, "neighbourhood"))
        search = LevelSearch(method)
        search.advance(method, work_limit.part(_PART_WORK))

        if search.finished or not len(pool):  # With no plan yet, a larger part is likelier to have one.
            self._added_pairs *= _GROWTH
        else:
            self._added_pairs /= _GROWTH
        self._added_pairs = min(max(self._added_pairs, _MIN_ADDED_PAIRS), part.size)


def has_a_slow_program(task: Task) -> bool:
    """A row for each period makes the simplex method many times slower on as many pairs."""
    return task.instance.periods is not None and int(task.criteria.allowed.sum()) > _MAX_PAIRS_WITH_PERIODS


def _greedy_guide(pool: SolutionPool, work_limit: WorkLimit) -> _Guide:
    """It also offers the greedy plans, whose pairs together stand in for the solution."""
    task = pool.task
    form = TaskForm(task)
    margins = priced_margins(form, work_limit)
    solution = np.zeros(task.criteria.allowed.shape)
    for plan in greedy_plans(form, margins, work_limit):
        pool.add(evaluate(task.instance, plan), "neighbourhood")
        solution[task.instance.places.job, plan] = 1

    by_job = np.zeros(task.criteria.allowed.shape)
    by_job[form.job, form.agent] = np.maximum(margins, margins[np.isfinite(margins)].min(initial=0))
    best_of_job = np.where(task.criteria.allowed, by_job, by_job.min()).max(axis=1, keepdims=True)
    return _Guide(solution, np.maximum(best_of_job - by_job, 0))


def _guide_for(task: Task, work_limit: WorkLimit) -> _Guide:
    """Solves the linear program for each key in turn, with the earlier ones at their best whole levels."""
    form = TaskForm(task)
    relaxation = Relaxation(form)
    box = form.box()
    solution = np.zeros(task.criteria.allowed.shape)
    costs = np.zeros(task.criteria.allowed.shape)
    for key in form.keys:
        if not isinstance(key, LinearKey):
            continue
        bound = relaxation.bound(box, key.costs, work_limit)
        if bound > -math.inf:
            pair_values = relaxation.solution[form.pairs]
            dearness = np.abs(relaxation.state.reduced[form.pairs])
            solution[form.job, form.agent] = pair_values
            costs[form.job, form.agent] = np.where(pair_values < 0.5, dearness, 0)
            key.demand(box, math.floor(min(bound, key.highest)))
    # The extra agent has the places that are left unfilled.
    solution[:, -1] = task.instance.places.most - solution[:, :-1].sum(axis=1)
    return _Guide(solution, costs)


def _aims_at_peak(pool: SolutionPool, random: np.random.Generator) -> bool:
    if not len(pool):
        return True
    return pool.full and random.random() < _PEAK_CHANCE


def _draw_base(pool: SolutionPool, hints: Hints, random: np.random.Generator) -> Assignments | None:
    if len(pool):
        slots = pool.ranked_slots
        position = int(len(slots) * random.random() ** _TOP_BIAS)
        return pool.heap.plans[slots[position]]
    if hints.starts and random.random() < _HINT_CHANCE:
        return hints.starts[int(random.integers(len(hints.starts)))]
    return None


def _draw_part(
    task: Task, guide: _Guide, base: Assignments | None, added_pairs: int, random: np.random.Generator
) -> Flags:
    """(jobs, agents + 1): the base's pairs, and cheap alternatives for the jobs of some agents, among those agents."""
    allowed = task.criteria.allowed
    part = _base_pairs(task, guide, base)

    all_agents = allowed.shape[1]
    shuffled = random.permutation(all_agents)
    agent_count = all_agents
    if base is not None:
        agent_count = int(random.integers(_MIN_AGENTS, all_agents + _SURPLUS_AGENTS, endpoint=True))
    agent_takes_part = shuffled < agent_count
    job_may_move = (part & agent_takes_part).any(axis=1, keepdims=True)

    candidates = allowed & ~part & agent_takes_part & job_may_move
    part.flat[_cheap_pairs_first(guide, part, candidates, random)[:added_pairs]] = True
    return part & allowed


def _base_pairs(task: Task, guide: _Guide, base: Assignments | None) -> Flags:
    """The base plan's pairs. If there is none that matches the task, also those of the linear program's solution."""
    in_solution = guide.solution > WHOLE_TOLERANCE
    if base is None:
        return in_solution
    in_base = np.zeros_like(in_solution)
    in_base[task.instance.places.job, base] = True
    base_matches = task.admits(evaluate(task.instance, base))[0]
    return in_base if base_matches else in_base | in_solution


def _cheap_pairs_first(guide: _Guide, base_pairs: Flags, candidates: Flags, random: np.random.Generator) -> Integers:
    """The candidates' flat indices, in a random order.

    Each gets an exponential waiting time, whose mean is what it costs beyond its job's dearest pair in the base.
    Sorting by those draws them without replacement, with chances in inverse proportion to these costs.
    """
    pairs = np.flatnonzero(candidates)
    if not len(pairs):
        return pairs
    present_costs = np.where(base_pairs, guide.costs, 0).max(axis=1, keepdims=True)
    added_costs = np.maximum(guide.costs - present_costs, 0)[candidates]
    floor = float(np.median(guide.costs[candidates])) * _COST_FLOOR_FRACTION + _LEAST_COST_FLOOR
    waiting_times = (added_costs + floor) * random.exponential(size=len(pairs))
    return pairs[np.argsort(waiting_times)]
