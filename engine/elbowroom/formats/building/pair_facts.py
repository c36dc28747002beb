"""The facts in a list of pairs, where each row names a job and an agent."""

from collections.abc import Iterator, Sequence

from elbowroom.formats.building.facts import Fact, Facts, placer, single_roles
from elbowroom.formats.building.names import MAX_PROBLEMS
from elbowroom.formats.building.pair_names import PairNames
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.roles import (
    ATTRIBUTES,
    OF_A_PAIR,
    OF_AN_AGENT,
    OF_MARKS,
    OF_VALUES,
    Role,
)
from elbowroom.formats.sheets import Cell
from elbowroom.model.errors import InputError, quoted

_NO_ROW = -1  # Of a pair that is not listed. As an index, it finds the blank that is put after a column's cells.


def pair_facts(table: Table, named: PairNames, facts: Facts) -> Iterator[Fact]:
    sheet = table.sheet
    rows = named.rows
    job_count = len(facts.jobs)
    owners = {side: _owners(table, named, side, facts) for side in named.sides}
    facts.pair_rows[table] = rows, owners
    job_column = next(column for column, line in enumerate(table.columns) if line.role == Role.JOB)
    row_of_pair = _row_of_each_pair(table, job_column, facts)
    first_row_of_job = dict(zip(reversed(owners[Role.JOB]), reversed(rows), strict=True))

    def by_pair(role: str, column: int, cells: Sequence[Cell], line: Line) -> Fact:
        def place(pair: int) -> str:
            row = row_of_pair[pair]
            if row == _NO_ROW:
                row = first_row_of_job.get(pair % job_count, 0)
            return sheet.place(row, column)

        cells_and_a_blank = [*cells, ""]
        raw = [cells_and_a_blank[row] for row in row_of_pair]
        headings = [line.heading, *table.headings] if role == Role.VALUE else [line.heading]
        return Fact(role, Role.PAIR, raw, place, headings, name=line.name, line=line)

    for column, line in enumerate(table.columns):
        if line.role in (Role.JOB, Role.AGENT, Role.IGNORE, Role.HEADER):
            continue
        if line.role in OF_A_PAIR:
            for role in single_roles(line.role):
                yield by_pair(role, column, sheet.columns[column], line)
        elif line.role in OF_AN_AGENT:
            yield _repeated(table, column, Role.AGENT, rows, owners[Role.AGENT])
        elif line.role in ATTRIBUTES[Role.JOB]:
            yield _repeated(table, column, Role.JOB, rows, owners[Role.JOB])

    has_values_or_marks = any(line.role in (*OF_VALUES, *OF_MARKS) for line in table.columns)
    if table.holds in OF_MARKS and not has_values_or_marks:  # Then being listed is what marks a pair.
        yield by_pair(table.holds, job_column, ["yes"] * len(sheet.rows), Line(table.holds))


def _owners(table: Table, named: PairNames, side: str, facts: Facts) -> list[int]:
    """The number in the problem of each row's job or agent."""
    column = named.sides[side]
    numbers = []
    for position, name in enumerate(column.names):
        number = facts.names[side].find(name)
        if number is None:
            row = named.rows[column.numbers.index(position)]
            where = table.sheet.line(table.sheet.row_key(row))
            raise InputError(f"{where} names the {side} {quoted(name)}, which the main table lacks.")
        numbers.append(number)
    if numbers == list(range(len(numbers))):
        return column.numbers
    return [numbers[position] for position in column.numbers]


def _row_of_each_pair(table: Table, job_column: int, facts: Facts) -> list[int]:
    sheet = table.sheet
    rows, owners = facts.pair_rows[table]
    job_count = len(facts.jobs)
    row_of_pair = [_NO_ROW] * (len(facts.agents) * job_count)
    for row, job, agent in zip(rows, owners[Role.JOB], owners[Role.AGENT], strict=True):
        pair = agent * job_count + job
        if row_of_pair[pair] == _NO_ROW:
            row_of_pair[pair] = row
        elif len(facts.problems) < MAX_PROBLEMS:
            facts.problems.append(
                f"{sheet.place(row, job_column)}: {quoted(facts.jobs[job])} with {quoted(facts.agents[agent])} "
                f"appears twice. Row {sheet.row_key(row_of_pair[pair])} has the pair too."
            )
    return row_of_pair


def _repeated(table: Table, column: int, side: str, rows: list[int], owners: list[int]) -> Fact:
    """An agent's capacity may stand in every one of its rows, or in any one. Each different cell of it is kept once."""
    cells = table.sheet.columns[column]
    line = table.columns[column]
    first_row: dict[tuple[int, Cell], int] = {}
    for row, owner in zip(rows, owners, strict=True):
        first_row.setdefault((owner, cells[row]), row)
    stated = {owner for owner, cell in first_row if cell != ""}
    kept = [(owner, row) for (owner, cell), row in first_row.items() if cell != "" or owner not in stated]
    kept_rows = [row for _, row in kept]
    return Fact(
        line.role,
        side,
        raw=[cells[row] for row in kept_rows],
        place=placer(table, kept_rows, column),
        headings=[line.heading],
        owners=[owner for owner, _ in kept],
        name=line.name,
        where=table.sheet.line(table.sheet.column_key(column)),
        line=line,
    )
