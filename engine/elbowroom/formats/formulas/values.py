"""What a formula gives: one value for each agent and job, held at the smallest shape that it varies by.

Every array here has two axes, agents and jobs, and a length of 1 along one that it does not vary by. A failure is a
value like any other, of the kind FAULT. So it counts only if it ends up in a result, on a pair that matters.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.formulas.ratios import Flags, Ratios, constant, inexact, on_one_bottom
from elbowroom.formats.formulas.words import BLANK_WORD, NO_WORD, Ids, Kind, Words

Point = tuple[int, int]  # An agent and a job


@dataclass(frozen=True)
class Values:
    kind: NDArray[np.int8]
    word: Ids  # For a LIST or a FAULT, the number of that
    number: Ratios  # It means nothing for a kind that has none.

    @classmethod
    def of_words(cls, ids: Ids, words: Words) -> Self:
        kind = words.kinds(ids)
        if (kind > Kind.DATE).all():
            return cls(kind, ids, constant(0))
        return cls(kind, ids, on_one_bottom(Ratios(words.tops(ids), words.bottoms(ids))))

    @classmethod
    def of_numbers(cls, numbers: Ratios, kind: Kind = Kind.NUMBER) -> Self:
        return cls(np.full((1, 1), kind, np.int8), np.full((1, 1), NO_WORD), numbers)

    @classmethod
    def of_truths(cls, truths: Flags) -> Self:
        return cls.of_numbers(inexact(truths.astype(np.float64)), Kind.TRUTH)

    @classmethod
    def all_alike(cls, kind: Kind, word: int) -> Self:
        return cls(np.full((1, 1), kind, np.int8), np.full((1, 1), word), constant(0))

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.kind.shape, self.word.shape, self.number.top.shape, self.number.bottom.shape)

    @property
    def has_number(self) -> Flags:
        return self.kind <= Kind.DATE

    @property
    def is_blank(self) -> Flags:
        return self.kind == Kind.BLANK

    @property
    def is_fault(self) -> Flags:
        return self.kind == Kind.FAULT

    @property
    def is_met(self) -> Flags:
        """Of a condition. A blank one is not met."""
        return self.has_number & (self.number.top != 0)

    def of_kind(self, kind: Kind, where: Flags) -> "Values":
        if not where.any():
            return self
        return replace(self, kind=np.where(where, np.int8(kind), self.kind))

    def at(self, point: Point) -> "Values":
        number = Ratios(_one(self.number.top, point), _one(self.number.bottom, point))
        return Values(_one(self.kind, point), _one(self.word, point), number)

    def unless(self, condition: Flags, other: "Values") -> "Values":
        """`other` where the condition holds."""
        if not condition.any():
            return self
        if condition.all():
            return other

        def either(own: NDArray[Any], others: NDArray[Any]) -> NDArray[Any]:
            are_the_same = own.size == others.size == 1 and own.item() == others.item()
            return own if are_the_same else np.where(condition, others, own)

        number = self.number
        if other.has_number.any():
            number = Ratios(either(number.top, other.number.top), either(number.bottom, other.number.bottom))
        return Values(either(self.kind, other.kind), either(self.word, other.word), number)

    def with_faults_of(self, *operands: "Values") -> "Values":
        """The first operand's fault wins, as it comes first in the formula."""
        result = self
        for operand in reversed(operands):
            result = result.unless(operand.is_fault, operand)
        return result

    def with_gaps_of(self, *operands: "Values") -> "Values":
        """Blank where an operand is, and failed where one has."""
        result = self
        for operand in operands:
            result = result.unless(operand.is_blank, BLANKS)
        return result.with_faults_of(*operands)


BLANKS = Values.all_alike(Kind.BLANK, BLANK_WORD)


def first_point(flags: Flags) -> Point:
    """The first that is set, going job by job."""
    job, agent = np.unravel_index(flags.T.argmax(), flags.T.shape)
    return int(agent), int(job)


def item_at(array: NDArray[Any], point: Point) -> Any:
    return _one(array, point).item()


def distinct(array: NDArray[Any]) -> tuple[NDArray[Any], Ids]:
    """Its different items in order, and the position among them of each of its own."""
    items, positions = np.unique(array, return_inverse=True)
    return items, positions.reshape(array.shape)


def _one(array: NDArray[Any], point: Point) -> NDArray[Any]:
    agent, job = (index if length > 1 else 0 for index, length in zip(point, array.shape, strict=True))
    return array[agent : agent + 1, job : job + 1]
