"""What a problem keeps of the user's own tables. All of it is for people to read: no plan depends on it.

A column may hold marks or addresses, so whatever quotes one says which, and can then be kept from a guest.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray

MAX_COLUMNS = 2_000  # Of the jobs' table, and of the agents'

Side = Literal["job", "agent"]
ColumnCell = Decimal | str | None  # `None` is a blank


@dataclass(frozen=True)
class Column:
    """A column of the jobs' table, or of the agents'."""

    heading: str
    cells: tuple[ColumnCell, ...]  # One for each job, or for each agent


def column_reference(side: Side, heading: str) -> str:
    """A column as a formula writes it, such as `job[Mark]`."""
    return f"{side}[{heading}]"


@dataclass(frozen=True)
class Label:
    """Words that come from the user's tables: a cell's value, such as "Supervisor 3", or a formula."""

    text: str
    # What it gives away, each a `column_reference`. Another table's column is written as `Travel[From]`.
    columns: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Ban:
    """One reason why pairs are forbidden. A pair may have several, or none that we know of."""

    condition: Label  # The formula that these pairs fail
    pairs: NDArray[np.bool_]  # (agents, jobs)
    is_blank_value: bool = False  # The formula is the value, and is blank for these pairs
