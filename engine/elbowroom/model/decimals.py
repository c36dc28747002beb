"""Decimals held exactly, as whole numbers of their last place.

With two decimal places, 1.5 is *scaled* to 150. Sums and comparisons of scaled numbers are exact, as those of floats
are not, so whether a plan fits never depends on rounding.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.long_numbers import FLOAT_DIGITS, LongNumber

Number = int | float

MAX_DECIMALS = 6
# Totals stay below 2**53, so as whole numbers of their last place they are exact in floating point too.
MAX_TOTAL = 9 * 10**15
# Beyond every total, with room to add one without overflow.
UNLIMITED = 2**62

PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?")


def parse_decimal(text: str, what: str) -> Decimal:
    if not PLAIN_NUMBER.fullmatch(text.strip()):
        raise InputError(f"{what} must be a number, not {quoted(text)}.")
    number = Decimal(text.strip())
    if abs(number) > MAX_TOTAL:
        raise InputError(f"{what} is too large: {quoted(text)}.")
    return number


def places(number: Decimal) -> int:
    """How many decimal places it takes to write the number."""
    return max(0, -int(number.normalize().as_tuple().exponent))


def exact(number: Decimal | Fraction | Number) -> Fraction:
    """A float means the decimal that it prints as."""
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number)


def scale_down(number: Decimal | Fraction | Number, decimals: int) -> int:
    """The largest scaled whole number that is at most `number`, kept within ±UNLIMITED."""
    scaled = math.floor(exact(number) * 10**decimals)
    return max(-UNLIMITED, min(UNLIMITED, scaled))


def scale_up(number: Decimal | Fraction | Number, decimals: int) -> int:
    """The smallest scaled whole number that is at least `number`."""
    return -scale_down(-exact(number), decimals)


def unscale(scaled: int, decimals: int) -> Number:
    """Back to the user's units: an int where it is whole."""
    whole, rest = divmod(int(scaled), 10**decimals)
    if not rest:
        return whole
    if abs(scaled) >= 10**FLOAT_DIGITS:
        return LongNumber(Decimal(int(scaled)).scaleb(-decimals))
    return int(scaled) / 10**decimals


def plain(number: Decimal | Number) -> str:
    """The number as a query writes it: no exponent, no trailing zeros."""
    shortest = Decimal(str(number)).normalize()
    return format(shortest + 0, "f")  # Adding 0 turns -0 into 0.
