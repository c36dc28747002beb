"""Whether two instances have the same plans at the same values, however their parts are named and ordered."""

import hashlib
from collections.abc import Hashable
from decimal import Decimal
from itertools import combinations

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS, Limit, Rule, RuleKind
from elbowroom.model.tables import Integers

_MOST_JOBS_PAIRED = 30


def are_the_same_problem(one: Instance, other: Instance) -> bool:
    return _Problem(one).parts() == _Problem(other).parts()


class _Problem:
    """With its jobs and its agents in the order of their names."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._job_names = [name.casefold() for name in instance.jobs]
        self._agent_names = [name.casefold() for name in instance.agents]
        self._jobs = np.argsort(self._job_names)
        self._agents = np.argsort(self._agent_names)
        self._measures = {measure.name: measure.scaled_sizes for measure in instance.all_measures}
        self._measures[JOBS] = np.full((1, 1), 10**instance.size_decimals)

    def parts(self) -> dict[str, object]:
        instance = self._instance
        pairs = np.ix_(self._agents, self._jobs)
        opening = instance.scaled_opening_costs
        opening = np.zeros(len(instance.agents), np.int64) if opening is None else opening
        rules = [single for rule in instance.rules for single in rule.single_rules if not single.is_vacuous]
        current = instance.current or [()] * len(instance.jobs)
        return {
            "names": (sorted(self._job_names), sorted(self._agent_names)),
            "goal": (instance.sense, instance.place_most),
            "allowed": instance.allowed[pairs].tobytes(),
            "values": _figures(instance.scaled_values[pairs], instance.value_decimals),
            "opening costs": _figures(opening[self._agents], instance.value_decimals),
            "optional": instance.optional[self._jobs].tolist(),
            "needs": (instance.places.least[self._jobs].tolist(), instance.places.most[self._jobs].tolist()),
            "limits": {self._limit(limit) for limit in instance.limits} - {None},
            "rules": {part for rule in rules for part in self._parts_of(rule)} - {None},
            "in use": [{self._agent_names[agent] for agent in current[job]} for job in self._jobs],
        }

    def _limit(self, limit: Limit) -> Hashable:
        """`None` for one that nothing could break."""
        instance = self._instance
        sizes = self._measures[limit.measure]
        if limit.period is not None and instance.periods is not None:
            sizes = instance.periods.scaled_sizes[limit.period]
        agents = sorted(limit.agents, key=self._agent_names.__getitem__)
        counts = instance.allowed[agents]
        if limit.jobs is not None:
            counts = counts & np.isin(np.arange(len(instance.jobs)), limit.jobs)
        if limit.pairs is not None:
            listed = np.zeros_like(instance.allowed)
            for job, agent in limit.pairs:
                listed[agent, job] = True
            counts = counts & listed[agents]
        loads = np.broadcast_to(sizes, instance.allowed.shape)[agents] * counts
        if limit.amount <= 0 if limit.is_minimum else limit.amount >= loads.sum():
            return None
        figures = _figures(np.append(loads[:, self._jobs], limit.amount), instance.size_decimals)
        names = tuple(self._agent_names[agent] for agent in agents)
        return names, figures, limit.is_minimum, limit.if_used, limit.counts_agents

    def _parts_of(self, rule: Rule) -> list[Hashable]:
        jobs = sorted(self._job_names[job] for job in rule.jobs)
        if rule.kind == RuleKind.LIMITS:
            return [self._limit(limit) for limit in rule.limits]
        if rule.kind == RuleKind.FIXED:
            return [(rule.kind, *jobs, self._agent_names[rule.agent])]
        if rule.kind == RuleKind.APART and len(jobs) <= _MOST_JOBS_PAIRED:
            return [(rule.kind, *pair) for pair in combinations(jobs, 2)]
        return [(rule.kind, *jobs, rule.count)]


def _figures(scaled: Integers, decimals: int) -> tuple[Decimal, bytes]:
    """The same for equal numbers in any scale."""
    step = int(np.gcd.reduce(scaled, axis=None))
    if not step:
        return Decimal(0), b""
    return Decimal(step).scaleb(-decimals), hashlib.sha256((scaled // step).tobytes()).digest()
