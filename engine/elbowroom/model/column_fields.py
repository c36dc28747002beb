"""The fields of our JSON that no search depends on, read and written: its columns, its bans and its goals.

    {"job_columns": {"Mark": [58, null]}, "agent_columns": {"Level": ["MEng", "BSc", "BSc"]},
     "bans": [{"condition": "job[Mark] >= 55", "columns": ["job[Mark]"], "pairs": ["01", "01", "01"]}]}

A ban's `pairs` have a line for each agent, with a digit for each job: 1 where the condition forbids the pair.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.model.columns import MAX_COLUMNS, Ban, Column, ColumnCell, Label
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_cell_text, as_flag, as_list, as_object
from elbowroom.model.goals import checked_goals
from elbowroom.model.instance import Instance
from elbowroom.model.scaling import as_decimal

COLUMN_FIELDS = ("job_columns", "agent_columns", "bans", "goals")

_MAX_BANS = 1_000
_FORBIDDEN = "1"


def with_column_fields(instance: Instance, given: Mapping[str, Any]) -> Instance:
    if not any(name in given for name in COLUMN_FIELDS):
        return instance
    bans = as_list(given.get("bans", []), "bans", most=_MAX_BANS)
    return replace(
        instance,
        job_columns=_columns(given.get("job_columns", {}), "job_columns", len(instance.jobs)),
        agent_columns=_columns(given.get("agent_columns", {}), "agent_columns", len(instance.agents)),
        bans=tuple(_ban(instance, entry, f"bans[{number}]") for number, entry in enumerate(bans, 1)),
        goals=checked_goals(given.get("goals", ""), instance),
    )


def column_fields(instance: Instance) -> dict[str, Any]:
    """The JSON fields for its kept columns, bans and goals. Empty ones are left out."""
    fields = {
        "job_columns": {column.heading: list(column.cells) for column in instance.job_columns},
        "agent_columns": {column.heading: list(column.cells) for column in instance.agent_columns},
        "bans": [_ban_entry(ban) for ban in instance.bans],
        "goals": instance.goals,
    }
    return {name: value for name, value in fields.items() if value}


def read_label(given: Any, where: str) -> Label:
    entry = as_object(given, where, ("text", "columns"))
    return Label(as_cell_text(entry.get("text"), f"{where}.text"), _references(entry, where))


def label_entry(label: Label) -> dict[str, Any]:
    return {"text": label.text, "columns": list(label.columns)}


def _references(entry: Mapping[str, Any], where: str) -> tuple[str, ...]:
    columns = as_list(entry.get("columns", []), f"{where}.columns")
    return tuple(as_cell_text(column, f"Each of {where}.columns") for column in columns)


def _columns(given: Any, what: str, length: int) -> tuple[Column, ...]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be an object, with a list of cells for each heading.")
    if len(given) > MAX_COLUMNS:
        raise InputError(f"{what} has {len(given):,} columns, which is past the limit of {MAX_COLUMNS:,}.")
    columns = []
    for heading, cells in given.items():
        where = f"{what}.{quoted(heading)}"
        cells = tuple(_cell(cell, where) for cell in as_list(cells, where, length=length))
        columns.append(Column(as_cell_text(heading, f"A heading in {what}"), cells))
    return tuple(columns)


def _cell(given: Any, where: str) -> ColumnCell:
    if given is None:
        return None
    if isinstance(given, bool):
        return str(given).upper()  # As a spreadsheet shows it
    if isinstance(given, int | float | Decimal | np.number):
        return as_decimal(given, f"cells of {where}")
    return as_cell_text(given, f"A cell of {where} that is no number")


def _ban(instance: Instance, given: Any, where: str) -> Ban:
    entry = as_object(given, where, ("condition", "columns", "blank_value", "pairs"))
    lines = as_list(entry.get("pairs"), f"{where}.pairs", length=len(instance.agents))
    for line in lines:
        if not isinstance(line, str) or len(line) != len(instance.jobs) or line.strip("01"):
            raise InputError(
                f"Each line of {where}.pairs must have a 0 or a 1 for each of {len(instance.jobs):,} jobs."
            )
    digits = np.frombuffer("".join(lines).encode(), np.uint8).reshape(instance.allowed.shape)
    # An edit may have allowed a pair since, and the condition then no longer forbids it.
    pairs = (digits == ord(_FORBIDDEN)) & ~instance.allowed
    condition = Label(as_cell_text(entry.get("condition"), f"{where}.condition"), _references(entry, where))
    return Ban(condition, pairs, as_flag(entry.get("blank_value", False), f"{where}.blank_value"))


def _ban_entry(ban: Ban) -> dict[str, Any]:
    digits = ban.pairs.astype(np.uint8) + ord("0")
    entry: dict[str, Any] = {"condition": ban.condition.text, "columns": list(ban.condition.columns)}
    if ban.is_blank_value:
        entry["blank_value"] = True
    entry["pairs"] = [row.tobytes().decode() for row in digits]
    return entry
