"""Why some options make no one question. That says nothing about whether a plan could satisfy them all."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from elbowroom.query.terms.term import Term


class Cause(StrEnum):
    # The options disagree, and only their authors can settle that.
    FIGURE = "figure"  # They change the same figure or price.
    CLOSURE = "closure"  # The first closes an agent, which the second gives a capacity.
    DROPPED_JOB = "dropped_job"  # The first drops a job, which the second wants placed.
    LIFTED_LIMIT = "lifted_limit"  # The first lifts a group of limits, and the second counts on one of them.
    # No query can say both.
    MOVES = "moves"  # They count moves from different plans.
    TEAM = "team"  # Each wants another agent on a job that takes several.
    ORDER = "order"  # The first places as many as it can, and the second buys capacity.
    PLACES = "places"  # The first has a target, and it is not settled how many places that has to fill.

    @property
    def is_a_disagreement(self) -> bool:
        return self in (Cause.FIGURE, Cause.CLOSURE, Cause.DROPPED_JOB, Cause.LIFTED_LIMIT)


class Stand(NamedTuple):
    """One thing that an option assumes or asks. Several terms mean either."""

    option: int
    terms: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Obstacle:
    cause: Cause
    stands: tuple[Stand, ...]


class CannotMerge(Exception):
    def __init__(self, cause: Cause, *stands: Stand) -> None:
        super().__init__(cause)
        self.obstacle = Obstacle(cause, stands)
