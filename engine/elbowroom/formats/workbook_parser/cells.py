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
_WORDS_IN_PROSE = 7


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

    def take_prose(self) -> dict[int, str]:
        """Takes merged paragraphs out of the cells, and gives them by their rows. A table's title stays."""
        prose = [merge for merge in self.merges if self._is_prose(merge)]
        if not prose:
            return {}
        wide_rows = [row for row, cells in self.rows.items() if len(cells) - cells.count("") > 1]
        first_wide = min(wide_rows, default=0)
        last_wide = max(wide_rows, default=0)
        taken: dict[int, str] = {}
        places = []
        for (top, left), (bottom, _) in prose:
            if self._is_alone(top):
                follows_a_gap = not any(self.rows.get(top - 1, []))
                if top < first_wide or (follows_a_gap and top < last_wide):
                    continue
            elif top == bottom:
                continue  # A heading over several columns
            taken[top] = f"{taken.get(top, '')} {self.get(top, left)}".strip()
            places.append((top, left))
        for top, left in places:
            self.put(top, left, "")
        return taken

    def _is_prose(self, merge: Merge) -> bool:
        """Long names and headings are merged too, but have cells on their right."""
        (top, left), (bottom, right) = merge
        text = self.get(top, left)
        if not isinstance(text, str) or left == right:
            return False
        is_long = len(text.split(maxsplit=_WORDS_IN_PROSE)) >= _WORDS_IN_PROSE or text.rstrip().endswith((".", "。"))
        return is_long and self.get(bottom, right + 1) == ""

    def _is_alone(self, row: int) -> bool:
        return self.rows[row].count("") == len(self.rows[row]) - 1

    def unmerge(self) -> None:
        """A merged value holds for every cell that it covers. A title, alone in its row, stays one cell."""
        width = max(map(len, self.rows.values()), default=0)
        last_row = max(self.rows, default=0)
        for (top, left), (bottom, right) in self.merges:
            value = self.get(top, left)
            if value == "":
                continue
            is_title = isinstance(value, str) and self._is_alone(top)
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
