"""FI2Pop with the paper's operators (its Figure 1).

A child is evaluated by its differences from a parent, so its totals are always those of its genes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.fi2pop.chance import below, next_bits, unsigned
from elbowroom.solvers.kernels.heap import Heaps, offer
from elbowroom.solvers.kernels.jit import copy_row, inline_kernel, inner_kernel, kernel, wide

FEASIBLE, INFEASIBLE = range(2)
# Columns of `Problem.pairs`, and of `Generation.totals`, where the slacks follow from SLACK on.
GAIN, MARK, SLACK = range(3)
SIZE = 2
GAP_BITS = 12


class Problem(NamedTuple):
    pairs: Integers  # (jobs, agents + 1, 3): GAIN, MARK and SIZE side by side, for the cache
    choices: Assignments  # (jobs, agents + 1): the agents that a job may have, first in its row
    choice_counts: NDArray[np.uint64]  # (jobs,)
    empty_totals: Integers  # (SLACK + agents + 1,)
    floor: int
    euclidean: bool
    reach: int


class Operators(NamedTuple):
    """Each indexed by FEASIBLE or INFEASIBLE."""

    children: Integers
    crossover: NDArray[np.uint64]  # The chance, times 2**32
    # Jobs to skip between mutations, by quantile. Drawing gaps is far cheaper than a draw for each job.
    gaps: NDArray[np.uint32]  # (2, 2**GAP_BITS)
    gap_scale: NDArray[np.float64]  # 1 / log(1 - mutation rate)


class Generation(NamedTuple):
    """A plan's totals and then its genes share one row of memory, so that one copy clones it."""

    totals: Integers  # (plans, words): GAIN, MARK, then each agent's slack
    genes: Assignments  # (plans, 4 * words): the same rows, starting at the genes
    members: NDArray[np.uint32]  # (2, plans): the rows in each population
    fitness: Integers  # (2, plans): of those members
    counts: Integers  # (2,)


# Marks a quantile that spans more than one gap, so that the gap has to be computed.
MIXED_GAP = 2**32 - 1


@inline_kernel
def _tournament(parents: Generation, side: int, bits: Any) -> Any:
    one, other = below(bits, parents.counts[side]), below(bits >> unsigned(32), parents.counts[side])
    return parents.members[side, one if parents.fitness[side, one] >= parents.fitness[side, other] else other]


@inline_kernel
def _gap(operators: Operators, side: int, bits: Any) -> Any:
    """A geometric number of jobs, from the high 32 bits."""
    gap = unsigned(operators.gaps[side, bits >> unsigned(64 - GAP_BITS)])
    if gap == MIXED_GAP:
        return unsigned(min(np.log(((bits >> unsigned(32)) + 0.5) / 2.0**32) * operators.gap_scale[side], 2.0**31))
    return gap


@inline_kernel
def _reassign(pairs: Integers, totals: Integers, job: Any, old: Any, new: Any) -> tuple[int, int]:
    """Move the job's size, and return the changes in gain and fingerprint."""
    totals[unsigned(SLACK) + old] += pairs[job, old, SIZE]
    totals[unsigned(SLACK) + new] -= pairs[job, new, SIZE]
    return pairs[job, new, GAIN] - pairs[job, old, GAIN], pairs[job, new, MARK] - pairs[job, old, MARK]


@inner_kernel
def _place(problem: Problem, heaps: Heaps, children: Generation, count: Any, generation: int) -> None:
    """Put each plan into the population that its evaluation says, and offer it to the heaps."""
    feasible_count = infeasible_count = unsigned(0)
    columns = range(unsigned(SLACK), unsigned(len(problem.empty_totals) - 1))
    for row in range(count):
        totals = children.totals[row]
        gain, violation = totals[GAIN], 0
        for column in columns:
            violation -= min(totals[column], 0)
        distance, closeness = violation, -violation
        if problem.euclidean:
            squares = 0.0
            for column in columns:
                squares += float(min(totals[column], 0)) ** 2
            distance = int(min(squares, 2.0**62))
            closeness = -int(np.float64(squares).view(np.int64))  # Positive floats order as their bits do.
        # Feasibility is a coin toss to the processor, so write to both populations and let one count advance.
        children.members[FEASIBLE, feasible_count] = children.members[INFEASIBLE, infeasible_count] = row
        children.fitness[FEASIBLE, feasible_count], children.fitness[INFEASIBLE, infeasible_count] = gain, closeness
        feasible_count += unsigned(violation == 0)
        infeasible_count += unsigned(violation > 0)

        cutoff = heaps.ioi_violation.cutoff
        feasible_wanted = (gain >= heaps.foi_objective.cutoff[0]) | (gain >= problem.floor)
        near_wanted = (-violation > cutoff[0]) | ((-violation == cutoff[0]) & (gain >= cutoff[1]))
        worth_wanted = (distance <= problem.reach) & (gain >= heaps.ioi_objective.cutoff[0])
        if not (((violation == 0) & feasible_wanted) | ((violation > 0) & (near_wanted | worth_wanted))):
            continue
        plan, fingerprint = children.genes[row, : len(problem.pairs)], totals[MARK]
        nothing = wide(0)
        if violation == 0:
            offer(heaps.foi_objective, plan, gain, nothing, fingerprint, generation)
            if gain >= problem.floor:
                total_slack = 0
                for column in columns:
                    total_slack += totals[column]
                offer(heaps.foi_slack, plan, total_slack, gain, fingerprint, generation)
        else:
            if near_wanted:
                offer(heaps.ioi_violation, plan, -violation, gain, fingerprint, generation)
            if worth_wanted:
                offer(heaps.ioi_objective, plan, gain, nothing, fingerprint, generation)
    children.counts[FEASIBLE], children.counts[INFEASIBLE] = feasible_count, infeasible_count


