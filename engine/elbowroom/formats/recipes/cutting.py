"""A sheet becomes a table: its range, which way it lies, and its headings."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from elbowroom.formats.formulas.table import SheetColumn, Table, TableColumn
from elbowroom.formats.formulas.words import Words, folded
from elbowroom.formats.kept_columns import unique_headings
from elbowroom.formats.options import Place
from elbowroom.formats.recipes.definition import TableEntry, recipe_error
from elbowroom.formats.recipes.replacing import Replacements
from elbowroom.formats.recipes.totals import speaks_of_a_total
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of
from elbowroom.model.errors import quoted

_ROWS_SEARCHED_FOR_THE_HEADINGS = 20


def table_in(
    sheet: Sheet,
    entry: TableEntry,
    mentioned: Collection[str],
    replacements: Replacements,
    words: Words,
    report: ImportReport,
) -> Table:
    """`mentioned` has the headings that the recipe uses of this table, folded."""
    if entry.range is not None:
        sheet = _within(sheet, entry.range)
    if not sheet.rows:
        raise recipe_error(entry.place, f"the table {quoted(sheet.name)} has no cells there.")
    if entry.transpose:
        sheet = sheet.turned()
    header_rows = _header_rows(sheet, entry, mentioned, replacements, report)
    start = min(header_rows, default=0)
    sheet = sheet.part(start, len(sheet.rows))
    heading_lines = [sheet.rows[row - start] for row in header_rows]
    first_row = header_rows[-1] - start + 1 if header_rows else 0

    headings = [xl_col_to_name(number) for number in sheet.column_numbers]
    for index, heading in enumerate(joined_lines(heading_lines)):
        headings[index] = replacements.of_text(heading) or headings[index]
    may_repeat = [] if entry.rows or entry.values_of else heading_lines
    rows = np.array(_rows_of_data(sheet, first_row, may_repeat, report), np.int64)
    columns = []
    for index, (heading, own) in enumerate(zip(headings, unique_headings(headings), strict=True)):
        source = SheetColumn(sheet, index, first_row, words, report, replacements.of_column)
        columns.append(TableColumn(own, source, rows, repeats="" if own == heading else heading))
    return Table(sheet.name, sheet, rows, columns, words)


def joined_lines(lines: Sequence[Sequence[Cell]]) -> list[str]:
    """A heading reaches rightwards, as a merged cell does, until another starts in its own line or in one above."""
    if len(lines) == 1:
        return [text_of(cell) for cell in lines[0]]
    headings = []
    parts = [""] * len(lines)
    for cells in zip(*lines, strict=True):
        first_new = next((line for line, cell in enumerate(cells) if cell != ""), len(cells))
        parts[first_new:] = map(text_of, cells[first_new:])
        headings.append(" ".join(filter(None, parts)))
    return headings


def _within(sheet: Sheet, place: Place) -> Sheet:
    def inside(numbers: Sequence[int], wanted: range | None) -> list[int]:
        return [index for index, number in enumerate(numbers) if wanted is None or number in wanted]

    columns = inside(sheet.column_numbers, place.columns)
    cut = {row: [sheet.rows[row][column] for column in columns] for row in inside(sheet.row_numbers, place.rows)}
    kept = {sheet.row_numbers[row]: cells for row, cells in cut.items() if cells.count("") < len(cells)}
    column_numbers = [sheet.column_numbers[column] for column in columns]
    cut_sheet = replace(sheet, rows=list(kept.values()), row_numbers=list(kept), column_numbers=column_numbers)
    return cut_sheet.part(0, len(kept))


def rows_past_the_range(sheet: Sheet, entry: TableEntry, table: Table, others: Sequence[TableEntry]) -> str:
    """The place of the row just past its end, if that looks like one more. `others` are cut from the same sheet."""
    end = _span_of_lines(entry).stop
    lines = sheet.turned() if entry.transpose else sheet
    if not end or end not in lines.row_numbers or table.sheet.row_numbers[-1] != end - 1:
        return ""
    row = lines.row_numbers.index(end)
    own_columns = set(table.sheet.column_numbers)
    cells = [cell for cell, number in zip(lines.rows[row], lines.column_numbers, strict=True) if number in own_columns]
    if 2 * filled(cells) <= filled(table.sheet.rows[-1]) or speaks_of_a_total(cells[:2]):
        return ""
    for other in others:
        span = other.range and (other.range.columns if entry.transpose else other.range.rows)
        if span and span.start == end:
            return ""
    return lines.line(lines.row_key(row))


def _header_rows(
    sheet: Sheet, entry: TableEntry, mentioned: Collection[str], replacements: Replacements, report: ImportReport
) -> list[int]:
    """Among the sheet's rows that are not empty."""

    def has_headings(row: int) -> bool:
        corner, *others = map(text_of, sheet.rows[row])
        if not corner and all(others):  # A grid's first column may have no heading, and then goes by its letter.
            corner = xl_col_to_name(sheet.column_numbers[0])
        return any(folded(replacements.of_text(text)) in mentioned for text in (corner, *others))

    if entry.header == 0:
        return []
    if entry.header is None and (entry.rows or entry.values_of or not mentioned):
        return [0]
    if entry.header is None:
        # A title may have been put above them since the recipe was written.
        first_rows = range(min(len(sheet.rows), _ROWS_SEARCHED_FOR_THE_HEADINGS))
        row = next(filter(has_headings, first_rows), 0)
        if row:
            place = sheet.line(sheet.row_key(row))
            report.warnings.append(f"{place} has the headings that the recipe uses. What comes before was left out.")
        return [row]

    start = _span_of_lines(entry).start
    if isinstance(entry.header, tuple):
        return [_rows_numbered(sheet, entry, line, [start])[0] for line in entry.header]
    # It counts from the start of the range. But the sheet's own number is understood, if only that row fits.
    rows = _rows_numbered(sheet, entry, entry.header, [start, 0])
    return [next(filter(has_headings, rows), rows[0])]


def _span_of_lines(entry: TableEntry) -> range:
    """The lines of the file that may be the table's rows. It is empty if all may."""
    if entry.range is None:
        return range(0)
    return (entry.range.columns if entry.transpose else entry.range.rows) or range(0)


def _rows_numbered(sheet: Sheet, entry: TableEntry, line: int, starts: Sequence[int]) -> list[int]:
    numbers = [start + line - 1 for start in starts]
    rows = [sheet.row_numbers.index(number) for number in numbers if number in sheet.row_numbers]
    if not rows:
        raise recipe_error(f"{entry.place}.header", f"line {line} of {quoted(sheet.name)} is empty.")
    return rows


def _rows_of_data(
    sheet: Sheet, first_row: int, heading_lines: Sequence[Sequence[Cell]], report: ImportReport
) -> list[int]:
    """Without the headings, which a long export may repeat on each page."""
    rows = range(first_row, len(sheet.rows))
    repeats = {row for row in rows if sheet.rows[row] in heading_lines}
    if repeats:
        report.warnings.append(f"{sheet.line(sheet.row_key(min(repeats)))} repeats the headings, and was left out.")
    return [row for row in rows if row not in repeats]
