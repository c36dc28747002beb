"""Saving, naming and approving options, and the promises that go along with a plan."""

import html
import json
import re
from contextlib import closing
from datetime import datetime

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from elbowroom_app.installation import folder
from elbowroom_app.storage.database import Database
from elbowroom_app.storage.options import OptionStore
from tests.app.test_deciding import filled, table
from tests.support import eventually, finished_run

GENTLE = "budget=0&near=current&max_changes=1"
ONE_MOVE = "at most 1 order moved from the plan in use"


@pytest.fixture
def run(client):
    return f"/runs/{finished_run(client, table(), 'week.csv', method='bound')}"


def settled(client, address):
    """The page, once nothing on it refreshes."""

    def page_if_settled():
        page = client.get(address, follow_redirects=True).raise_for_status().text
        return 'hx-trigger="every' not in page and html.unescape(page)

    return eventually(page_if_settled)


def saved(client, run, **fields):
    """The new option, with its outcome."""
    key = client.post(f"/api{run}/options", json=fields).raise_for_status().json()["key"]
    return next(option for option in options(client, run) if option["key"] == key)


def options(client, run):
    return filled(client, f"/api{run}/options")["options"]


def approved(client, run, reference, **fields):
    return client.post(f"/api{run}/approval", json={"plan": reference, **fields}).raise_for_status().json()


def promises(outcome):
    return {promise["text"]: promise["kept"] for promise in outcome["promises"]}


def after_moving(client, run, reference, job, agent):
    """The outcome of a move that is made as the board makes it."""
    plan_id, _, premises = reference.partition("?")
    moved = client.get(f"{run}/plans/{plan_id}/move", params={"under": premises, f"force.{job}": agent})
    return client.get(f"/api{run}/outcome", params={"plan": moved.headers["location"].partition("/plans/")[2]}).json()


def with_two_moves(client, run, outcome):
    """The plan in use has Roof on East and Wall on North."""
    once = after_moving(client, run, outcome["reference"], job=1, agent=1)
    return after_moving(client, run, once["reference"], job=2, agent=3)


def test_options_that_share_a_plan_keep_their_own_names_and_promises(client, run):
    north = saved(client, run, name="North", query="budget=0&budget.1=0")["outcome"]
    south = saved(client, run, name="South", query="budget=0&budget.2=0")["outcome"]
    assert north["plan"]["id"] == south["plan"]["id"]
    for name, outcome in (("North", north), ("South", south), ("North", north)):
        decision = approved(client, run, outcome["reference"])
        assert (decision["name"], promises(decision)) == (name, {f"{name} within capacity": True})
        assert [option["name"] for option in options(client, run) if option["approved_at"]] == [name]
    plain = approved(client, run, north["plan"]["id"])
    assert (plain["name"], plain["promises"]) == ("The best plan", [])


def test_the_released_forms_also_keep_two_scenarios_apart(client, run):
    for name, limit in (("North", 1), ("South", 2)):
        option = saved(client, run, name=name, query=f"budget=0&budget.{limit}=0")
        form = {"plan": option["outcome"]["plan"]["id"], "scenario": option["key"]}
        assert client.post(f"{run}/shortlist", data=form).status_code == 303
    assert client.post(f"{run}/shortlist/choice", data=form).status_code == 303
    shortlist = client.get(f"/api{run}/shortlist").json()["plans"]
    assert [entry["name"] for entry in shortlist if entry["chosen"]] == ["South"]
    assert {entry["name"] for entry in shortlist} == {"North", "South"}


def test_a_promise_goes_from_an_answer_to_the_board_without_being_saved(client, run):
    link = re.search(r'href="([^"]+)">Open the plan', settled(client, f"{run}/ask?{GENTLE}"))[1]
    outcome = client.get(f"/api{run}/outcome", params={"plan": link.partition("/plans/")[2]}).json()
    assert promises(outcome) == {ONE_MOVE: True}
    moved = with_two_moves(client, run, outcome)
    assert promises(moved) == {ONE_MOVE: False}

    page = settled(client, moved["address"])
    assert f"It does not keep to: {ONE_MOVE}." in page and "Approve anyway" in page
    nearest = re.search(r'href="([^"]+)">Open that plan', page)[1]
    mended = client.get(f"/api{run}/outcome", params={"plan": nearest.partition("/plans/")[2]}).json()
    assert promises(mended) == {ONE_MOVE: True} and mended["plan"]["violation"] == 0


