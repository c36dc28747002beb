"""A stretch of a question with a category and features, and how the features of two such stretches combine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Features = Mapping[str, Any]

# These count something, so they add up. Any other feature has one value in a clause.
GUESS = "guess"  # How much was guessed. Above 0, no reading is sure.
NOTS = "nots"  # Negations that were said
FLIPS = "flips"  # Other words that turn a clause round, as "why" and "ban" do
_COUNTS = (GUESS, NOTS, FLIPS)


@dataclass(frozen=True)
class Group:
    """Some jobs or agents, from 1."""

    numbers: tuple[int, ...] = ()
    is_inverted: bool = False  # It is all but these.
    is_picked: bool = False  # They are those that have a column's value, or a bare plural such as "the crews".
    is_each: bool = False  # "Each" or "every" was said of them.
    options: tuple["Group", ...] = ()  # What "or" joined

    @property
    def is_all(self) -> bool:
        return self.is_inverted and not self.numbers

    def among(self, count: int) -> tuple[int, ...]:
        if not self.is_inverted:
            return self.numbers
        left_out = set(self.numbers)
        return tuple(number for number in range(1, count + 1) if number not in left_out)


@dataclass(frozen=True, eq=False, slots=True)
class Phrase:
    category: str
    start: int  # In words
    stop: int
    features: Features
    classes: frozenset[str]  # Its own category, and those of its parts
    mask: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "mask", span_mask(self.start, self.stop))

    def holds(self, other: "Phrase") -> bool:
        """It has all of the other's words, and more."""
        return self.start <= other.start and other.stop <= self.stop and self.mask != other.mask


def span_mask(start: int, stop: int) -> int:
    """A bit for each word."""
    return (1 << stop) - (1 << start)


def unified(one: Features, other: Features) -> Features | None:
    """`None` where they contradict each other. A set of possibilities keeps what both allow."""
    if not other:
        return one
    merged = dict(one)
    for name, value in other.items():
        if name not in merged:
            merged[name] = value
        elif name in _COUNTS:
            merged[name] += value
        elif isinstance(value, frozenset):
            merged[name] &= value
            if not merged[name]:
                return None
        elif merged[name] != value:
            return None
    return merged
