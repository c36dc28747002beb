"""A seeded FI2Pop run that is long enough to disturb, and the heaps that it gives when left alone."""

from functools import cache

import elbowroom
from elbowroom.query.heaps import HEAP_NAMES
from tests.support import ended, eventually, orlib_file, random_numbers, start_run, upload

NUMBERS = random_numbers(5, 30, seed=4)
SETTINGS = {"method": "fi2pop", "trials": 40, "generations": 300, "heap_size": 300, "seed": 7, "time_limit": 3600}


@cache
def left_alone():
    return elbowroom.search(elbowroom.make_instance(*NUMBERS), **SETTINGS)


def start_seeded_run(client):
    return start_run(client, upload(client, orlib_file(*NUMBERS)), **SETTINGS)


def further(client, run_id, share):
    """Waits until the run has come this far, and checks that there is some left."""
    run = eventually(lambda: (run := client.get(f"/api/runs/{run_id}").json())["progress"] >= share and run)
    assert run["status"] in ("queued", "running")


def assert_as_if_left_alone(client, run_id):
    run, alone = ended(client, run_id), left_alone()
    assert (run["status"], run["error"], run["evaluations"]) == ("done", None, alone.evaluations)
    for name in HEAP_NAMES:
        stored = client.get(f"/api/runs/{run_id}/plans?heap={name}&limit=1000").json()["plans"]
        assert stored and stored == [plan.to_json() for plan in alone.plans(f"heap={name}&limit=1000")], name
