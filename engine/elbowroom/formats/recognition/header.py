"""Finds a table's header among its titles, bands and units, or that it has none."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from elbowroom.formats.comments import is_a_heading
from elbowroom.formats.forms.bookkeeping import are_addresses, are_timestamps
from elbowroom.formats.forms.ranks import grid_heading, rank_of_heading, stem_and_number
from elbowroom.formats.notation import is_number, mark_of
from elbowroom.formats.recognition.contents import (
    Content,
    content_of,
    has_figures,
    is_word,
    is_words,
    names_a_part,
    sample,
)
from elbowroom.formats.recognition.rules import GUESSED, STATED, Finding, Rule, always, first_finding
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of
from elbowroom.formats.units import is_unit
from elbowroom.formats.vocabulary import rank_in, role_of, words_of

NO_UNIT = ("", "-", "–", "—")
_MAX_TITLE_ROWS = 50
_ROWS_COMPARED = 40
_COLUMNS_COMPARED = 200
_MIN_SERIES = 4
_TIME = re.compile(r"\d\d?:\d\d")


class FirstRow(Enum):
    HEADER = auto()
    DATA = auto()


class Header(NamedTuple):
    top: int  # The first row that is no title
    rows: list[int]  # Perhaps a band, the headings, and perhaps units. Or none.
    finding: Finding[FirstRow]


def header_of(sheet: Sheet) -> Header:
    rows = sheet.rows
    first = _widest_early_row(sheet)
    finding = first_finding(_RULES, _Candidate(sheet, first))
    if finding.role == FirstRow.DATA:
        # A list's first lines may be short.
        while first and filled(rows[first - 1]) > 1 and _Candidate(sheet, first - 1).has_values_from_below():
            first -= 1
        return Header(first, [], finding)
    found = [first]
    if first and not sheet.follows_a_gap(first) and _is_band(rows[first - 1], rows[first]):
        found.insert(0, first - 1)
    if first + 2 < len(rows) and is_units(rows[first + 1]):
        found.append(first + 1)
    return Header(found[0], found, finding)


def is_units(row: Sequence[Cell]) -> bool:
    """A dash may stand for no unit. But only dashes after a name are forbidden pairs."""
    cells = sample(row[1:])
    units = [cell for cell in cells if cell not in NO_UNIT]
    if not units:
        return bool(cells) and row[0] == ""
    return all(isinstance(cell, str) and is_unit(cell) for cell in units)


class _Candidate:
    """A table's first row, with those below it."""

    def __init__(self, sheet: Sheet, row: int) -> None:
        self._cells = sheet.rows[row][:_COLUMNS_COMPARED]
        self._below = [cells[:_COLUMNS_COMPARED] for cells in sheet.rows[row + 1 : row + _ROWS_COMPARED]]
        self._last = sheet.rows[-3:]
        self._corner = text_of(self._cells[0])

    @cached_property
    def _contents(self) -> list[Content]:
        return [content_of(cells) for cells in zip(*self._below, strict=True)]

    def _over(self, content: Content) -> list[Cell]:
        return [cell for cell, below in zip(self._cells, self._contents, strict=True) if below == content]

    def is_alone(self) -> bool:
        return not self._below

    def alone_it_is(self) -> FirstRow:
        return FirstRow.HEADER if is_words(self._cells) else FirstRow.DATA

    def is_times(self) -> bool:
        return all(_TIME.fullmatch(str(cell)) for cell in sample(self._cells))

    def has_words_over_figures(self) -> bool:
        return any(content_of([cell]) == "text" for cell in self._over("numbers") + self._over("marks"))

    def has_a_corner(self) -> bool:
        """Blank, or the heading of names. "Choice 1" is none above "Choice 2"."""
        if self._corner in ("", "#"):
            return True
        return is_a_heading(self._corner) and not self.starts_like_the_rest()

    def has_known_headings(self) -> bool:
        later = {cell for cells in self._below if cells != self._cells for cell in cells}
        has_any = any(is_a_heading(cell) and cell not in later for cell in self._cells[1:])
        return has_any and not self.starts_like_the_rest()

    def heads_a_form(self) -> bool:
        """In any language: ranks or numbered headings that are no answers, or words over timestamps or addresses."""
        later = {cell for cells in self._below for cell in cells}
        own = [cell for cell in self._cells[1:] if isinstance(cell, str) and is_word(cell) and cell not in later]
        stems = Counter(found[0] for found in map(stem_and_number, own) if found)
        stems_below = {found[0] for cell in later if (found := stem_and_number(text_of(cell)))}
        if any(count > 1 and stem not in stems_below for stem, count in stems.items()):
            return True
        if sum(bool(rank_of_heading(cell) or grid_heading(cell)[1]) for cell in own) > 1:
            return not self.starts_like_the_rest()
        for cell, below in zip(self._cells, zip(*self._below, strict=True), strict=True):
            has_no_figure = cell != "" and not re.search(r"[\d@]", text_of(cell))
            if has_no_figure and (are_timestamps(below) or are_addresses(below)):
                return True
        return False

    def has_values_from_below(self) -> bool:
        """Whether most of its cells come again below, as when the first row is somebody's choices."""
        values = [cell for cell in self._cells[1:] if cell != ""]
        later = {cell for cells in self._below if cells != self._cells for cell in cells[1:]}
        is_words_only = not self.has_numbers_over_numbers() and not self.has_words_over_figures()
        return is_words_only and 2 * sum(cell in later for cell in values) > len(values)

    def has_numbers_over_numbers(self) -> bool:
        return any(map(is_number, self._over("numbers")))

    def is_bare_numbers(self) -> bool:
        return self._contents[0] == "numbers" and self.has_numbers_over_numbers()

    def counts_up(self) -> bool:
        texts = [text_of(cell) for cell in self._over("numbers")]
        if len(texts) < _MIN_SERIES or not all(text.isdecimal() and len(text) < 10 for text in texts):
            return False
        return all(int(second) - int(first) == 1 for first, second in pairwise(texts))

    def starts_like_the_rest(self) -> bool:
        """ "Paper-1" above "Paper-2"."""
        return "9" in _pattern(self._corner) and _pattern(self._corner) in self._patterns_below[:3]

    def stands_over_codes(self) -> bool:
        """ "Submissions" above "P1" and "P2"."""
        patterns = set(self._patterns_below)
        return len(self._below) > 1 and len(patterns) == 1 and "9" in patterns.pop() and is_word(self._corner)

    @cached_property
    def _patterns_below(self) -> list[str]:
        return [_pattern(text_of(cells[0])) for cells in self._below]

    def has_a_telling_corner(self) -> bool:
        return bool(role_of(self._corner)) and not role_of(self._below[0][0])

    def has_numbers_and_a_margin(self) -> bool:
        return self.has_numbers_over_numbers() and any(names_a_part(cells[0]) for cells in self._last)

    def is_one_word_over_longer_names(self) -> bool:
        return len(words_of(self._corner)) == 1 and all(len(words_of(text_of(cells[0]))) > 1 for cells in self._below)

    def is_like_any_row(self) -> bool:
        return len(self._cells) == 1 or self.has_numbers_over_numbers()


