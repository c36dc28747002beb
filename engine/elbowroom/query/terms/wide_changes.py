"""Assumptions that change many figures at once: a whole table, or all of one job's or one agent's.

Each works on what the terms before it have left, so their order in `TERMS` matters. No size or capacity falls below 0.
A change to a single figure takes the place of all of them for that figure, and their phrases say so.

With periods, a change to sizes or capacities is made in each of them. The terms whose names begin with `period_` make
it in one, on top of those.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import Changed, Counted
from elbowroom.query.terms.term import BARE, IN_PERIOD, OF_AGENT, OF_JOB, KeyForm, Term, WhatIf
from elbowroom.query.terms.what_ifs import Capacity, PairChange, Size, Value
from elbowroom.query.wording import Wording, in_every_period, in_period


class WideChange(WhatIf):
    syntax = Changed()

    @property
    def period(self) -> int | None:
        """From 1, if it names one."""
        return self.numbers[-1] if Counted.PERIOD in self.key_form else None

    @property
    def _periods(self) -> slice:
        """Those that it changes."""
        return slice(None) if self.period is None else slice(self.period - 1, self.period)

    def _when(self, words: Wording) -> str:
        return in_every_period(words) if self.period is None else in_period(words, self.period)


class Capacities(WideChange):
    name = "capacities"
    key_forms: ClassVar[tuple[KeyForm, ...]] = (BARE,)

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.size_decimals)
        capacities = problem.table_of_capacities(decimals)[self._periods]
        changed = self.change.of_scaled(capacities.ravel(), decimals)
        capacities[:] = changed.reshape(capacities.shape).clip(0)

    def phrase(self, words: Wording) -> str:
        return self.phrase_beside(words, ())

    def phrase_beside(self, words: Wording, others: Sequence[Term]) -> str:
        instance = words.instance
        own_limits = set(instance.capacity_numbers[:, self._periods].ravel().tolist())
        singles = [term.limit for term in others if isinstance(term, Capacity)]
        exceptions = [limit for limit in singles if own_limits.intersection(instance.limits_meant_by(limit - 1))]
        who = f"every {words.agent_noun}"
        if exceptions:
            who += f" but {words.listed(map(words.limits.who, exceptions))}"

        wide = [term for term in others if isinstance(term, Capacities) and term != self]
        earlier = [term for term in wide if term.period is None]
        replacing = [term for term in wide if self.period is None and not term.change.is_relative]
        notes = _notes(words, self, earlier, [term._when(words).strip() for term in replacing])
        return f"{who} has {self._how_much(words, words.amount)}{self._when(words)}{notes}"


class PeriodCapacities(Capacities):
    name = "period_capacities"
    key_forms = (IN_PERIOD,)


def _notes(words: Wording, change: WideChange, earlier: Sequence[WideChange], exceptions: Sequence[str]) -> str:
    """What follows a change's phrase, where others have changed some of the same figures before it or after it."""
    notes = []
    if earlier and change.change.is_relative:
        notes.append("on top of " + words.listed(f"“{term.phrase(words)}”" for term in earlier))
    if exceptions:
        notes.append(f"except {words.listed(exceptions)}")
    return f" ({', '.join(notes)})" if notes else ""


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
            if isinstance(term, self.single) and pairs[term.cell] and self._shares_a_period(term.period):
                job, agent = term.numbers[:2]
                when = "" if term.period is None else in_period(words, term.period)
                exceptions.append(f"{words.job(job)} on {words.agent(agent)}{when}")
        return self.phrase(words) + _notes(words, self, earlier, exceptions)

    def _overlapping(self, others: Sequence[Term], instance: Instance) -> list["TableChange"]:
        """The wide changes that reach some of the same figures."""
        pairs = self._pairs(instance)
        same_table = [term for term in others if isinstance(term, TableChange) and term.single is self.single]
        same_time = [term for term in same_table if term._turn != self._turn and self._shares_a_period(term.period)]
        return [term for term in same_time if pairs[term._pairs(instance)].any()]

    def _shares_a_period(self, period: int | None) -> bool:
        return None in (period, self.period) or period == self.period

    @property
    def _whose(self) -> KeyForm:
        """Its key, without any period."""
        return self.key_form if self.period is None else self.key_form[:-1]

    @property
    def _turn(self) -> tuple[bool, int]:
        """Whole tables change first, then jobs, and then agents. The same follows for single periods."""
        return self.period is not None, (BARE, OF_JOB, OF_AGENT).index(self._whose)

    def _subject(self, words: Wording) -> str:
        """Of a change to one job, one agent or one period."""
        when = "" if self.period is None else in_period(words, self.period)
        if self._whose == OF_JOB:
            return f"{words.job(self.numbers[0])}{when}"
        if self._whose == OF_AGENT:
            return f"on {words.agent(self.numbers[0])}{when}"
        return when.strip()

    def _change_table(self, table: Integers, instance: Instance, decimals: int, least: int | None = None) -> None:
        """In place. The table's last two axes are the agents and the jobs."""
        agents, jobs = self._part
        part = table[..., agents, jobs]
        is_allowed = instance.allowed[agents, jobs]
        before = part[..., is_allowed]
        # Exact arithmetic is slow, and a large table has few different figures.
        figures, figure_of_pair = np.unique(before, return_inverse=True)
        changed = self.change.of_scaled(figures, decimals)
        if least is not None:
            changed = changed.clip(least)
        part[..., is_allowed] = changed[figure_of_pair].reshape(before.shape)

    @property
    def _part(self) -> tuple[slice, slice]:
        """Its agents and its jobs."""
        every = slice(None)
        if self._whose == BARE:
            return every, every
        one = slice(self.numbers[0] - 1, self.numbers[0])
        return (every, one) if self._whose == OF_JOB else (one, every)

    def _pairs(self, instance: Instance) -> Flags:
        """(agents, jobs)"""
        is_meant = np.zeros_like(instance.allowed)
        is_meant[self._part] = instance.allowed[self._part]
        return is_meant

    def _sentence(self, words: Wording, predicate: str) -> str:
        if self._whose == OF_JOB:
            return f"{words.job(self.numbers[0])} {predicate}"
        if self._whose == OF_AGENT:
            return f"every {words.job_noun} {predicate} on {words.agent(self.numbers[0])}"
        return f"every {words.job_noun} {predicate}"


