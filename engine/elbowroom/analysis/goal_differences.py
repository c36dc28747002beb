"""The first goal on which two plans differ. That one decides between them, so a cost is told on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from elbowroom.analysis.results import QueryResult
from elbowroom.model.goals import fault_of
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.order import Order
from elbowroom.query.orders.profiles import AtValue, Profile


@dataclass(frozen=True)
class GoalDifference:
    goal: OrderKey
    key: OrderKey  # The part of that goal which differs
    gain: Decimal  # In the key's units. It is negative for a loss.
    kept: tuple[OrderKey, ...]  # The goals before, on which the two plans tie


def first_difference(goals: Sequence[OrderKey], found: QueryResult, baseline: QueryResult) -> GoalDifference | None:
    """How the first plan of one search does against that of another. `None` if they tie on every goal.

    Each plan counts on its own search's problem, which a what-if may have changed.
    """
    instance = found.criteria.instance
    # A what-if may have made too many values for `choices` and `fair`.
    usable = [goal for goal in goals if not (isinstance(goal, Profile) and fault_of(str(goal), instance))]
    order = Order.of(instance, *(usable or [Objective()]))
    for position, key in enumerate(order.keys):
        if key.needs_reference and (found.criteria.reference is None or baseline.criteria.reference is None):
            continue
        own = _figure(found, key, instance.value_decimals)
        others = _figure(baseline, key, instance.value_decimals)
        if own != others:
            goal = order.goal_at(position)
            kept = tuple(earlier for earlier in dict.fromkeys(order.goals[:position]) if earlier != goal)
            return GoalDifference(goal, key, own - others, kept)
    return None


def _figure(found: QueryResult, key: OrderKey, value_decimals: int) -> Decimal:
    """In the user's units, and signed so that more is better. `value_decimals` are those of the key's own problem."""
    if isinstance(key, AtValue):
        value = Decimal(key.value).scaleb(found.criteria.instance.value_decimals - value_decimals)
        if value != int(value):  # No pair of this problem has it.
            return Decimal(0)
        key = replace(key, value=int(value))
    score = int(key.scores(found.criteria, found.batch[:1])[0])
    in_units = key.in_units(found.criteria, score)
    size = Decimal("Infinity") if in_units is None else abs(Decimal(str(in_units)))
    return size if score >= 0 else -size
