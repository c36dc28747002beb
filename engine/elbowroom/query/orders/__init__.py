"""Orders, and the keys that they are made of.

`key.py` says what a key has, `order.py` puts keys in a row, and `lists.py` reads and writes such a row as text. The
other modules hold the keys themselves.
"""

from elbowroom.query.orders.lists import LOTTERY, ORDER_KEYS, goal_keys, key_named, order_text, parse_order

__all__ = ["LOTTERY", "ORDER_KEYS", "goal_keys", "key_named", "order_text", "parse_order"]
