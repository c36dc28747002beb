"""A problem in names and decimals, which is easy to change and then makes a new instance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

from elbowroom.model.field_reader import team_names
from elbowroom.model.instance import Instance, Nouns, Sense
from elbowroom.model.making import make_instance
from elbowroom.model.parts import (
    ASSUMED_PARTS,
    PLAIN_PARTS,
    VERSION_2_PARTS,
    UnknownPartError,
    kind_part,
    require_known,
)
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.rules import RuleKind
from elbowroom.model.scaling import as_decimals
from elbowroom.model.tables import Integers

# A part that names jobs or agents, or has an entry for each, has to follow them in `Description.keeping`.
KNOWN_PARTS = PLAIN_PARTS | VERSION_2_PARTS | ASSUMED_PARTS

Table = list[list[Decimal | None]]  # By agent and job; None forbids the pair
Entry = dict[str, Any]  # A measure, a limit or a rule, as `rule_fields` gives it


@dataclass
class Description:
    name: str
    sense: Sense
    agents: list[str]
    jobs: list[str]
    values: Table
    sizes: Table
    capacities: list[Decimal]
    optional: list[bool]
    value_unit: str = ""
    size_unit: str = ""
    nouns: Nouns = field(default_factory=Nouns)
    fields: dict[str, Any] = field(default_factory=dict)  # As `rule_fields` gives them

    @classmethod
    def of(cls, instance: Instance) -> Self:
        require_known(instance.parts, KNOWN_PARTS, __name__)
        return cls(
            name=instance.name,
            sense=instance.sense,
            agents=list(instance.agents),
            jobs=list(instance.jobs),
            values=_decimal_table(instance, instance.scaled_values, instance.value_decimals),
            sizes=_decimal_table(instance, instance.scaled_sizes, instance.size_decimals),
            capacities=as_decimals(instance.scaled_capacities, instance.size_decimals),
            optional=instance.optional.tolist(),
            value_unit=instance.value_unit,
            size_unit=instance.size_unit,
            nouns=instance.nouns,
            fields=rule_fields(instance),
        )

    def instance(self) -> Instance:
        instance = make_instance(
            self.values,
            self.sizes,
            self.capacities,
            sense=self.sense,
            name=self.name,
            agents=self.agents,
            jobs=self.jobs,
            optional=self.optional,
            value_unit=self.value_unit,
            size_unit=self.size_unit,
            **self.fields,
        )
        return replace(instance, nouns=self.nouns)

    def keeping(self, jobs: Sequence[int], agents: Sequence[int], job_names: list[str], agent_names: list[str]) -> Self:
        """With these of its jobs and agents, under these names. One that is listed twice is copied.

        Figures follow a job or an agent by its number, so a copy has them too. Limits, rules and the plan in use
        follow its name.
        """
        selection = _Selection(jobs, agents, job_names, agent_names)
        fields = {name: self._kept_field(name, selection) for name in self.fields}
        return replace(
            self,
            jobs=job_names,
            agents=agent_names,
            values=selection.of_table(self.values),
            sizes=selection.of_table(self.sizes),
            capacities=selection.by_agent(self.capacities),
            optional=selection.by_job(self.optional),
            fields={name: value for name, value in fields.items() if value},
        )

    def copy_own_limits(self, model: str, newcomer: str) -> None:
        """Gives a new agent the limits that its model has alone. It belongs to no group."""
        limits = self.fields.get("limits", [])
        for entry in [each for each in limits if each["agents"] == [model]]:
            unnamed = {name: value for name, value in entry.items() if name != "name"}
            limits.append(unnamed | {"agents": [newcomer]})

    def _kept_field(self, name: str, selection: "_Selection") -> Any:
        value = self.fields[name]
        match name:
            case "place_most":
                return value
            case "needs":
                return selection.by_job(value)
            case "opening_costs":
                return selection.by_agent(value)
            case "measures":
                return {measure: selection.of_measure(entry) for measure, entry in value.items()}
            case "limits":
                limits = [fitted_limit(entry, selection.agent_names) for entry in value]
                return [entry for entry in limits if entry is not None]
            case "rules":
                rules = [fitted_rule(entry, selection.job_names, selection.agent_names) for entry in value]
                return [entry for entry in rules if entry is not None]
            case "current":
                return selection.of_plan(dict(zip(self.jobs, value, strict=True)))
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


def _decimal_table(instance: Instance, scaled: Integers, decimals: int) -> Table:
    # A large table has few distinct numbers, so each is converted once.
    as_decimal = {number: Decimal(number).scaleb(-decimals) for number in set(scaled.ravel().tolist())}
    table = []
    for numbers, allowed in zip(scaled.tolist(), instance.allowed.tolist(), strict=True):
        cells = zip(numbers, allowed, strict=True)
        table.append([as_decimal[number] if is_allowed else None for number, is_allowed in cells])
    return table


def has_a_row_for_each_agent(measure: Entry) -> bool:
    return "sizes" in measure and isinstance(measure["sizes"][0], list)


def fitted_limit(entry: Entry, agents: Collection[str]) -> Entry | None:
    """The limit over those of its agents that remain, or `None` if none does."""
    remaining = [name for name in entry["agents"] if name in agents]
    if not remaining:
        return None
    return entry | {"agents": remaining}


def fitted_rule(entry: Entry, jobs: Collection[str], agents: Collection[str]) -> Entry | None:
    """The rule among the jobs and agents that remain, or `None` if nothing is left for it to demand."""
    ((kind, content),) = entry.items()
    match kind:
        case RuleKind.APART | RuleKind.TOGETHER:
            remaining = [name for name in content if name in jobs]
            return {kind: remaining} if len(remaining) > 1 else None
        case RuleKind.FIXED:
            job, agent = content
            return entry if job in jobs and agent in agents else None
        case RuleKind.MAX_AGENTS:
            return entry
    raise UnknownPartError(__name__, kind_part(kind))
