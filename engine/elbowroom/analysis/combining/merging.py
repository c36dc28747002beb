"""The one query that asks for the best plan under several options at once."""

from dataclasses import dataclass

from elbowroom.analysis.combining.assumptions import merged_assumptions
from elbowroom.analysis.combining.contributions import Contributions
from elbowroom.analysis.combining.obstacles import CannotMerge, Cause, Obstacle, Stand
from elbowroom.analysis.combining.promises import Grounds, merged_promises
from elbowroom.model.instance import Instance
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.goals import Net, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import Violation
from elbowroom.query.scenario import then_by_goals
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.limits import FITS, Price
from elbowroom.query.terms.targets import Target, Unplaced
from elbowroom.query.terms.term import Term


@dataclass(frozen=True)
class Merged:
    query: Query
    grounds: Grounds  # For each of its conditions that some option is behind


def merge(options: Contributions, instance: Instance) -> Merged | Obstacle:
    try:
        _check_targets(options, instance)
        assumptions = merged_assumptions(options, instance)
        grounds = merged_promises(options, changed_instance(instance, assumptions))
        order = _order(options, instance)
    except CannotMerge as refusal:
        return refusal.obstacle

    terms: list[Term] = [*assumptions.terms, *grounds]
    if not any(option.allows_extra for option in options.values()):
        terms.append(FITS)
    if order is not None:
        terms.append(OrderBy((), str(order)))
    for position, option in options.items():
        for closure in option.premises.all(Close):
            grounds.setdefault(closure, []).append(Stand(position, (closure,)))
    query = Query.parse(Query(tuple(terms)).pairs(), instance, "answer")
    return Merged(then_by_goals(query, instance), grounds)


def _order(options: Contributions, instance: Instance) -> OrderKey | None:
    """`None` stands for the problem's own goals."""
    allowing = [position for position, option in options.items() if option.allows_extra]
    sparing = [position for position, option in options.items() if option.seeks_least_extra]
    placing = [position for position, option in options.items() if option.places_first]
    if allowing and any(option.premises.has(Price) for option in options.values()):
        key: OrderKey = Net()
        buyer = allowing[0]
    elif sparing:
        key = Violation()
        buyer = sparing[0]
    else:
        return Placed() if placing else None
    if placing and not counts_places(instance):  # A query names one key only. The problem's own goals come with it.
        raise CannotMerge(Cause.ORDER, Stand(placing[0]), Stand(buyer))
    return key


def _check_targets(options: Contributions, instance: Instance) -> None:
    """Where places count, a target implies a bound on the unfilled ones, which another option's bound would replace."""
    implying = [position for position, option in options.items() if option.premises.lacks_unplaced(instance)]
    stating = [position for position, option in options.items() if option.premises.has(Unplaced)]
    if implying and stating:
        target = Stand(implying[0], options[implying[0]].premises.all(Target)[:1])
        bound = Stand(stating[0], options[stating[0]].premises.all(Unplaced))
        raise CannotMerge(Cause.PLACES, target, bound)
