"""A job's column of which each cell is among what an agent's column lists: its language, say, or its year."""

from collections.abc import Sequence
from itertools import product

from elbowroom.formats.mapping import Table
from elbowroom.formats.notation import is_marker
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.roles import OTHER_SIDE, Kind, Pending, Role
from elbowroom.formats.sheets import items_in, match_key
from elbowroom.formats.vocabulary import words_of

_MAX_COMPARED = 40


def _items(part: Part) -> set[str]:
    return {match_key(item) for cell in set(part.cells) if not is_marker(cell) for item in items_in(cell)}


def _are_headed_alike(one: Part, other: Part) -> bool:
    """As "Year" and "Years admitted" are."""
    own = [word for word in words_of(one.heading) if len(word) > 3]
    theirs = [word for word in words_of(other.heading) if len(word) > 3]
    return any(a.startswith(b) or b.startswith(a) for a, b in product(own, theirs))


def _may_match(one: Part, other: Part) -> bool:
    """Numbers may be the same by chance, so they also need a heading in common."""
    own = _items(one)
    theirs = _items(other)
    asked, offered = (own, theirs) if one.table.side == Role.JOB else (theirs, own)
    if 2 * len(asked & offered) <= len(asked):
        return False
    are_numbers = all(item.isdecimal() for item in asked)
    return _are_headed_alike(one, other) or not are_numbers or one.chosen or other.chosen


class Skills:
    """The lines that hold skills, or may. It is made before any of them is left out."""

    def __init__(self, tables: Sequence[Table]) -> None:
        lists = [each for each in tables if each.kind != Kind.PAIRS]
        self._lines: dict[str, list[Part]] = {
            side: list(along(lists, side, Role.SKILL, Pending.TEXT, Pending.NUMBERS))[:_MAX_COMPARED]
            for side in (Role.JOB, Role.AGENT)
        }

    def counterpart(self, part: Part) -> Part | None:
        side = part.table.side
        if part.line is None or side not in self._lines:
            return None
        found = [each for each in self._lines[OTHER_SIDE[side]] if _may_match(part, each)]
        return max(found, key=lambda each: (each.chosen, _are_headed_alike(part, each)), default=None)

    def wanted_by_the_user(self) -> list[Part]:
        """To give the role to one side's line is enough, if the other side has one that matches it."""
        chosen = {side: [each for each in lines if each.role == Role.SKILL] for side, lines in self._lines.items()}
        if all(chosen.values()):
            return []
        counterparts = [self.counterpart(each) for lines in chosen.values() for each in lines]
        return [each for each in counterparts if each]
