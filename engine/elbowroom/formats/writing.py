"""Tables as CSV and xlsx, in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

import xlsxwriter

from elbowroom.model.decimals import Number, plain

Entry = str | Number | Decimal | None
Rows = Iterable[Sequence[Entry]]  # The header first

_MAX_CELL_LENGTH, _WIDEST_COLUMN = 32_767, 50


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
        return re.sub(r"(^|[;\t\r\n])(?=\s*[-=+@])", r"\1'", entry)
    return "" if entry is None else str(entry) if isinstance(entry, int) else plain(entry)


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            widths: dict[int, int] = {}
            for row, entries in enumerate(rows):
                for column, entry in enumerate(entries):
                    if isinstance(entry, str):
                        _write_text(sheet, row, column, entry[:_MAX_CELL_LENGTH], bold if row == 0 else None)
                        widths[column] = max(widths.get(column, 8), len(entry))
                    elif entry is not None:
                        sheet.write_number(row, column, float(entry))
            for column, width in widths.items():
                sheet.set_column(column, column, min(_WIDEST_COLUMN, width + 2))
            sheet.freeze_panes(1, 1)
    return content.getvalue()


def _write_text(sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, text: str, style: object) -> None:
    # XlsxWriter takes <r>…</r> for markup of its own, and would not escape it.
    sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, style)
