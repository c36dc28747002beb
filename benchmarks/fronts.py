"""Whole fronts between two goals, beside HiGHS alone: `python -m benchmarks.fronts [NAME...]`.

We start from a run without any plan, and all our time counts. HiGHS takes one solve for each point, by the
epsilon-constraint method on one model that it keeps, and only its solves count. Each problem gets HiGHS's best time
under any of the methods and settings below. Both sides run on one thread, and are timed by the processor.
"""

import json
import math
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import highspy
import numpy as np

import elbowroom
from benchmarks.common import ORLIB, report
from elbowroom.analysis.front.goals import parse_between
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.order import Order
from elbowroom.query.program_keys import LinearKey
from elbowroom.query.settings import Settings
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm

GOALS = ORLIB.with_name("goals")
FITS = "budget=0"
_MAX_RATIO = 100  # HiGHS is stopped there

Figures = tuple[float | None, float | None]
Options = dict[str, bool | float | str]
_NO_HEURISTICS: Options = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_LEAN = _NO_HEURISTICS | {"mip_pool_soft_limit": 1, "mip_allow_restart": False, "mip_detect_symmetry": False}
SETTINGS: dict[str, Options] = {
    "lean, no strong branching": _LEAN | {"mip_pscost_minreliable": 0},
    "lean, no presolve": _LEAN | {"presolve": "off"},
    "lean": _LEAN,
    "lean, neither": _LEAN | {"mip_pscost_minreliable": 0, "presolve": "off"},
    "default": {},
}


class Way(NamedTuple):
    setting: str
    settles_ties: bool  # A little of the other goal is in the objective. Without that, some solves find beaten plans.
    is_turned: bool  # It maximises the second goal


class Case(NamedTuple):
    name: str
    instance: elbowroom.Instance
    between: str


def shared_cases() -> Iterator[Case]:
    for answers in sorted(GOALS.rglob("expected.json")):
        for name, expected in json.loads(answers.read_text()).items():
            if "front" in expected:
                yield Case(name, elbowroom.load(answers.with_name(f"{name}.json")), expected["front"]["between"])


def _second(table: np.ndarray) -> dict[str, dict[str, object]]:
    return {"Second": {"weight": 1, "sizes": table.tolist()}}


def tight_sizes(random: np.random.Generator) -> tuple[elbowroom.Instance, str]:
    """OR-Library's type C, with a second cost."""
    costs, second = random.integers(10, 51, (2, 5, 25))
    sizes = random.integers(5, 26, costs.shape)
    capacities = sizes.sum(axis=1) * 0.8 // len(sizes)
    instance = elbowroom.make_instance(costs, sizes, capacities, sense="min", measures=_second(second))
    return instance, "objective,least.Second"


def wishes(random: np.random.Generator) -> tuple[elbowroom.Instance, str]:
    """Students' points against their supervisors', with equal sizes and a great many ties."""
    points, second = random.integers(0, 6, (2, 12, 60))
    instance = elbowroom.make_instance(points, np.ones_like(points), [5] * 12, measures=_second(second))
    return instance, "objective,most.Second"


def vehicles(random: np.random.Generator) -> tuple[elbowroom.Instance, str]:
    """Cost against the number of agents in use."""
    costs = random.integers(20, 200, (10, 30))
    weights = random.integers(5, 30, 30)
    capacities = [int(weights.sum() / 3.5)] * 10
    return elbowroom.make_instance(costs, [weights] * 10, capacities, sense="min"), "objective,least.agents"


def moves(random: np.random.Generator) -> tuple[elbowroom.Instance, str]:
    """Value against the jobs that move from the plan in use."""
    values = random.integers(10, 100, (6, 40))
    sizes = random.integers(5, 26, values.shape)
    agents = list("ABCDEF")
    in_use = np.arange(40) % 6
    capacities = np.bincount(in_use, sizes[in_use, np.arange(40)]) + 5
    current = [agents[agent] for agent in in_use]
    return elbowroom.make_instance(values, sizes, capacities, agents=agents, current=current), "objective,changes"


def panels(random: np.random.Generator) -> tuple[elbowroom.Instance, str]:
    """Two agents for each job, and pairs of jobs that must be apart."""
    values, second = random.integers(1, 20, (2, 7, 14))
    jobs = [f"Paper {number}" for number in range(14)]
    rules = [{"apart": jobs[first : first + 2]} for first in range(0, 10, 2)]
    instance = elbowroom.make_instance(
        values, np.ones_like(values), [5] * 7, jobs=jobs, needs=[2] * 14, rules=rules, measures=_second(second)
    )
    return instance, "objective,least.Second"


