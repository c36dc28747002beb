"""Setting goals on the pages and in the API, and how they carry to the next version."""

import json
from dataclasses import replace

import pytest

from elbowroom import make_instance
from elbowroom.formats.native import write_json
from elbowroom_app.storage.codec import pack_instance
from elbowroom_app.storage.instances import _unpacked
from tests.app.outcomes.markup import parse
from tests.app.setup_forms import fields_of, finish, gaps_of, press
from tests.app.test_next_version import edit, next_version, problem_at, run_of, text_of
from tests.app.test_setup_steps import id_of, send
from tests.engine.formats.test_goals import GRID, PAIRS, RECIPE, TABLES
from tests.engine.formats.walking import upload_of
from tests.support import ended, sent, upload

ZIP = upload_of(TABLES)


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def recipe_with(goals, **fields):
    return json.dumps(RECIPE | {"goals": goals} | fields)


def by_recipe(client, goals="objective,least.Travel", **fields):
    return upload(client, ZIP.content, ZIP.name, recipe=recipe_with(goals, **fields))


def set_goals(client, run_id, goals):
    response = client.patch(f"/api/runs/{run_id}", json={"goals": goals})
    assert response.status_code == 200, response.text
    return response.json()["goals"]


def goals_at(client, path):
    return client.get(f"/api{path}").json()["goals"]


def changes_of(client, instance_id):
    return " ".join(client.get(f"/api/instances/{instance_id}/changes").json()["changes"])


def test_the_list_of_runs_has_each_ones_goals(client):
    of_the_file = run_of(client, by_recipe(client))
    set_later = run_of(client, by_recipe(client))
    set_goals(client, set_later, "least.agents,objective")
    plain = run_of(client, upload(client))
    listed = {run["id"]: run["goals"] for run in client.get("/api/runs").json()["runs"]}
    assert listed[of_the_file] == "objective,least.Travel"
    assert listed[set_later] == "least.agents,objective"
    assert listed[plain] == "objective"


def test_the_problems_page_states_the_goals_and_sets_them_without_a_new_search(client):
    instance_id = by_recipe(client, optional=True)
    run_id = run_of(client, instance_id)
    plans = client.get(f"/api/runs/{run_id}/plans").json()
    sent(client, f"/api/runs/{run_id}/options", json={"name": "Mine", "plan": plans["plans"][0]["id"]})
    path = f"/runs/{run_id}/problem"
    assert parse(client.get(path).text).texts("#goals-in-words") == ["The highest value, then the least Travel."]

    page = client.post(
        path, data={"goal.1": "least.agents", "goal.2": "", "goal.3": "objective"}, follow_redirects=True
    )
    stated = "As many orders placed as possible, then as few vehicles as possible, then the highest value."
    assert parse(page.text).texts("#goals-in-words") == [stated]
    assert "We added “as many orders placed as possible”" in text_of(page)

    goals = "placed,least.agents,objective"
    assert goals_at(client, f"/runs/{run_id}") == problem_at(client, f"/runs/{run_id}").goals == goals
    assert client.get(f"/api/instances/{instance_id}/download/recipe.json").json()["goals"] == goals
    assert client.get(f"/api/runs/{run_id}/plans").json() == plans
    assert [option["name"] for option in client.get(f"/api/runs/{run_id}/options").json()["options"]] == ["Mine"]

    set_goals(client, run_id, ["least.agents"])
    assert "best met by placing few or none" in text_of(client.get(path))
    for refused in (
        client.post(path, data={"goal.1": "least.Time"}),
        client.patch(f"/api/runs/{run_id}", json={"name": "Other", "goals": "least.Time"}),
    ):
        assert refused.status_code == 422
        assert "there is no measure" in refused.text
    run = client.get(f"/api/runs/{run_id}").json()
    assert run["goals"] == "least.agents" and run["name"] != "Other"


def test_goals_are_set_before_a_run_and_go_on_to_later_runs_and_the_steps(client):
    instance_id = by_recipe(client)
    form = fields_of(client.get(f"/instances/{instance_id}"), "settings")
    assert (form["goal.1"], form["goal.2"]) == ("objective", "least.Travel")
    quickly = {"preset": "quick", "method": "bound", "heap_size": "5"}
    started = client.post(f"/instances/{instance_id}/runs", data=form | quickly | {"goal.2": "balance"})
    first = ended(client, started.headers["location"].rpartition("/")[2])
    longer = sent(client, f"/api/runs/{first['id']}/continue", json={"time_limit": 5})
    assert first["goals"] == longer["goals"] == "objective,balance"

    set_goals(client, longer["id"], "least.agents")  # Perhaps while it goes on
    assert ended(client, longer["id"])["goals"] == "least.agents"
    assert goals_at(client, f"/runs/{run_of(client, instance_id)}") == "least.agents"
    assert goals_at(client, f"/runs/{first['id']}") == "objective,balance"

    steps = press(client, client.get(f"/instances/{instance_id}/setup", follow_redirects=True), "3")
    assert gaps_of(steps)["goals.1"] == "least.agents"
    page, _ = finish(client, steps, {"goals.2": "most.Travel"})
    assert "as few vehicles as possible, then the most Travel" in parse(page.text).texts("#understood")[0]


