"""Who does what as a table, which searches, sorts and groups by any of its columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from difflib import get_close_matches
from typing import Self

from elbowroom.model.cell_values import cell_text
from elbowroom.model.direction import isolated, without_isolates
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.plan import teams_of
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.figures import aligned, count, decimals_of, figure, listed
from elbowroom_app.views.job_columns import (
    AGENT,
    JOB,
    MOVED_FROM,
    Baseline,
    Cell,
    Column,
    Kind,
    Line,
    holds_choices,
    job_columns,
    telling_columns,
)
from elbowroom_app.views.outcome import OutcomeView

# The parameters of a plan's address that say how its jobs are shown, and nothing about the plan.
DISPLAY_PARAMETERS = ("view", "find", "sort", "group", "show", "only", "page")
ROWS_ON_A_PAGE = 200
_DESCENDING = "-"
_ALL_PERIODS = "periods"  # In `show`
_MOVED = "moved"  # In `only`
_COLUMNS_OFFERED = 20


@dataclass(frozen=True)
class Display:
    """How an address wants the jobs shown. Columns go by their keys."""

    is_table: bool = False
    find: str = ""
    sort: str = ""
    is_descending: bool = False
    group: str = ""
    show: tuple[str, ...] = ()  # Without any, a few are chosen.
    only_moved: bool = False
    page: str = "1"

    @classmethod
    def of(cls, parameters: Pairs) -> Self:
        given = {name: text.strip() for name, text in parameters if name in DISPLAY_PARAMETERS and text.strip()}
        sort = given.get("sort", "")
        return cls(
            is_table=given.get("view") == "table" or bool(given.keys() - {"view", "page"}),
            find=given.get("find", ""),
            sort=sort.removeprefix(_DESCENDING),
            is_descending=sort.startswith(_DESCENDING),
            group=given.get("group", ""),
            show=tuple(dict.fromkeys(text for name, text in parameters if name == "show" and text)),
            only_moved=given.get("only") == _MOVED,
            page=given.get("page", "1"),
        )

    @property
    def sort_parameter(self) -> str:
        return _DESCENDING + self.sort if self.is_descending and self.sort else self.sort

    @property
    def parameters(self) -> Pairs:
        """What gives the first page of its table again."""
        state = [("view", "table"), ("find", self.find), ("sort", self.sort_parameter), ("group", self.group)]
        state += [("show", key) for key in self.show]
        state.append(("only", _MOVED if self.only_moved else ""))
        return [(name, text) for name, text in state if text]

    def sort_after_pressing(self, column: Column) -> str:
        is_ascending = column.key == self.sort and not self.is_descending
        return _DESCENDING + column.key if is_ascending else column.key


@dataclass(frozen=True)
class Group:
    title: str  # Empty where the table is not grouped
    rows: list[list[str]]  # Those on this page, with a text for each column
    sums: list[str]  # Over all its rows, with a text for each column
    count: str


@dataclass(frozen=True)
class Tick:
    """A column that may be shown or not."""

    key: str
    title: str
    is_shown: bool


@dataclass(frozen=True)
class JobTable:
    display: Display  # As it was understood
    columns: list[Column]  # Those that are shown
    groups: list[Group]
    in_all: Group  # Of all pages, without its rows
    matching: int
    page: int
    pages: int
    grouping_choices: list[tuple[str, str]]
    ticks: dict[str, list[Tick]]  # Under their legends
    has_moves: bool
    complaint: str  # About columns that the address names, and the problem lacks

    @classmethod
    def of(cls, shown: OutcomeView, asked: Display, baseline: Baseline | None = None) -> Self | None:
        """`None` where the board is wanted."""
        if not asked.is_table:
            return None
        origin = None if shown.is_another_tie else shown.outcome.origin
        columns = job_columns(shown, baseline or Baseline(origin))
        display, complaint = _understood(asked, columns)
        by_key = {column.key: column for column in columns}
        sort = by_key.get(display.sort)
        group = by_key.get(display.group)

        # A job with several agents belongs to the group of each.
        is_by_place = shown.outcome.instance.takes_several and group is not None and group.is_of_agents
        lines = _lines(shown, is_by_place)
        if display.only_moved:
            lines = [line for line in lines if MOVED_FROM in by_key and by_key[MOVED_FROM].cell(line)]
        chosen = _chosen(shown, columns, display.show)
        lines, with_hits = _found(lines, display.find, chosen, columns)
        in_titles = {group} if group is not None and group.kept else set()
        wanted = (chosen | with_hits) - in_titles | {sort}
        visible = [column for column in columns if column in wanted]
        if sort:
            lines = _sorted(lines, sort, display.is_descending)
        groups = _grouped(lines, group, by_key[AGENT], display.is_descending and sort is group)

        pages = max(1, -(-len(lines) // ROWS_ON_A_PAGE))
        page = min(_page_number(display.page), pages)
        writer = _Writer(visible, lines, "place" if is_by_place else shown.words.job_noun)
        return cls(
            display=display,
            columns=visible,
            groups=writer.groups_on_page(groups, page),
            in_all=writer.group("In all", lines, []),
            matching=len(lines),
            page=page,
            pages=pages,
            grouping_choices=_grouping_choices(columns),
            ticks=_ticks(shown, columns, chosen),
            has_moves=MOVED_FROM in by_key,
            complaint=complaint,
        )


def quick_groupings(shown: OutcomeView) -> list[Column]:
    """The columns that a page offers to group by in one click."""
    instance = shown.outcome.instance
    if not instance.job_columns and not instance.agent_columns:
        return []
    columns = telling_columns(shown.words, job_columns(shown, Baseline(None)))
    return [column for column in columns if not holds_choices(shown.outcome.instance, column)]


# Which columns


def _understood(asked: Display, columns: list[Column]) -> tuple[Display, str]:
    """A link may be older than the problem's columns, or name one that is not shared. The rest of it still holds."""
    keys = {column.key.casefold(): column.key for column in columns}
    keys = {without_isolates(column.title).casefold(): column.key for column in columns} | keys
    keys |= {column.key: column.key for column in columns}
    unknown = []

    def key_of(text: str) -> str:
        key = keys.get(text) or keys.get(text.casefold(), "")
        if text and not key and text != MOVED_FROM:  # That column is absent wherever nothing has moved.
            unknown.append(text)
        return key

    show = [text if text == _ALL_PERIODS else key_of(text) for text in asked.show]
    display = replace(asked, sort=key_of(asked.sort), group=key_of(asked.group), show=tuple(filter(None, show)))
    return display, _complaint(unknown[0], columns) if unknown else ""


