"""Numbers as they are given, to whole numbers on one scale."""

from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, places
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import too_large
from elbowroom.model.tables import Integers


def scaled(numbers: Sequence[Any], what: str, min_decimals: int = 0) -> tuple[Integers, int]:
    """The whole numbers, and the decimal places that they stand for."""
    try:
        distinct = {number: as_decimal(number, what) for number in set(numbers)}
    except TypeError:
        raise InputError(f"The {what} hold a list where a number belongs.") from None
    decimals = max([min_decimals, *map(places, distinct.values())])
    if decimals > MAX_DECIMALS:
        longest = max(distinct.values(), key=places)
        raise InputError(f"The {what} hold {longest}, which has more than {MAX_DECIMALS} decimal places. Round it.")
    if max(map(abs, distinct.values()), default=Decimal(0)).scaleb(decimals) > MAX_TOTAL:
        raise InputError(too_large(what))
    whole = {number: int(decimal.scaleb(decimals)) for number, decimal in distinct.items()}
    return np.array([whole[number] for number in numbers], dtype=np.int64), decimals


def as_decimal(number: Any, what: str) -> Decimal:
    try:
        decimal = Decimal(str(number))
        if decimal.is_finite() and abs(decimal.adjusted()) < 10_000:
            return decimal
    except InvalidOperation:
        pass
    raise InputError(f"The {what} hold {quoted(number)}, which is not a number.")
