"""Whether too many want the same few places. That an agent who was not chosen is ruled out is our reading, which no
file states, so it is in doubt when it leaves no plan."""

from collections.abc import Iterator

import numpy as np

from elbowroom.formats.certainty.audited import Audited, Doubt
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.model.instance import Instance

_MOST_STEPS = 500_000  # Past that, the search is left to find out.


def too_few_choices(audited: Audited) -> Iterator[Doubt]:
    has_choices = any(line.role == Role.CHOICE for table in audited.tables for line in table.columns)
    if has_choices and not audited.mapping.settings.unassigned and (text := crowding_in(audited.instance)):
        yield Doubt(Topic.GOAL, f"{text} Only what they chose was allowed. Should the others be a last resort?")


def crowding_in(instance: Instance) -> str:
    """In words, if there are places enough and yet the allowed pairs leave somebody without one."""
    sizes = instance.scaled_sizes[instance.allowed]
    takes_one_place = sizes.size > 0 and sizes.min() == sizes.max() > 0 and instance.needs is None
    if not takes_one_place or instance.allowed.all() or instance.optional.any() or instance.periods is not None:
        return ""
    places = instance.scaled_capacities // sizes.min()
    if places.sum() < len(instance.jobs):
        return ""  # Another warning says so.
    options = [np.flatnonzero(column).tolist() for column in instance.allowed.T]
    left_out = _left_without_a_place(options, places.tolist())
    if not left_out:
        return ""
    return f"Too many want the same places: at least {left_out:,} of the {len(options):,} get none, so no plan fits."


def _left_without_a_place(options: list[list[int]], places: list[int]) -> int:
    """By augmenting paths. If they take too long, it counts only those who are certain so far."""
    holders: list[set[int]] = [set() for _ in places]
    closed: set[int] = set()  # Full agents from which no chain of moves leads to a free place. That never changes.
    left_out = 0
    steps = 0
    for newcomer in range(len(options)):
        came_by: dict[int, tuple[int, int | None]] = {}  # For each agent, the job that moves in and where from
        waiting: list[tuple[int, int | None]] = [(newcomer, None)]
        free = None
        for job, source in waiting:
            steps += len(options[job])
            fresh = [agent for agent in options[job] if agent not in came_by and agent not in closed]
            came_by |= dict.fromkeys(fresh, (job, source))
            free = next((agent for agent in fresh if len(holders[agent]) < places[agent]), None)
            if free is not None:
                break
            waiting += [(holder, agent) for agent in fresh for holder in holders[agent]]
        if free is None:
            closed.update(came_by)
            left_out += 1
        while free is not None:
            job, source = came_by[free]
            holders[free].add(job)
            if source is not None:
                holders[source].remove(job)
            free = source
        steps += len(waiting)
        if steps > _MOST_STEPS:
            break
    return left_out
