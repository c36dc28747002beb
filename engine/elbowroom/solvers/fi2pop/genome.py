"""A plan as the elitist operators change it, under any limits and rules: its genes, and totals that follow them."""

from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.contradictions import together_groups
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel

# The first of a plan's totals, and of a pair's figures. From USAGE on come the count of jobs, and then each measure.
GAIN, MARK, USAGE = range(3)
AMOUNT, SIGN, WEIGHT, WAIVER = range(4)  # Columns of `Model.limits`
APART, TOGETHER, FIXED, MAX_AGENTS = range(4)
NO_WAIVER = -1


class Model(NamedTuple):
    pairs: Integers  # (jobs, agents + 1, USAGE + width), side by side for the cache
    width: int  # Totals for each agent
    allowed: Flags
    choices: Assignments  # (jobs, agents + 1): the agents that a job may have, best first
    choice_counts: Integers
    place_job: Integers
    starts: Integers  # (jobs + 1,), into the places
    least: Integers
    partner: Integers  # (jobs,): rings of the jobs that stay together
    opening: Integers  # (agents + 1,)
    limits: Integers  # (limits, 4). WAIVER is the total that counts the jobs of a minimum that holds only if used.
    limit_starts: Integers
    limit_totals: Integers  # The totals that add up to each limit's load
    rules: Integers  # (rules, 4): the kind, its agent or count, and where its jobs start and end
    rule_jobs: Integers
    has_rules: bool  # Else every plan that the operators make keeps them
    counts_use: bool  # It matters whether an agent has jobs at all

    @classmethod
    def of(cls, instance: Instance) -> Self:
        arrays, places, table, rules = instance.arrays, instance.places, instance.limit_table, instance.rules_in_force
        filled = np.ones_like(arrays.gain)
        width, allowed = 1 + len(instance.usage), arrays.allowed.copy()
        for rule in rules:
            if rule.kind == "fixed" and places.most[rule.jobs[0]] == 1:
                allowed[rule.jobs[0]] = np.arange(allowed.shape[1]) == rule.agent
        leaders, partner = np.array(together_groups(len(instance.jobs), rules)), np.arange(len(instance.jobs))
        for leader in np.flatnonzero(np.bincount(leaders) > 1):
            ring = np.flatnonzero(leaders == leader)
            partner[ring] = np.roll(ring, 1)
        waiver = np.where(table.if_used, USAGE + width * table.agents[table.starts[:-1]], NO_WAIVER)
        ends, kinds = np.cumsum([0, *(len(rule.jobs) for rule in rules)]), ("apart", "together", "fixed", "max_agents")
        rule_rows = [(kinds.index(r.kind), r.agent + r.count, ends[n], ends[n + 1]) for n, r in enumerate(rules)]
        opening = instance.scaled_opening_costs
        return cls(
            pairs=np.stack([arrays.gain, arrays.mark, filled, *instance.usage], axis=2),
            width=width,
            allowed=allowed,
            choices=np.lexsort((-arrays.gain, ~allowed), axis=1).astype(np.uint16),
            choice_counts=np.maximum(allowed.sum(axis=1), 1),
            place_job=places.job,
            starts=places.starts,
            least=np.ascontiguousarray(places.least),
            partner=partner,
            opening=np.zeros(allowed.shape[1], np.int64) if opening is None else np.append(opening, 0),
            limits=np.stack([table.amount, table.sign, table.weight, waiver], axis=1),
            limit_starts=table.starts,
            limit_totals=USAGE + width * table.agents + 1 + np.repeat(table.measure, np.diff(table.starts)),
            rules=np.array(rule_rows, np.int64).reshape(-1, 4),
            rule_jobs=np.array([job for rule in rules for job in rule.jobs], np.int64),
            has_rules=bool(rules) or instance.takes_several,
            counts_use=opening is not None or bool(table.if_used.any()) or any(r.kind == "max_agents" for r in rules),
        )


@inline_kernel
def count_pair(model: Model, totals: Integers, job: int, agent: int, times: int) -> None:
    """Adds a pair to the totals, or with -1 takes it off."""
    first = USAGE + model.width * agent
    was_used = totals[first] > 0
    for column in range(model.width):
        totals[first + column] += times * model.pairs[job, agent, USAGE + column]
    totals[GAIN] += times * model.pairs[job, agent, GAIN] - model.opening[agent] * ((totals[first] > 0) - was_used)
    totals[MARK] += times * model.pairs[job, agent, MARK]


@inline_kernel
def has_agent(model: Model, genes: Assignments, job: int, agent: int) -> bool:
    found = False
    for place in range(model.starts[job], model.starts[job + 1]):
        found |= genes[place] == agent
    return found


@inline_kernel
def overflow(model: Model, totals: Integers, limit: int) -> int:
    """Times its weight."""
    load = 0
    for entry in range(model.limit_starts[limit], model.limit_starts[limit + 1]):
        load += totals[model.limit_totals[entry]]
    if model.limits[limit, WAIVER] != NO_WAIVER and totals[model.limits[limit, WAIVER]] == 0:
        return 0
    return max(0, model.limits[limit, SIGN] * (load - model.limits[limit, AMOUNT])) * model.limits[limit, WEIGHT]


@inner_kernel
def breaches(model: Model, genes: Assignments, totals: Integers) -> int:
    """How far the genes are from being a plan at all."""
    nobody, count = len(model.opening) - 1, 0
    for job in range(len(model.least)):
        filled = 0
        for place in range(model.starts[job], model.starts[job + 1]):
            filled += genes[place] != nobody
            count += not model.allowed[job, genes[place]]
        count += max(0, model.least[job] - filled)
    for rule in range(len(model.rules)):
        kind, number, first, end = (
            model.rules[rule, 0],
            model.rules[rule, 1],
            model.rules[rule, 2],
            model.rules[rule, 3],
        )
        if kind == MAX_AGENTS:
            used = 0
            for agent in range(nobody):
                used += totals[USAGE + model.width * agent] > 0
            count += max(0, used - number)
        elif kind == FIXED:
            count += not has_agent(model, genes, model.rule_jobs[first], number)
        for one in range(first, end if kind <= TOGETHER else first):
            job = model.rule_jobs[one]
            for place in range(model.starts[job], model.starts[job + 1]):
                if genes[place] == nobody:
                    continue
                if kind == TOGETHER:
                    count += not has_agent(
                        model, genes, model.rule_jobs[one + 1 if one + 1 < end else first], genes[place]
                    )
                for other in range(one + 1, end if kind == APART else one):
                    count += has_agent(model, genes, model.rule_jobs[other], genes[place])
    return count
