"""Probes by the general search's branch and bound, on one program that is kept from probe to probe.

That search lists plans from the highest weighted sum downwards. Once it has the first, it has proven one point. But it
may go on, and once it is below the lowest corner of the staircase, it has found every point in the cone. This is the
two-phase method of Ulungu and Teghem (1995). Each point that turns up raises the corners, and so shortens the rest.

Going on also lists plans that are covered, of which a wide cone has a great many. So it goes on only while that is
cheap, and otherwise leaves the rest to the probes of narrower cones.
"""

import os
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from elbowroom.analysis.front.blend import Blend
from elbowroom.analysis.front.staircase import OPEN, Corner, Staircase
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Batch, provenance_of
from elbowroom.query.program_keys import LinearKey
from elbowroom.solvers.linear.branch_and_bound import BranchAndBound
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.linear.solver import fits_in_64_bits
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit

_WORK_FOR_ALL_POINTS = float(os.environ.get("W1", 3e6))
_WORK_PER_POINT = float(os.environ.get("W2", 1e6))


class ConeListing:
    """It stands in for the pool of its own `Lister`, and hands the plans to the staircase."""

    def __init__(self, form: TaskForm, staircase: Staircase) -> None:
        self.task = form.task
        self.accepted = 0
        self._form = form
        self._staircase = staircase
        self._row = form.add_row("none", form.pairs[:0], 0)
        self._lister = Lister(Relaxation(form), cast(SolutionPool, self), "bound")

    @staticmethod
    def supports(form: TaskForm) -> bool:
        return all(isinstance(key, LinearKey) for key in form.keys) and fits_in_64_bits(form.task)

    def add(self, plans: Batch, method: str) -> None:
        self.accepted += self._staircase.add(replace(plans, provenance=provenance_of(len(plans), method)))

    def search(self, cone: Corner, blend: Blend, work_limit: WorkLimit) -> int:
        """Returns a level above which every plan in the cone is covered."""
        box = self._form.box()
        costs = np.zeros(len(box.upper), np.int64)
        for key, weight, least in zip(blend.keys, blend.weights, cone, strict=True):
            assert isinstance(key, LinearKey)
            costs += weight * key.costs
            if least > OPEN:
                key.demand(box, key.level_to_reach(least))
        key = LinearKey(blend.lowest, -1, costs, self._row, constant=0, step=1)

        accepted_before = self.accepted
        need = blend.lowest
        seen = None

        def raised_need() -> int:
            nonlocal need, seen
            gained = self.accepted - accepted_before
            wants_all = not blend.is_one_goal and work_limit.used < _WORK_FOR_ALL_POINTS + _WORK_PER_POINT * gained
            if seen != (gained, wants_all):
                seen = (gained, wants_all)
                need = max(need, self._lowest_wanted(cone, blend, wants_all))
            return need

        search = BranchAndBound(blend.highest)
        with suppress(OutOfTime):
            search.advance(self._lister, box, key, raised_need, work_limit)
        return max(search.dual_bound, need - 1)

    def _lowest_wanted(self, cone: Corner, blend: Blend, wants_all: bool) -> int:
        staircase = self._staircase
        lowest = int(blend.levels(staircase.open_corners_within(cone)).min(initial=UNLIMITED))
        if wants_all:
            return lowest
        inside = staircase.scores_within(cone)
        return max(lowest, int(blend.levels(inside).max(initial=-UNLIMITED)) + 1)
