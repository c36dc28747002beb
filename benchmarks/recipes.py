"""Problems from recipes: `proofs` (each shared case beside HiGHS), `lists` (all four complete), `hard_limits` and
`large` (with periods).
"""

import json
import statistics
import sys
import warnings
from dataclasses import replace

import numpy as np

import elbowroom
from benchmarks.common import ORLIB, report, timed
from benchmarks.highs_questions import Timings
from benchmarks.planners import seconds_until
from benchmarks.recipe_building import tables_with_recipe
from elbowroom.formats import read
from elbowroom.model.evaluation import evaluate
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.scheduling.warm_up import compile_kernels

RECIPES = ORLIB.with_name("recipes")
BEST_PLAN = "budget=0&limit=1&time_limit=60"
# A run that proves nothing, so that the question has all the work to do.
TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}
REPEATS = 3


def shared_cases() -> dict[str, elbowroom.Instance]:
    if not RECIPES.exists():
        print("Skipped: ../shared/recipes is not beside the checkout.")
        sys.exit(0)
    cases = {}
    for name, case in json.loads((RECIPES / "expected.json").read_text()).items():
        with warnings.catch_warnings(action="ignore"):
            cases[name] = elbowroom.load([RECIPES / name / file for file in (*case["files"], "recipe.json")])
    return cases


def proofs() -> None:
    """Our time counts everything from the question to its proof. HiGHS's counts only its solve."""
    shares_of_allowance = []
    for name, instance in shared_cases().items():
        timings = [Timings() for _ in range(REPEATS)]
        for timing in timings:
            timing.ask(elbowroom.search(instance, **TOO_SHORT), BEST_PLAN)
        ours = statistics.median(timing.ours[0] for timing in timings)
        theirs = statistics.median(timing.highs_seconds for timing in timings)
        print(f"{name}: ours {ours:.3f} s, HiGHS {theirs:.3f} s", flush=True)
        shares_of_allowance.append(ours / (1.5 * theirs + 1))
    report("Our time over 1.5 times HiGHS's plus a second, at worst", max(shares_of_allowance), at_most=1)


def lists() -> None:
    """A default run on each shared case, and on generated tables under the `resourcing` recipe."""
    cases = shared_cases()
    for agents, jobs in ((25, 35), (30, 60)):
        (cases[f"{agents} by {jobs}"],) = read(tables_with_recipe(agents, jobs), "file", {}).instances
    times = []
    for name, instance in cases.items():
        seconds, _ = seconds_until(instance, lambda now: all(map(now.complete, HEAP_NAMES)), 30)
        print(f"{name}: {seconds:.2f} s", flush=True)
        times.append(seconds)
    report("Seconds to four complete lists, at worst", max(times), at_most=10)


def electives(pupils: int, activities: int) -> elbowroom.Instance:
    """Each activity runs in two terms. A pupil takes one in each term, and never the same twice."""
    random = np.random.default_rng(1)
    agents = [f"Activity {activity}, term {term}" for activity in range(activities) for term in (1, 2)]
    jobs = [f"Pupil {pupil}" for pupil in range(pupils)]
    ranks = random.integers(1, 10, (activities, pupils)).repeat(2, axis=0)
    terms = [agents[0::2], agents[1::2]]
    repeats = [agents[first : first + 2] for first in range(0, len(agents), 2)]
    rules = []
    for name, groups in (("One a term", terms), ("No repeats", repeats)):
        limits = [{"measure": "jobs", "jobs": [job], "agents": group, "at_most": 1} for job in jobs for group in groups]
        rules.append({"name": name, "limits": limits})
    return elbowroom.make_instance(
        ranks.tolist(),
        np.ones_like(ranks).tolist(),
        [pupils // activities + 2] * len(agents),
        sense="min",
        agents=agents,
        jobs=jobs,
        needs=[2] * pupils,
        rules=rules,
    )


def hard_limits() -> None:
    instance = electives(pupils=1_000, activities=20)
    without = replace(instance, rules=())
    plans = np.random.default_rng(1).integers(0, len(instance.agents), (2_000, len(instance.places.job)))
    seconds = []
    for problem in (instance, without):
        seconds.append(min(timed(lambda problem=problem: evaluate(problem, plans))[0] for _ in range(REPEATS)))
    print(
        f"{len(instance.hard_limits):,} hard limits: {seconds[0]:.3f} s for 2,000 plans, and {seconds[1]:.3f} s without"
    )
    print(f"Checking a plan takes {seconds[0] / seconds[1]:.1f} times as long with them.")
    timings = Timings()
    timings.ask(elbowroom.search(instance, **TOO_SHORT), BEST_PLAN)
    print(timings)


def large() -> None:
    """Generated tables under the `resourcing` recipe, with far more work than the consultants can take."""
    for agents, jobs in ((30, 60), (60, 300), (200, 2_000)):
        (instance,) = read(tables_with_recipe(agents, jobs), "file", {}).instances
        result = elbowroom.search(instance, seed=1)
        summary = result.to_json()
        best, bound = summary["best_objective"], summary["bound"]
        print(f"{agents} by {jobs}: best {best}, proven {summary['best_proven']}, bound {bound}", flush=True)


if __name__ == "__main__":
    report("Seconds to compile or load the kernels", timed(compile_kernels)[0], at_most=60)
    parts = {part.__name__: part for part in (proofs, lists, hard_limits, large)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
