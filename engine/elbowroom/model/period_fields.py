"""The field `periods` of our JSON, read and written.

    {"names": ["May", "June"], "sizes": [[8, 5], [[2, 3], [2, 4]]], "capacities": [[16, 14], [16, 0]]}

`sizes` and `capacities` have an entry for each period. A period's sizes are one for each job, as in May, or a row of
those for each agent, as in June.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_amounts, as_cell_text, as_list, as_object
from elbowroom.model.field_reader import size_cells
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Periods
from elbowroom.model.scaling import as_decimals, refined, scaled
from elbowroom.model.tables import Integers
from elbowroom.model.validation import check_period_count


def with_periods(plain: Instance, given: Any) -> Instance:
    """The sums over the periods take the place of the problem's sizes and capacities."""
    entry = as_object(given, "periods", ("names", "sizes", "capacities"))
    names = as_list(entry.get("names"), "periods.names")
    if not names:
        raise InputError("periods.names must name at least one period.")
    agent_count, job_count = plain.allowed.shape
    check_period_count(len(names), agent_count, job_count)

    size_lists = []
    for number, sizes in enumerate(as_list(entry.get("sizes"), "periods.sizes", length=len(names)), 1):
        size_lists.append(size_cells(plain, sizes, f"periods.sizes[{number}]"))
    capacity_cells: list[Any] = []
    for number, row in enumerate(as_list(entry.get("capacities"), "periods.capacities", length=len(names)), 1):
        capacity_cells += as_list(row, f"periods.capacities[{number}]", length=agent_count)
    what = "sizes and capacities of the periods"
    cells = [*(cell for sizes in size_lists for cell in sizes), *capacity_cells]
    amounts, decimals = as_amounts(cells, what)
    if decimals < plain.size_decimals:
        amounts, decimals = scaled(cells, what, plain.size_decimals)

    *size_rows, capacity_row = np.split(amounts, np.cumsum([len(sizes) for sizes in size_lists]))
    sizes = np.stack([np.where(plain.allowed, row.reshape(-1, job_count), 0) for row in size_rows])
    capacities = capacity_row.reshape(len(names), agent_count)
    return replace(
        refined(plain, 0, decimals),
        periods=Periods(tuple(as_cell_text(name, "A period’s name") for name in names), sizes, capacities),
        scaled_sizes=sizes.sum(axis=0),
        scaled_capacities=capacities.sum(axis=0),
    )


def check_totals(plain: Instance, instance: Instance) -> None:
    """Sizes and capacities that are given beside periods have to be their sums, or one of the two would be ignored."""
    given = refined(plain, 0, instance.size_decimals)
    advice = "With periods, sizes and capacities are the sums over them, or are left out."
    for agent in np.flatnonzero(given.scaled_capacities != instance.scaled_capacities)[:1]:
        total = instance.capacities[agent]
        name = quoted(plain.agents[agent])
        raise InputError(f"The capacity of {name} is {given.capacities[agent]}, and its periods have {total}. {advice}")
    for agent, job in np.argwhere(given.scaled_sizes != instance.scaled_sizes)[:1]:
        pair = f"{quoted(plain.jobs[job])} on {quoted(plain.agents[agent])}"
        size = given.amount(given.scaled_sizes[agent, job])
        total = instance.amount(instance.scaled_sizes[agent, job])
        raise InputError(f"The size of {pair} is {size}, and its periods have {total}. {advice}")


def periods_entry(instance: Instance) -> dict[str, Any]:
    return {
        "names": list(instance.period_names),
        "sizes": [_sizes_entry(instance, sizes) for sizes in instance.sizes_by_period],
        "capacities": [as_decimals(row, instance.size_decimals) for row in instance.capacities_by_period],
    }


def _sizes_entry(instance: Instance, sizes: Integers) -> list[Any]:
    """One row, if no job's size depends on its agent."""
    by_job = sizes.max(axis=0)
    if (sizes == by_job)[instance.allowed].all():
        return as_decimals(by_job, instance.size_decimals)
    return [as_decimals(row, instance.size_decimals) for row in sizes]
