"""A problem's places and limits as arrays, for evaluation and search."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import places
from elbowroom.model.rules import Limit, Measure

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Arrays(NamedTuple):
    """The pairs as searches see them: maximising, job by job, with one more agent that stands for an unfilled place."""

    gain: Integers  # (jobs, agents + 1)
    size: Integers  # (jobs, agents + 1)
    allowed: Flags  # (jobs, agents + 1)
    capacity: Integers  # (agents + 1,)
    mark: Integers  # (jobs, agents + 1); a plan's fingerprint is the wrapping sum of its places' marks


class Places(NamedTuple):
    """A job has a place for each agent that it can take. A plan lists an agent for each place, rising within a job."""

    least: Integers  # (jobs,): places that must be filled
    most: Integers  # (jobs,)
    starts: Integers  # (jobs + 1,)
    job: Integers  # (places,)

    @classmethod
    def of(cls, least: Integers, most: Integers) -> Self:
        return cls(least, most, np.append(0, np.cumsum(most)), np.repeat(np.arange(len(most)), most))

    def of_job(self, job: int) -> slice:
        return slice(self.starts[job], self.starts[job + 1])

    def by_job(self, cells: NDArray[np.generic]) -> Integers:
        """Sums (plans, places) into (plans, jobs)."""
        return np.add.reduceat(cells, self.starts[:-1], axis=1, dtype=np.int64)


class LimitTable(NamedTuple):
    """Every limit, the capacities first. Its slack is `sign * (amount - load)`, or 0 while it is waived."""

    measure: Integers  # (limits,), into `Instance.all_measures`
    amount: Integers
    sign: Integers  # 1 for a maximum, -1 for a minimum
    weight: Integers  # In units of 10**-weight_decimals
    if_used: Flags
    lapsed: Flags  # A minimum over closed agents alone
    starts: Integers  # (limits + 1,), into `agents`
    agents: Integers
    weight_decimals: int

    @classmethod
    def of(cls, limits: Sequence[Limit], measures: Sequence[Measure], closed: frozenset[int]) -> Self:
        numbers = {measure.name: number for number, measure in enumerate(measures)}
        measure = np.array([numbers[limit.measure] for limit in limits])
        decimals = max(places(measures[number].weight) for number in set(measure.tolist()))
        return cls(
            measure=measure,
            amount=np.array([limit.amount for limit in limits], np.int64),
            sign=np.array([-1 if limit.is_minimum else 1 for limit in limits]),
            weight=np.array([int(measures[number].weight.scaleb(decimals)) for number in measure], np.int64),
            if_used=np.array([limit.if_used for limit in limits]),
            lapsed=np.array([limit.is_minimum and closed.issuperset(limit.agents) for limit in limits]),
            starts=np.cumsum([0, *(len(limit.agents) for limit in limits)]),
            agents=np.array([agent for limit in limits for agent in limit.agents]),
            weight_decimals=decimals,
        )


def marks(jobs: int, columns: int) -> Integers:
    """SplitMix64 of each pair's position. Plan ids are made of these, so they must never change."""
    position = (np.arange(jobs, dtype=np.uint64)[:, None] << np.uint64(16)) + np.arange(columns, dtype=np.uint64)
    mixed = (position + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return (mixed ^ (mixed >> np.uint64(31))).view(np.int64)
