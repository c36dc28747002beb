"""Generated classes of students who rank five topics each, of which a few are far more popular than the rest."""

import math

import numpy as np

from elbowroom import Instance, make_instance

_CHOICES = 5
_LAST_RESORT = 10
_STUDENTS_FOR_A_TOPIC = 5
_TOPICS_OF_A_SUPERVISOR = 3


def students(count: int, *, with_supervisors: bool = False, seed: int = 1) -> Instance:
    """A choice costs its rank. A supervisor takes fewer students than their topics hold, and runs only two of them."""
    random = np.random.default_rng(seed)
    topics = [f"Topic {number + 1}" for number in range(count // _STUDENTS_FOR_A_TOPIC)]
    popularity = random.lognormal(sigma=0.8, size=len(topics))
    costs = np.full((len(topics), count), _LAST_RESORT)
    for student in range(count):
        chosen = random.choice(len(topics), _CHOICES, replace=False, p=popularity / popularity.sum())
        costs[chosen, student] = np.arange(1, _CHOICES + 1)

    room = math.ceil(_STUDENTS_FOR_A_TOPIC * (1.8 if with_supervisors else 1.1))
    limits = []
    if with_supervisors:
        for first in range(0, len(topics), _TOPICS_OF_A_SUPERVISOR):
            own = topics[first : first + _TOPICS_OF_A_SUPERVISOR]
            limits.append({"measure": "jobs", "agents": own, "at_most": 2 * room - 1})
            limits.append({"measure": "jobs", "agents": own, "at_least": _STUDENTS_FOR_A_TOPIC})
            limits.append({"measure": "agents", "agents": own, "at_most": 2})
    return make_instance(
        costs.tolist(),
        np.ones_like(costs).tolist(),
        [room] * len(topics),
        sense="min",
        name=f"{count} students" + (" with supervisors" if with_supervisors else ""),
        agents=topics,
        jobs=[f"Student {number + 1}" for number in range(count)],
        limits=limits,
        job_columns={"Mark": random.integers(50, 80, count).tolist()},
    )
