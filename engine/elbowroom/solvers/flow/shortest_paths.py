"""Fills a place, or gives it to another agent, along the cheapest chain of moves.

**The network.** A job has a place for each agent that it needs, and each place is one unit of flow. The nodes are the
agents, then the extra agent that takes the jobs that stay out, then the overtime node, and last the sink. A place
enters the network at its agent, at the cost of that pair, and flows on to the sink for nothing:

    agent --(its capacity)------------------------------------------> sink     a REGULAR arc
    agent --(its allowed overload)--> overtime node --(the budget)--> sink     an OVERTIME arc, then a REGULAR one

Each arc's room, in brackets, counts places. So the flows are the plans that keep within the budget of overload.

**Chains.** Say that Ann is full, and is to get one more job. One of hers may move to Bob, who is full too, and one of
his to Cy, who has room. That is a path in the residual network, whose open arcs are the changes that can be made:

- from an agent to another, by moving one of its places there, at the difference between the two pairs' costs;
- along an arc above that has room left, or backwards along one that carries flow, for nothing.

To fill a new place, the path ends at the sink. To take a place from its agent, the path ends at that agent, which
closes a cycle: either the agent gets another place in return, or it sends one fewer to the sink.

**Why the flow stays the cheapest.** Each node has a potential. The reduced cost of an arc from u to v is its cost, plus
the potential of u, minus that of v. We keep every open arc's reduced cost at 0 or more. Potentials cancel around a
cycle, so no cycle can then save anything, which means that the flow is the cheapest. It also lets Dijkstra's algorithm
find the cheapest path. Adding its distances to the potentials brings the arcs of that path to 0 and none below, so the
same holds after the moves are made. This is the method of successive shortest paths.
"""

from typing import NamedTuple

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, wide

# Rows of `Flow.nodes`. The first two are also the rows of `Network.room`.
REGULAR = 0  # On the arc from the node to the sink
OVERTIME = 1  # On the arc from the node to the overtime node
POTENTIAL = 2
ROOM_ROWS = 2
FLOW_ROWS = 3

# Rows of `Network.search`, by node.
_DISTANCE = 0  # The reduced cost of the cheapest path found to it, or NO_PATH
_SOURCE = 1  # The node before it on that path, or _NONE
_MOVED_PLACE = 2  # The place that this last arc moves, or _NONE if the arc is one of those that lead to the sink
_FIRST_PLACE = 3  # The head of a linked list of its places that may move. `Network.next_place` has the links.
# This row is a list of the nodes that have a distance. The settled ones, whose distance is final, come first.
_REACHED = 4
SEARCH_ROWS = 5

NO_PATH = UNLIMITED
_NONE = -1


class Network(NamedTuple):
    """A pair's regret is an amount that any plan with that pair costs at least, beyond the cheapest plan of all."""

    job: Integers  # (places,)
    starts: Integers  # (jobs + 1,): each job's first place
    cost: Integers  # (jobs, agents + 1): the gain, negated
    choices: Assignments  # (jobs, agents + 1): each job's agents, by rising regret
    regrets: Integers  # (jobs, agents + 1): those of `choices`. UNLIMITED if no plan has the pair.
    room: Integers  # (ROOM_ROWS, nodes), in places
    search: Integers  # (SEARCH_ROWS, nodes): scratch
    next_place: Integers  # (places,): scratch
    work: Integers  # (1,): what the kernels have done since it was last charged


class Flow(NamedTuple):
    """A plan, with the potentials that prove it the cheapest."""

    plan: Assignments  # (places,)
    nodes: Integers  # (FLOW_ROWS, nodes)


class Move(NamedTuple):
    """A place that is to get a new agent. The places before it are fixed, and later ones may move to make way."""

    place: int
    is_filled: bool  # It has an agent, which its job is to lose. Otherwise it has none yet.
    barred: Flags  # (agents + 1,): those that its job may not get
    most_regret: int  # Pairs with more are ignored
    most_cost: int  # Of the whole chain


