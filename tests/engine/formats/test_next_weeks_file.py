"""A saved mapping on a later file: rows that were left out, and a new tab for the new week."""

import json

import pytest

from elbowroom.formats import read
from elbowroom.formats.report import OpenQuestions
from elbowroom.model.errors import InputError
from tests.engine.formats.files import as_xlsx

GRID = "Job,Hours,North,South\n{}\nCapacity,,20,20\n"
PAIRS = "Job,Agent,Value,Size,Capacity\n{}\n"


def twice(first, second, options, later_options=None):
    """The readings of two files, the second with the first one's mapping."""
    before = read(first, "week", options)
    return before, read(second, "week", {"mapping": json.dumps(before.report.mapping), **(later_options or {})})


def grid(*rows):
    return GRID.format("\n".join(rows)).encode()


@pytest.mark.parametrize(
    ("left_out", "later_rows", "jobs"),
    [
        (",4,1,1", ["Roof,2,9,7", "Shed,4,2,2", "Wall,3,6,8"], ("Roof", "Shed", "Wall")),
        ("Wall,4,1,1", ["Roof,2,9,7", "Wall,3,6,8", "Shed,4,2,2"], ("Roof", "Wall", "Shed")),
        ("Wall,3,6,8", ["Roof,2,9,7", "Wall,3,6,8", "Shed,4,2,2"], ("Roof", "Wall", "Shed")),
        ("Gate,4,1,1", ["Roof,2,9,7", "Shed,4,2,2", "Gate,5,2,1", "Wall,3,6,8"], ("Roof", "Shed", "Wall")),
        (",4,1,1", ["Shed,4,2,2", "Roof,2,9,7", ",4,1,1", "Wall,3,6,8"], ("Shed", "Roof", "Wall")),
    ],
    ids=["no name", "an earlier answer", "a repeat", "by its name", "moved down"],
)
def test_a_row_that_was_left_out_drops_no_other(left_out, later_rows, jobs):
    first = grid("Roof,2,9,7", left_out, "Wall,3,6,8")
    before, again = twice(first, first, {"roles": "3=ignore"})
    assert before.instances[0].jobs == again.instances[0].jobs == ("Roof", "Wall")
    assert before.report.mapping == again.report.mapping
    _, later = twice(first, grid(*later_rows), {"roles": "3=ignore"})
    assert later.instances[0].jobs == jobs


def test_a_released_mapping_leaves_no_named_row_out_by_its_place():
    mapping = read(grid("Roof,2,9,7", "Wall,3,6,8"), "week", {}).report.mapping
    mapping["tables"][0]["rows"].append({"position": 2, "role": "ignore"})
    later = read(grid("Roof,2,9,7", "Shed,4,2,2", "Wall,3,6,8"), "week", {"mapping": json.dumps(mapping)})
    assert later.instances[0].jobs == ("Roof", "Shed", "Wall")


def test_a_pair_that_was_left_out_stays_out_wherever_it_stands():
    rows = ["Roof,North,9,2,9", "Roof,South,7,2,8", "Wall,North,6,3,9", "Wall,South,8,3,8"]
    later_rows = [*rows[2:], rows[0], "Roof,South,5,2,8"]
    first, second = (PAIRS.format("\n".join(each)).encode() for each in (rows, later_rows))
    _, later = twice(first, second, {"roles": "3=ignore"})
    assert later.instances[0].jobs == ("Wall", "Roof")
    assert later.instances[0].allowed.tolist() == [[True, True], [True, False]]


