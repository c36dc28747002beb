"""For every pair at once, a limit to the gain of the matching plans that use it."""

from contextlib import suppress

import numpy as np

from ..criteria import Criteria
from ..decimals import UNLIMITED
from ..execution import Stop
from ..instance import Integers
from .effort import SECOND, Effort, Spent
from .region import Region
from .relaxation import Relaxation
from .task import GAIN, Task


def pair_limits(criteria: Criteria, stop: Stop) -> Integers:
    """(jobs, agents + 1), and -UNLIMITED where there is no such plan. The order must be the objective."""
    task = Task(criteria, 1)
    limits = np.full(criteria.allowed.shape, -UNLIMITED)
    if (region := Region.of(task, task.first_goal, criteria.allowed)) is None:
        return limits
    bounds = np.where(region.allowed, 0.0, -np.inf)
    with suppress(Spent):
        relaxation, lowest = Relaxation(region, Effort(stop)), task.lowest[GAIN] - 1
        linear, start = relaxation.linear_bounds(relaxation.price_room(None, lowest))
        evaluations = min(200 + 10 * len(region.jobs), 1.5 * SECOND / relaxation.evaluation_work)
        knapsacks = relaxation.bounds(relaxation.tune(start, lowest, evaluations))
        bounds = np.fmin(bounds, min(linear.whole, knapsacks.whole))
        pairs = region.jobs[region.core.job], region.core.agent
        bounds[pairs] = np.fmin(bounds[pairs], np.fmin(linear.pairs, knapsacks.pairs))
    possible, step = bounds >= task.lowest[GAIN], task.steps[GAIN]
    limits[possible] = np.floor(bounds[possible]).astype(np.int64) // step * step + task.origin[0]
    return limits
