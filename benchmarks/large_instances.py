"""A default run of 60 s on each minimising instance of best-known.csv, beside HiGHS and CP-SAT in the same time.

Names as arguments pick instances. `--alone` leaves the peers out.
"""

import csv
import resource
import statistics
import sys

import elbowroom
from benchmarks.common import orlib, orlib_path, report
from benchmarks.peers import apart, best_by_peers
from elbowroom.query.heaps import HEAP_NAMES

SECONDS = 60
PEERS = ("HiGHS", "CP-SAT")


def ours(instance: elbowroom.Instance) -> dict:
    result = elbowroom.search(instance, seed=1, time_limit=SECONDS)
    last = [result.heaps[name].plan(-1, instance) if len(result.heaps[name]) else None for name in HEAP_NAMES]
    shown = (
        "{0.objective}",
        "{0.total_slack} spare at {0.objective}",
        "{0.violation} over at {0.objective}",
        "{0.objective}",
    )
    return {
        "best": result.best.objective,
        "bound": result.bound,
        "full": all(len(result.heaps[name]) == 2000 or result.complete(name) for name in HEAP_NAMES),
        "last": [
            (text.format(plan) if plan else "empty") + "*" * result.complete(name)
            for text, plan, name in zip(shown, last, HEAP_NAMES, strict=True)
        ],
        "seconds": result.ledger.seconds,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def main(arguments: list[str]) -> None:
    names = [argument for argument in arguments if argument != "--alone"]
    with orlib_path("best-known.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if row["sense"] == "min" and row["name"] in (names or [row["name"]])
        ]
    print("| Instance | Best known | Ours | Our bound | HiGHS | CP-SAT | Seconds |", " | ".join(HEAP_NAMES), "|")
    runs = []
    for row in rows:
        instance, known = orlib(row["file"], int(row["problem"]), "min"), int(row["best"])
        run = apart(ours, instance)
        peers = {} if "--alone" in arguments else best_by_peers(instance, SECONDS)
        costs = {peer: -best.gain for peer, best in peers.items() if best.gain is not None}
        ahead = [peer for peer, cost in costs.items() if cost < run["best"]]
        runs.append(run | {"gap": 100 * (run["best"] - known) / known, "peers_ahead": ahead})
        theirs = [costs.get(peer, "") for peer in PEERS]
        cells = [row["name"], known, run["best"], run["bound"], *theirs, round(run["seconds"]), *run["last"]]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    report("Instances with four heaps full or complete (*)", sum(run["full"] for run in runs), at_least=len(runs))
    for peer in () if "--alone" in arguments else PEERS:
        report(f"Instances behind {peer}", sum(peer in run["peers_ahead"] for run in runs), at_most=0)
    report("Mean gap to the best known, %", statistics.mean(run["gap"] for run in runs), at_most=0.05)
    report("Worst gap, %", max(run["gap"] for run in runs), at_most=0.3)
    report("Peak memory, MB", max(run["megabytes"] for run in runs), at_most=2000)


if __name__ == "__main__":
    main(sys.argv[1:])
