"""A problem's pairs, places and limits as arrays, for evaluation and search."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import UNLIMITED, places
from elbowroom.model.rules import Assumed, Limit, Measure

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
    """Every limit, in the order of its number. Its slack is `sign * (amount - load)`, or 0 while it is waived.

    The agents of all limits stand in one array, limit after limit. Each of them is an *entry*. Most limits add up
    their entries' loads. The others are *tallied* pair by pair: see `tallies.py`.
    """

    measure: Integers  # (limits,), into `Instance.all_measures`
    source: Integers  # (limits,), into `Instance.load_tables`: the measure's, or else one period's sizes
    amount: Integers  # (limits,)
    sign: Integers  # (limits,): 1 for a maximum, -1 for a minimum
    weight: Integers  # (limits,), in units of 10**-weight_decimals; 0 for an agent's total over the periods
    if_used: Flags  # (limits,): waived while none of its agents has a job
    lapsed: Flags  # (limits,): waived for good, as `Assumed.ends` decides
    tallied: Integers  # The numbers of the limits that are
    starts: Integers  # (limits + 1,): each limit's first entry, and then the number of entries
    agents: Integers  # (entries,)
    weight_decimals: int

    @classmethod
    def of(cls, limits: Sequence[Limit], measures: Sequence[Measure], assumed: Assumed, total_count: int) -> Self:
        """The first `total_count` limits are totals over the periods."""
        measure_numbers = {measure.name: number for number, measure in enumerate(measures)}
        measure_of_limit = np.array([measure_numbers[limit.measure] for limit in limits])
        period_of_limit = np.array([-1 if limit.period is None else limit.period for limit in limits])
        weights = {number: measures[number].weight for number in set(measure_of_limit.tolist())}
        weight_decimals = max(map(places, weights.values()))
        weight = np.zeros(len(limits), np.int64)
        for number, measures_weight in weights.items():
            weight[measure_of_limit == number] = int(measures_weight.scaleb(weight_decimals))
        weight[:total_count] = 0
        return cls(
            measure=measure_of_limit,
            source=np.where(period_of_limit < 0, measure_of_limit, len(measures) + period_of_limit),
            amount=np.array([limit.amount for limit in limits], np.int64),
            sign=np.array([-1 if limit.is_minimum else 1 for limit in limits]),
            weight=weight,
            if_used=np.array([limit.if_used for limit in limits]),
            lapsed=np.array([assumed.ends(limit) for limit in limits]),
            tallied=np.flatnonzero([not limit.is_a_sum_over_agents for limit in limits]),
            starts=np.cumsum([0, *(len(limit.agents) for limit in limits)]),
            agents=np.array([agent for limit in limits for agent in limit.agents]),
            weight_decimals=weight_decimals,
        )

    @property
    def entry_sources(self) -> Integers:
        """(entries,): the source of each entry's limit."""
        return np.repeat(self.source, np.diff(self.starts))

    @property
    def binds(self) -> Flags:
        """(limits,): all but the totals. Only these can be broken in their own right, or be in a plan's way."""
        return self.weight > 0

    @property
    def size_weight(self) -> int:
        """What a scaled unit beyond a capacity counts as in a scaled violation."""
        return int(10**self.weight_decimals)

    def most_over(self, budget: int) -> Integers:
        """(limits,): the largest overflow of each within a budget of violation. It does not bound a total."""
        return np.where(self.binds, budget // np.maximum(self.weight, 1), UNLIMITED)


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
