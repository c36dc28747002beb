"""A plan as the elitist operators change it, under any limits and rules: its genes, and totals that follow them.

The genes are an agent for each place, where the number after the last agent, *nobody*, leaves the place unfilled.
Evaluating them afresh takes time for every place, and a child differs from its parent in only a few. So each plan also
has a row of *totals*, which `count_pair` keeps up to date as pairs come and go:

    GAIN, MARK
    for each agent and for nobody: its count of jobs, and its load by each of `Instance.load_tables`
    the tallies of the limits that are counted pair by pair (see `model/tallies.py`)

All of them are sums over the plan's pairs, but for the opening costs in the gain, which change just when an agent's
count leaves 0 or returns to it. A limit's load is then a sum of a few totals.

Rules have no totals, and nor have hard limits, since thousands of them would make every row long. `breaches` reads the
genes for those, and is called only for a child that is worth it.
"""

from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.contradictions import together_groups
from elbowroom.model.instance import Instance
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.plan import Assignments
from elbowroom.model.rules import RuleKind
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel

KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

# Columns of a plan's totals, and of a pair's figures in `Model.pairs`.
GAIN = 0
MARK = 1  # Summed over a plan, it is the fingerprint
USAGE = 2  # Where the agents' blocks begin. A pair has one block, which is what it adds to its agent's.
# Columns within a block.
_JOB_COUNT = 0
_FIRST_MEASURE = 1  # The size

# Columns of `Model.limits`.
_AMOUNT = 0
_SIGN = 1  # 1 for a maximum, -1 for a minimum
_WEIGHT = 2
_ONE_AGENT = 3  # If it counts agents, what each of its sums adds to the load once that is above 0. Otherwise 0.
_SUMS_START = 4  # Into `Model.limit_sums`: the sums that make up its load
_SUMS_END = 5
_COUNTS_END = 6  # For a minimum that holds only if an agent is used, its agents' counts of jobs follow up to here.

# Columns of `Model.entries`.
_TALLY = 0
_TALLY_USAGE = 1

# Columns of `Model.rules`.
_KIND = 0
_AGENT = 1
_COUNT = 2
_JOBS_START = 3  # Into `Model.rule_jobs`
_JOBS_END = 4
_RULE_COLUMNS = 5

# The kinds of rule as kernels know them. Each has a branch in `breaches`.
_APART = 0
_TOGETHER = 1
_FIXED = 2
_MAX_AGENTS = 3
_KIND_CODES = {
    RuleKind.APART: _APART,
    RuleKind.TOGETHER: _TOGETHER,
    RuleKind.FIXED: _FIXED,
    RuleKind.MAX_AGENTS: _MAX_AGENTS,
}