def _pattern(name: str) -> str:
    """The same for names that differ in a number, or in a last letter as "Team A" does."""
    return re.sub(r"\d+|(?<=[ _-])[A-Z]$", "9", name)


_HEADER = FirstRow.HEADER
_DATA = FirstRow.DATA
_RULES: list[Rule[_Candidate, FirstRow]] = [
    Rule("a lone row", _Candidate.is_alone, _Candidate.alone_it_is, "it is the only row", STATED),
    Rule("times", _Candidate.is_times, _HEADER, "it holds times of day", STATED),
    Rule("words over figures", _Candidate.has_words_over_figures, _HEADER, "its words stand over figures", STATED),
    Rule("a corner", _Candidate.has_a_corner, _HEADER, "its first cell is blank or heads names", STATED),
    Rule("known headings", _Candidate.has_known_headings, _HEADER, "it has words that head columns", STATED),
    Rule("a form", _Candidate.heads_a_form, _HEADER, "it has a form's headings", STATED),
    Rule("bare numbers", _Candidate.is_bare_numbers, _DATA, "it holds numbers, as the rest do", STATED),
    Rule("one of a series", _Candidate.starts_like_the_rest, _DATA, "it is named as the next rows are", STATED),
    Rule("over codes", _Candidate.stands_over_codes, _HEADER, "all other rows are named in one way", GUESSED),
    Rule("values from below", _Candidate.has_values_from_below, _DATA, "other rows have the same entries", STATED),
    Rule("numbered columns", _Candidate.counts_up, _HEADER, "its numbers count up", GUESSED),
    Rule("a telling corner", _Candidate.has_a_telling_corner, _HEADER, "it starts with a word for a heading", GUESSED),
    Rule("a margin", _Candidate.has_numbers_and_a_margin, _HEADER, "the columns need names", GUESSED),
    Rule("one word", _Candidate.is_one_word_over_longer_names, _HEADER, "it is shorter than the names", GUESSED),
    Rule("like any row", _Candidate.is_like_any_row, _DATA, "it looks like the rows below", GUESSED),
    Rule("words", always, _HEADER, "it comes first and holds only words", GUESSED),
]


