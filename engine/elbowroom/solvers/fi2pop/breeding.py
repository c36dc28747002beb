"""FI2Pop with the paper's operators (its Figure 1), for plain problems.

Each generation replaces the last. Either population that has members makes a set number of children, in three steps:

1. Selection. Each child starts as a clone of the fitter of two random members.
2. Crossover. By chance it takes the jobs on one side of a random cut from a second parent, chosen in the same way.
3. Mutation. Each of its jobs has a small chance of getting a random agent.

Then every child is put into the population that it belongs to, and is offered to the heaps.

A run of the paper's size makes 50 million children, so each must cost very little. A child is never evaluated afresh:
it is cloned with its parent's *totals* (gain, fingerprint and slacks), and every change of a gene corrects them, so
that they are always those of its genes. Indices are unsigned, which spares numba's test for negative ones. And where a
condition is as good as random, the code avoids a branch, since each wrong guess stalls the processor.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.fi2pop.chance import below, high_half, next_bits, unsigned
from elbowroom.solvers.kernels.heap import Heaps, offer
from elbowroom.solvers.kernels.jit import copy_row, inline_kernel, inner_kernel, kernel, wide

# The two populations, or sides.
FEASIBLE = 0
INFEASIBLE = 1

# Columns of `Problem.pairs`, and of `Generation.totals`.
GAIN = 0
MARK = 1  # Summed over a plan, it is the fingerprint
SIZE = 2  # Of a pair
SLACK = 2  # Of the totals: the first agent's. The others follow, and last comes one for unassigned jobs.

CERTAIN = 2**32  # Chances are whole numbers out of this
GAP_BITS = 12  # The random bits that pick an entry of `Operators.gaps`
MIXED_GAP = 2**32 - 1  # Marks an entry that spans more than one gap, so that the gap has to be computed
MAX_GAP = 2**31

_MAX_SQUARES = 2.0**62
_RECIPROCAL_BITS = 40


class Problem(NamedTuple):
    pairs: Integers  # (jobs, agents + 1, 3): GAIN, MARK and SIZE side by side, for the cache
    choices: Assignments  # (jobs, agents + 1): the agents that a job may have, first in its row
    choice_counts: NDArray[np.uint64]  # (jobs,): how many it may have
    empty_totals: Integers  # (SLACK + agents + 1,): the totals before any job is placed
    floor: int  # These three are those of `HeapSettings`
    euclidean: bool
    reach: int


class Operators(NamedTuple):
    """Each indexed by FEASIBLE or INFEASIBLE."""

    children: Integers  # In a generation
    crossover: NDArray[np.uint64]  # The chance that a child has a second parent
    gaps: NDArray[np.uint32]  # (2, 2**GAP_BITS): jobs to skip between mutations, by quantile; see `_gap`
    gap_scale: NDArray[np.float64]  # 1 / log(1 - mutation rate)


class Generation(NamedTuple):
    """A plan's totals and then its genes share one row of memory, so that one copy clones it."""

    totals: Integers  # (plans, words): GAIN, MARK, then each agent's slack
    genes: Assignments  # (plans, 4 * words): the same rows, starting at the genes
    members: NDArray[np.uint32]  # (2, plans): the rows in each population
    fitness: Integers  # (2, plans): of those members. It is the gain, or for the infeasible the closeness to fitting.
    counts: Integers  # (2,): the members of each population


@inline_kernel
def _one_if(condition: Any) -> Any:
    """1 or 0, to count with where a branch on the condition would often be guessed wrong."""
    return unsigned(condition)


# Making children. Each step takes the random state, and returns it as it has left it.


@inline_kernel
def _tournament(parents: Generation, side: int, bits: Any) -> Any:
    """The row of the fitter of two random members."""
    one = below(bits, parents.counts[side])
    other = below(high_half(bits), parents.counts[side])
    winner = one if parents.fitness[side, one] >= parents.fitness[side, other] else other
    return parents.members[side, winner]


@inline_kernel
def _gap(operators: Operators, side: int, bits: Any) -> Any:
    """How many jobs to skip before the next mutation, from the high 32 bits.

    One draw for each mutation is far cheaper than one for each job, and comes to the same if the gaps are geometric.
    For a uniform `u` between 0 and 1, such a gap is `log(u) / log(1 - rate)`, rounded down. Mostly the first bits of
    `u` settle it, and a table has the answer.
    """
    quantile = bits >> unsigned(64 - GAP_BITS)
    gap = unsigned(operators.gaps[side, quantile])
    if gap != MIXED_GAP:
        return gap
    uniform = (high_half(bits) + 0.5) / 2.0**32
    return unsigned(min(np.log(uniform) * operators.gap_scale[side], float(MAX_GAP)))


