"""Changes to single figures. No capacity, size or opening cost falls below 0.

With periods, a change to a size or a capacity is made in each of them, unless it names one.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

from elbowroom.model.changes.hand_change import (
    Draft,
    Effect,
    HandChange,
    NoLongerApplies,
    effect_of,
    is_step,
    joint_effect,
    some_names,
)
from elbowroom.model.direction import isolated
from elbowroom.model.entries import has_a_row_for_each_agent
from elbowroom.model.figure_change import Change
from elbowroom.model.renames import Renames

_ZERO = Decimal(0)


def _change(figures: list[Any], position: int, amount: Change, may_be_negative: bool = False) -> Effect:
    before = figures[position]
    after = amount.of(before)
    figures[position] = after if may_be_negative else max(after, _ZERO)
    return effect_of(amount, before, figures[position])


@dataclass(frozen=True)
class InPeriods(HandChange):
    period: str | None = field(default=None, kw_only=True)  # `None` is each of them

    def covers(self, earlier: HandChange) -> bool:
        if self.period is None and isinstance(earlier, InPeriods):
            earlier = replace(earlier, period=None)
        return earlier.subject == self.subject


@dataclass(frozen=True)
class OfAgent(HandChange):
    agent: str
    amount: Change

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def renamed(self, renames: Renames) -> Self:
        return replace(self, agent=renames.agent(self.agent))


@dataclass(frozen=True)
class SetCapacity(OfAgent, InPeriods):
    @property
    def subject(self) -> Hashable:
        return type(self), self.agent, self.period

    def apply(self, draft: Draft) -> Effect:
        agent = draft.agent(self.agent)
        rows = [draft.problem.capacities_by_period[period] for period in draft.periods(self.period)]
        return joint_effect([_change(row, agent, self.amount) for row in rows])


class SetOpeningCost(OfAgent):
    @property
    def subject(self) -> Hashable:
        return type(self), self.agent

    def apply(self, draft: Draft) -> Effect:
        return _change(draft.opening_costs, draft.agent(self.agent), self.amount)


@dataclass(frozen=True)
class OfPair(HandChange):
    job: str
    agent: str

    @property
    def subject(self) -> Hashable:
        return type(self), self.job, self.agent

    def renamed(self, renames: Renames) -> Self:
        return replace(self, job=renames.job(self.job), agent=renames.agent(self.agent))


@dataclass(frozen=True)
class PairFigure(OfPair):
    amount: Change

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def _allowed_pair(self, draft: Draft) -> tuple[int, int]:
        job = draft.job(self.job)
        agent = draft.agent(self.agent)
        if draft.problem.values[agent][job] is None:
            raise NoLongerApplies(f"{isolated(self.job)} is not allowed on {isolated(self.agent)}")
        return job, agent


class SetValue(PairFigure):
    def apply(self, draft: Draft) -> Effect:
        job, agent = self._allowed_pair(draft)
        return _change(draft.problem.values[agent], job, self.amount, may_be_negative=True)


@dataclass(frozen=True)
class SetSize(PairFigure, InPeriods):
    @property
    def subject(self) -> Hashable:
        return type(self), self.job, self.agent, self.period

    def apply(self, draft: Draft) -> Effect:
        job, agent = self._allowed_pair(draft)
        rows = [draft.problem.sizes_by_period[period][agent] for period in draft.periods(self.period)]
        return joint_effect([_change(row, job, self.amount) for row in rows])


@dataclass(frozen=True)
class SetAllowed(OfPair):
    """Allows a pair with these figures, or forbids it if there are none."""

    value: Decimal | None = None
    size: Decimal | None = None  # With periods, their sum
    period_sizes: dict[str, Decimal] = field(default_factory=dict)

    def apply(self, draft: Draft) -> Effect:
        problem = draft.problem
        job = draft.job(self.job)
        agent = draft.agent(self.agent)
        before = (problem.values[agent][job], problem.sizes_of(job, agent))
        if self.value is None:
            problem.forbid(job, agent)
            return Effect(before[0] is not None)
        sizes = self._sizes(draft, job)
        problem.set_pair(job, agent, self.value, sizes)
        remark = _unmeasured(draft, job, agent) if before[0] is None else ""
        return Effect(before != (self.value, sizes), remark)

    def _sizes(self, draft: Draft, job: int) -> list[Decimal | None]:
        """In a period that it does not know, the job takes what it takes on the other agents."""
        names = draft.problem.period_names
        if not names:
            return [self.size]
        sizes = [
            self.period_sizes.get(name, draft.problem.usual_size(job, period)) for period, name in enumerate(names)
        ]
        unknown = [name for name, size in zip(names, sizes, strict=True) if size is None]
        if unknown:
            raise NoLongerApplies(f"it has no size for {some_names(unknown)}")
        return sizes


def _unmeasured(draft: Draft, job: int, agent: int) -> str:
    """A file need not give amounts for a pair that it forbids."""
    by_pair = {name: entry["sizes"] for name, entry in draft.measures.items() if has_a_row_for_each_agent(entry)}
    names = [name for name, sizes in by_pair.items() if not sizes[agent][job]]
    return f"it counts 0 of {some_names(names)} there" if names else ""


@dataclass(frozen=True)
class OfJob(HandChange):
    job: str

    @property
    def subject(self) -> Hashable:
        return type(self), self.job

    def renamed(self, renames: Renames) -> Self:
        return replace(self, job=renames.job(self.job))


@dataclass(frozen=True)
class SetJobSize(OfJob, InPeriods):
    """On every agent that may take it."""

    amount: Change

    @property
    def subject(self) -> Hashable:
        return type(self), self.job, self.period

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def apply(self, draft: Draft) -> Effect:
        job = draft.job(self.job)
        rows = [row for period in draft.periods(self.period) for row in draft.problem.sizes_by_period[period]]
        return joint_effect([_change(row, job, self.amount) for row in rows if row[job] is not None])


@dataclass(frozen=True)
class SetNeeds(OfJob):
    least: int
    most: int

    def apply(self, draft: Draft) -> Effect:
        job = draft.job(self.job)
        changed = draft.least_and_most(job) != (self.least, self.most)
        draft.needs[job] = [self.least, self.most]
        return Effect(changed)


@dataclass(frozen=True)
class SetJobMayStayOut(OfJob):
    may: bool

    upload_option = "unassigned"

    def apply(self, draft: Draft) -> Effect:
        job = draft.job(self.job)
        changed = draft.problem.optional[job] != self.may
        draft.problem.optional[job] = self.may
        return Effect(changed)
