"""Terms that say where to look, how to rank, which page to give, and how long to search."""

from collections.abc import Sequence
from typing import Any

from elbowroom.model.decimals import parse_decimal
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.orders import ORDER_KEYS, key_named
from elbowroom.query.orders.goals import Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import LimitSlack
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.syntax import Counted, Figure, OneOf, Renumber, Whole, whole_number
from elbowroom.query.terms.term import Control, Term

MAX_PLANS = 10_000
MAX_ANSWER_SECONDS = 60


class InHeap(Control):
    name = "heap"
    syntax = OneOf(HEAP_NAMES)
    only_for = "plans"


class _KeyName(OneOf):
    """One of the keys' names, or `slack.N`."""

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        name, dot, number = text.partition(".")
        if name == LimitSlack.name and dot:
            limit = whole_number(number, f"The limit in {key}", 1, len(instance.limits))
            return str(LimitSlack(limit - 1))
        return super().canonical(text, key, instance)

    @property
    def schema(self) -> dict[str, Any]:
        return {"enum": [*self.choices, str(LimitSlack(0))]}

    def renumbered(self, text: str, renumber: Renumber) -> str:
        key = key_named(text)
        if isinstance(key, LimitSlack):
            return str(LimitSlack(renumber(Counted.LIMIT, key.limit + 1) - 1))
        return text


class OrderBy(Control):
    name = "order"
    syntax = _KeyName(tuple(ORDER_KEYS))

    @property
    def order_key(self) -> OrderKey:
        return key_named(self.text)

    def lasts(self, beside: Sequence[Term]) -> bool:
        """Without `placed`, jobs that may wait would all wait wherever costs are minimised."""
        lets_jobs_wait = any(isinstance(term, MayStayOut) for term in beside)
        return lets_jobs_wait and isinstance(self.order_key, Placed)


class PageSize(Control):
    name = "limit"
    syntax = Whole(1, MAX_PLANS)


class Offset(Control):
    name = "offset"
    syntax = Whole()


class _Seconds(Figure):
    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if not 0 < parse_decimal(text, key) <= MAX_ANSWER_SECONDS:
            raise InputError(f"{key} must be more than 0 and at most {MAX_ANSWER_SECONDS} seconds, not {text}.")
        return super().canonical(text, key, instance)

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "number", "exclusiveMinimum": 0, "maximum": MAX_ANSWER_SECONDS}


class TimeLimit(Control):
    name = "time_limit"
    syntax = _Seconds()
    only_for = "answer"
