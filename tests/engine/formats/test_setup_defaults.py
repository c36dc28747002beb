"""What the steps come to when every suggestion is accepted: the right problem, an open gap, or a doubt."""

import pytest

from elbowroom.formats import read
from elbowroom.formats.period_headings import kind_of_period
from elbowroom.formats.setup import material_of, walk
from elbowroom.model.instance import Nouns
from tests.engine.formats.files import as_xlsx
from tests.engine.formats.offices import CODES, PEOPLE, TITLES, choices_of, honours, hours_of, resourcing, weeks_from
from tests.engine.formats.walking import finish, gaps_of, open_gaps

WHO = "column.job[Who's on it]"
IN_USE = {WHO: "current", "sense": "min"}


def workbook(sheets):
    return material_of(as_xlsx(sheets), "book.xlsx", {})


def doubts_in(given, answers):
    setup = walk(given, answers)
    doubts = [*(doubt for step in setup.steps for doubt in step.doubts), *given.read(setup.options).report.doubts]
    return " ".join(doubt.text for doubt in doubts)


def clubs(pupil_heading, club_headings, club_figures):
    pupils = [["Pupil", pupil_heading, "First choice", "Second choice", "Third choice"]]
    pupils += [[f"Kid {chr(65 + pupil)}", 2 + pupil % 2, *choices_of(pupil, TITLES)] for pupil in range(12)]
    return {"Responses": pupils, "Club list": [["Club", *club_headings], *([name, *club_figures] for name in TITLES)]}


@pytest.mark.parametrize("heading", ["Student no.", "Student ID", "Student matric", "Students' record"])
def test_a_column_that_identifies_is_no_load(heading):
    given = workbook(honours(heading))
    instance = finish(given, {})
    assert {(limit.group, limit.amount) for limit in instance.extra_limits} == {("Max students", 5)}
    assert (instance.capacities, instance.scaled_sizes.max()) == ([3] * 6, 1)
    assert not doubts_in(given, {})


def test_projects_are_called_so_and_have_their_titles():
    instance = finish(workbook(honours()), {})
    assert instance.nouns == Nouns("student", "project")
    assert instance.agents[:2] == ("BIO01 Coral reefs", "BIO02 Urban foxes")
    assert instance.scaled_values[:, 0].tolist() == [1, 2, 0, 3, 0, 0]


def test_a_code_stays_alone_where_another_column_names_it():
    sheets = honours()
    for row, cells in enumerate(sheets["Form responses"]):
        cells.append(CODES[row % 6] if row else "Current project")
    instance = finish(workbook(sheets), {})
    assert instance.agents == tuple(CODES)
    assert instance.current[0] == (1,)


def test_a_limit_that_nobody_meets_is_doubted():
    gap = "column.job[Student no.]"
    doubts = doubts_in(workbook(honours()), {gap: "amount", f"{gap}.most": "agent[Max students]"})
    assert "12 of the 12 students" in doubts and 'break the limit on "Student no."' in doubts


def test_room_in_another_unit_is_doubted():
    sheets = resourcing(weeks_from(0), room="FTE")
    for row in sheets["Team"][1:]:
        row[-1] = 1
    assert "would not fit any person even alone" in doubts_in(workbook(sheets), IN_USE)


@pytest.mark.parametrize("heading", ["Pupil year", "Pupil band"])
def test_a_shared_noun_makes_no_limit(heading):
    instance = finish(workbook(clubs(heading, ["Max age", "Max pupils"], [11, 4])), {})
    assert (instance.capacities, instance.scaled_sizes.max(), instance.extra_limits) == ([4] * 6, 1, ())


def test_a_guess_at_the_room_is_not_suggested_beside_a_likelier_column():
    ballot = [["Name", "1st", "2nd", "3rd"], *([f"Kid{chr(97 + row)}", *choices_of(row, TITLES)] for row in range(12))]
    topics = [["Title", "Advisor", "No. of students", "Year"]]
    topics += [[title, PEOPLE[row % 3], 3, 2027] for row, title in enumerate(TITLES)]
    advisors = [["Advisor", "Student load"], *([name, 5] for name in PEOPLE[:3])]
    given = workbook({"Ballot": ballot, "Dissertations": topics, "Advisors": advisors})
    gap = "column.agent[Student load]"
    assert open_gaps(walk(given, {})) == [gap]
    instance = finish(given, {gap: "most"})
    assert (instance.capacities, [limit.amount for limit in instance.extra_limits]) == ([3] * 6, [5] * 3)


def test_people_go_by_their_names_and_not_by_their_ids():
    sheets = resourcing(weeks_from(0))
    header, *rows = sheets["Team"]
    sheets["Team"] = [["Staff ID", "Consultant", *header[1:]], *([700 + row, *cells] for row, cells in enumerate(rows))]
    assert finish(workbook(sheets), IN_USE).agents == tuple(PEOPLE)


