"""A seeded FI2Pop run that is long enough to disturb, and the heaps that it gives when left alone."""

from functools import cache

import elbowroom
from elbowroom.query.heaps import HEAP_NAMES
from tests.support import UNFINISHED, ended, eventually, orlib_file, random_numbers, start_run, upload

NUMBERS = random_numbers(5, 30, seed=4)
SETTINGS = {"method": "fi2pop", "trials": 40, "generations": 300, "heap_size": 300, "seed": 7, "time_limit": 3600}


@cache
def left_alone():
    return elbowroom.search(elbowroom.make_instance(*NUMBERS), **SETTINGS)


def start_seeded_run(client):
    instance_id = upload(client, orlib_file(*NUMBERS))
    return start_run(client, instance_id, **SETTINGS)


def further(client, run_id, progress):
    """Waits until the run has come this far, and checks that there is some left."""

    def run_if_far_enough():
        run = client.get(f"/api/runs/{run_id}").json()
        return run if run["progress"] >= progress else None

    run = eventually(run_if_far_enough)
    assert run["status"] in UNFINISHED


def assert_as_if_left_alone(client, run_id):
    run = ended(client, run_id)
    alone = left_alone()
    assert run["status"] == "done"
    assert run["error"] is None
    assert run["evaluations"] == alone.evaluations
    for name in HEAP_NAMES:
        query = f"heap={name}&limit=1000"
        stored = client.get(f"/api/runs/{run_id}/plans?{query}").json()["plans"]
        assert stored, name
        assert stored == [plan.to_json() for plan in alone.plans(query)], name
