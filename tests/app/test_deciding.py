"""The plan in use, scenarios, rankings, the next version, and edits of jobs and agents, against brute force."""

import io
import json
from itertools import product

import openpyxl
import pytest

from elbowroom.query.language import Query
from elbowroom.query.scenario import on_top, without
from elbowroom_app.services.examples import example_instance
from tests.support import ended, eventually, finished_run, start_run, upload

VALUES = {"Roof": (9, 7, 3), "Wall": (6, 8, 5), "Path": (4, 2, 7), "Door": (5, 9, 6), "Gate": (8, 3, 4)}
SIZES, CAPACITIES, CREWS = (4, 3, 2, 3, 2), (6, 5, 5), ("North", "South", "East")
IN_USE = (2, 0, 1, 1, 0)


def table(values=VALUES, capacities=CAPACITIES, in_use=IN_USE):
    rows = [["Order", "Hours", *CREWS, "Current crew"]]
    rows += [
        [job, size, *row, CREWS[crew]] for (job, row), size, crew in zip(values.items(), SIZES, in_use, strict=True)
    ]
    return "\n".join(",".join(map(str, row)) for row in [["Profit"], *rows, ["Capacity", "", *capacities]]).encode()


def best(capacities=CAPACITIES, most_moves=5, dropped=None, closed=None):
    jobs = [job for job in range(5) if job != dropped]
    worths = [
        sum(list(VALUES.values())[job][crew] for job, crew in zip(jobs, plan, strict=True))
        for plan in product([crew for crew in range(3) if crew != closed], repeat=len(jobs))
        if all(sum(SIZES[j] for j, c in zip(jobs, plan, strict=True) if c == k) <= capacities[k] for k in range(3))
        if sum(crew != IN_USE[job] for job, crew in zip(jobs, plan, strict=True)) <= most_moves
    ]
    return max(worths, default=None)


def filled(client, path):
    return eventually(lambda: (found := client.get(path).raise_for_status().json())["done"] and found)


@pytest.fixture
def run(client):
    return f"/api/runs/{finished_run(client, table(), 'week.csv', method='bound')}"


def test_each_number_of_moves_gets_its_best_plan(client, run):
    gain = filled(client, f"{run}/in-use")
    staircase = {best(most_moves=moves): moves for moves in range(5, -1, -1)}
    assert [(step["objective"], step["moves"]) for step in gain["steps"]] == sorted(staircase.items())
    assert len(staircase) > 2 and {step["how_sure"] for step in gain["steps"]} == {"proven"}
    assert f"{gain['steps'][-1]['moves']},{best()}," in client.get(f"{run}/download/moves.csv").text


def test_a_plan_in_use_comes_from_a_list_our_own_download_or_a_plan(client, run):
    broken = client.post(
        f"{run}/in-use", data={"text": "Roof\tNorth\nwall\tnorth\nPath\tEast\nShed\tEast\nDoor\tSouth"}
    )
    assert [each.partition(":")[0] for each in broken.json()["warnings"]] == ['"Shed"', '"Gate"']
    sentence = filled(client, f"{run}/in-use")["sentence"]
    assert "it needs 1 more hour on North" in sentence and "Gate needs 1 crew" in sentence
    assert "Its smallest repair moves 2 orders" in sentence
    assert (
        '"Nord" is not among'
        in client.post(f"{run}/in-use", data={"text": "Roof,East\nWall,Nord\nPath,East"}).json()["detail"]
    )
    first, second = client.get(f"{run}/plans?budget=0").json()["plans"][:2]
    for kind in ("csv", "xlsx"):
        own = client.get(f"{run}/download/plan.{kind}?plan={second['id']}").content
        assert client.post(f"{run}/in-use", files={"file": ("plan", own)}).json()["plan"]["id"] == second["id"]
    client.post(f"{run}/in-use", data={"plan": first["id"]}).raise_for_status()
    assert filled(client, f"{run}/in-use")["sentence"].endswith("No plan is better than it.")


def test_the_rankings(client, run):
    found = filled(client, f"{run}/rankings")
    rows = {each["name"]: {row["name"]: row["effect"] for row in each["rows"]} for each in found["rankings"]}
    wider = ([capacity + 3 * (crew == own) for crew, capacity in enumerate(CAPACITIES)] for own in range(3))
    assert rows["bottleneck"] == {name: best(each) - best() for name, each in zip(CREWS, wider, strict=True)}
    assert rows["worth"] == {name: best(dropped=job) - best() for job, name in enumerate(VALUES)}
    assert rows["loss"] == dict.fromkeys(CREWS) and all(best(closed=crew) is None for crew in range(3))
    assert list(rows["worth"].values()) == sorted(rows["worth"].values(), reverse=True)
    assert found["overrun"]["percent"] == 0 and found["choices"] is None
    assert "least worth its room" in client.get(f"{run}/download/rankings.csv").text


