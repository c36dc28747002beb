"""What a front adds to the criteria of a search: a weighted sum to rank by, and bounds that keep it within a cone."""

from dataclasses import dataclass, replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED, Number
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.basis import Basis
from elbowroom.query.criteria import Criteria
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey, PairScores, PairSumKey
from elbowroom.query.orders.order import Order
from elbowroom.query.program_keys import Box
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class Weighted(PairSumKey):
    """No query can name it."""

    name = "weighted"

    goals: tuple[OrderKey, ...]
    weights: tuple[int, ...]  # Of their scores

    def adds_up(self, instance: Instance) -> bool:
        others = [goal for goal in self.goals if goal != Objective()]
        return instance.is_plain and all(isinstance(goal, PairSumKey) and goal.adds_up(instance) for goal in others)

    def pair_scores(self, basis: Basis) -> PairScores:
        table = np.zeros_like(basis.instance.arrays.gain)
        constant = 0
        for weight, goal in zip(self.weights, self.goals, strict=True):
            if isinstance(goal, PairSumKey):
                own = goal.pair_scores(basis)
                table += weight * own.table
                constant += weight * own.constant
            else:  # The objective, to which an unfilled place adds nothing
                table[:, :-1] += weight * basis.instance.arrays.gain[:, :-1]
        return PairScores(table, constant)

    def can_be_the_objective(self, criteria: Criteria) -> bool:
        """Whether a plain problem results. A target would then bound the wrong sum."""
        has_a_target = criteria.least_gain > -UNLIMITED
        return self.adds_up(criteria.instance) and not criteria.constraints and not has_a_target

    def as_objective(self, criteria: Criteria) -> tuple[Criteria, int]:
        """The same matches on a problem whose gain is this score, less the constant that comes with them.

        The search by knapsacks is far faster on an objective than on a key that comes before one.
        """
        instance = criteria.instance
        table, constant = self.pair_scores(criteria)
        if_unfilled = table[:, -1:]
        gains = (table[:, :-1] - if_unfilled).T * instance.allowed
        revalued = replace(instance, scaled_values=instance.sign * gains)
        order = Order.of(revalued, Objective())
        changed = replace(criteria, instance=revalued, order=order, changes_data=True, only_narrows=False)
        return changed, constant + int(if_unfilled.sum())

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        weighted: Integers = np.array(self.weights) @ [goal.scores(basis, batch) for goal in self.goals]
        return weighted

    def in_program(self, form: QueryForm) -> Sum:
        totals = [goal.in_program(form) for goal in self.goals]
        values = np.zeros(len(form.upper), np.int64)
        constant = 0
        for weight, total in zip(self.weights, totals, strict=True):
            assert isinstance(total, Sum)
            values[total.columns] += weight * total.values
            constant += weight * total.constant
        return Sum(np.arange(len(values)), values, constant)

    def in_units(self, basis: Basis, score: int) -> Number:
        return score

    def phrase(self, words: Wording) -> str:
        return " and ".join(goal.phrase(words) for goal in self.goals)

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return ""


@dataclass(frozen=True)
class Reaches:
    """A `Constraint`: a plan's score on the goal is at least this."""

    goal: OrderKey
    score: int

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        return self.goal.scores(basis, batch) >= self.score

    def add_rows(self, form: QueryForm) -> None:
        key = self.goal.in_program(form)
        if isinstance(key, Sum):
            form.require_at_least(key, self.score)
        elif self.score > key.highest:
            form.add_row("beyond_reach", form.pairs[:0], 0, at_least=1)
        else:
            key.demand(Box(np.zeros_like(form.upper), form.upper, form.at_least, form.at_most), self.score)
