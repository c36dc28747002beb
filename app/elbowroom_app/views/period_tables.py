"""A problem's capacities or sizes, as a grid with a column for each period. All numbers count from 1."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.decimals import plain
from elbowroom.model.instance import Instance


def has_sizes_by_job(instance: Instance) -> bool:
    """In no period does a job's size depend on its agent."""
    sizes = instance.sizes_by_period
    is_largest = sizes == sizes.max(axis=1, keepdims=True)
    return bool((is_largest | ~instance.allowed).all())


@dataclass(frozen=True)
class PeriodRow:
    name: str
    key: str  # Of an edit for every period
    cells: dict[str, str]  # The figure of each period, under the key of an edit for that one
    total: str


@dataclass(frozen=True)
class PeriodTable:
    noun: str
    periods: list[str]
    rows: list[PeriodRow]
    decimals: int

    @classmethod
    def of_capacities(cls, instance: Instance, agents: range, periods: range) -> Self:
        rows = []
        for agent in agents:
            cells = {}
            for period in periods:
                key = f"capacity.{instance.capacity_numbers[agent - 1, period - 1] + 1}"
                cells[key] = _text(instance, instance.capacities_by_period[period - 1, agent - 1])
            total = _text(instance, instance.scaled_capacities[agent - 1])
            rows.append(PeriodRow(instance.agents[agent - 1], f"capacity.{agent}", cells, total))
        return cls._of(instance, instance.nouns.agent, periods, rows)

    @classmethod
    def of_sizes(cls, instance: Instance, jobs: range, periods: range) -> Self:
        """Where `has_sizes_by_job`. A job that no agent may take has none."""
        rows = []
        for job in jobs:
            has_sizes = instance.allowed[:, job - 1].any()
            cells = {}
            for period in periods:
                size = instance.sizes_by_period[period - 1, :, job - 1].max()
                cells[f"period_job_sizes.{job}.{period}"] = _text(instance, size) if has_sizes else ""
            total = _text(instance, instance.job_sizes[job - 1]) if has_sizes else ""
            rows.append(PeriodRow(instance.jobs[job - 1], f"size.{job}", cells, total))
        return cls._of(instance, instance.nouns.job, periods, rows)

    @classmethod
    def _of(cls, instance: Instance, noun: str, periods: range, rows: list[PeriodRow]) -> Self:
        return cls(noun, [instance.period_names[period - 1] for period in periods], rows, instance.size_decimals)

    @property
    def fields(self) -> dict[str, str]:
        """As an editor shows them. That for every period is blank, since it is no sum."""
        fields: dict[str, str] = {}
        for row in self.rows:
            fields |= row.cells | {row.key: ""}
        return fields


def _text(instance: Instance, scaled: int) -> str:
    return plain(instance.amount(scaled))
