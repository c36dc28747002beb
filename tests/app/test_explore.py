"""Explore counts moves from one plan throughout, and its rows show what tells plans apart."""

import csv
import html
import io
import json
import re

import pytest

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.query.language import Query
from elbowroom_app.language.words import Words
from elbowroom_app.views.differences import Difference, Differences
from tests.support import finished_run

# Each agent has room for two jobs. The best plan gives A and C to North, and the plan in use the other two.
PROBLEM = {
    "agents": ["North", "South"],
    "jobs": ["A", "B", "C", "D"],
    "values": [[9, 8, 7, 1], [2, 6, 3, 5]],
    "sizes": [[2] * 4] * 2,
    "capacities": [4, 4],
    "current": ["South", "North", "South", "North"],
}


@pytest.fixture(scope="module")
def run(server):
    content = json.dumps(PROBLEM | {"format": "elbowroom-instance", "version": 2, "sense": "max"}).encode()
    return f"/runs/{finished_run(server.client, content, 'swapped.json')}"


def link(page, text):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>{text}', page)[1])


def values_and_moves(client, page):
    """As the page shows them. Its download has to agree."""
    rows = re.findall(r"<strong>(\d+)</strong></td>.*?(?:spare|over)</td>\s*<td>(\d+)</td>", page, re.DOTALL)
    downloaded = csv.DictReader(io.StringIO(client.get(link(page, "CSV")).content.decode("utf-8-sig")))
    assert [(row["Value"], row["Jobs moved"]) for row in downloaded] == rows
    return [(int(value), int(moves)) for value, moves in rows]


def test_a_limit_on_moves_counts_from_the_same_plan_as_the_column(client, run):
    unfiltered = values_and_moves(client, client.get(f"{run}/explore?budget=0").text)
    assert unfiltered[0] == (27, 4)
    page = client.get(f"{run}/explore?budget=0&max_changes=2").text
    assert values_and_moves(client, page) == [row for row in unfiltered if row[1] <= 2]
    assert "at most 2 jobs moved from the plan in use" in page
    assert "near=current" in link(page, "Search beyond")


def test_the_order_counts_from_it_too(client, run):
    page = client.get(f"{run}/explore?budget=0&order=changes").text
    assert values_and_moves(client, page)[0] == (14, 0)


def test_moves_can_count_from_the_best_plan_instead(client, run):
    from_in_use = client.get(f"{run}/explore?budget=0&max_changes=0").text
    from_best = client.get(link(from_in_use, "Count them from the best plan")).text
    assert "at most 0 jobs moved from the best plan" in from_best
    assert values_and_moves(client, from_best) == [(27, 0)]
    back = client.get(link(from_best, "Count them from the plan in use")).text
    assert values_and_moves(client, back) == [(14, 0)]


def test_the_api_still_counts_from_the_best_plan(client, run):
    (plan,) = client.get(f"/api{run}/plans?budget=0&max_changes=0").json()["plans"]
    assert plan["objective"] == 27


def test_a_row_names_what_it_does_not_share_with_the_others():
    instance = elbowroom.make_instance([[1] * 4] * 3, [[1] * 4] * 3, [4, 4, 4])
    assignments = [[0, 0, 0, 0], [1, 1, 1, 0], [1, 1, 0, 1], [1, 0, 0, 0]]
    plans = [evaluate(instance, assignment).plan(0, instance) for assignment in assignments]
    differences = Differences.of(plans[0], plans, Query(), Words(instance))
    assert differences.of_rows == [
        Difference([], 0),
        Difference(["Job 2 on R2", "Job 3 on R2"], 1),
        Difference(["Job 2 on R2", "Job 4 on R2"], 1),
        Difference(["Job 1 on R2"], 0),
    ]
    assert differences.limits == [1, 2]
    assert Differences.of(plans[0], plans, Query.parse("slack.3=1", instance), Words(instance)).limits == [1, 2, 3]
