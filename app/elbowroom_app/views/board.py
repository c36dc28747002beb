"""What moving one job would do, for each agent that it could go to. Jobs and agents count from 1, and 0 is no agent."""

from dataclasses import dataclass

import numpy as np

from elbowroom.analysis.outcome import Outcome
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments, Plan, teams_of
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom_app.language.figures import minus, signed
from elbowroom_app.language.words import Words
from elbowroom_app.views.outcome import OutcomeView

_MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Drop:
    agent: str  # Its number, or "none"
    text: str
    fits: bool
    figure: str = ""  # The plan's, afterwards
    terms: str = ""  # The query of the move. Empty where it is not allowed.
    label: str = ""  # For its button, where the text is too long for that


def drops(shown: OutcomeView, job: int, source: int) -> list[Drop]:
    outcome = shown.outcome
    instance = outcome.instance
    if not 1 <= job <= len(instance.jobs):
        raise InputError(f"job must be from 1 to {len(instance.jobs):,}.")
    team = teams_of(outcome.plan)[job - 1]
    staying = [agent for agent in team if agent != source]
    if len(staying) >= instance.places.most[job - 1]:
        raise InputError("source must be one of the job's agents.")

    others = [agent for agent in range(1, len(instance.agents) + 1) if agent not in team]
    targets = [agent for agent in others if instance.allowed[agent - 1, job - 1] and agent not in outcome.closed]
    targets = targets[: _MAX_CELLS // len(instance.places.job)]
    if source and len(staying) >= instance.places.least[job - 1]:
        targets.append(0)

    rows = _plans_after(outcome, job, staying, targets)
    plans = outcome.premises.assumed.plans(evaluate(instance, rows))
    kept = list(outcome.premises.kept(rows).values())
    found = []
    for number, (target, after) in enumerate(zip(targets, plans, strict=True)):
        broken = [promise for promise, flags in zip(shown.promises, kept, strict=True) if not flags[number]]
        newly_broken = [promise.text for promise in broken if promise.is_kept]
        change = f"{signed(minus(after.bottom_line, outcome.plan.bottom_line))} {instance.value_unit}".strip()
        drop = Drop(
            agent=str(target or NO_AGENT),
            text=f"{change}, {_effect(shown.words, outcome.plan, after, newly_broken)}",
            label=f"{change}, breaks a promise" if newly_broken else "",
            fits=after.feasible and not broken,
            figure=shown.words.value(after.bottom_line),
            terms=_terms_of_move(job, source, target),
        )
        found.append(drop)
    for agent in sorted(set(others) - set(targets)):
        found.append(Drop(str(agent), "Closed" if agent in outcome.closed else "Not allowed", fits=False))
    return found


def _plans_after(outcome: Outcome, job: int, staying: list[int], targets: list[int]) -> Assignments:
    """A row for each target."""
    nobody = len(outcome.instance.agents)
    places = outcome.instance.places.of_job(job - 1)
    rows = np.tile(outcome.batch.assignments[0], (len(targets), 1))
    for row, target in zip(rows, targets, strict=True):
        members = sorted(agent - 1 for agent in (*staying, target) if agent)
        unfilled = len(row[places]) - len(members)
        row[places] = members + [nobody] * unfilled
    return rows


def _terms_of_move(job: int, source: int, target: int) -> str:
    arrival = f"force.{job}={target or NO_AGENT}"
    return f"forbid.{job}={source}&{arrival}" if source else arrival


def _effect(words: Words, before: Plan, after: Plan, newly_broken: list[str]) -> str:
    if after.breaks_rules and not before.breaks_rules:
        return "breaks a rule"
    if newly_broken:
        return f"breaks “{newly_broken[0]}”"
    for limit, (old, new) in enumerate(zip(before.slack, after.slack, strict=True), 1):
        if new < min(old, 0):
            return words.limits.breach(limit, -new)
    return "fits" if after.feasible else "room for it"