FAMILIES: tuple[Callable[[np.random.Generator], tuple[elbowroom.Instance, str]], ...] = (
    tight_sizes,
    wishes,
    vehicles,
    moves,
    panels,
)


def fresh_cases() -> Iterator[Case]:
    for family in FAMILIES:
        yield Case(family.__name__, *family(np.random.default_rng(1)))


def _blank_run(instance: elbowroom.Instance) -> elbowroom.Result:
    return elbowroom.Result.empty(instance, Settings.resolve({}, instance))


def _conditions(case: Case) -> str:
    return FITS if case.instance.current is None else f"{FITS}&near=current"


def ours(case: Case) -> tuple[float, list[Figures]]:
    began = time.process_time()
    found = elbowroom.front(_blank_run(case.instance), case.between, _conditions(case))
    seconds = time.process_time() - began
    assert found.complete, case.name
    return seconds, [point.figures for point in found.points]


def by_highs(case: Case, way: Way, most_seconds: float) -> tuple[float, list[Figures]]:
    """It maximises one goal, and then demands more of the other. The time is infinite if it passes `most_seconds`."""
    goals = parse_between(case.between, case.instance)
    criteria = _blank_run(case.instance).criteria(Query.parse(_conditions(case), case.instance))
    keys = (*goals, Objective())
    form = TaskForm(Task(replace(criteria, order=Order(keys, keys, keys[0])), 1))
    maximised, demanded = (1, 0) if way.is_turned else (0, 1)
    main = form.keys[maximised]
    other = form.keys[demanded]
    assert isinstance(main, LinearKey) and isinstance(other, LinearKey)
    costs = main.costs * (other.highest - other.lowest + 1) + other.costs if way.settles_ties else main.costs

    seconds = 0.0
    found: dict[int, list[int]] = {}  # By the main score. A later plan with the same one beats the earlier.
    with own_thread_pool():
        solver = highs_with(highs_model(form, costs.astype(np.float64)), mip_rel_gap=0.0, **SETTINGS[way.setting])
        while seconds < most_seconds:
            began = time.process_time()
            solver.run()
            seconds += time.process_time() - began
            if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                points = []
                for first, second in sorted(found.values(), reverse=True):
                    points.append((goals[0].in_units(criteria, first), goals[1].in_units(criteria, second)))
                return seconds, points
            chosen = np.array(solver.getSolution().col_value)[form.pairs] > 0.5
            plan = evaluate(case.instance, form.plan(chosen))
            scores = [int(goal.scores(criteria, plan)[0]) for goal in goals]
            found[scores[maximised]] = scores
            solver.changeRowBounds(other.row, other.level(scores[demanded]) + 1, np.inf)
    return math.inf, []


def fastest_by_highs(case: Case, points: list[Figures], most_seconds: float) -> tuple[float, Way]:
    """It tries each method under the first setting, and then each other setting under the best method."""
    times: dict[Way, float] = {}

    def attempt(way: Way) -> None:
        seconds, their_points = by_highs(case, way, min([most_seconds, *times.values()]))
        times[way] = seconds if their_points == points else math.inf

    first_setting, *other_settings = SETTINGS
    for settles_ties, is_turned in product((True, False), (False, True)):
        attempt(Way(first_setting, settles_ties, is_turned))
    best_method = min(times, key=times.__getitem__)
    for setting in other_settings:
        attempt(best_method._replace(setting=setting))
    best = min(times, key=times.__getitem__)
    assert times[best] < math.inf, f"HiGHS found another front of {case.name}, or none in time."
    return times[best], best


def compare(case: Case) -> float:
    """How many times as fast we are."""
    our_seconds, points = ours(case)
    their_seconds, way = fastest_by_highs(case, points, _MAX_RATIO * our_seconds)
    ratio = their_seconds / our_seconds
    times = f"{our_seconds:6.3f} s, HiGHS {their_seconds:6.2f} s ({way.setting})"
    print(f"{case.name:<18} {len(points):>3} points, {ratio:4.1f} times as fast: {times}", flush=True)
    return ratio


def main(names: list[str]) -> None:
    compile_kernels("bound")
    for title, cases in (("Shared problems", shared_cases()), ("Fresh problems", fresh_cases())):
        ratios = [compare(case) for case in cases if not names or case.name in names]
        if ratios:
            report(f"{title}, times as fast as HiGHS", statistics.geometric_mean(ratios), at_least=5)


if __name__ == "__main__":
    main(sys.argv[1:])
