"""For readers that find a figure for each pair, one after the other: their way to a blueprint."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from elbowroom.formats.blueprint import Blueprint, Numbers, assemble
from elbowroom.formats.direction import of_headings, unstated
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.model.instance import Instance, Sense
from elbowroom.model.tables import Flags


@dataclass(frozen=True)
class Figures:
    agents: Sequence[str] | None
    jobs: Sequence[str] | None
    values: Sequence[Decimal | None]  # Agent by agent, and within each job by job. `None` forbids the pair.
    sizes: Sequence[Decimal | None]
    capacities: Sequence[Decimal]
    place: Callable[[int], str]  # Of a value

    def blueprint(self, name: str, sense: Sense, optional: bool | Sequence[bool]) -> Blueprint:
        agent_count = len(self.capacities)
        job_count = len(self.values) // agent_count
        shape = (agent_count, job_count)
        return Blueprint(
            name=name,
            sense=sense,
            agents=self.agents or [f"R{number + 1}" for number in range(agent_count)],
            jobs=self.jobs or [f"Job {number + 1}" for number in range(job_count)],
            values=Numbers.of_decimals(self.values, shape),
            sizes=Numbers.of_decimals(self.sizes, shape),
            capacities=Numbers.of_decimals(self.capacities),
            allowed=(are_given(self.values) & are_given(self.sizes)).reshape(shape),
            optional=np.array(optional, bool),
            place=lambda agent, job: self.place(agent * job_count + job),
            may_hold_markers=True,
        )


def are_given(numbers: Sequence[Decimal | None]) -> Flags:
    return np.array([number is not None for number in numbers], bool)


def decided_sense(options: Options, headings: Sequence[str], report: ImportReport) -> Sense:
    return options.sense or (of_headings(headings) or unstated()).settled(report)


def build_instance(
    figures: Figures,
    report: ImportReport,
    *,
    name: str,
    sense: Sense,
    optional: bool | Sequence[bool],
    value_unit: str = "",
    size_unit: str = "",
    forbidden: str = "",
) -> Instance:
    blueprint = figures.blueprint(name, sense, optional)
    return assemble(replace(blueprint, value_unit=value_unit, size_unit=size_unit, forbidden=forbidden), report)
