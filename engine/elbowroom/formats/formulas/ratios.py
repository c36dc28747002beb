"""Exact arithmetic on whole arrays.

A number is a fraction whose top and bottom are whole numbers, held as floats. Floats add and multiply whole numbers
without error below 2**53, so 0.1 + 0.2 is 0.3, and three times 0:20 is 1. Two equal fractions also divide out to the
same float, so comparing needs no tolerance.

A root, a distance, or a fraction that outgrows 2**53 is *inexact*: its top is the nearest float and its bottom is 1.
It is then good for 15 digits, as every number of a spreadsheet is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

WHOLE_BELOW = 2.0**53
_NOISE = 2e-15  # Of an inexact number, as a share of it
_LARGEST_SHARED_BOTTOM = 10**9
_MOST_BOTTOMS_TO_SHARE = 100
_MOST_ROUNDING_DIGITS = 22  # Larger powers of ten are no floats.


class Ratios(NamedTuple):
    """The two broadcast against each other. Most often one bottom serves all."""

    top: Floats
    bottom: Floats  # Whole and above 0

    @property
    def floats(self) -> Floats:
        return self.top / self.bottom

    @property
    def is_exact(self) -> Flags:
        return _is_whole(self.top)


def inexact(numbers: Floats) -> Ratios:
    return Ratios(numbers, np.ones((1, 1)))


def constant(top: float, bottom: float = 1) -> Ratios:
    return Ratios(np.full((1, 1), float(top)), np.full((1, 1), float(bottom)))


def on_one_bottom(numbers: Ratios) -> Ratios:
    """The same numbers, with one bottom for all if a small one will do. That halves the work on them."""
    bottoms = np.unique(numbers.bottom)
    if len(bottoms) > _MOST_BOTTOMS_TO_SHARE:
        return numbers
    shared = np.lcm.reduce([int(bottom) for bottom in bottoms], dtype=object, initial=1)
    if shared > _LARGEST_SHARED_BOTTOM:
        return numbers
    top = numbers.top * (shared / numbers.bottom)
    return Ratios(top, np.full((1, 1), float(shared))) if _is_whole(top).all() else numbers


def negated(numbers: Ratios) -> Ratios:
    return Ratios(-numbers.top, numbers.bottom)


def add(left: Ratios, right: Ratios) -> Ratios:
    one, other, bottom = _on_a_common_bottom(left, right)
    if not _fit(one, other, bottom):
        one, other, bottom = _on_a_common_bottom(_reduced(left), _reduced(right))
    top = one + other
    is_exact = _is_whole(one) & _is_whole(other)
    if not is_exact.all():
        # What is left of SQRT(2)^2 - 2 is noise.
        top = np.where(~is_exact & (np.abs(top) < _NOISE * np.abs(one)), 0.0, top)
    return _settled(top, bottom)


def subtract(left: Ratios, right: Ratios) -> Ratios:
    return add(left, negated(right))


def multiply(left: Ratios, right: Ratios) -> Ratios:
    top = left.top * right.top
    bottom = left.bottom * right.bottom
    if _fit(top, bottom):
        return Ratios(top, bottom)
    left = _reduced(left)
    right = _reduced(right)
    one = _reduced(Ratios(left.top, right.bottom))
    other = _reduced(Ratios(right.top, left.bottom))
    return _settled(one.top * other.top, one.bottom * other.bottom)


def divide(left: Ratios, right: Ratios) -> Ratios:
    """Where `right` is 0 the result means nothing."""
    divisor = np.where(right.top == 0, 1.0, right.top)
    return multiply(left, _settled(np.sign(divisor) * right.bottom, np.abs(divisor)))


def power(base: Ratios, exponent: Ratios) -> Ratios:
    """Not finite where there is no such power, or it is too large."""
    base = _reduced(base)
    times = exponent.floats
    # Rounded, since a library's power of two whole numbers may be off in its last place.
    top = np.rint(np.abs(base.top) ** np.abs(times))
    bottom = np.rint(base.bottom ** np.abs(times))
    is_exact = base.is_exact & _is_whole(times) & (top < WHOLE_BELOW) & (bottom < WHOLE_BELOW) & (top > 0)
    sign = np.sign(base.top) ** times
    exact_top = sign * np.where(times < 0, bottom, top)
    exact_bottom = np.where(times < 0, top, bottom)
    return Ratios(np.where(is_exact, exact_top, base.floats**times), np.where(is_exact, exact_bottom, 1.0))


def square_root(numbers: Ratios) -> Ratios:
    numbers = _reduced(numbers)
    top = np.sqrt(numbers.top)
    bottom = np.sqrt(numbers.bottom)
    is_exact = _is_whole(top) & _is_whole(bottom)
    return Ratios(np.where(is_exact, top, np.sqrt(numbers.floats)), np.where(is_exact, bottom, 1.0))


def rounded(numbers: Ratios, digits: Floats) -> Ratios:
    """A half goes away from zero. Digits below 0 round to tens, hundreds and so on."""
    digits = np.clip(np.trunc(digits), -_MOST_ROUNDING_DIGITS, _MOST_ROUNDING_DIGITS)
    step = _settled(10.0 ** np.maximum(-digits, 0), 10.0 ** np.maximum(digits, 0))
    steps = divide(Ratios(np.abs(numbers.top), numbers.bottom), step)
    whole, rest = np.divmod(steps.top, steps.bottom)
    noise = np.where(steps.is_exact, 0.0, np.minimum(_NOISE * steps.top, 0.01))
    rounds_up = 2 * (rest + noise) >= steps.bottom
    whole = np.where(rounds_up, whole + 1, whole)
    return multiply(inexact(np.sign(numbers.top) * whole), step)


def order(left: Ratios, right: Ratios) -> Floats:
    """Below 0 where `left` is less, 0 where the two are equal, and above 0 where it is more."""
    one = left.floats
    difference = one - right.floats
    if left.is_exact.all() and right.is_exact.all():
        return difference
    is_noise = ~(left.is_exact & right.is_exact) & (np.abs(difference) < _NOISE * np.abs(one))
    return np.where(is_noise, 0.0, difference)


def _is_whole(numbers: Floats) -> Flags:
    return (numbers == np.rint(numbers)) & (np.abs(numbers) < WHOLE_BELOW)


def _fit(*arrays: Floats) -> bool:
    return all(numbers.min() > -WHOLE_BELOW and numbers.max() < WHOLE_BELOW for numbers in arrays)


def _common_divisor(one: Floats, other: Floats) -> Floats:
    """1 where either is inexact."""
    whole = [np.where(_is_whole(numbers), numbers, 1).astype(np.int64) for numbers in (one, other)]
    return np.gcd(*whole).astype(np.float64)


def _reduced(numbers: Ratios) -> Ratios:
    if (numbers.bottom == 1).all():
        return numbers
    divisor = _common_divisor(numbers.top, numbers.bottom)
    return Ratios(numbers.top / divisor, numbers.bottom / divisor)


def _on_a_common_bottom(left: Ratios, right: Ratios) -> tuple[Floats, Floats, Floats]:
    divisor = _common_divisor(left.bottom, right.bottom)
    left_factor = right.bottom / divisor
    right_factor = left.bottom / divisor
    return left.top * left_factor, right.top * right_factor, left.bottom * left_factor


def _settled(top: Floats, bottom: Floats) -> Ratios:
    """Divides out where the top or the bottom has outgrown the whole numbers."""
    has_whole_bottom = _is_whole(bottom)
    if _fit(top) and has_whole_bottom.all():
        return Ratios(top, bottom)
    fits = has_whole_bottom & (np.abs(top) < WHOLE_BELOW)
    return Ratios(np.where(fits, top, top / bottom), np.where(fits, bottom, 1.0))
