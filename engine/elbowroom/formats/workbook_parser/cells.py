"""A sheet's cells while they are being read, and how a value is written as a spreadsheet shows it."""

import datetime
import math
import re
from dataclasses import dataclass, field
from typing import Any

Cell = str | float
Position = tuple[int, int]  # A row and a column, from 0
Merge = tuple[Position, Position]  # Its first cell and its last

NOT_AVAILABLE_CODE = 0x2A  # Of #N/A, in xls and xlsb


@dataclass
class Cells:
    rows: dict[int, list[Cell]]
    merges: list[Merge]
    errors: list[Position] = field(default_factory=list)  # Cells with an error other than #N/A, which read as blank

    def get(self, row: int, column: int) -> Cell:
        cells = self.rows.get(row, [])
        return cells[column] if column < len(cells) else ""

    def put(self, row: int, column: int, value: Cell) -> None:
        cells = self.rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value

    def pad(self, row: int, column: int, width: int) -> None:
        """Gives a whole number the leading zeros that its format shows, since it may be a name such as 0007."""
        number = self.get(row, column)
        if isinstance(number, float) and number.is_integer() and number >= 0:
            self.put(row, column, str(int(number)).zfill(width))

    def unmerge(self) -> None:
        """A merged value holds for every cell that it covers. A title, alone in its row, stays one cell."""
        width = max(map(len, self.rows.values()), default=0)
        last_row = max(self.rows, default=0)
        for (top, left), (bottom, right) in self.merges:
            value = self.get(top, left)
            if value == "":
                continue
            is_title = isinstance(value, str) and self.rows[top].count("") == len(self.rows[top]) - 1
            if is_title:
                continue
            for row in range(top, min(bottom, last_row) + 1):
                for column in range(left, min(right + 1, width)):
                    self.put(row, column, value)


def padded_width(number_format: str) -> int:
    """4 for the format that shows 7 as 0007, and 0 for one that does not pad."""
    zeros = re.fullmatch("(0{2,30})(;@)?", number_format)
    return len(zeros[1]) if zeros else 0


def as_cell(value: Any) -> Cell:
    """What calamine gives, as text or a number."""
    if type(value) is str or (type(value) is float and math.isfinite(value)):
        return value
    if type(value) is int:
        return float(value) if abs(value) < 2**53 else str(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    if isinstance(value, datetime.timedelta):
        return as_clock(value.total_seconds())
    if isinstance(value, datetime.time):
        return as_cell(datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min)
    return str(value)


def as_clock(all_seconds: float) -> str:
    """Such as 40:00, or 7:30:15."""
    all_minutes, seconds = divmod(round(abs(all_seconds)), 60)
    hours, minutes = divmod(all_minutes, 60)
    clock = f"{'-' if all_seconds < 0 else ''}{hours}:{minutes:02}"
    return f"{clock}:{seconds:02}" if seconds else clock
