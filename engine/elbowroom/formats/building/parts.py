"""What each pair is worth, as one source of values gives it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from elbowroom.formats.building.numbers import Numbers
from elbowroom.model.instance import Sense


@dataclass(frozen=True)
class Values:
    numbers: Numbers
    place: Callable[[int], str]
    sense: Sense
    noun: str = ""
    unit: str = ""


Part = tuple[Numbers, Values, Sequence[str]]  # With the headings that may tell its sense, unless it knows its own
