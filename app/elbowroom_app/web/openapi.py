"""Describes what routes parse for themselves, which FastAPI cannot see from their signatures."""

from typing import Any

from elbowroom.formats.column_limits import ADD_LIMITS
from elbowroom.formats.members import MEMBER_FIELDS
from elbowroom.formats.options import CHOICES, UPLOAD_OPTIONS
from elbowroom.model.rules import SIZE
from elbowroom.query.settings import Settings
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.term import Purpose
from elbowroom.query.terms.totals import TotalBound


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
NEXT_VERSION = _body(
    "multipart/form-data", _object(file={"type": "string", "format": "binary"}, text=_TEXT, renames=_TEXT, **_OPTIONS)
)
_NEW_NAMES = {"type": "object", "additionalProperties": {"type": ["string", "null"]}}
RENAMES = _body("application/json", _object(jobs=_NEW_NAMES, agents=_NEW_NAMES))
_LISTS_OF_AN_EDIT = ("limits", ADD_LIMITS, "needs", "rules", "opening_costs", "current", *MEMBER_FIELDS)
EDITS = _body(
    "application/json",
    _object(
        **{name: {"type": ["number", "string", "null"]} for name in ("capacity.1", "value.1.1", "size.1.1", "size.1")},
        **{name: _OPTIONS[name] for name in ("sense", "unassigned", "value_unit", "size_unit")},
        **{name: {"type": "array"} for name in _LISTS_OF_AN_EDIT},
        measures={"type": "object"},
        place_most={"type": "boolean"},
        goals=_TEXT,
    ),
)
SETTINGS = _body("application/json", _object(**Settings.model_json_schema()["properties"], goals=_TEXT))
PLANS = {"parameters": [{"name": "plan", "in": "query", "required": True, "schema": _TEXT}]}
COMBINED = {
    "parameters": [
        {"name": "saved", "in": "query", "required": True, "schema": {"type": "array", "items": {"type": "integer"}}},
        {"name": "time_limit", "in": "query", "schema": TERMS["time_limit"].syntax.schema},
    ]
}
MORE_TIME = _body("application/json", _object(time_limit=_AMOUNT))
_HEADINGS = {"type": "array", "items": _TEXT}
RUN = _body(
    "application/json",
    _object(name=_TEXT, description=_TEXT, goals=_TEXT, shared_columns=_object(jobs=_HEADINGS, agents=_HEADINGS)),
)
QUERY = _body("application/json", {"type": "object", "examples": [{"budget": 0, "force": {"Roof": "South"}}]})
_QUERY = {"type": ["string", "object"]}
SCENARIO = _body("application/json", _object(name=_TEXT, query=_QUERY))
OPTION = _body("application/json", _object(name=_TEXT, query=_QUERY, plan=_TEXT))
OPTION_NAME = _body("application/json", _object(name=_TEXT))
NOTE = _body("application/json", _object(author=_TEXT, note=_TEXT))
APPROVAL = _body("application/json", _object(plan=_TEXT, name=_TEXT))
PLAN_IN_USE = _body("multipart/form-data", _object(plan=_TEXT, file={"type": "string", "format": "binary"}, text=_TEXT))
UNDO = _body("application/json", _object(plan=_TEXT))
CHOICE = _body("application/json", _object(plan=_TEXT, what_if=_TEXT))
STAR = _body("application/json", _object(plan=_TEXT, what_if=_TEXT, author=_TEXT, note=_TEXT))


def query_parameters(purpose: Purpose, *others: str) -> dict[str, Any]:
    """Numbered parameters are shown for limit, job and agent 1, and those on a measure for the size."""
    parameters = [{"name": name, "in": "query", "schema": _TEXT} for name in others]
    for term in TERMS.values():
        if term.only_for in (None, purpose):
            for key_form in term.key_forms:
                key = term.name + ".1" * len(key_form)
                if issubclass(term, TotalBound):
                    key = f"{term.name}.{SIZE}"
                parameters.append({"name": key, "in": "query", "schema": term.syntax.schema})
    return {"parameters": parameters}
