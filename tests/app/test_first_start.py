"""A server whose kernels are still being compiled."""

import threading

import pytest

from elbowroom_app.workers import run_queue
from elbowroom_app.workers.compiler import Compiler
from tests.app.in_process import InProcessServer
from tests.support import ended, eventually, finished_run, start_run, upload

SHORT = {"trials": 1, "generations": 5}
LISTS_FOLLOW = "The lists of other plans, under Explore, follow"


@pytest.fixture
def compiling(tmp_path, monkeypatch):
    """A client, and the event that lets the compiling end."""
    may_end = threading.Event()

    def compile_slowly(compiler):
        compiler._has_news.set()
        may_end.wait()

    monkeypatch.setattr(Compiler, "_compile_on_workers", compile_slowly)
    with InProcessServer(tmp_path) as server:
        yield server.client, may_end
        may_end.set()


def ready_run(client, instance_id):
    run_id = start_run(client, instance_id, **SHORT)
    eventually(lambda: LISTS_FOLLOW in client.get(f"/runs/{run_id}").text)
    return run_id


def test_small_runs_have_their_plans_and_answers_first_and_their_lists_later(compiling):
    client, may_end = compiling
    instance_id = upload(client)
    of_fi2pop = start_run(client, instance_id, method="fi2pop", **SHORT)
    cancelled = ready_run(client, instance_id)
    run_id = ready_run(client, instance_id)
    why_not = f"/api/runs/{run_id}/answer?budget=0&force.2=1&limit=1"

    run = client.get(f"/api/runs/{run_id}").json()
    assert (run["status"], run["best_objective"], run["best_proven"]) == ("running", 27, True)
    assert 'id="asking"' in client.get(f"/runs/{run_id}").text
    early = client.get(why_not).json()
    assert (early["status"], early["plans"][0]["objective"], early["proved_by"]) == ("proven", 25, "highs")
    assert client.get(f"/api/runs/{of_fi2pop}").json()["status"] == "queued"
    client.post(f"/runs/{cancelled}/cancel")
    assert client.get("/healthz").json() == {"ok": True, "compiled": False}

    may_end.set()
    assert ended(client, run_id)["status"] == "done"
    assert client.get(f"/api/runs/{run_id}/plans?heap=foi-objective").json()["total"] == 6
    assert LISTS_FOLLOW not in client.get(f"/runs/{run_id}").text
    again = client.get(why_not).json()
    assert (again["plans"][0]["objective"], again["proved_by"]) == (25, "elbowroom")
    kept = client.get(f"/api/runs/{cancelled}").json()
    assert (kept["status"], kept["best_objective"]) == ("cancelled", 27)


def test_a_long_run_takes_questions_once_its_best_plan_is_proven(tmp_path, monkeypatch):
    monkeypatch.setattr(run_queue, "_SECONDS_OF_A_SHORT_RUN", 0)
    endless = {"trials": 1000, "generations": 100_000, "time_limit": 600}
    with InProcessServer(tmp_path) as server:
        client = server.client
        run_id = start_run(client, upload(client), **endless)
        eventually(lambda: 'id="asking"' in client.get(f"/runs/{run_id}").text)
        run = client.get(f"/api/runs/{run_id}").json()
        assert (run["status"], run["best_proven"]) == ("running", True)
        client.post(f"/runs/{run_id}/cancel")


def test_with_the_kernels_in_their_cache_no_work_is_done_early(tmp_path, monkeypatch):
    reports = []
    do_early = Compiler.do_early
    monkeypatch.setattr(Compiler, "do_early", lambda *arguments, **named: reports.append(do_early(*arguments, **named)))
    with InProcessServer(tmp_path) as server:
        run_id = finished_run(server.client)
        assert server.client.get(f"/api/runs/{run_id}").json()["best_objective"] == 27
    assert not reports
