"""Limits and rules that contradict each other on their face. Subtler conflicts are left to the search.

These checks run when a problem is read, so that a slip in a file gets a message that names it. Each finds a reason why
no plan can exist, by counting or by comparing two entries. None has to find every conflict, but none may report a
false one. So a problem with a part that this module does not know is left to the search altogether.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from elbowroom.model.direction import isolated
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Instance
from elbowroom.model.limit_names import limit_name
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, UnknownPartError, kind_part
from elbowroom.model.phrases import joined
from elbowroom.model.rules import Limit, Rule, RuleKind

KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

_MAX_JOBS_NAMED = 6
_MAX_RULES_NAMED = 6
_MAX_RULE_TEXT = 200


def contradictions(instance: Instance) -> Iterator[str]:
    """A message for each."""
    if not instance.parts <= KNOWN_PARTS:
        return
    yield from _crossed_limits(instance)
    yield from _unmet_needs(instance)
    yield from _RuleCheck(instance).clashes()


def rule_text(instance: Instance, rule: Rule) -> str:
    """A rule as a clause, in the problem's own names. One with members or limits goes by its name if it has one."""
    jobs = _jobs_text(instance, rule.jobs)
    match rule.kind:
        case RuleKind.LIMITS | RuleKind.ALL if rule.name:
            return isolated(rule.name)
        case RuleKind.LIMITS | RuleKind.ALL if rule.label is not None:
            return isolated(rule.label.text)
        case RuleKind.LIMITS if rule.limits:
            return _first_and_count(isolated(limit_name(instance, rule.limits[0])), len(rule.limits))
        case RuleKind.ALL if rule.members:
            return _first_and_count(rule_text(instance, rule.members[0]), len(rule.members))
        case RuleKind.LIMITS | RuleKind.ALL:
            return "a rule that no job falls under"
        case RuleKind.APART:
            return f"{jobs} stay apart"
        case RuleKind.TOGETHER:
            return f"{jobs} stay together"
        case RuleKind.FIXED:
            return f"{jobs} is fixed on {isolated(instance.agents[rule.agent])}"
        case RuleKind.MAX_AGENTS if rule.count == 1:
            return "at most 1 agent has jobs"
        case RuleKind.MAX_AGENTS:
            return f"at most {rule.count:,} agents have jobs"
    raise UnknownPartError(__name__, kind_part(rule.kind))


def _first_and_count(first: str, count: int) -> str:
    return first if count == 1 else f"{first}, and {count - 1:,} more like it"


def _jobs_text(instance: Instance, jobs: Sequence[int]) -> str:
    names = [isolated(instance.jobs[job]) for job in jobs]
    if len(names) > _MAX_JOBS_NAMED:
        shown = names[: _MAX_JOBS_NAMED - 1]
        names = [*shown, f"{len(names) - len(shown):,} more"]
    return joined(names)


def together_groups(jobs: int, rules: Sequence[Rule]) -> list[int]:
    """For each job, the first of those that it has to stay together with, directly or through other jobs.

    This is union-find. Each job points to an earlier job of its group, or to itself if it is the group's *leader*.
    """
    earlier = list(range(jobs))

    def leader_of(job: int) -> int:
        while earlier[job] != job:
            earlier[job] = earlier[earlier[job]]  # Halves the path for the next time.
            job = earlier[job]
        return job

    for rule in rules:
        if rule.kind == RuleKind.TOGETHER:
            leaders = {leader_of(job) for job in rule.jobs}
            first = min(leaders)
            for leader in leaders:
                earlier[leader] = first
    return [leader_of(job) for job in range(jobs)]


def _crossed_limits(instance: Instance) -> Iterator[str]:
    """A minimum above the lowest maximum on the same load."""
    limits = instance.limits
    scopes = [_scope(limit) for limit in limits]
    lowest_maximum: dict[Hashable, int] = {}  # By scope, the limit's number
    for number, (limit, scope) in enumerate(zip(limits, scopes, strict=True)):
        if limit.is_minimum:
            continue
        if scope not in lowest_maximum or limit.amount <= limits[lowest_maximum[scope]].amount:
            lowest_maximum[scope] = number

    for limit, scope, name in zip(limits, scopes, instance.limit_names, strict=True):
        if not limit.is_minimum or scope not in lowest_maximum:
            continue
        maximum = limits[lowest_maximum[scope]]
        if limit.amount > maximum.amount:
            least = instance.amount(limit.amount)
            most = instance.amount(maximum.amount)
            its_name = instance.limit_names[lowest_maximum[scope]]
            yield f"The minimum {quoted(name)} is {least}, which is above the maximum of {most} on {quoted(its_name)}."


def _scope(limit: Limit) -> Hashable:
    """It is equal only for limits that bound the same load."""
    return limit.measure, frozenset(limit.agents), limit.jobs, limit.pairs, limit.period, limit.counts_agents


def _unmet_needs(instance: Instance) -> Iterator[str]:
    """A job that needs more agents than may take it, or has more in the plan in use than it takes."""
    places = instance.places
    available = instance.allowed.sum(axis=0)
    for job in np.flatnonzero(places.least > available):
        yield f"{quoted(instance.jobs[job])} needs {places.least[job]} agents, and only {available[job]} may take it."
    if instance.current is None:
        return
    for name, team, most in zip(instance.jobs, instance.current, places.most, strict=True):
        if len(team) > most:
            yield f"The plan in use gives {quoted(name)} to {len(team)} agents, and it takes at most {most}."


