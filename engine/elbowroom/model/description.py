"""A problem in names and decimals, which is easy to change and then makes a new instance."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np

from elbowroom.model.entries import Entry, fitted_limits, fitted_rules, has_a_row_for_each_agent
from elbowroom.model.field_reader import team_names
from elbowroom.model.instance import Instance, Nouns, Sense
from elbowroom.model.making import make_instance
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, UnknownPartError, require_known
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.scaling import as_decimals
from elbowroom.model.tables import Integers

# A part that names jobs or agents, or has an entry for each, has to follow them in `Description.keeping`.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

Table = list[list[Decimal | None]]  # By agent and job; None forbids the pair


@dataclass
class Description:
    """A problem without periods counts as having one, which has no name."""

    name: str
    sense: Sense
    agents: list[str]
    jobs: list[str]
    values: Table
    sizes_by_period: list[Table]
    capacities_by_period: list[list[Decimal]]
    optional: list[bool]
    period_names: list[str] = field(default_factory=list)
    value_unit: str = ""
    size_unit: str = ""
    nouns: Nouns = field(default_factory=Nouns)
    fields: dict[str, Any] = field(default_factory=dict)  # As `rule_fields` gives them, but for the periods

    @classmethod
    def of(cls, instance: Instance) -> Self:
        require_known(instance.parts, KNOWN_PARTS, __name__)
        decimals = instance.size_decimals
        return cls(
            name=instance.name,
            sense=instance.sense,
            agents=list(instance.agents),
            jobs=list(instance.jobs),
            values=_decimal_table(instance, instance.scaled_values, instance.value_decimals),
            sizes_by_period=[_decimal_table(instance, sizes, decimals) for sizes in instance.sizes_by_period],
            capacities_by_period=[as_decimals(row, decimals) for row in instance.capacities_by_period],
            optional=instance.optional.tolist(),
            period_names=list(instance.period_names),
            value_unit=instance.value_unit,
            size_unit=instance.size_unit,
            nouns=instance.nouns,
            fields={name: value for name, value in rule_fields(instance).items() if name != "periods"},
        )

    def instance(self) -> Instance:
        amounts: dict[str, Any] = {"sizes": self.sizes_by_period[0], "capacities": self.capacities_by_period[0]}
        if self.period_names:
            sizes = [_in_short(table) for table in self.sizes_by_period]
            periods = {"names": self.period_names, "sizes": sizes, "capacities": self.capacities_by_period}
            amounts = {"sizes": None, "capacities": None, "periods": periods}
        instance = make_instance(
            self.values,
            sense=self.sense,
            name=self.name,
            agents=self.agents,
            jobs=self.jobs,
            optional=self.optional,
            value_unit=self.value_unit,
            size_unit=self.size_unit,
            **amounts,
            **self.fields,
        )
        return replace(instance, nouns=self.nouns)

    def sizes_of(self, job: int, agent: int) -> list[Decimal | None]:
        """In each period."""
        return [table[agent][job] for table in self.sizes_by_period]

    def set_pair(self, job: int, agent: int, value: Decimal | None, sizes: Sequence[Decimal | None]) -> None:
        self.values[agent][job] = value
        for table, size in zip(self.sizes_by_period, sizes, strict=True):
            table[agent][job] = size

    def forbid(self, job: int, agent: int) -> None:
        self.set_pair(job, agent, None, [None] * len(self.sizes_by_period))

    def usual_size(self, job: int, period: int) -> Decimal | None:
        """The job's size, if that is the same on every agent that has one."""
        sizes = {row[job] for row in self.sizes_by_period[period]} - {None}
        return sizes.pop() if len(sizes) == 1 else None

    def keeping(self, jobs: Sequence[int], agents: Sequence[int], job_names: list[str], agent_names: list[str]) -> Self:
        """With these of its jobs and agents, under these names. One that is listed twice is copied.

        Figures and columns follow a job or an agent by its number, so a copy has them too. Limits, rules and the plan
        in use follow its name: `newcomers.py` puts a copy's name into them.
        """
        selection = _Selection(jobs, agents, job_names, agent_names)
        fields = {name: self._kept_field(name, selection) for name in self.fields}
        return replace(
            self,
            jobs=job_names,
            agents=agent_names,
            values=selection.of_table(self.values),
            sizes_by_period=[selection.of_table(table) for table in self.sizes_by_period],
            capacities_by_period=[selection.by_agent(row) for row in self.capacities_by_period],
            optional=selection.by_job(self.optional),
            fields={name: value for name, value in fields.items() if value},
        )

    def _kept_field(self, name: str, selection: "_Selection") -> Any:
        value = self.fields[name]
        match name:
            case "place_most" | "goals":
                return value
            case "needs":
                return selection.by_job(value)
            case "opening_costs":
                return selection.by_agent(value)
            case "measures":
                return {measure: selection.of_measure(entry) for measure, entry in value.items()}
            case "limits":
                return fitted_limits(value, set(selection.job_names), set(selection.agent_names))
            case "rules":
                return fitted_rules(value, set(selection.job_names), set(selection.agent_names))
            case "current":
                return selection.of_plan(dict(zip(self.jobs, value, strict=True)))
            case "job_columns":
                return _kept_columns(value, self.jobs, selection.jobs, selection.job_names)
            case "agent_columns":
                return _kept_columns(value, self.agents, selection.agents, selection.agent_names)
            case "bans":
                return [ban | {"pairs": list(map("".join, selection.of_table(ban["pairs"])))} for ban in value]
        raise UnknownPartError(__name__, name)


