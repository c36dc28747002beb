"""What each pair is worth, as one source of values gives it."""

from collections.abc import Callable
from dataclasses import dataclass

from elbowroom.formats.building.numbers import Numbers
from elbowroom.formats.direction import Direction
from elbowroom.model.instance import Sense


@dataclass(frozen=True)
class Values:
    numbers: Numbers
    place: Callable[[int], str]
    sense: Sense
    noun: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Part:
    """A grid, the choices, a job's own value or a rate. Several add up to the values."""

    numbers: Numbers
    place: Callable[[int], str]
    direction: Direction | None  # `None` if nothing says whether more is better
    noun: str = ""
    unit: str = ""
