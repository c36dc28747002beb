"""What a rule of recognition has found: what something is, on what evidence, and how certain that is."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

Meaning = TypeVar("Meaning", covariant=True)  # A `Role`, a table's `Kind`, or another enum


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
    others: tuple[str, ...] = ()  # The roles or kinds that it may have instead, the likeliest first
    advice: str = ""  # A sentence for what no role can say

    @property
    def is_sure(self) -> bool:
        return self.certainty >= Certainty.STATED
