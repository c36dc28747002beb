"""What the cells of a line look like, whatever its heading says."""

from collections.abc import Collection, Sequence
from typing import Literal

from elbowroom.formats.notation import is_fault, is_marker, is_number, mark_of
from elbowroom.formats.sheets import Cell, items_in, match_key
from elbowroom.formats.vocabulary import role_of

Content = Literal["blank", "numbers", "marks", "text"]

OPERATORS = {"<=": "capacity", "≤": "capacity", "=<": "capacity", ">=": "minimum", "≥": "minimum", "=": "needs"}
_SAMPLE = 40


def sample(cells: Sequence[Cell]) -> list[Cell]:
    """The first cells that hold anything."""
    found = [cell for cell in cells[:_SAMPLE] if cell != ""]
    if 2 * len(found) >= _SAMPLE or len(cells) <= _SAMPLE:
        return found
    return [cell for cell in cells[:30_000] if cell != ""][:_SAMPLE]


def content_of(cells: Sequence[Cell]) -> Content:
    shown = sample(cells)
    if shown and all(isinstance(cell, float) or cell.isdecimal() for cell in shown[:8]):
        return "numbers"
    if not (telling := [cell for cell in shown if not is_marker(cell)]):
        return "marks" if shown else "blank"
    numbers = sum(is_number(cell) or is_fault(cell) for cell in telling)
    if 2 * numbers >= len(telling):
        return "numbers"
    return "marks" if all(mark_of(cell) is not None for cell in telling) else "text"


def is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not (is_marker(cell) or is_number(cell))


def is_words(cells: Sequence[Cell]) -> bool:
    return all(cell == "" or is_word(cell) for cell in cells)


def has_figures(cells: Sequence[Cell]) -> bool:
    """Numbers or marks."""
    return any(is_number(cell) or mark_of(cell) is not None for cell in sample(cells))


def repeats(cells: Sequence[Cell]) -> bool:
    given = [cell for cell in cells[:3000] if cell != ""]
    return len(set(given)) < len(given)


def share_naming(cells: Sequence[Cell], names: Collection[str]) -> float:
    """The share of the cells that are, or list, some of `names`, which are match keys."""
    shown = [cell for cell in sample(cells) if not is_marker(cell)]
    naming = (match_key(cell) in names or any(match_key(item) in names for item in items_in(cell)) for cell in shown)
    return sum(naming) / max(1, len(shown))


def names_a_part(cell: Cell) -> bool:
    """Whether it is, in so many words, the heading of a part of the model."""
    return role_of(cell, strictly=True) not in (None, "job", "agent", "note", "total")
