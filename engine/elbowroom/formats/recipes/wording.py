"""Counts and lists within messages."""

from collections.abc import Sequence

from elbowroom.model.errors import quoted


def counted(count: int, noun: str) -> str:
    """For a noun whose plural adds an s."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def some_of(names: Sequence[str], most: int = 5) -> str:
    """Each in quotes, as in `"Ann", "Bob" and 3 more`."""
    shown = [quoted(name) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
