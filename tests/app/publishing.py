"""A small class, and the owner's steps to publish its results."""

from urllib.parse import urlsplit

from tests.app.outcomes.markup import parse
from tests.support import ended, eventually, sent, start_run, upload

# Three want Art, which has room for two. The draw decides which of them gets Botany.
CLASS = """Student,Size,Art,Botany,Civics
Adaeze,1,1,2,3
Benoit,1,1,2,3
Cydney,1,1,2,3
Devika,1,3,1,2
Evelyn,1,3,2,1
Capacity,,2,2,3
"""
STUDENTS = ["Adaeze", "Benoit", "Cydney", "Devika", "Evelyn"]
DRAW = "budget=0&order=choices,lottery&seed=Friday"


def run_on(client, instance_id):
    run = ended(client, start_run(client, instance_id, method="bound", heap_size=10))
    assert run["status"] == "done", run
    return f"/api/runs/{run['id']}"


def class_run(client, table=CLASS, **options):
    """Its path in the API."""
    return run_on(client, upload(client, table.encode(), "class.csv", sense="min", **options))


def approve(client, run, query=DRAW):
    plan = client.get(f"{run}/answer?{query}").raise_for_status().json()["plans"][0]
    sent(client, f"{run}/approval", json={"plan": plan["id"], "name": "Ours"})


def when_done(client, address):
    def reply_if_done():
        response = client.get(address)
        assert response.is_success, response.text
        return response.json() if response.json()["done"] else None

    return eventually(reply_if_done)


def publish(client, run):
    preview = when_done(client, f"{run}/publication/preview")
    return sent(client, f"{run}/publication", json={"plan": preview["plan"]})


def withdraw(client, run, parameters=""):
    """Approves the plan that it leads to."""
    address = f"{run}/publication/withdrawal?{parameters}"
    withdrawal = when_done(client, address)
    client.post(address, json={"plan": withdrawal["plan"]}).raise_for_status()
    return withdrawal


def paths_in(publication):
    """Of the links that are not withdrawn, by name."""
    return {link["name"]: urlsplit(link["url"]).path for link in publication["links"] if link["url"]}


def text_at(client, path):
    return " ".join(parse(client.get(path).raise_for_status().text).text.split())
