"""Every field that the API returns is in its reference."""

import re
from pathlib import Path

from tests.support import TINY

REFERENCE = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
BY_NAME = ("totals", "opening_costs")  # Their keys are the problem's own names.


def fields(document):
    if isinstance(document, dict):
        nested = [each for name, each in document.items() if name not in BY_NAME]
        return {*document, *(name for each in nested for name in fields(each))}
    return {name for each in document for name in fields(each)} if isinstance(document, list) else set()


def test_every_field_of_every_reply_is_documented(client, tiny_run):
    run = f"/api/runs/{tiny_run}"
    plan = client.get(f"{run}/plans").json()["plans"][0]["id"]
    priced = "budget=2&price=1&order=net&max_changes=4&capacity.1=5"
    replies = [
        client.post("/api/instances", files={"file": ("tiny.txt", TINY)}),
        client.post(f"{run}/shortlist", json={"plan": plan, "author": "Sales", "note": "Fine."}),
        *map(client.get, ("/healthz", "/api/runs", run, f"{run}/plans?{priced}", f"{run}/answer?{priced}")),
        client.get(f"{run}/plans?unknown=1"),
        client.get(f"{run}/ask?q=close R1"),
        client.post(f"{run}/scenarios", json={"name": "Short", "query": "budget=0&capacity.1=3"}),
        *(client.get(f"{run}/{path}") for path in ("explain?budget=0&capacity.1=3", "rankings", "in-use", "scenarios")),
        *(client.get(f"{run}/{path}") for path in ("outcome", "options")),
    ]
    returned = {name for reply in replies for name in fields(reply.json())}
    assert {"detail", "trials_found", "net", "author", "certain"} <= returned
    assert returned - set(re.findall(r"`([\w-]+)`", REFERENCE)) == set()
