"""A plan that has made room for one job on an agent mostly has room there for a like job instead."""

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Integers


def swaps_that_fit(instance: Instance, plan: Assignments, job: int, others: Integers) -> tuple[Integers, Batch]:
    """Those of the other jobs that can change agents with this one, and the plan for each. All have one place."""
    own_place = instance.places.starts[job]
    other_places = instance.places.starts[others]
    swapped = np.tile(plan, (len(others), 1))
    swapped[:, own_place] = plan[other_places]
    swapped[np.arange(len(others)), other_places] = plan[own_place]
    plans = evaluate(instance, swapped)
    fits = plans.keeps_rules & (plans.violation == 0)
    return others[fits], plans[fits]
