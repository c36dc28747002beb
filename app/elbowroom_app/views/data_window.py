"""The part of an instance's figures that fits on a page."""

from dataclasses import dataclass

import numpy as np

from elbowroom.analysis.moves import pair_size, pair_value
from elbowroom.model.decimals import plain, unscale
from elbowroom.model.instance import Instance

JOBS_SHOWN, AGENTS_SHOWN = 50, 20


@dataclass(frozen=True)
class DataWindow:
    """Jobs and agents count from 1. `fields` holds each figure as an editor shows it, under its what-if name."""

    jobs: range
    agents: range
    has_size_by_job: bool
    fields: dict[str, str]
    neighbours: dict[str, str]  # The query strings of the windows around it

    @classmethod
    def of(cls, instance: Instance, job_offset: int, agent_offset: int) -> "DataWindow":
        job_count, agent_count = len(instance.jobs), len(instance.agents)
        job_offset, agent_offset = min(job_offset, job_count - 1), min(agent_offset, agent_count - 1)
        jobs = range(job_offset + 1, min(job_count, job_offset + JOBS_SHOWN) + 1)
        agents = range(agent_offset + 1, min(agent_count, agent_offset + AGENTS_SHOWN) + 1)
        largest = instance.scaled_sizes.max(axis=0)
        by_job = bool(
            np.all((instance.scaled_sizes == largest) | ~instance.allowed) and instance.allowed.any(axis=0).all()
        )
        fields = {
            f"capacity.{agent}": plain(instance.amount(instance.scaled_capacities[agent - 1])) for agent in agents
        }
        if (opening := instance.scaled_opening_costs) is not None:
            fields |= {f"opening_cost.{n}": plain(unscale(opening[n - 1], instance.value_decimals)) for n in agents}
        for job in jobs:
            if instance.needs is not None:
                fields[f"needs.{job}"] = " to ".join(map(str, dict.fromkeys(instance.needs[job - 1].tolist())))
            if by_job:
                fields[f"size.{job}"] = plain(instance.amount(largest[job - 1]))
            for agent in agents:
                allowed = instance.allowed[agent - 1, job - 1]
                fields[f"value.{job}.{agent}"] = plain(pair_value(instance, job, (agent,))) if allowed else ""
                if not by_job:
                    fields[f"size.{job}.{agent}"] = plain(pair_size(instance, job, (agent,))) if allowed else ""
        around = {
            "Earlier jobs": (job_offset > 0, max(0, job_offset - JOBS_SHOWN), agent_offset),
            "Later jobs": (jobs[-1] < job_count, jobs[-1], agent_offset),
            "Earlier agents": (agent_offset > 0, job_offset, max(0, agent_offset - AGENTS_SHOWN)),
            "Later agents": (agents[-1] < agent_count, job_offset, agents[-1]),
        }
        neighbours = {name: f"jobs={job}&agents={agent}" for name, (exists, job, agent) in around.items() if exists}
        return cls(jobs, agents, by_job, fields, neighbours)
