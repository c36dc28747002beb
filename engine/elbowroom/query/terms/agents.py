"""Terms about single agents: closing one, and bounds on what each takes."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from elbowroom.model.decimals import scale_up
from elbowroom.model.evaluation import job_counts
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.basis import Basis
from elbowroom.query.drafts import CriteriaDraft, ProblemDraft
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.syntax import Counted, Figure, NumberOf, Whole
from elbowroom.query.terms.term import BARE, OF_AGENT, Assumption, Choice, Condition, RowCondition, Term
from elbowroom.query.terms.what_ifs import Capacity
from elbowroom.query.wording import Wording


class Close(Assumption, Condition):
    """The agent takes no job, whatever the budget.

    That is a condition, since it takes plans away. It is an assumption too, since a minimum lapses once all of its
    agents are closed.
    """

    name = "close"
    syntax = NumberOf(Counted.AGENT)
    repeats = True

    @property
    def agent(self) -> int:
        """From 1."""
        return int(self.text)

    def change_problem(self, problem: ProblemDraft) -> None:
        # With no minimum to lapse, the problem stays the same object, and stored plans need no second evaluation.
        if self.may_loosen(problem.instance):
            problem.closed.add(self.agent - 1)

    def may_loosen(self, instance: Instance) -> bool:
        return instance.has_minimums

    def add_to(self, criteria: CriteriaDraft) -> None:
        criteria.forbidden[:, self.agent - 1] = True
        criteria.closed.add(self.agent - 1)

    def is_replaced_by(self, new: Term) -> bool:
        """To give an agent a capacity is to open it again."""
        return isinstance(new, Capacity) and new.numbers[0] == self.agent

    def phrase(self, words: Wording) -> str:
        return f"{words.agent(self.agent)} is {words.out_of_use}"


def closing_loosens(instance: Instance, terms: Sequence[Term]) -> bool:
    """Whether an agent that is closed is spared something that an open one has to meet."""
    for term in terms:
        if isinstance(term, Close) and term.may_loosen(instance):
            return True
        if isinstance(term, Condition) and term.spares_closed_agents:
            return True
    return False


class AgentBound(RowCondition, Choice):
    """A hard bound on each agent that is not closed or, with a number in its key, on that one agent."""

    key_forms = (BARE, OF_AGENT)

    @abstractmethod
    def holds_for_each(self, basis: Basis, batch: Batch) -> Flags:
        """(plans, agents): whether each agent keeps to the bound."""

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        of_bounded_agents = self.holds_for_each(basis, batch)[:, self.agents(basis)]
        return np.asarray(of_bounded_agents.all(axis=1))

    def agents(self, basis: Basis) -> Integers:
        """Those that it bounds, from 0."""
        if self.numbers:
            return np.array(self.numbers) - 1
        every_agent = range(len(basis.instance.agents))
        return np.array([agent for agent in every_agent if agent not in basis.closed], np.int64)

    def whom(self, words: Wording) -> str:
        return words.agent(self.numbers[0]) if self.numbers else f"each {words.agent_noun}"


class AgentMinimum(AgentBound):
    """A bound from below, which an agent without jobs may fail."""

    @property
    def spares_closed_agents(self) -> bool:
        return not self.numbers


class MinJobs(AgentMinimum):
    name = "min_jobs"
    syntax = Whole()

    def holds_for_each(self, basis: Basis, batch: Batch) -> Flags:
        return job_counts(basis.instance, batch.assignments) >= int(self.text)

    def add_rows(self, form: QueryForm) -> None:
        one_for_each_pair = np.ones_like(form.instance.arrays.size)
        form.add_agent_rows(one_for_each_pair, self.agents(form.basis), at_least=int(self.text))

    def phrase(self, words: Wording) -> str:
        return f"at least {words.jobs(int(self.text))} on {self.whom(words)}"


class MaxJobs(AgentBound):
    name = "max_jobs"
    syntax = Whole()

    def holds_for_each(self, basis: Basis, batch: Batch) -> Flags:
        return job_counts(basis.instance, batch.assignments) <= int(self.text)

    def add_rows(self, form: QueryForm) -> None:
        one_for_each_pair = np.ones_like(form.instance.arrays.size)
        form.add_agent_rows(one_for_each_pair, self.agents(form.basis), at_most=int(self.text))

    def phrase(self, words: Wording) -> str:
        return f"at most {words.jobs(int(self.text))} on {self.whom(words)}"


class MinLoad(AgentMinimum):
    name = "min_load"
    syntax = Figure()

    def holds_for_each(self, basis: Basis, batch: Batch) -> Flags:
        capacities = basis.instance.scaled_capacities
        loads = capacities - batch.slack[:, : len(capacities)]
        return loads >= self._scaled(basis.instance)

    def add_rows(self, form: QueryForm) -> None:
        instance = form.instance
        form.add_agent_rows(instance.arrays.size, self.agents(form.basis), at_least=self._scaled(instance))

    def phrase(self, words: Wording) -> str:
        return f"at least {words.limits.held(1, self.text)} on {self.whom(words)}"

    def _scaled(self, instance: Instance) -> int:
        return scale_up(self.decimal, instance.size_decimals)