@inner_kernel
def _evaluate_founders(problem: Problem, founders: Generation, count: Any) -> None:
    for row in range(count):
        totals = founders.totals[row]
        for column in range(len(problem.empty_totals)):
            totals[column] = problem.empty_totals[column]
        for job in range(len(problem.pairs)):
            agent = founders.genes[row, job]
            totals[GAIN] += problem.pairs[job, agent, GAIN]
            totals[MARK] += problem.pairs[job, agent, MARK]
            totals[SLACK + agent] -= problem.pairs[job, agent, SIZE]


@inner_kernel
def _clone(parents: Generation, side: int, children: Generation, first: Any, last: Any, state: Any) -> Any:
    for row in range(first, last):
        state, bits = next_bits(state)
        copy_row(children.totals, row, parents.totals, _tournament(parents, side, bits))
    return state


@inner_kernel
def _cross(pairs: Integers, parents: Generation, side: int, children: Generation, rows: Any, state: Any) -> Any:
    jobs = unsigned(len(pairs))
    for row in range(rows[0], rows[1]):
        state, bits = next_bits(state)
        donor = _tournament(parents, side, bits)
        state, bits = next_bits(state)
        cut = unsigned(1) + below(bits, jobs - unsigned(1))
        # Both parents are drawn alike, so the donor may as well give the shorter side of the cut.
        start, stop = (unsigned(0), cut) if cut + cut <= jobs else (cut, jobs)
        genes, totals = children.genes[row], children.totals[row]
        gain, fingerprint = totals[GAIN], totals[MARK]
        for job in range(start, stop):
            agent = parents.genes[donor, job]
            gain_change, mark_change = _reassign(pairs, totals, job, genes[job], agent)
            genes[job], gain, fingerprint = agent, gain + gain_change, fingerprint + mark_change
        totals[GAIN], totals[MARK] = gain, fingerprint
    return state


@inner_kernel
def _mutate(problem: Problem, operators: Operators, side: int, children: Generation, first: Any, state: Any) -> Any:
    """Walks the genes of all children as one sequence."""
    jobs = unsigned(len(problem.pairs))
    # Multiplying by this divides by `jobs`, exactly within MAX_POPULATION_CELLS.
    inverse = unsigned(2**40) // jobs + unsigned(1)
    state, bits = next_bits(state)
    position, end = _gap(operators, side, bits), jobs * unsigned(operators.children[side])
    while position < end:
        child = (position * inverse) >> unsigned(40)
        row, job = first + child, position - child * jobs
        state, bits = next_bits(state)
        agent, totals = problem.choices[job, below(bits, problem.choice_counts[job])], children.totals[row]
        gain_change, mark_change = _reassign(problem.pairs, totals, job, children.genes[row, job], agent)
        children.genes[row, job] = agent
        totals[GAIN] += gain_change
        totals[MARK] += mark_change
        position += unsigned(1) + _gap(operators, side, bits)
    return state


@inner_kernel
def _breed(problem: Problem, operators: Operators, parents: Generation, children: Generation, state: Any) -> Any:
    """Each operator runs over all children in turn, which spares the processor a guess for every child."""
    first = unsigned(0)
    for side in range(2):
        if parents.counts[side] == 0:
            continue
        last, crossed = first + unsigned(operators.children[side]), first
        # Children are interchangeable, so we draw how many have two parents, and cross the first so many.
        for _ in range(operators.children[side]):
            state, bits = next_bits(state)
            crossed += unsigned((bits >> unsigned(32)) < operators.crossover[side])
        state = _clone(parents, side, children, first, last, state)
        state = _cross(problem.pairs, parents, side, children, (first, crossed), state)
        state = _mutate(problem, operators, side, children, first, state)
        first = last
    return state, first


@kernel
def evolve(
    problem: Problem,
    operators: Operators,
    heaps: Heaps,
    even: Generation,
    odd: Generation,
    founders: int,
    first: int,
    last: int,
    random_state: NDArray[np.uint64],
) -> int:
    """Make generations `first` to `last`, and return the number of children.

    Generation 0 is the first `founders` rows of `even.genes`, as the caller drew them.
    """
    evaluations = 0
    for generation in range(first, last + 1):
        parents, children = (even, odd) if generation % 2 else (odd, even)
        count = unsigned(founders)
        if generation == 0:
            _evaluate_founders(problem, children, count)
        else:
            random_state[0], count = _breed(problem, operators, parents, children, random_state[0])
            evaluations += wide(count)
        _place(problem, heaps, children, count, generation)
    return evaluations
