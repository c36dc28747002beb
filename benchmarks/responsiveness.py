"""How soon a default run on GAP4-2 shows plans, and how fast a filter answers, beside the server's empty reply."""

import statistics
import tempfile

from benchmarks.common import orlib_path, report, timed
from tests.support import Server, ended, eventually, start_run

FILTERS = (
    "",
    "slack=1",
    "slack.4=5&budget=0",
    "force.25=1&budget=2",
    "better_than=650&order=violation",
    "capacity.2=76",
)


def main() -> None:
    with tempfile.TemporaryDirectory() as data, Server(data) as server:
        client = server.client
        eventually(lambda: client.get("/healthz").json()["compiled"])
        uploaded = client.post("/api/instances", files={"file": orlib_path("gap4.txt").read_bytes()})
        starting, run_id = timed(lambda: start_run(client, uploaded.json()["instances"][1]["id"]))
        waiting, _ = timed(lambda: eventually(lambda: client.get(f"/api/runs/{run_id}/plans").json()["total"]))
        report("Seconds to the first plans", starting + waiting, at_most=2)
        ended(client, run_id)

        def milliseconds(paths: list[str]) -> list[float]:
            return [1000 * timed(lambda path=path: client.get(path).raise_for_status())[0] for path in paths * 20]

        empty = statistics.median(milliseconds(["/healthz"]))
        for name, path in (("API", f"/api/runs/{run_id}/plans"), ("page", f"/runs/{run_id}/explore")):
            times = milliseconds([f"{path}?{query}" for query in FILTERS])
            median = statistics.median(times)
            print(f"Filter, {name}: median {median:.1f} ms, {median / empty:.0f} times an empty reply")
            report(f"Filter, {name}, p95 in ms", statistics.quantiles(times, n=20)[-1], at_most=50)


if __name__ == "__main__":
    main()
