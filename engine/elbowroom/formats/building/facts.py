"""Who the jobs and agents are, and every cell that says something about them. `gathering.py` collects these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from elbowroom.formats.building.names import Names
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.report import ImportReport
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.errors import quoted


@dataclass(eq=False)
class Fact:
    """Cells of one role. Those of pairs go agent by agent, and within each job by job."""

    role: str
    side: str  # job, agent, group or pair
    raw: Sequence[Cell]
    place: Callable[[int], str]
    headings: Sequence[str]  # What the file calls them, the nearest first
    owners: Sequence[int] = ()  # The job, agent or group of each cell
    name: str = ""  # Of their measure
    where: str = ""
    line: Line | None = None  # Unless its cells are a grid

    def show(self, cell: Cell) -> str:
        return f"{self.place(self.raw.index(cell))}: {quoted(text_of(cell))}"


@dataclass
class Facts:
    names: dict[str, Names]
    report: ImportReport
    problems: list[str]
    capacities_in_words: str
    file_name: str = ""  # Without the ending, if all the tables are on its only sheet
    all: list[Fact] = field(default_factory=list)
    # For each list of pairs: the rows that hold one, and for each side the number of each such row's job or agent.
    pair_rows: dict[Table, tuple[list[int], dict[str, list[int]]]] = field(default_factory=dict)

    @property
    def jobs(self) -> list[str]:
        return self.names[Role.JOB].listed

    @property
    def agents(self) -> list[str]:
        return self.names[Role.AGENT].listed

    def of(self, side: str, *roles: str) -> list[Fact]:
        return [fact for fact in self.all if fact.side == side and fact.role in roles]


def placer(table: Table, rows: Sequence[int], column: int) -> Callable[[int], str]:
    """The `place` of a fact whose cells are these rows of a column."""
    return lambda index: table.sheet.place(rows[index] if rows else 0, column)


def single_roles(role: str) -> tuple[str, ...]:
    """Cells that are both the values and the sizes give two facts."""
    return (Role.VALUE, Role.SIZE) if role == Role.VALUE_AND_SIZE else (role,)
