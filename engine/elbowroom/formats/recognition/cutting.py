"""Cuts a sheet into its tables. Empty lines also occur within tables, so each cut needs a new header or new names."""

from collections.abc import Collection, Sequence
from itertools import islice, pairwise

from elbowroom.formats.file_limits import MAX_SHEETS
from elbowroom.formats.notation import is_number
from elbowroom.formats.recognition.contents import content_of, has_figures, is_word, is_words, names_a_part, sample
from elbowroom.formats.sheets import Cell, Sheet, filled
from elbowroom.formats.vocabulary import is_doubtful, rank_in, role_of

_MAX_DEPTH, _MAX_GAPS, _MAX_TITLES = 3, 300, 4


def tables_on(sheet: Sheet, header_rows: Collection[int], name_columns: Collection[int], depth: int = 0) -> list[Sheet]:
    """The user's own header rows and columns of names go by their numbers in the file."""
    parts = []
    if depth < _MAX_DEPTH and (starts := _column_starts(sheet, name_columns)):
        parts = [part.turned() for part in _cut(sheet.turned(), starts)]
    elif depth < _MAX_DEPTH and (starts := _row_starts(sheet, header_rows)):
        parts = _cut(sheet, starts)
    return [table for part in parts for table in tables_on(part, header_rows, name_columns, depth + 1)] or [sheet]


def _cut(sheet: Sheet, starts: list[int]) -> list[Sheet]:
    return [sheet.part(start, stop) for start, stop in pairwise([0, *starts[:MAX_SHEETS], len(sheet.rows)])]


def _column_starts(sheet: Sheet, chosen: Collection[int]) -> list[int]:
    numbers, starts, top = sheet.column_numbers, [0], sheet.rows[:60]
    first = [row[0] for row in top]
    for column in range(2, len(numbers) - 1):
        follows_a_gap = numbers[column] > numbers[column - 1] + 1
        if column - starts[-1] < 2 or not (follows_a_gap or numbers[column] in chosen or top[-1][column] == first[-1]):
            continue
        cells = [row[column] for row in top]
        names = [cell for cell in cells if cell != ""]
        are_names = len(names) > 1 and content_of(names) == "text" and 4 * len(set(names)) > 3 * len(names)
        if numbers[column] in chosen:
            is_start = numbers[column - 1] not in chosen and any(each < numbers[column] for each in chosen)
        elif follows_a_gap:
            heading_fits = not rank_in(str(names[0])) if names else False
            is_start = are_names and heading_fits and numbers[column + 1] == numbers[column] + 1
        else:
            is_start = are_names and len(top) > 3 and cells[2:] == first[2:] and cells[0] != first[0]
        starts += [column] * is_start
    return starts[1:]


def _row_starts(sheet: Sheet, chosen: Collection[int]) -> list[int]:
    rows, numbers, starts = sheet.rows, sheet.row_numbers, [0]
    head = next((row for row in rows[:50] if filled(row) > 2), rows[0])[1:3]
    candidates = (
        row
        for row in range(2, len(rows) - 1)
        if numbers[row] > numbers[row - 1] + 1 or rows[row][1:3] == head or numbers[row] in chosen
    )
    for row in islice(candidates, _MAX_GAPS):
        start, header = row, row
        while start > starts[-1] and filled(rows[start - 1]) == 1 and not sheet.follows_a_gap(start):
            start -= 1
        while header < min(row + _MAX_TITLES, len(rows) - 2) and filled(rows[header]) == 1:
            header += 1
        above = rows[starts[-1] : min(start, starts[-1] + 60)]
        if not _is_table(above):
            continue
        is_chosen = numbers[header] in chosen and numbers[header - 1] not in chosen
        if is_chosen or _opens_a_table(
            above, rows[start:header], rows[header : header + 6], sheet.follows_a_gap(start)
        ):
            starts.append(start)
    return starts[1:]


def _is_table(rows: Sequence[Sequence[Cell]]) -> bool:
    wide = [row for row in rows if filled(row) > 1]
    is_bare_header = len(wide) == 1 and any(names_a_part(cell) for row in rows for cell in row[:1])
    with_figures = sum(has_figures(row[1:]) for row in wide)
    return (
        len(wide) > 2
        or (len(wide) == 2 and len(rows) > 4)
        or (len(wide) == 2 and with_figures > 0 and has_figures(wide[1]))
        or is_bare_header
    )


def _opens_a_table(
    above: Sequence[Sequence[Cell]], titles: Sequence[Sequence[Cell]], rows: Sequence[Sequence[Cell]], gap: bool
) -> bool:
    header, below = rows[0], rows[1:]
    if filled(header) < 2 or max(map(filled, below)) < 2:
        return False
    title_cells = [cell for title in titles for cell in title if cell != ""]
    if any(
        role_of(cell) not in (None, "job", "agent", "note", "total") and not is_doubtful(cell) for cell in title_cells
    ):
        return True
    headings = sample(header[1:])
    if any(header == earlier for earlier in above[:6]):  # A header that a printed page repeats has new names below.
        return below[0][0] in {row[0] for row in above} and is_word(below[0][0])
    if not is_words(headings):
        return gap and any(header[1:] == earlier[1:] for earlier in above[:2]) and (bool(titles) or header[0] == "")
    if len(set(headings)) < len(headings) and gap is False:
        return False
    known = {cell for row in above[:3] for cell in row if is_word(cell)} | {row[0] for row in above}
    has_numbers = any(is_number(cell) for row in below for cell in sample(row[1:]))
    if not gap:
        return has_numbers and set(headings) <= known and (names_a_part(header[0]) or bool(titles))
    is_distinct = len(set(headings)) == len(headings)
    said = sum(role_of(cell, strictly=True) is not None for cell in sample(header))
    is_row_of_words = not any(is_number(cell) for row in above[1:] for cell in sample(row[1:])) and not said
    if is_row_of_words and not has_numbers:
        return False
    return (
        (has_numbers and (is_distinct or filled(header) > 3))
        or said > 1
        or (is_distinct and (bool(titles) or set(headings) <= known))
    )
