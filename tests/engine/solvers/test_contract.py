"""What `Solver` promises, held against brute force for every solver in the line-up."""

import pickle
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings
from elbowroom.query.result import NOTHING_MISSING
from elbowroom.query.settings import Settings
from elbowroom.scheduling.lineup import ALL_SOLVERS, LINEUP, successor
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.fi2pop.seeded import SeededFi2Pop
from elbowroom.solvers.flow.solver import FlowSolver
from elbowroom.solvers.lagrangian import branch_and_bound, subproblem
from elbowroom.solvers.lagrangian.balance import BalanceSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.linear import branch_and_bound as linear_search
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.packing.solver import PackingSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit
from tests.engine import reference, rules_reference
from tests.support import random_instance

SOLVERS = [kind for kind in ALL_SOLVERS if kind is not BalanceSolver]  # It supports no heap's task.
PLAIN_ONLY = (FlowSolver, PackingSolver, LagrangianSolver, PrimalHeuristics)
FAMILIES = {FlowSolver: "equal sizes", PackingSolver: "trucks"}


class StopAfter:
    """Says stop from its nth look on, wherever in the search that falls."""

    remaining = 600

    def __init__(self, looks):
        self._looks, self._count = looks, count()

    def __call__(self):
        return next(self._count) >= self._looks


class Case:
    """A heap's task on a small random problem, with every plan that the heap admits."""

    def __init__(self, data, kind):
        source = reference if kind in PLAIN_ONLY else data.draw(st.sampled_from([reference, rules_reference]))
        problems = reference.problems(FAMILIES[kind]) if kind in FAMILIES else source.problems()
        problem, name = data.draw(problems), data.draw(st.sampled_from(HEAP_NAMES))
        instance = problem.instance
        self.settings = Settings.resolve(data.draw(source.heap_settings(problem)) | {"generations": 3}, instance)
        everything = evaluate(instance, [assignment_array(instance, plan.assignment) for plan in problem.every_plan()])
        best = max(everything.gain[everything.violation == 0].tolist(), default=None)
        self.heap_settings = HeapSettings.of(instance, self.settings, best)
        self.task = Task.for_heap(name, instance, self.heap_settings)
        self.admitted = everything[self.heap_settings.admits(name, everything)]
        self.hints = Hints(starts=list(everything.assignments[:1]))

    def solver(self, kind):
        return kind(self.settings, self.heap_settings, {}, 1) if kind is SeededFi2Pop else kind()

    def check(self, pool, dual_bound):
        """The pool holds only plans that belong, and every other plan is within the bound."""
        held = np.isin(self.admitted.fingerprint, pool.new_plans().fingerprint)
        assert held.sum() == len(pool)
        missing = zip(*(key.tolist() for key in self.task.criteria.keys(self.admitted[~held])), strict=True)
        assert max(missing, default=NOTHING_MISSING) <= dual_bound


def take_the_paths_of_large_problems(patch, data):
    """Cuts, coarse tables and thinning."""
    patch.setattr(branch_and_bound, "_PATIENCE", 0)
    patch.setattr(branch_and_bound, "_MIN_SEARCH_WORK", data.draw(st.sampled_from([1000, 1e7])))
    patch.setattr(branch_and_bound, "_MANY_PAIRS", data.draw(st.sampled_from([0, 3000])))
    patch.setattr(linear_search, "_PATIENCE", 0)
    patch.setattr(linear_search, "_MIN_SEARCH_WORK", data.draw(st.sampled_from([3000, 1e6])))
    patch.setattr(subproblem, "_FINE_TABLE_CELLS", data.draw(st.sampled_from([0, 200, 10**6])))
    patch.setattr(subproblem, "_CELLS_PER_JOB", data.draw(st.sampled_from([1, 3, 100])))


