"""Assumptions that change one figure of the problem: to a new figure, by an amount, or by a percentage.

A change is always of the problem's own figure. So it means the same whatever else is assumed, and takes the place of
any wide change to that figure. No size or limit falls below 0.
"""

from abc import abstractmethod
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import FigureOrChange
from elbowroom.query.terms.term import OF_LIMIT, OF_PAIR, WhatIf
from elbowroom.query.wording import Amount, Wording


class FigureChange(WhatIf):
    syntax = FigureOrChange()

    @abstractmethod
    def before(self, instance: Instance) -> Number:
        """The figure as this problem has it."""

    def after(self, original: Instance) -> Decimal:
        """The figure that it gives the problem."""
        changed = self.change.of(Decimal(str(self.before(original))))
        return changed if self.syntax.may_be_negative else max(changed, Decimal(0))

    def _result(self, words: Wording, with_unit: Callable[[Amount], str]) -> str:
        """What a change comes to, such as " (23.4 hours instead of 26)". A new figure speaks for itself."""
        if not self.change.is_relative:
            return ""
        original = words.instance.original
        return f" ({with_unit(self.after(original))} instead of {words.figure(self.before(original))})"


class Capacity(FigureChange):
    """The amount of a capacity, or of any other limit."""

    name = "capacity"
    key_forms = (OF_LIMIT,)

    @property
    def limit(self) -> int:
        """From 1."""
        return self.numbers[0]

    def before(self, instance: Instance) -> Number:
        return instance.amount(instance.limits[self.limit - 1].amount)

    def tightens(self, instance: Instance) -> bool:
        limit = instance.limits[self.limit - 1]
        before = instance.exact_amount(limit.amount)
        after = self.after(instance)
        return after > before if limit.is_minimum else after < before

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.amounts[self.limit - 1] = self.after(problem.original)

    def phrase(self, words: Wording) -> str:
        who = words.limits.who(self.limit)
        with_unit = partial(words.limits.amount, self.limit)
        amount = self._how_much(words, with_unit) + self._result(words, with_unit)
        if words.instance.limits[self.limit - 1].is_minimum:
            return f"the minimum on {who} is {amount}"
        return f"{who} has {amount}"


class PairChange(FigureChange):
    key_forms = (OF_PAIR,)

    @property
    def cell(self) -> tuple[int, int]:
        """In the problem's (agents, jobs) tables."""
        job, agent = self.numbers
        return agent - 1, job - 1

    def check(self, instance: Instance) -> None:
        agent, job = self.cell
        if not instance.allowed[agent, job]:
            cause = f"{quoted(instance.jobs[job])} is not allowed on {quoted(instance.agents[agent])}"
            raise InputError(f"{self.key} cannot be changed, because {cause}.")


class Value(PairChange):
    name = "value"
    syntax = FigureOrChange(may_be_negative=True)

    def before(self, instance: Instance) -> Number:
        return unscale(instance.scaled_values[self.cell], instance.value_decimals)

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.values[self.cell] = self.after(problem.original)

    def phrase(self, words: Wording) -> str:
        job, agent = self.numbers
        value = self._how_much(words, words.value)
        return f"{words.job(job)} {words.worth} {value} on {words.agent(agent)}{self._result(words, words.value)}"


class Size(PairChange):
    name = "size"

    def before(self, instance: Instance) -> Number:
        return instance.amount(instance.scaled_sizes[self.cell])

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.sizes[self.cell] = self.after(problem.original)

    def phrase(self, words: Wording) -> str:
        job, agent = self.numbers
        size = self._how_much(words, words.amount)
        return f"{words.job(job)} takes {size} on {words.agent(agent)}{self._result(words, words.amount)}"
