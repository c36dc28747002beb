"""Changes to single figures. No capacity, size or opening cost falls below 0."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from elbowroom.model.changes.hand_change import Draft, Effect, HandChange, NoLongerApplies, effect_of, is_step
from elbowroom.model.description import Table
from elbowroom.model.direction import isolated
from elbowroom.model.figure_change import Change
from elbowroom.model.renames import Renames

_ZERO = Decimal(0)


@dataclass(frozen=True)
class OfAgent(HandChange):
    agent: str
    amount: Change

    @property
    def subject(self) -> Hashable:
        return type(self), self.agent

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def renamed(self, renames: Renames) -> Self:
        return replace(self, agent=renames.agent(self.agent))

    def _change(self, figures: list[Decimal], draft: Draft) -> Effect:
        agent = draft.agent(self.agent)
        before = figures[agent]
        figures[agent] = max(self.amount.of(before), _ZERO)
        return effect_of(self.amount, before, figures[agent])


class SetCapacity(OfAgent):
    def apply(self, draft: Draft) -> Effect:
        return self._change(draft.problem.capacities, draft)


class SetOpeningCost(OfAgent):
    def apply(self, draft: Draft) -> Effect:
        return self._change(draft.opening_costs, draft)


@dataclass(frozen=True)
class OfPair(HandChange):
    job: str
    agent: str

    def renamed(self, renames: Renames) -> Self:
        return replace(self, job=renames.job(self.job), agent=renames.agent(self.agent))


@dataclass(frozen=True)
class PairFigure(OfPair):
    amount: Change

    @property
    def subject(self) -> Hashable:
        return type(self), self.job, self.agent

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def _change(self, table: Table, draft: Draft, may_be_negative: bool) -> Effect:
        job = draft.job(self.job)
        row = table[draft.agent(self.agent)]
        before = row[job]
        if before is None:
            raise NoLongerApplies(f"{isolated(self.job)} is not allowed on {isolated(self.agent)}")
        after = self.amount.of(before)
        if not may_be_negative:
            after = max(after, _ZERO)
        row[job] = after
        return effect_of(self.amount, before, after)


class SetValue(PairFigure):
    def apply(self, draft: Draft) -> Effect:
        return self._change(draft.problem.values, draft, may_be_negative=True)


class SetSize(PairFigure):
    def apply(self, draft: Draft) -> Effect:
        return self._change(draft.problem.sizes, draft, may_be_negative=False)


@dataclass(frozen=True)
class SetAllowed(OfPair):
    """Allows a pair with these figures, or forbids it if there are none."""

    value: Decimal | None = None
    size: Decimal | None = None

    @property
    def subject(self) -> Hashable:
        return type(self), self.job, self.agent

    def apply(self, draft: Draft) -> Effect:
        job = draft.job(self.job)
        agent = draft.agent(self.agent)
        values = draft.problem.values[agent]
        sizes = draft.problem.sizes[agent]
        changed = (values[job], sizes[job]) != (self.value, self.size)
        values[job] = self.value
        sizes[job] = self.size
        return Effect(changed)


@dataclass(frozen=True)
class OfJob(HandChange):
    job: str

    @property
    def subject(self) -> Hashable:
        return type(self), self.job

    def renamed(self, renames: Renames) -> Self:
        return replace(self, job=renames.job(self.job))


@dataclass(frozen=True)
class SetJobSize(OfJob):
    """On every agent that may take it."""

    amount: Change

    @property
    def builds_on_them(self) -> bool:
        return is_step(self.amount)

    def apply(self, draft: Draft) -> Effect:
        job = draft.job(self.job)
        effects = set()
        for row in draft.problem.sizes:
            before = row[job]
            if before is not None:
                after = max(self.amount.of(before), _ZERO)
                row[job] = after
                effects.add(effect_of(self.amount, before, after))
        return effects.pop() if len(effects) == 1 else Effect()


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
