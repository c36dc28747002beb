"""The field `add_limits` of an edit: limits that pick their jobs and agents by the kept columns. For example:

{"measure": "jobs", "jobs_with": {"Client": "Client D"}, "each": ["agent[#name]"], "at_most": 2, "hard": true}
"""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any

from elbowroom.formats.typed import typed_amount
from elbowroom.model.changes.column_limits import NAME, AddColumnLimit, Picking
from elbowroom.model.changes.hand_change import Draft, NoLongerApplies
from elbowroom.model.columns import Side
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_flag, as_list, as_object, as_text
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE

ADD_LIMITS = "add_limits"

_FIELDS = (
    *("name", "measure", "at_least", "at_most", "if_used", "hard"),
    *("jobs_with", "agents_with", "agents", "each", "each_period"),
)
_REFERENCE = re.compile(r"(job|agent)\[(.+)\]", re.DOTALL)
_MAX_ADDED = 100


def column_limits(given: Any, instance: Instance) -> list[AddColumnLimit]:
    taken = {*instance.limit_groups, *(rule.name for rule in instance.rules)}
    free_names = (name for number in count(1) if (name := f"Added limit {number}") not in taken)
    changes = []
    for number, each in enumerate(as_list(given or [], ADD_LIMITS, most=_MAX_ADDED), 1):
        where = f"{ADD_LIMITS}[{number}]"
        entry = as_object(each, where, _FIELDS)
        name = as_text(entry.get("name", ""), "A limit’s name").strip() or next(free_names)
        taken.add(name)
        changes.append(_change(entry, name, where, instance))
    return changes


def add_column_limits(changes: list[AddColumnLimit], draft: Draft) -> None:
    """A limit that nothing falls under is a slip when it is added, though it may come to that in a later version."""
    for change in changes:
        try:
            if not change.entries(draft):
                raise NoLongerApplies("nothing falls under it")
            change.apply(draft)
        except NoLongerApplies as reason:
            raise InputError(f"The limit cannot be added, since {reason}.") from None


def _change(entry: Mapping[str, Any], name: str, where: str, instance: Instance) -> AddColumnLimit:
    sides = [side for side in ("at_least", "at_most") if side in entry]
    if len(sides) != 1:
        raise InputError(f"{where} needs either at_least or at_most.")
    measure = as_text(entry.get("measure", SIZE), f"{where}.measure")
    if measure not in (SIZE, JOBS, AGENTS, *(each.name for each in instance.measures)):
        raise InputError(f"There is no measure {quoted(measure)}.")
    is_for_each_period = as_flag(entry.get("each_period", False), f"{where}.each_period")
    if is_for_each_period and measure != SIZE:
        raise InputError("Only a limit on the size can hold in each period.")
    named_agents = None
    if "agents" in entry:
        named_agents = tuple(map(str, as_list(entry["agents"], f"{where}.agents")))
        for unknown in set(named_agents) - set(instance.agents):
            raise InputError(f"There is no agent {quoted(unknown)}.")
    return AddColumnLimit(
        name=name,
        measure=measure,
        amount=typed_amount(str(entry[sides[0]]), "The new limit"),
        is_minimum=sides[0] == "at_least",
        if_used=as_flag(entry.get("if_used", False), f"{where}.if_used"),
        is_hard=as_flag(entry.get("hard", False), f"{where}.hard"),
        jobs=Picking(_values(entry, "job", where), _split_by(entry, "job", where)),
        agents=Picking(_values(entry, "agent", where), _split_by(entry, "agent", where), named_agents),
        is_for_each_period=is_for_each_period,
    )


def _values(entry: Mapping[str, Any], side: Side, where: str) -> dict[str, str]:
    given = entry.get(f"{side}s_with", {})
    if not isinstance(given, Mapping) or any(isinstance(value, list | dict | None) for value in given.values()):
        raise InputError(f"{where}.{side}s_with must give a value for each of some headings.")
    if NAME in given:
        raise InputError(f"{where}.{side}s_with takes the headings of columns, and {NAME} is none.")
    return {str(heading): str(value) for heading, value in given.items()}


def _split_by(entry: Mapping[str, Any], side: Side, where: str) -> tuple[str, ...]:
    headings = []
    for reference in as_list(entry.get("each", []), f"{where}.each"):
        match = _REFERENCE.fullmatch(str(reference))
        if match is None:
            raise InputError(
                f"{where}.each lists columns such as job[Client] or agent[{NAME}], not {quoted(reference)}."
            )
        if match[1] == side:
            headings.append(match[2])
    return tuple(dict.fromkeys(headings))
