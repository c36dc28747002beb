"""Writes a mapping down, in the form of `saved.py`. What recognition will find again by itself is not written."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from elbowroom.formats.mapping import UNEXPLAINED, Line, Mapping, Table
from elbowroom.formats.mapping.rows_left_out import RowIndex
from elbowroom.formats.mapping.saved import (
    FORMAT,
    MAX_HEADER_ROW,
    MAX_LINES,
    MAX_TABLES,
    SETTINGS,
    SavedLine,
    SavedTable,
)
from elbowroom.formats.options import Options
from elbowroom.formats.roles import ABOUT_A_MEASURE, Kind, Role
from elbowroom.formats.sheets import Cell, match_key, text_of

_MAX_HEADINGS = 30
_MAX_HEADING_LENGTH = 200


def as_json(mapping: Mapping, settings: Options) -> dict[str, Any]:
    given = {name: text for name, text in asdict(settings).items() if name in SETTINGS and text}
    tables = [_saved(table).model_dump(exclude_defaults=True) for table in mapping.tables[:MAX_TABLES]]
    return {"format": FORMAT, "version": 1, "settings": given, "tables": tables}


def _saved(table: Table) -> SavedTable:
    is_read = table.kind != Kind.IGNORE
    header_rows = [row for row, line in enumerate(table.rows[:MAX_HEADER_ROW]) if line.role == Role.HEADER]
    header: Sequence[Cell] = []
    if header_rows:
        header = table.sheet.rows[header_rows[-1]]
    elif not is_read:
        header = table.sheet.rows[0]  # It has nothing else to be known by.
    return SavedTable(
        sheet=table.sheet.name,
        kind=str(table.kind),  # type: ignore[arg-type]
        holds=_saved_holds(table),
        titles=[title[:_MAX_HEADING_LENGTH] for title in table.headings[:3]],
        header=[text_of(cell)[:_MAX_HEADING_LENGTH] for cell in header[:_MAX_HEADINGS] if cell != ""],
        header_was_chosen=any(table.rows[row].chosen for row in header_rows),
        columns=_saved_lines(table.columns, are_sides=table.kind == Kind.PAIRS) if is_read else [],
        rows=_saved_rows(table) if is_read else [],
    )


def _saved_holds(table: Table) -> str:
    if table.is_grid or (table.kind == Kind.PAIRS and table.holds != Role.ALLOWED):
        return f"{table.holds}:{table.measure}" if table.measure else table.holds
    return ""


def _saved_rows(table: Table) -> list[SavedLine]:
    """A row that the user left out goes by its cells, unless its heading is its own."""
    rows = [row for row, line in enumerate(table.rows) if line.role == Role.IGNORE and line.chosen]
    if rows and table.kind != Kind.PAIRS:
        headings = Counter(match_key(line.heading) for line in table.rows)
        rows = [row for row in rows if not table.rows[row].heading or headings[match_key(table.rows[row].heading)] > 1]
    by_cells = []
    if rows:
        index = RowIndex(table.sheet)
        marks = map(index.mark, rows)
        by_cells = [SavedLine(role="ignore", **mark._asdict()) for mark in marks if mark.cells]
    if table.kind == Kind.PAIRS:
        return by_cells[:MAX_LINES]
    others = list(table.rows)
    for row in rows:
        others[row] = Line(Role.IGNORE, table.rows[row].heading)
    return [*_saved_lines(others, are_sides=False, skipped=Role.HEADER), *by_cells][:MAX_LINES]


def _saved_lines(lines: list[Line], are_sides: bool, skipped: str = "") -> list[SavedLine]:
    """`are_sides` says that jobs and agents are the two columns of a list of pairs."""
    saved = []
    seen: Counter[str] = Counter()
    for index, line in enumerate(lines):
        seen[match_key(line.heading)] += 1
        role = _saved_role(line, are_sides) if line.role != skipped else ""
        if role and line.heading:
            saved.append(SavedLine(heading=line.heading, occurrence=seen[match_key(line.heading)], role=role))
        elif role:
            is_near_the_end = bool(skipped) and 2 * index >= len(lines)  # Rows come and go above it.
            position = index - len(lines) if is_near_the_end else index
            saved.append(SavedLine(occurrence=1, position=position, role=role))
    return saved[:MAX_LINES]


def _saved_role(line: Line, are_sides: bool) -> str:
    """Empty for ordinary jobs and agents, and for what is left out for a reason that will show again."""
    is_member = not are_sides and (line.role in (Role.JOB, Role.AGENT) or (line.role == Role.GROUP and line.name != ""))
    if is_member and line.holds and (line.chosen or not line.band):
        return f"{Role.CELLS}:{line.holds}"
    if not line.chosen:
        is_a_ranked_agent = line.role == Role.CHOICE and line.name != ""  # It may be gone next week.
        is_explained = line.role == Role.IGNORE and line.why != UNEXPLAINED
        if is_member or is_a_ranked_agent or is_explained:
            return ""
    return f"{line.role}:{line.name}" if line.name and line.role in ABOUT_A_MEASURE else str(line.role)
