"""Lays a subproblem out as a tree for the kernels: the order of its jobs, and the tables for that order."""

from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import METHODS, Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.lagrangian.branching import MARK, OVER, SCORE, TOTALS, Tree
from elbowroom.solvers.lagrangian.knapsacks import MAX_LEFT, ROOM, SPARE, UNIT, Reals, fill_table
from elbowroom.solvers.lagrangian.relaxation import Multipliers, Relaxation
from elbowroom.solvers.lagrangian.subproblem import Subproblem, interchangeable
from elbowroom.solvers.task import GAIN, Goal
from elbowroom.solvers.work import WorkLimit


@dataclass(frozen=True)
class Layout:
    tree: Tree
    plan: Assignments
    room: Integers
    totals: Integers
    bounds: Reals  # (2,)

    @property
    def node_work(self) -> float:
        return 25 + 6 * len(self.tree.tables) * len(self.tree.pairs) / len(self.tree.jobs)


def gain_alone(goal: Goal) -> Goal | None:
    """The goal of a second table. One weighted sum lets through many plans that trade the gain for another limit."""
    limited = [index for index, least in enumerate(goal.least) if least > -UNLIMITED and index != goal.objective]
    if GAIN in limited or (goal.objective == GAIN and limited):
        return goal._replace(objective=GAIN, least=(-UNLIMITED, goal.least[GAIN], -UNLIMITED))
    return None


def regrets(subproblem: Subproblem, pair_bounds: Reals) -> Reals:
    """For each job, how far its second-best choice is behind its best."""
    job, starts = subproblem.core.job, subproblem.core.job_starts[:-1]
    if not len(starts):
        return pair_bounds
    best = np.maximum.reduceat(pair_bounds, starts)
    is_best = pair_bounds == best[job]
    second = np.maximum.reduceat(np.where(is_best, -np.inf, pair_bounds), starts)
    second = np.where(np.add.reduceat(is_best, starts, dtype=np.int64) > 1, best, second)
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(best - second, posinf=1e200)


def _earlier_twins(subproblem: Subproblem) -> tuple[Integers, Integers]:
    """For each agent, the twin before it and that twin's room, or a room that no agent can have."""
    task, room = subproblem.task, subproblem.core.agents[:, ROOM]
    earlier, its_room = np.zeros_like(room), np.full_like(room, -1)
    for group in interchangeable(task, subproblem.allowed, subproblem.overloads):
        if task.arrays.size[subproblem.allowed[:, group[0]], group[0]].all():  # Else its room may hide a job.
            earlier[list(group[1:])], its_room[list(group[1:])] = group[:-1], room[group[0]]
    return earlier, its_room


def lay_out(
    relaxation: Relaxation,
    multipliers: Multipliers,
    guard: Multipliers | None,
    job_order: Integers,
    method: str,
    work_limit: WorkLimit,
) -> Layout:
    subproblem, core = relaxation.subproblem, relaxation.core
    task, goal = subproblem.task, subproblem.goal
    terms = [(core, *relaxation.terms(multipliers))]
    if guard and (alone := gain_alone(goal)):
        second = Relaxation(subproblem.towards(alone), work_limit)
        terms.append((second.core, *second.terms(guard)))

    order = np.argsort(np.argsort(job_order)[core.job], kind="stable")
    must_fill = core.agents[:, MAX_LEFT] < core.agents[:, ROOM]
    stored = must_fill[core.agent] | np.any([profit > 0 for _, profit, *_ in terms], axis=0)
    tables = np.empty((len(terms), relaxation.widths.sum() + relaxation.widths[core.agent[stored]].sum()))
    rows, bounds = np.empty((len(order), 2), np.int64), np.array([np.inf, np.inf])
    for index, (each, profit, constant, budget_price, forfeit) in enumerate(terms):
        latest = np.empty(len(core.agents), np.int64)
        bounds[index] = constant + fill_table(
            each, order, stored, profit, budget_price, forfeit, tables[index], rows, latest
        )
    work_limit.spend(1.5 * tables.size + subproblem.overhead)

    jobs, agents, mark = subproblem.jobs[core.job[order]], core.agent[order], task.instance.arrays.mark
    pairs = np.column_stack([task.attributes[jobs, agents], mark[jobs, agents], agents, core.size[order], rows])
    starts = np.append(0, np.cumsum(np.diff(core.job_starts)[job_order]))
    to_come = np.zeros((len(starts), 3), np.int64)
    to_come[:-1] = np.cumsum(np.maximum.reduceat(pairs[:, :3], starts[:-1])[::-1], axis=0)[::-1]

    totals, overflow = np.zeros(TOTALS, np.int64), np.maximum(core.agents[:, SPARE] - core.agents[:, ROOM], 0)
    totals[:3], totals[OVER] = subproblem.fixed, (overflow * overflow if task.squared else overflow).sum()
    totals[SCORE] -= overflow @ task.prices
    totals[MARK] = np.delete(mark[np.arange(len(mark)), subproblem.plan], subproblem.jobs).sum()
    tree = Tree(
        jobs=subproblem.jobs[job_order],
        starts=starts,
        pairs=np.ascontiguousarray(pairs),
        profits=np.array([profit[order] for _, profit, *_ in terms]),
        tables=tables,
        agents=np.stack(
            [core.agents[:, UNIT], core.agents[:, SPARE], task.prices, *_earlier_twins(subproblem)], axis=1
        ),
        least=np.array(goal.least) - to_come,
        budget=int(goal.budget),
        squared=task.squared,
        must_violate=task.must_violate,
        two_keys=task.two_keys,
        objective=goal.objective,
        has_level=goal.level is not None,
        level=goal.level or 0,
        step=task.steps[goal.objective],
        least_gain=goal.least[GAIN] - abs(goal.least[GAIN]) * 2.0**-50,
        method=METHODS.index(method),
    )
    return Layout(tree, subproblem.plan.copy(), core.agents[:, ROOM].copy(), totals, bounds)
