"""For every pair at once, an upper bound on the gain of the matching plans that use it.

The study of jobs asks what it would cost to send each job to each agent. An exact answer takes a search for every pair.
The pairs' bounds of `relaxation.py` take only one tuning of the prices, and where a known plan reaches a pair's bound,
no search is needed. Both the linear and the knapsack bound are valid, so each pair gets the lower of the two.
"""

from contextlib import suppress

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.criteria import Criteria
from elbowroom.solvers.knapsack_form import GAIN
from elbowroom.solvers.lagrangian.knapsacks import Reals
from elbowroom.solvers.lagrangian.relaxation import Bounds, Relaxation
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.lagrangian.tuning import tune_multipliers, tune_room_prices
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, OutOfTime, WorkLimit

_MAX_TUNING_WORK = 1.5 * WORK_PER_SECOND


def pair_bounds(criteria: Criteria, stop: Stop) -> Integers:
    """(jobs, agents + 1), with -UNLIMITED where no matching plan uses the pair. The order must be the objective."""
    task = Task(criteria, 1)
    gains = np.full(criteria.allowed.shape, -UNLIMITED)
    subproblem = Subproblem.of(task, task.knapsacks.first_goal, criteria.allowed)
    if subproblem is None:
        return gains
    # Gains are measured from each job's best pair, so 0 is a bound even if there is no time for a better one.
    bounds = np.where(subproblem.allowed, 0.0, -np.inf)
    with suppress(OutOfTime):
        for tuned in _tuned_bounds(Relaxation(subproblem, WorkLimit(stop))):
            bounds = _lowered(bounds, subproblem, tuned)

    is_possible = bounds >= task.knapsacks.lowest[GAIN]
    step = task.knapsacks.steps[GAIN]
    whole_steps = np.floor(bounds[is_possible]).astype(np.int64) // step
    gains[is_possible] = whole_steps * step + task.knapsacks.origin[0]
    return gains


def _tuned_bounds(relaxation: Relaxation) -> tuple[Bounds, Bounds]:
    """The linear and the knapsack bounds."""
    subproblem = relaxation.subproblem
    below_every_plan = subproblem.task.knapsacks.lowest[GAIN] - 1
    linear = relaxation.linear_bounds(tune_room_prices(relaxation, None, below_every_plan))
    # No search follows that could make up for loose prices, so they are tuned for longer than usual.
    evaluations = min(200 + 10 * len(subproblem.open_jobs), _MAX_TUNING_WORK / relaxation.evaluation_work)
    multipliers = tune_multipliers(relaxation, relaxation.multipliers_from(linear), below_every_plan, evaluations)
    return linear, relaxation.knapsack_bounds(multipliers)


def _lowered(bounds: Reals, subproblem: Subproblem, tuned: Bounds) -> Reals:
    """The bound on the whole holds for every pair, and the pairs of open jobs also have their own."""
    lowered = np.fmin(bounds, tuned.whole)
    jobs = subproblem.open_jobs[subproblem.core.job]
    agents = subproblem.core.agent
    lowered[jobs, agents] = np.fmin(lowered[jobs, agents], tuned.pairs)
    return lowered
