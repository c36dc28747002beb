"""A real Dask scheduler with two workers, on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import distributed
import pytest

import elbowroom
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import WorkersLost
from elbowroom_app.workers import cluster
from tests.app.canaries import run_with_canaries
from tests.app.seeded import NUMBERS, assert_as_if_left_alone, further, start_seeded_run
from tests.support import (
    ENDLESS,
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

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        written = folder / "address.json"
        self.address = json.loads(eventually(lambda: written.exists() and written.read_text()))["address"]

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")

    def tasks(self):
        """How many each worker has in hand."""
        with distributed.Client(self.address, set_as_default=False) as client:
            return [len(tasks) for tasks in client.processing().values()]

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture
def dask(tmp_path):
    with closing(Dask(tmp_path)) as dask:
        yield dask


def test_a_cluster_gives_the_heaps_of_a_local_run_also_when_a_worker_is_killed(dask, tmp_path):
    doomed, _ = dask.add_worker(), dask.add_worker()
    eventually(lambda: len(dask.tasks()) == 2)
    with Server(tmp_path / "data", "--scheduler", dask.address) as server:
        client = server.client
        exact = finished_run(client, orlib_file(*NUMBERS), heap_size=50)
        local = elbowroom.search(elbowroom.make_instance(*NUMBERS), trials=2, generations=50, seed=1, heap_size=50)
        for name in HEAP_NAMES:
            stored = client.get(f"/api/runs/{exact}/plans?heap={name}").json()["plans"]
            assert [plan["id"] for plan in stored] == [plan.id for plan in local.plans(f"heap={name}")]
        assert client.get(f"/api/runs/{exact}/answer?budget=2").json()["status"] == "proven"
        assert_as_if_left_alone(client, start_seeded_run(client))

        with_periods = f"/api/runs/{run_with_canaries(client, method='both', trials=2, generations=20)}"
        problem = client.get(f"{with_periods}/download/instance.json").json()
        assert "Zqmark" in problem["job_columns"]  # Though the workers had none of the columns
        run = client.get(with_periods).json()
        assert run["evaluations"] and all(heap["complete"] for heap in run["heaps"].values())
        answer = client.get(f"{with_periods}/answer?budget=0").json()
        assert (answer["status"], answer["plans"][0]["objective"]) == ("proven", run["best_objective"])

        further(client, run_id := start_seeded_run(client), 0.2)
        eventually(lambda: dask.tasks() == [1, 1])
        os.kill(doomed.pid, signal.SIGKILL)
        further(client, run_id, 0.2)
        assert_as_if_left_alone(client, run_id)

        instance = upload(client, orlib_file(*hard_numbers()))
        one_long_trial = start_run(client, instance, method="fi2pop", generations=1_000_000, time_limit=3600)
        eventually(lambda: dask.tasks() == [1] and client.get(f"/api/runs/{one_long_trial}").json()["progress"])
        assert client.post(f"/api/runs/{one_long_trial}/cancel").json()["status"] == "cancelled"
        eventually(lambda: dask.tasks() == [0], 20)

        endless = start_run(client, instance, **ENDLESS)
        eventually(lambda: client.get(f"/api/runs/{endless}/plans").json()["total"])
        dask.scheduler.kill()
        run = ended(client, endless)
        assert run["status"] == "failed" and "Dask scheduler" in run["error"]


def test_a_cluster_without_workers_fails_the_run(dask, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.3)
    with closing(cluster.Cluster(dask.address)) as workers:
        with pytest.raises(WorkersLost, match="no workers"):
            workers.prepare(lambda: False)
        with pytest.raises(WorkersLost, match="no workers"):
            workers.submit(time.sleep, Stop(60)).result()


def test_signals_name_a_lost_scheduler_or_do_without_it(dask):
    with closing(cluster.Cluster(dask.address)) as workers:
        stopped = workers.new_signal()
        dask.close()
        assert not stopped.is_set()
        stopped.set()
        assert stopped.is_set()
        with pytest.raises(WorkersLost, match="Dask scheduler was lost"):
            workers.new_signal()


def test_a_scheduler_that_is_not_there_is_named(dask, tmp_path):
    dask.close()
    refused = command("serve", "--port", "0", "--data", tmp_path, "--scheduler", dask.address)
    assert refused.returncode == 2 and f"Cannot reach the Dask scheduler at {dask.address}" in refused.stderr
