import json
from collections import Counter
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.api import run_here
from elbowroom.bound import frontier, region
from elbowroom.bound.effort import SECOND, Effort
from elbowroom.bound.finds import Finds
from elbowroom.bound.proof import Proof
from elbowroom.bound.scout import Notes, Scout
from elbowroom.bound.task import Task
from elbowroom.execution import Stop
from elbowroom.heaps import HEAP_NAMES, HeapRules
from elbowroom.plan import assignment_array, evaluate
from elbowroom.result import Ledger, Result
from elbowroom.settings import Settings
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


class StopAfter:
    """Says stop from its nth look on, wherever in the search that falls."""

    remaining = 600

    def __init__(self, looks):
        self._looks, self._count = looks, count()

    def __call__(self):
        return next(self._count) >= self._looks


def heap_task(data):
    problem, name = data.draw(reference.problems()), data.draw(st.sampled_from(HEAP_NAMES))
    instance, plans = problem.instance, problem.every_plan()
    settings = Settings.resolve(data.draw(reference.heap_settings(problem)), instance)
    best = max((plan.gain * 10**instance.value_decimals for plan in plans if not plan.violation), default=None)
    rules = HeapRules.of(instance, settings, None if best is None else int(best))
    everything = evaluate(instance, [assignment_array(instance, plan.assignment) for plan in plans])
    return Task.for_heap(name, instance, rules), everything[rules.admits(name, everything)], name, settings


@given(st.data())
def test_a_search_that_is_cut_short_claims_only_what_is_true(data):
    """Thresholds are lowered so that tiny problems take the paths of large ones: cuts, coarse tables, thinning."""
    task, admitted, name, settings = heap_task(data)
    keys = list(zip(*(key.tolist() for key in task.criteria.keys(admitted)), strict=True))
    finds, proof, looks = Finds(task), Proof(task), data.draw(st.integers(1, 40))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frontier, "_PATIENCE", 0)
        patch.setattr(frontier, "_LEAST_SEARCH_WORK", data.draw(st.sampled_from([1000, 1e7])))
        patch.setattr(frontier, "_MANY_PAIRS", data.draw(st.sampled_from([0, 3000])))
        patch.setattr(region, "_CELLS_PER_JOB", data.draw(st.sampled_from([1, 3, 100])))
        while not proof.finished:
            proof.advance(finds, Effort(StopAfter(looks)))
            looks, heap = looks * 2, finds.plans()
            held = np.isin(admitted.fingerprint, heap.fingerprint)
            assert held.sum() == len(heap)
            assert all(key <= proof.ceiling for key, is_held in zip(keys, held, strict=True) if not is_held)
            claims = Result(task.instance, settings, {name: heap}, Ledger(ceilings={name: proof.ceiling}))
            assert claims.complete(name) or not proof.finished
    assert len(heap) == min(task.size, len(admitted))


@given(st.data())
def test_the_scout_offers_only_plans_that_belong(data):
    task, admitted, _, _ = heap_task(data)
    finds = Finds(task)
    start = task.criteria.allowed.argmax(axis=1).astype(np.uint16)
    Scout(Notes(), [0]).improve(finds, [start], Effort(Stop(600), 0.01 * SECOND))
    heap = finds.plans()
    assert np.isin(heap.fingerprint, admitted.fingerprint).all() and len(heap) == len(finds)
    assert not len(heap) or finds.best_key[0] + task.origin[0] == task.criteria.keys(heap)[0][0]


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
