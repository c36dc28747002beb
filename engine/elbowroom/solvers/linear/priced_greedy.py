"""A first plan, and a guide to better ones, where the linear program is too large to solve soon.

With periods, the simplex method takes minutes on a hundred thousand pairs. But rough prices on the rows that pairs use
up, such as capacities, take only a few hundred passes over the matrix: at any prices each job takes its best agents,
and a row's price then rises if it is overdrawn and falls if it is not. That is the subgradient method. A pair's
*margin* is its gain less what it uses at those prices, and the plan takes pairs by their margins while they fit.

Minimums, and rules that are no such rows, are left aside. So the plan is only offered, and proves nothing.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

_PASSES = 200
# A full row starts out moving by this part of a typical pair's gain, and each pass moves less.
_FIRST_STEP = 0.5
_STEP_DECAY = 0.975
# Whole jobs leave gaps, so room is worth less than those prices say. A plan is made for each of these parts of them.
_PRICE_FACTORS = (1, 0.75, 0.5)
# Counted work, as measured.
_ENTRY_WORK = 10
_PAIR_WORK = 2_000


class _Rooms(NamedTuple):
    """The rows that only get fuller as pairs are chosen, with their entries sorted by pair."""

    room: Integers  # (rows,)
    row: Integers  # (entries,)
    pair: Integers  # (entries,)
    usage: Integers  # (entries,)

    @classmethod
    def of(cls, form: TaskForm) -> Self:
        starts, columns, values = form.rows
        row_count = len(starts) - 1
        rows = np.repeat(np.arange(row_count), np.diff(starts))
        is_pair = columns < len(form.pairs)
        is_a_room = form.at_most < UNLIMITED
        is_a_room[form.job_rows] = False
        is_a_room[rows[is_pair & (values < 0)]] = False

        # A row may have room only while its agent is used. It is taken to be, and no limit to overflow.
        gives_room = ~is_pair & (columns < form.decisions) & (values < 0)
        room = np.where(is_a_room, form.at_most, 0)
        np.subtract.at(room, rows[gives_room], values[gives_room])
        entries = np.flatnonzero(is_pair & is_a_room[rows])
        entries = entries[np.argsort(columns[entries], kind="stable")]
        return cls(room, rows[entries], columns[entries], values[entries])


def priced_margins(form: TaskForm, work_limit: WorkLimit) -> Reals:
    """(pairs,). It is -inf for a pair that does not fit even by itself."""
    rooms = _Rooms.of(form)
    margins = _gains(form)
    step = _FIRST_STEP * max(float(np.abs(margins).mean()), 1.0)
    margins[rooms.pair[rooms.usage > rooms.room[rooms.row]]] = -np.inf
    unpriced = margins
    shares = rooms.usage / np.maximum(rooms.room[rooms.row], 1)  # So that every row has a room of 1
    prices = np.zeros(len(rooms.room))
    for _ in range(_PASSES):
        is_chosen = _best_of_each_job(form, margins)[rooms.pair]
        fullness = np.bincount(rooms.row[is_chosen], shares[is_chosen], len(prices))
        prices = np.maximum(prices + step * np.minimum(fullness - 1, 1), 0)
        margins = unpriced - np.bincount(rooms.pair, prices[rooms.row] * shares, len(margins))
        step *= _STEP_DECAY
        work_limit.spend(_ENTRY_WORK * (len(shares) + form.column.size))
    return margins


def _gains(form: TaskForm) -> Reals:
    """(pairs,): over leaving the place unfilled."""
    gains = form.instance.arrays.gain
    return (gains[form.job, form.agent] - gains[form.job, -1]).astype(np.float64)


def _best_of_each_job(form: TaskForm, margins: Reals) -> Flags:
    """(pairs,): those that the jobs would take if there were no other rows."""
    by_job = np.full(form.column.shape, -np.inf)
    by_job[form.job, form.agent] = margins
    jobs = np.arange(len(by_job))
    is_chosen = np.zeros(len(margins), bool)
    most = form.instance.places.most
    for place in range(most.max()):
        agents = by_job.argmax(axis=1)
        best = by_job[jobs, agents]
        takes_one = (best > -np.inf) & (place < most) & ((best > 0) | (place < form.least))
        is_chosen[form.column[jobs, agents][takes_one]] = True
        by_job[jobs, agents] = -np.inf
    return is_chosen


def greedy_plans(form: TaskForm, margins: Reals, work_limit: WorkLimit) -> Iterator[Assignments]:
    rooms = _Rooms.of(form)
    for factor in _PRICE_FACTORS:
        yield form.plan(_greedy_pairs(form, rooms, factor * margins + (1 - factor) * _gains(form)))
        work_limit.spend(_PAIR_WORK * len(margins))


def _greedy_pairs(form: TaskForm, rooms: _Rooms, margins: Reals) -> Flags:
    """(pairs,): the places that must be filled go first, and then those that gain anything."""
    left = rooms.room.copy()
    starts = np.searchsorted(rooms.pair, np.arange(len(margins) + 1)).tolist()
    by_margin = np.argsort(-margins, kind="stable")
    gains_anything = _gains(form) > 0
    rounds = [(by_margin, form.least), (by_margin[gains_anything[by_margin]], form.instance.places.most)]

    jobs = form.job.tolist()
    filled = [0] * len(form.least)
    is_chosen = np.zeros(len(margins), bool)
    for pairs, places in rounds:
        wanted = places.tolist()
        for pair in pairs.tolist():
            job = jobs[pair]
            if filled[job] >= wanted[job] or is_chosen[pair]:
                continue
            entries = slice(starts[pair], starts[pair + 1])
            after = left[rooms.row[entries]] - rooms.usage[entries]
            if after.min(initial=0) >= 0:
                left[rooms.row[entries]] = after
                filled[job] += 1
                is_chosen[pair] = True
    return is_chosen