def workbook(*tabs):
    """Each tab has one order that is named after it."""
    top = [["Job", "Hours", "North", "South"], ["Roof", 2, 9, 7]]
    return as_xlsx({name: [*top, [f"Of {name}", 3, 6, 8], ["Capacity", None, 9, 9]] for name in tabs})


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (["Week 12"], ["Week 12", "Week 13"], "Week 13"),
        (["Week 12"], ["Week 13", "Week 12"], "Week 13"),
        (["Week 12"], ["Week 13"], "Week 13"),
        (["Week 11", "Week 12"], ["Week 11", "Week 12", "Week 13"], "Week 13"),
        (["Week 11", "Week 12"], ["Week 12", "Week 13"], "Week 13"),
        (["Week 11", "Week 12"], ["Week 13"], "Week 13"),
        (["Week 11", "Week 12"], ["Week 11", "Week 12"], "Week 12"),
    ],
)
def test_the_new_weeks_tab_is_read(first, second, expected):
    _, later = twice(workbook(*first), workbook(*second), {"sheet": "Week 12"})
    assert later.instances[0].jobs == ("Roof", f"Of {expected}")
    says_so = 'The new tab "Week 13" was read in place of "Week 12".' in later.warnings
    assert says_so == ({"Week 12", "Week 13"} <= set(second))


@pytest.mark.parametrize("tabs", [["May", "June"], ["Week 52", "Week 1"], ["Week 1", "Week 2", "Week 3"]])
def test_a_new_tab_that_may_be_anything_is_asked_about(tabs):
    first, second = workbook(tabs[0]), workbook(*tabs)
    with pytest.raises(OpenQuestions) as refusal:
        twice(first, second, {})
    assert list(refusal.value.questions[0].choices) == tabs[::-1]
    for tab in tabs:
        _, later = twice(first, second, {}, {"sheet": tab})
        assert later.instances[0].jobs == ("Roof", f"Of {tab}")
        _, again = twice(second, second, {"mapping": json.dumps(later.report.mapping)})
        assert again.instances[0].jobs == later.instances[0].jobs


def test_a_new_tab_of_another_kind_is_not_taken_for_the_next_week_but_one_with_other_jobs_across_is():
    def across(*jobs):
        return [["Crew", *jobs, "Capacity"], ["North", 9, 6, 8, 9], ["South", 7, 8, 1, 9], ["Size", 2, 3, 1, None]]

    first = {"Sheet1": across("Roof", "Wall", "Path")}
    notes = [["Call the depot", "Monday"], ["Order panels", "Friday"]]
    for added, job in ((notes, "Roof"), (across("Shed", "Gate", "Door"), "Shed")):
        _, later = twice(as_xlsx(first), as_xlsx(first | {"Sheet2": added}), {})
        assert later.instances[0].jobs[0] == job


def test_the_other_tabs_of_the_new_week_come_along():
    def tabs(week, size):
        values = [["Profit", "North", "South"], ["Roof", 9, 7], ["Wall", 6, 8], ["Capacity", 9, 9]]
        sizes = [["Hours", "North", "South"], ["Roof", size, 1], ["Wall", 2, 3]]
        return {f"Profit {week}": values, f"Hours {week}": sizes}

    _, later = twice(as_xlsx(tabs(12, 4)), as_xlsx(tabs(12, 4) | tabs(13, 5)), {})
    assert later.instances[0].scaled_sizes.tolist() == [[5, 2], [1, 3]]


def test_the_new_weeks_tab_with_other_headings_is_asked_about_and_its_roles_can_be_given():
    old = [["Job", "Hours", "North", "South"], ["Roof", 2, 9, 7], ["Wall", 3, 6, 8], ["Capacity", None, 9, 9]]
    new = [["Order", "Time", "North", "South"], ["Shed", 4, 9, 7], ["Wall", 3, 6, 8], ["Available", None, 5, 6]]
    first, second = as_xlsx({"Week12": old}), as_xlsx({"Week12": old, "Week13": new})
    with pytest.raises(OpenQuestions, match="with other headings"):
        twice(first, second, {})
    with pytest.raises(InputError, match='no column headed "Hours"'):
        twice(first, second, {}, {"sheet": "Week13"})
    _, later = twice(first, second, {}, {"sheet": "Week13", "roles": "Week13!B=size,Week13!4=capacity"})
    assert later.instances[0].jobs == ("Shed", "Wall")
    assert later.instances[0].capacities == [5, 6]
    assert later.instances[0].scaled_sizes.tolist() == [[4, 3], [4, 3]]
