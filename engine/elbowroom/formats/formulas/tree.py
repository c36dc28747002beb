"""A formula once it is parsed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from elbowroom.model.errors import InputError, quoted

# What a result may vary by.
JOB = "job"
AGENT = "agent"
PERIOD = "period"
ROW = "row"  # Of any table, in its `where`

NAME = "name"
SIDES = (JOB, AGENT, ROW)
PLACEHOLDERS = (NAME, JOB, AGENT, PERIOD, ROW)  # What may follow a # in place of a heading

_LONGEST_SHOWN = 200


@dataclass(frozen=True, eq=False)
class Node:
    position: int  # In the formula's text, from 0

    @property
    def children(self) -> tuple["Node", ...]:
        return ()

    @cached_property
    def varies_by(self) -> frozenset[str]:
        return frozenset().union(*(child.varies_by for child in self.children))

    @cached_property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    def walk(self) -> Iterator["Node"]:
        """Itself and all within it, from left to right."""
        waiting: list[Node] = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.children)


@dataclass(frozen=True, eq=False)
class Constant(Node):
    """A number, a text or a truth value. It is read as a cell is, which is why 7 equals "7"."""

    text: str


@dataclass(frozen=True, eq=False)
class Reference(Node):
    side: str
    heading: str
    placeholder: str = ""

    @cached_property
    def varies_by(self) -> frozenset[str]:
        if self.placeholder in (JOB, AGENT, PERIOD):
            return frozenset([self.side, self.placeholder])
        return frozenset([self.side])


@dataclass(frozen=True, eq=False)
class Negation(Node):
    operand: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


@dataclass(frozen=True, eq=False)
class Chain(Node):
    """Operators of one precedence, applied from left to right. So a long sum is not a deep one."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.operands


@dataclass(frozen=True, eq=False)
class Call(Node):
    function: str  # In capitals
    arguments: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.arguments


@dataclass(frozen=True, eq=False)
class Formula:
    place: str  # In the recipe, such as limits[2].at_most
    text: str
    root: Node

    @property
    def varies_by(self) -> frozenset[str]:
        return self.root.varies_by

    def error(self, reason: str, position: int | None = None) -> InputError:
        return formula_error(self.place, self.text, reason, position)


def formula_error(place: str, text: str, reason: str, position: int | None = None) -> InputError:
    where = "in" if position is None else f"at character {position + 1:,} of"
    return InputError(f"The recipe's {place}, {where} {quoted(text, _LONGEST_SHOWN)}: {reason}")
