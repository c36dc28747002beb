"""Rows that the user left out and that no name tells apart. Next week they are known by their cells, never by place."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from elbowroom.formats.notation import is_number
from elbowroom.formats.sheets import Cell, Sheet, match_key, text_of

MAX_CELLS = 30
_MAX_CELL_LENGTH = 200

Key = tuple[str, ...]


class RowMark(NamedTuple):
    cells: list[str]  # Its texts, or its figures too where the texts do not tell it from another row
    occurrence: int  # Among the rows that have these cells, from 1
    alike: int  # How many rows have them


class RowIndex:
    """Finds a table's rows by their cells."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._rows: dict[Key, list[int]] = defaultdict(list)
        for row, cells in enumerate(sheet.rows):
            for key in {_key(_texts(cells)), _key(_filled(cells))}:
                self._rows[key].append(row)

    def mark(self, row: int) -> RowMark:
        cells = _texts(self._sheet.rows[row])
        if not cells or len(self._rows[_key(cells)]) > 1:
            cells = _filled(self._sheet.rows[row])
        alike = self._rows[_key(cells)]
        return RowMark(cells, alike.index(row) + 1, len(alike))

    def find(self, mark: RowMark) -> int | None:
        """A row that was left out as a repeat counts again once it stands alone."""
        alike = self._rows.get(_key(mark.cells), [])
        if len(alike) < max(mark.alike, mark.occurrence):
            return None
        return alike[mark.occurrence - 1]


def _filled(cells: Sequence[Cell]) -> list[str]:
    return [text_of(cell)[:_MAX_CELL_LENGTH] for cell in cells[:MAX_CELLS] if cell != ""]


def _texts(cells: Sequence[Cell]) -> list[str]:
    return _filled([cell for cell in cells[:MAX_CELLS] if not is_number(cell)])


def _key(cells: Sequence[str]) -> Key:
    return tuple(map(match_key, cells))
