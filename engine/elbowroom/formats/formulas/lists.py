"""The functions that count the items of lists: COUNTUNIQUE and SHARED. Any other value is a list of one."""

from typing import NamedTuple

import numpy as np

from elbowroom.formats.formulas.allowance import STEPS_OF_AN_OBJECT, STEPS_OF_SORTING
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import inexact
from elbowroom.formats.formulas.table import positions_in
from elbowroom.formats.formulas.tree import AGENT, JOB, Call
from elbowroom.formats.formulas.values import BLANKS, Values, distinct
from elbowroom.formats.formulas.words import BLANK_KEY, Ids, Kind


class _Sets(NamedTuple):
    """The different lists among some values, each with its items once and without blanks."""

    which: Ids  # For each value
    lengths: Ids
    owners: Ids  # For each item, ascending
    keys: Ids  # For each item, ascending within its list


def count_unique(run: Evaluation, call: Call) -> Values:
    values = run.values(call.arguments[0])
    sets = _sets_in(run, values)
    return _as_values(sets.lengths[sets.which]).with_faults_of(values)


def shared(run: Evaluation, call: Call) -> Values:
    first, second = (run.values(node) for node in call.arguments)
    if not any({JOB, AGENT} <= node.varies_by for node in call.arguments):
        run.note_comparison(call.function, call.arguments[0], first, [(call.arguments[1], second)])
    one = _sets_in(run, first)
    other = _sets_in(run, second)
    pairs, which = distinct(one.which * len(other.lengths) + other.which)
    counts = _shared_counts(run, one, other, *np.divmod(pairs, len(other.lengths)))
    return _as_values(counts[which]).with_faults_of(first, second)


def _shared_counts(run: Evaluation, one: _Sets, other: _Sets, own_lists: Ids, other_lists: Ids) -> Ids:
    """Item by item, so that it takes no more memory than there are pairs of lists."""
    counts = np.zeros(len(own_lists), np.int64)
    if not len(one.keys) or not len(other.keys):
        return counts
    lengths = one.lengths[own_lists]
    run.spend_steps(STEPS_OF_SORTING * int(lengths.sum()) + STEPS_OF_AN_OBJECT * int(lengths.max()))
    key_count = max(one.keys.max(), other.keys.max()) + 1
    entries = other.owners * key_count + other.keys
    starts = (np.cumsum(one.lengths) - one.lengths)[own_lists]
    left = np.arange(len(own_lists))
    for position in range(lengths.max()):
        left = left[lengths[left] > position]
        wanted = other_lists[left] * key_count + one.keys[starts[left] + position]
        counts[left] += positions_in(entries, wanted) >= 0
    return counts


def _sets_in(run: Evaluation, values: Values) -> _Sets:
    is_list = values.kind == Kind.LIST
    singles = run.word_ids(values.unless(is_list | values.is_fault, BLANKS))
    # Lists and words are numbered each from 0, so the lists take the odd codes.
    codes, which = distinct(np.where(is_list, 2 * values.word + 1, 2 * singles))
    run.spend_steps(STEPS_OF_AN_OBJECT * len(codes))
    items = [run.words.lists[code // 2] if code % 2 else [code // 2] for code in codes.tolist()]
    lengths = [len(each) for each in items]
    run.spend_steps(STEPS_OF_SORTING * sum(lengths))
    keys = run.words.keys(np.concatenate(items))
    key_count = keys.max() + 1
    entries = np.repeat(np.arange(len(items)), lengths) * key_count + keys
    owners, keys = np.divmod(np.unique(entries[keys != BLANK_KEY]), key_count)
    return _Sets(which, np.bincount(owners, minlength=len(items)), owners, keys)


def _as_values(counts: Ids) -> Values:
    return Values.of_numbers(inexact(counts.astype(np.float64)))
