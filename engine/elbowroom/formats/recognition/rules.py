"""Recognition is lists of named rules. The first rule of a list that applies gives the finding.

A finding says what something is, on what evidence, and how certain that is. One that is not sure becomes a doubt.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from elbowroom.formats.mapping.findings import Certainty as Certainty
from elbowroom.formats.mapping.findings import Finding as Finding

Subject = TypeVar("Subject")  # What a rule looks at, such as a column among its neighbours
Meaning = TypeVar("Meaning")  # What it gives: a `Role`, a table's `Kind`, or another enum


# Short names, for the long lists that have a rule on each line
STATED = Certainty.STATED
GUESSED = Certainty.GUESSED


@dataclass(frozen=True)
class Rule(Generic[Subject, Meaning]):
    """What it finds may be fixed, or follow from the subject."""

    name: str
    applies: Callable[[Subject], bool]
    role: Meaning | Callable[[Subject], Meaning]
    evidence: str | Callable[[Subject], str]
    certainty: Certainty | Callable[[Subject], Certainty]
    others: tuple[str, ...] | Callable[[Subject], tuple[str, ...]] = ()
    advice: str = ""

    def finding(self, subject: Subject) -> Finding[Meaning]:
        role = self.role(subject) if callable(self.role) else self.role
        evidence = self.evidence(subject) if callable(self.evidence) else self.evidence
        others = self.others(subject) if callable(self.others) else self.others
        certainty = self.certainty(subject) if callable(self.certainty) else self.certainty
        return Finding(self.name, role, evidence, certainty, others, self.advice)


def always(_subject: object) -> bool:
    """For the last rule of a list."""
    return True


def first_finding(rules: Sequence[Rule[Subject, Meaning]], subject: Subject) -> Finding[Meaning]:
    """Every list ends with a rule that always applies."""
    return next(rule for rule in rules if rule.applies(subject)).finding(subject)


def any_finding(rules: Sequence[Rule[Subject, Meaning]], subject: Subject) -> Finding[Meaning] | None:
    """For a list of exceptions, of which none need apply."""
    return next((rule.finding(subject) for rule in rules if rule.applies(subject)), None)


def best_fits(
    rules: Sequence[Rule[Subject, Meaning]], subjects: Sequence[Subject]
) -> list[tuple[Subject, Finding[Meaning]]]:
    """For a role that only one can have: all the subjects of the first rule that applies to any."""
    for rule in rules:
        if fits := [(subject, rule.finding(subject)) for subject in subjects if rule.applies(subject)]:
            return fits
    return []
