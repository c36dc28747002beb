"""A finished reading, as the checks see it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.mapping.saved import SavedMapping
from elbowroom.formats.report import CONFIRMED, ImportReport, Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Cell, match_key, text_of
from elbowroom.formats.vocabulary import role_of, words_of
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Instance
from elbowroom.model.phrases import in_a_list, some_of

_MAX_NAMED = 6
_SMALL_WORDS = {"the", "and", "for", "of", "in", "on", "to", "at", "an", "de", "la", "der", "die", "das", "und", "von"}
LONGEST_NAME = 4  # In words, where it is looked for in a note
MEMBERS = (Role.JOB, Role.AGENT, Role.PAIR, Role.GROUP)


class Doubt(NamedTuple):
    topic: Topic
    text: str
    option: str = CONFIRMED
    choices: dict[str, str] | None = None


@dataclass(eq=False)
class Strip:
    """A row or a column, with its cells."""

    table: Table
    index: int
    is_row: bool  # Of the table, which may be turned

    @property
    def line(self) -> Line:
        return (self.table.rows if self.is_row else self.table.columns)[self.index]

    @property
    def parallel(self) -> list[Line]:
        """The lines that run the same way, with itself."""
        return self.table.rows if self.is_row else self.table.columns

    @property
    def across(self) -> list[Line]:
        return self.table.columns if self.is_row else self.table.rows

    def cells_of(self, index: int) -> Sequence[Cell]:
        """The cells of another line that runs the same way."""
        return (self.table.sheet.rows if self.is_row else self.table.sheet.columns)[index]

    @cached_property
    def members(self) -> list[int]:
        """Where it crosses a job, an agent, a pair or a group. A row of a list crosses none."""
        if self.is_row:
            return self.table.crossing if self.table.kind != Kind.PAIRS else []
        return [index for index, line in enumerate(self.across) if line.role in MEMBERS]

    @cached_property
    def cells(self) -> list[Cell]:
        """Where it crosses them."""
        own = self.cells_of(self.index)
        return [own[index] for index in self.members]

    @cached_property
    def filled(self) -> list[Cell]:
        """Its cells that are not blank, the heading among them."""
        return [cell for cell in self.cells_of(self.index) if cell != ""]

    @property
    def label(self) -> str:
        return self.line.heading or (text_of(self.filled[0]) if self.filled else "")

    @property
    def key(self) -> str:
        """Its letter or its number."""
        sheet = self.table.sheet
        return sheet.row_key(self.index) if self.is_row else sheet.column_key(self.index)

    @property
    def title(self) -> str:
        """To start a sentence with."""
        return f"{self.table.sheet.line(self.key)} ({quoted(self.label)})"


@dataclass(eq=False)
class Audited:
    mapping: Mapping
    instance: Instance
    report: ImportReport

    @property
    def tables(self) -> list[Table]:
        """The tables that were not left out."""
        return [table for table in self.mapping.tables if table.kind != Kind.IGNORE]

    def strips(self, *roles: str) -> Iterator[Strip]:
        """The lines with one of these roles that the user did not give them."""
        for table in self.tables:
            for is_row, lines in ((False, table.columns), (True, table.rows)):
                for index, line in enumerate(lines):
                    if line.role in roles and not line.chosen:
                        yield Strip(table, index, is_row)

    def is_named_in_a_doubt(self, text: str) -> bool:
        shown = quoted(text)
        return bool(text) and any(shown in doubt.text for doubt in self.report.doubts)

    @cached_property
    def saved_headings(self) -> set[str]:
        """Of the tables that a saved mapping describes. What it passed over then, the user has seen."""
        text = self.mapping.settings.mapping
        tables = SavedMapping.parse(text).tables if text else []
        return {match_key(heading) for table in tables for heading in (*table.header, *table.titles)}

    @cached_property
    def name_keys(self) -> dict[str, set[str]]:
        """For each side, the match keys of its names."""
        return {
            Role.JOB: set(map(match_key, self.instance.jobs)),
            Role.AGENT: set(map(match_key, self.instance.agents)),
        }

    @cached_property
    def worded_names(self) -> set[tuple[str, ...]]:
        """The words of each job's and agent's name, unless it is so short that any sentence may hold it."""
        names = (*self.instance.jobs, *self.instance.agents)
        return {words_of(name) for name in names if not name.isdigit() and (len(name) > 2 or name[-1:].isdigit())}

    @cached_property
    def parts_of_names(self) -> set[str]:
        """What may be a first name or a surname. "Team" is none, and neither are the words of a long title."""
        words = {word for name in self.worded_names if len(name) <= LONGEST_NAME for word in name}
        return {word for word in words - _SMALL_WORDS if word.isalpha() and len(word) > 1 and not _is_a_noun(word)}


def _is_a_noun(word: str) -> bool:
    return role_of(word) in (Role.JOB, Role.AGENT)


def listing(texts: Sequence[str]) -> str:
    """ "a, b and c", or the first few and how many more."""
    return in_a_list(texts, _MAX_NAMED)


def quoted_listing(texts: Sequence[str]) -> str:
    return some_of(texts, _MAX_NAMED)
