"""A part of the space of plans, reduced to the jobs that still have a choice."""

import math
from dataclasses import dataclass, replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.symmetry import Twins, split
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.lagrangian.knapsacks import UNIT, Core, Reals
from elbowroom.solvers.task import SCORE, Goal, Task

_MAX_TABLE_CELLS = 24_000_000
# A typical job spans at most about this many cells; finer sizes are rounded down in the table.
_CELLS_PER_JOB = 100
# Prices are tuned on those. The one table that a search then looks up is finer, with about this many cells in all.
_FINE_TABLE_CELLS = 1_500_000

# Agents, and whether each is over capacity.
Overloads = tuple[tuple[int, bool], ...]


@dataclass(frozen=True, eq=False)
class Subproblem:
    task: Task
    goal: Goal
    allowed: Flags  # (jobs, agents + 1)
    overloads: Overloads
    fine: bool
    jobs: Integers  # Those with a choice
    plan: Assignments  # Right for the other jobs
    fixed: Integers  # (3,): their attributes
    budget_binds: bool
    core: Core

    @classmethod
    def of(
        cls, task: Task, goal: Goal, allowed: Flags, overloads: Overloads = (), *, fine: bool = False
    ) -> "Subproblem | None":
        """`None` if it plainly holds no plan."""
        arrays = task.arrays
        least_load, most_load = np.zeros_like(arrays.capacity), goal.most_load.copy()
        least_load[-1] = max(goal.left_out, task.least_left_out(goal.budget))
        for each, is_over in overloads:
            if is_over:
                least_load[each] = (arrays.capacity[each] // task.load_step + 1) * task.load_step
            else:
                most_load[each] = min(most_load[each], arrays.capacity[each])
        for last_round in (False, False, True):
            choices, plan = np.count_nonzero(allowed, axis=1), allowed.argmax(axis=1)
            settled, free = np.flatnonzero(choices == 1), choices > 1
            load = np.bincount(plan[settled], arrays.size[settled, plan[settled]], len(most_load)).astype(np.int64)
            limits = _top_loads(task, goal.budget, np.maximum(load, least_load), most_load)
            if limits is None or not choices.all():
                return None
            top: Integers = limits
            too_large = allowed & (arrays.size > top - load) & free[:, None]
            if last_round or not too_large.any():
                break
            allowed = allowed & ~too_large

        jobs = np.flatnonzero(free)
        job, agent = np.nonzero(allowed[jobs])
        size = arrays.size[jobs[job], agent]
        counts = np.bincount(agent, minlength=len(top))
        by_agent, agent_starts = np.argsort(agent, kind="stable"), np.append(0, np.cumsum(counts))
        offered = _by_agent(np.add, size[by_agent], agent_starts)
        divisor = np.maximum(_by_agent(np.gcd, size[by_agent], agent_starts), 1)
        top = load + np.minimum((top - load) // divisor * divisor, offered)
        room, spare = top - load, top - arrays.capacity
        if arrays.capacity[-1]:
            least_load[-1] = max(least_load[-1], arrays.capacity[-1] - top[:-1].sum())
        if (top < least_load).any() or (task.must_violate and spare.max() <= 0):
            return None

        overflows = np.maximum(spare, 0).tolist()
        budget_binds = sum(each * each if task.squared else each for each in overflows) > goal.budget
        prices = task.prices.astype(np.float64) * (goal.objective == SCORE)
        costly = (spare > 0) & (budget_binds | (prices > 0))
        unbounded = (room == offered) & ~costly & (least_load <= load)
        unit = np.where(unbounded, room + 1, _units(divisor, offered, counts, room * ~unbounded, fine))
        exact, cells = divisor % unit == 0, size // unit[agent]
        lost = _by_agent(np.add, (size - cells * unit[agent])[by_agent], agent_starts)
        low, high = np.where(exact, room % unit, -lost), np.where(exact, room % unit, unit - 1)

        fixed = task.attributes[settled, plan[settled]].sum(axis=0)
        core = Core(
            job_starts=np.append(0, np.cumsum(choices[jobs])),
            job=np.ascontiguousarray(job),
            agent=np.ascontiguousarray(agent),
            size=size,
            cells=cells,
            attributes=task.attributes[jobs[job], agent].astype(np.float64),
            by_agent=by_agent,
            agent_starts=agent_starts,
            agents=np.stack([room, spare, top - least_load, unit, low, high], axis=1),
            prices=prices,
            squared=task.squared,
            surplus=_surplus(goal, fixed, budget_binds),
        )
        return cls(task, goal, allowed, overloads, fine, jobs, plan.astype(np.uint16), fixed, budget_binds, core)

    def keeping(self, pairs: Flags) -> "Subproblem | None":
        """The subproblem with only these of the core's pairs."""
        if pairs.all():
            return self
        allowed = self.allowed.copy()
        allowed[self.jobs[self.core.job], self.core.agent] = pairs
        return Subproblem.of(self.task, self.goal, allowed, self.overloads, fine=self.fine)

    @property
    def is_rounded(self) -> bool:
        """Its tables take some sizes for less than they are."""
        return bool(
            (self.core.cells * self.core.agents[self.core.agent, UNIT] != self.core.size)[self.core.cells > 0].any()
        )

    def refined(self) -> "Subproblem | None":
        return Subproblem.of(self.task, self.goal, self.allowed, self.overloads, fine=True)

    def sample(self, count: int) -> "Subproblem":
        """A few jobs that stand in for all. It is good only for guessing the linear bound's prices."""
        core, every = self.core, max(1, len(self.jobs) // count)
        kept, choices = core.job % every == 0, np.diff(core.job_starts)[::every]
        pairs = {"job": core.job[kept] // every, "agent": core.agent[kept], "size": core.size[kept] * every}
        starts = np.append(0, np.cumsum(choices))
        return replace(self, core=core._replace(job_starts=starts, attributes=core.attributes[kept] * every, **pairs))

    def towards(self, goal: Goal) -> "Subproblem":
        """The same plans and table cells, for a goal with the same budget and loads that maximises the gain."""
        core = self.core._replace(prices=0 * self.core.prices, surplus=_surplus(goal, self.fixed, self.budget_binds))
        return replace(self, goal=goal, core=core)

    @property
    def overhead(self) -> float:
        """The work of building it."""
        return 200_000 + 6 * self.allowed.size + 120 * len(self.core.job)


def interchangeable(task: Task, allowed: Flags, overloads: Overloads) -> Twins:
    """The twins that nothing has told apart yet."""
    is_over = dict(overloads)
    return split(task.twins, lambda agent: (is_over.get(agent), allowed[:, agent].tobytes()))


def _surplus(goal: Goal, fixed: Integers, budget_binds: bool) -> Reals:
    limits = [least if index != goal.objective and least > -UNLIMITED else 0 for index, least in enumerate(goal.least)]
    return np.append(fixed - limits, goal.budget if budget_binds else 0).astype(np.float64)


def _top_loads(task: Task, budget: int, certain: Integers, most_load: Integers) -> Integers | None:
    """The most that each agent can carry, given the loads that all are certain to have."""
    capacity = task.arrays.capacity
    if (certain > most_load).any():
        return None
    used = np.maximum(certain - capacity, 0).tolist()
    if task.squared:
        left = budget - sum(each * each for each in used)
        overflows = [math.isqrt(max(0, left + each * each)) for each in used]
    else:
        left = budget - sum(used)
        overflows = [left + each for each in used]
    return None if left < 0 else np.minimum(most_load, capacity + np.array(overflows, np.int64))


def _by_agent(operation: np.ufunc, values: Integers, starts: Integers) -> Integers:
    return operation.reduceat(np.append(values, 0), starts[:-1]) * (starts[1:] > starts[:-1])


def _units(divisor: Integers, offered: Integers, counts: Integers, room: Integers, fine: bool) -> Integers:
    typical = offered // np.maximum(counts, 1)
    jobs_of_room = float((counts + 1.0) @ (room / np.maximum(typical, 1)))
    cells_per_job = max(_CELLS_PER_JOB, int(_FINE_TABLE_CELLS / max(jobs_of_room, 1)) * fine)
    unit = np.where(typical <= 1.5 * cells_per_job * divisor, divisor, typical // cells_per_job)
    excess = float((counts + 1.0) @ (room // unit)) / _MAX_TABLE_CELLS
    return unit * math.ceil(excess) if excess > 1 else unit