class Model(NamedTuple):
    """An instance as kernels can read it."""

    pairs: Integers  # (jobs, agents + 1, USAGE + width): each pair's figures, side by side for the cache
    width: int  # The columns in a block
    allowed: Flags  # (jobs, agents + 1)
    choices: Assignments  # (jobs, agents + 1): the agents that a job may have, best first, and then the others
    choice_counts: Integers  # (jobs,): how many it may have
    place_job: Integers  # (places,)
    starts: Integers  # (jobs + 1,): each job's first place, and then the number of places
    least: Integers  # (jobs,): places that must be filled
    partner: Integers  # (jobs,): the next job in a ring of those that stay together; a job alone is its own
    opening: Integers  # (agents + 1,): the opening costs
    limits: Integers  # The limits by their numbers, and then the hard limits
    limit_count: int  # Without the hard ones
    limit_sums: Integers  # Columns of the totals. A hard limit's load is in `hard_tallies` instead.
    entry_starts: Integers  # (2 * cells + 1,), into `entries`: each pair's for the limits, and then for the hard limits
    entries: Integers  # (entries, 2): what a pair adds to a column of the totals, or of `hard_tallies`
    hard_tallies: Integers  # Scratch for `breaches`
    tally_count: int  # In the totals
    rules: Integers  # (rules, _RULE_COLUMNS)
    rule_jobs: Integers  # The jobs of all rules, rule after rule
    has_rules: bool  # Without, all genes that the operators make are a plan, and `breaches` can be spared
    counts_use: bool  # It matters whether an agent has jobs at all

    @classmethod
    def of(cls, instance: Instance) -> Self:
        require_known(instance.parts, KNOWN_PARTS, __name__)
        arrays = instance.arrays
        one_job = np.ones_like(arrays.gain)
        width = _FIRST_MEASURE + len(instance.load_tables)
        blocks = USAGE + width * np.arange(len(instance.agents) + 1)  # Each agent's first column in the totals
        first_tally = int(blocks[-1]) + width
        limits, limit_sums = _limit_tables(instance, blocks, first_tally)
        entry_starts, entries = _entry_tables(instance, first_tally)
        allowed = _allowed_pairs(instance)
        opening = np.zeros(len(instance.agents) + 1, np.int64)
        if instance.scaled_opening_costs is not None:
            opening[:-1] = instance.scaled_opening_costs
        rules, rule_jobs = _rule_tables(instance)
        return cls(
            pairs=np.stack([arrays.gain, arrays.mark, one_job, *instance.load_tables], axis=2),
            width=width,
            allowed=allowed,
            choices=np.lexsort((-arrays.gain, ~allowed), axis=1).astype(np.uint16),
            choice_counts=np.maximum(allowed.sum(axis=1), 1),  # At least 1, so that a draw among them is defined
            place_job=instance.places.job,
            starts=instance.places.starts,
            least=np.ascontiguousarray(instance.places.least),
            partner=_rings(instance),
            opening=opening,
            limits=limits,
            limit_count=len(instance.limits),
            limit_sums=limit_sums,
            entry_starts=entry_starts,
            entries=entries,
            hard_tallies=np.zeros(instance.hard_tallies.tally_count, np.int64),
            tally_count=instance.soft_tallies.tally_count,
            rules=rules,
            rule_jobs=rule_jobs,
            has_rules=bool(instance.rules_in_force) or instance.takes_several,
            counts_use=instance.counts_use,
        )

    @property
    def total_count(self) -> int:
        """The length of a plan's row of totals."""
        return USAGE + self.width * len(self.opening) + self.tally_count


def _limit_tables(instance: Instance, blocks: Integers, first_tally: int) -> tuple[Integers, Integers]:
    """`Model.limits` and `Model.limit_sums`"""
    table = instance.limit_table
    columns_of_entries = blocks[table.agents] + _FIRST_MEASURE + table.entry_sources
    sums = np.split(columns_of_entries, table.starts[1:-1])
    for number, (start, end) in zip(table.tallied, pairwise(instance.soft_tallies.tally_starts), strict=True):
        sums[number] = first_tally + np.arange(start, end)
    sums += [np.arange(start, end) for start, end in pairwise(instance.hard_tallies.tally_starts)]
    weights = np.append(np.where(table.lapsed, 0, table.weight), np.ones(len(instance.hard_limits), np.int64))

    rows = []
    limit_sums: list[int] = []
    for limit, own_sums, weight in zip((*instance.limits, *instance.hard_limits), sums, weights, strict=True):
        start = len(limit_sums)
        limit_sums += own_sums.tolist()
        end = len(limit_sums)
        if limit.if_used:
            limit_sums += [blocks[agent] + _JOB_COUNT for agent in limit.agents]
        sign = -1 if limit.is_minimum else 1
        one_agent = 10**instance.size_decimals if limit.counts_agents else 0
        rows.append([limit.amount, sign, weight, one_agent, start, end, len(limit_sums)])
    return np.array(rows, np.int64), np.array(limit_sums, np.int64)


def _entry_tables(instance: Instance, first_tally: int) -> tuple[Integers, Integers]:
    """`Model.entry_starts` and `Model.entries`. Where no limit is tallied, no kernel reads them."""
    soft = instance.soft_tallies
    hard = instance.hard_tallies
    cell_count = instance.arrays.gain.size if soft.tally_count or hard.tally_count else 0
    cells = np.append(soft.cell, cell_count + hard.cell)
    tallies = np.append(first_tally + soft.tally, hard.tally)
    usage = np.append(soft.usage, hard.usage)
    return np.searchsorted(cells, np.arange(2 * cell_count + 1)), np.stack([tallies, usage], axis=1)


