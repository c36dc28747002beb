"""Small tables under a recipe."""

import json
from dataclasses import replace

import pytest

from elbowroom import InputError
from elbowroom.formats.delimited import read_delimited, separator_of
from elbowroom.formats.file_limits import Allowance
from elbowroom.formats.options import Options
from elbowroom.formats.recipes import read_recipe
from elbowroom.formats.report import ImportReport

TASKS = """Task,Hours,Kind,Rate,W1,W2
Roof,4,Build,10.5,1,3
Walls,2,Build,20,2,
Paint,1,Finish,,,1
"""
STAFF = """Name,Team,Cost,Limit,W1,W2
Ann,North,1,6,5,4
Bob,North,2,6,0,8
Cy,South,0,3,3,
"""
RECIPE = {
    "format": "elbowroom-recipe",
    "version": 1,
    "sense": "max",
    "jobs": {"table": "Tasks", "name": "job[Task]", "noun": "task"},
    "agents": {"table": "Staff", "name": "agent[Name]"},
    "capacity": 9,
}


def sheets_of(tables):
    sheets = []
    for number, (name, text) in enumerate(tables.items(), 1):
        sheet = read_delimited(text, separator_of(text, is_table=True) or ",", ImportReport(), Allowance())
        sheets.append(replace(sheet, name=name, number=number))
    return sheets


def built(files=None, options=None, **fields):
    """The instance and the report. `files` and `fields` add to the usual ones, or replace them."""
    report = ImportReport()
    sheets = sheets_of({"Tasks": TASKS, "Staff": STAFF} | (files or {}))
    instance = read_recipe(sheets, json.dumps(RECIPE | fields), "Test", Options.parse(options or {}), report)
    return instance, report


def problem(files=None, options=None, **fields):
    return built(files, options, **fields)[0]


def refusal(files=None, options=None, **fields):
    with pytest.raises(InputError) as raised:
        built(files, options, **fields)
    return str(raised.value)


def values_in(instance):
    """Agent by agent, with `None` for a forbidden pair."""
    scale = 10**instance.value_decimals
    rows = zip(instance.scaled_values.tolist(), instance.allowed.tolist(), strict=True)
    return [[value / scale if allowed else None for value, allowed in zip(*row, strict=True)] for row in rows]
