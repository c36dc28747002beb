"""Splitting pairs, or jobs, into one group for each combination of labels that occurs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from elbowroom.formats.formulas.allowance import STEPS_OF_AN_OBJECT, STEPS_OF_SORTING
from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.ratios import Flags
from elbowroom.formats.formulas.scope import Scope, along
from elbowroom.formats.formulas.tree import NAME, Reference
from elbowroom.formats.formulas.values import distinct
from elbowroom.formats.formulas.words import Ids, Kind, Words, folded
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import tidy
from elbowroom.model.columns import Label
from elbowroom.model.errors import quoted

NO_GROUP = -1

_LONGEST_LABEL = 200
_STRAY_MARKS = " .,;:'\""


@dataclass(frozen=True)
class Groups:
    """They are numbered in the order of the tables."""

    group: Ids  # Of each pair, at the smallest shape that it varies by
    first_members: Ids  # For each group, a position in the flattened `group`
    _label_ids: Sequence[Ids]  # For each formula, each group's word
    _columns: tuple[str, ...]
    _texts: Sequence[str]

    def __len__(self) -> int:
        return len(self.first_members)

    def label(self, group: int) -> Label | None:
        if not self._label_ids:
            return None
        text = ", ".join(tidy(self._texts[ids[group]]) for ids in self._label_ids)
        if len(text) > _LONGEST_LABEL:
            text = f"{text[:_LONGEST_LABEL]}…"
        return Label(text, self._columns)

    def members(self, axis: int) -> list[list[int]]:
        """For each group, the positions along this axis that it has a pair at."""
        length = self.group.shape[axis]
        positions = np.expand_dims(np.arange(length), 1 - axis)
        entries = np.unique((self.group * length + positions)[self.group != NO_GROUP])
        groups, members = np.divmod(entries, length)
        return split_by_group(members.tolist(), groups, len(self))


def split_by_group(items: list, groups: Ids, count: int) -> list[list]:
    """`groups` has each item's, in ascending order."""
    starts = np.searchsorted(groups, np.arange(count + 1)).tolist()
    return [items[starts[group] : starts[group + 1]] for group in range(count)]


def grouped(
    labels: Sequence[Calculation],
    counts: Flags,
    matters: Flags,
    scope: Scope,
    report: ImportReport,
    period: int | None = None,
) -> Groups:
    """Of the pairs that count, those with a blank label are in no group. A fault is refused where it `matters`."""
    combination = np.zeros((1, 1), np.int64)
    all_ids = []
    for calculation in labels:
        values = calculation.results(period, counts & matters)
        ids = calculation.word_ids(values)
        steps = 3 * STEPS_OF_SORTING * np.broadcast(combination, ids).size + STEPS_OF_AN_OBJECT * len(np.unique(ids))
        scope.allowance.spend_steps(steps, calculation.formula.place)
        codes = _codes(calculation, ids, scope, report)
        _, combination = distinct(combination * (codes.max() + 1) + codes)
        counts = counts & ~(values.is_blank | values.is_fault | (values.kind == Kind.MARKER))
        all_ids.append(ids)

    combination, counts = np.broadcast_arrays(combination, counts)
    positions = np.flatnonzero(counts)
    _, firsts, numbers = np.unique(combination[counts], return_index=True, return_inverse=True)
    group = np.full(counts.shape, NO_GROUP)
    group[counts] = numbers
    first_members = positions[firsts]
    label_ids = [np.broadcast_to(ids, counts.shape).flat[first_members] for ids in all_ids]
    columns = tuple(dict.fromkeys(column for calculation in labels for column in calculation.columns))
    return Groups(group, first_members, label_ids, columns, scope.words.texts)


def _codes(calculation: Calculation, ids: Ids, scope: Scope, report: ImportReport) -> Ids:
    """The same for equal labels, and ascending as they first appear."""
    root = calculation.formula.root
    if isinstance(root, Reference) and root.placeholder == NAME:  # "Ann" and "ann" are equal, but they are two people.
        return along(root.side, np.arange(scope.length(root.side)))
    for doubt in islice(_doubts_about_labels(ids, scope.words), 1):
        report.doubt(Topic.RULES, f"Grouping by {quoted(calculation.formula.text, 200)} {doubt}")
    _, firsts, positions = np.unique(scope.words.keys(ids), return_index=True, return_inverse=True)
    return firsts[positions].reshape(ids.shape)


def _doubts_about_labels(ids: Ids, words: Words) -> Iterator[str]:
    """As numbers, 1.1 and 1.10 are equal, and as texts "Sat" and "Sat." are not. Neither may be what was meant."""
    numbers: dict[int, str] = {}
    texts: dict[str, str] = {}
    for word in np.unique(ids).tolist():
        text = words.texts[word]
        if words.kind(word) == Kind.NUMBER:
            other = numbers.setdefault(words.key(word), text)
            if folded(other) != folded(text):
                yield f"takes {quoted(other)} and {quoted(text)} for one label, as they are the same number."
        elif words.kind(word) == Kind.TEXT:
            other = texts.setdefault(folded(text).strip(_STRAY_MARKS), text)
            if folded(other) != folded(text):
                yield f"takes {quoted(other)} and {quoted(text)} for two labels, although they look alike."
