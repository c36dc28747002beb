"""Cells in rows and columns, which remember where in the file they stood."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Self

from xlsxwriter.utility import xl_col_to_name

from elbowroom.formats.file_limits import check_extent
from elbowroom.formats.plurals import capitalised
from elbowroom.model.decimals import plain
from elbowroom.model.errors import quoted

# Text without stray spaces, "" where the cell is empty, or a workbook's number.
Cell = str | float

_SPACED_CODES = re.compile(r"([A-Za-z]{0,4}-?)[0-9]{1,9}(?: \1[0-9]{1,9})+")
_INVISIBLE = re.compile("[\0-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ud800-\udfff]")


@dataclass(frozen=True)
class Sheet:
    """A rectangle without empty rows or columns. A turned sheet has the file's columns as its rows."""

    name: str
    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]  # In the file, from 0
    column_numbers: Sequence[int]
    is_turned: bool = False
    has_point: bool = False  # Commas separate its cells, so its decimal mark is likely a point.
    is_spaced: bool = False  # Spaces separate its cells, so any sentence looks like a row.
    number: int = 1  # Among the sheets of its upload
    file_name: str = ""  # Without the ending, if it is that file's only sheet
    other_names: tuple[str, ...] = ()  # By which a recipe may call it, such as its file's
    remarks: Mapping[int, str] = field(default_factory=dict)  # Comments and prose that were taken out, by row number

    @classmethod
    def of(cls, name: str, rows: Sequence[Sequence[Cell]], row_numbers: Sequence[int]) -> Self:
        """From rows that are not empty, of any lengths."""
        width = max(map(len, rows), default=0)
        check_extent(len(rows), width, f"Sheet {quoted(name)}" if name else "The table")
        padded = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
        return cls(name, padded, row_numbers, range(width)).part(0, len(rows))

    def is_called(self, name: str) -> bool:
        return tidy(name).casefold() in (own.casefold() for own in (self.name, *self.other_names))

    @cached_property
    def columns(self) -> Sequence[Sequence[Cell]]:
        return list(zip(*self.rows, strict=True))

    def part(self, start: int, stop: int) -> Self:
        rows = self.rows[start:stop]
        used = [column for column in range(len(self.column_numbers)) if any(row[column] != "" for row in rows)]
        if len(used) < len(self.column_numbers):
            rows = [[row[column] for column in used] for row in rows]
        numbers = [self.column_numbers[column] for column in used]
        return replace(self, rows=rows, row_numbers=self.row_numbers[start:stop], column_numbers=numbers)

    def without(self, rows: Collection[int]) -> Self:
        kept = [row for row in range(len(self.rows)) if row not in rows]
        numbers = [self.row_numbers[row] for row in kept]
        return replace(self, rows=[self.rows[row] for row in kept], row_numbers=numbers).part(0, len(kept))

    def with_remarks(self, remarks: Mapping[int, str]) -> Self:
        return replace(self, remarks={**self.remarks, **remarks})

    def remarks_above(self, row: int) -> list[str]:
        """Those that stand just above it in the file, as its titles would. The nearest first."""
        number = self.row_numbers[row] - 1
        if number not in self.remarks and (row == 0 or number > self.row_numbers[row - 1]):
            number -= 1  # An empty line may follow them.
        found = []
        while number in self.remarks:
            found.append(self.remarks[number])
            number -= 1
        return found

    def turned(self) -> Self:
        turned = replace(
            self,
            rows=self.columns,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            is_turned=not self.is_turned,
        )
        turned.__dict__["columns"] = self.rows  # It need not be turned back, cell by cell.
        return turned

    def row_key(self, row: int) -> str:
        """As a spreadsheet labels it: a number, or a letter if the sheet is turned."""
        return _key(self.row_numbers[row], self.is_turned)

    def column_key(self, column: int) -> str:
        return _key(self.column_numbers[column], not self.is_turned)

    def place(self, row: int, column: int) -> str:
        keys = self.column_key(column), self.row_key(row)
        return self.within(f"cell {''.join(reversed(keys) if self.is_turned else keys)}")

    def line(self, key: str) -> str:
        return self.within(f"{'row' if key.isdigit() else 'column'} {key}")

    def within(self, what: str) -> str:
        """To start a sentence with."""
        return f"Sheet {quoted(self.name)}, {what}" if self.name else capitalised(what)

    def span(self, row: int | None = None, column: int | None = None) -> str:
        """The whole rectangle, or one line of it, as a range such as B2:B9."""
        rows = [0, -1] if row is None else [row, row]
        columns = [0, -1] if column is None else [column, column]
        ends = zip(map(self.column_key, columns), map(self.row_key, rows), strict=True)
        return ":".join("".join(reversed(keys) if self.is_turned else keys) for keys in ends)

    def follows_a_gap(self, row: int) -> bool:
        """A remark that was taken out leaves none."""
        if row == 0:
            return True
        between = range(self.row_numbers[row - 1] + 1, self.row_numbers[row])
        return any(self.is_turned or number not in self.remarks for number in between)


def _key(number: int, is_column: bool) -> str:
    return xl_col_to_name(number) if is_column else str(number + 1)


def filled(cells: Sequence[Cell]) -> int:
    return len(cells) - cells.count("")


def tidy(text: str) -> str:
    """One spelling for text that looks the same."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else plain(Decimal(f"{cell:.15g}"))


def match_key(cell: Cell) -> str:
    """The same for names that differ only in case or width, or in the leading zeros that a spreadsheet dropped."""
    text = text_of(cell).casefold()
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    return text.lstrip("0") or "0" if text.isdigit() else text


def items_in(cell: Cell) -> list[str]:
    """The names that one cell lists: "Bees; Kelp", "1. Bees, 2. Kelp", or codes of one kind as in "P4 P12"."""
    text = text_of(cell)
    if re.match(r"1[.)] ", text):
        return [item.strip(" ,;") for item in re.split(r"(?:^| )\d\d?[.)] ", text)[1:]]
    if _SPACED_CODES.fullmatch(text):
        return text.split()
    separator = next((each for each in (";", "|", ">", ",", " / ", " + ", " & ", " and ") if each in text), ";")
    return [item.strip() for item in text.split(separator) if item.strip()]


def range_key(sheet: Sheet, column: int | None = None) -> str:
    """How the option `roles` names a table, or one of its columns."""
    return sheet_prefix(sheet) + sheet.span(column=column)


def sheet_prefix(sheet: Sheet) -> str:
    """What the option `roles` has before a place on this sheet."""
    if not sheet.name:
        return ""
    is_plain = sheet.name.isprintable() and not set(sheet.name) & set(",=!#")
    return f"{sheet.name}!" if is_plain else f"#{sheet.number}!"
