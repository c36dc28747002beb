"""Goals on the pages that weigh plans: the trade-off between two, the forms for orders, and What matters."""

import csv
import io
import json
from itertools import product
from urllib.parse import parse_qsl

import pytest

from elbowroom.analysis.sensitivity.trade_off import CurveBound
from elbowroom_app.views.trade_off import tightest
from tests.app.outcomes.markup import parse
from tests.app.setup_forms import fields_of
from tests.support import eventually, finished_run

TRAVEL = "Travel, <b>far</b>"
VALUES = [[9, 8, 7, 1], [2, 6, 3, 5]]
DISTANCES = [[30, 10, 20, 10], [10, 20, 10, 50]]
# Each agent has room for three jobs.
PROBLEM = {
    "format": "elbowroom-instance",
    "version": 3,
    "sense": "max",
    "agents": ["North", "South"],
    "jobs": ["A", "B", "C", "D"],
    "values": VALUES,
    "sizes": [[2] * 4] * 2,
    "capacities": [6, 6],
    "measures": {TRAVEL: {"unit": "km", "sizes": DISTANCES}},
    "current": ["South", "North", "South", "North"],
}
LEAST_TRAVEL = "least." + TRAVEL.replace(",", "\\,")


@pytest.fixture(scope="module")
def client(server_on):
    return server_on("sqlite").client


@pytest.fixture(scope="module")
def run(client):
    run_id = finished_run(client, json.dumps(PROBLEM).encode(), "travel.json", heap_size=20, method="bound")
    return f"/runs/{run_id}"


def filled_in(client, address):
    def page_if_done():
        response = client.get(address, follow_redirects=True)
        assert response.status_code == 200, response.text
        page = parse(response.text)
        return None if page.all("main .searching") else page

    return eventually(page_if_done)


def unbeaten(most_on_north=3):
    """By brute force, from the highest value to the least travel."""
    figures = set()
    for plan in product((0, 1), repeat=4):
        if 1 <= plan.count(0) <= most_on_north:
            value = sum(VALUES[agent][job] for job, agent in enumerate(plan))
            travel = sum(DISTANCES[agent][job] for job, agent in enumerate(plan))
            figures.add((value, travel))
    front = []
    for value, travel in sorted(figures, key=lambda pair: (-pair[0], pair[1])):
        if not front or travel < front[-1][1]:
            front.append((value, travel))
    return front


def points_on(page):
    return [tuple(int(cell.split()[0]) for cell in row.texts("td")[:2]) for row in page.all(".front tbody tr")]


def test_the_page_and_its_download_have_every_point(client, run):
    page = filled_in(client, f"{run}/trade-off")
    assert points_on(page) == unbeaten()
    assert page.texts("#front .badge") == ["Complete"]
    assert page.first(".answer").text == f"Giving up 8 in value saves 50 km of {TRAVEL}."
    assert not page.all("main b")
    assert "<b>" not in page.first(".chart").attributes["data-figure"].encode().decode("unicode_escape")

    header, *rows = csv.reader(io.StringIO(client.get(page.link("CSV")).content.decode("utf-8-sig")))
    assert header[1:3] == ["Value", f"{TRAVEL} (km)"]
    assert [(int(row[1]), int(row[2])) for row in rows] == unbeaten()
    assert rows[1][3:5] == ["-4", "-10"]


def test_assumptions_hold_and_survive_the_form(client, run):
    response = client.get(f"{run}/trade-off?capacity.1=2")
    fields = fields_of(response, "between")
    swapped = fields | {"first": fields["second"], "second": fields["first"]}
    page = filled_in(client, client.get(f"{run}/trade-off", params=swapped).headers["location"])
    assert points_on(page) == [(travel, value) for value, travel in reversed(unbeaten(most_on_north=1))]


def run_with(client, **fields):
    content = json.dumps(PROBLEM | fields).encode()
    return f"/runs/{finished_run(client, content, 'goals.json', heap_size=20, method='bound')}"


def test_a_goal_ahead_of_both_is_held_at_its_best_until_it_is_let_go(client):
    run = run_with(client, capacities=[8, 8], goals=["least.agents", "objective", f"least.{TRAVEL}"])
    between = f"{run}/trade-off?between=objective,{LEAST_TRAVEL}"
    page = filled_in(client, between)
    assert points_on(page) == [(25, 70)]
    assert "held at 1 agent used, the best there is" in page.first("#hold").text
    assert "at_most.agents=1" in page.first(".front tbody tr").link("No. 1")
    assert "it has 1 agent used" in parse(client.get(page.link("Save as option")).text).first("#others").text
    assert len(client.get(page.link("CSV")).text.splitlines()) == 2

    let_go = filled_in(client, page.link("Let that go"))
    assert let_go.texts(".front thead th")[3] == "Agents used"
    assert [row.texts("td")[2] for row in let_go.all(".front tbody tr")] == ["2", "1", "2", "2", "2"]
    assert "may do worse" in let_go.first("#hold").text
    assert "it has 2 agents used" in client.get(let_go.all(".front tbody tr")[0].link("Save as option")).text
    assert points_on(filled_in(client, let_go.link("Hold that at its best"))) == [(25, 70)]

    # The best is that under the page's conditions, and a limit of the user's own goes before it.
    assert "held at 2 agents used" in filled_in(client, f"{between}&capacity.1=6&capacity.2=6").first("#hold").text
    assert points_on(filled_in(client, f"{between}&at_most.agents=2")) == points_on(let_go)


