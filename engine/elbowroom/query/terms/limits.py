"""Terms about the limits: what is to stay spare, how far a plan may go beyond them, and what that costs.

With periods, a term that names an agent's capacity holds in each period.
"""

from collections.abc import Sequence

import numpy as np

from elbowroom.model.decimals import scale_down, scale_up
from elbowroom.model.instance import Instance
from elbowroom.query.drafts import CriteriaDraft, ProblemDraft
from elbowroom.query.terms.syntax import Figure
from elbowroom.query.terms.term import BARE, OF_LIMIT, Assumption, Condition, Term
from elbowroom.query.wording import Wording, in_every_period


class Slack(Condition):
    """So much is left on every capacity, or on one limit."""

    name = "slack"
    syntax = Figure()
    key_forms = (BARE, OF_LIMIT)

    def add_to(self, criteria: CriteriaDraft) -> None:
        instance = criteria.instance
        limits = instance.limits_meant_by(self.numbers[0] - 1) if self.numbers else instance.capacity_numbers.ravel()
        np.maximum.at(criteria.least_slack, limits, scale_up(self.decimal, instance.size_decimals))

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True

    def phrase(self, words: Wording) -> str:
        if self.numbers:
            number = self.numbers[0]
            return f"at least {words.limits.spare(number, self.text)}{in_every_period(words, number)}"
        each = words.limit_noun if words.limits.only_capacities else words.agent_noun
        return f"at least {words.amount(self.text)} spare on every {each}{in_every_period(words)}"


class Budget(Condition):
    """A plan goes at most so far beyond the limits: in all, by their weights, or on one limit."""

    name = "budget"
    syntax = Figure()
    key_forms = (BARE, OF_LIMIT)

    def add_to(self, criteria: CriteriaDraft) -> None:
        instance = criteria.instance
        if self.numbers:
            limits = instance.limits_meant_by(self.numbers[0] - 1)
            np.maximum.at(criteria.least_slack, limits, scale_up(-self.decimal, instance.size_decimals))
            return
        criteria.budget = scale_down(self.decimal, instance.violation_decimals)
        # No one limit can be over by more than the whole budget, and the solvers prune better for knowing it.
        most_over = instance.limit_table.most_over(criteria.budget)
        criteria.least_slack = np.maximum(criteria.least_slack, -most_over)

    def lasts(self, beside: Sequence[Term]) -> bool:
        """ "No overtime on North" stays. A budget in all belongs to its own question, unless it caps what is bought."""
        caps_purchases = self.text != "0" and any(isinstance(term, Price) for term in beside)
        return bool(self.numbers) or caps_purchases

    def is_replaced_by(self, new: Term) -> bool:
        """To give a limit's overflow a price is to allow it."""
        if self.text == "0" and isinstance(new, Price):
            return new.numbers == self.numbers
        return super().is_replaced_by(new)

    def phrase(self, words: Wording) -> str:
        if self.numbers:
            number = self.numbers[0]
            return self._phrase_for_limit(words, number) + in_every_period(words, number)
        if self.text == "0":
            return words.within
        where = "in all" if words.limits.only_capacities else "beyond the limits"
        return f"at most {words.total(self.text, 'extra')} {where}"

    def phrase_beside(self, words: Wording, others: Sequence[Term]) -> str:
        if not self.numbers and self.text != "0" and only_capacities_give(words.instance, others):
            return f"at most {words.amount(self.text, 'extra')} in all"
        return self.phrase(words)

    def _phrase_for_limit(self, words: Wording, number: int) -> str:
        limits = words.limits
        is_capacity = words.instance.is_capacity(number - 1)
        if self.text == "0" and is_capacity:
            return f"{limits.who(number)} within capacity"
        if self.text == "0":
            return limits.statement(number)
        if words.instance.limits[number - 1].is_minimum:
            return f"at most {limits.breach(number, self.text)}"
        return f"at most {limits.amount(number, self.text, 'extra')} on {limits.who(number)}"


def only_capacities_give(instance: Instance, terms: Sequence[Term]) -> bool:
    """Whether these terms hold every other limit, so that a budget in all is an amount of the size."""
    held = {term.numbers[0] for term in terms if isinstance(term, Budget) and term.numbers and term.text == "0"}
    first = len(instance.agents) + 1
    return held.issuperset(range(first, first + len(instance.extra_limits)))


# The term that keeps only the plans that fit. Most questions have it, so sentences seldom say it.
FITS = Budget((), "0")


class Price(Assumption):
    """What a unit of violation costs, or a unit beyond one limit. With it, plans have a net objective."""

    name = "price"
    syntax = Figure(enters_the_problem=True)
    key_forms = (BARE, OF_LIMIT)

    def change_problem(self, problem: ProblemDraft) -> None:
        """The problem stays as it is, and so does every plan's objective."""

    def may_loosen(self, instance: Instance) -> bool:
        return False

    def add_to(self, criteria: CriteriaDraft) -> None:
        if self.numbers:
            # A period's own price comes later in a query than its agent's, and so takes its place.
            for limit in criteria.instance.limits_meant_by(self.numbers[0] - 1):
                criteria.price_of_limit[limit] = self.decimal
        else:
            criteria.general_price = self.decimal

    def phrase(self, words: Wording) -> str:
        return f"{self._one_unit(words)} costs {words.value(self.text)}"

    def _one_unit(self, words: Wording) -> str:
        if not self.numbers:
            return words.amount(1, "extra")
        number = self.numbers[0]
        if words.instance.limits[number - 1].is_minimum:
            return words.limits.breach(number, 1)
        when = " in any period" if words.instance.is_total(number - 1) else ""
        return f"{words.limits.amount(number, 1, 'extra')} on {words.limits.who(number)}{when}"
