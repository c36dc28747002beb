"""Takes a task's integer program apart into blocks, and the sums that tie them together.

An agent's *block* has an *item* for each of its pairs. Its *own rows* are those that only its items fill up: its
capacity in each measure and period, and rules such as "these jobs stay apart". A job that may stay out gets a block of
its own, whose one item is to do so. Every job is then in exactly one block's pattern.

Any other row is a *sum* over the blocks, such as an earlier key, a floor on the objective or a budget of overload. Each
is turned so that more is better, and must reach its *need*.

A pattern's jobs settle its overflows. So "some limit is broken", which the linear program cannot say, is just another
sum here: the overflows add up to at least 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.linear_form import NO_COLUMN
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.program_keys import NO_ROW, Box, LinearKey
from elbowroom.solvers.patterns.tree import NO_BLOCK, job_bits
from elbowroom.solvers.task_form import TaskForm

# Every pattern carries each sum, and the kernels look at every own row for each item. With more, rows do better.
MAX_SUMS = 8
_MAX_OWN_ROWS = 32


@dataclass(frozen=True)
class Blocks:
    jobs: int
    starts: Integers  # (blocks + 1,): each block's first item
    agent: Integers  # (blocks,): the extra agent for a job that stays out

    # By item
    column: Integers
    job: Integers
    weights: Integers  # (items, own rows): what it takes of each

    # By block and own row. A block that has fewer rows than the others is padded with empty ones.
    row: Integers  # Or NO_ROW
    overflow: Integers  # The column by which the row may be broken, or NO_COLUMN
    overflow_unit: Integers

    # By sum
    sum_row: Integers  # NO_ROW for the sum of the overflows
    sum_sign: Integers  # -1 where the row has an upper side
    sum_entries: Integers  # (sums, columns), signed. Each job's count from the best of its pairs.
    sum_offsets: Integers  # (sums, jobs): the entries of those pairs

    @staticmethod
    def of(form: TaskForm) -> "Blocks | None":
        """`None` if the program does not fall apart in this way."""
        one_place_each = (form.instance.places.most == 1).all()
        if not one_place_each or not all(isinstance(key, LinearKey) for key in form.keys):
            return None
        return _Parting(form).blocks()

    def __len__(self) -> int:
        return len(self.agent)

    @cached_property
    def block_of_item(self) -> Integers:
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @cached_property
    def weight_steps(self) -> Integers:
        """(blocks, own rows): every load is a multiple of this."""
        steps = np.zeros_like(self.row)
        np.gcd.at(steps, self.block_of_item, self.weights)
        return np.maximum(steps, 1)

    @cached_property
    def job_bits(self) -> Integers:
        return job_bits(self.jobs)

    @cached_property
    def weights_by_job(self) -> Integers:
        """(blocks, jobs, own rows)"""
        table = np.zeros((len(self), self.jobs, self.row.shape[1]), np.int64)
        table[self.block_of_item, self.job] = self.weights
        return table

    def by_block_and_job(self, by_column: Flags) -> Flags:
        table = np.zeros((len(self), self.jobs), bool)
        table[self.block_of_item, self.job] = by_column[self.column]
        return table

    def capacities(self, box: Box) -> Integers:
        """(blocks, own rows)"""
        return np.where(self.row != NO_ROW, box.at_most[self.row], 0)

    def overflows_of(self, box: Box, block: Integers, loads: Integers) -> Integers:
        """(patterns, own rows), from the patterns' blocks and their loads."""
        excesses = np.maximum(loads - self.capacities(box)[block], 0)
        return -(-excesses // self.overflow_unit[block])

    def needs(self, box: Box) -> Integers:
        """(sums,): -UNLIMITED for one that the box leaves free, such as a later key."""
        sides = np.where(self.sum_sign > 0, box.at_least[self.sum_row], -box.at_most[self.sum_row])
        needs = np.where(self.sum_row == NO_ROW, 1, sides)
        return np.where(needs > -UNLIMITED, needs - self.sum_offsets.sum(axis=1), -UNLIMITED)

    def of_overflows(self, by_column: np.ndarray) -> np.ndarray:
        """(..., blocks, own rows): each overflow's figure, from (..., columns). It is 0 where there is none."""
        return np.where(self.overflow == NO_COLUMN, 0, by_column[..., self.overflow])


def from_best_pairs(form: TaskForm, entries: Integers) -> tuple[Integers, Integers]:
    """The same (sums, columns) entries with each job's counted from its best pair, and those (sums, jobs) offsets.

    A sum such as of the jobs' hours then lies in the blocks of the jobs that stay out, and is known once those are.
    """
    offsets = np.full((len(entries), len(form.instance.jobs)), -UNLIMITED)
    np.maximum.at(offsets.T, form.job, entries[:, form.pairs].T)
    offsets[offsets == -UNLIMITED] = 0  # A job without any pair
    counted = entries.copy()
    counted[:, form.pairs] -= offsets[:, form.job]
    counted[:, form.unfilled] -= offsets[:, form.open_jobs]
    return counted, offsets


class _Parting:
    """Works on the entries of the program's matrix, each with its row, its column and its value."""

    def __init__(self, form: TaskForm) -> None:
        self._form = form
        starts, self._columns, self._values = form.rows
        self._rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))

        agents = len(form.instance.agents)
        self._block_count = agents + len(form.unfilled)
        self._block_of_column = np.full(len(form.upper), NO_BLOCK)
        self._block_of_column[form.pairs] = form.agent
        self._block_of_column[form.unfilled] = np.arange(agents, self._block_count)

    def blocks(self) -> Blocks | None:
        form = self._form
        owner = self._owners_of_rows()
        own_rows = self._own_rows(owner)
        overflow, overflow_unit = self._overflows(own_rows)
        sum_row, sum_sign = self._sums(owner)

        is_settled = (self._block_of_column != NO_BLOCK) | (form.upper == 0)
        is_settled[overflow[overflow != NO_COLUMN]] = True
        if not is_settled.all() or len(sum_row) > MAX_SUMS or own_rows.shape[1] > _MAX_OWN_ROWS:
            return None

        columns = np.append(form.pairs, form.unfilled)
        jobs = np.append(form.job, form.open_jobs)
        by_block = np.argsort(self._block_of_column[columns], kind="stable")
        columns = columns[by_block]
        sum_entries, sum_offsets = from_best_pairs(form, self._sum_entries(sum_row, sum_sign))
        block_numbers = np.arange(self._block_count + 1)
        return Blocks(
            jobs=len(form.instance.jobs),
            starts=np.searchsorted(self._block_of_column[columns], block_numbers),
            agent=np.minimum(block_numbers[:-1], len(form.instance.agents)),
            column=columns,
            job=jobs[by_block],
            weights=self._weights(own_rows)[columns],
            row=own_rows,
            overflow=overflow,
            overflow_unit=overflow_unit,
            sum_row=sum_row,
            sum_sign=sum_sign,
            sum_entries=sum_entries,
            sum_offsets=sum_offsets,
        )

    def _owners_of_rows(self) -> Integers:
        """(rows,): the block whose own row each is, or NO_BLOCK."""
        form = self._form
        count = len(form.at_least)
        is_own_overflow = np.zeros(len(self._rows), bool)
        entries = np.flatnonzero(np.isin(self._columns, form.overflows))
        limits = np.searchsorted(form.overflows, self._columns[entries])
        is_own_overflow[entries] = form.limit_rows[limits] == self._rows[entries]

        rows = self._rows[~is_own_overflow]
        # An entry that frees room would spoil the rule that every part of a pattern is a pattern.
        blocks = np.where(self._values > 0, self._block_of_column[self._columns], NO_BLOCK)[~is_own_overflow]
        lowest = np.full(count, self._block_count)
        highest = np.full(count, NO_BLOCK)
        np.minimum.at(lowest, rows, blocks)
        np.maximum.at(highest, rows, blocks)

        is_a_maximum = (form.at_least <= -UNLIMITED) & (form.at_most < UNLIMITED)
        is_a_maximum[form.job_rows] = False
        return np.where(is_a_maximum & (lowest == highest), highest, NO_BLOCK)

    def _own_rows(self, owner: Integers) -> Integers:
        rows = np.flatnonzero(owner != NO_BLOCK)
        rows = rows[np.argsort(owner[rows], kind="stable")]
        blocks = owner[rows]
        position = np.arange(len(rows)) - np.searchsorted(blocks, blocks)
        table = np.full((self._block_count, position.max(initial=0) + 1), NO_ROW)
        table[blocks, position] = rows
        return table

    def _overflows(self, own_rows: Integers) -> tuple[Integers, Integers]:
        form = self._form
        # The spare entry at the end is for NO_ROW.
        column_of_row = np.full(len(form.at_least) + 1, NO_COLUMN)
        unit_of_row = np.ones(len(form.at_least) + 1, np.int64)
        column_of_row[form.limit_rows] = form.overflows
        unit_of_row[form.limit_rows] = form.overflow_unit
        return column_of_row[own_rows], unit_of_row[own_rows]

    def _weights(self, own_rows: Integers) -> Integers:
        """(columns, own rows)"""
        blocks, positions = np.nonzero(own_rows != NO_ROW)
        position_of_row = np.full(len(self._form.at_least), -1)
        position_of_row[own_rows[blocks, positions]] = positions
        position = position_of_row[self._rows]
        is_own = position >= 0
        weights = np.zeros((len(self._form.upper), own_rows.shape[1]), np.int64)
        weights[self._columns[is_own], position[is_own]] = self._values[is_own]
        return weights

    def _sums(self, owner: Integers) -> tuple[Integers, Integers]:
        """The row and the sign of each. A row without entries is left to the linear program."""
        form = self._form
        ties_blocks = (owner == NO_BLOCK) & (np.diff(form.rows.starts) > 0)
        ties_blocks[form.job_rows] = False
        ties_blocks[form.implied_rows] = False
        has_least = form.at_least > -UNLIMITED
        for key in form.keys[:-1]:
            assert isinstance(key, LinearKey)
            has_least[key.row] = True  # It gets one when a later key is searched.
        with_least = np.flatnonzero(ties_blocks & has_least).tolist()
        with_most = np.flatnonzero(ties_blocks & (form.at_most < UNLIMITED)).tolist()
        if form.task.must_violate:
            with_least.append(NO_ROW)
        signs = [1] * len(with_least) + [-1] * len(with_most)
        return np.array(with_least + with_most, np.int64), np.array(signs, np.int64)

    def _sum_entries(self, rows: Integers, signs: Integers) -> Integers:
        form = self._form
        entries = np.zeros((len(rows), len(form.upper)), np.int64)
        for number, (row, sign) in enumerate(zip(rows.tolist(), signs.tolist(), strict=True)):
            if row == NO_ROW:
                entries[number, form.overflows] = 1
                continue
            is_in_row = self._rows == row
            entries[number, self._columns[is_in_row]] = sign * self._values[is_in_row]
        return entries
