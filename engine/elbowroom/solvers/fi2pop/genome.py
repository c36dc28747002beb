"""A plan as the elitist operators change it, under any limits and rules: its genes, and totals that follow them.

The genes are an agent for each place, where the number after the last agent, *nobody*, leaves the place unfilled.
Evaluating them afresh takes time for every place, and a child differs from its parent in only a few. So each plan also
has a row of *totals*, which `count_pair` keeps up to date as pairs come and go:

    GAIN, MARK, then for each agent and for nobody: its count of jobs, its load of size, its load of each other measure

All of them are sums over the plan's pairs, but for the opening costs in the gain, which change just when an agent's
count leaves 0 or returns to it. A limit's load is then a sum of a few totals. Hard rules are not sums, so `breaches`
reads the genes, and is called only for a child that is worth it.
"""

from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.contradictions import together_groups
from elbowroom.model.instance import Instance
from elbowroom.model.parts import ASSUMED_PARTS, PLAIN_PARTS, VERSION_2_PARTS, require_known
from elbowroom.model.plan import Assignments
from elbowroom.model.rules import RuleKind
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel

KNOWN_PARTS = PLAIN_PARTS | VERSION_2_PARTS | ASSUMED_PARTS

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
_WAIVER = 3  # For a minimum that holds only if its agent is used, the column of the totals that counts its jobs
_NO_WAIVER = -1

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
    limits: Integers  # (limits, 4), the capacities first
    limit_starts: Integers  # (limits + 1,), into `limit_totals`
    limit_totals: Integers  # The columns of the totals that add up to each limit's load
    rules: Integers  # (rules, _RULE_COLUMNS)
    rule_jobs: Integers  # The jobs of all rules, rule after rule
    has_rules: bool  # Without, all genes that the operators make are a plan, and `breaches` can be spared
    counts_use: bool  # It matters whether an agent has jobs at all

    @classmethod
    def of(cls, instance: Instance) -> Self:
        require_known(instance.parts, KNOWN_PARTS, __name__)
        arrays = instance.arrays
        table = instance.limit_table
        one_job = np.ones_like(arrays.gain)
        width = _FIRST_MEASURE + len(instance.usage)
        blocks = USAGE + width * np.arange(len(instance.agents))  # Each agent's first column in the totals
        waivers = np.where(table.if_used, blocks[table.first_agents] + _JOB_COUNT, _NO_WAIVER)
        allowed = _allowed_pairs(instance)
        opening = np.zeros(len(instance.agents) + 1, np.int64)
        if instance.scaled_opening_costs is not None:
            opening[:-1] = instance.scaled_opening_costs
        rules, rule_jobs = _rule_tables(instance)
        return cls(
            pairs=np.stack([arrays.gain, arrays.mark, one_job, *instance.usage], axis=2),
            width=width,
            allowed=allowed,
            choices=np.lexsort((-arrays.gain, ~allowed), axis=1).astype(np.uint16),
            choice_counts=np.maximum(allowed.sum(axis=1), 1),  # At least 1, so that a draw among them is defined
            place_job=instance.places.job,
            starts=instance.places.starts,
            least=np.ascontiguousarray(instance.places.least),
            partner=_rings(instance),
            opening=opening,
            limits=np.stack([table.amount, table.sign, table.weight, waivers], axis=1),
            limit_starts=table.starts,
            limit_totals=blocks[table.agents] + _FIRST_MEASURE + table.entry_measures,
            rules=rules,
            rule_jobs=rule_jobs,
            has_rules=len(rules) > 0 or instance.takes_several,
            counts_use=instance.counts_use,
        )

    @property
    def total_count(self) -> int:
        """The length of a plan's row of totals."""
        return USAGE + self.width * len(self.opening)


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
    table = np.zeros((len(instance.rules_in_force), _RULE_COLUMNS), np.int64)
    jobs: list[int] = []
    for row, rule in zip(table, instance.rules_in_force, strict=True):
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


@inline_kernel
def has_agent(model: Model, genes: Assignments, job: int, agent: int) -> bool:
    # A job has few places, and looking at all is cheaper than a branch that the processor cannot foresee.
    found = False
    for place in range(model.starts[job], model.starts[job + 1]):
        found |= genes[place] == agent
    return found


@inline_kernel
def overflow(model: Model, totals: Integers, limit: int) -> int:
    """What the plan misses this limit by, times its weight."""
    load = 0
    for entry in range(model.limit_starts[limit], model.limit_starts[limit + 1]):
        load += totals[model.limit_totals[entry]]
    waiver = model.limits[limit, _WAIVER]
    if waiver != _NO_WAIVER and totals[waiver] == 0:
        return 0
    excess = model.limits[limit, _SIGN] * (load - model.limits[limit, _AMOUNT])
    return max(0, excess) * model.limits[limit, _WEIGHT]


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
