"""The plan that the pages put forward is the first under the goals, and the Plan tab says whether others tie."""

import html
import json
import re
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from elbowroom.analysis.first_plan import FirstPlan
from elbowroom.model.direction import without_isolates
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from elbowroom_app.web.access import Access
from elbowroom_app.web.application import create_app
from tests.app.outcomes.markup import parse
from tests.support import eventually, finished_run

# Every plan with Ann on Oak is worth 15. The least Travel of all is in a plan that is worth 11.
PROBLEM = {
    "agents": ["Oak", "Elm"],
    "jobs": ["Ann", "Bob", "Cy"],
    "sense": "max",
    "values": [[5, 5, 5], [1, 5, 5]],
    "sizes": [[1, 1, 1], [1, 1, 1]],
    "capacities": [3, 3],
    "measures": {"Travel": {"unit": "km", "sizes": [[9, 7, 2], [1, 3, 2]]}},
}


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def run_with(client, goals, **fields):
    content = json.dumps({"format": "elbowroom-instance", "version": 3, **PROBLEM, "goals": goals, **fields})
    return finished_run(client, content.encode(), "trips.json", heap_size=2, method="bound")


def settled(client, path):
    """The page's text, once nothing on it is being searched for."""

    def text_if_settled():
        response = client.get(path, follow_redirects=True)
        assert response.status_code == 200, response.text
        text = without_isolates(" ".join(html.unescape(re.sub("<[^>]+>", " ", response.text)).split()))
        return None if re.search("Still searching|Looking for|Searching all|Filling in", text) else text

    return eventually(text_if_settled)


def test_pages_follow_the_goals_and_the_api_does_not(client):
    run = run_with(client, "least.Travel")
    put_forward = client.get(f"/api/runs/{run}/outcome").json()["plan"]
    assert (put_forward["objective"], put_forward["totals"]["Travel"]) == (11, 6)
    assert re.search(
        "for the least Travel. Best plan Value 11 Proven .* Change the goals", settled(client, f"/runs/{run}")
    )
    assert "is worth 11, proven" in settled(client, f"/runs/{run}/report")
    assert "Having Ann on Oak adds 8 km of Travel" in settled(client, f"/runs/{run}/ask?budget=0&force.1=1")
    assert client.get(f"/api/runs/{run}/answer?budget=0").json()["plans"][0]["objective"] == 15
    assert client.get(f"/api/runs/{run}").json()["best_objective"] == 15

    assert client.patch(f"/api/runs/{run}", json={"goals": "objective,least.Travel"}).is_success
    assert "Best plan Value 15 Proven" in settled(client, f"/runs/{run}")
    typed = settled(client, f"/runs/{run}/ask?q=Why not Bob on Oak?")
    assert "Having Bob on Oak keeps the value, and adds 4 km of Travel" in typed
    assert "highest value first, then least Travel" in typed

    keys = []
    for name, query in [("Bob", "budget=0&force.2=1"), ("Cy", "budget=0&force.3=1")]:
        keys.append(client.post(f"/api/runs/{run}/options", json={"name": name, "query": query}).json()["key"])
    assert "keeps the value, and adds 4 km of Travel" in settled(client, f"/runs/{run}/options")
    combined = settled(client, f"/runs/{run}/combine?saved={keys[0]}&saved={keys[1]}")
    assert "without any of them, that keeps the value, and adds 4 km of Travel" in combined


def test_what_stands_out_is_about_the_plan_shown(client):
    run = run_with(client, "least.Travel")
    assert "would gain nothing" not in settled(client, f"/runs/{run}")
    client.patch(f"/api/runs/{run}", json={"goals": "objective,least.Travel"})
    assert "would gain nothing in value" in settled(client, f"/runs/{run}")


def test_a_plan_leads_with_the_first_goal_and_a_tie_moves_nobody(client):
    run = run_with(client, "least.Travel")
    best = client.get(f"/api/runs/{run}/outcome").json()["plan"]["id"]
    plans = client.get(f"/api/runs/{run}/answer?budget=0&order=least.Travel&limit=3").json()["plans"]
    tie, worse = (plan["id"] for plan in plans if plan["id"] != best)
    for page in (f"plans/{tie}", f"report?plan={tie}"):
        text = settled(client, f"/runs/{run}/{page}")
        assert "It ties with the best plan." in text
        assert not re.search("job moved|from the best plan|Moved from", text)
    text = settled(client, f"/runs/{run}/plans/{worse}")
    assert "Against the best plan, it adds 4 km of Travel. Its value is the same as the best plan, with" in text


def test_a_search_that_ran_out_of_time_says_how_sure_each_goal_is(server_on, client, tmp_path, monkeypatch):
    run = run_with(client, "least.Travel,least.agents")
    assert "best found" not in settled(client, f"/runs/{run}")
    stored = server_on("sqlite").database.removeprefix("sqlite:///")
    with closing(sqlite3.connect(stored)) as original, closing(sqlite3.connect(tmp_path / "elbowroom.db")) as copy:
        original.backup(copy)
    found_by = FirstPlan.found_by

    def open_on_the_second_goal(search):
        leading, second, *later = search.first_rank
        return found_by(replace(search, status="best_found", proved_by=None, dual_bound=(leading, second + 1, *later)))

    monkeypatch.setattr(FirstPlan, "found_by", open_on_the_second_goal)
    with closing(Service(Config(data=tmp_path))) as service:  # In this process, so that the patch holds
        app = create_app(service, Access("127.0.0.1"))
        page = TestClient(app, base_url="http://127.0.0.1").get(f"/runs/{run}").text
    assert "A plan may exist that is better on a later goal." in page
    assert parse(page).texts("#goals li") == [
        "The least Travel: proven",
        "As few agents as possible: best found",
        "The highest value: best found",
    ]


def test_ties_are_counted_under_the_goals_and_go_to_the_fewest_moves(client):
    for agent_of_cy, name in enumerate(PROBLEM["agents"], 1):
        run = run_with(client, "objective,least.Travel", current=["Oak", "Oak", name])
        assert client.get(f"/api/runs/{run}/outcome").json()["plan"]["assignment"] == [1, 2, agent_of_cy]
    ties = settled(client, f"/runs/{run}/ties")
    assert "They differ for 1 job, but for none of them does it change their own value." in ties
    assert "As well off in each: Cy." in ties
    assert "Other plans are just as good." in settled(client, f"/runs/{run}")

    client.patch(f"/api/runs/{run}", json={"goals": "objective,least.Travel,changes"})
    assert "There is only one best plan" in settled(client, f"/runs/{run}/ties")
