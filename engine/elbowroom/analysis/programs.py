"""One key of an order as a linear program, which is kept while many small demands are put to it in turn.

A full search builds its program, tunes its prices and proves its bound anew each time. Here each demand only changes a
few bounds, and the simplex method goes on from where it stood. Where sizes are equal the program is a flow, or nearly
one, so its solution is a plan and a few pivots settle the demand. Otherwise a small depth-first search branches, and
may give up.

Nothing rests on HiGHS's word. Each bound is worked out from its prices by `Relaxation`, and each plan is evaluated.
"""

import math
from typing import NamedTuple

import numpy as np

from elbowroom.analysis.demands import Demand
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.linear_form import NO_COLUMN
from elbowroom.model.plan import Batch, provenance_of
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.criteria import Criteria
from elbowroom.query.program_keys import Box, LinearKey
from elbowroom.query.ranks import Rank
from elbowroom.solvers.linear.relaxation import WHOLE_TOLERANCE, Relaxation
from elbowroom.solvers.linear.solver import fits_in_64_bits
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit

_MAX_NODES = 200  # For one demand. Past that, the full search is likely to be quicker.
_NO_ROW = -1


class Found(NamedTuple):
    """What came of a demand, among the plans with at least the score that was asked for."""

    plan: Batch | None  # The best that was found
    bound: int  # None has a higher score. It is below what was asked for if there is none at all.


class _Node(NamedTuple):
    box: Box
    bound: int  # A level that no plan in the box is above


