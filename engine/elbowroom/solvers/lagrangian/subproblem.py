"""A part of the space of plans, reduced to the jobs that still have a choice and put into arrays for the kernels.

A subproblem holds the plans that meet a goal's limits, use only its allowed pairs, and agree with its decisions on who
is over capacity. A job with one pair left is *settled*, and the others are *open*. The settled jobs become constants:
room that is already taken, and attributes that are already earned. The open jobs and their pairs form the *core*.

Building one takes three stages.

1. `presolve.py` settles jobs, drops pairs that cannot fit, and gives each agent a top load.
2. Each top load is lowered to one that the agent's pairs could add up to. If their sizes are 4, 6 and 10, a room of 15
   becomes 14, since all are even, and a room of 50 becomes 20, their sum.
3. Each agent gets a *cell size* for its knapsack. The greatest common divisor of its sizes loses
   nothing. Where that would make the rows too long, the cell size is larger, and sizes are rounded down to it. That
   weakens the bound but keeps it valid, as `knapsacks.py` explains. The searches check loads with the true sizes.

Subproblems are never changed. Dropping pairs makes a new one, by the same three stages.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.symmetry import Twins, split
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.knapsack_form import GAIN, SCORE, Goal
from elbowroom.solvers.lagrangian.knapsacks import ATTRIBUTES, CELL_SIZE, Core, Reals
from elbowroom.solvers.lagrangian.presolve import Overloads, Presolved, budget_used, presolve
from elbowroom.solvers.task import Task

# Tuning solves the knapsacks hundreds of times, so their grid is coarse: a typical job spans about this many cells.
_CELLS_PER_JOB = 100
# Sizes are not rounded if an exact grid needs at most this many times as many cells.
_EXACT_GRID_ALLOWANCE = 1.5
# A search fills only one table, so it can afford a finer grid, with about this many cells in all.
_FINE_TABLE_CELLS = 1_500_000
# On any grid, to limit memory.
_MAX_TABLE_CELLS = 24_000_000


@dataclass(frozen=True, eq=False)
class Subproblem:
    task: Task
    goal: Goal
    allowed: Flags  # (jobs, agents + 1)
    overloads: Overloads
    is_fine: bool  # Its knapsacks use the finer grid
    open_jobs: Integers  # The task's number for each of the core's jobs
    plan: Assignments  # (jobs,): the agent of each settled job. It means nothing for the open ones
    settled_totals: Integers  # (ATTRIBUTES,): of the settled jobs
    budget_binds: bool  # The agents' room alone would not keep them within the budget
    core: Core

    @classmethod
    def of(
        cls, task: Task, goal: Goal, allowed: Flags, overloads: Overloads = (), *, is_fine: bool = False
    ) -> "Subproblem | None":
        """`None` if it plainly holds no plan."""
        presolved = presolve(task, goal, allowed, overloads)
        if presolved is None:
            return None
        open_jobs = np.flatnonzero(presolved.choices > 1)
        pairs = _OpenPairs(task, presolved.allowed, open_jobs)
        rooms = _rooms(task, presolved, pairs)
        if rooms is None:
            return None

        budget_binds = budget_used(task, np.maximum(rooms.max_overflow, 0)) > goal.budget
        overflow_prices = (
            task.knapsacks.prices.astype(np.float64)
            if goal.objective == SCORE
            else np.zeros(len(task.knapsacks.prices))
        )
        overflow_matters = (rooms.max_overflow > 0) & (budget_binds | (overflow_prices > 0))
        grid = _grid(pairs, rooms, overflow_matters, is_fine)

        settled = np.flatnonzero(presolved.choices == 1)
        settled_totals = task.knapsacks.attributes[settled, presolved.plan[settled]].sum(axis=0)
        agent_columns = [
            rooms.room,
            rooms.max_overflow,
            rooms.max_left,
            grid.cell_size,
            grid.min_offset,
            grid.max_offset,
        ]
        core = Core(
            job_starts=np.append(0, np.cumsum(presolved.choices[open_jobs])),
            job=pairs.job,
            agent=pairs.agent,
            size=pairs.size,
            cells=grid.cells,
            attributes=task.knapsacks.attributes[open_jobs[pairs.job], pairs.agent].astype(np.float64),
            by_agent=pairs.by_agent,
            agent_starts=pairs.agent_starts,
            agents=np.stack(agent_columns, axis=1),
            overflow_prices=overflow_prices,
            squared=task.squared,
            surplus=_surplus(goal, settled_totals, budget_binds),
        )
        plan = presolved.plan.astype(np.uint16)
        return cls(
            task, goal, presolved.allowed, overloads, is_fine, open_jobs, plan, settled_totals, budget_binds, core
        )

    @property
    def build_work(self) -> float:
        return 200_000 + 6 * self.allowed.size + 120 * len(self.core.job)

    @property
    def is_rounded(self) -> bool:
        """Its knapsacks take some sizes for less than they are. Pairs that take no cells at all do not count."""
        core = self.core
        rounded_size = core.cells * core.agents[core.agent, CELL_SIZE]
        return bool(((rounded_size != core.size) & (core.cells > 0)).any())

    def keeping(self, is_kept: Flags) -> "Subproblem | None":
        """The subproblem with only some of the core's pairs. `is_kept` has a flag for each."""
        if is_kept.all():
            return self
        allowed = self.allowed.copy()
        allowed[self.open_jobs[self.core.job], self.core.agent] = is_kept
        return Subproblem.of(self.task, self.goal, allowed, self.overloads, is_fine=self.is_fine)

    def refined(self) -> "Subproblem | None":
        """The same plans, on the finer grid."""
        return Subproblem.of(self.task, self.goal, self.allowed, self.overloads, is_fine=True)

    def for_gain_alone(self) -> "Subproblem | None":
        """The same pairs and grid, with the gain as the objective and no limit on the other attributes.

        A bound folds the objective and the limits into one weighted sum, in which a surplus on one can make up for a
        shortfall on another. Where the gain is traded like that, many partial plans pass the bound although their gain
        is too low, and a second bound on the gain alone stops them. Elsewhere it would add nothing, and this is `None`.
        """
        goal = self.goal
        limited = limited_attributes(goal)
        gain_is_traded = GAIN in limited or (goal.objective == GAIN and len(limited) > 0)
        if not gain_is_traded:
            return None
        gain_goal = goal._replace(objective=GAIN, least=(-UNLIMITED, goal.least[GAIN], -UNLIMITED))
        core = self.core._replace(
            overflow_prices=np.zeros_like(self.core.overflow_prices),
            surplus=_surplus(gain_goal, self.settled_totals, self.budget_binds),
        )
        return replace(self, goal=gain_goal, core=core)

    def sample(self, job_count: int) -> "Subproblem":
        """About this many evenly spaced jobs, each enlarged to stand for those that are skipped.

        Only what the linear bound reads is sampled, so it is good for guessing that bound's prices and nothing else.
        """
        core = self.core
        spacing = max(1, len(self.open_jobs) // job_count)
        is_kept = core.job % spacing == 0
        choices = np.diff(core.job_starts)[::spacing]
        sampled = core._replace(
            job_starts=np.append(0, np.cumsum(choices)),
            job=core.job[is_kept] // spacing,
            agent=core.agent[is_kept],
            size=core.size[is_kept] * spacing,
            attributes=core.attributes[is_kept] * spacing,
        )
        return replace(self, core=sampled)


def limited_attributes(goal: Goal) -> list[int]:
    """The attributes, other than the objective, whose totals must reach a limit."""
    others = [attribute for attribute in range(ATTRIBUTES) if attribute != goal.objective]
    return [attribute for attribute in others if goal.least[attribute] > -UNLIMITED]


def interchangeable(task: Task, allowed: Flags, overloads: Overloads) -> Twins:
    """The groups of identical agents that these allowed pairs and overloads do not tell apart."""
    is_over = {overload.agent: overload.is_over for overload in overloads}

    def traits(agent: int) -> Hashable:
        return is_over.get(agent), allowed[:, agent].tobytes()

    return split(task.twins, traits)


class _OpenPairs:
    """The pairs of the open jobs, as `Core` lists them, and figures on each agent's share of them."""

    def __init__(self, task: Task, allowed: Flags, open_jobs: Integers) -> None:
        job, agent = np.nonzero(allowed[open_jobs])
        self.job = np.ascontiguousarray(job)
        self.agent = np.ascontiguousarray(agent)
        self.size = task.knapsacks.arrays.size[open_jobs[job], agent]
        self.by_agent = np.argsort(agent, kind="stable")
        self.counts = np.bincount(agent, minlength=allowed.shape[1])
        self.agent_starts = np.append(0, np.cumsum(self.counts))
        self.total_size = self.reduce_by_agent(np.add, self.size)
        self.size_divisor = np.maximum(self.reduce_by_agent(np.gcd, self.size), 1)

    def reduce_by_agent(self, operation: np.ufunc, values: Integers) -> Integers:
        """The sum or the greatest common divisor of each agent's values, and 0 for an agent with no pairs."""
        padded = np.append(values[self.by_agent], 0)  # `reduceat` reads an entry even for an empty stretch at the end.
        return np.where(self.counts > 0, operation.reduceat(padded, self.agent_starts[:-1]), 0)


class _Rooms(NamedTuple):
    """The first three columns of `Core.agents`."""

    room: Integers
    max_overflow: Integers
    max_left: Integers


class _Grid(NamedTuple):
    """The last three columns of `Core.agents`, and `Core.cells`."""

    cell_size: Integers
    min_offset: Integers
    max_offset: Integers
    cells: Integers


def _rooms(task: Task, presolved: Presolved, pairs: _OpenPairs) -> _Rooms | None:
    """The room that each agent's pairs could use. `None` if that is too little for what the task demands."""
    capacity = task.knapsacks.arrays.capacity
    room = presolved.top_load - presolved.settled_load
    room = np.minimum(room // pairs.size_divisor * pairs.size_divisor, pairs.total_size)
    top_load = presolved.settled_load + room
    max_overflow = top_load - capacity

    least_load = presolved.least_load.copy()
    # Where the extra agent has a capacity, it is the size of all jobs. What the others cannot carry falls to it.
    if capacity[-1]:
        least_load[-1] = max(least_load[-1], capacity[-1] - top_load[:-1].sum())
    if (top_load < least_load).any():
        return None
    if task.must_violate and max_overflow.max() <= 0:
        return None
    return _Rooms(room, max_overflow, max_left=top_load - least_load)


def _grid(pairs: _OpenPairs, rooms: _Rooms, overflow_matters: Flags, is_fine: bool) -> _Grid:
    # An agent that can take all its pairs or none, at no cost, needs no knapsack. A cell larger than its room gives it
    # rows of one cell, in which every pair fits.
    has_least_load = rooms.max_left < rooms.room
    needs_knapsack = (rooms.room < pairs.total_size) | overflow_matters | has_least_load
    knapsack_room = np.where(needs_knapsack, rooms.room, 0)
    cell_size = np.where(needs_knapsack, _cell_sizes(pairs, knapsack_room, is_fine), rooms.room + 1)
    cells = pairs.size // cell_size[pairs.agent]

    # On an exact grid, the room that lies beyond the last whole cell is never used. On a rounded one, each pair may
    # use a little more than its cells.
    is_exact = pairs.size_divisor % cell_size == 0
    remainder = rooms.room % cell_size
    rounded_away = pairs.reduce_by_agent(np.add, pairs.size - cells * cell_size[pairs.agent])
    min_offset = np.where(is_exact, remainder, -rounded_away)
    max_offset = np.where(is_exact, remainder, cell_size - 1)
    return _Grid(cell_size, min_offset, max_offset, cells)


def _cell_sizes(pairs: _OpenPairs, room: Integers, is_fine: bool) -> Integers:
    """The size of a cell for each agent."""
    typical_size = pairs.total_size // np.maximum(pairs.counts, 1)
    row_counts = pairs.counts + 1.0
    cells_per_job = _CELLS_PER_JOB
    if is_fine:
        jobs_that_fit = room / np.maximum(typical_size, 1)
        cells_at_one_per_job = float(row_counts @ jobs_that_fit)
        cells_per_job = max(cells_per_job, int(_FINE_TABLE_CELLS / max(cells_at_one_per_job, 1)))

    can_be_exact = typical_size <= _EXACT_GRID_ALLOWANCE * cells_per_job * pairs.size_divisor
    cell_size = np.where(can_be_exact, pairs.size_divisor, typical_size // cells_per_job)
    table_cells = float(row_counts @ (room // cell_size))
    if table_cells > _MAX_TABLE_CELLS:
        return cell_size * math.ceil(table_cells / _MAX_TABLE_CELLS)
    return cell_size


def _surplus(goal: Goal, settled_totals: Integers, budget_binds: bool) -> Reals:
    """See `Core.surplus`."""
    surplus = settled_totals.copy()
    for attribute in limited_attributes(goal):
        surplus[attribute] -= goal.least[attribute]
    budget = goal.budget if budget_binds else 0
    return np.append(surplus, budget).astype(np.float64)
