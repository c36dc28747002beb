"""Figures with more digits than a float keeps.

A float holds any decimal of up to 15 digits, and gives it back. It prints 8999999999.000001 as …000002, and takes
the two for equal. Such a figure is a `LongNumber`: still a float for any program, but it keeps its own digits.
"""

import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Self

FLOAT_DIGITS = 15


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[["LongNumber", Any], bool]:
    """By the digits, where the other side has exact ones too."""

    def compared(self: "LongNumber", other: Any) -> bool:
        if isinstance(other, LongNumber):
            return compare(self.digits, other.digits)
        if isinstance(other, int | Decimal):
            return compare(self.digits, other)
        return compare(float(self), other)

    return compared


class LongNumber(float):
    """It prints, compares and changes its sign exactly. Other arithmetic gives a plain float."""

    digits: Decimal

    def __new__(cls, digits: Decimal) -> Self:
        number = super().__new__(cls, digits)
        number.digits = digits
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return LongNumber, (self.digits,)

    def __repr__(self) -> str:
        return format(self.digits.normalize(), "f")

    def __neg__(self) -> "LongNumber":
        return LongNumber(-self.digits)

    def __abs__(self) -> "LongNumber":
        return LongNumber(abs(self.digits))

    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __hash__ = float.__hash__


def as_float(number: Decimal) -> float:
    """A plain one if that loses no digit."""
    is_long = len(number.normalize().as_tuple().digits) > FLOAT_DIGITS
    return LongNumber(number) if is_long else float(number)
