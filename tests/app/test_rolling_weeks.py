"""Next week's workbook, in which the weeks have moved on."""

import html
import json

import pytest

from tests.app.outcomes.markup import parse
from tests.app.setup_forms import finish, step_of
from tests.engine.formats.files import as_xlsx
from tests.engine.formats.offices import resourcing, weeks_from
from tests.support import ended, sent, start_run

IN_USE = {"column.job[Who's on it]": "current", "sense": "min"}


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def send(client, path, sheets):
    return client.post(path, files={"file": ("team.xlsx", as_xlsx(sheets))}, follow_redirects=True)


def id_of(page):
    assert page.url.path.startswith("/instances/"), page.url
    return page.url.path.rpartition("/")[2]


def run_of(client, page):
    return ended(client, start_run(client, id_of(page), method="bound", heap_size=1))["id"]


def recipe_of(client, page):
    return json.loads(client.get(f"/api/instances/{id_of(page)}/download/recipe.json").text)


def answer(client, page, periods):
    action = parse(page.text).first("#periods").attributes["action"]
    return client.post(action, data={"periods": periods}, follow_redirects=True)


def test_one_click_takes_the_new_weeks_and_keeps_all_else(client):
    first, said = finish(client, send(client, "/instances", resourcing(weeks_from(0))), IN_USE)
    page = first
    for week, span in ((1, "w/c 11 Jan to w/c 01 Feb"), (2, "w/c 18 Jan to w/c 08 Feb")):
        asked = send(client, f"/runs/{run_of(client, page)}/next", resourcing(weeks_from(week)))
        assert f"The weeks are now {span}. Use those?" in asked.text
        page = answer(client, asked, "new")
        assert recipe_of(client, page) == recipe_of(client, first) | {"periods": weeks_from(week)}

    _, said_again = finish(client, client.get(f"{page.url.path}/setup", follow_redirects=True))
    said[1] |= {"periods.from": "job[w/c 18 Jan]", "periods.to": "job[w/c 08 Feb]"}
    assert said_again == said


def test_a_rate_times_hours_is_a_cost_in_pounds(client):
    first, _ = finish(client, send(client, "/instances", resourcing(weeks_from(0))), IN_USE)
    run_id = run_of(client, first)
    cost = client.get(f"/api/runs/{run_id}/answer").json()["plans"][0]["objective"]
    plan_page = client.get(f"/runs/{run_id}", follow_redirects=True).text
    assert f"£{cost:,}" in plan_page and "rank total" not in plan_page.casefold()


def test_a_further_week_is_not_dropped_unasked(client):
    first, _ = finish(client, send(client, "/instances", resourcing(weeks_from(0))), IN_USE)
    path = f"/runs/{run_of(client, first)}/next"
    assert id_of(send(client, path, resourcing(weeks_from(0))))
    asked = send(client, path, resourcing(weeks_from(0, 5)))
    assert recipe_of(client, answer(client, asked, "new"))["periods"] == weeks_from(0, 5)
    assert recipe_of(client, answer(client, asked, "old"))["periods"] == weeks_from(0)

    by_a_program = send(client, f"/api{path}", resourcing(weeks_from(0, 5)))
    assert 'seem to be "w/c 04 Jan" to "w/c 01 Feb" now' in " ".join(by_a_program.json()["warnings"])


def test_some_of_the_weeks_move_on_as_many(client):
    answers = IN_USE | {"periods.to": "job[w/c 11 Jan]"}
    first, _ = finish(client, send(client, "/instances", resourcing(weeks_from(0))), answers)
    asked = send(client, f"/runs/{run_of(client, first)}/next", resourcing(weeks_from(1)))
    assert recipe_of(client, answer(client, asked, "new"))["periods"] == weeks_from(1, 2)

    steps = answer(client, asked, "old")
    assert step_of(steps) == 2
    chosen, said = finish(client, steps, {"periods.to": "job[w/c 25 Jan]"})
    assert recipe_of(client, chosen) == recipe_of(client, first) | {"periods": weeks_from(1, 3)}
    assert "formula" not in [text for step in said for text in step.values()]


def test_the_files_plan_is_not_spoken_of_once_another_is_approved(client):
    first, _ = finish(client, send(client, "/instances", resourcing(weeks_from(0))), IN_USE)
    assert '2 jobs have "TBC"' in html.unescape(first.text)
    run_id = run_of(client, first)
    best = client.get(f"/api/runs/{run_id}/answer").json()["plans"][0]
    sent(client, f"/api/runs/{run_id}/approval", json={"plan": best["id"]})
    following = answer(client, send(client, f"/runs/{run_id}/next", resourcing(weeks_from(1))), "new")
    assert id_of(following) and '2 jobs have "TBC"' not in html.unescape(following.text)
