"""FI2Pop with elitist operators, for problems with any limits and rules.

It keeps the paper's two populations, but has no generation that replaces the last. Children are made one at a time:

1. A parent is the winner of a tournament between two members of one population.
2. The child is the parent after a crossover, which takes one agent's jobs from a second parent, or a mutation, or both.
   A mutation moves a job, and then often one of those that it crowds out, since one move alone seldom fits.
3. The child is offered to the heaps. It joins the population that it belongs to if it beats the worse of two members,
   whose row it then takes. A child that has been seen before is dropped.

Good members thus survive, which is what *elitist* means. Left at that, the populations would settle on the very best
plans and breed the same children for ever, while the heaps want the thousand best. So a member is *spent* once it has
had its share of children: it loses tournaments, and makes way for any child. As it cannot come back while it is
remembered as seen, the populations sweep down through the good plans.

Few children are worth keeping, so a child is not a copy. It is made in its parent's own row, each change is logged,
and afterwards the log is undone. `genome.py` keeps the row's totals in step with every change.

A seed has to repeat a trial, so the order of the random draws is part of the behaviour.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.fi2pop.chance import below, next_bits
from elbowroom.solvers.fi2pop.genome import (
    GAIN,
    MARK,
    Model,
    breaches,
    capacity_overflow,
    count_pair,
    has_agent,
    has_jobs,
    nobody_of,
    overflow,
    total_slack,
)
from elbowroom.solvers.kernels.heap import Heaps, offer, reaches_cutoff
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

# The two populations, or sides.
FEASIBLE = 0
INFEASIBLE = 1

# Columns of `Populations.standing`. Members rank by closeness, and then by gain.
_CLOSENESS = 0  # 0 for a plan that fits, and else minus its distance from fitting
_MEMBER_GAIN = 1
_OFFSPRING = 2  # The children that it has had
STANDING_COLUMNS = 3

# Columns of `Populations.changes`.
_PLACE = 0
_FORMER_AGENT = 1
CHANGE_COLUMNS = 2

CERTAIN = 2**16  # Chances are whole numbers out of this
_NO_ROW = -1
_MAX_SQUARES = 2.0**62
# A breach of a rule takes more off the closeness than any distance, so plans come before what is no plan.
_BREACH = 2**53
_MAX_BREACHES = 500  # More could overflow

# Each of these happens once in so many times.
_EMPTY_AN_AGENT = 16  # A child starts by emptying an agent, in a problem where use matters
_SPARE_MUTATION = 2  # A child that differs from its parent already is not mutated
_MOVE_ELSEWHERE = 3  # A further move goes to a likely agent, rather than to the one that the first move left
_MOVE_ANY_JOB = 8  # A further move takes any job, rather than one that the last move crowds out


class Breeding(NamedTuple):
    """The settings of a trial. The arrays are indexed by FEASIBLE or INFEASIBLE."""

    children: Integers  # In a generation. It is also the most members of the population.
    crossover: Integers  # The chance that a child has a second parent
    further_move: Integers  # The chance that a mutation goes on after each move
    lifespan: int  # The children after which a member is spent
    floor: int  # These three are those of `HeapSettings`
    euclidean: bool
    reach: int


class Populations(NamedTuple):
    """All that changes. The rows are those of the feasible members, those of the infeasible, and one for founders."""

    genes: Assignments  # (rows, places)
    totals: Integers  # (rows, totals), as `genome.py` lays them out
    standing: Integers  # (rows, STANDING_COLUMNS)
    counts: Integers  # (2,): the members of each population, who have the first of its rows
    seen: Integers  # (a power of two,): fingerprints of members, by their low bits. A later may push out an earlier.
    changes: Integers  # (most changes, CHANGE_COLUMNS): the log of the child under way
    change_count: Integers  # (1,)
    in_order: Assignments  # (places,): room for the child as heaps take it
    random_state: NDArray[np.uint64]  # (1,)


# Drawing


@inline_kernel
def _draw(populations: Populations, count: int) -> int:
    """A random number below `count`."""
    state, bits = next_bits(populations.random_state[0])
    populations.random_state[0] = state
    return wide(below(bits, count))


@inline_kernel
def _once_in(populations: Populations, times: int) -> bool:
    return _draw(populations, times) == 0


@inline_kernel
def _happens(populations: Populations, chance: int) -> bool:
    return _draw(populations, CERTAIN) < chance


@inline_kernel
def _any_place(model: Model, populations: Populations) -> int:
    return _draw(populations, len(model.place_job))


@inline_kernel
def _any_agent(model: Model, populations: Populations, place: int) -> int:
    """One that the place's job may have."""
    job = model.place_job[place]
    return wide(model.choices[job, _draw(populations, model.choice_counts[job])])


