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


def number_range(words: Sequence[str], has_a_dash: bool, is_amount: Callable[[int], bool]) -> NumberList | None:
    """ "4 to 6", or "4-6", whose dash is no token. `is_amount` tells of a place that its number counts something."""
    end = 1 if has_a_dash else 2
    if len(words) <= end or not (has_a_dash or words[1] in _THROUGH) or is_amount(0) or is_amount(end):
        return None
    first = _numbers_in(words[0])
    last = _numbers_in(words[end])
    if len(first) != 1 or not last or not 0 < last[-1] - first[0] < _LONGEST_RANGE:
        return None
    return NumberList(list(range(first[0], last[-1] + 1)), end + 1, is_either=False)


def number_list(words: Sequence[str], is_plural: bool, is_amount: Callable[[int], bool]) -> NumberList | None:
    """Two or more at the head of `words`."""
    numbers: list[int] = []
    joints: list[str] = []
    end = 0
    at = 0
    while at < len(words) and (found := _numbers_in(words[at])) and not is_amount(at):
        numbers += found
        joints += words[end:at]
        end = at + 1
        at = end
        while at < len(words) and words[at] in _JOINTS:
            at += 1
        if at == end:
            break
    # In "crew 2, 4 at most" the comma ends the name.
    if len(numbers) < 2 or (len(numbers) == 2 and not is_plural and set(joints) <= {",", "+"}):
        return None
    return NumberList(numbers, end, bool({"or", "nor", "/"} & set(joints)))


def _numbers_in(word: str) -> list[int]:
    """ "3,9" is one token, since it could be a decimal."""
    if re.fullmatch(r"\d+(,\d\d?)?", word):
        return [int(part) for part in word.split(",")]
    return [NUMBER_WORDS[word]] if word in NUMBER_WORDS and word != "one" else []
