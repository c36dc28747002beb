"""For every pair at once, a bound on the gain of the matching plans that use it.

One linear program gives a bound on all plans, and a reduced cost for each pair. A plan that uses a pair with a negative
reduced cost falls short of the bound by at least that much: `propagation.py` has the identity behind this.
"""

from contextlib import suppress

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.tables import Integers
from elbowroom.query.criteria import Criteria
from elbowroom.query.orders.goals import Objective
from elbowroom.query.program_keys import LinearKey
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit


def pair_bounds(criteria: Criteria, stop: Stop) -> Integers:
    """(jobs, agents + 1): -UNLIMITED where there is no such plan, and UNLIMITED where nothing is known."""
    task = Task(criteria, 1)
    bounds = np.where(criteria.allowed, UNLIMITED, -UNLIMITED)
    if not criteria.order.consists_of(Objective) or not LinearSolver.supports(task):
        return bounds
    form = TaskForm(task)
    (key,) = form.keys
    assert isinstance(key, LinearKey)
    with own_thread_pool(), suppress(OutOfTime):
        relaxation = Relaxation(form)
        bound = relaxation.bound(form.box(), key.costs, WorkLimit(stop))
        state = relaxation.state
        # A pair that every plan has is paid for in the bound already.
        is_optional = state.lower[form.pairs] == 0
        losses = np.where(is_optional, np.maximum(-state.reduced[form.pairs], 0), 0)
        levels = np.minimum(bound - losses, key.highest)
        is_possible = (state.upper[form.pairs] > 0) & (levels >= key.lowest)
        whole_levels = np.floor(np.where(is_possible, levels, 0)).astype(np.int64)
        gains = key.constant + key.step * whole_levels
        bounds[form.job, form.agent] = np.where(is_possible, gains, -UNLIMITED)
    return bounds
