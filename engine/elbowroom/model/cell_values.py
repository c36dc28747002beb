"""The values in a kept column, by which jobs or agents are picked. A cell may hold a list, as "Data, Security" does."""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from elbowroom.model.columns import ColumnCell
from elbowroom.model.decimals import plain

_SEPARATOR = re.compile(r"[,;]")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")


def cell_text(cell: ColumnCell) -> str:
    """Empty for a blank."""
    if cell is None:
        return ""
    return plain(cell) if isinstance(cell, Decimal) else cell.strip()


def comparable(text: str) -> str:
    """As formulas compare: without regard to case or outer spaces, and 7.0 equals 7."""
    text = text.strip()
    return plain(Decimal(text)) if _PLAIN_NUMBER.fullmatch(text) else text.casefold()


def values_of_cells(cells: Iterable[ColumnCell]) -> list[dict[str, str]]:
    """For each cell of a column, its values as they are written, under their `comparable` forms. A blank has none."""
    texts = [cell_text(cell) for cell in cells]
    lists = map(_items, texts) if _holds_lists(texts) else ([text] for text in texts)
    return [{comparable(value): value for value in values if value} for values in lists]


def _holds_lists(texts: list[str]) -> bool:
    """A comma may also be part of a name, as in "Smith, Ann". In lists, some item turns up in more than one place."""
    positions: dict[str, set[int]] = defaultdict(set)
    for text in set(texts):
        items = _items(text)
        for position, item in enumerate(items):
            positions[comparable(item)].add(position if len(items) > 1 else -1)  # Alone is a place of its own.
    return any(len(found) > 1 for found in positions.values())


def _items(text: str) -> list[str]:
    return [item.strip() for item in _SEPARATOR.split(text) if item.strip()]
