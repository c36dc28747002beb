"""Orders, and the keys that they are made of.

`key.py` says what a key has, and `order.py` puts keys in a row. The other modules hold the keys themselves.
"""

from elbowroom.query.orders.bottlenecks import Balance, Worst
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.room import LimitSlack, TotalSlack, Violation

# What `order=` takes, beside `slack.N`. Explore offers them in this order. A new key is entered here.
_KEYS = (
    Objective(),
    Violation(),
    TotalSlack(),
    Changes(),
    Net(),
    Placed(),
    Worst(),
    Balance(),
)
ORDER_KEYS: dict[str, OrderKey] = {key.name: key for key in _KEYS}


def key_named(text: str) -> OrderKey:
    """The key that prints as this text, which must have been checked."""
    _, _, limit = text.partition(".")
    if limit:
        return LimitSlack(int(limit) - 1)
    return ORDER_KEYS[text]