def test_goals_by_hand_win_over_the_same_recipes_but_not_over_new_ones(client):
    run_id = run_of(client, by_recipe(client))
    set_goals(client, run_id, "least.Travel,balance")

    def following(**options):
        version = next_version(client, run_id, ZIP.content, ZIP.name, **options)
        return version["instances"][0]["goals"], " ".join(version["changes"])

    goals, said = following()
    assert goals == "least.Travel,balance" and "those that you set by hand go before them" in said
    goals, said = following(recipe=recipe_with("least.agents"))
    assert goals == "least.agents" and "goals of its own" in said and "They were the least Travel" in said
    assert following(recipe=json.dumps(RECIPE))[0] == "least.Travel,balance"
    assert following(goals="objective,least.Travel")[0] == "objective,least.Travel"
    goals, said = following(recipe=recipe_with("objective", measures={}))
    assert goals == "objective" and "“The least Travel” is no longer a goal" in said


def test_an_inherited_recipes_goal_lapses_where_the_next_file_has_too_many_values(client):
    orders = "".join(f"Order {price},0,{price},1\n" for price in range(1, 22))
    longer = upload_of(TABLES | {"Orders.csv": f"Order,Weight,Price,Km\n{orders}"})
    run_id = run_of(client, by_recipe(client, "choices,least.Travel"))
    version = next_version(client, run_id, longer.content, longer.name)
    assert version["instances"][0]["goals"] == "least.Travel"
    assert "at most 20 different values, and there are now 21" in " ".join(version["changes"])

    set_goals(client, run_id, "balance")
    assert next_version(client, run_id, longer.content, longer.name)["instances"][0]["goals"] == "balance"


def test_a_total_from_the_steps_stays_a_goal_in_a_longer_file(client):
    answers = {"ask.roles.D": "D=size", "total.CO2 (kg)": "total", "goals.2": "least.CO2", "value.noun": "spend"}
    page, _ = finish(client, send(client, PAIRS), answers)
    longer = f"{PAIRS}L3,Artic,50,2,44,9.5\nL3,Van,40,2,14,3.5\n"
    instance_id = next_version(client, run_of(client, id_of(page)), longer)["instance_id"]
    problem = problem_at(client, f"/instances/{instance_id}")
    assert problem.goals == "objective,least.CO2"
    assert problem.nouns.value == "spend"


def test_changing_the_goals_keeps_the_approval(client):
    run_id = run_of(client, by_recipe(client))
    plan = client.get(f"/api/runs/{run_id}/plans?budget=0").json()["plans"][-1]["id"]
    sent(client, f"/api/runs/{run_id}/approval", json={"plan": plan})
    set_goals(client, run_id, "balance,least.agents")
    (option,) = client.get(f"/api/runs/{run_id}/options").json()["options"]
    assert option["approved_at"]
    assert option["outcome"]["plan"]["id"] == plan


def test_goals_carry_through_edits_and_files_without_a_recipe(client):
    measure = {"Travel": {"sizes": [[1, 2, 3], [3, 1, 1]]}}
    instance_id = edit(client, upload(client, GRID, "week.csv", sense="max", goals="balance"), {"measures": measure})
    run_id = run_of(client, instance_id)
    assert next_version(client, run_id, GRID)["instances"][0]["goals"] == "balance"
    set_goals(client, run_id, "least.Travel,least.agents")

    changed = edit(client, instance_id, {"capacity.1": 5})
    assert goals_at(client, f"/instances/{changed}") == "least.Travel,least.agents"
    assert "The goals carry over: the least Travel, then as few agents as possible." in changes_of(client, changed)
    without = edit(client, changed, {"measures": {}})
    assert goals_at(client, f"/instances/{without}") == "least.agents"
    assert 'The measure "Travel" is gone.' in text_of(client.get(f"/instances/{without}"))

    week_2 = next_version(client, run_id, GRID)["instance_id"]
    as_json = write_json(replace(problem_at(client, f"/instances/{week_2}"), goals=""))
    week_3 = next_version(client, run_of(client, week_2), as_json, "week.json")
    assert week_3["instances"][0]["goals"] == "least.Travel,least.agents"


def test_a_what_if_that_breaks_a_goal_leaves_the_pages_working(client):
    instance = make_instance([[*range(20), 0], [0] * 21], [[1] * 21] * 2, [21, 21], goals="choices")
    run_id = run_of(client, upload(client, write_json(instance), "full.json"))
    for page in ("ask", "explore"):
        assert client.get(f"/runs/{run_id}/{page}?value.21.1=20", follow_redirects=True).status_code == 200


def test_a_problem_that_was_stored_with_any_text_as_goals_opens_with_those_that_are_sound():
    instance = make_instance([[1, 2]], [[1, 1]], [2])
    _, stored = pack_instance(replace(instance, goals="profit first,least.agents,lottery"))
    assert _unpacked(stored).goals == "least.agents"
