"""Arithmetic, joining text, and comparing."""

from collections.abc import Callable

import numpy as np

from elbowroom.formats.formulas import ratios
from elbowroom.formats.formulas.allowance import MAX_JOINED_LENGTH
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import Flags, Floats
from elbowroom.formats.formulas.tree import Chain, Negation, Node
from elbowroom.formats.formulas.values import BLANKS, Values
from elbowroom.formats.formulas.words import BLANK_WORD, NO_WORD, Kind, folded

_ORDERINGS: dict[str, Callable[[Floats, int], Flags]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_HOURS_A_DAY = 24


def negation(run: Evaluation, node: Negation) -> Values:
    operand = run.numbers(node.operand)
    return Values.of_numbers(ratios.negated(operand.number)).with_gaps_of(operand)


def chain(run: Evaluation, node: Chain) -> Values:
    left_node = node.operands[0]
    left = run.singles(left_node)
    for operator, right_node in zip(node.operators, node.operands[1:], strict=True):
        left = _apply(run, operator, left, left_node, run.singles(right_node), right_node)
        left_node = node
    return left


def _apply(run: Evaluation, operator: str, left: Values, left_node: Node, right: Values, right_node: Node) -> Values:
    if operator == "&":
        return _joined(run, left, right, right_node)
    if operator in ("=", "<>"):
        same = are_equal(run, left, right)
        if left_node.varies_by.isdisjoint(right_node.varies_by) and _has_text(left) and _has_text(right):
            run.note_comparison(operator, left_node, left, [(right_node, right)])
        return Values.of_truths(same if operator == "=" else ~same).with_faults_of(left, right)
    if operator in _ORDERINGS:
        return _ordered(run, operator, left, left_node, right, right_node)
    left = run.as_numbers(left, left_node)
    right = run.as_numbers(right, right_node)
    if operator in "+-":
        return _sum(run, operator, left, right, right_node).with_gaps_of(left, right)
    left = run.without_dates(left, left_node)
    right = run.without_dates(right, right_node)
    return _product(run, operator, left, right, right_node).with_gaps_of(left, right)


def _has_text(values: Values) -> bool:
    return bool((values.kind == Kind.TEXT).any())


def _sum(run: Evaluation, operator: str, left: Values, right: Values, node: Node) -> Values:
    """A date and a number of days make a date, and two dates differ by a number of days."""
    left_is_date = left.kind == Kind.DATE
    right_is_date = right.kind == Kind.DATE
    left = _in_days(left, where=right_is_date)
    right = _in_days(right, where=left_is_date)
    combine = ratios.add if operator == "+" else ratios.subtract
    result = run.finite(Values.of_numbers(combine(left.number, right.number)), node)
    if (left.kind == Kind.HOURS).any() or (right.kind == Kind.HOURS).any():
        result = result.of_kind(Kind.HOURS, ((left.kind == Kind.HOURS) | (right.kind == Kind.HOURS)) & ~result.is_fault)
    if not (left_is_date.any() or right_is_date.any()):
        return result
    result = result.of_kind(Kind.DATE, (left_is_date != right_is_date) & ~result.is_fault)
    if operator == "+":
        return run.failing(result, left_is_date & right_is_date, node, "two dates cannot be added.")
    return run.failing(result, right_is_date & ~left_is_date, node, "a date cannot be taken from a number.")


def _in_days(values: Values, where: Flags) -> Values:
    if not where.any():
        return values
    days = ratios.divide(values.number, ratios.constant(_HOURS_A_DAY))
    return values.unless(where & (values.kind == Kind.HOURS), Values.of_numbers(days))


def _product(run: Evaluation, operator: str, left: Values, right: Values, node: Node) -> Values:
    if operator == "*":
        return run.finite(Values.of_numbers(ratios.multiply(left.number, right.number)), node)
    if operator == "/":
        quotient = run.finite(Values.of_numbers(ratios.divide(left.number, right.number)), node)
        return run.failing(quotient, right.number.top == 0, node, "this is a division by zero.")
    power = Values.of_numbers(ratios.power(left.number, right.number))
    power = run.finite(power, node, "this power is too large, or is a root of a negative number.")
    divides_by_zero = (left.number.top == 0) & (right.number.top < 0)
    return run.failing(power, divides_by_zero, node, "this power of 0 is a division by zero.")


def _joined(run: Evaluation, left: Values, right: Values, node: Node) -> Values:
    """A blank adds nothing."""

    def join(one: str, other: str) -> int:
        return NO_WORD if len(one) + len(other) > MAX_JOINED_LENGTH else run.new_word(one + other)

    ids = run.for_each_text(join, left, right)
    is_too_long = ids == NO_WORD
    joined = Values.of_words(np.where(is_too_long, BLANK_WORD, ids), run.words)
    reason = f"the joined text is past the limit of {MAX_JOINED_LENGTH:,} characters."
    return run.failing(joined, is_too_long, node, reason).with_faults_of(left, right)


def are_equal(run: Evaluation, left: Values, right: Values) -> Flags:
    """Numbers go by their size, and all else by its key. It means nothing where either has failed."""
    words = run.words
    left_ids = np.where(left.kind >= Kind.LIST, BLANK_WORD, left.word)
    right_ids = np.where(right.kind >= Kind.LIST, BLANK_WORD, right.word)
    are_written = (left_ids != NO_WORD) & (right_ids != NO_WORD)
    same_key = are_written & (words.keys(left_ids) == words.keys(right_ids))
    if not (left.has_number.any() and right.has_number.any()):
        return same_key
    are_labels = are_written & words.are_labels(left_ids) & words.are_labels(right_ids)
    are_numbers = left.has_number & (_family(left) == _family(right)) & ~are_labels
    return np.where(are_numbers, ratios.order(left.number, right.number) == 0, same_key)


def _family(values: Values) -> np.ndarray:
    """TRUE is not 1, and a date is not its count of days. But 7:30 is 7.5."""
    return np.where(values.kind == Kind.HOURS, Kind.NUMBER, values.kind)


def _ordered(run: Evaluation, operator: str, left: Values, left_node: Node, right: Values, right_node: Node) -> Values:
    """Two texts go by the alphabet. Beside a number, text is an error."""
    are_texts = (left.kind == Kind.TEXT) & (right.kind == Kind.TEXT)
    is_beside_a_blank = left.is_blank | right.is_blank
    by_alphabet = _alphabetical_order(run, left, right) if are_texts.any() else None
    left = run.as_numbers(left.unless(is_beside_a_blank & (left.kind == Kind.TEXT), BLANKS), left_node)
    right = run.as_numbers(right.unless(is_beside_a_blank & (right.kind == Kind.TEXT), BLANKS), right_node)
    result = Values.of_truths(_ORDERINGS[operator](ratios.order(left.number, right.number), 0))
    result = without_mixed_dates(run, result, left, right, right_node).with_gaps_of(left, right)
    if by_alphabet is None:
        return result
    return result.unless(are_texts, Values.of_truths(_ORDERINGS[operator](by_alphabet, 0)))


def without_mixed_dates(run: Evaluation, result: Values, left: Values, right: Values, node: Node) -> Values:
    are_mixed = (left.kind == Kind.DATE) != (right.kind == Kind.DATE)
    return run.failing(result, are_mixed, node, 'a date compares only with a date, such as "2026-01-31".')


def _alphabetical_order(run: Evaluation, left: Values, right: Values) -> Floats:
    left_ids, right_ids = (np.where(each.kind == Kind.TEXT, each.word, BLANK_WORD) for each in (left, right))
    ids = np.union1d(left_ids, right_ids)
    run.spend_text(texts=len(ids))
    texts = [folded(run.words.texts[word]) for word in ids.tolist()]
    rank_of = {text: rank for rank, text in enumerate(sorted(set(texts)))}
    ranks = np.array([rank_of[text] for text in texts], np.float64)
    return ranks[np.searchsorted(ids, left_ids)] - ranks[np.searchsorted(ids, right_ids)]
