"""Agents that are identical, or *twins*: swapping two of them turns any plan into one with the same figures.

Ten identical trucks make millions of copies of each plan. A search that knows this visits one copy, and the others
are made afterwards by `swapped_copies`, or are not listed at all.

Two agents are twins if nothing in the problem can tell them apart. They have the same row in every table that goes by
agent, each has the same limits of its own, they are in the same shared limits, and no rule or assumption names either.
Swapping them then maps the problem onto itself. To miss twins only costs time, but false twins would hide plans from
the search. So a problem with a part that this module does not know has none.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import islice, permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.definition import Definition
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS
from elbowroom.model.rules import RuleKind

KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

# Groups of two or more agents, each in rising order.
Twins = tuple[tuple[int, ...], ...]


def identical_agents(problem: Definition) -> Twins:
    """They differ in nothing but their names. The plan in use does not tell them apart."""
    if not problem.parts <= KNOWN_PARTS:
        return ()
    limits = _limits_by_agent(problem)
    tables = _tables_by_agent(problem)

    def traits(agent: int) -> Hashable:
        rows = tuple(table[agent].tobytes() for table in tables)
        return frozenset(limits[agent].items()), rows

    with_a_fixed_job = {rule.agent for rule in problem.rules_in_force if rule.kind == RuleKind.FIXED}
    on_listed_pairs = [limit for limit in (*problem.extra_limits, *problem.hard_limits) if limit.pairs is not None]
    in_listed_pairs = {agent for limit in on_listed_pairs for agent in limit.agents}
    singled_out = with_a_fixed_job | in_listed_pairs | problem.assumed.closed
    candidates = [agent for agent in range(len(problem.agents)) if agent not in singled_out]
    return split([candidates], traits)


def _limits_by_agent(problem: Definition) -> dict[int, Counter[Hashable]]:
    """The limits that each agent is under, beside its capacity, in a form that is equal for twins."""
    limits: dict[int, Counter[Hashable]] = defaultdict(Counter)
    for number, limit in enumerate((*problem.extra_limits, *problem.hard_limits)):
        if len(limit.agents) == 1:
            # Another agent may have a like limit of its own, so it counts by what it demands.
            is_hard = number >= len(problem.extra_limits)
            demand = is_hard, replace(limit, agents=(), name="", label=None)
            limits[limit.agents[0]][demand] += 1
        else:
            # A swap keeps a shared load only if both agents are in this very limit, so it counts by its number.
            for agent in limit.agents:
                limits[agent][number] += 1
    return limits


def _tables_by_agent(problem: Definition) -> list[NDArray[Any]]:
    """Every table that has a row, or a number, for each agent."""
    tables: list[NDArray[Any]] = [problem.scaled_values, problem.allowed, problem.scaled_capacities]
    if problem.scaled_opening_costs is not None:
        tables.append(problem.scaled_opening_costs)
    for measure in problem.all_measures:
        if len(measure.scaled_sizes) > 1:
            tables.append(measure.scaled_sizes)
    if problem.periods is not None:
        tables += [*problem.periods.scaled_sizes, *problem.periods.scaled_capacities]
    return tables


def split(groups: Iterable[Iterable[int]], traits: Callable[[int], Hashable]) -> Twins:
    """Splits each group of agents into those that also agree in these traits."""
    alike = defaultdict(list)
    for number, group in enumerate(groups):
        for agent in group:
            alike[number, traits(agent)].append(agent)
    return tuple(tuple(group) for group in alike.values() if len(group) > 1)


def swapped_copies(plan: NDArray[np.uint16], twins: Twins, agents: int, most: int) -> NDArray[np.uint16]:
    """Up to `most` plans that differ from this one, if at all, only in which of the twins has which jobs.

    Each copy comes from a relabelling: a row that says, for each agent, which agent takes over its jobs. We start from
    the one that changes nothing. Each group of twins then multiplies the rows by the ways to hand the jobs of its busy
    agents to different agents of the group. Idle agents have nothing to hand over, so no copy comes twice.
    """
    has_jobs = np.bincount(plan, minlength=agents) > 0
    relabellings = np.arange(agents + 1, dtype=np.uint16)[None]  # (copies, agents + 1)
    for group in twins:
        busy = [agent for agent in group if has_jobs[agent]]
        copies = len(relabellings)
        if not busy or copies >= most:
            continue
        ways_wanted = math.ceil(most / copies)
        ways = np.array(list(islice(permutations(group, len(busy)), ways_wanted)))  # (ways, busy)
        relabellings = np.repeat(relabellings, len(ways), axis=0)
        relabellings[:, busy] = np.tile(ways, (copies, 1))
    return relabellings[:most, plan]