@inline_kernel
def _likely_agent(model: Model, populations: Populations, place: int) -> int:
    """The better of two that the place's job may have. Its choices are listed best first."""
    job = model.place_job[place]
    one = _draw(populations, model.choice_counts[job])
    other = _draw(populations, model.choice_counts[job])
    return wide(model.choices[job, min(one, other)])


# Selection


@inline_kernel
def _first_row(breeding: Breeding, side: int) -> int:
    return 0 if side == FEASIBLE else breeding.children[FEASIBLE]


@inline_kernel
def _any_member(populations: Populations, breeding: Breeding, side: int) -> int:
    return _first_row(breeding, side) + _draw(populations, populations.counts[side])


@inline_kernel
def _is_spent(populations: Populations, breeding: Breeding, row: int) -> bool:
    return populations.standing[row, _OFFSPRING] >= breeding.lifespan


@inline_kernel
def _ranks_ahead(standing: Integers, row: int, other: int) -> bool:
    if standing[row, _CLOSENESS] != standing[other, _CLOSENESS]:
        return standing[row, _CLOSENESS] > standing[other, _CLOSENESS]
    return standing[row, _MEMBER_GAIN] > standing[other, _MEMBER_GAIN]


@inline_kernel
def _child_beats(standing: Integers, row: int, closeness: int, gain: int) -> bool:
    """A tie goes to the member."""
    if closeness != standing[row, _CLOSENESS]:
        return closeness > standing[row, _CLOSENESS]
    return gain > standing[row, _MEMBER_GAIN]


@inline_kernel
def _tournament(populations: Populations, breeding: Breeding, side: int) -> int:
    """The row of a parent: of two members the one that is not spent, or else the better."""
    one = _any_member(populations, breeding, side)
    other = _any_member(populations, breeding, side)
    one_is_spent = _is_spent(populations, breeding, one)
    if one_is_spent != _is_spent(populations, breeding, other):
        return other if one_is_spent else one
    return one if _ranks_ahead(populations.standing, one, other) else other


@inline_kernel
def _row_for_child(populations: Populations, breeding: Breeding, side: int, closeness: int, gain: int) -> int:
    """The row that a child of this rank would take, or _NO_ROW.

    That is a free one while there is any. After that two members are drawn. The first makes way if it is spent, and
    otherwise the worse of them does, if the child beats it.
    """
    if populations.counts[side] < breeding.children[side]:
        return _first_row(breeding, side) + populations.counts[side]
    one = _any_member(populations, breeding, side)
    other = _any_member(populations, breeding, side)
    if _is_spent(populations, breeding, one):
        return one
    worse = other if _ranks_ahead(populations.standing, one, other) else one
    return worse if _child_beats(populations.standing, worse, closeness, gain) else _NO_ROW


# Changing a row


@inline_kernel
def _assign(model: Model, populations: Populations, row: int, place: int, agent: int) -> None:
    """Sets one gene, and keeps the totals in step."""
    job = model.place_job[place]
    totals = populations.totals[row]
    count_pair(model, totals, job, wide(populations.genes[row, place]), wide(-1))
    count_pair(model, totals, job, agent, wide(1))
    populations.genes[row, place] = agent


@inline_kernel
def _may_join(model: Model, genes: Assignments, job: int, agent: int) -> bool:
    """The pair is allowed, and the job does not have the agent already. It may have several unfilled places."""
    if not model.allowed[job, agent]:
        return False
    return agent == nobody_of(model) or not has_agent(model, genes, job, agent)


