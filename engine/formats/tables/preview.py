"""The corner of the main table as it stands in the file, with the role that each line was given."""

from collections.abc import Callable, Mapping

from ..account import Account, Heading
from ..sheets import text_of
from .table import Table

_FIRST_COLUMNS, _FIRST_ROWS, _MOST_SPECIAL = 10, 7, 8
_LONGEST_CELL = 40


def show_corner(table: Table, roles: Mapping[str, str], account: Account) -> None:
    sheet = table.whole

    def shown(count: int, first: int, key_of: Callable[[int], str]) -> list[int]:
        """The first lines, the last two, and those between that hold no ordinary job or agent."""
        between = range(first, min(count, 25_000))
        special = [line for line in between if roles.get(key_of(line)) in ("size", "capacity", "ignore")]
        return sorted({*range(min(first, count)), *special[:_MOST_SPECIAL], *range(max(0, count - 2), count)})

    columns = shown(len(sheet.column_numbers), _FIRST_COLUMNS, sheet.column_key)
    rows = shown(len(sheet.rows), table.top + _FIRST_ROWS, sheet.row_key)
    account.cells = [[text_of(sheet.rows[row][column])[:_LONGEST_CELL] for column in columns] for row in rows]
    account.columns = [Heading(key, roles.get(key, "")) for key in map(sheet.column_key, columns)]
    titles = {sheet.row_key(row): "ignore" for row in range(table.top)}
    account.rows = [Heading(key, (titles | dict(roles)).get(key, "")) for key in map(sheet.row_key, rows)]
