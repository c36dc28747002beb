"""Answers that are sets of plans: other ways to a target, and plans far from one another."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves
from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit
from elbowroom.query.orders.goals import Net, Objective
from elbowroom.query.orders.moves import Distance
from elbowroom.query.orders.room import Violation
from elbowroom.query.scenario import led_by

_MAX_WAYS = 8
_MAX_SEARCHES = 24
_RUNGS = 3
_MAX_WAYS_TO_THE_TARGET = _MAX_WAYS - _RUNGS + 1
# The general search is slow to prove such ways, and no claim needs that. So they get only this part of the time left.
_TIME_FOR_THE_GENERAL_SEARCH = 0.5
_TIME_FOR_WAYS_ELSEWHERE = 0.7  # Of that, so that some is left for the rungs

_DEFAULT_DIFFERENT_PLANS = 5
_MAX_DIFFERENT_PLANS = 20
# A search for a far plan returns this many more candidates than there are plans to choose.
_SPARE_CANDIDATES = 20


def ways_to_get_there(session: QuerySession, main: QueryResult, base_plan: Batch) -> list[QueryResult]:
    """Plans that reach a target with extra capacity in different places, and a few that go further with more.

    None of them needs at least as much on every limit as another, for no more gain. The list need not be complete.
    """
    time_share = 1 if main.criteria.instance.is_plain else _TIME_FOR_THE_GENERAL_SEARCH
    with session.for_at_most(session.stop.remaining * time_share):
        return _ways(session, main, base_plan)


def _ways(session: QuerySession, main: QueryResult, base_plan: Batch) -> list[QueryResult]:
    assert main.first is not None
    goals = [Objective() if isinstance(key, Net) else key for key in main.query.order_keys]
    by_violation = session.vary(main.query, {"order": led_by(Violation(), goals)})
    least = main
    if not isinstance(main.query.order_key, Violation):
        least = session.ask(by_violation, time_share=0.3)

    with session.for_at_most(session.stop.remaining * _TIME_FOR_WAYS_ELSEWHERE):
        elsewhere = _with_less_on_one_limit(session, least, by_violation)
    to_the_target = _undominated([main, least, *elsewhere], least.criteria)[:_MAX_WAYS_TO_THE_TARGET]
    further = _rungs_above(session, least, by_violation)
    nearest = []
    for way in _undominated([*to_the_target, *further], least.criteria)[:_MAX_WAYS]:
        if way is not main:  # That one's ties are settled already.
            way = with_fewest_moves(session, way, base_plan, same_extra=True)
        nearest.append(way)
    return [replace(way, batch=way.batch[:1], offset=0) for way in _undominated(nearest, least.criteria)]


def _with_less_on_one_limit(session: QuerySession, least: QueryResult, by_violation: Query) -> list[QueryResult]:
    """Searches each way again with less on one of the limits that it breaks, the smallest ways first."""
    instance = least.criteria.instance
    ways: list[QueryResult] = []
    waiting = [least] if least.first else []
    asked = {by_violation}
    while waiting and len(asked) < _MAX_SEARCHES and not session.stop():
        way = max(waiting, key=lambda way: way.first_rank)
        # No search from here on can find a better way than this one.
        so_far = _undominated([least, *ways], least.criteria)
        as_good = [other for other in so_far if other.first_rank >= way.first_rank]
        if len(as_good) >= _MAX_WAYS_TO_THE_TARGET:
            break
        waiting.remove(way)
        assert way.first is not None
        for limit, slack in enumerate(way.first.slack, 1):
            if slack >= 0 or instance.is_total(limit - 1) or len(asked) >= _MAX_SEARCHES:
                continue
            one_step_less = -Decimal(str(slack)) - instance.exact_amount(instance.slack_steps[limit - 1])
            query = session.vary(way.query, {f"budget.{limit}": one_step_less})
            if query in asked:
                continue
            asked.add(query)
            found = session.ask(query, time_share=0.25)
            if found.first:
                ways.append(found)
                waiting.append(found)
    return ways


def _rungs_above(session: QuerySession, least: QueryResult, by_violation: Query) -> list[QueryResult]:
    """Each is the least extra capacity that beats the one before."""
    rungs = []
    rung = least
    for _ in range(_RUNGS):
        if rung.first is None or session.stop():
            break
        better = session.vary(by_violation, {"better_than": rung.first.objective} | rung.as_full)
        rung = session.ask(better, time_share=0.5)
        rungs.append(rung)
    return rungs


def _undominated(ways: list[QueryResult], by_violation: Criteria) -> list[QueryResult]:
    """Those with a plan that no other is as good as in every respect. The least extra capacity comes first."""
    instance = by_violation.instance
    with_plans = [way for way in ways if way.first]
    with_plans.sort(key=lambda way: by_violation.rank_of(way.batch, 0), reverse=True)

    def on_the_goals(way: QueryResult) -> tuple[int, ...]:
        return by_violation.rank_of(way.batch, 0)[1:]

    def drawbacks(way: QueryResult) -> np.ndarray:
        plan = way.first
        assert plan is not None
        ways_ahead = sum(on_the_goals(other) > on_the_goals(way) for other in with_plans)
        overflows = np.maximum(np.negative(plan.slack), 0)[instance.limit_table.binds]
        merit = Merit.of(instance, plan)
        return np.append(overflows, [-merit.places, -float(merit.value), ways_ahead])

    kept = []
    drawbacks_of_kept: list[np.ndarray] = []
    for way in with_plans:
        own = drawbacks(way)
        if not any((other <= own).all() for other in drawbacks_of_kept):
            kept.append(way)
            drawbacks_of_kept.append(own)
    return kept


def different_plans(session: QuerySession, query: Query) -> QueryResult:
    """Starts from the best match, and keeps adding the plan that is farthest from its nearest chosen one."""
    wanted = min(query.window(_DEFAULT_DIFFERENT_PLANS).stop, _MAX_DIFFERENT_PLANS)
    best = session.ask(session.vary(query, {}), time_share=0.15)
    if not best.first:
        return replace(best, query=query)
    chosen = best.batch
    candidates = best.batch
    while len(chosen) < wanted:
        # The search maximises the sum of the distances and not the least, so it offers several plans to choose from.
        far = session.ask(
            session.vary(query, {"limit": wanted + _SPARE_CANDIDATES}),
            time_share=0.9 / (wanted - len(chosen)),
            ranked_by=Distance(chosen.assignments),
        )
        candidates = Batch.join([candidates, far.batch])
        to_nearest_chosen = distances(session.instance, candidates, chosen).min(axis=1)
        if not to_nearest_chosen.any():  # Every candidate has been chosen.
            return replace(best, query=query, batch=chosen, complete=far.complete)
        farthest = np.lexsort((candidates.gain, to_nearest_chosen))[-1]
        chosen = Batch.join([chosen, candidates[[farthest]]])
    # Another choice of plans may lie further apart, so nothing is claimed.
    return replace(best, query=query, batch=chosen, complete=False, status="best_found", proved_by=None)


def distances(instance: Instance, batch: Batch, others: Batch) -> np.ndarray:
    """(plans, others): in how many jobs they differ."""
    return np.stack([jobs_moved(instance, batch.assignments, other) for other in others.assignments], axis=1)
