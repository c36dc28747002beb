"""What to suggest for a name that is not known."""

from collections.abc import Iterable

from rapidfuzz import fuzz, process

from elbowroom.model.errors import quoted

_LONGEST_COMPARED = 200


def nearest_hint(name: str, known: Iterable[str]) -> str:
    """A sentence to add to a message, with its leading space. It is empty if nothing is known."""
    found = process.extractOne(name, list(known), scorer=_likeness, processor=_comparable)
    return "" if found is None else f" The nearest is {quoted(found[0])}."


def _comparable(name: str) -> str:
    return name[:_LONGEST_COMPARED].casefold()


def _likeness(one: str, other: str, **_: object) -> float:
    """The partial ratio finds "Cost/hr" for "Cost". The whole one settles its many ties."""
    return 2 * fuzz.ratio(one, other) + fuzz.partial_ratio(one, other)
