"""The API's JSON for what the engine does not describe itself."""

from datetime import datetime
from typing import Any

from elbowroom.formats.report import ImportReport
from elbowroom.model.direction import without_isolates
from elbowroom.model.goals import OBJECTIVE
from elbowroom.model.instance import Instance
from elbowroom.model.long_numbers import as_float
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import RunRecord
from elbowroom_app.views.gain import GainView
from elbowroom_app.views.rankings import RankedRow, RankingsPage


def certainty_json(report: ImportReport) -> dict[str, Any]:
    """Whether we are sure of how a file was read."""
    return {
        "sure": report.sure,
        "doubts": [doubt.to_json() for doubt in report.doubts],
        "warnings": report.warnings,
    }


def instance_json(instance_id: str, instance: Instance) -> dict[str, Any]:
    names = ("name", "sense", "agents", "jobs", "capacities", "value_unit", "size_unit")
    words = Words(instance)
    limits = [_limit_json(words, number) for number in range(1, len(instance.limits) + 1)]
    rules = [{"text": words.rule(rule)} for rule in instance.rules]
    described = {"id": instance_id, **{name: getattr(instance, name) for name in names}}
    if instance.periods is not None:
        described["periods"] = list(instance.period_names)
    return described | {"limits": limits, "rules": rules} | goals_json(instance.goals)


def goals_json(goals: str) -> dict[str, str]:
    """As `order` takes them."""
    return {"goals": goals or OBJECTIVE}


def _limit_json(words: Words, number: int) -> dict[str, Any]:
    """Every limit is listed, since a query and a plan's `slack` know them by their positions."""
    instance = words.instance
    limit = instance.limits[number - 1]
    described: dict[str, Any] = {"name": instance.limit_names[number - 1], "text": words.limits.statement(number)}
    if instance.is_total(number - 1):
        described["is_total"] = True
    if limit.period is not None:
        described["period"] = instance.period_names[limit.period]
    if limit.group:
        described["group"] = limit.group
    return described


def run_json(record: RunRecord) -> dict[str, Any]:
    described = {
        name: getattr(record, name) for name in ("id", "name", "instance_id", "status", "error", "description")
    }
    return {**described, "created_at": moment(record.created_at), **record.summary}


def gain_json(gain: GainView | None) -> dict[str, Any]:
    if gain is None:
        return {"plan": None, "sentence": "This run has no plan in use.", "steps": [], "done": True}
    steps = [
        {
            "moves": each.moves,
            "id": each.plan_id,
            "objective": each.objective,
            "percent": each.percent,
            "how_sure": each.how_sure,
        }
        for each in gain.steps
    ]
    sentence = f"{gain.standing} {gain.advice}".strip()
    return {"plan": gain.in_use.to_json(), "sentence": sentence, "steps": steps, "done": not gain.filling}


def rankings_json(page: RankingsPage) -> dict[str, Any]:
    def row(each: RankedRow) -> dict[str, Any]:
        described = {name: getattr(each, name) for name in ("name", "change", "note", "how_sure", "query")}
        described["name"] = without_isolates(each.name)
        return described | {"effect": None if each.effect is None else as_float(each.effect)}

    rankings = [
        {"name": each.name, "sentence": each.sentence, "total": each.total, "rows": list(map(row, each.rows))}
        for each in page.rankings
    ]
    overrun = page.overrun and {"sentence": page.overrun.sentence, "percent": float(page.overrun.shares[0][1])}
    choices = page.choices and {"counts": list(page.choices.counts.values()), "without": page.choices.without}
    return {"rankings": rankings, "overrun": overrun, "choices": choices, "done": not page.filling}


def moment(utc: datetime) -> str:
    return f"{utc.isoformat(timespec='seconds')}Z"
