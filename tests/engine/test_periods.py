"""What the searches do for periods alone. `test_rules.py` holds their results to brute force."""

import numpy as np
import pytest

import elbowroom
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.solvers.linear import neighbourhoods
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit


def best_that_fits(instance):
    return Task(Criteria.of(Query.parse("budget=0", instance), instance), 1)


def test_patterns_keep_slivers_of_jobs_out_of_the_bound():
    """No two of the jobs fit together, though a half of each would."""
    periods = {"names": ["May", "June", "July"], "sizes": [[3, 2, 0], [0, 3, 2], [2, 0, 3]], "capacities": [[4]] * 3}
    task = best_that_fits(elbowroom.make_instance([[10, 10, 10]], optional=True, periods=periods))

    def bound(with_patterns):
        form = TaskForm(task, with_patterns=with_patterns)
        (key,) = form.keys
        return key.score(int(np.floor(Relaxation(form).bound(form.box(), key.costs, WorkLimit(Stop(60))))))

    assert (bound(with_patterns=False), bound(with_patterns=True)) == (20, 10)


@pytest.mark.parametrize("fields", [{"optional": True}, {"needs": [2] * 30}], ids=["jobs may wait", "two for each job"])
def test_the_greedy_plan_fits_and_has_most_of_the_linear_programs_gain(fields, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_MAX_PAIRS_WITH_PERIODS", 0)
    random = np.random.default_rng(1)
    capacity = 12 if "optional" in fields else 45
    periods = {"names": ["May", "June"], "sizes": random.integers(0, 9, (2, 30)), "capacities": [[capacity] * 8] * 2}
    rules = [{"limits": [{"measure": "jobs", "agents": ["R1", "R2"], "at_most": 9}]}, {"apart": ["Job 1", "Job 2"]}]
    instance = elbowroom.make_instance(random.integers(50, 99, (8, 30)), periods=periods, rules=rules, **fields)
    pool = SolutionPool(best_that_fits(instance))
    neighbourhoods.NeighbourhoodSearch().advance(pool, WorkLimit(Stop(60), work=1), Hints())

    form = TaskForm(pool.task)
    (key,) = form.keys
    bound = key.score(int(Relaxation(form).bound(form.box(), key.costs, WorkLimit(Stop(60)))))
    assert pool.best_rank[0] >= 0.75 * bound
