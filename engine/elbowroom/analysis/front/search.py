"""Carries out a front's probes, and notes what each has proven.

A probe goes first to `listing.py`, which settles most within milliseconds. On a plain problem it then goes to the
knapsacks, which take no cone, since the best plan of all may lie in the cone anyway. What is left goes to the search
that answers any question, with its heuristics and HiGHS. That one also takes goals that are no sums.
"""

import math
from dataclasses import replace

import numpy as np

from elbowroom.analysis.front.blend import EVEN, Blend
from elbowroom.analysis.front.keys import Reaches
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
from elbowroom.query.ranks import Rank
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

_PLANS_IN_A_BATCH = 128
_TIME_FOR_LISTING = 0.5  # Of a probe's
_WORK_BEFORE_KNAPSACKS = 2e7  # Counted work. Where they apply, they are far faster on all but easy probes.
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
        can_blend = Blend(self._goals, self._keys, EVEN).is_exact
        while probe := next_probe(self._staircase, self._effort, can_blend):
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
        blend = Blend.of(probe.direction, self._goals, self._keys)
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
        work = math.inf if self._for_knapsacks(cone, blend) is None else _WORK_BEFORE_KNAPSACKS
        work_limit = WorkLimit(stop.within(stop.remaining * _TIME_FOR_LISTING), work)
        with own_thread_pool():
            level = self._listing.search(cone, blend, work_limit)
        self._rule_out(cone, blend, level)
        return self._is_settled(cone, blend, level)

    def _search_everywhere(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        unbounded = self._for_knapsacks(cone, blend)
        if unbounded is None:
            return False
        revalued, constant = unbounded.weighted.as_objective(self._criteria)
        level = unbounded.level_of(self._search(revalued, stop)[0] + constant)
        self._rule_out(EVERYWHERE, unbounded, level)
        return self._is_settled(cone, unbounded, level)

    def _search_within(self, cone: Corner, blend: Blend, stop: Stop) -> bool:
        criteria = self._criteria
        bounds = [Reaches(goal, least) for goal, least in zip(self._goals, cone, strict=True) if least > OPEN]
        within = replace(criteria, constraints=(*criteria.constraints, *bounds), order=blend.order(criteria.instance))
        level = blend.level_of(self._search(within, stop)[0])
        self._rule_out(cone, blend, level)
        return self._is_settled(cone, blend, level)

    def _for_knapsacks(self, cone: Corner, blend: Blend) -> Blend | None:
        """The fastest solvers take no bounds on the goals. This is a blend that may settle the probe without any."""
        tied = self._goal_at_its_best(cone, blend)
        if tied is not None:
            blend = blend.led_by(tied)
        if not blend.weighted.can_be_the_objective(self._criteria) or not blend.is_exact:
            return None
        scores = self._staircase.scores
        if not len(scores):
            return blend
        best = scores[blend.levels(scores).argmax()]
        is_within_or_beside = (best + 1 >= cone).all()
        return blend if is_within_or_beside else None

    def _goal_at_its_best(self, cone: Corner, blend: Blend) -> int | None:
        """For a probe among the ties of an end: the axis on which all plans of the cone tie."""
        if not blend.is_one_goal:
            return None
        tied = blend.weights.index(0)
        better = np.array([EVERYWHERE])
        better[0, tied] = cone[tied] + 1
        return tied if self._staircase.is_empty(better)[0] else None

    def _search(self, criteria: Criteria, stop: Stop) -> Rank:
        """Returns a rank that no match is ahead of."""
        session = self._session
        points = self._staircase.plans
        session.note(points[~np.isin(points.fingerprint, session.known.fingerprint)])
        found = session.search(criteria, 1, session.share_of(stop.remaining, 1))
        self._staircase.add(evaluate(self._criteria.instance, found.plans.assignments, found.plans.provenance))
        if not self.trusts_highs:
            return found.own_dual_bound
        self.took_highs_word |= found.dual_bound < found.own_dual_bound
        return found.dual_bound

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
