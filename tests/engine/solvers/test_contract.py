"""What `Solver` promises, held against brute force for every solver, on heaps, on queries and on longer orders."""

import importlib
import pickle
import pkgutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from benchmarks.families import fresh
from elbowroom import solvers
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import HeapSettings
from elbowroom.query.language import Query
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.order import Order
from elbowroom.query.orders.room import Violation
from elbowroom.query.settings import Settings
from elbowroom.scheduling.lineup import ALL_SOLVERS, LINEUP, successor
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.flow.solver import FlowSolver
from elbowroom.solvers.lagrangian import branch_and_bound
from elbowroom.solvers.lagrangian.balance import BalanceSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.leading_keys import LeadingKeysSolver
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.linear import branch_and_bound as linear_search
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.packing.solver import PackingSolver
from elbowroom.solvers.patterns.solver import PatternSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit
from tests.engine import reference, rules_reference
from tests.engine.solvers.cases import (
    Case,
    StopAfter,
    heap_case,
    long_order_case,
    problems_with_several_measures,
    query_case,
    take_the_paths_of_large_problems,
)
from tests.support import random_instance

EXACT_SOLVERS = list(dict.fromkeys([*LINEUP[Role.EXACT], *LINEUP[Role.RIVAL]]))
# The problems on which to try a solver that does not take all.
PROBLEMS_FOR = {
    FlowSolver: reference.problems("equal sizes"),
    PackingSolver: reference.problems("trucks"),
    LagrangianSolver: reference.problems(),
    BalanceSolver: reference.problems(),
    LeadingKeysSolver: reference.problems(),
    PrimalHeuristics: reference.problems(),
    PatternSolver: problems_with_several_measures(),
}
ANY_PROBLEM = st.one_of(reference.problems(), rules_reference.problems())
NOT_FOR = {
    (BalanceSolver, heap_case),  # No heap has the order `balance`.
    # It takes only orders that are too long for knapsacks.
    (LeadingKeysSolver, heap_case),
    (LeadingKeysSolver, query_case),
    # These know so few orders that random keys would seldom make one.
    (BalanceSolver, long_order_case),
    (FlowSolver, long_order_case),
    (PackingSolver, long_order_case),
}


def with_each_source(kinds):
    sources = (heap_case, query_case, long_order_case)
    pairs = [(kind, source) for kind in kinds for source in sources if (kind, source) not in NOT_FOR]
    return pytest.mark.parametrize(("kind", "source"), pairs)


