"""Who does what as a table, which searches, sorts and groups by any of its columns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Self

from elbowroom.analysis.moves import pair_size, pair_value
from elbowroom.model.decimals import Number
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.plan import teams_of
from elbowroom_app.language.figures import capitalised, decimals_of, figure
from elbowroom_app.views.outcome import OutcomeView

# The parameters of a plan's address that say how its jobs are shown, and nothing about the plan.
DISPLAY_PARAMETERS = ("view", "find", "sort", "group", "page")
ROWS_ON_A_PAGE = 100
_DESCENDING = "-"

Cell = str | Number
JobRow = dict[str, Cell]  # By the columns' keys


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    is_figure: bool = False


def job_columns(shown: OutcomeView) -> list[Column]:
    words = shown.words
    columns = [
        Column("job", capitalised(words.job_noun)),
        Column("agent", capitalised(words.agent_noun)),
        Column("value", words.noun, is_figure=True),
        Column("size", capitalised(shown.outcome.instance.size_unit) or "Size", is_figure=True),
    ]
    if shown.moves:
        columns.append(Column("from", "Moved from"))
    return columns


def job_rows(shown: OutcomeView) -> list[JobRow]:
    """In the problem's order."""
    outcome = shown.outcome
    instance = outcome.instance
    words = shown.words
    dropped = outcome.dropped
    sources = {move.job: words.agent(move.source) for move in outcome.moves}
    rows: list[JobRow] = []
    for job, team in enumerate(teams_of(outcome.plan), 1):
        without_agent = "Dropped" if job in dropped else "Left out"
        row: JobRow = {
            "job": words.job(job),
            "agent": words.agent(team) if team else without_agent,
            "value": pair_value(instance, job, team),
            "size": pair_size(instance, job, team),
            "from": sources.get(job, ""),
        }
        rows.append(row)
    return rows


@dataclass(frozen=True)
class Group:
    title: str  # Empty where the table is not grouped
    rows: list[JobRow]  # Those on this page
    count: int
    sums: dict[str, Decimal]  # Of each column of figures, over all its rows


@dataclass(frozen=True)
class JobTable:
    columns: list[Column]
    decimals: dict[str, int]
    groups: list[Group]
    matching: int
    find: str
    sort: str
    is_descending: bool
    group: str
    page: int
    pages: int

    @classmethod
    def of(cls, shown: OutcomeView, display: Mapping[str, str]) -> Self | None:
        """`None` where the board is wanted."""
        if display.get("view") != "table":
            return None
        columns = job_columns(shown)
        find = display.get("find", "").strip()
        is_descending = display.get("sort", "").startswith(_DESCENDING)
        sort = _column_key(columns, display.get("sort", "").removeprefix(_DESCENDING))
        group = _column_key(columns, display.get("group", ""))

        rows = [row for row in job_rows(shown) if _matches(row, find)]
        if sort:
            rows.sort(key=lambda row: _sort_key(row[sort]), reverse=is_descending)
        if group:
            rows.sort(key=lambda row: _sort_key(row[group]), reverse=is_descending and sort == group)
        pages = max(1, -(-len(rows) // ROWS_ON_A_PAGE))
        page = min(_page_number(display.get("page", "1")), pages)
        figures = [column.key for column in columns if column.is_figure]
        return cls(
            columns=columns,
            decimals={key: decimals_of(row[key] for row in rows) for key in figures},
            groups=_groups_on_page(rows, group, figures, page),
            matching=len(rows),
            find=find,
            sort=sort,
            is_descending=is_descending,
            group=group,
            page=page,
            pages=pages,
        )

    @property
    def sort_parameter(self) -> str:
        return _DESCENDING + self.sort if self.is_descending else self.sort

    @property
    def parameters(self) -> list[tuple[str, str]]:
        """What gives the first page of this table again."""
        state = {"view": "table", "find": self.find, "sort": self.sort_parameter, "group": self.group}
        return [(name, text) for name, text in state.items() if text]

    @property
    def grouping_choices(self) -> list[tuple[str, str]]:
        """Any column but the first, whose names all differ."""
        return [("", "Nothing"), *((column.key, column.title) for column in self.columns[1:])]

    def sort_after_pressing(self, column: Column) -> str:
        is_ascending = column.key == self.sort and not self.is_descending
        return _DESCENDING + column.key if is_ascending else column.key


def _column_key(columns: list[Column], key: str) -> str:
    """A column may be absent from this plan, as that of the moves is where there are none."""
    return key if any(column.key == key for column in columns) else ""


def _page_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(f"The page must be a whole number, not {quoted(text)}.")
    return max(1, int(text))


def _text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else figure(cell)


def _matches(row: JobRow, find: str) -> bool:
    """Every word is somewhere in the row."""
    text = " ".join(map(_text_of, row.values())).casefold()
    return all(word in text for word in find.casefold().split())


def _sort_key(cell: Cell) -> tuple[Number | str, ...]:
    """Numbers within names count as numbers, so that Van 2 comes before Van 10."""
    if not isinstance(cell, str):
        return (cell,)
    pieces = re.split(r"([0-9]{1,18})", cell.casefold())
    return tuple(int(piece) if position % 2 else piece for position, piece in enumerate(pieces))


def _groups_on_page(rows: list[JobRow], group: str, figures: list[str], page: int) -> list[Group]:
    first_shown = (page - 1) * ROWS_ON_A_PAGE
    groups = []
    start = 0
    for title, members in groupby(rows, key=lambda row: _title_of(row, group)):
        all_rows = list(members)
        on_page = all_rows[max(0, first_shown - start) : max(0, first_shown + ROWS_ON_A_PAGE - start)]
        if on_page:
            sums = {key: _sum(row[key] for row in all_rows) for key in figures}
            groups.append(Group(title, on_page, len(all_rows), sums))
        start += len(all_rows)
    return groups


def _title_of(row: JobRow, group: str) -> str:
    if not group:
        return ""
    return _text_of(row[group]) or "Not moved"  # Only the column of moves has empty cells.


def _sum(cells: Iterable[Cell]) -> Decimal:
    return sum((Decimal(str(cell)) for cell in cells), Decimal(0))
