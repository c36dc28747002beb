"""The nodes of the branch and bound, and how one that is too hard to list is split into several.

A *node* is the set of plans that agree with some decisions. Each part of a split gets prices of its own, which fit it
better than one set of prices could fit all. So we split on what the bound is most wrong about.

1. Where plans must be over capacity, the bound sees nothing of that. We split by which agent is the first to be over.
2. Where capacities fall between possible loads, an agent's first step of overflow is smaller than its later ones. The
   budget is then a knapsack of its own, which no single price describes. We split on whether one agent is over.
3. Otherwise we split on whether one job goes to its best agent.

Every plan of a node lies in one of its parts, or differs from a plan that does only by a swap of identical agents. That
is enough, since the pool adds such swapped copies itself.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from elbowroom.model.tables import Flags
from elbowroom.solvers.lagrangian.knapsacks import MAX_OVERFLOW, Reals
from elbowroom.solvers.lagrangian.presolve import Overload, Overloads
from elbowroom.solvers.lagrangian.regrets import best_pairs, regrets
from elbowroom.solvers.lagrangian.relaxation import Multipliers
from elbowroom.solvers.lagrangian.subproblem import Subproblem, interchangeable
from elbowroom.solvers.task import Task

# This share of the median regret is added to each job's, so that size still counts among jobs with next to none.
_REGRET_PADDING = 0.3
_TINY = 1e-9  # Keeps a divisor above 0


class Decision(NamedTuple):
    job: int
    agent: int
    goes_there: bool


@dataclass
class Node:
    dual_bound: int  # Each of its plans with a higher objective has been offered to the pool, if the pool needs it
    decisions: tuple[Decision, ...] = ()
    overloads: Overloads = ()
    multipliers: Multipliers | None = None  # The best so far. Only a root that has not been priced has none
    # What its last listing took, which tells how much tuning is worth. Infinite if that is unknown or was too much.
    listing_work: float = math.inf

    def allowed(self, task: Task) -> Flags:
        """(jobs, agents + 1): the task's pairs that agree with the decisions."""
        allowed = task.criteria.allowed.copy()
        for job, agent, goes_there in self.decisions:
            if goes_there:
                allowed[job] = False
            allowed[job, agent] = goes_there
        return allowed


def split_node(node: Node, subproblem: Subproblem, pair_bounds: Reals) -> list[Node]:
    """The node's parts. Its subproblem and bounds only guide the choice, so they may lack some of its pairs."""
    if subproblem.task.must_violate and not node.overloads:
        return _by_first_overloaded(node, subproblem.task)
    agent = _agent_with_uneven_overflow(subproblem)
    if agent is not None:
        return _by_overload(node, agent)
    return _by_job(node, subproblem, pair_bounds)


def _by_first_overloaded(node: Node, task: Task) -> list[Node]:
    parts = []
    for first in range(len(task.instance.agents)):
        if task.first_twins[first] != first:  # A swap would make its earlier twin the first to be over.
            continue
        not_over = [Overload(agent, is_over=False) for agent in range(first)]
        parts.append(replace(node, overloads=(*not_over, Overload(first, is_over=True))))
    return parts


def _agent_with_uneven_overflow(subproblem: Subproblem) -> int | None:
    """Where capacities fall between loads: the undecided agent whose first step of overflow is the largest."""
    task = subproblem.task
    if not subproblem.budget_binds or task.instance.load_step == task.instance.size_step:
        return None
    is_undecided = subproblem.core.agents[:, MAX_OVERFLOW] > 0
    for overload in subproblem.overloads:
        is_undecided[overload.agent] = False
    if not is_undecided.any():
        return None
    least_overflow = task.instance.load_step - task.knapsacks.arrays.capacity % task.instance.load_step
    return int(np.where(is_undecided, least_overflow, 0).argmax())


def _by_overload(node: Node, agent: int) -> list[Node]:
    over = replace(node, overloads=(*node.overloads, Overload(agent, is_over=True)))
    not_over = replace(node, overloads=(*node.overloads, Overload(agent, is_over=False)))
    return [over, not_over]


def _by_job(node: Node, subproblem: Subproblem, pair_bounds: Reals) -> list[Node]:
    task = subproblem.task
    core = subproblem.core
    # A large job that the bound cannot decide on moves the prices most.
    best = best_pairs(core, pair_bounds)
    regret = regrets(core, pair_bounds)
    impact = (core.size[best] + 1.0) / (regret + np.median(regret) * _REGRET_PADDING + _TINY)
    pair = best[impact.argmax()]
    job = int(subproblem.open_jobs[core.job[pair]])
    agent = int(core.agent[pair])

    # A plan that gives the job to one of the agent's twins is a swapped copy of one that gives it to the agent.
    twins: tuple[int, ...] = (agent,)
    for group in interchangeable(task, node.allowed(task), node.overloads):
        if agent in group:
            twins = group
    there = [Decision(job, agent, goes_there=True)]
    elsewhere = [Decision(job, twin, goes_there=False) for twin in twins]
    return [replace(node, decisions=(*node.decisions, *added)) for added in (there, elsewhere)]