class _RuleCheck:
    """Looks for rules that clash.

    Jobs that stay together act as one, so the checks work on such *groups*, each known by its leader. A job that is
    tied to no other is a group of its own. A rule that fixes one job fixes its whole group.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._least = instance.places.least
        self._most = instance.places.most
        self._rules = [single for rule in instance.rules for single in rule.single_rules]
        self._group_of = together_groups(len(instance.jobs), self._rules)
        self._members: dict[int, list[int]] = defaultdict(list)
        for job, group in enumerate(self._group_of):
            self._members[group].append(job)
        self._together_rules: dict[int, list[Rule]] = {}  # By group, the rules that make it
        self._fixed_rules: dict[int, dict[int, Rule]] = {}  # By group and agent
        for rule in self._rules:
            if rule.kind == RuleKind.TOGETHER:
                group = self._group_of[rule.jobs[0]]
                self._together_rules.setdefault(group, []).append(rule)
            elif rule.kind == RuleKind.FIXED:
                group = self._group_of[rule.jobs[0]]
                self._fixed_rules.setdefault(group, {})[rule.agent] = rule

    def clashes(self) -> Iterator[str]:
        for group in self._together_rules.keys() | self._fixed_rules.keys():
            yield from self._group_without_agents(group)
        for rule in self._rules:
            if rule.kind == RuleKind.APART:
                yield from self._apart_but_together(rule)
                yield from self._apart_but_fixed_on_one_agent(rule)
                yield from self._apart_with_too_few_agents(rule)
            elif rule.kind == RuleKind.MAX_AGENTS:
                yield from self._more_agents_needed(rule)

    def _group_without_agents(self, group: int) -> Iterator[str]:
        """No set of agents suits all the group's jobs, and includes those that it is fixed on."""
        jobs = self._members[group]
        together = self._together_rules.get(group, [])
        fixed = self._fixed_rules.get(group, {})
        may_take_all = np.asarray(self._instance.allowed[:, jobs].all(axis=1))
        most_agents = self._most[jobs].min()
        barred = [rule for agent, rule in fixed.items() if not may_take_all[agent]]
        if len(fixed) > most_agents:
            yield self._message(*fixed.values(), *together)
        elif barred:
            agent = self._instance.agents[barred[0].agent]
            yield self._message(barred[0], *together, reason=f"{quoted(agent)} may not take that")
        elif together and self._least[jobs].max() > min(may_take_all.sum(), most_agents):
            yield self._message(*together, reason="these jobs cannot have the same agents")

    def _apart_but_together(self, apart: Rule) -> Iterator[str]:
        """Two of its jobs are in one group. That can hold only if the whole group stays out."""
        counts = Counter(self._group_of[job] for job in apart.jobs)
        repeated = {group for group, count in counts.items() if count > 1 and group in self._together_rules}
        for group in repeated:
            must_be_placed = self._least[self._members[group]].any() or group in self._fixed_rules
            if must_be_placed:
                yield self._message(apart, *self._together_rules[group])

    def _apart_but_fixed_on_one_agent(self, apart: Rule) -> Iterator[str]:
        groups = dict.fromkeys(self._group_of[job] for job in apart.jobs)
        taken_by: dict[int, Rule] = {}  # By agent
        for group in groups:
            for agent, fixed in self._fixed_rules.get(group, {}).items():
                if agent in taken_by:
                    yield self._message(apart, taken_by[agent], fixed)
                taken_by[agent] = fixed

    def _apart_with_too_few_agents(self, apart: Rule) -> Iterator[str]:
        jobs = list(apart.jobs)
        available = int(self._instance.allowed[:, jobs].any(axis=1).sum())
        needed = int(self._least[jobs].sum())
        if needed > available:
            reason = f"that takes {needed} different agents, and {available} may take these jobs"
            yield self._message(apart, reason=reason)

    def _more_agents_needed(self, max_agents: Rule) -> Iterator[str]:
        """Jobs are fixed on more agents than it allows, or one job alone needs more."""
        fixed: dict[int, Rule] = {}  # By agent
        for of_group in self._fixed_rules.values():
            fixed |= of_group
        neediest = self._least.argmax()
        if len(fixed) > max_agents.count:
            yield self._message(max_agents, *fixed.values())
        elif self._least[neediest] > max_agents.count:
            reason = f"{quoted(self._instance.jobs[neediest])} needs {self._least[neediest]}"
            yield self._message(max_agents, reason=reason)

    def _message(self, *involved: Rule, reason: str = "") -> str:
        named = list(dict.fromkeys(involved))[:_MAX_RULES_NAMED]
        texts = " and ".join(quoted(rule_text(self._instance, rule), _MAX_RULE_TEXT) for rule in named)
        if not reason:
            return f"The rules {texts} contradict each other."
        noun = "rules" if len(named) > 1 else "rule"
        return f"The {noun} {texts} cannot hold: {reason}."
