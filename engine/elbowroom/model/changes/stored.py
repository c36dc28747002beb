"""A list of changes as JSON. Each is stored under the name of its class."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from elbowroom.model.changes import column_limits, conditions, figures, members, settings
from elbowroom.model.changes.hand_change import HandChange
from elbowroom.model.changes.replay import Fate, Step

KINDS: tuple[type[HandChange], ...] = (
    figures.SetCapacity,
    figures.SetOpeningCost,
    figures.SetValue,
    figures.SetSize,
    figures.SetAllowed,
    figures.SetJobSize,
    figures.SetNeeds,
    figures.SetJobMayStayOut,
    members.AddJob,
    members.AddAgent,
    members.RemoveJob,
    members.RemoveAgent,
    conditions.SetMeasure,
    conditions.RemoveMeasure,
    conditions.AddLimit,
    conditions.SetLimit,
    conditions.RemoveLimit,
    conditions.AddLimitGroup,
    conditions.RemoveLimitGroup,
    column_limits.AddColumnLimit,
    conditions.AddRule,
    conditions.RemoveRule,
    settings.SetSense,
    settings.SetMayStayOut,
    settings.SetPlaceMost,
    settings.SetValueUnit,
    settings.SetSizeUnit,
)
_BY_NAME = {kind.__name__: kind for kind in KINDS}


@cache
def _adapter(name: str) -> TypeAdapter[HandChange]:
    return TypeAdapter(_BY_NAME[name])


def steps_to_json(steps: Iterable[Step]) -> list[dict[str, Any]]:
    entries = []
    for step in steps:
        kind = type(step.change).__name__
        fields = _adapter(kind).dump_python(step.change, mode="json")
        entries.append({"kind": kind, "fields": fields, "fate": str(step.fate), "remark": step.remark})
    return entries


def steps_from_json(entries: Iterable[dict[str, Any]]) -> tuple[Step, ...]:
    steps = []
    for entry in entries:
        change = _adapter(entry["kind"]).validate_python(entry["fields"])
        steps.append(Step(change, Fate(entry["fate"]), entry["remark"]))
    return tuple(steps)
