"""Pages and replies say what is so: of the changed problem, with every way out, and with figures and names intact."""

import html
import io
import json
import re
from contextlib import closing
from decimal import Decimal
from urllib.parse import parse_qsl, urlencode, urlsplit

import openpyxl
import pytest

import elbowroom
from elbowroom.analysis import ways_out
from elbowroom.formats.native import write_json
from elbowroom.model.direction import contained, isolated
from elbowroom.query.language import Query
from elbowroom_app.asking import ask
from elbowroom_app.services.config import Config
from elbowroom_app.services.examples import wishes_instance
from elbowroom_app.services.service import Service
from tests.app.in_process import InProcessServer
from tests.app.test_deliberation import sentence, settled
from tests.app.test_sentences import told
from tests.engine.test_highs_bounds import true_run, with_a_false_proof
from tests.engine.test_long_numbers import LONG
from tests.support import finished_run

ROOFS = {
    "agents": ["North", "South"],
    "jobs": ["Roof", "Windows", "Kitchen"],
    "values": [[900, 410, 620], [750, 380, 700]],
    "sizes": [[8, 5, 7], [8, 5, 7]],
    "capacities": [12, 14],
    "sense": "max",
}
# Four jobs that must all stay apart, on three vans. Only jobs 3 and 4 are both cheapest on the same van.
PAIRS = [(one, other) for one in range(1, 5) for other in range(one + 1, 5)]
VANS = {
    "values": [[1, 5, 7, 9], [6, 1, 8, 7], [4, 9, 1, 1]],
    "sizes": [[1] * 4] * 3,
    "capacities": [4] * 3,
    "sense": "min",
    "rules": [{"apart": [f"Job {one}", f"Job {other}"]} for one, other in PAIRS],
}


def run_of(client, fields):
    return finished_run(client, json.dumps(fields).encode(), "problem.json")


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def test_a_changed_limit_is_quoted_as_changed_everywhere(client):
    run = finished_run(client, write_json(wishes_instance()), "wishes.json")
    fewer_places = client.get(f"/api/runs/{run}/explain?budget=0&capacity.4=2").json()
    assert "“Water has at most 2 places”" in fewer_places["sentence"] and "at most 6" not in json.dumps(fewer_places)
    assert {"number": 4, "text": "Water has at most 2 places"} in fewer_places["conflict"]["limits"]

    higher_minimum = "capacity.11=4&budget.11=0"
    client.post(f"/api/runs/{run}/scenarios", json={"name": "Larger", "query": f"{higher_minimum}&budget=0"})
    on_top = urlencode({"form": "rule", "on": higher_minimum})
    for page in (f"ask?{higher_minimum}", f"explore?{higher_minimum}", "scenarios", f"ask?{on_top}"):
        said = text_of(settled(client, f"/runs/{run}/{page}").partition('class="forms"')[0])
        assert "Water has at least 4 places" in said and "Water has at least 3" not in said, page
    plan = client.get(f"/api/runs/{run}/plans").json()["plans"][0]["id"]
    workbook = client.get(f"/api/runs/{run}/download/plan.xlsx", params={"plan": f"{plan}?capacity.11=4&lift=3"})
    assumptions = list(openpyxl.load_workbook(io.BytesIO(workbook.content))["Assumptions"].values)
    assert ("Limit", "Water has at least 4 places, if used") in assumptions
    assert ("Rule", "Student 14 is fixed on Water") not in assumptions


def test_rules_that_leave_no_plan_get_an_overview_with_every_way_out(client):
    run = run_of(client, VANS)
    overview = text_of(settled(client, f"/runs/{run}"))
    assert "No plan keeps all the rules" in overview and "cannot all hold" in overview
    costs = [int(cost) for cost in re.findall(r"That plan costs (\d+)", overview)]
    fitting = elbowroom.search(elbowroom.make_instance(**VANS | {"rules": []}), method="bound").plans("limit=100")
    by_lift = [
        min(
            plan.objective
            for plan in fitting
            if all(plan.assignment[a - 1] != plan.assignment[b - 1] for a, b in PAIRS if (a, b) != lifted)
        )
        for lifted in PAIRS
    ]
    assert costs[:6] == sorted(by_lift) and "Lift “Job 3 and Job 4 stay apart” That plan costs 4" in overview
    for page in ("ask", "explore", "jobs", "rankings", "scenarios", "shortlist", "search", "ask?budget=0&lift=6"):
        settled(client, f"/runs/{run}/{page}")


def test_ways_out_that_were_not_tried_are_named(monkeypatch):
    monkeypatch.setattr(ways_out, "_MAX_RULES_TRIED", 5)
    said, explanation = told(elbowroom.search(elbowroom.make_instance(**VANS), method="bound"), "budget=0")
    assert explanation.rules_not_tried == [6]
    assert said.endswith("There was no time to try lifting “Job 3 and Job 4 stay apart”, which may do as well.")


