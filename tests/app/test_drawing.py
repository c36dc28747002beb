"""Comparing goals, the draw in the pages, its record, and what the report says of it."""

import json
import shutil
import subprocess

import httpx
import pytest
import sqlalchemy as sa

from elbowroom.query.lottery import ticket
from elbowroom_app.language.draws import ticket_command
from elbowroom_app.storage.draws import MAX_BY_GUESTS
from elbowroom_app.storage.schema import draws
from tests.app.canaries import canaries_in, finished
from tests.app.crawler import readable
from tests.app.in_process import InProcessServer
from tests.app.outcomes.markup import parse
from tests.app.outcomes.readers import sheets_in
from tests.support import TOKEN, eventually, needs, sent

# The three goals each have counts of their own here. The first and the last student wish alike, so plans tie.
STUDENTS = """Name,Zqmark,Zqtutor,W1,W2,W3,W4
Zoë O'Neil,61,Zqkim,S,U,Q,R
Ben,864.275,Zqkim,Q,U,T,P
Cyd,,Zqlou,P,R,S,T
Dev,55,Zqlou,U,T,P,R
Eve,70,Zqlou,S,Q,U,R
Flo,48,Zqkim,S,U,Q,R
"""
FIRST_STUDENT = "Zoë O'Neil"
BY_MARK = ["Ben", "Eve", FIRST_STUDENT, "Dev", "Flo", "Cyd"]
RECIPE = {
    "format": "elbowroom-recipe",
    "version": 1,
    "sense": "min",
    "jobs": {"table": "students", "name": "job[Name]", "noun": "student"},
    "agents": {"table": "projects", "name": "agent[Code]", "noun": "project"},
    "value": "IFBLANK(MATCH(agent[Code], job[W1], job[W2], job[W3], job[W4]), 9)",
    "capacity": "1",
}
DRAW = "budget=0&order=choices,lottery"


def files(students=STUDENTS):
    contents = {"students.csv": students, "projects.csv": "Code\nP\nQ\nR\nS\nT\nU\n", "recipe.json": json.dumps(RECIPE)}
    return [("file", (name, text.encode())) for name, text in contents.items()]


def new_run(client):
    return finished(client, sent(client, "/api/instances", files=files())["instances"][0]["id"])


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with InProcessServer(tmp_path_factory.mktemp("data"), token=TOKEN) as server:
        yield server


@pytest.fixture
def run(owner):
    return new_run(owner)


def settled(client, address):
    """The page, once it has stopped refreshing itself."""

    def look():
        text = client.get(address).raise_for_status().text
        return None if "hx-trigger" in text else parse(text)

    return eventually(look)


def draw(client, run, **fields):
    """The address of the finished draw."""
    reply = client.post(f"/runs/{run}/draw", data=fields)
    assert reply.status_code == 303, reply.text
    settled(client, reply.headers["location"])
    return reply.headers["location"]


def recorded(client, run, kind="draws"):
    return client.get(f"/api/runs/{run}/draws").json()[kind]


def seeds(client, run, kind="draws"):
    return [each["seed"] for each in recorded(client, run, kind)]


def rows_of(table):
    return {row.first("th").text: row.texts("td") for row in table.all("tbody tr")}


def output_of(command):
    needs(shutil.which("sha256sum"), "there is no sha256sum")
    return subprocess.run(["sh", "-c", command], capture_output=True, text=True, check=True).stdout.split()[0]


def test_the_goals_are_compared_by_their_counts_and_one_is_picked(owner, guest, run):
    table = settled(owner, f"/runs/{run}/draw").first("#goals-compared")
    assert table.texts("thead th") == ["The lowest total", "The most first choices", "The fairest plan"]
    rows = rows_of(table)
    assert all(cell.startswith("Proven") for cell in rows.pop("How sure"))
    assert rows == {
        "First choice": ["3", "4", "1"],
        "Second choice": ["2", "0", "3"],
        "Third choice": ["0", "0", "2"],
        "Fourth choice": ["1", "1", "0"],
        "Outside their choices": ["0", "1", "0"],
        "Not placed": ["0", "0", "0"],
        "Rank total": ["11", "17", "13"],
    }
    references = [link.attributes["href"].rpartition("/")[2] for link in table.all("a")]
    compared = rows_of(settled(owner, httpx.URL(f"/runs/{run}/compare", params={"plan": references})).first("table"))
    assert compared["Third choice"] == rows["Third choice"]

    assert guest.post(f"/runs/{run}/draw/goals", data={"goals": "fair"}).status_code == 401
    for goals, title in [("fair", "The fairest plan"), ("least.agents", "As few projects as possible")]:
        assert owner.post(f"/runs/{run}/draw/goals", data={"goals": goals}).status_code == 303
        assert settled(owner, f"/runs/{run}/draw").texts(".in-force") == [title]


