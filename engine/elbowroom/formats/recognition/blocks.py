"""A table with its header and its names found, before anything is known of what they mean."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom.formats.file_limits import PAST_THE_LIMITS
from elbowroom.formats.mapping.pins import Pins
from elbowroom.formats.notation import is_number
from elbowroom.formats.recognition.contents import OPERATORS, Content, content_of, names_a_part, sample
from elbowroom.formats.recognition.header import header_of
from elbowroom.formats.recognition.labels import Label, labels_along
from elbowroom.formats.recognition.name_columns import name_columns
from elbowroom.formats.recognition.respondents import is_a_form
from elbowroom.formats.recognition.rules import Finding
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, Sheet, range_key, text_of
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import MAX_JOBS, MAX_PAIRS

_MAX_MARGINS = 100
_MARGINS = ("capacity", "minimum", "total")


@dataclass(eq=False)
class Column:
    """A column of a block, or a row once the block is turned."""

    block: "Block"
    index: int
    label: Label
    pin: str
    said: str | None  # The role that its heading names in so many words
    hinted: str | None  # The role that some of its words suggest

    @cached_property
    def cells(self) -> Sequence[Cell]:
        cells = self.block.sheet.columns[self.index]
        body = self.block.body
        is_unbroken = bool(body) and body[-1] - body[0] + 1 == len(body)
        return cells[body[0] : body[-1] + 1] if is_unbroken else [cells[row] for row in body]

    @cached_property
    def content(self) -> Content:
        return content_of(self.cells)

    @property
    def name(self) -> str:
        return self.label.name

    @property
    def heading(self) -> str:
        return self.label.heading

    @property
    def title(self) -> str:
        """'Column B ("Hours")', to start a sentence with."""
        sheet = self.block.sheet
        line = sheet.line(sheet.column_key(self.index))
        return f"{line} ({quoted(self.heading)})" if self.heading else line


@dataclass(frozen=True, eq=False)
class Block:
    sheet: Sheet  # With its titles
    name: str
    pins: Pins
    header: tuple[int, ...]
    names: tuple[int, ...]  # The columns
    title_rows: frozenset[int]
    title_columns: frozenset[int] = frozenset()
    header_finding: Finding | None = None  # Whether its first row is a header, unless the user has said
    cut_finding: Finding | None = None  # Why it is not a part of the table before it

    @classmethod
    def of(
        cls, sheet: Sheet, name: str, pins: Pins, elsewhere: Collection[str], cut_finding: Finding | None = None
    ) -> "Block":
        """`elsewhere` are names that other tables have."""
        header = [row for row, number in enumerate(sheet.row_numbers[:5000]) if pins.rows.get(number) == Role.HEADER]
        finding = None
        if header:
            top = header[0]
        else:
            top, header, finding = header_of(sheet)
            if sheet.row_numbers[top] in pins.rows:
                finding = None
            header = [row for row in header if sheet.row_numbers[row] not in pins.rows]
        titles = frozenset(row for row in range(top) if not _stays_above_the_header(sheet, row, pins))
        block = cls(sheet, name, pins, tuple(header), (), titles, header_finding=finding, cut_finding=cut_finding)
        return replace(block, names=name_columns(block, elsewhere))

    @cached_property
    def turned(self) -> "Block":
        sheet = self.sheet.turned()
        pins = self.pins.turned()
        return Block(sheet, self.name, pins, self.names, self.header[-2:], self.title_columns, self.title_rows)

    @cached_property
    def body(self) -> Sequence[int]:
        others = self.title_rows | set(self.header)
        if others == set(range(len(others))):
            return range(len(others), len(self.sheet.rows))
        return [row for row in range(len(self.sheet.rows)) if row not in others]

    @cached_property
    def labels(self) -> list[Label]:
        sheet = self.sheet
        if not self.header:
            return [Label("", "")] * len(sheet.column_numbers)
        if sheet.is_turned:  # The names down the side
            lines = zip(*(sheet.rows[row] for row in self.header), strict=True)
            names = (" ".join(text_of(cell) for cell in cells if cell != "") for cells in lines)
            labels = [Label(name, name) for name in names]
        else:
            labels = labels_along(sheet, self.header)
        near = sheet.rows[: max(self.header) + 3]
        for column in (index for index, label in enumerate(labels) if not label.heading):
            # A capacity or a total may have its label in a neighbouring cell.
            name = next((str(row[column]) for row in near if role_of(row[column]) in _MARGINS), "")
            labels[column] = Label(name, name)
        return labels

    @cached_property
    def columns(self) -> list[Column]:
        """All but those of names and titles."""
        columns = []
        numbers = self.sheet.column_numbers
        for index, label in enumerate(self.labels):
            if index not in self.names and index not in self.title_columns:
                own = label.name if self._is_about_its_name(label) else label.heading
                pin = self.pins.columns.get(numbers[index], "")
                columns.append(Column(self, index, label, pin, role_of(own, True), role_of(own)))
        _follow_operators(columns)
        return columns

    def _is_about_its_name(self, label: Label) -> bool:
        """In a form, "Rate [Art]" asks about Art. Elsewhere, "Rate [weekend]" is a rate."""
        if not label.band:
            return False
        return not names_a_part(label.heading) or (label.heading.endswith("]") and self._is_a_form)

    @cached_property
    def _is_a_form(self) -> bool:
        return is_a_form(self)

    @cached_property
    def corner(self) -> str:
        """The heading of the names."""
        if self.sheet.is_turned:
            return text_of(self.sheet.rows[self.header[0]][self.names[-1]]) if self.header and self.names else ""
        return self.labels[self.names[0]].heading if self.names else ""

    @cached_property
    def headings(self) -> list[str]:
        """What may say which numbers these are, the nearest first: the corner, the titles, the sheet's name."""
        sheet = self.sheet.turned() if self.sheet.is_turned else self.sheet
        titles = [cell for row in sorted(self.title_rows | self.title_columns)[::-1] for cell in sheet.rows[row]]
        cells = (self.corner, *titles[:200], *sheet.remarks_above(0)[:50], sheet.name)
        return [cell for cell in cells if isinstance(cell, str) and cell]

    @cached_property
    def quantity(self) -> str | None:
        """Exact words go first: a sheet named Hours holds sizes, whatever its title says about capacity."""
        roles = (role_of(heading, strictly) for strictly in (True, False) for heading in self.headings)
        return next((role for role in roles if role not in (None, "job", "agent", "note", "total")), None)

    def check_extent(self) -> None:
        """Refuses at once what is past a limit whichever lines turn out to be margins."""
        rows = len(self.sheet.rows)
        columns = len(self.sheet.column_numbers)
        short, long = sorted((rows, columns))
        if long > MAX_JOBS + _MAX_MARGINS or max(0, short - _MAX_MARGINS) * (long - _MAX_MARGINS) > MAX_PAIRS:
            raise InputError(f"The table has {rows:,} rows by {columns:,} columns, which is {PAST_THE_LIMITS}.")

    def key(self, column: int | None = None) -> str:
        """How `roles` names this table, or one of its columns."""
        return range_key(self.sheet, column)


def _stays_above_the_header(sheet: Sheet, row: int, pins: Pins) -> bool:
    """Capacities often stand above the agents' names."""
    cells = sample(sheet.rows[row])
    is_a_part = len(cells) > 2 and names_a_part(cells[0]) and all(map(is_number, cells[1:]))
    return is_a_part or pins.rows.get(sheet.row_numbers[row], Role.IGNORE) != Role.IGNORE


def _follow_operators(columns: list[Column]) -> None:
    """In a sheet for Excel's Solver, "Used <= Capacity" marks a limit whatever the headings are."""
    rows = columns[0].block.sheet.rows if columns else []
    for before, column, after in zip(columns, columns[1:], columns[2:], strict=False):
        body = column.block.body
        if body and rows[body[len(body) // 2]][column.index] in OPERATORS:
            operator = Counter(sample(column.cells)).most_common(1)[0][0]
            before.said = before.hinted = column.said = column.hinted = "total"
            after.said = after.hinted = OPERATORS.get(str(operator))
