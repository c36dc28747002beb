"""Among plans that tie, a page shows the one that asks least of the planner."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.plan import Batch, Plan


def with_least_extra(session: QuerySession, found: QueryResult) -> tuple[QueryResult, bool]:
    """Puts the tie that needs the least extra capacity first, and says whether it is proven that less will not do."""
    step = Decimal(found.criteria.instance.violation_step).scaleb(-found.criteria.instance.violation_decimals)
    found = _reranked(found, [], None, extra_first=True)
    while found.first and not found.first.feasible and not _lists_every_tie(found):
        less = session.ask(session.vary(found.query, _as_good(found) | {"order": "violation"}), 0.3)
        found = _reranked(found, [less.batch], None, extra_first=True)
        assert found.first is not None
        if found.query.order != "net" or found.first.feasible:
            return found, less.sure
        # A plan with less capacity and a worse objective may net the same.
        net, budget = found.first.net, Decimal(str(found.first.violation)) - step
        cheaper = session.ask(session.vary(found.query, {"budget": budget}), 0.3)
        if cheaper.first is None or cheaper.first.net != net or cheaper.as_full != found.as_full:
            return _reranked(found, [cheaper.batch], None, extra_first=True), cheaper.sure
        found = _reranked(found, [cheaper.batch], None, extra_first=True)
    return found, True


def with_fewest_moves(
    session: QuerySession, found: QueryResult, base: Batch, *, same_extra: bool = False
) -> QueryResult:
    """Puts the ties that move the fewest jobs first: from the query's own reference plan, or else from `base`.

    With `same_extra`, no tie comes first that needs more capacity anywhere.
    """
    plan, order, reference = found.first, found.query.order, found.criteria.reference
    if plan is None or order == "changes" or (reference is None and not len(base)):
        return found
    near = {"near": base.ids[0]} if reference is None else {}
    ties = []
    if order not in ("slack", "balance") and not _lists_every_tie(found):  # No query can ask for as much of these.
        changes = _as_good(found) | near | {"order": "changes", "limit": len(found.batch)}
        if same_extra:
            changes |= _no_more_extra(plan, range(len(plan.slack)))
        ties.append(session.ask(session.vary(found.query, changes), 0.25).batch)
    return _reranked(found, ties, base.assignments[0] if reference is None else reference, extra_first=same_extra)


def _lists_every_tie(found: QueryResult) -> bool:
    first, second = found.criteria.keys(found.batch)
    runs_out = len(found.batch) < found.query.window(10).stop
    return found.complete and (runs_out or (first[-1], second[-1]) != (first[0], second[0]))


def _as_good(found: QueryResult) -> dict[str, Any]:
    """Conditions that only plans meet which rank at least as high as the first."""
    plan, criteria = found.first, found.criteria
    assert plan is not None
    conditions = found.as_good
    if criteria.order == "violation":
        conditions["budget"] = plan.violation
    elif criteria.order == "worst":
        conditions["each_no_worse_than"] = plan.worst
    elif criteria.order == "net" and criteria.prices:
        conditions |= _no_more_extra(plan, np.flatnonzero(criteria.prices.per_unit).tolist())
    elif (resource := criteria.ordered_limit) is not None:
        slack = plan.slack[resource]
        conditions[f"{'slack' if slack >= 0 else 'budget'}.{resource + 1}"] = abs(slack)
    return conditions


def _no_more_extra(plan: Plan, resources: range | list[int]) -> dict[str, Any]:
    return {f"budget.{resource + 1}": max(0, -plan.slack[resource]) for resource in resources}


def _reranked(found: QueryResult, more: list[Batch], reference: np.ndarray | None, *, extra_first: bool) -> QueryResult:
    pool = Batch.join([found.batch, *more])
    pool = pool[np.sort(np.unique(pool.fingerprint, return_index=True)[1])]
    instance = found.criteria.instance
    moves = np.zeros(len(pool)) if reference is None else jobs_moved(instance, pool.assignments, reference)
    first, second = found.criteria.keys(pool)
    tie_breaks = (moves, pool.violation) if extra_first else (pool.violation, moves)
    ranked = np.lexsort((*tie_breaks, -second, -first))
    return replace(found, batch=pool[ranked[: len(found.batch)]])
