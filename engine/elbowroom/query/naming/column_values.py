"""The jobs or agents that a `where` picks by one of their columns."""

import operator
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.model.cell_values import cell_text, comparable, values_of_cells
from elbowroom.model.columns import Column
from elbowroom.model.decimals import parse_decimal
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_object, each_of

_NOT = "not"
_COMPARISONS = {"below": operator.lt, "at_most": operator.le, "at_least": operator.ge, "above": operator.gt}


class ColumnValues:
    """Rows count from 1, and `place` is what a message calls a part of a query."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._spellings: dict[str, str] = {}
        self._rows: dict[str, set[int]] = defaultdict(set)
        for row, (cell, items) in enumerate(zip(column.cells, values_of_cells(column.cells), strict=True), 1):
            self._spellings |= items
            for value in (comparable(cell_text(cell)), *items):
                self._rows[value].add(row)

    def rows_with(self, wanted: Any, place: str) -> set[int]:
        """`wanted` is a value, a list of which any will do, or conditions such as `{"below": 50}`, which all hold."""
        if not isinstance(wanted, Mapping):
            return self._having(wanted, place)
        rows = set(range(1, len(self._column.cells) + 1))
        what = f"the condition on {quoted(self._column.heading)}"
        if not wanted:
            raise InputError(f"In {place}, {what} is empty.")
        for name, operand in as_object(wanted, what, (*_COMPARISONS, _NOT)).items():
            if name == _NOT:
                rows -= self._having(operand, place)
            else:
                rows &= self._compared(name, parse_decimal(str(operand), f"{name} in {what}"), place)
        return rows

    def _having(self, values: Any, place: str) -> set[int]:
        """A cell has a value if it is that, or lists it. `None` asks for the blanks."""
        rows: set[int] = set()
        for value in each_of(values):
            text = "" if value is None else str(value)
            if comparable(text) not in self._rows:
                hint = nearest_hint(text, self._spellings.values())
                heading = quoted(self._column.heading)
                raise InputError(f"In {place}, no cell of the column {heading} has {quoted(text)}.{hint}")
            rows |= self._rows[comparable(text)]
        return rows

    def _compared(self, comparison: str, number: Decimal, place: str) -> set[int]:
        """A blank meets no comparison. A text might, so it is refused and not passed over."""
        rows = set()
        for row, cell in enumerate(self._column.cells, 1):
            if isinstance(cell, str):
                heading = quoted(self._column.heading)
                raise InputError(
                    f"In {place}, {comparison} needs numbers, and the column {heading} has {quoted(cell)}."
                )
            if cell is not None and _COMPARISONS[comparison](cell, number):
                rows.add(row)
        return rows
