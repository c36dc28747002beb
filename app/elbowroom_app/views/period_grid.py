"""A plan's loads as a grid of agents by periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, assignment_array
from elbowroom.model.tables import Integers
from elbowroom_app.language.figures import capitalised, count, figure, listed, signed
from elbowroom_app.language.words import Words


@dataclass(frozen=True)
class PeriodCell:
    """One load against its capacity, or a sum of several."""

    load: Number
    capacity: Number
    slack: Number
    over: int  # How many of the capacities that it covers are exceeded. Room in one period makes up for no other.
    shade: str  # Its class on a page
    texts: tuple[str, str, str]  # Of the load, the capacity and the slack


@dataclass(frozen=True)
class PeriodRow:
    name: str
    cells: list[PeriodCell]
    total: PeriodCell
    closed: bool = False
    plan_title: str = ""  # Where the grid sets several plans side by side


@dataclass(frozen=True)
class PeriodGrid:
    words: Words
    periods: tuple[str, ...]
    rows: list[PeriodRow]
    sums: list[PeriodRow]  # Over the agents that are open, for each plan

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self | None:
        """`instance` has the changed data that the plan assumes. `None` if it has no periods."""
        if instance.periods is None:
            return None
        words = Words(instance)
        (slack,) = evaluate(instance, assignment_array(instance, plan.assignment)).slack
        capacities = instance.capacities_by_period.T
        loads = capacities - slack[instance.capacity_numbers]
        is_open = np.ones(len(instance.agents), bool)
        is_open[[agent - 1 for agent in words.closed(plan)]] = False
        is_over = loads > capacities

        @cache  # A grid has up to 20,000 cells, and few of them differ.
        def cell(load: int, capacity: int, over: int) -> PeriodCell:
            return _cell(instance, load, capacity, over)

        def row(name: str, loads: Integers, capacities: Integers, over: Integers) -> PeriodRow:
            cells = list(map(cell, loads.tolist(), capacities.tolist(), over.tolist()))
            return PeriodRow(name, cells, cell(int(loads.sum()), int(capacities.sum()), int(over.sum())))

        rows = []
        for agent in range(len(instance.agents)):
            own = row(words.agent(agent + 1), loads[agent], capacities[agent], is_over[agent].astype(np.int64))
            rows.append(replace(own, closed=not is_open[agent]))
        sums = row("In all", loads[is_open].sum(axis=0), capacities[is_open].sum(axis=0), is_over.sum(axis=0))
        return cls(words, instance.period_names, rows, [sums])

    @classmethod
    def side_by_side(cls, grids: Sequence["PeriodGrid"], titles: Sequence[str], every_agent: bool) -> Self:
        """Each agent has a row for each plan. Unless `every_agent`, only those that differ or are over are there."""

        def titled(rows: Sequence[PeriodRow]) -> list[PeriodRow]:
            return [replace(row, plan_title=title) for row, title in zip(rows, titles, strict=True)]

        rows = []
        for of_agent in zip(*(grid.rows for grid in grids), strict=True):
            first = of_agent[0]
            if every_agent or first.total.over or any(row != first for row in of_agent):
                rows += titled(of_agent)
        return cls(grids[0].words, grids[0].periods, rows, titled([grid.sums[0] for grid in grids]))

    @property
    def heading(self) -> str:
        unit = self.words.limits.unit(1)
        return f"{capitalised(unit) or 'Load'} in each period"

    @property
    def sentence(self) -> str:
        """Who is over, since the rows that say so may lie far down."""
        words = self.words
        over = [f"{row.name} in {self._periods_over(row)}" for row in self.rows if row.total.over]
        if not over:
            return f"No {words.agent_noun} is over capacity in any period."
        return f"{words.agents(len(over))} {'is' if len(over) == 1 else 'are'} over capacity: {listed(over, 4)}."

    def _periods_over(self, row: PeriodRow) -> str:
        if row.total.over > 1:
            return count(row.total.over, "period")
        return next(name for name, cell in zip(self.periods, row.cells, strict=True) if cell.over)


def _cell(instance: Instance, scaled_load: int, scaled_capacity: int, over: int) -> PeriodCell:
    load = instance.amount(scaled_load)
    capacity = instance.amount(scaled_capacity)
    slack = instance.amount(scaled_capacity - scaled_load)
    texts = (figure(load), figure(capacity), _slack_text(slack, capacity))
    return PeriodCell(load, capacity, slack, over, _shade(scaled_load, scaled_capacity), texts)


def _slack_text(slack: Number, capacity: Number) -> str:
    if slack:
        return signed(slack)
    return "full" if capacity else "none"


def _shade(load: int, capacity: int) -> str:
    """Deeper as the agent is busier. What is over has another colour, and starts deeper so that it is seen first."""
    if load > capacity:
        is_far_over = 4 * (load - capacity) > capacity
        return "over3" if is_far_over else "over2"
    if load == 0:
        return "zero"
    is_nearly_full = 4 * load >= 3 * capacity
    return "busy2" if is_nearly_full else "busy1"
