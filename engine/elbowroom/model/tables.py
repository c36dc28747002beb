"""A problem's pairs, places and limits as arrays, for evaluation and search."""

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
    """A job has a place for each agent that it can take. A plan lists an agent for each place, rising within a job.

    If three jobs take at most 1, 2 and 1 agents, then `starts` is [0, 1, 3, 4] and `job` is [0, 1, 1, 2].
    """

    least: Integers  # (jobs,): places that must be filled
    most: Integers  # (jobs,): places that the job has
    starts: Integers  # (jobs + 1,): each job's first place, and then the number of places
    job: Integers  # (places,)

    @classmethod
    def of(cls, least: Integers, most: Integers) -> Self:
        starts = np.append(0, np.cumsum(most))
        job = np.repeat(np.arange(len(most)), most)
        return cls(least, most, starts, job)

    def of_job(self, job: int) -> slice:
        return slice(self.starts[job], self.starts[job + 1])

    def by_job(self, cells: NDArray[np.generic]) -> Integers:
        """Sums (plans, places) into (plans, jobs)."""
        return np.add.reduceat(cells, self.starts[:-1], axis=1, dtype=np.int64)


class LimitTable(NamedTuple):
    """Every limit, the capacities first. Its slack is `sign * (amount - load)`, or 0 while it is waived.

    The agents of all limits stand in one array, limit after limit. Each of them is an *entry*.
    """

    measure: Integers  # (limits,), into `Instance.all_measures`
    amount: Integers  # (limits,)
    sign: Integers  # (limits,): 1 for a maximum, -1 for a minimum
    weight: Integers  # (limits,), in units of 10**-weight_decimals
    if_used: Flags  # (limits,): waived while its one agent has no job
    lapsed: Flags  # (limits,): waived for good, being a minimum over closed agents alone
    starts: Integers  # (limits + 1,): each limit's first entry, and then the number of entries
    agents: Integers  # (entries,)
    weight_decimals: int

    @classmethod
    def of(cls, limits: Sequence[Limit], measures: Sequence[Measure], closed: frozenset[int]) -> Self:
        measure_numbers = {measure.name: number for number, measure in enumerate(measures)}
        measure_of_limit = [measure_numbers[limit.measure] for limit in limits]
        weights = [measures[number].weight for number in measure_of_limit]
        weight_decimals = max(map(places, set(weights)))
        return cls(
            measure=np.array(measure_of_limit),
            amount=np.array([limit.amount for limit in limits], np.int64),
            sign=np.array([-1 if limit.is_minimum else 1 for limit in limits]),
            weight=np.array([int(weight.scaleb(weight_decimals)) for weight in weights], np.int64),
            if_used=np.array([limit.if_used for limit in limits]),
            lapsed=np.array([limit.is_minimum and closed.issuperset(limit.agents) for limit in limits]),
            starts=np.cumsum([0, *(len(limit.agents) for limit in limits)]),
            agents=np.array([agent for limit in limits for agent in limit.agents]),
            weight_decimals=weight_decimals,
        )

    @property
    def entry_measures(self) -> Integers:
        """(entries,): the measure of each entry's limit."""
        return np.repeat(self.measure, np.diff(self.starts))

    @property
    def first_agents(self) -> Integers:
        """(limits,): for a limit with `if_used`, that is its only agent."""
        return self.agents[self.starts[:-1]]


def marks(jobs: int, columns: int) -> Integers:
    """(jobs, columns): 64 bits for each pair that look random, and depend only on its job and its agent.

    They are the SplitMix64 hash of the pair's position. Plan ids are sums of these, so they must never change.
    """
    job = np.arange(jobs, dtype=np.uint64)[:, None]
    agent = np.arange(columns, dtype=np.uint64)
    position = (job << np.uint64(16)) + agent
    bits = (position + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    return bits.view(np.int64)
