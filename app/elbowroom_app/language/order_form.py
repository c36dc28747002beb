"""The fields for an order and for bounds on totals, which several forms share, as the parameters they amount to."""

import re

from elbowroom.model.instance import Instance
from elbowroom.query.heaps import HEAP_ORDERS
from elbowroom.query.orders import order_text, parse_order
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.lists import ends_in_lottery
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.limits import Budget, Price, Slack
from elbowroom.query.terms.moves import MaxChanges
from elbowroom.query.terms.syntax import Figure, Whole
from elbowroom.query.terms.targets import BetterThan, NoWorseThan
from elbowroom.query.terms.totals import AtLeast, AtMost
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.words import Words

THEN_BY = "then_by"
# Before the name of a draw's parameter, which counts only while the order still ends in the draw.
OF_THE_DRAW = "draw_"

_IN_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")


def as_printed(text: str) -> str:
    """A number may be typed as the pages print it: −20,920."""
    number = text.replace("−", "-")
    return number.replace(",", "") if _IN_THOUSANDS.fullmatch(number) else number


def with_numbers_as_printed(pairs: Pairs) -> Pairs:
    """Only in terms that take one number: elsewhere, "1,200" may list two jobs."""
    return [(name, as_printed(text) if _takes_one_number(name) else text) for name, text in pairs]


def check_number_fields(pairs: Pairs, words: Words) -> None:
    """Raises an `InputError` that names the field as the page labels it, where a query would name its parameter."""
    labels = {
        BetterThan.name: f"{words.noun} {words.beyond}",
        NoWorseThan.name: "No worse than",
        Slack.name: "Spare, at least",
        Budget.name: "Over, at most",
        MaxChanges.name: f"{capitalised(words.job_nouns)} moved, at most",
        Price.name: "Price",
        AtMost.name: "At most",
        AtLeast.name: "At least",
    }
    for key, text in pairs:
        name = key.partition(".")[0]
        if name in labels:
            TERMS[name].syntax.canonical(text, f"“{labels[name]}”", words.instance)


def _takes_one_number(name: str) -> bool:
    term = TERMS.get(name.partition(".")[0])
    return term is not None and isinstance(term.syntax, Figure | Whole)


def with_one_order(pairs: Pairs, instance: Instance) -> Pairs:
    """Joins `order` and what follows it. Without the first, the list's own order leads."""
    fields = dict(pairs)
    if THEN_BY not in fields:
        return [pair for pair in pairs if not pair[0].startswith(OF_THE_DRAW)]
    own = HEAP_ORDERS.get(fields.get("heap", ""), Objective())
    return _ordered(pairs, _chosen_keys(fields, (own,), instance))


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
