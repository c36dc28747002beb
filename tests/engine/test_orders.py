"""Lists of goals: how they are written, what they rank by, and what is claimed of them."""

from dataclasses import replace

import numpy as np
import pytest

import elbowroom
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.evaluation import evaluate
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.lottery import ticket
from elbowroom.query.orders import order_text
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.profiles import AtValue, Choices, Fair
from elbowroom.query.orders.totals import Total
from elbowroom.query.renumbering import renumbered
from elbowroom.query.scenario import lasting
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

ODD_NAMES = ["Travel", "Travel, km", "Travel,objective", "CO2.eq", "a\\,b\\", " 距離 ", "R&D=5%", "x,lottery"]


def problem(measures=("Travel",), **fields):
    """Each agent has room for two of the three jobs. Every plan is worth the same, and R2 is the nearer."""
    travel = {name: {"sizes": [[5, 6, 7], [1, 1, 1]]} for name in measures}
    arguments = {"values": np.ones((2, 3)), "sizes": np.ones((2, 3)), "capacities": [2, 2], "measures": travel}
    return elbowroom.make_instance(**arguments | fields)


def searched(instance, heap_size=20):
    return elbowroom.search(instance, heap_size=heap_size, method="bound", workers=1)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_any_name_of_a_measure_survives_a_querys_text(name):
    instance = problem(ODD_NAMES)
    keys = (Total(name, is_most=False), Objective(), Total(name, is_most=True))
    for order in (keys, keys[:1]):
        query = Query.parse({"order": order_text(order), f"at_most.{name}": 9}, instance)
        assert query.order_keys == order
        assert not query.draws
        assert query.get(f"at_most.{name}") == "9"
        assert Query.parse(str(query), instance) == query


def test_people_need_not_escape_a_comma():
    query = Query.parse("order=least.Travel, km, objective", problem(["Travel", "Travel, km"]))
    assert query.order_keys == (Total("Travel, km", is_most=False), Objective())


def test_a_problems_own_measure_called_agents_is_the_one_meant():
    result = searched(problem(["agents"]))
    (plan,) = elbowroom.answer(result, "budget=0&order=most.agents&at_most.agents=13&limit=1").plans
    assert plan.totals["agents"] == 13


def test_the_places_come_before_the_objective_wherever_it_stands():
    instance = problem(optional=True, place_most=True)
    travel = Total("Travel", is_most=False)
    order = Criteria.of(Query.parse("order=objective,least.Travel", instance), instance).order
    assert order.keys == (Placed(), Objective(), travel, Objective())
    assert [order.goal_at(position) for position in range(3)] == [Objective(), Objective(), travel]


def test_a_what_if_counts_towards_the_most_values_that_can_be_ranked():
    instance = elbowroom.make_instance([[*range(20), 0]], np.ones((1, 21)), [21], goals="fair,least.agents")
    assert Query().under_goals(instance).order_key == Fair()
    with pytest.raises(elbowroom.InputError, match=r"at most 20 different values\. This problem has 21"):
        Query.parse("order=choices&value.21.1=50", instance)
    assert Query.parse("value.21.1=50", instance).under_goals(instance).get("order") == "least.agents"


def test_as_a_goal_the_fewest_moves_count_from_the_plan_in_use():
    instance = problem(goals="objective,changes", current=["R1", "R1", "R2"])
    assert str(Query().under_goals(instance)) == "near=current&order=objective,changes"
    own_order = Query.parse("order=slack", instance)
    assert own_order.under_goals(instance) == own_order


def test_an_order_that_lasts_keeps_the_plan_that_it_counts_moves_from():
    query = Query.parse("optional=1&near=current&order=placed,changes", problem(current=["R1", "R1", "R2"]))
    assert lasting(query) == query


def test_a_bound_on_the_objective_proves_nothing_of_a_later_goal():
    result = searched(problem(), heap_size=1)
    query = Query.parse("budget=0&order=objective,least.Travel&limit=1", result.instance)
    farthest = evaluate(result.instance, np.array([[1, 0, 0]], np.uint16))
    warm_start = replace(WarmStart.of(result, query), known=farthest)
    found = QuerySession(warm_start, Stop(60)).ask(query, time_share=1)
    assert found.status == "proven"
    assert found.first.totals["Travel"] == 7


def test_choices_are_proven_only_once_every_count_is():
    instance = problem(values=[[3, 2, 1], [2, 1, 1]])
    query = Query.parse("order=choices&limit=1", instance)
    criteria = Criteria.of(query, instance)
    assert Choices().parts(instance) == (AtValue(3, is_most=True), AtValue(2, is_most=True))
    plan = evaluate(instance, np.array([[0, 1, 1]], np.uint16))

    more_seconds = QueryResult.judged(query, criteria, plan, (1, 1, 6), (1, 1, 6))
    assert more_seconds.bound == more_seconds.first_figure == 1
    assert not more_seconds.leading_key_is_proven
    assert QueryResult.judged(query, criteria, plan, (1, 0, 6), (1, 0, 6)).leading_key_is_proven


def test_the_work_on_a_long_order_does_not_multiply_with_each_key():
    instance = elbowroom.make_instance(np.arange(12).reshape(3, 4), [[3, 5, 4, 6]] * 3, [8, 9, 10])
    task = Task(Criteria.of(Query.parse("budget=0&order=choices,fair", instance), instance), size=100)
    solver = LinearSolver()
    solver.advance(SolutionPool(task), WorkLimit(Stop(600), WORK_PER_SECOND), Hints())
    assert solver.finished


def test_a_seed_is_kept_as_given_and_goes_with_its_order():
    instance = problem(job_columns={"Mark": [1, None, 3]})
    query = Query.parse({"order": "fair,lottery", "seed": " 07 é&\n", "priority": "Mark"}, instance)
    assert Query.parse(str(query), instance).get("seed") == " 07 é&\n"
    assert str(query.without_draw()) == "order=fair"
    assert query.without("order") == query.changed(instance, {"order": None}) == Query()


def test_a_priority_that_is_no_number_is_refused_with_its_job_and_cell():
    instance = problem(job_columns={"Mark": [1, "absent", 3]})
    with pytest.raises(elbowroom.InputError, match='"Mark" has "absent" for "Job 2"'):
        Query.parse("order=lottery&seed=1&priority=Mark", instance)


@pytest.mark.parametrize("seed", ["a", "b", "c"])
def test_a_filter_puts_the_stored_ties_in_the_order_of_the_draw(seed):
    instance = problem(values=[[2, 2, 2], [1, 1, 1]])
    plans = searched(instance).plans(f"budget=0&order=objective,lottery&seed={seed}")
    assert [plan.objective for plan in plans] == [5, 5, 5, 4, 4, 4]
    last_in_turn_first = sorted(range(3), key=lambda job: ticket(seed, instance.jobs[job]), reverse=True)
    assert [plan.assignment.index(2) for plan in plans[:3]] == last_in_turn_first


def test_the_next_version_keeps_the_keys_that_it_can():
    old = problem(job_columns={"Mark": [1, 2, 3]})
    new = problem(measures=[], agents=["R2", "R1"])
    query = Query.parse("at_most.Travel=9&order=slack.1,least.Travel,fair,lottery&seed=1&priority=Mark", old)
    carried, lost = renumbered(query, old, new)
    assert str(carried) == "order=slack.2,fair,lottery&seed=1"
    assert str(Query(tuple(lost))) == "at_most.Travel=9&priority=Mark&order=least.Travel"
