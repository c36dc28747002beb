"""Arrays of exact decimals."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, places, plain
from elbowroom.model.long_numbers import FLOAT_DIGITS
from elbowroom.model.tables import Flags, Integers

_ZERO = Decimal(0)
_SHOWN_DIGITS = Context(prec=FLOAT_DIGITS)


@dataclass(frozen=True, eq=False)
class Numbers:
    """`Numbers(np.array([150, 25]), 2)` holds 1.5 and 0.25.

    Numbers that are too long or too large to be scaled so are held as `Decimal`s instead, in an array of objects.
    """

    array: NDArray[Any]  # In units of 10**-decimals, with 18 decimals at most
    decimals: int = 0

    @classmethod
    def of_decimals(cls, numbers: Sequence[Decimal | None], shape: tuple[int, ...] = (-1,)) -> Self:
        """`None` becomes 0. A large table has few distinct numbers, so each is converted once."""
        distinct = {number: number or _ZERO for number in set(numbers)}
        decimals = max(map(places, distinct.values()), default=0)
        largest = max(map(abs, distinct.values()), default=_ZERO)
        if decimals > MAX_DECIMALS or largest.scaleb(decimals) > MAX_TOTAL:
            array = np.fromiter(map(distinct.__getitem__, numbers), object, len(numbers))
            return cls(array.reshape(shape))
        whole = {given: int(number.scaleb(decimals)) for given, number in distinct.items()}
        array = np.fromiter(map(whole.__getitem__, numbers), np.int64, len(numbers))
        return cls(array.reshape(shape), decimals)

    @classmethod
    def of_floats(cls, floats: NDArray[np.float64]) -> Self:
        """They are finite. What lies beyond the largest's 15 digits is the noise of binary arithmetic."""
        largest = float(np.abs(floats).max(initial=0))
        decimals = FLOAT_DIGITS - len(str(int(largest)))
        if decimals > MAX_DECIMALS:
            return cls(np.asarray(np.rint(floats * 10.0**decimals), np.int64), decimals)
        distinct, positions = np.unique(floats, return_inverse=True)
        own = cls.of_decimals([Decimal(f"{number:.{FLOAT_DIGITS}g}") for number in distinct.tolist()])
        return cls(own.array[positions.ravel()].reshape(floats.shape), own.decimals)

    @property
    def _is_scaled(self) -> bool:
        return self.array.dtype != object

    @cached_property
    def _distinct(self) -> set[Decimal]:
        return set(self.array.ravel().tolist())

    def _number(self, entry: Any) -> Decimal:
        return Decimal(int(entry)).scaleb(-self.decimals) if self._is_scaled else entry

    @cached_property
    def places(self) -> int:
        """How many decimal places it takes to write them all."""
        if not self._is_scaled:
            return max(map(places, self._distinct), default=0)
        if self.decimals == 0:
            return 0
        common_factor = int(np.gcd.reduce(self.array.ravel(), initial=10**self.decimals))
        return places(self._number(common_factor))

    @cached_property
    def farthest(self) -> Decimal:
        """The number that is farthest from 0."""
        if not self.array.size:
            return _ZERO
        if not self._is_scaled:
            return max(self._distinct, key=abs)
        return self._number(max(int(self.array.max()), int(self.array.min()), key=abs))

    @cached_property
    def smallest_above_zero(self) -> Decimal | None:
        entries = self.array[self.array > 0]
        return self._number(entries.min()) if entries.size else None

    def counts(self, among: Flags) -> dict[Decimal, int]:
        """How often each number occurs there."""
        entries = self.array[among]
        if not self._is_scaled:
            return Counter(entries.tolist())
        distinct, counts = np.unique(entries, return_counts=True)
        return dict(zip(map(self._number, distinct.tolist()), counts.tolist(), strict=True))

    def equal_to(self, number: Decimal) -> Flags:
        """`number` is one of them."""
        return self.array == (int(number.scaleb(self.decimals)) if self._is_scaled else number)

    def only_for(self, allowed: Flags) -> "Numbers":
        """With 0 for each number that no allowed pair uses. Its last axes are, or broadcast to, (agents, jobs)."""
        array = np.atleast_2d(self.array)
        shared_axes = tuple(axis for axis, length in enumerate(array.shape[-2:]) if length == 1)
        is_used = allowed.any(axis=shared_axes, keepdims=True)
        zero: Any = 0 if self._is_scaled else _ZERO
        return Numbers(np.where(is_used, array, zero), self.decimals)

    def rounded(self, decimals: int, *, down: bool) -> tuple["Numbers", tuple[Decimal, Decimal] | None]:
        """Towards 0, or else to the nearest. Also the largest number that this changed, with what it became."""
        if self.places <= decimals:
            return self, None
        if not self._is_scaled:
            return self._rounded_one_by_one(decimals, ROUND_DOWN if down else ROUND_HALF_EVEN)
        step = 10 ** (self.decimals - decimals)
        whole, rest = np.divmod(np.abs(self.array), step)
        if not down:
            whole = whole + ((2 * rest > step) | ((2 * rest == step) & (whole % 2 == 1)))
        result = Numbers(np.sign(self.array) * whole, decimals)
        changed = self.array[rest != 0]
        example = Decimal(plain(self._number(changed.max())))
        became = result._number(result.array[self.array == changed.max()][0])
        return result, (example, became)

    def _rounded_one_by_one(self, decimals: int, rule: str) -> tuple["Numbers", tuple[Decimal, Decimal] | None]:
        # 0.30000000000000004 is a program's way to write 0.3, and loses nothing.
        meant = {number: _SHOWN_DIGITS.plus(number) for number in self._distinct if places(number) > decimals}
        last_place = Decimal(1).scaleb(-decimals)
        rounded = {number: each.quantize(last_place, rule) for number, each in meant.items()}
        result = Numbers(self._converted(lambda number: rounded.get(number, number), object))
        changed = [number for number in meant if rounded[number] != meant[number]]
        if not changed:
            return result, None
        example = max(changed)
        return result, (example, rounded[example])

    def scaled_to(self, decimals: int) -> Integers:
        """`decimals` must be at least their `places`, and few enough for the results to fit in 64 bits."""
        if not self._is_scaled:
            return self._converted(lambda number: int(number.scaleb(decimals)), np.int64)
        if decimals >= self.decimals:
            return np.asarray(self.array, np.int64) * 10 ** (decimals - self.decimals)
        return np.asarray(self.array, np.int64) // 10 ** (self.decimals - decimals)

    def _converted(self, convert: Callable[[Decimal], Any], dtype: Any) -> NDArray[Any]:
        converted = {number: convert(number) for number in self._distinct}
        entries = map(converted.__getitem__, self.array.ravel().tolist())
        return np.fromiter(entries, dtype, self.array.size).reshape(self.array.shape)
