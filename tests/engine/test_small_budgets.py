"""A search for the least extra capacity, which tries small budgets first where the problem has periods."""

import itertools
from unittest.mock import patch

import numpy as np
import pytest

import elbowroom
from elbowroom.analysis import session
from elbowroom.analysis.small_budgets import small_budgets
from elbowroom.query.language import Query
from tests.engine.test_questions import TOO_SHORT

AGENTS = 3
JOBS = 6


def weekly_numbers(seed):
    """Values, sizes by week and capacities by week. Capacities in halves are no multiples of any load."""
    random = np.random.default_rng(seed)
    return (
        random.integers(1, 30, (AGENTS, JOBS)),
        random.integers(0, 20, (JOBS, 2)),
        random.integers(20, 50, (AGENTS, 2)) / 2,
    )


def every_plan(values, sizes, capacities):
    """Each one's violation and its objective, the least violation first and then the best objective."""
    figures = []
    for agents in itertools.product(range(AGENTS), repeat=JOBS):
        loads = np.zeros_like(capacities)
        np.add.at(loads, list(agents), sizes)
        figures.append((np.maximum(loads - capacities, 0).sum(), values[agents, range(JOBS)].sum()))
    return sorted(figures, key=lambda plan: (plan[0], -plan[1]))


@pytest.mark.parametrize("time_for_a_try", [0.6, 0], ids=["in time", "cut short"])
@pytest.mark.parametrize("seed", range(6))
def test_the_least_extra_equals_brute_force(seed, time_for_a_try):
    values, sizes, capacities = weekly_numbers(seed)
    periods = {"names": ["May", "June"], "sizes": sizes.T.tolist(), "capacities": capacities.T.tolist()}
    instance = elbowroom.make_instance(values.tolist(), periods=periods)
    result = elbowroom.search(instance, **TOO_SHORT)
    plans = every_plan(values, sizes, capacities)
    highest = max(objective for _, objective in plans)
    assert len(small_budgets(result.criteria(Query.parse("order=violation", instance, "answer")))) > 1

    for target, limit in itertools.product((0, highest - 15, highest - 1, highest), (1, 10, 60)):
        with patch.object(session, "_TIME_FOR_A_SMALL_BUDGET", time_for_a_try):
            answer = elbowroom.answer(result, f"better_than={target}&order=violation&limit={limit}&time_limit=60")
        expected = [plan for plan in plans if plan[1] > target][:limit]
        assert [(plan.violation, plan.objective) for plan in answer.plans] == expected
        assert answer.complete
        assert answer.status == ("proven" if expected else "impossible")
