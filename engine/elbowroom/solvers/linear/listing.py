"""Runs the depth-first search at a node, and has the model evaluate what it finds."""

from collections.abc import Callable

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.solvers.linear.depth_first import FOUND, Walk, walk_on
from elbowroom.solvers.linear.propagation import GAP, WORK, Sparse, start, thin
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.ranking_keys import LinearKey
from elbowroom.solvers.work import SLICE, WorkLimit

# Counted work, as measured: of a unit of the kernel's own count, of a batch, and of each place in it.
_UNIT_WORK, _BATCH_WORK, _PLACE_WORK = 7, 150_000, 40
# Each plan that the pool takes buys the search this much more patience.
_WORK_PER_PLAN = 50_000
_MAX_BATCH_CELLS = 40_000


class Lister:
    def __init__(self, relaxation: Relaxation, pool: SolutionPool, method: str) -> None:
        self.relaxation, self.pool, self.form, self._method = relaxation, pool, relaxation.form, method
        self._rows, self._columns = (
            Sparse(np.empty_like(whole.starts), np.empty_like(whole.entries))
            for whole in (relaxation.rows, relaxation.columns)
        )
        form, places = self.form, self.form.instance.places
        self._found = np.empty((max(8, _MAX_BATCH_CELLS // len(places.job)), len(places.job)), np.uint16)
        self._decisions = np.zeros((form.decisions, 5), np.int64)
        self._decisions[:, 0] = np.arange(form.decisions)
        self._decisions[form.pairs, 2:] = np.stack(
            [form.agent, places.starts[form.job], places.starts[form.job + 1]], 1
        )
        # Among columns that cost the same: the agents' use first, and then the largest jobs.
        sizes = form.instance.arrays.size.max(axis=1)[form.job]
        self._rank = np.full(form.decisions, -1)
        self._rank[np.lexsort((form.job, -sizes))] = np.arange(len(sizes))
        self.weights = np.append(sizes / max(sizes.mean(), 1) if len(sizes) else sizes, np.ones(len(form.used))) + 0.01

    def offer_solution(self) -> None:
        """The linear program's own, if that is a plan."""
        shares = self.relaxation.shares[: len(self.form.pairs)]
        if np.abs(shares - shares.round()).max(initial=0) < 1e-6:
            self.pool.add(evaluate(self.form.instance, self.form.plan(shares > 0.5)), self._method)

    def list_plans(
        self, key: LinearKey, bound: float, threshold: Callable[[], int], patience: float, work_limit: WorkLimit
    ) -> bool:
        """Offers every plan of the relaxation's node that reaches the threshold, unless patience runs out first."""
        relaxation, state = self.relaxation, self.relaxation.state
        if state.price[key.row] == 0:  # A price holds for the bound that the row had.
            state.at_least[key.row] = max(state.at_least[key.row], min(threshold(), key.highest + 1))
        if bound < threshold() or not start(state, relaxation.rows, relaxation.columns, bound - threshold()):
            return True
        walk = self._walk()
        work_limit.spend(100_000 + 10 * len(relaxation.rows.entries))
        while patience > 0:
            room = min(len(self._found), max(4, self.pool.task.size))
            finished = walk_on(
                state,
                self._rows,
                self._columns,
                walk._replace(found=self._found[:room]),
                int(min(patience, SLICE) / _UNIT_WORK) + 1,
            )
            work, count, accepted = state.counts[WORK] * _UNIT_WORK, walk.cursor[FOUND], self.pool.accepted
            if count:
                self.pool.add(evaluate(self.form.instance, self._found[:count].copy()), self._method)
                work += _BATCH_WORK + _PLACE_WORK * self._found[:count].size
            patience += _WORK_PER_PLAN * (self.pool.accepted - accepted) - work
            work_limit.spend(work)
            state.sums[GAP] = bound - threshold()
            if finished or state.sums[GAP] < 0:
                return True
        return False

    def _walk(self) -> Walk:
        relaxation, state, form = self.relaxation, self.relaxation.state, self.form
        is_open = state.lower < state.upper
        matters = (state.price != 0) | (state.least < state.at_least) | (state.most > state.at_most)
        thin(relaxation.rows, matters, is_open, self._rows)
        thin(relaxation.columns, is_open, matters, self._columns)
        columns = np.flatnonzero(is_open[: form.decisions])
        cost = state.reduced[columns]
        dearness = np.where(np.abs(cost) > 1e-6 * max(state.sums[GAP], 1e-3), np.abs(cost), 0)
        order = self._decisions[columns]
        order[:, 1] = np.where(dearness > 0, cost > 0, relaxation.shares[columns] > 0.5)
        is_pair = columns < len(form.pairs)
        # What costs nothing goes job by job, each starting from the linear program's choice.
        job = np.where(is_pair, self._rank[columns], -1)
        # An agent that must be overloaded needs a load within a narrow range, which few choices give.
        is_overloaded = state.lower[form.overflows[order[:, 2]]] > 0
        order = order[np.lexsort((job, -order[:, 1], -dearness, is_pair & ~is_overloaded, is_pair))]
        depth, settled = len(order) + 1, form.plan(state.lower[: len(form.pairs)] > 0)
        frames, cursor = np.empty((depth, 2), np.int64), np.zeros(4, np.int64)
        return Walk(order, frames, np.empty(depth), cursor, settled, len(form.instance.agents), self._found)
