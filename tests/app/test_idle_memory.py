"""A server that is left alone gives its memory back, and then works as before."""

import os
import time
import weakref
from contextlib import closing

import psutil
import pytest

from elbowroom.analysis.sensitivity.rankings import RankingsStudy
from elbowroom.solvers.stop import Stop
from elbowroom_app.services import idle_memory
from elbowroom_app.workers import processes, sensitivity_queue
from elbowroom_app.workers.processes import Processes
from tests.app.in_process import InProcessServer
from tests.support import eventually, finished_run


@pytest.fixture
def quick_retirement(monkeypatch):
    monkeypatch.setattr(processes, "_RETIRE_AFTER_SECONDS", 0.05)


def own_pid(stop):
    return os.getpid()


def own_pid_after_a_while(stop):
    time.sleep(0.3)
    return os.getpid()


def test_an_idle_worker_retires_and_the_next_unit_gets_a_new_one(quick_retirement):
    with closing(Processes(1, 0)) as workers:
        first = workers.submit(own_pid, Stop(60)).result()
        eventually(lambda: not psutil.pid_exists(first))
        assert workers.submit(own_pid, Stop(60)).result() != first


def test_a_worker_is_not_retired_in_the_middle_of_a_unit(monkeypatch):
    with closing(Processes(1, 0)) as workers:
        pid = workers.submit(own_pid, Stop(60)).result()
        busy = workers.submit(own_pid_after_a_while, Stop(60))
        eventually(lambda: not workers._idle or busy.done())
        monkeypatch.setattr(processes, "_RETIRE_AFTER_SECONDS", 0)
        workers._retire_idle_workers()
        assert busy.result() == pid


def test_without_forking_a_fresh_worker_stands_ready(quick_retirement, monkeypatch):
    monkeypatch.setattr(processes, "_START_METHODS", ("spawn",))
    with closing(Processes(1, 0, stays_ready=True)) as workers:
        first = workers.submit(own_pid, Stop(60)).result()
        (fresh,) = eventually(lambda: [each.process.pid for each in workers._idle if each.process.pid != first])
        assert not psutil.pid_exists(first)
        assert workers.submit(own_pid, Stop(60)).result() == fresh


def test_only_a_run_that_nobody_opens_leaves_the_memory(tmp_path, monkeypatch):
    with InProcessServer(tmp_path) as server:
        service = server.app.state.service
        run_id = finished_run(server.client)
        plans = server.client.get(f"/api/runs/{run_id}/plans").json()
        held = weakref.ref(service.runs.get(run_id).result)
        service._sweeper.sweep()
        assert held() is service.runs.get(run_id).result

        monkeypatch.setattr(idle_memory, "IDLE_SECONDS", 0)
        service._sweeper.sweep()
        assert held() is None
        assert server.client.get(f"/api/runs/{run_id}/plans").json() == plans


def test_a_study_that_nobody_watches_pauses_and_goes_on_at_the_next_look(tmp_path, monkeypatch):
    def one_short_slice(queue, entry, signal):
        return entry.state.model_copy(update={"seconds": 0.125}), entry.warm_start.known[:0]

    monkeypatch.setattr(sensitivity_queue, "_MAX_UNWATCHED_SECONDS", 0)
    monkeypatch.setattr(sensitivity_queue.SensitivityQueue, "_work", one_short_slice)
    with InProcessServer(tmp_path) as server:
        service = server.app.state.service
        run = service.runs.get(finished_run(server.client))
        service.questions.study(run, RankingsStudy)
        eventually(lambda: not service._sensitivity_queue._under_way)

        monkeypatch.undo()
        paused = service.questions.study(run, RankingsStudy)
        assert (paused.seconds, paused.done) == (0.125, False)
        eventually(lambda: service.questions.study(run, RankingsStudy).done)
