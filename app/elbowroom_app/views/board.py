"""What moving one job would do, for each agent that it could go to. Jobs and agents count from 1, and 0 is no agent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elbowroom.analysis.outcome import Outcome
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import cells_of, evaluate, job_counts
from elbowroom.model.plan import Assignments, Plan, teams_of
from elbowroom.model.rules import Rule
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom_app.language.figures import count, in_unit, minus, signed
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


class _Effect(NamedTuple):
    text: str
    in_short: str = ""  # Where the text is long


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
    newly_broken_rules = _newly_broken_rules(outcome, rows)
    found = []
    for number, (target, after) in enumerate(zip(targets, plans, strict=True)):
        broken = [promise for promise, flags in zip(shown.promises, kept, strict=True) if not flags[number]]
        newly_broken = [promise.text for promise in broken if promise.is_kept]
        change = in_unit(signed(minus(after.bottom_line, outcome.plan.bottom_line)), instance.value_unit)
        effect = _effect(shown.words, outcome.plan, after, newly_broken_rules[number], newly_broken)
        drop = Drop(
            agent=str(target or NO_AGENT),
            text=f"{change}, {effect.text}",
            label=f"{change}, {effect.in_short}" if effect.in_short else "",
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


def _newly_broken_rules(outcome: Outcome, rows: Assignments) -> list[Rule | None]:
    """For each row, a rule of which it breaks a hard limit that the plan keeps."""
    instance = outcome.instance
    if not instance.hard_limits:
        return [None] * len(rows)
    plans = np.vstack([outcome.batch.assignments, rows])
    kept_before, *kept_after = instance.hard_tallies.are_kept(cells_of(instance, plans), job_counts(instance, plans))
    rule_of_limit = [rule for rule in instance.rules_in_force for _ in rule.limits]
    newly_broken = [np.flatnonzero(kept_before & ~kept) for kept in kept_after]
    return [rule_of_limit[limits[0]] if len(limits) else None for limits in newly_broken]


def _effect(words: Words, before: Plan, after: Plan, rule: Rule | None, promises: list[str]) -> _Effect:
    """`rule` and `promises` are what the move newly breaks."""
    if rule is not None and rule.name:
        return _Effect(f"breaks “{isolated(rule.name)}”")
    if rule is not None or (after.breaks_rules and not before.breaks_rules):
        return _Effect("breaks a rule")
    if promises:
        return _Effect(f"breaks “{promises[0]}”", "breaks a promise")
    worse = [limit for limit in words.limits.broken(after) if after.slack[limit - 1] < before.slack[limit - 1]]
    if worse:
        return _breaches(words, after, worse)
    return _Effect("fits" if after.feasible else "room for it")


def _breaches(words: Words, plan: Plan, limits: list[int]) -> _Effect:
    instance = words.instance
    if all(instance.limits[limit - 1].period is not None and instance.is_capacity(limit - 1) for limit in limits):
        worst = min(limits, key=lambda limit: plan.slack[limit - 1])
        text = words.limits.breach(worst, -plan.slack[worst - 1])
        if len(limits) == 1:
            return _Effect(text, f"over{words.limits.when(worst)}")
        return _Effect(
            f"{text}, and over in {count(len(limits) - 1, 'other period')}",
            f"over in {count(len(limits), 'period')}",
        )
    first = limits[0]
    text = words.limits.breach(first, -plan.slack[first - 1])
    if len(limits) > 1:
        return _Effect(f"{text}, and {count(len(limits) - 1, 'other limit')} broken", f"breaks {len(limits):,} limits")
    group = instance.limits[first - 1].group
    return _Effect(text, f"breaks “{isolated(group)}”" if group else "")
