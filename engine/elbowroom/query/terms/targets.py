"""Conditions on how good a plan is: its objective, and the places that it fills."""

from collections.abc import Sequence

from elbowroom.model.decimals import scale_down, scale_up
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags
from elbowroom.query.basis import Basis
from elbowroom.query.drafts import CriteriaDraft
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.syntax import Figure, Whole
from elbowroom.query.terms.term import Condition, RowCondition, Term
from elbowroom.query.wording import Wording


class Target(Condition):
    """An objective to reach. It belongs to its own question, and the next one starts without it."""

    syntax = Figure(may_be_negative=True)

    def lasts(self, beside: Sequence[Term]) -> bool:
        return False


class BetterThan(Target):
    name = "better_than"

    def add_to(self, criteria: CriteriaDraft) -> None:
        instance = criteria.instance
        to_beat = scale_down(instance.sign * self.decimal, instance.value_decimals)
        criteria.least_gain = max(criteria.least_gain, to_beat + 1)

    def phrase(self, words: Wording) -> str:
        return f"{words.noun.lower()} {words.beyond} {words.value(self.text)}"


class NoWorseThan(Target):
    name = "no_worse_than"

    def add_to(self, criteria: CriteriaDraft) -> None:
        instance = criteria.instance
        to_reach = scale_up(instance.sign * self.decimal, instance.value_decimals)
        criteria.least_gain = max(criteria.least_gain, to_reach)

    def phrase(self, words: Wording) -> str:
        return f"{words.noun.lower()} no worse than {words.value(self.text)}"


class Unplaced(RowCondition):
    """At most so many places stay unfilled."""

    name = "unplaced"
    syntax = Whole()

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        return batch.unplaced <= int(self.text)

    def add_rows(self, form: QueryForm) -> None:
        form.require_at_least(form.placed, -int(self.text))

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True

    def phrase(self, words: Wording) -> str:
        if self.text == "0":
            return "no places unfilled" if words.instance.takes_several else f"no {words.job_nouns} left out"
        return f"at most {words.unplaced(int(self.text))}"
