"""Measures, limits and rules that were added, altered or removed by hand."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from elbowroom.model.changes.hand_change import (
    Draft,
    Effect,
    HandChange,
    NoLongerApplies,
    are_gone,
    effect_of,
    is_step,
    some_names,
)
from elbowroom.model.changes.named import LimitsWithAmounts, NamedLimit, NamedRule
from elbowroom.model.direction import isolated
from elbowroom.model.entries import fitted_limit, fitted_limits, fitted_rule, has_a_row_for_each_agent
from elbowroom.model.figure_change import Change
from elbowroom.model.renames import Renames
from elbowroom.model.rules import AGENTS, JOBS, SIZE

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


def require_measure(name: str, draft: Draft) -> None:
    if name not in (SIZE, JOBS, AGENTS, *draft.measures):
        raise NoLongerApplies(f"the measure {isolated(name)} is gone")


def _in_its_periods(limits: LimitsWithAmounts, draft: Draft) -> LimitsWithAmounts:
    """Without those whose period is gone. Raises if that leaves none, or if a measure is gone."""
    for measure in {limit.measure for limit, _ in limits}:
        require_measure(measure, draft)
    remaining = tuple(
        (limit, amount) for limit, amount in limits if limit.period in (None, *draft.problem.period_names)
    )
    if limits and not remaining:
        raise NoLongerApplies(are_gone(list(dict.fromkeys(str(limit.period) for limit, _ in limits))))
    return remaining


def _gone(jobs: Iterable[str], agents: Iterable[str], draft: Draft) -> list[str]:
    known_jobs = set(draft.problem.jobs)
    known_agents = set(draft.problem.agents)
    gone = [job for job in jobs if job not in known_jobs]
    gone += [agent for agent in agents if agent not in known_agents]
    return list(dict.fromkeys(gone))


@dataclass(frozen=True)
class OfLimit(HandChange):
    limit: NamedLimit
    occurrence: int  # Among the limits with its identity, from 0

    @property
    def subject(self) -> Hashable:
        return "limit", self.limit.identity, self.occurrence

    def renamed(self, renames: Renames) -> Self:
        return replace(self, limit=self.limit.renamed(renames))

    def _position(self, draft: Draft) -> int:
        if self.limit.period not in (None, *draft.problem.period_names):
            raise NoLongerApplies(are_gone([str(self.limit.period)]))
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
        _in_its_periods(((self.limit, self.amount),), draft)
        gone = _gone(self.limit.jobs or (), self.limit.agents, draft)
        entry = fitted_limit(self.limit.entry(self.amount), set(draft.problem.jobs), set(draft.problem.agents))
        if entry is None:
            raise NoLongerApplies(are_gone(gone))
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
        return replace(self, limit=self.limit.among(jobs, agents))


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
class OfLimitGroup(HandChange):
    group: str

    @property
    def subject(self) -> Hashable:
        return "limits", self.group

    def _is_in(self, draft: Draft) -> bool:
        return any(entry.get("group") == self.group for entry in draft.entries("limits"))


@dataclass(frozen=True)
class AddLimitGroup(OfLimitGroup):
    """It lists its jobs and agents, so a later file's new ones do not fall under it."""

    limits: LimitsWithAmounts
    weight: Decimal | None = None  # As in `AddLimit`

    def apply(self, draft: Draft) -> Effect:
        if self._is_in(draft):
            raise NoLongerApplies("the file now has limits of that name")
        limits = _in_its_periods(self.limits, draft)
        jobs = [job for limit, _ in limits for job in limit.jobs or ()]
        gone = _gone(jobs, [agent for limit, _ in limits for agent in limit.agents], draft)
        given = [limit.entry(amount) for limit, amount in limits]
        entries = fitted_limits(given, set(draft.problem.jobs), set(draft.problem.agents))
        if not entries:
            raise NoLongerApplies(are_gone(gone))
        if self.weight is not None:
            draft.measures.setdefault(JOBS, {"weight": self.weight})
        draft.entries("limits").extend(entries)
        return Effect(remark=_without(gone))

    def renamed(self, renames: Renames) -> Self:
        return replace(self, limits=tuple((limit.renamed(renames), amount) for limit, amount in self.limits))


@dataclass(frozen=True)
class RemoveLimitGroup(OfLimitGroup):
    """All that one entry of a recipe made, however many limits that is in a later file."""

    def apply(self, draft: Draft) -> Effect:
        if not self._is_in(draft):
            raise NoLongerApplies("there is no such limit any more")
        limits = draft.entries("limits")
        limits[:] = [entry for entry in limits if entry.get("group") != self.group]
        return Effect()

    def covers(self, earlier: HandChange) -> bool:
        is_of_a_member = isinstance(earlier, OfLimit) and earlier.limit.group == self.group
        return is_of_a_member or super().covers(earlier)

    def renamed(self, renames: Renames) -> Self:
        return self


@dataclass(frozen=True)
class OfRule(HandChange):
    rule: NamedRule
    occurrence: int  # Among the rules with its identity, from 0

    @property
    def subject(self) -> Hashable:
        return "rule", self.rule.identity, self.occurrence

    def renamed(self, renames: Renames) -> Self:
        return replace(self, rule=self.rule.renamed(renames))


@dataclass(frozen=True)
class AddRule(OfRule):
    """Where a later file has the rule too, it takes that one's place."""

    position: int | None = None  # Among the rules, unless it comes last

    def apply(self, draft: Draft) -> Effect:
        rule = replace(self.rule, limits=_in_its_periods(self.rule.limits, draft))
        gone = _gone(rule.all_jobs, [] if rule.agent is None else [rule.agent], draft)
        entry = fitted_rule(rule.entry, set(draft.problem.jobs), set(draft.problem.agents))
        if entry is None:
            raise NoLongerApplies(are_gone(gone))
        rules = draft.entries("rules")
        positions = NamedRule.of(entry).positions(draft)
        if self.occurrence < len(positions) and (rule.title or not gone):
            before = rules[positions[self.occurrence]]
            rules[positions[self.occurrence]] = entry
            own_jobs = set(rule.all_jobs)
            left_out = [job for job in NamedRule.of(before).all_jobs if job not in own_jobs]
            remark = f"in place of the file’s, which also covers {some_names(left_out)}" if left_out else ""
            return Effect(entry != before, remark)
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


def _without(gone: list[str]) -> str:
    return f"for the others, since {are_gone(gone)}" if gone else ""
