"""Tables without names, which only their position can match to the jobs and the agents."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_number
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.proposal import frame_lines
from elbowroom.formats.roles import Pending, Role
from elbowroom.formats.sheets import Sheet, text_of
from elbowroom.formats.vocabulary import is_identifier, role_of

_MOST_LABELS = 2  # A title and a heading


@dataclass(frozen=True)
class BareLine:
    """One row or one column of numbers, perhaps after a heading."""

    block: Block
    sheet: Sheet  # Turned if need be, so that the numbers run down
    start: int  # The row of the first number

    @property
    def count(self) -> int:
        return len(self.sheet.rows) - self.start

    @property
    def headings(self) -> list[str]:
        labels = [text_of(row[0]) for row in reversed(self.sheet.rows[: self.start])]
        return [each for each in (*labels, *self.block.headings) if each]

    @property
    def pin(self) -> str:
        pins = self.block.pins.turned() if self.sheet.is_turned else self.block.pins
        return pins.columns.get(self.sheet.column_numbers[0], "")

    @property
    def said(self) -> str | None:
        """The role that the user, its heading or its sheet's name gives it."""
        roles = (role_of(heading, strictly) for strictly in (True, False) for heading in self.headings)
        return self.pin or next((role for role in roles if role not in (None, Role.JOB, Role.AGENT)), None)

    def table(self, side: str, names: Sequence[str], role: str) -> Table:
        """The numbers belong to `names`, in order."""
        rows = [Line(Role.HEADER) for _ in range(self.start)]
        rows += [Line(side, name=name) for name in names]
        heading = text_of(self.sheet.rows[self.start - 1][0]) if self.start else ""
        role, _, measure = role.partition(":")
        column = Line(role, heading, measure, chosen=bool(self.pin))
        table = Table(self.sheet, self.block.name, f"{side}s", rows, [column], self.headings)
        return table.turned() if self.sheet.is_turned else table


def bare_line(block: Block) -> BareLine | None:
    sheet = block.sheet
    if len(sheet.rows) == 1:
        sheet = sheet.turned()
    if len(sheet.column_numbers) != 1:
        return None
    cells = sheet.columns[0]
    start = next((row for row, cell in enumerate(cells[: _MOST_LABELS + 1]) if is_number(cell)), None)
    if start is None or not all(map(is_number, cells[start:])):
        return None
    line = BareLine(block, sheet, start)
    own = [text_of(cell) for cell in cells[:start]]
    are_names = any(is_identifier(each) or role_of(each, strictly=True) in (Role.JOB, Role.AGENT) for each in own)
    if line.pin == Role.HEADER or (are_names and not line.pin):
        return None
    return line


def names_in_order(table: Table, side: str) -> list[str]:
    """Empty for a list of pairs, which has no order to go by."""
    lines = (line for way in table.ways() if way.side == side for line in way.rows)
    return list(dict.fromkeys(line.name for line in lines if line.role == side))


def is_bare_twin(block: Block, main: Table) -> bool:
    """A block of bare numbers, in the very shape of the main grid."""
    if block.header or block.names or not main.is_grid:
        return False
    return (len(block.body), len(block.columns)) == (len(main.members), len(main.crossing))


def twin_table(block: Block, main: Table) -> Table:
    table = Table(block.sheet, block.name, main.kind, frame_lines(block.turned), frame_lines(block), block.headings)
    for row, theirs in zip(block.turned.columns, main.members, strict=True):
        table.rows[row.index] = Line(main.rows[theirs].role, name=main.rows[theirs].name)
    for column, theirs in zip(block.columns, main.crossing, strict=True):
        table.columns[column.index] = Line(main.columns[theirs].role, name=main.columns[theirs].name)
    table.holds = Pending.CELLS
    return table
