"""Instances, plans, answers and studies as bytes. These layouts are stored, so they change only with a migration.

All four use one container, which `_pack` writes and `_unpack` reads. It is zlib over a header, which is one line of
JSON, followed by the raw bytes of some arrays:

    {"fields": {"name": "May"}, "arrays": [["allowed", "|b1", [2, 3]], ["scaled_capacities", "<i8", [2]]]}
    6 bytes of `allowed`, then 16 bytes of `scaled_capacities`

The header gives each array's name, numpy type and shape, in the order in which they follow. Every type names its width
and is little-endian, so a database can move between machines. Nothing is pickled, so reading runs no stored code, and
classes can be renamed freely. JSON has no line break of its own, so the first one ends the header.

Of a plan, only its assignment and its provenance are stored. Its figures are evaluated again on reading, so they
cannot disagree with the problem.
"""

import zlib
from dataclasses import asdict, astuple, dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from elbowroom.analysis.explanation import Conflict, Explanation
from elbowroom.analysis.results import QueryResult
from elbowroom.formats import exact_json
from elbowroom.model.columns import Ban, Column, ColumnCell, Label
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.long_numbers import LongNumber
from elbowroom.model.parts import PLAIN_PARTS, STORED_PARTS, VERSION_2_PARTS, require_known
from elbowroom.model.plan import Batch
from elbowroom.model.rules import Limit, Measure, Periods, Rule
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders.bottlenecks import Balance
from elbowroom.query.proof import CLAIMS_REVISION
from elbowroom.query.terms import TERMS

Fields = dict[str, Any]
Arrays = dict[str, Any]  # Of numpy arrays, by name

_FIGURE_TYPE = "<i8"
_FLAG_TYPE = "?"
_AGENT_TYPE = "<u2"
_PROVENANCE_TYPE = "<i4"
_HEADER_STEP = 4096  # In compressed bytes
_FASTEST_COMPRESSION = 1

_PLAIN_LAYOUT = 1
_EXTENDED_LAYOUT = 2
_RECIPE_LAYOUT = 3

# What every instance stores.
_PLAIN_FIELDS = ("name", "sense", "agents", "jobs", "value_decimals", "size_decimals", "value_unit", "size_unit")
_PLAIN_ARRAYS = {
    "scaled_values": _FIGURE_TYPE,
    "scaled_sizes": _FIGURE_TYPE,
    "scaled_capacities": _FIGURE_TYPE,
    "allowed": _FLAG_TYPE,
    "optional": _FLAG_TYPE,
}


@dataclass(frozen=True)
class _OptionalFields:
    """The fields of `Instance` that are stored only where they differ from these defaults."""

    extra_limits: tuple[Limit, ...] = ()
    rules: tuple[Rule, ...] = ()
    place_most: bool = False
    current: tuple[tuple[int, ...], ...] | None = None
    nouns: Nouns = Nouns()  # noqa: RUF009
    goals: str = ""


_OPTIONAL_FIELDS = tuple(_OptionalFields.__dataclass_fields__)
_OPTIONAL_FIELDS_JSON = TypeAdapter(_OptionalFields)
_OPTIONAL_ARRAYS = ("needs", "scaled_opening_costs")
_COLUMN_FIELDS = ("job_columns", "agent_columns")
# The parts of the model that have a stored form. What a query has assumed has none: such a problem is never stored.
KNOWN_PARTS = STORED_PARTS

# What is stored of each search of an explanation, beside its query and its plans, and of the explanation as a whole.
_SEARCH_FIELDS = ("status", "bound", "complete", "proved_by", "offset", "dual_bound")
_FACTS = ("base_survives", "less_will_not_do", "most_is_proven", "rules_not_tried", "groups_not_tried")
_WAY_PREFIX = "way "
_WAY_OUT_PREFIX = "out "

_FIRST_REVISION_WITH_MARGINS = 1  # On the bounds of HiGHS. Nothing from before it stands.


