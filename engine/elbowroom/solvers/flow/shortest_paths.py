"""Fills a place, or gives it to another agent, along the cheapest chain of moves.

The nodes are the agents, the extra agent for jobs that stay out, and two more. Each place flows from its agent to the
sink: directly, or past the agent's capacity through the overtime node, whose own arc to the sink is the budget.
"""

from typing import NamedTuple

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

REGULAR, OVERTIME, POTENTIAL = range(3)  # Rows of `Flow.nodes`. The first two are also those of `Network.room`.
_DISTANCE, _FROM, _BY_PLACE, _FIRST_PLACE, _REACHED = range(5)  # Rows of `Network.search`
SEARCH_ROWS = 5
NO_PATH = UNLIMITED
_NONE = -1


class Network(NamedTuple):
    job: Integers  # (places,)
    starts: Integers  # (jobs + 1,), into the places
    cost: Integers  # (jobs, agents + 1)
    choices: Assignments  # (jobs, agents + 1): each job's agents, by their regret
    regrets: Integers  # The same shape: no plan with that pair is closer to the best; UNLIMITED if it is forbidden
    room: Integers  # (2, nodes), in places
    search: Integers  # (SEARCH_ROWS, nodes): scratch
    next_place: Integers  # (places,): scratch
    work: Integers  # (1,)


class Flow(NamedTuple):
    """Under the potentials, no arc that is open costs less than nothing. That makes it the cheapest."""

    plan: Assignments
    nodes: Integers  # (3, nodes)


class Move(NamedTuple):
    """What to route. Only later places may move to make way for it."""

    place: int
    is_filled: bool  # Else it has no agent yet
    barred: Flags  # (agents + 1,): those that its job may not get
    gap: int  # Pairs with more regret are ignored
    most: int  # What the move may cost


@inline_kernel
def _reach(network: Network, reached: int, node: int, distance: int, source: int, place: int) -> int:
    search = network.search
    if distance < search[_DISTANCE, node]:
        if search[_DISTANCE, node] == NO_PATH:
            search[_REACHED, reached] = node
            reached += 1
        search[_DISTANCE, node], search[_FROM, node], search[_BY_PLACE, node] = distance, source, place
    return reached


@inner_kernel
def _offer_place(network: Network, flow: Flow, move: Move, place: int, source: int, start: int, reached: int) -> int:
    """Reaches each agent that could take the place."""
    job = network.job[place]
    for choice in range(network.choices.shape[1]):
        if network.regrets[job, choice] > move.gap:
            break
        network.work[0] += 1
        agent = wide(network.choices[job, choice])
        distance = start + network.cost[job, agent] - flow.nodes[POTENTIAL, agent]
        if distance < network.search[_DISTANCE, agent] and not (job == network.job[move.place] and move.barred[agent]):
            has_it = False
            for other in range(network.starts[job], network.starts[job + 1]):
                has_it |= flow.plan[other] == agent
            if not has_it:
                reached = _reach(network, reached, agent, distance, source, place)
    return reached


@inner_kernel
def _leave(network: Network, flow: Flow, move: Move, node: int, reached: int) -> int:
    """Follows each open arc from a node. Returns how many nodes have been reached."""
    nodes, potential, none = flow.nodes, flow.nodes[POTENTIAL], wide(_NONE)
    sink, overtime = len(potential) - 1, len(potential) - 2
    start, place = network.search[_DISTANCE, node] + potential[node], network.search[_FIRST_PLACE, node]
    while place != _NONE:
        reached = _offer_place(
            network, flow, move, place, node, start - network.cost[network.job[place], node], reached
        )
        place = network.next_place[place]
    for row, hub in ((REGULAR, sink), (OVERTIME, overtime)):
        if nodes[row, node] < network.room[row, node]:
            reached = _reach(network, reached, hub, start - potential[hub], node, none)
        for other in range(hub if node == hub else 0):
            if nodes[row, other] > 0:
                reached = _reach(network, reached, wide(other), start - potential[other], node, none)
    return reached


@kernel
def route(network: Network, flow: Flow, move: Move) -> int:
    """Returns what moving a filled place costs. If that is too much, it returns NO_PATH and changes nothing."""
    search, potential, plan = network.search, flow.nodes[POTENTIAL], flow.plan
    sink, settled = len(potential) - 1, 0
    for node in range(len(potential)):
        search[_DISTANCE, node], search[_FIRST_PLACE, node] = NO_PATH, _NONE
    for place in range(move.place + 1, len(plan)):
        network.next_place[place], search[_FIRST_PLACE, plan[place]] = search[_FIRST_PLACE, plan[place]], place
    network.work[0] += len(plan) + len(potential)
    target = wide(plan[move.place]) if move.is_filled else sink
    start = potential[target] - network.cost[network.job[move.place], target] if move.is_filled else 0
    reached = _offer_place(network, flow, move, move.place, wide(_NONE), start, wide(0))

    while True:
        nearest, distance = settled, NO_PATH
        for spot in range(settled, reached):
            if search[_DISTANCE, search[_REACHED, spot]] < distance:
                nearest, distance = spot, search[_DISTANCE, search[_REACHED, spot]]
        if distance > move.most:
            return NO_PATH
        if search[_DISTANCE, target] == distance:
            break
        node = search[_REACHED, nearest]
        search[_REACHED, nearest], search[_REACHED, settled] = search[_REACHED, settled], node
        settled += 1
        network.work[0] += reached - settled
        reached = _leave(network, flow, move, node, reached)

    for node in search[_REACHED, :settled]:
        potential[node] += search[_DISTANCE, node] - distance
    node = target
    while node != _NONE:
        source = search[_FROM, node]
        if search[_BY_PLACE, node] != _NONE:
            plan[search[_BY_PLACE, node]] = node
        else:
            row = REGULAR if max(source, node) == sink else OVERTIME
            flow.nodes[row, min(source, node)] += 1 if source < node else -1
        node = source
    return distance


@kernel
def next_best(network: Network, flow: Flow, first: Move, scratch: Flow, plans: Assignments, costs: Integers) -> int:
    """For each place from the first on, the best plan that changes it and none before it.

    `costs` gets NO_PATH where there is none, and `plans` a row for each of the others. Returns their number.
    """
    changed, count = True, 0
    for place in range(first.place, len(flow.plan)):
        job, costs[place] = network.job[place], NO_PATH
        places = network.starts[job + 1] - network.starts[job]
        if places < network.regrets.shape[1] and network.regrets[job, places] <= first.gap:
            for other in range(len(flow.plan) if changed else 0):
                scratch.plan[other] = flow.plan[other]
            for row in range(3 if changed else 0):
                for node in range(flow.nodes.shape[1]):
                    scratch.nodes[row, node] = flow.nodes[row, node]
            costs[place] = route(network, scratch, Move(place, first.is_filled, first.barred, first.gap, first.most))
            changed = costs[place] != NO_PATH
            for other in range(len(flow.plan) if changed else 0):
                plans[count, other] = scratch.plan[other]
            count += changed
        for agent in range(len(first.barred) if place + 1 == network.starts[network.job[first.place] + 1] else 0):
            first.barred[agent] = False
    return count
