"""Limits whose loads are counted pair by pair: those over some of the jobs, those on agents in use, and hard ones.

There may be thousands, such as one for each pupil and term, and each pair is under only a few. So they are held as a
sparse table from the pairs to what they count towards. The work for a plan then grows with its places, and not with
the pairs that the limits speak of.

A *tally* is one running sum. Most limits have one, which is their load. A limit that counts agents has one for each of
its agents, and its load is the number of those that are above 0. An *entry* is what one pair adds to one tally.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.definition import Definition
from elbowroom.model.rules import JOBS, Limit
from elbowroom.model.tables import Flags, Integers


class Tallies(NamedTuple):
    """For some limits, which are numbered here from 0. A pair's *cell* is `job * (agents + 1) + agent`."""

    # The entries, sorted by cell.
    cell_starts: Integers  # (cells + 1,): each cell's first entry, and then the number of entries
    cell: Integers  # (entries,)
    tally: Integers  # (entries,)
    usage: Integers  # (entries,): above 0
    most_entries_of_a_pair: int

    tally_starts: Integers  # (limits + 1,): each limit's first tally, and then the number of tallies
    counts_agents: Flags  # (limits,)
    one_agent: int  # What an agent adds to the load of such a limit: 1, in the sizes' scale

    amount: Integers  # (limits,)
    sign: Integers  # (limits,): 1 for a maximum, -1 for a minimum
    if_used: Flags  # (limits,)
    agent_starts: Integers  # (limits + 1,), into `agents`
    agents: Integers  # The agents of all limits, limit after limit

    @classmethod
    def of(cls, limits: Sequence[Limit], problem: Definition) -> Self:
        agent_counts = np.array([len(limit.agents) for limit in limits], np.int64)
        counts_agents = np.array([limit.counts_agents for limit in limits], bool)
        agent_starts = _starts(agent_counts)
        tally_starts = _starts(np.where(counts_agents, agent_counts, 1))
        agents = np.fromiter(chain.from_iterable(limit.agents for limit in limits), np.int64)

        limit, job, position = _counted_pairs(limits, len(problem.jobs))
        agent = agents[agent_starts[limit] + position]
        tally = tally_starts[limit] + np.where(counts_agents[limit], position, 0)
        usage = _usage(limits, problem, limit, job, agent)
        cell = job * (len(problem.agents) + 1) + agent
        kept = np.flatnonzero(usage > 0)
        kept = kept[np.argsort(cell[kept], kind="stable")]
        cell_count = len(problem.jobs) * (len(problem.agents) + 1) if limits else 0
        entry_counts = np.bincount(cell[kept], minlength=cell_count)
        return cls(
            cell_starts=_starts(entry_counts),
            cell=cell[kept],
            tally=tally[kept],
            usage=usage[kept],
            most_entries_of_a_pair=int(entry_counts.max(initial=0)),
            tally_starts=tally_starts,
            counts_agents=counts_agents,
            one_agent=10**problem.size_decimals,
            amount=np.array([limit.amount for limit in limits], np.int64),
            sign=np.array([-1 if limit.is_minimum else 1 for limit in limits], np.int64),
            if_used=np.array([limit.if_used for limit in limits], bool),
            agent_starts=agent_starts,
            agents=agents,
        )

    @property
    def tally_count(self) -> int:
        return int(self.tally_starts[-1])

    @property
    def limit_of_tally(self) -> Integers:
        return np.repeat(np.arange(len(self.amount)), np.diff(self.tally_starts))

    def _sums(self, cells: Integers) -> NDArray[Any]:
        """(plans, tallies), for the (plans, places) cells of some plans. Floats are exact below MAX_TOTAL."""
        plan_count, place_count = cells.shape
        first_entries = self.cell_starts[cells].ravel()
        entry_counts = self.cell_starts[cells + 1].ravel() - first_entries
        place, position = _runs(entry_counts)
        entries = first_entries[place] + position
        bins = place // place_count * self.tally_count + self.tally[entries]
        sums = np.bincount(bins, self.usage[entries], minlength=plan_count * self.tally_count)
        return sums.reshape(plan_count, self.tally_count)

    def loads(self, cells: Integers) -> Integers:
        """(plans, limits)"""
        tallies = self._sums(cells).astype(np.int64)
        if not self.counts_agents.any():
            return tallies
        is_an_agent_in_use = self.counts_agents[self.limit_of_tally] & (tallies > 0)
        counted = np.where(is_an_agent_in_use, self.one_agent, tallies)
        return np.add.reduceat(counted, self.tally_starts[:-1], axis=1)

    def are_kept(self, cells: Integers, job_counts: Integers) -> Flags:
        """(plans, limits). `job_counts` is (plans, agents)."""
        are_kept = self.sign * (self.amount - self.loads(cells)) >= 0
        if self.if_used.any():
            jobs_of_its_agents = np.add.reduceat(job_counts[:, self.agents], self.agent_starts[:-1], axis=1)
            are_kept |= self.if_used & (jobs_of_its_agents == 0)
        return are_kept

    def are_all_kept(self, cells: Integers, job_counts: Integers) -> Flags:
        """(plans,). The commonest limits, such as one for each pupil and term, take a single comparison."""
        if self.counts_agents.any() or self.if_used.any():
            return np.asarray(self.are_kept(cells, job_counts).all(axis=1))
        loads = self._sums(cells)
        is_minimum = self.sign < 0
        is_over = loads > np.where(is_minimum, np.inf, self.amount)
        is_under = loads[:, is_minimum] < self.amount[is_minimum]
        return np.asarray(~is_over.any(axis=1) & ~is_under.any(axis=1))