@kernel
def route(network: Network, flow: Flow, move: Move) -> int:
    """Makes the move along the cheapest chain. For a filled place, it returns how much more the plan then costs.

    If there is no chain within `move.most_cost`, it returns NO_PATH and leaves the flow as it was.
    """
    search = network.search
    potential = flow.nodes[POTENTIAL]
    _clear_search(search, network.next_place, flow.plan, move.place)
    network.work[0] += len(flow.plan) + len(potential)

    if move.is_filled:
        target = wide(flow.plan[move.place])
        cost_so_far = potential[target] - network.cost[network.job[move.place], target]
    else:
        target = len(potential) - 1  # The sink
        cost_so_far = 0
    reached = _offer_place(network, flow, move, move.place, wide(_NONE), cost_so_far, wide(0))

    # Dijkstra's algorithm. Few nodes are ever reached, so the nearest is found by a scan and not by a heap.
    settled = 0
    while True:
        nearest_spot = settled
        distance = NO_PATH
        for spot in range(settled, reached):
            candidate = search[_REACHED, spot]
            if search[_DISTANCE, candidate] < distance:
                nearest_spot = spot
                distance = search[_DISTANCE, candidate]
        if distance > move.most_cost:
            return NO_PATH
        if search[_DISTANCE, target] == distance:
            break
        nearest = search[_REACHED, nearest_spot]
        search[_REACHED, nearest_spot] = search[_REACHED, settled]
        search[_REACHED, settled] = nearest
        settled += 1
        network.work[0] += reached - settled
        reached = _follow_arcs(network, flow, move, nearest, reached)

    # Each potential is due its node's distance, capped at the target's. Only differences matter, so the target's
    # distance is taken off them all, and the nodes that are not settled stay as they are.
    for node in search[_REACHED, :settled]:
        potential[node] += search[_DISTANCE, node] - distance
    _augment(flow, search, target)
    return distance


@kernel
def next_best(network: Network, flow: Flow, first: Move, scratch: Flow, plans: Assignments, costs: Integers) -> int:
    """For each place from `first.place` on, finds the best plan that changes it and none before it.

    `costs`, by place, gets how much more that plan costs than the flow, or NO_PATH. The plans that exist fill the first
    rows of `plans`, and their number is returned. The flow stays as it is, and `first.barred` is cleared.
    """
    last_barred_place = network.starts[network.job[first.place] + 1] - 1
    count = 0
    scratch_is_stale = True
    for place in range(first.place, len(flow.plan)):
        costs[place] = NO_PATH
        if _has_agent_to_spare(network.starts, network.regrets, network.job[place], first.most_regret):
            if scratch_is_stale:
                _copy_flow(scratch, flow)
            move = Move(place, first.is_filled, first.barred, first.most_regret, first.most_cost)
            costs[place] = route(network, scratch, move)
            scratch_is_stale = costs[place] != NO_PATH
            if costs[place] != NO_PATH:
                for other in range(len(flow.plan)):
                    plans[count, other] = scratch.plan[other]
                count += 1
        if place == last_barred_place:  # The bars are on the first job alone.
            for agent in range(len(first.barred)):
                first.barred[agent] = False
    return count


@inline_kernel
def _has_agent_to_spare(starts: Integers, regrets: Integers, job: int, most_regret: int) -> bool:
    """Whether the job has more agents within the regret than it has places. If not, none of its places can move."""
    places = starts[job + 1] - starts[job]
    return places < regrets.shape[1] and regrets[job, places] <= most_regret


@inline_kernel
def _copy_flow(target: Flow, source: Flow) -> None:
    for place in range(len(source.plan)):
        target.plan[place] = source.plan[place]
    for row in range(FLOW_ROWS):
        for node in range(source.nodes.shape[1]):
            target.nodes[row, node] = source.nodes[row, node]