def test_recognition_is_not_sure_of_an_age_as_a_capacity():
    report = read(as_xlsx(clubs("Pupil year", ["Max pupils", "Max age"], [4, 11])), "book.xlsx", {}).report
    assert any('"Max age" was read as a bound on a total' in doubt.text for doubt in report.doubts)


@pytest.mark.parametrize(("heading", "bound"), [("Age", "Max age"), ("Mark", "Min mark")])
def test_a_bound_on_each_one_is_asked_about(heading, bound):
    sheets = clubs(heading, ["Places", bound], [4, 2.5])
    given = workbook(sheets)
    gap = f"column.job[{heading}]"
    assert open_gaps(walk(given, {})) == [gap]
    instance = finish(given, {gap: "match", "optional": "allow"})
    assert (instance.capacities, instance.extra_limits, instance.allowed.sum()) == ([4] * 6, (), 18)
    assert finish(given, {gap: "display"}).allowed.sum() == 36


@pytest.mark.parametrize(
    "periods",
    [weeks_from(0), ["Wk1", "Wk2", "Wk3"], ["2027-01-04", "2027-01-11"], ["W/E 1st Jan", "W/E 8th Jan"]],
)
def test_weeks_in_one_list_lead_to_the_weekly_reading(periods):
    given = workbook(resourcing(periods))
    assert open_gaps(walk(given, {})) == ["sense", WHO]
    instance = finish(given, IN_USE)
    assert instance.period_names == tuple(periods)
    assert instance.capacities_by_period.tolist() == [[375] * 4] * len(periods)
    assert instance.sizes_by_period[:, 0, 1].tolist() == [10 * (hours or 0) for hours in hours_of(1, len(periods))]
    assert instance.scaled_values[0, 1] == 50 * sum(filter(None, hours_of(1, len(periods))))
    assert (instance.sense, instance.value_unit, instance.size_unit) == ("min", "£", "hours")
    assert (instance.nouns, instance.jobs[-1]) == (Nouns("job", "person"), "J-106 Sea grass")
    assert not doubts_in(given, IN_USE)


def test_leave_is_taken_off_the_weekly_hours():
    weeks = weeks_from(0, 2)
    sheets = resourcing(weeks) | {"Leave": [["Name", *weeks], [PEOPLE[0], 7.5, None], [PEOPLE[1], None, 15]]}
    instance = finish(workbook(sheets), IN_USE)
    assert instance.capacities_by_period.tolist() == [[300, 375, 375, 375], [375, 225, 375, 375]]


@pytest.mark.parametrize("answers", [{"way": "as_read"}, {"room": "count", **IN_USE}])
def test_a_reading_that_drops_the_weeks_says_so_before_the_end(answers):
    last_step = walk(workbook(resourcing(weeks_from(0))), answers).steps[-1]
    assert any("does not plan week by week" in doubt.text for doubt in last_step.doubts)


def test_units_that_differ_are_doubted():
    assert "each period is a month" in doubts_in(workbook(resourcing(["Jan", "Feb"])), IN_USE)
    assert "is a price in days" in doubts_in(workbook(resourcing(weeks_from(0), rate="Day rate")), IN_USE)


def test_one_weeks_room_for_the_work_of_several_is_doubted():
    tasks = [["Task", "Week", "Hours"], *([title, f"Week {1 + row % 2}", 10] for row, title in enumerate(TITLES))]
    team = [["Name", "Cost per hour", "Hours per week"], *([name, 50, 40] for name in PEOPLE)]
    assert "is for one week" in doubts_in(workbook({"Tasks": tasks, "Team": team}), {})


@pytest.mark.parametrize(
    ("heading", "kind"),
    [("w/c 04 Jan", "week"), ("KW 3", "week"), ("Jan 2027", "month"), ("Mon", "day"), ("4 Jan", "period")],
)
def test_headings_that_name_a_time(heading, kind):
    assert kind_of_period(heading) == kind


@pytest.mark.parametrize("heading", ["Choice 1", "Week 1 score", "Yr 2 average", "Q1", "Van 3", "Hours per week"])
def test_headings_that_name_no_time(heading):
    assert kind_of_period(heading) == ""


def test_the_direction_lapses_with_the_goal():
    answers = {"goal": "column", "value.column": "agent[Places]"}
    assert open_gaps(walk(workbook(honours()), answers)) == ["sense"]


def test_a_guess_at_wishes_leaves_no_word_for_the_total():
    given = workbook(resourcing([]))
    assert gaps_of(walk(given, {"way": "as_read"}))["value.noun"].value == "rank total"
    assert gaps_of(walk(given, {"way": "columns"}))["value.noun"].value == ""


def test_names_of_nobody_in_the_plan_in_use_are_said_plainly():
    given = workbook(resourcing(weeks_from(0)))
    warnings = given.read(walk(given, IN_USE).options).warnings
    assert warnings == ['2 jobs have "TBC", which is nobody in the list, so they count as having nobody yet.']
