"""A new computer: the seconds from `elbowroom serve` until a small problem has its plan, its page and an answer.

The explanation of that answer takes several more searches, and is asked for afterwards.

Each problem gets a server with an empty data folder and no compiled kernel. The peer is a fresh Python process that
reads the same problem as an integer program and solves it with HiGHS alone. Name some cases to run only those, and add
`lists` to wait for the lists too.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import get_args

import httpx

from benchmarks.common import ORLIB, report, timed
from elbowroom_app.services.example_runs import ExampleName
from tests.support import Server, ended, eventually, sent, start_run

ROOT = Path(__file__).resolve().parents[1]
RECIPES = ORLIB.with_name("recipes")
TARGET_SECONDS = 3
WHAT_IF = "budget=0&forbid.{job}={agent}"
HIGHS_ALONE = """
import sys, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("mip_rel_gap", 0)
highs.readModel(sys.argv[1])
highs.run()
assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
"""

Starter = Callable[[httpx.Client], str]  # Starts a run, and returns its id


def cases() -> Iterator[tuple[str, Starter]]:
    for name in get_args(ExampleName):
        yield name, lambda client, name=name: start_example(client, name)
    if RECIPES.exists():
        for name, case in json.loads((RECIPES / "expected.json").read_text()).items():
            paths = [RECIPES / name / file for file in (*case["files"], "recipe.json")]
            yield name, lambda client, paths=paths: start_upload(client, paths)


def start_example(client: httpx.Client, name: str) -> str:
    return client.post(f"/example?name={name}").headers["location"].removeprefix("/runs/")


def start_upload(client: httpx.Client, paths: list[Path]) -> str:
    files = [("file", (path.name, path.read_bytes())) for path in paths]
    return start_run(client, sent(client, "/api/instances", files=files)["instances"][0]["id"])


def first_start(name: str, start: Starter, waits_for_lists: bool) -> float:
    """Prints when each thing came, and returns when the answer did."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "kernels"))
        began = time.perf_counter()
        moments = {}

        def note(what: str) -> None:
            moments[what] = time.perf_counter() - began

        with Server(Path(folder, "data")) as server:
            client = server.client
            client.get("/").raise_for_status()
            note("Home")
            run_id = start(client)
            run = f"/runs/{run_id}"
            eventually(lambda: client.get(f"/api{run}").json()["best_proven"])
            note("proven plan")
            eventually(lambda: "badge proven" in client.get(run).text, longest_pause=0.2)
            note("its page")
            query = without_its_first_pair(client, run)
            answer = client.get(f"/api{run}/answer?{query}").json()
            assert answer["status"] in ("proven", "impossible"), answer
            note("an answer")
            client.get(f"/api{run}/explain?{query}").raise_for_status()
            note("then its explanation")
            if waits_for_lists:
                ended(client, run_id)
                note("the lists")
            program = Path(folder, "problem.mps")
            program.write_bytes(client.get(f"/api{run}/download/instance.mps").raise_for_status().content)
        peer_seconds, _ = timed(lambda: subprocess.run([sys.executable, "-c", HIGHS_ALONE, program], check=True))
    line = ", ".join(f"{what} {seconds:.2f}" for what, seconds in moments.items())
    print(f"{name}: {line}. HiGHS alone, for the plan: {peer_seconds:.2f}", flush=True)
    return moments["an answer"]


def without_its_first_pair(client: httpx.Client, run: str) -> str:
    """A query that the best plan does not answer."""
    best = client.get(f"/api{run}/plans?heap=foi-objective&limit=1").json()["plans"][0]
    job, team = next((job, team) for job, team in enumerate(best["assignment"], 1) if team)
    return WHAT_IF.format(job=job, agent=team[0] if isinstance(team, list) else team)


def main() -> None:
    for folder in ("app", "engine", "migrations"):  # As installing does
        compileall.compile_dir(ROOT / folder, quiet=1)
    chosen = set(sys.argv[1:]) - {"lists"}
    seconds = [first_start(name, start, "lists" in sys.argv) for name, start in cases() if not chosen or name in chosen]
    report("Seconds to a proven plan, its page and an answer, at worst", max(seconds), at_most=TARGET_SECONDS)


if __name__ == "__main__":
    main()
