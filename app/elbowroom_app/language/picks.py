"""Picks jobs or agents by a column's value, and recognises such a set again. Jobs and agents count from 1.

No query holds a column's value: a form expands a pick to ordinary terms, and the words find it again here. All of it
comes from the columns of the instance at hand. A guest's instance lacks the private ones, and so yields no such pick.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from elbowroom.model.cell_values import cell_text, comparable, values_of_cells
from elbowroom.model.columns import Column, Side
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import count

# A column of numbers with more different ones than this holds amounts, and not kinds such as school years.
_MAX_NUMERIC_KINDS = 12


@dataclass(frozen=True)
class Pick:
    """The jobs, or the agents, that have one value in one column."""

    side: Side
    heading: str
    value: str  # As its first cell has it
    numbers: tuple[int, ...]
    is_item: bool = False  # The column holds lists, and theirs include the value

    @property
    def title(self) -> str:
        """Such as "Client D" or "Team West"."""
        if self.value.casefold().startswith(f"{self.heading.casefold()} "):
            return isolated(self.value)
        return f"{isolated(self.heading)} {isolated(self.value)}"

    def phrase(self, noun: str) -> str:
        """Such as "the 4 roles of Client D"."""
        things = f"the {count(len(self.numbers), noun)}"
        if self.is_item:
            return f"{things} with {isolated(self.value)} under {isolated(self.heading)}"
        if " " in self.heading:
            return f"{things} whose {isolated(self.heading)} is {isolated(self.value)}"
        return f"{things} of {self.title}"


class Picks:
    """Of one side of a problem. It reads a column only when that is first needed."""

    def __init__(self, instance: Instance, side: Side) -> None:
        self.side = side
        self.names = instance.jobs if side == "job" else instance.agents
        columns = instance.job_columns if side == "job" else instance.agent_columns
        self._columns = {column.heading: column for column in columns}
        self._read: dict[str, dict[str, Pick]] = {}
        # Under these headings stand a period's amounts, or the cells of a grid.
        others = instance.agents if side == "job" else instance.jobs
        self._headings_of_figures = {*instance.period_names, *others}

    @property
    def headings(self) -> list[str]:
        return list(self._columns)

    @cached_property
    def grouping_headings(self) -> list[str]:
        """Of the columns that sort things into kinds: those with text first. Names, marks and hours do not."""
        with_text: list[str] = []
        with_numbers: list[str] = []
        for heading, column in self._columns.items():
            has_text = any(isinstance(cell, str) for cell in column.cells)
            holds_amounts = not has_text and len(set(column.cells) - {None}) > _MAX_NUMERIC_KINDS
            if holds_amounts or heading in self._headings_of_figures:
                continue
            if any(1 < len(pick.numbers) < len(self.names) for pick in self.values(heading)):
                (with_text if has_text else with_numbers).append(heading)
        return [*with_text, *with_numbers]

    @cached_property
    def groupings(self) -> list[Pick]:
        """Every value of those columns."""
        return [pick for heading in self.grouping_headings for pick in self.values(heading)]

    def values(self, heading: str) -> list[Pick]:
        """A pick for each value of the column, in the order in which they first occur. A blank is no value."""
        return list(self._by_value(heading).values())

    def having(self, heading: str, value: str) -> Pick:
        """Raises `InputError` if there is no such column, or nothing has the value."""
        picks = self._by_value(heading)
        pick = picks.get(comparable(value))
        if pick is None:
            nearest = did_you_mean(value, [each.value for each in picks.values()])
            raise InputError(f"Nothing has {quoted(value)} under {quoted(heading)}.{nearest}")
        return pick

    def exactly(self, numbers: Collection[int]) -> Pick | None:
        """A value that these have, and no others. One thing alone, or all of them, need none to be named by."""
        wanted = tuple(sorted(set(numbers)))
        if not 1 < len(wanted) < len(self.names):
            return None
        return next((pick for pick in self.groupings if pick.numbers == wanted), None)

    def among(self, numbers: Collection[int]) -> list[Pick]:
        """Values of which every holder is among these, the largest first. Each brings at least two more of them."""
        left = set(numbers)
        if not 1 < len(left) < len(self.names):
            return []
        candidates = [pick for pick in self.groupings if left.issuperset(pick.numbers)]
        chosen = []
        for pick in sorted(candidates, key=lambda each: len(each.numbers), reverse=True):
            if len(left.intersection(pick.numbers)) > 1:
                chosen.append(pick)
                left.difference_update(pick.numbers)
        return chosen

    def in_one_column(self, numbers: Collection[int]) -> list[Pick]:
        """The fewest values of one column that these have, and no others. It is empty if no column has such."""
        wanted = set(numbers)
        choices = []
        for heading in self.grouping_headings:
            picks = [pick for pick in self.values(heading) if wanted.issuperset(pick.numbers)]
            covered = {number for pick in picks for number in pick.numbers}
            if covered == wanted and not any(pick.is_item for pick in picks):
                choices.append(picks)
        return min(choices, key=len, default=[])

    def _by_value(self, heading: str) -> dict[str, Pick]:
        if heading not in self._columns:
            raise InputError(f"There is no column {quoted(heading)}.{did_you_mean(heading, self.headings)}")
        if heading not in self._read:
            self._read[heading] = _picks_in(self._columns[heading], self.side)
        return self._read[heading]


def _picks_in(column: Column, side: Side) -> dict[str, Pick]:
    holders: dict[str, list[int]] = defaultdict(list)
    spellings: dict[str, str] = {}
    items_of_longer_lists = set()
    for number, (cell, values) in enumerate(zip(column.cells, values_of_cells(column.cells), strict=True), 1):
        for key, value in values.items():
            holders[key].append(number)
            spellings.setdefault(key, value)
            if value != cell_text(cell):
                items_of_longer_lists.add(key)

    picks = {}
    for key, numbers in holders.items():
        picks[key] = Pick(side, column.heading, spellings[key], tuple(numbers), key in items_of_longer_lists)
    return picks


def did_you_mean(text: str, known: list[str]) -> str:
    matches = get_close_matches(text[:200], known, n=1)
    return f" Did you mean {quoted(matches[0])}?" if matches else ""
