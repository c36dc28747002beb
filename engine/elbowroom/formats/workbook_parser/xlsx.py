"""What calamine overlooks in xlsx: errors, formulas that were never computed, and leading zeros."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from .cells import Cells, padded_width

_ERROR_OR_FORMULA = rb"""t\s*=\s*["']e["']|<(?:\w+:)?f[\s>/]"""


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = _sheet_parts(archive)
        self._widths = _padded_styles(archive)
        # A program that writes formulas without computing them stores 0 for each, and asks for this.
        calculations = _elements(archive, "xl/workbook.xml", "calcPr")
        self._is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in calculations)

    def mend(self, name: str, cells: Cells) -> bool:
        """An error keeps its text, so that it is refused by name wherever a number was meant."""
        if self._parts.get(name) not in self._archive.namelist():
            return False
        xml = self._archive.read(self._parts[name])
        if not self._widths and not re.search(_ERROR_OR_FORMULA, xml):
            return True
        for row, column, cell in _cell_elements(xml):
            parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
            value = parts.get("v", "")
            kind = cell.get("t", "n")
            if kind == "e":
                cells.put(row, column, value[:20] or "#ERROR!")
            elif "f" in parts and ((not value and kind != "str") or (self._is_stale and value == "0")):
                cells.put(row, column, f"={parts['f'][:2000] or '…'}")
            elif kind == "n" and (width := self._widths.get(int(cell.get("s") or 0))):
                cells.pad(row, column, width)
        return True


def related_parts(archive: zipfile.ZipFile, relationships: str) -> dict[str, str]:
    """The parts of a workbook, by the id that it refers to them with."""
    parts = {}
    for each in _elements(archive, relationships):
        target = each.get("Target", "")
        parts[each.get("Id", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    related = related_parts(archive, "xl/_rels/workbook.xml.rels")
    parts = {}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        reference = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        parts[sheet.get("name", "")] = related.get(reference, "")
    return parts


def _padded_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """The styles that show 7 as 0007, with their widths."""
    formats = _elements(archive, "xl/styles.xml", "numFmt")
    widths = {each.get("numFmtId"): padded_width(each.get("formatCode", "")) for each in formats}
    styles = [style for table in _elements(archive, "xl/styles.xml", "cellXfs") for style in table]
    return {index: width for index, style in enumerate(styles) if (width := widths.get(style.get("numFmtId")))}


def _elements(archive: zipfile.ZipFile, part: str, tag: str = "*") -> Iterator[ElementTree.Element]:
    if part in archive.namelist():
        yield from ElementTree.fromstring(archive.read(part)).iterfind(f".//{{*}}{tag}")


def _cell_elements(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """A row or a cell without an address follows the one before it."""
    row = -1
    for _, line in ElementTree.iterparse(io.BytesIO(xml)):
        if line.tag.rpartition("}")[2] != "row":
            continue
        row = int(line.get("r") or row + 2) - 1
        column = -1
        for cell in line:
            column += 1
            if address := re.fullmatch(r"([A-Z]+)\d+", cell.get("r", "").upper()):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(address[1][::-1])) - 1
            yield row, column, cell
        line.clear()
