"""Which question a query amounts to. That decides what else is searched, and how the answer is worded."""

from enum import StrEnum

from elbowroom.analysis.lifts import LIFTS
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Net, Objective
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.orders.room import Violation
from elbowroom.query.orders.totals import Total
from elbowroom.query.scenario import asked_on_top
from elbowroom.query.terms.limits import Price, Slack
from elbowroom.query.terms.moves import MaxChanges
from elbowroom.query.terms.pairs import Forbid, Force, PairChoice
from elbowroom.query.terms.targets import Target, Unplaced
from elbowroom.query.terms.term import Assumption, Choice
from elbowroom.query.terms.totals import TotalBound
from elbowroom.query.terms.worse_off import WorseOff


class Kind(StrEnum):
    """Questions and answers are stored under these names."""

    PLAIN = "plain"  # The query alone, as the API answers it
    FIRST = "first"  # The plan that pages put forward, with nothing else searched
    GENERAL = "general"  # Which plan is first in this order?
    REACH = "reach"  # What does it take to get there?
    SPEND = "spend"  # Where should extra capacity go?
    WHAT_IF = "what-if"
    WHY_NOT = "why-not"  # Why not this pair?
    WHY = "why"  # Why this pair?
    ROOM = "room"  # Which plan leaves this much spare?
    DIFFERENT = "different"  # Which good plans are really different?
    RULE = "rule"  # What does one of the problem's rules, or a group of its limits, cost?
    NEW_RULE = "new-rule"  # What would this rule cost?


def kind_of(query: Query) -> Kind:
    """It is never PLAIN, FIRST or DIFFERENT, which only a caller can ask for.

    A page tells the kind before it puts a query under the problem's goals, so that any goals leave the kind as it is.
    """
    asked = asked_on_top(query)
    if asked.terms:  # Under assumptions, it is the same kind of question as alone.
        return _kind_among_plans_that_fit(asked)
    key = query.order_key
    if isinstance(key, Violation):
        return Kind.REACH
    if isinstance(key, Net):
        return Kind.REACH if query.has(Target) else Kind.SPEND
    if not _says_what_is_best(query) or query.get("budget") is None:
        return Kind.GENERAL
    if not query.must_fit:
        return Kind.SPEND
    return _kind_among_plans_that_fit(query)


def _says_what_is_best(query: Query) -> bool:
    """Its order can stand in for the objective, so that the plans that fit have a best one to count costs from."""
    keys = query.order_keys
    if any(key.needs_prices or key.needs_reference for key in keys):
        return False
    return isinstance(keys[0], Objective | Total | Profile)


def _kind_among_plans_that_fit(query: Query) -> Kind:
    if query.has(Target, MaxChanges, WorseOff, Unplaced) or query.without(Choice).has(TotalBound):
        return Kind.GENERAL
    if query.without(*LIFTS, Price).has(Assumption):
        return Kind.WHAT_IF
    if query.has(*LIFTS):
        return Kind.WHAT_IF if query.has(Slack, Choice) else Kind.RULE
    if query.has(Slack):
        return Kind.GENERAL if query.has(Choice) else Kind.ROOM
    if query.without(PairChoice).has(Choice):
        return Kind.NEW_RULE
    if query.has(Force):
        return Kind.WHY_NOT
    if query.has(Forbid):
        return Kind.WHY
    return Kind.GENERAL
