"""Probes by the general search's branch and bound, on one program that is kept from probe to probe.

That search lists all plans whose weighted sum reaches a level. With the level of the cone's lowest corner, it finds
every point in the cone, as in the two-phase method of Ulungu and Teghem (1995). Each point that turns up raises the
corners, and so shortens the rest of the search.

It also lists plans that are covered, of which a wide cone has a great many. So after a little work it raises the level
to that of its best plan. It then proves only that point, and leaves the others to the probes of narrower cones.
"""

from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from elbowroom.analysis.front.blend import Blend
from elbowroom.analysis.front.staircase import EVERYWHERE, OPEN, Corner, Staircase
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Batch, provenance_of
from elbowroom.query.program_keys import NO_ROW, LinearKey
from elbowroom.solvers.linear.branch_and_bound import BranchAndBound
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.linear.solver import fits_in_64_bits
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit

# A search looks for all points of its cone for this much counted work.
_WORK_FOR_ALL_POINTS = 4e6


class ConeListing:
    """It stands in for the pool of its own `Lister`, and hands the plans to the staircase."""

    def __init__(self, form: TaskForm, staircase: Staircase) -> None:
        self.task = form.task
        self.accepted = 0
        self._form = form
        self._staircase = staircase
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
        weighted = LinearKey(blend.lowest, blend.highest, costs, NO_ROW, constant=0, step=1)

        need = blend.lowest
        worked_out_for = None

        def raised_need() -> int:
            """The lowest level at which a plan is still wanted. It never falls."""
            nonlocal need, worked_out_for
            wants_all = not blend.is_one_goal and work_limit.used < _WORK_FOR_ALL_POINTS
            if worked_out_for != (self.accepted, wants_all):
                worked_out_for = (self.accepted, wants_all)
                need = max(need, self._lowest_wanted(cone, blend, wants_all))
            return need

        search = BranchAndBound(blend.highest)
        # A cone's own corner is a level to start from. So one pass will do, with no first bound to plan passes by.
        at_once = cone != EVERYWHERE
        search.root_bounded = at_once
        with suppress(OutOfTime):
            search.advance(self._lister, box, weighted, raised_need, work_limit, at_once=at_once)
        return max(search.dual_bound, need - 1)

    def _lowest_wanted(self, cone: Corner, blend: Blend, wants_all: bool) -> int:
        """Of any plan in the cone that is not covered. Unless all are wanted, it must also beat the best so far."""
        corners = self._staircase.open_corners_within(cone)
        lowest = int(blend.levels(corners).min(initial=UNLIMITED))
        if wants_all:
            return lowest
        points = self._staircase.scores_within(cone)
        return max(lowest, int(blend.levels(points).max(initial=-UNLIMITED)) + 1)
