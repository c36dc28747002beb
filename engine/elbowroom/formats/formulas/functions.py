"""Every function that a formula can call."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from elbowroom.formats.forms.ranks import rank_of
from elbowroom.formats.formulas import lists, matching, ratios
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.operators import without_mixed_dates
from elbowroom.formats.formulas.tokens import Unreadable
from elbowroom.formats.formulas.tree import Call, Constant
from elbowroom.formats.formulas.values import BLANKS, Values, distinct
from elbowroom.formats.formulas.words import BLANK_WORD, Kind, Words
from elbowroom.formats.sheets import tidy

_EARTH_RADIUS_KM = 6371
_STEPS_OF_READING_A_RANK = 1_000
_FALSE = Values.of_truths(np.zeros((1, 1), bool))


def _if(run: Evaluation, call: Call) -> Values:
    condition = run.truths(call.arguments[0])
    is_met = condition.is_met
    result = _FALSE
    if len(call.arguments) > 2 and not is_met.all():
        result = run.values(call.arguments[2])
    if is_met.any():
        result = result.unless(is_met, run.values(call.arguments[1]))
    return result.with_faults_of(condition)


def _if_blank(run: Evaluation, call: Call) -> Values:
    values = run.values(call.arguments[0])
    if not values.is_blank.any():
        return values
    return values.unless(values.is_blank, run.values(call.arguments[1]))


def _is_blank(run: Evaluation, call: Call) -> Values:
    values = run.values(call.arguments[0])
    return Values.of_truths(values.is_blank).with_faults_of(values)


def _and_or(run: Evaluation, call: Call) -> Values:
    """One FALSE settles an AND, and one TRUE an OR. Short of that, a blank leaves it unknown."""
    settling = call.function == "OR"
    is_settled = np.zeros((1, 1), bool)
    has_a_blank = np.zeros((1, 1), bool)
    faults = BLANKS
    for node in call.arguments:
        condition = run.truths(node)
        is_settled = is_settled | (condition.has_number & (condition.is_met == settling))
        has_a_blank = has_a_blank | condition.is_blank
        faults = condition.with_faults_of(faults)
    result = Values.of_truths(is_settled == settling)
    return result.unless(has_a_blank & ~is_settled, BLANKS).with_faults_of(faults)


def _not(run: Evaluation, call: Call) -> Values:
    condition = run.truths(call.arguments[0])
    return Values.of_truths(~condition.is_met).with_gaps_of(condition)


def _extreme(run: Evaluation, call: Call) -> Values:
    direction = 1 if call.function == "MAX" else -1
    first = call.arguments[0]
    best = run.as_numbers(run.singles(first), first)
    for node in call.arguments[1:]:
        other = run.as_numbers(run.singles(node), node)
        chosen = best.unless(direction * ratios.order(other.number, best.number) > 0, other)
        best = without_mixed_dates(run, chosen, best, other, node).with_gaps_of(best, other)
    result = Values.of_numbers(best.number)
    for kind in (Kind.HOURS, Kind.DATE):
        result = result.of_kind(kind, best.kind == kind)
    return result.with_gaps_of(best)


def _absolute(run: Evaluation, call: Call) -> Values:
    values = run.numbers(call.arguments[0])
    return Values.of_numbers(values.number._replace(top=np.abs(values.number.top))).with_gaps_of(values)


def _square_root(run: Evaluation, call: Call) -> Values:
    values = run.numbers(call.arguments[0])
    roots = Values.of_numbers(ratios.square_root(values.number))
    return run.finite(roots, call, "a negative number has no square root.").with_gaps_of(values)


def _round(run: Evaluation, call: Call) -> Values:
    values = run.numbers(call.arguments[0])
    digits = run.numbers(call.arguments[1]) if len(call.arguments) > 1 else _FALSE
    result = Values.of_numbers(ratios.rounded(values.number, digits.number.floats))
    return run.finite(result, call).with_gaps_of(values, digits)


def _whole_part(run: Evaluation, call: Call) -> Values:
    values = run.numbers(call.arguments[0])
    return Values.of_numbers(ratios.inexact(np.floor(values.number.floats))).with_gaps_of(values)


def _distance(run: Evaluation, call: Call) -> Values:
    """By the haversine formula."""
    degrees = []
    for node, name, most in zip(call.arguments, ["latitude", "longitude"] * 2, [90, 360] * 2, strict=True):
        values = run.numbers(node)
        is_beyond = values.has_number & (np.abs(values.number.floats) > most)
        degrees.append(run.refusing(values, is_beyond, node, f"is no {name} in degrees."))
    lat, lon, other_lat, other_lon = (np.radians(values.number.floats) for values in degrees)
    north_south = np.sin((other_lat - lat) / 2) ** 2
    east_west = np.cos(lat) * np.cos(other_lat) * np.sin((other_lon - lon) / 2) ** 2
    kilometres = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(north_south + east_west, 0, 1)))
    return Values.of_numbers(ratios.inexact(kilometres)).with_gaps_of(*degrees)


def _ordinal(run: Evaluation, call: Call) -> Values:
    values = run.singles(call.arguments[0])
    values = values.unless(values.kind == Kind.MARKER, BLANKS)
    ids, positions = distinct(run.word_ids(values))
    run.spend_steps(_STEPS_OF_READING_A_RANK * len(ids))
    ranks = np.array([_rank(word, run.words) for word in ids.tolist()], np.float64)[positions]
    is_no_rank = (ranks == 0) & ~values.is_blank & ~values.is_fault
    values = run.refusing(values, is_no_rank, call.arguments[0], 'is no rank, such as 1, "2nd" or "Third choice".')
    return Values.of_numbers(ratios.inexact(ranks)).with_gaps_of(values)


def _rank(word: int, words: Words) -> float:
    """0 if it is none."""
    if words.kind(word) == Kind.NUMBER and word not in words.units:
        number = words.number(word)
        return number if number >= 1 and number.is_integer() else 0
    if words.kind(word) in (Kind.TRUTH, Kind.HOURS, Kind.DATE):
        return 0
    return rank_of(tidy(words.texts[word])) or 0


def _text_split(run: Evaluation, call: Call) -> Values:
    made = run.words.lists

    def split(text: str, separator: str) -> int:
        run.spend_text(texts=text.count(separator) if separator else 0)
        items = text.split(separator) if separator else [text]
        made.append([run.new_word(item.strip()) for item in items])
        return len(made) - 1

    texts, separators = (run.singles(node) for node in call.arguments)
    numbers = run.for_each_text(split, texts, separators)
    result = Values(np.full((1, 1), Kind.LIST, np.int8), numbers, ratios.constant(0))
    return _with_gaps_of_text(result, texts, separators)


def _text_before(run: Evaluation, call: Call) -> Values:
    def start(text: str, separator: str) -> int:
        return run.new_word(text.partition(separator)[0] if separator else text)

    texts, separators = (run.singles(node) for node in call.arguments)
    result = Values.of_words(run.for_each_text(start, texts, separators), run.words)
    return _with_gaps_of_text(result, texts, separators)


def _with_gaps_of_text(result: Values, texts: Values, separators: Values) -> Values:
    """A space is a blank to everything else, but it is a separator."""
    has_no_separator = separators.is_blank & (separators.word == BLANK_WORD)
    return result.unless(texts.is_blank | has_no_separator, BLANKS).with_faults_of(texts, separators)


class Function(NamedTuple):
    work_out: Callable[[Evaluation, Call], Values]
    usage: str
    least_arguments: int
    most_arguments: int | None


FUNCTIONS = {
    "IF": Function(_if, "condition, then, otherwise", 2, 3),
    "AND": Function(_and_or, "condition, condition, …", 1, None),
    "OR": Function(_and_or, "condition, condition, …", 1, None),
    "NOT": Function(_not, "condition", 1, 1),
    "MIN": Function(_extreme, "number, number, …", 1, None),
    "MAX": Function(_extreme, "number, number, …", 1, None),
    "ABS": Function(_absolute, "number", 1, 1),
    "SQRT": Function(_square_root, "number", 1, 1),
    "ROUND": Function(_round, "number, digits", 1, 2),
    "INT": Function(_whole_part, "number", 1, 1),
    "ISBLANK": Function(_is_blank, "x", 1, 1),
    "IFBLANK": Function(_if_blank, "x, other", 2, 2),
    "MATCH": Function(matching.match, "x, a, b, …", 2, None),
    "ISIN": Function(matching.is_in, "x, a, b, …", 2, None),
    "SHARED": Function(lists.shared, "list, list", 2, 2),
    "COUNTUNIQUE": Function(lists.count_unique, "list", 1, 1),
    "ORDINAL": Function(_ordinal, "x", 1, 1),
    "TEXTSPLIT": Function(_text_split, "text, separator", 2, 2),
    "TEXTBEFORE": Function(_text_before, "text, separator", 2, 2),
    "LOOKUP": Function(matching.look_up, "table, column, key column, key, …", 4, None),
    "DISTANCE": Function(_distance, "lat, lon, lat, lon", 4, 4),
}


def check_arguments(call: Call) -> None:
    function = FUNCTIONS[call.function]
    count = len(call.arguments)
    has_too_many = function.most_arguments is not None and count > function.most_arguments
    lacks_a_key = call.function == "LOOKUP" and count % 2 == 1
    if count < function.least_arguments or has_too_many or lacks_a_key:
        given = "1 argument" if count == 1 else f"{count} arguments"
        raise Unreadable(f"write {call.function}({function.usage}). Here it has {given}.", call.position)
    if call.function == "LOOKUP":
        for node in call.arguments[::2]:
            if not isinstance(node, Constant):
                raise Unreadable("LOOKUP takes the names of its table and its key columns in quotes.", node.position)
