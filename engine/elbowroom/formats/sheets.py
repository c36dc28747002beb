"""Cells in rows and columns, which remember where in the file they stood."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Self

from xlsxwriter.utility import xl_col_to_name

from elbowroom.formats.file_limits import check_extent
from elbowroom.model.decimals import plain
from elbowroom.model.errors import quoted

# Text without stray spaces, "" where the cell is empty, or a workbook's number.
Cell = str | float

_INVISIBLE = re.compile("[\0-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u202a-\u202e\ufeff\ud800-\udfff]")


@dataclass(frozen=True)
class Sheet:
    """A rectangle without empty rows or columns. A turned sheet has the file's columns as its rows."""

    name: str
    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]  # In the file, from 0
    column_numbers: Sequence[int]
    is_turned: bool = False
    has_point: bool = False  # Commas separate its cells, so its decimal mark is likely a point.

    @classmethod
    def of(cls, name: str, rows: Sequence[Sequence[Cell]], row_numbers: Sequence[int]) -> Self:
        """From rows that are not empty, of any lengths."""
        width = max(map(len, rows), default=0)
        check_extent(len(rows), width, f"Sheet {quoted(name)}" if name else "The table")
        padded = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
        return cls(name, padded, row_numbers, range(width)).part(0, len(rows))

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

    def turned(self) -> Self:
        numbers = {"row_numbers": self.column_numbers, "column_numbers": self.row_numbers}
        return type(self)(self.name, self.columns, **numbers, is_turned=not self.is_turned, has_point=self.has_point)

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
        return f"Sheet {quoted(self.name)}, {what}" if self.name else what[0].upper() + what[1:]

    def follows_a_gap(self, row: int) -> bool:
        return row == 0 or self.row_numbers[row] > self.row_numbers[row - 1] + 1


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