def test_a_changed_plan_is_not_approved_under_its_options_name(client, run):
    gentle = saved(client, run, name="Gentle", query=GENTLE)["outcome"]
    moved = with_two_moves(client, run, gentle)
    for _ in range(2):  # The second time, it is saved already.
        decision = approved(client, run, moved["reference"])
        assert (decision["name"], promises(decision)) == ("Gentle, changed", {ONE_MOVE: False})
    assert [option["name"] for option in options(client, run)] == ["Gentle, changed", "Gentle"]
    assert f"It does not keep to: {ONE_MOVE}." in settled(client, f"{run}/report")


def test_a_move_is_not_taken_for_a_promise_about_the_same_job(client, run):
    outcome = saved(client, run, name="Roof", query="budget=0&force.1=2")["outcome"]
    moved = after_moving(client, run, outcome["reference"], job=1, agent=1)
    assert moved["plan"]["assignment"][0] == 1 and promises(moved) == {"Roof on South": False}


def test_an_address_cannot_borrow_an_options_name_and_outlives_it(client, run):
    option = saved(client, run, name="Gentle", query=GENTLE)
    reference = option["outcome"]["reference"]

    def outcome(reference):
        return client.get(f"/api{run}/outcome", params={"plan": reference}).json()

    assert "Gentle" not in outcome(f"{reference}&capacity.1=9")["name"]
    released = outcome(f"{option['outcome']['plan']['id']}?scenario={option['key']}")
    assert (released["name"], promises(released)) == ("Gentle", {ONE_MOVE: True})
    client.delete(f"/api{run}/options/{option['key']}").raise_for_status()
    assert outcome(reference)["option"] is None and promises(outcome(reference)) == {ONE_MOVE: True}


def test_an_approved_scenario_keeps_its_plan_when_its_answer_changes(client, run):
    option = saved(client, run, name="Gentle", query=GENTLE)
    decision = approved(client, run, option["outcome"]["reference"])
    best = client.get(f"/api{run}/plans?budget=0").json()["plans"][0]
    assert best["id"] != decision["plan"]["id"]
    client.post(f"/api{run}/in-use", data={"plan": best["id"]}).raise_for_status()
    (option,) = options(client, run)
    assert option["outcome"]["plan"]["id"] == decision["plan"]["id"] and option["status"] is None

    assert client.delete(f"/api{run}/options/{option['key']}").status_code == 409
    client.delete(f"/api{run}/scenarios/{option['key']}").raise_for_status()
    assert client.get(f"/api{run}/scenarios").json()["scenarios"] == []
    assert client.get(f"/api{run}/outcome").json()["name"] == "Gentle"


def test_renaming_and_a_refused_name(client, run):
    first = saved(client, run, name="Gentle", query=GENTLE)
    second = saved(client, run, name="As it is", plan=first["outcome"]["plan"]["id"])
    assert client.patch(f"/api{run}/options/{first['key']}", json={"name": " <b>Calm</b> "}).status_code == 200
    assert "&lt;b&gt;Calm" in client.get(f"{run}/options").text

    refused = client.post(f"{run}/options/{second['key']}/name", data={"name": "<B>calm</B>"})
    assert refused.status_code == 409 and 'value="&lt;B&gt;calm&lt;/B&gt;"' in refused.text
    refused = client.post(f"{run}/options", data={"name": "as it is", "query": "budget=0&close=1"})
    assert refused.status_code == 409 and 'value="as it is"' in refused.text and "close=1" in refused.text
    unsigned = client.post(f"{run}/options/{first['key']}/notes", data={"note": "A long thought"})
    assert unsigned.status_code == 422 and "A long thought</textarea>" in unsigned.text
    assert [option["name"] for option in options(client, run)] == ["<b>Calm</b>", "As it is"]


def test_the_table_of_jobs_searches_sorts_and_groups(client, run):
    def first_column(query):
        page = settled(client, f"{run}?view=table&{query}")
        rows = page[page.index('<table class="jobs">') :].partition("</table>")[0]
        return re.findall(r'<th scope="row\w*" class="text">([^<]+)', rows)

    assert client.get(f"/api{run}/outcome").json()["plan"]["assignment"] == [1, 3, 3, 2, 1]
    assert first_column("") == ["Roof", "Wall", "Path", "Door", "Gate"]
    assert first_column("sort=-job") == ["Wall", "Roof", "Path", "Gate", "Door"]
    assert first_column("find=ROOF+north") == ["Roof"]
    assert first_column("group=agent&sort=size") == ["East", "Path", "Wall", "North", "Gate", "Roof", "South", "Door"]
    assert "No order matches “shed”" in settled(client, f"{run}?view=table&find=shed")
    assert client.get(f"{run}?view=table&page=two").status_code == 422