def _complaint(unknown: str, columns: list[Column]) -> str:
    heading = re.sub(r"^(?:job|agent|measure)\.", "", unknown[:200])
    titles = [column.title for column in columns if column.kind != Kind.PERIOD]
    nearest = "".join(f" Did you mean {quoted(title)}?" for title in get_close_matches(heading, titles, n=1))
    offer = f"The columns are {listed(titles, _COLUMNS_OFFERED)}."
    return f"There is no column {quoted(heading)}, so the table does without it.{nearest} {offer}"


def _tick_key(column: Column) -> str:
    return _ALL_PERIODS if column.kind == Kind.PERIOD else column.key


def _chosen(shown: OutcomeView, columns: list[Column], show: Sequence[str]) -> set[Column]:
    if show:
        return {each for each in columns if each.kind == Kind.OURS or each.key in show or _tick_key(each) in show}
    always = [column for column in columns if column.kind in (Kind.OURS, Kind.MEASURE) and not column.is_all_ones]
    return {*always, *telling_columns(shown.words, columns)}


def _is_offered(column: Column) -> bool:
    return not (column.kept and column.kept.repeats_names)


def _grouping_choices(columns: list[Column]) -> list[tuple[str, str]]:
    of_use = [column for column in columns if column.key != JOB and column.kind != Kind.PERIOD and _is_offered(column)]
    return [("", "Nothing"), *((column.key, column.title) for column in of_use)]


def _ticks(shown: OutcomeView, columns: list[Column], chosen: set[Column]) -> dict[str, list[Tick]]:
    nouns = {"job": shown.words.job_noun, "agent": shown.words.agent_noun}
    ticks: dict[str, dict[str, Tick]] = {}
    for column in filter(_is_offered, columns):
        if column.kind != Kind.OURS:
            legend = f"Of the {nouns[column.kept.side]}" if column.kept else "In this plan"
            title = "Each period" if column.kind == Kind.PERIOD else column.title
            ticks.setdefault(legend, {})[_tick_key(column)] = Tick(_tick_key(column), title, column in chosen)
    return {legend: list(by_key.values()) for legend, by_key in ticks.items()}


# Which rows, in which order


def _lines(shown: OutcomeView, is_by_place: bool) -> list[Line]:
    lines = []
    for job, team in enumerate(teams_of(shown.plan), 1):
        if is_by_place and team:
            lines += [Line(job, (agent,)) for agent in team]
        else:
            lines.append(Line(job, team))
    return lines


