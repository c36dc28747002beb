"""The server with a run on every core, with 50 readers, and with 1,000 stored runs, each beside the same at rest.

Arguments pick from `busy`, `readers` and `stored`.
"""

import itertools
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import httpx
import psutil

import elbowroom
from benchmarks.common import orlib, orlib_path, report, timed
from benchmarks.responsiveness import FILTERS
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from tests.support import Server, eventually, start_run

READERS, SECONDS = 50, 60


@contextmanager
def serving(runs: int) -> Iterator[tuple[Server, list[str]]]:
    """A server that has this many ended runs on GAP4-2, each with its own instance and four full heaps."""
    result, ids = elbowroom.search(orlib("gap4.txt", 2), seed=1), []
    with tempfile.TemporaryDirectory() as data:
        with closing(Service(Config(data=Path(data)))) as service:
            for _ in range(runs):
                ids.append(service.stores.runs.add(service.instances.add(result.instance, ""), "GAP4-2", result))
                service.stores.runs.change(service.stores.runs.record(ids[-1]).key, status="done")
        with Server(data) as server:
            eventually(lambda: server.client.get("/healthz").json()["compiled"])
            server.client.get(f"/api/runs/{ids[0]}/answer").raise_for_status()  # Every worker has started.
            yield server, ids


def milliseconds(client: httpx.Client, path: str) -> float:
    return 1000 * timed(lambda: client.get(path).raise_for_status())[0]


def p95(times: list[float]) -> float:
    return statistics.quantiles(times, n=20)[-1]


def busy() -> None:
    def filter_for(seconds: float) -> list[float]:
        times, end = [], time.monotonic() + seconds
        for query in itertools.takewhile(lambda _: time.monotonic() < end, itertools.cycle(FILTERS)):
            times.append(milliseconds(client, f"/api/runs/{ids[0]}/plans?{query}"))
            time.sleep(0.02)  # Or the filters would take a core from the run
        return times

    with serving(1) as (server, ids):
        client = server.client
        for name, file, problem, settings in (
            ("FI2Pop", "gapc.txt", 1, {"method": "fi2pop", "trials": 10_000}),
            ("a default run on d20200", "gapd.txt", 6, {}),
            ("a default run on e801600", "e801600.txt", 1, {}),
        ):
            idle = p95(filter_for(10))
            uploaded = client.post(
                "/api/instances", files={"file": orlib_path(file).read_bytes()}, data={"sense": "min"}
            )
            run_id = start_run(client, uploaded.json()["instances"][problem - 1]["id"], **settings)
            psutil.cpu_percent()
            loaded, used = p95(filter_for(20)), psutil.cpu_percent()
            assert client.get(f"/api/runs/{run_id}").json()["status"] == "running"
            client.post(f"/api/runs/{run_id}/cancel")
            print(f"Filter p95: {idle:.1f} ms idle, {loaded:.1f} ms beside {name}, with the cores {used:.0f}% busy")
            report("  Ratio", loaded / idle, at_most=3)


def readers() -> None:
    def read(number: int) -> list[float | None]:
        """`None` for an error."""
        outcomes: list[float | None] = []
        with httpx.Client(base_url=server.url, timeout=30, trust_env=False) as client:
            for path in itertools.islice(itertools.cycle(paths), number, None):
                if time.monotonic() > end:
                    break
                try:
                    outcomes.append(milliseconds(client, path.format(ids[number % len(ids)])))
                except httpx.HTTPError:
                    outcomes.append(None)
        return outcomes

    pages = ("", "/explore?slack=1", "/ask?better_than=650&order=violation", "/jobs", "/options", "/search")
    paths = [f"/runs/{{}}{page}" for page in pages] + [f"/api/runs/{{}}/plans?{query}" for query in FILTERS]
    with serving(5) as (server, ids), ThreadPoolExecutor(READERS) as pool:
        end = time.monotonic() + SECONDS
        outcomes = list(itertools.chain.from_iterable(pool.map(read, range(READERS))))
    times = [each for each in outcomes if each is not None]
    print(f"{READERS} readers for {SECONDS} s: {len(outcomes):,} requests, p95 {p95(times):.0f} ms")
    report("Errors", len(outcomes) - len(times), at_most=0)


def stored() -> None:
    with ExitStack() as stack:
        few, many = (stack.enter_context(serving(runs)) for runs in (10, 1000))
        for name, path in (("Home", "/"), ("Explore", "/runs/{}/explore")):
            # In turns, so that noise falls on both alike.
            turns = [[milliseconds(each.client, path.format(ids[-1])) for each, ids in (few, many)] for _ in range(200)]
            small, large = map(statistics.median, zip(*turns, strict=True))
            print(f"{name}: {small:.1f} ms with 10 runs, {large:.1f} ms with 1,000")
            report("  Ratio", large / small, at_most=1.5)
        (server, ids), megabytes = many, {}
        for opened, run_id in enumerate(ids, 1):
            server.client.get(f"/runs/{run_id}/explore").raise_for_status()
            megabytes[opened] = psutil.Process(server.process.pid).memory_info().rss / 2**20
        print("MB after opening so many runs:", {count: round(megabytes[count]) for count in (10, 250, 500, 1000)})
        report("Memory after 1,000, to that after 500", megabytes[1000] / megabytes[500], at_most=1.1)


if __name__ == "__main__":
    for part in (busy, readers, stored):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