def test_the_empty_plan_is_not_offered_as_the_most_balanced(client):
    run = run_of(client, ROOFS | {"optional": True})
    offered = re.search(r'href="[^"]*ask\?([^"]*order=balance)"', settled(client, f"/runs/{run}/rankings"))[1]
    typed = client.get(f"/api/runs/{run}/ask?q=Which plan is the most balanced?").json()["readings"][0]["query"]
    for query in (html.unescape(offered), typed):
        assert client.get(f"/api/runs/{run}/answer?{query}").json()["plans"][0]["unplaced"] == 0
    assert "has 3 jobs left out" in sentence(client, run, "budget=0&order=balance")
    for page in ("ask", "explore"):
        link = re.search(r'href="([^"]*)">Place as many', settled(client, f"/runs/{run}/{page}?order=balance"))[1]
        assert dict(parse_qsl(urlsplit(html.unescape(link)).query)) == {"order": "balance", "unplaced": "0"}


def test_jobs_that_may_wait_do_not_all_wait_for_balance():
    result = elbowroom.search(elbowroom.make_instance(**ROOFS | {"optional": True}), method="bound")
    reading = ask(result, "the most balanced plan if North closes").readings[0]
    assert Query.parse(reading.query, result.instance).get("unplaced") == "1"


def test_a_long_figure_is_the_same_in_every_reply(client):
    content = f'{{"values": [[{LONG}], [1]], "sizes": [[1], [1]], "capacities": [1, 1], "sense": "max"}}'
    run = finished_run(client, content.encode(), "long.json")

    def exact(path):
        return json.loads(client.get(f"/api/runs{path}").text, parse_float=Decimal)

    listed = next(each for each in exact("")["runs"] if each["id"] == run)
    answers = [exact(f"/{run}/{route}?no_worse_than={LONG}") for route in ("answer", "answer", "explain")]
    figures = [listed["best_objective"], exact(f"/{run}")["bound"], exact(f"/{run}/plans")["plans"][0]["objective"]]
    figures += [figure for answer in answers for figure in (answer["bound"], answer["plans"][0]["objective"])]
    assert set(figures) == {Decimal(LONG)}
    for page in ("", "/explore", "/rankings", "/ask?budget=0&force.1=2", "/search"):
        assert ".000002" not in text_of(settled(client, f"/runs/{run}{page}"))
    assert LONG in client.get(f"/api/runs/{run}/download/plans.csv").text
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"/api/runs/{run}/download/plans.xlsx").content)).active
    assert sheet["C2"].value == LONG


@pytest.mark.parametrize("mark", ["\u202e", "\u202b", "\u2067"])
def test_a_mark_in_a_name_turns_nothing(client, mark):
    run = run_of(client, ROOFS | {"agents": [f"North{mark}", "South"], "name": f"May{mark}"})
    plan = client.get(f"/api/runs/{run}/plans").json()["plans"][0]["id"]
    client.post(f"/api/runs/{run}/shortlist", json={"plan": plan, "author": f"Sales{mark}", "note": f"Fine{mark}"})
    assert "Having Kitchen on North costs 200" in client.get(f"/api/runs/{run}/explain?budget=0&force.3=1").text
    for page in ("", "/ask?budget=0&force.3=1", "/explore", "/jobs", "/rankings", "/shortlist", f"/plans/{plan}"):
        assert mark not in text_of(settled(client, f"/runs/{run}{page}")), page
    assert client.get(f"/api/runs/{run}/download/instance.json").json()["agents"][0] == f"North{mark}"


def test_a_name_that_reads_from_the_right_is_set_apart():
    assert (isolated("צפון"), isolated("Malmö")) == ("\u2068צפון\u2069", "Malmö")
    assert contained(f"3 on {isolated('צפון')}, 2 more") == "3 on \u2068צפון\u2069, 2 more"


def test_a_question_that_beats_highs_takes_the_runs_proof_away(tmp_path):
    true = true_run()
    with closing(Service(Config(data=tmp_path))) as service:
        run = service.runs.start(service.instances.add(true.instance, ""), {"method": "bound"})
        service.stores.runs.save(run.record.key, "done", with_a_false_proof(true))
    with InProcessServer(tmp_path) as server:
        client, path = server.client, f"/api/runs/{run.record.id}"
        assert client.get(f"{path}/answer?budget=0&limit=1").json()["proved_by"] == "highs"
        client.get(f"{path}/answer?budget=0&order=slack&limit=5000")
        assert not client.get(path).json()["best_proven"]
        again = client.get(f"{path}/answer?budget=0&limit=1").json()
        assert (again["proved_by"], again["plans"][0]["objective"]) == ("elbowroom", true.best.objective)