def test_a_draw_is_recorded_before_it_is_seen_and_is_approved_and_reported(owner, run):
    seed = '100% "fair"  <b>'
    owner.post(f"/runs/{run}/draw/goals", data={"goals": "choices"})
    owner.post(f"/runs/{run}/draw", data={"seed": "never looked at"})
    assert [(each["seed"], each["plan"]) for each in recorded(owner, run)] == [("never looked at", None)]
    address = draw(owner, run, seed=seed, priority="Zqmark")
    assert draw(owner, run, seed=f" {seed} ", priority="Zqmark") == address
    answer = owner.get(
        httpx.URL(f"/api/runs/{run}/answer?{DRAW}").copy_merge_params({"seed": seed, "priority": "Zqmark"})
    )
    plan_id = answer.json()["plans"][0]["id"]
    assert [each["plan"] for each in recorded(owner, run)] == [None, plan_id]

    page = settled(owner, address)
    assert page.texts("#turns tbody th") == BY_MARK
    assert rows_of(page.first("#drawn-counts"))["First choice"] == ["4"]
    assert page.first("#draw .badge").text == "Proven"
    turns = sheets_in(owner.get(page.link("Excel")))["Turns"]
    assert [row[1:3] for row in turns[1:]] == [[name, ticket(seed, name)] for name in BY_MARK]
    (option,) = owner.get(f"/api/runs/{run}/options").json()["options"]
    assert option["query"] == "order=choices"

    assert owner.post(f"{address}/approval").status_code == 303
    assert settled(owner, address).link("Publish the results") == f"/runs/{run}/publish"
    account = settled(owner, f"/runs/{run}/report").first("#goals-and-draw")
    for text in ("most first choices", "The approved plan is the one that draw 2 gave", "2 draws have", "Zqmark"):
        assert text in account.text
    assert [row.texts("td")[1] for row in account.all("tbody tr")] == ["never looked at", '100% "fair" <b>']
    (command,) = account.first("pre").content
    assert output_of(command) == account.first(".ticket").text == ticket(seed, FIRST_STUDENT)
    for download in (f"plan.xlsx?plan={plan_id}", "options.xlsx"):
        sheets = sheets_in(owner.get(f"/api/runs/{run}/download/{download}"))
        in_words = dict(sheets["Goals and draw"])
        assert (in_words["Seed"], in_words["Command"]) == (seed, command)
        assert [row[2] for row in sheets["Draws"][1:]] == ["never looked at", seed]

    other = owner.get(f"/api/runs/{run}/answer?budget=0").json()["plans"][0]["id"]
    sent(owner, f"/api/runs/{run}/approval", json={"plan": other})
    for report in ("report", f"report?plan={plan_id}"):
        assert "The approved plan is not one that a draw gave" in settled(owner, f"/runs/{run}/{report}").text


@pytest.mark.parametrize("text", ["%s %d 5%", 'it\'s "$HOME" `id` \\n !', "-n", "李 Zoë", "a\nb\tc\0", "\u202eab 100%"])
def test_the_command_gives_the_ticket_of_any_seed_and_name(text):
    command = ticket_command(text, text)
    assert command.isprintable()
    assert output_of(command) == ticket(text, text)


def test_a_refused_draw_keeps_what_was_typed_and_does_not_count(owner, run):
    refusals = {
        "needs a seed": {"seed": " ", "priority": "Zqmark"},
        "may have 200 characters": {"seed": "x" * 201},
        "must be a number": {"seed": "7", "priority": "Zqtutor"},
        "is not a column": {"seed": "7", "priority": "Age"},
    }
    for cause, fields in refusals.items():
        reply = owner.post(f"/runs/{run}/draw", data=fields)
        page = parse(reply.text)
        assert reply.status_code == 422
        assert cause in page.first(".error").text
        assert page.field("seed").attributes["value"] == fields["seed"].strip()
        assert page.texts("select option")[1:] == ["Zqmark"]
    assert seeds(owner, run) == []


def test_every_way_to_draw_is_recorded_once(owner, run):
    pages = ["ask", "ask/different", "explore"]
    routes = ["answer", "explain", "plans", "download/answer.csv", "download/plans.csv"]
    doors = [f"/runs/{run}/{page}" for page in pages] + [f"/api/runs/{run}/{route}" for route in routes]
    for door in doors:
        for limit in (1, 2):
            owner.get(f"{door}?{DRAW}&seed={door}&limit={limit}").raise_for_status()
    owner.get(f"/runs/{run}/explore?{DRAW}&seed=empty&force.1=1&force.2=1").raise_for_status()
    owner.get(f"/runs/{run}/compare", params={"option": f"{DRAW}&seed=compared"}).raise_for_status()
    assert seeds(owner, run) == [*doors, "empty", "compared"]


