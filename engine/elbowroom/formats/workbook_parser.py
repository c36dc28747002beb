"""A script that turns a workbook on standard input into marshalled cells. It imports little, to start quickly."""

import contextlib
import datetime
import io
import marshal
import math
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# calamine reads an error as a blank, which would forbid a pair in silence. These find errors, other than #N/A.
_XLS_ERROR = (
    rb"(?s)\x05\x02\x08\x00.{6}[\0\x07\x0f\x17\x1d\x24]\x01|\x06\0.{8}\x02\0[\0\x07\x0f\x17\x1d\x24]\0{3}\xff\xff"
)
_ODS_ERROR = rb'value-type="error"[^>]*>\s*<text:p>(?!#N/A)'
_XLSX_SUSPECT = rb"""t\s*=\s*["']e["']|<(?:\w+:)?f[\s>/]"""
_ODS = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
Rows = dict[int, list[str | float]]
Merge = tuple[tuple[int, int], tuple[int, int]]  # Its first cell and its last

_FAR_CELL = rb'-repeated="\d{4,}"[^/]{0,300}office:value|<c r="(?:[A-Z]{3}\d{4,}|[A-Z]+\d{6,})"'


def parse(content: bytes, most_cells: int) -> tuple[list[tuple], bool] | str:
    """Each sheet's name, visibility, row numbers and rows, and whether errors were missed. Or why it is refused."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    parts = _xlsx_parts(archive) if archive else {}
    ods_merges = _ods_merges(archive) if archive and _ods_has(archive, rb"-spanned=") else {}
    sheets = []
    for described in workbook.sheets_metadata:
        if described.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(described.name)
        if sheet.start is None:
            continue
        (top, left), most_cells = sheet.start, most_cells - sheet.height * sheet.width
        if most_cells < 0:
            return "large"
        rows = {top + index: [*[""] * left, *map(_cell, row)] for index, row in enumerate(sheet.to_python())}
        if archive and described.name in parts:
            _restore(rows, archive.read(parts[described.name]), _zero_padded_styles(archive), _is_stale(archive))
        _unmerge(rows, ods_merges.get(described.name) or sheet.merged_cell_ranges or [])
        kept = {number: row for number, row in sorted(rows.items()) if row.count("") < len(row)}
        if kept:
            sheets.append((described.name, described.visible == SheetVisibleEnum.Visible, [*kept], [*kept.values()]))
    if archive is None:
        return sheets, bool(re.search(_XLS_ERROR, content))
    return sheets, _ods_has(archive, _ODS_ERROR)


def _ods_has(archive: zipfile.ZipFile, pattern: bytes) -> bool:
    return "content.xml" in archive.namelist() and bool(re.search(pattern, archive.read("content.xml")))


def _has_a_far_cell(content: bytes) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(content))
    return any(re.search(_FAR_CELL, archive.read(part)) for part in archive.namelist() if part.endswith(".xml"))


def _cell(value: Any) -> str | float:
    if type(value) is str or (type(value) is float and math.isfinite(value)):
        return value
    if type(value) is int:
        return float(value) if abs(value) < 2**53 else str(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta():
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
    if isinstance(value, datetime.time):
        return _cell(datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min)
    return str(value)


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet of an xlsx file is kept."""
    targets = {each.get("Id"): each.get("Target", "") for each in _elements(archive, "xl/_rels/workbook.xml.rels")}
    parts = {}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return {name: part for name, part in parts.items() if part in archive.namelist()}


def _zero_padded_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """The styles that show 7 as 0007, with their widths."""
    formats = {
        each.get("numFmtId"): each.get("formatCode", "") for each in _elements(archive, "xl/styles.xml", "numFmt")
    }
    styles = [style for table in _elements(archive, "xl/styles.xml", "cellXfs") for style in table]
    codes = (formats.get(style.get("numFmtId"), "") for style in styles)
    return {index: len(code) for index, code in enumerate(codes) if re.fullmatch("0{2,30}", code)}


def _elements(archive: zipfile.ZipFile, part: str, tag: str = "*") -> Iterator[ElementTree.Element]:
    if part in archive.namelist():
        yield from ElementTree.fromstring(archive.read(part)).iterfind(f".//{{*}}{tag}")


def _is_stale(archive: zipfile.ZipFile) -> bool:
    """A program that writes formulas without computing them stores 0 for each, and asks for this."""
    return any(each.get("fullCalcOnLoad") in ("1", "true") for each in _elements(archive, "xl/workbook.xml", "calcPr"))


def _put(rows: Rows, row: int, column: int, value: str | float) -> None:
    cells = rows.setdefault(row, [])
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def _restore(rows: Rows, xml: bytes, padded: dict[int, int], is_stale: bool) -> None:
    """Put back what calamine leaves out: errors, formulas that were never computed, and leading zeros."""
    if not padded and not re.search(_XLSX_SUSPECT, xml):
        return
    row = -1
    for _, line in ElementTree.iterparse(io.BytesIO(xml)):
        if line.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(line.get("r") or row + 2) - 1, -1
        for cell in line:
            if address := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper()):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(address[1][::-1])) - 2
            column += 1
            parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
            value, kind = parts.get("v", ""), cell.get("t", "n")
            if kind == "e":
                _put(rows, row, column, value[:20] or "#ERROR!")
            elif "f" in parts and ((not value and kind != "str") or (is_stale and value == "0")):
                _put(rows, row, column, f"={parts['f'][:2000] or '…'}")
            elif kind == "n" and value.isdigit() and (width := padded.get(int(cell.get("s") or 0))):
                _put(rows, row, column, value.zfill(width))
        line.clear()


def _unmerge(rows: Rows, merges: list[Merge]) -> None:
    """A merged value holds for every cell that it covers. A title, alone in its row, stays one cell."""
    width, last = max(map(len, rows.values()), default=0), max(rows, default=0)
    for (top, left), (bottom, right) in merges:
        first = rows.get(top, [])
        value = first[left] if left < len(first) else ""
        if value == "" or (isinstance(value, str) and first.count("") == len(first) - 1):
            continue
        for row in range(top, min(bottom, last) + 1):
            for column in range(left, min(right + 1, width)):
                _put(rows, row, column, value)


def _ods_merges(archive: zipfile.ZipFile) -> dict[str, list[Merge]]:
    """calamine gives them for Excel's formats only."""
    merges: dict[str, list[Merge]] = {}
    name, row, next_row, column = "", 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal name, row, next_row, column

        def count(what: str) -> int:
            return int(attributes.get(f"{_ODS}number-{what}", 1))

        if tag == f"{_ODS}table":
            name, next_row = attributes.get(f"{_ODS}name", ""), 0
        elif tag == f"{_ODS}table-row":
            row, next_row, column = next_row, next_row + count("rows-repeated"), 0
        elif tag in (f"{_ODS}table-cell", f"{_ODS}covered-table-cell"):
            last = row + count("rows-spanned") - 1, column + count("columns-spanned") - 1
            if last != (row, column):
                merges.setdefault(name, []).append(((row, column), last))
            column += count("columns-repeated")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = start
    parser.Parse(archive.read("content.xml"), True)
    return merges


def main(memory: int, most_cells: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has this limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    content = sys.stdin.buffer.read()
    try:
        outcome = parse(content, most_cells)
    except PasswordError:
        outcome = "password"
    except CalamineError:  # It does not say why.
        outcome = "large" if content.startswith(b"PK") and _has_a_far_cell(content) else "damaged"
    sys.stdout.buffer.write(marshal.dumps(outcome))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
