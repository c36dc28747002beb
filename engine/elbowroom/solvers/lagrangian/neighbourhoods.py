"""Chooses the jobs of a good plan that are set free and placed again, in a large neighbourhood search.

The other jobs stay where the plan has them, which leaves a subproblem small enough for a beam to search well. Freed
jobs can only improve a plan if they can trade places, so we take them from a handful of agents. Among those agents'
jobs, we prefer the ones that would lose little by moving to another of the handful, judged at the room prices. Chance
has a part in both choices, so that each try frees other jobs.

The plan may come from a related task and break this one's conditions. Then the jobs on forbidden pairs are freed too,
and the agents that have to change are among the handful, so that the search can mend it.
"""

import numpy as np

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.knapsack_form import Goal
from elbowroom.solvers.lagrangian.knapsacks import ATTRIBUTES, Reals
from elbowroom.solvers.lagrangian.relaxation import RoomPrices
from elbowroom.solvers.task import Task

# The ranges from which the numbers of agents and of jobs are drawn. The upper ends are excluded.
_AGENT_COUNTS = (4, 16)
_JOB_COUNTS = (40, 120)
# Added to each job's rank, so that the very first are not nearly always chosen.
_RANK_PADDING = 10
# The net worth of a pair that is no alternative. It is finite so that it can be subtracted from itself.
_NO_ALTERNATIVE = -1e200
# More than any load, yet small enough to add to a capacity.
_ANY_OVERFLOW = 2**53


def neighbourhood(task: Task, goal: Goal, plan: Assignments, prices: RoomPrices, random: np.random.Generator) -> Flags:
    """(jobs, agents + 1): the allowed pairs of the freed jobs, and the plan's own pairs for the others."""
    allowed = task.criteria.allowed
    is_misplaced = ~allowed[np.arange(len(plan)), plan]
    is_chosen_agent = _agents_that_must_change(task, goal, plan, is_misplaced)
    shuffled_agents = random.permutation(len(is_chosen_agent))
    is_chosen_agent[shuffled_agents[: random.integers(*_AGENT_COUNTS)]] = True

    candidates = random.permutation(np.flatnonzero(is_chosen_agent[plan]))
    losses = _losses_by_moving(task, plan, prices, is_chosen_agent)[candidates]
    ranks = np.argsort(np.argsort(losses, kind="stable"))
    lots = (ranks + _RANK_PADDING) * random.random(len(candidates))
    drawn = candidates[np.argsort(lots)[: random.integers(*_JOB_COUNTS)]]

    is_freed = is_misplaced.copy()
    is_freed[drawn] = True
    return with_jobs_fixed(allowed, plan, np.flatnonzero(~is_freed))


def with_jobs_fixed(allowed: Flags, plan: Assignments, jobs: Integers) -> Flags:
    """A copy of `allowed` in which these jobs have only the pair that the plan gives them."""
    narrowed = allowed.copy()
    narrowed[jobs] = False
    narrowed[jobs, plan[jobs]] = True
    return narrowed


def _agents_that_must_change(task: Task, goal: Goal, plan: Assignments, is_misplaced: Flags) -> Flags:
    """(agents + 1,): those that carry too much, hold a misplaced job, or are the only place for one."""
    arrays = task.instance.arrays
    allowed = task.criteria.allowed
    loads = np.bincount(plan, arrays.size[np.arange(len(plan)), plan], len(arrays.capacity))
    # Where overflow has a price, any of it is worth a try at mending.
    free_overflow = 0 if task.knapsacks.prices.any() else _ANY_OVERFLOW
    acceptable_loads = np.minimum(goal.most_load, arrays.capacity + min(goal.budget, free_overflow))
    must_change = loads > acceptable_loads

    must_change[plan[is_misplaced]] = True
    has_one_place = allowed.sum(axis=1) == 1
    must_change |= allowed[is_misplaced & has_one_place].any(axis=0)
    return must_change


def _losses_by_moving(task: Task, plan: Assignments, prices: RoomPrices, is_chosen_agent: Flags) -> Reals:
    """(jobs,): the net worth that each job would lose at the best of the chosen agents other than its own."""
    jobs = np.arange(len(plan))
    worth = task.knapsacks.attributes @ prices.weights[:ATTRIBUTES]
    charges = prices.per_unit * task.instance.arrays.size
    net = np.where(task.criteria.allowed, worth - charges, _NO_ALTERNATIVE)
    present = net[jobs, plan]
    net[jobs, plan] = _NO_ALTERNATIVE
    return present - net[:, is_chosen_agent].max(axis=1)
