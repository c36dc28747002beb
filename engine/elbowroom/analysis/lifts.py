"""What a problem can do without: each of its rules, and each soft entry of its recipe with all the limits it made."""

from elbowroom.model.instance import Instance
from elbowroom.query.terms.loosenings import Lift, LiftLimits

LIFTS = (Lift, LiftLimits)


def liftable(instance: Instance) -> list[Lift | LiftLimits]:
    """The term that lifts each. The rules come first, so a rule's position here, from 1, is its own number."""
    rules = [Lift((), str(number)) for number in range(1, len(instance.rules) + 1)]
    groups = [LiftLimits((), name) for name in instance.limit_groups]
    return [*rules, *groups]


def is_lifted(term: Lift | LiftLimits, instance: Instance) -> bool:
    """`instance` is the problem as a query changes it."""
    if isinstance(term, Lift):
        return int(term.text) - 1 in instance.assumed.lifted
    return term.text in instance.assumed.lifted_groups
