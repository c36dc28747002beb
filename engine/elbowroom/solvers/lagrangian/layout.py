"""Lays a subproblem out as the tree that `branching.py` describes, for a given order of its jobs and given prices.

This is where the knapsacks are solved for a search. The pairs are sorted by the depth of their job, and `fill_table`
stores each agent's knapsack for every tail of that order. A tree has one such table for the objective, and may have a
second for the gain alone. Both have their rows in the same places, so a search works out each cell only once.

The root of the tree is the partial plan that has placed the settled jobs and no others.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elbowroom.model.plan import METHODS, Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.knapsack_form import GAIN
from elbowroom.solvers.lagrangian.branching import BUDGET_USED, FLOAT_MARGIN, MARK, SCORE, TOTALS, Tree
from elbowroom.solvers.lagrangian.knapsacks import (
    ATTRIBUTES,
    CELL_SIZE,
    MAX_LEFT,
    MAX_OVERFLOW,
    ROOM,
    Reals,
    fill_table,
)
from elbowroom.solvers.lagrangian.relaxation import Multipliers, Relaxation
from elbowroom.solvers.lagrangian.subproblem import Subproblem, interchangeable

_IMPOSSIBLE_ROOM = -1


@dataclass(frozen=True)
class Layout:
    """A tree, and the partial plan at its root."""

    tree: Tree
    plan: Assignments  # (jobs,): right for the settled jobs
    room: Integers  # (agents + 1,)
    totals: Integers  # (TOTALS,)
    bounds: Reals  # (2,): OBJECTIVE_BOUND and GAIN_BOUND

    @property
    def expansion_work(self) -> float:
        """Of listing the children of one partial plan."""
        return 25 + 6 * len(self.tree.tables) * len(self.tree.pairs) / len(self.tree.jobs)


class _Tables(NamedTuple):
    cells: Reals  # (tables, cells)
    profits: Reals  # (tables, pairs), in the tree's order
    row_starts: Integers  # (pairs, 2): the columns ROW and NEXT_ROW
    root_bounds: Reals  # (2,)


def lay_out(
    relaxation: Relaxation,
    multipliers: Multipliers,
    gain_multipliers: Multipliers | None,
    job_order: Integers,
    method: str,
) -> Layout:
    """`job_order` lists the core's jobs by depth. With `gain_multipliers`, there is a second table where it helps."""
    subproblem = relaxation.subproblem
    core = subproblem.core
    task = subproblem.task
    goal = subproblem.goal
    depth_of_job = np.argsort(job_order)
    pair_order = np.argsort(depth_of_job[core.job], kind="stable")
    starts = np.append(0, np.cumsum(np.diff(core.job_starts)[job_order]))
    tables = _fill_tables(relaxation, multipliers, gain_multipliers, pair_order)
    pairs = _pair_columns(subproblem, pair_order, tables.row_starts)
    tree = Tree(
        jobs=subproblem.open_jobs[job_order],
        starts=starts,
        pairs=pairs,
        profits=tables.profits,
        tables=tables.cells,
        agents=_agent_columns(subproblem),
        least_totals=np.array(goal.least) - _most_to_come(pairs, starts),
        budget=int(goal.budget),
        squared=task.squared,
        must_violate=task.must_violate,
        two_keys=task.knapsacks.two_keys,
        objective=goal.objective,
        has_level=goal.level is not None,
        level=0 if goal.level is None else goal.level,
        step=task.knapsacks.steps[goal.objective],
        least_gain=goal.least[GAIN] - abs(goal.least[GAIN]) * FLOAT_MARGIN,
        method=METHODS.index(method),
    )
    room = core.agents[:, ROOM].copy()
    return Layout(tree, subproblem.plan.copy(), room, _root_totals(subproblem), tables.root_bounds)


