"""Accounts for every line of a mapping: in words for what was left out, and in a window for the page."""

from collections.abc import Iterable, Iterator

from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.report import ImportReport, ShownLine, ShownTable
from elbowroom.formats.roles import ABOUT_A_MEASURE, OF_A_PAIR, TITLES, Kind, Role
from elbowroom.formats.sheets import Cell, Sheet, range_key, text_of
from elbowroom.model.errors import quoted

_MAX_LISTED = 30
# The window on a table has its first lines and its last, and between them some that have a role of their own.
_FIRST_ROWS = 12
_FIRST_COLUMNS = 14
_LAST = 3
_MAX_SPECIAL = 12
_MAX_TABLES = 30
_MAX_CELL_LENGTH = 40
_SHAPES = {"jobs": "a row for each job", "agents": "a row for each agent", "groups": "a row for each group of agents"}


def account_for(mapping: Mapping, report: ImportReport) -> None:
    """Notes that say what each table holds and what was left out. `certainty/` judges whether that matters."""
    left_out: list[str] = []
    for table in mapping.tables:
        if table.kind == Kind.IGNORE:
            title = f"The table {quoted(table.name)}" if table.name else "The table"
            left_out.append(f"{title} was left out, since {table.why}.")
        else:
            report.notes.append(_described(table))
            left_out += _lines_left_out(table)
    report.notes += left_out[:_MAX_LISTED]
    if len(left_out) > _MAX_LISTED:
        report.notes.append(f"{len(left_out) - _MAX_LISTED:,} more lines were left out.")


def _described(table: Table) -> str:
    title = quoted(table.name) if table.name else "The table"
    if table.kind == Kind.PAIRS:
        remark = " A pair without a row is forbidden." if table.holds == Role.ALLOWED else ""
        return f"{title} holds a row for each pair.{remark}"
    across = Role.AGENT if table.kind == Kind.JOBS else Role.JOB
    if table.is_grid:
        content = OF_A_PAIR.get(table.holds, "cells").lower()
        return f"{title} holds {content}, with {_SHAPES[table.kind]} and a column for each {across}."
    listed = table.kind if table.members else f"{across}s"
    return f"{title} holds a list of {listed}."


def _lines_left_out(table: Table) -> Iterator[str]:
    sheet = table.sheet
    for row, line in enumerate(table.rows):
        if line.role == Role.IGNORE and line.why:
            yield _left_out(sheet.line(sheet.row_key(row)), line, sheet.rows[row])
    for column, line in enumerate(table.columns):
        if line.role == Role.IGNORE and line.why:
            yield _left_out(sheet.line(sheet.column_key(column)), line, (row[column] for row in sheet.rows))


def _left_out(place: str, line: Line, cells: Iterable[Cell]) -> str:
    label = line.heading or next((text_of(cell) for cell in cells if cell != ""), "")
    return f"{place} ({quoted(label)}) was left out, since {line.why}."


def shown_tables(mapping: Mapping) -> list[ShownTable]:
    tables = sorted(mapping.tables[:_MAX_TABLES], key=lambda table: (table.sheet.number, table.sheet.row_numbers[0]))
    return list(map(_shown, tables))


def _shown(table: Table) -> ShownTable:
    sheet = table.sheet
    # Only the addresses of its rows are wanted, and `sheet.turned()` would turn every cell.
    turned = Sheet(sheet.name, (), sheet.column_numbers, sheet.row_numbers, True, number=sheet.number)
    rows = _window(table.rows, _FIRST_ROWS)
    columns = _window(table.columns, _FIRST_COLUMNS)

    def lines(of: Sheet, own: list[Line], shown: list[int]) -> list[ShownLine]:
        return [
            ShownLine(
                of.column_key(index),
                range_key(of, index),
                own[index].role,
                _title(own[index]),
                own[index].chosen,
                index > 0 and index - 1 not in shown,
                evidence=_evidence(own[index]),
            )
            for index in shown
        ]

    return ShownTable(
        name=table.name,
        key=range_key(sheet),
        kind=table.kind,
        holds=table.holds if table.is_grid else "",
        size=f"{len(table.rows):,} rows by {len(table.columns):,} columns",
        columns=lines(sheet, table.columns, columns),
        rows=lines(turned, table.rows, rows),
        cells=[[text_of(sheet.rows[row][column])[:_MAX_CELL_LENGTH] for column in columns] for row in rows],
    )


def _window(lines: list[Line], first: int) -> list[int]:
    count = len(lines)
    special = [
        index
        for index in range(first, min(count, 25_000))
        if lines[index].role not in ("job", "agent", "pair") or lines[index].chosen
    ]
    return sorted({*range(min(first, count)), *special[:_MAX_SPECIAL], *range(max(0, count - _LAST), count)})


def _evidence(line: Line) -> str:
    finding = line.finding
    return finding.evidence if finding and finding.role == line.role else line.why


def _title(line: Line) -> str:
    title = TITLES.get(line.role, "Left out")
    if line.holds:
        return f"{title}: {OF_A_PAIR.get(line.holds.partition(':')[0], '').lower()}"
    return f"{title}: {line.name}" if line.name and line.role in ABOUT_A_MEASURE else title
