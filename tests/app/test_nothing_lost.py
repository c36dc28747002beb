"""Ordinary work is not refused, done twice, or held up."""

import errno
import re
import shutil
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import httpx
import psutil
import pytest

from elbowroom.query.language import Query
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import NotFound, TooMany, WorkersLost
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from elbowroom_app.workers import processes
from elbowroom_app.workers.question_queue import MAX_WAITING_FOR_GUESTS
from tests.app.test_fragile_starts import client_of
from tests.support import TINY, Server, eventually, finished_run, random_instance, upload

TEMPLATES = Path(__file__).parents[2] / "templates"


@pytest.mark.parametrize("prefix", ["", "/api"])
def test_the_next_version_and_the_plan_in_use_take_files_as_large_as_a_first_upload(client, prefix):
    run = f"{prefix}/runs/{finished_run(client)}"
    listed = b"Job,Agent\nJob 1,R1\nJob 2,R1\nJob 3,R2\nJob 4,R2\n"
    for route, content in (("next", TINY), ("in-use", listed)):
        reply = client.post(f"{run}/{route}", files={"file": ("large.txt", content + b"\n" * 3 * 2**20)})
        assert reply.status_code in (200, 201, 303), reply.text
        refused = client.post(f"{run}/{route}", files={"file": b"1" * 27 * 2**20})
        assert refused.status_code == 413 and "25 MB" in refused.text


def ticket_of(client, page):
    return {"ticket": re.search(r'name="ticket" value="(\w+)"', client.get(page).text)[1]}


def sent_twice(server, path, fields):
    """At once, and then once more. Returns where each led."""

    def send(_):
        return httpx.post(server.url + path, data=fields, trust_env=False, timeout=120).headers["location"]

    with ThreadPoolExecutor(2) as senders:
        return {*senders.map(send, range(2)), send(2)}


def test_a_form_that_is_sent_twice_takes_effect_once(server, client):
    instance = upload(client, sense="max")
    settings = ticket_of(client, f"/instances/{instance}") | {"trials": "1", "generations": "5"}
    (run,) = sent_twice(server, f"/instances/{instance}/runs", settings)
    assert sent_twice(server, f"/instances/{instance}/runs", settings | {"seed": "3"}) != {run}

    run = f"/runs/{finished_run(client)}"
    note = {"plan": client.get(f"/api{run}/plans").json()["plans"][0]["id"], "author": "Sales", "note": "Fine."}
    for count in (1, 2):  # The same words from a new page are a new note.
        sent_twice(server, f"{run}/shortlist", note | ticket_of(client, run))
        assert len(client.get(f"/api{run}/shortlist").json()["plans"][0]["notes"]) == count
    (replaced,) = sent_twice(server, f"{run}/link", ticket_of(client, f"{run}/manage"))
    run = replaced.partition("/manage")[0]
    assert sent_twice(server, f"{run}/delete", ticket_of(client, f"{run}/delete")) == {"/"}


def test_a_refused_form_can_be_sent_again(client):
    instance = upload(client)
    fields = ticket_of(client, f"/instances/{instance}") | {"trials": "many"}
    assert [client.post(f"/instances/{instance}/runs", data=fields).status_code for _ in range(2)] == [422, 422]


def test_every_form_that_changes_something_has_a_ticket():
    harmless = ("base.html", "sign_in.html", "mapping.html")  # Signing in or out, and reading a sheet again
    sources = {path.name: path.read_text() for path in TEMPLATES.glob("*.html") if path.name not in harmless}
    counts = {name: (text.count('method="post"'), text.count("once()")) for name, text in sources.items()}
    assert sum(forms for forms, _ in counts.values()) > 20
    assert {name for name, (forms, tickets) in counts.items() if forms != tickets} == set()


def test_a_deleted_runs_questions_give_up_their_places(tmp_path):
    """The service is not started, so every question waits."""
    with closing(Service(Config(data=tmp_path))) as service:
        instance_id = service.instances.add(random_instance(2, 4), "")
        deleted, other = (service.runs.start(instance_id, {}) for _ in range(2))

        def ask(run, budget):
            return service.questions.ask(run, "plain", Query.parse({"budget": budget}, run.instance), lambda: True)

        waiting = [ask(deleted, budget) for budget in range(MAX_WAITING_FOR_GUESTS)]
        with pytest.raises(TooMany):
            ask(other, 0)
        service.runs.delete(deleted.record.id)
        assert all(isinstance(each.exception(timeout=0), NotFound) for each in waiting)
        assert not ask(other, 0).done()


def test_a_deleted_runs_searches_stop(tmp_path):
    stops = []
    never = Future()

    def search_for_ever(unit, stop):
        stops.append(stop)
        return never

    with closing(Service(Config(data=tmp_path))) as service:
        queue = service._question_queue
        queue._compiled.set()
        queue._workers.submit = search_for_ever
        run = service.runs.start(service.instances.add(random_instance(2, 4), ""), {})
        service.questions.ask(run, "plain", Query(), lambda: False)
        try:
            assert not eventually(lambda: stops)[0]()
            service.runs.delete(run.record.id)
            assert stops[0]()
        finally:
            never.set_exception(WorkersLost("The test is over."))


def test_a_users_own_modules_are_not_run(tmp_path):
    for module in ("random", "socket", "numpy"):
        (tmp_path / f"{module}.py").write_text(f"open({str(tmp_path / 'was-run')!r}, 'w')")
    with Server(tmp_path / "data", cwd=tmp_path) as server:
        finished_run(server.client)
    assert not (tmp_path / "was-run").exists()


@pytest.mark.parametrize("name", ["short", "long" * 40], ids=["swept", "long and swept"])
def test_runs_and_questions_outlast_the_temporary_folder(tmp_path, monkeypatch, name):
    with tempfile.TemporaryDirectory(dir="/tmp") as parent:
        (folder := Path(parent, name)).mkdir()
        monkeypatch.setenv("TMPDIR", str(folder))
        with Server(tmp_path, "--workers", "1") as server:
            finished_run(server.client)
            shutil.rmtree(folder)
            for worker in server.descendants():
                if worker.nice() > psutil.Process().nice():
                    worker.kill()
            run = finished_run(server.client)
            assert server.client.get(f"/api/runs/{run}/answer?budget=1").json()["status"] == "proven"
            assert server.client.get("/healthz").json()["ok"]


def test_health_says_when_no_worker_can_be_started(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.EAGAIN, "Too many processes")

    monkeypatch.setattr(processes, "_Worker", refuse)
    with closing(Service(Config(data=tmp_path))) as service:
        with pytest.raises(WorkersLost, match="Too many processes"):
            service._local_workers.submit(bool, Stop(1)).result()
        health = client_of(service).get("/healthz").json()
    assert not health["ok"] and "Too many processes" in health["worker_failure"]
