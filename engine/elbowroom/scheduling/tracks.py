"""What the scheduler remembers between steps: each solver's state, and the bounds that they have shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_KNOWN, Prover
from elbowroom.solvers.protocol import Solver
from elbowroom.solvers.stop import Signal

Role = Literal["exact", "rival", "heuristic", "highs", "seeded", "trials"]

# Added to a track's time when shares are compared, so that weights also order the tracks that have had none.
_HEAD_START_SECONDS = 0.3


@dataclass(eq=False)
class Track:
    """One solver on one target, step after step."""

    role: Role
    target: str  # A heap's name, or "query"
    solver: Solver | None = None  # None until its first step has ended
    dual_bound: Key = NOTHING_KNOWN
    steps: int = 0
    busy: int = 0  # Steps under way
    spent: float = 0.0  # Seconds
    signal: Signal | None = None  # Ends its step under way, once another track has done that step's job
    idle_steps: int = 0  # In a row, without a better heap

    def end_step(self) -> None:
        if self.signal:
            self.signal.set()
        self.signal = None


def least_served(weights: Mapping[Track, float]) -> Track:
    """The track that is furthest behind its share of the time. Those with a step under way come last."""
    return min(weights, key=lambda track: (track.busy, (track.spent + _HEAD_START_SECONDS) / weights[track]))


@dataclass
class DualBounds:
    """For each target, a key that no missing plan ranks ahead of: with HiGHS's word, and without it."""

    best: dict[str, Key] = field(default_factory=dict)
    own: dict[str, Key] = field(default_factory=dict)
    trusts_highs: bool = True

    def tighten(self, target: str, dual_bound: Key, prover: Prover) -> None:
        if prover == "highs" and not self.trusts_highs:
            return
        for bounds in (self.best, self.own) if prover == "elbowroom" else (self.best,):
            bounds[target] = min(bounds.get(target, NOTHING_KNOWN), dual_bound)

    def check(self, target: str, first: Key) -> None:
        """HiGHS bounds the first rank, so a plan ahead of its bound shows that it erred. Then it is not trusted."""
        bound = self.best.get(target, NOTHING_KNOWN)
        rests_on_highs = bound < self.own.get(target, NOTHING_KNOWN)
        if rests_on_highs and first > bound:
            self.best = dict(self.own)
            self.trusts_highs = False

    def forget(self, target: str) -> None:
        self.best.pop(target, None)
        self.own.pop(target, None)
