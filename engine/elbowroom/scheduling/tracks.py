"""A track is one solver on one target, step after step. A turn is the offer of a step to a track."""

from collections.abc import Iterable
from dataclasses import dataclass

from elbowroom.query.ranks import NOTHING_KNOWN, Rank
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.protocol import Solver


@dataclass(eq=False)
class Track:
    role: Role
    target: str  # What it searches: a heap, or a question
    solver: Solver | None = None  # As its last step left it. None if its next step needs a new one.
    dual_bound: Rank = NOTHING_KNOWN  # From its last step
    is_specialist: bool = False  # Its solver meets the plans in order of rank, so the others cannot help it
    steps: int = 0  # Begun so far
    under_way: int = 0  # Begun, and not yet reported
    idle_steps: int = 0  # The latest ones in a row that did not improve its target
    charged_seconds: float = 0.0  # The length of all its turns
    rounds_waited: int = 0  # For HiGHS: the wait that its last step came after

    @property
    def steps_reported(self) -> int:
        return self.steps - self.under_way

    @property
    def bounds_tightly(self) -> bool:
        """As far as its first step has shown, since a solver may hand over to another."""
        return self.solver is not None and self.solver.bounds_tightly

    @property
    def is_finished(self) -> bool:
        return self.solver is not None and self.solver.finished


@dataclass(frozen=True)
class Turn:
    """The step that a track would take next, and its weight against the other tracks' turns."""

    track: Track
    weight: float
    seconds: float  # What the track is charged
    fraction_used: float = 1.0  # The step may be shorter, which leaves more time for the others
    rounds_waited: int = 0  # For HiGHS: the wait that this turn comes after

    @property
    def step_seconds(self) -> float:
        return self.seconds * self.fraction_used


def least_served(turns: Iterable[Turn], head_start_seconds: float) -> Turn:
    """The turn of the track that has had the least time for its weight. Among equals, it is the first.

    Tracks with a step under way come last.
    """

    def service(turn: Turn) -> tuple[int, float]:
        track = turn.track
        return track.under_way, (track.charged_seconds + head_start_seconds) / turn.weight

    return min(turns, key=service)
