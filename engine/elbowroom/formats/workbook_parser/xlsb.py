"""What calamine overlooks in xlsb: errors and leading zeros.

Each part of such a file is a row of records, laid out as Microsoft's [MS-XLSB] specifies.
"""

import struct
import zipfile
from collections.abc import Iterator
from enum import IntEnum

from .cells import NOT_AVAILABLE_CODE, Cells, padded_width
from .xlsx import related_parts

_STYLE_BITS = 0xFFFFFF


class _Record(IntEnum):
    ROW = 0
    SHORT_NUMBER = 2
    ERROR = 3
    NUMBER = 5
    FORMULA_NUMBER = 9
    FORMULA_ERROR = 11
    NUMBER_FORMAT = 44
    STYLE = 47
    SHEET = 156
    CELL_STYLES_BEGIN = 617


_NUMBERS = (_Record.SHORT_NUMBER, _Record.NUMBER, _Record.FORMULA_NUMBER)
_ERRORS = (_Record.ERROR, _Record.FORMULA_ERROR)


class Xlsb:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = _sheet_parts(archive)
        self._widths = _padded_styles(archive)

    def mend(self, name: str, cells: Cells) -> bool:
        if self._parts.get(name) not in self._archive.namelist():
            return False
        row = 0
        for kind, body in _records(self._archive, self._parts[name]):
            if kind == _Record.ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind in _ERRORS:
                column, _, code = struct.unpack_from("<IIB", body)
                if code != NOT_AVAILABLE_CODE:
                    cells.errors.append((row, column))
            elif kind in _NUMBERS:
                column, style = struct.unpack_from("<II", body)
                if width := self._widths.get(style & _STYLE_BITS):
                    cells.pad(row, column, width)
        return True


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    related = related_parts(archive, "xl/_rels/workbook.bin.rels")
    parts = {}
    for kind, body in _records(archive, "xl/workbook.bin"):
        if kind == _Record.SHEET:
            reference, name_at = _text(body, 8)  # After its visibility and its number
            name, _ = _text(body, name_at)
            parts[name] = related.get(reference, "")
    return parts


def _padded_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """The styles that show 7 as 0007, with their widths."""
    widths: dict[int, int] = {}  # By number format
    formats: list[int] = []  # Of each style
    for kind, body in _records(archive, "xl/styles.bin"):
        if kind == _Record.NUMBER_FORMAT:
            widths[struct.unpack_from("<H", body)[0]] = padded_width(_text(body, 2)[0])
        elif kind == _Record.CELL_STYLES_BEGIN:
            formats.clear()  # Those so far were named styles, which cells do not refer to.
        elif kind == _Record.STYLE:
            formats.append(struct.unpack_from("<H", body, 2)[0])
    return {style: width for style, number in enumerate(formats) if (width := widths.get(number))}


def _records(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    content = archive.read(part) if part in archive.namelist() else b""
    at = 0
    while at < len(content):
        kind, at = _number(content, at)
        length, at = _number(content, at)
        yield kind, content[at : at + length]
        at += length


def _number(content: bytes, at: int) -> tuple[int, int]:
    """It has seven bits in each byte, and the eighth says that more follow. Also returns where it ends."""
    number = 0
    for place, byte in enumerate(content[at : at + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return number, at + place + 1
    return number, at + 4


def _text(body: bytes, at: int) -> tuple[str, int]:
    """Also returns where it ends. A length of -1 stands for no text."""
    (length,) = struct.unpack_from("<i", body, at)
    end = at + 4 + 2 * max(length, 0)
    return body[at + 4 : end].decode("utf-16-le", errors="replace"), end
