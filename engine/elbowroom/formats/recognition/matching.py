"""How the lines of a further table answer to the jobs and the agents, by name and in any order."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.attributes import Names
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.contents import content_of, names_a_part
from elbowroom.formats.recognition.references import headings_across
from elbowroom.formats.recognition.sides import Side
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of

_NAMES_WITHIN = 6
_MOST_ROWS = 30_000


@dataclass(frozen=True)
class Match:
    """One way to read a table: as it stands or turned, with the names of `side` down its `column`."""

    way: Block
    side: Side
    column: int
    count: int  # Of the names that are there
    names: Names

    @cached_property
    def placed(self) -> Block:
        return _with_names(self.way, self.column, self.names[self.side])

    @property
    def is_by_its_own_names(self) -> bool:
        return self.column in self.way.names

    @property
    def is_enough(self) -> bool:
        return 2 * self.count >= min(len(self.names[self.side]), max(3, len(self.placed.body)))

    @cached_property
    def count_across(self) -> int:
        theirs = self.names[self.side.other]
        return sum(heading in theirs for heading in headings_across(self.placed))

    @cached_property
    def is_grid(self) -> bool:
        theirs = len(self.names[self.side.other])
        if not (self.is_enough and theirs) or 2 * self.count_across < theirs or self.count_across < min(2, theirs):
            return False
        if self.way.quantity == Role.CAPACITY and len(self.placed.body) == 1:
            return False
        return self.is_by_its_own_names or self.count == len(self.names[self.side])

    @cached_property
    def is_headed(self) -> bool:
        return any(names_a_part(each.heading) for each in self.placed.columns)

    @property
    def suits_its_headings(self) -> bool:
        """Where the same places are both jobs and agents, "Demand" is of the jobs."""
        if self.is_grid:
            return False
        roles = {self.way.quantity, role_of(self.placed.corner, strictly=True)}
        roles |= {each.pin or each.said for each in self.placed.columns}
        return self.side in roles or not roles.isdisjoint(self.side.own_roles)

    @cached_property
    def fitness(self) -> tuple[float, ...]:
        share = self.count / len(self.names[self.side])
        if self.is_grid:
            share += self.count_across / len(self.names[self.side.other])
        is_of_capacities = self.side == Side.AGENT and self.way.quantity == Role.CAPACITY
        return (
            self.is_enough,
            self.is_grid,
            is_of_capacities,
            self.is_by_its_own_names,
            share,
            self.is_headed,
            self.suits_its_headings,
        )


def best_matches(block: Block, main: Table, names: Names) -> list[Match]:
    """Several if nothing tells them apart, the likeliest first."""
    matches = list(_matches(block, main, names))
    good = [each for each in matches if each.is_enough or (each.is_by_its_own_names and block.pins.kind)]
    if good:
        best = max(each.fitness for each in good)
        return [each for each in good if each.fitness == best]
    # A few names are enough for a list of exceptions.
    few = [each for each in matches if each.way is block and each.is_by_its_own_names]
    return [each for each in few if each.is_headed or block.quantity][:1]


def _matches(block: Block, main: Table, names: Names) -> Iterator[Match]:
    # Where jobs and agents share their names, such as 1, 2, 3, a grid lies as the main one does.
    sides = [Side.AGENT, Side.JOB] if main.kind == Kind.AGENTS else [Side.JOB, Side.AGENT]
    if chosen := Side.of(block.pins.kind):
        sides = [chosen]
    ways = [(block, side) for side in sides] + [(block.turned, side.other) for side in sides]
    for way, side in ways:
        count, column = _names_down(way, names[side])
        if count:
            yield Match(way, side, column, count, names)


def _names_down(block: Block, names: Collection[str]) -> tuple[int, int]:
    """How many of the names the best column holds, and which it is."""
    if len(block.names) > 1 and (joined := sum(match_key(each.name) in names for each in block.turned.columns)):
        return joined, block.names[0]
    columns = block.sheet.columns
    # Figures may equal names by chance.
    early = [each for each in range(1, min(len(columns), _NAMES_WITHIN)) if content_of(columns[each]) != "numbers"]
    counts = {
        index: sum(match_key(cell) in names for cell in set(columns[index][:_MOST_ROWS]))
        for index in dict.fromkeys([*block.names, 0, *early])
    }
    best = max(counts, key=lambda index: counts[index] * (2 if index in block.names else 1))
    return counts[best], best


def _with_names(block: Block, column: int, names: Collection[str]) -> Block:
    """A table whose first row holds a name has no header."""
    if any(block.pins.columns.get(block.sheet.column_numbers[each]) == Role.HEADER for each in block.names):
        return block
    if len(block.names) > 1 and not block.sheet.is_turned:
        joined = {match_key(label.name) for label in block.turned.labels}
        if not joined.isdisjoint(names):
            return block
    cells = block.sheet.columns[column]
    header = tuple(row for row in block.header if match_key(cells[row]) not in names or block.pins.rows)
    if (header, (column,)) == (block.header, block.names):
        return block
    return replace(block, header=header, names=(column,))
