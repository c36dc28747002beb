"""The keys that rank by room: how far a plan goes beyond the limits, or how much it leaves spare."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.orders.key import OrderKey, PairScores, PairSumKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class Violation(OrderKey):
    """The least weighted overflow, over all limits."""

    name = "violation"
    is_coarse = True

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return -batch.violation

    def in_program(self, form: QueryForm) -> Sum:
        return form.within_limits

    def in_units(self, basis: Basis, score: int) -> Number:
        return basis.instance.violation(-score)

    def phrase(self, words: Wording) -> str:
        return "least extra capacity" if words.limits.only_capacities else "least change to the limits"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        if not bound:
            return ""
        if words.limits.only_capacities:
            return f"No such plan needs less than {words.amount(bound, 'extra')}."
        if first is None:
            return ""
        # A weighted sum over several measures has no unit, so it is given as a part of what was found.
        return f"By the measures’ weights, no match needs less than {words.percent(bound / first.violation)} of that."

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any]:
        return {"budget": plan.violation}


@dataclass(frozen=True)
class TotalSlack(PairSumKey):
    """The most capacity left over, on all agents together."""

    name = "slack"
    favours_empty_plans = True

    def pair_scores(self, basis: Basis) -> PairScores:
        instance = basis.instance
        return PairScores(-instance.arrays.size, int(instance.scaled_capacities.sum()))

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return batch.total_slack  # The same sum, which the batch has at hand

    def in_units(self, basis: Basis, score: int) -> Number:
        return basis.instance.amount(score)

    def phrase(self, words: Wording) -> str:
        return "most spare capacity"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return _bound_on_spare_capacity(words, bound)


@dataclass(frozen=True)
class LimitSlack(PairSumKey):
    """The most slack on one limit: `order=slack.4`."""

    name = "slack"
    favours_empty_plans = True

    limit: int  # From 0

    def __str__(self) -> str:
        return f"{self.name}.{self.limit + 1}"

    def pair_scores(self, basis: Basis) -> PairScores:
        """Only on a plain problem, where every limit is an agent's capacity. The two methods below take any limit."""
        arrays = basis.instance.arrays
        table = np.zeros_like(arrays.size)
        table[:, self.limit] = -arrays.size[:, self.limit]
        return PairScores(table, int(arrays.capacity[self.limit]))

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return batch.slack[:, self.limit]

    def in_program(self, form: QueryForm) -> Sum:
        return form.slack(self.limit)

    def in_units(self, basis: Basis, score: int) -> Number:
        return basis.instance.amount(score)

    def phrase(self, words: Wording) -> str:
        return f"most spare on {words.limits.name(self.limit + 1)}"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        if words.limits.only_capacities:
            return _bound_on_spare_capacity(words, bound)
        if bound < 0:
            return f"No such plan is less than {words.limits.breach(self.limit + 1, -bound)}."
        return f"No such plan leaves more than {words.limits.spare(self.limit + 1, bound)}."

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        slack = plan.slack[self.limit]
        if slack < 0:  # The sentence names every breach anyway.
            return ""
        return f"leaves {words.limits.spare(self.limit + 1, slack)}"

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any] | None:
        if basis.instance.is_total(self.limit):  # The terms below would hold in each period.
            return None
        slack = plan.slack[self.limit]
        if slack < 0:
            return {f"budget.{self.limit + 1}": -slack}
        return {f"slack.{self.limit + 1}": slack}


def _bound_on_spare_capacity(words: Wording, bound: Number) -> str:
    if bound < 0:
        return f"No such plan is less than {words.amount(-bound)} over."
    return f"No such plan leaves more than {words.amount(bound)} spare."
