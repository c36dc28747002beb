"""A formula's results as the figures that a blueprint takes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.blueprint import Numbers
from elbowroom.formats.formulas import ratios
from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import Flags, Floats, Ratios
from elbowroom.formats.formulas.tree import Node
from elbowroom.formats.formulas.values import Values, distinct
from elbowroom.formats.formulas.words import BLANK_WORD, Ids, Kind
from elbowroom.formats.notation import is_unlimited
from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL
from elbowroom.model.long_numbers import FLOAT_DIGITS

UNLIMITED = Values.of_numbers(ratios.constant(np.inf))

# `Numbers.of_floats` goes number by number once they are this large.
_CONVERTED_ONE_BY_ONE_FROM = 10 ** (FLOAT_DIGITS - MAX_DECIMALS - 1)
_MOST_CONVERTED_ONE_BY_ONE = 10_000
_MOST_INTEGER_DIGITS = 18


def for_each(array: NDArray[Any], count: int) -> NDArray[Any]:
    """One item for each job, or for each agent, of a result that varies by that side at most."""
    return np.broadcast_to(array.ravel(), (count,))


def in_use(allowed: Flags, shape: tuple[int, ...]) -> Flags:
    """Which cells of a result of this shape some allowed pair has."""
    shared_axes = tuple(axis for axis, length in enumerate(shape) if length == 1)
    return np.asarray(allowed.any(axis=shared_axes, keepdims=True))


def numbers_or_unlimited(run: Evaluation, node: Node) -> Values:
    """A `Reading`, for an amount that a cell may call unlimited."""
    values = run.singles(node)
    ids, positions = distinct(np.where(values.kind == Kind.TEXT, values.word, BLANK_WORD))
    are_unlimited = np.array([is_unlimited(run.words.texts[word]) for word in ids.tolist()])[positions]
    return run.without_dates(run.as_numbers(values.unless(are_unlimited, UNLIMITED), node), node)


def amounts(calculation: Calculation, values: Values, what: str, matters: Flags, period: int | None = None) -> Ratios:
    """Refuses any that is negative. Blanks, and those that do not matter, are 0."""
    counts = values.has_number & in_use(matters, values.shape)
    top = np.where(counts, values.number.top, 0.0)
    if top.min() < 0:
        calculation.refuse((top < 0) & matters, f"the {what} is negative.", period)
    return checked_for_size(calculation, Ratios(top, values.number.bottom), matters, period)


def checked_for_size(calculation: Calculation, numbers: Ratios, matters: Flags, period: int | None = None) -> Ratios:
    if np.abs(numbers.top).max() > MAX_TOTAL:
        is_too_large = np.isfinite(numbers.top) & (np.abs(numbers.floats) > MAX_TOTAL)
        calculation.refuse(is_too_large & matters, "the result is too large to add up exactly.", period)
    return numbers


def whole_numbers(calculation: Calculation, values: Values, what: str, most: int) -> Ids:
    """Blanks are 0."""
    numbers = Ratios(np.where(values.has_number, values.number.top, 0.0), values.number.bottom)
    whole = np.rint(numbers.floats)
    is_whole = ratios.order(numbers, ratios.inexact(whole)) == 0
    calculation.refuse(~is_whole | (whole < 0), f"the {what} must be a whole number from 0.")
    calculation.refuse(whole > most, f"that many {what} are past the limit of {most:,}.")
    return whole.astype(np.int64)


def as_numbers(layers: Sequence[Ratios]) -> Numbers:
    """Stacked along a new first axis. Decimals that fit are kept to the last digit."""
    shape = np.broadcast_shapes(*(array.shape for layer in layers for array in layer))
    for decimals in range(MAX_DECIMALS + 1):
        factors = [10**decimals / layer.bottom for layer in layers]
        if all((factor == np.rint(factor)).all() for factor in factors):
            scaled = [ratios.inexact(layer.top * factor) for layer, factor in zip(layers, factors, strict=True)]
            if all(layer.is_exact.all() for layer in scaled):
                whole = [np.broadcast_to(layer.top, shape) for layer in scaled]
                return Numbers(np.stack(whole, dtype=np.int64, casting="unsafe"), decimals)
            break
    floats = np.stack([np.broadcast_to(layer.floats, shape) for layer in layers])
    is_slow = floats.size > _MOST_CONVERTED_ONE_BY_ONE and np.abs(floats).max() >= _CONVERTED_ONE_BY_ONE_FROM
    return _to_fifteen_digits(floats) if is_slow else Numbers.of_floats(floats)


def _to_fifteen_digits(floats: Floats) -> Numbers:
    """It keeps one decimal more than a problem does where that fits, so that the builder can warn of rounding."""
    whole_digits = np.floor(np.log10(np.maximum(np.abs(floats), 1))).astype(np.int64) + 1
    decimals = min(MAX_DECIMALS + 1, _MOST_INTEGER_DIGITS - int(whole_digits.max()))
    own_decimals = np.clip(FLOAT_DIGITS - whole_digits, 0, decimals)
    digits = np.rint(floats * 10.0**own_decimals).astype(np.int64)
    return Numbers(digits * 10 ** (decimals - own_decimals), decimals)


def as_table(numbers: Ratios) -> Numbers:
    """`as_numbers`, for one layer."""
    stacked = as_numbers([numbers])
    return Numbers(stacked.array[0], stacked.decimals)
