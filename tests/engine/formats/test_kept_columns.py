"""Tables that are read by their roles keep their columns too."""

import json
from decimal import Decimal

import numpy as np
import pytest

from elbowroom.formats import read
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.kept_columns import kept_cell
from elbowroom.formats.native import write_json

GRID = "Job,Hours,North,South\nRoof,8,900,750\nDoor,5,410,300\nWall,2,100,200\nCapacity,,16,14\n"


def instance_of(*texts, **options):
    file = bundled([File(f"table {number}.csv", text.encode()) for number, text in enumerate(texts)])
    return read(file.content, file.name, options).instances[0]


def cells(columns):
    return {column.heading: list(column.cells) for column in columns}


def test_a_table_that_says_nothing_more_stays_version_1():
    assert json.loads(write_json(instance_of(GRID)))["version"] == 1


def test_a_grid_keeps_what_runs_along_its_sides_and_stays_plain():
    instance = instance_of(
        "Job,Notes,Notes,Hours,North,South\n"
        "Roof,steep,,8,900,750\n"
        "Door,,key at no. 4,5,410,300\n"
        "Wall,damp,,2,100,200\n"
        "Capacity,,,,16,14\n"
    )
    assert cells(instance.job_columns) == {
        "Notes": ["steep", None, "damp"],
        "Notes (2)": [None, "key at no. 4", None],
        "Hours": [8, 5, 2],
    }
    assert cells(instance.agent_columns) == {"Capacity": [16, 14]}
    assert instance.is_plain
    again = read(write_json(instance), "again.json", {}).instances[0]
    assert cells(again.job_columns) == cells(instance.job_columns)


def test_a_row_that_is_taken_out_of_a_grid_is_no_column():
    assert instance_of(GRID, roles="3=ignore").agent_columns == ()


def test_another_table_is_matched_by_name():
    values = "Job,North,South\nRoof,900,750\nDoor,410,300\nWall,100,200\n"
    crews = "Crew,Capacity,Town\nSouth,2,Hove\nNorth,1,York\n"
    assert cells(instance_of(values, crews).agent_columns)["Town"] == ["York", "Hove"]


def test_a_list_of_pairs_keeps_what_is_the_same_for_a_job_or_an_agent():
    instance = instance_of(
        "Job,Agent,Value,Capacity,Client,Town,Remark\n"
        "Roof,North,9,2,Acme,York,first\n"
        "Roof,South,7,2,Acme,Hove,second\n"
        "Door,North,4,2,Bell,York,third\n"
        "Door,South,3,2,,Hove,fourth\n"
    )
    assert cells(instance.job_columns) == {"Client": ["Acme", "Bell"]}
    assert cells(instance.agent_columns) == {"Capacity": [2, 2], "Town": ["York", "Hove"]}


def test_each_line_that_forbids_pairs_is_named():
    jobs = "Job,Hours,Skill,Never with\nRoof,8,Tiles,\nDoor,5,Wood,\nWall,2,,Bo\n"
    people = "Person,Capacity,Skills\nAnn,20,Tiles; Wood\nBo,20,Wood\n"
    instance = instance_of(jobs, people)
    found = {ban.condition.text: (ban.condition.columns, np.argwhere(ban.pairs).tolist()) for ban in instance.bans}
    assert found == {
        "agent[#name] is not in job[Never with]": (("job[Never with]",), [[1, 2]]),
        "agent[Skills] has all of job[Skill]": (("job[Skill]", "agent[Skills]"), [[1, 0]]),
    }
    assert instance.is_plain


@pytest.mark.parametrize("text", ["007", "+44 20 7946", "12E3", "7:30", "50%", "1,200", "12345678901234567890"])
def test_a_cell_that_would_read_differently_as_a_number_stays_text(text):
    assert kept_cell(text, "") == text


def test_numbers_are_kept_as_numbers():
    assert [kept_cell(cell, "comma") for cell in ("1.200", "7,5", "€95", 3.0)] == [1200, Decimal("7.5"), 95, 3]
