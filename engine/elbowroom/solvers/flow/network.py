"""Builds a task's network, and finds its cheapest flow. `shortest_paths.py` describes the network.

The flow starts empty, which is the cheapest way to fill no places. Each place is then filled along the cheapest chain
of moves, which keeps the flow the cheapest for the places filled so far. The last place goes first, since a chain may
move only places that come after the one that it fills.

An extra place is one that an agent takes beyond its capacity.
"""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.flow.shortest_paths import (
    FLOW_ROWS,
    NO_PATH,
    OVERTIME,
    REGULAR,
    ROOM_ROWS,
    SEARCH_ROWS,
    Flow,
    Move,
    Network,
    route,
)
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit

# More than any chain costs, and small enough that a few of it can be added up.
ANY_COST = UNLIMITED // 4
# Counted work, as measured.
CALL_WORK = 3_000  # Of a call to a kernel or to numpy
_UNIT_WORK = 1.0  # Of a unit of the kernels' own count

# The nodes that follow the agents, counted from the end.
_EXTRA_AGENT = -3
_OVERTIME_NODE = -2
_NODES_AFTER_AGENTS = 3


def network_of(task: Task, extra_places: int) -> Network:
    """The agents may have this many extra places, together. The regrets only tell allowed pairs from forbidden ones."""
    places = task.instance.places
    room = _room(task, extra_places)
    nodes = room.shape[1]
    choices, regrets = sorted_by_regret(np.where(task.criteria.allowed, 0, UNLIMITED))
    return Network(
        job=places.job,
        starts=places.starts,
        cost=-task.instance.arrays.gain,
        choices=choices,
        regrets=regrets,
        room=room,
        search=np.empty((SEARCH_ROWS, nodes), np.int64),
        next_place=np.empty_like(places.job),
        work=np.zeros(1, np.int64),
    )


def cheapest_flow(network: Network, work_limit: WorkLimit) -> Flow | None:
    """`None` if not all places can be filled."""
    flow = _empty_flow(network)
    for place in reversed(range(len(flow.plan))):
        if not _fill(network, flow, place, work_limit):
            return None
    return flow


def fewest_extra_places(task: Task, work_limit: WorkLimit) -> int | None:
    """How many extra places every plan has at least. `None` if no number would do.

    It fills the places with no regard to cost, and allows one more extra place whenever one cannot be filled. A place
    adds one unit of flow, so if one more does not help it, no number does.
    """
    network = network_of(task, extra_places=0)
    network = network._replace(cost=np.zeros_like(network.cost))
    flow = _empty_flow(network)
    for place in reversed(range(len(flow.plan))):
        if _fill(network, flow, place, work_limit):
            continue
        network.room[REGULAR, _OVERTIME_NODE] += 1
        if not _fill(network, flow, place, work_limit):
            return None
    return int(network.room[REGULAR, _OVERTIME_NODE])


def sorted_by_regret(regrets: Integers) -> tuple[Assignments, Integers]:
    """Turns regrets by job and agent into a network's `choices` and `regrets`."""
    choices = np.argsort(regrets, axis=1, kind="stable")
    return choices.astype(np.uint16), np.take_along_axis(regrets, choices, axis=1)


def no_agent_barred(network: Network) -> Flags:
    return np.zeros(network.cost.shape[1], bool)


def charge_kernel_work(network: Network, work_limit: WorkLimit) -> None:
    """Spends what the kernels have counted since the last charge."""
    units = network.work[0]
    network.work[0] = 0
    work_limit.spend(units * _UNIT_WORK + CALL_WORK)


def _room(task: Task, extra_places: int) -> Integers:
    """The room of each arc, in places."""
    capacities = task.instance.scaled_capacities
    agents = len(capacities)
    jobs = len(task.criteria.allowed)
    job_size = task.instance.load_step
    most_loads = capacities - task.criteria.least_slack
    most_places = np.minimum(most_loads // job_size, jobs)
    regular_places = np.minimum(capacities // job_size, most_places)

    room = np.zeros((ROOM_ROWS, agents + _NODES_AFTER_AGENTS), np.int64)
    room[REGULAR, :agents] = regular_places
    room[OVERTIME, :agents] = most_places - regular_places
    room[REGULAR, _EXTRA_AGENT] = jobs
    room[REGULAR, _OVERTIME_NODE] = extra_places
    return room


def _empty_flow(network: Network) -> Flow:
    no_agent = network.cost.shape[1]  # Not even the extra one
    nodes = network.room.shape[1]
    return Flow(plan=np.full(len(network.job), no_agent, np.uint16), nodes=np.zeros((FLOW_ROWS, nodes), np.int64))


def _fill(network: Network, flow: Flow, place: int, work_limit: WorkLimit) -> bool:
    """Gives an empty place an agent, and says whether it could."""
    move = Move(place, is_filled=False, barred=no_agent_barred(network), most_regret=ANY_COST, most_cost=ANY_COST)
    cost = route(network, flow, move)
    charge_kernel_work(network, work_limit)
    return cost != NO_PATH
