"""A mapping says what every row and column of a file is. Recognition proposes one, and `building/` follows it."""

from dataclasses import dataclass, replace
from typing import Self

from elbowroom.formats.mapping.findings import Finding
from elbowroom.formats.options import Options
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Sheet

UNEXPLAINED = "nothing says what it is"  # The `why` of a line that no rule knows
_TURNED: dict[str, str] = {Kind.JOBS: Kind.AGENTS, Kind.AGENTS: Kind.JOBS}


@dataclass(slots=True)
class Line:
    """A row or a column."""

    role: str
    heading: str = ""
    name: str = ""  # Of the job, the agent or the group that it is, or of the measure that it is about
    holds: str = ""  # What a job's or an agent's line holds, where that is not what its table does
    band: str = ""  # The part of its heading that says so
    why: str = ""  # Why it is left out
    chosen: bool = False  # By the user
    finding: Finding | None = None  # The rule that gave it its role

    def follow(self, finding: Finding) -> None:
        self.role = finding.role
        self.finding = finding
        self.why = finding.evidence if finding.role == Role.IGNORE else ""

    @property
    def is_in_doubt(self) -> bool:
        """Recognition raises a doubt or a question about it. A finding lapses once the line has another role."""
        finding = self.finding
        return finding is not None and not finding.is_sure and finding.role == self.role and not self.chosen


@dataclass(eq=False)
class Table:
    sheet: Sheet
    name: str
    kind: str  # What its rows are: jobs, agents, pairs, groups, or ignore
    rows: list[Line]
    columns: list[Line]
    headings: list[str]  # What may say which numbers these are, the nearest first
    holds: str = ""  # Where jobs cross agents
    measure: str = ""  # The name of the further measure that it holds
    why: str = ""
    finding: Finding | None = None  # The least certain one about its kind, or about what its cells hold

    def note(self, finding: Finding) -> None:
        if self.finding is None or finding.certainty < self.finding.certainty:
            self.finding = finding

    def turned(self) -> Self:
        """The same lines, so a change to one shows in both."""
        kind = _TURNED.get(self.kind, self.kind)
        return replace(self, sheet=self.sheet.turned(), kind=kind, rows=self.columns, columns=self.rows)

    @property
    def side(self) -> str:
        """The role of its ordinary rows."""
        return self.kind.removesuffix("s")

    def ways(self) -> list[Self]:
        """As it stands, and turned if its columns are jobs or agents too."""
        return [self, self.turned()] if self.kind in _TURNED and self.crossing else [self]

    @property
    def members(self) -> list[int]:
        side = self.side
        return [row for row, line in enumerate(self.rows) if line.role == side]

    @property
    def crossing(self) -> list[int]:
        """The columns that are jobs or agents."""
        sides = (Role.JOB, Role.AGENT)
        return [column for column, line in enumerate(self.columns) if line.role in sides]

    @property
    def is_grid(self) -> bool:
        return self.kind in _TURNED and bool(self.members) and bool(self.crossing)


@dataclass
class Mapping:
    tables: list[Table]  # The main one first
    settings: Options
    capacities_in_words: str = ""  # Those that stand in names or titles, as the option `capacity` has them
