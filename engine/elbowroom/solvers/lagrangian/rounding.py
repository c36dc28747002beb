"""Fixes most of thousands of jobs by the linear bound, so that a beam has only a few hundred left to place.

With so many jobs, each is small beside a capacity. At the right room prices, the jobs' best pairs then come close to
filling every agent exactly, and only jobs that are nearly indifferent between two agents are in doubt.

Our prices are only nearly right, so fixing all the clear jobs at once could overload an agent. Instead, each round
fixes the clearest two thirds, and prices the room again for the rest. That makes up for the errors of the round before.
This is a heuristic: the best plan may be lost.
"""

import numpy as np

from elbowroom.model.tables import Flags
from elbowroom.solvers.knapsack_form import Goal
from elbowroom.solvers.lagrangian.regrets import best_pairs, regrets
from elbowroom.solvers.lagrangian.relaxation import Bounds, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.lagrangian.tuning import tune_room_prices
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

# This many jobs are left open, and this many more for each agent.
_OPEN_JOBS = 200
_OPEN_JOBS_PER_AGENT = 6
_PRICING_WORK_PER_ROUND = 0.2 * WORK_PER_SECOND


def fix_clearest_jobs(task: Task, goal: Goal, prices: RoomPrices, work_limit: WorkLimit) -> Flags:
    """(jobs, agents + 1): the pairs that are left. A round that plainly leaves no plan is undone, and is the last."""
    wanted_open = _OPEN_JOBS + _OPEN_JOBS_PER_AGENT * len(task.instance.agents)
    below_every_plan = task.knapsacks.lowest[goal.objective] - 1
    subproblem = Subproblem.of(task, goal, task.criteria.allowed)
    if subproblem is None:
        return task.criteria.allowed
    while len(subproblem.open_jobs) > wanted_open:
        relaxation = Relaxation(subproblem, work_limit)
        prices = tune_room_prices(relaxation, prices, below_every_plan, _PRICING_WORK_PER_ROUND)
        open_count = max(wanted_open, len(subproblem.open_jobs) // 3)
        smaller = _with_most_doubtful_open(subproblem, relaxation.linear_bounds(prices), open_count)
        if smaller is None:
            break
        subproblem = smaller
    return subproblem.allowed


def _with_most_doubtful_open(subproblem: Subproblem, bounds: Bounds, open_count: int) -> Subproblem | None:
    """The jobs with the least regret keep all their pairs, and the others only their best."""
    core = subproblem.core
    most_doubtful = np.argsort(regrets(core, bounds.pairs), kind="stable")[:open_count]
    stays_open = np.zeros(len(subproblem.open_jobs), bool)
    stays_open[most_doubtful] = True
    is_kept = stays_open[core.job]
    is_kept[best_pairs(core, bounds.pairs)] = True
    return subproblem.keeping(is_kept)
