"""Each resource on its own: what more of it gains, and what less of it costs."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.sensitivity.capacity_steps import Room, Stair, StepsStudy, WhyFlat
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import minus, signed
from elbowroom_app.language.limit_words import LimitWords
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS

_MAX_UNFOLDED = 30
_MAX_FOLDED = 300
_SIDE_NAMES = {Room.MORE: "more", Room.LESS: "less"}
_FLAT_IN_WORDS = {
    WhyFlat.NO_CHANGE: "no change",
    WhyFlat.NO_CHANGE_FOUND: "no change found",
    WhyFlat.NOT_WORKED_OUT: "not worked out",
}


@dataclass(frozen=True)
class Step:
    change: Number
    how_sure: str
    id: str | None = None
    objective: Number | None = None
    gain: Decimal | None = None
    placed: int = 0  # More than in the best plan, where that counts first
    mark: str = ""  # Stands before a figure that is not proven
    text: str = ""  # What to say where there is no plan
    style: str = ""


@dataclass(frozen=True)
class Side:
    name: str
    steps: list[Step]
    otherwise: str  # What to say if there is no step


@dataclass(frozen=True)
class ResourceSteps:
    name: str
    unit: str
    sides: list[Side]

    @property
    def gains(self) -> bool:
        """A better plan was found with more room."""
        return any(step.id for step in self.sides[0].steps)

    @property
    def first_gain(self) -> tuple[int, Decimal]:
        """The places and the value that its first step wins."""
        step = next(step for step in self.sides[0].steps if step.id)
        return step.placed, abs(step.gain or Decimal(0))


@dataclass(frozen=True)
class CapacitySteps:
    rows: list[ResourceSteps]
    reach: Number
    begun: bool
    filling: bool
    failed: bool
    leading: list[ResourceSteps]  # Among the many rows of periods or a recipe, those that gain, most first
    folded: list[ResourceSteps]
    left_to_download: int  # Rows that are in neither

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        study = service.questions.study(run, StepsStudy)
        instance = run.instance
        staircases = study.staircases(instance)

        def side(number: int, room: Room) -> Side:
            stairs, why_flat = staircases[number, room]
            steps = [_step(stair, study, instance) for stair in stairs]
            return Side(_SIDE_NAMES[room], steps, _FLAT_IN_WORDS[why_flat] if why_flat else "")

        words = LimitWords(instance)
        rows = []
        for number in sorted({number for number, _ in staircases}):
            sides = [side(number, room) for room in Room]
            rows.append(ResourceSteps(instance.limit_names[number - 1], words.unit(number), sides))
        leading = rows
        others = []
        if len(rows) > _MAX_UNFOLDED and (instance.periods is not None or instance.limit_groups):
            leading = sorted((row for row in rows if row.gains), key=lambda row: row.first_gain, reverse=True)
            others = [row for row in rows if not row.gains]
        return cls(
            rows=rows,
            reach=instance.amount(study.reach),
            begun=study.best is not None,
            filling=run.record.is_ready and not study.done,
            failed=study.failed,
            leading=leading,
            folded=others[:_MAX_FOLDED],
            left_to_download=len(others[_MAX_FOLDED:]),
        )


def _step(stair: Stair, study: StepsStudy, instance: Instance) -> Step:
    how_sure = IN_WORDS[stair.status]
    if stair.is_impossible:
        return Step(stair.change, how_sure, text=f"{signed(stair.change)} → nothing fits", style="step over3")
    if not stair.has_plan:
        return Step(stair.change, how_sure, text="no further step found", style="step muted")
    assert study.best is not None
    return Step(
        change=stair.change,
        how_sure=how_sure,
        id=stair.id,
        objective=stair.objective,
        gain=minus(stair.objective, instance.objective(study.best)),
        placed=study.over_best(instance, stair).places,
        mark="" if stair.is_proven else "≈",
        style="spare2" if stair.side == Room.MORE else "over1",
    )
