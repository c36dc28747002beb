"""Limits that were added by a column's value, such as "at most 2 roles of Client D on each consultant".

The change holds the columns and the values, and no job's name. So it also covers the jobs that a later file brings.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import product
from typing import NamedTuple, Self

from elbowroom.model.cell_values import comparable, values_of_cells
from elbowroom.model.changes.conditions import require_measure
from elbowroom.model.changes.hand_change import Draft, Effect, HandChange, NoLongerApplies, are_gone
from elbowroom.model.changes.named import NamedLimit, NamedRule
from elbowroom.model.columns import Label, Side, column_reference
from elbowroom.model.direction import isolated
from elbowroom.model.entries import Entry
from elbowroom.model.errors import InputError
from elbowroom.model.renames import Renames
from elbowroom.model.rules import JOBS, MAX_LIMITS, MAX_RULE_MEMBERS, RuleKind

NAME = "#name"  # In place of a heading, as in a formula


class _Part(NamedTuple):
    """The jobs, or the agents, that have the same values in the columns that split the limit."""

    values: tuple[str, ...]
    names: list[str]


@dataclass(frozen=True)
class Picking:
    """Which of the jobs count, or which of the agents, and how they are split."""

    values: dict[str, str] = field(default_factory=dict)  # By heading, the one that they must have
    each: tuple[str, ...] = ()  # Headings. There is a limit for each combination of their values, blanks aside.
    names: tuple[str, ...] | None = None  # Only among these

    @property
    def takes_all(self) -> bool:
        return self == Picking()

    def parts(self, draft: Draft, side: Side) -> list[_Part]:
        names = draft.problem.jobs if side == "job" else draft.problem.agents
        columns = {heading: _values(draft, side, heading, names) for heading in (*self.values, *self.each)}
        parts: dict[tuple[str, ...], _Part] = {}
        for row, name in enumerate(names):
            is_named = self.names is None or name in self.names
            has_the_values = all(comparable(value) in columns[heading][row] for heading, value in self.values.items())
            if not (is_named and has_the_values):
                continue
            cells = [columns[heading][row] for heading in self.each]
            for keys in product(*cells):
                written = tuple(cell[key] for cell, key in zip(cells, keys, strict=True))
                parts.setdefault(keys, _Part(written, [])).names.append(name)
        return list(parts.values())

    def references(self, side: Side) -> list[str]:
        return [column_reference(side, heading) for heading in (*self.each, *self.values)]


def _values(draft: Draft, side: Side, heading: str, names: list[str]) -> list[dict[str, str]]:
    """As `values_of_cells` gives them."""
    if heading == NAME:
        return [{name: name} for name in names]
    columns = draft.problem.fields.get(f"{side}_columns", {})
    if heading not in columns:
        raise NoLongerApplies(f"there is no column {isolated(heading)}")
    return values_of_cells(columns[heading])


@dataclass(frozen=True)
class AddColumnLimit(HandChange):
    """It makes a group of limits, or if it is hard one rule. Its name is no secret, so values go into labels only."""

    name: str
    measure: str
    amount: Decimal
    is_minimum: bool = False
    if_used: bool = False
    is_hard: bool = False
    jobs: Picking = field(default_factory=Picking)
    agents: Picking = field(default_factory=Picking)
    is_for_each_period: bool = False
    weight: Decimal | None = None  # Of one job, as it was when the limit was added

    @property
    def subject(self) -> Hashable:
        if self.is_hard:
            return "rule", NamedRule(RuleKind.LIMITS, name=self.name).identity, 0
        return "limits", self.name

    def apply(self, draft: Draft) -> Effect:
        require_measure(self.measure, draft)
        taken = [entry.get("group") for entry in draft.entries("limits")]
        taken += [entry.get("name") for entry in draft.entries("rules")]
        if self.name in taken:
            raise NoLongerApplies(f"there is already a limit or a rule called {isolated(self.name)}")
        if self.is_for_each_period and not draft.problem.period_names:
            raise NoLongerApplies("there are no periods")
        entries = self.entries(draft)
        if not entries and self.is_minimum:
            raise NoLongerApplies("nothing falls under it")
        if not entries:
            return Effect(remark="nothing falls under it in this version")
        if self.is_hard:
            draft.entries("rules").append({"name": self.name, str(RuleKind.LIMITS): entries})
        else:
            draft.entries("limits").extend(entries)
            if self.weight is not None and draft.weighs_as_jobs(self.measure):
                draft.measures.setdefault(JOBS, {"weight": self.weight})
        return Effect()

    def entries(self, draft: Draft) -> list[Entry]:
        named = self.agents.names
        if named and not set(named).intersection(draft.problem.agents):
            raise NoLongerApplies(are_gone(list(named)))
        of_jobs = self.jobs.parts(draft, "job")
        of_agents = self.agents.parts(draft, "agent")
        periods = [*draft.problem.period_names] if self.is_for_each_period else [None]
        count = len(of_jobs) * len(of_agents) * len(periods)
        most = MAX_RULE_MEMBERS if self.is_hard else MAX_LIMITS
        if count > most:
            raise InputError(f"That would make {count:,} limits, past the most that a problem may have, {most:,}.")
        combinations = product(of_agents, of_jobs, periods)
        return [self._limit(agents, jobs, period).entry(self.amount) for agents, jobs, period in combinations]

    def _limit(self, agents: _Part, jobs: _Part, period: str | None) -> NamedLimit:
        values = [*agents.values, *jobs.values, *self.agents.values.values(), *self.jobs.values.values()]
        references = dict.fromkeys([*self.agents.references("agent"), *self.jobs.references("job")])
        # A minimum lapses with what it is about: with its jobs if it is split by them, and else with its agents.
        is_about_jobs = self.is_minimum and bool(self.jobs.each)
        return NamedLimit(
            measure=self.measure,
            agents=tuple(agents.names),
            is_minimum=self.is_minimum,
            if_used=self.if_used,
            name="",
            jobs=None if self.jobs.takes_all else tuple(jobs.names),
            period=period,
            outlasts_agents=is_about_jobs and not self.agents.each,
            lapses_with_jobs=is_about_jobs,
            group=self.name,
            label=Label(", ".join(values), tuple(references)) if values else None,
        )

    def renamed(self, renames: Renames) -> Self:
        if self.agents.names is None:
            return self
        return replace(self, agents=replace(self.agents, names=tuple(map(renames.agent, self.agents.names))))
