"""One size for each job, equal sizes, identical agents and very many jobs."""

import warnings
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from benchmarks.families import fresh
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.heaps import HEAP_NAMES, heap_keys
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings, proposed_settings
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.flow.solver import FlowSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit
from tests.engine import reference
from tests.engine.solvers.cases import take_the_paths_of_large_problems
from tests.support import shared_file

FEW_TRIALS = {"trials": 2, "generations": 5, "time_limit": 600}


def shared(name):
    with warnings.catch_warnings(action="ignore"):
        return elbowroom.load(shared_file(f"problems/{name}.json"))


def without_names(instance, row, kinds):
    """What is left of a plan when agents are known only by their kind."""
    jobs = instance.places.job
    return tuple(sorted((kind, tuple(jobs[row == agent])) for agent, kind in enumerate(kinds)))


def assert_heaps_equal_brute_force(result, assignments, kinds):
    instance = result.instance
    everything = evaluate(instance, [assignment_array(instance, each) for each in assignments])
    for name, heap in result.heaps.items():
        admitted = everything[result.heap_settings.admits(name, everything)]
        keys = zip(*(key.tolist() for key in heap_keys(name, admitted)), strict=True)
        distinct = {
            without_names(instance, row, kinds): key for row, key in zip(admitted.assignments, keys, strict=True)
        }
        listed = [without_names(instance, row, kinds) for row in heap.assignments]
        assert result.complete(name) and len(set(listed)) == len(listed)
        assert [distinct[each] for each in listed] == sorted(distinct.values(), reverse=True)[
            : result.settings.heap_size
        ]


@given(st.data())
def test_listed_once_the_heaps_hold_each_different_plan(data):
    problem = data.draw(reference.problems(data.draw(st.sampled_from(reference.PLANNERS_FAMILIES))))
    chosen = data.draw(reference.heap_settings(problem)) | FEW_TRIALS
    with pytest.MonkeyPatch.context() as patch:
        take_the_paths_of_large_problems(patch, data)
        result = elbowroom.search(problem.instance, swapped_copies="once", **chosen)
    agents = [
        (values, [size for value, size in zip(values, sizes, strict=True) if value is not None], capacity)
        for values, sizes, capacity in zip(problem.values, problem.sizes, problem.capacities, strict=True)
    ]
    assert_heaps_equal_brute_force(
        result, [plan.assignment for plan in problem.every_plan()], [*map(agents.index, agents)]
    )


