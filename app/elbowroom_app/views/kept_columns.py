"""The user's own columns, under titles that tell them from each other and from those of our table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from elbowroom.model.cell_values import cell_text
from elbowroom.model.columns import Column, ColumnCell, Side
from elbowroom.model.instance import Instance

BOTH_SIDES: tuple[Side, ...] = ("job", "agent")


@dataclass(frozen=True)
class KeptColumn:
    side: Side
    heading: str
    title: str
    cells: tuple[ColumnCell, ...]
    repeats_names: bool

    def cell(self, job: int, team: Sequence[int]) -> ColumnCell:
        """For a job with these agents, all from 1. Agents that disagree give their values as one text."""
        if self.side == "job":
            return self.cells[job - 1]
        cells = dict.fromkeys(self.cells[agent - 1] for agent in team)
        values = [cell for cell in cells if cell is not None]
        if len(values) > 1:
            return "; ".join(map(cell_text, values))
        return values[0] if values else None


def kept_columns(instance: Instance, sides: Sequence[Side], our_titles: Iterable[str]) -> list[KeptColumn]:
    """A heading that is there twice says whose it is: "Site (role)", "Site (consultant)".

    A column with the names, under the title that ours has, would only repeat it.
    """
    own: dict[Side, tuple[Column, ...]] = {"job": instance.job_columns, "agent": instance.agent_columns}
    names = {"job": instance.jobs, "agent": instance.agents}
    nouns = {"job": instance.nouns.job, "agent": instance.nouns.agent}
    ours = {title.casefold() for title in our_titles}
    headings = {side: {column.heading.casefold() for column in own[side]} for side in sides}
    on_both_sides = headings.get("job", set()) & headings.get("agent", set())

    taken = set(ours)
    columns = []
    for side in sides:
        for column in own[side]:
            folded = column.heading.casefold()
            repeats_names = all(cell_text(cell) == name for cell, name in zip(column.cells, names[side], strict=True))
            is_the_noun = folded == nouns[side].casefold()
            if repeats_names and is_the_noun:
                continue
            whose = "as given" if is_the_noun else nouns[side]
            is_ambiguous = folded in ours or folded in on_both_sides
            title = _unused(f"{column.heading} ({whose})" if is_ambiguous else column.heading, taken)
            taken.add(title.casefold())
            columns.append(KeptColumn(side, column.heading, title, column.cells, repeats_names))
    return columns


def _unused(title: str, taken: set[str]) -> str:
    unused = title
    number = 1
    while unused.casefold() in taken:
        number += 1
        unused = f"{title} {number}"
    return unused
