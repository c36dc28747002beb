"""DataFrames as the sheets of an upload. Their cells go in as they are, so no number is written out and read back."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from elbowroom.formats.file_limits import Allowance, check_extent
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Cell, Sheet, tidy
from elbowroom.formats.uploads import Upload
from elbowroom.formats.workbook_parser.cells import as_cell
from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.frames.reading import is_frame, label_of, read_frame
from elbowroom.model.instance import Instance
from elbowroom.model.long_numbers import FLOAT_DIGITS


class FramesUpload(Upload):
    """It has no files: its sheets are there from the start."""

    def __init__(self, frames: Mapping[Any, Any], name: str) -> None:
        self.name = name
        self.recipe = ""
        self.is_a_next_version = False
        self.files = []
        self._sheets: list[Sheet] = []
        allowance = Allowance()
        for key, frame in frames.items():
            if not is_frame(frame):
                raise InputError(f"The table {quoted(key)} must be a DataFrame, and is a {type(frame).__name__}.")
            sheet = _sheet(tidy(str(key)), frame, number=len(self._sheets) + 1)
            allowance.spend(1, len(sheet.rows) * len(sheet.column_numbers))
            if sheet.rows:
                self._sheets.append(sheet)
        if not self._sheets:
            raise InputError("There is no DataFrame that holds anything.")

    def whole_problems(self, options: Options, report: ImportReport) -> list[Instance]:
        return []

    def sheets(self, options: Options, report: ImportReport) -> list[Sheet]:
        return list(self._sheets)

    def named_sheets(self, options: Options, report: ImportReport) -> list[Sheet]:
        return list(self._sheets)


def _sheet(name: str, given: Any, number: int) -> Sheet:
    """The headings are row 1, as in a file. An index of bare numbers is only what a filter or a sort has left."""
    frame = read_frame(given)
    index = [level for level in frame.index if level.heading or not all(type(cell) is int for cell in level.cells)]
    columns = [*index, *frame.columns]
    check_extent(len(columns[0].cells) if columns else 0, len(columns), f"The table {quoted(name)}")
    lines = list(zip(*(map(_cell, column.cells) for column in columns), strict=True))
    if frame.has_headings:
        lines.insert(0, tuple(tidy(column.heading) for column in columns))
    filled = {row: list(cells) for row, cells in enumerate(lines) if any(cell != "" for cell in cells)}
    return replace(Sheet.of(name, list(filled.values()), list(filled)), number=number)


def _cell(value: Any) -> Cell:
    """As a workbook would give it."""
    if value is None:
        return ""
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral | Decimal):
        digits = plain(Decimal(str(value)))
        return float(digits) if sum(map(str.isdigit, digits)) <= FLOAT_DIGITS else digits
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, list | tuple | set | np.ndarray):
        return tidy("; ".join(map(label_of, value)))
    cell = as_cell(value)
    return tidy(cell) if isinstance(cell, str) else cell