def pack_instance(instance: Instance) -> tuple[int, bytes]:
    """The number of its layout, and its bytes.

    Layout 1 holds a plain problem. Layout 2 adds the optional fields and arrays, and only those that the problem uses.
    Layout 3 is the same with any part that version 3 of our JSON adds. A part of the model that has no stored form is
    refused, since the problem would otherwise come back without it.
    """
    require_known(instance.parts, KNOWN_PARTS, __name__)
    fields = {name: getattr(instance, name) for name in _PLAIN_FIELDS}
    arrays = {name: getattr(instance, name).astype(stored_type) for name, stored_type in _PLAIN_ARRAYS.items()}
    optional_fields = _optional_fields(instance)
    optional_arrays = _optional_arrays(instance)
    if not instance.parts <= PLAIN_PARTS | VERSION_2_PARTS:
        layout = _RECIPE_LAYOUT
    elif optional_fields or optional_arrays:
        layout = _EXTENDED_LAYOUT
    else:
        layout = _PLAIN_LAYOUT
    return layout, _pack(fields | optional_fields, arrays | optional_arrays)


def has_goals(data: bytes) -> bool:
    """Of a packed instance. Only its header is unpacked, which is far less than its tables."""
    decompressor = zlib.decompressobj()
    pieces = []
    for start in range(0, len(data), _HEADER_STEP):
        piece, end_of_header, _ = decompressor.decompress(data[start : start + _HEADER_STEP]).partition(b"\n")
        pieces.append(piece)
        if end_of_header:
            break
    return bool(exact_json.loads(b"".join(pieces))["fields"].get("goals"))


def _optional_fields(instance: Instance) -> Fields:
    optional = _OptionalFields(**{name: getattr(instance, name) for name in _OPTIONAL_FIELDS})
    fields = _OPTIONAL_FIELDS_JSON.dump_python(optional, mode="json", exclude_defaults=True)
    if instance.measures:
        fields["measures"] = [[measure.name, measure.unit, str(measure.weight)] for measure in instance.measures]
    if instance.periods is not None:
        fields["periods"] = instance.periods.names
    if instance.bans:
        fields["bans"] = [[ban.condition.text, ban.condition.columns, ban.is_blank_value] for ban in instance.bans]
    for name in _COLUMN_FIELDS:
        columns = getattr(instance, name)
        if columns:
            fields[name] = [[column.heading, list(map(_cell_to_json, column.cells))] for column in columns]
    return fields


def _cell_to_json(cell: ColumnCell) -> list[str] | str | None:
    """A number is its digits in a list of one, so that it differs from text and comes back exactly."""
    return [str(cell)] if isinstance(cell, Decimal) else cell


def _cell_from_json(stored: list[str] | str | None) -> ColumnCell:
    return Decimal(stored[0]) if isinstance(stored, list) else stored


def _optional_arrays(instance: Instance) -> Arrays:
    arrays = {}
    for number, measure in enumerate(instance.measures):
        arrays[f"measure {number}"] = measure.scaled_sizes.astype(_FIGURE_TYPE)
    for name in _OPTIONAL_ARRAYS:
        array = getattr(instance, name)
        if array is not None:
            arrays[name] = array.astype(_FIGURE_TYPE)
    if instance.periods is not None:
        arrays["period sizes"] = instance.periods.scaled_sizes.astype(_FIGURE_TYPE)
        arrays["period capacities"] = instance.periods.scaled_capacities.astype(_FIGURE_TYPE)
    for number, ban in enumerate(instance.bans):
        arrays[f"ban {number}"] = ban.pairs.astype(_FLAG_TYPE)
    return arrays


