"""Instances, plans and answers as bytes. These layouts are stored, so they change only with a migration.

Each is zlib over a line of JSON, followed by little-endian arrays.
"""

import json
import zlib
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from elbowroom.analysis.results import Conflict, Explanation, QueryResult
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, evaluate
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.result import CLAIMS_REVISION

_INSTANCE_FIELDS = ("name", "sense", "agents", "jobs", "value_decimals", "size_decimals", "value_unit", "size_unit")
_INSTANCE_ARRAYS = {
    "scaled_values": "<i8",
    "scaled_sizes": "<i8",
    "scaled_capacities": "<i8",
    "allowed": "?",
    "optional": "?",
}
_RESULT_FIELDS = ("status", "bound", "complete", "proved_by", "offset")
_FACTS = ("base_survives", "less_will_not_do", "most_is_proven")
_WAY = "way "
_CONFLICT: TypeAdapter[Conflict | None] = TypeAdapter(Conflict | None)


def pack_instance(instance: Instance) -> bytes:
    arrays = {name: getattr(instance, name).astype(kind) for name, kind in _INSTANCE_ARRAYS.items()}
    return _pack({name: getattr(instance, name) for name in _INSTANCE_FIELDS}, arrays)


def unpack_instance(data: bytes) -> Instance:
    fields, arrays = _unpack(data)
    fields["agents"], fields["jobs"] = tuple(fields["agents"]), tuple(fields["jobs"])
    return Instance(**fields, **arrays)


def pack_plans(batch: Batch) -> bytes:
    """Figures are not stored but evaluated on reading. Plans are much alike, so each is XORed with the first."""
    differences = batch.assignments.astype("<u2")
    differences[1:] ^= differences[:1]
    return _pack({}, {"differences": differences, "provenance": batch.provenance.astype("<i4")})


def unpack_plans(data: bytes, instance: Instance) -> Batch:
    _, arrays = _unpack(data)
    assignments = arrays["differences"]
    assignments[1:] ^= assignments[:1]
    return evaluate(instance, assignments, arrays["provenance"])


def pack_explanation(explanation: Explanation) -> bytes:
    named: dict[str, QueryResult] = {str(name): part for name, part in explanation.parts.items()}
    named |= {f"{_WAY}{number}": way for number, way in enumerate(explanation.ways, 1)}
    parts, arrays = {}, {}
    for name, found in named.items():
        parts[name] = {"query": str(found.query), **{field: getattr(found, field) for field in _RESULT_FIELDS}}
        arrays[f"{name}/assignments"] = found.batch.assignments.astype("<u2")
        arrays[f"{name}/provenance"] = found.batch.provenance.astype("<i4")
        if found.criteria.reference is not None:
            arrays[f"{name}/reference"] = found.criteria.reference.astype("<u2")
    facts = {name: getattr(explanation, name) for name in _FACTS}
    conflict = _CONFLICT.dump_python(explanation.conflict, mode="json")
    return _pack({"claims_revision": CLAIMS_REVISION, "parts": parts, "facts": facts, "conflict": conflict}, arrays)


def unpack_explanation(data: bytes, instance: Instance) -> Explanation | None:
    """`None` if a later release has withdrawn it."""
    fields, arrays = _unpack(data)
    if fields.get("claims_revision") != CLAIMS_REVISION:
        return None
    explanation = Explanation({}, conflict=_CONFLICT.validate_python(fields["conflict"]), **fields["facts"])
    for name, part in fields["parts"].items():
        query = Query.parse(part.pop("query"), instance, "answer")
        criteria = Criteria.of(query, instance, arrays.get(f"{name}/reference"))
        batch = evaluate(criteria.instance, arrays[f"{name}/assignments"], arrays[f"{name}/provenance"])
        found = QueryResult(query, criteria, batch, **part)
        if name.startswith(_WAY):
            explanation.ways.append(found)
        else:
            explanation.parts[name] = found
    return explanation


def plans_of_explanation(data: bytes, instance: Instance) -> Batch:
    """Plans stay good when the claims about them are withdrawn."""
    _, arrays = _unpack(data)
    parts = [name.removesuffix("/assignments") for name in arrays if name.endswith("/assignments")]
    return Batch.join(
        [evaluate(instance, arrays[f"{part}/assignments"], arrays[f"{part}/provenance"]) for part in parts]
    )


def pack_study(state: dict[str, Any]) -> bytes:
    return _pack(state, {})


def unpack_study(data: bytes) -> dict[str, Any] | None:
    """`None` if a later release has withdrawn it."""
    state = _unpack(data)[0]
    return state if state.get("claims_revision") == CLAIMS_REVISION else None


def _pack(fields: dict[str, Any], arrays: dict[str, np.ndarray]) -> bytes:
    layout = [[name, array.dtype.str, array.shape] for name, array in arrays.items()]
    header = json.dumps({"fields": fields, "arrays": layout}).encode()
    return zlib.compress(b"".join([header, b"\n", *(array.tobytes() for array in arrays.values())]), 1)


def _unpack(data: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    content = zlib.decompress(data)
    offset = content.index(b"\n") + 1
    header, arrays = json.loads(content[:offset]), {}
    for name, kind, shape in header["arrays"]:
        stored = np.frombuffer(content, kind, int(np.prod(shape)), offset).reshape(shape)
        arrays[name] = stored.astype(stored.dtype.newbyteorder("="))
        offset += stored.nbytes
    return header["fields"], arrays
