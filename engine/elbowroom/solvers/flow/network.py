"""A task as a network, and its cheapest flow."""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.flow.shortest_paths import (
    NO_PATH,
    OVERTIME,
    POTENTIAL,
    REGULAR,
    SEARCH_ROWS,
    Flow,
    Move,
    Network,
    route,
)
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit

ANY_COST = UNLIMITED // 4
# Counted work, as measured: of a unit of the kernels' own count, and of a call.
UNIT_WORK, CALL_WORK = 1.0, 3_000


def network_of(task: Task, extra_places: int) -> Network:
    """The agents may have this many places past their capacities, together."""
    instance, allowed, size = task.instance, task.criteria.allowed, task.load_step
    places, agents = instance.places, len(instance.agents)
    most = np.minimum((instance.scaled_capacities - task.criteria.least_slack) // size, len(allowed))
    room = np.zeros((2, agents + 3), np.int64)
    room[REGULAR, :agents] = np.minimum(instance.scaled_capacities // size, most)
    room[OVERTIME, :agents] = most - room[REGULAR, :agents]
    room[REGULAR, agents], room[REGULAR, agents + 1] = len(allowed), extra_places
    choices, regrets = _ranked(np.where(allowed, 0, UNLIMITED))
    scratch = np.empty((SEARCH_ROWS, agents + 3), np.int64), np.empty_like(places.job), np.zeros(1, np.int64)
    return Network(places.job, places.starts, -instance.arrays.gain, choices, regrets, room, *scratch)


def cheapest_flow(network: Network, work_limit: WorkLimit) -> Flow | None:
    """`None` if not all places can be filled."""
    flow = _no_flow(network)
    return flow if all(_fill(network, flow, place, work_limit) for place in reversed(range(len(flow.plan)))) else None


def fewest_extra_places(task: Task, work_limit: WorkLimit) -> int | None:
    """How many places must be past the capacities. `None` if no number would do."""
    network = network_of(task, 0)
    network = network._replace(cost=np.zeros_like(network.cost))
    flow = _no_flow(network)
    for place in reversed(range(len(flow.plan))):
        if not _fill(network, flow, place, work_limit):
            network.room[REGULAR, -2] += 1
            if not _fill(network, flow, place, work_limit):
                return None
    return int(network.room[REGULAR, -2])


def with_regrets(network: Network, task: Task, flow: Flow, work_limit: WorkLimit) -> Network:
    """A pair's regret is its own cost under the potentials, and that of the cheapest chain that closes the cycle."""
    potential, plan, columns = flow.nodes[POTENTIAL], flow.plan, network.cost.shape[1]
    in_plan, priced = np.zeros(network.cost.shape, bool), network.cost - potential[:columns]
    in_plan[network.job, plan] = True
    moves = priced[network.job] - priced[network.job, plan][:, None]
    moves[(in_plan | ~task.criteria.allowed)[network.job]] = ANY_COST
    chains = np.full((len(potential), len(potential)), ANY_COST)
    np.minimum.at(chains[:, :columns], plan, moves)
    for row, hub in ((REGULAR, columns + 1), (OVERTIME, columns)):
        chains[:hub, hub] = np.where(flow.nodes[row] < network.room[row], potential - potential[hub], ANY_COST)[:hub]
        chains[hub, :hub] = np.where(flow.nodes[row] > 0, potential[hub] - potential, ANY_COST)[:hub]
    np.fill_diagonal(chains, 0)
    for node in range(len(chains)):  # Floyd and Warshall
        np.minimum(chains, chains[:, node, None] + chains[node], out=chains)
        work_limit.spend(0.4 * chains.size + CALL_WORK)
    regrets = np.minimum.reduceat(moves + chains[:columns, plan].T, network.starts[:-1])
    choices, regrets = _ranked(np.where(in_plan, 0, np.where(regrets < ANY_COST, regrets, UNLIMITED)))
    return network._replace(choices=choices, regrets=regrets)


def spend(network: Network, work_limit: WorkLimit) -> None:
    work, network.work[0] = network.work[0], 0
    work_limit.spend(work * UNIT_WORK + CALL_WORK)


def _fill(network: Network, flow: Flow, place: int, work_limit: WorkLimit) -> bool:
    cost = route(network, flow, Move(place, False, np.zeros(network.cost.shape[1], bool), ANY_COST, ANY_COST))
    spend(network, work_limit)
    return cost != NO_PATH


def _ranked(regrets: Integers) -> tuple[Assignments, Integers]:
    choices = np.argsort(regrets, axis=1, kind="stable")
    return choices.astype(np.uint16), np.take_along_axis(regrets, choices, axis=1)


def _no_flow(network: Network) -> Flow:
    no_agent = network.cost.shape[1]
    return Flow(np.full(len(network.job), no_agent, np.uint16), np.zeros((3, network.room.shape[1]), np.int64))
