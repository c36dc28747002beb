"""`replace`: one spelling is read as another, in whole cells, in the items of a cell, and in headings."""

from collections.abc import Mapping, Sequence

from elbowroom.formats.formulas.allowance import STEPS_OF_AN_OBJECT, WorkAllowance
from elbowroom.formats.formulas.conventions import holds_lists
from elbowroom.formats.formulas.dates import readings_as_a_date
from elbowroom.formats.formulas.words import folded
from elbowroom.formats.notation import is_marker, written
from elbowroom.formats.sheets import Cell, text_of, tidy

_SEPARATORS = ";|>,/"


class Replacements:
    """What is put in is not replaced again, so two spellings can be swapped."""

    def __init__(self, spellings: Mapping[str, str], allowance: WorkAllowance, place: str) -> None:
        self._as_spelt = spellings
        self._in_any_case = {folded(old): new for old, new in reversed(list(spellings.items()))}
        self._allowance = allowance
        self._place = place

    def of_text(self, text: str) -> str:
        new = self._new_for(text)
        return text if new is None else new

    def of_column(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        if not self._as_spelt:
            return cells
        distinct = set(cells)
        self._allowance.spend_steps(STEPS_OF_AN_OBJECT * len(distinct), self._place)
        has_lists = holds_lists(distinct)
        known = {cell: self._of_cell(cell, has_lists) for cell in distinct}
        return [known[cell] for cell in cells]

    def _new_for(self, text: str) -> str | None:
        return self._as_spelt.get(text, self._in_any_case.get(folded(text)))

    def _of_cell(self, cell: Cell, has_lists: bool) -> Cell:
        whole = self._new_for(text_of(cell))
        if whole is not None:
            return whole
        if not isinstance(cell, str):
            return cell
        separators = [each for each in _SEPARATORS if each in cell]
        if not separators or _is_one_value(cell, has_lists):
            return cell
        for separator in separators:
            items = cell.split(separator)
            self._allowance.spend_steps(STEPS_OF_AN_OBJECT * len(items), self._place)
            new_items = [self._of_item(item) for item in items]
            if new_items != items:
                self._allowance.spend_text(self._place, characters=sum(map(len, new_items)))
                # A blank item keeps its place, so that a third choice stays the third.
                return tidy(separator.join(new_items)) if any(map(str.strip, new_items)) else ""
        return cell

    def _of_item(self, item: str) -> str:
        old = item.strip()
        new = self._new_for(old)
        return item if new is None else item.replace(old, new)


def _is_one_value(cell: str, has_lists: bool) -> bool:
    """The separator in 0,5 or 1/2/2026 or n/a parts no items."""
    if is_marker(cell) or readings_as_a_date(cell):
        return True
    return not has_lists and written(cell) is not None