def hold_to(check, kind, source, examples):
    """Checks the solver on the cases that it supports, and fails if those were too few to show anything."""
    cases_with_plans = []

    @settings(max_examples=examples)
    @given(data=st.data())
    def on_one_case(data):
        case = source(data, data.draw(PROBLEMS_FOR.get(kind, ANY_PROBLEM)), kind)
        if case is None:
            return
        check(case, data)
        if len(case.admitted):
            cases_with_plans.append(case)

    on_one_case()
    assert len(cases_with_plans) >= max(1, examples // 10), f"{kind.__name__} supported too few of its cases."


def test_every_solver_is_under_the_contract():
    for module in pkgutil.walk_packages(solvers.__path__, f"{solvers.__name__}."):
        importlib.import_module(module.name)
    kinds = [kind for parent in (Solver, *Solver.__subclasses__()) for kind in parent.__subclasses__()]
    ours = {kind for kind in kinds if kind.__module__.startswith(solvers.__name__)}
    assert ours == set(ALL_SOLVERS)


def test_a_solver_that_supports_none_of_its_cases_fails():
    with pytest.raises(AssertionError, match="supported too few"):
        hold_to(lambda case, data: None, Solver, heap_case, examples=5)


@with_each_source(ALL_SOLVERS)
def test_steps_offer_true_plans_and_bounds_and_their_state_travels(kind, source):
    def check(case, data):
        solver = case.solver(kind)
        pool = SolutionPool(case.task)
        for _ in range(2):
            dual_bound = solver.advance(pool, WorkLimit(Stop(600), 0.003 * WORK_PER_SECOND), case.hints)
            case.check(pool, dual_bound)
            solver = pickle.loads(pickle.dumps(solver))

    hold_to(check, kind, source, settings.default.max_examples // 6)


@with_each_source(EXACT_SOLVERS)
def test_an_exact_solver_claims_only_what_is_true_wherever_it_is_stopped(kind, source):
    def check(case, data):
        solver = kind()
        pool = SolutionPool(case.task)
        looks = data.draw(st.integers(1, 40))
        with pytest.MonkeyPatch.context() as patch:
            take_the_paths_of_large_problems(patch, data)
            while not solver.finished:
                if solver.gave_up:
                    solver = successor(solver, case.task) or LinearSolver()  # That works beside a rival.
                dual_bound = solver.advance(pool, WorkLimit(StopAfter(looks)), case.hints)
                case.check(pool, dual_bound)
                looks *= 2
        assert case.ranks(pool.new_plans()) == case.ranks(case.admitted)[: case.task.size]
        assert dual_bound <= pool.cutoff_rank

    hold_to(check, kind, source, settings.default.max_examples // 4)


def task_of(query, instance, size=5):
    return Task(Criteria.of(Query.parse(query, instance), instance), size)


@pytest.mark.parametrize("kind", ALL_SOLVERS)
def test_every_solver_finds_a_plan_where_many_fit(kind):
    instance = elbowroom.make_instance([range(8)] * 3, [[2] * 8] * 3, [6, 6, 8])
    unequal = elbowroom.make_instance([range(4)] * 2, [[1, 2, 3, 4]] * 2, [7, 8])
    tasks = [task_of("budget=0", instance), task_of("budget=0&order=balance", instance)]
    tasks.append(task_of("budget=0&order=objective,most.jobs", unequal))
    tasks.append(task_of("budget=0", fresh("hosts-2x12")))
    task = next(task for task in tasks if kind.supports(task))
    pool = SolutionPool(task)
    solver = Case(task, admitted=None, hints=None).solver(kind)
    solver.advance(pool, WorkLimit(Stop(600), 0.02 * WORK_PER_SECOND), Hints())
    assert len(pool.new_plans()) > 0


@pytest.mark.parametrize("kind", [kind for kind in PROBLEMS_FOR if kind not in (LeadingKeysSolver, PatternSolver)])
def test_a_special_solver_refuses_a_rule_a_constraint_or_a_key_that_it_would_ignore(kind):
    query = "budget=0&order=balance" if kind is BalanceSolver else "budget=0"
    instance = elbowroom.make_instance([range(4)] * 2, [[2] * 4] * 2, [6, 6])
    task = task_of(query, instance)
    one_more_key = Order.of(instance, Violation(), Changes())
    assert kind.supports(task)
    assert not kind.supports(task_of(f"{query}&apart=1,2", instance))
    assert not kind.supports(task_of(f"{query}&min_jobs=2", instance))
    assert not kind.supports(Task(replace(task.criteria, order=one_more_key), 5))


def test_knapsacks_take_a_long_order_only_on_a_plain_problem_and_with_a_first_key_that_adds_up():
    instance = random_instance(3, 6)
    assert LeadingKeysSolver.supports(task_of("order=objective,least.agents", instance))
    assert not LeadingKeysSolver.supports(task_of("order=objective,least.agents&apart=1,2", instance))
    assert not LeadingKeysSolver.supports(task_of("order=objective,least.agents&at_most.size=50", instance))
    assert not LeadingKeysSolver.supports(task_of("order=worst,least.size", instance))
    assert LagrangianSolver.supports(task_of("order=most.jobs", instance))
    assert not LagrangianSolver.supports(task_of("order=most.agents", instance))


def test_a_solver_supports_nothing_by_default():
    assert not Solver.supports(task_of("budget=0", random_instance(2, 3)))


@pytest.mark.parametrize("kind", [LagrangianSolver, LinearSolver])
@pytest.mark.parametrize("seed", range(2))
def test_a_divided_search_loses_no_plan(kind, seed, monkeypatch):
    """3 agents and 10 jobs have 59,049 plans. With no patience, the search soon has enough nodes to divide."""
    monkeypatch.setattr(branch_and_bound, "_PATIENCE", 0)
    monkeypatch.setattr(branch_and_bound, "_MIN_SEARCH_WORK", 1000)
    monkeypatch.setattr(linear_search, "_PATIENCE", 0)
    monkeypatch.setattr(linear_search, "_MIN_SEARCH_WORK", 1000)
    instance = random_instance(3, 10, seed, tightness=1.1)
    heap_settings = HeapSettings.of(instance, Settings.resolve({"heap_size": 300}, instance), None)
    task = Task.for_heap("foi-objective", instance, heap_settings)
    everything = reference.every_assignment(instance)
    fitting = everything[everything.violation == 0]
    parts = [(kind(), SolutionPool(task))]
    while not all(solver.finished for solver, _ in parts):
        bounds = [solver.advance(pool, WorkLimit(Stop(600), 2e6), Hints()) for solver, pool in parts]
        held = np.concatenate([pool.fingerprints for _, pool in parts])
        assert fitting.gain[~np.isin(fitting.fingerprint, held)].max() <= max(bounds)[0]
        last_solver, last_pool = parts[-1]
        half = last_solver.divide() if len(parts) < 3 else None
        if half:
            parts.append((half, SolutionPool(task, last_pool.new_plans())))
    assert len(parts) == 3
    gains = fitting.gain[np.isin(fitting.fingerprint, held)]
    assert sorted(gains)[-300:] == sorted(fitting.gain)[-300:]
