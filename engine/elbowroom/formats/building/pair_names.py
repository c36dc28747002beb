"""Whom each row of a list of pairs is about. A name comes again and again there, and not always spelt alike."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from elbowroom.formats.building.names import MAX_PROBLEMS, topic_of
from elbowroom.formats.mapping import Table
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.errors import InputError, quoted


class NameColumn(NamedTuple):
    names: list[str]  # Each once, in the order that they first appear
    numbers: list[int]  # For each row that holds a pair, the position of its name among those


class PairNames(NamedTuple):
    rows: list[int]  # Those that hold a pair
    sides: dict[str, NameColumn]


def pair_names(table: Table, report: ImportReport, problems: list[str]) -> PairNames:
    job_column, agent_column = _name_columns(table)
    rows = _rows_with_a_pair(table, job_column, agent_column, problems)
    job_cells = _filled_down(table, job_column, rows, report)
    agent_cells = _filled_down(table, agent_column, rows, report)

    jobs = _numbered(job_cells, ignore_case=True)
    agents = _numbered(agent_cells, ignore_case=True)
    if len(jobs.names) < len(set(job_cells)) or len(agents.names) < len(set(agent_cells)):
        # Letter case counts only where two pairs would otherwise become one.
        pairs_as_written = set(zip(job_cells, agent_cells, strict=True))
        pairs_without_case = set(zip(jobs.numbers, agents.numbers, strict=True))
        if len(pairs_without_case) < len(pairs_as_written):
            jobs = _numbered(job_cells, ignore_case=False)
            agents = _numbered(agent_cells, ignore_case=False)
        else:
            report.doubt(Topic.JOBS, "Names that differ only in letter case were taken to be the same.")

    sides: dict[str, NameColumn] = {Role.JOB: jobs, Role.AGENT: agents}
    for side, column in sides.items():
        for text in _lookalikes(side, column.names):
            report.doubt(topic_of(side), text)
    return PairNames(rows, sides)


def _name_columns(table: Table) -> tuple[int, int]:
    roles = [line.role for line in table.columns]
    if missing := [f"the {side}s" for side in (Role.JOB, Role.AGENT) if side not in roles]:
        raise InputError(
            f"{table.sheet.within('the list of pairs')} has no column for {' or '.join(missing)}. "
            "Head the columns Job, Agent, Value (or Cost), Size and Capacity, or give them roles."
        )
    return roles.index(Role.JOB), roles.index(Role.AGENT)


def _rows_with_a_pair(table: Table, job_column: int, agent_column: int, problems: list[str]) -> list[int]:
    """The left name may be blank in any but the first, as where it is merged with the cell above."""
    sheet = table.sheet
    right_column = max(job_column, agent_column)
    rows: list[int] = []
    for row in table.members:
        cells = sheet.rows[row]
        has_both = cells[job_column] != "" and cells[agent_column] != ""
        if has_both or (rows and cells[right_column] != ""):
            rows.append(row)
        elif len(problems) >= MAX_PROBLEMS:
            continue
        elif cells[job_column] == "":
            problems.append(_missing(Role.JOB, sheet.place(row, job_column), cells[agent_column]))
        else:
            problems.append(_missing(Role.AGENT, sheet.place(row, agent_column), cells[job_column]))
    if not rows:
        raise InputError(*problems, f"{sheet.within('the list of pairs')} has no row with a job and an agent.")
    return rows


def _missing(side: str, place: str, partner: Cell) -> str:
    if partner == "":
        return f"{place}: the {side} is missing."
    return f"{place}: the {side} is missing for {quoted(text_of(partner))}."


def _filled_down(table: Table, column: int, rows: list[int], report: ImportReport) -> list[Cell]:
    own = table.sheet.columns[column]
    cells = [own[row] for row in rows]
    if "" in cells:
        place = table.sheet.place(rows[cells.index("")], column)
        report.doubt(Topic.JOBS, f"{place} is blank. It and others like it take the name above them.")
        for index in range(1, len(cells)):
            if cells[index] == "":
                cells[index] = cells[index - 1]
    return cells


def _numbered(cells: Sequence[Cell], ignore_case: bool) -> NameColumn:
    names: list[str] = []
    number_of_key: dict[str, int] = {}
    number_of_cell = {}
    for cell in dict.fromkeys(cells):
        text = text_of(cell)
        key = text.casefold() if ignore_case else text
        if key not in number_of_key:
            number_of_key[key] = len(names)
            names.append(text)
        number_of_cell[cell] = number_of_key[key]
    return NameColumn(names, [number_of_cell[cell] for cell in cells])


def _lookalikes(side: str, names: Sequence[str]) -> list[str]:
    """Warnings about names that may be one name, mistyped."""
    first: dict[str, str] = {}
    warnings = []
    for name in names:
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
        if first.setdefault(letters, name) != name and re.search(r"[^\d]$", letters):
            warnings.append(f"{quoted(first[letters])} and {quoted(name)} look alike, and were read as two {side}s.")
    return warnings[:5]