def _widest_early_row(sheet: Sheet) -> int:
    """The first row that is about as wide as the table, and has no better header just below."""
    rows = sheet.rows
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        width = filled(row)
        usual = median([count for count in map(filled, rows[index + 1 : index + 12]) if count > 1] or [0])
        is_a_title = width < 2 or (width < usual - 1 and 2 * width <= usual)
        rivals = range(index + 1, min(index + 6, len(rows) - 1))
        if not is_a_title and not any(_beats(sheet, rival, index) for rival in rivals):
            return index
    return 0


def _beats(sheet: Sheet, rival: int, index: int) -> bool:
    """Whether a later row is the header, so that the earlier one is a title or a band."""
    if not _could_be_the_header(sheet, rival, index):
        return False
    row = sheet.rows[index]
    other = sheet.rows[rival]
    has_runs = len(set(row[1:]) - {""}) < len(row) - 1
    if rival == index + 1 and 2 * filled(other) >= filled(row) and has_runs and _is_band(row, other):
        return True
    if filled(other) != filled(row):
        return filled(other) > filled(row)
    return not is_words(row) or sheet.follows_a_gap(rival) or _known(other) > _known(row)


def _could_be_the_header(sheet: Sheet, rival: int, index: int) -> bool:
    row = sheet.rows[index]
    other = sheet.rows[rival]
    between = sheet.rows[index + 1 : rival]
    following = sheet.rows[rival + 1 : rival + 7]
    cells = sample(other[1:])
    are_times = other[0] == "" and all(_TIME.fullmatch(str(cell)) for cell in cells)
    if other == row or not cells or not (is_words(other) or are_times) or is_units(other):
        return False
    recurring = {cell for each in (*between, *following) for cell in sample(each[1:])}
    if any(cell in recurring or mark_of(cell) is not None for cell in cells):
        return False
    heads_figures = has_figures(following[0][1:]) or is_units(following[0])
    if not heads_figures and _known(other) <= _known(row):
        return False
    is_attribute = names_a_part(other[0]) and role_of(other[0]) not in (Role.VALUE, Role.SIZE)
    follows_data = any(has_figures(each[1:]) and filled(each) >= filled(row) > 2 for each in between)
    return not is_attribute and not follows_data


def _known(row: Sequence[Cell]) -> int:
    return sum(bool(role_of(cell, strictly=True) or (isinstance(cell, str) and rank_in(cell))) for cell in sample(row))


def _is_band(row: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """Headings over runs of columns, or over blanks that a merged cell left."""
    cells = [cell for cell in row[1:] if cell != ""]
    has_runs = any(one != "" and other in ("", one) for one, other in pairwise(row[1:]))
    fills_a_blank = any(above != "" and below == "" for above, below in zip(row, header, strict=True))
    return bool(cells) and is_words(row) and (fills_a_blank or (has_runs and 2 * len(set(cells)) <= len(row)))
