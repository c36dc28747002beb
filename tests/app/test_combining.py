"""Combining options, through the API and on the page. The engine's tests hold the meaning against brute force."""

import csv
import html
import io
import re
from itertools import product

import pytest

import elbowroom
from elbowroom.formats.native import write_json
from elbowroom_app.services.examples import example_instance
from tests.app.test_deciding import CAPACITIES, IN_USE, SIZES, VALUES, filled, table
from tests.support import finished_run

ROOF = 0
NORTH = 0
EAST = 2
PRICE = 1
TEAM_FILE = write_json(elbowroom.make_instance([[9], [2], [1]], [[1]] * 3, [1, 1, 1], needs=[2]))

# Each option's query, and what it asks of a plan and of the hours that each crew is over.
OPTIONS = {
    "Sales": ("budget=0&force.1=3", lambda plan, over: plan[ROOF] == EAST),
    "Operations": (f"budget.1=0&price={PRICE}&order=net", lambda plan, over: not over[NORTH]),
    "Planner": ("budget=0&max_changes=2&near=current", lambda plan, over: moves(plan) <= 2),
}


def moves(plan):
    return sum(crew != before for crew, before in zip(plan, IN_USE, strict=True))


def best(names):
    nets = []
    for plan in product(range(3), repeat=len(SIZES)):
        loads = [sum(size for size, its in zip(SIZES, plan, strict=True) if its == crew) for crew in range(3)]
        over = [max(0, load - capacity) for load, capacity in zip(loads, CAPACITIES, strict=True)]
        may_be_over = "Operations" in names
        if (may_be_over or not any(over)) and all(OPTIONS[name][1](plan, over) for name in names):
            value = sum(row[crew] for row, crew in zip(VALUES.values(), plan, strict=True))
            nets.append(value - PRICE * sum(over))
    return max(nets)


class Run:
    def __init__(self, client, content, filename):
        self.client = client
        self.page_path = f"/runs/{finished_run(client, content, filename, method='bound')}"
        self.api = f"/api{self.page_path}"

    def save(self, name, **what):
        return self.client.post(f"{self.api}/options", json={"name": name, **what}).raise_for_status().json()["key"]

    def picked(self, **queries):
        return "&".join(f"saved={self.save(name, query=query)}" for name, query in queries.items())

    def combined(self, picked):
        return filled(self.client, f"{self.api}/combine?{picked}")

    def page(self, picked):
        return self.client.get(f"{self.page_path}/combine?{picked}")


@pytest.fixture
def run(server_on):
    return Run(server_on("sqlite").client, table(), "week.csv")


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def test_each_cost_is_right_and_the_saved_combination_has_the_same_outcome(run):
    picked = run.picked(**{name: query for name, (query, _) in OPTIONS.items()})
    combined = run.combined(picked)
    assert (combined["status"], combined["outcome"]["figure"]) == ("proven", best(OPTIONS))
    assert [promise["kept"] for promise in combined["outcome"]["promises"]] == [True] * 3
    assert "“Operations” allows extra capacity" in combined["remarks"][0]
    for option in combined["options"]:
        name = option["name"]
        assert option["given_the_others"]["cost"] == best(OPTIONS.keys() - {name}) - best(OPTIONS)
        assert option["alone"]["cost"] == best([]) - best([name])
        for cost in (option["given_the_others"], option["alone"]):
            assert cost["proved_by"]
            assert cost["text"].startswith("Gains") == (cost["cost"] < 0)

    page = run.page(picked)
    assert combined["sentence"] in text_of(page)
    assert "hx-get" not in page.text
    assert combined["outcome"]["address"] in html.unescape(page.text)
    rows = list(csv.DictReader(io.StringIO(run.client.get(f"{run.api}/download/combination.csv?{picked}").text)))
    assert [int(row["Cost on its own"]) for row in rows[:3]] == [each["alone"]["cost"] for each in combined["options"]]

    query = html.unescape(re.search(r'name="query" value="([^"]*)"', page.text)[1])
    assert run.client.post(f"{run.page_path}/options", data={"query": query, "name": "Agreed"}).status_code == 303
    saved = filled(run.client, f"{run.api}/options")["options"][-1]
    assert saved["outcome"] == run.combined(picked)["outcome"]
    assert saved["outcome"]["plan"] == combined["outcome"]["plan"]
    assert "Saved as “Agreed”" in text_of(run.page(picked))


def test_a_clash_names_its_options_and_their_demands_and_offers_the_ways_out(run):
    picked = run.picked(Sales="budget=0&force.1=3", Planner=OPTIONS["Planner"][0], Crews="budget=0&force.1=1&force.1=2")
    combined = run.combined(picked)
    assert combined["status"] == "impossible"
    assert combined["sentence"] == "“Sales” and “Crews” clash: they cannot both hold."
    demands = [each["demands"] for each in combined["clash"]["options"]]
    assert demands == [["Roof on East"], ["Roof on North or Roof on South"]]
    without_crews = combined["ways_out"][1]
    assert without_crews["outcome"]["figure"] == best(["Sales", "Planner"])
    assert filled(run.client, f"/api{without_crews['address']}")["outcome"]["figure"] == best(["Sales", "Planner"])
    assert 'name="query"' not in run.page(picked).text