def _text_of(column: Column, cell: Cell) -> str:
    """The user's own numbers stay as they were written, since an id or a year has no thousands."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    return cell_text(Decimal(str(cell))) if column.kept else figure(cell)


def _found(lines: list[Line], find: str, chosen: set[Column], columns: list[Column]) -> tuple[list[Line], set[Column]]:
    """The lines that match, and the columns that show why.

    Where some cell is the whole text, only such lines match: "Client D" is not every client with a d in its row.
    Otherwise each word has to be somewhere in the line.
    """
    wanted = find.casefold().split()
    if not wanted:
        return lines, set()
    searched = [column for column in columns if column in chosen or column.kind == Kind.KEPT]
    searched.sort(key=lambda column: column not in chosen)
    whole_hits: dict[Line, list[Column]] = {}
    word_hits: dict[Line, list[Column]] = {}
    for line in lines:
        texts = {column: without_isolates(_text_of(column, column.cell(line))).casefold() for column in searched}
        if whole := [column for column, text in texts.items() if text.split() == wanted]:
            whole_hits[line] = whole[:1]
        with_words = [[column for column, text in texts.items() if word in text] for word in wanted]
        if all(with_words):
            word_hits[line] = [with_word[0] for with_word in with_words]
    hits = whole_hits or word_hits
    return list(hits), {column for of_line in hits.values() for column in of_line}


def _sort_key(cell: Cell) -> tuple[object, ...]:
    """Numbers come before text. Numbers within text count as numbers too, so that Van 2 comes before Van 10."""
    if not isinstance(cell, str):
        return 0, Decimal(str(cell))
    pieces = re.split(r"([0-9]{1,18})", without_isolates(cell).strip().casefold())
    return 1, *(int(piece) if position % 2 else piece for position, piece in enumerate(pieces))


def _sorted(lines: list[Line], column: Column, is_descending: bool) -> list[Line]:
    """Blanks come last, in either direction."""
    cells = {line: column.cell(line) for line in lines}
    filled = [line for line in lines if cells[line] is not None]
    filled.sort(key=lambda line: _sort_key(cells[line]), reverse=is_descending)
    return [*filled, *(line for line in lines if cells[line] is None)]


def _grouped(lines: list[Line], column: Column | None, agent: Column, is_descending: bool) -> dict[str, list[Line]]:
    """By title. Values that differ only in case are one group, as they are equal in a formula."""
    if column is None:
        return {"": lines}
    titles: dict[str, str] = {}
    groups: dict[str, list[Line]] = {}
    without_agent = [line for line in lines if column.is_of_agents and not line.team]
    others = [line for line in lines if line.team or not column.is_of_agents]
    for line in _sorted(others, column, is_descending):
        title = isolated(_text_of(column, column.cell(line)).strip()) or column.blanks
        groups.setdefault(titles.setdefault(title.casefold(), title), []).append(line)
    for line in without_agent:
        groups.setdefault(str(agent.cell(line)), []).append(line)
    return groups


def _page_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(f"The page must be a whole number, not {quoted(text)}.")
    return max(1, int(text))


class _Writer:
    """Turns lines into texts, with the points of each column of figures in line."""

    def __init__(self, columns: list[Column], lines: list[Line], noun: str) -> None:
        self._columns = columns
        self._noun = noun
        summed = [column for column in columns if column.is_summed]
        self._figures = {column: {line: column.cell(line) for line in lines} for column in summed}
        self._decimals = {column: decimals_of(set(cells.values())) for column, cells in self._figures.items()}

    def groups_on_page(self, groups: dict[str, list[Line]], page: int) -> list[Group]:
        first_shown = (page - 1) * ROWS_ON_A_PAGE
        on_page = []
        start = 0
        for title, lines in groups.items():
            shown = lines[max(0, first_shown - start) : max(0, first_shown + ROWS_ON_A_PAGE - start)]
            if shown:
                on_page.append(self.group(title, lines, shown))
            start += len(lines)
        return on_page

    def group(self, title: str, lines: list[Line], shown: Iterable[Line]) -> Group:
        rows = [[self._text(column, line) for column in self._columns] for line in shown]
        sums = [self._sum(column, lines) for column in self._columns]
        return Group(title, rows, sums, count(len(lines), self._noun))

    def _text(self, column: Column, line: Line) -> str:
        cell = column.cell(line)
        if column.is_summed and cell is not None:
            return aligned(cell, self._decimals[column])
        return _text_of(column, cell)

    def _sum(self, column: Column, lines: list[Line]) -> str:
        if not column.is_summed:
            return ""
        figures = self._figures[column]
        return aligned(sum((Decimal(str(figures[line])) for line in lines), Decimal(0)), self._decimals[column])
