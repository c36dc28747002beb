"""Limits that were added by a column's value, such as "at most 2 roles of Client D on each consultant".

The change holds the columns and the values, and no job's name. So it also covers the jobs that a later file brings.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple, Self

from elbowroom.model.changes.conditions import require_measure
from elbowroom.model.changes.hand_change import Draft, Effect, HandChange, NoLongerApplies, are_gone
from elbowroom.model.changes.named import NamedLimit, NamedRule
from elbowroom.model.columns import ColumnCell, Label, Side, column_reference
from elbowroom.model.decimals import plain
from elbowroom.model.direction import isolated
from elbowroom.model.entries import Entry
from elbowroom.model.errors import InputError
from elbowroom.model.renames import Renames
from elbowroom.model.rules import MAX_LIMITS, MAX_RULE_MEMBERS, RuleKind

NAME = "#name"  # In place of a heading, as in a formula


def cell_text(cell: ColumnCell) -> str:
    if cell is None:
        return ""
    return plain(cell) if isinstance(cell, Decimal) else cell.strip()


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
        """Values compare without regard to case, as in a formula."""
        names = draft.problem.jobs if side == "job" else draft.problem.agents
        columns: dict[str, list[Any]] = draft.problem.fields.get(f"{side}_columns", {}) | {NAME: names}
        for heading in (*self.values, *self.each):
            if heading not in columns:
                raise NoLongerApplies(f"there is no column {isolated(heading)}")
        wanted = {heading: value.strip().casefold() for heading, value in self.values.items()}
        spellings: dict[Hashable, tuple[str, ...]] = {}
        members: dict[Hashable, list[str]] = defaultdict(list)
        for row, name in enumerate(names):
            is_named = self.names is None or name in self.names
            has_the_values = all(cell_text(columns[heading][row]).casefold() == wanted[heading] for heading in wanted)
            values = tuple(cell_text(columns[heading][row]) for heading in self.each)
            if is_named and has_the_values and all(values):
                key = name if NAME in self.each else tuple(value.casefold() for value in values)
                spellings.setdefault(key, values)
                members[key].append(name)
        return [_Part(spellings[key], members[key]) for key in members]

    def references(self, side: Side) -> list[str]:
        return [column_reference(side, heading) for heading in (*self.each, *self.values)]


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
