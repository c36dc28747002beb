import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from tests.app.canaries import run_with_canaries
from tests.app.publishing import approve, class_run, paths_in, publish, withdraw
from tests.app.test_rules import ROOFS
from tests.support import (
    Server,
    command,
    ended,
    eventually,
    finished_run,
    hard_numbers,
    orlib_file,
    sent,
    start_run,
    upload,
)

TABLE = "Job,Hours,Süd,=Nord\n007,2.5,9.25,-2\n008,2,,6\n009,1.5,7,3\n010,2,1,5\nCapacity,,4,4\n"


def decide_and_go_on(client):
    """An edited problem with an approved option, and its next version. Returns the addresses that show them."""
    first = upload(client, TABLE.encode(), "week 1.csv")
    edited = sent(client, f"/api/instances/{first}/edits", json={"capacity.1": "up50pct"})["id"]
    run = f"/api/runs/{ended(client, start_run(client, edited))['id']}"
    sent(client, f"{run}/options", json={"name": "Nord loses 10%", "query": "budget=0&capacity.2=down10pct"})
    plans = client.get(f"{run}/plans?budget=0").json()["plans"]
    for plan in plans[:2]:
        sent(client, f"{run}/in-use", data={"plan": plan["id"]})
    promised = f"{plans[1]['id']}?capacity.2=up1&budget.1=0"
    key = sent(client, f"{run}/approval", json={"plan": promised, "name": "Week 1"})["option"]
    sent(client, f"{run}/options/{key}/notes", json={"author": "Planning", "note": "Agreed."})

    renamed = TABLE.replace("010", "010a").encode()
    renames = json.dumps({"jobs": {"010": "010a"}})
    version = sent(client, f"{run}/next", files={"file": ("week 2.csv", renamed)}, data={"renames": renames})
    following = f"/api/runs/{ended(client, start_run(client, version['instance_id']))['id']}"
    paths = [f"/api/instances/{version['instance_id']}/changes"]
    for each in (run, following):
        eventually(lambda each=each: client.get(f"{each}/options").json()["done"])
        eventually(lambda each=each: client.get(f"{each}/in-use").json()["done"])
        paths += [f"{each}/options", f"{each}/outcome", f"{each}/in-use", f"{each}/download/instance.json"]
    return paths


def share_a_recipes_problem(client):
    """Periods, columns, grouped limits, hard limits and bans, with two columns shared. Returns their addresses."""
    run = f"/api/runs/{run_with_canaries(client)}"
    shared = {"jobs": ["Zqclient"], "agents": ["Cost"]}
    instance_id = client.patch(run, json={"shared_columns": shared}).raise_for_status().json()["instance_id"]
    query = "budget=0&drop=1&lift=1&lift_limits=Load&period_sizes.2=up20pct"
    sent(client, f"{run}/options", json={"name": "A heavy June", "query": query})
    eventually(lambda: client.get(f"{run}/options").json()["done"])
    client.get(f"{run.removeprefix('/api')}/ask?{query}").raise_for_status()
    parts = ("", "/plans?limit=5", f"/answer?{query}", "/download/instance.json")
    return [*(run + part for part in parts), f"/api/instances/{instance_id}/download/recipe.json"]


def draw_and_publish(client):
    """Goals, a draw, and results that were published twice. Returns their addresses, and what each link says."""
    run = class_run(client)
    client.patch(run, json={"goals": "choices"}).raise_for_status()
    approve(client, run)
    publish(client, run)
    withdraw(client, run, "drop=1&close=2")
    publication = publish(client, run)
    links = paths_in(publication)
    results = publication["results"]
    sentences = {links[each["name"]]: each["sentence"] for each in (*results["jobs"], *results["agents"])}
    return [run, f"{run}/draws"], sentences


def fill(client):
    """Something in every table. Returns the addresses that show it, and a run that is left unfinished."""
    options = {"unassigned": "allow", "value_unit": "EUR"}
    run = f"/api/runs/{finished_run(client, TABLE.encode(), 'crews.csv', options)}"
    client.patch(run, json={"name": "Week 12"}).raise_for_status()
    changed = client.get(f"{run}/answer?budget=0&capacity.1=6").json()["plans"][0]["id"]
    note = {"plan": changed, "what_if": "capacity.1=6", "author": "Planning", "note": "If Süd gets 2 more."}
    client.post(f"{run}/shortlist", json=note).raise_for_status()
    client.post(f"{run}/chosen", json={"plan": changed, "what_if": "capacity.1=6"}).raise_for_status()
    for page in ("", "/jobs", "/ask?budget=2"):
        eventually(lambda page=page: 'hx-trigger="every' not in client.get(run.removeprefix("/api") + page).text)
    instance = f"/api/instances/{client.get(run).json()['instance_id']}"
    edited = client.post(f"{instance}/edits", json={"capacity.2": 5}).json()["id"]
    second = f"/api/runs/{ended(client, start_run(client, edited, preset='paper', trials=2, generations=20))['id']}"
    parts = ("", "/plans", "/answer?budget=0&capacity.1=6", "/shortlist", "/download/instance.json")
    paths = [run + part for part in parts] + [instance, f"/api/instances/{edited}", second, f"{second}/plans"]
    ruled = f"/api/runs/{finished_run(client, json.dumps(ROOFS).encode(), 'roofs.json')}"
    lifted = client.get(f"{ruled}/answer?budget=0&lift=2&drop=3").json()["plans"][0]
    client.post(f"{ruled}/shortlist", json={"plan": lifted["id"], "what_if": lifted["what_if"]}).raise_for_status()
    paths += [ruled + part for part in ("", "/plans", "/answer?budget=0&lift=2&drop=3", *parts[-2:])]
    client.post(f"{ruled}/scenarios", json={"name": "No gutter", "query": "budget=0&drop=3"}).raise_for_status()
    client.patch(ruled, json={"description": "Roofs in week 12."}).raise_for_status()
    client.post(
        f"{ruled}/in-use", data={"plan": client.get(f"{ruled}/plans").json()["plans"][3]["id"]}
    ).raise_for_status()
    client.get(f"{ruled.removeprefix('/api')}/ask?budget=0&drop=3").raise_for_status()
    eventually(lambda: client.get(f"{ruled}/in-use").json()["done"])
    eventually(lambda: client.get(f"{ruled}/scenarios").json()["scenarios"][0]["done"])
    paths += [f"{ruled}/in-use", f"{ruled}/scenarios", *decide_and_go_on(client), *share_a_recipes_problem(client)]
    published, private_pages = draw_and_publish(client)
    paths += published
    replies = {path: client.get(path).raise_for_status().json() for path in paths}
    settings = {"method": "fi2pop", "trials": 40, "generations": 1000, "heap_size": 5, "time_limit": 3600}
    unfinished = start_run(client, upload(client, orlib_file(*hard_numbers(3, 12))), **settings)
    eventually(lambda: client.get(f"/api/runs/{unfinished}").json()["progress"] > 0.5)
    return {"replies": replies, "private_pages": private_pages, "unfinished": unfinished}


with tempfile.TemporaryDirectory() as data:
    with Server(data) as server:
        expected = fill(server.client)
    with closing(sqlite3.connect(f"{data}/elbowroom.db")) as connection:
        (schema,) = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    saved = Path(__file__).with_name(f"{schema}.db")
    if (copied := command("backup", saved, "--data", data)).returncode:  # A released one is never saved again.
        raise SystemExit(copied.stderr)
    saved.with_suffix(".json").write_text(json.dumps(expected, ensure_ascii=False) + "\n")
