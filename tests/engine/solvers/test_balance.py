"""The order `balance`: shares of any size, and a real problem. The contract suite holds its solver to brute force."""

from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.decimals import MAX_TOTAL
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.shares import loads_within, shares
from elbowroom.solvers.lagrangian.balance import BalanceSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit
from tests.support import shared_file


def balance_task(instance, pairs, size):
    return Task(Criteria.of(Query.parse([*pairs, ("order", "balance")], instance), instance), size)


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


def test_it_proves_the_most_balanced_plans_of_the_solar_crews():
    """HiGHS agrees: 67 of 72 hours is the lowest peak."""
    task = balance_task(elbowroom.load(shared_file("problems/solar.json")), [("budget", "0")], 10)
    solver, pool = BalanceSolver(), SolutionPool(task)
    solver.advance(pool, WorkLimit(Stop(600)), Hints())
    first = task.criteria.plans(pool.new_plans())[0]
    assert solver.finished and (first.peak_share, first.objective) == (pytest.approx(67 / 72), 45650)
