"""Instances for tests, and a real server."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
import numpy as np
import psutil
import pytest

import elbowroom

SHARED = Path(__file__).resolve().parents[2] / "shared"

# Small enough to check by hand. Each agent has room for two jobs. Jobs 1 to 3 are worth more on R1, and job 2 loses
# least by going to R2: 9 + 6 + 7 + 5 = 27. With 2 more units on R1, job 2 goes there too: 29.
TINY = b"2 4\n9 8 7 1\n2 6 3 5\n2 2 2 2\n2 2 2 2\n4 4\n"
ENDLESS = {"trials": 10_000, "generations": 300, "time_limit": 600}
PUBLIC = "https://plans.example.com"
TOKEN = "a-token-for-the-tests-alone"
UNFINISHED = ("queued", "running")


def shared_file(name):
    needs((SHARED / name).exists(), f"../shared/{name} is not beside the checkout")
    return SHARED / name


def needs(found, reason):
    """Skips where a tool or the shared data is missing, except in CI, which must have them all."""
    if found:
        return found
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def random_numbers(agents, jobs, seed, tightness=0.8):
    """Values, sizes and capacities, drawn as in OR-Library's type C."""
    random = np.random.default_rng(seed)
    values = random.integers(15, 26, (agents, jobs))
    sizes = random.integers(5, 26, (agents, jobs))
    return values.tolist(), sizes.tolist(), _capacities(sizes, tightness)


def _capacities(sizes, tightness):
    """For each agent, that fraction of its load under an even division of the jobs."""
    agent_count = len(sizes)
    capacities = tightness * sizes.sum(axis=1) / agent_count
    return capacities.astype(int).tolist()


def random_instance(agents, jobs, seed=0, tightness=0.8, **options):
    return elbowroom.make_instance(*random_numbers(agents, jobs, seed, tightness), **options)


def hard_numbers(agents=10, jobs=150, seed=0):
    """Values rise with sizes, as in type D, which no exact search finishes in a test's time."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 101, (agents, jobs))
    values = sizes + random.integers(0, 21, (agents, jobs))
    return values.tolist(), sizes.tolist(), _capacities(sizes, tightness=0.8)


def orlib_file(values, sizes, capacities):
    dimensions = [len(values), len(values[0])]
    rows = [dimensions, *values, *sizes, capacities]
    lines = [" ".join(map(str, row)) for row in rows]
    return "\n".join(lines).encode()


def eventually(check, seconds=120, longest_pause=0.02):
    """The first true value of `check()`. The limit only keeps a broken test from hanging."""
    began = time.monotonic()
    while True:
        value = check()
        if value:
            return value
        waited = time.monotonic() - began
        assert waited < seconds, "gave up waiting"
        time.sleep(min(0.02 + waited / 10, longest_pause))


def sent(client, path, **request):
    response = client.post(path, **request)
    assert response.is_success, response.text
    return response.json()


def upload(client, content=TINY, filename="tiny.txt", **options):
    response = client.post("/api/instances", files={"file": (filename, content)}, data=options)
    assert response.status_code == 201, response.text
    return response.json()["instances"][0]["id"]


def start_run(client, instance_id, **settings):
    response = client.post(f"/api/instances/{instance_id}/runs", json=settings)
    assert response.status_code == 202, response.text
    return response.json()["id"]


def ended(client, run_id):
    """Waits for the run to end, and returns it as the API gives it."""

    def run_if_ended():
        run = client.get(f"/api/runs/{run_id}").json()
        return None if run["status"] in UNFINISHED else run

    # Each look takes time from the workers, and an end cannot be missed.
    return eventually(run_if_ended, longest_pause=0.2)


def finished_run(client, content=TINY, filename="tiny.txt", options=None, **settings):
    """The id of a short run on the file. `options` say how that is read."""
    instance_id = upload(client, content, filename, **(options or {}))
    settings = {"trials": 2, "generations": 50, "seed": 1} | settings
    run_id = start_run(client, instance_id, **settings)
    run = ended(client, run_id)
    assert run["status"] == "done", run
    return run["id"]


def command(*arguments):
    """Runs `elbowroom` to its end."""
    line = [sys.executable, "-m", "elbowroom_app", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=300)


class Server:
    """`elbowroom serve` in a process of its own, on a free loopback port."""

    def __init__(self, data, *arguments, port=0, token="", **popen):
        self.command = [sys.executable, "-P", "-m", "elbowroom_app", "serve", "--data", str(data), "--workers", "2"]
        self.command += ["--port", str(port), *arguments]
        self.process = subprocess.Popen(
            self.command,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"ELBOWROOM_TOKEN": token},
            start_new_session=True,  # So that `stop` can signal it and its workers, and not the tests.
            **popen,
        )
        self.greeting = self.process.stdout.readline()
        self.port = int(re.search(r"http://[^/]+:(\d+)/", self.greeting)[1])
        self.url = f"http://127.0.0.1:{self.port}"
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)
        assert self.client.get("/healthz").status_code == 200

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self):
        """As Ctrl-C does."""
        self.client.close()
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
        self.process.communicate(timeout=60)
