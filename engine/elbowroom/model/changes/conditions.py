"""Measures, limits and rules that were added, altered or removed by hand."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from elbowroom.model.changes.hand_change import (
    Draft,
    Effect,
    HandChange,
    NoLongerApplies,
    effect_of,
    is_step,
    some_names,
)
from elbowroom.model.description import Entry, fitted_limit, fitted_rule, has_a_row_for_each_agent
from elbowroom.model.direction import isolated
from elbowroom.model.figure_change import Change
from elbowroom.model.renames import Renames
from elbowroom.model.rules import JOBS, SIZE, RuleKind

_NOT_IN_THE_FILE = "the file no longer has it"


@dataclass(frozen=True)
class SetMeasure(HandChange):
    """A job that it has no amount for keeps the file's, or else uses none."""

    name: str
    unit: str
    weight: Decimal
    by_job: dict[str, Decimal]
    by_agent_and_job: dict[str, dict[str, Decimal]]  # Instead, where the amounts depend on the agent

    @classmethod
    def as_in(cls, draft: Draft, name: str) -> Self:
        entry = draft.measures[name]
        jobs = draft.problem.jobs
        by_job = {}
        by_agent_and_job = {}
        if has_a_row_for_each_agent(entry):
            for agent, row in zip(draft.problem.agents, entry["sizes"], strict=True):
                by_agent_and_job[agent] = dict(zip(jobs, row, strict=True))
        elif "sizes" in entry:
            by_job = dict(zip(jobs, entry["sizes"], strict=True))
        return cls(name, entry.get("unit", ""), entry["weight"], by_job, by_agent_and_job)

    @property
    def subject(self) -> Hashable:
        return "measure", self.name

    def apply(self, draft: Draft) -> Effect:
        before = draft.measures.get(self.name)
        if self.name == JOBS:
            draft.measures[JOBS] = {"weight": self.weight}
            return Effect(draft.measures[JOBS] != before)
        own = SetMeasure.as_in(draft, self.name) if before else None
        agents = draft.problem.agents if self.by_agent_and_job else draft.problem.agents[:1]
        rows = []
        missing: dict[str, None] = {}
        for agent in agents:
            known = (own._amounts_on(agent) if own else {}) | self._amounts_on(agent)
            rows.append([known.get(job, Decimal(0)) for job in draft.problem.jobs])
            missing |= dict.fromkeys([job for job in draft.problem.jobs if job not in known] if known else [agent])
        sizes = rows if self.by_agent_and_job else rows[0]
        draft.measures[self.name] = {"unit": self.unit, "sizes": sizes, "weight": self.weight}
        remark = f"it has no amount for {some_names(list(missing))}, and counts 0 there" if missing else ""
        return Effect(draft.measures[self.name] != before, remark)

    def _amounts_on(self, agent: str) -> dict[str, Decimal]:
        return self.by_agent_and_job.get(agent, self.by_job)

    def renamed(self, renames: Renames) -> Self:
        rows = {agent: renames.by_job(row) for agent, row in self.by_agent_and_job.items()}
        return replace(self, by_job=renames.by_job(self.by_job), by_agent_and_job=renames.by_agent(rows))


@dataclass(frozen=True)
class RemoveMeasure(HandChange):
    name: str

    @property
    def subject(self) -> Hashable:
        return "measure", self.name

    def apply(self, draft: Draft) -> Effect:
        if self.name not in draft.measures:
            raise NoLongerApplies(_NOT_IN_THE_FILE)
        del draft.measures[self.name]
        return Effect()

    def renamed(self, renames: Renames) -> Self:
        return self


@dataclass(frozen=True)
class NamedLimit:
    """A limit by its agents' names, and without its amount."""

    measure: str
    agents: tuple[str, ...]
    is_minimum: bool
    if_used: bool
    name: str

    @classmethod
    def of(cls, entry: Entry) -> Self:
        if_used = entry.get("if_used", False)
        return cls(entry["measure"], tuple(entry["agents"]), "at_least" in entry, if_used, entry.get("name", ""))

    @property
    def side(self) -> str:
        """The field of an entry that holds its amount."""
        return "at_least" if self.is_minimum else "at_most"

    @property
    def identity(self) -> Hashable:
        return self.name or frozenset(self.agents), self.measure, self.is_minimum

    def entry(self, amount: Decimal) -> Entry:
        entry: Entry = {"measure": self.measure, "agents": list(self.agents), self.side: amount}
        if self.name:
            entry["name"] = self.name
        if self.if_used:
            entry["if_used"] = True
        return entry

    def positions(self, draft: Draft) -> list[int]:
        """Of the draft's limits with its identity."""
        identity = self.identity
        limits = enumerate(draft.entries("limits"))
        return [position for position, entry in limits if NamedLimit.of(entry).identity == identity]


@dataclass(frozen=True)
class OfLimit(HandChange):
    limit: NamedLimit
    occurrence: int  # Among the limits with its identity, from 0

    @property
    def subject(self) -> Hashable:
        return "limit", self.limit.identity, self.occurrence

    def renamed(self, renames: Renames) -> Self:
        agents = tuple(map(renames.agent, self.limit.agents))
        return replace(self, limit=replace(self.limit, agents=agents))

    def _position(self, draft: Draft) -> int:
        positions = self.limit.positions(draft)
        if self.occurrence >= len(positions):
            raise NoLongerApplies("there is no such limit any more")
        return positions[self.occurrence]


