"""Recognition is lists of named rules. The first rule of a list that applies gives the finding.

A finding says what something is, on what evidence, and how certain that is. One that is not sure becomes a doubt.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

Subject = TypeVar("Subject")  # What a rule looks at, such as a column among its neighbours
Meaning = TypeVar("Meaning")  # What it gives: a `Role`, a table's `Kind`, or another enum


class Certainty(IntEnum):
    UNKNOWN = 0  # We cannot go on without asking.
    GUESSED = 1  # We go on, and a person should confirm it.
    STATED = 2  # The file says so, in words or by a shape that has no other meaning.
    CHOSEN = 3  # The user has said so.


@dataclass(frozen=True)
class Finding(Generic[Meaning]):
    rule: str
    role: Meaning
    evidence: str  # To follow "since", in the user's words
    certainty: Certainty

    @property
    def is_sure(self) -> bool:
        return self.certainty >= Certainty.STATED


@dataclass(frozen=True)
class Rule(Generic[Subject, Meaning]):
    name: str
    applies: Callable[[Subject], bool]
    role: Meaning | Callable[[Subject], Meaning]
    evidence: str
    certainty: Certainty

    def finding(self, subject: Subject) -> Finding[Meaning]:
        role = self.role(subject) if callable(self.role) else self.role
        return Finding(self.name, role, self.evidence, self.certainty)


def always(_subject: object) -> bool:
    """For the last rule of a list."""
    return True


def first_finding(rules: Sequence[Rule[Subject, Meaning]], subject: Subject) -> Finding[Meaning]:
    """Every list ends with a rule that always applies."""
    return next(rule for rule in rules if rule.applies(subject)).finding(subject)
