import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.run import run_here
from tests.engine import reference
from tests.support import SHARED, hard_numbers, random_instance, shared_file

FEW_TRIALS = {"trials": 2, "generations": 5}


def published_heaps():
    path = SHARED / "orlib/heaps.json"
    return json.loads(path.read_text()) if path.exists() else [{"file": "heaps.json", "problem": 1}]


@pytest.mark.parametrize("case", published_heaps(), ids=lambda case: f"{case['file']}-{case['problem']}")
def test_the_published_heaps(case):
    instance = elbowroom.load(shared_file(f"orlib/{case['file']}"), problem=case["problem"], sense=case["sense"])
    result = elbowroom.search(instance, time_limit=600, seed=1, **FEW_TRIALS)
    assert (result.best.objective, result.best_proven) == (case["best"], True)
    keys = {
        "foi-slack": lambda plan: (plan.total_slack, plan.objective),
        "ioi-violation": lambda plan: (plan.violation, plan.objective),
    }
    for name, rows in case["heaps"].items():
        found = Counter(map(keys.get(name, lambda plan: (plan.objective,)), result.plans(f"heap={name}&limit=2000")))
        assert result.complete(name)
        assert [[*key, count] for key, count in found.items()] == rows


def test_the_papers_own_question(gap4_2):
    result = elbowroom.search(gap4_2, seed=1)
    assert Counter(plan.objective for plan in result.plans("budget=0&no_worse_than=643")) == {644: 2, 643: 13}
    first = result.plans("better_than=650&order=violation")[0]
    assert (first.objective, first.violation, first.slack[0], first.slack[3]) == (653, 3, -2, -1)
    found, among = result.fi2pop_share("foi-objective")
    assert 0 <= found < among == 1489  # The plans worth 636 or more


@given(st.data())
def test_all_four_heaps_equal_brute_force(data):
    problem = data.draw(reference.problems())
    settings = data.draw(reference.heap_settings(problem)) | {"method": data.draw(st.sampled_from(["bound", "both"]))}
    result, plans = elbowroom.search(problem.instance, time_limit=600, **settings, **FEW_TRIALS), problem.every_plan()
    for name in HEAP_NAMES:
        assert result.complete(name)
        assert reference.heap_keys(name, problem, result) == reference.expected_keys(
            name, problem, plans, result.settings
        )
    assert result.best_proven == any(not plan.violation for plan in plans) != result.nothing_fits


def test_a_seed_gives_the_same_complete_heaps_on_any_number_of_workers():
    def heaps(workers):
        result = elbowroom.search(random_instance(4, 18), workers=workers, seed=3, trials=4, generations=100)
        return result.to_json(with_plans=True)["heaps"]

    assert heaps(1) == heaps(2) == heaps(5)


def search_until(start, enough):
    latest = [start]
    return run_here(start, None, lambda run, _: latest.append(run.snapshot()), lambda: enough(latest[-1]))


def test_a_hard_problem_gets_full_heaps_a_bound_and_no_claim():
    instance = elbowroom.make_instance(*hard_numbers())
    start = Result.empty(instance, Settings.resolve({"heap_size": 100, "time_limit": 600, **FEW_TRIALS}, instance))

    def enough(result):
        return result.bound and all(len(heap) == 100 for heap in result.heaps.values())

    result = search_until(start, enough)
    assert result.ledger.ending == "cancelled" and not any(map(result.complete, HEAP_NAMES))
    assert result.best.objective <= result.bound <= result.best.objective * 1.01

    longer = search_until(result.continued(result.settings), lambda later: later.ledger.stage > 4)
    assert longer.best.objective >= result.best.objective and longer.bound <= result.bound


def test_ratings_with_equal_sizes_get_a_proof():
    random = np.random.default_rng(0)
    ratings = np.clip(random.normal(np.linspace(1.5, 4, 20)[:, None], 1, (20, 300)).round(), 1, 5).astype(int)
    instance = elbowroom.make_instance(ratings.tolist(), [[1] * 300] * 20, [15] * 20)
    start = Result.empty(instance, Settings.resolve({"time_limit": 600, **FEW_TRIALS}, instance))
    result = search_until(start, lambda result: result.complete("foi-objective"))
    assert result.best_proven and {plan.objective for plan in result.plans("heap=foi-objective&limit=2000")} == {
        result.bound
    }
