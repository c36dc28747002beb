"""FI2Pop with elitist operators. It keeps the paper's two populations and their two selections, and changes this:

- a child that has been seen before is dropped, and the others compete with their parents for a place;
- a parent makes way once it has had its share of children, so that the populations sweep down through the good plans;
- mutation moves a job, and then often one of those that it displaces; crossover takes one agent's jobs from a donor.

A child is made in its parent's own memory and then undone, since few are worth keeping.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.fi2pop.chance import below, next_bits
from elbowroom.solvers.fi2pop.genome import GAIN, MARK, USAGE, Model, breaches, count_pair, has_agent, overflow
from elbowroom.solvers.kernels.heap import Heaps, offer, reaches_cutoff
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

FEASIBLE, INFEASIBLE = range(2)
FIRST, SECOND, OFFSPRING = range(3)  # Of `Populations.standing`
# A broken rule counts as more than any distance, so plans come before what is no plan.
_BREACH = 2**53
_CHANCES = 2**16


class Breeding(NamedTuple):
    """The arrays are indexed by FEASIBLE or INFEASIBLE."""

    children: Integers
    crossover: Integers  # Chances, out of 2**16
    further_move: Integers
    lifespan: int
    floor: int
    euclidean: bool
    reach: int


class Populations(NamedTuple):
    genes: Assignments  # (rows, places): the feasible members, the infeasible ones, and a row for founders
    totals: Integers
    standing: Integers  # (rows, 3)
    counts: Integers  # (2,)
    seen: Integers  # Fingerprints, by their low bits. A later one may push out an earlier.
    changes: Integers  # (changes, 2): places of the child under way, and its parent's agents there
    change_count: Integers  # (1,)
    in_order: Assignments  # (places,): the child as heaps take it
    random_state: NDArray[np.uint64]


@inline_kernel
def _draw(populations: Populations, count: int) -> int:
    populations.random_state[0], bits = next_bits(populations.random_state[0])
    return wide(below(bits, count))


@inline_kernel
def _better(standing: Integers, row: int, first: int, second: int) -> bool:
    return standing[row, FIRST] > first or (standing[row, FIRST] == first and standing[row, SECOND] > second)


@inline_kernel
def _member(populations: Populations, breeding: Breeding, side: int) -> int:
    return side * breeding.children[FEASIBLE] + _draw(populations, populations.counts[side])


@inline_kernel
def _tournament(populations: Populations, breeding: Breeding, side: int) -> int:
    one, other, standing = (
        _member(populations, breeding, side),
        _member(populations, breeding, side),
        populations.standing,
    )
    if (standing[one, OFFSPRING] >= breeding.lifespan) != (standing[other, OFFSPRING] >= breeding.lifespan):
        return one if standing[one, OFFSPRING] < breeding.lifespan else other
    return one if _better(standing, one, standing[other, FIRST], standing[other, SECOND]) else other


@inline_kernel
def _assign(model: Model, populations: Populations, row: int, place: int, agent: int) -> None:
    job, totals = model.place_job[place], populations.totals[row]
    count_pair(model, totals, job, wide(populations.genes[row, place]), wide(-1))
    count_pair(model, totals, job, agent, wide(1))
    populations.genes[row, place] = agent


@inner_kernel
def _move(model: Model, populations: Populations, row: int, place: int, agent: int) -> None:
    """Gives a place to an agent, and likewise the places of the jobs that stay together with its job."""
    genes, first_job, nobody = populations.genes[row], model.place_job[place], len(model.opening) - 1
    job, old = first_job, genes[place]
    while populations.change_count[0] < len(populations.changes):
        if (
            genes[place] != agent
            and model.allowed[job, agent]
            and (agent == nobody or not has_agent(model, genes, job, agent))
        ):
            change = populations.change_count[0]
            populations.changes[change, 0], populations.changes[change, 1] = place, genes[place]
            populations.change_count[0] += 1
            _assign(model, populations, row, place, agent)
        job = model.partner[job]
        if job == first_job:
            return
        place = model.starts[job]
        while place + 1 < model.starts[job + 1] and genes[place] != old:
            place += 1


@inline_kernel
def _likely_agent(model: Model, populations: Populations, place: int) -> int:
    """The better of two of the job's choices."""
    job = model.place_job[place]
    count = model.choice_counts[job]
    return wide(model.choices[job, min(_draw(populations, count), _draw(populations, count))])


