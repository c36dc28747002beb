"""An integer program with whole coefficients, built a block at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers


class _Names(NamedTuple):
    """`x_4_2` is the stem "x" with the numbers 3 and 1. Names are spelled out only for an export."""

    stem: str
    numbers: tuple[Integers, ...]

    def spelled(self) -> list[str]:
        if not self.numbers:
            return [self.stem]
        labels = zip(*((each + 1).tolist() for each in self.numbers), strict=True)
        return ["_".join([self.stem, *map(str, label)]) for label in labels]


class SparseRows(NamedTuple):
    starts: Integers  # (rows + 1,)
    columns: Integers
    values: Integers


class Program:
    """Whole variables from 0 up, and rows between two bounds."""

    def __init__(self) -> None:
        none = np.zeros(0, np.int64)
        self.upper, self.at_least, self.at_most = none, none, none
        self._entries: list[tuple[Integers, Integers, Integers]] = [(none, none, none)]
        self._column_names: list[_Names] = []
        self._row_names: list[_Names] = []

    def add_columns(self, stem: str, numbers: tuple[Integers, ...], upper: ArrayLike) -> Integers:
        first, count = len(self.upper), len(numbers[0])
        self.upper = np.append(self.upper, np.full(count, upper, np.int64))
        self._column_names.append(_Names(stem, numbers))
        return np.arange(first, first + count)

    def add_rows(self, stem: str, numbers: tuple[Integers, ...], at_least: ArrayLike, at_most: ArrayLike) -> Integers:
        """UNLIMITED, with its sign, leaves a side open."""
        first, count = len(self.at_least), len(numbers[0]) if numbers else 1
        self.at_least = np.append(self.at_least, np.full(count, at_least, np.int64))
        self.at_most = np.append(self.at_most, np.full(count, at_most, np.int64))
        self._row_names.append(_Names(stem, numbers))
        return np.arange(first, first + count)

    def add_row(
        self, stem: str, columns: ArrayLike, values: ArrayLike, at_least: int = -UNLIMITED, at_most: int = UNLIMITED
    ) -> int:
        (row,) = self.add_rows(stem, (), at_least, at_most).tolist()
        self.add_entries(row, columns, values)
        return row

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Each place may be given once."""
        row, column, value = (each.astype(np.int64).ravel() for each in np.broadcast_arrays(rows, columns, values))
        self._entries.append((row[value != 0], column[value != 0], value[value != 0]))

    def matrix(self) -> SparseRows:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        order = np.argsort(rows, kind="stable")
        return SparseRows(
            np.searchsorted(rows[order], np.arange(len(self.at_least) + 1)), columns[order], values[order]
        )

    def column_names(self) -> list[str]:
        return [name for names in self._column_names for name in names.spelled()]

    def row_names(self) -> list[str]:
        return [name for names in self._row_names for name in names.spelled()]

    def split_into_digits(self, largest: int, base: int) -> None:
        """Rewrites each one-sided row with an entry above `largest` as in long addition: a row for each digit."""
        starts, columns, values = self.matrix()
        rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        long_rows, names = np.unique(rows[np.abs(values) > largest]), self.row_names()
        kept = ~np.isin(rows, long_rows)
        self._entries = [(rows[kept], columns[kept], values[kept])]
        for row in long_rows.tolist():
            own, sign = columns[starts[row] : starts[row + 1]], 1 if self.at_most[row] < UNLIMITED else -1
            rest = sign * values[starts[row] : starts[row + 1]]
            bound = int(self.at_most[row] if sign > 0 else -self.at_least[row])
            carry, place = own[:0], np.zeros(1, np.int64)
            while np.abs(rest).max() > largest:
                digit_row = self.add_rows(f"{names[row]}_digits", (place,), -UNLIMITED, bound % base)
                self.add_entries(digit_row, own, rest % base)
                self.add_entries(digit_row, carry, 1)
                carry = self.add_columns(f"carry_{names[row]}", (place,), int(self.upper[own].sum()) + 1)
                self.add_entries(digit_row, carry, -base)
                rest, bound, place = rest // base, bound // base, place + 1
            self.at_least[row], self.at_most[row] = -UNLIMITED, bound
            self.add_entries(row, own, rest)
            self.add_entries(row, carry, 1)
