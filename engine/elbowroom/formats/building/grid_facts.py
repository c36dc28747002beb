"""The facts in the cells of a grid. One grid may have several blocks, such as values beside sizes."""

from collections.abc import Iterator

from elbowroom.formats.building.facts import Fact, Facts, single_roles
from elbowroom.formats.building.names import MAX_PROBLEMS, names_column
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.roles import (
    OF_A_PAIR,
    OF_RULES,
    Role,
)
from elbowroom.formats.sheets import Cell
from elbowroom.model.errors import quoted

# For the lines that hold one thing under one band of headings: each job's or agent's line
_Blocks = dict[tuple[str, str], dict[int, int]]


def grid_facts(
    table: Table, down: dict[int, int], across: dict[int, int], facts: Facts, is_source: bool
) -> Iterator[Fact]:
    """`down` has the number of each row's job or agent, and `across` that of each column's."""
    has_jobs_in_rows = table.side == Role.JOB
    way = table if has_jobs_in_rows else table.turned()
    jobs, agents = (down, across) if has_jobs_in_rows else (across, down)

    def blocks(lines: list[Line], numbers: dict[int, int]) -> _Blocks:
        found: _Blocks = {}
        for index, number in numbers.items():
            line = lines[index]
            band = line.band if line.holds else ""
            line_of = found.setdefault((line.holds, band), {})
            if number not in line_of:
                line_of[number] = index
            elif not is_source:  # A source's repeats were reported when its names were listed.
                facts.problems.append(f"{table.sheet.within('the table')} has {quoted(line.name)} twice.")
        return found

    for (rows_hold, row_band), row_of in blocks(way.rows, jobs).items():
        for (columns_hold, column_band), column_of in blocks(way.columns, agents).items():
            role, _, measure = (rows_hold or columns_hold or table.holds).partition(":")
            if role not in OF_A_PAIR:
                continue
            if role not in OF_RULES and not is_source:
                _check_all_are_there(way, Role.JOB, row_of, role, facts)
                _check_all_are_there(way.turned(), Role.AGENT, column_of, role, facts)
            headings = [each for each in (row_band, column_band, *table.headings) if each]
            for single_role in single_roles(role):
                fact = _grid_fact(way, single_role, row_of, column_of, facts)
                fact.headings = headings
                fact.name = measure or table.measure
                yield fact


def _check_all_are_there(way: Table, side: str, line_of: dict[int, int], role: str, facts: Facts) -> None:
    where = way.sheet.line(way.sheet.column_key(names_column(way)))
    missing = [name for number, name in enumerate(facts.names[side].listed) if number not in line_of]
    what = "entries" if role == Role.ALLOWED else f"{role}s"
    facts.problems += [
        f"{where} lacks the {side} {quoted(name)}, so it has no {what}." for name in missing[:MAX_PROBLEMS]
    ]


def _grid_fact(way: Table, role: str, row_of: dict[int, int], column_of: dict[int, int], facts: Facts) -> Fact:
    sheet = way.sheet
    job_count = len(facts.jobs)
    blank_row = [""] * len(way.columns)
    rows = [sheet.rows[row_of[job]] if job in row_of else blank_row for job in range(job_count)]
    raw: list[Cell] = []
    for agent in range(len(facts.agents)):
        column = column_of.get(agent)
        if column is None:
            raw += [""] * job_count
        else:
            raw += [row[column] for row in rows]

    def place(pair: int) -> str:
        agent, job = divmod(pair, job_count)
        return sheet.place(row_of.get(job, 0), column_of.get(agent, 0))

    return Fact(role, Role.PAIR, raw, place, headings=[])
