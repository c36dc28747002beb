"""Tables in through the API, and results out."""

import csv
import html
import io
import re
from urllib.parse import urlencode

import openpyxl
import pytest

import elbowroom
from elbowroom.formats.native import write_json
from tests.app.test_deciding import SIZES, filled, table
from tests.engine.formats.files import GRID, as_csv, changed
from tests.support import ended, eventually, finished_run, start_run, upload

FORMULA = '=HYPERLINK("x")'
# Each team has room for one job. The best plan is worth 9 + 8.5, and the other 2 + 3.
TABLE = as_csv([["Job", "Hours", "Süd", "@Nord"], [FORMULA, 2, 9, 2], ["0007", 2, 3, 8.5], ["Capacity", None, 2, 3]])


@pytest.fixture(scope="module")
def run(server):
    return finished_run(server.client, TABLE.encode(), 'a"b\\ü;.csv', {"value_unit": "EUR"})


def rows_in(response):
    assert response.status_code == 200, response.text
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def sheets_in(response):
    assert response.status_code == 200, response.text
    workbook = openpyxl.load_workbook(io.BytesIO(response.content))
    assert not any(cell.data_type == "f" for sheet in workbook for row in sheet.rows for cell in row)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in workbook}


def test_pasted_cells_and_an_ambiguous_file(client):
    pasted = client.post("/api/instances", data={"text": as_csv(GRID, "\t"), "sense": "min"}).json()
    assert (pasted["instances"][0]["jobs"][0], pasted["warnings"]) == ("0007", [])
    content = as_csv(changed(GRID, {(0, 1): "Bulk"}))
    refusal = client.post("/api/instances", files={"file": ("a.csv", content)})
    assert refusal.status_code == 422 and 'roles="B=size"' in refusal.json()["detail"]
    assert upload(client, content, "a.csv", roles="B=size")


def test_plans_download_with_their_names_as_text(client, run):
    response = client.get(f"/api/runs/{run}/download/plans.csv?budget=0")
    header, best, other = rows_in(response)
    assert header[2:4] == ["Value (EUR)", "Over capacity (hours)"] and header[-2:] == [f"'{FORMULA}", "0007"]
    assert (best[2], best[-2:], other[2]) == ("17.5", ["Süd", "'@Nord"], "5")
    assert re.fullmatch(
        r"""attachment; filename="[\w.-]+"; filename\*=UTF-8''[\w.%-]+""", response.headers["content-disposition"]
    )
    sheets = sheets_in(client.get(f"/api/runs/{run}/download/plan.xlsx?plan={other[1]}"))
    assert sheets["Jobs"][1:] == [[FORMULA, "@Nord", 2, 2, "Süd"], ["0007", "Süd", 3, 2, "@Nord"]]
    assert sheets["Loads"][2] == ["@Nord", 1, 2, 3, 1]
    changed_data = client.get(f"/api/runs/{run}/download/plan.csv", params={"plan": f"{other[1]}?value.2.1=4"})
    assert rows_in(changed_data)[2][2] == "4"


def test_the_shortlist_is_a_workbook(client, run):
    plan = client.get(f"/api/runs/{run}/plans?budget=0").json()["plans"][1]["id"]
    client.post(f"/api/runs/{run}/shortlist", json={"plan": plan, "author": "+Planning", "note": "=1+1"})
    client.post(f"/api/runs/{run}/chosen", json={"plan": plan})
    sheets = sheets_in(client.get(f"/api/runs/{run}/download/shortlist.xlsx"))
    assert sheets["Shortlist"][1][1:3] == [plan, 5] and sheets["Chosen plan"][1][:2] == [FORMULA, "@Nord"]
    assert sheets["Notes"][1][1::2] == ["+Planning", "=1+1"]