@settings(max_examples=settings.default.max_examples // 3)
@given(st.data())
def test_jobs_with_several_agents_as_flows_and_among_twins(data):
    random, kinds = (
        np.random.default_rng(data.draw(st.integers(0, 999))),
        data.draw(st.sampled_from([(0, 1, 2, 3), (0, 0, 0, 1), (0, 1, 0, 1)])),
    )
    needs, once = random.integers(1, 4, 4).tolist(), data.draw(st.booleans())
    values = random.integers(0, data.draw(st.sampled_from([2, 50])), (4, 4))[list(kinds)] * 4 + np.array(kinds)[:, None]
    rules = (
        data.draw(st.sampled_from([None, None, [{"apart": ["Job 1", "Job 2"]}]])) if needs[0] + needs[1] <= 4 else None
    )
    instance = elbowroom.make_instance(
        values, [[1] * 4] * 4, random.integers(1, 5, 4)[list(kinds)], needs=needs, rules=rules
    )
    chosen = {
        "heap_size": data.draw(st.sampled_from([3, 40, 2000])),
        "max_distance": 2,
        "swapped_copies": "once" if once else "each",
    }
    result = elbowroom.search(instance, **chosen, **FEW_TRIALS)
    solver = new_solver(Role.EXACT, Task.for_heap("foi-objective", instance, result.heap_settings))
    assert isinstance(solver, FlowSolver) == (rules is None)
    teams = product(*(combinations(range(1, 5), count) for count in needs))
    assert_heaps_equal_brute_force(result, teams, kinds if once else range(4))


@pytest.mark.parametrize(
    ("fields", "twins"),
    [
        ({}, ((0, 1, 2),)),
        ({"current": ["R1", "R2"]}, ((0, 1, 2),)),
        ({"rules": [{"fixed": ["Job 1", "R2"]}]}, ((0, 2),)),
        ({"opening_costs": [1, 2, 2]}, ((1, 2),)),
        ({"limits": [{"measure": "jobs", "agents": ["R1", "R3"], "at_most": 1}]}, ((0, 2),)),
        ({"limits": [{"measure": "jobs", "agents": [name], "at_most": 1} for name in ("R2", "R3")]}, ((1, 2),)),
        ({"measures": {"RAM": {"sizes": [[1, 1], [1, 1], [1, 2]]}}}, ((0, 1),)),
    ],
)
def test_what_tells_agents_apart(fields, twins):
    assert elbowroom.make_instance([[3, 4]] * 3, [[1, 2]] * 3, [5] * 3, **fields).twins == twins


@pytest.mark.parametrize(
    ("name", "best"),
    [("trucks-6x40", 25088), ("staffing-8x40", 48724), ("staffing-12x60", 59772), ("choices-20x120", 401)],
)
def test_planners_problems_get_four_complete_lists(name, best):
    instance = shared(name)
    result = elbowroom.search(instance, method="bound", time_limit=600, **proposed_settings(instance))
    assert (result.best.objective, result.best_proven) == (best, True)
    assert all(result.complete(name) and len(result.heaps[name]) == 2000 for name in HEAP_NAMES)


def test_the_api_keeps_its_defaults_where_the_start_page_proposes_others():
    instance = shared("trucks-6x40")
    defaults = Settings.resolve({}, instance)
    assert (defaults.swapped_copies, defaults.max_distance) == ("each", 5)
    assert proposed_settings(instance) == {"swapped_copies": "once", "max_distance": 500}


# On the fresh one, prices from a sample of jobs are far off, and the first pairs kept admit no plan.
@pytest.mark.parametrize(("load", "name"), [(shared, "shipping-19x9000"), (fresh, "shipping-50x20000-11")])
def test_thousands_of_jobs_are_rounded_to_nearly_their_bound(load, name):
    instance = load(name)
    start = Result.empty(instance, Settings.resolve({"heap_size": 1}, instance))
    pool = SolutionPool(Task.for_heap("foi-objective", instance, start.heap_settings))
    bound = LagrangianSolver().advance(pool, WorkLimit(Stop(600), 1), Hints())[0]
    PrimalHeuristics().advance(pool, WorkLimit(Stop(600), 1e6), Hints())
    assert bound >= pool.new_plans().gain[0] >= bound * 1.0005


def test_highs_proves_a_plan_among_costs_too_large_to_trust_if_they_cannot_matter():
    instance = elbowroom.make_instance([[3, 10**8, 5], [4, 7, 9]], [[2, 2, 3], [2, 2, 3]], [4, 5], sense="min")
    task = Task.for_heap(
        "foi-objective", instance, Result.empty(instance, Settings.resolve({}, instance)).heap_settings
    )
    assert new_solver(Role.HIGHS, task).advance(SolutionPool(task), WorkLimit(Stop(600)), Hints()) == (-16,)


def test_a_pair_is_not_called_dear_because_only_its_swapped_copy_is_listed():
    instance = elbowroom.make_instance([[5, 3]] * 2, [[1, 1]] * 2, [1, 1])
    result = elbowroom.search(instance, swapped_copies="once", **FEW_TRIALS)
    study = PairCostStudy.of(result)
    assert len(result.heaps["foi-objective"]) == 1
    assert [row[:2] for row in study.found] == [row[:2] for row in study.limit] == [[8, 8], [8, 8]]
