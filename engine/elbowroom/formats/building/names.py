"""The names of jobs, agents or groups, and how other cells refer to them."""

import re
import unicodedata
from collections.abc import Sequence

from elbowroom.formats.file_limits import MAX_NAME_LENGTH
from elbowroom.formats.forms.labels import KnownNames, Meant
from elbowroom.formats.mapping import Table
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, items_in, match_key, text_of
from elbowroom.model.errors import InputError, quoted

_MAX_PROBLEMS = 100


def topic_of(side: str) -> Topic:
    return Topic.JOBS if side == Role.JOB else Topic.AGENTS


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
        """Each row is one. A name may come again only to hold something else, such as the sizes."""
        column = next((column for column, line in enumerate(way.columns) if line.role == Role.HEADER), 0)
        first: dict[tuple[str, str], int] = {}
        if nameless := [row for row in way.members if not way.rows[row].name]:
            more = f", nor have those in {len(nameless) - 1:,} more lines" if len(nameless) > 1 else ""
            problems.append(f"{way.sheet.place(nameless[0], column)}: these numbers have no {self.side}'s name{more}.")
        for row in way.members:
            line = way.rows[row]
            earlier = first.setdefault((line.name, line.holds), row)
            if line.name and earlier != row and len(problems) < _MAX_PROBLEMS:
                here, there = way.sheet.place(row, column), way.sheet.place(earlier, column)
                problems.append(f"{here}: the {self.side} {quoted(line.name)} appears twice. {there} has it too.")
        self.extend([name for name, _ in first if name])
        if not way.is_grid and len(way.rows) <= 2000:
            self._add_aliases(way)

    def _add_aliases(self, way: Table) -> None:
        """Choices may give an agent's number or code, where its list has one beside the name."""
        for column in [column for column, line in enumerate(way.columns[:3]) if line.role == Role.IGNORE]:
            keys = {match_key(way.sheet.rows[row][column]): self.find(way.rows[row].name) for row in way.members}
            if len(keys) == len(way.members) and not self._aliases:
                self._aliases = {key: number for key, number in keys.items() if number is not None}

    def find(self, name: Cell) -> int | None:
        """As it is spelt if it is there, or else as it is meant."""
        return self._exact.get(text_of(name), self._loose.get(match_key(name)))

    def referred_to(self, name: Cell) -> int | None:
        """Also by its code, or by the number in its name."""
        if (number := self.find(name)) is not None or (number := self._aliases.get(match_key(name))) is not None:
            return number
        if (key := match_key(name)).isdecimal() and len(self.listed) <= 2000:
            found = [
                number
                for number, each in enumerate(self.listed)
                if [match_key(n) for n in re.findall(r"\d+", each)] == [key]
            ]
            return found[0] if len(found) == 1 else None
        return None

    def meant_by(self, label: str) -> Meant | None:
        """Despite a slip or a misspelling, or by a part of it. What it gives is for `referred_to`."""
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


def pair_names(
    table: Table, report: ImportReport, problems: list[str]
) -> tuple[list[int], dict[str, tuple[list[str], list[int]]]]:
    """The rows that hold a pair, and for each side its names with the number of each row's."""
    sheet = table.sheet
    columns = {
        side: [index for index, line in enumerate(table.columns) if line.role == side]
        for side in (Role.JOB, Role.AGENT)
    }
    if missing := [f"the {side}s" for side, found in columns.items() if not found]:
        raise InputError(
            f"{sheet.within('the list of pairs')} has no column for {' or '.join(missing)}. "
            "Head the columns Job, Agent, Value (or Cost), Size and Capacity, or give them roles."
        )
    (job, *_), (agent, *_) = columns.values()
    rows: list[int] = []
    for row in table.members:
        cells = sheet.rows[row]
        if (cells[job] != "" and cells[agent] != "") or (rows and cells[max(job, agent)] != ""):
            rows.append(row)  # A first name that is blank is merged with the cell above.
        elif len(problems) < _MAX_PROBLEMS:
            side, own, other = (Role.JOB, job, agent) if cells[job] == "" else (Role.AGENT, agent, job)
            of = f" for {quoted(text_of(cells[other]))}" if cells[other] != "" else ""
            problems.append(f"{sheet.place(row, own)}: the {side} is missing{of}.")
    if not rows:
        raise InputError(*problems, f"{sheet.within('the list of pairs')} has no row with a job and an agent.")
    names = [_filled_down(table, column, rows, report) for column in (job, agent)]
    sides = [_numbered(each, ignore_case=True) for each in names]
    if any(len(found) < len(set(each)) for (found, _), each in zip(sides, names, strict=True)):
        # Letter case counts only where it has to.
        if len(set(zip(sides[0][1], sides[1][1], strict=True))) < len(set(zip(*names, strict=True))):
            sides = [_numbered(each, ignore_case=False) for each in names]
        else:
            report.doubt(Topic.JOBS, "Names that differ only in letter case were taken to be the same.")
    for side, (listed, _) in zip((Role.JOB, Role.AGENT), sides, strict=True):
        for text in _lookalikes(side, listed):
            report.doubt(topic_of(side), text)
    return rows, {Role.JOB: sides[0], Role.AGENT: sides[1]}


def _filled_down(table: Table, column: int, rows: list[int], report: ImportReport) -> list[Cell]:
    own = table.sheet.columns[column]
    cells = [own[row] for row in rows]
    if "" in cells:
        place = table.sheet.place(rows[cells.index("")], column)
        report.doubt(Topic.JOBS, f"{place} is blank. It and others like it take the name above them.")
        for index in range(1, len(cells)):
            cells[index] = cells[index - 1] if cells[index] == "" else cells[index]
    return cells


def _numbered(cells: Sequence[Cell], ignore_case: bool) -> tuple[list[str], list[int]]:
    """The names in the order that they first appear, and the number of each cell's name."""
    names: dict[str, tuple[int, str]] = {}
    numbers = {}
    for cell in dict.fromkeys(cells):
        text = text_of(cell)
        numbers[cell] = names.setdefault(text.casefold() if ignore_case else text, (len(names), text))[0]
    return [name for _, name in names.values()], [numbers[cell] for cell in cells]


def _lookalikes(side: str, names: Sequence[str]) -> list[str]:
    """Warnings about names that may be one name, mistyped."""
    first: dict[str, str] = {}
    warnings = []
    for name in names:
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
        if first.setdefault(letters, name) != name and re.search(r"[^\d]$", letters):
            warnings.append(f"{quoted(first[letters])} and {quoted(name)} look alike, and were read as two {side}s.")
    return warnings[:5]
