"""Agents that are identical: swapping two of them turns any plan into one with the same figures."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import islice, permutations
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from elbowroom.model.instance import Instance

# Groups of two or more agents, each in rising order.
Twins = tuple[tuple[int, ...], ...]


def identical_agents(instance: "Instance") -> Twins:
    """They differ in nothing but their names. The plan in use does not tell them apart."""
    limits: dict[int, Counter[Hashable]] = defaultdict(Counter)
    for number, limit in enumerate(instance.extra_limits):
        for agent in limit.agents:
            limits[agent][replace(limit, agents=(), name="") if len(limit.agents) == 1 else number] += 1
    named = {rule.agent for rule in instance.rules_in_force if rule.kind == "fixed"} | instance.assumed.closed
    tables = [instance.scaled_values, instance.allowed, instance.scaled_capacities, instance.scaled_opening_costs]
    tables += [measure.scaled_sizes for measure in instance.all_measures if len(measure.scaled_sizes) > 1]

    def traits(agent: int) -> Hashable:
        return frozenset(limits[agent].items()), *(table[agent].tobytes() for table in tables if table is not None)

    return split([[agent for agent in range(len(instance.agents)) if agent not in named]], traits)


def split(groups: Iterable[Iterable[int]], traits: Callable[[int], Hashable]) -> Twins:
    """Those of each group that also agree in these traits."""
    alike = defaultdict(list)
    for number, group in enumerate(groups):
        for agent in group:
            alike[number, traits(agent)].append(agent)
    return tuple(tuple(group) for group in alike.values() if len(group) > 1)


def swapped_copies(plan: NDArray[np.uint16], twins: Twins, agents: int, most: int) -> NDArray[np.uint16]:
    """Up to `most` plans that differ from this one, if at all, only in which of the twins has which jobs."""
    labels, has_jobs = np.arange(agents + 1, dtype=np.uint16)[None], np.bincount(plan, minlength=agents) > 0
    for group in twins:
        used = [agent for agent in group if has_jobs[agent]]
        if used and len(labels) < most:
            swaps = np.array(list(islice(permutations(group, len(used)), -(-most // len(labels)))))
            labels = np.repeat(labels, len(swaps), axis=0)
            labels[:, used] = np.tile(swaps, (len(labels) // len(swaps), 1))
    return labels[:most, plan]
