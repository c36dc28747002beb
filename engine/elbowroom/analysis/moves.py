"""Which jobs differ between two plans, as every sentence and table counts them. Jobs and agents count from 1."""

from dataclasses import dataclass
from decimal import Decimal
from urllib.parse import parse_qs

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, Team, teams_of


@dataclass(frozen=True)
class Move:
    job: int
    source: Team  # Those who lose it
    target: Team  # Those who get it
    value_change: Decimal


def dropped_jobs(plan: Plan) -> set[int]:
    if "drop=" not in plan.what_if:
        return set()
    return {int(job) for job in parse_qs(plan.what_if).get("drop", [])}


def moved_jobs(before: Plan, after: Plan) -> list[int]:
    """A job that either plan assumes to be dropped has not moved."""
    dropped = dropped_jobs(before) | dropped_jobs(after)
    pairs = enumerate(zip(before.assignment, after.assignment, strict=True), 1)
    return [job for job, (one, other) in pairs if one != other and job not in dropped]


def moves(instance: Instance, before: Plan, after: Plan) -> list[Move]:
    old_teams = teams_of(before)
    new_teams = teams_of(after)
    found = []
    for job in moved_jobs(before, after):
        had = old_teams[job - 1]
        has = new_teams[job - 1]
        source = tuple(agent for agent in had if agent not in has)
        target = tuple(agent for agent in has if agent not in had)
        lost = Decimal(str(pair_value(instance, job, source)))
        gained = Decimal(str(pair_value(instance, job, target)))
        found.append(Move(job, source, target, gained - lost))
    return found


def pair_value(instance: Instance, job: int, team: Team) -> Number:
    return instance.objective(sum(instance.arrays.gain[job - 1, agent - 1] for agent in team))


def pair_size(instance: Instance, job: int, team: Team) -> Number:
    return instance.amount(sum(instance.scaled_sizes[agent - 1, job - 1] for agent in team))
