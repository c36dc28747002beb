"""An order as text: its keys, with commas between them, and perhaps `lottery` at the end.

A measure's name may hold commas too. In a query's canonical text each has a backslash before it, so that the text can
be read without the problem. People may leave the backslash out.
"""

import re
from collections.abc import Iterable

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.goals import LEAST, MOST, goals_in_force, joined_goals, limit_of, measure_names, split_goals
from elbowroom.model.instance import Instance
from elbowroom.query.measures import check_measure
from elbowroom.query.orders.bottlenecks import Balance, Worst
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import Choices, Fair
from elbowroom.query.orders.room import LimitSlack, TotalSlack, Violation
from elbowroom.query.orders.totals import Total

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

# Room for a problem's goals, with a few keys before and after them.
_MAX_KEYS = 12


def key_named(text: str) -> OrderKey:
    """The key that prints as this text, which must have been checked."""
    name, dot, rest = text.partition(".")
    if not dot:
        return ORDER_KEYS[name]
    if name == LimitSlack.name:
        return LimitSlack(int(rest) - 1)
    return Total(rest, is_most=name == MOST)


def goal_keys(instance: Instance) -> tuple[OrderKey, ...]:
    """The problem's goals, or else the objective."""
    return tuple(dict.fromkeys(map(key_named, goals_in_force(instance))))


# Any text that people may write. `where` is what a message calls it.


def parse_order(text: str, instance: Instance) -> tuple[OrderKey, ...]:
    """The keys that it names, without `lottery`."""
    return keys_in(canonical_order(text, instance, "order"))


def canonical_order(text: str, instance: Instance, where: str) -> str:
    measures = measure_names(instance)
    items = _items(text)
    if not all(_looks_like_a_key(item, measures) for item in items):
        items = split_goals(text, measures) or [""]
    if len(items) > _MAX_KEYS:
        raise InputError(f"{where} may list at most {_MAX_KEYS} keys, not {len(items):,}.")
    if "" in items and len(items) > 1:
        raise InputError(f"{where} has an empty key: {quoted(text)}. Put just one comma between two keys.")
    if LOTTERY in items[:-1]:
        raise InputError(f"{LOTTERY} must come last in {where}, since it leaves no ties to settle.")

    keys: list[OrderKey] = []
    for item in items:
        if item == LOTTERY:
            continue
        _check_key(item, where, instance)
        key = key_named(item)
        if key in keys:
            raise InputError(f"{where} lists {quoted(key)} twice.")
        keys.append(key)
    return order_text(keys, draws=items[-1] == LOTTERY)


def _looks_like_a_key(item: str, measures: list[str]) -> bool:
    name, _, rest = item.partition(".")
    if name in (LEAST, MOST):
        return rest in measures
    return item == LOTTERY or item in ORDER_KEYS or limit_of(item) is not None


def _check_key(item: str, where: str, instance: Instance) -> None:
    name, dot, rest = item.partition(".")
    limits = len(instance.limits)
    if dot and name in (LEAST, MOST):
        check_measure(rest, where, instance)
    elif dot and name == LimitSlack.name:
        if limit_of(item) not in range(limits):
            raise InputError(f"The limit in {where} must be a whole number from 1 to {limits:,}, not {quoted(rest)}.")
    elif item not in ORDER_KEYS:
        raise InputError(f"{where} must be one of {', '.join(KEY_SPELLINGS)}, or a list of them, not {quoted(item)}.")


# The canonical text


def order_text(keys: Iterable[OrderKey], draws: bool = False) -> str:
    items = [str(key) for key in keys]
    if draws:
        items.append(LOTTERY)
    return joined_goals(items)


def keys_in(text: str) -> tuple[OrderKey, ...]:
    return tuple(key_named(item) for item in _items(text) if item != LOTTERY)


def ends_in_lottery(text: str) -> bool:
    return _items(text)[-1] == LOTTERY


def _items(text: str) -> list[str]:
    escaped = re.findall(r",((?:\\[\\,]|[^,])*)", f",{text}")
    return [re.sub(r"\\([\\,])", r"\1", item) for item in escaped]
