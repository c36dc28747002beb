"""FI2Pop as a solver among others: a short trial whose founders are the best plans known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elbowroom.query.heaps import HeapSettings, Key
from elbowroom.query.result import NOTHING_KNOWN
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop.trial import Trial
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit

# A child's cost in counted work, as measured.
_WORK_PER_CHILD, _WORK_PER_GENE = 250, 1.5


@dataclass
class SeededFi2Pop(Solver):
    settings: Settings
    heap_settings: HeapSettings
    cutoffs: Mapping[str, Key]
    stage: int

    @classmethod
    def supports(cls, task: Task) -> bool:
        return True

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        settings, instance = self.settings, pool.task.instance
        children = settings.feasible_population + settings.infeasible_population
        affordable = work_limit.left / (children * (_WORK_PER_CHILD + _WORK_PER_GENE * len(instance.places.job)))
        brief = settings.model_copy(update={"generations": max(1, int(min(settings.generations, affordable)))})
        number, founders = settings.trials + self.stage, np.array(hints.starts) if len(hints.starts) else None
        trial = Trial(instance, brief, self.heap_settings, number, self.cutoffs, self.stage, founders)
        for heap in trial(work_limit.stop).heaps.values():
            pool.add(heap, "seeded-fi2pop")
            pool.by_products.append(heap)
        return NOTHING_KNOWN
