"""The one check of plans against the whole model."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, provenance_of
from elbowroom.model.rules import Rule
from elbowroom.model.tables import Flags, Integers

_CELLS_AT_ONCE = 500_000


def evaluate(instance: Instance, assignments: Any, provenance: NDArray[np.int32] | None = None) -> Batch:
    """Evaluate assignments of shape (plans, places), or a single one."""
    rows = np.ascontiguousarray(assignments, dtype=np.uint16).reshape(-1, len(instance.places.job))
    provenance = provenance_of(len(rows), "given") if provenance is None else provenance
    step = max(1, _CELLS_AT_ONCE // (rows.shape[1] + len(instance.limit_table.agents)))
    if len(rows) <= step:
        return _evaluate(instance, rows, provenance)
    parts = (slice(start, start + step) for start in range(0, len(rows), step))
    batches = [_evaluate(instance, rows[part], provenance[part]) for part in parts]
    if instance.takes_several:
        return Batch.join(batches)
    figures = Batch.join([replace(batch, assignments=batch.assignments[:, :0]) for batch in batches])
    return replace(figures, assignments=rows)


def no_plans(instance: Instance) -> Batch:
    return evaluate(instance, np.empty((0, len(instance.places.job)), np.uint16))


def job_counts(instance: Instance, rows: Assignments) -> Integers:
    """(plans, agents)"""
    return _by_agent(instance, rows, None)


def sum_over_places(instance: Instance, table: NDArray[Any], rows: Assignments) -> Integers:
    """For each plan, the sum of a (jobs, agents + 1) table over its places."""
    return table.take(rows + instance.places.job * table.shape[1]).sum(axis=1, dtype=np.int64)


def jobs_moved(instance: Instance, rows: Assignments, reference: Assignments) -> Integers:
    """How many jobs have other agents. Both have their agents in order, and a dropped job does not count."""
    differs: Any = rows != reference
    if instance.takes_several:
        differs = instance.places.by_job(differs)
    return np.count_nonzero(differs[:, instance.live] if instance.assumed.dropped else differs, axis=1)


def broken_rules(instance: Instance, plan: Assignments) -> list[Rule]:
    rows = plan.reshape(1, -1)
    return [rule for rule in instance.rules_in_force if not _keeps(instance, rule, rows, job_counts(instance, rows))[0]]


def _evaluate(instance: Instance, rows: Assignments, provenance: NDArray[np.int32]) -> Batch:
    arrays, places, nobody = instance.arrays, instance.places, len(instance.agents)
    offsets = places.job * (nobody + 1)
    pairs = rows + offsets
    if instance.takes_several:
        pairs.sort(axis=1)
        rows = (pairs - offsets).astype(np.uint16)
    gain, keeps_rules = arrays.gain.take(pairs).sum(axis=1), np.asarray(arrays.allowed.take(pairs).all(axis=1))
    counts = None if instance.is_plain else job_counts(instance, rows)
    if counts is not None:
        if instance.scaled_opening_costs is not None:
            gain -= (counts > 0) @ instance.scaled_opening_costs
        if instance.takes_several:
            twice = (pairs[:, 1:] == pairs[:, :-1]) & (rows[:, 1:] != nobody)
            keeps_rules &= ~twice.any(axis=1) & (places.by_job(rows != nobody) >= places.least).all(axis=1)
        for rule in instance.rules_in_force:
            keeps_rules &= _keeps(instance, rule, rows, counts)
    slack = _slack(instance, rows, pairs, counts)
    return Batch(
        assignments=rows,
        gain=gain,
        slack=slack,
        violation=-np.minimum(slack, 0) @ instance.limit_table.weight,
        total_slack=slack[:, :nobody].sum(axis=1),
        unplaced=np.count_nonzero((rows == nobody) & instance.live[places.job], axis=1),
        fingerprint=arrays.mark.take(pairs).sum(axis=1),
        keeps_rules=keeps_rules,
        provenance=provenance,
    )


def _by_agent(instance: Instance, rows: Assignments, amounts: Integers | None) -> Integers:
    columns = len(instance.agents) + 1
    bins = (rows + np.arange(len(rows))[:, None] * columns).ravel()
    # Summed as floats, which is exact below MAX_TOTAL.
    totals = np.bincount(bins, None if amounts is None else amounts.ravel(), len(rows) * columns)
    return totals.reshape(-1, columns)[:, :-1].astype(np.int64)


def _slack(instance: Instance, rows: Assignments, pairs: Integers, counts: Integers | None) -> Integers:
    if counts is None or not instance.extra_limits:
        return instance.scaled_capacities - _by_agent(instance, rows, instance.arrays.size.take(pairs))
    table = instance.limit_table
    loads = np.stack([_by_agent(instance, rows, usage.take(pairs)) for usage in instance.usage], axis=1)
    parts = loads[:, np.repeat(table.measure, np.diff(table.starts)), table.agents]
    slack = table.sign * (table.amount - np.add.reduceat(parts, table.starts[:-1], axis=1))
    waived = table.lapsed | (table.if_used & (counts[:, table.agents[table.starts[:-1]]] == 0))
    return np.where(waived, 0, slack)


def _keeps(instance: Instance, rule: Rule, rows: Assignments, counts: Integers) -> Flags:
    nobody, teams = len(instance.agents), [rows[:, instance.places.of_job(job)] for job in rule.jobs]
    if rule.kind == "max_agents":
        return np.count_nonzero(counts, axis=1) <= rule.count
    if rule.kind == "fixed":
        return (teams[0] == rule.agent).any(axis=1)
    if rule.kind == "apart":
        agents = np.sort(np.hstack(teams), axis=1)
        return ~((agents[:, 1:] == agents[:, :-1]) & (agents[:, 1:] != nobody)).any(axis=1)
    shared, same = min(team.shape[1] for team in teams), np.ones(len(rows), bool)
    for team in teams:
        same &= (team[:, :shared] == teams[0][:, :shared]).all(axis=1) & (team[:, shared:] == nobody).all(axis=1)
    return same
