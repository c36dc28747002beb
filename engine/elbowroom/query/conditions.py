"""A query's conditions on pairs and on agents, as arrays."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED, scale_down, scale_up
from elbowroom.model.evaluation import job_counts
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.language import AGENT_BOUNDS, NO_AGENT, Query


class OneOf(NamedTuple):
    """A job that takes several agents must have one of these, or none at all if that is among them."""

    job: int
    agents: Flags  # (agents + 1,)

    def holds(self, instance: Instance, batch: Batch) -> Flags:
        team, nobody = batch.assignments[:, instance.places.of_job(self.job)], len(instance.agents)
        return (self.agents[team] & (team != nobody)).any(axis=1) | (self.agents[nobody] & (team[:, 0] == nobody))


@dataclass(frozen=True)
class AgentBounds:
    """Hard bounds for each agent."""

    least_jobs: Integers
    most_jobs: Integers
    least_load: Integers

    @classmethod
    def of(cls, query: Query, instance: Instance) -> Self | None:
        if not query.named(*AGENT_BOUNDS):
            return None
        count = len(instance.agents)
        bounds = cls(np.zeros(count, np.int64), np.full(count, UNLIMITED), np.zeros(count, np.int64))
        for term in query.named(*AGENT_BOUNDS):
            agents = [term.numbers[0] - 1] if term.numbers else np.setdiff1d(range(count), np.subtract(query.closed, 1))
            if term.name == "max_jobs":
                np.minimum.at(bounds.most_jobs, agents, int(term.text))
            elif term.name == "min_jobs":
                np.maximum.at(bounds.least_jobs, agents, int(term.text))
            else:
                np.maximum.at(bounds.least_load, agents, scale_up(term.decimal, instance.size_decimals))
        return bounds

    def hold(self, instance: Instance, batch: Batch) -> Flags:
        jobs = job_counts(instance, batch.assignments)
        loads = instance.scaled_capacities - batch.slack[:, : len(instance.agents)]
        within = (self.least_jobs <= jobs) & (jobs <= self.most_jobs) & (self.least_load <= loads)
        return np.asarray(within.all(axis=1))


def allowed_pairs(query: Query, instance: Instance) -> tuple[Flags, tuple[OneOf, ...]]:
    """(jobs, agents + 1), and what that cannot say about jobs with several agents."""
    arrays, several = instance.arrays, instance.places.most > 1
    forced, forbidden = np.zeros((2, *arrays.allowed.shape), bool)
    for term in query.named("force", "forbid"):
        table = forced if term.name == "force" else forbidden
        table[term.numbers[0] - 1, -1 if term.text == NO_AGENT else int(term.text) - 1] = True
    forbidden[:, [agent - 1 for agent in query.closed]] = True
    for term in query.named("each_no_worse_than"):
        forbidden[:, :-1] |= arrays.gain[:, :-1] < -scale_down(-instance.sign * term.decimal, instance.value_decimals)
    somebody = np.arange(forced.shape[1]) < len(instance.agents)
    one_of = [OneOf(job, forced[job].copy()) for job in np.flatnonzero(several & forced.any(axis=1)).tolist()]
    one_of += [OneOf(job, somebody) for job in np.flatnonzero(several & forbidden[:, -1]).tolist()]
    forced[several], forbidden[several, -1] = False, False
    return arrays.allowed & (forced | ~forced.any(axis=1, keepdims=True)) & ~forbidden, tuple(one_of)
