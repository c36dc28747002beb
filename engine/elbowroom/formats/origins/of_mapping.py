"""The origin of a problem whose tables were recognised."""

from collections.abc import Sequence

import numpy as np

from elbowroom.formats.building import blueprint_of
from elbowroom.formats.building.choices import choices_made
from elbowroom.formats.building.columns import heading_of
from elbowroom.formats.building.facts import Facts
from elbowroom.formats.building.gathering import gather
from elbowroom.formats.kept_columns import unique_headings
from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.origins.definition import JobTable, NoJob, Origin, Row, entries_of
from elbowroom.formats.recipes.cutting import joined_lines
from elbowroom.formats.recognition.answers import EARLIER_ANSWER
from elbowroom.formats.report import ImportReport
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell
from elbowroom.model.tables import Integers


def origin_by_mapping(mapping: Mapping, are_workbooks: bool) -> Origin:
    facts = gather(mapping, ImportReport())
    scaled = blueprint_of(mapping, "", ImportReport()).values
    values = scaled.array.astype(np.float64) / 10**scaled.decimals
    table = None
    if found := _table_of_jobs(mapping, facts):
        table = _job_table(*found, are_workbooks)
    return Origin(facts.agents, facts.jobs, table, values, _ranks(mapping, facts))


def _ranks(mapping: Mapping, facts: Facts) -> Integers | None:
    columns = facts.of(Role.JOB, Role.CHOICE)
    if not columns:
        return None
    ranks = np.zeros((len(facts.agents), len(facts.jobs)), np.int64)
    choices = choices_made(columns, facts, mapping.settings)
    for job, agent, rank in sorted(choices, key=lambda choice: -choice.rank):  # Of two ranks, the better stands.
        ranks[agent, job] = rank
    return ranks


def _table_of_jobs(mapping: Mapping, facts: Facts) -> tuple[Table, dict[int, str]] | None:
    """With the job in each row that has one. A list of pairs serves only if no other table has every job."""
    names = facts.names[Role.JOB]
    for table in mapping.tables:
        for way in table.ways():
            if way.side != Role.JOB:
                continue
            numbers = {row: names.find(way.rows[row].name) for row in way.members}
            jobs = {row: facts.jobs[number] for row, number in numbers.items() if number is not None}
            if table is mapping.tables[0] or len(set(jobs.values())) == len(facts.jobs):
                return way, jobs
    for table, (rows, owners) in facts.pair_rows.items():
        return table, {row: facts.jobs[job] for row, job in zip(rows, owners[Role.JOB], strict=True)}
    return None


def _job_table(table: Table, jobs: dict[int, str], are_workbooks: bool) -> JobTable:
    first_job = min(jobs, default=0)
    header_rows = [row for row, line in enumerate(table.rows[:first_job]) if line.role == Role.HEADER]
    below = range(max(header_rows, default=-1) + 1, len(table.rows))
    numbers = [row for row in below if table.rows[row].role != Role.HEADER]
    rows = []
    for row, cells in zip(numbers, entries_of(table.sheet, numbers, are_workbooks), strict=True):
        rows.append(Row(cells, [jobs[row]] if row in jobs else [], _why_no_job(table.rows[row])))
    return JobTable(_headings(table, header_rows), rows)


def _headings(table: Table, header_rows: list[int]) -> list[str]:
    lines: list[list[Cell]] = []
    above: Sequence[Cell] = [""] * len(table.columns)
    for row in header_rows:
        cells = table.sheet.rows[row]
        # A heading that is merged downwards stands in each of its rows.
        lines.append(["" if cell == upper else cell for cell, upper in zip(cells, above, strict=True)])
        above = cells
    as_written = joined_lines(lines) or [""] * len(table.columns)
    return unique_headings(heading or heading_of(table, column) for column, heading in enumerate(as_written))


def _why_no_job(line: Line) -> NoJob:
    if line.role not in (Role.IGNORE, Role.JOB):
        return NoJob.OTHER
    return NoJob.REPLACED if line.why == EARLIER_ANSWER.evidence else NoJob.LEFT_OUT
