"""How much of a choice's cost is due to the limits: the extra capacity with which it would cost nothing, or less."""

from dataclasses import replace
from decimal import Decimal

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import terms_for_a_tie, with_fewest_moves, with_least_extra
from elbowroom.query.orders.goals import Objective
from elbowroom.query.terms.limits import Budget, Slack


def add_cause_of_cost(session: QuerySession, explanation: Explanation) -> None:
    """The choice and its baseline must be ranked in the same order."""
    main = explanation.main
    best = explanation.parts[explanation.baseline]
    # Extra capacity is tried as going over a limit, which a promise of room on that limit rules out.
    if main.first_rank >= best.first_rank or main.query.has(Slack):
        return
    is_by_objective = main.query.order_keys == (Objective(),)
    as_good = terms_for_a_tie(best)
    replaces_a_condition = not is_by_objective and any(main.query.get(key) for key in as_good or ())
    if as_good is not None and not replaces_a_condition:
        as_good_with_extra = session.vary(main.query.without(Budget), as_good | {"order": "violation"})
        free = session.ask(as_good_with_extra, _time_share_for_free(main))
        explanation.parts["free"] = with_fewest_moves(session, free, explanation.origin.batch)
        if free.status != "impossible":
            return
    if main.first and is_by_objective:
        _add_part_due_to_capacity(session, explanation)
    elif main.first:
        _add_cause_under_goals(session, explanation)


def _time_share_for_free(main: QueryResult) -> float:
    """With every limit open, the general search finds its plan soon, and what it has not proven soon it seldom will."""
    if not main.criteria.instance.is_plain:
        return 0.4
    return 0.8 if main.first else 0.4


def _add_part_due_to_capacity(session: QuerySession, explanation: Explanation) -> None:
    """No extra capacity brings the choice up to the best plan's figures. It may still make it cost less."""
    main = explanation.main
    without_limits = session.vary(main.query.without(Budget), {})
    unlimited = session.ask(without_limits, time_share=0.5)
    if unlimited.first_rank > main.first_rank:
        as_good = session.vary(without_limits, unlimited.as_good | {"order": "violation"})
        least_extra = session.ask(as_good, time_share=0.8)
        if least_extra.first:
            unlimited = replace(unlimited, batch=least_extra.batch)
    if unlimited.first_rank >= explanation.parts[explanation.baseline].first_rank:
        # Where places count, a plan that fills more of them is better than the best plan, though it may be worth less.
        explanation.parts["free"] = unlimited
    else:
        explanation.parts["unlimited"] = unlimited


def _add_cause_under_goals(session: QuerySession, explanation: Explanation) -> None:
    """A plan may rank as high as the baseline and yet lose on a later goal, which no terms can ask for."""
    main = explanation.main
    unlimited = session.ask(session.vary(main.query.without(Budget), {}), time_share=0.4)
    if unlimited.first_rank >= explanation.parts[explanation.baseline].first_rank:
        explanation.parts["free"], _ = with_least_extra(session, _on_a_small_budget(session, explanation, unlimited))
    elif unlimited.sure:
        explanation.parts["unlimited"], _ = with_least_extra(session, unlimited)


def _on_a_small_budget(session: QuerySession, explanation: Explanation, unlimited: QueryResult) -> QueryResult:
    """Doubles the budget until the choice is free, since with no limit a plan takes all the extra that helps at all."""
    assert unlimited.first is not None
    instance = unlimited.criteria.instance
    budget = Decimal(instance.violation_step).scaleb(-instance.violation_decimals)
    while budget < Decimal(str(unlimited.first.violation)) and not session.stop():
        found = session.ask(session.vary(unlimited.query, {"budget": budget}), time_share=0.4)
        if found.first_rank >= explanation.parts[explanation.baseline].first_rank:
            return found
        budget *= 2
    return unlimited
