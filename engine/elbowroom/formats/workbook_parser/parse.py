"""Reads each sheet with calamine, and has its format's module mend it."""

import io
import re
import zipfile
from typing import Protocol

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from .cells import Cell, Cells, Position, as_cell
from .ods import Ods
from .xlsb import Xlsb
from .xlsx import Xlsx

_FAR_CELL = rb'-repeated="\d{4,}"[^/]{0,300}office:value|<c r="(?:[A-Z]{3}\d{4,}|[A-Z]+\d{6,})"'

# Its name, whether it is visible, its row numbers, its rows, its error cells or `None` if those are not known,
# and its merged prose by row number.
ParsedSheet = tuple[str, bool, list[int], list[list[Cell]], list[Position] | None, dict[int, str]]


class Format(Protocol):
    def mend(self, name: str, cells: Cells) -> bool:
        """Adds what calamine overlooks in the sheet of this name. Says whether it could look."""


def sheets_or_refusal(content: bytes, most_cells: int) -> list[ParsedSheet] | str:
    try:
        return _sheets(content, most_cells)
    except PasswordError:
        return "password"
    except CalamineError:  # It does not say why.
        return "large" if content.startswith(b"PK") and _has_a_far_cell(content) else "damaged"


def _sheets(content: bytes, most_cells: int) -> list[ParsedSheet] | str:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    own_format = _format_of(content)
    # calamine refuses to look for merged cells in ods. `Ods.mend` finds them.
    calamine_sees_merges = not isinstance(own_format, Ods)
    sheets: list[ParsedSheet] = []
    for described in workbook.sheets_metadata:
        if described.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(described.name, load_merged_cells=calamine_sees_merges)
        if sheet.start is None:
            continue
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            return "large"
        top, left = sheet.start
        rows = {top + index: [*[""] * left, *map(as_cell, row)] for index, row in enumerate(sheet.to_python())}
        cells = Cells(rows, sheet.merged_cell_ranges if calamine_sees_merges else [])
        errors = cells.errors if own_format.mend(described.name, cells) else None
        prose = cells.take_prose()
        cells.unmerge()
        kept = {number: row for number, row in sorted(rows.items()) if row.count("") < len(row)}
        if kept:
            is_visible = described.visible == SheetVisibleEnum.Visible
            sheets.append((described.name, is_visible, list(kept), list(kept.values()), errors, prose))
    return sheets


def _format_of(content: bytes) -> Format:
    if not content.startswith(b"PK"):
        from .xls import Xls  # Only this format needs xlrd.

        return Xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return Ods(archive)
    return Xlsb(archive) if "xl/workbook.bin" in archive.namelist() else Xlsx(archive)


def _has_a_far_cell(content: bytes) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(content))
    return any(re.search(_FAR_CELL, archive.read(part)) for part in archive.namelist() if part.endswith(".xml"))
