"""What formulas looked for, and among what. Nothing is worked out from it: it tells which labels matched nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elbowroom.formats.formulas.tree import Formula, Node
from elbowroom.formats.formulas.values import Values
from elbowroom.formats.formulas.words import NO_WORD, Ids, Kind, Words

MOST_COMPARISONS = 500
STEPS_OF_A_LABEL = 100
_MOST_LABELS = 50_000  # More than there can be members, so they are no labels.


Source = Node | tuple[str, str]  # A part of the formula, or a table's name and a heading


class Labels(NamedTuple):
    source: Source
    ids: Ids  # Each word once


@dataclass(frozen=True)
class Comparison:
    function: str  # Or an operator
    formula: Formula
    wanted: Labels
    among: Sequence[Labels]


# By what is looked for, which is a part of only one comparison.
Comparisons = dict[Node, Comparison]


def labels_in(values: Values, words: Words) -> Ids | None:
    """With the items of lists. `None` for numbers that were worked out, and for too many."""
    kinds, ids = np.broadcast_arrays(values.kind, values.word)
    singles = ids[kinds < Kind.LIST]
    if (singles == NO_WORD).any():
        return None
    lists = (words.lists[number] for number in _each_once(ids[kinds == Kind.LIST]).tolist())
    items = np.array([item for each in lists for item in each], np.int64)
    labels = _each_once(np.concatenate([singles, items]))
    return labels[words.kinds(labels) != Kind.BLANK] if len(labels) <= _MOST_LABELS else None


def _each_once(ids: Ids) -> Ids:
    """Counting is far quicker than sorting, for the few different words of a large grid."""
    if len(ids) > ids.max(initial=0):
        return np.flatnonzero(np.bincount(ids))
    return np.unique(ids)
