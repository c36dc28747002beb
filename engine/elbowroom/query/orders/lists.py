"""An order as text: its keys, with commas between them, and perhaps `lottery` at the end.

A measure's name may hold commas too. In the canonical text each has a backslash before it, so that the text can be
read without the problem. People may leave the backslash out.
"""

import re
from collections.abc import Iterable

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.measures import check_measure, measure_names
from elbowroom.query.orders.bottlenecks import Balance, Worst
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import Choices, Fair
from elbowroom.query.orders.room import LimitSlack, TotalSlack, Violation
from elbowroom.query.orders.totals import LEAST, MOST, Total

# The keys that are one word. Explore offers them in this order. A new key is entered here.
_KEYS = (
    Objective(),
    Violation(),
    TotalSlack(),
    Changes(),
    Net(),
    Placed(),
    Worst(),
    Balance(),
    Choices(),
    Fair(),
)
ORDER_KEYS: dict[str, OrderKey] = {key.name: key for key in _KEYS}
LOTTERY = "lottery"
KEY_SPELLINGS = (*ORDER_KEYS, f"{LimitSlack.name}.N", f"{LEAST}.NAME", f"{MOST}.NAME", LOTTERY)

_MAX_KEYS = 20
_ITEM = re.compile(r",((?:\\[\\,]|[^,])*)")


def order_text(keys: Iterable[OrderKey], draws: bool = False) -> str:
    items = [str(key) for key in keys]
    if draws:
        items.append(LOTTERY)
    return ",".join(items)


def parse_order(text: str, instance: Instance, where: str = "order") -> tuple[OrderKey, ...]:
    """The keys that it names, without `lottery`. `where` is what a message calls the text."""
    items = _with_whole_names(_items(text), instance)
    if len(items) > _MAX_KEYS:
        raise InputError(f"{where} may list at most {_MAX_KEYS} keys.")
    if LOTTERY in items[:-1]:
        raise InputError(f"{LOTTERY} must come last in {where}, and only once, since it leaves no ties to settle.")

    keys: list[OrderKey] = []
    for item in items:
        if not item and len(items) > 1:
            raise InputError(f"{where} has an empty key: {quoted(text)}. Put one comma between two keys.")
        if item == LOTTERY:
            continue
        _check_key(item, where, instance)
        key = _key_named(item)
        if key in keys:
            raise InputError(f"{where} lists {quoted(key)} twice.")
        keys.append(key)
    return tuple(keys)


def keys_in(text: str) -> tuple[OrderKey, ...]:
    """The same of a canonical text."""
    return tuple(_key_named(item) for item in _items(text) if item != LOTTERY)


def ends_in_lottery(text: str) -> bool:
    """Of a canonical text."""
    return _items(text)[-1] == LOTTERY


def canonical_order(text: str, instance: Instance, where: str) -> str:
    keys = parse_order(text, instance, where)
    last = _with_whole_names(_items(text), instance)[-1]
    return order_text(keys, draws=last == LOTTERY)


def check_goals(instance: Instance) -> None:
    """Raises `InputError` unless the problem's goals can rank its plans with no further terms."""
    if not instance.goals.strip():
        return
    text = canonical_order(instance.goals, instance, "goals")
    if ends_in_lottery(text):
        raise InputError(f"{LOTTERY} cannot be a goal: each draw needs a seed of its own, and is made after the goals.")
    for key in keys_in(text):
        if key.needs_prices:
            raise InputError(f"{key} cannot be a goal: it needs a price for extra capacity, which only a query has.")
        key.parts(instance)


def goal_keys(instance: Instance) -> tuple[OrderKey, ...]:
    """The problem's goals, or else the objective. Goals were once stored unchecked, and bad ones have no effect."""
    if not instance.goals.strip():
        return (Objective(),)
    try:
        check_goals(instance)
    except InputError:
        return (Objective(),)
    return parse_order(instance.goals, instance)


def _items(text: str) -> list[str]:
    return _ITEM.findall(f",{text}")


def _with_whole_names(pieces: list[str], instance: Instance) -> list[str]:
    """Joins the pieces of each measure's name that has bare commas, unless all pieces are keys as they are."""
    names = measure_names(instance)
    plain_items = [piece.strip() for piece in pieces]
    if all(_looks_like_a_key(item, names) for item in plain_items):
        return plain_items

    most_pieces = 1 + max(name.count(",") for name in names)
    items = []
    start = 0
    while start < len(pieces):
        stop = min(start + most_pieces, len(pieces))
        while stop > start + 1 and _measure_in(",".join(pieces[start:stop]).strip()) not in names:
            stop -= 1
        items.append(",".join(pieces[start:stop]).strip())
        start = stop
    return items


def _looks_like_a_key(item: str, measures: list[str]) -> bool:
    return item == LOTTERY or item.partition(".")[0] in ORDER_KEYS or _measure_in(item) in measures


def _measure_in(item: str) -> str | None:
    direction, dot, name = item.partition(".")
    if not dot or direction not in (LEAST, MOST):
        return None
    return re.sub(r"\\([\\,])", r"\1", name)


def _check_key(item: str, where: str, instance: Instance) -> None:
    name, dot, number = item.partition(".")
    measure = _measure_in(item)
    if measure is not None:
        check_measure(measure, where, instance)
    elif name == LimitSlack.name and dot:
        limits = len(instance.limits)
        if not re.fullmatch(r"[0-9]{1,9}", number) or not 1 <= int(number) <= limits:
            raise InputError(f"The limit in {where} must be a whole number from 1 to {limits:,}, not {quoted(number)}.")
    elif item not in ORDER_KEYS:
        raise InputError(f"{where} must be one of {', '.join(KEY_SPELLINGS)}, or a list of them, not {quoted(item)}.")


def _key_named(item: str) -> OrderKey:
    name, dot, number = item.partition(".")
    measure = _measure_in(item)
    if measure is not None:
        return Total(measure, is_most=name == MOST)
    return LimitSlack(int(number) - 1) if dot else ORDER_KEYS[name]
