"""Servers, workers, disks and connections fail, and nothing is lost."""

import contextlib
import os
import resource
import signal
import subprocess
import sys
from functools import partial
from http.client import HTTPConnection
from multiprocessing.connection import Connection

import psutil
import pytest
import sqlalchemy as sa

from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import WorkersLost
from elbowroom_app.workers.processes import MAX_ATTEMPTS, Processes
from tests.app.conftest import empty_database, postgres_admin
from tests.app.seeded import assert_as_if_left_alone, further, start_seeded_run
from tests.support import (
    ENDLESS,
    TINY,
    Server,
    command,
    ended,
    eventually,
    finished_run,
    hard_numbers,
    orlib_file,
    start_run,
    upload,
)


def all_gone(processes):
    def is_alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return eventually(lambda: not any(map(is_alive, processes)), 30)


def test_a_run_resumes_after_kill_9_and_ends_as_if_left_alone(database, tmp_path):
    run_id = None
    for share in (0, 0.4) if database.startswith("sqlite") else (0.3,):
        with Server(tmp_path, "--database", database) as server:
            run_id = run_id or start_seeded_run(server.client)
            further(server.client, run_id, share)
            orphans = server.descendants()
            server.process.kill()
            assert all_gone(orphans)
    with Server(tmp_path, "--database", database) as server:
        assert server.client.get(f"/api/runs/{run_id}").json()["evaluations"] > 0
        assert_as_if_left_alone(server.client, run_id)


def test_dead_workers_are_replaced_and_ctrl_c_leaves_nothing_behind(tmp_path):
    with Server(tmp_path) as server:
        client = server.client
        further(client, run_id := start_seeded_run(client), 0.2)
        workers = [each for each in server.descendants() if each.nice() > psutil.Process().nice()]
        assert len(workers) > 2
        for worker in workers:
            worker.kill()
        assert_as_if_left_alone(client, run_id)
        assert client.get(f"/api/runs/{finished_run(client)}/answer?budget=2").json()["status"] == "proven"

        endless = start_run(client, upload(client, orlib_file(*hard_numbers())), **ENDLESS)
        eventually(lambda: client.get(f"/api/runs/{endless}/plans").json()["total"])
        asker = HTTPConnection("127.0.0.1", server.port, timeout=120)
        asker.request("GET", f"/api/runs/{endless}/answer?budget=0&time_limit=60")
        client.get(f"/runs/{endless}/ask?budget=0&time_limit=60").raise_for_status()
        processes = server.descendants()
    assert server.process.returncode == 0 and len(processes) > 2 and all_gone(processes)
    with contextlib.closing(asker):
        reply = asker.getresponse()
        assert reply.status == 503 and b"The server is stopping" in reply.read()


def die(log, stop):
    with log.open("a") as file:
        file.write("x")
    os.kill(os.getpid(), signal.SIGKILL)


def test_work_that_kills_its_worker_is_given_up(tmp_path):
    with contextlib.closing(Processes(1, 0)) as workers:
        with pytest.raises(WorkersLost, match="3 times"):
            workers.submit(partial(die, tmp_path / "attempts"), Stop(60)).result()
        assert (tmp_path / "attempts").read_text() == "x" * MAX_ATTEMPTS
        assert workers.submit(bool, Stop(60)).result() is True


def has_the_searches(stop):
    return "elbowroom.scheduling.lineup" in sys.modules


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")
def test_a_worker_starts_with_the_searches_imported():
    with contextlib.closing(Processes(1, 0)) as workers:
        assert workers.submit(has_the_searches, Stop(60)).result()


def die_once_while_replying(log, stop):
    def half_a_reply(pipe, content):
        os.write(pipe.fileno(), (2**20).to_bytes(4) + content)
        die(log, stop)

    if not log.exists():
        Connection._send_bytes = half_a_reply
    return "done"


def test_a_worker_that_dies_in_the_middle_of_its_reply_hangs_nothing(tmp_path):
    with contextlib.closing(Processes(1, 0)) as workers:
        assert workers.submit(partial(die_once_while_replying, tmp_path / "log"), Stop(60)).result(120) == "done"
        assert (tmp_path / "log").read_text() == "x"
        with pytest.raises(TypeError, match="has no len"):
            workers.submit(len, Stop(60)).result()


def fails_clearly_and_recovers(server, outage, cause):
    client = server.client
    safe = finished_run(client)
    plans = client.get(f"/api/runs/{safe}/plans").json()
    endless = start_run(client, upload(client, orlib_file(*hard_numbers())), **ENDLESS)
    eventually(lambda: client.get(f"/api/runs/{endless}/plans").json()["total"])
    with outage():
        for content in (TINY, TINY + b" " * 2**21):  # The larger one is spooled to disk.
            refused = client.post("/api/instances", files={"file": content})
            assert refused.status_code == 503 and cause in refused.json()["detail"]
        assert cause in client.post("/example").text
        assert "A run failed" in next(line for line in server.process.stderr if cause in line)
    run = ended(client, endless)
    assert run["status"] == "failed" and cause in run["error"]
    assert client.get(f"/runs/{endless}").status_code == 200
    assert client.get(f"/api/runs/{safe}/plans").json() == plans
    assert finished_run(client)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit another process's files")
def test_a_full_disk(tmp_path):
    @contextlib.contextmanager
    def no_room():
        before = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        yield
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, before)

    with Server(tmp_path, stderr=subprocess.PIPE) as server:
        server.client.post("/api/instances", files={"file": b"x" * 2**21})  # Finds the temporary folder
        fails_clearly_and_recovers(server, no_room, "disk is full")
    assert command("backup", tmp_path / "copy.db", "--data", tmp_path).returncode == 0  # It checks the copy.


def test_a_lost_connection(tmp_path):
    @contextlib.contextmanager
    def cut_off():
        name = sa.make_url(url).database
        with postgres_admin().connect() as admin:
            admin.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            admin.exec_driver_sql(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'")
            yield
            admin.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")

    with (
        empty_database("postgresql", tmp_path) as url,
        Server(tmp_path, "--database", url, stderr=subprocess.PIPE) as server,
    ):
        fails_clearly_and_recovers(server, cut_off, "connection to the database")
        assert "already using" in command("serve", "--port", "0", "--data", tmp_path, "--database", url).stderr


def test_a_second_server_on_the_same_data_is_refused(server, tiny_run, tmp_path):
    second = command("serve", "--port", "0", "--data", tmp_path, "--database", server.database)
    assert second.returncode == 2 and "Another Elbowroom server is already using this data" in second.stderr
    assert server.client.get(f"/api/runs/{tiny_run}").status_code == 200