def test_first_second_and_third_choices_are_counted(client):
    wishes = b"Student,1st choice,2nd choice\nAna,Bees,Kelp\nBo,Bees,Kelp\nCy,Bees,Kelp\nDi,Moths,Owls\nEd,Moths,Bees\n"
    options = {"capacity": "Bees=1,Kelp=1,Moths=2,Owls=1", "last_resort": "9"}
    run = f"/api/runs/{finished_run(client, wishes, 'wishes.csv', options, method='bound')}"
    choices = client.get(f"{run}/rankings").json()["choices"]
    assert choices["counts"] == [3, 1] and choices["without"][0] in ("Ana", "Bo", "Cy") and len(choices["without"]) == 1


def test_explain_gives_what_the_page_shows(client, run):
    lost = client.get(f"{run}/explain?budget=0&close=3").json()
    assert lost["status"] == "impossible" and lost["conflict"]["conditions"] and len(lost["ways_out"]) == 2
    assert lost["sentence"] in client.get(f"{run.removeprefix('/api')}/ask?budget=0&close=3").text
    cut = client.get(f"{run}/explain?budget=0&capacity.1=4").json()
    assert cut["sentence"].startswith("The plan in use no longer fits") and cut["plans"][0]["objective"] == best(
        (4, 5, 5)
    )
    fewest = next(moves for moves in range(6) if best((4, 5, 5), moves))
    assert cut["repair"]["plan"]["changes"] == fewest


@pytest.mark.parametrize(
    ("earlier", "question", "expected"),
    [
        ("budget=0&close=2", "budget=0&capacity.1=60", "budget=0&close=2&capacity.1=60"),
        ("budget=0&capacity.1=60", "budget=0&capacity.1=50", "budget=0&capacity.1=50"),
        ("close=2&price=60&order=net", "budget=0&force.1=3", "force.1=3&close=2&price=60&order=net&asked=force.1:3"),
        ("budget=0&force.1=3&forbid.2=1", "budget=0&force.1=4&force.2=1", "budget=0&force.1=4&force.2=1"),
        ("better_than=9&order=violation&drop=4", "budget=0&drop=5", "budget=0&drop=4&drop=5"),
        ("budget=0&close=2", "no_worse_than=9&order=violation", "no_worse_than=9&close=2&order=violation"),
        ("budget=0&optional=all&order=placed", "budget=0&close=1", "budget=0&close=1&optional=all&order=placed"),
        ("budget=0&optional=all&order=placed", "price=5&order=net", "optional=all&price=5&order=net"),
    ],
)
def test_a_question_adds_to_the_assumptions(earlier, question, expected):
    instance = example_instance()
    combined = on_top(*(Query.parse(each, instance, "answer") for each in (earlier, question)), instance)
    assert str(combined) == expected
    assert all(Query.parse(str(without(combined, term, instance)), instance, "answer") for term in combined.terms)


@pytest.mark.parametrize("near", ["&near=current", ""])
def test_a_scenarios_budget_on_a_limit_and_its_moves_reach_the_report(client, run, near):
    query = f"budget=9&budget.1=0&max_changes=1{near}"
    scenario = client.post(f"{run}/scenarios", json={"name": "Gentle", "query": query}).json()
    moves = "at most 1 order moved from the plan in use" if near else "at most 1 order moved from the best plan"
    extra = "at most 9 extra hours in all"
    pages = run.removeprefix("/api")

    def report_on(plan):
        client.post(f"{pages}/shortlist/choice", data={"plan": plan["id"], "scenario": scenario["key"]})
        sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"{run}/download/shortlist.xlsx").content))["Decision"]
        return [row[:2] for row in sheet.values if row[0] in ("Keeps to", "Does not keep to")]

    keeping = client.get(f"{run}/answer?{query}").json()["plans"][0]
    assert report_on(keeping) == [("Keeps to", extra), ("Keeps to", "North within capacity"), ("Keeps to", moves)]
    assert moves in client.get(pages).text

    all_on_north = "&".join(f"force.{job}=1" for job in range(1, 6))
    breaking = client.get(f"{run}/answer?{all_on_north}").json()["plans"][0]
    assert report_on(breaking)[1:] == [("Does not keep to", "North within capacity"), ("Does not keep to", moves)]


