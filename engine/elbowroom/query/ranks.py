"""Ranks: how plans compare under an order.

A rank has one whole number for each key of the order. Larger is better, and a later number only settles ties, so ranks
compare as tuples do. Under "least violation, then the objective", a plan that is 2 over and worth 640 has the rank
(-2, 640).

A **dual bound** is a rank too: one that no plan ranks ahead of, apart from those that have been found.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import GENERATION, ORIGIN, TRIAL, TRIALS_FOUND, Batch
from elbowroom.model.tables import Flags, Integers

Rank = tuple[int, ...]
# The ranks of a batch: for each key, an array with a number for each plan.
RankColumns = Sequence[Integers]

# The two extreme bounds. Their first number alone puts them ahead of, or behind, any plan's rank of any length.
NOTHING_KNOWN = (UNLIMITED, UNLIMITED)
NOTHING_MISSING = (-UNLIMITED, -UNLIMITED)

_GENERATION_BITS = 32


def rank_at(columns: RankColumns, row: int) -> Rank:
    return tuple(int(column[row]) for column in columns)


def compared_with(columns: RankColumns, rank: Rank) -> Integers:
    """For each plan: 1 if it ranks ahead of this rank, -1 if behind, and 0 if it ties."""
    verdict = np.zeros(len(columns[0]), np.int64)
    for column, level in zip(columns, rank, strict=False):  # An extreme bound may have another length.
        is_undecided = verdict == 0
        verdict[is_undecided & (column > level)] = 1
        verdict[is_undecided & (column < level)] = -1
    return verdict


def best_first(batch: Batch, columns: RankColumns) -> Integers:
    """The rows from best to worst. The fingerprint settles ties, in the same way wherever a plan was found."""
    least_important_first = (batch.fingerprint, *reversed(columns))
    return np.lexsort(least_important_first)[::-1]


def best_distinct(batch: Batch, columns: RankColumns, most: int, add_trials: bool = True) -> Batch:
    """The best `most` different plans, ranked, each with the provenance of all its copies.

    `add_trials` says that copies come from different trials, and are not the same find listed twice.
    """
    if not len(batch):
        return batch
    ranked = best_first(batch, columns)
    first_copies = np.flatnonzero(~_repeats_the_one_before(batch, ranked))
    provenance = _merged_provenance(batch.provenance[ranked], first_copies, add_trials)
    kept = batch[ranked[first_copies[:most]]]
    return replace(kept, provenance=provenance[:most])


def each_once(batch: Batch) -> Batch:
    """Without the later copies of a plan, and in the same order."""
    _, first_copies = np.unique(batch.fingerprint, return_index=True)
    return batch[np.sort(first_copies)]


def _repeats_the_one_before(batch: Batch, ranked: Integers) -> Flags:
    """Copies of a plan have the same rank and fingerprint, so they stand side by side."""
    fingerprints = batch.fingerprint[ranked]
    repeats = np.append(False, fingerprints[1:] == fingerprints[:-1])
    # Two different plans may share a fingerprint, however rarely.
    suspects = np.flatnonzero(repeats)
    later = batch.assignments[ranked[suspects]]
    earlier = batch.assignments[ranked[suspects - 1]]
    repeats[suspects] = (later == earlier).all(axis=1)
    return repeats


def _merged_provenance(provenance: np.ndarray, first_copies: Integers, add_trials: bool) -> np.ndarray:
    """One row for each run of copies: the first method that found the plan, the first trial, and how many trials."""
    copies = provenance.astype(np.int64)
    # Trial and generation go into one number, so that one minimum finds the earliest moment.
    moment = copies[:, TRIAL] << _GENERATION_BITS | copies[:, GENERATION]
    moment[copies[:, TRIAL] == 0] = UNLIMITED  # No trial found this copy.
    earliest = np.minimum.reduceat(moment, first_copies)
    earliest[earliest == UNLIMITED] = 0
    combine_counts = np.add if add_trials else np.maximum

    merged = np.empty((len(first_copies), 4), np.int32)
    merged[:, ORIGIN] = np.minimum.reduceat(copies[:, ORIGIN], first_copies)
    merged[:, TRIAL], merged[:, GENERATION] = np.divmod(earliest, 2**_GENERATION_BITS)
    merged[:, TRIALS_FOUND] = combine_counts.reduceat(copies[:, TRIALS_FOUND], first_copies)
    return merged
