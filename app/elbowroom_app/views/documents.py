"""The API's JSON for what the engine does not describe itself."""

from datetime import datetime
from typing import Any

from elbowroom.model.instance import Instance
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import RunRecord
from elbowroom_app.services.shortlist import StarredPlan


def instance_json(instance_id: str, instance: Instance) -> dict[str, Any]:
    names = ("name", "sense", "agents", "jobs", "capacities", "value_unit", "size_unit")
    words = Words(instance)
    limits = [
        {"name": name, "text": words.limits.statement(number)} for number, name in enumerate(instance.limit_names, 1)
    ]
    rules = [{"text": words.rule(rule)} for rule in instance.rules]
    return {"id": instance_id, **{name: getattr(instance, name) for name in names}, "limits": limits, "rules": rules}


def run_json(record: RunRecord) -> dict[str, Any]:
    described = {name: getattr(record, name) for name in ("id", "name", "instance_id", "status", "error")}
    return {**described, "created_at": _moment(record.created_at), **record.summary}


def starred_json(starred: StarredPlan) -> dict[str, Any]:
    star = starred.star
    notes = [{"author": note.author, "text": note.text, "created_at": _moment(note.created_at)} for note in star.notes]
    return {**starred.plan.to_json(), "chosen": star.chosen_at is not None, "notes": notes}


def _moment(utc: datetime) -> str:
    return f"{utc.isoformat(timespec='seconds')}Z"
