"""Assumptions that change many figures at once: a whole table, or all of one job's or one agent's.

Each works on what the terms before it have left, so their order in `TERMS` matters. No size or capacity falls below 0.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from elbowroom.model.instance import Instance, refined
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.change import Change
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import Changed
from elbowroom.query.terms.term import BARE, OF_AGENT, OF_JOB, KeyForm, WhatIf
from elbowroom.query.wording import Amount, Wording


class WideChange(WhatIf):
    syntax = Changed()

    @property
    def change(self) -> Change:
        return Change.parse(self.text, self.key, may_be_negative=True)  # Its syntax has checked the sign.

    def _how_much(self, words: Wording, with_unit: Callable[[Amount], str]) -> str:
        """Such as "20 hours", "5 hours less" or "10% more"."""
        change = self.change
        if change.how == "to":
            return with_unit(change.amount)
        size = abs(change.amount)
        amount = f"{words.figure(size)}%" if change.how == "percent" else with_unit(size)
        return f"{amount} less" if change.amount < 0 else f"{amount} more"


class Capacities(WideChange):
    name = "capacities"

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.size_decimals)
        instance = refined(problem.instance, 0, decimals)
        capacities = self.change.of_scaled(instance.scaled_capacities, decimals)
        problem.instance = replace(instance, scaled_capacities=capacities.clip(0))

    def phrase(self, words: Wording) -> str:
        return f"every {words.agent_noun} has {self._how_much(words, words.amount)}"


class TableChange(WideChange):
    """It changes the allowed pairs of a table: all of them, or those of the job or the agent in its key."""

    def _changed(self, table: Integers, instance: Instance, decimals: int) -> Integers:
        pairs = self._pairs(instance)
        # Exact arithmetic is slow, and a large table has few different figures.
        figures, figure_of_pair = np.unique(table[pairs], return_inverse=True)
        changed = table.copy()
        changed[pairs] = self.change.of_scaled(figures, decimals)[figure_of_pair]
        return changed

    def _pairs(self, instance: Instance) -> Flags:
        """(agents, jobs)"""
        is_meant = np.zeros_like(instance.allowed)
        if self.key_form == OF_JOB:
            is_meant[:, self.numbers[0] - 1] = True
        elif self.key_form == OF_AGENT:
            is_meant[self.numbers[0] - 1, :] = True
        else:
            is_meant[:] = True
        return is_meant & instance.allowed

    def _sentence(self, words: Wording, predicate: str) -> str:
        if self.key_form == OF_JOB:
            return f"{words.job(self.numbers[0])} {predicate}"
        if self.key_form == OF_AGENT:
            return f"every {words.job_noun} {predicate} on {words.agent(self.numbers[0])}"
        return f"every {words.job_noun} {predicate}"


class Values(TableChange):
    name = "values"
    syntax = Changed(may_be_negative=True)
    key_forms: ClassVar[tuple[KeyForm, ...]] = (BARE, OF_JOB)

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.value_decimals)
        instance = refined(problem.instance, decimals, 0)
        problem.instance = replace(instance, scaled_values=self._changed(instance.scaled_values, instance, decimals))

    def phrase(self, words: Wording) -> str:
        return self._sentence(words, f"{words.worth} {self._how_much(words, words.value)}")


class AgentValues(Values):
    name = "agent_values"
    key_forms = (OF_AGENT,)


class Sizes(TableChange):
    name = "sizes"
    key_forms: ClassVar[tuple[KeyForm, ...]] = (BARE, OF_JOB)

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.size_decimals)
        instance = refined(problem.instance, 0, decimals)
        sizes = self._changed(instance.scaled_sizes, instance, decimals)
        problem.instance = replace(instance, scaled_sizes=sizes.clip(0))

    def phrase(self, words: Wording) -> str:
        return self._sentence(words, f"takes {self._how_much(words, words.amount)}")


class AgentSizes(Sizes):
    name = "agent_sizes"
    key_forms = (OF_AGENT,)