def test_stored_scenarios_stars_and_notes_become_options(database):
    day = datetime(2026, 5, 4)
    run = {"key": 1, "id": "r", "instance_id": "i", "status": "done", "version": "1", "summary": {}, "ledger": {}}
    star = {"run_key": 1, "plan_id": "a" * 16, "chosen_at": None, "name": "", "conditions": ""}
    rows = [
        ("instances", {"id": "i", "number": 1, "name": "Week", "reading": {}, "data": b""}),
        ("runs", run | {"name": "Week"}),
        ("scenarios", {"key": 2, "run_key": 1, "name": "Gentle", "query": "budget=0&close=2&max_changes=1"}),
        ("stars", star | {"key": 1, "what_if": ""}),
        ("stars", star | {"key": 2, "what_if": "close=2", "name": "Gentle", "conditions": "max_changes=1"}),
        ("stars", star | {"key": 3, "what_if": "", "conditions": "slack=1", "chosen_at": day}),
        ("notes", {"key": 1, "star_key": 2, "author": "Sales", "text": "Fine."}),
    ]
    with closing(Database(database)) as stored:
        with stored.engine.begin() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(folder("migrations")))
            command.upgrade(config, "0003")
            for name, row in rows:
                released = sa.Table(name, sa.MetaData(), autoload_with=connection)
                connection.execute(released.insert().values(row | {"created_at": day}))
        stored.open()
        store = OptionStore(stored)
        scenario, plain, gentle, chosen = store.all(1)
        assert (scenario.key, scenario.name, scenario.plan_id) == (2, "Gentle", None)
        assert (plain.query, gentle.query, chosen.query) == ("", "close=2&max_changes=1", "slack=1")
        assert (gentle.name, gentle.plan_id, [note.text for note in gentle.notes]) == ("Gentle", "a" * 16, ["Fine."])
        assert store.approved(1) == chosen and (chosen.approved_at, chosen.approved_plan_id) == (day, "a" * 16)

        new_key = store.save(1, "New", "budget=1", None, may_rename=False)
        store.add_note(1, new_key, "Planning", "Also fine.", by_guest=False)
        assert new_key > chosen.key


@pytest.mark.parametrize("kind", ["query", "plan"])
def test_saving_again_under_another_name_renames_nothing(client, run, kind):
    first = saved(client, run, name="Sales", query=GENTLE)
    what = {"query": GENTLE} if kind == "query" else {"plan": first["outcome"]["plan"]["id"]}
    name = "Sales" if kind == "query" else saved(client, run, name="By hand", **what)["name"]
    refused = client.post(f"/api{run}/options", json={"name": "Operations", **what})
    assert refused.status_code == 409 and f"saved already, as “{name}”" in refused.json()["detail"]
    assert client.post(f"{run}/options", data={"name": "Operations", **what}).status_code == 409
    assert "Operations" not in [option["name"] for option in options(client, run)]


def test_the_released_route_still_renames_a_scenario(client, run):
    for name in ("Sales", "Operations"):
        client.post(f"/api{run}/scenarios", json={"name": name, "query": GENTLE}).raise_for_status()
    assert [option["name"] for option in options(client, run)] == ["Operations"]


def test_a_plan_in_use_pays_the_same_prices_when_it_is_compared(client, run):
    overtime = saved(client, run, name="Overtime", query="price=0.5&order=net")["outcome"]
    assert overtime["purchases"]
    client.post(f"/api{run}/in-use", data={"plan": overtime["plan"]["id"]}).raise_for_status()
    outcome = client.get(f"/api{run}/outcome", params={"plan": overtime["reference"]}).json()
    assert outcome["sentences"][0] == "That is the same as the plan in use at the same prices, with 0 orders moved."


def test_a_promise_about_moves_says_which_plan_it_counts_from(client, run):
    assert "changes counted from the best plan" in settled(client, f"{run}/ask?budget=0&max_changes=1")
    assert "changes counted from the best plan" not in settled(client, f"{run}/ask?{GENTLE}")


def test_opening_costs_that_are_saved_or_added_are_told_beside_the_moves(client):
    problem = {"format": "elbowroom-instance", "version": 2, "sense": "min", "agents": ["A", "B"], "jobs": ["x", "y"]}
    problem |= {"values": [[1, 1], [2, 2]], "sizes": [[1, 1], [1, 1]], "capacities": [2, 2]}
    problem |= {"opening_costs": [10, 30], "current": ["B", "B"]}
    run_id = finished_run(client, json.dumps(problem).encode(), "depots.json", method="bound")
    assert client.get(f"/api/runs/{run_id}/outcome").json()["sentences"][:2] == [
        "That is 22 less than the plan in use, with 2 jobs moved.",
        "Against the plan in use, it saves 30 for opening B, and pays 10 for opening A.",
    ]