@inner_kernel
def _mutate(model: Model, populations: Populations, row: int, further_move: int) -> None:
    genes = populations.genes[row]
    place = _draw(populations, len(genes))
    vacated, agent = wide(genes[place]), _likely_agent(model, populations, place)
    if agent == vacated:
        agent = wide(
            model.choices[model.place_job[place], _draw(populations, model.choice_counts[model.place_job[place]])]
        )
    _move(model, populations, row, place, agent)
    while _draw(populations, _CHANCES) < further_move:
        moved, place = place, _draw(populations, len(genes))
        swaps = _draw(populations, 3) > 0
        if _draw(populations, 8):  # Mostly one that the last move displaces
            place = _displaced(model, populations, row, moved, vacated if swaps else wide(-1))
        _move(model, populations, row, place, vacated if swaps else _likely_agent(model, populations, place))


@inline_kernel
def _displaced(model: Model, populations: Populations, row: int, moved: int, vacated: int) -> int:
    """Another place of the agent that got this one. To go to the vacated agent, the better of two."""
    genes, chosen, best = populations.genes[row], moved, -_BREACH
    for _ in range(1 if vacated < 0 else 2):
        place = _draw(populations, len(genes))
        for _ in range(len(genes)):
            if genes[place] == genes[moved] and place != moved:
                break
            place = place + 1 if place + 1 < len(genes) else 0
        job = model.place_job[place]
        gain = model.pairs[job, max(vacated, 0), GAIN] - model.pairs[job, genes[place], GAIN]
        if chosen == moved or (gain > best and model.allowed[job, vacated]):
            chosen, best = place, gain
    return chosen


@inner_kernel
def _empty_agent(model: Model, populations: Populations, row: int) -> None:
    """No single move closes an agent, so this one gives each of its jobs to the best other agent, or all to one."""
    genes, totals = populations.genes[row], populations.totals[row]
    agent, heir = genes[_draw(populations, len(genes))], _draw(populations, 2 * len(model.opening))
    for place in range(len(genes)):
        job = model.place_job[place]
        for other in model.choices[job, : model.choice_counts[job] if genes[place] == agent else 0]:
            if other != agent and (other == heir or totals[USAGE + model.width * other] > 0):
                _move(model, populations, row, wide(place), wide(other))
                break


@inner_kernel
def _cross(model: Model, populations: Populations, row: int, donor: int) -> None:
    genes, given = populations.genes[row], populations.genes[donor]
    agent = given[_draw(populations, len(genes))]
    for place in range(len(genes)):
        if (given[place] == agent) != (genes[place] == agent):
            _move(model, populations, row, wide(place), wide(given[place]))


@inner_kernel
def _consider(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, row: int, note: int) -> int:
    """Offers the child to the heaps. Returns the row that it takes in the population that it belongs to, or -1."""
    totals, standing = populations.totals[row], populations.standing
    gain, fingerprint, violation, squares = totals[GAIN], totals[MARK], 0, 0.0
    for limit in range(len(model.limits)):
        over = overflow(model, totals, wide(limit))
        violation, squares = violation + over, squares + float(over) * over
    distance = int(min(squares, 2.0**62)) if breeding.euclidean else violation
    slot = fingerprint & (len(populations.seen) - 1)
    side = wide(INFEASIBLE if violation else FEASIBLE)
    first = -min(distance, _BREACH - 1)
    victim = _victim(populations, breeding, side, first, gain)
    if violation == 0:
        wanted = gain >= heaps.foi_objective.cutoff[0] or gain >= breeding.floor
    else:
        within_reach = distance <= breeding.reach and gain >= heaps.ioi_objective.cutoff[0]
        wanted = within_reach or reaches_cutoff(heaps.ioi_violation.cutoff, -violation, gain)
    if not (wanted or victim >= 0) or populations.seen[slot] == fingerprint:
        return -1
    broken = breaches(model, populations.genes[row], totals) if model.has_rules else 0
    if broken:
        side, first = wide(INFEASIBLE), first - min(broken, 500) * _BREACH
        victim = _victim(populations, breeding, side, first, gain)
    elif wanted:
        _offer(model, breeding, populations, heaps, row, violation, distance, note)
    if victim >= 0:
        if victim == side * breeding.children[FEASIBLE] + populations.counts[side]:
            populations.counts[side] += 1
        populations.seen[slot] = fingerprint
        standing[victim, FIRST], standing[victim, SECOND], standing[victim, OFFSPRING] = first, gain, 0
    return victim


