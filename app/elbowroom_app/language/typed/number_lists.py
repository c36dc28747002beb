"""The numbers after a noun: "orders 3, 7 and 26", "crew 2 or 5", "students 4 to 6"."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from elbowroom_app.language.typed.amounts import NUMBER_WORDS

_JOINTS = (",", "and", "&", "+", "or", "nor", "/", "n")
_THROUGH = ("to", "through", "thru")
_LONGEST_RANGE = 20


class NumberList(NamedTuple):
    numbers: list[int]
    length: int  # In tokens
    is_either: bool


def number_list(words: Sequence[str], is_plural: bool, is_amount: Callable[[int], bool]) -> NumberList | None:
    """Two or more at the head of `words`. `is_amount` tells of a place that its number counts something."""
    numbers: list[int] = []
    joints: list[str] = []
    end = at = 0
    while at < len(words) and (found := _numbers_in(words[at])) and not is_amount(at):
        numbers, joints, end = numbers + found, [*joints, *words[end:at]], at + 1
        at = end
        while at < len(words) and words[at] in _JOINTS:
            at += 1
        if at == end:
            break
    if is_plural and len(numbers) == 1 and len(words) > 2 and words[1] in _THROUGH and not is_amount(2):
        last = max(_numbers_in(words[2]), default=0)
        is_range = 0 < last - numbers[0] < _LONGEST_RANGE
        return NumberList(list(range(numbers[0], last + 1)), 3, False) if is_range else None
    # In "crew 2, 4 at most" the comma ends the name.
    if len(numbers) < 2 or (len(numbers) == 2 and not is_plural and set(joints) <= {",", "+"}):
        return None
    return NumberList(numbers, end, bool({"or", "nor", "/"} & set(joints)))


def _numbers_in(word: str) -> list[int]:
    """ "3,9" is one token, since it could be a decimal."""
    if re.fullmatch(r"\d+(,\d\d?)?", word):
        return [int(part) for part in word.split(",")]
    return [NUMBER_WORDS[word]] if word in NUMBER_WORDS and word != "one" else []