def _allowed_pairs(instance: Instance) -> Flags:
    """A fixed job with one place may have only its own agent, so that no move is wasted on it."""
    allowed = instance.arrays.allowed.copy()
    for rule in instance.rules_in_force:
        if rule.kind != RuleKind.FIXED:
            continue
        (job,) = rule.jobs
        if instance.places.most[job] == 1:
            allowed[job] = False
            allowed[job, rule.agent] = True
    return allowed


def _rings(instance: Instance) -> Integers:
    """`Model.partner`"""
    leaders = np.array(together_groups(len(instance.jobs), instance.rules_in_force))
    partner = np.arange(len(instance.jobs))
    for leader in np.flatnonzero(np.bincount(leaders) > 1):
        ring = np.flatnonzero(leaders == leader)
        partner[ring] = np.roll(ring, 1)
    return partner


def _rule_tables(instance: Instance) -> tuple[Integers, Integers]:
    """`Model.rules` and `Model.rule_jobs`"""
    rules = [rule for rule in instance.rules_in_force if rule.kind != RuleKind.LIMITS]
    table = np.zeros((len(rules), _RULE_COLUMNS), np.int64)
    jobs: list[int] = []
    for row, rule in zip(table, rules, strict=True):
        row[_KIND] = _KIND_CODES[rule.kind]
        row[_AGENT] = rule.agent
        row[_COUNT] = rule.count
        row[_JOBS_START] = len(jobs)
        jobs += rule.jobs
        row[_JOBS_END] = len(jobs)
    return table, np.array(jobs, np.int64)


@inline_kernel
def nobody_of(model: Model) -> int:
    """The agent of an unfilled place, which is also the number of real agents."""
    return len(model.opening) - 1


@inline_kernel
def _block(model: Model, agent: int) -> int:
    """The agent's first column in the totals."""
    return USAGE + model.width * agent


@inline_kernel
def has_jobs(model: Model, totals: Integers, agent: int) -> bool:
    return totals[_block(model, agent) + _JOB_COUNT] > 0


@inline_kernel
def _opening_cost_due(model: Model, totals: Integers, agent: int) -> int:
    cost = model.opening[agent]
    return cost if has_jobs(model, totals, agent) else 0


@inline_kernel
def count_pair(model: Model, totals: Integers, job: int, agent: int, times: int) -> None:
    """Adds a pair to the totals if `times` is 1, and takes it off if -1."""
    due_before = _opening_cost_due(model, totals, agent)
    block = _block(model, agent)
    for column in range(model.width):
        totals[block + column] += times * model.pairs[job, agent, USAGE + column]
    extra_cost = _opening_cost_due(model, totals, agent) - due_before
    totals[GAIN] += times * model.pairs[job, agent, GAIN] - extra_cost
    totals[MARK] += times * model.pairs[job, agent, MARK]
    if model.tally_count:
        _add_to_tallies(model, totals, job * len(model.opening) + agent, times)


@inline_kernel
def _add_to_tallies(model: Model, tallies: Integers, cell: int, times: int) -> None:
    for entry in range(model.entry_starts[cell], model.entry_starts[cell + 1]):
        tallies[model.entries[entry, _TALLY]] += times * model.entries[entry, _TALLY_USAGE]


@inline_kernel
def has_agent(model: Model, genes: Assignments, job: int, agent: int) -> bool:
    # A job has few places, and looking at all is cheaper than a branch that the processor cannot foresee.
    found = False
    for place in range(model.starts[job], model.starts[job + 1]):
        found |= genes[place] == agent
    return found


@inline_kernel
def capacity_overflow(model: Model, totals: Integers, agent: int) -> int:
    """The same as `overflow` for the first limits, with less to look up. Most problems have no others."""
    excess = totals[_block(model, agent) + _FIRST_MEASURE] - model.limits[agent, _AMOUNT]
    return max(0, excess) * model.limits[agent, _WEIGHT]


@inline_kernel
def overflow(model: Model, totals: Integers, limit: int) -> int:
    """What the plan misses this limit by, times its weight."""
    return _excess(model, totals, totals, limit) * model.limits[limit, _WEIGHT]


