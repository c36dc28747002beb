"""A scenario is a query whose assumptions pile up: each new question adds to those already made."""

from elbowroom.model.instance import Instance
from elbowroom.query.language import ASSUMPTIONS, CHOICES, TARGETS, Query, Term

# What stays from one question to the next. A target, an order or a budget in all belongs to its own question.
_LASTING = (*ASSUMPTIONS, *CHOICES, "slack", "budget", "near", "max_changes", "unplaced")


def lasting(query: Query) -> Query:
    kept = [term for term in query.named(*_LASTING) if term.key != "budget"]
    if not query.named("max_changes"):
        kept = [term for term in kept if term.name != "near"]
    # Without this order, jobs that may wait would all wait wherever costs are minimised.
    is_waiting = query.order == "placed" and bool(query.named("optional"))
    return Query((*kept, *query.named("order") * is_waiting))


def on_top(earlier: Query, question: Query, instance: Instance) -> Query:
    """The question, under those of the earlier assumptions that it does not replace."""
    kept = [term for term in lasting(earlier).terms if not any(_replaces(new, term) for new in question.terms)]
    pairs = dict.fromkeys([*Query(tuple(kept)).pairs(), *question.pairs()])
    is_priced = any(key.partition(".")[0] == "price" for key, _ in pairs)
    if is_priced and not question.named("price", "order", *TARGETS) and question.get("budget") == "0":
        # Overtime that has a price may be bought, so the plan need not fit as it is.
        pairs = {pair: None for pair in pairs if pair[0] not in ("budget", "order")} | {("order", "net"): None}
    return Query.parse(list(pairs), instance, "answer")


def without(query: Query, term: Term, instance: Instance) -> Query:
    """Still a question that can be asked."""
    rest = query.without(term)
    if rest.order == "net" and not rest.named("price"):
        return rest.changed(instance, {"order": "violation"} if rest.named(*TARGETS) else {"order": None, "budget": 0})
    if rest.order == "placed" and term.name == "optional":
        return rest.changed(instance, {"order": None})
    return rest


def _replaces(new: Term, old: Term) -> bool:
    if old.name in ("force", "forbid"):
        if new.name == "force" and old.name == "force":
            return new.numbers == old.numbers
        is_opposite = new.name in ("force", "forbid") and (new.numbers, new.text) == (old.numbers, old.text)
        return is_opposite or (new.name == "drop" and new.text == str(old.numbers[0]))
    if old.name == "budget" and old.text == "0" and new.name == "price":
        return new.numbers == old.numbers
    if old.name == "close":
        return new.name == "capacity" and str(new.numbers[0]) == old.text
    if old.name in ("apart", "together"):
        return new.name in ("apart", "together") and new.text == old.text
    return new.key == old.key and old.name not in ("drop", "optional", "lift")
