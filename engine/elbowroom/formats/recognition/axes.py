"""A grid whose rows and columns are numbered, with one word for each axis: "Bay" above 1, 2, 3, "Press" beside 1, 2."""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.recognition.contents import is_word
from elbowroom.formats.sheets import Cell, Sheet, text_of

_ROWS_SEARCHED = 300
_COLUMNS_SEARCHED = 8


def with_named_axes(sheet: Sheet) -> Sheet:
    """Each such grid gets one row and one column of names, such as "Bay 1"."""
    corners = [
        (row, column)
        for row in range(1, min(len(sheet.rows) - 2, _ROWS_SEARCHED))
        for column in range(1, min(len(sheet.column_numbers) - 2, _COLUMNS_SEARCHED))
        if _is_a_corner(sheet, row, column)
    ]
    if not corners:
        return sheet
    rows = [list(cells) for cells in sheet.rows]
    for row, column in corners:
        end = next((each for each in range(row + 2, len(rows)) if sheet.follows_a_gap(each)), len(rows))
        across = _numbered(rows[row - 1][column + 1 :], rows[row][column + 1 :])
        down = _numbered(sheet.columns[column - 1][row + 1 : end], sheet.columns[column][row + 1 : end])
        for place, name in enumerate(across, column + 1):
            rows[row - 1][place] = ""
            rows[row][place] = name
        for place, name in enumerate(down, row + 1):
            rows[place][column - 1] = ""
            rows[place][column] = name
        for cells in rows[row - 1 : end]:  # The labels of the margins join the names.
            if cells[column - 1] != "" and cells[column] in ("", cells[column - 1]):
                cells[column] = cells[column - 1]
                cells[column - 1] = ""
        if rows[row][column] in ("", rows[row - 1][column]):
            rows[row][column] = rows[row - 1][column]
            rows[row - 1][column] = ""
    emptied = {row for row, cells in enumerate(rows) if cells.count("") == len(cells)}
    return replace(sheet, rows=rows).without(emptied)


def _is_a_corner(sheet: Sheet, row: int, column: int) -> bool:
    rows = sheet.rows
    if text_of(rows[row][column + 1]) != "1" or text_of(rows[row + 1][column]) != "1":
        return False
    across = _numbered(rows[row - 1][column + 1 :], rows[row][column + 1 :])
    down = _numbered(sheet.columns[column - 1][row + 1 :], sheet.columns[column][row + 1 :])
    has_figures = all(not is_word(cell) for cell in rows[row + 1][column + 1 : column + 3])
    corner = rows[row][column]
    return bool(across and down) and has_figures and (corner == "" or is_word(corner))


def _numbered(labels: Sequence[Cell], numbers: Sequence[Cell]) -> list[str]:
    """The names, if the numbers count from 1 and have one word. It stands by each if it was merged, else by one."""
    count = next((place for place, cell in enumerate(numbers) if text_of(cell) != str(place + 1)), len(numbers))
    words = set(labels[:count]) - {""}
    starts_again = count < len(numbers) and text_of(numbers[count]) == "1" and labels[count] != ""
    if count < 2 or len(words) != 1 or starts_again or not all(map(is_word, words)):
        return []
    (word,) = words
    return [f"{word} {number + 1}" for number in range(count)]
