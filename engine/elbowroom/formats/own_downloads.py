"""Finding the one decided plan in a file that was downloaded from Elbowroom.

The sheets are known by their headings, since a CSV file has no sheet names and people rename sheets. There are three
layouts: a plan job by job, a table with a row for each plan, and plans side by side with a column for each.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.sheets import Sheet, text_of
from elbowroom.model.errors import InputError

_ROWS_WITH_A_HEADER = 10  # Someone may have typed a title above it.
_BESIDE_THE_BEST = re.compile(r"(.+) in the (?:best|closest) plan")
_APPROVAL_HEADINGS = ("approved on", "chosen on")
_LIMIT_HEADINGS = ("spare on ", "above ")
_HEADINGS_AFTER_THE_JOBS = ("scenario", "keeps to", "does not keep to")
_TOTAL_HEADING = "in all: "
_TOO_MANY_JOBS = "too many jobs to list here"
_WAY_OUT = "Approve one and download the options again, or download the plan that you mean from its own page."


@dataclass(frozen=True)
class Listing:
    """Where a sheet lists jobs with their agents."""

    sheet: Sheet
    rows: range
    agent_column: int
    job_columns: Sequence[int]  # One of these has the jobs.


def own_listing(sheets: Sequence[Sheet]) -> Listing | None:
    """`None` if the file is not one of our downloads. One that has no single plan to give is refused."""
    for layout in (_job_by_job, _row_for_each_plan, _side_by_side):
        for sheet in sheets:
            listing = layout(sheet)
            if listing is not None:
                return listing
    if any(_header_of_plans(sheet) is not None for sheet in sheets):
        raise InputError("This table names a plan, but does not list its jobs. Use the Excel download instead.")
    return None


def _headers(sheet: Sheet) -> list[list[str]]:
    """The rows that may be its header."""
    return [[text_of(cell).casefold() for cell in cells] for cells in sheet.rows[:_ROWS_WITH_A_HEADER]]


def _job_by_job(sheet: Sheet) -> Listing | None:
    """It has a column such as "Crew", and beside it "Crew in the best plan". A workbook has at most one such sheet."""
    for row, headings in enumerate(_headers(sheet)):
        for column_of_best, heading in enumerate(headings):
            beside_the_best = _BESIDE_THE_BEST.fullmatch(heading)
            if beside_the_best is None or beside_the_best[1] not in headings:
                continue
            agent_column = headings.index(beside_the_best[1])
            others = [column for column in range(len(headings)) if column not in (agent_column, column_of_best)]
            return Listing(sheet, range(row + 1, len(sheet.rows)), agent_column, others)
    return None


def _header_of_plans(sheet: Sheet) -> int | None:
    """Its row, if the sheet has a row for each plan."""
    for row, headings in enumerate(_headers(sheet)):
        has_our_figures = any(heading.startswith("spare in all") or heading == "standing" for heading in headings)
        if has_our_figures and "plan" in headings and "assumes" in headings:
            return row
    return None


def _row_for_each_plan(sheet: Sheet) -> Listing | None:
    header = _header_of_plans(sheet)
    if header is None:
        return None
    headings = _headers(sheet)[header]
    decided_row = _decided_row(sheet, header, headings)
    job_columns = _columns_of_jobs(headings)
    if not job_columns:
        return None
    return Listing(sheet.turned(), job_columns, decided_row, [header])


def _columns_of_jobs(headings: list[str]) -> range:
    """They follow those of the limits. They are told by their place, since a job may be named like any heading."""
    of_limits = {column for column, heading in enumerate(headings) if heading.startswith(_LIMIT_HEADINGS)}
    if not of_limits or any(heading.startswith(_TOO_MANY_JOBS) for heading in headings):
        return range(0)
    start = min(of_limits)
    if not headings.index("plan") < headings.index("assumes") < start:
        raise InputError("The columns of this download have been rearranged. Download it again.")
    while start in of_limits:
        start += 1
    stop = len(headings)
    while headings[stop - 1].startswith(_TOTAL_HEADING):
        stop -= 1
    for heading in reversed(_HEADINGS_AFTER_THE_JOBS):
        if headings[stop - 1] == heading:
            stop -= 1
    return range(start, stop)


def _decided_row(sheet: Sheet, header: int, headings: list[str]) -> int:
    """The row of the approved plan, or else of the only plan."""
    ids = [text_of(cell) for cell in sheet.columns[headings.index("plan")]]
    rows = [row for row in range(header + 1, len(sheet.rows)) if ids[row]]
    if not rows:
        raise InputError("This download holds no plan. Save or approve one, and download it again.")
    for column in range(headings.index("plan")):
        if headings[column] in _APPROVAL_HEADINGS:
            rows = [row for row in rows if sheet.rows[row][column] != ""] or rows
    plan_count = len({ids[row] for row in rows})
    if plan_count > 1:
        raise _several_plans(plan_count)
    return rows[0]


def _side_by_side(sheet: Sheet) -> Listing | None:
    for row, headings in enumerate(_headers(sheet)):
        verdicts = _column_of_verdicts(sheet, row, headings)
        if verdicts is None:
            continue
        plans = {tuple(column[row + 1 :]) for column in sheet.columns[1:verdicts]}
        if len(plans) > 1:
            raise _several_plans(len(plans))
        return Listing(sheet, range(row + 1, len(sheet.rows)), 1, [0])
    return None


def _column_of_verdicts(sheet: Sheet, header: int, headings: list[str]) -> int | None:
    """The one that says whether the plans differ. It follows theirs, and only the user's own columns come after it."""
    for column in reversed(range(2, len(headings))):
        if headings[column] != "differs":
            continue
        cells = {text_of(cell).casefold() for cell in sheet.columns[column][header + 1 :]}
        if column == len(headings) - 1 or cells <= {"yes", "no", ""}:
            return column
    return None


def _several_plans(count: int) -> InputError:
    return InputError(f"This download holds {count:,} plans, and marks none of them as approved. {_WAY_OUT}")
