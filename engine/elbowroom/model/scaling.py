"""Numbers as they are given, to whole numbers on one scale; and a problem from one scale to a finer one.

A scale is a count of decimal places. The numbers 1.5 and 0.25 need two, and on that scale they are 150 and 25.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import Any, TypeVar

import numpy as np

from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, places
from elbowroom.model.definition import Definition
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.rules import Limit, Periods
from elbowroom.model.tables import Integers
from elbowroom.model.validation import too_large

# A part that holds an amount or a value has to be rescaled by `refined`.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

# Text with a larger exponent is not taken for a number, since working with it could take very long.
_MAX_EXPONENT = 9_999

Problem = TypeVar("Problem", bound=Definition)


def scaled(numbers: Sequence[Any], what: str, min_decimals: int = 0) -> tuple[Integers, int]:
    """The whole numbers, and the decimal places that they stand for. `what` names the numbers in a message."""
    try:
        # A large table has few distinct numbers, so each is converted once.
        distinct = {number: as_decimal(number, what) for number in set(numbers)}
    except TypeError:
        raise InputError(f"The {what} hold a list where a number belongs.") from None
    decimals = max([min_decimals, *map(places, distinct.values())])
    if decimals > MAX_DECIMALS:
        longest = max(distinct.values(), key=places)
        raise InputError(f"The {what} hold {longest}, which has more than {MAX_DECIMALS} decimal places. Round it.")
    largest = max(map(abs, distinct.values()), default=Decimal(0))
    if largest.scaleb(decimals) > MAX_TOTAL:
        raise InputError(too_large(what))
    whole = {number: int(decimal.scaleb(decimals)) for number, decimal in distinct.items()}
    return np.array([whole[number] for number in numbers], dtype=np.int64), decimals


def as_decimal(number: Any, what: str) -> Decimal:
    try:
        decimal = Decimal(str(number))
        if decimal.is_finite() and abs(decimal.adjusted()) <= _MAX_EXPONENT:
            return decimal
    except InvalidOperation:
        pass
    raise InputError(f"The {what} hold {quoted(number)}, which is not a number.")


def as_decimals(scaled_numbers: Integers, decimals: int) -> list[Decimal]:
    """A row of scaled numbers in the user's units, exactly."""
    numbers = scaled_numbers.tolist()
    as_decimal = {number: Decimal(number).scaleb(-decimals) for number in set(numbers)}  # A long row has few.
    return [as_decimal[number] for number in numbers]


def refined(problem: Problem, value_decimals: int, size_decimals: int) -> Problem:
    """The same problem on scales that are at least this fine."""
    value_decimals = max(value_decimals, problem.value_decimals)
    size_decimals = max(size_decimals, problem.size_decimals)
    value_factor = 10 ** (value_decimals - problem.value_decimals)
    size_factor = 10 ** (size_decimals - problem.size_decimals)
    if value_factor == 1 and size_factor == 1:
        return problem
    require_known(problem.parts, KNOWN_PARTS, __name__)

    opening_costs = problem.scaled_opening_costs
    if opening_costs is not None:
        opening_costs = _times(opening_costs, value_factor)
    measures = [replace(each, scaled_sizes=_times(each.scaled_sizes, size_factor)) for each in problem.measures]
    rules = [replace(rule, limits=_scaled_limits(rule.limits, size_factor)) for rule in problem.rules]
    periods = problem.periods
    if periods is not None:
        sizes = _times(periods.scaled_sizes, size_factor)
        periods = Periods(periods.names, sizes, _times(periods.scaled_capacities, size_factor))
    return replace(
        problem,
        value_decimals=value_decimals,
        size_decimals=size_decimals,
        scaled_values=_times(problem.scaled_values, value_factor),
        scaled_opening_costs=opening_costs,
        scaled_sizes=_times(problem.scaled_sizes, size_factor),
        scaled_capacities=_times(problem.scaled_capacities, size_factor),
        measures=tuple(measures),
        extra_limits=_scaled_limits(problem.extra_limits, size_factor),
        rules=tuple(rules),
        periods=periods,
    )


def _scaled_limits(limits: tuple[Limit, ...], factor: int) -> tuple[Limit, ...]:
    if factor == 1 or not limits:
        return limits
    _check_fits(max(abs(limit.amount) for limit in limits) * factor)
    return tuple(replace(limit, amount=limit.amount * factor) for limit in limits)


def _times(numbers: Integers, factor: int) -> Integers:
    _check_fits(int(np.abs(numbers).max()) * factor)
    return numbers * factor


def _check_fits(largest: int) -> None:
    if largest > MAX_TOTAL:
        raise InputError("A number has too many decimal places for numbers as large as this problem's.")
