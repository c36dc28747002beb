"""Time and memory to read 80 agents by 1,600 jobs, beside a tenth of it, in each shape and format."""

import statistics
import tracemalloc

from benchmarks.common import report, timed
from elbowroom import make_instance
from elbowroom.formats import read
from elbowroom.formats.native import write_json
from elbowroom.formats.writing import write_csv, write_xlsx
from tests.support import orlib_file, random_numbers

AGENTS = 80


def files(jobs: int) -> dict[str, bytes]:
    values, sizes, capacities = numbers = random_numbers(AGENTS, jobs, seed=1)
    agents = [f"Team {number}" for number in range(AGENTS)]

    def grid(cells: list[list[int]]) -> list[list]:
        return [["Job", *agents], *([f"Order {job}", *row] for job, row in enumerate(zip(*cells, strict=True)))]

    pairs = [["Job", "Agent", "Value", "Size", "Capacity"]] + [
        [f"Order {job}", name, values[agent][job], sizes[agent][job], capacities[agent]]
        for job in range(jobs)
        for agent, name in enumerate(agents)
    ]
    capacity_sheet = [["Agent", "Capacity"], *map(list, zip(agents, capacities, strict=True))]
    return {
        "Grid, CSV": write_csv([*grid(values), ["Capacity", *capacities]]),
        "Pairs, CSV": write_csv(pairs),
        "Pairs, xlsx": write_xlsx({"Pairs": pairs}),
        "Three sheets, xlsx": write_xlsx({"Values": grid(values), "Sizes": grid(sizes), "Capacities": capacity_sheet}),
        "JSON": write_json(make_instance(*numbers)),
        "OR-Library": orlib_file(*numbers),
    }


def seconds_to_read(whole: bytes, tenth: bytes) -> list[float]:
    """Medians of five turns. The tenth is read ten times in each, so that noise falls on both alike."""

    def mean(content: bytes, times: int) -> float:
        return statistics.mean(timed(lambda: read(content, "file", {}))[0] for _ in range(times))

    turns = [(mean(whole, 1), mean(tenth, 10)) for _ in range(5)]
    return [statistics.median(column) for column in zip(*turns, strict=True)]


def peak_megabytes(content: bytes) -> float:
    """Of this process. A workbook's parser is another."""
    tracemalloc.start()
    read(content, "file", {})
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return peak


def main() -> None:
    tenth, whole, ratios = files(160), files(1600), []
    print("| File | Seconds | A tenth | MB | A tenth |")
    for name in whole:
        seconds, small_seconds = seconds_to_read(whole[name], tenth[name])
        peak, small_peak = peak_megabytes(whole[name]), peak_megabytes(tenth[name])
        print(f"| {name} | {seconds:.2f} | {small_seconds:.3f} | {peak:.0f} | {small_peak:.1f} |")
        ratios.append((seconds / small_seconds, peak / small_peak))
    report("Worst ratio of times", max(ratio[0] for ratio in ratios), at_most=12)
    report("Worst ratio of memory", max(ratio[1] for ratio in ratios), at_most=12)


if __name__ == "__main__":
    main()
