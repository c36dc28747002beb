"""Terms that say where to look, how to rank, which page to give, and how long to search."""

from collections.abc import Sequence
from typing import Any

from elbowroom.model.decimals import parse_decimal
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.lists import (
    KEY_SPELLINGS,
    ORDER_KEYS,
    canonical_order,
    ends_in_lottery,
    keys_in,
    order_text,
)
from elbowroom.query.orders.room import LimitSlack
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.syntax import Counted, Figure, OneOf, Renumber, Syntax, Whole
from elbowroom.query.terms.term import Control, Term

MAX_PLANS = 10_000
MAX_ANSWER_SECONDS = 60


class InHeap(Control):
    name = "heap"
    syntax = OneOf(HEAP_NAMES)
    only_for = "plans"


class _Keys(Syntax):
    is_verbatim = True  # A measure's name may end in a space.

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        return canonical_order(text, instance, key)

    @property
    def schema(self) -> dict[str, Any]:
        return {
            "type": "string",
            "description": f"Keys with commas between them, each one of {', '.join(KEY_SPELLINGS)}.",
            "examples": [*ORDER_KEYS, str(LimitSlack(0)), "objective,least.agents"],
        }

    @property
    def example(self) -> str:
        return Objective.name

    def renumbered(self, text: str, renumber: Renumber) -> str:
        keys = list(keys_in(text))
        for position, key in enumerate(keys):
            if isinstance(key, LimitSlack):
                keys[position] = LimitSlack(renumber(Counted.LIMIT, key.limit + 1) - 1)
        return order_text(keys, ends_in_lottery(text))


class OrderBy(Control):
    name = "order"
    syntax = _Keys()

    @property
    def order_keys(self) -> tuple[OrderKey, ...]:
        """Without `lottery`, and so perhaps none."""
        return keys_in(self.text)

    @property
    def draws(self) -> bool:
        return ends_in_lottery(self.text)

    def lasts(self, beside: Sequence[Term]) -> bool:
        """Without `placed`, jobs that may wait would all wait wherever costs are minimised."""
        lets_jobs_wait = any(isinstance(term, MayStayOut) for term in beside)
        return lets_jobs_wait and self.order_keys[:1] == (Placed(),) and not self.draws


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
