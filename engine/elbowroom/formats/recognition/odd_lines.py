"""A line that differs from its neighbours in heading, position or scale may be no job or agent at all."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from elbowroom.formats.notation import written
from elbowroom.formats.recognition.blocks import Column
from elbowroom.formats.recognition.contents import is_word, sample
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, always, any_finding
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, filled
from elbowroom.formats.vocabulary import is_identifier, role_of, words_of

_AT_EACH_END = 3
_NEIGHBOURS = 40
_TYPICAL_OF_MARGINS = re.compile(r"[:?#%=<>≤≥]|\bper\b|\bof\b|\bno\.", re.IGNORECASE)
_FOUND_ANYWHERE = (Role.MINIMUM, Role.CAPACITY, Role.OPENING_COST, Role.NEEDS)
# What a line may be that lies as the jobs do, or as the agents do.
_MARGINS = {
    Role.JOB: (Role.MINIMUM, Role.CAPACITY, Role.OPENING_COST, Role.RATE),
    Role.AGENT: (Role.SIZE, Role.NEEDS, Role.VALUE),
}


@dataclass(eq=False)
class _Member:
    column: Column
    others: Sequence[Column]
    side: Role
    can_stay: bool  # The file can be read with it as a job or an agent.

    @cached_property
    def own_numbers(self) -> list[float]:
        return _numbers(self.column)

    @cached_property
    def other_numbers(self) -> list[list[float]]:
        return [numbers for each in self.others if (numbers := _numbers(each))]

    def few_others(self, are_so: Callable[[Column], bool]) -> bool:
        count = sum(map(are_so, self.others))
        return 3 * count <= len(self.others) if len(self.others) > 2 else count == 0

    def usual_numbers(self) -> Iterator[list[list[float]]]:
        """The others' numbers, if they are alike. Up to two more lines may be margins, so those are tried without."""
        if len(self.own_numbers) < 2:
            return
        middle = median(self.own_numbers)
        nearest_first = sorted(self.other_numbers, key=lambda numbers: abs(median(numbers) - middle))
        for usual in (nearest_first, nearest_first[1:], nearest_first[2:]):
            if len(usual) < 3 or sum(map(len, usual)) < 9:
                return
            middles = list(map(median, usual))
            all_overlap = min(map(max, usual)) >= max(map(min, usual))
            if all_overlap or max(middles) <= 2.5 * min(middles):
                yield usual


def _numbers(column: Column) -> list[float]:
    forms = (written(cell) for cell in column.cells[:_NEIGHBOURS] if cell != "")
    return [float(form.number("point")) for form in forms if form]


def blends_in(column: Column, others: Sequence[Column]) -> bool:
    """Its numbers vary, and most are within the range of the others'."""
    own = _numbers(column)
    theirs = [number for each in others for number in _numbers(each)]
    if len(set(own)) < 2 or not theirs:
        return False
    return min(theirs) <= median(own) <= max(theirs)


def _is_somebody_called_max(column: Column) -> bool:
    if words_of(column.name) != ("max",):
        return False
    return any(each.said == Role.CAPACITY and each is not column for each in column.block.columns)


def _is_headed_as_something_else(line: _Member) -> bool:
    column = line.column
    if is_identifier(column.name) and line.few_others(lambda each: is_identifier(each.name)):
        return True
    is_a_long_note = column.hinted == "note" and len(words_of(column.name)) > 2
    if column.hinted in (None, Role.JOB, Role.AGENT) or is_a_long_note or _is_somebody_called_max(column):
        return False
    return line.few_others(lambda each: each.hinted == column.hinted)


def _is_named_otherwise(line: _Member) -> bool:
    name = line.column.name
    names = [each.name for each in line.others]
    if _is_somebody_called_max(line.column):
        return False
    if _TYPICAL_OF_MARGINS.search(name) and not any(map(_TYPICAL_OF_MARGINS.search, names)):
        return True
    if len(names) < 3:
        return False
    if not _has_a_digit(name) and sum(map(_has_a_digit, names)) >= max(3, len(names) - 2):
        return True
    nouns = set(map(role_of, names))
    return nouns in ({Role.JOB}, {Role.AGENT}) and role_of(name) not in nouns


def _has_a_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def _has_a_lone_number(line: _Member) -> bool:
    if len(line.own_numbers) != 1 or filled(line.column.cells) != 1 or len(line.other_numbers) < 3:
        return False
    counts = set(map(len, line.other_numbers))
    return len(counts) == 1 and min(counts) > 2


def _has_far_larger_numbers(line: _Member) -> bool:
    own = line.own_numbers
    for usual in line.usual_numbers():
        is_above_all = min(map(min, usual)) >= 0 and min(own) > 1.1 * max(map(max, usual))
        if is_above_all and median(own) > 2 * median(map(median, usual)):
            return True
    return False


def _has_far_smaller_numbers(line: _Member) -> bool:
    own = line.own_numbers
    for usual in line.usual_numbers():
        if max(own) < min(map(min, usual)) and median(own) < median(map(median, usual)) / 3:
            return True
    return False


