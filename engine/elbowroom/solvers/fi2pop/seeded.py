"""FI2Pop as a solver among others: a short trial whose founders are the best plans known.

It proves nothing, so it can take any task. The trial searches for all four heaps at once, whatever the task asks. The
pool keeps the plans that suit its task, and passes the rest on to the other heaps as by-products.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.heaps import HeapSettings
from elbowroom.query.ranks import NOTHING_KNOWN, Rank
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop.trial import Trial
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit

# A child's cost in counted work, as measured.
_WORK_PER_CHILD = 250
_WORK_PER_GENE = 1.5


@dataclass
class SeededFi2Pop(Solver):
    settings: Settings
    heap_settings: HeapSettings
    cutoffs: Mapping[str, HeapKey]
    stage: int

    @classmethod
    def supports(cls, task: Task) -> bool:
        return True

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        instance = pool.task.instance
        generations = self._affordable_generations(len(instance.places.job), work_limit)
        trial = Trial(
            instance=instance,
            settings=self.settings.model_copy(update={"generations": generations}),
            heap_settings=self.heap_settings,
            number=self.settings.trials + self.stage,  # Past the run's own trials, for other random numbers
            cutoffs=self.cutoffs,
            stage=self.stage,
            founders=np.array(hints.starts) if len(hints.starts) else None,
        )
        for heap in trial(work_limit.stop).heaps.values():
            pool.add(heap, "seeded-fi2pop")
            pool.by_products.append(heap)
        return NOTHING_KNOWN

    def _affordable_generations(self, places: int, work_limit: WorkLimit) -> int:
        children = self.settings.feasible_population + self.settings.infeasible_population
        work_per_generation = children * (_WORK_PER_CHILD + _WORK_PER_GENE * places)
        affordable = work_limit.left / work_per_generation
        return max(1, int(min(self.settings.generations, affordable)))
