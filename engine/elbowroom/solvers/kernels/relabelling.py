"""Gives all plans that differ only by swaps of identical agents one form, so that a heap lists them once."""

from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments
from elbowroom.model.symmetry import Twins
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inner_kernel

_FIRST_TWIN, _NEXT_TWIN, _UNUSED_TWIN, _LABEL, _JOBS_MARK = range(5)
_UNLABELLED = -1


class Relabelling(NamedTuple):
    agents: Integers  # (agents + 1, 5); no rows if plans stay as they are
    starts: Integers  # Of each job's places
    mark: Integers
    plan: Assignments  # The outcome

    @classmethod
    def of(cls, instance: Instance, twins: Twins) -> Self:
        agents = np.zeros((len(instance.agents) + 1 if twins else 0, 5), np.int64)
        agents[:, _FIRST_TWIN] = np.arange(len(agents))
        for group in twins:
            agents[group, _FIRST_TWIN], agents[group[:-1], _NEXT_TWIN] = group[0], group[1:]
        places = instance.places
        return cls(agents, places.starts, instance.arrays.mark, np.empty(len(places.job), np.uint16))


@inner_kernel
def relabel(relabelling: Relabelling, plan: Assignments) -> int:
    """Twins take their jobs in the order of their first. Those that share it go by all their jobs' marks.

    Returns the fingerprint.
    """
    agents, starts, relabelled, fingerprint = relabelling.agents, relabelling.starts, relabelling.plan, 0
    for agent in range(len(agents)):
        agents[agent, _UNUSED_TWIN], agents[agent, _LABEL], agents[agent, _JOBS_MARK] = agent, _UNLABELLED, 0
    for job in range(len(starts) - 1):
        for place in range(starts[job], starts[job + 1]):
            agents[plan[place], _JOBS_MARK] += relabelling.mark[job, 0]
    for job in range(len(starts) - 1):
        while True:
            newcomer = -1
            for place in range(starts[job], starts[job + 1]):
                agent = plan[place]
                if agents[agent, _LABEL] == _UNLABELLED and (
                    newcomer < 0 or agents[agent, _JOBS_MARK] < agents[newcomer, _JOBS_MARK]
                ):
                    newcomer = agent
            if newcomer < 0:
                break
            first = agents[newcomer, _FIRST_TWIN]
            label = agents[newcomer, _LABEL] = agents[first, _UNUSED_TWIN]
            agents[first, _UNUSED_TWIN] = agents[label, _NEXT_TWIN]
        for place in range(starts[job], starts[job + 1]):  # Each job's agents rise.
            label, spot = agents[plan[place], _LABEL], place
            while spot > starts[job] and relabelled[spot - 1] > label:
                relabelled[spot] = relabelled[spot - 1]
                spot -= 1
            relabelled[spot] = label
            fingerprint += relabelling.mark[job, label]
    return fingerprint
