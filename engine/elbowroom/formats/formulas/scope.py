"""What the references of a formula stand for, and which of them a formula may use where it stands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.formulas.allowance import LEAST_STEPS, WorkAllowance
from elbowroom.formats.formulas.comparisons import Comparisons
from elbowroom.formats.formulas.table import Table, TableColumn
from elbowroom.formats.formulas.tree import (
    AGENT,
    JOB,
    NAME,
    PERIOD,
    PLACEHOLDERS,
    ROW,
    Call,
    Chain,
    Formula,
    Node,
    Reference,
)
from elbowroom.formats.formulas.values import Point
from elbowroom.formats.formulas.words import Ids, Words
from elbowroom.formats.period_runs import PLACEHOLDER, run_labelled
from elbowroom.model.errors import quoted

_STEPS_OF_A_FUNCTION = 3  # For each of its arguments, since many have to sort or search


@dataclass(frozen=True, eq=False)
class Side:
    """The jobs or the agents, each with a row of its own. Or the rows of a table, before they have names."""

    table: Table
    names: Sequence[str] = ()
    row_names: Sequence[str] = ()  # "Van", for the copy "Van 2"
    source_rows: Ids | None = None  # Among the rows that count, if some had no name or were copied
    has_namesakes: bool = False

    @property
    def row_numbers(self) -> Ids:
        rows = np.arange(len(self.table)) if self.source_rows is None else self.source_rows
        return rows + 1

    def describe(self, side: str, row: int) -> str:
        place = f"{self.table.line(row)} of {quoted(self.table.name)}"
        return f"the {side} {quoted(self.names[row])} ({place})" if self.names else place

    @cached_property
    def name_ids(self) -> Ids:
        return np.array([self.table.words.read(name) for name in self.names])


@dataclass(frozen=True, eq=False)
class Scope:
    words: Words
    allowance: WorkAllowance
    table_named: Callable[[str], Table]  # It raises `UnknownTable`.
    sides: Mapping[str, Side] = field(default_factory=dict)
    periods: Sequence[str] = ()
    comparisons: Comparisons = field(default_factory=dict)  # All scopes of a recipe share them.

    def length(self, axis: str) -> int:
        if axis == PERIOD:
            return len(self.periods)
        return len(self.sides[axis].table) if axis in self.sides else 1

    def steps(self, formula: Formula) -> int:
        """About how much work it is."""
        return sum(self._steps_of(node) for node in formula.root.walk())

    def _steps_of(self, node: Node) -> int:
        cells = prod(self.length(axis) for axis in node.varies_by - {PERIOD})
        times = self.length(PERIOD) if PERIOD in node.varies_by else 1
        operations = 1
        if isinstance(node, Chain):
            operations = len(node.operators)
        elif isinstance(node, Call):
            operations = _STEPS_OF_A_FUNCTION * len(node.arguments)
        return max(cells, LEAST_STEPS) * times * operations

    def check(self, formula: Formula, reference: Reference) -> None:
        """Refuses a reference that means nothing here, whether or not its branch is ever taken."""
        if reason := self._why_refused(reference):
            raise formula.error(reason, reference.position)

    def _why_refused(self, reference: Reference) -> str:
        placeholder = reference.placeholder
        if placeholder == reference.side and placeholder != ROW:
            return f"#{placeholder} is the other side's name, as in job[#agent]. For its own name, write #name."
        if not reference.varies_by - {PERIOD} <= self.sides.keys():
            usable = " and ".join(f"{side}[...]" for side in self.sides)
            return f"only {usable} can be used here, not {reference.side}[{reference.heading[:60]}]."
        side = self.sides[reference.side]
        if placeholder == NAME and not side.names:
            return "there is no #name yet at this point. Use the column that holds the names."
        if placeholder == PERIOD and not self.periods:
            return "#period needs the recipe's periods, and fits only a formula that holds in each of them."
        if placeholder and placeholder != PERIOD:
            return ""
        headings = self.period_headings(reference) if placeholder == PERIOD else [reference.heading]
        for heading in headings:
            if side.table.find(heading) is None:
                placeholders = [f"#{each}" for each in PLACEHOLDERS if heading.startswith("#")]
                return side.table.why_not_found(heading, placeholders)
        return ""

    def headings_named(self, references: Sequence[Reference], side: str) -> list[str]:
        """Those of one side that these references name, outright or period by period."""
        headings: list[str] = []
        for reference in references:
            if reference.side == side and not reference.placeholder:
                headings.append(reference.heading)
            elif reference.side == side and reference.placeholder == PERIOD:
                headings += self.period_headings(reference)
        return headings

    def period_headings(self, reference: Reference) -> Sequence[str]:
        """For each period. Where the side has no such column, it is the heading that was looked for."""
        key = (reference.side, reference.heading)
        if key not in self._period_headings:
            self._period_headings[key] = self._find_period_headings(reference)
        return self._period_headings[key]

    @cached_property
    def _period_headings(self) -> dict[tuple[str, str], Sequence[str]]:
        return {}

    def _find_period_headings(self, reference: Reference) -> Sequence[str]:
        table = self.sides[reference.side].table
        literal = [reference.heading.replace(PLACEHOLDER, period) for period in self.periods]
        if all(table.find(heading) is not None for heading in literal):
            return literal
        run = run_labelled(reference.heading.replace(PLACEHOLDER, ""), (column.heading for column in table.columns))
        found = [run.heading_for(period) or heading for period, heading in zip(self.periods, literal, strict=True)]
        return found if len(set(found)) == len(found) else literal

    def column(self, reference: Reference, period: int | None) -> TableColumn:
        """Of a reference by heading or by period, which has been checked."""
        heading = self.period_headings(reference)[period or 0] if reference.placeholder == PERIOD else reference.heading
        column = self.sides[reference.side].table.find(heading)
        assert column is not None
        return column

    def grid_column(self, reference: Reference, other: int) -> TableColumn | None:
        """The one under the name of a member of the other side. Copies may share their row's."""
        table = self.sides[reference.side].table
        others = self.sides[reference.placeholder]
        if others.has_namesakes and (column := table.headed(others.names[other])):
            return column  # Headings that come twice are numbered as namesakes are.
        return table.find(others.names[other]) or table.find(others.row_names[other])

    def describe(self, varies_by: frozenset[str], point: Point, period: int | None) -> str:
        """Such as `the job "Roof" (row 4 of "Tasks") and the agent "Ann" (row 2 of "Staff")`."""
        sides = [side for side in (JOB, AGENT, ROW) if side in varies_by]
        text = " and ".join(self.sides[side].describe(side, index_at(side, point)) for side in sides)
        if period is not None and PERIOD in varies_by:
            text += f" in {quoted(self.periods[period])}"
        return text


class UnknownTable(Exception):
    """Its text is the reason. Whoever asked adds the place."""


def index_at(side: str, point: Point) -> int:
    """Agents lie along the first axis, and jobs or rows along the second."""
    return point[0] if side == AGENT else point[1]


def along(side: str, line: NDArray[Any]) -> NDArray[Any]:
    return line[:, None] if side == AGENT else line[None, :]
