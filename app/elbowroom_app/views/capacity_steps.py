"""Each resource on its own: what more of it gains, and what less of it costs."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.sensitivity.capacity_steps import LESS, MORE, Stair, StepsStudy
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import minus, signed
from elbowroom_app.language.limit_words import LimitWords
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS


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


@dataclass(frozen=True)
class CapacitySteps:
    rows: list[ResourceSteps]
    reach: Number
    begun: bool
    filling: bool
    failed: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        study, instance = service.questions.study(run, StepsStudy), run.instance
        waiting = {(work.resource + 1, work.side) for work in study.todo}
        unchanged = "no change" if study.best_is_proven else "no change found"
        steps: dict[tuple[int, int], list[Step]] = {}
        for stair in study.points:
            if stair.id or stair.side == LESS or stair.status == "unknown":
                steps.setdefault((stair.resource, stair.side), []).append(_step(stair, study.best or 0, instance))

        def side(name: str, place: tuple[int, int]) -> Side:
            worked_out = study.best is not None and place not in waiting
            return Side(name, steps.get(place, []), unchanged if worked_out else "not worked out")

        rows = [
            ResourceSteps(
                name, LimitWords(instance).unit(number), [side("more", (number, MORE)), side("less", (number, LESS))]
            )
            for number, name in enumerate(instance.limit_names, 1)
        ]
        filling = run.record.ended and not study.done
        return cls(rows, instance.amount(study.reach), study.best is not None, filling, study.failed)


def _step(stair: Stair, best_gain: int, instance: Instance) -> Step:
    how_sure = IN_WORDS[stair.status]
    if stair.status == "impossible":
        return Step(stair.change, how_sure, text=f"{signed(stair.change)} → nothing fits", style="step over3")
    if not stair.id:
        return Step(stair.change, how_sure, text="no further step found", style="step muted")
    gain, mark = minus(stair.objective, instance.objective(best_gain)), "" if stair.status == "proven" else "≈"
    style = "spare2" if stair.side == MORE else "over1"
    placed = instance.split_gain(best_gain)[0] - stair.unplaced if instance.place_most else 0
    return Step(stair.change, how_sure, stair.id, stair.objective, gain, placed, mark, style=style)