def test_every_download_on_every_page_opens(client, run):
    plans = [plan["id"] for plan in client.get(f"/api/runs/{run}/plans").json()["plans"]]
    pages = ["", "/explore?slack.2=1", "/ask?budget=0&force.1=2", "/ask?budget=2", "/ask/different?budget=0", "/jobs"]
    for page in [*pages, "/search", f"/plans/{plans[0]}", f"/compare?plan={plans[0]}&plan={plans[1]}"]:
        text = eventually(
            lambda page=page: 'hx-trigger="every' not in (t := client.get(f"/runs/{run}{page}").text) and t
        )
        links = set(map(html.unescape, re.findall(r'href="([^"]+/download/(?!instance)[^"]+)"', text)))
        assert links, page
        for link in links:
            rows = rows_in(client.get(link)) if ".csv" in link else next(iter(sheets_in(client.get(link)).values()))
            assert len(rows) > 1, link
    assert rows_in(client.get(f"/api/runs/{run}/download/jobs.csv"))[2] == [
        "0007",
        "settled",
        "12.5",
        "in the best plan",
    ]


def test_an_instance_and_the_templates_read_back_in(client, run):
    again = upload(client, client.get(f"/api/runs/{run}/download/instance.json").content, "again.json")
    assert ended(client, start_run(client, again))["best_objective"] == 17.5
    assert "x_2_1" in client.get(f"/api/instances/{again}/download/instance.lp").text
    for link in re.findall(r'href="(/api/templates/(?:grid|pairs|sheets)[^"]+)"', client.get("/").text) or ["none"]:
        assert client.get(f"/api/instances/{upload(client, client.get(link).content)}").json()["capacities"] == [
            16,
            14,
            12,
        ]


def test_an_edit_makes_a_new_instance_and_old_links_keep_their_data(client, run):
    old = client.get(f"/api/runs/{run}").json()["instance_id"]
    new = client.post(f"/api/instances/{old}/edits", json={"capacity.1": 4, "value.2.1": 9.5, "value.1.2": None}).json()
    assert ended(client, start_run(client, new["id"]))["best_objective"] == 18.5
    assert client.get(f"/api/instances/{old}").json()["capacities"] == [2, 3]
    assert client.get(f"/api/runs/{run}/answer?budget=0").json()["plans"][0]["objective"] == 17.5
    assert "negative" in client.post(f"/api/instances/{old}/edits", json={"capacity.1": -4}).json()["detail"]


def column(rows, heading):
    return [row[rows[0].index(heading)] for row in rows[1:]]


def settled_options(client, run):
    return filled(client, f"/api/runs/{run}/options")["options"]


def save(client, run, **option):
    return client.post(f"/api/runs/{run}/options", json=option).raise_for_status().json()["key"]


def test_a_closed_agent_has_nothing_spare_in_any_table(client):
    run = finished_run(client, table(capacities=(9, 8, 5)), "week.csv", method="bound")
    query = "budget=0&close=3&slack.1=1"
    save(client, run, name="No East", query=query)
    outcome = settled_options(client, run)[0]["outcome"]
    client.post(f"/api/runs/{run}/approval", json={"plan": outcome["reference"]}).raise_for_status()
    of_the_plan = urlencode({"plan": outcome["reference"]})
    downloads = {
        f"plan.xlsx?{of_the_plan}": "Totals",
        f"compare.xlsx?{of_the_plan}": "Plans",
        f"plans.xlsx?{query}": "Plans",
        f"answer.xlsx?{query}": "Plans",
        f"different.xlsx?{query}": "Plans",
        "options.xlsx": "Plans",
        "scenarios.xlsx": "Plans",
        "shortlist.xlsx": "Shortlist",
    }
    for download, sheet in downloads.items():
        sheets = sheets_in(client.get(f"/api/runs/{run}/download/{download}"))
        first = dict(zip(*sheets[sheet][:2], strict=True))
        assert (first["Spare in all (hours)"], first["Spare on East"]) == (9 + 8 - sum(SIZES), "closed"), download
        assert first["Keeps to"] == outcome["promises"][0]["text"], download
        assert "No East" in first.values(), download
        assert len(sheets["Moves"]) > len(outcome["moves"]) > 0, download


