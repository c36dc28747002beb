"""The goals that go by how many pairs a plan has at each value: rank-maximal (`choices`) and leximin (`fair`)."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.errors import InputError
from elbowroom.model.goals import MAX_RANKED_VALUES
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan, teams_of
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.orders.goals import Placed
from elbowroom.query.orders.key import OrderKey, PairScores, PairSumKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


def different_values(instance: Instance) -> list[int]:
    """The scaled gains of the allowed pairs, from the best to the worst."""
    gains = instance.sign * instance.scaled_values[instance.allowed]
    return list(reversed(np.unique(gains).tolist()))


@dataclass(frozen=True)
class AtValue(PairSumKey):
    """The most pairs at one value, or the fewest. No query can name it."""

    name = "at_value"
    is_coarse = True

    value: int  # A scaled gain
    is_most: bool

    def pair_scores(self, basis: Basis) -> PairScores:
        is_at_value = basis.instance.arrays.gain == self.value
        is_at_value[:, -1] = False
        counts = is_at_value.astype(np.int64)
        return PairScores(counts if self.is_most else -counts)

    def in_units(self, basis: Basis, score: int) -> Number:
        return score if self.is_most else -score

    def phrase(self, words: Wording) -> str:
        return f"{'most' if self.is_most else 'fewest'} {words.pairs_at(self.value)}"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        if not bound and not self.is_most:
            return ""
        return f"No such plan has {'more' if self.is_most else 'fewer'} than {words.pairs_at(self.value, int(bound))}."

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        gains = words.instance.arrays.gain
        of_pairs = [gains[job, agent - 1] for job, team in enumerate(teams_of(plan)) for agent in team]
        return f"has {words.pairs_at(self.value, of_pairs.count(self.value))}"


@dataclass(frozen=True)
class Profile(OrderKey):
    """It stands for several keys, and has no score of its own. Its figure and its bound are those of its first part."""

    @abstractmethod
    def parts(self, instance: Instance) -> tuple[OrderKey, ...]: ...

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        raise TypeError(f"Only the parts of {self} have scores.")

    def in_program(self, form: QueryForm) -> Sum:
        raise TypeError(f"Only the parts of {self} have scores.")

    def in_units(self, basis: Basis, score: int) -> Number | None:
        return self.parts(basis.instance)[0].in_units(basis, score)

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return self.parts(words.instance)[0].bound_sentence(words, bound, first)

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        return self.parts(words.instance)[0].standing(words, plan, figure)

    def tells_plans_apart(self, instance: Instance) -> bool:
        return 1 < len(different_values(instance)) <= MAX_RANKED_VALUES

    def _values(self, instance: Instance) -> list[int]:
        values = different_values(instance)
        if len(values) > MAX_RANKED_VALUES:
            raise InputError(
                f'"{self}" counts the pairs at each value, and takes at most {MAX_RANKED_VALUES} different values. '
                f"This problem has {len(values):,}."
            )
        return values or [0]


@dataclass(frozen=True)
class Choices(Profile):
    """The most pairs at the best value, then at the next best, and so on."""

    name = "choices"

    def parts(self, instance: Instance) -> tuple[OrderKey, ...]:
        values = self._values(instance)
        if len(values) > 1 and not instance.may_leave_places_unfilled:
            values.pop()  # The other counts settle the last.
        return tuple(AtValue(value, is_most=True) for value in values)

    def phrase(self, words: Wording) -> str:
        best = different_values(words.instance)[:1] or [0]
        return AtValue(best[0], is_most=True).phrase(words)


@dataclass(frozen=True)
class Fair(Profile):
    """The fewest unfilled places, then the fewest pairs at the worst value, then at the next worst, and so on."""

    name = "fair"

    def parts(self, instance: Instance) -> tuple[OrderKey, ...]:
        values = self._values(instance)
        if len(values) > 1:
            del values[0]  # The other counts settle that of the best value.
        counts = tuple(AtValue(value, is_most=False) for value in reversed(values))
        return (Placed(), *counts) if instance.may_leave_places_unfilled else counts

    def phrase(self, words: Wording) -> str:
        return f"fairest result for the worst-off {words.job_nouns}"
