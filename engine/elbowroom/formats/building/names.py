"""The names of jobs, agents or groups, and how other cells refer to them."""

import re
from collections.abc import Sequence

from elbowroom.formats.file_limits import MAX_NAME_LENGTH
from elbowroom.formats.forms.labels import KnownNames, Meant
from elbowroom.formats.mapping import Table
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, items_in, match_key, text_of
from elbowroom.model.errors import InputError, quoted

MAX_PROBLEMS = 100
_MOST_WITH_ALIASES = 2000  # A longer list is known by its names alone.


def topic_of(side: str) -> Topic:
    return Topic.JOBS if side == Role.JOB else Topic.AGENTS


def names_column(way: Table) -> int:
    return next((column for column, line in enumerate(way.columns) if line.role == Role.HEADER), 0)


class Names:
    def __init__(self, side: str) -> None:
        self.side = side
        self.listed: list[str] = []
        self._exact: dict[str, int] = {}
        self._loose: dict[str, int] = {}
        self._aliases: dict[str, int] = {}
        self._known: KnownNames | None = None

    def extend(self, names: Sequence[str]) -> None:
        self._known = None
        for name in names:
            if len(name) > MAX_NAME_LENGTH:
                raise InputError(f"{quoted(name)} is past the limit of {MAX_NAME_LENGTH:,} characters in a name.")
            if name not in self._exact:
                self._exact[name] = len(self.listed)
                self._loose.setdefault(match_key(name), len(self.listed))
                self.listed.append(name)

    def also_call(self, name: str, spelling: str) -> None:
        self._loose.setdefault(match_key(spelling), self._loose[match_key(name)])

    def add_lines(self, way: Table, problems: list[str]) -> None:
        """Adds the name of each row. A name may come again only to hold something else, such as the sizes."""
        column = names_column(way)
        first: dict[tuple[str, str], int] = {}
        if nameless := [row for row in way.members if not way.rows[row].name]:
            more = f", nor have those in {len(nameless) - 1:,} more lines" if len(nameless) > 1 else ""
            problems.append(f"{way.sheet.place(nameless[0], column)}: these numbers have no {self.side}'s name{more}.")
        for row in way.members:
            line = way.rows[row]
            earlier = first.setdefault((line.name, line.holds), row)
            if line.name and earlier != row and len(problems) < MAX_PROBLEMS:
                here = way.sheet.place(row, column)
                there = way.sheet.place(earlier, column)
                problems.append(f"{here}: the {self.side} {quoted(line.name)} appears twice. {there} has it too.")
        self.extend([name for name, _ in first if name])
        if not way.is_grid and len(way.rows) <= _MOST_WITH_ALIASES:
            self._add_aliases(way)

    def _add_aliases(self, way: Table) -> None:
        """Choices may give an agent's number or code, where its list has one beside the name."""
        for column in [column for column, line in enumerate(way.columns[:3]) if line.role == Role.IGNORE]:
            keys = {match_key(way.sheet.rows[row][column]): self.find(way.rows[row].name) for row in way.members}
            if len(keys) == len(way.members) and not self._aliases:
                self._aliases = {key: number for key, number in keys.items() if number is not None}

    def find(self, name: Cell) -> int | None:
        """The number of this very name, or else of one that differs only as `match_key` allows."""
        return self._exact.get(text_of(name), self._loose.get(match_key(name)))

    def referred_to(self, name: Cell) -> int | None:
        """Like `find`, but a cell may also give a code, or the number in a name: 7 for "Project 7"."""
        number = self.find(name)
        if number is not None:
            return number
        key = match_key(name)
        if key in self._aliases:
            return self._aliases[key]
        if not key.isdecimal() or len(self.listed) > _MOST_WITH_ALIASES:
            return None
        found = [number for number, each in enumerate(self.listed) if _numbers_in(each) == [key]]
        return found[0] if len(found) == 1 else None

    def meant_by(self, label: str) -> Meant | None:
        """The name that a label misspells or is a part of. `referred_to` then gives its number."""
        if self._known is None:
            self._known = KnownNames([*self.listed, *(key for key in self._aliases if key not in self._loose)])
        return self._known.meant_by(label)

    def listed_in(self, cell: Cell) -> list[int | str]:
        """The numbers of those that a cell names. What names nobody stays text."""
        if (whole := self.referred_to(cell)) is not None:
            return [whole]
        found = [(item, self.referred_to(item)) for item in items_in(cell)]
        return [item if number is None else number for item, number in found]

    @property
    def are_unnumbered(self) -> bool:
        return not self._aliases and not any(re.search(r"\d", name) for name in self.listed)


def _numbers_in(name: str) -> list[str]:
    return [match_key(digits) for digits in re.findall(r"\d+", name)]
