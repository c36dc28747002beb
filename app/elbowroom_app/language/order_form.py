"""The fields for an order and for bounds on totals, which several forms share, as the parameters they amount to."""

import re

from elbowroom.model.goals import without_an_empty_plan
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import HEAP_ORDERS
from elbowroom.query.orders import goal_keys, key_named, order_text, parse_order
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.lists import ends_in_lottery
from elbowroom.query.terms.moves import CURRENT, Near
from elbowroom.query.terms.totals import AtLeast, AtMost
from elbowroom_app.language.changes import Pairs

THEN_BY = "then_by"
# Before the name of a draw's parameter, which counts only while the order still ends in the draw.
OF_THE_DRAW = "draw_"

_IN_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")


def with_totals_as_printed(pairs: Pairs) -> Pairs:
    """A total may be typed as the pages print it: 20,920."""
    read = []
    for name, text in pairs:
        number = text.replace("−", "-")
        if name.partition(".")[0] not in (AtMost.name, AtLeast.name):
            read.append((name, text))
        elif _IN_THOUSANDS.fullmatch(number):
            read.append((name, number.replace(",", "")))
        else:
            read.append((name, number))
    return read


def with_one_order(pairs: Pairs, instance: Instance) -> Pairs:
    """Joins `order` and what follows it. Without the first, the list's own order leads."""
    fields = dict(pairs)
    if THEN_BY not in fields:
        return [pair for pair in pairs if not pair[0].startswith(OF_THE_DRAW)]
    own = HEAP_ORDERS.get(fields.get("heap", ""), Objective())
    return _ordered(pairs, _chosen_keys(fields, (own,), instance))


def question_by_goals(pairs: Pairs, instance: Instance) -> Pairs:
    """Ask's form. Without an order, the problem's goals hold."""
    pairs = [("budget", "0"), *with_totals_as_printed(pairs)]
    fields = dict(pairs)
    if "order" not in fields and THEN_BY not in fields:
        return with_one_order(pairs, instance)
    keys = _chosen_keys(fields, goal_keys(instance), instance)
    has_a_least = any(name.startswith(f"{AtLeast.name}.") for name in fields)
    if not has_a_least:  # The least of anything is then reached by doing nothing.
        keys = [key_named(goal) for goal in without_an_empty_plan(list(map(str, keys)), instance)]
    if instance.current is not None and any(key.needs_reference for key in keys):
        pairs.append((Near.name, CURRENT))
    return _ordered(pairs, keys)


def _chosen_keys(fields: dict[str, str], default: tuple[OrderKey, ...], instance: Instance) -> list[OrderKey]:
    first = parse_order(fields["order"], instance) if "order" in fields else default
    later = parse_order(fields[THEN_BY], instance) if THEN_BY in fields else ()
    return list(dict.fromkeys([*first, *later]))


def _ordered(pairs: Pairs, keys: list[OrderKey]) -> Pairs:
    draws = ends_in_lottery(dict(pairs).get(THEN_BY, ""))
    ordered = [("order", order_text(keys, draws))]
    for name, text in pairs:
        is_unwanted = name in ("order", THEN_BY) or (name.startswith(OF_THE_DRAW) and not draws)
        if not is_unwanted:
            ordered.append((name.removeprefix(OF_THE_DRAW), text))
    return ordered
