"""Changes to what holds for a whole problem: its goal, whether jobs may stay out, and its units."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Self

from elbowroom.model.changes.hand_change import Draft, Effect, HandChange
from elbowroom.model.instance import Sense
from elbowroom.model.renames import Renames


class Setting(HandChange):
    @property
    def subject(self) -> Hashable:
        return type(self)

    def renamed(self, renames: Renames) -> Self:
        return self


@dataclass(frozen=True)
class SetSense(Setting):
    sense: Sense

    upload_option = "sense"

    def apply(self, draft: Draft) -> Effect:
        changed = draft.problem.sense != self.sense
        draft.problem.sense = self.sense
        return Effect(changed)


@dataclass(frozen=True)
class SetMayStayOut(Setting):
    """For every job, also those of a later file."""

    may: bool

    upload_option = "unassigned"

    def apply(self, draft: Draft) -> Effect:
        before = draft.problem.optional
        draft.problem.optional = [self.may] * len(before)
        return Effect(draft.problem.optional != before)


@dataclass(frozen=True)
class SetPlaceMost(Setting):
    counts_first: bool

    upload_option = "unassigned"

    def apply(self, draft: Draft) -> Effect:
        changed = draft.problem.fields.get("place_most", False) != self.counts_first
        draft.problem.fields["place_most"] = self.counts_first
        return Effect(changed)


@dataclass(frozen=True)
class SetValueUnit(Setting):
    unit: str

    upload_option = "value_unit"

    def apply(self, draft: Draft) -> Effect:
        changed = draft.problem.value_unit != self.unit
        draft.problem.value_unit = self.unit
        return Effect(changed)


@dataclass(frozen=True)
class SetSizeUnit(Setting):
    unit: str

    upload_option = "size_unit"

    def apply(self, draft: Draft) -> Effect:
        changed = draft.problem.size_unit != self.unit
        draft.problem.size_unit = self.unit
        return Effect(changed)
