"""Rows that add up the others, and so may be no job or agent."""

import re
from collections.abc import Sequence

import numpy as np

from elbowroom.formats.formulas.table import Table
from elbowroom.formats.formulas.words import Kind
from elbowroom.formats.sheets import Cell, text_of

_SUM = r"(?:grand |sub-?)?totals?|sum|summe|gesamt(?:summe)?|zwischensumme|totaal|totale|totaux|somme|suma|average"
_IS_A_SUM = re.compile(rf"(?:{_SUM}|subtotal .*):?", re.IGNORECASE)
_SPEAKS_OF_A_SUM = re.compile(rf"\b(?:{_SUM})\b", re.IGNORECASE)
_FEWEST_ROWS_ADDED = 3
_MOST_COLUMNS_ADDED = 30


def speaks_of_a_total(cells: Sequence[Cell]) -> bool:
    return any(_SPEAKS_OF_A_SUM.search(text_of(cell)) for cell in cells)


def is_called_a_total(text: str) -> bool:
    return bool(_IS_A_SUM.fullmatch(text))


def rows_of_totals(table: Table, names: Sequence[str]) -> list[int]:
    """Each is called so, or is the last and has the sums of the others. A row without a name is none."""
    named = [row for row, name in enumerate(names) if name]
    first_cells = table.columns[0].cells
    found = [row for row in named if any(map(is_called_a_total, (names[row], text_of(first_cells[row]))))]
    last = named[-1]
    if last not in found and len(named) > _FEWEST_ROWS_ADDED:
        # "Total Care" may be a firm, and one figure may be the sum of the others by chance.
        is_hinted = first_cells[last] == "" or speaks_of_a_total([names[last], first_cells[last]])
        if _sums_in_the_last(table, np.array(named)) >= (1 if is_hinted else 2):
            found.append(last)
    return found


def _sums_in_the_last(table: Table, rows: np.ndarray) -> int:
    """In how many columns the last row has the sum of several figures above it."""
    words = table.words
    count = 0
    for column in table.columns[:_MOST_COLUMNS_ADDED]:
        if column.source.sheet is not table.sheet or not _has_a_digit(column.source.cells[column.rows[rows[-1]]]):
            continue
        ids = column.ids[rows]
        is_a_number = np.isin(words.kinds(ids), (Kind.NUMBER, Kind.HOURS))
        *terms, total = np.where(is_a_number, words.tops(ids) / words.bottoms(ids), 0).tolist()
        if total and np.count_nonzero(terms) >= _FEWEST_ROWS_ADDED and np.isclose(sum(terms), total):
            count += 1
    return count


def _has_a_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))
