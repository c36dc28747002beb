"""The order `balance` by knapsacks. No heap has that order, so the contract suite does not reach it."""

import pickle
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.decimals import MAX_TOTAL
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.bottlenecks import loads_within, shares
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.result import NOTHING_MISSING
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.lagrangian import balance
from elbowroom.solvers.lagrangian.balance import BalanceSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit
from tests.engine import reference
from tests.engine.solvers.test_contract import StopAfter, take_the_paths_of_large_problems
from tests.support import random_instance, shared_file


def balance_task(instance, pairs, size, near=None):
    return Task(Criteria.of(Query.parse([*pairs, ("order", "balance")], instance), instance, near), size)


def ranks(task, batch):
    return sorted(zip(*(key.tolist() for key in task.criteria.keys(batch)), strict=True), reverse=True)


def peak_share(problem, plan):
    rooms = zip(map(Fraction, problem.capacities), plan.slack, strict=True)
    return max(1 - slack / capacity if capacity else inf if slack else 0 for capacity, slack in rooms)


@settings(max_examples=settings.default.max_examples // 3)
@given(data=st.data())
def test_it_claims_only_what_is_true_wherever_it_is_stopped(data):
    original = data.draw(reference.problems())
    near = data.draw(st.sampled_from(original.every_plan()[:50])).assignment
    pairs = [pair for pair in data.draw(reference.queries(original)) if pair[0] != "order" and data.draw(st.booleans())]
    near_array = assignment_array(original.instance, near)
    task = balance_task(original.instance, [*pairs, ("near", "0" * 16)], data.draw(st.integers(1, 30)), near_array)
    problem = original.changed(pairs)
    matching = [plan for plan in problem.every_plan() if reference.matches(problem, plan, pairs, near)]
    batch = evaluate(task.instance, [assignment_array(task.instance, plan.assignment) for plan in matching])

    solver, pool, looks = new_solver(Role.RIVAL, task), SolutionPool(task), data.draw(st.integers(1, 40))
    assert isinstance(solver, BalanceSolver)
    with pytest.MonkeyPatch.context() as patch:
        take_the_paths_of_large_problems(patch, data)
        patch.setattr(balance, "_TURN_WORK", data.draw(st.sampled_from([1e5, 1e7])))
        while not solver.finished:
            dual_bound = solver.advance(pool, WorkLimit(StopAfter(looks)), Hints())
            held = np.isin(batch.fingerprint, pool.new_plans().fingerprint)
            assert held.sum() == len(pool)
            assert max(ranks(task, batch[~held]), default=NOTHING_MISSING) <= dual_bound
            solver, looks = pickle.loads(pickle.dumps(solver)), 2 * looks

    assert ranks(task, pool.new_plans()) == ranks(task, batch)[: task.size]
    assert dual_bound <= pool.cutoff_rank
    peaks = [peak_share(problem, plan) for plan in matching]
    found = sorted(peak for peak, is_held in zip(peaks, held, strict=True) if is_held)
    assert found == pytest.approx(sorted(peaks)[: task.size], rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("rules", [[], [{"max_agents": 2}]])
@pytest.mark.parametrize("size", [3, 3_000_000, 3 * 10**14])
def test_no_share_is_too_large_to_rank(size, rules):
    """The job is worth more on R2, where it is three times as large."""
    instance = elbowroom.make_instance([[1], [2]], [[size], [3 * size]], [1, 1], rules=rules)
    answer = elbowroom.answer(elbowroom.search(instance, method="bound"), "order=balance")
    assert (answer.status, answer.bound) == ("proven", size)
    assert [(plan.assignment, plan.peak_share) for plan in answer.plans] == [((1,), size), ((2,), 3 * size)]


def test_a_load_on_no_capacity_is_worse_than_any_share():
    instance = elbowroom.make_instance([[1], [2]], [[10**15], [1]], [1, 0])
    plans = elbowroom.answer(elbowroom.search(instance, method="bound"), "order=balance").plans
    assert [plan.peak_share for plan in plans] == [10**15, inf]
    assert plans[1].to_json()["peak_share"] is None


@given(st.integers(0, MAX_TOTAL), st.integers(1, MAX_TOTAL), st.integers(0, 16))
def test_a_level_admits_just_the_loads_that_have_it(load, capacity, shift):
    capacities = np.array([max(1, capacity // 10**shift)])
    level = int(shares(np.array([load]), capacities)[0])
    assert loads_within(level - 1, capacities)[0] < load <= loads_within(level, capacities)[0]


def test_it_refuses_rules_that_it_would_ignore():
    instance = random_instance(2, 3, rules=[{"apart": ["Job 1", "Job 2"]}])
    assert not BalanceSolver.supports(balance_task(instance, [], 1))


def test_it_proves_the_most_balanced_plans_of_the_solar_crews():
    """HiGHS agrees: 67 of 72 hours is the lowest peak."""
    task = balance_task(elbowroom.load(shared_file("problems/solar.json")), [("budget", "0")], 10)
    solver, pool = BalanceSolver(), SolutionPool(task)
    solver.advance(pool, WorkLimit(Stop(600)), Hints())
    first = task.criteria.plans(pool.new_plans())[0]
    assert solver.finished and (first.peak_share, first.objective) == (pytest.approx(67 / 72), 45650)
