"""The words that the steps take from a file's headings."""

import json

import pytest

from elbowroom.formats.setup.from_columns import steps_from_columns
from elbowroom.formats.setup.start import material_of
from tests.engine.formats.files import as_xlsx
from tests.engine.formats.offices import PEOPLE, TITLES, choices_of, resourcing, weeks_from


def steps_of(sheets, answers):
    return steps_from_columns(material_of(as_xlsx(sheets), "file.xlsx", {}), answers)


@pytest.mark.parametrize(("room", "noun"), [("Max pupils", "pupil"), ("Capacity", "person")])
def test_those_who_choose_are_no_jobs_and_a_minimum_is_named_by_its_column(room, noun):
    form = [["Your full name", "1st choice", "2nd choice", "3rd choice"]]
    form += [[name, *choices_of(number, TITLES)] for number, name in enumerate(PEOPLE)]
    workshops = [["Workshop", room, "Min to run"], *([title, 3, 1] for title in TITLES)]
    recipe = json.loads(steps_of({"Form responses 1": form, "Workshops": workshops}, {}).options["recipe"])
    assert recipe["jobs"]["noun"] == noun
    assert [limit["name"] for limit in recipe["limits"]] == ["Min to run"]


@pytest.mark.parametrize(("sense", "words"), [("", "the best"), ("min", "the lowest"), ("max", "the highest")])
def test_the_first_goal_has_no_direction_until_one_is_chosen(sense, words):
    goal_step = steps_of(resourcing(weeks_from(0)), {"sense": sense}).steps[2]
    first_goal = next(gap for gap in goal_step.gaps() if gap.name == "goals.1")
    assert first_goal.choices[0].text.startswith(words)
