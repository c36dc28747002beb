"""Answers that are sets of plans: other ways to a target, and plans far from one another."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves
from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.language import Query

_MAX_WAYS = 8
_MAX_SEARCHES = 24
_RUNGS = 3


def ways_to_get_there(session: QuerySession, main: QueryResult, base_plan: Batch) -> list[QueryResult]:
    """Plans of which none needs at least as much of every resource as another, for no more gain.

    Each way is searched again with less on one of the resources that it needs. Then come a few rungs of more gain.
    """
    assert main.first is not None
    instance, base = main.criteria.instance, session.vary(main.query, {"order": "violation"})
    least = main if main.query.order == "violation" else session.ask(base, 0.3)
    ways, waiting, asked = [main, least], [least], {base}
    while waiting and len(asked) < _MAX_SEARCHES and not session.stop():
        way = min(waiting, key=lambda way: way.batch.violation[:1].sum())
        waiting.remove(way)
        for limit, slack in enumerate(way.first.slack if way.first else (), 1):
            if slack < 0 and len(asked) < _MAX_SEARCHES:
                step = instance.exact_amount(instance.slack_steps[limit - 1])
                less = session.vary(way.query, {f"budget.{limit}": -Decimal(str(slack)) - step})
                if less not in asked and (found := session.ask(less, 0.25)).first:
                    ways.append(found)
                    waiting.append(found)
                asked.add(less)
    ways = _undominated(ways, instance)[: _MAX_WAYS - _RUNGS + 1]
    rung = least
    for _ in range(_RUNGS):
        if rung.first and not session.stop():
            rung = session.ask(session.vary(base, {"better_than": rung.first.objective} | rung.as_full), 0.5)
            ways.append(rung)
    chosen = _undominated(ways, instance)[:_MAX_WAYS]
    nearest = [way if way is main else with_fewest_moves(session, way, base_plan, same_extra=True) for way in chosen]
    return [replace(way, batch=way.batch[:1], offset=0) for way in _undominated(nearest, instance)]


def _undominated(ways: list[QueryResult], instance: Instance) -> list[QueryResult]:
    """Least extra capacity first."""
    sign, counts_unplaced = instance.sign, instance.place_most

    def needs(plan: Plan) -> np.ndarray:
        return np.append(
            np.maximum(np.negative(plan.slack), 0), [plan.unplaced if counts_unplaced else 0, -sign * plan.objective]
        )

    kept: list[tuple[QueryResult, np.ndarray]] = []
    with_plans = [(way, way.first) for way in ways if way.first]
    for way, plan in sorted(with_plans, key=lambda pair: (pair[1].violation, -pair[0].batch.gain[0])):
        if not any((other <= needs(plan)).all() for _, other in kept):
            kept.append((way, needs(plan)))
    return [way for way, _ in kept]


def different_plans(session: QuerySession, query: Query) -> QueryResult:
    """Starts from the best match, and keeps adding the plan that is farthest from its nearest chosen one."""
    wanted = min(query.window(5).stop, 20)
    best = session.ask(session.vary(query, {}), 0.15)
    if not best.first:
        return replace(best, query=query)
    chosen = pool = best.batch
    while len(chosen) < wanted:
        share = 0.9 / (wanted - len(chosen))
        # The search maximises the sum of the distances, so it offers several plans to choose from.
        far = session.ask(session.vary(query, {"limit": 20 + wanted}), share, avoided=chosen.assignments)
        pool = Batch.join([pool, far.batch])
        nearest = distances(session.instance, pool, chosen).min(axis=1)
        if not nearest.any():
            return replace(best, query=query, batch=chosen, complete=far.complete)
        chosen = Batch.join([chosen, pool[[np.lexsort((pool.gain, nearest))[-1]]]])
    return replace(best, query=query, batch=chosen, complete=False, status="best_found", proved_by=None)


def distances(instance: Instance, batch: Batch, others: Batch) -> np.ndarray:
    """Jobs that differ, as (plans, others)."""
    return np.stack([jobs_moved(instance, batch.assignments, other) for other in others.assignments], axis=1)
