"""The keys that rank by how much a plan differs from other plans."""

from dataclasses import dataclass, field, replace

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Assignments, Batch, Plan
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.orders.key import PairScores, PairSumKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class Changes(PairSumKey):
    """The fewest jobs moved from the reference plan."""

    name = "changes"
    is_coarse = True
    needs_reference = True

    def pair_scores(self, basis: Basis) -> PairScores:
        """Only where each job has one place. The two methods below also take jobs with several, which move once."""
        return PairScores(-basis.moves_by_pair())

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return -basis.changes(batch)

    def in_program(self, form: QueryForm) -> Sum:
        return form.kept

    def in_units(self, basis: Basis, score: int) -> Number:
        return -score

    def phrase(self, words: Wording) -> str:
        return f"fewest {words.job_nouns} moved"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        if not bound:
            return ""
        return f"No such plan moves fewer than {words.jobs(int(bound))}."

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        return f"moves {words.jobs(plan.changes or 0)}"


@dataclass(frozen=True)
class MovesFrom(Changes):
    """The fewest jobs moved from a plan of its own, which leaves the reference plan to a promise about moves.

    No query can name it. The search that mends a plan made by hand ranks by it.
    """

    needs_reference = False

    start: Assignments = field(compare=False)

    def pair_scores(self, basis: Basis) -> PairScores:
        return super().pair_scores(replace(basis, reference=self.start))

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return super().scores(replace(basis, reference=self.start), batch)

    def in_program(self, form: QueryForm) -> Sum:
        return form.kept_from(self.start)


@dataclass(frozen=True)
class Distance(PairSumKey):
    """The most places changed from some plans, added up over all of them.

    No query can name it. The search for plans that are really different ranks by it.
    """

    name = "distance"

    avoided: Assignments = field(compare=False)  # (plans, places)

    def pair_scores(self, basis: Basis) -> PairScores:
        """A pair scores 1 for each avoided plan that lacks it."""
        instance = basis.instance
        has_pair = np.zeros((len(self.avoided), *instance.arrays.allowed.shape), bool)
        for number, plan in enumerate(self.avoided):
            has_pair[number, instance.places.job, plan] = True
        return PairScores((~has_pair).sum(axis=0))

    def in_units(self, basis: Basis, score: int) -> Number:
        return score

    def phrase(self, words: Wording) -> str:
        return "most differences from the others"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return f"No such plan has more than {words.figure(bound)} differences from the others."
