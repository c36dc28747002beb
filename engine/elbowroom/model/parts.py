"""Which parts of the model a problem uses, so that code can refuse a part that it was not written for.

Much code reasons about a problem as a whole: it checks a plan, writes the integer program, or concludes that two
agents are interchangeable. If such code overlooked one constraint, it would still give an answer, and that answer could
be a false proof. So each such module lists the parts that it knows in its `KNOWN_PARTS`, and refuses all others:

- a shortcut, such as `Instance.is_plain`, answers "no", which costs only time;
- code that has no safe answer raises `UnknownPartError`, through `require_known`.

A *part* is a field of one of the model's dataclasses, such as "Instance.needs" or "Limit.if_used", or a kind of rule,
such as "Rule.kind=apart". A problem *uses* a field if it has no default, or is not at its default somewhere in the
problem. The parts are read from the dataclasses themselves, so a new field or kind is unknown to every module until it
is listed there. This rests on two habits: a field's default means that the feature is absent, and a new meaning gets a
new field or kind, rather than a new use of an old one.
"""

from collections.abc import Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np

Parts = frozenset[str]


class UnknownPartError(NotImplementedError):
    """Code has met a part of the model that it has not been taught. The fault is ours, and not the input's."""

    def __init__(self, reader: str, *parts: str) -> None:
        super().__init__(reader, *parts)

    def __str__(self) -> str:
        reader, *parts = self.args
        return f"{reader} does not know this part of the model: {', '.join(parts)}."


def _fields(owner: str, *names: str) -> Parts:
    return frozenset(f"{owner}.{name}" for name in names)


def kind_part(kind: str) -> str:
    """The part that stands for a kind of rule."""
    return f"Rule.kind={kind}"


# These sets are closed. A part that joined one would count as known to every module at once, so a new part is
# instead named in the `KNOWN_PARTS` of each module, as that module learns it.

# A generalized assignment problem, and the words for it.
PLAIN_PARTS = Parts().union(
    _fields("Instance", "name", "sense", "agents", "jobs", "allowed", "optional"),
    _fields("Instance", "scaled_values", "scaled_sizes", "scaled_capacities", "value_decimals", "size_decimals"),
    _fields("Instance", "value_unit", "size_unit", "nouns"),
    _fields("Nouns", "job", "agent", "value"),
)
# What version 2 of our JSON adds to it.
VERSION_2_PARTS = Parts().union(
    _fields("Instance", "measures", "extra_limits", "needs", "rules", "scaled_opening_costs", "place_most", "current"),
    _fields("Measure", "name", "unit", "scaled_sizes", "weight"),
    _fields("Limit", "measure", "agents", "amount", "is_minimum", "if_used", "name"),
    _fields("Rule", "kind", "jobs", "agent", "count"),
    map(kind_part, ("apart", "together", "fixed", "max_agents")),
)
# What version 3 adds that bears on plans.
VERSION_3_PARTS = Parts().union(
    _fields("Instance", "periods"),
    _fields("Periods", "names", "scaled_sizes", "scaled_capacities"),
    _fields("Limit", "jobs", "pairs", "period", "counts_agents", "outlasts_agents", "lapses_with_jobs", "group"),
    _fields("Rule", "limits", "members"),
    map(kind_part, ("limits", "all")),
)
# What version 3 adds for people to read. No plan depends on it.
DESCRIBING_PARTS = Parts().union(
    _fields("Instance", "job_columns", "agent_columns", "bans", "goals"),
    _fields("Column", "heading", "cells"),
    _fields("Ban", "condition", "pairs", "is_blank_value"),
    _fields("Label", "text", "columns"),
    _fields("Limit", "label"),
    _fields("Rule", "name", "label"),
)
# All that a problem can have up to version 3 of our JSON.
STORED_PARTS = PLAIN_PARTS | VERSION_2_PARTS | VERSION_3_PARTS | DESCRIBING_PARTS
# What a query may assume about such a problem.
ASSUMED_PARTS = Parts().union(
    _fields("Instance", "assumed"),
    _fields("Assumed", "closed", "dropped", "lifted", "added", "lifted_groups"),
)


def require_known(used: Parts, known: Parts, reader: str) -> None:
    """Raises unless all the used parts are known. `reader` names the code that asks, for the message."""
    if not used <= known:
        raise UnknownPartError(reader, *sorted(used - known))


def parts_in_use(instance: Any) -> Parts:
    """The parts that an instance uses, those of the limits, rules and other dataclasses within it included."""
    return frozenset(_parts_of("Instance", type(instance), [instance]))


def _parts_of(owner: str, record_type: type, records: Sequence[Any]) -> set[str]:
    """The parts that any of these records uses. They are all of one dataclass, which goes by the name `owner`."""
    parts = set()
    for name, default in _defaults(record_type):
        values = [getattr(record, name) for record in records]
        if _are_all_default(values, default):
            continue
        parts.add(f"{owner}.{name}")
        if name == "kind":
            parts.update(f"{owner}.kind={kind}" for kind in set(values))
        for inner_type, inner_records in _records_within(values).items():
            parts |= _parts_of(inner_type.__name__, inner_type, inner_records)
    return parts


@cache
def _defaults(record_type: type) -> list[tuple[str, Any]]:
    """Each field's name and its default, which is MISSING if it has none."""
    defaults = []
    for field in fields(record_type):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        defaults.append((field.name, default))
    return defaults


def _are_all_default(values: Sequence[Any], default: Any) -> bool:
    if default is MISSING:
        return False
    return all(not isinstance(value, np.ndarray) and value == default for value in values)


def _records_within(values: Sequence[Any]) -> dict[type, list[Any]]:
    """The dataclasses among a field's values, or in those that are tuples of them, by type."""
    by_type: dict[type, list[Any]] = {}
    for value in values:
        members = value if isinstance(value, tuple) else (value,)
        for member in members:
            if member is None:
                continue
            if not is_dataclass(member):
                return by_type  # A field holds one sort of thing, so we are spared a walk through thousands of names.
            by_type.setdefault(type(member), []).append(member)
    return by_type
