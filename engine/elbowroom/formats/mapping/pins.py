"""What the user has said about a file's rows, columns and ranges. Recognition fills in around it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from elbowroom.formats.options import Place
from elbowroom.formats.roles import KINDS, OF_A_PAIR, Kind, Role
from elbowroom.formats.sheets import Sheet
from elbowroom.model.errors import InputError, quoted


@dataclass
class Pins:
    """For one table. Lines go by their numbers in the file."""

    rows: dict[int, str] = field(default_factory=dict)
    columns: dict[int, str] = field(default_factory=dict)
    kind: str = ""
    holds: str = ""

    def turned(self) -> "Pins":
        return Pins(self.columns, self.rows, {"jobs": "agents", "agents": "jobs"}.get(self.kind, self.kind), self.holds)

    def add(self, table: Sheet, place: Place, role: str) -> None:
        rows = _within(table.row_numbers, place.rows)
        columns = _within(table.column_numbers, place.columns)
        if not rows or not columns:
            return
        is_column = place.columns and len(place.columns) == 1
        is_row = place.rows and len(place.rows) == 1
        is_whole = (len(rows), len(columns)) == (len(table.row_numbers), len(table.column_numbers))
        about_cells = role.partition(":")[0] in OF_A_PAIR
        if role in KINDS and (role != Kind.IGNORE or is_whole):
            self.kind = role
        elif is_whole and about_cells:
            self.holds = role
        elif about_cells and not (is_column or is_row):
            self._add_cells(table, rows, columns, role)
        elif place.rows is None or (place.columns and _runs_down(table, rows, columns)):
            self.columns |= dict.fromkeys(columns, role)
        else:
            self.rows |= dict.fromkeys(rows, role)

    def _add_cells(self, table: Sheet, rows: list[int], columns: list[int], role: str) -> None:
        """Each line of the range is a job or an agent.

        If the range runs down the table, its columns also note what the cells hold. If it runs across, its rows do.
        """
        holding = f"{Role.CELLS}:{role}"
        if _runs_down(table, rows, columns):
            self.columns |= dict.fromkeys(columns, holding)
            self.rows |= {number: Role.CELLS for number in rows if number not in self.rows}
        else:
            self.rows |= dict.fromkeys(rows, holding)
            self.columns |= {number: Role.CELLS for number in columns if number not in self.columns}


def _runs_down(table: Sheet, rows: list[int], columns: list[int]) -> bool:
    if 1 in (len(rows), len(columns)):
        return len(rows) > 1
    return len(rows) / len(table.row_numbers) >= len(columns) / len(table.column_numbers)


def _within(numbers: Sequence[int], span: range | None) -> list[int]:
    return list(numbers) if span is None else [number for number in numbers if number in span]


def sheet_of(place: Place, sheets: Sequence[Sheet], main: Sheet) -> Sheet:
    if not place.sheet:
        return main
    for sheet in sheets:
        if place.sheet.casefold() in (sheet.name.casefold(), f"#{sheet.number}"):
            return sheet
    names = ", ".join(quoted(sheet.name) for sheet in sheets if sheet.name) or "none"
    raise InputError(f"roles names the sheet {quoted(place.sheet)}. The sheets with a name are {names}.")
