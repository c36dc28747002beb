"""Assumptions that change one figure of the problem."""

from abc import abstractmethod

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import Figure
from elbowroom.query.terms.term import OF_LIMIT, OF_PAIR, WhatIf
from elbowroom.query.wording import Wording


class FigureChange(WhatIf):
    """It sets one figure to its text."""

    @abstractmethod
    def before(self, instance: Instance) -> Number:
        """The figure as this problem has it."""


class Capacity(FigureChange):
    """The amount of a capacity, or of any other limit."""

    name = "capacity"
    syntax = Figure(enters_the_problem=True)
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
        return self.decimal > before if limit.is_minimum else self.decimal < before

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.amounts[self.limit - 1] = self.decimal

    def phrase(self, words: Wording) -> str:
        who = words.limits.who(self.limit)
        amount = words.limits.amount(self.limit, self.text)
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
    syntax = Figure(may_be_negative=True, enters_the_problem=True)

    def before(self, instance: Instance) -> Number:
        return unscale(instance.scaled_values[self.cell], instance.value_decimals)

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.values[self.cell] = self.decimal

    def phrase(self, words: Wording) -> str:
        job, agent = self.numbers
        return f"{words.job(job)} {words.worth} {words.value(self.text)} on {words.agent(agent)}"


class Size(PairChange):
    name = "size"
    syntax = Figure(enters_the_problem=True)

    def before(self, instance: Instance) -> Number:
        return instance.amount(instance.scaled_sizes[self.cell])

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.sizes[self.cell] = self.decimal

    def phrase(self, words: Wording) -> str:
        job, agent = self.numbers
        return f"{words.job(job)} takes {words.amount(self.text)} on {words.agent(agent)}"
