"""Cells that should name jobs or agents, and say more, or name somebody who is not there."""

from collections.abc import Iterator
from functools import cached_property

from elbowroom.formats.building.facts import Fact
from elbowroom.formats.building.names import Names
from elbowroom.formats.mentions import Mention, Mentions
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.errors import quoted

_MAX_SHOWN = 3
_WITHOUT_THE_NAME = {
    Role.CURRENT: "In the plan in use, such a job has no agent.",
    Role.ALLOWED: "Such names were left out, and whoever is left with none may go with any.",
    Role.FORBIDDEN: "Such names forbid nothing.",
    Role.FIXED: "Such names fix nothing.",
}


class NameReader:
    """Reads one line. What is not plain never refuses the file: `doubt` names it."""

    def __init__(self, fact: Fact, names: Names) -> None:
        self._fact = fact
        self._names = names
        self._read: dict[Cell, list[int]] = {}
        self._strangers: list[tuple[Cell, str]] = []
        self._guesses: list[tuple[Cell, list[int]]] = []

    @cached_property
    def _mentions(self) -> Mentions:
        return Mentions(self._names.listed)

    def named_in(self, cell: Cell) -> list[int]:
        if cell not in self._read:
            self._read[cell] = self._named_in(cell)
        return self._read[cell]

    def names_any(self, cell: Cell) -> bool:
        """Plainly, so that the label "Team Ann" does not."""
        if any(isinstance(item, int) for item in self._names.listed_in(cell)):
            return True
        mention = self._mentions.within(text_of(cell))
        return mention.is_plain and bool(mention.named)

    def says_no(self, cell: Cell) -> bool:
        return self._mentions.within(text_of(cell)) == Mention((), is_plain=True)

    def _named_in(self, cell: Cell) -> list[int]:
        items = self._names.listed_in(cell)
        listed = [item for item in items if isinstance(item, int)]
        unknown = [item for item in items if isinstance(item, str)]
        if not unknown:
            return listed
        mention = self._mentions.within(text_of(cell))
        is_negative = self._fact.role in (Role.FORBIDDEN, Role.APART)
        is_the_opposite = mention.is_denied and not is_negative
        named = list(dict.fromkeys([*listed, *([] if is_the_opposite else mention.named)]))
        if mention.is_plain:
            return named
        if named == listed and not mention.is_denied:
            self._strangers.append((cell, unknown[-1]))
        else:
            self._guesses.append((cell, named))
        return named

    def doubt(self, report: ImportReport) -> None:
        if self._strangers:
            outcome = _WITHOUT_THE_NAME.get(Role(self._fact.role), "Such names were left out.")
            text = " ".join([*self._of_strangers(), outcome])
            if self._fact.role == Role.CURRENT:  # Last week's agent may be gone, and the best plan stays the same.
                report.warnings.append(text)
            else:
                report.doubt(Topic.RULES, text)
        if self._guesses:
            report.doubt(Topic.RULES, " ".join(self._of_guesses()))

    def _of_strangers(self) -> Iterator[str]:
        cell, name = self._strangers[0]
        yield f"{self._fact.place(self._fact.raw.index(cell))}: {quoted(name)} is not among the {self._names.side}s."
        others = list(dict.fromkeys(other for _, other in self._strangers if other != name))
        if others:
            shown = ", ".join(map(quoted, others[:_MAX_SHOWN]))
            more = f" and {len(others) - _MAX_SHOWN:,} more" if len(others) > _MAX_SHOWN else ""
            yield f"Nor {'is' if len(others) == 1 else 'are'} {shown}{more}."

    def _of_guesses(self) -> Iterator[str]:
        for cell, named in self._guesses[:_MAX_SHOWN]:
            names = " and ".join(quoted(self._names.listed[number]) for number in named[:_MAX_SHOWN])
            yield f"{self._fact.show(cell)} was read as naming {names or 'nobody'}."
        if len(self._guesses) > _MAX_SHOWN:
            yield f"{len(self._guesses) - _MAX_SHOWN:,} more answers there are as unclear."
