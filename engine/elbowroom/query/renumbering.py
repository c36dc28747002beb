"""A query about one version of a problem, put to the next. Jobs, agents, limits and rules match by name."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from elbowroom.model.errors import InputError
from elbowroom.model.identities import limit_identities, rule_identities
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders import order_text, parse_order
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.parsing import parse_term
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.moves import CURRENT, Near
from elbowroom.query.terms.syntax import Counted, Renumber
from elbowroom.query.terms.term import Term


def _same_id(plan_id: str) -> str:
    return plan_id


def renumbered(
    query: Query, old: Instance, new: Instance, carried_plan: Callable[[str], str] = _same_id
) -> tuple[Query, list[Term]]:
    """The query without the terms that no longer apply, and those terms.

    `carried_plan` gives the id that a plan of the old version has in the new one, or raises `KeyError`.
    """
    old_identities = _identities(old)
    new_numbers = {}
    for counted, identities in _identities(new).items():
        new_numbers[counted] = {identity: number for number, identity in enumerate(identities, 1)}

    def renumber(counted: Counted, old_number: int) -> int:
        identity = old_identities[counted][old_number - 1]
        return new_numbers[counted][identity]

    kept = []
    lost = []
    for term in query.terms:
        if isinstance(term, OrderBy):
            continue
        try:
            translated = term.renumbered(renumber)
            if isinstance(term, Near) and term.text != CURRENT:
                translated = replace(term, text=carried_plan(term.text))
            kept.append(parse_term(translated.key, translated.text, new, "answer"))
        except (KeyError, InputError):  # What it speaks of is gone, or no longer allowed.
            if not isinstance(term, Asked):  # That only points at another term, which is lost as well.
                lost.append(term)

    for order in query.all(OrderBy):
        keys, lost_keys = _carried_keys(order, renumber, Query(tuple(kept)).applied_to(new))
        if keys or order.draws:
            kept.append(OrderBy((), order_text(keys, order.draws)))
        if lost_keys:
            lost.append(OrderBy((), order_text(lost_keys)))

    carried = Query(tuple(kept))
    if carried.lacks_price:  # Without a price, extra capacity would be free. So the plan has to fit.
        return carried.changed(new, {"order": None, "budget": 0}), lost
    return Query.parse(carried.pairs(), new, "answer"), lost


def _carried_keys(order: OrderBy, renumber: Renumber, new: Instance) -> tuple[list[OrderKey], list[OrderKey]]:
    """The keys that can still rank the problem's plans, and those that cannot."""
    kept: list[OrderKey] = []
    lost = []
    for key in order.order_keys:
        try:
            alone = OrderBy((), order_text([key])).renumbered(renumber)
            (carried,) = parse_order(alone.text, new)
            carried.parts(new)  # `choices` and `fair` refuse too many values.
            kept.append(carried)
        except (KeyError, InputError):
            lost.append(key)
    return kept, lost


def _identities(instance: Instance) -> dict[Counted, Sequence[Hashable]]:
    """What tells each thing apart, whatever its number."""
    return {
        Counted.JOB: instance.jobs,
        Counted.AGENT: instance.agents,
        Counted.LIMIT: limit_identities(instance),
        Counted.RULE: rule_identities(instance),
        Counted.PERIOD: instance.period_names,
    }
