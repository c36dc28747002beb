"""For every pair at once, a limit to the gain of the matching plans that use it, from the reduced costs."""

from contextlib import suppress

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.tables import Integers
from elbowroom.query.criteria import Criteria
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.ranking_keys import LinearKey
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit


def pair_bounds(criteria: Criteria, stop: Stop) -> Integers:
    """(jobs, agents + 1), and -UNLIMITED where there is no such plan. The order must be the objective."""
    task, bounds = Task(criteria, 1), np.where(criteria.allowed, UNLIMITED, -UNLIMITED)
    if task.instance.place_most or not LinearSolver.supports(task):
        return bounds
    form = TaskForm(task)
    (key,) = form.keys
    assert isinstance(key, LinearKey)
    with own_thread_pool(), suppress(OutOfTime):
        relaxation = Relaxation(form)
        bound, state = relaxation.bound(form.box(), key.costs, WorkLimit(stop)), relaxation.state
        losses = np.where(state.lower == 0, np.maximum(-state.reduced, 0), 0)[form.pairs]
        levels = np.minimum(bound - losses, key.highest)
        possible = (state.upper[form.pairs] > 0) & (levels >= key.lowest)
        whole = np.floor(np.where(possible, levels, 0)).astype(np.int64)
        bounds[form.job, form.agent] = np.where(possible, key.constant + key.step * whole, -UNLIMITED)
    return bounds
