"""The part of an instance's figures that fits on a page."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from elbowroom.analysis.moves import pair_size, pair_value
from elbowroom.model.cell_values import cell_text
from elbowroom.model.columns import Column
from elbowroom.model.decimals import plain, unscale
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import plural
from elbowroom_app.views.period_tables import PeriodTable, has_sizes_by_job

JOBS_SHOWN = 50
AGENTS_SHOWN = 20
_COLUMNS_SHOWN = 60
_AGENTS_WITH_COLUMNS_SHOWN = 100
_MAX_CELL_LENGTH = 200


@dataclass(frozen=True)
class ColumnTable:
    """The kept columns of some jobs, or of some agents."""

    headings: list[str]
    are_numbers: list[bool]
    rows: dict[str, list[str]]  # By name
    unshown: int  # Columns

    @classmethod
    def of(cls, columns: tuple[Column, ...], names: tuple[str, ...], numbers: range) -> Self | None:
        """The column that the names came from would only repeat them."""
        others = [column for column in columns if column.cells != names]
        shown = others[:_COLUMNS_SHOWN]
        if not shown:
            return None
        rows = {names[number - 1]: [_shortened(column, number) for column in shown] for number in numbers}
        are_numbers = [not any(isinstance(cell, str) for cell in column.cells) for column in shown]
        return cls([column.heading for column in shown], are_numbers, rows, len(others) - len(shown))


def _shortened(column: Column, number: int) -> str:
    text = cell_text(column.cells[number - 1])
    return text if len(text) <= _MAX_CELL_LENGTH else text[:_MAX_CELL_LENGTH] + "…"


@dataclass(frozen=True)
class DataWindow:
    """Jobs and agents count from 1. `fields` holds each figure as an editor shows it, under its what-if name.

    With periods, the sizes and capacities among them are the sums.
    """

    jobs: range
    agents: range
    has_size_by_job: bool
    fields: dict[str, str]
    neighbours: dict[str, str]  # The query strings of the windows around it
    capacities: PeriodTable | None
    sizes: PeriodTable | None
    job_columns: ColumnTable | None
    agent_columns: ColumnTable | None

    @classmethod
    def of(cls, instance: Instance, job_offset: int, agent_offset: int) -> Self:
        jobs = shown_from(job_offset, JOBS_SHOWN, len(instance.jobs))
        agents = shown_from(agent_offset, AGENTS_SHOWN, len(instance.agents))
        periods = range(1, len(instance.period_names) + 1)
        # Without periods, a job that no agent may take gets its size in the cell that allows a pair.
        by_job = has_sizes_by_job(instance) and bool(periods or np.all(instance.allowed.any(axis=0)))
        all_agents = range(1, len(instance.agents) + 1)
        with_columns = all_agents if len(all_agents) <= _AGENTS_WITH_COLUMNS_SHOWN else agents
        neighbours = {}
        for name, offset in offsets_around(jobs, JOBS_SHOWN, len(instance.jobs)).items():
            neighbours[f"{name} {plural(instance.nouns.job)}"] = f"jobs={offset}&agents={agents[0] - 1}"
        for name, offset in offsets_around(agents, AGENTS_SHOWN, len(instance.agents)).items():
            neighbours[f"{name} {plural(instance.nouns.agent)}"] = f"jobs={jobs[0] - 1}&agents={offset}"
        return cls(
            jobs=jobs,
            agents=agents,
            has_size_by_job=by_job,
            fields=_fields(instance, jobs, agents, by_job),
            neighbours=neighbours,
            capacities=PeriodTable.of_capacities(instance, all_agents, periods) if periods else None,
            sizes=PeriodTable.of_sizes(instance, jobs, periods) if periods and by_job else None,
            job_columns=ColumnTable.of(instance.job_columns, instance.jobs, jobs),
            agent_columns=ColumnTable.of(instance.agent_columns, instance.agents, with_columns),
        )


def shown_from(offset: int, most: int, count: int) -> range:
    """Numbers from 1. An offset beyond the end shows the last."""
    offset = min(offset, count - 1)
    return range(offset + 1, min(count, offset + most) + 1)


def offsets_around(shown: range, most: int, count: int) -> dict[str, int]:
    offsets = {}
    if shown[0] > 1:
        offsets["Earlier"] = max(0, shown[0] - 1 - most)
    if shown[-1] < count:
        offsets["Later"] = shown[-1]
    return offsets


def _fields(instance: Instance, jobs: range, agents: range, by_job: bool) -> dict[str, str]:
    fields = {f"capacity.{agent}": plain(instance.amount(instance.scaled_capacities[agent - 1])) for agent in agents}
    if (opening := instance.scaled_opening_costs) is not None:
        fields |= {f"opening_cost.{n}": plain(unscale(opening[n - 1], instance.value_decimals)) for n in agents}
    for job in jobs:
        if instance.needs is not None:
            fields[f"needs.{job}"] = " to ".join(map(str, dict.fromkeys(instance.needs[job - 1].tolist())))
        if by_job:
            fields[f"size.{job}"] = plain(instance.amount(instance.job_sizes[job - 1]))
        for agent in agents:
            allowed = instance.allowed[agent - 1, job - 1]
            fields[f"value.{job}.{agent}"] = plain(pair_value(instance, job, (agent,))) if allowed else ""
            if not by_job:
                fields[f"size.{job}.{agent}"] = plain(pair_size(instance, job, (agent,))) if allowed else ""
    return fields