def test_the_options_workbook_has_every_option_and_note_and_the_decision(client):
    run = finished_run(client, table(), "week.csv", method="bound")
    hopeless = save(client, run, name="Hopeless", query="budget=0&capacities=1")
    overtime = save(client, run, name="Overtime", query="price=0.5&order=net")
    for key in (hopeless, overtime):
        client.post(f"/api/runs/{run}/options/{key}/notes", json={"author": "Sales", "note": f"On {key}"})
    outcome = settled_options(client, run)[1]["outcome"]
    client.post(f"/api/runs/{run}/approval", json={"plan": outcome["reference"]}).raise_for_status()

    sheets = sheets_in(client.get(f"/api/runs/{run}/download/options.xlsx"))
    assert column(sheets["Options"], "Option") == column(sheets["Notes"], "Option") == ["Overtime", "Hopeless"]
    assert column(sheets["Options"], "How sure") == ["Proven", "Proven impossible"]
    assert ["Approved plan", "Overtime"] in sheets["Decision"]
    # Each order goes where it is worth most, which puts South 1 hour over.
    assert [row[:2] for row in sheets["Its figures"][1:4]] == [
        ["The orders themselves", 41],
        ["1 more hour on South", -0.5],
        ["Profit after paying for extra capacity", 40.5],
    ]
    assert [row[:3] for row in sheets["Its moves"][1:]] == [
        ["Roof", "East", "North"],
        ["Wall", "North", "South"],
        ["Path", "South", "East"],
    ]


ODD_AGENTS = ["1", "=A; B", "none", "Süd, 2", "-x"]
ODD_JOBS = ["Job", "2", "1", "0007", "7", "+x;@y", "Plan", 'a  "b"', "<r>c</r>", "Left out"]
ODD_PROBLEM = {
    "agents": ODD_AGENTS,
    "jobs": ODD_JOBS,
    "values": [[(3 * job + 5 * agent) % 7 + 1 for job in range(10)] for agent in range(5)],
    "sizes": [[1] * 10] * 5,
    "capacities": [2] * 5,
    "needs": [3, 2, 2, 1, 1, 1, 1, 1, 1, 1],
    "optional": [False] * 3 + [True] * 7,
}


def test_each_download_of_one_decided_plan_can_be_the_plan_in_use(client):
    run = finished_run(client, write_json(elbowroom.make_instance(**ODD_PROBLEM)), "odd.json", method="bound")
    api = f"/api/runs/{run}"

    def put_in_use(download):
        content = client.get(f"{api}/download/{download}").raise_for_status().content
        return client.post(f"{api}/in-use", files={"file": ("download", content)})

    def assert_gives(download, plan):
        client.post(f"{api}/in-use/undo")
        reply = put_in_use(download)
        assert reply.status_code == 200, (download, reply.text)
        assert (reply.json()["plan"]["assignment"], reply.json()["warnings"]) == (plan["assignment"], []), download

    assert "holds no plan" in put_in_use("options.xlsx").json()["detail"]
    other, decided = client.get(f"{api}/answer?budget=0&drop=4&limit=2").json()["plans"]
    reference = f"{decided['id']}?drop=4"
    save(client, run, name="Decided", plan=reference)
    for download in ("options.xlsx", "shortlist.xlsx", "shortlist.csv"):
        assert_gives(download, decided)  # It is the only one.

    save(client, run, name="Other", plan=f"{other['id']}?drop=4")
    both = urlencode([("plan", reference), ("plan", other["id"])])
    for download in ("options.xlsx", "shortlist.xlsx", "shortlist.csv", f"compare.csv?{both}"):
        assert "holds 2 plans, and marks none of them as approved" in put_in_use(download).json()["detail"]

    client.post(f"{api}/approval", json={"plan": reference}).raise_for_status()
    of_the_plan = urlencode({"plan": reference})
    for download in ("options.xlsx", "shortlist.xlsx", "shortlist.csv", f"plan.xlsx?{of_the_plan}"):
        assert_gives(download, decided)
    assert_gives(f"plan.csv?{of_the_plan}", decided)
    assert "Use the Excel download" in put_in_use("options.csv").json()["detail"]
