"""Finding the tables on a sheet: their titles, their header, and the column of names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from elbowroom.formats.file_limits import MAX_NAME_LENGTH, MAX_SHEETS
from elbowroom.formats.notation import is_marker, is_number, is_text
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.errors import InputError, quoted

QUANTITIES = ("value", "size", "capacity")
_MAX_TITLE_ROWS = 50
_SAMPLE = 300


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    whole: Sheet  # With its titles
    top: int  # The header's row in `whole`

    @cached_property
    def sheet(self) -> Sheet:
        """From the header down."""
        return self.whole.part(self.top, len(self.whole.rows))

    @property
    def header(self) -> Sequence[Cell]:
        return self.sheet.rows[0]

    @cached_property
    def headings(self) -> list[str]:
        """What may say which numbers these are, the nearest first: the corner, the titles, the sheet's name."""
        titles = [cell for row in reversed(self.whole.rows[: self.top]) for cell in row]
        return [cell for cell in (self.header[0], *titles, self.whole.name) if isinstance(cell, str) and cell]

    @cached_property
    def quantity(self) -> str | None:
        """Exact words go first: a sheet named Hours holds sizes, whatever its title says about capacity."""
        roles = (role_of(heading, strictly) for strictly in (True, False) for heading in self.headings)
        return next((role for role in roles if role in QUANTITIES), None)

    @cached_property
    def has_numbers(self) -> bool:
        rows = self.sheet.rows
        return len(self.header) > 1 and any(is_number(cell) for row in (*rows[:_SAMPLE], rows[-1]) for cell in row[1:])

    def with_header_at(self, roles: Mapping[str, str]) -> "Table":
        keys = [key for key, role in roles.items() if role == "header" and key.isdigit()]
        if not keys:
            return self
        if int(keys[0]) - 1 not in self.whole.row_numbers:
            raise InputError(f"Row {keys[0]} cannot be the header: it is empty.")
        return Table(self.name, self.whole, self.whole.row_numbers.index(int(keys[0]) - 1))


def tables_on(sheet: Sheet) -> list[Table]:
    """One table, or several below one another if their titles tell them apart."""
    starts = dict(_titled_starts(sheet))
    if len(set(starts.values())) + (0 not in starts and "value" not in starts.values()) < 2 or len(starts) > MAX_SHEETS:
        return [Table(sheet.name, sheet, _header_row(sheet))] if sheet.rows else []
    parts = [sheet.part(start, stop) for start, stop in pairwise(sorted({0, *starts, len(sheet.rows)}))]
    names = [f"{sheet.name} from row {part.row_key(0)}".strip() for part in parts]
    return [Table(name, part, _header_row(part)) for name, part in zip(names, parts, strict=True)]


def _titled_starts(sheet: Sheet) -> Iterator[tuple[int, str]]:
    """Rows after a gap that name a quantity, as a title or in a header, and have more rows below."""
    for index in range(len(sheet.rows) - 1):
        if not sheet.follows_a_gap(index):
            continue
        cells = [cell for cell in sheet.rows[index] if cell != ""]
        below = sheet.rows[index + 1]
        role = role_of(cells[0], strictly=len(cells) > 1)
        if role == "agent" and len(cells) == 2:
            role = role_of(cells[1])
        is_title = len(cells) == 1 and filled(below) > 1
        if role in QUANTITIES and (is_title or (all(map(is_text, cells)) and any(map(is_number, below)))):
            yield index, role


def _header_row(sheet: Sheet) -> int:
    """The first row that is about as wide as the table, and has no wider row of words just below."""
    for index, row in enumerate(sheet.rows[:_MAX_TITLE_ROWS]):
        width, below = filled(row), sheet.rows[index + 1 : index + 12]
        usual = median([count for count in map(filled, below) if count > 1] or [0])
        if width < 2 or (width < usual - 1 and 2 * width <= usual):
            continue
        if not any(filled(each) >= width and each != row and is_words(each) for each in below[:5]):
            return index
    return 0


def is_words(cells: Sequence[Cell]) -> bool:
    return all(cell == "" or is_text(cell) for cell in cells)


def is_mostly_text(cells: Sequence[Cell]) -> bool:
    sample = [cell for cell in cells[: 20 * _SAMPLE] if not is_marker(cell)][:_SAMPLE]
    return 2 * sum(map(is_text, sample)) > len(sample)


def name_problems(kind: str, names: Sequence[str], places: Sequence[str]) -> list[str]:
    counts, first, problems = Counter(names), dict(zip(reversed(names), reversed(places), strict=True)), []
    for name, place in zip(names, places, strict=True):
        if counts[name] > 1 and place != first[name]:
            problems.append(f"{place}: the {kind} {quoted(name)} appears twice. {first[name]} has it too.")
        elif len(name) > MAX_NAME_LENGTH:
            problems.append(f"{place}: {quoted(name)} is past the limit of {MAX_NAME_LENGTH:,} characters in a name.")
    return problems


def lookalikes(kind: str, names: Sequence[str]) -> list[str]:
    """Warnings about names that may be one name, mistyped."""
    first: dict[str, str] = {}
    warnings = []
    for name in names:
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
        if first.setdefault(letters, name) != name and re.search(r"[^\d]$", letters):
            warnings.append(f"{quoted(first[letters])} and {quoted(name)} look alike, and were read as two {kind}s.")
    return warnings[:5]


def match_key(cell: Cell) -> str:
    """The same for names that differ only in letter case, or in the leading zeros that a spreadsheet dropped."""
    text = text_of(cell).casefold()
    return text.lstrip("0") or "0" if text.isdigit() else text


def positions(names: Sequence[str], cells: Sequence[Cell]) -> list[int | None]:
    """Where each name stands among the cells: as it is spelt if it does, or else as it is meant."""
    exact = {text_of(cell): index for index, cell in reversed(list(enumerate(cells)))}
    known = set(names)
    loose = {match_key(text): index for text, index in exact.items() if text not in known}
    return [exact.get(name, loose.get(match_key(name))) for name in names]
