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

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# calamine reads an error as a blank, which would forbid a pair in silence. These find errors, other than #N/A.
_XLS_ERROR = (
    rb"(?s)\x05\x02\x08\x00.{6}[\0\x07\x0f\x17\x1d\x24]\x01|\x06\0.{8}\x02\0[\0\x07\x0f\x17\x1d\x24]\0{3}\xff\xff"
)
_ODS_ERROR = rb'value-type="error"[^>]*>\s*<text:p>(?!#N/A)'
_XLSX_ERROR = rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*>[^<]*(?:</f>)?)?<v>([^<]{1,20})</v>'
_XLSX_UNCOMPUTED = rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^>]*>([^<]{0,2000})</f>(?:<v ?/>|<v></v>)?</c>'
_FAR_CELL = rb'-repeated="\d{4,}"[^/]{0,300}office:value|<c r="(?:[A-Z]{3}\d{4,}|[A-Z]+\d{6,})"'


def parse(content: bytes, most_cells: int) -> tuple[list[tuple], bool] | str:
    """Each sheet's name, visibility, row numbers and rows, and whether errors were missed. Or why it is refused."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    parts = _xlsx_parts(archive) if archive else {}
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
            _restore(rows, archive.read(parts[described.name]), _zero_padded_styles(archive))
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


def _restore(rows: dict[int, list[str | float]], xml: bytes, padded: dict[int, int]) -> None:
    """Put back what calamine leaves out: errors, formulas that were never computed, and leading zeros."""

    def put(letters: bytes, number: bytes, text: str) -> None:
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
        row = rows.setdefault(int(number) - 1, [])
        row += [""] * (column + 1 - len(row))
        row[column] = text

    for present, pattern, prefix in ((b't="e"', _XLSX_ERROR, ""), (b"</f>", _XLSX_UNCOMPUTED, "=")):
        for letters, number, text in re.findall(pattern, xml) if present in xml else ():
            put(letters, number, prefix + text.decode(errors="replace"))
    for style, width in padded.items():
        for letters, number, digits in re.findall(rb'<c r="([A-Z]+)(\d+)" s="%d"(?: t="n")?><v>(\d+)</v>' % style, xml):
            put(letters, number, digits.decode().zfill(width))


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
