"""Conditions on the total of a measure: `at_most.Travel=900` and `at_least.agents=8`."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.model.decimals import scale_down, scale_up
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags
from elbowroom.query.basis import Basis
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.syntax import Figure
from elbowroom.query.terms.term import RowCondition, Term
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class TotalBound(RowCondition):
    """Its key ends in a measure's name, where other terms have numbers."""

    syntax = Figure(may_be_negative=True)

    measure: str

    @property
    def key(self) -> str:
        return f"{self.name}.{self.measure}"

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True

    def _total(self, instance: Instance) -> MeasureTotal:
        return MeasureTotal(instance, self.measure)


class AtMost(TotalBound):
    name = "at_most"

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        total = self._total(basis.instance)
        return total.of(batch) <= scale_down(self.decimal, total.decimals)

    def add_rows(self, form: QueryForm) -> None:
        total = self._total(form.instance)
        form.require_at_most(total.in_program(form), scale_down(self.decimal, total.decimals))

    def phrase(self, words: Wording) -> str:
        return f"at most {self._total(words.instance).amount(words, self.text)}"


class AtLeast(TotalBound):
    name = "at_least"

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        total = self._total(basis.instance)
        return total.of(batch) >= scale_up(self.decimal, total.decimals)

    def add_rows(self, form: QueryForm) -> None:
        total = self._total(form.instance)
        form.require_at_least(total.in_program(form), scale_up(self.decimal, total.decimals))

    def phrase(self, words: Wording) -> str:
        return f"at least {self._total(words.instance).amount(words, self.text)}"
