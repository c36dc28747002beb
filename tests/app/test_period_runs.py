"""The two tables' columns for the periods, where their headings are not the same."""

import pytest

from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup.from_columns import steps_from_columns
from elbowroom.formats.setup.start import material_of
from tests.app.outcomes.markup import parse
from tests.app.setup_forms import finish, gaps_of, press, step_of
from tests.app.test_rolling_weeks import answer, recipe_of, run_of, send
from tests.engine.formats.files import as_xlsx
from tests.engine.formats.offices import agency

MONTHS = ["Feb 27", "Mar 27", "Apr 27"]
ANSWERS = {"sense": "min", "column.job[Discipline]": "match", "column.job[Who's on it]": "current"}


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def each(pattern, periods=MONTHS):
    return [pattern.format(period) for period in periods]


def set_up(sheets):
    material = material_of(as_xlsx(sheets), "team.xlsx", {})
    setup = steps_from_columns(material, ANSWERS)
    assert not [doubt.text for step in setup.steps for doubt in step.doubts]
    return material.read(setup.options).instances[0]


def second_step(client, sheets):
    return press(client, send(client, "/instances", sheets), "next")


def notices(page):
    return " ".join(parse(page.text).texts(".notice"))


@pytest.mark.parametrize(
    ("periods", "room"),
    [
        (MONTHS, each("Avail {}")),
        (MONTHS, ["February 2027 capacity", "March 2027 capacity", "April 2027 capacity"]),
        (MONTHS, ["2027-02-01", "2027-03-01", "2027-04-01"]),
        (each("Wk {}", "123"), each("Week {} days", "123")),
        (["w/c 04 Jan", "w/c 11 Jan", "w/c 18 Jan"], each("Available {}/01/2027", ["04", "11", "18"])),
    ],
)
def test_each_period_has_its_own_room(periods, room):
    instance = set_up(agency(periods, room=room))
    assert instance.capacities_by_period.tolist() == [[18, 18, 18, 18], [3, 18, 18, 18], [18, 18, 18, 18]]
    assert instance.size_unit == "days"


def test_leave_beside_the_room_is_taken_off():
    sheets = agency(MONTHS, leave=each("Leave {}"), room=each("Capacity {}"))
    assert set_up(sheets).capacities_by_period[:, 0].tolist() == [18, 3, 1]


def test_one_month_for_all_is_doubted(client):
    page = second_step(client, agency(MONTHS, room=each("Avail {}")))
    assert "look like" not in notices(page)
    page = press(client, page, "", {"capacity": "agent[Avail Feb 27]"})
    assert "“Avail Feb 27” alone is used, for all periods" in notices(page)


def test_a_recipe_that_takes_one_month_for_all_is_doubted_too():
    material = material_of(as_xlsx(agency(MONTHS, room=each("Avail {}"))), "team.xlsx", {})
    report = ImportReport()
    material.read(steps_from_columns(material, ANSWERS | {"capacity": "agent[Avail Mar 27]"}).options, report)
    assert ["“Avail Mar 27” alone is used" in doubt.text for doubt in report.doubts] == [True]


def test_a_run_that_goes_unused_is_doubted(client):
    page = second_step(client, agency(MONTHS, room=each("Avail {}"), leave=each("Training {}")))
    assert "“Training Feb 27” to “Training Apr 27” look like a figure for each period" in notices(page)


def test_other_months_are_not_taken_for_the_room(client):
    page = second_step(client, agency(MONTHS, room=each("Avail {}", ["Jan 27", "Feb 27", "Mar 27"])))
    assert not gaps_of(page)["capacity"].startswith("agent[")
    assert "None of them is plainly for “Apr 27”" in notices(page)


def test_the_room_rolls_forward_with_the_months(client):
    first, said = finish(client, send(client, "/instances", agency(MONTHS, room=each("Avail {}"))), ANSWERS)
    later = [*MONTHS[1:], "May 27"]
    asked = send(client, f"/runs/{run_of(client, first)}/next", agency(later, room=each("Avail {}", later)))
    page = answer(client, asked, "new")
    assert recipe_of(client, page) == recipe_of(client, first) | {"periods": later}

    _, said_again = finish(client, client.get(f"{page.url.path}/setup", follow_redirects=True))
    said[1] |= {"periods.from": "job[Mar 27]", "periods.to": "job[May 27]"}
    assert said_again == said


def test_a_column_that_has_gone_is_shown_and_nothing_is_said_twice(client):
    sheets = agency(MONTHS, room=each("Avail {}"))
    first, _ = finish(client, send(client, "/instances", sheets), ANSWERS | {"capacity": "agent[Avail Feb 27]"})
    later = [*MONTHS[1:], "May 27"]
    asked = send(client, f"/runs/{run_of(client, first)}/next", agency(later, room=each("Avail {}", later)))
    steps = answer(client, asked, "new")
    assert step_of(steps) == 2
    page, _ = finish(client, steps, {"capacity": "agent[Avail #period]"})
    assert recipe_of(client, page) == recipe_of(client, first) | {"periods": later, "capacity": "agent[Avail #period]"}
