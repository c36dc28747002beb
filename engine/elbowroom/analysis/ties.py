"""Among plans that tie, a page shows the one that asks least of the planner.

A search returns any of the ties. To find the best of them, we ask again: for plans that are at least as good, in the
order that is to settle the tie. Where no terms can ask for that, the key that settles it goes at the order's end.
"""

from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.analysis.overflows import budgets_of
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Flags
from elbowroom.query.orders import goal_keys, order_text
from elbowroom.query.orders.goals import Net
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.orders.room import Violation
from elbowroom.query.ranks import each_once
from elbowroom.solvers.task import Task

_SECONDS_FOR_THE_PAIRS = 0.5


def with_least_extra(session: QuerySession, found: QueryResult) -> tuple[QueryResult, bool]:
    """Puts the tie that needs the least extra capacity first, and says whether it is proven that less will not do."""
    instance = found.criteria.instance
    step = Decimal(instance.violation_step).scaleb(-instance.violation_decimals)
    found = _reranked(found, extra_first=True)
    while found.first and not found.first.feasible and not found.lists_every_tie:
        least_extra_first = _ties_ranked_by(Violation(), found)
        if least_extra_first is None:
            return found, False
        less = session.ask(session.vary(found.query, least_extra_first), time_share=0.3)
        found = _reranked(found, less.batch, extra_first=True)
        first = found.first
        assert first is not None
        if not isinstance(found.query.order_key, Net) or first.feasible:
            return found, less.sure

        # That search held the objective. But a plan with less capacity and a worse objective may net the same.
        smaller_budget = Decimal(str(first.violation)) - step
        cheaper = session.ask(session.vary(found.query, {"budget": smaller_budget}), time_share=0.3)
        is_a_tie = cheaper.first_rank == found.first_rank
        found = _reranked(found, cheaper.batch, extra_first=True)
        if not is_a_tie:
            return found, cheaper.sure
    return found, True


def with_fewest_moves(
    session: QuerySession, found: QueryResult, base: Batch, *, same_extra: bool = False
) -> QueryResult:
    """Puts the ties that move the fewest jobs first: from the query's own reference plan, or else from `base`.

    With `same_extra`, no tie comes first that needs more capacity anywhere.
    """
    if found.first is None or Changes() in found.query.order_keys:
        return found
    changes: dict[str, Any] = {"limit": len(found.batch)}
    reference = found.criteria.reference
    if reference is None:
        if not len(base):
            return found
        reference = base.assignments[0]
        changes["near"] = base.ids[0]

    nearest_first = _ties_ranked_by(Changes(), found)
    if nearest_first is None or found.lists_every_tie:
        return _reranked(found, reference=reference, extra_first=same_extra)
    if same_extra:
        nearest_first |= budgets_of(found.criteria.instance, np.maximum(-found.batch.slack[0], 0))
    nearest_ties = session.vary(found.query, nearest_first | changes)
    nearest = session.ask(nearest_ties, time_share=0.25, among=_pairs_of_ties(session, found))
    return _reranked(found, nearest.batch, reference=reference, extra_first=same_extra)


def _pairs_of_ties(session: QuerySession, found: QueryResult) -> Flags | None:
    """Where that is worth a few linear programs. A search for few moves would not see by itself that most are out."""
    # The solvers are slow to import, and many commands need none.
    from elbowroom.analysis.programs import pairs_of_ties
    from elbowroom.solvers.linear.neighbourhoods import has_a_slow_program

    task = Task(found.criteria, 1)
    if not found.sure or task.is_plain or has_a_slow_program(task):
        return None
    return pairs_of_ties(found.criteria, found.first_rank, session.stop.within(_SECONDS_FOR_THE_PAIRS))


def _ties_ranked_by(key: OrderKey, found: QueryResult) -> dict[str, Any] | None:
    """What to change in its query, to get the best by this key of the plans that tie with its first."""
    as_good = terms_for_a_tie(found)
    if as_good is not None:
        return as_good | {"order": str(key)}
    goals = found.query.order_keys
    is_one_loose_key = len(goals) == 1 and not isinstance(goals[0], Profile)
    if is_one_loose_key and goals != goal_keys(found.criteria.instance):
        return None  # Such as `balance`, whose search is too slow to be made twice for a mere question
    return {"order": order_text(dict.fromkeys([*found.criteria.order.goals, key]))}


def terms_for_a_tie(found: QueryResult) -> dict[str, Any] | None:
    """Terms that only plans meet which rank at least as high as the first. `None` if no query can ask for that."""
    assert found.first is not None
    return found.criteria.order.terms_for_as_good(found.criteria, found.first)


def _reranked(found: QueryResult, *more: Batch, reference: Assignments | None = None, extra_first: bool) -> QueryResult:
    """The best of all these plans in the query's order. Ties go by moves and by violation, whichever is first."""
    plans = each_once(Batch.join([found.batch, *more]))
    moves = np.zeros(len(plans), np.int64)
    if reference is not None:
        moves = jobs_moved(found.criteria.instance, plans.assignments, reference)
    tie_breaks = [plans.violation, moves] if extra_first else [moves, plans.violation]
    lowest_first = [-scores for scores in found.criteria.ranks(plans)] + tie_breaks
    ranked = np.lexsort(lowest_first[::-1])  # It sorts by the last key first.
    return replace(found, batch=plans[ranked[: len(found.batch)]])
