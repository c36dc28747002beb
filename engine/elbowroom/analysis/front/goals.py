"""The two goals of a front, and the query that leads back to one of its points."""

from typing import Any

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.model.rules import SIZE
from elbowroom.query.basis import Basis
from elbowroom.query.language import Query
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.lists import LOTTERY, canonical_order, ends_in_lottery, keys_in, order_text
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.orders.room import TotalSlack
from elbowroom.query.orders.totals import Total

Goals = tuple[OrderKey, OrderKey]

_EXAMPLE = "such as between=objective,least.size"


def parse_between(text: str, instance: Instance) -> Goals:
    if not text.strip():
        raise InputError(f"between must name two goals, {_EXAMPLE}.")
    canonical = canonical_order(text, instance, "between")
    if ends_in_lottery(canonical):
        raise InputError(f"{LOTTERY} is no figure of a plan, so between cannot name it.")
    goals = keys_in(canonical)
    if len(goals) != 2:
        raise InputError(f"between must name two goals, {_EXAMPLE}. It names {len(goals)}.")
    for goal in goals:
        if isinstance(goal, Profile):
            raise InputError(
                f"{quoted(goal)} ranks plans by several counts in turn, and between needs goals that are one figure "
                "each, such as objective or worst."
            )
    return goals[0], goals[1]


def ranks_by_places(instance: Instance, goals: Goals) -> bool:
    """The objective of a problem that places as many as it can counts the places first, as a target does."""
    return counts_places(instance) and Placed() not in goals and (Objective() in goals or Net() in goals)


def leading_to(plan: Plan, goals: Goals, among: Query, basis: Basis, instance: Instance) -> Query | None:
    """A query whose first plan does as well as this one on both goals. `None` if no term can bound either goal.

    It ranks by the first goal and bounds the second, or else the other way round. `basis` is that of `among`.
    """
    for ranked, bounded in (goals, goals[::-1]):
        terms = terms_for_as_good(bounded, basis, plan)
        if terms is None:
            continue
        if counts_places(instance):
            # An order then puts the places before the objective, and could pay for one more with a worse objective.
            terms["unplaced"] = plan.unplaced
            if isinstance(ranked, Objective | Net):
                terms |= ranked.terms_for_as_good(basis, plan)
        return among.changed(instance, terms | {"order": order_text((ranked, bounded))})
    return None


def terms_for_as_good(goal: OrderKey, basis: Basis, plan: Plan) -> dict[str, Any] | None:
    if isinstance(goal, Changes):
        return {"max_changes": plan.changes}
    if isinstance(goal, TotalSlack):
        return Total(SIZE, is_most=False).terms_for_as_good(basis, plan)
    return goal.terms_for_as_good(basis, plan)
