"""The keys that a problem's own goals are made of: the places filled, and the objective."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class Objective(OrderKey):
    name = "objective"

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return basis.values(batch)

    def in_program(self, form: QueryForm) -> Sum:
        return form.gain

    def in_units(self, basis: Basis, score: int) -> Number:
        return unscale(basis.instance.sign * score, basis.instance.value_decimals)

    def phrase(self, words: Wording) -> str:
        extreme = "highest" if words.instance.sense == "max" else "lowest"
        return f"{extreme} {words.noun.lower()}"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return f"No such plan is {words.beyond} {words.value(bound)}."

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any]:
        return {"no_worse_than": plan.objective}


@dataclass(frozen=True)
class Net(OrderKey):
    """The objective, after paying for what goes beyond the limits. In an order it takes the objective's place."""

    name = "net"
    needs_prices = True

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return basis.net(batch)

    def in_program(self, form: QueryForm) -> Sum:
        prices = form.basis.prices
        assert prices is not None
        gain = form.gain
        columns = np.append(gain.columns, form.overflows)
        values = np.append(gain.values * prices.gain_factor, -form.overflow_costs(prices.per_unit))
        return Sum(columns, values)

    def in_units(self, basis: Basis, score: int) -> Number:
        assert basis.prices is not None
        return unscale(basis.instance.sign * score, basis.prices.decimals)

    def phrase(self, words: Wording) -> str:
        return "best after paying for capacity"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return f"No such plan is {words.beyond} {words.value(bound)} after paying."

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any]:
        """As good an objective, and no more overflow on any limit that has a price."""
        assert basis.prices is not None
        terms: dict[str, Any] = {"no_worse_than": plan.objective}
        for limit in np.flatnonzero(basis.prices.per_unit).tolist():
            terms[f"budget.{limit + 1}"] = max(0, -plan.slack[limit])
        return terms


@dataclass(frozen=True)
class Placed(OrderKey):
    """The fewest unfilled places."""

    name = "placed"
    is_coarse = True

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return -batch.unplaced

    def in_program(self, form: QueryForm) -> Sum:
        return form.placed

    def in_units(self, basis: Basis, score: int) -> Number:
        return -score

    def phrase(self, words: Wording) -> str:
        return f"most {words.job_nouns} placed"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        if not bound:
            return ""
        return f"No such plan has fewer than {words.unplaced(int(bound))}."

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        if counts_places(words.instance):  # Then the plan's figure says so.
            return ""
        return f"has {words.unplaced(plan.unplaced)}"

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any]:
        return {"unplaced": plan.unplaced}

    def tells_plans_apart(self, instance: Instance) -> bool:
        return instance.may_leave_places_unfilled
