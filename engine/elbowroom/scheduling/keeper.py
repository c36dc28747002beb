"""All that the policy knows of a run or a question.

A keeper holds what the steps find. A run's has four heaps, the floor of `foi-slack` and FI2Pop's trials, and a
question's has one list of plans. Each heap or list is a *target*. The keeper says how each target stands, equips a
step with its task and plans, and merges the step's report. It never decides who goes next, or for how long.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from elbowroom.model.plan import Batch
from elbowroom.model.tables import Integers
from elbowroom.scheduling.dual_bounds import DualBounds
from elbowroom.scheduling.steps import Step, StepReport
from elbowroom.scheduling.tracks import Track, Turn
from elbowroom.scheduling.traits import Traits
from elbowroom.solvers.fi2pop.trial import Trial, TrialReport


@dataclass(frozen=True)
class Standing:
    """How one target stands at one moment."""

    is_main: bool  # It holds the plan that matters most: a run's best, or a question's answer
    has_plan: bool  # The main target has a plan
    first_is_proven: bool  # No plan ranks ahead of its first, or it is proven to have none
    is_complete: bool  # No plan is missing
    first_matters: bool = True  # Its first plan is an answer in itself, and so is worth HiGHS's time

    # How near a proof is, where the keeper can tell.
    first_key_is_proven: bool = False  # Only its later keys could put a plan ahead of the first
    certain_fraction: float = 0.0  # Of the plans that are wanted: those that are proven to come first
    gap: float = math.inf  # From the first plan to the bound, in steps of value

    # One target's conditions can depend on another's first plan, as the floor of `foi-slack` does.
    awaits_floor: bool = False  # Its floor may still move
    sets_floor: bool = False  # A better plan here would move that floor


@dataclass(frozen=True)
class Merged:
    """What a report brought."""

    plans_gained: int
    improved_target: bool  # Not if its plans only replaced their equals, or went to other targets


class Keeper(Protocol):
    tracks: list[Track]  # The solvers' tracks. Equals are served in this order.
    bounds: DualBounds
    traits: Traits

    @property
    def finished(self) -> bool:
        """Nothing is left to find."""

    def standing(self, target: str) -> Standing: ...

    def step_for(self, turn: Turn, in_opening: bool) -> Step:
        """The step that takes this turn."""

    def merge_step(self, track: Track, report: StepReport) -> Merged:
        """Keeps the step's plans and its bound, and gives the track its solver back."""

    def next_trial(self) -> Trial | None:
        """A trial of FI2Pop that is still to run, which counts as under way from then on."""

    def merge_trial(self, report: TrialReport) -> Merged: ...


def newcomers(before: Batch, after: Batch) -> Integers:
    """The fingerprints of the plans that have entered a list."""
    if np.array_equal(before.fingerprint, after.fingerprint):  # The usual case, and far quicker to tell
        return after.fingerprint[:0]
    return np.setdiff1d(after.fingerprint, before.fingerprint, assume_unique=True)
