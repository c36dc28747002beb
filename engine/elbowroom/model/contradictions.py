"""Limits and rules that contradict each other on their face. Subtler conflicts are left to the search."""

from collections.abc import Iterator, Sequence

import numpy as np

from elbowroom.model.direction import isolated
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Limit, Rule


def contradictions(instance: Instance) -> Iterator[str]:
    yield from _crossed_limits(instance)
    yield from _unmet_needs(instance)
    yield from _clashing_rules(instance)


def rule_text(instance: Instance, rule: Rule) -> str:
    """A rule as a clause, in the problem's own names."""
    jobs = [isolated(instance.jobs[job]) for job in rule.jobs]
    if len(jobs) > 6:
        jobs = [*jobs[:5], f"{len(jobs) - 5:,} more"]
    names = f"{', '.join(jobs[:-1])} and {jobs[-1]}" if len(jobs) > 1 else "".join(jobs)
    return {
        "apart": f"{names} stay apart",
        "together": f"{names} stay together",
        "fixed": f"{names} is fixed on {isolated(instance.agents[rule.agent])}",
        "max_agents": "at most 1 agent has jobs" if rule.count == 1 else f"at most {rule.count:,} agents have jobs",
    }[rule.kind]


def together_groups(jobs: int, rules: Sequence[Rule]) -> list[int]:
    """For each job, the first of those that it has to stay together with."""
    leader = list(range(jobs))

    def find(job: int) -> int:
        while leader[job] != job:
            leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    for rule in rules:
        if rule.kind == "together":
            leaders = {find(job) for job in rule.jobs}
            for each in leaders:
                leader[each] = min(leaders)
    return [find(job) for job in range(jobs)]


def _crossed_limits(instance: Instance) -> Iterator[str]:
    maxima: dict[tuple[str, frozenset[int]], tuple[Limit, str]] = {}
    named = list(zip(instance.limits, instance.limit_names, strict=True))
    for limit, name in sorted(named, key=lambda pair: -pair[0].amount):
        if not limit.is_minimum:
            maxima[limit.measure, frozenset(limit.agents)] = limit, name
    for limit, name in named:
        maximum, its_name = maxima.get((limit.measure, frozenset(limit.agents)), (limit, ""))
        if limit.is_minimum and limit.amount > maximum.amount:
            least, most = instance.amount(limit.amount), instance.amount(maximum.amount)
            yield f"The minimum {quoted(name)} is {least}, which is above the maximum of {most} on {quoted(its_name)}."


def _unmet_needs(instance: Instance) -> Iterator[str]:
    places, allowed = instance.places, instance.allowed.sum(axis=0)
    for job in np.flatnonzero(places.least > allowed):
        yield f"{quoted(instance.jobs[job])} needs {places.least[job]} agents, and only {allowed[job]} may take it."
    for name, team, most in zip(instance.jobs, instance.current or (), places.most, strict=False):
        if len(team) > most:
            yield f"The plan in use gives {quoted(name)} to {len(team)} agents, and it takes at most {most}."


def _clashing_rules(instance: Instance) -> Iterator[str]:
    least, most, rules = instance.places.least, instance.places.most, instance.rules
    leader = together_groups(len(instance.jobs), rules)
    members: dict[int, list[int]] = {}
    ties: dict[int, list[Rule]] = {}  # By group, the rules that make it
    pins: dict[int, dict[int, Rule]] = {}  # By group and agent

    def clash(*involved: Rule, reason: str = "") -> str:
        texts = [quoted(rule_text(instance, rule), 200) for rule in dict.fromkeys(involved)][:6]
        if reason:
            return f"The rule{'s' if len(texts) > 1 else ''} {' and '.join(texts)} cannot hold: {reason}."
        return f"The rules {' and '.join(texts)} contradict each other."

    for job, group in enumerate(leader):
        members.setdefault(group, []).append(job)
    for rule in rules:
        if rule.kind == "together":
            ties.setdefault(leader[rule.jobs[0]], []).append(rule)
        elif rule.kind == "fixed":
            pins.setdefault(leader[rule.jobs[0]], {})[rule.agent] = rule
    for group in ties.keys() | pins.keys():
        jobs, tied, pinned = members[group], ties.get(group, []), pins.get(group, {})
        shared = np.asarray(instance.allowed[:, jobs].all(axis=1))
        if len(pinned) > most[jobs].min():
            yield clash(*pinned.values(), *tied)
        elif barred := [rule for agent, rule in pinned.items() if not shared[agent]]:
            yield clash(barred[0], *tied, reason=f"{quoted(instance.agents[barred[0].agent])} may not take that")
        elif least[jobs].max() > min(shared.sum(), most[jobs].min()) and tied:
            yield clash(*tied, reason="these jobs cannot have the same agents")
    for rule in rules:
        if rule.kind == "apart":
            groups = [leader[job] for job in rule.jobs]
            for group in {group for group in groups if group in ties and groups.count(group) > 1}:
                if least[members[group]].any() or group in pins:
                    yield clash(rule, *ties[group])
            taken: dict[int, Rule] = {}
            for group in dict.fromkeys(groups):
                for agent, pin in pins.get(group, {}).items():
                    if agent in taken:
                        yield clash(rule, taken[agent], pin)
                    taken[agent] = pin
            available = int(instance.allowed[:, rule.jobs].any(axis=1).sum())
            if (needed := int(least[list(rule.jobs)].sum())) > available:
                yield clash(rule, reason=f"that takes {needed} different agents, and {available} may take these jobs")
        elif rule.kind == "max_agents":
            pinned = {agent: pin for by_agent in pins.values() for agent, pin in by_agent.items()}
            if len(pinned) > rule.count:
                yield clash(rule, *pinned.values())
            elif least.max() > rule.count:
                yield clash(rule, reason=f"{quoted(instance.jobs[least.argmax()])} needs {least.max()}")
