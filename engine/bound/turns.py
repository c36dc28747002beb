"""Turns: stretches of search on one task, as units that any worker can run."""

from copy import deepcopy
from dataclasses import dataclass

from ..execution import Stop
from ..heaps import Key
from ..plan import Assignments, Batch
from ..result import NOTHING_KNOWN
from .effort import SECOND, Effort
from .finds import Finds
from .proof import Proof
from .scout import Notes, Scout
from .task import Task


@dataclass(frozen=True)
class TurnReport:
    found: Batch
    ceiling: Key = NOTHING_KNOWN
    proof: Proof | None = None
    notes: Notes | None = None


@dataclass(frozen=True)
class Turn:
    task: Task
    known: Batch
    seconds: float  # Of counted work, not of the clock
    stage: int
    seed: int


@dataclass(frozen=True)
class ProofTurn(Turn):
    proof: Proof | None

    def __call__(self, stop: Stop) -> TurnReport:
        finds, effort = Finds(self.task, self.known), Effort(stop, self.seconds * SECOND)
        proof = deepcopy(self.proof) or Proof(self.task)
        if self.proof is None:
            # Small problems end here. The others get plans to show, and a bar to prune with.
            proof.advance(finds, effort.part(0.2 * SECOND))
            if not proof.finished and not finds.full:
                Scout(Notes(), [self.seed]).improve(finds, [], effort.part(0.15 * SECOND))
        proof.advance(finds, effort)
        return TurnReport(finds.plans(self.stage), proof.ceiling, proof=proof)


@dataclass(frozen=True)
class ScoutTurn(Turn):
    notes: Notes
    starts: Assignments

    def __call__(self, stop: Stop) -> TurnReport:
        finds, notes = Finds(self.task, self.known), deepcopy(self.notes)
        Scout(notes, [self.seed, self.stage]).improve(finds, list(self.starts), Effort(stop, self.seconds * SECOND))
        return TurnReport(finds.plans(self.stage), notes=notes)


@dataclass(frozen=True)
class SolverTurn(Turn):
    def __call__(self, stop: Stop) -> TurnReport:
        from .highs import consult

        finds = Finds(self.task.keeping(1), self.known[:1])
        ceiling = consult(finds, stop.within(self.seconds))
        return TurnReport(finds.plans(self.stage), ceiling)
