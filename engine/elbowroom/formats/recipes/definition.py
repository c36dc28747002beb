"""A recipe whose JSON has been checked, and whose formulas are parsed. It has not met any table yet.

A `place` says where something stands in the JSON, such as `limits[2]`, for messages. Lists count from 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from elbowroom.formats.formulas.tree import Formula
from elbowroom.formats.options import Place
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Sense


@dataclass(frozen=True)
class KeepLatest:
    of: Sequence[str]
    by: str  # Left empty, the last row is the latest.


@dataclass(frozen=True)
class ValuesOf:
    place: str
    table: str
    columns: Sequence[str]
    split: str  # Left empty, a cell is one value.


@dataclass(frozen=True)
class TableEntry:
    place: str
    header: int | tuple[int, ...] | None = None
    range: Place | None = None
    transpose: bool = False
    where: Sequence[Formula] = ()
    keep_latest: KeepLatest | None = None
    columns: Sequence[str] = ()
    replace: Mapping[str, str] = field(default_factory=dict)
    # A made table has one of these three.
    sheet: str = ""
    rows: Sequence[Sequence[str]] = ()
    values_of: ValuesOf | None = None

    @property
    def is_made(self) -> bool:
        """Its name is the recipe's own, and need be no sheet's."""
        return bool(self.sheet or self.rows or self.values_of)


@dataclass(frozen=True)
class JoinKey:
    place: str
    own_heading: str
    its_heading: str


@dataclass(frozen=True)
class Join:
    place: str
    table: str
    keys: Sequence[JoinKey]  # Rows match if they agree in all of them.


@dataclass(frozen=True)
class SideEntry:
    """The jobs or the agents."""

    place: str
    table: str
    name: Formula | None
    noun: str
    copies: Formula | None
    joins: Sequence[Join]
    for_each: str  # A table. Each row counts once for each of its rows.
    namesakes: bool = False


@dataclass(frozen=True)
class MeasureEntry:
    name: str
    unit: str
    size: Formula


@dataclass(frozen=True)
class LimitEntry:
    place: str
    name: str
    measure: str
    conditions: Sequence[Formula]  # Those under `jobs` and those under `agents`
    each: Sequence[Formula]
    at_least: Formula | None
    at_most: Formula | None
    if_used: bool
    hard: bool


@dataclass(frozen=True)
class RuleEntry:
    place: str
    name: str
    kind: str  # apart, together, with, not_with, fixed or no_overlap
    formulas: Sequence[Formula]
    each: Sequence[Formula]


@dataclass(frozen=True)
class Recipe:
    sense: Sense
    value_noun: str
    value_unit: str
    size_unit: str
    date_order: str
    tables: Mapping[str, TableEntry]
    jobs: SideEntry
    agents: SideEntry
    periods: Sequence[str]
    value: Formula
    allowed: Sequence[Formula]
    size: Formula
    capacity: Formula | None
    needs: Sequence[Formula]  # None, one, or the least and the most
    optional: Formula | None
    current: Formula | None
    opening_cost: Formula | None
    measures: Sequence[MeasureEntry]
    limits: Sequence[LimitEntry]
    rules: Sequence[RuleEntry]
    goals: str
    formulas: Sequence[Formula]  # All of them, wherever they stand


class MissingTable(InputError):
    """The upload lacks a table that the recipe names."""


def recipe_error(place: str, reason: str, kind: type[InputError] = InputError) -> InputError:
    return kind(f"The recipe's {place}: {reason}")