@inline_kernel
def _reassign(pairs: Integers, totals: Integers, job: Any, old: Any, new: Any) -> tuple[int, int]:
    """Moves the job's size between two agents' slacks. Returns the changes in gain and fingerprint, for the caller."""
    totals[unsigned(SLACK) + old] += pairs[job, old, SIZE]
    totals[unsigned(SLACK) + new] -= pairs[job, new, SIZE]
    gain_change = pairs[job, new, GAIN] - pairs[job, old, GAIN]
    mark_change = pairs[job, new, MARK] - pairs[job, old, MARK]
    return gain_change, mark_change


@inner_kernel
def _clone(parents: Generation, side: int, children: Generation, first: Any, end: Any, state: Any) -> Any:
    """Fills the rows from `first` up to `end` with winners of tournaments."""
    for row in range(first, end):
        state, bits = next_bits(state)
        copy_row(children.totals, row, parents.totals, _tournament(parents, side, bits))
    return state


@inner_kernel
def _cross(
    pairs: Integers, parents: Generation, side: int, children: Generation, first: Any, end: Any, state: Any
) -> Any:
    """One-point crossover, for the rows from `first` up to `end`."""
    jobs = unsigned(len(pairs))
    for row in range(first, end):
        state, bits = next_bits(state)
        donor = _tournament(parents, side, bits)
        state, bits = next_bits(state)
        cut = unsigned(1) + below(bits, jobs - unsigned(1))
        # Both parents are drawn alike, so the donor may as well give the shorter side of the cut.
        head_is_shorter = cut + cut <= jobs
        start = unsigned(0) if head_is_shorter else cut
        stop = cut if head_is_shorter else jobs
        genes = children.genes[row]
        totals = children.totals[row]
        # As locals, these two stay in registers through the loop.
        gain = totals[GAIN]
        fingerprint = totals[MARK]
        for job in range(start, stop):
            agent = parents.genes[donor, job]
            gain_change, mark_change = _reassign(pairs, totals, job, genes[job], agent)
            genes[job] = agent
            gain += gain_change
            fingerprint += mark_change
        totals[GAIN] = gain
        totals[MARK] = fingerprint
    return state


@inner_kernel
def _mutate(problem: Problem, operators: Operators, side: int, children: Generation, first: Any, state: Any) -> Any:
    """Walks the genes of all this side's children, from row `first`, as one sequence, and jumps from gap to gap."""
    jobs = unsigned(len(problem.pairs))
    # A product with this and a shift divide by `jobs`, faster than a division and exactly within MAX_POPULATION_CELLS.
    reciprocal = unsigned(2**_RECIPROCAL_BITS) // jobs + unsigned(1)
    end = jobs * unsigned(operators.children[side])
    state, bits = next_bits(state)
    position = _gap(operators, side, bits)
    while position < end:
        child = (position * reciprocal) >> unsigned(_RECIPROCAL_BITS)
        job = position - child * jobs
        row = first + child
        state, bits = next_bits(state)  # The low half picks the agent, and the high half the next gap.
        agent = problem.choices[job, below(bits, problem.choice_counts[job])]
        totals = children.totals[row]
        gain_change, mark_change = _reassign(problem.pairs, totals, job, children.genes[row, job], agent)
        children.genes[row, job] = agent
        totals[GAIN] += gain_change
        totals[MARK] += mark_change
        position += unsigned(1) + _gap(operators, side, bits)
    return state


@inner_kernel
def _breed(problem: Problem, operators: Operators, parents: Generation, children: Generation, state: Any) -> Any:
    """Makes the children of both populations, and returns the state and their number.

    Each operator runs over all children in turn, which spares the processor a guess for every child.
    """
    first = unsigned(0)
    for side in range(len(parents.counts)):
        if parents.counts[side] == 0:
            continue
        end = first + unsigned(operators.children[side])
        # Children are interchangeable, so we draw how many have two parents, and cross the first so many.
        crossed = unsigned(0)
        for _ in range(operators.children[side]):
            state, bits = next_bits(state)
            crossed += _one_if(high_half(bits) < operators.crossover[side])
        state = _clone(parents, side, children, first, end, state)
        state = _cross(problem.pairs, parents, side, children, first, first + crossed, state)
        state = _mutate(problem, operators, side, children, first, state)
        first = end
    return state, first


# Judging them


@inner_kernel
def _evaluate_founders(problem: Problem, founders: Generation, count: Any) -> None:
    """Works out the totals of the first `count` rows from their genes."""
    for row in range(count):
        totals = founders.totals[row]
        for column in range(len(problem.empty_totals)):
            totals[column] = problem.empty_totals[column]
        for job in range(len(problem.pairs)):
            agent = founders.genes[row, job]
            totals[GAIN] += problem.pairs[job, agent, GAIN]
            totals[MARK] += problem.pairs[job, agent, MARK]
            totals[SLACK + agent] -= problem.pairs[job, agent, SIZE]