def test_the_knapsack_solvers_refuse_what_they_would_ignore():
    instance = random_instance(2, 3, rules=[{"apart": ["Job 1", "Job 2"]}])
    task = Task.for_heap("foi-objective", instance, HeapSettings.of(instance, Settings.resolve({}, instance), None))
    assert [kind for kind in SOLVERS if not kind.supports(task)] == list(PLAIN_ONLY)


def test_a_solver_supports_nothing_by_default():
    instance = random_instance(2, 3)
    heap_settings = HeapSettings.of(instance, Settings.resolve({}, instance), None)
    assert not Solver.supports(Task.for_heap("foi-objective", instance, heap_settings))


@pytest.mark.parametrize("kind", SOLVERS)
@settings(max_examples=settings.default.max_examples // 3)
@given(data=st.data())
def test_steps_offer_true_plans_and_bounds_and_their_state_travels(kind, data):
    case = Case(data, kind)
    solver, pool = case.solver(kind), SolutionPool(case.task)
    for _ in range(2 if kind.supports(case.task) else 0):
        dual_bound = solver.advance(pool, WorkLimit(Stop(600), 0.003 * WORK_PER_SECOND), case.hints)
        case.check(pool, dual_bound)
        solver = pickle.loads(pickle.dumps(solver))


@pytest.mark.parametrize("kind", SOLVERS)
def test_every_solver_finds_a_plan_where_many_fit(kind):
    instance = elbowroom.make_instance([range(8)] * 3, [[2] * 8] * 3, [6, 6, 8])
    run_settings = Settings.resolve({"generations": 20, "heap_size": 5}, instance)
    heap_settings = HeapSettings.of(instance, run_settings, None)
    solver = kind(run_settings, heap_settings, {}, 1) if kind is SeededFi2Pop else kind()
    pool = SolutionPool(Task.for_heap("foi-objective", instance, heap_settings))
    solver.advance(pool, WorkLimit(Stop(600), 0.02 * WORK_PER_SECOND), Hints())
    assert len(pool.new_plans()) > 0


@pytest.mark.parametrize("kind", LINEUP[Role.EXACT])
@settings(max_examples=settings.default.max_examples // 2)
@given(data=st.data())
def test_an_exact_solver_claims_only_what_is_true_wherever_it_is_stopped(kind, data):
    case, looks = Case(data, kind), data.draw(st.integers(1, 40))
    solver, pool = kind(), SolutionPool(case.task)
    if not kind.supports(case.task):
        return
    with pytest.MonkeyPatch.context() as patch:
        take_the_paths_of_large_problems(patch, data)
        while not solver.finished:
            solver = successor(solver, case.task) if solver.gave_up else solver
            dual_bound = solver.advance(pool, WorkLimit(StopAfter(looks)), case.hints)
            case.check(pool, dual_bound)
            looks *= 2
    assert len(pool) == min(case.task.size, len(case.admitted))
    last = tuple(int(key[-1]) for key in case.task.criteria.keys(pool.new_plans())) if pool.full else NOTHING_MISSING
    assert dual_bound <= last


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
    task, everything = Task.for_heap("foi-objective", instance, heap_settings), reference.every_assignment(instance)
    fitting = everything[everything.violation == 0]
    parts = [(kind(), SolutionPool(task))]
    while not all(solver.finished for solver, _ in parts):
        bounds = [solver.advance(pool, WorkLimit(Stop(600), 2e6), Hints()) for solver, pool in parts]
        held = np.concatenate([pool.fingerprints for _, pool in parts])
        assert fitting.gain[~np.isin(fitting.fingerprint, held)].max() <= max(bounds)[0]
        if len(parts) < 3 and (half := parts[-1][0].divide()):
            parts.append((half, SolutionPool(task, parts[-1][1].new_plans())))
    assert len(parts) == 3
    gains = fitting.gain[np.isin(fitting.fingerprint, held)]
    assert sorted(gains)[-300:] == sorted(fitting.gain)[-300:]
