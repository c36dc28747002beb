"""Limits and rules by the names of their jobs, agents and periods, as a change holds them.

A field that is added here needs a default, since changes are stored.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from elbowroom.model.changes.hand_change import Draft
from elbowroom.model.column_fields import label_entry
from elbowroom.model.columns import Label
from elbowroom.model.entries import Entry, kind_of
from elbowroom.model.renames import Renames
from elbowroom.model.rules import RuleKind

_FLAGS = ("if_used", "outlasts_agents", "lapses_with_jobs")


def _label_in(entry: Entry) -> Label | None:
    label = entry.get("label")
    return None if label is None else Label(label["text"], tuple(label["columns"]))


def _naming(name: str, label: Label | None) -> Entry:
    entry: Entry = {"name": name} if name else {}
    if label is not None:
        entry["label"] = label_entry(label)
    return entry


@dataclass(frozen=True)
class NamedLimit:
    """It is without its amount."""

    measure: str
    agents: tuple[str, ...]
    is_minimum: bool
    if_used: bool
    name: str
    jobs: tuple[str, ...] | None = None
    pairs: tuple[tuple[str, str], ...] | None = None
    period: str | None = None
    outlasts_agents: bool = False
    lapses_with_jobs: bool = False
    group: str = ""
    label: Label | None = None

    @classmethod
    def of(cls, entry: Entry) -> Self:
        return cls(
            measure=entry["measure"],
            agents=tuple(entry["agents"]),
            is_minimum="at_least" in entry,
            name=entry.get("name", ""),
            jobs=tuple(entry["jobs"]) if "jobs" in entry else None,
            pairs=tuple((job, agent) for job, agent in entry["pairs"]) if "pairs" in entry else None,
            period=entry.get("period"),
            group=entry.get("group", ""),
            label=_label_in(entry),
            **{flag: entry.get(flag, False) for flag in _FLAGS},
        )

    @property
    def side(self) -> str:
        """The field of an entry that holds its amount."""
        return "at_least" if self.is_minimum else "at_most"

    @property
    def identity(self) -> Hashable:
        if self.group:
            who: Hashable = (self.group, self.label.text.casefold() if self.label else self.name)
        else:
            who = self.name or (frozenset(self.agents), None if self.jobs is None else frozenset(self.jobs))
        return who, self.measure, self.is_minimum, self.period

    def entry(self, amount: Decimal) -> Entry:
        entry = _naming(self.name, self.label)
        entry |= {"measure": self.measure, "agents": list(self.agents), self.side: amount}
        entry |= {flag: True for flag in _FLAGS if getattr(self, flag)}
        if self.group:
            entry["group"] = self.group
        if self.jobs is not None:
            entry["jobs"] = list(self.jobs)
        if self.pairs is not None:
            entry["pairs"] = [list(pair) for pair in self.pairs]
        if self.period is not None:
            entry["period"] = self.period
        return entry

    def positions(self, draft: Draft) -> list[int]:
        """Where the draft has limits with the same identity as this one."""
        identity = self.identity
        limits = enumerate(draft.entries("limits"))
        return [position for position, entry in limits if NamedLimit.of(entry).identity == identity]

    def renamed(self, renames: Renames) -> Self:
        label = renames.label(self.label, self.jobs or (), self.agents)
        limit = replace(self, agents=tuple(map(renames.agent, self.agents)), label=label)
        if self.jobs is not None:
            limit = replace(limit, jobs=tuple(map(renames.job, self.jobs)))
        if self.pairs is not None:
            limit = replace(limit, pairs=tuple((renames.job(job), renames.agent(agent)) for job, agent in self.pairs))
        return limit

    def among(self, jobs: Collection[str], agents: Collection[str]) -> Self:
        limit = replace(self, agents=tuple(agent for agent in self.agents if agent in agents))
        if self.jobs is not None:
            limit = replace(limit, jobs=tuple(job for job in self.jobs if job in jobs))
        if self.pairs is not None:
            limit = replace(limit, pairs=tuple(pair for pair in self.pairs if pair[0] in jobs and pair[1] in agents))
        return limit


LimitsWithAmounts = tuple[tuple[NamedLimit, Decimal], ...]


def with_amounts(entries: list[Entry]) -> LimitsWithAmounts:
    limits = map(NamedLimit.of, entries)
    return tuple((limit, entry[limit.side]) for limit, entry in zip(limits, entries, strict=True))


@dataclass(frozen=True)
class NamedRule:
    kind: RuleKind
    jobs: tuple[str, ...] = ()
    agent: str | None = None
    count: int = 0
    limits: LimitsWithAmounts = ()
    members: tuple["NamedRule", ...] = ()
    name: str = ""
    label: Label | None = None

    @classmethod
    def of(cls, entry: Entry) -> Self:
        kind = kind_of(entry)
        content = entry[kind]
        rule = cls(kind, name=entry.get("name", ""), label=_label_in(entry))
        match kind:
            case RuleKind.FIXED:
                job, agent = content
                return replace(rule, jobs=(job,), agent=agent)
            case RuleKind.MAX_AGENTS:
                return replace(rule, count=content)
            case RuleKind.LIMITS:
                return replace(rule, limits=with_amounts(content))
            case RuleKind.ALL:
                return replace(rule, members=tuple(map(cls.of, content)))
        return replace(rule, jobs=tuple(content))

    @property
    def title(self) -> str:
        """What a rule with limits or members goes by, if it has anything."""
        if self.kind not in (RuleKind.LIMITS, RuleKind.ALL):
            return ""
        return self.name or (self.label.text if self.label else "")

    @property
    def identity(self) -> Hashable:
        if self.title:
            return self.kind, self.title
        within = [*(limit.identity for limit, _ in self.limits), *(member.identity for member in self.members)]
        return self.kind, frozenset(self.jobs), self.agent, frozenset(within)

    def to_be_found_by(self) -> Self:
        """No more of it than its identity takes, since it may hold thousands of limits."""
        return replace(self, limits=(), members=()) if self.title else self

    @property
    def all_jobs(self) -> list[str]:
        """Those that it names anywhere."""
        of_limits = [job for limit, _ in self.limits for job in limit.jobs or ()]
        of_members = [job for member in self.members for job in member.jobs]
        return list(dict.fromkeys([*self.jobs, *of_limits, *of_members]))

    @property
    def entry(self) -> Entry:
        return _naming(self.name, self.label) | {str(self.kind): self._content}

    @property
    def _content(self) -> object:
        match self.kind:
            case RuleKind.FIXED:
                return [*self.jobs, self.agent]
            case RuleKind.MAX_AGENTS:
                return self.count
            case RuleKind.LIMITS:
                return [limit.entry(amount) for limit, amount in self.limits]
            case RuleKind.ALL:
                return [member.entry for member in self.members]
        return list(self.jobs)

    def positions(self, draft: Draft) -> list[int]:
        """Where the draft has rules with the same identity as this one."""
        identity = self.identity
        same_kind = [(position, entry) for position, entry in enumerate(draft.entries("rules")) if self.kind in entry]
        return [position for position, entry in same_kind if NamedRule.of(entry).identity == identity]

    def renamed(self, renames: Renames) -> Self:
        return replace(
            self,
            jobs=tuple(map(renames.job, self.jobs)),
            agent=None if self.agent is None else renames.agent(self.agent),
            limits=tuple((limit.renamed(renames), amount) for limit, amount in self.limits),
            members=tuple(member.renamed(renames) for member in self.members),
        )
