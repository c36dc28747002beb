"""A DataFrame or a Series of any library, as plain lists in which `None` is a missing cell."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from elbowroom.model.errors import InputError
from elbowroom.model.long_numbers import FLOAT_DIGITS

# What pandas calls a column whose heading was blank, and what Polars calls one of a table without headings
_BLANK_HEADING = re.compile(r"Unnamed: \d+(_level_\d+)?|__UNNAMED__\d+")
_NUMBERED_HEADING = re.compile(r"column_\d+")


class AnyFrame(Protocol):
    """A DataFrame of pandas, of Polars, or of another library that Narwhals knows."""

    @property
    def columns(self) -> Any: ...


@dataclass(frozen=True)
class FrameColumn:
    heading: str
    cells: list[Any]

    @property
    def holds_text(self) -> bool:
        return any(isinstance(cell, str) for cell in self.cells)


@dataclass(frozen=True)
class Frame:
    index: list[FrameColumn]  # The levels of a pandas index, unless it only counts the rows
    columns: list[FrameColumn]
    has_headings: bool  # Or else its columns are only counted


def is_frame(value: Any) -> bool:
    return hasattr(type(value), "columns")


def is_series(value: Any) -> bool:
    return hasattr(type(value), "to_frame") and hasattr(type(value), "dtype")


def read_frame(frame: Any) -> Frame:
    """A Series is a frame of one column."""
    if is_series(frame):
        frame = frame.to_frame()
    if hasattr(frame, "iloc"):
        return _of_pandas(frame)
    return _of_another_library(frame)


def label_of(cell: Any) -> str:
    """As a name: 7.0 is "7"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def _of_pandas(frame: Any) -> Frame:
    """Not through Narwhals, which knows no index, and refuses headings that repeat."""
    index = []
    if not _only_counts(frame.index):
        for level, name in enumerate(frame.index.names):
            index.append(FrameColumn(_heading(name), _pandas_cells(frame.index.get_level_values(level))))
    columns = []
    for position, name in enumerate(frame.columns):
        columns.append(FrameColumn(_heading(name), _pandas_cells(frame.iloc[:, position])))
    return Frame(index, columns, has_headings=not _only_counts(frame.columns))


def _only_counts(labels: Any) -> bool:
    return labels.name is None and list(labels) == list(range(len(labels)))


def _pandas_cells(series: Any) -> list[Any]:
    cells = (None if is_missing else cell for cell, is_missing in zip(series.tolist(), series.isna(), strict=True))
    return _plain_cells(cells, str(series.dtype))


def _of_another_library(frame: Any) -> Frame:
    import narwhals.stable.v1 as narwhals

    try:
        table = narwhals.from_native(frame)
    except TypeError:
        raise InputError(f"A {type(frame).__name__} cannot be read. Give a pandas or a Polars DataFrame.") from None
    if isinstance(table, narwhals.LazyFrame):
        table = table.collect()
    columns = []
    for name in table.columns:
        series = table.get_column(name)
        columns.append(FrameColumn(_heading(name), _plain_cells(series.to_list(), str(series.dtype))))
    return Frame([], columns, has_headings=not all(map(_NUMBERED_HEADING.fullmatch, table.columns)))


def _heading(name: Any) -> str:
    """Several levels are joined, so that "Mon" above "AM" gives "Mon AM"."""
    levels = map(label_of, name if isinstance(name, tuple) else (name,))
    return " ".join(level for level in levels if level and not _BLANK_HEADING.fullmatch(level))


def _plain_cells(cells: Iterable[Any], data_type: str) -> list[Any]:
    """A float keeps only the digits that it is good for, as in a spreadsheet, so that 1.1 * 3 is 3.3."""
    is_single = "float32" in data_type.lower()
    plain = []
    for cell in cells:
        if isinstance(cell, float) and math.isnan(cell):
            cell = None
        elif isinstance(cell, float) and not cell.is_integer():
            cell = float(str(np.float32(cell)) if is_single else f"{cell:.{FLOAT_DIGITS}g}")
        plain.append(cell)
    return plain