def _fill_tables(
    relaxation: Relaxation, multipliers: Multipliers, gain_multipliers: Multipliers | None, pair_order: Integers
) -> _Tables:
    subproblem = relaxation.subproblem
    core = subproblem.core
    cores = [core]
    all_terms = [relaxation.knapsack_terms(multipliers)]
    if gain_multipliers is not None:
        gain_alone = subproblem.for_gain_alone()
        if gain_alone is not None:
            cores.append(gain_alone.core)
            all_terms.append(Relaxation(gain_alone, relaxation.work_limit).knapsack_terms(gain_multipliers))

    # A pair gets a row in both tables if it needs one in either: see `needs_row`.
    has_least_load = core.agents[:, MAX_LEFT] < core.agents[:, ROOM]
    has_row = has_least_load[core.agent]
    for terms in all_terms:
        has_row |= terms.profit > 0
    base_row_cells = relaxation.widths.sum()
    pair_row_cells = relaxation.widths[core.agent[has_row]].sum()

    cells = np.empty((len(cores), base_row_cells + pair_row_cells))
    row_starts = np.empty((len(pair_order), 2), np.int64)
    latest_row = np.empty(len(core.agents), np.int64)
    root_bounds = np.full(2, np.inf)
    for table, terms in enumerate(all_terms):
        knapsacks = fill_table(
            cores[table],
            pair_order,
            has_row,
            terms.profit,
            terms.budget_price,
            terms.forfeit,
            cells[table],
            row_starts,
            latest_row,
        )
        root_bounds[table] = terms.constant + knapsacks
    relaxation.work_limit.spend(1.5 * cells.size + subproblem.build_work)
    profits = np.array([terms.profit[pair_order] for terms in all_terms])
    return _Tables(cells, profits, row_starts, root_bounds)


def _pair_columns(subproblem: Subproblem, pair_order: Integers, row_starts: Integers) -> Integers:
    """`Tree.pairs`"""
    task = subproblem.task
    core = subproblem.core
    jobs = subproblem.open_jobs[core.job[pair_order]]
    agents = core.agent[pair_order]
    marks = task.instance.arrays.mark[jobs, agents]
    columns = np.column_stack(
        [task.knapsacks.attributes[jobs, agents], marks, agents, core.size[pair_order], row_starts]
    )
    return np.ascontiguousarray(columns)


def _agent_columns(subproblem: Subproblem) -> Integers:
    """`Tree.agents`"""
    task = subproblem.task
    agents = subproblem.core.agents
    earlier_twin = np.zeros(len(agents), np.int64)
    twins_full_room = np.full(len(agents), _IMPOSSIBLE_ROOM)
    for group in interchangeable(task, subproblem.allowed, subproblem.overloads):
        first = group[0]
        sizes = task.knapsacks.arrays.size[subproblem.allowed[:, first], first]
        # A search tells from a twin's room whether it has a job, and a job of size 0 would not show there.
        if sizes.all():
            later_twins = list(group[1:])
            earlier_twin[later_twins] = group[:-1]
            twins_full_room[later_twins] = agents[first, ROOM]
    return np.stack(
        [agents[:, CELL_SIZE], agents[:, MAX_OVERFLOW], task.knapsacks.prices, earlier_twin, twins_full_room], axis=1
    )


def _most_to_come(pairs: Integers, starts: Integers) -> Integers:
    """(depths + 1, ATTRIBUTES): the most that the jobs from each depth on can add to each attribute."""
    best_of_each_job = np.maximum.reduceat(pairs[:, :ATTRIBUTES], starts[:-1])
    to_come = np.zeros((len(starts), ATTRIBUTES), np.int64)
    to_come[:-1] = np.cumsum(best_of_each_job[::-1], axis=0)[::-1]
    return to_come


def _root_totals(subproblem: Subproblem) -> Integers:
    """The totals of the settled jobs, which may already overload an agent."""
    task = subproblem.task
    agents = subproblem.core.agents
    overflow = np.maximum(agents[:, MAX_OVERFLOW] - agents[:, ROOM], 0)
    budget_used = overflow * overflow if task.squared else overflow
    marks = task.instance.arrays.mark[np.arange(len(subproblem.plan)), subproblem.plan]

    totals = np.zeros(TOTALS, np.int64)
    totals[:ATTRIBUTES] = subproblem.settled_totals
    totals[SCORE] -= overflow @ task.knapsacks.prices
    totals[MARK] = np.delete(marks, subproblem.open_jobs).sum()
    totals[BUDGET_USED] = budget_used.sum()
    return totals
