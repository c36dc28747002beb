"""The corner of the main table as it stands in the file, with the role that each line was given."""

from collections.abc import Callable, Mapping

from elbowroom.formats.report import Heading, ImportReport
from elbowroom.formats.sheets import text_of
from elbowroom.formats.tables.table import Table

_FIRST_COLUMNS, _FIRST_ROWS, _MAX_SPECIAL = 10, 7, 8
_MAX_CELL_LENGTH = 40


def show_corner(table: Table, roles: Mapping[str, str], report: ImportReport) -> None:
    sheet = table.whole

    def shown(count: int, first: int, key_of: Callable[[int], str]) -> list[int]:
        """The first lines, the last two, and those between that hold no ordinary job or agent."""
        between = range(first, min(count, 25_000))
        special = [line for line in between if roles.get(key_of(line)) in ("size", "capacity", "ignore")]
        return sorted({*range(min(first, count)), *special[:_MAX_SPECIAL], *range(max(0, count - 2), count)})

    columns = shown(len(sheet.column_numbers), _FIRST_COLUMNS, sheet.column_key)
    rows = shown(len(sheet.rows), table.top + _FIRST_ROWS, sheet.row_key)
    report.cells = [[text_of(sheet.rows[row][column])[:_MAX_CELL_LENGTH] for column in columns] for row in rows]
    report.columns = [Heading(key, roles.get(key, "")) for key in map(sheet.column_key, columns)]
    titles = {sheet.row_key(row): "ignore" for row in range(table.top)}
    report.rows = [Heading(key, (titles | dict(roles)).get(key, "")) for key in map(sheet.row_key, rows)]
