"""From Python to a link, and queries by name in the JSON API."""

import json
import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import pandas as pd
import psutil
import pytest

import elbowroom
from elbowroom.formats.native import write_json
from elbowroom_app.asking import explain
from elbowroom_app.services.config import Config
from elbowroom_app.services.whereabouts import running_server
from elbowroom_app.sharing import ServerError, open_locally, publish
from tests.app import canaries
from tests.support import PUBLIC, TOKEN, ended, eventually, finished_run, sent

CREWS = elbowroom.make_instance(
    [[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4], agents=["North", "1"], jobs=["Roof", "Porch", "Shed", "Wall"]
)


@pytest.fixture(scope="module")
def api(guarded):
    return f"/api/runs/{finished_run(guarded.client, write_json(CREWS), 'crews.json')}"


def run_id(link):
    return re.search("/runs/([^/]+)", link)[1]


# The JSON API


@pytest.mark.parametrize("route", ["plans", "answer", "explain"])
def test_a_body_by_name_gets_what_its_numbers_get(guest, api, route):
    by_name = sent(guest, f"{api}/{route}", json={"budget": 0, "force": {"Roof": "1"}, "capacity": {"North": "up2"}})
    assert by_name == guest.get(f"{api}/{route}?budget=0&force.1=2&capacity.1=up2").json()
    assert by_name["plans"][0]["objective"] == 22
    refusal = guest.post(f"{api}/{route}", json={"close": "Nrth"})
    assert refusal.status_code == 422 and 'The nearest is "North"' in refusal.json()["detail"]
    assert "is a position" in sent(guest, f"{api}/{route}", json={"close": "1"})["warnings"][0]


def test_fronts_and_options_take_names(guest, api):
    body = {"between": ["objective", "slack.North"], "budget": 2, "forbid": {"Wall": "North"}}
    front = eventually(lambda: (reply := sent(guest, f"{api}/front", json=body))["done"] and reply)
    assert front["points"] and front == guest.get(f"{api}/front?between=objective,slack.1&budget=2&forbid.4=1").json()
    option = sent(guest, f"{api}/options", json={"name": "No shed", "query": {"budget": 0, "drop": "Shed"}})
    assert option["query"] == "budget=0&drop=3"


def test_a_guests_body_is_no_way_round_the_length_of_a_question(owner, guest, api):
    body = {"order": "lottery", "seed": "x" * 5000, "heap": "foi-objective"}
    assert guest.post(f"{api}/answer", json=body).status_code == 429
    assert owner.post(f"{api}/plans", json=body).status_code == 200


def test_explain_says_what_the_api_does(guest, api):
    result = elbowroom.search(CREWS, seed=1, workers=1)
    for query in ({"budget": 0, "force": {"Roof": "1"}}, {"budget": 0, "close": "North"}):
        explained = explain(result, query)
        served = sent(guest, f"{api}/explain", json=query)
        assert (explained.status, explained.sentence) == (served["status"], served["sentence"])
        assert explained.to_json()["conflict"] == served["conflict"]
        assert explained.sentence in explained._repr_html_().replace("&#x27;", "'")
    assert explained.status == "impossible" and "way out" in explained._repr_html_()


# publish


def test_the_server_gets_the_whole_problem_and_shares_only_what_is_named(guarded, owner, guest, tmp_path):
    for _, (name, content) in canaries.files():
        (tmp_path / name).write_bytes(content)
    with pytest.warns(UserWarning):
        instance = elbowroom.load(tmp_path)
    shared = {"jobs": pd.Index(["Zqclient"])}
    link = publish(instance, f"{guarded.url}/", token=TOKEN, name="May", description="Why", shared_columns=shared)
    run = ended(owner, run_id(link))
    assert link == f"{PUBLIC}/runs/{run['id']}"
    assert (run["name"], run["description"], run["shared_columns"]["jobs"]) == ("May", "Why", ["Zqclient"])
    assert owner.get(f"/api/runs/{run['id']}/download/instance.json").content == write_json(instance)
    assert "zqmark" not in canaries.canaries_in(guest.get(f"/api/runs/{run['id']}/download/instance.json").text)


def test_a_results_link_has_its_settings_and_nouns_and_may_lead_to_an_answer(guarded, guest, tmp_path, monkeypatch):
    (tmp_path / "crews.json").write_bytes(write_json(CREWS))
    result = elbowroom.search(elbowroom.load(tmp_path / "crews.json", agent_noun="crew"), seed=7, heap_size=3)
    monkeypatch.setenv("ELBOWROOM_TOKEN", TOKEN)
    link = publish(result, guarded.url, query={"budget": 0, "force": {"Roof": "1"}})
    assert ended(guest, run_id(link))["settings"] == result.to_json()["settings"]
    assert link.endswith("/ask?budget=0&force.1=2")
    page = guest.get(link.removeprefix(PUBLIC)).text
    assert "What would it cost to have Roof on 1?" in page and "2 crews" in page


def test_a_refused_call_leaves_no_run(guarded, owner):
    before = owner.get("/api/runs").json()
    with pytest.raises(elbowroom.InputError, match="Nope"):
        publish(CREWS, guarded.url, token=TOKEN, shared_columns={"jobs": ["Nope"]})
    with pytest.raises(elbowroom.InputError, match="The nearest is"):
        publish(CREWS, guarded.url, token=TOKEN, query={"close": "Nrth"})
    assert owner.get("/api/runs").json() == before


@contextmanager
def another_server(replies):
    """It knows only these paths, and fails the test if anything is sent to it."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, content = replies.get(self.path, (404, {"detail": "There is nothing at this address."}))
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(content.encode() if isinstance(content, str) else json.dumps(content).encode())

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("replies", "said"),
    [
        (
            {"/openapi.json": (200, {"info": {"title": "Elbowroom", "version": "0.2.0"}})},
            "versions do not match.*0.2.0",
        ),
        (
            {"/api/server": (200, {"version": "9", "instance_versions": [7], "origin": "", "caveat": ""})},
            "runs Elbowroom 9, and cannot read version 1",
        ),
        ({}, "it is no Elbowroom server"),
        ({"/api/server": (200, "<html>")}, "it is no Elbowroom server"),
        ({"/api/server": (200, [])}, "it is no Elbowroom server"),
        ({"/api/server": (301, "")}, "Give its final address"),
        ({"/api/server": (502, "")}, "No server answers behind the proxy"),
    ],
)
def test_the_wrong_kind_of_server_is_named(replies, said):
    with another_server(replies) as url, pytest.raises(ServerError, match=said):
        publish(CREWS, url)


def test_no_server_and_a_wrong_token_are_named(guarded, monkeypatch):
    monkeypatch.delenv("ELBOWROOM_TOKEN", raising=False)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ServerError, match=r"No server answers at http://127\.0\.0\.1"):
            publish(CREWS, f"http://127.0.0.1:{unused.getsockname()[1]}")
    with pytest.raises(ServerError, match="The token is missing"):
        publish(CREWS, guarded.url)
    for token in ("a-wrong-one", "wrøng"):
        with pytest.raises(ServerError, match="The token is wrong") as refusal:
            publish(CREWS, guarded.url, token=token)
        assert token not in str(refusal.value)
    for address in ("localhost:8000", f"{guarded.url}/runs/1", ""):
        with pytest.raises(ServerError, match="is no server's address"):
            publish(CREWS, address)


# open_locally


def test_a_note_that_a_killed_server_left_leads_nowhere(guarded, tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        for process, found in ((os.getpid(), guarded.url), (other.pid, None)):
            (tmp_path / "server.json").write_text(json.dumps({"address": guarded.url, "process": process}))
            assert running_server(Config(data=tmp_path)) == found
        other.communicate(b"\n")


def test_a_server_that_cannot_start_says_why(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ServerError, match=r"No server could be started\. Cannot use"):
        open_locally(CREWS, data=tmp_path / "file")


def test_the_tutorial_works_and_its_server_ends_with_python(guarded, guest, tmp_path):
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text()
    program = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)).replace(PUBLIC, guarded.url)
    program += "\nprint(link, open_locally(result), sep='\\n', flush=True)\ninput()"
    environment = {"ELBOWROOM_TOKEN": TOKEN, "ELBOWROOM_DATA": str(tmp_path), "ELBOWROOM_PORT": "0"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], env=os.environ | environment, **pipes) as python:
        try:
            sentence, shared, local = (python.stdout.readline().strip() for _ in range(3))
            assert "4,470" in sentence
            assert ended(guest, run_id(shared))["best_objective"] == 5000
            with httpx.Client(trust_env=False, headers={"Authorization": f"Bearer {TOKEN}"}) as browser:
                assert "Ask" in browser.get(local).raise_for_status().text
                assert len(browser.get(f"{local.partition('/runs')[0]}/api/runs").json()["runs"]) == 2
            (server,) = psutil.Process(python.pid).children()
        finally:
            python.kill()
    eventually(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE)
    assert not (tmp_path / "server.json").exists()
