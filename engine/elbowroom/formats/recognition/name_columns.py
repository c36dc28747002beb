"""Which column of a table holds its names: the one to which the earliest rule applies."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from elbowroom.formats.forms.bookkeeping import are_addresses, are_timestamps, is_anonymous
from elbowroom.formats.forms.ranks import counts_from_one, grid_heading, rank_of, rank_of_heading, stem_and_number
from elbowroom.formats.recognition.contents import names_a_part, sample
from elbowroom.formats.recognition.respondents import is_a_form, is_about_somebody_else, numbers_the_answers
from elbowroom.formats.recognition.rules import Certainty, Rule, always, any_finding
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, match_key, text_of
from elbowroom.formats.vocabulary import NAMES, is_identifier, lists_choices, words_of

if TYPE_CHECKING:
    from elbowroom.formats.recognition.blocks import Block, Column

_NAMES_WITHIN = 6
_SAMPLE = 3000
_ROWS_OF_RANKS = 20
_MOST_WORDS_IN_A_NAME = 4
_FIRST_NAMES = {"first", "given", "forename", "firstname", "vorname", "prenom", "voornaam"}
_LAST_NAMES = {"last", "family", "surname", "lastname", "nachname", "nom", "achternaam"}
_SIDES = (Role.JOB, Role.AGENT)


@dataclass(frozen=True)
class _Neighbours:
    free: Sequence["Column"]  # Those that hold something, and have no role yet
    elsewhere: Collection[str]  # The names that other tables have
    is_a_form: bool

    @cached_property
    def ranked(self) -> int:
        return sum(rank_of_heading(each.heading) is not None for each in self.free if each.content == "text")

    @cached_property
    def stems(self) -> Counter[str]:
        numbered = (stem_and_number(each.heading) for each in self.free if each.content == "text")
        return Counter(each[0] for each in numbered if each)


@dataclass(frozen=True)
class _Candidate:
    column: "Column"
    place: int  # Among the free columns
    among: _Neighbours

    @cached_property
    def cells(self) -> list[Cell]:
        return [cell for cell in self.column.cells[:_SAMPLE] if cell != ""]

    @cached_property
    def keys(self) -> set[str]:
        return set(map(match_key, set(self.cells)))

    @property
    def is_text(self) -> bool:
        return self.column.content == "text"

    @cached_property
    def words(self) -> set[str]:
        """Microsoft heads a question "Name2" where its own column is "Name"."""
        return set(words_of(re.sub(r"(?<=[a-z])\d$", "", self.column.heading)))

    @cached_property
    def is_headed_as_names(self) -> bool:
        return not NAMES.isdisjoint(self.words) or self.column.said in _SIDES

    @cached_property
    def is_named(self) -> bool:
        """Names do not come twice, except from those who answer a form twice."""
        if self.among.is_a_form:
            return self.is_headed_as_names and not is_about_somebody_else(self.column.heading)
        return self.is_headed_as_names and (self.has_no_repeats or self.place == 0)

    @property
    def has_no_repeats(self) -> bool:
        return len(self.keys) == len(self.cells)

    @cached_property
    def tells_rows_apart(self) -> bool:
        return 2 * len(self.keys) > len(self.column.cells[:_SAMPLE])

    @cached_property
    def is_a_remark(self) -> bool:
        column = self.column
        numbered = stem_and_number(column.heading)
        if numbered and self.among.stems[numbered[0]] > 1:
            return True
        if column.hinted == "note" or rank_of_heading(column.heading):
            return True
        return self.place > 0 and names_a_part(column.heading) and not self._is_under_a_corner

    @property
    def _is_under_a_corner(self) -> bool:
        """A grid may have "Cost" over its names, also where they come last."""
        texts = [each for each in self.among.free if each.content == "text"]
        return texts == [self.column] and self.column.said == Role.VALUE and len(self.keys) == len(self.column.cells)

    @property
    def is_fit(self) -> bool:
        return self.tells_rows_apart and not self.is_a_remark

    @cached_property
    def is_elsewhere(self) -> bool:
        """Figures may equal names by chance."""
        may_be_a_key = self.is_text or self.is_headed_as_names or is_identifier(self.column.heading)
        return may_be_a_key and 2 * sum(key in self.among.elsewhere for key in self.keys) > len(self.keys)

    @property
    def is_a_running_number(self) -> bool:
        return self.among.is_a_form and numbers_the_answers(self.column.block, self.column.index)

    @property
    def is_within_reach(self) -> bool:
        column = self.column
        first = self.among.free[0]
        is_a_side = column.said in _SIDES
        if self.among.is_a_form and (self.is_headed_as_names or is_identifier(column.heading)):
            return True
        if self.is_text:
            return self.place < _NAMES_WITHIN or is_a_side or first.content == "numbers"
        if self.place == 0:
            is_of_headed_numbers = bool(column.block.header) and column.content == "numbers"
            return is_a_side or is_identifier(column.heading) or is_of_headed_numbers
        return is_a_side and is_identifier(first.heading)


def _is_a_choice(each: _Candidate) -> bool:
    return each.among.ranked > 1 and rank_of_heading(each.column.heading) is not None


def _is_an_answer(each: _Candidate) -> bool:
    heading = each.column.heading
    shown = sample(each.cells)
    if grid_heading(heading)[1] and all(map(rank_of, shown)):
        return True
    if not each.among.is_a_form or each.is_headed_as_names or is_identifier(heading):
        return False
    lists = sum(";" in text_of(cell) for cell in shown)
    return lists_choices(heading) or 2 * lists > len(shown) or not each.tells_rows_apart


def _holds_ranks(each: _Candidate) -> bool:
    """In a grid without names, the first column holds ranks like the others."""
    if each.is_text or each.is_headed_as_names or is_identifier(each.column.heading) or not each.column.heading:
        return False
    columns = [column.cells[:_ROWS_OF_RANKS] for column in each.among.free]
    rows = [[text_of(cell) for cell in row if cell != ""] for row in zip(*columns, strict=True)]
    if len(columns) < 3 or len(rows) < 3 or len(set(columns[0])) == len(rows):
        return False
    return all(counts_from_one(row) for row in rows if row) or _is_on_the_same_scale(each)


def _is_on_the_same_scale(each: _Candidate) -> bool:
    """Its few numbers are those of the other columns. Labels would be sorted, or stand beside some other names."""
    others = [column for column in each.among.free if column is not each.column]
    if each.tells_rows_apart or each.column.hinted or any(column.content == "text" for column in others):
        return False
    theirs = {cell for column in others[:_ROWS_OF_RANKS] for cell in sample(column.cells)}
    own = sample(each.cells)
    return theirs.issuperset(own) and own != sorted(own, key=text_of)


def _looks_like_people(each: _Candidate) -> bool:
    """Brothers and sisters share an address, so a name goes first even under a heading that we do not know."""
    names = [text_of(cell).split() for cell in sample(each.cells)]
    alike = sum(len(words) <= _MOST_WORDS_IN_A_NAME and words[0].istitle() for words in names)
    are_all_there = 10 * len(each.keys) >= 8 * len(each.column.cells[:_SAMPLE])
    return are_all_there and 2 * alike > len(names) and not is_about_somebody_else(each.column.heading)


def _never(name: str, applies: Callable[[_Candidate], bool], evidence: str) -> Rule[_Candidate, Role]:
    return Rule(name, applies, Role.IGNORE, evidence, Certainty.STATED)


def _names(name: str, applies: Callable[[_Candidate], bool], evidence: str) -> Rule[_Candidate, Role]:
    return Rule(name, applies, Role.HEADER, evidence, Certainty.STATED)


_NEVER_NAMES = (
    _never("timestamps", lambda each: are_timestamps(each.cells, each.column.heading), "it holds timestamps"),
    _never("anonymous", lambda each: all(map(is_anonymous, sample(each.cells))), "nobody signed in"),
    _never("a choice", _is_a_choice, "it holds choices"),
    _never("an answer", _is_an_answer, "it holds the answers to a question"),
    _never("ranks", _holds_ranks, "it holds ranks like those beside it"),
)
_NAMES = (
    _names(
        "in other tables",
        lambda each: each.is_fit and each.is_elsewhere and not each.is_a_running_number,
        "other tables have the same names",
    ),
    _names("headed as names", lambda each: each.is_fit and each.is_named, "its heading says so"),
    _names(
        "a form's people",
        lambda each: each.among.is_a_form and each.is_fit and _looks_like_people(each),
        "it holds what look like people's names",
    ),
    _names(
        "a form's addresses",
        lambda each: each.among.is_a_form and each.tells_rows_apart and are_addresses(each.cells),
        "it says who answered",
    ),
    _names(
        "a form's IDs",
        lambda each: each.among.is_a_form and each.is_fit and _is_an_id(each),
        "it says who answered",
    ),
    _names("texts that differ", lambda each: each.is_fit and each.is_text, "each row has its own text there"),
    _names("figures that differ", lambda each: each.is_fit, "each row has its own figure there"),
    _names("remarks that differ", lambda each: each.tells_rows_apart, "nothing else tells the rows apart"),
    _names("labels", lambda each: not each.is_a_remark, "it labels the rows"),
    _names("what is left", always, "no other column could"),
)


def _is_an_id(each: _Candidate) -> bool:
    return is_identifier(each.column.heading) and not each.is_a_running_number


def name_columns(block: "Block", elsewhere: Collection[str]) -> tuple[int, ...]:
    """Two for first and last names, and none if the rows have no names."""
    if chosen := _chosen(block.columns):
        return chosen
    free = [each for each in block.columns if not each.pin and each.content != "blank"]
    among = _Neighbours(free, elsewhere, is_a_form(block))
    candidates = [_Candidate(column, place, among) for place, column in enumerate(free)]
    if parts := _first_and_last_names(candidates):
        return parts
    candidates = [each for each in candidates if each.is_within_reach and not any_finding(_NEVER_NAMES, each)]
    if not among.is_a_form and any(each.is_named and each.is_fit and each.has_no_repeats for each in candidates):
        # A later column that repeats another table's names refers to them, as a choice does.
        candidates = [each for each in candidates if each.has_no_repeats or each.place == 0]
    for rule in _NAMES:
        if found := list(filter(rule.applies, candidates)):
            return (max(found, key=_precedence).column.index,)
    return ()


def _precedence(each: _Candidate) -> tuple[bool, ...]:
    """Among the columns to which one rule applies. Of equals, the first wins."""
    says_name = each.among.is_a_form and not NAMES.isdisjoint(each.words)
    return each.is_elsewhere, each.is_named, says_name, each.is_text


def _chosen(columns: Sequence["Column"]) -> tuple[int, ...]:
    """A column that the user calls "job" is one job in a grid, and the jobs' names in a list."""
    if headers := [each.index for each in columns if each.pin == Role.HEADER]:
        return tuple(headers)
    is_a_list = any(each.pin in (Role.CHOICE, Role.ALLOWED) for each in columns)
    sides = [each.index for each in columns if each.pin in _SIDES and (is_a_list or each.content == "text")]
    return tuple(sides[:1])


def _first_and_last_names(candidates: Sequence[_Candidate]) -> tuple[int, ...]:
    texts = [each for each in candidates if each.is_text and not is_about_somebody_else(each.column.heading)]
    texts = [each for each in texts if not rank_of_heading(each.column.heading)]
    first = next((each for each in texts if each.words & _FIRST_NAMES), None)
    lasts = [each for each in texts if each.words & _LAST_NAMES and each is not first]
    last = next((each for each in lasts if not are_timestamps(each.cells, each.column.heading)), None)
    return (first.column.index, last.column.index) if first and last else ()
