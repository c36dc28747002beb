"""What calamine overlooks in ods: errors, durations of a day or more, leading zeros and merged cells."""

import re
import zipfile
from dataclasses import dataclass, field
from itertools import product
from xml.parsers import expat

from .cells import Cells, as_clock

_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0 "
_PARAGRAPH = "urn:oasis:names:tc:opendocument:xmlns:text:1.0 p"
_LIBRE_OFFICE_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_CELL_TAGS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")

# Most files have none of these, and are spared a second reading.
_SIGNS_OF_ANY = rb"""-spanned=|value-type=["'](?:error|time)|>(?:0\d|#|Err:)"""
_ERROR_TEXT = re.compile(r"#[\w/]+[!?]|Err:\d+")
_NOT_AVAILABLE = ("#N/A", "#NV", "#N/D")
_DURATION = re.compile(r"(-?)P(?:(\d{1,9})D)?T?(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")
_SECONDS = (86_400, 3_600, 60, 1)


@dataclass
class _Cell:
    """One element, which may stand for a block of equal cells."""

    rows: range
    columns: range
    attributes: dict[str, str]
    shown: str = ""  # Without its comment

    @property
    def is_error(self) -> bool:
        if self.shown in _NOT_AVAILABLE:
            return False
        shows_one = f"{_TABLE}formula" in self.attributes and bool(_ERROR_TEXT.fullmatch(self.shown))
        return shows_one or self.attributes.get(_LIBRE_OFFICE_TYPE) == "error"

    @property
    def text(self) -> str | None:
        """What it should read as, where calamine has something else."""
        if self.is_error:
            return ""
        if duration := _DURATION.fullmatch(self.attributes.get(f"{_OFFICE}time-value", "")):
            sign, *parts = duration.groups()
            seconds = sum(float(part or 0) * unit for part, unit in zip(parts, _SECONDS, strict=True))
            return as_clock(-seconds if sign else seconds)
        is_padded = bool(re.fullmatch("0[0-9]{1,29}", self.shown))
        if is_padded and self.attributes.get(f"{_OFFICE}value", "").removesuffix(".0") == str(int(self.shown)):
            return self.shown
        return None

    @property
    def last_merged(self) -> tuple[int, int]:
        row = self.rows.start + _count(self.attributes, "rows-spanned") - 1
        column = self.columns.start + _count(self.attributes, "columns-spanned") - 1
        return row, column

    @property
    def is_merged(self) -> bool:
        return self.last_merged != (self.rows.start, self.columns.start)


class Ods:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        xml = archive.read("content.xml")
        reader = _Reader()
        if re.search(_SIGNS_OF_ANY, xml):
            parser = expat.ParserCreate(namespace_separator=" ")
            parser.StartElementHandler = reader.start
            parser.EndElementHandler = reader.end
            parser.CharacterDataHandler = reader.characters
            parser.Parse(xml, True)
        self._overlooked = reader.overlooked

    def mend(self, name: str, cells: Cells) -> bool:
        for cell in self._overlooked.get(name, []):
            first = cell.rows.start, cell.columns.start
            if cell.is_merged:
                cells.merges.append((first, cell.last_merged))
            if cell.is_error:
                cells.errors.append(first)
            if (text := cell.text) is not None:
                for row, column in product(cell.rows, cell.columns):
                    if cells.get(row, column) != "":
                        cells.put(row, column, text)
        return True


@dataclass
class _Reader:
    """Follows the rows and columns, and keeps each sheet's cells that need mending."""

    overlooked: dict[str, list[_Cell]] = field(default_factory=dict)
    _sheet: str = ""
    _rows: range = range(0)
    _next_column: int = 0
    _cell: _Cell | None = None
    _within_cell: list[str] = field(default_factory=list)  # The open elements

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._cell:
            self._within_cell.append(tag)
        elif tag == f"{_TABLE}table":
            self._sheet = attributes.get(f"{_TABLE}name", "")
            self._rows = range(0)
        elif tag == f"{_TABLE}table-row":
            self._rows = range(self._rows.stop, self._rows.stop + _count(attributes, "rows-repeated"))
            self._next_column = 0
        elif tag in _CELL_TAGS:
            columns = range(self._next_column, self._next_column + _count(attributes, "columns-repeated"))
            self._cell = _Cell(self._rows, columns, attributes)
            self._next_column = columns.stop

    def characters(self, text: str) -> None:
        # A comment's paragraphs lie deeper, within its own element.
        if self._cell and self._within_cell[:1] == [_PARAGRAPH]:
            self._cell.shown += text

    def end(self, tag: str) -> None:
        if self._within_cell:
            self._within_cell.pop()
        elif cell := self._cell:
            if cell.is_merged or cell.text is not None:
                self.overlooked.setdefault(self._sheet, []).append(cell)
            self._cell = None


def _count(attributes: dict[str, str], what: str) -> int:
    return int(attributes.get(f"{_TABLE}number-{what}", 1))
