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
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet, text_of
from elbowroom.model.errors import quoted

_ROWS_SEARCHED_FOR_THE_HEADINGS = 20
_NO_HEADINGS = -1


def table_in(sheet: Sheet, entry: TableEntry, mentioned: Collection[str], words: Words, report: ImportReport) -> Table:
    """`mentioned` has the headings that the recipe uses, folded."""
    if entry.range is not None:
        sheet = _within(sheet, entry.range)
    if not sheet.rows:
        raise recipe_error(entry.place, f"the table {quoted(sheet.name)} has no cells there.")
    if entry.transpose:
        sheet = sheet.turned()
    header = _header_row(sheet, entry, mentioned, report)
    sheet = sheet.part(max(header, 0), len(sheet.rows))
    first_row = 0 if header == _NO_HEADINGS else 1

    letters = [xl_col_to_name(number) for number in sheet.column_numbers]
    headings = letters
    if header != _NO_HEADINGS:
        headings = [text_of(cell) or letter for cell, letter in zip(sheet.rows[0], letters, strict=True)]
    rows = np.array(_rows_of_data(sheet, first_row, report), np.int64)
    columns = []
    for index, (heading, own) in enumerate(zip(headings, unique_headings(headings), strict=True)):
        source = SheetColumn(sheet, index, first_row, words, report)
        columns.append(TableColumn(own, source, rows, repeats="" if own == heading else heading))
    return Table(sheet.name, sheet, rows, columns, words)


def _within(sheet: Sheet, place: Place) -> Sheet:
    def inside(numbers: Sequence[int], wanted: range | None) -> list[int]:
        return [index for index, number in enumerate(numbers) if wanted is None or number in wanted]

    columns = inside(sheet.column_numbers, place.columns)
    cut = {row: [sheet.rows[row][column] for column in columns] for row in inside(sheet.row_numbers, place.rows)}
    filled = {sheet.row_numbers[row]: cells for row, cells in cut.items() if cells.count("") < len(cells)}
    column_numbers = [sheet.column_numbers[column] for column in columns]
    cut_sheet = replace(sheet, rows=list(filled.values()), row_numbers=list(filled), column_numbers=column_numbers)
    return cut_sheet.part(0, len(filled))


def _header_row(sheet: Sheet, entry: TableEntry, mentioned: Collection[str], report: ImportReport) -> int:
    """Among the sheet's rows that are not empty."""

    def has_headings(row: int) -> bool:
        return any(folded(text_of(cell)) in mentioned for cell in sheet.rows[row])

    if entry.header == 0:
        return _NO_HEADINGS
    if entry.header is None:
        # A title may have been put above them since the recipe was written.
        first_rows = range(min(len(sheet.rows), _ROWS_SEARCHED_FOR_THE_HEADINGS))
        row = next(filter(has_headings, first_rows), 0)
        if row:
            place = sheet.line(sheet.row_key(row))
            report.warnings.append(f"{place} has the headings that the recipe uses. What comes before was left out.")
        return row

    # It counts from the start of the range. But the sheet's own number is understood, if only that row fits.
    span = None if entry.range is None else entry.range.columns if entry.transpose else entry.range.rows
    numbers = [(span.start if span else 0) + entry.header - 1, entry.header - 1]
    rows = [sheet.row_numbers.index(number) for number in numbers if number in sheet.row_numbers]
    if not rows:
        raise recipe_error(f"{entry.place}.header", f"line {entry.header} of {quoted(sheet.name)} is empty.")
    return next(filter(has_headings, rows), rows[0])


def _rows_of_data(sheet: Sheet, first_row: int, report: ImportReport) -> list[int]:
    """Without the headings, which a long export may repeat on each page."""
    rows = range(first_row, len(sheet.rows))
    if first_row == 0:
        return list(rows)
    headings = sheet.rows[0]
    repeats = {row for row in rows if sheet.rows[row] == headings}
    if repeats:
        report.warnings.append(f"{sheet.line(sheet.row_key(min(repeats)))} repeats the headings, and was left out.")
    return [row for row in rows if row not in repeats]