def test_goals_that_cannot_be_held_are_shown_and_said_to_be_loose(client):
    run = run_with(client, goals=["changes", "choices"])
    page = filled_in(client, f"{run}/trade-off?between=objective,{LEAST_TRAVEL}")
    assert "held at 0 jobs moved" in page.first("#hold").text
    assert "may do worse" in page.first("#hold").text
    assert page.first(".front tbody tr").texts("td")[2:4] == ["0", "0"]


def test_the_page_places_as_many_as_it_can_where_neither_goal_is_the_objective(client):
    run = run_with(client, optional=True, place_most=True)
    page = filled_in(client, f"{run}/trade-off?between=most.agents,{LEAST_TRAVEL}")
    assert points_on(page) == [(2, 40)]
    assert points_on(filled_in(client, page.link("Let that go"))) == [(2, 20), (1, 10), (0, 0)]


def test_two_equal_goals_get_a_message_and_keep_the_form(client, run):
    sent = {"first": LEAST_TRAVEL, "second": LEAST_TRAVEL, "at_least.agents": "2", "capacity.1": "2"}
    response = client.get(f"{run}/trade-off", params=sent)
    assert response.status_code == 422
    assert "Both goals are the same" in response.text
    assert sent.items() <= fields_of(response, "between").items()


@pytest.mark.parametrize(
    ("between", "stands_for"),
    [
        (f"objective,{LEAST_TRAVEL}", {f"at_most.{TRAVEL}": "100"}),
        ("changes,objective", {"no_worse_than": "21", "near": "current"}),
    ],
)
def test_a_saved_point_keeps_its_plan_its_promise_and_its_order(client, run, between, stands_for):
    row = filled_in(client, f"{run}/trade-off?between={between}").all(".front tbody tr")[1]
    address = row.link("Save as option")
    name = parse(client.get(address).text).field("name").attributes["value"]
    assert client.post(address, data={"name": name}).status_code == 303

    (option,) = (each for each in client.get(f"/api{run}/options").json()["options"] if each["name"] == name)
    assert f"/plans/{option['outcome']['plan']['id']}" in row.link("No. 2")
    assert (stands_for | {"order": between}).items() <= dict(parse_qsl(option["query"])).items()
    assert "It is saved already" in client.get(address).text


@pytest.mark.parametrize(
    "query",
    [
        {"order": LEAST_TRAVEL, f"at_most.{TRAVEL}": "90", "at_least.jobs": "4"},
        {"order": f"slack.2,{LEAST_TRAVEL},most.size"},
        {"order": "choices,lottery", "seed": "May 4"},
    ],
)
def test_an_order_in_the_address_survives_the_form(client, run, query):
    explored = client.get(f"{run}/explore", params=query, follow_redirects=True)
    applied = client.get(f"{run}/explore", params=fields_of(explored, "filters"), follow_redirects=True)
    assert dict(applied.url.params) == query


def test_explore_sorts_by_a_second_key_and_limits_a_total(client, run):
    sent = {"budget": "0", "order": "most.agents", "then_by": LEAST_TRAVEL, f"at_most.{TRAVEL}": "1,000"}
    response = client.get(f"{run}/explore", params=sent, follow_redirects=True)
    assert response.url.params[f"at_most.{TRAVEL}"] == "1000"
    table = parse(response.text).first(".plans")
    column = table.texts("thead th").index(f"{TRAVEL} km") - 1
    travels = [int(row.texts("td")[column]) for row in table.all("tbody tr")]
    assert travels == sorted(travels)
    assert travels[0] == unbeaten()[-1][1]


def test_what_matters_says_that_it_goes_by_the_objective_alone(client):
    # Moving job B keeps the value, and adds to the travel.
    problem = PROBLEM | {"values": [[9, 8, 7, 1], [2, 8, 3, 5]], "goals": [f"least.{TRAVEL}"]}
    run = f"/runs/{finished_run(client, json.dumps(problem).encode(), 'goals.json', heap_size=20, method='bound')}"
    for path in ("rankings", "jobs"):
        page = filled_in(client, f"{run}/{path}")
        text = page.first("main").text
        assert "go by value alone" in text
        assert "can move without lowering the plan’s value" in text
        assert "free" not in text.replace("not free", "").replace("Not free", "")
        assert all("order=objective" in link.attributes["href"] for link in page.all(".ranked a"))
    assert "in the best plan by value alone" in text


def test_a_bound_that_is_looser_than_one_for_more_extra_is_not_drawn():
    bounds = [CurveBound(1, 10), CurveBound(2, 50), CurveBound(3, 12), CurveBound(4, 50)]
    assert tightest(bounds, sign=1) == [(1, 10), (3, 12), (4, 50)]
    assert tightest(bounds, sign=-1) == [(4, 50)]