@inline_kernel
def _clear_search(search: Integers, next_place: Integers, plan: Assignments, moving_place: int) -> None:
    """Forgets all distances, and lists each agent's places that come after the moving one."""
    for node in range(search.shape[1]):
        search[_DISTANCE, node] = NO_PATH
        search[_FIRST_PLACE, node] = _NONE
    for place in range(moving_place + 1, len(plan)):
        agent = plan[place]
        next_place[place] = search[_FIRST_PLACE, agent]
        search[_FIRST_PLACE, agent] = place


@inner_kernel
def _follow_arcs(network: Network, flow: Flow, move: Move, node: int, reached: int) -> int:
    """Follows each open arc from a settled node. Returns how many nodes have been reached."""
    search = network.search
    potential = flow.nodes[POTENTIAL]
    cost_so_far = search[_DISTANCE, node] + potential[node]

    place = search[_FIRST_PLACE, node]
    while place != _NONE:
        cost_without_pair = cost_so_far - network.cost[network.job[place], node]
        reached = _offer_place(network, flow, move, place, node, cost_without_pair, reached)
        place = network.next_place[place]

    sink = len(potential) - 1
    overtime_node = sink - 1
    no_place = wide(_NONE)
    for row, head in ((REGULAR, sink), (OVERTIME, overtime_node)):
        if flow.nodes[row, node] < network.room[row, node]:
            reached = _reach(search, reached, head, cost_so_far - potential[head], node, no_place)
        if node == head:  # Backwards, along each arc that brings flow here
            for tail in range(head):
                if flow.nodes[row, tail] > 0:
                    reached = _reach(search, reached, wide(tail), cost_so_far - potential[tail], node, no_place)
    return reached


@inner_kernel
def _offer_place(
    network: Network, flow: Flow, move: Move, place: int, source: int, cost_so_far: int, reached: int
) -> int:
    """Reaches each agent that could take the place from `source`. Returns how many nodes have been reached.

    A path's reduced cost is `cost_so_far`, plus the new pair's cost, minus the new agent's potential.
    """
    job = network.job[place]
    for choice in range(network.choices.shape[1]):
        if network.regrets[job, choice] > move.most_regret:
            break
        network.work[0] += 1
        agent = wide(network.choices[job, choice])
        distance = cost_so_far + network.cost[job, agent] - flow.nodes[POTENTIAL, agent]
        if distance >= network.search[_DISTANCE, agent]:
            continue
        if job == network.job[move.place] and move.barred[agent]:
            continue
        job_has_agent = False
        for other in range(network.starts[job], network.starts[job + 1]):
            job_has_agent |= flow.plan[other] == agent
        if not job_has_agent:
            reached = _reach(network.search, reached, agent, distance, source, place)
    return reached


@inline_kernel
def _reach(search: Integers, reached: int, node: int, distance: int, source: int, moved_place: int) -> int:
    """Notes a path to the node, if it is the cheapest so far. Returns how many nodes have been reached."""
    if distance < search[_DISTANCE, node]:
        if search[_DISTANCE, node] == NO_PATH:
            search[_REACHED, reached] = node
            reached += 1
        search[_DISTANCE, node] = distance
        search[_SOURCE, node] = source
        search[_MOVED_PLACE, node] = moved_place
    return reached


@inline_kernel
def _augment(flow: Flow, search: Integers, target: int) -> None:
    """Sends one unit along the path that was found, from its end back to its start."""
    sink = search.shape[1] - 1
    node = target
    while node != _NONE:
        source = search[_SOURCE, node]
        moved_place = search[_MOVED_PLACE, node]
        if moved_place != _NONE:
            flow.plan[moved_place] = node
        else:
            row = REGULAR if max(source, node) == sink else OVERTIME
            if source < node:  # Arcs lead from lower nodes to higher ones, and their flow is kept at the lower.
                flow.nodes[row, source] += 1
            else:
                flow.nodes[row, node] -= 1
        node = source