class Values(TableChange):
    name = "values"
    single = Value
    syntax = Changed(may_be_negative=True)
    key_forms: ClassVar[tuple[KeyForm, ...]] = (BARE, OF_JOB)

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.value_decimals)
        self._change_table(problem.table_of_values(decimals), problem.instance, decimals)

    def phrase(self, words: Wording) -> str:
        return self._sentence(words, f"{words.pair_worth} {self._how_much(words, words.value)}")


class AgentValues(Values):
    name = "agent_values"
    key_forms = (OF_AGENT,)


class Sizes(TableChange):
    name = "sizes"
    single = Size
    key_forms: ClassVar[tuple[KeyForm, ...]] = (BARE, OF_JOB)

    def change_problem(self, problem: ProblemDraft) -> None:
        decimals = self.change.decimals_after(problem.instance.size_decimals)
        self._change_table(problem.table_of_sizes(decimals)[self._periods], problem.instance, decimals, least=0)

    def phrase(self, words: Wording) -> str:
        return self._sentence(words, f"takes {self._how_much(words, words.amount)}") + self._when(words)


class AgentSizes(Sizes):
    name = "agent_sizes"
    key_forms = (OF_AGENT,)


class PeriodSizes(Sizes):
    name = "period_sizes"
    key_forms = (IN_PERIOD,)


class PeriodJobSizes(Sizes):
    name = "period_job_sizes"
    key_forms = (OF_JOB + IN_PERIOD,)


class PeriodAgentSizes(Sizes):
    name = "period_agent_sizes"
    key_forms = (OF_AGENT + IN_PERIOD,)
