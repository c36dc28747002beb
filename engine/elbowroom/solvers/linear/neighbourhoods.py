"""Strong plans where a proof is out of reach: the exact search on a part of a good plan, over and over."""

from contextlib import suppress

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_KNOWN
from elbowroom.solvers.linear.levels import LevelSearch
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.linear.solver import fits_in_64_bits
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.ranking_keys import LinearKey
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WORK_PER_SECOND, OutOfTime, WorkLimit

# A part starts with this many pairs beside the plan's own. It grows while searches finish, and shrinks when not.
_FIRST_PAIRS, _MIN_PAIRS, _GROWTH = 60.0, 20.0, 1.15
_PART_SECONDS = 0.06
# Counted work of building a part's program, as measured.
_BUILD_WORK, _BUILD_WORK_PER_PAIR = 1.5e6, 15


class NeighbourhoodSearch(Solver):
    def __init__(self) -> None:
        self._pairs = _FIRST_PAIRS
        # By job and agent: the whole program's solution, and what each pair costs against it.
        self._guide: tuple[Reals, Reals] | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        return fits_in_64_bits(task)

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        random, peak = np.random.default_rng(hints.seed), SolutionPool(pool.task.keeping(1))
        peak.absorb(pool)
        with own_thread_pool(), suppress(OutOfTime):
            self._guide = self._guide or _guide(pool, work_limit)
            while not work_limit.exhausted:
                # Half of the parts look for a better best plan, which is far less work than listing its followers.
                wanted = peak if not len(pool) or (pool.full and random.random() < 0.5) else pool
                try:
                    self._search_part(wanted, self._base(wanted, hints, random), random, work_limit)
                finally:
                    pool.absorb(peak)
                    peak.absorb(pool)
        return NOTHING_KNOWN

    def _base(self, pool: SolutionPool, hints: Hints, random: np.random.Generator) -> Assignments | None:
        if len(pool):
            slots = pool.ranked_slots
            return pool.heap.plans[slots[int(len(slots) * random.random() ** 6)]]
        return hints.starts[int(random.integers(len(hints.starts)))] if hints.starts and random.random() < 0.5 else None

    def _search_part(
        self, pool: SolutionPool, base: Assignments | None, random: np.random.Generator, work_limit: WorkLimit
    ) -> None:
        allowed = self._part(pool.task, base, random)
        work_limit.spend(_BUILD_WORK + _BUILD_WORK_PER_PAIR * allowed.size)
        lister = Lister(Relaxation(TaskForm(pool.task, allowed)), pool, "neighbourhood")
        search = LevelSearch(lister.form)
        search.advance(lister, work_limit.part(_PART_SECONDS * WORK_PER_SECOND))
        grown = self._pairs * _GROWTH if search.finished or not len(pool) else self._pairs / _GROWTH
        self._pairs = min(max(grown, _MIN_PAIRS), allowed.size)

    def _part(self, task: Task, base: Assignments | None, random: np.random.Generator) -> Flags:
        """The base plan's pairs, or the program's, and cheap alternatives among some agents."""
        assert self._guide is not None
        (shares, costs), allowed, agents = self._guide, task.criteria.allowed, len(task.instance.agents)
        kept = shares > 1e-6
        if base is not None:
            kept = np.zeros_like(allowed)
            kept[task.instance.places.job, base] = True
            if not task.admits(evaluate(task.instance, base))[0]:
                kept |= shares > 1e-6
        among = random.permutation(agents + 1) < (agents + 1 if base is None else random.integers(3, agents + 5))
        candidates = allowed & ~kept & among & (kept & among).any(axis=1, keepdims=True)
        own = np.where(kept, costs, 0).max(axis=1, keepdims=True)
        scale = float(np.median(costs[candidates])) * 0.05 + 1e-9 if candidates.any() else 0
        dearness = (np.maximum(costs - own, 0) + scale)[candidates] * random.exponential(size=candidates.sum())
        chosen = np.flatnonzero(candidates)[np.argsort(dearness)[: int(self._pairs)]]
        kept.flat[chosen] = True
        return kept & allowed


def _guide(pool: SolutionPool, work_limit: WorkLimit) -> tuple[Reals, Reals]:
    """The linear program, with each key before the last at its best whole level."""
    form = TaskForm(pool.task)
    relaxation, box = Relaxation(form), form.box()
    shares, costs = np.zeros((2, *pool.task.criteria.allowed.shape))
    for key in form.keys:
        if isinstance(key, LinearKey) and (bound := relaxation.bound(box, key.costs, work_limit)) > -np.inf:
            reduced = np.abs(relaxation.state.reduced[form.pairs]) * (relaxation.shares[form.pairs] < 0.5)
            shares[form.job, form.agent], costs[form.job, form.agent] = relaxation.shares[form.pairs], reduced
            key.demand(box, int(min(bound, key.highest) // 1))
    shares[:, -1] = pool.task.instance.places.most - shares[:, :-1].sum(axis=1)
    return shares, costs