def test_scenarios_are_kept_and_carry_over_with_rules_and_the_chosen_plan(client):
    first = upload(client, table(), "week.csv")
    rules = [{"apart": ["Roof", "Path"]}, {"together": ["Wall", "Gate"]}]
    ruled = client.post(f"/api/instances/{first}/edits", json={"rules": rules}).json()["id"]
    run = f"/api/runs/{ended(client, start_run(client, ruled, method='bound'))['id']}"
    for name, query in {"Short": "budget=0&capacity.2=4&force.4=3", "No gate": "budget=0&drop=5"}.items():
        assert client.post(f"{run}/scenarios", json={"name": name, "query": query}).status_code == 201
    assert client.post(f"{run}/scenarios", json={"name": "short", "query": "budget=1"}).status_code == 409
    chosen = client.get(f"{run}/plans?budget=0").json()["plans"][1]
    client.post(f"{run}/chosen", json={"plan": chosen["id"]})
    client.patch(run, json={"description": "Who takes what in week 12?"})

    values = {name: VALUES.get(name, (1, 1, 1)) for name in ("Shed", "Roof", "Wall", "Path", "Door")}
    version = client.post(f"{run}/next", files={"file": ("next.csv", table(values, (7, 5, 5)))}).json()
    assert version["changes"] == [
        "1 new order: Shed.",
        "1 order gone: Gate.",
        "North has at most 7 hours, where it was 6.",
        "No longer applies: Wall and Gate stay together.",
        "Size changed for Roof, Wall, Path and Door.",
        "The approved plan is now the plan in use.",
        "The file has another plan in use, which was not taken. You can set it under The problem.",
        'An option that carries over: "Short".',
        'The option "No gate" no longer applies, since “Gate is dropped” does not.',
        "A saved plan without a name does not carry over to this version, because of Shed. "
        "It stays with the earlier run.",
    ]
    following = ended(client, start_run(client, version["instances"][0]["id"], method="bound"))
    data = json.loads(client.get(f"/api/runs/{following['id']}/download/instance.json").content)
    assert data["current"] == [None, *(CREWS[crew - 1] for crew in chosen["assignment"][:4])]
    assert data["rules"] == rules[:1] and following["description"] == "Who takes what in week 12?"
    scenarios = client.get(f"/api/runs/{following['id']}/scenarios").json()["scenarios"]
    assert [(each["name"], each["query"]) for each in scenarios] == [("Short", "budget=0&force.5=3&capacity.2=4")]
    assert len(client.get(f"{run}/scenarios").json()["scenarios"]) == 2


def test_jobs_and_agents_are_added_and_removed(client):
    first = upload(client, table(), "week.csv")
    changes = {
        "rules": [{"apart": ["Roof", "Wall", "Path"]}, {"fixed": ["Door", "East"]}],
        "remove_jobs": ["Roof"],
        "remove_agents": ["East"],
        "add_jobs": [{"name": "Rush", "value": 20, "size": 1.5}, {"name": "Wall 2", "like": "Wall"}],
        "add_agents": [{"name": "Hired", "like": "North", "capacity": 9}],
    }
    edited = client.post(f"/api/instances/{first}/edits", json=changes).json()
    data = json.loads(client.get(f"/api/instances/{edited['id']}/download/instance.json").content)
    assert (data["jobs"][-2:], data["agents"], data["capacities"]) == (
        ["Rush", "Wall 2"],
        [*CREWS[:2], "Hired"],
        [6, 5, 9],
    )
    assert data["values"][2] == [6, 4, 5, 8, 20, 6] and data["sizes"][1][-2:] == [1.5, 3]
    assert data["rules"] == [{"apart": ["Wall", "Path"]}] and data["current"][-2:] == [None, None]
    form = {"add_job.name": "Rush", "add_job.value": "20", "add_job.size": "1", "remove_agent.2": "on"}
    page = client.post(f"/instances/{first}/edit", data=form, follow_redirects=True).text
    assert "6 orders of 1 to 4 hours, 2 crews" in page
    for bad, cause in (({"add_jobs": [{"name": "Wall", "like": "Roof"}]}, "already"), ({"remove_jobs": ["X"]}, '"X"')):
        assert cause in client.post(f"/api/instances/{first}/edits", json=bad).json()["detail"]