def pair_count(limit: Limit, job_count: int) -> int:
    """How many pairs count towards it."""
    if limit.pairs is not None:
        return len(limit.pairs)
    counted_jobs = job_count if limit.jobs is None else len(limit.jobs)
    return len(limit.agents) * counted_jobs


def _counted_pairs(limits: Sequence[Limit], job_count: int) -> tuple[Integers, Integers, Integers]:
    """For each pair of each limit: the limit, the job, and the agent's position among that limit's agents."""
    job_lists = [range(job_count) if limit.jobs is None else limit.jobs for limit in limits]
    job_starts = _starts(np.array([len(jobs) for jobs in job_lists], np.int64))
    jobs = np.fromiter(chain.from_iterable(job_lists), np.int64)
    agent_counts = np.array([len(limit.agents) for limit in limits], np.int64)

    # Most limits have every pair of their jobs and their agents.
    has_every_pair = np.array([limit.pairs is None for limit in limits], bool)
    limit, pair = _runs(np.where(has_every_pair, np.diff(job_starts) * agent_counts, 0))
    job_position, agent_position = np.divmod(pair, agent_counts[limit])
    found = np.stack([limit, jobs[job_starts[limit] + job_position], agent_position])

    listed = []
    for number in np.flatnonzero(~has_every_pair).tolist():
        positions = {agent: position for position, agent in enumerate(limits[number].agents)}
        listed += [(number, job, positions[agent]) for job, agent in limits[number].pairs or ()]
    limit, job, agent_position = np.hstack([found, np.array(listed, np.int64).reshape(-1, 3).T])
    return limit, job, agent_position


def _usage(limits: Sequence[Limit], problem: Definition, limit: Integers, job: Integers, agent: Integers) -> Integers:
    """What each of these pairs uses of the measure that its limit bounds."""
    tables = {measure.name: measure.scaled_sizes for measure in problem.all_measures}
    tables.setdefault(JOBS, np.array([[10**problem.size_decimals]]))  # A problem lists it only for its soft limits.
    sources: dict[tuple[str, int | None], int] = {}
    source_of_limit = [sources.setdefault((each.measure, each.period), len(sources)) for each in limits]
    source_of_pair = np.array(source_of_limit, np.int64)[limit]

    usage = np.zeros(len(limit), np.int64)
    for (measure, period), source in sources.items():
        table = tables[measure] if period is None else problem.sizes_by_period[period]
        own = source_of_pair == source
        usage[own] = np.broadcast_to(table, problem.allowed.shape)[agent[own], job[own]]
    return usage


def _starts(lengths: Integers) -> Integers:
    """Where each of some runs starts, and then where the last one ends."""
    return np.append(0, np.cumsum(lengths))


def _runs(lengths: Integers) -> tuple[Integers, Integers]:
    """For each item of some runs, its run and its position in that: [2, 0, 1] gives [0, 0, 2] and [0, 1, 0]."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - _starts(lengths)[run]
