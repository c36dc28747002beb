"""The keys that rank by the total of a measure: `least.Travel` and `most.agents`."""

from dataclasses import dataclass
from typing import Any

from elbowroom.model.decimals import Number
from elbowroom.model.goals import LEAST, MOST
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.rules import AGENTS, JOBS
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.orders.key import PairScores, PairSumKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class Total(PairSumKey):
    name = "total"

    measure: str
    is_most: bool

    def __str__(self) -> str:
        return f"{MOST if self.is_most else LEAST}.{self.measure}"

    @property
    def is_coarse(self) -> bool:
        return self.measure in (JOBS, AGENTS)

    @property
    def favours_empty_plans(self) -> bool:
        return not self.is_most

    def adds_up(self, instance: Instance) -> bool:
        return not self._total(instance).counts_agents

    def pair_scores(self, basis: Basis) -> PairScores:
        return PairScores(self._sign * self._total(basis.instance).table)

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return self._sign * self._total(basis.instance).of(batch)

    def in_program(self, form: QueryForm) -> Sum:
        total = self._total(form.instance).in_program(form)
        return Sum(total.columns, self._sign * total.values)

    def in_units(self, basis: Basis, score: int) -> Number:
        return self._total(basis.instance).in_units(self._sign * score)

    def phrase(self, words: Wording) -> str:
        total = self._total(words.instance)
        least = "fewest" if total.is_a_count else "least"
        return f"{'most' if self.is_most else least} {total.noun(words)}"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        total = self._total(words.instance)
        if self.is_most:
            return f"No such plan has more than {total.amount(words, bound)}."
        if not bound:
            return ""
        return f"No such plan has {'fewer' if total.is_a_count else 'less'} than {total.amount(words, bound)}."

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        return f"has {self._total(words.instance).amount(words, plan.totals[self.measure])}"

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any]:
        name = "at_least" if self.is_most else "at_most"
        return {f"{name}.{self.measure}": plan.totals[self.measure]}

    @property
    def _sign(self) -> int:
        return 1 if self.is_most else -1

    def _total(self, instance: Instance) -> MeasureTotal:
        return MeasureTotal(instance, self.measure)
