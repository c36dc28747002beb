"""Cuts a sheet into its tables. Empty lines also occur within tables, so each cut needs a new header or new names."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

from elbowroom.formats.file_limits import MAX_SHEETS
from elbowroom.formats.notation import is_marker, is_number
from elbowroom.formats.options import Place
from elbowroom.formats.recognition.axes import with_named_axes
from elbowroom.formats.recognition.contents import content_of, has_figures, is_word, is_words, names_a_part, sample
from elbowroom.formats.recognition.rules import GUESSED, STATED, Certainty, Finding, Rule, always, first_finding
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, Sheet, filled
from elbowroom.formats.vocabulary import is_doubtful, rank_in, role_of

Rows = Sequence[Sequence[Cell]]

_MAX_DEPTH = 3
_MAX_GAPS = 300
_MAX_TITLES = 4
_ROWS_COMPARED = 60


class Seam(Enum):
    """What lies before a row or a column."""

    CUT = auto()
    NO_CUT = auto()


class Part(NamedTuple):
    sheet: Sheet
    finding: Finding[Seam] | None  # Why it starts where it does. The first of a sheet needs no reason.


class _Chosen(NamedTuple):
    """What the user has said of single lines, by their numbers in the file."""

    header_rows: Collection[int]
    name_columns: Collection[int]
    ordinary_rows: Collection[int]


def tables_on(sheet: Sheet, said: Sequence[tuple[Place, str]]) -> list[Part]:
    """`said` has the roles that the user has given to places on this sheet."""
    rows = {place.rows[0]: role for place, role in said if place.rows and len(place.rows) == 1}
    columns = [(place.columns[0], role) for place, role in said if place.columns and len(place.columns) == 1]
    chosen = _Chosen(
        header_rows={number for number, role in rows.items() if role == Role.HEADER},
        name_columns={number for number, role in columns if role == Role.HEADER},
        ordinary_rows={number for number, role in rows.items() if role in (Role.JOB, Role.AGENT)},
    )
    return _parts_of(Part(with_named_axes(sheet), None), chosen, _MAX_DEPTH)


def _parts_of(whole: Part, chosen: _Chosen, depth: int) -> list[Part]:
    sheet = whole.sheet
    if depth == 0:
        return [whole]
    if parts := _matrix_and_bare_line(whole, chosen):
        return parts
    if starts := _column_starts(sheet, chosen):
        parts = [Part(part.sheet.turned(), part.finding) for part in _cut(sheet.turned(), whole.finding, starts)]
    elif starts := _row_starts(sheet, chosen):
        parts = _cut(sheet, whole.finding, starts)
    else:
        return [whole]
    return [table for part in parts for table in _parts_of(part, chosen, depth - 1)]


def _cut(sheet: Sheet, first: Finding[Seam] | None, starts: dict[int, Finding[Seam]]) -> list[Part]:
    edges = [0, *islice(starts, MAX_SHEETS), len(sheet.rows)]
    return [Part(sheet.part(start, stop), starts.get(start, first)) for start, stop in pairwise(edges)]


# Tables side by side


@dataclass
class _ColumnSeam:
    sheet: Sheet
    column: int
    name_columns: Collection[int]

    @cached_property
    def _cells(self) -> list[Cell]:
        return [row[self.column] for row in self.sheet.rows[:_ROWS_COMPARED]]

    @cached_property
    def _names(self) -> list[Cell]:
        return [cell for cell in self._cells if cell != ""]

    def is_chosen(self) -> bool:
        return self.sheet.column_numbers[self.column] in self.name_columns

    def as_chosen(self) -> Seam:
        numbers = self.sheet.column_numbers
        has_names_before = any(each < numbers[self.column] for each in self.name_columns)
        return Seam.CUT if has_names_before and numbers[self.column - 1] not in self.name_columns else Seam.NO_CUT

    def holds_no_names(self) -> bool:
        names = self._names
        return len(names) < 2 or content_of(names) != "text" or 4 * len(set(names)) <= 3 * len(names)

    def follows_a_gap(self) -> bool:
        numbers = self.sheet.column_numbers
        return numbers[self.column] > numbers[self.column - 1] + 1

    def has_columns_of_its_own(self) -> bool:
        numbers = self.sheet.column_numbers
        has_a_neighbour = numbers[self.column + 1] == numbers[self.column] + 1
        return self.follows_a_gap() and has_a_neighbour and not rank_in(str(self._names[0]))

    def repeats_the_names(self) -> bool:
        first = [row[0] for row in self.sheet.rows[:_ROWS_COMPARED]]
        has_the_same_names = len(first) > 3 and self._cells[2:] == first[2:]
        return has_the_same_names and self._cells[0] != first[0] and not self.follows_a_gap()


_COLUMN_RULES: list[Rule[_ColumnSeam, Seam]] = [
    Rule("chosen names", _ColumnSeam.is_chosen, _ColumnSeam.as_chosen, "you chose so", Certainty.CHOSEN),
    Rule("no names", _ColumnSeam.holds_no_names, Seam.NO_CUT, "it holds no names", STATED),
    Rule("names after a gap", _ColumnSeam.has_columns_of_its_own, Seam.CUT, "names follow an empty column", STATED),
    Rule("the names again", _ColumnSeam.repeats_the_names, Seam.CUT, "it has the same names again", STATED),
    Rule("more columns", always, Seam.NO_CUT, "nothing sets it apart", STATED),
]


def _column_starts(sheet: Sheet, chosen: _Chosen) -> dict[int, Finding[Seam]]:
    starts = {}
    last_start = 0
    some_row = sheet.rows[:_ROWS_COMPARED][-1]
    for column in range(2, len(sheet.column_numbers) - 1):
        seam = _ColumnSeam(sheet, column, chosen.name_columns)
        is_worth_a_look = seam.follows_a_gap() or seam.is_chosen() or some_row[column] == some_row[0]
        if column - last_start < 2 or not is_worth_a_look:
            continue
        finding = first_finding(_COLUMN_RULES, seam)
        if finding.role == Seam.CUT:
            starts[column] = finding
            last_start = column
    return starts


# Tables one above the other


@dataclass
class _RowSeam:
    above: Rows  # The first rows of the table so far
    titles: list[Cell]
    header: Sequence[Cell]  # If it is one
    below: Rows
    follows_a_gap: bool
    is_a_chosen_header: bool

    @cached_property
    def _headings(self) -> list[Cell]:
        return sample(self.header[1:])

    @cached_property
    def _heads_numbers(self) -> bool:
        return any(is_number(cell) for row in self.below for cell in sample(row[1:]))

    @cached_property
    def _known_headings(self) -> int:
        return sum(role_of(cell, strictly=True) is not None for cell in sample(self.header))

    def _are_distinct(self) -> bool:
        return len(set(self._headings)) == len(self._headings)

    def _has_names_from_above(self) -> bool:
        along_the_top = {cell for row in self.above[:3] for cell in row if is_word(cell)}
        down_the_side = {row[0] for row in self.above}
        return set(self._headings) <= along_the_top | down_the_side

    def is_too_narrow(self) -> bool:
        return filled(self.header) < 2 or max(map(filled, self.below)) < 2

    def has_a_telling_title(self) -> bool:
        roles = (role_of(title) for title in self.titles if not is_doubtful(title))
        return any(role not in (None, Role.JOB, Role.AGENT, "note", "total") for role in roles)

    def is_titled_and_headed(self) -> bool:
        has_headings = is_words(self._headings) or self._repeats_the_headings()
        return self.has_a_telling_title() and has_headings and (self._heads_numbers or self._has_names_from_above())

    def is_titled_in_so_many_words(self) -> bool:
        return self.has_a_telling_title() and (any(map(names_a_part, self.titles)) or self._known_headings > 0)

    def repeats_the_header(self) -> bool:
        return any(self.header == earlier for earlier in self.above[:6])

    def under_a_repeated_header(self) -> Seam:
        """A header that a printed page repeats has new names below."""
        name = self.below[0][0]
        return Seam.CUT if is_word(name) and name in {row[0] for row in self.above} else Seam.NO_CUT

    def _repeats_the_headings(self) -> bool:
        return any(self.header[1:] == earlier[1:] for earlier in self.above[:2])

    def repeats_numbered_headings(self) -> bool:
        is_set_apart = self.follows_a_gap and (bool(self.titles) or self.header[0] == "")
        return self.holds_figures() and is_set_apart and self._repeats_the_headings()

    def holds_figures(self) -> bool:
        return not is_words(self._headings)

    def names_other_numbers(self) -> bool:
        """ "Hours" before the same names again."""
        says_what = names_a_part(self.header[0]) or bool(self.titles)
        return says_what and self._heads_numbers and self._are_distinct() and self._has_names_from_above()

    def follows_closely(self) -> bool:
        return not self.follows_a_gap

    def is_among_rows_of_words(self) -> bool:
        has_numbers_above = any(is_number(cell) for row in self.above[1:] for cell in sample(row[1:]))
        return not (has_numbers_above or self._heads_numbers or self._known_headings)

    def has_words_over_numbers(self) -> bool:
        return self._heads_numbers and (self._are_distinct() or filled(self.header) > 3)

    def has_known_headings(self) -> bool:
        return self._known_headings > 1

    def has_the_same_names(self) -> bool:
        return self._are_distinct() and self._has_names_from_above() and has_figures(self.below[0][1:])

    def could_be_headings(self) -> bool:
        return self._are_distinct() and (bool(self.titles) or self._has_names_from_above())


_ROW_RULES: list[Rule[_RowSeam, Seam]] = [
    Rule("a chosen header", lambda seam: seam.is_a_chosen_header, Seam.CUT, "you chose so", Certainty.CHOSEN),
    Rule("too narrow", _RowSeam.is_too_narrow, Seam.NO_CUT, "it is too narrow for a table", STATED),
    Rule("a title and a header", _RowSeam.is_titled_and_headed, Seam.CUT, "it has a title and headings", STATED),
    Rule("a plain title", _RowSeam.is_titled_in_so_many_words, Seam.CUT, "a title says what follows", STATED),
    Rule("a telling title", _RowSeam.has_a_telling_title, Seam.CUT, "a line of text stands above it", GUESSED),
    Rule("the header again", _RowSeam.repeats_the_header, _RowSeam.under_a_repeated_header, "of its names", STATED),
    Rule("numbered headings", _RowSeam.repeats_numbered_headings, Seam.CUT, "it repeats the headings", STATED),
    Rule("figures", _RowSeam.holds_figures, Seam.NO_CUT, "it holds figures", STATED),
    Rule("other numbers", _RowSeam.names_other_numbers, Seam.CUT, "it says what its numbers are", STATED),
    Rule("no gap", _RowSeam.follows_closely, Seam.NO_CUT, "nothing sets it apart", STATED),
    Rule("words among words", _RowSeam.is_among_rows_of_words, Seam.NO_CUT, "all rows hold words", STATED),
    Rule("words over numbers", _RowSeam.has_words_over_numbers, Seam.CUT, "its words stand over numbers", STATED),
    Rule("known headings", _RowSeam.has_known_headings, Seam.CUT, "it has words that head columns", STATED),
    Rule("names over marks", _RowSeam.has_the_same_names, Seam.CUT, "it has the same names again", STATED),
    Rule("words after a gap", _RowSeam.could_be_headings, Seam.CUT, "its words follow an empty row", GUESSED),
    Rule("more rows", always, Seam.NO_CUT, "nothing sets it apart", STATED),
]


_A_BARE_LINE = Finding(
    "a bare line",
    Seam.CUT,
    "its numbers follow an empty row",
    GUESSED,
    advice="If they belong to the table above, take that row out.",
)


def _row_starts(sheet: Sheet, chosen: _Chosen) -> dict[int, Finding[Seam]]:
    rows = sheet.rows
    numbers = sheet.row_numbers
    first_wide_row = next((row for row in rows[:50] if filled(row) > 2), rows[0])
    first_headings = first_wide_row[1:3]
    candidates = (
        row
        for row in range(2, len(rows) - 1)
        if numbers[row] > numbers[row - 1] + 1 or rows[row][1:3] == first_headings or numbers[row] in chosen.header_rows
    )
    starts = {}
    last_start = 0
    for row in islice(candidates, _MAX_GAPS):
        start, header = _titles_around(sheet, row, last_start)
        above = rows[last_start : min(start, last_start + _ROWS_COMPARED)]
        if not _is_table(above):
            continue
        titles = [cell for title in rows[start:header] for cell in title if cell != ""]
        remarks = sheet.remarks_above(start)[:_MAX_TITLES]
        is_headed = is_words(rows[header]) and has_figures(rows[header + 1][1:])
        seam = _RowSeam(
            above,
            titles=titles + [remark for remark in remarks if is_headed or names_a_part(remark)],
            header=rows[header],
            below=rows[header + 1 : header + 6],
            follows_a_gap=sheet.follows_a_gap(start),
            is_a_chosen_header=numbers[header] in chosen.header_rows and numbers[header - 1] not in chosen.header_rows,
        )
        finding = first_finding(_ROW_RULES, seam)
        is_overruled = not finding.is_sure and numbers[header] in chosen.ordinary_rows
        if finding.role == Seam.CUT and not is_overruled:
            starts[start] = finding
            last_start = start
    return starts


def _matrix_and_bare_line(whole: Part, chosen: _Chosen) -> list[Part]:
    """Below a bare matrix and an empty row: one line with a number for each of its rows, or each of its columns."""
    sheet = whole.sheet
    rows = whole.sheet.rows
    if chosen.header_rows or not all(is_number(cell) or is_marker(cell) for cell in rows[0]):
        return []
    gaps = [row for row in range(1, len(rows)) if sheet.follows_a_gap(row)]
    if len(gaps) != 1 or gaps[0] < 2 or sheet.row_numbers[gaps[0]] in chosen.ordinary_rows:
        return []
    matrix = sheet.part(0, gaps[0])
    line = sheet.part(gaps[0], len(rows))
    if len(line.rows) == 2 and filled(line.rows[0]) == 1 and is_word(title := line.rows[0][0]):
        line = line.without([0]).with_remarks({line.row_numbers[0]: str(title)})
    is_one_line = 1 in (len(line.rows), len(line.column_numbers))
    cells = [cell for row in line.rows for cell in row]
    if not is_one_line or len(matrix.column_numbers) < 2 or not all(map(is_number, cells[1:])):
        return []
    fits = sum(map(is_number, cells)) in (len(matrix.rows), len(matrix.column_numbers))
    return [Part(matrix, whole.finding), Part(line, _A_BARE_LINE)] if fits else []


def _titles_around(sheet: Sheet, row: int, last_start: int) -> tuple[int, int]:
    """The first of the rows with one cell each, and the row after them."""
    rows = sheet.rows
    start = header = row
    while start > last_start and filled(rows[start - 1]) == 1 and not sheet.follows_a_gap(start):
        start -= 1
    while header < min(row + _MAX_TITLES, len(rows) - 2) and filled(rows[header]) == 1:
        header += 1
    return start, header


def _is_table(rows: Rows) -> bool:
    wide = [row for row in rows if filled(row) > 1]
    if len(wide) == 1:  # A bare header
        return any(names_a_part(row[0]) for row in rows)
    if len(wide) == 2:
        return len(rows) > 4 or (has_figures(wide[1]) and any(has_figures(row[1:]) for row in wide))
    return len(wide) > 2
