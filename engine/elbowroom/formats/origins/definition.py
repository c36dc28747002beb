"""What a file says beyond the problem that is read from it. Jobs and agents go by name, so it outlasts an edit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.sheets import Cell, Sheet, text_of
from elbowroom.formats.writing import Entry
from elbowroom.model.tables import Integers

_ISO_DATE = re.compile(r"(19|[2-9]\d)\d\d-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{6})?)?", re.ASCII)
# Longer ones are codes, which a spreadsheet would show as 1.23457E+11.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,10})(\.\d{1,10})?", re.ASCII)


class NoJob(Enum):
    """Why a row of the jobs' table is no job."""

    LEFT_OUT = auto()
    REPLACED = auto()  # By a later answer
    OTHER = auto()  # It holds something else, such as the agents' capacities.


class Row(NamedTuple):
    cells: Sequence[Entry]
    jobs: Sequence[str] = ()  # Several, if a recipe copies it
    without_a_job: NoJob = NoJob.LEFT_OUT


@dataclass(frozen=True)
class JobTable:
    """As it was uploaded, but turned if its jobs were columns."""

    headings: Sequence[str]
    rows: Sequence[Row]


@dataclass(frozen=True, eq=False)
class Origin:
    agents: Sequence[str]
    jobs: Sequence[str]
    table: JobTable | None  # `None` where the jobs are only named within other cells
    values: NDArray[np.float64]  # (agents, jobs), also of forbidden pairs; 0 where there is none
    ranks: Integers | None  # (agents, jobs), if the jobs ranked the agents: 1 for a first choice, 0 for no choice


def entries_of(sheet: Sheet, rows: Sequence[int], is_workbook: bool) -> list[list[Entry]]:
    """The cells of these rows, to be written again."""
    columns = []
    for column in sheet.columns:
        cells = [column[row] for row in rows]
        holds_numbers = not is_workbook and _are_numbers(cells, sheet.has_point)
        columns.append([_entry(cell, holds_numbers) for cell in cells])
    return [list(row) for row in zip(*columns, strict=True)]


def _are_numbers(cells: Sequence[Cell], has_point: bool) -> bool:
    """A text file does not say. One code such as 007 makes codes of the whole column, and so does 1.1 beside 1.10."""
    texts = {text_of(cell) for cell in cells} - {""}
    if not all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return False
    if not has_point and any("." in text for text in texts):
        return False
    return len(set(map(Decimal, texts))) == len(texts)


def _entry(cell: Cell, is_a_number: bool) -> Entry:
    if cell == "":
        return None
    if is_a_number or not isinstance(cell, str):
        return Decimal(text_of(cell))
    if not _ISO_DATE.fullmatch(cell):
        return cell
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return cell
    return moment if " " in cell else moment.date()
