"""A problem in names and decimals, which is easy to change and then makes a new instance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

from elbowroom.model.instance import Instance, Nouns, Sense
from elbowroom.model.making import make_instance
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.tables import Integers

Table = list[list[Decimal | None]]  # By agent and job; None forbids the pair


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
        def table(scaled: Integers, decimals: int) -> Table:
            numbers = {each: Decimal(each).scaleb(-decimals) for each in set(scaled.ravel().tolist())}
            rows = zip(scaled.tolist(), instance.allowed.tolist(), strict=True)
            return [[numbers[each] if allowed else None for each, allowed in zip(*row, strict=True)] for row in rows]

        return cls(
            name=instance.name,
            sense=instance.sense,
            agents=list(instance.agents),
            jobs=list(instance.jobs),
            values=table(instance.scaled_values, instance.value_decimals),
            sizes=table(instance.scaled_sizes, instance.size_decimals),
            capacities=[Decimal(each).scaleb(-instance.size_decimals) for each in instance.scaled_capacities.tolist()],
            optional=instance.optional.tolist(),
            value_unit=instance.value_unit,
            size_unit=instance.size_unit,
            nouns=instance.nouns,
            fields=rule_fields(instance),
        )

    def instance(self) -> Instance:
        names = ("sense", "name", "agents", "jobs", "optional", "value_unit", "size_unit")
        arguments = {name: getattr(self, name) for name in names} | self.fields
        return replace(make_instance(self.values, self.sizes, self.capacities, **arguments), nouns=self.nouns)

    def keeping(self, jobs: Sequence[int], agents: Sequence[int], job_names: list[str], agent_names: list[str]) -> Self:
        """With these of its jobs and agents, under these names. One that is listed twice is copied."""

        def table(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
            return [[rows[agent][job] for job in jobs] for agent in agents]

        def measure(entry: dict[str, Any]) -> dict[str, Any]:
            if (sizes := entry.get("sizes")) is None:
                return entry
            by_agent = isinstance(sizes[0], list)
            return (
                entry
                if sizes is None
                else entry | {"sizes": table(sizes) if by_agent else [sizes[job] for job in jobs]}
            )

        old, fields = self.fields, dict[str, Any](place_most=self.fields.get("place_most"))
        fields["measures"] = {name: measure(entry) for name, entry in old.get("measures", {}).items()}
        fields["limits"] = list(filter(None, (fitted_limit(each, agent_names) for each in old.get("limits", []))))
        fields["rules"] = list(
            filter(None, (fitted_rule(each, job_names, agent_names) for each in old.get("rules", [])))
        )
        for name, places in (("needs", jobs), ("opening_costs", agents)):
            fields[name] = [old[name][place] for place in places] if name in old else None
        if "current" in old:
            teams = dict(
                zip(
                    self.jobs, ([each] if isinstance(each, str) else each or [] for each in old["current"]), strict=True
                )
            )
            fields["current"] = [[each for each in teams.get(job, []) if each in agent_names] for job in job_names]
        return replace(
            self,
            jobs=job_names,
            agents=agent_names,
            values=table(self.values),
            sizes=table(self.sizes),
            capacities=[self.capacities[agent] for agent in agents],
            optional=[self.optional[job] for job in jobs],
            fields={name: value for name, value in fields.items() if value},
        )


def fitted_limit(entry: dict[str, Any], agents: Collection[str]) -> dict[str, Any] | None:
    """Over those of its agents that remain."""
    remaining = [name for name in entry["agents"] if name in agents]
    return entry | {"agents": remaining} if remaining else None


def fitted_rule(entry: dict[str, Any], jobs: Collection[str], agents: Collection[str]) -> dict[str, Any] | None:
    """Among those of its jobs that remain."""
    ((kind, content),) = entry.items()
    if kind == "fixed":
        return entry if content[0] in jobs and content[1] in agents else None
    remaining = [] if kind == "max_agents" else [name for name in content if name in jobs]
    return entry if kind == "max_agents" else {kind: remaining} if len(remaining) > 1 else None
