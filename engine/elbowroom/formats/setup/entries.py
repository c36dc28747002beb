"""The entry under a recipe's `tables` that reads a table as recognition cut it, and fits next week's longer one too."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from elbowroom.formats.formulas.tree import ROW
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recipes.totals import is_called_a_total
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.setup import spelling
from elbowroom.formats.sheets import Sheet, match_key, text_of

_LAST_COLUMN = "XFD"  # Of any workbook
_MOST_CONDITIONS = 20
_MOST_NAMES_IN_A_CONDITION = 100


def header_rows(block: Block) -> list[int]:
    """A row of units or a band is no part of the headings, if one row has all the names."""
    if _goes_on_in_the_next_row(block):
        return [block.header[0], block.header[0] + 1]
    names = [label.name for label in block.labels]
    for row in reversed(block.header):
        cells = map(text_of, block.sheet.rows[row])
        if all(cell == name for cell, name in list(zip(cells, names, strict=True))[1:]):
            return [row]
    return list(block.header)


def _goes_on_in_the_next_row(block: Block) -> bool:
    """Headings that repeat, such as days, above a row without a name, such as their hours."""
    if len(block.header) != 1 or block.header[0] + 2 >= len(block.sheet.rows):
        return False
    headings, below = block.sheet.rows[block.header[0] :][:2]
    return below[0] == "" and len(set(headings[1:])) < len(set(zip(headings[1:], below[1:], strict=True)))


def layout_of(block: Block, neighbours: Sequence[Sheet], is_a_grid: bool) -> dict[str, Any]:
    """`neighbours` are the other tables on its sheet."""
    sheet = block.sheet
    header = header_rows(block)
    top = header[0] if header else block.body[0]
    first_row = sheet.row_numbers[top]
    has_rows_above = top > 0 or any(other.row_numbers[0] < first_row for other in neighbours)
    entry: dict[str, Any] = {}
    if cells := _range_of(sheet, neighbours, first_row if has_rows_above and not header else 0):
        entry["range"] = cells
    numbers = [sheet.row_numbers[row] + 1 for row in header] or [0]
    # A recipe finds the headings by those that it uses, and of a grid's it may use none.
    are_found = len(header) == 1 and not has_rows_above and not is_a_grid and "" not in sheet.rows[top]
    if not are_found:
        entry["header"] = numbers if len(numbers) > 1 else numbers[0]
    return entry


def turned_layout_of(block: Block, neighbours: Sequence[Sheet]) -> dict[str, Any]:
    """For a table whose headings run down the side."""
    sheet = block.sheet
    top = min(row for row in (*block.header, *block.body[:1]))
    has_rows_above = top > 0 or any(other.row_numbers[0] < sheet.row_numbers[0] for other in neighbours)
    entry: dict[str, Any] = {"transpose": True}
    if cells := _range_of(sheet, neighbours, sheet.row_numbers[top] if has_rows_above else 0):
        entry["range"] = cells
    start = _first_column(sheet, neighbours)
    entry["header"] = sheet.column_numbers[block.names[0]] - start + 1 if block.names else 0
    return entry


def _first_column(sheet: Sheet, neighbours: Sequence[Sheet]) -> int:
    first = sheet.column_numbers[0]
    return first if any(other.column_numbers[-1] < first for other in neighbours) else 0


def _range_of(sheet: Sheet, neighbours: Sequence[Sheet], first_row: int) -> str:
    """It ends only where another table starts. Empty for the whole sheet."""
    first_column = _first_column(sheet, neighbours)
    right = [other.column_numbers[0] for other in neighbours if other.column_numbers[0] > sheet.column_numbers[-1]]
    within = range(first_column, min(right, default=2**31))
    below = [
        other.row_numbers[0]
        for other in neighbours
        if other.row_numbers[0] > sheet.row_numbers[-1] and any(number in within for number in other.column_numbers)
    ]
    start = xl_col_to_name(first_column)
    end = xl_col_to_name(min(right) - 1) if right else _LAST_COLUMN
    has_all_columns = not first_column and not right
    if below:
        return f"{first_row + 1}:{min(below)}" if has_all_columns else f"{start}{first_row + 1}:{end}{min(below)}"
    if first_row:
        return f"{start}{first_row + 1}:{end}"
    return "" if has_all_columns else f"{start}:{end}"


def margins_of(table: Table, first_row: int, name_column: int, heading: str) -> dict[str, str]:
    """The conditions that leave out rows that are no members. Those for a row that has no use have its label.

    `heading` is that of `name_column`, and `first_row` the first below the headings.
    """
    rows = range(first_row, len(table.rows))
    names = {row: text_of(table.sheet.rows[row][name_column]) for row in rows}
    cell = spelling.cell(ROW, heading)
    if table.kind == Kind.IGNORE:  # Nothing is known of its rows but what they are called.
        totals = [name for name in dict.fromkeys(names.values()) if is_called_a_total(name)]
        return {f"{cell} <> {spelling.text(name)}": name for name in totals[:_MOST_CONDITIONS]}
    margins = {row for row in rows if _is_a_margin(table, table.rows[row])}
    staying = Counter(match_key(names[row]) for row in rows if row not in margins)
    by_name = list(dict.fromkeys(names[row] for row in sorted(margins) if not staying[match_key(names[row])]))
    unused = {names[row] for row in margins if table.rows[row].role == Role.IGNORE and not table.rows[row].chosen}
    conditions = {}
    if len(by_name) <= _MOST_CONDITIONS:
        for name in by_name:
            conditions[f"{cell} <> {spelling.text(name)}"] = name if name in unused else ""
    else:
        for start in range(0, len(by_name), _MOST_NAMES_IN_A_CONDITION):
            some = by_name[start : start + _MOST_NAMES_IN_A_CONDITION]
            conditions[spelling.call("NOT", spelling.call("ISIN", cell, *map(spelling.text, some)))] = ""
    for row in sorted(margins):
        if staying[match_key(names[row])]:
            conditions[f"row[#row] <> {row - first_row + 1}"] = names[row] if names[row] in unused else ""
    return conditions


def _is_a_margin(table: Table, line: Line) -> bool:
    return line.role != table.side and not is_an_answer_left_out(line)


def is_an_answer_left_out(line: Line) -> bool:
    """Such as an earlier one of the same person. Next week others are, so no condition on its name will do."""
    return line.role == Role.IGNORE and bool(line.name) and not line.chosen
