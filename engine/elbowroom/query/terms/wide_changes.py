"""Assumptions that change many figures at once: a whole table, or all of one job's or one agent's.

Each works on what the terms before it have left, so their order in `TERMS` matters. No size or capacity falls below 0.
A change to a single figure takes the place of all of them for that figure, and their phrases say so.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from elbowroom.model.instance import Instance, refined
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import Changed
from elbowroom.query.terms.term import BARE, OF_AGENT, OF_JOB, KeyForm, Term, WhatIf
from elbowroom.query.terms.what_ifs import Capacity, PairChange, Size, Value
from elbowroom.query.wording import Wording


class WideChange(WhatIf):
    syntax = Changed()


class Capacities(WideChange):
    name = "capacities"

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.size_decimals)
        instance = refined(problem.instance, 0, decimals)
        capacities = self.change.of_scaled(instance.scaled_capacities, decimals)
        problem.instance = replace(instance, scaled_capacities=capacities.clip(0))

    def phrase(self, words: Wording) -> str:
        return self.phrase_beside(words, ())

    def phrase_beside(self, words: Wording, others: Sequence[Term]) -> str:
        limits = [term.limit for term in others if isinstance(term, Capacity)]
        exceptions = [words.agent(limit) for limit in limits if limit <= len(words.instance.agents)]
        who = f"every {words.agent_noun}"
        if exceptions:
            who += f" but {words.listed(exceptions)}"
        return f"{who} has {self._how_much(words, words.amount)}"


class TableChange(WideChange):
    """It changes the allowed pairs of a table: all of them, or those of the job or the agent in its key."""

    single: ClassVar[type[PairChange]]  # The term for one figure of the same table

    def phrase_beside(self, words: Wording, others: Sequence[Term]) -> str:
        pairs = self._pairs(words.instance)
        overlapping = self._overlapping(others, words.instance)
        earlier = [term for term in overlapping if term._turn < self._turn]
        later = [term for term in overlapping if term._turn > self._turn]
        exceptions = [term._subject(words) for term in later if not term.change.is_relative]
        for term in others:
            if isinstance(term, self.single) and pairs[term.cell]:
                job, agent = term.numbers
                exceptions.append(f"{words.job(job)} on {words.agent(agent)}")

        notes = []
        if earlier and self.change.is_relative:
            notes.append("on top of " + words.listed(f"“{term.phrase(words)}”" for term in earlier))
        if exceptions:
            notes.append(f"except {words.listed(exceptions)}")
        if not notes:
            return self.phrase(words)
        return f"{self.phrase(words)} ({', '.join(notes)})"

    def _overlapping(self, others: Sequence[Term], instance: Instance) -> list["TableChange"]:
        """The wide changes that reach some of the same figures."""
        pairs = self._pairs(instance)
        same_table = [term for term in others if isinstance(term, TableChange) and term.single is self.single]
        return [term for term in same_table if term._turn != self._turn and pairs[term._pairs(instance)].any()]

    @property
    def _turn(self) -> int:
        """Whole tables change first, then jobs, and then agents."""
        return (BARE, OF_JOB, OF_AGENT).index(self.key_form)

    def _subject(self, words: Wording) -> str:
        """Of a change to one job or one agent."""
        if self.key_form == OF_JOB:
            return words.job(self.numbers[0])
        return f"on {words.agent(self.numbers[0])}"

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
    single = Value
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
    single = Size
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