def test_a_guest_learns_nothing_of_a_private_priority(owner, guest, run):
    address = draw(owner, run, seed="7", priority="Zqmark")
    query = f"{DRAW}&seed=8&priority=Zqmark"
    owner.get(f"/runs/{run}/ask?{query}").raise_for_status()
    for route, name in [("options", "Saved"), ("scenarios", "Saved")]:
        option = sent(owner, f"/api/runs/{run}/{route}", json={"name": name, "query": query})
        assert option["query"] == "order=choices"
    owner.post(f"{address}/approval")
    first, second = recorded(guest, run)
    assert (first["has_priority"], first["priority"], first["query"]) == (True, None, None)
    assert second["plan"] == option["outcome"]["plan"]["id"]

    pages = [address, *(f"/runs/{run}/{page}" for page in ("draw", "options", "report"))]
    routes = ["draws", "options", "download/options.xlsx", f"download/plan.xlsx?plan={first['plan']}"]
    for path in (*pages, *(f"/api/runs/{run}/{route}" for route in routes)):
        assert not canaries_in(readable(guest.get(path).raise_for_status())), path
    page = settled(guest, address)
    assert page.first("#drawn-counts")
    assert not page.first("#turns")
    turns = f"/api/runs/{run}/download/turns.csv?draw={first['key']}"
    assert guest.get(turns).status_code == 404
    assert guest.post(f"/runs/{run}/draw", data={"seed": "7", "priority": "Zqmark"}).status_code == 422

    owner.patch(f"/api/runs/{run}", json={"shared_columns": {"jobs": ["Zqmark"]}}).raise_for_status()
    assert settled(guest, address).texts("#turns tbody th") == BY_MARK
    assert seeds(owner, run, "trials") == []


def test_guests_trials_are_counted_apart_and_bounded(owner, guest, run):
    trial = draw(guest, run, seed="7")
    assert owner.get(trial).is_success
    assert owner.post(f"{trial}/approval").status_code == 409
    assert owner.get(f"/api/runs/{run}/options").json()["options"] == []
    assert (seeds(owner, run), seeds(owner, run, "trials")) == ([], ["7"])
    assert draw(owner, run, seed="7") != trial
    counted = settled(guest, f"/runs/{run}/report").first("#draw-count").text
    assert "1 draw has" in counted
    assert "guests have tried 1 draw" in counted

    replies = [guest.post(f"/runs/{run}/draw", data={"seed": f"trial {each}"}) for each in range(MAX_BY_GUESTS)]
    assert [reply.status_code for reply in replies[-2:]] == [303, 429]
    assert guest.get(f"/api/runs/{run}/plans?{DRAW}&seed=more").status_code == 429
    assert owner.post(f"/runs/{run}/draw", data={"seed": "more"}).status_code == 303


def test_only_the_owner_removes_a_drawn_plan(owner, guest, run):
    draw(owner, run, seed="7")
    (option,) = owner.get(f"/api/runs/{run}/options").json()["options"]
    removal = f"/runs/{run}/shortlist/{option['key']}/remove"
    assert guest.post(removal).status_code == 403
    assert len(owner.get(f"/api/runs/{run}/options").json()["options"]) == 1
    assert owner.post(removal).status_code == 303
    assert owner.get(f"/api/runs/{run}/options").json()["options"] == []


def test_a_draw_under_an_option_keeps_its_conditions(owner, guest, run):
    option = sent(owner, f"/api/runs/{run}/options", json={"name": "Less", "query": "budget=0&drop=2&order=fair"})
    assert "fairest" in settled(owner, f"/runs/{run}/draw?saved={option['key']}").first("#draw-goals").text
    page = settled(owner, draw(owner, run, seed="7", saved=option["key"]))
    assert sorted(page.texts("#turns tbody th")) == sorted(set(BY_MARK) - {"Ben"})
    assert "drop=2" in recorded(owner, run)[0]["query"]
    assert recorded(guest, run)[0]["query"] is None  # A private column may have picked whom it drops.


def test_the_count_spans_runs_and_versions_and_goes_with_the_problem(server):
    client = server.client
    seed = "spans versions"
    first = new_run(client)
    again = finished(client, client.get(f"/api/runs/{first}").json()["instance_id"])
    for run in (first, again):
        draw(client, run, seed=seed)
    assert seeds(client, again) == [seed]

    version = sent(
        client, f"/api/runs/{first}/next", files=files(STUDENTS.replace("Flo,48,Zqkim,S,U", "Flo,48,Zqkim,U,S"))
    )
    following = finished(client, version["instance_id"])
    for run in (first, again):
        client.delete(f"/api/runs/{run}").raise_for_status()
    draw(client, following, seed=seed)
    earlier, later = recorded(client, following)
    assert (earlier["this_version"], later["this_version"]) == (False, True)
    assert "another version" in settled(client, f"/runs/{following}/draws/{earlier['key']}").text

    client.delete(f"/api/runs/{following}").raise_for_status()
    engine = sa.create_engine(server.database.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)
    with engine.connect() as connection:
        assert connection.execute(draws.select().filter_by(seed=seed)).all() == []
