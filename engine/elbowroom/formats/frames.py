"""DataFrames as the sheets of an upload. Their cells go in as they are, so no number is written out and read back."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from elbowroom.formats.file_limits import Allowance, check_extent
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import Cell, Sheet, tidy
from elbowroom.formats.uploads import Upload
from elbowroom.formats.workbook_parser.cells import as_cell
from elbowroom.model.decimals import PLAIN_NUMBER, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.frames.reading import Frame, is_frame, label_of, read_frame
from elbowroom.model.instance import Instance
from elbowroom.model.long_numbers import FLOAT_DIGITS

# How pandas and Polars tell a heading from an earlier one that was the same
_RENAMED = re.compile(r"(.+)(?:\.[1-9][0-9]*|_duplicated_[0-9]+)")
_MARGIN = "All"  # What pandas calls a pivot's totals


class FramesUpload(Upload):
    """It has no files: its sheets are there from the start."""

    def __init__(self, frames: Mapping[Any, Any], name: str) -> None:
        self.name = name
        self.recipe = ""
        self.is_a_next_version = False
        self.files = []
        self._sheets: list[Sheet] = []
        self._doubts: list[str] = []
        allowance = Allowance()
        for key, given in frames.items():
            if not is_frame(given):
                raise InputError(f"The table {quoted(key)} must be a DataFrame, not {type(given).__name__}.")
            frame = _without_row_numbers(read_frame(given))
            self._doubts += _doubts(frame, f"The table {quoted(key)}" if key else "The DataFrame")
            sheet = _sheet(tidy(str(key)), frame, number=len(self._sheets) + 1)
            allowance.spend(1, len(sheet.rows) * len(sheet.column_numbers))
            if sheet.rows:
                self._sheets.append(sheet)
        if not self._sheets:
            raise InputError("There is no DataFrame that holds anything.")

    def whole_problems(self, options: Options, report: ImportReport) -> list[Instance]:
        return []

    def sheets(self, options: Options, report: ImportReport) -> list[Sheet]:
        for text in self._doubts:
            report.doubt(Topic.JOBS, text)
        return list(self._sheets)

    def named_sheets(self, options: Options, report: ImportReport) -> list[Sheet]:
        return list(self._sheets)


def _without_row_numbers(frame: Frame) -> Frame:
    """An index of bare numbers is what a filter or a sort has left. In a grid that is numbered both ways, it is IDs."""
    if len(frame.index) != 1 or _has_numbers_for_headings(frame):
        return frame
    (index,) = frame.index
    is_row_numbers = not index.heading and all(type(cell) is int for cell in index.cells)
    return replace(frame, index=[]) if is_row_numbers else frame


def _has_numbers_for_headings(frame: Frame) -> bool:
    return frame.has_headings and all(PLAIN_NUMBER.fullmatch(column.heading) for column in frame.columns)


def _doubts(frame: Frame, subject: str) -> list[str]:
    """What a library may have done to a table, which no sheet would show. A recipe names its columns, so has none."""
    headings = [column.heading for column in frame.columns]
    doubts = []
    renamed = [found for found in map(_RENAMED.fullmatch, headings) if found and found[1] in headings]
    if renamed:
        doubts.append(
            f"{subject} has the headings {quoted(renamed[0][1])} and {quoted(renamed[0][0])}, which may have been "
            "the same in its file. If so, read that without headings, or give load the file itself."
        )
    if headings and _has_numbers_for_headings(frame) and not frame.index:
        doubts.append(f"{subject} has numbers for headings, which may be read as a row of figures.")
    last_labels = [*headings[-1:], *(cell for level in frame.index for cell in level.cells[-1:])]
    if frame.index and _MARGIN in last_labels:
        doubts.append(f"{subject} ends in a row or a column {quoted(_MARGIN)}. If those are totals, leave them out.")
    return doubts


def _sheet(name: str, frame: Frame, number: int) -> Sheet:
    """The headings are row 1, as in a file."""
    columns = [*frame.index, *frame.columns]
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
