"""A change to many figures, short enough for an address: `up10pct`, `down5`, or `20` to set them."""

import re
from decimal import ROUND_HALF_EVEN, Decimal
from typing import Literal, NamedTuple, Self

from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, parse_decimal, places, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Integers

How = Literal["to", "by", "percent"]


class Change(NamedTuple):
    how: How
    amount: Decimal

    @classmethod
    def parse(cls, text: str, key: str) -> Self:
        if not (found := re.fullmatch(r"(up|down)([0-9.]+)(pct)?|-?[0-9.]+", text)):
            raise InputError(f"{key} takes a change such as up10pct or down5, or a new figure, not {quoted(text)}.")
        amount = parse_decimal(found[2] or text, key)
        if places(amount) > MAX_DECIMALS:
            raise InputError(f"{key} may have at most {MAX_DECIMALS} decimal places: {text}.")
        if amount < 0 and "values" not in key:
            raise InputError(f"{key} must not be negative: {text}.")
        return cls("percent" if found[3] else "by" if found[1] else "to", -amount if found[1] == "down" else amount)

    def __str__(self) -> str:
        if self.how == "to":
            return plain(self.amount)
        return f"{'down' if self.amount < 0 else 'up'}{plain(abs(self.amount))}{'pct' * (self.how == 'percent')}"

    def of(self, old: Decimal) -> Decimal:
        new = {"to": self.amount, "by": old + self.amount, "percent": old + abs(old) * self.amount / 100}[self.how]
        return new.scaleb(MAX_DECIMALS).to_integral_value(ROUND_HALF_EVEN).scaleb(-MAX_DECIMALS)

    def decimals_after(self, decimals: int) -> int:
        """How many the changed figures need."""
        if self.how == "percent":
            return min(MAX_DECIMALS, decimals + places(self.amount / 100))
        return max(decimals, places(self.amount))

    def of_scaled(self, scaled: Integers, decimals: int) -> Integers:
        """The same as `of`, for figures that already have `decimals_after`."""
        exact = scaled.astype(object)  # Python's integers, which cannot overflow
        if self.how == "percent":
            above, below = (self.amount / 100).as_integer_ratio()
            product = exact * below + abs(exact) * above
            whole, twice_rest = product // below, 2 * (product % below)
            exact = whole + ((twice_rest > below) | ((twice_rest == below) & (whole % 2 == 1)))
        else:
            exact = exact * (self.how == "by") + int(self.amount.scaleb(decimals))
        if exact.size and abs(exact).max() > MAX_TOTAL:
            raise InputError("That change makes a number too large.")
        return exact.astype(scaled.dtype)
