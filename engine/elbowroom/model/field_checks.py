"""Checks on the shape of a field as people give it. Each returns the value, or raises a message that names `what`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.scaling import scaled
from elbowroom.model.tables import Integers

_MAX_NAME_LENGTH = 200
_MAX_CELL_LENGTH = 200_000
_MAX_COUNT_DIGITS = 6


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def is_a_collection(value: Any) -> bool:
    """A list, and also a set or a column of a frame."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def each_of(value: Any) -> list[Any]:
    """For where one thing may stand for a list of one."""
    return list(value) if is_a_collection(value) else [value]


def as_list(value: Any, what: str, length: int | None = None, most: int | None = None) -> Sequence[Any]:
    if value is None:
        raise InputError(f"{what} is missing.")
    if not is_list(value):
        raise InputError(f"{what} must be a list.")
    if length is not None and len(value) != length:
        raise InputError(f"{what} must have {length:,} entries, not {len(value):,}.")
    if most is not None and len(value) > most:
        raise InputError(f"{what} has {len(value):,} entries, which is past the limit of {most:,}.")
    return value


def as_object(value: Any, what: str, fields: Sequence[str]) -> Mapping[str, Any]:
    """It may have any of these fields, and no others."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be an object, with any of {', '.join(fields)}.")
    for name in value:
        if name not in fields:
            raise InputError(f"{quoted(name)} is not a field of {what}. The fields are {', '.join(fields)}.")
    return value


def as_amounts(numbers: Sequence[Any], what: str) -> tuple[Integers, int]:
    """Numbers from 0 up, scaled, and their decimal places."""
    whole, decimals = scaled(list(numbers), what)
    if (whole < 0).any():
        raise InputError(f"The {what} hold {numbers[int(whole.argmin())]}, which is negative.")
    return whole, decimals


def as_count(value: Any, what: str, least: int) -> int:
    text = str(value)
    is_whole = text.isascii() and text.isdecimal() and len(text) <= _MAX_COUNT_DIGITS
    if not is_whole or int(text) < least:
        raise InputError(f"{what} must be a whole number from {least}, not {quoted(value)}.")
    return int(text)


def as_text(value: Any, what: str, longest: int = _MAX_NAME_LENGTH) -> str:
    if not isinstance(value, str) or len(value) > longest or not value.isprintable():
        raise InputError(f"{what} must be one line of text with at most {longest} characters, not {quoted(value)}.")
    return value


def as_flag(value: Any, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be true or false.")
    return bool(value)


def as_cell_text(value: Any, what: str) -> str:
    """Text that came from a sheet, which may be long and have several lines. It loses what no page can show."""
    if not isinstance(value, str) or len(value) > _MAX_CELL_LENGTH:
        raise InputError(f"{what} must be text with at most {_MAX_CELL_LENGTH:,} characters, not {quoted(value)}.")
    return value.replace("\0", "").encode(errors="replace").decode()
