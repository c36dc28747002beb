"""Finds a table's header among its titles, bands and units, and splits each heading into a name and what it holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from elbowroom.formats.notation import is_number, mark_of
from elbowroom.formats.recognition.contents import content_of, has_figures, is_words, names_a_part, sample
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of
from elbowroom.formats.units import is_unit
from elbowroom.formats.vocabulary import is_identifier, rank_in, role_of

_MAX_TITLE_ROWS = 50
_BANDS = ("value", "size", "current", "allowed", "forbidden", "note")


@dataclass(frozen=True, slots=True)
class Label:
    heading: str  # All of it
    name: str
    band: str = ""  # "Hours" in "Hours: North", or above a run of names


def header_rows(sheet: Sheet) -> tuple[int, list[int]]:
    """The first row that is no title, and the rows of the header: perhaps a band, the headings, and perhaps units."""
    rows, header = sheet.rows, _widest_early_row(sheet)
    if not _is_header(rows[header], rows[header + 1 : header + 40], rows[-3:]):
        return header, []
    found = [header]
    if header and not sheet.follows_a_gap(header) and _is_band(rows[header - 1], rows[header]):
        found.insert(0, header - 1)
    if header + 2 < len(rows) and is_units(rows[header + 1]):
        found.append(header + 1)
    return found[0], found


def is_units(row: Sequence[Cell]) -> bool:
    cells = sample(row[1:])
    return bool(cells) and all(isinstance(cell, str) and is_unit(cell) for cell in cells)


def _widest_early_row(sheet: Sheet) -> int:
    """The first row that is about as wide as the table, and has no better header just below."""
    rows = sheet.rows
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        width, below = filled(row), rows[index + 1 : index + 12]
        usual = median([count for count in map(filled, below) if count > 1] or [0])
        if width < 2 or (width < usual - 1 and 2 * width <= usual):
            continue
        if not any(_beats(sheet, rival, index) for rival in range(index + 1, min(index + 6, len(rows) - 1))):
            return index
    return 0


def _beats(sheet: Sheet, rival: int, index: int) -> bool:
    row, other, following = sheet.rows[index], sheet.rows[rival], sheet.rows[rival + 1 : rival + 7]
    cells = sample(other[1:])
    are_times = all(re.fullmatch(r"\d\d?:\d\d", str(cell)) for cell in cells) and other[0] == ""
    if other == row or not cells or not (is_words(other) or are_times) or is_units(other):
        return False
    between = sheet.rows[index + 1 : rival]
    recurring = {cell for each in (*between, *following) for cell in sample(each[1:])}
    if any(cell in recurring or mark_of(cell) is not None for cell in cells):
        return False
    if not has_figures(following[0][1:]) and not is_units(following[0]) and _known(other) <= _known(row):
        return False
    is_attribute = names_a_part(other[0]) and role_of(other[0]) not in ("value", "size")
    if is_attribute or any(has_figures(each[1:]) and filled(each) >= filled(row) > 2 for each in between):
        return False
    if (
        rival == index + 1
        and 2 * filled(other) >= filled(row)
        and _is_band(row, other)
        and len(set(row[1:]) - {""}) < len(row) - 1
    ):
        return True
    is_better = not is_words(row) or sheet.follows_a_gap(rival) or _known(other) > _known(row)
    return filled(other) > filled(row) or (filled(other) == filled(row) and is_better)


def _known(row: Sequence[Cell]) -> int:
    return sum(bool(role_of(cell, strictly=True) or (isinstance(cell, str) and rank_in(cell))) for cell in sample(row))


def _is_band(row: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """Headings over runs of columns, or over blanks that a merged cell left."""
    cells = [cell for cell in row[1:] if cell != ""]
    has_runs = any(one != "" and other in ("", one) for one, other in pairwise(row[1:]))
    fills_a_blank = any(above != "" and below == "" for above, below in zip(row, header, strict=True))
    return bool(cells) and is_words(row) and (fills_a_blank or (has_runs and 2 * len(set(cells)) <= len(row)))


def _is_header(row: Sequence[Cell], below: Sequence[Sequence[Cell]], last: Sequence[Sequence[Cell]]) -> bool:
    """Or the first row of a table that has none."""
    if not below:
        return is_words(row)
    contents = [content_of(cells) for cells in zip(*(each[:200] for each in below), strict=True)]
    over_numbers = [cell for cell, content in zip(row, contents, strict=False) if content == "numbers"]
    over_marks = [cell for cell, content in zip(row, contents, strict=False) if content == "marks"]
    if all(re.fullmatch(r"\d\d?:\d\d", str(cell)) for cell in sample(row)):
        return True
    if not any(map(is_number, over_numbers)) or any(content_of([cell]) == "text" for cell in over_numbers + over_marks):
        return True
    corner = text_of(row[0])
    if corner == "" or role_of(corner, strictly=True) or is_identifier(corner):
        return True
    if contents[0] == "numbers":
        return False
    numbers = [float(text_of(cell)) for cell in over_numbers if text_of(cell).isdecimal()]
    is_series = len(numbers) == len(over_numbers) > 3 and all(b - a == 1 for a, b in pairwise(numbers))
    is_named_otherwise = bool(role_of(corner)) and not role_of(below[0][0])
    return is_series or is_named_otherwise or any(names_a_part(each[0]) for each in last)


def labels_along(sheet: Sheet, header: Sequence[int]) -> list[Label]:
    """For each column."""
    lines = [[text_of(cell) for cell in sheet.rows[row]] for row in header]
    units = lines.pop() if len(lines) > 1 and is_units(lines[-1]) else []
    labels = _banded(sheet, *lines[-2:]) if len(lines) > 1 else _split(lines[0])
    for column, unit in enumerate(units):
        label = labels[column]
        if unit:
            labels[column] = Label(f"{label.heading} ({unit.strip('()[]')})", label.name, label.band)
    return labels


def _banded(sheet: Sheet, top: list[str], low: list[str]) -> list[Label]:
    labels, band, counts = [], "", Counter(low)
    says_what = any(role_of(each) in _BANDS for each in (*top[1:], *low[1:]))
    for column, (above, below) in enumerate(zip(top, low, strict=True)):
        band = above or band
        if not below or below == above or column == 0:
            labels.append(Label(below or above, below or above))
            band = ""
        elif counts[below] > 1 and role_of(below, strictly=True) in _BANDS and not role_of(band, strictly=True):
            labels.append(Label(f"{band} {below}", band, below))
        elif counts[below] > 1 and not says_what:  # Days over times
            labels.append(Label(f"{band} {below}", f"{band} {below}"))
        else:
            labels.append(Label(f"{band} {below}".strip(), below, band))
    return labels


def _split(headings: list[str]) -> list[Label]:
    """ "North cost, North hours", "Deltas - Text", and a form's "When can you come? [Mon am]"."""
    labels = [Label(heading, heading) for heading in headings]
    bracketed = {
        column: found for column, text in enumerate(headings) if (found := re.fullmatch(r"(.*) ?\[(.+)]", text))
    }
    questions = Counter(found[1] for found in bracketed.values())
    for column, found in bracketed.items():
        if questions[found[1]] > 1 and not is_unit(found[2]):
            labels[column] = Label(found[0], found[2], found[1].strip())
    for pattern in (
        r"(?P<name>.+?)(?: ?[-–:/_] ?| )\(?(?P<band>[^\W_]+)\)?",
        r"(?P<band>[^\W_]+)(?: ?[-–:/_] ?| )(?P<name>.+)",
    ):
        parts = {column: found for column, text in enumerate(headings) if (found := re.fullmatch(pattern, text[:200]))}
        bands = Counter(found["band"] for found in parts.values())
        telling = {band for band, count in bands.items() if count > 1 and role_of(band, strictly=True) in _BANDS}
        parts = {column: found for column, found in parts.items() if found["band"] in telling}
        names = Counter([*(found["name"] for found in parts.values()), *headings])
        for column, found in parts.items():
            if names[found["name"]] > 1 and not labels[column].band:
                labels[column] = Label(found[0], found["name"], found["band"])
    return labels
