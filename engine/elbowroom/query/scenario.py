"""A scenario is a query whose assumptions pile up: each new question adds to those already made.

Each term says for itself whether it lasts, and what replaces it.
"""

from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Placed
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.limits import Price
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Assumption, Control, Term


def lasting(query: Query) -> Query:
    """What stays from one question to the next."""
    return Query(tuple(term for term in query.terms if term.lasts(query.terms)))


def promises(scenario: Query) -> Query:
    """What a scenario asks of a plan, beyond the assumptions that the plan carries."""
    return lasting(scenario).without(Assumption, Control)


def on_top(earlier: Query, question: Query, instance: Instance) -> Query:
    """The question, under those of the earlier assumptions that it does not replace."""
    kept = []
    for term in lasting(earlier).terms:
        if not any(term.is_replaced_by(new) for new in question.terms):
            kept.append(term)
    stacked = Query((*kept, *question.terms))
    asks_for_the_best_that_fits = question.must_fit and not question.has(Price, OrderBy, Target)
    if stacked.has(Price) and asks_for_the_best_that_fits:
        # Overtime that has a price may be bought, so the plan need not fit as it is.
        return stacked.changed(instance, {"budget": None, "order": "net"})
    return Query.parse(stacked.pairs(), instance, "answer")


def without(query: Query, term: Term, instance: Instance) -> Query:
    """The query less one term, and still a question that can be asked."""
    rest = query.without(term)
    if rest.lacks_price and rest.has(Target):
        return rest.changed(instance, {"order": "violation"})
    if rest.lacks_price:
        return rest.changed(instance, {"order": None, "budget": 0})
    if isinstance(term, MayStayOut) and isinstance(rest.order_key, Placed):
        return rest.changed(instance, {"order": None})
    return rest