def unpack_instance(data: bytes) -> Instance:
    """Reads any layout. Every stored field is passed to `Instance`, so an unknown one is an error."""
    fields, arrays = _unpack(data)
    fields["agents"] = tuple(fields["agents"])
    fields["jobs"] = tuple(fields["jobs"])

    given = {name: fields[name] for name in _OPTIONAL_FIELDS if name in fields}
    optional = _OPTIONAL_FIELDS_JSON.validate_python(given)
    for name in _OPTIONAL_FIELDS:
        fields[name] = getattr(optional, name)

    measures = []
    for number, (name, unit, weight) in enumerate(fields.get("measures", ())):
        scaled_sizes = arrays.pop(f"measure {number}")
        measures.append(Measure(name, unit, scaled_sizes, Decimal(weight)))
    fields["measures"] = tuple(measures)

    if "periods" in fields:
        names = tuple(fields["periods"])
        fields["periods"] = Periods(names, arrays.pop("period sizes"), arrays.pop("period capacities"))
    bans = []
    for number, (text, columns, is_blank_value) in enumerate(fields.get("bans", ())):
        bans.append(Ban(Label(text, tuple(columns)), arrays.pop(f"ban {number}"), is_blank_value))
    fields["bans"] = tuple(bans)
    for name in _COLUMN_FIELDS:
        columns = fields.get(name, ())
        fields[name] = tuple(Column(heading, tuple(map(_cell_from_json, cells))) for heading, cells in columns)
    return Instance(**fields, **arrays)


def pack_plans(batch: Batch) -> bytes:
    """Stores the first plan as it is, and each later one XORed with the first.

    `differences` has a row for each plan and a column for each place. Good plans are much alike, so all rows but the
    first are mostly zeros, which compress well. A second XOR with the first row gives the plans back.
    """
    differences = batch.assignments.astype(_AGENT_TYPE)  # A copy, so the batch is left as it is.
    differences[1:] ^= differences[:1]
    provenance = batch.provenance.astype(_PROVENANCE_TYPE)
    return _pack({}, {"differences": differences, "provenance": provenance})


def unpack_plans(data: bytes, instance: Instance) -> Batch:
    _, arrays = _unpack(data)
    assignments = arrays["differences"]
    assignments[1:] ^= assignments[:1]
    return evaluate(instance, assignments, arrays["provenance"])


def pack_explanation(explanation: Explanation) -> bytes:
    """Stores each search under a name, such as `main`, `way 1` or `out 2`, with the revision of its claims.

    A search's query and claims go into the field `parts`. Its plans are the arrays `NAME/assignments` and
    `NAME/provenance`, and the plan that it counts changes from, if any, is `NAME/reference`.
    """
    parts = {}
    arrays = {}
    for name, search in _searches_by_name(explanation).items():
        claims = {field: getattr(search, field) for field in _SEARCH_FIELDS}
        parts[name] = {"query": str(search.query), **claims}
        arrays[f"{name}/assignments"] = search.batch.assignments.astype(_AGENT_TYPE)
        arrays[f"{name}/provenance"] = search.batch.provenance.astype(_PROVENANCE_TYPE)
        if search.criteria.reference is not None:
            arrays[f"{name}/reference"] = search.criteria.reference.astype(_AGENT_TYPE)
    fields = {
        "claims_revision": CLAIMS_REVISION,
        "parts": parts,
        "facts": {name: getattr(explanation, name) for name in _FACTS},
        "conflict": _conflict_to_json(explanation.conflict),
    }
    return _pack(fields, arrays)


def _searches_by_name(explanation: Explanation) -> dict[str, QueryResult]:
    searches = {str(name): search for name, search in explanation.parts.items()}
    for number, way in enumerate(explanation.ways, 1):
        searches[f"{_WAY_PREFIX}{number}"] = way
    for number, way_out in enumerate(explanation.ways_out, 1):
        searches[f"{_WAY_OUT_PREFIX}{number}"] = way_out
    return searches


def unpack_explanation(data: bytes, instance: Instance) -> Explanation | None:
    """`None` if a later release has withdrawn it, because a fault that has been mended may have touched its claims."""
    fields, arrays = _unpack(data)
    revision = fields.get("claims_revision", 0)
    if revision < _FIRST_REVISION_WITH_MARGINS:
        return None
    conflict = _conflict_from_json(fields["conflict"])
    explanation = Explanation({}, conflict=conflict, **fields["facts"])
    for name, part in fields["parts"].items():
        search = _unpack_search(name, part, arrays, instance)
        if name.startswith(_WAY_PREFIX):
            explanation.ways.append(search)
        elif name.startswith(_WAY_OUT_PREFIX):
            explanation.ways_out.append(search)
        else:
            explanation.parts[name] = search
    if revision < CLAIMS_REVISION and any(map(_may_be_wrong_in_revision_1, explanation.searches)):
        return None
    return explanation


