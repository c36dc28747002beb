import json

import pytest

from tests.support import TINY, command, eventually, finished_run, start_run, upload

SHIPPING = {
    "format": "elbowroom-instance",
    "version": 2,
    "name": "Shipping",
    "sense": "min",
    "agents": ["North", "South"],
    "jobs": ["One", "Two"],
    "values": [[1.5, 2], [4, 6.25]],
    "sizes": [[1, 1], [1, 1]],
    "capacities": [2, 2],
    "measures": {"Travel": {"weight": 1, "sizes": [[9, 7], [1, 2]]}},
}
BETWEEN = "between=objective,least.Travel"


@pytest.fixture(scope="module")
def run(server):
    content = json.dumps(SHIPPING).encode()
    run_id = finished_run(server.client, content, "shipping.json", heap_size=1, method="bound")
    return f"/api/runs/{run_id}"


def finished_front(client, address):
    def front_if_done():
        front = client.get(address).raise_for_status().json()
        return front if front["done"] else None

    return eventually(front_if_done)


def test_every_point_opens_as_a_plan_with_its_figures(client, run):
    front = finished_front(client, f"{run}/front?{BETWEEN}&budget=0")
    assert front["complete"]
    assert [point["figures"] for point in front["points"]] == [[3.5, 16], [6, 8], [10.25, 3]]
    for point in front["points"]:
        assert client.get(f"{run.removeprefix('/api')}/plans/{point['plan']}").status_code == 200
        (plan,) = client.get(f"{run}/answer?near={point['plan']}&max_changes=0").json()["plans"]
        assert [plan["objective"], plan["totals"]["Travel"]] == point["figures"]
        assert point["proven"]


def test_it_can_be_asked_while_the_run_goes_on(server_on):
    client = server_on("sqlite").client
    instance_id = upload(client, json.dumps(SHIPPING).encode(), "shipping.json")
    run = f"/api/runs/{start_run(client, instance_id, method='fi2pop', generations=1_000_000, time_limit=600)}"
    try:
        eventually(lambda: client.get(run).json()["status"] == "running")
        front = finished_front(client, f"{run}/front?{BETWEEN}&budget=0")
        assert [point["figures"] for point in front["points"]] == [[3.5, 16], [6, 8], [10.25, 3]]
        assert client.get(run).json()["status"] == "running"
    finally:
        client.delete(run)


@pytest.mark.parametrize(
    ("terms", "figures"), [("force.1=1&value.1.1=2", [[4, 16], [8.25, 11]]), ("at_most.Travel=2", [])]
)
def test_it_takes_conditions_and_what_ifs(client, run, terms, figures):
    front = finished_front(client, f"{run}/front?{BETWEEN}&budget=0&{terms}")
    assert front["complete"]
    assert [point["figures"] for point in front["points"]] == figures


@pytest.mark.parametrize(
    ("terms", "named"),
    [("", "must name two goals"), ("between=slack,slack", "twice"), ("between=slack&between=worst", "given twice")],
)
def test_a_refusal_names_its_cause(client, run, terms, named):
    response = client.get(f"{run}/front?{terms}")
    assert response.status_code == 422
    assert named in response.json()["detail"]


def test_the_command_line_gives_a_trade_off(tmp_path):
    (tmp_path / "shipping.json").write_text(json.dumps(SHIPPING))
    outcome = command("run", tmp_path / "shipping.json", "--method", "bound", "--between", "objective,least.Travel")
    assert "None is missing." in outcome.stdout, outcome.stderr
    assert outcome.stdout.split()[-6:] == ["3.5", "16", "6", "8", "10.25", "3"]


def test_the_command_line_draws(tmp_path):
    (tmp_path / "tiny.txt").write_bytes(TINY)
    query = "budget=0&order=fair,lottery&seed=7"
    outcome = command("run", tmp_path / "tiny.txt", "--sense", "max", "--method", "bound", "--query", query)
    assert outcome.stdout.startswith("The first plan is proven"), outcome.stderr
    assert "Objective: 27" in outcome.stdout
