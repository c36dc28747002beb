"""The bound and its tables, on a problem small enough to work out by hand.

Two agents have room for two of the four jobs each.

    job        1  2  3  4
    agent 1    9  8  7  1
    agent 2    2  6  3  5

Each job on its best agent gives 29, but overloads agent 1. The best plan sends job 2 to agent 2, for 27. The search
counts from those 29, so here a bound of -2 means 27.
"""

import numpy as np
import pytest

import elbowroom
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.solvers.lagrangian.knapsacks import fill_table
from elbowroom.solvers.lagrangian.pair_bounds import pair_bounds
from elbowroom.solvers.lagrangian.relaxation import Multipliers, Relaxation
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.lagrangian.tuning import tune_multipliers
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit

TINY = elbowroom.make_instance([[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4])


def criteria(query="budget=0"):
    return Criteria.of(Query.parse(query, TINY), TINY)


def relaxation(query="budget=0"):
    task = Task(criteria(query), 1)
    subproblem = Subproblem.of(task, task.knapsacks.first_goal, task.criteria.allowed)
    return subproblem and Relaxation(subproblem, WorkLimit(Stop(60)))


def prices(*of_jobs):
    return Multipliers(np.array([0.0, 1, 0, 0]), np.array(of_jobs, float))


def test_without_prices_the_bound_is_each_job_at_its_best():
    assert relaxation().knapsack_bounds(prices(0, 0, 0, 0)).whole == pytest.approx(0, abs=1e-9)


def test_the_right_prices_close_the_gap():
    """At -2 for jobs 1 to 3, agent 1 gains 2 from each and can take two: -6 + 4. Agent 2 gains from none."""
    assert relaxation().knapsack_bounds(prices(-2, -2, -2, 0)).whole == pytest.approx(-2)


def test_poor_prices_give_a_weak_bound_that_still_holds():
    """At -10 each, agent 1 gains 10 + 10 and agent 2 gains 10 + 8: -40 + 38. At +1 each, nobody takes any job."""
    assert relaxation().knapsack_bounds(prices(-10, -10, -10, -10)).whole == pytest.approx(-2)
    assert relaxation().knapsack_bounds(prices(1, 1, 1, 1)).whole == pytest.approx(4)


def test_rounding_errs_upwards():
    assert -2 < relaxation().knapsack_bounds(prices(-2, -2, -2, 0)).whole < -2 + 1e-9


def test_the_subgradient_finds_those_prices():
    tuned = tune_multipliers(relaxation(), prices(0, 0, 0, 0), enough=-10, evaluations=200)
    assert -2 <= relaxation().knapsack_bounds(tuned).whole < -1.9


def test_a_pairs_bound_is_never_below_its_best_plan():
    """Job 1 on agent 2 loses 7, and makes room for jobs 2 and 3: 22. Job 3 there loses 4: 25."""
    bounds = pair_bounds(criteria(), Stop(60))[:, :2]
    best_plans = np.array([[27, 22], [25, 27], [27, 25], [19, 27]])
    assert (best_plans <= bounds).all() and bounds.max() == 27


def test_a_knapsack_row_holds_the_best_profit_for_each_amount_of_room():
    """Agent 1's pairs have profits 5, 4, 3 and -1, and it has 0, 1 or 2 places. Agent 2's have 1, 1, 1 and 6."""
    core = relaxation().core
    profit = np.array([5.0, 1, 4, 1, 3, 1, -1, 6])
    table, starts, first_rows = np.zeros(64), np.zeros((8, 2), np.int64), np.zeros(3, np.int64)
    total = fill_table(core, np.arange(8), profit > 0, profit, 0.0, 0.0, table, starts, first_rows)

    def row(start):
        return table[start : start + 3].tolist()

    assert (row(first_rows[0]), row(first_rows[1]), total) == ([0, 5, 9], [0, 6, 7], 16)
    assert row(starts[0, 1]) == [0, 4, 7]  # Agent 1, once job 1 is decided
    assert row(starts[4, 1]) == [0, 0, 0]  # Only job 4 is left, which does not pay


def test_jobs_that_cannot_fit_leave_no_subproblem():
    assert relaxation("budget=0&force.1=1&force.2=1&force.3=1") is None
    assert relaxation("budget=2&force.1=1&force.2=1&force.3=1") is not None
