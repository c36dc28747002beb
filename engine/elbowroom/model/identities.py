"""What a limit or a rule is, whatever its number, so that it can be found again in another version of its problem.

Its *identity* is a text that says what it is about, and leaves out its amount or count. What a recipe made goes by its
entry's name and its label, since the jobs and agents that fall under it come and go.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, Self

from elbowroom.model.instance import Instance
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.rules import Limit, Rule, RuleKind

# A part of a limit or a rule has to show in its identity.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS


def limit_identities(instance: Instance) -> list[str]:
    """What each limit is, whatever its amount and its number. No two are the same."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    names = InNames.of(instance)
    identities: list[Hashable] = []
    for number, limit in enumerate(instance.limits):
        if limit.group:
            who: Hashable = (limit.group, limit.label.text.casefold() if limit.label else limit.name)
        else:
            who = limit.name or names.scope(limit)
        identities.append((who, names.sort(limit), instance.is_capacity(number), instance.is_total(number)))
    return _told_apart(identities, lambda number: names.scope(instance.limits[number]))


def rule_identities(instance: Instance) -> list[str]:
    """What each rule is, whatever its count and its number. No two are the same."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    names = InNames.of(instance)

    def content(number: int) -> Hashable:
        return tuple(sorted(map(repr, names.demands(instance.rules[number]))))

    identities: list[Hashable] = []
    for number, rule in enumerate(instance.rules):
        title = rule.name or (rule.label.text if rule.label else "")
        goes_by_its_title = title and rule.kind in (RuleKind.LIMITS, RuleKind.ALL)
        identities.append((str(rule.kind), title if goes_by_its_title else content(number)))
    return _told_apart(identities, content)


def _told_apart(identities: list[Hashable], details: Callable[[int], Hashable]) -> list[str]:
    """Those that are the same get their details too, and if that is not enough, their turn."""
    counts = Counter(identities)
    turns: Counter[Hashable] = Counter()
    texts = []
    for number, identity in enumerate(identities):
        detailed = (identity, details(number) if counts[identity] > 1 else None)
        texts.append(repr((detailed, turns[detailed])))
        turns[detailed] += 1
    return texts


class InNames(NamedTuple):
    """Puts limits and rules into names, as far as they are about some of a problem's jobs and agents."""

    instance: Instance
    jobs: dict[int, str]
    agents: dict[int, str]

    @classmethod
    def of(cls, instance: Instance) -> Self:
        return cls(instance, dict(enumerate(instance.jobs)), dict(enumerate(instance.agents)))

    def sort(self, limit: Limit) -> Hashable:
        period = None if limit.period is None else self.instance.period_names[limit.period]
        return limit.measure, limit.counts_agents, limit.is_minimum, period

    def scope(self, limit: Limit) -> tuple[tuple[str, ...], tuple[str, ...] | None, Hashable]:
        """Its agents, its jobs unless it has all, and its pairs unless it has all of those."""
        agents = _sorted_names(limit.agents, self.agents)
        jobs = None if limit.jobs is None else _sorted_names(limit.jobs, self.jobs)
        if jobs is not None and len(jobs) == len(self.jobs):
            jobs = None
        if limit.pairs is None:
            return agents, jobs, None
        pairs = [(job, agent) for job, agent in limit.pairs if job in self.jobs and agent in self.agents]
        return agents, jobs, tuple(sorted((self.jobs[job], self.agents[agent]) for job, agent in pairs))

    def demands(self, rule: Rule, periods: Sequence[str] | None = None) -> set[Hashable]:
        """What the rule asks of these jobs and agents, in these periods or in all. Its count is left out."""
        demands: set[Hashable] = set()
        for limit in rule.limits:
            agents, jobs, pairs = self.scope(limit)
            is_in_time = periods is None or limit.period is None or self.instance.period_names[limit.period] in periods
            if agents and jobs != () and is_in_time:
                demands.add((agents, jobs, pairs, self.sort(limit), limit.if_used, self.instance.amount(limit.amount)))
        for single in rule.single_rules:
            jobs = _sorted_names(single.jobs, self.jobs)
            if single.kind == RuleKind.FIXED and jobs and single.agent in self.agents:
                demands.add((str(single.kind), jobs, self.agents[single.agent]))
            elif len(jobs) > 1:
                demands.add((str(single.kind), jobs))
        return demands


def _sorted_names(numbers: Iterable[int], names: dict[int, str]) -> tuple[str, ...]:
    return tuple(sorted(names[number] for number in numbers if number in names))
