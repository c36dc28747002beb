"""Counts and lists within messages."""

from collections.abc import Sequence

from elbowroom.model.errors import quoted


def counted(count: int, noun: str) -> str:
    """For a noun whose plural adds an s."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def some_of(names: Sequence[str], most: int = 5) -> str:
    """Each in quotes, as in `"Ann", "Bob" and 3 more`."""
    return _listed([quoted(name) for name in names[:most]], len(names))


def in_a_list(phrases: Sequence[str], most: int = 5) -> str:
    """The same without quotes."""
    return _listed(list(phrases[:most]), len(phrases))


def _listed(shown: list[str], count: int) -> str:
    if count > len(shown):
        shown.append(f"{count - len(shown):,} more")
    return joined(shown)


def joined(phrases: Sequence[str]) -> str:
    """All of them, as in "a, b and c"."""
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"
