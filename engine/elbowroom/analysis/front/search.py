"""Carries out a front's probes, and notes what each has proven.

A probe goes first to `listing.py`, which settles most within milliseconds. What that leaves goes to the search that
answers any question, with its heuristics and HiGHS. That one also takes goals that are no sums.
"""

import os
import time
from dataclasses import replace

import numpy as np

from elbowroom.analysis.front.blend import Blend, Reaches
from elbowroom.analysis.front.listing import ConeListing
from elbowroom.analysis.front.probes import Effort, Probe, next_probe
from elbowroom.analysis.front.staircase import EVERYWHERE, OPEN, Corner, Staircase
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.plan import without_dropped
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.order import Order
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

_PLANS_IN_A_BATCH = int(os.environ.get("B", 64))
_TIME_FOR_LISTING = float(os.environ.get("LS", 0.5))  # Of a probe's


class FrontSearch:
    def __init__(self, session: QuerySession, staircase: Staircase, effort: Effort, trusts_highs: bool) -> None:
        self.trusts_highs = trusts_highs
        self.took_highs_word = False
        self._session = session
        self._staircase = staircase
        self._criteria = staircase.criteria
        self._goals = staircase.goals
        self._effort = effort

        keys = (*self._goals, Objective())
        ranked = replace(self._criteria, order=Order(keys, keys, lead=keys[0]))
        form = TaskForm(Task(ranked, _PLANS_IN_A_BATCH), with_patterns=True)
        self._keys = (form.keys[0], form.keys[1])
        self._listing = ConeListing(form, staircase) if ConeListing.supports(form) else None

    def advance(self, pause: Stop) -> None:
        self._take_the_runs_plans()
        self._check_highs()
        while probe := next_probe(self._staircase, self._effort):
            self._carry_out(probe)
            self._check_highs()
            if pause() or self._session.stop():
                return

    def _take_the_runs_plans(self) -> None:
        """As far down as the run has listed every plan by its objective, no search is needed."""
        staircase = self._staircase
        instance = self._criteria.instance
        known = self._session.known
        staircase.add(evaluate(instance, without_dropped(instance, known.assignments), known.provenance))
        # Where places count, that list goes by the places first.
        if Objective() not in self._goals or counts_places(instance):
            return
        axis = self._goals.index(Objective())
        for row in np.argsort(staircase.scores[:, axis]).tolist():
            if self._session.knows_all_as_good(self._criteria, staircase.plans[[row]]):
                lowest = staircase.scores[row, axis]
                staircase.rule_out(EVERYWHERE, lambda corners: corners[:, axis] >= lowest)  # noqa: B023
                return

    def _carry_out(self, probe: Probe) -> None:
        blend = Blend.towards(probe.direction, self._goals, self._keys)
        t = time.process_time()
        stop = self._session.stop.within(self._effort.seconds)
        how = "list"
        if (
            not self._list(probe.cone, blend, stop)
            and (how := "full")
            and not self._search_in_full(probe.cone, blend, stop)
        ):
            how = "FAIL"
            self._effort.ran_out_on(probe)
        if os.environ.get("DBG"):
            print(
                how,
                probe.cone,
                blend.weights,
                f"{time.process_time() - t:.4f}",
                len(self._staircase.scores),
                self._staircase.proven.sum(),
                self.took_highs_word,
            )

    def _list(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        if self._listing is None:
            return False
        work_limit = WorkLimit(stop, self._effort.seconds * _TIME_FOR_LISTING * WORK_PER_SECOND)
        with own_thread_pool():
            level = self._listing.search(cone, blend, work_limit)
        return self._note(cone, blend, level)

    def _search_in_full(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        session = self._session
        points = self._staircase.plans
        session.note(points[~np.isin(points.fingerprint, session.known.fingerprint)])
        within = [Reaches(goal, least) for goal, least in zip(self._goals, cone, strict=True) if least > OPEN]
        constraints = (*self._criteria.constraints, *within)
        criteria = replace(self._criteria, constraints=constraints, order=blend.order(self._criteria.instance))
        found = session.search(criteria, 1, session.share_of(stop.remaining, 1))
        self._staircase.add(found.plans)
        bound = found.dual_bound if self.trusts_highs else found.own_dual_bound
        self.took_highs_word |= bound[0] < found.own_dual_bound[0]
        return self._note(cone, blend, blend.level_of(bound[0]))

    def _note(self, cone: Corner, blend: Blend, level: int) -> bool:
        """Every plan in the cone above this level is covered. Returns whether that settles the probe."""
        staircase = self._staircase
        staircase.rule_out(cone, lambda corners: blend.levels(corners) > level)
        has_its_best = (blend.levels(staircase.scores_within(cone)) >= level).any()
        return bool(has_its_best or staircase.open_corners_within(cone).size == 0)

    def _check_highs(self) -> None:
        """Once a plan shows that HiGHS was wrong, all proofs are made again without it."""
        if self.trusts_highs and (self._staircase.is_contradicted or not self._session.trusts_highs):
            self.trusts_highs = False
            self.took_highs_word = False
            self._staircase.forget_proofs()
