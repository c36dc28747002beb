"""What settles a cell that reads two ways: 1.234 by the decimal mark, and 04/01/2026 by the order of a date.

Each is looked for only once it is needed, since that takes a pass over all the cells.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from elbowroom.formats.decimal_marks import WrittenCells, decimal_mark
from elbowroom.formats.formulas.dates import readings_as_a_date
from elbowroom.formats.notation import is_marker, written
from elbowroom.formats.report import ImportQuestion, ImportReport
from elbowroom.formats.sheets import Cell, Sheet
from elbowroom.model.errors import quoted

TYPED_SHEET = 0  # The number of a sheet that a recipe spells out, always with a decimal point

_MOST_WORDS_AMONG_NUMBERS = 5  # A title, a heading, and a remark or two


class Mark(NamedTuple):
    name: str  # Empty if nothing settles it
    warnings: Sequence[str] = ()
    doubts: Sequence[ImportQuestion] = ()  # If it is a guess


class Conventions:
    def __init__(self, sheets: Sequence[Sheet], given_mark: str = "", given_order: str = "") -> None:
        """A mark or an order that is given holds for all sheets."""
        self._sheets = sheets
        self._given_mark = given_mark
        self._given_order = given_order
        self._marks: dict[int, Mark] = {}

    def decimal_mark(self, sheet: Sheet) -> Mark:
        """The sheets of an upload may come from different programs, so a sheet's own numbers go first."""
        if sheet.number == TYPED_SHEET:
            return Mark("point")
        if self._given_mark:
            return Mark(self._given_mark)
        if sheet.number not in self._marks:
            own = _mark_of([sheet], sheet.has_point)
            self._marks[sheet.number] = own if own.name else self.common_mark
        return self._marks[sheet.number]

    @cached_property
    def common_mark(self) -> Mark:
        return Mark(self._given_mark) if self._given_mark else _mark_of(self._sheets, has_point=False)

    @cached_property
    def date_order(self) -> str:
        """13/01/2026 anywhere settles what 04/01/2026 means. It is empty if nothing does."""
        if self._given_order:
            return self._given_order
        texts = {cell for sheet in self._sheets for row in sheet.rows for cell in row if isinstance(cell, str)}
        readings = (readings_as_a_date(text) for text in texts if text[:1].isdigit())
        orders = {order for each in readings if len(each) == 1 for order in each}
        return orders.pop() if len(orders) == 1 else ""


def holds_lists(cells: Iterable[Cell]) -> bool:
    """Beside "7,8,9", the cell "7,8" is two years, and no number with a decimal comma."""
    texts = (cell for cell in cells if isinstance(cell, str) and "," in cell)
    return any(text[0].isdigit() and text[-1].isdigit() and written(text) is None for text in texts)


def _mark_of(sheets: Sequence[Sheet], has_point: bool) -> Mark:
    columns = [_numbers_in(sheet, index) for sheet in sheets for index in range(len(sheet.column_numbers))]
    report = ImportReport()
    questions: list[ImportQuestion] = []
    mark = decimal_mark(columns, has_point, report, questions)
    has_a_mark = any(form and form.point != form.comma for column in columns for form in column.forms.values())
    if questions or not (has_a_mark or has_point):
        return Mark("")
    return Mark(mark, report.other_warnings, report.doubts)


def _numbers_in(sheet: Sheet, index: int) -> WrittenCells:
    """Nothing, unless it is a column of numbers."""
    cells = sheet.columns[index]

    def show(cell: Cell) -> str:
        return f"{sheet.place(cells.index(cell), index)}: {quoted(cell)}"

    forms = {cell: written(cell) for cell in dict.fromkeys(cells) if isinstance(cell, str) and not is_marker(cell)}
    word_count = sum(form is None for form in forms.values())
    if word_count > _MOST_WORDS_AMONG_NUMBERS or holds_lists(forms):
        return WrittenCells({}, show)
    return WrittenCells(dict(forms.items()), show)
