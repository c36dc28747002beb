"""Splits each heading into a name and what it holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.recognition.header import NO_UNIT, is_units
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Sheet, text_of
from elbowroom.formats.units import is_unit
from elbowroom.formats.vocabulary import role_of

_BANDS = (Role.VALUE, Role.SIZE, Role.CURRENT, Role.ALLOWED, Role.FORBIDDEN, "note")


@dataclass(frozen=True, slots=True)
class Label:
    heading: str  # All of it
    name: str
    band: str = ""  # "Hours" in "Hours: North", or above a run of names


def labels_along(sheet: Sheet, header: Sequence[int]) -> list[Label]:
    """For each column."""
    lines = [[text_of(cell) for cell in sheet.rows[row]] for row in header]
    units = lines.pop() if len(lines) > 1 and is_units(lines[-1]) else []
    labels = _banded(*lines[-2:]) if len(lines) > 1 else _split(lines[0])
    for column, unit in enumerate(units):
        label = labels[column]
        if unit not in NO_UNIT:
            labels[column] = Label(f"{label.heading} ({unit.strip('()[]')})", label.name, label.band)
    return labels


def _banded(top: list[str], low: list[str]) -> list[Label]:
    labels = []
    band = ""
    counts = Counter(low)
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
