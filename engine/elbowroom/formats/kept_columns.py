"""A table's columns as a problem keeps them, for people to read, sort and pick by."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from elbowroom.formats.notation import written
from elbowroom.formats.sheets import Cell
from elbowroom.model.columns import Column, ColumnCell
from elbowroom.model.decimals import MAX_TOTAL, plain

# As a number it would read differently: a code such as 007 or 12E3, a telephone number, a time, or a share.
_ONLY_LOOKS_LIKE_A_NUMBER = re.compile(r"^0\d|^\+|^\(|\d[eE]\d|\d ?[:h] ?\d|%")


def kept_column(heading: str, cells: Sequence[Cell], mark: str) -> Column:
    """`mark` is the file's decimal mark. If it is empty, 1,200 stays text."""
    kept = {cell: kept_cell(cell, mark) for cell in set(cells)}
    return Column(heading, tuple(map(kept.__getitem__, cells)))


def kept_cell(cell: Cell, mark: str) -> ColumnCell:
    if cell == "":
        return None
    form = written(cell)
    if form is None or (isinstance(cell, str) and _ONLY_LOOKS_LIKE_A_NUMBER.search(cell)):
        return str(cell)
    number = form.number(mark or "point")
    if abs(number) > MAX_TOTAL or (form.is_ambiguous and not mark):
        return str(cell)
    return Decimal(plain(number))


def unique_headings(headings: Iterable[str]) -> list[str]:
    """A heading that comes again, in any letter case, gets a number: "Notes", "Notes (2)"."""
    unique = []
    taken = set()
    counts: dict[str, int] = {}
    for heading in headings:
        own = heading
        key = heading.casefold()
        while own.casefold() in taken:
            counts[key] = counts.get(key, 1) + 1
            own = f"{heading} ({counts[key]})"
        taken.add(own.casefold())
        unique.append(own)
    return unique
