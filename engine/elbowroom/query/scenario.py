"""A scenario is a query whose assumptions pile up: each new question adds to those already made.

Each term says for itself whether it lasts, and what replaces it.
"""

from collections.abc import Sequence

from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys, order_text
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import Violation
from elbowroom.query.terms.asked import COSTED, Asked
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.limits import FITS, Budget, Price
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.pairs import Force
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Term


def lasting(query: Query) -> Query:
    """What stays from one question to the next."""
    return Query(tuple(term for term in query.terms if term.lasts(query.terms)))


def on_top(earlier: Query, question: Query, instance: Instance) -> Query:
    """The question, under those of the earlier assumptions that it does not replace."""
    asks_for_the_best_that_fits = question.must_fit and not question.has(Price, OrderBy, Target)
    # Overtime that has a price may be bought, so the plan need not fit as it is.
    may_buy = earlier.has(Price) and asks_for_the_best_that_fits
    new_terms = question.without(FITS).terms if may_buy else question.terms
    kept = []
    for term in lasting(earlier).terms:
        if not any(term == new or term.is_replaced_by(new) for new in new_terms):
            kept.append(term)
    marks = _marks(question) if kept else []
    stacked = Query((*kept, *new_terms, *marks))
    if may_buy:
        return stacked.changed(instance, {"order": "net"})
    if _allows_overtime(stacked, instance) and asks_for_the_best_that_fits:
        return stacked.changed(instance, {"budget": None})
    return Query.parse(stacked.pairs(), instance, "answer")


def best_under(assumed: Query, instance: Instance) -> Query:
    """The question for the best plan under these assumptions."""
    return on_top(assumed, Query((FITS,)), instance)


def then_by_goals(query: Query, instance: Instance) -> Query:
    """For a question that a page has made: if it ranks by one key, the problem's goals settle the ties.

    One without an order is left without, and so follows the goals when they change.
    """
    if not query.has(OrderBy):
        would_all_wait = query.has(MayStayOut) and goal_keys(instance)[0].favours_empty_plans
        return ahead_of_the_goals(Placed(), query, instance) if would_all_wait else query
    key, *later = query.order_keys
    if later or query.draws or isinstance(key, Objective):
        return query
    return ahead_of_the_goals(key, query, instance)


def ahead_of_the_goals(key: OrderKey, query: Query, instance: Instance) -> Query:
    """The query in the order of this key, and then of the problem's goals."""
    under_goals = query.without(OrderBy).under_goals(instance)
    return under_goals.changed(instance, {"order": led_by(key, under_goals.order_keys)})


def led_by(key: OrderKey, goals: Sequence[OrderKey]) -> str:
    """The text of an order that ranks by this key first, and then by the goals."""
    later = [goal for goal in goals if goal != key]
    if isinstance(key, Net):  # It takes the objective's place.
        later = [goal for goal in later if goal != Objective()]
    if later == [Objective()]:  # That goes without saying.
        later = []
    return order_text([key, *later])


def asked_on_top(query: Query) -> Query:
    """The terms whose cost the query asks for, under the rest of it. It is empty for any other question."""
    if query.has(Target) or isinstance(query.order_key, Violation):
        return Query()
    marked = [mark.term for mark in query.all(Asked)]
    forced_jobs = {term.job for term in marked if isinstance(term, Force) and term in query.terms}
    terms = []
    for term in query.terms:
        is_an_alternative = isinstance(term, Force) and term.job in forced_jobs  # A job's `force` terms mean either.
        if term in marked or is_an_alternative:
            terms.append(term)
    asked = Query(tuple(terms))
    has_assumptions = bool(lasting(query.without(*terms)).terms)
    return asked if has_assumptions and _is_of_one_family(asked) else Query()


def _marks(question: Query) -> list[Asked]:
    """For a question that asks only what something costs."""
    asked = question.without(FITS)
    if not question.must_fit or not _is_of_one_family(asked):
        return []
    return [Asked.of(term) for term in asked.terms]


def _is_of_one_family(query: Query) -> bool:
    return any(query.only(family) == query for family in COSTED)


def _allows_overtime(query: Query, instance: Instance) -> bool:
    """Each limit has a budget of its own, and some are above 0. So that is what was allowed, and no mere cap."""
    own_budgets = [term for term in query.all(Budget) if term.numbers]
    budgeted = {limit for term in own_budgets for limit in instance.limits_meant_by(term.numbers[0] - 1)}
    covers_every_limit = len(budgeted) == instance.limit_table.binds.sum()
    return covers_every_limit and any(term.decimal > 0 for term in own_budgets)


def without(query: Query, term: Term, instance: Instance) -> Query:
    """The query less one term, and still a question that can be asked."""
    rest = query.without(term, Asked.of(term))
    if rest.lacks_price and rest.has(Target):
        return then_by_goals(rest.changed(instance, {"order": "violation"}), instance)
    if rest.lacks_price:
        return rest.changed(instance, {"order": None, "budget": 0})
    if isinstance(term, MayStayOut) and isinstance(rest.order_key, Placed):
        return rest.changed(instance, {"order": None})
    return rest
