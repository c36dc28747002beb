"""Describes what routes parse for themselves, which FastAPI cannot see from their signatures."""

from typing import Any

from elbowroom.formats.members import MEMBER_FIELDS
from elbowroom.formats.options import CHOICES, UPLOAD_OPTIONS
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.language import MAX_ANSWER_SECONDS, MAX_PLANS, ORDERS, Purpose
from elbowroom.query.settings import Settings


def _object(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties}


def _body(media_type: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"content": {media_type: {"schema": schema}}}}


_TEXT: dict[str, Any] = {"type": "string"}
_AMOUNT = {"type": "number", "minimum": 0}

REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "A refusal", "content": {"application/json": {"schema": _object(detail=_TEXT)}}}
}
_OPTIONS = {
    name: ({"enum": list(CHOICES[name])} if name in CHOICES else _TEXT) | {"description": description}
    for name, description in UPLOAD_OPTIONS.items()
}
UPLOAD = _body("multipart/form-data", _object(file={"type": "string", "format": "binary"}, text=_TEXT, **_OPTIONS))
EDITS = _body(
    "application/json",
    _object(
        **{name: {"type": ["number", "null"]} for name in ("capacity.1", "value.1.1", "size.1.1", "size.1")},
        **{name: _OPTIONS[name] for name in ("sense", "unassigned", "value_unit", "size_unit")},
        **{
            name: {"type": "array"} for name in ("limits", "needs", "rules", "opening_costs", "current", *MEMBER_FIELDS)
        },
        measures={"type": "object"},
        place_most={"type": "boolean"},
    ),
)
SETTINGS = _body("application/json", _object(**Settings.model_json_schema()["properties"]))
PLANS = {"parameters": [{"name": "plan", "in": "query", "required": True, "schema": _TEXT}]}
MORE_TIME = _body("application/json", _object(time_limit=_AMOUNT))
NAME = _body("application/json", _object(name=_TEXT, description=_TEXT))
SCENARIO = _body("application/json", _object(name=_TEXT, query=_TEXT))
PLAN_IN_USE = _body("multipart/form-data", _object(plan=_TEXT, file={"type": "string", "format": "binary"}, text=_TEXT))
CHOICE = _body("application/json", _object(plan=_TEXT, what_if=_TEXT))
STAR = _body("application/json", _object(plan=_TEXT, what_if=_TEXT, author=_TEXT, note=_TEXT))


def query_parameters(purpose: Purpose) -> dict[str, Any]:
    """Numbered parameters are shown for limit, job and agent 1."""
    schemas: dict[str, dict[str, Any]] = {
        **{name: {"type": "number"} for name in ("better_than", "no_worse_than", "each_no_worse_than", "value.1.1")},
        **dict.fromkeys(("slack", "slack.1", "budget", "budget.1", "capacity.1", "size.1.1"), _AMOUNT),
        **dict.fromkeys(("price", "price.1", "min_load"), _AMOUNT),
        **{name: {"type": "integer", "minimum": 1} for name in ("force.1", "forbid.1", "close", "drop", "lift")},
        **{name: {"type": "string", "pattern": "^[0-9]+(,[0-9]+)+$"} for name in ("apart", "together")},
        **{name: {"type": "integer", "minimum": 0} for name in ("unplaced", "max_agents", "min_jobs", "max_jobs")},
        **{
            name: {"type": "string", "pattern": "^((up|down)[0-9]+(pct)?|[0-9]+)$"}
            for name in ("capacities", "values", "values.1", "agent_values.1", "sizes", "sizes.1", "agent_sizes.1")
        },
        "optional": {"type": "string", "pattern": "^(all|[0-9]+)$"},
        **{name: {"type": "integer", "minimum": 0} for name in ("max_changes", "offset")},
        "near": {"type": "string", "pattern": "^([0-9a-f]{16}|current)$"},
        "order": {"enum": [*ORDERS, "slack.1"]},
        "limit": {"type": "integer", "minimum": 1, "maximum": MAX_PLANS},
    }
    if purpose == "plans":
        schemas["heap"] = {"enum": list(HEAP_NAMES)}
    else:
        schemas["time_limit"] = {"type": "number", "exclusiveMinimum": 0, "maximum": MAX_ANSWER_SECONDS}
    return {"parameters": [{"name": name, "in": "query", "schema": schema} for name, schema in schemas.items()]}
