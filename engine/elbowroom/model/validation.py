"""What every problem has to meet: its dimensions, distinct names, no negative amounts, and totals that stay exact."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from elbowroom.model.decimals import MAX_TOTAL, places
from elbowroom.model.definition import Definition
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.rules import MAX_PERIOD_CAPACITIES, MAX_PERIOD_CELLS, MAX_PERIODS, SIZE, Measure

MAX_AGENTS = 1_000
MAX_JOBS = 20_000
MAX_PAIRS = 1_000_000

_MAX_NEGATIVE_SIZES_NAMED = 50


def check_dimensions(agents: int, jobs: int) -> None:
    """Refuse an empty or oversized problem. Readers call this before they spend memory."""
    if agents < 1 or jobs < 1:
        raise InputError(f"A problem needs at least one agent and one job; this has {agents} agents and {jobs} jobs.")
    if agents > MAX_AGENTS:
        raise InputError(f"{agents:,} agents are past the limit of {MAX_AGENTS:,} agents.")
    if jobs > MAX_JOBS:
        raise InputError(f"{jobs:,} jobs are past the limit of {MAX_JOBS:,} jobs.")
    if agents * jobs > MAX_PAIRS:
        raise InputError(f"{agents:,} agents by {jobs:,} jobs are past the limit of {MAX_PAIRS:,} pairs.")


def check_period_count(periods: int, agents: int, jobs: int) -> None:
    """Readers call this, too, before they spend memory."""
    most = min(MAX_PERIODS, MAX_PERIOD_CAPACITIES // agents, MAX_PERIOD_CELLS // (agents * jobs))
    if periods > most:
        problem = f"{agents:,} agents and {jobs:,} jobs"
        raise InputError(f"{periods:,} periods are past the limit of {most:,} for a problem of {problem}.")


def check_period_sums(problem: Definition) -> None:
    """Code that changed a total, and forgot its periods, would go on to prove things about the unchanged problem."""
    if problem.periods is None:
        return
    sizes_agree = np.array_equal(problem.periods.scaled_sizes.sum(axis=0), problem.scaled_sizes)
    capacities_agree = np.array_equal(problem.periods.scaled_capacities.sum(axis=0), problem.scaled_capacities)
    if not (sizes_agree and capacities_agree):
        raise ValueError("The sizes and capacities are not the sums over the periods. Use `with_amounts`.")


def too_large(what: str) -> str:
    return f"The {what} are too large to add up exactly: a total may have 15 digits, decimals included."


def repeated_names(problem: Definition) -> Iterator[str]:
    """A message for each."""
    for side, names in (("agent", problem.agents), ("job", problem.jobs), ("period", problem.period_names)):
        for name, count in Counter(names).items():
            if count > 1:
                yield f"The {side} name {quoted(name)} is used {count} times."


def negative_amounts(problem: Definition) -> Iterator[str]:
    """A message for each."""
    sizes = problem.sizes_by_period
    capacities = problem.capacities_by_period
    when = [f" in {quoted(name)}" for name in problem.period_names] or [""]
    if sizes.min() < 0:
        for period, agent, job in np.argwhere(sizes < 0)[:_MAX_NEGATIVE_SIZES_NAMED]:
            pair = f"{quoted(problem.jobs[job])} on {quoted(problem.agents[agent])}"
            yield f"The size of {pair}{when[period]} is negative: {problem.amount(sizes[period, agent, job])}."
    for period, agent in np.argwhere(capacities < 0):
        capacity = problem.amount(capacities[period, agent])
        yield f"The capacity of {quoted(problem.agents[agent])}{when[period]} is negative: {capacity}."


def jobs_without_agents(problem: Definition) -> Iterator[str]:
    """A message for each job that has to be placed, and is forbidden everywhere."""
    has_an_agent = problem.allowed.any(axis=0)
    for job in np.flatnonzero(~has_an_agent & ~problem.optional):
        yield f"No agent may take {quoted(problem.jobs[job])}. Allow one, or let jobs stay unassigned."


def oversized_totals(problem: Definition, gain_range: int) -> Iterator[str]:
    """A message for each kind of total that a plan could take past MAX_TOTAL. No gain is beyond ±`gain_range`."""
    largest_loads = [_largest_load(problem, measure) for measure in problem.all_measures]
    if gain_range > MAX_TOTAL:
        yield too_large("values")
    if max(largest_loads) > MAX_TOTAL:
        yield too_large("sizes")
    if sum(problem.scaled_capacities.tolist()) > MAX_TOTAL:
        yield too_large("capacities")
    if problem.extra_limits and _largest_violation(problem, largest_loads) > MAX_TOTAL:
        yield too_large("limits, times their weights,")


def _largest_load(problem: Definition, measure: Measure) -> float:
    """What all agents together use if each job goes where it is largest. Floats cannot overflow."""
    largest_sizes = measure.scaled_sizes.max(axis=0).astype(np.float64)
    return sum((largest_sizes * problem.places.most).tolist())


def _largest_violation(problem: Definition, largest_loads: list[float]) -> float:
    """A job's use counts once for each maximum that its agent is under, and each minimum may be missed in full."""
    weight_decimals = max(places(measure.weight) for measure in problem.all_measures)
    total = 0.0
    for measure, load in zip(problem.all_measures, largest_loads, strict=True):
        limits = [limit for limit in problem.extra_limits if limit.measure == measure.name]
        maxima_by_agent = Counter(agent for limit in limits if not limit.is_minimum for agent in limit.agents)
        capacities_of_an_agent = 1 if measure.name == SIZE else 0  # Those of its periods share the load between them.
        excess = load * (max(maxima_by_agent.values(), default=0) + capacities_of_an_agent)
        shortfall = sum(limit.amount for limit in limits if limit.is_minimum)
        # At least one unit, so that the scaled weight itself has to fit.
        total += max(excess + shortfall, 1) * float(measure.weight) * 10**weight_decimals
    return total
