"""A search at the moment when the policy chooses a step."""

from dataclasses import dataclass

from elbowroom.scheduling.keeper import Standing
from elbowroom.scheduling.parameters import Parameters
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.tracks import Track
from elbowroom.scheduling.traits import Traits


@dataclass(frozen=True)
class Situation:
    parameters: Parameters
    traits: Traits
    tracks: list[Track]
    standings: dict[str, Standing]  # Of each target
    workers: int
    time_limit: float
    seconds_left: float
    rounds: float  # The steps that every exact and heuristic track has reported. Infinite if there is no such track.

    def tracks_on(self, target: str, role: Role) -> list[Track]:
        return [track for track in self.tracks if track.target == target and track.role is role]

    @property
    def heuristics_have_reported(self) -> bool:
        return any(track.role is Role.HEURISTIC and track.steps_reported for track in self.tracks)

    @property
    def is_closing(self) -> bool:
        return self.seconds_left < self.parameters.weights.closing_fraction * self.time_limit
