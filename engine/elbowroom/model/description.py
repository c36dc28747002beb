"""A problem in names and decimals, which is easy to change and then makes a new instance."""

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
