"""Assumptions that let a plan off a job, a rule or a group of limits."""

from elbowroom.model.direction import isolated
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.terms.syntax import Counted, GroupName, NumberOf
from elbowroom.query.terms.term import Loosening
from elbowroom.query.wording import Wording

ALL_JOBS = "all"


class Drop(Loosening):
    """The problem does without the job. Rules go on without it."""

    name = "drop"
    syntax = NumberOf(Counted.JOB)
    repeats = True

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.dropped.add(int(self.text) - 1)

    def phrase(self, words: Wording) -> str:
        return f"{words.job(self.text)} is dropped"


class MayStayOut(Loosening):
    """One job may stay unassigned, or all may."""

    name = "optional"
    syntax = NumberOf(Counted.JOB, or_word=ALL_JOBS)
    repeats = True

    def change_problem(self, problem: ProblemDraft) -> None:
        if self.text == ALL_JOBS:
            problem.optional.update(range(len(problem.instance.jobs)))
        else:
            problem.optional.add(int(self.text) - 1)

    def phrase(self, words: Wording) -> str:
        who = words.job_nouns if self.text == ALL_JOBS else words.job(self.text)
        return f"{who} may stay out"


class Lifting(Loosening):
    """It takes a rule or a limit away, whose cost is what the plan gains by that."""


class Lift(Lifting):
    """The problem does without one of its rules."""

    name = "lift"
    syntax = NumberOf(Counted.RULE)
    repeats = True

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.lifted.add(int(self.text) - 1)

    def phrase(self, words: Wording) -> str:
        return f"“{words.rule(int(self.text))}” is lifted"


class LiftLimits(Lifting):
    """The problem does without all the limits that one entry of its recipe made."""

    name = "lift_limits"
    syntax = GroupName()
    repeats = True

    def change_problem(self, problem: ProblemDraft) -> None:
        problem.lifted_groups.add(self.text)

    def phrase(self, words: Wording) -> str:
        return f"“{isolated(self.text)}” is lifted"