@inline_kernel
def _place_with(model: Model, genes: Assignments, job: int, agent: int) -> int:
    """The job's first place that has this agent, or else its last place."""
    place = model.starts[job]
    while place + 1 < model.starts[job + 1] and genes[place] != agent:
        place += 1
    return place


@inner_kernel
def _move(model: Model, populations: Populations, row: int, place: int, agent: int) -> None:
    """Gives a place to an agent, and likewise the places of the jobs that stay together with its job.

    A job that may not have the agent stays as it is. So does every job once the log is full.
    """
    genes = populations.genes[row]
    former_agent = genes[place]
    first_job = model.place_job[place]
    job = first_job
    while populations.change_count[0] < len(populations.changes):
        if genes[place] != agent and _may_join(model, genes, job, agent):
            change = populations.change_count[0]
            populations.changes[change, _PLACE] = place
            populations.changes[change, _FORMER_AGENT] = genes[place]
            populations.change_count[0] += 1
            _assign(model, populations, row, place, agent)
        job = model.partner[job]
        if job == first_job:
            return
        place = _place_with(model, genes, job, former_agent)


@inline_kernel
def _undo_changes(model: Model, populations: Populations, row: int) -> None:
    """Turns the child back into its parent, last change first."""
    changes = populations.changes
    for change in range(populations.change_count[0] - 1, -1, -1):
        _assign(model, populations, row, changes[change, _PLACE], changes[change, _FORMER_AGENT])


# The operators


@inner_kernel
def _mutate(model: Model, populations: Populations, row: int, further_move: int) -> None:
    """Moves one job, and then by chance more.

    The agent that got the job is likely to be over capacity, and the one that it *vacated* has room. So a further move
    mostly takes another job from the agent that has just got one, and mostly gives it to the vacated agent: a swap.
    """
    place = _any_place(model, populations)
    vacated = wide(populations.genes[row, place])
    agent = _likely_agent(model, populations, place)
    if agent == vacated:
        agent = _any_agent(model, populations, place)
    _move(model, populations, row, place, agent)

    while _happens(populations, further_move):
        moved = place
        place = _any_place(model, populations)
        is_swap = not _once_in(populations, _MOVE_ELSEWHERE)
        if not _once_in(populations, _MOVE_ANY_JOB):
            place = _crowded_out(model, populations, row, moved)
            if is_swap:
                rival = _crowded_out(model, populations, row, moved)
                if place == moved or _is_better_swap(model, populations.genes[row], rival, place, vacated):
                    place = rival
        agent = vacated if is_swap else _likely_agent(model, populations, place)
        _move(model, populations, row, place, agent)


@inline_kernel
def _crowded_out(model: Model, populations: Populations, row: int, moved: int) -> int:
    """Another place of the agent that has the place `moved`: the next from a random start. If none, that start."""
    genes = populations.genes[row]
    place = _any_place(model, populations)
    for _ in range(len(genes)):
        if genes[place] == genes[moved] and place != moved:
            break
        place = place + 1 if place + 1 < len(genes) else 0
    return place


@inline_kernel
def _is_better_swap(model: Model, genes: Assignments, rival: int, place: int, agent: int) -> bool:
    """Whether the agent may have the place `rival`, and that would gain more than giving it `place`."""
    rival_job = model.place_job[rival]
    job = model.place_job[place]
    rival_gain = model.pairs[rival_job, agent, GAIN] - model.pairs[rival_job, genes[rival], GAIN]
    gain = model.pairs[job, agent, GAIN] - model.pairs[job, genes[place], GAIN]
    return rival_gain > gain and model.allowed[rival_job, agent]


@inner_kernel
def _empty_agent(model: Model, populations: Populations, row: int) -> None:
    """Takes all jobs from one agent, since no single move saves an opening cost.

    Each job goes to its best agent among those that are in use already. Half the time one random agent, the heir,
    counts among them too, so that an idle agent can take over.
    """
    genes = populations.genes[row]
    totals = populations.totals[row]
    agent = genes[_any_place(model, populations)]
    heir = _draw(populations, 2 * (nobody_of(model) + 1))  # Half of these numbers are no agent's.
    for place in range(len(genes)):
        if genes[place] != agent:
            continue
        job = model.place_job[place]
        for choice in range(model.choice_counts[job]):
            other = wide(model.choices[job, choice])
            if other != agent and (other == heir or has_jobs(model, totals, other)):
                _move(model, populations, row, wide(place), other)
                break