@inline_kernel
def _victim(populations: Populations, breeding: Breeding, side: int, first: int, second: int) -> int:
    if populations.counts[side] < breeding.children[side]:
        return side * breeding.children[FEASIBLE] + populations.counts[side]
    standing, row = populations.standing, _member(populations, breeding, side)
    other = _member(populations, breeding, side)
    if standing[row, OFFSPRING] >= breeding.lifespan:
        return row
    if _better(standing, row, standing[other, FIRST], standing[other, SECOND]):
        row = other
    return -1 if _better(standing, row, first, second - 1) else row


@inner_kernel
def _offer(
    model: Model,
    breeding: Breeding,
    populations: Populations,
    heaps: Heaps,
    row: int,
    violation: int,
    distance: int,
    note: int,
) -> None:
    totals, plan, nothing = populations.totals[row], populations.in_order, wide(0)
    for place in range(len(plan)):  # Each job's agents rise.
        agent, spot = populations.genes[row, place], place
        while spot > model.starts[model.place_job[place]] and plan[spot - 1] > agent:
            plan[spot] = plan[spot - 1]
            spot -= 1
        plan[spot] = agent
    gain, fingerprint = totals[GAIN], totals[MARK]
    if violation:
        offer(heaps.ioi_violation, plan, -violation, gain, fingerprint, note)
        if distance <= breeding.reach:
            offer(heaps.ioi_objective, plan, gain, nothing, fingerprint, note)
        return
    offer(heaps.foi_objective, plan, gain, nothing, fingerprint, note)
    if gain >= breeding.floor:
        total_slack = 0
        for agent in range(len(model.opening) - 1):
            total_slack += model.limits[agent, 0] - totals[USAGE + model.width * agent + 1]
        offer(heaps.foi_slack, plan, total_slack, gain, fingerprint, note)


@inner_kernel
def _settle(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, row: int, note: int) -> None:
    """Keeps the child if it earns a place, and gives its parent back its own genes."""
    victim = _consider(model, breeding, populations, heaps, row, note)
    if victim >= 0 and victim != row:
        for place in range(populations.genes.shape[1]):
            populations.genes[victim, place] = populations.genes[row, place]
        for column in range(populations.totals.shape[1]):
            populations.totals[victim, column] = populations.totals[row, column]
    for change in range(populations.change_count[0] - 1 if victim != row else -1, -1, -1):
        _assign(model, populations, row, populations.changes[change, 0], populations.changes[change, 1])
    populations.change_count[0] = 0


@kernel
def found(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, founders: Assignments) -> None:
    """Generation 0. A founder's unfilled places go to random agents, if it has no filled ones."""
    row, nobody = wide(len(populations.genes) - 1), wide(len(model.opening) - 1)
    genes, totals = populations.genes[row], populations.totals[row]
    for founder in range(len(founders)):
        is_blank = True
        for column in range(len(totals)):
            totals[column] = 0
        for place in range(len(genes)):
            genes[place] = founders[founder, place]
            is_blank &= genes[place] == nobody
            count_pair(model, totals, model.place_job[place], wide(genes[place]), wide(1))
        for place in range(len(genes) if is_blank else 0):
            job = model.place_job[place]
            if genes[place] == nobody:
                _move(
                    model,
                    populations,
                    row,
                    wide(place),
                    wide(model.choices[job, _draw(populations, model.choice_counts[job])]),
                )
            populations.change_count[0] = 0
        _settle(model, breeding, populations, heaps, row, wide(0))


@kernel
def breed(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, first: int, last: int) -> int:
    """Makes generations `first` to `last`, and returns the number of children."""
    children = 0
    for generation in range(first, last + 1):
        for side in range(2):
            for _ in range(breeding.children[side] if populations.counts[side] else 0):
                row = _tournament(populations, breeding, wide(side))
                populations.standing[row, OFFSPRING] += 1
                if model.counts_use and not _draw(populations, 16):
                    _empty_agent(model, populations, row)
                elif _draw(populations, _CHANCES) < breeding.crossover[side]:
                    _cross(model, populations, row, _tournament(populations, breeding, wide(side)))
                if populations.change_count[0] == 0 or _draw(populations, 2):
                    _mutate(model, populations, row, breeding.further_move[side])
                _settle(model, breeding, populations, heaps, row, wide(generation))
                children += 1
    return children
