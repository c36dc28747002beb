"""The memory of a server and all its processes: at its start, after four large runs, and after minutes of rest.

Each run has its pages opened and a question asked. Summed RSS counts shared memory once for each process, and PSS only
once in all. An argument gives each run's time limit.
"""

import sys
import tempfile
import time

import httpx
import psutil

from benchmarks.common import report, timed
from benchmarks.families import fresh
from elbowroom.formats.native import write_json
from tests.support import Server, ended, eventually, start_run, upload

LARGE = ("shipping-50x20000", "staffing-50x20000", "shipping-80x1600", "ratings-80x1600")
PAGES = ("", "/ask", "/explore", "/rankings", "/jobs", "/problem", "/search")
RESTING_MINUTES = 4
TARGET_MEGABYTES = 500


def print_memory(server: Server, moment: str) -> float:
    """Returns the summed RSS, in MB."""
    processes = [psutil.Process(server.process.pid), *server.descendants()]
    memories = [process.memory_full_info() for process in processes]
    each = [memory.rss / 1e6 for memory in memories]
    proportional = sum(getattr(memory, "pss", 0) for memory in memories) / 1e6  # Only Linux has it.
    parts = " + ".join(f"{megabytes:.0f}" for megabytes in each)
    print(f"{moment}: RSS {sum(each):,.0f} MB ({parts}), PSS {proportional:,.0f} MB", flush=True)
    return sum(each)


def use_a_large_run(client: httpx.Client, name: str, time_limit: float) -> str:
    instance_id = upload(client, write_json(fresh(name)), f"{name}.json")
    run_id = start_run(client, instance_id, time_limit=time_limit)
    assert ended(client, run_id)["status"] == "done"
    for page in PAGES:
        client.get(f"/runs/{run_id}{page}").raise_for_status()
    client.get(f"/api/runs/{run_id}/answer?budget=0&close=1").raise_for_status()
    return run_id


def seconds_to_answer(client: httpx.Client, run: str, job: int) -> float:
    return timed(lambda: client.get(f"/api{run}/answer?budget=0&force.{job}=1").raise_for_status())[0]


def main() -> None:
    time_limit = float(sys.argv[1]) if sys.argv[1:] else 60
    with tempfile.TemporaryDirectory() as data, Server(data) as server:
        client = server.client
        eventually(lambda: client.get("/healthz").json()["compiled"])
        example = client.post("/example").headers["location"]
        ended(client, example.removeprefix("/runs/"))
        at_work = seconds_to_answer(client, example, job=2)
        print_memory(server, "After the example")
        for name in LARGE:
            last = use_a_large_run(client, name, time_limit)
            print_memory(server, f"After {name}")
        for minute in range(1, RESTING_MINUTES + 1):
            time.sleep(60)
            megabytes = print_memory(server, f"After {minute} min of rest")
        report(f"Summed RSS after {RESTING_MINUTES} minutes, MB", megabytes, at_most=TARGET_MEGABYTES)
        print(f"A question on the example took {at_work:.2f} s before.")
        report("The first one after the rest, seconds", seconds_to_answer(client, example, job=4), at_most=1)
        print(f"The last run's Plan tab then takes {timed(lambda: client.get(f'/runs/{last}'))[0]:.2f} s.")


if __name__ == "__main__":
    main()
