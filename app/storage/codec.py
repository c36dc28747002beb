"""Instances, plans and answers as bytes. These layouts are stored, so they change only with a migration.

Each is zlib over a line of JSON, followed by little-endian arrays.
"""

import json
import zlib
from typing import Any

import numpy as np

from elbowroom.criteria import Criteria
from elbowroom.instance import Instance
from elbowroom.plan import Batch, evaluate
from elbowroom.query import Query
from elbowroom.questions.findings import Findings, Found
from elbowroom.result import CLAIMS_REVISION

_INSTANCE_FIELDS = ("name", "sense", "agents", "jobs", "value_decimals", "size_decimals", "value_unit", "size_unit")
_INSTANCE_ARRAYS = {
    "scaled_values": "<i8",
    "scaled_sizes": "<i8",
    "scaled_capacities": "<i8",
    "allowed": "?",
    "optional": "?",
}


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


def pack_findings(findings: Findings) -> bytes:
    parts, arrays = {}, {}
    for name, found in findings.parts.items():
        parts[name] = {
            "query": str(found.query),
            "status": found.status,
            "bound": found.bound,
            "complete": found.complete,
            "proved_by": found.proved_by,
            "offset": found.offset,
        }
        arrays[f"{name}/assignments"] = found.batch.assignments.astype("<u2")
        arrays[f"{name}/provenance"] = found.batch.provenance.astype("<i4")
        if found.criteria.reference is not None:
            arrays[f"{name}/reference"] = found.criteria.reference.astype("<u2")
    return _pack({"claims_revision": CLAIMS_REVISION, "parts": parts, "facts": findings.facts}, arrays)


def unpack_findings(data: bytes, instance: Instance) -> Findings | None:
    """`None` if a later release has withdrawn them."""
    fields, arrays = _unpack(data)
    if fields.get("claims_revision") != CLAIMS_REVISION:
        return None
    parts = {}
    for name, part in fields["parts"].items():
        query = Query.parse(part.pop("query"), instance, "answer")
        criteria = Criteria.of(query, instance, arrays.get(f"{name}/reference"))
        batch = evaluate(criteria.instance, arrays[f"{name}/assignments"], arrays[f"{name}/provenance"])
        parts[name] = Found(query, criteria, batch, **part)
    return Findings(parts, fields["facts"])


def plans_of_findings(data: bytes, instance: Instance) -> Batch:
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
