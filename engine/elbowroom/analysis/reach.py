"""What counts as a small change to a limit."""

import numpy as np

from elbowroom.model.instance import Instance

_MIN_REACH_STEPS = 5


def reach_of(instance: Instance, limit: int = 0, least_steps: int = _MIN_REACH_STEPS) -> int:
    """How far a study or a first search moves a limit, in scaled units. The limit counts from 0.

    It is a typical job's size in the limit's measure, and at least `least_steps` of the smallest step by which the
    limit's slack can change. It is rounded down to whole steps. For a capacity, or any limit on a period, it is a
    typical size within one period.
    """
    if instance.is_capacity(limit) or instance.limits[limit].period is not None:
        sizes = instance.sizes_by_period[:, instance.allowed]
    else:
        measure = instance.limit_table.measure[limit]
        sizes_on_agents = instance.usage[measure][:, :-1]  # (jobs, agents), without the column for an unfilled place
        sizes = sizes_on_agents[instance.allowed.T]
    sizes = sizes[sizes > 0]
    typical_size = int(np.median(sizes)) if len(sizes) else 0

    step = int(instance.slack_steps[limit])
    return max(typical_size // step, least_steps) * step
