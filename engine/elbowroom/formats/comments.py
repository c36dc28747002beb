"""Takes comment lines out of a sheet. "#" as a heading, "#12" as a name and "# of places" are no comments."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import mode

from elbowroom.formats.notation import is_fault, is_marker, is_number, is_text, mark_of
from elbowroom.formats.options import Options, Place, roles_text
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, Sheet, filled, sheet_prefix, text_of
from elbowroom.formats.vocabulary import NAMES, is_doubtful, is_identifier, rank_in, role_of, words_of
from elbowroom.model.errors import quoted

SIGNS = ("#", "//", "%", "```")  # The last stands around a table that is pasted from Markdown.
# A line that starts with a sign, unless that is a cell by itself or the start of a name such as #12.
COMMENT_LINE = re.compile(r"^[ \t]{0,20}(?:#(?![,;|\t\d]|\w{1,40}[,;|\t])|//|```|%(?![,;|\t])).*", re.MULTILINE)
_SIGN = re.compile(r"(?:#+|//+|%+|`+) ?")
_RULED_LINE = re.compile(r":?[-=_]{3,}:?")
_ROWS_COMPARED = 500
_ROWS_WITH_RULED_LINES = 5
_MAX_ROWS_OFFERED = 50
_MAX_REMARKS_READ = 200
_MIN_WORDS_IN_A_REMARK = 4  # Among bare names, a shorter comment may be one of them.
_RARELY = 4  # Signs are a part of the names if only one name in five or fewer has none.
_RULES = (Role.FORBIDDEN, Role.FIXED, Role.APART, Role.TOGETHER)
_AMOUNTS = (Role.CAPACITY, Role.MINIMUM)


def without_comments(sheet: Sheet, options: Options, report: ImportReport) -> Sheet:
    """A row that the user has given a role is left to that role."""
    sheet = _without_ruled_lines(sheet)
    signed = [row for row, cells in enumerate(sheet.rows) if _has_a_sign(cells[0])]
    if not signed or len(signed) == len(sheet.rows):
        return sheet
    judge = _Judge(sheet, signed)
    pinned = _pinned_rows(sheet, options)
    rows = list(sheet.rows)
    comments: dict[int, str] = {}
    struck_out = []
    ignored = []
    for row in signed:
        cells = rows[row]
        role = pinned.get(sheet.row_numbers[row])
        if role == Role.IGNORE:
            ignored.append(row)
        elif role in (None, Role.HEADER) and judge.is_a_header(row):
            is_known_with_its_sign = any(str(cells[0]) in text for text in (options.recipe, options.mapping))
            if not is_known_with_its_sign:
                rows[row] = [judge.first_heading(row), *cells[1:]]
        elif role or judge.is_data(row):
            continue
        elif judge.may_be_data(row):
            struck_out.append(row)
        else:
            comments[row] = _unsigned(" ".join(text_of(cell) for cell in cells if cell != ""))
    if comments:
        more = f", and so are {len(comments) - 1:,} more lines" if len(comments) > 1 else ""
        report.notes.append(f"{sheet.line(sheet.row_key(min(comments)))} is a comment{more}.")
    if struck_out:
        _doubt_struck_out(sheet, struck_out, options, report)
    remarks = {sheet.row_numbers[row]: text for row, text in comments.items()}
    return replace(sheet, rows=rows).without({*comments, *struck_out, *ignored}).with_remarks(remarks)


def doubt_remarks(sheet: Sheet, report: ImportReport) -> None:
    """A comment or a paragraph that seems to state a rule, which no reading follows."""
    for number, text in list(sheet.remarks.items())[:_MAX_REMARKS_READ]:
        role = role_of(text)
        if role in _RULES or (role in _AMOUNTS and any(map(is_number, text.split()))):
            place = sheet.line(str(number + 1))
            report.doubt(Topic.RULES, f"{place} says {quoted(text, 100)}. It was taken for a remark, and not followed.")
            return


def is_a_heading(cell: Cell) -> bool:
    """Whether its words are known from headings. One that may also be a name, such as "Max", does not count."""
    if not isinstance(cell, str) or not words_of(cell) or is_doubtful(cell):
        return False
    is_for_names = is_identifier(cell) or words_of(cell)[-1] in NAMES
    return is_for_names or role_of(cell, strictly=True) is not None or rank_in(cell) is not None


def _without_ruled_lines(sheet: Sheet) -> Sheet:
    """Such as "|---|---|" under a header."""
    ruled = [
        row
        for row, cells in enumerate(sheet.rows[:_ROWS_WITH_RULED_LINES])
        if all(_RULED_LINE.fullmatch(text_of(cell)) for cell in cells if cell != "")
    ]
    if not ruled or len(ruled) == len(sheet.rows):
        return sheet
    return sheet.without(ruled).with_remarks({sheet.row_numbers[row]: "" for row in ruled})


def _has_a_sign(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(SIGNS) and not is_marker(cell) and not is_fault(cell)


def _unsigned(cell: Cell) -> str:
    return _SIGN.sub("", text_of(cell), count=1)


def _width(cells: Sequence[Cell]) -> int:
    return max(column for column, cell in enumerate(cells, 1) if cell != "")


def _is_a_figure(cell: Cell) -> bool:
    return is_number(cell) or (cell != "" and mark_of(cell) is not None)


class _Judge:
    """Compares the rows that start with a sign with those that do not."""

    def __init__(self, sheet: Sheet, signed: Collection[int]) -> None:
        self._sheet = sheet
        self._signed = set(signed)
        self._is_spaced = sheet.is_spaced
        self._plain = [cells for row, cells in enumerate(sheet.rows) if row not in self._signed][:_ROWS_COMPARED]
        self._widths = [_width(cells) for cells in self._plain]
        self._usual_width = mode(self._widths)
        self._widest = max(self._widths)
        names = [cells[0] for cells in self._plain[1:] if cells[0] != "" and not is_a_heading(cells[0])]
        with_signs = sum(map(self._is_one_word, signed))
        without_signs = len(names) + len(sheet.rows) - len(signed) - len(self._plain)
        self._names_have_signs = with_signs > max(1, _RARELY * without_signs)
        self._names_are_numbers = 2 * sum(map(is_number, names)) > len(names)

    @cached_property
    def _values(self) -> set[str]:
        return {text_of(cell) for cells in self._plain for cell in cells} - {""}

    def is_a_header(self, row: int) -> bool:
        """The last signed line above a table that has no other header."""
        cells = self._sheet.rows[row]
        below = self._sheet.rows[row + 1 : row + 3]
        if not below or row + 1 in self._signed or not self._opens_a_table(row) or not _unsigned(cells[0]):
            return False
        if self._is_a_label(cells) or _unsigned(cells[0]).isdecimal():
            return False
        if _width(cells) not in (_width(below[0]), self._widest) or _width(cells) == 1:
            return False
        known = sum(map(is_a_heading, [_unsigned(cells[0]), *cells[1:40]]))
        known_below = sum(map(is_a_heading, below[0][:40]))
        if known_below >= max(known, 1):
            return False
        has_words_below = all(cell == "" or is_text(cell) for cell in below[0])
        if has_words_below and any(map(is_number, below[-1])):  # Then those words are the header.
            return False
        if is_a_heading(_unsigned(cells[0])):
            return not self._is_spaced or not any(word in ("of", "and", "for", "the") for word in cells)
        return not self._is_spaced and not any(map(_is_a_figure, cells[1:])) and not self._has_known_values(cells)

    def first_heading(self, row: int) -> Cell:
        """Over numbers, "# students" counts them."""
        heading = self._sheet.rows[row][0]
        is_a_count = is_number(self._sheet.rows[row + 1][0]) and not is_identifier(_unsigned(heading))
        return heading if is_a_count else _unsigned(heading)

    def is_data(self, row: int) -> bool:
        cells = self._sheet.rows[row]
        text = _unsigned(cells[0])
        if not text:
            return filled(cells) > 1  # The sign is a heading, or a name.
        is_an_id = text[0].isdigit() and not self._names_are_numbers
        if self._is_one_word(row) and (self._names_have_signs or is_an_id):
            return True
        return self._is_a_label(cells)

    def may_be_data(self, row: int) -> bool:
        cells = self._sheet.rows[row]
        if self._widest == 1:
            is_at_the_top = self._opens_a_table(row)
            return not is_at_the_top and 0 < len(words_of(_unsigned(cells[0]))) < _MIN_WORDS_IN_A_REMARK
        if filled(cells) == 1:
            return _unsigned(cells[0]).isdecimal()
        is_as_wide = _width(cells) == self._usual_width and not self._is_spaced and not self._opens_a_table(row)
        return is_as_wide or self._has_known_values(cells)

    def _has_known_values(self, cells: Sequence[Cell]) -> bool:
        rest = [cell for cell in cells[1:] if cell != ""]
        return 2 * sum(_is_a_figure(cell) or text_of(cell) in self._values for cell in rest) > len(rest)

    def _is_a_label(self, cells: Sequence[Cell]) -> bool:
        """ "# of places" or "% available", before their numbers."""
        rest = [cell for cell in cells[1:] if cell != ""]
        if not rest or not all(map(_is_a_figure, rest)) or str(cells[0]).startswith("//"):
            return False
        text = _unsigned(cells[0])
        is_about_amounts = role_of(text, strictly=True) is not None and role_of(text) not in (Role.JOB, Role.AGENT)
        return is_about_amounts or text.casefold().startswith("of ")

    def _is_one_word(self, row: int) -> bool:
        """Such as "#12" or "#general"."""
        cells = self._sheet.rows[row]
        text = text_of(cells[0])
        return re.match(r"#\w", text) is not None and (filled(cells) > 1 or " " not in text or text[1].isdigit())

    def _opens_a_table(self, row: int) -> bool:
        """Only signed lines stand between it and the top, or an empty line."""
        above = range(row, max(row - _ROWS_COMPARED, -1), -1)
        for earlier in above:
            if self._sheet.follows_a_gap(earlier):
                return True
            if earlier - 1 not in self._signed:
                return False
        return True


def _pinned_rows(sheet: Sheet, options: Options) -> dict[int, str]:
    """The roles that the user has given to single rows, by their numbers in the file."""
    own_names = ("", sheet.name.casefold(), f"#{sheet.number}")
    pinned = {}
    for key, role in options.roles:
        place = Place.parse(key)
        if place.sheet.casefold() in own_names and place.rows and len(place.rows) == 1:
            pinned[place.rows[0]] = role
    return pinned


def _doubt_struck_out(sheet: Sheet, rows: list[int], options: Options, report: ImportReport) -> None:
    first = quoted(text_of(sheet.rows[rows[0]][0]))
    more = f" So were {len(rows) - 1:,} more like it." if len(rows) > 1 else ""
    text = f"{sheet.line(sheet.row_key(rows[0]))} ({first}) starts like a comment, and was left out.{more}"
    if options.recipe or len(rows) > _MAX_ROWS_OFFERED:
        report.doubt(Topic.JOBS, f"{text} If it is data, take the sign at its start away.")
        return
    keys = [sheet_prefix(sheet) + sheet.row_key(row) for row in rows]
    meanings = {Role.IGNORE: "a comment", Role.JOB: "a job", Role.AGENT: "an agent"}
    choices = {roles_text((*options.roles, *((key, role) for key in keys))): each for role, each in meanings.items()}
    report.doubt(Topic.JOBS, text, "roles", choices)
