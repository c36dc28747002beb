"""Time and memory to build the `resourcing` recipe for 200 consultants by 2,000 roles, beside a ready grid."""

import random
import statistics
from collections.abc import Callable

from benchmarks.common import report, timed
from benchmarks.reading import peak_megabytes
from elbowroom.formats import read
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.writing import write_csv
from elbowroom.model.instance import Instance
from tests.support import shared_file

AGENTS = 200
JOBS = 2_000
TURNS = 5

WEEKS = ["w/c 04 Jan", "w/c 11 Jan", "w/c 18 Jan", "w/c 25 Jan", "w/c 01 Feb", "w/c 08 Feb"]
SKILLS = ["ERP", "Data", "Cloud", "Security", "Delivery", "Design", "Testing", "Finance"]
GRADES = ["Junior", "Consultant", "Senior"]
CITIES = [f"City {number}" for number in range(30)]


def tables_with_recipe(agents: int, jobs: int) -> bytes:
    """Rates are drawn to the penny, so that hardly two pairs have the same value."""
    chance = random.Random(1)
    staff: list[list] = [["Name", "Team", "Grade", "Base", "Skills", "Cost/hr", *WEEKS]]
    for number in range(agents):
        skills = ", ".join(chance.sample(SKILLS, 3))
        row = [f"Consultant {number}", f"Team {number % 9}", chance.choice(GRADES), chance.choice(CITIES), skills]
        staff.append([*row, chance.randint(3000, 9000) / 100, *chance.choices([0, 30, 37.5], k=len(WEEKS))])
    demand: list[list] = [["Demand"], [], ["Client", "Role", "Site", "Skill needed", "Min grade", "Bill rate", *WEEKS]]
    for number in range(jobs):
        row = [f"Client {number // 3}", f"Role {number}", *map(chance.choice, [CITIES, SKILLS, GRADES])]
        demand.append([*row, chance.randint(9000, 18000) / 100, *chance.choices(["", 8, 15, 22.5], k=len(WEEKS))])
    travel = [["From", *CITIES], *([city, *(chance.randint(0, 400) for _ in CITIES)] for city in CITIES)]

    tables = {"Staff.csv": staff, "Demand.csv": demand, "Travel.csv": travel}
    files = [File(name, write_csv(rows)) for name, rows in tables.items()]
    recipe = File("recipe.json", shared_file("recipes/resourcing/recipe.json").read_bytes())
    return bundled([*files, recipe]).content


def ready_grid(agents: int, jobs: int) -> bytes:
    """The quickest kind to read: a CSV file of a few small whole numbers, with one size for each job."""
    chance = random.Random(1)
    rows: list[list] = [["Job", "Size", *(f"Consultant {number}" for number in range(agents))]]
    for number in range(jobs):
        rows.append([f"Role {number}", chance.randint(5, 25), *chance.choices(range(15, 26), k=agents)])
    return write_csv([*rows, ["Capacity", "", *[200] * agents]])


def reader_of(content: bytes) -> Callable[[], Instance]:
    return lambda: read(content, "file", {}).instances[0]


def main() -> None:
    contents = {
        "Ready grid": ready_grid(AGENTS, JOBS),
        "Recipe": tables_with_recipe(AGENTS, JOBS),
        "Recipe, a tenth of the jobs": tables_with_recipe(AGENTS, JOBS // 10),
        "Recipe, 2.5 times the agents": tables_with_recipe(AGENTS * 5 // 2, JOBS),
    }
    # In turns, so that noise falls on all alike.
    turns = [[timed(reader_of(content))[0] for content in contents.values()] for _ in range(TURNS)]
    seconds = [statistics.median(column) for column in zip(*turns, strict=True)]
    peaks = [peak_megabytes(content) for content in contents.values()]
    print("| File | Pairs | Seconds | MB |")
    for (name, content), own_seconds, peak in zip(contents.items(), seconds, peaks, strict=True):
        print(f"| {name} | {reader_of(content)().allowed.size:,} | {own_seconds:.2f} | {peak:.0f} |")

    report("The recipe's time, in ready grids", seconds[1] / seconds[0], at_most=3)
    for what, (_, usual, tenth, largest) in (("time", seconds), ("memory", peaks)):
        report(f"Ten times the pairs, in {what}", usual / tenth, at_most=12)
        report(f"2.5 times the pairs, in {what}", largest / usual, at_most=3)


if __name__ == "__main__":
    main()
