"""The grid of agents by periods."""

from elbowroom.formats.writing import Entry
from elbowroom_app.language.figures import capitalised
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.period_grid import PeriodRow
from elbowroom_app.views.sheets.cells import CLOSED, size_heading

GRIDS_OF_A_PLAN = 3


def period_headings(shown: OutcomeView) -> list[Entry]:
    return [capitalised(shown.words.agent_noun), "Figure", *shown.outcome.instance.period_names, "In all"]


def period_rows(shown: OutcomeView) -> list[list[Entry]]:
    """Three grids, one below the other: the loads, the capacities, and what is spare."""
    instance = shown.outcome.instance
    grid = shown.period_grid
    assert grid is not None
    loads: list[list[Entry]] = []
    capacities: list[list[Entry]] = []
    spare: list[list[Entry]] = []
    for name, row in zip(instance.agents, grid.rows, strict=True):
        cells = [*row.cells, row.total]
        loads.append([name, size_heading(instance, "Load"), *(cell.load for cell in cells)])
        capacities.append([name, size_heading(instance, "Capacity"), *(cell.capacity for cell in cells)])
        spare.append([name, size_heading(instance, "Spare"), *_spare(row)])
    return [*loads, *capacities, *spare]


def _spare(row: PeriodRow) -> list[Entry]:
    return [CLOSED if row.closed else cell.slack for cell in (*row.cells, row.total)]
