"""Gives all plans that differ only by swaps of identical agents one form, so that a heap lists them once.

Identical agents are called twins. Going through the jobs in order, the first twin of a group that is met gets the
group's lowest number as its label, the next one the second lowest, and so on. If agents 0, 1 and 2 are twins, the plans
[2, 0, 2] and [1, 2, 1] both become [0, 1, 0].

A job with several places can bring in several twins at once. These are labelled in the order of a hash of all their
jobs. So a twin's label depends on the jobs that it has, and never on its own number, which is all that a swap changes.
"""

from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments
from elbowroom.model.symmetry import Twins
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel

# Columns of `Relabelling.agents`. An agent without twins is a group of its own. The first two are given.
_FIRST_TWIN = 0  # The lowest agent of its group
_NEXT_TWIN = 1  # The next higher one
# The others are scratch, for the plan at hand.
_NEXT_LABEL = 2  # In the row of a group's first twin: the lowest label that the group has not given out
_LABEL = 3  # The agent's number in the relabelled plan
_JOBS_HASH = 4  # Of the set of its jobs
_AGENT_COLUMNS = 5

_UNLABELLED = -1
_NO_AGENT = -1


class Relabelling(NamedTuple):
    agents: Integers  # (agents + 1, _AGENT_COLUMNS), or no rows if plans stay as they are
    starts: Integers  # (jobs + 1,): each job's first place
    mark: Integers  # (jobs, agents + 1): a plan's fingerprint is the wrapping sum of its pairs' marks
    plan: Assignments  # (places,): where `relabel` leaves its result

    @classmethod
    def of(cls, instance: Instance, twins: Twins) -> Self:
        rows = len(instance.agents) + 1 if twins else 0
        agents = np.zeros((rows, _AGENT_COLUMNS), np.int64)
        agents[:, _FIRST_TWIN] = np.arange(rows)
        for group in twins:
            agents[group, _FIRST_TWIN] = group[0]
            agents[group[:-1], _NEXT_TWIN] = group[1:]
        places = instance.places
        return cls(agents, places.starts, instance.arrays.mark, np.empty(len(places.job), np.uint16))


@inner_kernel
def relabel(relabelling: Relabelling, plan: Assignments) -> int:
    """Writes the plan's one form to `relabelling.plan`, and returns that form's fingerprint."""
    agents = relabelling.agents
    starts = relabelling.starts
    relabelled = relabelling.plan
    jobs = len(starts) - 1

    for agent in range(len(agents)):
        agents[agent, _NEXT_LABEL] = agent
        agents[agent, _LABEL] = _UNLABELLED
        agents[agent, _JOBS_HASH] = 0
    for job in range(jobs):
        job_hash = relabelling.mark[job, 0]  # Any one column will do, as long as all agents use the same.
        for place in range(starts[job], starts[job + 1]):
            agents[plan[place], _JOBS_HASH] += job_hash

    fingerprint = 0
    for job in range(jobs):
        first_place = starts[job]
        end_place = starts[job + 1]
        _label_newcomers(agents, plan, first_place, end_place)
        for place in range(first_place, end_place):
            label = agents[plan[place], _LABEL]
            fingerprint += relabelling.mark[job, label]
            # An insertion sort, since a plan lists each job's agents in rising order.
            spot = place
            while spot > first_place and relabelled[spot - 1] > label:
                relabelled[spot] = relabelled[spot - 1]
                spot -= 1
            relabelled[spot] = label
    return fingerprint


@inline_kernel
def _label_newcomers(agents: Integers, plan: Assignments, first_place: int, end_place: int) -> None:
    """Labels those of one job's agents that no earlier job has, the lowest hash first."""
    while True:
        newcomer = _NO_AGENT
        for place in range(first_place, end_place):
            agent = plan[place]
            if agents[agent, _LABEL] != _UNLABELLED:
                continue
            if newcomer == _NO_AGENT or agents[agent, _JOBS_HASH] < agents[newcomer, _JOBS_HASH]:
                newcomer = agent
        if newcomer == _NO_AGENT:
            return
        first_twin = agents[newcomer, _FIRST_TWIN]
        label = agents[first_twin, _NEXT_LABEL]
        agents[newcomer, _LABEL] = label
        agents[first_twin, _NEXT_LABEL] = agents[label, _NEXT_TWIN]
