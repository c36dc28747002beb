"""A handle on one line, band or grid of a mapped table, by which its role can still be changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.cells import leave_out
from elbowroom.formats.recognition.proposal import Proposal, line_title, table_title
from elbowroom.formats.recognition.rules import Finding
from elbowroom.formats.roles import ABOUT_A_MEASURE, Role
from elbowroom.formats.sheets import Cell, range_key
from elbowroom.formats.vocabulary import topic_of
from elbowroom.model.errors import quoted

_SAMPLE = 200


@dataclass(eq=False)
class Part:
    """A line along jobs or agents, a band of columns, or a whole grid."""

    table: Table
    heading: str
    role: str
    column: int | None = None
    band: list[Line] = field(default_factory=list)
    chosen: bool = False

    @property
    def topic(self) -> frozenset[str]:
        return topic_of(self.heading)

    @property
    def line(self) -> Line | None:
        return None if self.column is None else self.table.columns[self.column]

    @property
    def measure(self) -> str:
        """The name of the measure that it holds or limits, if it has been given one."""
        if self.line:
            return self.line.name if self.role in ABOUT_A_MEASURE else ""
        return self.band[0].holds.partition(":")[2] if self.band else self.table.measure

    @cached_property
    def cells(self) -> list[Cell]:
        """A line's first cells."""
        if self.column is None:
            return []
        return [self.table.sheet.rows[row][self.column] for row in self.table.members[:_SAMPLE]]

    def follow(self, finding: Finding, measure: str = "") -> None:
        self.become(finding.role, measure, finding.evidence if finding.role == Role.IGNORE else "")
        if self.line:
            self.line.finding = finding

    def become(self, role: str, name: str = "", why: str = "") -> None:
        self.role = role
        if self.column is not None:
            line = self.table.columns[self.column]
            line.role = role
            line.name = name
            line.why = why
        elif self.band:
            for line in self.band:
                line.holds = f"{role}:{name}" if name else role
                line.why = why
                if role == Role.IGNORE:
                    line.role = Role.IGNORE
        elif role == Role.IGNORE:
            leave_out(self.table, why)
        else:
            self.table.holds = role
            self.table.measure = name

    @property
    def title(self) -> str:
        if self.column is None:
            return quoted(self.heading) if self.band else table_title(self.table.name)
        return line_title(self.table.sheet, self.column, self.table.columns[self.column])

    def key(self, proposal: Proposal) -> str:
        return range_key(self.table.sheet) if self.column is None else proposal.line_key(self.table.sheet, self.column)


def along(tables: Sequence[Table], side: str, *roles: str) -> Iterator[Part]:
    ways = (way for table in tables for way in table.ways() if way.side in (side, Role.PAIR))
    for way in ways:
        for column, line in enumerate(way.columns):
            if line.role in roles:
                yield Part(way, line.heading, line.role, column, chosen=line.chosen)
