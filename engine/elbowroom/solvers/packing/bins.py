"""Lays a set of jobs and the agents out as the items and bins of `bin_completion.py`, and reads its packings back."""

import numpy as np

from elbowroom.model.tables import Integers
from elbowroom.solvers.packing.bin_completion import (
    BIN_COLUMNS,
    CAPACITY,
    CURSOR_ENTRIES,
    FOLLOWS_TWIN,
    FOUND,
    LATER_CAPACITY,
    MOST_LOAD,
    ONLY_TWINS_LEFT,
    Packing,
)
from elbowroom.solvers.task import Task

# The most packings that the kernel finds before it hands them over.
_BATCH = 200


def new_packing(task: Task, jobs: Integers, least_overload: int, most_overload: int) -> Packing:
    """A search, not yet started, for the packings of these jobs whose total overload is in this range."""
    sizes = task.instance.job_sizes[_in_item_order(task, jobs)]
    bins = _bins(task, most_overload)
    items = len(sizes)
    rooms = bins[:, MOST_LOAD].max() // task.instance.load_step + 1
    return Packing(
        sizes=sizes,
        step=task.instance.load_step,
        least_overload=least_overload,
        most_overload=most_overload,
        bins=bins,
        bin_of=np.empty(items, np.int64),
        trail=np.empty(items + len(bins), np.int64),
        fills=np.empty((len(bins), items + 1, rooms), np.int32),
        cursor=np.zeros(CURSOR_ENTRIES, np.int64),
        found=np.empty((min(_BATCH, task.size), items), np.int64),
    )


def plans_found(task: Task, jobs: Integers, packing: Packing) -> Integers:
    """(plans, jobs of the task): what the kernel's last call found. The jobs outside the set go to the extra agent."""
    found = packing.found[: packing.cursor[FOUND]]
    extra_agent = len(task.instance.agents)
    plans = np.full((len(found), len(task.instance.job_sizes)), extra_agent)
    plans[:, _in_item_order(task, jobs)] = _agents_in_bin_order(task)[found]
    return plans


def most_loads(task: Task, most_overload: int) -> Integers:
    """(agents,): no matching plan with at most this total overload gives an agent more."""
    by_task = task.knapsacks.first_goal.most_load[:-1]
    by_overload = task.instance.scaled_capacities + most_overload
    return np.minimum(np.minimum(by_task, by_overload), task.instance.job_sizes.sum())


def _in_item_order(task: Task, jobs: Integers) -> Integers:
    """The largest first."""
    return jobs[np.argsort(-task.instance.job_sizes[jobs], kind="stable")]


def _agents_in_bin_order(task: Task) -> Integers:
    """The smallest first, since it has the fewest ways to be filled. Twins stand together."""
    return np.lexsort((task.first_twins[:-1], task.instance.scaled_capacities))


def _bins(task: Task, most_overload: int) -> Integers:
    """`Packing.bins`, with the columns that are given."""
    agents = _agents_in_bin_order(task)
    capacities = task.instance.scaled_capacities[agents]
    first_twins = task.first_twins[agents]
    usable = capacities
    if most_overload == 0:  # No load can then reach into a capacity's last part of a step.
        usable = capacities // task.instance.load_step * task.instance.load_step

    bins = np.zeros((len(agents), BIN_COLUMNS), np.int64)
    bins[:, CAPACITY] = capacities
    bins[:, MOST_LOAD] = most_loads(task, most_overload)[agents]
    bins[:, LATER_CAPACITY] = usable.sum() - usable.cumsum()
    bins[1:, FOLLOWS_TWIN] = first_twins[1:] == first_twins[:-1]
    bins[:, ONLY_TWINS_LEFT] = first_twins == first_twins[-1]
    return bins