@dataclass(frozen=True)
class AddLimit(OfLimit):
    """Where a later file has the limit too, it gives that one its amount."""

    amount: Decimal
    position: int | None = None  # Among the further limits, unless it comes last
    weight: Decimal | None = None  # Of one job, if it is the first limit on the number of jobs
    is_like_the_others: bool = False  # Its agent came with a later file, when every other one had this limit.

    def apply(self, draft: Draft) -> Effect:
        if self.limit.measure not in (SIZE, JOBS, *draft.measures):
            raise NoLongerApplies(f"the measure {isolated(self.limit.measure)} is gone")
        gone = [agent for agent in self.limit.agents if agent not in draft.problem.agents]
        entry = fitted_limit(self.limit.entry(self.amount), draft.problem.agents)
        if entry is None:
            raise NoLongerApplies(_are_gone(gone))
        if self.weight is not None:
            draft.measures.setdefault(JOBS, {"weight": self.weight})
        limits = draft.entries("limits")
        positions = NamedLimit.of(entry).positions(draft)
        if self.occurrence < len(positions) and not gone:
            before = limits[positions[self.occurrence]]
            limits[positions[self.occurrence]] = entry
            remark = effect_of(Change("to", self.amount), before[self.limit.side], self.amount).remark
            return Effect(entry != before, remark)
        limits.insert(len(limits) if self.position is None else self.position, entry)
        return Effect(remark=_without(gone))

    def among(self, jobs: Collection[str], agents: Collection[str]) -> Self:
        remaining = tuple(agent for agent in self.limit.agents if agent in agents)
        return replace(self, limit=replace(self.limit, agents=remaining))


@dataclass(frozen=True)
class SetLimit(OfLimit):
    amount: Change

    @property
    def subject(self) -> Hashable:
        return "amount", self.limit.identity, self.occurrence

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def apply(self, draft: Draft) -> Effect:
        entry = draft.entries("limits")[self._position(draft)]
        before = entry[self.limit.side]
        after = max(self.amount.of(before), Decimal(0))
        entry[self.limit.side] = after
        return effect_of(self.amount, before, after)


@dataclass(frozen=True)
class RemoveLimit(OfLimit):
    def apply(self, draft: Draft) -> Effect:
        del draft.entries("limits")[self._position(draft)]
        return Effect()


@dataclass(frozen=True)
class NamedRule:
    """A rule by the names of its jobs and its agent."""

    kind: RuleKind
    jobs: tuple[str, ...] = ()
    agent: str | None = None
    count: int = 0

    @classmethod
    def of(cls, entry: Entry) -> Self:
        ((name, content),) = entry.items()
        kind = RuleKind(name)
        if kind == RuleKind.FIXED:
            job, agent = content
            return cls(kind, (job,), agent)
        if kind == RuleKind.MAX_AGENTS:
            return cls(kind, count=content)
        return cls(kind, tuple(content))

    @property
    def identity(self) -> Hashable:
        return self.kind, frozenset(self.jobs), self.agent

    @property
    def entry(self) -> Entry:
        if self.kind == RuleKind.FIXED:
            return {str(self.kind): [*self.jobs, self.agent]}
        if self.kind == RuleKind.MAX_AGENTS:
            return {str(self.kind): self.count}
        return {str(self.kind): list(self.jobs)}

    def positions(self, draft: Draft) -> list[int]:
        """Of the draft's rules with its identity."""
        identity = self.identity
        rules = enumerate(draft.entries("rules"))
        return [position for position, entry in rules if NamedRule.of(entry).identity == identity]


@dataclass(frozen=True)
class OfRule(HandChange):
    rule: NamedRule
    occurrence: int  # Among the rules with its identity, from 0

    @property
    def subject(self) -> Hashable:
        return "rule", self.rule.identity, self.occurrence

    def renamed(self, renames: Renames) -> Self:
        jobs = tuple(map(renames.job, self.rule.jobs))
        agent = None if self.rule.agent is None else renames.agent(self.rule.agent)
        return replace(self, rule=replace(self.rule, jobs=jobs, agent=agent))


@dataclass(frozen=True)
class AddRule(OfRule):
    """Where a later file has the rule too, it takes that one's place."""

    position: int | None = None  # Among the rules, unless it comes last

    def apply(self, draft: Draft) -> Effect:
        problem = draft.problem
        gone = [job for job in self.rule.jobs if job not in problem.jobs]
        if self.rule.agent is not None and self.rule.agent not in problem.agents:
            gone.append(self.rule.agent)
        entry = fitted_rule(self.rule.entry, problem.jobs, problem.agents)
        if entry is None:
            raise NoLongerApplies(_are_gone(gone))
        rules = draft.entries("rules")
        positions = NamedRule.of(entry).positions(draft)
        if self.occurrence < len(positions) and not gone:
            before = rules[positions[self.occurrence]]
            rules[positions[self.occurrence]] = entry
            return Effect(entry != before)
        rules.insert(len(rules) if self.position is None else self.position, entry)
        return Effect(remark=_without(gone))

    def among(self, jobs: Collection[str], agents: Collection[str]) -> Self:
        remaining = tuple(job for job in self.rule.jobs if job in jobs)
        return replace(self, rule=replace(self.rule, jobs=remaining))


@dataclass(frozen=True)
class RemoveRule(OfRule):
    def apply(self, draft: Draft) -> Effect:
        positions = self.rule.positions(draft)
        if self.occurrence >= len(positions):
            raise NoLongerApplies("there is no such rule any more")
        del draft.entries("rules")[positions[self.occurrence]]
        return Effect()


def _are_gone(names: list[str]) -> str:
    return f"{some_names(names)} {'is' if len(names) == 1 else 'are'} gone"


def _without(gone: list[str]) -> str:
    return f"for the others, since {_are_gone(gone)}" if gone else ""