def test_a_way_out_that_keeps_one_option_has_that_options_own_plan(server_on):
    run = Run(server_on("sqlite").client, write_json(example_instance()), "solar.json")
    picked = run.picked(Five="budget=5", Closed="close=4&order=violation")
    kept = run.combined(picked)["ways_out"][1]["outcome"]
    assert (kept["name"], kept["plan"]["violation"]) == ("Five", 4)


def test_the_workbook_of_a_combination_can_be_the_plan_in_use(run):
    picked = run.picked(Sales=OPTIONS["Sales"][0], Operations=OPTIONS["Operations"][0])
    plan = run.combined(picked)["outcome"]["plan"]
    workbook = run.client.get(f"{run.api}/download/combination.xlsx?{picked}").content
    in_use = run.client.post(f"{run.api}/in-use", files={"file": ("both.xlsx", workbook)}).json()["plan"]
    assert in_use["assignment"] == plan["assignment"]


def test_an_option_that_is_impossible_on_its_own_is_named(run):
    combined = run.combined(run.picked(Sales="budget=0&force.1=3", Crowded="budget=0&force.1=2&force.2=2"))
    assert combined["sentence"] == "“Crowded” is impossible on its own."
    assert combined["clash"]["problem"] == ["a plan stays within capacity"]
    assert [way["address"] for way in combined["ways_out"]] == [None]


def test_options_that_disagree_get_no_plan(run):
    picked = run.picked(**{"<b>All</b>": "budget=0&capacities=up1", "South": "budget=0&capacity.2=9"})
    combined = run.combined(picked)
    assert (combined["status"], combined["outcome"], combined["query"]) == ("disagreement", None, None)
    assert "“every crew has 1 hour more” and “South has 9 hours”" in combined["sentence"]
    assert [way["status"] for way in combined["ways_out"]] == ["proven", "proven"]
    assert "<b>" not in run.page(picked).text


def test_moves_count_from_one_plan_however_it_is_named(run):
    in_use = filled(run.client, f"{run.api}/in-use")["plan"]["id"]
    planner = run.picked(Planner=OPTIONS["Planner"][0])
    by_id = run.picked(Same=f"budget=0&max_changes=3&near={in_use}")
    assert run.combined(f"{planner}&{by_id}")["outcome"]["figure"] == best(["Planner"])
    from_the_best = run.combined(f"{planner}&{run.picked(Other='budget=0&max_changes=1')}")
    assert from_the_best["status"] == "cannot_be_asked"
    assert "count from different plans" in from_the_best["sentence"]


def test_a_fixed_plan_brings_its_premises_and_not_its_assignment(run):
    worst = run.client.get(f"{run.api}/plans?budget=0&force.1=3").json()["plans"][-1]
    assert worst["objective"] < best(["Sales"])
    promised = run.save("By hand", plan=f"{worst['id']}?force.1=3")
    bare = run.save("", plan=worst["id"])
    combined = run.combined(f"saved={promised}&saved={bare}")
    assert combined["outcome"]["figure"] == best(["Sales"])
    first, second = combined["options"]
    assert "not who does what" in first["remarks"][0] and len(first["remarks"]) == 1
    assert second["name"] and second["remarks"][1] == "It demands nothing."
    assert combined["sentence"].startswith("This leaves out who does what in “By hand” and ")


def test_a_preference_that_is_left_out_is_named_first_and_can_be_asked_for(run):
    picked = run.picked(Sales="budget=0&force.1=3", Calm="budget=0&near=current&order=changes")
    assert run.combined(picked)["sentence"].startswith("This leaves out the preference of “Calm” (")
    link = html.unescape(re.search(r'href="[^"?]*\?([^"]*)">Ask again with that preference', run.page(picked).text)[1])
    assert {"force.1=3", "near=current"} < set(link.split("&"))
    fewest = run.client.get(f"{run.api}/answer?budget=0&force.1=3&near=current&order=changes").json()["plans"][0]
    assert run.client.get(f"{run.api}/answer?{link}").json()["plans"][0]["id"] == fewest["id"]


def test_options_that_name_a_whole_team_both_hold(server_on):
    run = Run(server_on("sqlite").client, TEAM_FILE, "teams.json")
    combined = run.combined(run.picked(Sales="budget=0&force.1=3", Crews="budget=0&force.1=2"))
    assert combined["outcome"]["plan"]["assignment"][0] == [2, 3]
    assert "the others stay off it" in combined["remarks"][0]


def test_a_poor_choice_of_options_leads_back_to_them(run):
    one = run.picked(Sales="budget=0&force.1=3")
    nine = "&".join(f"saved={key}" for key in range(9))
    for picked, status, cause in [
        ("", 422, "Pick from 2 to 8 options to combine, not 0."),
        (f"{one}&{one}", 422, "not 1."),
        (nine, 422, "not 9."),
        (f"{one}&saved=x", 404, "no such option"),
        (f"{one}&budget=3", 422, "does not apply"),
    ]:
        page = run.page(picked)
        assert page.status_code == status and cause in text_of(page) and "Sales" in page.text
        assert run.client.get(f"{run.api}/combine?{picked}").status_code == status
