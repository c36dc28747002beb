"""Lists the plans of one node that reach a threshold, and has the model evaluate them.

The node has just been bounded, so its box and prices are in the relaxation's state. The gap is that bound minus the
threshold, and a plan reaches the threshold only if its losses fit into the gap (`propagation.py`). This module prepares
the depth-first search for those plans (`depth_first.py`), and runs it a slice at a time. After each slice it offers the
plans found. That may raise the pool's cutoff, and so the threshold, which shrinks the gap for the rest of the search.

The prices stay the same all the way down, which makes each step very cheap but prunes less and less. So the search has
a patience: an amount of work after which it gives up, and leaves the caller to cut the node and price its parts afresh.

The order of the decisions affects only the speed. Those with the largest reduced costs go first, since the gap allows
few of them to go against their sign, and so the tree stays narrow near its root.
"""

from collections.abc import Callable

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import NO_ROW, LinearKey
from elbowroom.solvers.kernels.modes import slowdown
from elbowroom.solvers.linear.branching import Cut
from elbowroom.solvers.linear.depth_first import (
    AGENT,
    COLUMN,
    CURSOR_ENTRIES,
    END_PLACE,
    FIRST_PLACE,
    FIRST_VALUE,
    FOUND,
    FRAME_FIELDS,
    ORDER_FIELDS,
    Walk,
    thin,
    walk_on,
)
from elbowroom.solvers.linear.propagation import GAP, WORK, Sparse, start
from elbowroom.solvers.linear.relaxation import WHOLE_TOLERANCE, Relaxation
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import SLICE, WorkLimit

# Counted work, as measured.
_SETUP_WORK = 100_000  # Of preparing a search
_SETUP_ENTRY_WORK = 10  # Of each entry of the matrix, in that
_UNIT_WORK = 7  # Of a unit of the kernel's own count
_BATCH_WORK = 150_000  # Of offering a batch of plans
_PLACE_WORK = 40  # Of each place in it
# Each plan that the pool takes buys the search this much more patience.
_PATIENCE_PER_PLAN = 50_000

# A batch is as large as the pool, as far as this many places allow.
_MAX_BATCH_PLACES = 40_000
_MIN_BATCH_FOR_SMALL_POOLS = 4
_MIN_BATCH_FOR_LONG_PLANS = 8

# A reduced cost below this fraction of the gap is noise, and says nothing of which value is better.
_NEGLIGIBLE_FRACTION = 1e-6
_SMALLEST_GAP = 1e-3  # A gap counts as at least this, for that test

# The first stride is this quantile of the root's reduced costs, among those that are more than noise.
_FIRST_STRIDE_QUANTILE = 0.05
_NEGLIGIBLE_COST = 1e-6


