"""Tables as CSV and xlsx, in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter

from elbowroom.model.decimals import Number, plain
from elbowroom.model.direction import without_isolates
from elbowroom.model.long_numbers import LongNumber

Entry = str | Number | Decimal | date | None
Rows = Iterable[Sequence[Entry]]  # The header first

# What a sheet holds. XlsxWriter would drop the rest without a word.
_MAX_ROWS = 1_048_576
_MAX_COLUMNS = 16_384
_MAX_CELL_LENGTH = 32_767
_CUT = "… (the rest does not fit into a cell)"
_WIDEST_COLUMN = 50
_DATE_FORMATS: dict[type, str] = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss"}


def write_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    # Without the byte-order mark, Excel takes the file for a legacy code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def stacked(sheets: Mapping[str, Rows]) -> Iterator[Sequence[Entry]]:
    """Several tables as one, each under its title."""
    for name, rows in sheets.items():
        yield from [[name], *rows, []] if len(sheets) > 1 else rows


def _csv_cell(entry: Entry) -> str:
    if isinstance(entry, str):
        # A spreadsheet would run these as formulas. Some split a line at semicolons and tabs, whatever the file means.
        return re.sub(r"(^|[;\t\r\n])(?=\s*[-=+@])", r"\1'", without_isolates(entry))
    if entry is None:
        return ""
    return str(entry) if isinstance(entry, int | date) else plain(entry)


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        date_styles = {kind: workbook.add_format({"num_format": text}) for kind, text in _DATE_FORMATS.items()}
        for name, rows in sheets.items():
            for number, part in enumerate(_parts_that_fit(list(rows)), 1):
                sheet = workbook.add_worksheet(name if number == 1 else f"{name} ({number})")
                _write_sheet(sheet, part, bold, date_styles)
    return content.getvalue()


def _parts_that_fit(rows: list[Sequence[Entry]]) -> Iterator[Rows]:
    """A table that is too large for one sheet goes on in the next, each with the header and the first column."""
    width = max(map(len, rows), default=0)
    if len(rows) <= _MAX_ROWS and width <= _MAX_COLUMNS:
        yield rows
        return
    for top in range(1, max(len(rows), 2), _MAX_ROWS - 1):
        lines = [rows[0], *rows[top : top + _MAX_ROWS - 1]]
        for left in range(1, max(width, 2), _MAX_COLUMNS - 1):
            yield [[*line[:1], *line[left : left + _MAX_COLUMNS - 1]] for line in lines]


def _write_sheet(
    sheet: xlsxwriter.worksheet.Worksheet, rows: Rows, header_style: object, date_styles: Mapping[type, object]
) -> None:
    widths: dict[int, int] = {}
    for row, entries in enumerate(rows):
        for column, entry in enumerate(entries):
            if isinstance(entry, LongNumber | Decimal) and Decimal(repr(float(entry))) != Decimal(str(entry)):
                entry = plain(entry)  # As a number, it would lose its last digit.
            if isinstance(entry, str):
                _write_text(sheet, row, column, _fitted(without_isolates(entry)), header_style if row == 0 else None)
                widths[column] = max(widths.get(column, 8), len(entry))
            elif isinstance(entry, date):
                sheet.write_datetime(row, column, entry, date_styles[type(entry)])
                widths[column] = max(widths.get(column, 8), len(str(entry)))
            elif entry is not None:
                sheet.write_number(row, column, float(entry))
    for column, width in widths.items():
        sheet.set_column(column, column, min(_WIDEST_COLUMN, width + 2))
    sheet.freeze_panes(1, 1)


def _fitted(text: str) -> str:
    return text if len(text) < _MAX_CELL_LENGTH else text[: _MAX_CELL_LENGTH - len(_CUT)] + _CUT


def _write_text(sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, text: str, style: object) -> None:
    # XlsxWriter takes <r>…</r> for markup of its own, and would not escape it.
    sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, style)