def _conflict_to_json(conflict: Conflict | None) -> Fields | None:
    """A term is stored as its name and its fields."""
    if conflict is None:
        return None
    conditions = []
    for condition in conflict.conditions:
        conditions.append([[term.name, *astuple(term)] for term in condition])
    return asdict(conflict) | {"conditions": conditions}


def _conflict_from_json(stored: Fields | None) -> Conflict | None:
    if stored is None:
        return None
    conditions = []
    for condition in stored["conditions"]:
        conditions.append(tuple(TERMS[name](tuple(numbers), *rest) for name, numbers, *rest in condition))
    return replace(Conflict(**stored), conditions=conditions)


def _unpack_search(name: str, part: Fields, arrays: Arrays, instance: Instance) -> QueryResult:
    """Its plans are evaluated on the problem as its query changes it."""
    claims = dict(part)
    if "dual_bound" in claims:  # Older answers lack it.
        claims["dual_bound"] = tuple(claims["dual_bound"])
    query = Query.parse(claims.pop("query"), instance, "answer")
    criteria = Criteria.of(query, instance, arrays.get(f"{name}/reference"))
    batch = _plans_of_search(name, arrays, criteria.instance)
    return QueryResult(query, criteria, batch, **claims)


def _plans_of_search(name: str, arrays: Arrays, instance: Instance) -> Batch:
    return evaluate(instance, arrays[f"{name}/assignments"], arrays[f"{name}/provenance"])


def _may_be_wrong_in_revision_1(search: QueryResult) -> bool:
    """It erred in conflicts, ways out, capacity's part in a cost, shares, long figures, and in trusting HiGHS."""
    if search.status == "impossible":
        return True
    if search.proved_by == "highs":
        return True
    if isinstance(search.criteria.order.lead, Balance):
        return True
    return search.first is not None and isinstance(search.first.bottom_line, LongNumber)


def plans_of_explanation(data: bytes, instance: Instance) -> Batch:
    """The plans of all its searches, which stay good when the claims about them are withdrawn."""
    _, arrays = _unpack(data)
    names = [name.removesuffix("/assignments") for name in arrays if name.endswith("/assignments")]
    return Batch.join([_plans_of_search(name, arrays, instance) for name in names])


def pack_study(state: Fields) -> bytes:
    """A study has fields only. It names its plans by their ids, and they are saved apart."""
    return _pack(state, {})


def unpack_study(data: bytes) -> Fields | None:
    """`None` if a later release has withdrawn it."""
    state, _ = _unpack(data)
    if state.get("claims_revision", 0) < _FIRST_REVISION_WITH_MARGINS:
        return None
    return state


def _pack(fields: Fields, arrays: Arrays) -> bytes:
    contents = [[name, array.dtype.str, array.shape] for name, array in arrays.items()]
    header = exact_json.dumps({"fields": fields, "arrays": contents}).encode()
    compressor = zlib.compressobj(_FASTEST_COMPRESSION)
    pieces = [compressor.compress(header + b"\n")]
    for array in arrays.values():
        pieces.append(compressor.compress(array.ravel().data))
    pieces.append(compressor.flush())
    return b"".join(pieces)


def _unpack(data: bytes) -> tuple[Fields, Arrays]:
    content = zlib.decompress(data)
    offset = content.index(b"\n") + 1
    header = exact_json.loads(content[:offset])
    arrays = {}
    for name, stored_type, shape in header["arrays"]:
        count = int(np.prod(shape))
        stored = np.frombuffer(content, stored_type, count, offset).reshape(shape)
        native_type = stored.dtype.newbyteorder("=")
        arrays[name] = stored.astype(native_type)  # A copy, since a view of bytes cannot be written to.
        offset += stored.nbytes
    return header["fields"], arrays