@inline_kernel
def _excess(model: Model, totals: Integers, sums: Integers, limit: int) -> int:
    """What the plan misses this limit by. `sums` has its load."""
    one_agent = model.limits[limit, _ONE_AGENT]
    end = model.limits[limit, _SUMS_END]
    load = 0
    for position in range(model.limits[limit, _SUMS_START], end):
        part = sums[model.limit_sums[position]]
        load += one_agent if one_agent and part else part
    if end < model.limits[limit, _COUNTS_END]:
        jobs_of_its_agents = 0
        for position in range(end, model.limits[limit, _COUNTS_END]):
            jobs_of_its_agents += totals[model.limit_sums[position]]
        if jobs_of_its_agents == 0:
            return 0
    return max(0, model.limits[limit, _SIGN] * (load - model.limits[limit, _AMOUNT]))


@inline_kernel
def total_slack(model: Model, totals: Integers) -> int:
    """Of the capacities."""
    slack = 0
    for agent in range(nobody_of(model)):
        slack += model.limits[agent, _AMOUNT] - totals[_block(model, agent) + _FIRST_MEASURE]
    return slack


@inner_kernel
def breaches(model: Model, genes: Assignments, totals: Integers) -> int:
    """How far the genes are from being a plan at all. It is 0 for a plan, and falls as faults are mended."""
    count = _breaches_of_places(model, genes)
    if len(model.hard_tallies):
        count += _broken_hard_limits(model, genes, totals)
    for number in range(len(model.rules)):
        rule = model.rules[number]
        jobs = model.rule_jobs[rule[_JOBS_START] : rule[_JOBS_END]]
        if rule[_KIND] == _APART:
            count += _shared_agents(model, genes, jobs)
        elif rule[_KIND] == _TOGETHER:
            count += _unshared_agents(model, genes, jobs)
        elif rule[_KIND] == _MAX_AGENTS:
            count += max(0, _agents_in_use(model, totals) - rule[_COUNT])
        elif rule[_KIND] == _FIXED and not has_agent(model, genes, jobs[0], rule[_AGENT]):
            count += 1
    return count


@inline_kernel
def _breaches_of_places(model: Model, genes: Assignments) -> int:
    """The forbidden pairs, and the agents that jobs are short of."""
    nobody = nobody_of(model)
    count = 0
    for job in range(len(model.least)):
        filled = 0
        for place in range(model.starts[job], model.starts[job + 1]):
            if genes[place] != nobody:
                filled += 1
            if not model.allowed[job, genes[place]]:
                count += 1
        count += max(0, model.least[job] - filled)
    return count


@inline_kernel
def _broken_hard_limits(model: Model, genes: Assignments, totals: Integers) -> int:
    tallies = model.hard_tallies
    for tally in range(len(tallies)):
        tallies[tally] = 0
    first_cell = len(model.entry_starts) // 2
    for place in range(len(genes)):
        cell = first_cell + model.place_job[place] * len(model.opening) + genes[place]
        _add_to_tallies(model, tallies, cell, 1)
    count = 0
    for limit in range(model.limit_count, len(model.limits)):
        if _excess(model, totals, tallies, limit):
            count += 1
    return count


@inline_kernel
def _shared_agents(model: Model, genes: Assignments, jobs: Integers) -> int:
    """How often one of these jobs has an agent that a later one has too."""
    count = 0
    for position in range(len(jobs)):
        job = jobs[position]
        for place in range(model.starts[job], model.starts[job + 1]):
            if genes[place] == nobody_of(model):
                continue
            for later in range(position + 1, len(jobs)):
                if has_agent(model, genes, jobs[later], genes[place]):
                    count += 1
    return count


@inline_kernel
def _unshared_agents(model: Model, genes: Assignments, jobs: Integers) -> int:
    """How often one of these jobs has an agent that the next one, in a circle, lacks. If never, all have the same."""
    count = 0
    for position in range(len(jobs)):
        job = jobs[position]
        next_job = jobs[position + 1] if position + 1 < len(jobs) else jobs[0]
        for place in range(model.starts[job], model.starts[job + 1]):
            if genes[place] != nobody_of(model) and not has_agent(model, genes, next_job, genes[place]):
                count += 1
    return count


@inline_kernel
def _agents_in_use(model: Model, totals: Integers) -> int:
    count = 0
    for agent in range(nobody_of(model)):
        if has_jobs(model, totals, agent):
            count += 1
    return count
