"""The fields for an order and for bounds on totals. `language/order_form.py` reads what they send."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from elbowroom.model.goals import measure_names
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS
from elbowroom.query.language import Query
from elbowroom.query.orders import order_text
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import LimitSlack
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.draws import Priority, Seed
from elbowroom.query.terms.totals import TotalBound
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.goal_figures import GoalFigure
from elbowroom_app.language.order_form import OF_THE_DRAW
from elbowroom_app.language.words import Words


@dataclass(frozen=True)
class OrderFields:
    """Two lists to choose from. All that follows the query's first key is one choice of the second, so none is lost."""

    firsts: Pairs  # What is sent, and what is shown
    first: str
    laters: Pairs
    later: str
    draw: Pairs  # Sent along unseen

    @classmethod
    def of(cls, instance: Instance, query: Query, offered: Sequence[OrderKey]) -> Self:
        words = Words(instance)
        named = [key for order in query.all(OrderBy) for key in order.order_keys]
        firsts = {order_text([key]): key.phrase(words) for key in [*offered, *named[:1]]}
        laters = {order_text([key]): key.phrase(words) for key in offered if not isinstance(key, LimitSlack)}
        later = order_text(named[1:], query.draws)
        if later:
            phrases = [key.phrase(words) for key in named[1:]]
            if query.draws:
                phrases.append("the draw")
            laters[later] = ", then ".join(phrases)
        return cls(
            firsts=[(text, capitalised(phrase)) for text, phrase in firsts.items()],
            first=order_text(named[:1]),
            laters=[(text, capitalised(phrase)) for text, phrase in laters.items()],
            later=later,
            draw=[(OF_THE_DRAW + name, text) for name, text in query.only(Seed, Priority).pairs()],
        )


def totals_to_bound(instance: Instance, query: Query) -> Pairs:
    """Each measure's name and heading. The jobs have a field only where their number can differ, or is bounded."""
    words = Words(instance)
    bounded = {term.measure for term in query.all(TotalBound)}
    totals = []
    for name in measure_names(instance):
        if name != JOBS or instance.may_leave_places_unfilled or name in bounded:
            totals.append((name, GoalFigure.of_total(name, words).heading))
    return totals
