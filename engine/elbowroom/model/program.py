"""An integer program with whole coefficients, built a block at a time.

A block is a run of columns or rows that share a *stem* in their names, such as all the rows `capacity_1`, `capacity_2`.
Each is added by one call with arrays, since a program may have a million columns. The coefficients are gathered as
(row, column, value) entries in any order, and `matrix` sorts them into rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers


class _Names(NamedTuple):
    """`x_4_2` is the stem "x" with the numbers 3 and 1. Names are spelled out only for an export."""

    stem: str
    numbers: tuple[Integers, ...]  # An array for each number in the name, with an item for each member of the block

    def spelled(self) -> list[str]:
        if not self.numbers:
            return [self.stem]
        from_one = [(numbers + 1).tolist() for numbers in self.numbers]
        return ["_".join([self.stem, *map(str, label)]) for label in zip(*from_one, strict=True)]


class _Entries(NamedTuple):
    rows: Integers
    columns: Integers
    values: Integers


class SparseRows(NamedTuple):
    """Compressed sparse rows: row `r` has the entries from `starts[r]` up to `starts[r + 1]`."""

    starts: Integers  # (rows + 1,)
    columns: Integers  # (entries,)
    values: Integers  # (entries,)


class Program:
    """Whole variables from 0 up, and rows between two bounds."""

    def __init__(self) -> None:
        empty = np.zeros(0, np.int64)
        self.upper = empty  # (columns,)
        self.at_least = empty  # (rows,)
        self.at_most = empty  # (rows,)
        self._entries = [_Entries(empty, empty, empty)]
        self._column_names: list[_Names] = []
        self._row_names: list[_Names] = []

    def add_columns(self, stem: str, numbers: tuple[Integers, ...], upper: ArrayLike) -> Integers:
        """Adds a column for each item of the arrays in `numbers`, and returns their positions."""
        first = len(self.upper)
        count = len(numbers[0])
        self.upper = np.append(self.upper, np.full(count, upper, np.int64))
        self._column_names.append(_Names(stem, numbers))
        return np.arange(first, first + count)

    def add_rows(self, stem: str, numbers: tuple[Integers, ...], at_least: ArrayLike, at_most: ArrayLike) -> Integers:
        """The same for rows, or one row if there are no numbers. UNLIMITED, with its sign, leaves a side open."""
        first = len(self.at_least)
        count = len(numbers[0]) if numbers else 1
        self.at_least = np.append(self.at_least, np.full(count, at_least, np.int64))
        self.at_most = np.append(self.at_most, np.full(count, at_most, np.int64))
        self._row_names.append(_Names(stem, numbers))
        return np.arange(first, first + count)

    def add_row(
        self, stem: str, columns: ArrayLike, values: ArrayLike, at_least: int = -UNLIMITED, at_most: int = UNLIMITED
    ) -> int:
        """Adds one row with its entries, and returns its position."""
        (row,) = self.add_rows(stem, (), at_least, at_most).tolist()
        self.add_entries(row, columns, values)
        return row

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """The three are broadcast together. Each cell of the matrix may be given once, and zeros are left out."""
        arrays = np.broadcast_arrays(rows, columns, values)
        given = _Entries(*(array.astype(np.int64).ravel() for array in arrays))
        nonzero = given.values != 0
        self._entries.append(_Entries(given.rows[nonzero], given.columns[nonzero], given.values[nonzero]))

    def matrix(self) -> SparseRows:
        rows = np.concatenate([entries.rows for entries in self._entries])
        columns = np.concatenate([entries.columns for entries in self._entries])
        values = np.concatenate([entries.values for entries in self._entries])
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(self.at_least) + 1))
        return SparseRows(starts, columns[order], values[order])

    def column_names(self) -> list[str]:
        return [name for block in self._column_names for name in block.spelled()]

    def row_names(self) -> list[str]:
        return [name for block in self._row_names for name in block.spelled()]

    def split_into_digits(self, largest: int, base: int) -> None:
        """Rewrites each row with an entry above `largest` as in long addition: a row for each digit.

        A solver that works in floating point cannot tell whether a sum of huge coefficients is over its bound by 1.
        With small ones it can. The rows in question must have one open side.
        """
        starts, columns, values = self.matrix()
        rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        long_rows = np.unique(rows[np.abs(values) > largest])
        names = self.row_names()
        kept = ~np.isin(rows, long_rows)
        self._entries = [_Entries(rows[kept], columns[kept], values[kept])]
        for row in long_rows.tolist():
            own = slice(starts[row], starts[row + 1])
            self._add_in_digits(row, names[row], columns[own], values[own], largest, base)

    def _add_in_digits(self, row: int, name: str, columns: Integers, values: Integers, largest: int, base: int) -> None:
        """Gives an emptied row its meaning back, with no value above `largest`.

        Take the row as `values @ x <= bound`, and write each number as `base * high + low`, with `low` its last digit.
        Then the row holds exactly if, for some whole `carry` from 0 up,

            low @ x <= low bound + base * carry      and      high @ x + carry <= high bound.

        Adding the first to `base` times the second gives the row. Conversely, if the row holds, then the least carry
        that meets the first also meets the second. The second is split again while its values are too large.
        """
        if self.at_most[row] < UNLIMITED:
            bound = int(self.at_most[row])
        else:
            bound = -int(self.at_least[row])
            values = -values
        largest_carry = int(self.upper[columns].sum()) + 1
        carry = np.zeros(0, np.int64)  # The column of the carry from the digit before. The first digit has none.
        digit = 0
        while np.abs(values).max() > largest:
            numbers = (np.array([digit]),)
            digit_row = self.add_rows(f"{name}_digits", numbers, -UNLIMITED, bound % base)
            self.add_entries(digit_row, columns, values % base)
            self.add_entries(digit_row, carry, 1)
            carry = self.add_columns(f"carry_{name}", numbers, largest_carry)
            self.add_entries(digit_row, carry, -base)
            values = values // base
            bound //= base
            digit += 1
        self.at_least[row] = -UNLIMITED
        self.at_most[row] = bound
        self.add_entries(row, columns, values)
        self.add_entries(row, carry, 1)
