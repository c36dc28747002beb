"""The one check of plans against the whole model.

Every plan passes through `evaluate` before it enters a heap or an answer, whichever search found it. The figures are
worked out afresh from the assignment, in whole numbers, so no search has to be trusted for them.

Many plans are evaluated at once, as the rows of an array. A row has an agent for each place (see `Places`), and the
number after the last agent, `nobody`, leaves a place unfilled. The tables of `Instance.arrays` are (jobs, agents + 1),
so each place picks one cell of them. Those cells' flat positions are worked out once, as `cells`, and each figure is
then a look-up and a sum.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.instance import Instance
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.plan import Assignments, Batch, provenance_of
from elbowroom.model.rule_table import RuleTable
from elbowroom.model.rules import Limit, Rule, RuleKind
from elbowroom.model.tables import Flags, Integers
from elbowroom.model.tallies import Tallies

KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

# More plans than this allows are evaluated a chunk at a time, which bounds the memory for intermediate arrays.
_CELLS_AT_ONCE = 500_000


def evaluate(instance: Instance, assignments: Any, provenance: NDArray[np.int32] | None = None) -> Batch:
    """Evaluate assignments of shape (plans, places), or a single one."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    place_count = len(instance.places.job)
    rows = np.ascontiguousarray(assignments, dtype=np.uint16).reshape(-1, place_count)
    if provenance is None:
        provenance = provenance_of(len(rows), "given")
    chunk_size = max(1, _CELLS_AT_ONCE // _cells_per_plan(instance))
    if len(rows) <= chunk_size:
        return _evaluate_chunk(instance, rows, provenance)

    batches = []
    for start in range(0, len(rows), chunk_size):
        chunk = slice(start, start + chunk_size)
        batches.append(_evaluate_chunk(instance, rows[chunk], provenance[chunk]))
    if instance.takes_several:
        return Batch.join(batches)
    # No row has been reordered, so we join the figures alone and spare a copy of all the assignments.
    figures = Batch.join([replace(batch, assignments=batch.assignments[:, :0]) for batch in batches])
    return replace(figures, assignments=rows)


def no_plans(instance: Instance) -> Batch:
    return evaluate(instance, np.empty((0, len(instance.places.job)), np.uint16))


def job_counts(instance: Instance, rows: Assignments) -> Integers:
    """(plans, agents): how many jobs each agent has."""
    return _sum_by_agent(instance, rows, None)


def sum_over_places(instance: Instance, table: NDArray[Any], rows: Assignments) -> Integers:
    """For each plan, the sum of a (jobs, agents + 1) table over its places."""
    cells = rows + instance.places.job * table.shape[1]
    return table.take(cells).sum(axis=1, dtype=np.int64)


def jobs_moved(instance: Instance, rows: Assignments, reference: Assignments) -> Integers:
    """How many jobs have other agents. Both have their agents in order, and a dropped job does not count."""
    differs: Any = rows != reference
    if instance.takes_several:
        differs = instance.places.by_job(differs)
    if instance.assumed.dropped:
        differs = differs[:, instance.live]
    return np.count_nonzero(differs, axis=1)


def cells_of(instance: Instance, rows: Assignments) -> Integers:
    """(plans, places): each place's flat position in a (jobs, agents + 1) table."""
    return rows + instance.places.job * (len(instance.agents) + 1)


def broken_rules(instance: Instance, plan: Assignments) -> list[Rule]:
    """One that has members or limits comes once, with only those that are broken."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    rows = plan.reshape(1, -1)
    counts = job_counts(instance, rows)
    broken = []
    for rule in instance.whole_rules:
        singles = instance.in_force(rule)
        if rule.kind == RuleKind.LIMITS:
            limits = [limit for single in singles for limit in single.limits]
            broken_limits = _broken_limits(instance, limits, rows, counts)
            if broken_limits:
                broken.append(replace(rule, limits=broken_limits))
            continue
        tables = [RuleTable.of([single], instance.places) for single in singles]
        are_kept = [table.are_kept(rows, counts)[0] for table in tables]
        broken_singles = tuple(single for single, is_kept in zip(singles, are_kept, strict=True) if not is_kept)
        if broken_singles and rule.kind == RuleKind.ALL:
            broken.append(replace(rule, members=broken_singles))
        else:
            broken += broken_singles
    return broken


def _broken_limits(instance: Instance, limits: list[Limit], rows: Assignments, counts: Integers) -> tuple[Limit, ...]:
    """Which of these hard limits one plan breaks."""
    if not limits:
        return ()
    (are_kept,) = Tallies.of(limits, instance).are_kept(cells_of(instance, rows), counts)
    return tuple(limit for limit, is_kept in zip(limits, are_kept, strict=True) if not is_kept)


def _cells_per_plan(instance: Instance) -> int:
    """About how long a plan's rows in the intermediate arrays are."""
    place_count = len(instance.places.job)
    count = place_count + len(instance.limit_table.agents)
    if instance.is_plain:
        return count
    for tallies in (instance.soft_tallies, instance.hard_tallies):
        count += tallies.tally_count + place_count * tallies.most_entries_of_a_pair
    return count + instance.rule_table.entry_count


def _evaluate_chunk(instance: Instance, rows: Assignments, provenance: NDArray[np.int32]) -> Batch:
    arrays = instance.arrays
    places = instance.places
    nobody = len(instance.agents)
    first_cells = places.job * (nobody + 1)
    cells = rows + first_cells
    if instance.takes_several:
        # A job's cells all come before the next job's, so one sort puts each job's agents in rising order.
        cells.sort(axis=1)
        rows = (cells - first_cells).astype(np.uint16)

    gain = arrays.gain.take(cells).sum(axis=1)
    keeps_rules = np.asarray(arrays.allowed.take(cells).all(axis=1))
    if instance.is_plain:
        slack = _capacity_slack(instance, rows, cells)
    else:
        counts = job_counts(instance, rows)
        slack = _limit_slack(instance, rows, cells, counts)
        if instance.scaled_opening_costs is not None:
            gain -= (counts > 0) @ instance.scaled_opening_costs
        if instance.takes_several:
            keeps_rules &= _meets_needs(instance, rows, cells)
        keeps_rules &= instance.rule_table.are_kept(rows, counts)
        if instance.hard_limits:
            keeps_rules &= instance.hard_tallies.are_all_kept(cells, counts)

    overflow = -np.minimum(slack, 0)
    is_unplaced = (rows == nobody) & instance.live[places.job]
    return Batch(
        assignments=rows,
        gain=gain,
        slack=slack,
        violation=overflow @ instance.limit_table.weight,
        total_slack=slack[:, : len(instance.agents)].sum(axis=1),
        unplaced=np.count_nonzero(is_unplaced, axis=1),
        fingerprint=arrays.mark.take(cells).sum(axis=1),
        keeps_rules=keeps_rules,
        provenance=provenance,
    )


def _sum_by_agent(instance: Instance, rows: Assignments, amounts: Integers | None) -> Integers:
    """(plans, agents): the sum of (plans, places) amounts over each agent's places. Without amounts, their count."""
    bins_per_plan = len(instance.agents) + 1
    first_bins = np.arange(len(rows))[:, None] * bins_per_plan
    weights = None if amounts is None else amounts.ravel()
    # Summed as floats, which is exact below MAX_TOTAL.
    totals = np.bincount((rows + first_bins).ravel(), weights, minlength=len(rows) * bins_per_plan)
    return totals.reshape(-1, bins_per_plan)[:, :-1].astype(np.int64)


def _capacity_slack(instance: Instance, rows: Assignments, cells: Integers) -> Integers:
    """(plans, agents)"""
    loads = _sum_by_agent(instance, rows, instance.arrays.size.take(cells))
    return instance.scaled_capacities - loads


def _limit_slack(instance: Instance, rows: Assignments, cells: Integers, counts: Integers) -> Integers:
    """(plans, limits)"""
    if not instance.extra_limits and instance.periods is None:
        return _capacity_slack(instance, rows, cells)
    table = instance.limit_table
    by_source = [_sum_by_agent(instance, rows, usage.take(cells)) for usage in instance.load_tables]
    agent_loads = np.stack(by_source, axis=1)  # (plans, sources, agents)
    entry_loads = agent_loads[:, table.entry_sources, table.agents]  # (plans, entries)
    limit_loads = np.add.reduceat(entry_loads, table.starts[:-1], axis=1)
    if len(table.tallied):
        limit_loads[:, table.tallied] = instance.soft_tallies.loads(cells)
    slack = table.sign * (table.amount - limit_loads)
    is_waived = table.lapsed
    if table.if_used.any():
        is_idle = np.add.reduceat(counts[:, table.agents], table.starts[:-1], axis=1) == 0
        is_waived = is_waived | (table.if_used & is_idle)
    return np.where(is_waived, 0, slack)


def _meets_needs(instance: Instance, rows: Assignments, cells: Integers) -> Flags:
    """(plans,): each job has enough agents, and none of them twice. The cells are sorted."""
    is_filled = rows != len(instance.agents)
    repeats_an_agent = (cells[:, 1:] == cells[:, :-1]) & is_filled[:, 1:]
    has_enough = instance.places.by_job(is_filled) >= instance.places.least
    return ~repeats_an_agent.any(axis=1) & has_enough.all(axis=1)