@dataclass(frozen=True)
class _Selection:
    """Some of a problem's jobs and agents, by their old numbers, and their new names."""

    jobs: Sequence[int]
    agents: Sequence[int]
    job_names: list[str]
    agent_names: list[str]

    def by_job(self, items: Sequence[Any]) -> list[Any]:
        return [items[job] for job in self.jobs]

    def by_agent(self, items: Sequence[Any]) -> list[Any]:
        return [items[agent] for agent in self.agents]

    def of_table(self, rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
        return [self.by_job(row) for row in self.by_agent(rows)]

    def of_measure(self, entry: Entry) -> Entry:
        sizes = entry.get("sizes")
        if sizes is None:
            return entry
        kept = self.of_table(sizes) if has_a_row_for_each_agent(entry) else self.by_job(sizes)
        return entry | {"sizes": kept}

    def of_plan(self, entries_by_job: dict[str, Any]) -> list[list[str]]:
        teams = []
        for job in self.job_names:
            old_team = team_names(entries_by_job.get(job))
            teams.append([agent for agent in old_team if agent in self.agent_names])
        return teams


def _kept_columns(
    columns: dict[str, list[Any]], old_names: list[str], numbers: Sequence[int], names: list[str]
) -> dict[str, list[Any]]:
    """The cells of those with these numbers. In the column that the names came from, a copy has its new name."""
    kept = {}
    for heading, cells in columns.items():
        kept[heading] = list(names) if cells == old_names else [cells[number] for number in numbers]
    return kept


def _decimal_table(instance: Instance, scaled: Integers, decimals: int) -> Table:
    # A large table has few distinct numbers, so each is converted once.
    distinct = np.unique(scaled)
    cells = np.array([*as_decimals(distinct, decimals), None], object)
    positions = np.where(instance.allowed, np.searchsorted(distinct, scaled), len(distinct))
    table: Table = cells[positions].tolist()
    return table


def _in_short(sizes: Table) -> Table | list[Decimal | None]:
    """One row if no job's size depends on its agent, since that is far quicker to read."""
    by_job = [set(column) - {None} for column in zip(*sizes, strict=True)]
    if any(len(distinct) > 1 for distinct in by_job):
        return sizes
    return [distinct.pop() if distinct else None for distinct in by_job]