@inline_kernel
def _slack_columns(problem: Problem) -> Any:
    """The columns of the totals that hold the slacks of real agents."""
    return range(unsigned(SLACK), unsigned(len(problem.empty_totals) - 1))


@inline_kernel
def _violation(problem: Problem, totals: Integers) -> int:
    violation = 0
    for column in _slack_columns(problem):
        violation -= min(totals[column], 0)
    return violation


@inline_kernel
def _distance_and_closeness(problem: Problem, totals: Integers, violation: int) -> tuple[int, int]:
    """The distance from fitting as `Problem.reach` counts it, and a fitness that falls as the distance grows."""
    if not problem.euclidean:
        return violation, -violation
    squares = 0.0
    for column in _slack_columns(problem):
        squares += float(min(totals[column], 0)) ** 2
    # The squares may be past any whole number, but positive floats order as their bits do.
    closeness = -int(np.float64(squares).view(np.int64))
    return int(min(squares, _MAX_SQUARES)), closeness


@inline_kernel
def _total_slack(problem: Problem, totals: Integers) -> int:
    total = 0
    for column in _slack_columns(problem):
        total += totals[column]
    return total


@inline_kernel
def _heaps_want(problem: Problem, heaps: Heaps, gain: int, violation: int, distance: int) -> bool:
    """Whether some heap may take a plan with these figures.

    The answer is nearly always no, but its ingredients are as good as random. So they are joined by `&` and `|`, which
    unlike `and` and `or` do not branch.
    """
    cutoff = heaps.ioi_violation.cutoff
    if_feasible = (gain >= heaps.foi_objective.cutoff[0]) | (gain >= problem.floor)
    for_its_violation = (-violation > cutoff[0]) | ((-violation == cutoff[0]) & (gain >= cutoff[1]))
    for_its_gain = (distance <= problem.reach) & (gain >= heaps.ioi_objective.cutoff[0])
    if_infeasible = for_its_violation | for_its_gain
    return ((violation == 0) & if_feasible) | ((violation > 0) & if_infeasible)


@inline_kernel
def _offer(
    problem: Problem, heaps: Heaps, plan: Assignments, totals: Integers, violation: int, distance: int, generation: int
) -> None:
    """Offers the plan to each heap that admits it, under that heap's two keys."""
    gain = totals[GAIN]
    fingerprint = totals[MARK]
    no_second_key = wide(0)
    if violation == 0:
        offer(heaps.foi_objective, plan, gain, no_second_key, fingerprint, generation)
        if gain >= problem.floor:
            offer(heaps.foi_slack, plan, _total_slack(problem, totals), gain, fingerprint, generation)
    else:
        offer(heaps.ioi_violation, plan, -violation, gain, fingerprint, generation)
        if distance <= problem.reach:
            offer(heaps.ioi_objective, plan, gain, no_second_key, fingerprint, generation)


@inner_kernel
def _sort_into_populations(problem: Problem, heaps: Heaps, children: Generation, count: Any, generation: int) -> None:
    """Puts each of the first `count` rows into the population that it belongs to, and offers it to the heaps."""
    feasible_count = unsigned(0)
    infeasible_count = unsigned(0)
    for row in range(count):
        totals = children.totals[row]
        gain = totals[GAIN]
        violation = _violation(problem, totals)
        distance, closeness = _distance_and_closeness(problem, totals, violation)
        # Feasibility is a coin toss to the processor, so we write to both populations and let one count advance.
        children.members[FEASIBLE, feasible_count] = row
        children.fitness[FEASIBLE, feasible_count] = gain
        children.members[INFEASIBLE, infeasible_count] = row
        children.fitness[INFEASIBLE, infeasible_count] = closeness
        feasible_count += _one_if(violation == 0)
        infeasible_count += _one_if(violation > 0)
        if _heaps_want(problem, heaps, gain, violation, distance):
            plan = children.genes[row, : len(problem.pairs)]
            _offer(problem, heaps, plan, totals, violation, distance, generation)
    children.counts[FEASIBLE] = feasible_count
    children.counts[INFEASIBLE] = infeasible_count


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
    """Makes generations `first` to `last`, and returns the number of children.

    The generations take turns in the memory of `even` and `odd`. Generation 0 is the first `founders` rows of
    `even.genes`, as the caller drew them.
    """
    evaluations = 0
    for generation in range(first, last + 1):
        is_odd = generation % 2 == 1
        children = odd if is_odd else even
        parents = even if is_odd else odd
        if generation == 0:
            count = unsigned(founders)
            _evaluate_founders(problem, children, count)
        else:
            state, count = _breed(problem, operators, parents, children, random_state[0])
            random_state[0] = state
            evaluations += wide(count)
        _sort_into_populations(problem, heaps, children, count, generation)
    return evaluations