def _member(line: _Member) -> Role:
    return line.side


def _guessed_if_it_can_stay(line: _Member) -> Certainty:
    return Certainty.GUESSED if line.can_stay else Certainty.UNKNOWN


def _other_roles(line: _Member) -> tuple[str, ...]:
    margins = _MARGINS[line.side]
    hinted = [role for role in margins if role == line.column.hinted]
    return (*hinted, Role.IGNORE, line.side, *margins)


def _capacity_first(line: _Member) -> tuple[str, ...]:
    is_likely = line.side == Role.JOB and line.column.hinted not in _MARGINS[Role.JOB]
    return (Role.CAPACITY, *_other_roles(line)) if is_likely else _other_roles(line)


def _standing_out(name: str, applies: Callable[[_Member], bool], how: str) -> Rule[_Member, Role]:
    def evidence(line: _Member) -> str:
        return f"it stands among them, though it {how}" if line.can_stay else f"it {how}"

    return Rule(name, applies, _member, evidence, _guessed_if_it_can_stay, _other_roles)


_BY_HEADING: tuple[Rule[_Member, Role], ...] = (
    Rule(
        "other heading",
        _is_headed_as_something_else,
        _member,
        "it has the heading of something else",
        Certainty.UNKNOWN,
        _other_roles,
    ),
    _standing_out("other name", _is_named_otherwise, "is not named as the others are"),
)
_BY_SCALE = (
    _standing_out("lone number", _has_a_lone_number, "has one number where the others have several"),
    _standing_out("larger", _has_far_larger_numbers, "has far larger numbers than the others"),
    _standing_out("smaller", _has_far_smaller_numbers, "has far smaller numbers than the others"),
)
_APART = _standing_out("apart", always, "is set off from the others")
_NUMBERS_AMONG_WORDS = Rule[_Member, Role](
    "numbers among words",
    always,
    _member,
    "it has numbers where the others have words",
    Certainty.UNKNOWN,
    _capacity_first,
)


def odd_lines(
    members: Sequence[Column], margins: Sequence[Column], side: Role, can_stay: bool
) -> Iterator[tuple[Column, Finding[Role]]]:
    """A later finding replaces an earlier one. `margins` are the lines of the table that are parts of the model."""

    def among_the_rest(column: Column) -> _Member:
        return _Member(column, [each for each in members[:_NEIGHBOURS] if each is not column], side, can_stay)

    if len(members) > 2:
        for column in _set_off(members, margins):
            yield column, _APART.finding(among_the_rest(column))
        for end in (members[:_AT_EACH_END], members[::-1][:_AT_EACH_END]):
            for column in end:  # From the outside in, up to the first that looks like the rest
                finding = any_finding(_BY_HEADING + _BY_SCALE, among_the_rest(column))
                if finding is None:
                    break
                yield column, finding
    for column in members[_AT_EACH_END:-_AT_EACH_END]:
        may_be_a_limit = column.hinted in _FOUND_ANYWHERE and not column.name[-1:].isdigit()
        if may_be_a_limit and (finding := any_finding(_BY_HEADING, among_the_rest(column))):
            yield column, finding
    for column in _numbers_among_words(members):
        yield column, _NUMBERS_AMONG_WORDS.finding(among_the_rest(column))


def _numbers_among_words(members: Sequence[Column]) -> list[Column]:
    """Marks count as words."""
    seen = members if len(members) <= 2000 else [*members[:1000], *members[-1000:]]
    worded = [each for each in seen if each.content in ("text", "marks") and any(map(is_word, sample(each.cells)))]
    ticked = [each for each in seen if each.content == "marks" and "" in each.cells[:_NEIGHBOURS]]
    # A tally across them all may outweigh the few words of one line.
    words = {cell for each in worded for cell in sample(each.cells) if is_word(cell)}
    numeric = [each for each in seen if each.content == "numbers" and not _is_as_much_of(words, each)]
    return numeric if 2 * len(numeric) < len({*worded, *ticked}) else []


def _is_as_much_of(words: set[Cell], column: Column) -> bool:
    cells = sample(column.cells)
    return 2 * sum(cell in words for cell in cells) >= len(cells)


def _set_off(members: Sequence[Column], margins: Sequence[Column]) -> list[Column]:
    """A few lines beyond the capacities, or beyond the only empty line."""
    numbers = members[0].block.sheet.column_numbers
    walls = [each.index for each in margins if members[0].index < each.index < members[-1].index]
    gaps = [b.index for a, b in pairwise(members) if numbers[b.index] > numbers[b.index - 1] + 1]
    if not walls and len(gaps) == 1:
        walls = gaps
    for wall in walls:
        before = [each for each in members if each.index < wall]
        after = [each for each in members if each.index >= wall]
        few, many = sorted((before, after), key=len)
        if len(few) <= _AT_EACH_END and len(many) > 2 * len(few):
            return few
    return []
