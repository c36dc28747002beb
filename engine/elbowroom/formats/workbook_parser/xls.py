"""What calamine overlooks in xls: errors and leading zeros. xlrd, which is slower, sees both."""

import io

import xlrd

from .cells import NOT_AVAILABLE_CODE, Cells, padded_width


class Xls:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._book: xlrd.Book | None = None

    def mend(self, name: str, cells: Cells) -> bool:
        try:
            book = self._book = self._book or self._open()
            sheet = book.sheet_by_name(name)
            widths = [_width(book, style.format_key) for style in book.xf_list]
        except MemoryError:
            raise
        except Exception:  # xlrd has no one error for a file that it cannot read.
            return False
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR and sheet.cell_value(row, column) != NOT_AVAILABLE_CODE:
                    cells.errors.append((row, column))
                elif kind == xlrd.XL_CELL_NUMBER and (width := widths[sheet.cell_xf_index(row, column)]):
                    cells.pad(row, column, width)
        book.unload_sheet(name)
        return True

    def _open(self) -> xlrd.Book:
        return xlrd.open_workbook(
            file_contents=self._content,
            logfile=io.StringIO(),  # Standard output carries the cells.
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )


def _width(book: xlrd.Book, format_key: int) -> int:
    number_format = book.format_map.get(format_key)
    return padded_width(number_format.format_str or "") if number_format else 0
