"""What every solver offers the scheduler. `tests/engine/solvers/test_contract.py` holds each one to brute force."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from elbowroom.model.plan import Assignments
from elbowroom.query.proof import Prover
from elbowroom.query.ranks import Rank
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit


@dataclass(frozen=True)
class Hints:
    """What may help a heuristic. No bound depends on it."""

    seed: tuple[int, ...] = (0,)
    starts: Sequence[Assignments] = ()  # Good plans for a related task


class Solver:
    """Works on one task, a step at a time. Between steps its state is pickled, and may move to another worker."""

    prover: ClassVar[Prover] = "elbowroom"  # Who stands behind its bounds
    ranks_in_order: ClassVar[bool] = False  # It meets the best plans first, so heuristics cannot help it
    bounds_tightly: ClassVar[bool] = False  # Its first bound is close to the best plan, so a proof is likely
    finished = False  # Nothing that the pool needs is left to find
    gave_up = False  # More steps would bring nothing. Its bound holds all the same.

    @classmethod
    def supports(cls, task: Task) -> bool:
        """Nothing by default, so that a new feature of the model cannot be ignored by an old solver."""
        return False

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        """Offers plans to the pool, and returns a dual bound: no plan outside the pool ranks ahead of it.

        Each call must get a pool at least as good as the last call left.
        """
        raise NotImplementedError

    def divide(self) -> Self | None:
        """Hands half of the work to a second solver. From then on, only the higher of their bounds holds."""
        return None

    def carried_over(self) -> Self | None:
        """A solver with what is still of use after the task's conditions have changed, if anything is."""
        return None
