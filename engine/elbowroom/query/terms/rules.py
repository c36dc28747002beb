"""Terms that add a rule. The model knows each kind of rule, with its test and its rows."""

from abc import abstractmethod

from elbowroom.model.rules import Rule, RuleKind
from elbowroom.query.drafts import CriteriaDraft, ProblemDraft
from elbowroom.query.terms.syntax import SeveralJobs, Whole
from elbowroom.query.terms.term import Choice, Term
from elbowroom.query.wording import Wording


class AddedRule(Choice):
    @property
    @abstractmethod
    def rule(self) -> Rule: ...

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.added_rules.append(self.rule)

    def add_to(self, criteria: CriteriaDraft) -> None:
        """Nothing is left to ask: what breaks a rule of the changed problem is no plan."""

    def phrase(self, words: Wording) -> str:
        return words.rule(self.rule)


class RuleOnJobs(AddedRule):
    syntax = SeveralJobs()
    repeats = True

    @property
    def jobs(self) -> tuple[int, ...]:
        """From 0."""
        return tuple(int(job) - 1 for job in self.text.split(","))

    def is_replaced_by(self, new: Term) -> bool:
        """The same jobs cannot stay both apart and together, so the later word stands."""
        return isinstance(new, RuleOnJobs) and new.jobs == self.jobs


class Apart(RuleOnJobs):
    name = "apart"

    @property
    def rule(self) -> Rule:
        return Rule(RuleKind.APART, self.jobs)


class Together(RuleOnJobs):
    name = "together"

    @property
    def rule(self) -> Rule:
        return Rule(RuleKind.TOGETHER, self.jobs)


class MaxAgents(AddedRule):
    name = "max_agents"
    syntax = Whole()

    @property
    def rule(self) -> Rule:
        return Rule(RuleKind.MAX_AGENTS, count=int(self.text))