@inner_kernel
def _cross(model: Model, populations: Populations, row: int, donor: int) -> None:
    """Gives one agent the places that it has in the donor. Those that it loses go to their agents in the donor."""
    genes = populations.genes[row]
    donors_genes = populations.genes[donor]
    agent = donors_genes[_any_place(model, populations)]
    for place in range(len(genes)):
        has_it_here = genes[place] == agent
        has_it_in_donor = donors_genes[place] == agent
        if has_it_here != has_it_in_donor:
            _move(model, populations, row, wide(place), wide(donors_genes[place]))


# Judging a child


@inline_kernel
def _violation_and_distance(model: Model, breeding: Breeding, totals: Integers) -> tuple[int, int]:
    """The sum of the weighted overflows, and the distance: that sum again, or if Euclidean the sum of their squares."""
    violation = 0
    squares = 0.0
    for agent in range(nobody_of(model)):
        over = capacity_overflow(model, totals, wide(agent))
        violation += over
        squares += float(over) * over
    for limit in range(nobody_of(model), model.limit_count):
        over = overflow(model, totals, wide(limit))
        violation += over
        squares += float(over) * over
    distance = int(min(squares, _MAX_SQUARES)) if breeding.euclidean else violation
    return violation, distance


@inline_kernel
def _heaps_want(breeding: Breeding, heaps: Heaps, gain: int, violation: int, distance: int) -> bool:
    """Whether some heap may take a plan with these figures."""
    if violation == 0:
        return gain >= heaps.foi_objective.cutoff[0] or gain >= breeding.floor
    if distance <= breeding.reach and gain >= heaps.ioi_objective.cutoff[0]:
        return True
    return reaches_cutoff(heaps.ioi_violation.cutoff, -violation, gain)


@inner_kernel
def _consider(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, row: int, note: int) -> int:
    """Offers the child to the heaps, and enrols it in its population if it earns a row. Returns that, or _NO_ROW.

    The rules are dear to check. So the child is first taken to keep them, and is checked only if it would then be of
    any use. One that breaks them enters no heap, and competes at the bottom of the infeasible population.
    """
    totals = populations.totals[row]
    gain = totals[GAIN]
    fingerprint = totals[MARK]
    violation, distance = _violation_and_distance(model, breeding, totals)
    side = wide(INFEASIBLE if violation else FEASIBLE)
    closeness = -min(distance, _BREACH - 1)
    new_row = _row_for_child(populations, breeding, side, closeness, gain)
    is_wanted = _heaps_want(breeding, heaps, gain, violation, distance)
    if new_row == _NO_ROW and not is_wanted:
        return _NO_ROW
    seen_slot = fingerprint & (len(populations.seen) - 1)
    if populations.seen[seen_slot] == fingerprint:
        return _NO_ROW

    breach_count = breaches(model, populations.genes[row], totals) if model.has_rules else 0
    if breach_count:
        side = wide(INFEASIBLE)
        closeness -= min(breach_count, _MAX_BREACHES) * _BREACH
        new_row = _row_for_child(populations, breeding, side, closeness, gain)
    elif is_wanted:
        _offer(model, breeding, populations, heaps, row, violation, distance, note)
    if new_row == _NO_ROW:
        return _NO_ROW

    if new_row == _first_row(breeding, side) + populations.counts[side]:  # It was free.
        populations.counts[side] += 1
    populations.seen[seen_slot] = fingerprint
    populations.standing[new_row, _CLOSENESS] = closeness
    populations.standing[new_row, _MEMBER_GAIN] = gain
    populations.standing[new_row, _OFFSPRING] = 0
    return new_row


