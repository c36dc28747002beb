"""For every pair at once, a limit to the gain of the matching plans that use it."""

from contextlib import suppress

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.criteria import Criteria
from elbowroom.solvers.lagrangian.relaxation import Relaxation
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import GAIN, Task
from elbowroom.solvers.work import WORK_PER_SECOND, OutOfTime, WorkLimit


def pair_bounds(criteria: Criteria, stop: Stop) -> Integers:
    """(jobs, agents + 1), and -UNLIMITED where there is no such plan. The order must be the objective."""
    task = Task(criteria, 1)
    limits = np.full(criteria.allowed.shape, -UNLIMITED)
    if (subproblem := Subproblem.of(task, task.first_goal, criteria.allowed)) is None:
        return limits
    bounds = np.where(subproblem.allowed, 0.0, -np.inf)
    with suppress(OutOfTime):
        relaxation, lowest = Relaxation(subproblem, WorkLimit(stop)), task.lowest[GAIN] - 1
        linear, start = relaxation.linear_bounds(relaxation.price_room(None, lowest))
        evaluations = min(200 + 10 * len(subproblem.jobs), 1.5 * WORK_PER_SECOND / relaxation.evaluation_work)
        knapsacks = relaxation.bounds(relaxation.tune(start, lowest, evaluations))
        bounds = np.fmin(bounds, min(linear.whole, knapsacks.whole))
        pairs = subproblem.jobs[subproblem.core.job], subproblem.core.agent
        bounds[pairs] = np.fmin(bounds[pairs], np.fmin(linear.pairs, knapsacks.pairs))
    possible, step = bounds >= task.lowest[GAIN], task.steps[GAIN]
    limits[possible] = np.floor(bounds[possible]).astype(np.int64) // step * step + task.origin[0]
    return limits
