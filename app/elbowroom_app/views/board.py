"""What moving one job would do, for each agent that it could go to."""

from dataclasses import dataclass

import numpy as np

from elbowroom.analysis.promises import Promises
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Plan, assignment_array, teams_of
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom_app.language.figures import minus, signed
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun

_MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Drop:
    agent: str  # Its number, or "none"
    text: str
    fits: bool
    figure: str = ""  # The plan's, afterwards
    terms: str = ""  # The query of the move. Empty where it is not allowed.


def drops(run: LoadedRun, plan: Plan, job: int, source: int, promises: Promises) -> list[Drop]:
    """`job` and `source` count from 1. A source of 0 is no agent."""
    assumed = Query.parse(plan.what_if, run.instance)
    criteria, words = Criteria.of(assumed, run.instance), Words(run.instance)
    instance, agents = criteria.instance, len(run.instance.agents)
    if not 1 <= job <= len(instance.jobs):
        raise InputError(f"job must be from 1 to {len(instance.jobs):,}.")
    team, row = teams_of(plan)[job - 1], assignment_array(instance, plan.assignment)
    places, rest = instance.places.of_job(job - 1), [agent for agent in team if agent != source]
    if len(rest) >= instance.places.most[job - 1]:
        raise InputError("source must be one of the job's agents.")
    others = [agent for agent in range(1, agents + 1) if agent not in team]
    targets = [agent for agent in others if instance.allowed[agent - 1, job - 1] and agent not in assumed.closed]
    targets = targets[: _MAX_CELLS // len(row)] + [0] * bool(source and len(rest) >= instance.places.least[job - 1])
    rows = np.tile(row, (len(targets), 1))
    for each, target in zip(rows, targets, strict=True):
        members = sorted(agent - 1 for agent in (*rest, target) if agent)
        each[places] = members + [agents] * (len(row[places]) - len(members))
    keeps = promises.all_kept(run.instance, plan.what_if, rows).tolist()
    found = []
    for target, after, is_kept in zip(targets, criteria.plans(evaluate(instance, rows)), keeps, strict=True):
        terms = [f"forbid.{job}={source}"] * bool(source) + [f"force.{job}={target or NO_AGENT}"]
        text = _effect(plan, after, is_kept, words)
        found.append(
            Drop(
                str(target or NO_AGENT),
                text,
                after.feasible and is_kept,
                words.value(after.bottom_line),
                "&".join(terms),
            )
        )
    refused = set(others) - set(targets)
    return found + [
        Drop(str(agent), "Closed" if agent in assumed.closed else "Not allowed", False) for agent in sorted(refused)
    ]


def _effect(before: Plan, after: Plan, is_kept: bool, words: Words) -> str:
    change = f"{signed(minus(after.bottom_line, before.bottom_line))} {words.instance.value_unit}".strip()
    worse = [n for n, (old, new) in enumerate(zip(before.slack, after.slack, strict=True), 1) if new < min(old, 0)]
    if after.breaks_rules and not before.breaks_rules:
        return f"{change}, breaks a rule"
    if not is_kept and not after.breaks_rules:
        return f"{change}, against the scenario"
    if worse:
        return f"{change}, {words.limits.breach(worse[0], -after.slack[worse[0] - 1])}"
    return f"{change}, {'fits' if after.feasible else 'room for it'}"
