"""The one builder. Each reader says what its file means in a `Blueprint`, and `build` makes the problem from that.

numbers.py     arrays of exact decimals
definition.py  the blueprint
scales.py      rounds long decimals, and puts the figures that are added or compared on one scale
checks.py      what is refused, or warned of, whichever reader found it
builder.py     puts the instance together
"""

from elbowroom.formats.blueprint.builder import assemble, build
from elbowroom.formats.blueprint.definition import Blueprint, MeasureSizes
from elbowroom.formats.blueprint.numbers import Numbers
from elbowroom.model.field_reader import GivenLimit, GivenRule

__all__ = ["Blueprint", "GivenLimit", "GivenRule", "MeasureSizes", "Numbers", "assemble", "build"]
