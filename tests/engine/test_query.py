import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.query.language import Query
from tests.engine import reference
from tests.support import random_instance


@given(st.data())
def test_filters_equal_a_plain_scan(data):
    problem = data.draw(reference.problems())
    result = elbowroom.search(problem.instance, method="fi2pop", trials=1, generations=10, heap_size=30, seed=1)
    pairs, stored = data.draw(reference.queries(problem)), result.plans("limit=1000")
    near, changed = data.draw(st.sampled_from(stored)), problem.changed(pairs)

    found = reference.checked(changed, result.plans([*pairs, ("near", near.id), ("limit", 1000)]))

    everything = [changed.evaluate(plan.assignment) for plan in stored]
    assert set(found) == {plan for plan in everything if reference.matches(changed, plan, pairs, near.assignment)}
    keys = [reference.query_key(plan, pairs, near.assignment) for plan in found]
    assert keys == sorted(keys, reverse=True)


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("slak=1", "slak"),
        ("slack.4=1", "from 1 to 3"),
        ("force.10=1", "from 1 to 9"),
        ("force.1=0", "agent in force.1"),
        ("budget=-1", "negative"),
        ("budget=nan", "nan"),
        ("budget=1&budget=2", "twice"),
        ("order=net", "price"),
        ("order=best", "best"),
        ("order=", "must be one of"),
        ("order=objective,net", "price"),
        ("order=objective,,fair", "empty key"),
        ("order=objective,", "empty key"),
        ("order=fair,objective,fair", '"fair" twice'),
        ("order=least.Travel", '"Travel" in order is not a measure.*"size", "jobs", "agents"'),
        ("at_most.Travel=3", '"Travel" in at_most is not a measure'),
        ("at_least=3", "at_least.NAME"),
        ("at_most.size=3&at_most.jobs=1&at_most.size=4", "twice"),
        ("order=lottery", "needs a seed"),
        ("order=lottery&seed=", "seed must not be empty"),
        ("order=lottery,objective&seed=1", "lottery must come last"),
        ("seed=1", "seed applies only to a draw"),
        ("order=lottery&seed=1&priority=Mark", '"Mark" is not a column'),
        ("limit=10001", "10,000"),
        ("time_limit=1", "answer"),
        ("near=abc", "near"),
    ],
)
def test_a_bad_query_is_refused_by_name(query, named):
    with pytest.raises(elbowroom.InputError, match=named):
        Query.parse(query, random_instance(3, 9))


def test_two_spellings_are_one_query():
    instance = random_instance(3, 9)
    assert Query.parse("force.2=1&budget=0.0", instance) == Query.parse({"budget": 0, "force.02": [1, 1]}, instance)