class Lister:
    """Offers plans to the pool, as found by `method`."""

    sees_sums_late = False  # Whether a row across all agents, such as a floor, only prunes near the end of a listing
    can_demand_violation = False  # Whether it knows by itself that a plan must break some limit

    def __init__(self, relaxation: Relaxation, pool: SolutionPool, method: str) -> None:
        self.relaxation = relaxation
        self.form = relaxation.form
        self.pool = pool
        self._method = method
        self._decisions = _decision_table(self.form)
        self._size_ranks = _size_ranks(self.form)
        # Scratch, for the node at hand: the entries that still matter, and a batch of plans.
        self._rows = _empty_like(relaxation.rows)
        self._columns = _empty_like(relaxation.columns)
        self._found = _empty_batch(len(self.form.instance.places.job), pool.task.size)

    def offer_solution(self) -> None:
        """The linear program's own, if that is a plan."""
        solution = self.relaxation.solution[: len(self.form.pairs)]
        if np.abs(solution - solution.round()).max(initial=0) < WHOLE_TOLERANCE:
            self._offer(self.form.plan(solution > 0.5))

    def first_stride(self) -> float:
        """At a root that has just been bounded: a gap that only the cheapest few decisions fit into."""
        dearness = np.abs(self.relaxation.state.reduced[: self.form.decisions])
        dearness = dearness[dearness > _NEGLIGIBLE_COST]
        if not len(dearness):
            return 1
        return float(np.quantile(dearness, _FIRST_STRIDE_QUANTILE))

    def cut_on_overflow(self) -> Cut | None:
        """For the node at hand, if that is the best cut."""
        return None

    def weighty_columns(self) -> Integers:
        """Open 0-or-1 columns of the node at hand on which to cut it before any decision."""
        return np.zeros(0, np.int64)

    def list_plans(
        self, key: LinearKey, bound: float, threshold: Callable[[], int], patience: float, work_limit: WorkLimit
    ) -> bool:
        """Offers every plan of the relaxation's node that reaches the threshold. False if patience runs out first.

        `bound` is what the relaxation returned for this key. The threshold may rise as plans are offered.
        """
        relaxation = self.relaxation
        state = relaxation.state
        # The key's own row can demand the threshold, unless it has a price: that holds for the side that the row had.
        if key.row != NO_ROW and state.price[key.row] == 0:
            demanded = min(threshold(), key.highest + 1)
            state.at_least[key.row] = max(state.at_least[key.row], demanded)
        if bound < threshold():
            return True
        if not start(state, relaxation.rows, relaxation.columns, bound - threshold()):
            return True

        self._thin_matrix()
        walk = self._new_walk()
        work_limit.spend(_SETUP_WORK + _SETUP_ENTRY_WORK * len(relaxation.rows.entries))
        unit_work = _UNIT_WORK * slowdown()
        while patience > 0:
            units = int(min(patience, SLICE) / unit_work) + 1
            has_ended = walk_on(state, self._rows, self._columns, walk, units)
            plans = walk.found[: walk.cursor[FOUND]]
            patience += self._settle_slice(plans, state.counts[WORK] * unit_work, work_limit)
            state.sums[GAP] = bound - threshold()
            if has_ended or state.sums[GAP] < 0:
                return True
        return False

    def _settle_slice(self, plans: Assignments, work: float, work_limit: WorkLimit) -> float:
        """Offers the plans that a slice has found, and charges its work. Returns the change in patience."""
        accepted_before = self.pool.accepted
        if len(plans):
            self._offer(plans.copy())
            work += _BATCH_WORK + _PLACE_WORK * plans.size
        work_limit.spend(work)
        return _PATIENCE_PER_PLAN * (self.pool.accepted - accepted_before) - work

    def _offer(self, plans: Assignments) -> None:
        self.pool.add(evaluate(self.form.instance, plans), self._method)

    def _thin_matrix(self) -> None:
        """Leaves out the columns that are fixed, and the rows that can neither be broken nor lose anything."""
        state = self.relaxation.state
        is_open = state.lower < state.upper
        can_be_broken = (state.least_activity < state.at_least) | (state.most_activity > state.at_most)
        row_matters = can_be_broken | (state.price != 0)
        thin(self.relaxation.rows, row_matters, is_open, self._rows)
        thin(self.relaxation.columns, is_open, row_matters, self._columns)

    def _new_walk(self) -> Walk:
        order = self._ordered_decisions()
        most_depth = len(order) + 1
        is_chosen = self.relaxation.state.lower[: len(self.form.pairs)] > 0
        return Walk(
            order=order,
            frames=np.empty((most_depth, FRAME_FIELDS), np.int64),
            losses=np.empty(most_depth),
            cursor=np.zeros(CURSOR_ENTRIES, np.int64),
            settled=self.form.plan(is_chosen),
            nobody=len(self.form.instance.agents),
            found=self._found,
        )

    def _ordered_decisions(self) -> Integers:
        """`Walk.order`: the open decisions, each with the value to try first."""
        state = self.relaxation.state
        form = self.form
        is_open = state.lower < state.upper
        columns = np.flatnonzero(is_open[: form.decisions])
        decisions = self._decisions[columns]

        reduced_costs = state.reduced[columns]
        is_dear = np.abs(reduced_costs) > _NEGLIGIBLE_FRACTION * max(state.sums[GAP], _SMALLEST_GAP)
        dearness = np.where(is_dear, np.abs(reduced_costs), 0)
        # What costs nothing starts from the linear program's choice.
        decisions[:, FIRST_VALUE] = np.where(is_dear, reduced_costs > 0, self.relaxation.solution[columns] > 0.5)

        is_pair = columns < len(form.pairs)
        least_overflows = state.lower[form.overflows[form.instance.capacity_numbers]].max(axis=1)  # By agent
        must_be_overloaded = least_overflows[decisions[:, AGENT]] > 0
        sort_keys = [
            is_pair,  # The agents' use goes first.
            is_pair & ~must_be_overloaded,  # Then an overloaded agent's pairs, since few choices give it such a load.
            -dearness,
            -decisions[:, FIRST_VALUE],  # Choosing a pair settles more than refusing one.
            self._size_ranks[columns],
        ]
        return decisions[np.lexsort(sort_keys[::-1])]  # `lexsort` takes its main key last.


def _decision_table(form: TaskForm) -> Integers:
    """A row of `Walk.order` for every decision, but for its first value."""
    starts = form.instance.places.starts
    decisions = np.zeros((form.decisions, ORDER_FIELDS), np.int64)
    decisions[:, COLUMN] = np.arange(form.decisions)
    decisions[form.pairs, AGENT] = form.agent
    decisions[form.pairs, FIRST_PLACE] = starts[form.job]
    decisions[form.pairs, END_PLACE] = starts[form.job + 1]
    return decisions


def _size_ranks(form: TaskForm) -> Integers:
    """(decisions,): each pair's position if they go job by job, the largest job first. -1 for an agent's use."""
    job_sizes = form.instance.arrays.size.max(axis=1)
    pairs_in_order = np.lexsort((form.job, -job_sizes[form.job]))
    ranks = np.full(form.decisions, -1)
    ranks[pairs_in_order] = np.arange(len(form.pairs))
    return ranks


def _empty_like(matrix: Sparse) -> Sparse:
    return Sparse(np.empty_like(matrix.starts), np.empty_like(matrix.entries))


def _empty_batch(places: int, pool_size: int) -> Assignments:
    wanted = max(_MIN_BATCH_FOR_SMALL_POOLS, pool_size)
    affordable = max(_MIN_BATCH_FOR_LONG_PLANS, _MAX_BATCH_PLACES // places)
    return np.empty((min(wanted, affordable), places), np.uint16)
