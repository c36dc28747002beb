"""Works out each pair's regret: an amount that any plan with that pair costs at least, beyond the cheapest plan.

Any other plan differs from the cheapest flow by cycles in its residual network (see `shortest_paths.py`), and none of
those cycles costs less than 0. If the plan gives a job a new agent, one of them moves a place of that job to that
agent, and then leads from there back to the place's old agent. So the plan loses at least the cost of that move, plus
that of the cheapest chain back.

Once the pool is full, only plans within some loss are of use. The kernels then ignore all pairs with a larger regret,
which are most of them.
"""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.flow.network import ANY_COST, CALL_WORK, sorted_by_regret
from elbowroom.solvers.flow.shortest_paths import OVERTIME, POTENTIAL, REGULAR, Flow, Network
from elbowroom.solvers.work import WorkLimit

# Counted work, as measured, of one pair of nodes in a round of Floyd and Warshall's algorithm.
_CELL_WORK = 0.4


def with_regrets(network: Network, allowed: Flags, cheapest: Flow, work_limit: WorkLimit) -> Network:
    """The network with the regrets against its cheapest flow. `allowed` is (jobs, agents + 1)."""
    in_plan = np.zeros(network.cost.shape, bool)
    in_plan[network.job, cheapest.plan] = True
    move_costs = _move_costs(network, cheapest, allowed & ~in_plan)
    chain_costs = _cheapest_chains(_arc_costs(network, cheapest, move_costs), work_limit)

    agent_nodes = network.cost.shape[1]
    return_costs = chain_costs[:agent_nodes, cheapest.plan].T  # (places, agents + 1): back to the place's own agent
    regrets = np.minimum.reduceat(move_costs + return_costs, network.starts[:-1])  # The least over each job's places
    regrets[regrets >= ANY_COST] = UNLIMITED
    regrets[in_plan] = 0
    choices, sorted_regrets = sorted_by_regret(regrets)
    return network._replace(choices=choices, regrets=sorted_regrets)


def _move_costs(network: Network, flow: Flow, is_open: Flags) -> Integers:
    """(places, agents + 1): the reduced cost of moving a place to an agent. ANY_COST unless that pair is open."""
    agent_nodes = network.cost.shape[1]
    pair_costs = network.cost - flow.nodes[POTENTIAL, :agent_nodes]
    present_costs = pair_costs[network.job, flow.plan]
    move_costs = pair_costs[network.job] - present_costs[:, None]
    move_costs[~is_open[network.job]] = ANY_COST
    return move_costs


def _arc_costs(network: Network, flow: Flow, move_costs: Integers) -> Integers:
    """(nodes, nodes): the reduced cost of the cheapest open arc from one node to another, or ANY_COST."""
    potential = flow.nodes[POTENTIAL]
    agent_nodes = network.cost.shape[1]
    arc_costs = np.full((len(potential), len(potential)), ANY_COST)
    np.minimum.at(arc_costs[:, :agent_nodes], flow.plan, move_costs)

    sink = len(potential) - 1
    overtime_node = sink - 1
    for row, head in ((REGULAR, sink), (OVERTIME, overtime_node)):
        carried = flow.nodes[row, :head]
        forward_costs = potential[:head] - potential[head]
        arc_costs[:head, head] = np.where(carried < network.room[row, :head], forward_costs, ANY_COST)
        arc_costs[head, :head] = np.where(carried > 0, -forward_costs, ANY_COST)
    return arc_costs


def _cheapest_chains(arc_costs: Integers, work_limit: WorkLimit) -> Integers:
    """(nodes, nodes): the cost of the cheapest path from one node to another, by Floyd and Warshall's algorithm."""
    chain_costs = arc_costs.copy()
    np.fill_diagonal(chain_costs, 0)
    for via in range(len(chain_costs)):
        np.minimum(chain_costs, chain_costs[:, via, None] + chain_costs[via], out=chain_costs)
        work_limit.spend(_CELL_WORK * chain_costs.size + CALL_WORK)
    return chain_costs