class KeyProgram:
    """The matching plans that use only `allowed` pairs, and have at least the scores `reached` on the first keys.

    It maximises the key at `position`. If that is no sum, or the numbers are too long, it is not `usable`.
    """

    def __init__(self, criteria: Criteria, allowed: Flags, reached: Rank, position: int) -> None:
        task = Task(criteria, 1)
        self._criteria = criteria
        self._reached = reached
        self._position = position
        self._form = TaskForm(task, allowed, with_patterns=True)
        key = self._form.keys[position]
        self.usable = isinstance(key, LinearKey) and fits_in_64_bits(task)
        if not isinstance(key, LinearKey):
            return
        self._key = key
        self._add_job_rows()
        self._relaxation = Relaxation(self._form)
        self._box = self._form.box()
        for earlier, (other, score) in enumerate(zip(self._form.keys, reached, strict=False)):
            if earlier != position:  # Its own key is held by the bound, which keeps the program's prices steady.
                level = other.level_to_reach(score) if isinstance(other, LinearKey) else other.level(score)
                other.demand(self._box, level)

    def pair_bounds(self, stop: Stop) -> Integers:
        """(jobs, agents): no plan with that pair has a higher score. It is -UNLIMITED where no plan has the pair."""
        form = self._form
        bounds = np.full(form.column.shape, -UNLIMITED)
        bound = self._bound(self._box, stop)
        if bound is None:
            bounds[form.job, form.agent] = self._key.score(self._key.highest)
        if bound is None or bound == -math.inf:
            return bounds
        state = self._relaxation.state
        is_open = state.lower[form.pairs] < state.upper[form.pairs]
        losses = np.where(is_open, np.minimum(state.reduced[form.pairs], 0), 0)
        levels = np.floor(np.clip(bound + losses, self._key.lowest - 1, self._key.highest)).astype(np.int64)
        is_possible = (state.upper[form.pairs] > 0) & (levels >= self._key.lowest)
        scores = self._key.constant + self._key.step * levels
        bounds[form.job, form.agent] = np.where(is_possible, scores, -UNLIMITED)
        return bounds

    def keep(self, demand: Demand) -> None:
        """From now on, it has only the plans that meet this."""
        self._narrow(self._box, demand)

    def search(self, demand: Demand, least: int, enough: int, stop: Stop, max_nodes: int | None = None) -> Found:
        """For the highest score from `least` up. It ends at the first plan that has `enough`."""
        key = self._key
        box = self._box.copy()
        self._narrow(box, demand)
        if (box.lower > box.upper).any() or (box.at_least > box.at_most).any():
            return Found(None, least - 1)

        needed = max(key.level_to_reach(least), key.lowest)
        best: Batch | None = None
        best_score = least - 1
        open_nodes = [_Node(box, key.highest)]
        for _ in range(_MAX_NODES if max_nodes is None else max_nodes):
            open_nodes = [node for node in open_nodes if node.bound >= needed]
            if not open_nodes or best_score >= enough:
                break
            bound = self._bound(open_nodes[-1].box, stop)
            if bound is None:
                break
            node = open_nodes.pop()
            if bound < needed:
                continue
            plan = self._plan_of_solution(demand)
            if plan is not None:
                score = self._criteria.rank_of(plan, 0)[self._position]
                if score > best_score:
                    best = plan
                    best_score = score
                    needed = key.level_to_reach(score + 1)
            if bound >= needed:
                level = math.floor(min(bound, node.bound))
                open_nodes += [_Node(half, level) for half in self._halves(spare=bound - needed)]
        left = [key.score(node.bound) for node in open_nodes]
        return Found(best, max([best_score, *left]))

    def _bound(self, box: Box, stop: Stop) -> float | None:
        """On the levels in the box, or `None` if the time is up."""
        try:
            return self._relaxation.bound(box, self._key.costs, WorkLimit(stop))
        except OutOfTime:
            return None

    def _add_job_rows(self) -> None:
        """Open rows that count a job's filled places and add up its value, where bounds on pairs cannot say that."""
        form = self._form
        places = form.instance.places
        self._places_row = self._add_row_for_each("places", (form.least < places.most) | (places.most > 1), 1)
        self._value_row = self._add_row_for_each("value", places.most > 1, form.instance.arrays.gain)

    def _add_row_for_each(self, stem: str, is_wanted: Flags, table: Integers | int) -> Integers:
        form = self._form
        jobs = np.flatnonzero(is_wanted)
        rows = np.full(len(is_wanted), _NO_ROW)
        rows[jobs] = form.add_rows(stem, (jobs,), -UNLIMITED, UNLIMITED)
        counts = is_wanted[form.job]
        entries = np.broadcast_to(table, form.instance.arrays.gain.shape)[form.job, form.agent]
        form.add_entries(rows[form.job[counts]], form.pairs[counts], entries[counts])
        return rows

    def _narrow(self, box: Box, demand: Demand) -> None:
        """A demand that no plan can meet leaves the box with a lower bound above an upper one, or with no solution."""
        form = self._form
        job = demand.job
        columns = form.column[job]
        has_column = columns != NO_COLUMN
        if form.instance.places.most[job] == 1:
            options = demand.options(form.instance)
            box.upper[columns[has_column & ~options[:-1]]] = 0
            if not options[-1] and self._places_row[job] != _NO_ROW:
                _narrow_row(box, self._places_row[job], 1, UNLIMITED)
            return

        _narrow_row(box, self._places_row[job], demand.least_places, demand.most_places)
        _narrow_row(box, self._value_row[job], demand.least_value, demand.most_value)
        if demand.without_agent is not None and has_column[demand.without_agent]:
            box.upper[columns[demand.without_agent]] = 0
        if demand.with_agent is None:
            return
        if has_column[demand.with_agent]:
            box.lower[columns[demand.with_agent]] = 1
        else:
            _narrow_row(box, self._places_row[job], 1, 0)

    def _plan_of_solution(self, demand: Demand) -> Batch | None:
        """The plan that the last solution is, if its pairs are whole and it has all that is asked of it."""
        criteria = self._criteria
        state = self._relaxation.state
        pairs = self._form.pairs
        shares = np.clip(self._relaxation.solution[pairs], state.lower[pairs], state.upper[pairs])
        if np.abs(shares - shares.round()).max(initial=0) > WHOLE_TOLERANCE:
            return None
        assignments = self._form.plan(shares > 0.5)
        plan = evaluate(criteria.instance, assignments, provenance_of(1, "bound"))
        if not (criteria.matches(plan) & demand.holds(criteria, plan))[0]:
            return None
        rank = criteria.rank_of(plan, 0)
        if any(score < least for score, least in zip(rank, self._reached, strict=False)):
            return None
        return plan

    def _halves(self, spare: float) -> list[Box]:
        """The last box, cut in two, with the half to search first at the end. No plan may lose more than `spare`."""
        state = self._relaxation.state
        box = Box(state.lower, state.upper, state.at_least, state.at_most).copy()
        if (box.lower == box.upper)[self._form.pairs].all():
            return []  # It holds one plan at most, and that has been looked at.
        is_open = box.lower < box.upper
        solution = np.clip(self._relaxation.solution, box.lower, box.upper)
        column = self._column_to_branch_on(solution, is_open)
        cut = min(math.floor(solution[column] + WHOLE_TOLERANCE), box.upper[column] - 1)

        # A column whose reduced cost is more than can be spared stays at its better end.
        is_open[column] = False
        stays_low = is_open & (state.reduced < -spare)
        stays_high = is_open & (state.reduced > spare)
        box.upper[stays_low] = box.lower[stays_low]
        box.lower[stays_high] = box.upper[stays_high]

        below = box.copy()
        below.upper[column] = cut
        box.lower[column] = cut + 1
        return [below, box]

    def _column_to_branch_on(self, solution: np.ndarray, is_open: Flags) -> int:
        """A fractional one: first one that stands for many pairs, such as an agent's use. Or else any open pair."""
        form = self._form
        distance = np.where(is_open, np.abs(solution - solution.round()), 0)
        pair_count = len(form.pairs)
        for first, stop in ((pair_count, form.decisions), (0, len(solution))):
            if distance[first:stop].max(initial=0) > WHOLE_TOLERANCE:
                return first + int(distance[first:stop].argmax())
        return int(np.where(is_open, solution + 1, 0)[:pair_count].argmax())


def _narrow_row(box: Box, row: int, least: int, most: int) -> None:
    box.at_least[row] = max(box.at_least[row], least)
    box.at_most[row] = min(box.at_most[row], most)


def pairs_of_ties(criteria: Criteria, rank: Rank, stop: Stop) -> Flags:
    """(jobs, agents + 1): the pairs that a match with this rank may have. Each key's prices rule out some more."""
    allowed = criteria.allowed.copy()
    keys = criteria.order.keys
    for position, score in enumerate(rank):
        if keys[position] in keys[:position]:
            continue
        program = KeyProgram(criteria, allowed.copy(), rank[: position + 1], position)
        if program.usable:
            allowed[:, :-1] &= program.pair_bounds(stop) >= score
    return allowed
