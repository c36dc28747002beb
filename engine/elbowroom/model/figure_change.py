"""A change to one figure or to many, short enough for an address: `up10pct`, `down5`, or `20` to set them."""

import re
from decimal import ROUND_HALF_EVEN, Decimal
from typing import Literal, NamedTuple, Self

import numpy as np

from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, parse_decimal, places, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.tables import Integers

How = Literal["to", "by", "percent"]

_SPELLING = re.compile(r"(?P<direction>up|down)(?P<size>[0-9.]+)(?P<percent>pct)?|-?[0-9.]+")


class Change(NamedTuple):
    how: How
    amount: Decimal  # Negative for a change downwards

    @classmethod
    def parse(cls, text: str, key: str, may_be_negative: bool = False) -> Self:
        """`key` is for the messages. `may_be_negative` lets figures be set below 0, as values can be."""
        spelled = _SPELLING.fullmatch(text)
        if not spelled:
            raise InputError(f"{key} takes a change such as up10pct or down5, or a new figure, not {quoted(text)}.")
        amount = parse_decimal(spelled["size"] or text, key)
        if places(amount) > MAX_DECIMALS:
            raise InputError(f"{key} may have at most {MAX_DECIMALS} decimal places: {text}.")
        if amount < 0 and not may_be_negative:
            raise InputError(f"{key} must not be negative: {text}.")
        if not spelled["direction"]:
            return cls("to", amount)
        if spelled["direction"] == "down":
            amount = -amount
        return cls("percent" if spelled["percent"] else "by", amount)

    def __str__(self) -> str:
        if self.how == "to":
            return plain(self.amount)
        direction = "down" if self.amount < 0 else "up"
        unit = "pct" if self.how == "percent" else ""
        return f"{direction}{plain(abs(self.amount))}{unit}"

    @property
    def is_relative(self) -> bool:
        """Its result depends on the figure that it meets, and so may be another in the problem's next version."""
        return self.how != "to"

    def of(self, old: Decimal) -> Decimal:
        """The changed figure. A percentage is of the figure's size, so that "up" raises a negative one too."""
        if self.how == "to":
            new = self.amount
        elif self.how == "by":
            new = old + self.amount
        else:
            new = old + abs(old) * self.amount / 100
        in_last_places = new.scaleb(MAX_DECIMALS).to_integral_value(ROUND_HALF_EVEN)
        return in_last_places.scaleb(-MAX_DECIMALS)

    def decimals_after(self, decimals: int) -> int:
        """How many decimal places the changed figures need."""
        if self.how == "percent":
            return min(MAX_DECIMALS, decimals + places(self.amount / 100))
        return max(decimals, places(self.amount))

    def of_scaled(self, scaled: Integers, decimals: int) -> Integers:
        """The same as `of`, for scaled figures that already have `decimals_after`."""
        old = scaled.astype(object)  # Python's integers, which cannot overflow
        if self.how == "to":
            new = np.full_like(old, int(self.amount.scaleb(decimals)))
        elif self.how == "by":
            new = old + int(self.amount.scaleb(decimals))
        else:
            numerator, denominator = (self.amount / 100).as_integer_ratio()
            new = _divided_half_even(old * denominator + abs(old) * numerator, denominator)
        if new.size and abs(new).max() > MAX_TOTAL:
            raise InputError("That change makes a number too large.")
        return new.astype(scaled.dtype)


def _divided_half_even(numbers: np.ndarray, divisor: int) -> np.ndarray:
    """Rounds to the nearest whole number, and a half to the even one."""
    quotient = numbers // divisor
    twice_remainder = 2 * (numbers % divisor)
    is_odd = quotient % 2 == 1
    rounds_up = (twice_remainder > divisor) | ((twice_remainder == divisor) & is_odd)
    return np.where(rounds_up, quotient + 1, quotient)