@inline_kernel
def _copy_in_order(model: Model, genes: Assignments, plan: Assignments) -> None:
    """Copies the genes with each job's agents rising, by insertion sort, so that a plan has only one form."""
    for place in range(len(plan)):
        agent = genes[place]
        first_place = model.starts[model.place_job[place]]
        spot = place
        while spot > first_place and plan[spot - 1] > agent:
            plan[spot] = plan[spot - 1]
            spot -= 1
        plan[spot] = agent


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
    """Offers the child to each heap that admits it, under that heap's two keys."""
    plan = populations.in_order
    _copy_in_order(model, populations.genes[row], plan)
    totals = populations.totals[row]
    gain = totals[GAIN]
    fingerprint = totals[MARK]
    no_second_key = wide(0)
    if violation:
        offer(heaps.ioi_violation, plan, -violation, gain, fingerprint, note)
        if distance <= breeding.reach:
            offer(heaps.ioi_objective, plan, gain, no_second_key, fingerprint, note)
    else:
        offer(heaps.foi_objective, plan, gain, no_second_key, fingerprint, note)
        if gain >= breeding.floor:
            offer(heaps.foi_slack, plan, total_slack(model, totals), gain, fingerprint, note)


@inner_kernel
def _settle(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, row: int, note: int) -> None:
    """Keeps the child if it earns a row, and gives its parent back its own genes, unless that is the very row.

    `note` is the generation, which the heaps keep with each plan.
    """
    new_row = _consider(model, breeding, populations, heaps, row, note)
    if new_row != row:
        if new_row != _NO_ROW:
            for place in range(populations.genes.shape[1]):
                populations.genes[new_row, place] = populations.genes[row, place]
            for column in range(populations.totals.shape[1]):
                populations.totals[new_row, column] = populations.totals[row, column]
        _undo_changes(model, populations, row)
    populations.change_count[0] = 0


# The main loops


@inline_kernel
def _load(model: Model, populations: Populations, row: int, founder: Assignments) -> int:
    """Puts a founder into the row, with totals from scratch. Returns how many of its places are filled."""
    totals = populations.totals[row]
    for column in range(len(totals)):
        totals[column] = 0
    filled = 0
    for place in range(len(founder)):
        agent = wide(founder[place])
        populations.genes[row, place] = agent
        count_pair(model, totals, model.place_job[place], agent, wide(1))
        if agent != nobody_of(model):
            filled += 1
    return filled


@inline_kernel
def _fill_at_random(model: Model, populations: Populations, row: int) -> None:
    for place in range(len(model.place_job)):
        if populations.genes[row, place] == nobody_of(model):  # Else it has followed a job that it stays with.
            _move(model, populations, row, wide(place), _any_agent(model, populations, wide(place)))
        populations.change_count[0] = 0  # There is no parent to go back to.


@kernel
def found(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, founders: Assignments) -> None:
    """Makes generation 0 from (founders, places). A founder with no filled place stands for a random plan."""
    row = wide(len(populations.genes) - 1)
    for founder in range(len(founders)):
        filled = _load(model, populations, row, founders[founder])
        if filled == 0:
            _fill_at_random(model, populations, row)
        _settle(model, breeding, populations, heaps, row, wide(0))


@inline_kernel
def _make_child(model: Model, breeding: Breeding, populations: Populations, side: int) -> int:
    """Chooses a parent, and turns it into a child. Returns its row."""
    row = _tournament(populations, breeding, side)
    populations.standing[row, _OFFSPRING] += 1
    if model.counts_use and _once_in(populations, _EMPTY_AN_AGENT):
        _empty_agent(model, populations, row)
    elif _happens(populations, breeding.crossover[side]):
        donor = _tournament(populations, breeding, side)
        _cross(model, populations, row, donor)
    is_unchanged = populations.change_count[0] == 0
    if is_unchanged or not _once_in(populations, _SPARE_MUTATION):
        _mutate(model, populations, row, breeding.further_move[side])
    return row


@kernel
def breed(model: Model, breeding: Breeding, populations: Populations, heaps: Heaps, first: int, last: int) -> int:
    """Makes generations `first` to `last`, and returns the number of children."""
    children = 0
    for generation in range(first, last + 1):
        for side in range(len(breeding.children)):
            if populations.counts[side] == 0:
                continue
            for _ in range(breeding.children[side]):
                row = _make_child(model, breeding, populations, wide(side))
                _settle(model, breeding, populations, heaps, row, wide(generation))
                children += 1
    return children
