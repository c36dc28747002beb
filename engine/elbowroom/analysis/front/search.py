"""Carries out a front's probes, and notes what each has proven.

A probe goes first to `listing.py`, which settles most within milliseconds. What that leaves goes to the search that
answers any question, with its heuristics and HiGHS. That one also takes goals that are no sums.
"""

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
from elbowroom.query.criteria import Criteria
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.order import Order
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

_PLANS_IN_A_BATCH = 256
_TIME_FOR_LISTING = 0.5  # Of a probe's
_TIME_FOR_LISTING_BEFORE_KNAPSACKS = 0.1
# A larger program takes too long to solve once, let alone at every node.
_MAX_PAIRS_FOR_LISTING = 30_000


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
        is_small = ranked.allowed.sum() <= _MAX_PAIRS_FOR_LISTING
        form = TaskForm(Task(ranked, _PLANS_IN_A_BATCH), with_patterns=is_small)
        self._keys = (form.keys[0], form.keys[1])
        self._listing = ConeListing(form, staircase) if is_small and ConeListing.supports(form) else None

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
        listed = []
        for row, score in enumerate(staircase.scores[:, axis].tolist()):
            if self._session.knows_all_as_good(self._criteria, staircase.plans[[row]]):
                listed.append(score)
        if listed:
            staircase.rule_out(EVERYWHERE, lambda corners: corners[:, axis] >= min(listed))

    def _carry_out(self, probe: Probe) -> None:
        blend = Blend.of(probe, self._goals, self._keys)
        stop = self._session.stop.within(self._effort.seconds)
        for attempt in (self._list, self._search_everywhere, self._search_within):
            if attempt(probe.cone, blend, stop):
                return
            if stop():
                break
        self._effort.ran_out_on(probe)

    # Each of these returns whether it has settled the probe.

    def _list(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        if self._listing is None:
            return False
        share = _TIME_FOR_LISTING
        if self._suits_knapsacks(cone, blend):
            share = _TIME_FOR_LISTING_BEFORE_KNAPSACKS
        with own_thread_pool():
            level = self._listing.search(cone, blend, WorkLimit(stop.within(stop.remaining * share)))
        self._rule_out(cone, blend, level)
        return self._is_settled(cone, blend, level)

    def _search_everywhere(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        if cone == EVERYWHERE or not self._suits_knapsacks(cone, blend):
            return False
        return self._is_settled(cone, blend, self._search(EVERYWHERE, blend, stop))

    def _search_within(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        return self._is_settled(cone, blend, self._search(cone, blend, stop))

    def _suits_knapsacks(self, cone: Corner, blend: Blend) -> bool:
        """The fastest solvers take no bounds on the goals. Those are needless if the best of all lies in the cone."""
        if not Task(self._criteria_for(EVERYWHERE, blend), 1).is_plain:
            return False
        scores = self._staircase.scores
        if not len(scores):
            return True
        best = scores[blend.levels(scores).argmax()]
        is_within_or_beside = (best + 1 >= cone).all()
        return bool(is_within_or_beside)

    def _search(self, cone: Corner, blend: Blend, stop: Stop) -> int:
        """Returns a level above which every plan in the cone is covered."""
        session = self._session
        points = self._staircase.plans
        session.note(points[~np.isin(points.fingerprint, session.known.fingerprint)])
        found = session.search(self._criteria_for(cone, blend), 1, session.share_of(stop.remaining, 1))
        self._staircase.add(found.plans)
        bound = found.dual_bound if self.trusts_highs else found.own_dual_bound
        self.took_highs_word |= bound[0] < found.own_dual_bound[0]
        level = blend.level_of(bound[0])
        self._rule_out(cone, blend, level)
        return level

    def _criteria_for(self, cone: Corner, blend: Blend) -> Criteria:
        criteria = self._criteria
        within = [Reaches(goal, least) for goal, least in zip(self._goals, cone, strict=True) if least > OPEN]
        return replace(criteria, constraints=(*criteria.constraints, *within), order=blend.order(criteria.instance))

    def _rule_out(self, cone: Corner, blend: Blend, level: int) -> None:
        self._staircase.rule_out(cone, lambda corners: blend.levels(corners) > level)

    def _is_settled(self, cone: Corner, blend: Blend, level: int) -> bool:
        """Whether the cone's best plan is known, or that it has none, given that all above this level are covered."""
        has_its_best = (blend.levels(self._staircase.scores_within(cone)) >= level).any()
        return bool(has_its_best or not len(self._staircase.open_corners_within(cone)))

    def _check_highs(self) -> None:
        """Once a plan shows that HiGHS was wrong, all proofs are made again without it."""
        if self.trusts_highs and (self._staircase.is_contradicted or not self._session.trusts_highs):
            self.trusts_highs = False
            self.took_highs_word = False
            self._staircase.forget_proofs()
