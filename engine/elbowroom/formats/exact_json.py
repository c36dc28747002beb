"""JSON in which a figure keeps all its digits. The standard library would pass each through a plain float."""

import json
from decimal import Decimal
from typing import Any

from elbowroom.model.decimals import plain
from elbowroom.model.long_numbers import FLOAT_DIGITS, LongNumber, as_float

_CONTAINERS = (dict, list, tuple)


def dumps(content: Any, *, ensure_ascii: bool = True, separators: tuple[str, str] = (", ", ": ")) -> str:
    between_items, after_key = separators

    def written(value: Any) -> str:
        if isinstance(value, LongNumber | Decimal):
            return plain(value)
        if not _holds_exact_numbers(value):
            return json.dumps(value, ensure_ascii=ensure_ascii, separators=separators)
        if isinstance(value, dict):
            fields = (written(str(name)) + after_key + written(each) for name, each in value.items())
            return "{" + between_items.join(fields) + "}"
        return "[" + between_items.join(map(written, value)) + "]"

    return written(content)


def loads(text: str | bytes) -> Any:
    return json.loads(text, parse_float=_number)


def _number(text: str) -> float:
    if len(text) <= FLOAT_DIGITS or "e" in text.lower():
        return float(text)
    return as_float(Decimal(text))


def _holds_exact_numbers(value: Any) -> bool:
    if not isinstance(value, _CONTAINERS):
        return False
    items = value.values() if isinstance(value, dict) else value
    kinds = set(map(type, items))  # Long lists of plain numbers are passed over at once.
    if LongNumber in kinds or Decimal in kinds:
        return True
    is_nested = any(issubclass(kind, _CONTAINERS) for kind in kinds)
    return is_nested and any(map(_holds_exact_numbers, items))
