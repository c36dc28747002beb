"""Instances, plans and answers as bytes. These layouts are stored, so they change only with a migration.

Each is zlib over a line of JSON, followed by little-endian arrays.
"""

import zlib
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from elbowroom.analysis.results import Conflict, Explanation, QueryResult
from elbowroom.formats import exact_json
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.long_numbers import LongNumber
from elbowroom.model.plan import Batch
from elbowroom.model.rules import Limit, Measure, Rule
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


@dataclass(frozen=True)
class _Rules:
    extra_limits: tuple[Limit, ...] = ()
    rules: tuple[Rule, ...] = ()
    place_most: bool = False
    current: tuple[tuple[int, ...], ...] | None = None
    nouns: Nouns = Nouns()  # noqa: RUF009


_RULES, _RULE_PARTS = TypeAdapter(_Rules), tuple(_Rules.__dataclass_fields__)
_OPTIONAL_ARRAYS = ("needs", "scaled_opening_costs")
_LAYOUT_2 = (*_RULE_PARTS, *_OPTIONAL_ARRAYS, "measures")
_RESULT_FIELDS = ("status", "bound", "complete", "proved_by", "offset")
_FACTS = ("base_survives", "less_will_not_do", "most_is_proven", "rules_not_tried")
_FIRST_REVISION_WITH_MARGINS = 1  # On the bounds of HiGHS. Nothing from before it stands.
_WAY, _WAY_OUT = "way ", "out "
_CONFLICT: TypeAdapter[Conflict | None] = TypeAdapter(Conflict | None)


def pack_instance(instance: Instance) -> tuple[int, bytes]:
    """Its layout, and its bytes. Layout 1 has a plain problem. Layout 2 adds fields, and only those that are used."""
    if unknown := set(Instance.__dataclass_fields__) - {*_INSTANCE_FIELDS, *_INSTANCE_ARRAYS, *_LAYOUT_2, "assumed"}:
        raise TypeError(f"There is no stored form for {min(unknown)}.")
    arrays = {name: getattr(instance, name).astype(kind) for name, kind in _INSTANCE_ARRAYS.items()}
    fields = {name: getattr(instance, name) for name in _INSTANCE_FIELDS}
    more = _RULES.dump_python(
        _Rules(*(getattr(instance, name) for name in _RULE_PARTS)), mode="json", exclude_defaults=True
    )
    if instance.measures:
        more["measures"] = [[measure.name, measure.unit, str(measure.weight)] for measure in instance.measures]
    tables = {f"measure {number}": measure.scaled_sizes for number, measure in enumerate(instance.measures)}
    tables |= {name: array for name in _OPTIONAL_ARRAYS if (array := getattr(instance, name)) is not None}
    arrays |= {name: array.astype("<i8") for name, array in tables.items()}
    return 2 if more or tables else 1, _pack(fields | more, arrays)


def unpack_instance(data: bytes) -> Instance:
    """An unknown field is an error, and not skipped."""
    fields, arrays = _unpack(data)
    fields["agents"], fields["jobs"] = tuple(fields["agents"]), tuple(fields["jobs"])
    fields |= vars(_RULES.validate_python({name: fields[name] for name in _RULE_PARTS if name in fields}))
    fields["measures"] = tuple(
        Measure(name, unit, arrays.pop(f"measure {number}"), Decimal(weight))
        for number, (name, unit, weight) in enumerate(fields.get("measures", ()))
    )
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
    named |= {f"{_WAY_OUT}{number}": way for number, way in enumerate(explanation.ways_out, 1)}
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
    revision = fields.get("claims_revision", 0)
    if revision < _FIRST_REVISION_WITH_MARGINS:
        return None
    explanation = Explanation({}, conflict=_CONFLICT.validate_python(fields["conflict"]), **fields["facts"])
    for name, part in fields["parts"].items():
        query = Query.parse(part.pop("query"), instance, "answer")
        criteria = Criteria.of(query, instance, arrays.get(f"{name}/reference"))
        batch = evaluate(criteria.instance, arrays[f"{name}/assignments"], arrays[f"{name}/provenance"])
        found = QueryResult(query, criteria, batch, **part)
        if name.startswith(_WAY):
            explanation.ways.append(found)
        elif name.startswith(_WAY_OUT):
            explanation.ways_out.append(found)
        else:
            explanation.parts[name] = found
    return None if revision < CLAIMS_REVISION and _may_be_wrong_in_revision_1(explanation) else explanation


def _may_be_wrong_in_revision_1(explanation: Explanation) -> bool:
    """It erred in conflicts, ways out, capacity's part in a cost, shares, long figures, and in trusting HiGHS."""
    return any(
        search.status == "impossible"
        or search.proved_by == "highs"
        or search.criteria.order == "balance"
        or (search.first and isinstance(search.first.bottom_line, LongNumber))
        for search in explanation.searches
    )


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
    return state if state.get("claims_revision", 0) >= _FIRST_REVISION_WITH_MARGINS else None


def _pack(fields: dict[str, Any], arrays: dict[str, np.ndarray]) -> bytes:
    layout = [[name, array.dtype.str, array.shape] for name, array in arrays.items()]
    header = exact_json.dumps({"fields": fields, "arrays": layout}).encode()
    packer = zlib.compressobj(1)
    parts = [packer.compress(header + b"\n"), *(packer.compress(array.ravel().data) for array in arrays.values())]
    return b"".join([*parts, packer.flush()])


def _unpack(data: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    content = zlib.decompress(data)
    offset = content.index(b"\n") + 1
    header, arrays = exact_json.loads(content[:offset]), {}
    for name, kind, shape in header["arrays"]:
        stored = np.frombuffer(content, kind, int(np.prod(shape)), offset).reshape(shape)
        arrays[name] = stored.astype(stored.dtype.newbyteorder("="))
        offset += stored.nbytes
    return header["fields"], arrays
