"""What follows from a set of allowed pairs before anything is priced: settled jobs, and the range of each load.

A job with one allowed pair is *settled*, and its agent is sure to carry it. Loads that are sure may already use some of
the budget of overflow, which leaves less for the other agents. That gives each agent a *top load*, which no plan can
exceed. A pair of an open job that would take its agent past the top load is dropped, which may settle more jobs.

For example, take two agents of capacity 10 and a budget of 3. If settled jobs load the first with 12, only 1 unit of
the budget is left. The top loads are then 13 and 11, and the first agent can take no further job larger than 1.

Only pairs that no plan of the goal can use are dropped, so no plan is lost.
"""

import math
from typing import NamedTuple

import numpy as np

from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.knapsack_form import Goal
from elbowroom.solvers.task import Task

# Each round of dropping pairs reads the whole table. Stopping early only leaves some useless pairs in.
_MAX_ROUNDS = 2


class Overload(NamedTuple):
    """A decision of the search on whether an agent is over its capacity."""

    agent: int
    is_over: bool


Overloads = tuple[Overload, ...]


class Presolved(NamedTuple):
    allowed: Flags  # (jobs, agents + 1)
    choices: Integers  # (jobs,): how many pairs each has left
    plan: Integers  # (jobs,): the agent of each settled job. It means nothing for the others
    settled_load: Integers  # (agents + 1,)
    least_load: Integers  # (agents + 1,): what the goal and the overloads demand
    top_load: Integers  # (agents + 1,)


def presolve(task: Task, goal: Goal, allowed: Flags, overloads: Overloads) -> Presolved | None:
    """`None` if it shows that there is no plan."""
    least_load, most_load = _demanded_loads(task, goal, overloads)
    presolved = _settle(task, goal, allowed, least_load, most_load)
    for _ in range(_MAX_ROUNDS):
        if presolved is None:
            break
        room = presolved.top_load - presolved.settled_load
        is_open = presolved.choices > 1
        too_large = presolved.allowed & (task.knapsacks.arrays.size > room) & is_open[:, None]
        if not too_large.any():
            break
        presolved = _settle(task, goal, presolved.allowed & ~too_large, least_load, most_load)
    return presolved


def _demanded_loads(task: Task, goal: Goal, overloads: Overloads) -> tuple[Integers, Integers]:
    """The least and the most load of each agent, as the goal and the overloads have them."""
    capacity = task.knapsacks.arrays.capacity
    least_load = np.zeros_like(capacity)
    least_load[-1] = max(goal.left_out, task.knapsacks.least_left_out(goal.budget))
    most_load = goal.most_load.copy()
    for agent, is_over in overloads:
        if is_over:
            steps_that_fit = capacity[agent] // task.instance.load_step
            least_load[agent] = (steps_that_fit + 1) * task.instance.load_step
        else:
            most_load[agent] = min(most_load[agent], capacity[agent])
    return least_load, most_load


def _settle(task: Task, goal: Goal, allowed: Flags, least_load: Integers, most_load: Integers) -> Presolved | None:
    """Place the jobs that have one pair left, and work out the top loads that follow."""
    choices = np.count_nonzero(allowed, axis=1)
    if not choices.all():
        return None
    plan = allowed.argmax(axis=1)
    settled = np.flatnonzero(choices == 1)
    sizes = task.knapsacks.arrays.size[settled, plan[settled]]
    settled_load = np.bincount(plan[settled], sizes, len(most_load)).astype(np.int64)

    sure_load = np.maximum(settled_load, least_load)
    if (sure_load > most_load).any():
        return None
    overflows = _most_overflows(task, goal.budget, sure_load)
    if overflows is None:
        return None
    top_load = np.minimum(most_load, task.knapsacks.arrays.capacity + overflows)
    return Presolved(allowed, choices, plan, settled_load, least_load, top_load)


def _most_overflows(task: Task, budget: int, sure_load: Integers) -> Integers | None:
    """Each agent's overflow if it alone used what is left of the budget. `None` if the budget is overdrawn already."""
    sure_overflows = np.maximum(sure_load - task.knapsacks.arrays.capacity, 0)
    budget_left = budget - budget_used(task, sure_overflows)
    if budget_left < 0:
        return None
    if task.squared:
        return np.array([math.isqrt(budget_left + each * each) for each in sure_overflows.tolist()], np.int64)
    return sure_overflows + budget_left


def budget_used(task: Task, overflows: Integers) -> int:
    """What these overflows take of the budget, in Python's integers, since their squares may not fit 64 bits."""
    if task.squared:
        return sum(each * each for each in overflows.tolist())
    return sum(overflows.tolist())
