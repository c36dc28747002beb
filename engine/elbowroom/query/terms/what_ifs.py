"""Assumptions that change one figure of the problem: to a new figure, by an amount, or by a percentage.

A change is always of the problem's own figure. So it means the same whatever else is assumed, and takes the place of
any wide change to that figure. No size or limit falls below 0.

With periods, a change to a size or a capacity is made in each period, unless it names one. The terms that name a period
come later in a query, and so take the place of the others for that period.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import ClassVar

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import FigureOrChange
from elbowroom.query.terms.term import IN_PERIOD, OF_LIMIT, OF_PAIR, KeyForm, Term, WhatIf
from elbowroom.query.wording import Amount, Wording, in_every_period, in_period


class FigureChange(WhatIf):
    syntax = FigureOrChange()

    @abstractmethod
    def before(self, instance: Instance) -> Number:
        """The figure as this problem has it."""

    def after(self, original: Instance) -> Decimal:
        """The figure that it gives the problem."""
        return self._changed(Decimal(str(self.before(original))))

    def _changed(self, figure: Decimal) -> Decimal:
        changed = self.change.of(figure)
        return changed if self.syntax.may_be_negative else max(changed, Decimal(0))

    def is_for_every_period(self, instance: Instance) -> bool:
        """It then changes several figures, and `before` and `after` say nothing of it."""
        return False

    def _result(self, words: Wording, with_unit: Callable[[Amount], str]) -> str:
        """What a change comes to, such as " (23.4 hours instead of 26)". A new figure speaks for itself."""
        original = words.instance.original
        if self.is_for_every_period(original):
            return in_every_period(words)
        if not self.change.is_relative:
            return ""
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

    def is_for_every_period(self, instance: Instance) -> bool:
        return instance.is_total(self.limit - 1)

    def amounts_after(self, original: Instance) -> dict[int, Decimal]:
        """The amount that it gives each limit that it changes, by that limit's number from 0."""
        amounts = {}
        for number in original.limits_meant_by(self.limit - 1):
            amounts[number] = self._changed(original.exact_amount(original.limits[number].amount))
        return amounts

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.amounts.update(self.amounts_after(problem.original))

    def phrase(self, words: Wording) -> str:
        when = words.limits.when(self.limit)
        who = words.limits.who(self.limit).removesuffix(when)
        with_unit = partial(words.limits.amount, self.limit)
        amount = self._how_much(words, with_unit) + when + self._result(words, with_unit)
        if words.instance.limits[self.limit - 1].is_minimum:
            return f"the minimum on {who} is {amount}"
        return f"{who} has {amount}"

    def phrase_beside(self, words: Wording, others: Sequence[Term]) -> str:
        if not self.is_for_every_period(words.instance):
            return self.phrase(words)
        changed = {term.limit - 1 for term in others if isinstance(term, Capacity)}
        own_limits = words.instance.limits_meant_by(self.limit - 1)
        periods = [period for period, number in enumerate(own_limits, 1) if number in changed]
        return self.phrase(words) + _but_for(words, periods)


class PairChange(FigureChange):
    key_forms: ClassVar[tuple[KeyForm, ...]] = (OF_PAIR,)

    @property
    def cell(self) -> tuple[int, int]:
        """In the problem's (agents, jobs) tables."""
        job, agent = self.numbers[:2]
        return agent - 1, job - 1

    @property
    def period(self) -> int | None:
        """From 1, if it names one."""
        return None if self.key_form == OF_PAIR else self.numbers[-1]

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
        return f"{words.job(job)} {words.pair_worth} {value} on {words.agent(agent)}{self._result(words, words.value)}"


class Size(PairChange):
    name = "size"
    key_forms = (OF_PAIR, OF_PAIR + IN_PERIOD)

    def before(self, instance: Instance) -> Number:
        sizes = instance.scaled_sizes if self.period is None else instance.sizes_by_period[self.period - 1]
        return instance.amount(sizes[self.cell])

    def is_for_every_period(self, instance: Instance) -> bool:
        return instance.periods is not None and self.period is None

    def sizes_after(self, original: Instance) -> dict[tuple[int, int, int], Decimal]:
        """The size that it gives each cell of `Instance.sizes_by_period` that it changes."""
        sizes = original.sizes_by_period
        periods = range(len(sizes)) if self.period is None else [self.period - 1]
        cells = [(period, *self.cell) for period in periods]
        return {cell: self._changed(original.exact_amount(sizes[cell])) for cell in cells}

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.sizes.update(self.sizes_after(problem.original))

    def phrase(self, words: Wording) -> str:
        job, agent = self.numbers[:2]
        size = self._how_much(words, words.amount)
        when = "" if self.period is None else in_period(words, self.period)
        return f"{words.job(job)} takes {size} on {words.agent(agent)}{when}{self._result(words, words.amount)}"

    def phrase_beside(self, words: Wording, others: Sequence[Term]) -> str:
        same_pair = [term for term in others if isinstance(term, Size) and term.cell == self.cell]
        periods = [term.period for term in same_pair if term.period is not None and self.period is None]
        return self.phrase(words) + _but_for(words, periods)


def _but_for(words: Wording, periods: Sequence[int]) -> str:
    """What follows "in every period" where later terms have changed some of them, from 1."""
    if not periods:
        return ""
    return f" but {words.listed(isolated(words.instance.period_names[period - 1]) for period in periods)}"
