"""A line that differs from its neighbours in heading, position or scale may be no job or agent at all."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from elbowroom.formats.notation import written
from elbowroom.formats.recognition.blocks import Column
from elbowroom.formats.sheets import filled
from elbowroom.formats.vocabulary import is_identifier, role_of, words_of

_AT_EACH_END, _NEIGHBOURS = 3, 40
_TYPICAL_OF_MARGINS = re.compile(r"[:?#%=<>≤≥]|\bper\b|\bof\b|\bno\.", re.IGNORECASE)


def doubts(members: Sequence[Column], margins: Sequence[Column]) -> Iterator[tuple[Column, str]]:
    """Each line that stands out, with how. `margins` are the lines of the same table that are parts of the model."""
    if len(members) < 3:
        return
    beyond = set(_apart(members, margins))
    for end in (members[:_AT_EACH_END], members[::-1][:_AT_EACH_END]):
        for column in end:  # From the outside in, up to the first that looks like the rest.
            others = [each for each in members[:_NEIGHBOURS] if each is not column]
            how = _by_heading(column, others) or _by_scale(column, others)
            if not how:
                break
            beyond.discard(column)
            yield column, how
    yield from ((column, "stands apart from the others") for column in members if column in beyond)
    for column in members[_AT_EACH_END:-_AT_EACH_END]:
        is_a_limit = (
            column.hinted in ("minimum", "capacity", "opening_cost", "needs") and not column.name[-1:].isdigit()
        )
        if is_a_limit and (how := _by_heading(column, [each for each in members[:_NEIGHBOURS] if each is not column])):
            yield column, how


def _apart(members: Sequence[Column], margins: Sequence[Column]) -> list[Column]:
    """A few lines beyond the capacities, or beyond the only empty line."""
    numbers = members[0].block.sheet.column_numbers
    walls = [each.index for each in margins if members[0].index < each.index < members[-1].index]
    gaps = [b.index for a, b in pairwise(members) if numbers[b.index] > numbers[b.index - 1] + 1]
    for wall in walls or (gaps if len(gaps) == 1 else []):
        sides = [each for each in members if each.index < wall], [each for each in members if each.index >= wall]
        few, many = sorted(sides, key=len)
        if len(few) <= _AT_EACH_END and len(many) > 2 * len(few):
            return few
    return []


def _by_heading(column: Column, others: Sequence[Column]) -> str:
    def few(matches: Sequence[object]) -> bool:
        return 3 * sum(map(bool, matches)) < len(others) + 1 if len(others) > 2 else not any(matches)

    name = column.name
    if words_of(name) == ("max",) and any(
        each.said == "capacity" and each is not column for each in column.block.columns
    ):
        return ""
    is_telling = column.hinted not in (None, "job", "agent") and (column.hinted != "note" or len(words_of(name)) < 3)
    if is_telling and few([each.hinted == column.hinted for each in others]):
        return "has the heading of something else"
    if is_identifier(name) and few([is_identifier(each.name) for each in others]):
        return "has the heading of something else"
    if _TYPICAL_OF_MARGINS.search(name) and not any(_TYPICAL_OF_MARGINS.search(each.name) for each in others):
        return "is not named as the others are"
    is_numbered = [any(map(str.isdigit, each.name)) for each in others]
    if len(others) > 2 and sum(is_numbered) >= max(3, len(others) - 2) and not any(map(str.isdigit, name)):
        return "is not named as the others are"
    nouns = {role_of(each.name) for each in others}
    if len(others) > 2 and nouns in ({"job"}, {"agent"}) and role_of(name) not in nouns:
        return "is not named as the others are"
    return ""


def _by_scale(column: Column, others: Sequence[Column]) -> str:
    own, rest = _numbers(column), [numbers for each in others if (numbers := _numbers(each))]
    if len(rest) < 3 or not own:
        return ""
    if len(own) == 1:
        is_alone = filled(column.cells) == 1 and min(map(len, rest)) > 2 and min(map(len, rest)) == max(map(len, rest))
        return "has one number where the others have several" if is_alone else ""
    # Up to two more lines may be margins, so the measure leaves out the two that are most like this one.
    rest.sort(key=lambda numbers: abs(median(numbers) - median(own)))
    for usual in (rest, rest[1:], rest[2:]):
        if len(usual) < 3 or sum(map(len, usual)) < 9:
            break
        low, high = min(map(min, usual)), max(map(max, usual))
        middles = list(map(median, usual))
        are_alike = min(map(max, usual)) >= max(map(min, usual)) or max(middles) <= 2.5 * min(middles)
        if are_alike and low >= 0 and (min(own) > 1.1 * high and median(own) > 2 * median(middles)):
            return "has far larger numbers than the others"
        if are_alike and max(own) < low and median(own) < median(middles) / 3:
            return "has far smaller numbers than the others"
    return ""


def _numbers(column: Column) -> list[float]:
    forms = (written(cell) for cell in column.cells[:_NEIGHBOURS] if cell != "")
    return [float(form.number("point")) for form in forms if form]
