import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.coverage import Coverage, trials_needed
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop import breeding
from tests.engine import reference
from tests.support import random_instance

TABLE_1 = "3 3 5 1 2 1 4 1 4 2 3 2 1 4 4 5 2 2 5 3 4 5 3 5 3 1 4 1 5 2"
TABLE_2 = "3 3 5 1 2 1 3 1 4 2 3 2 1 4 5 5 2 4 5 3 4 5 3 4 2 1 4 1 5 2"


@pytest.mark.parametrize(("agents", "slack"), [(TABLE_1, (2, 1, 1, 2, 0)), (TABLE_2, (2, 5, 0, 1, 1))])
def test_the_papers_tables_1_and_2(gap4_2, agents, slack):
    plan = evaluate(gap4_2, assignment_array(gap4_2, [*map(int, agents.split())])).plan(0, gap4_2)
    assert (plan.objective, plan.slack) == (644, slack)


def test_the_papers_run_reaches_644_and_claims_no_proof(gap4_2):
    result = elbowroom.search(gap4_2, preset="paper", seed=1)
    assert result.best.objective == 644
    assert 45_000_000 < result.evaluations <= 20 * 5000 * 500
    assert not result.best_proven
    assert not any(map(result.complete, HEAP_NAMES))


@given(st.data())
def test_heaps_equal_a_plain_sort_of_every_child(data):
    problem = data.draw(reference.problems())
    settings = data.draw(reference.heap_settings(problem)) | {"trials": 3, "generations": 6, "population": 5}
    agents, jobs, evolve, born = len(problem.sizes), len(problem.sizes[0]), breeding.evolve, set()

    def watched(problem, operators, heaps, even, odd, founders, first, last, state):
        evaluations = 0
        for number in range(first, last + 1):
            evaluations += evolve(problem, operators, heaps, even, odd, founders, number, number, state)
            generation = odd if number % 2 else even
            for genes in generation.genes[: generation.counts.sum(), :jobs].tolist():
                born.add(tuple(None if agent == agents else agent + 1 for agent in genes))
        return evaluations

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(breeding, "evolve", watched)
        result = elbowroom.search(problem.instance, method="fi2pop", operators="paper", mutation=0.3, **settings)
    offered = [problem.evaluate(assignment) for assignment in born]
    for name in HEAP_NAMES:
        assert reference.heap_keys(name, problem, result) == reference.expected_keys(
            name, problem, offered, result.settings
        )


def test_at_its_defaults_it_finds_most_of_the_best_plans(gap4_2):
    """1,489 plans are worth 636 or more."""

    def found(**settings):
        result = elbowroom.search(gap4_2, method="fi2pop", seed=1, **settings)
        return len(result.plans("budget=0&no_worse_than=636&limit=2000"))

    assert found(operators="paper") < 100 < 1000 < found() <= 1489


def test_only_the_paper_preset_and_runs_from_before_the_setting_take_the_papers_operators(gap4_2):
    chosen = {preset: Settings.resolve({"preset": preset}, gap4_2) for preset in ("quick", "thorough", "paper")}
    assert [each.operators for each in chosen.values()] == ["elitist", "elitist", "paper"]
    stored = Settings.model_validate(chosen["quick"].model_dump(exclude={"operators", "swapped_copies"}))
    assert (stored.operators, stored.swapped_copies) == ("paper", "each")


@pytest.mark.parametrize("operators", ["paper", "elitist"])
@pytest.mark.parametrize("heap_size", [5, 300])
def test_a_seed_gives_the_same_heaps_on_any_number_of_workers(heap_size, operators):
    def heaps(seed, workers):
        settings = {"method": "fi2pop", "trials": 8, "generations": 50, "heap_size": heap_size, "seed": seed}
        settings["operators"] = operators
        return elbowroom.search(random_instance(5, 25), workers=workers, **settings).to_json(with_plans=True)["heaps"]

    assert heaps(7, 1) == heaps(7, 2) == heaps(7, 5) != heaps(8, 2)


def test_each_population_breeds_its_own_number_of_children():
    def children(tightness):
        sizes = {"feasible_population": 7, "infeasible_population": 11, "trials": 1, "generations": 10}
        return elbowroom.search(random_instance(3, 9, tightness=tightness), method="fi2pop", **sizes).evaluations

    assert (children(100), children(0.01)) == (70, 110)


def test_provenance_and_coverage_agree():
    result = elbowroom.search(
        random_instance(4, 12, tightness=1), method="fi2pop", trials=6, generations=60, heap_size=100, seed=1
    )
    found = [plan.provenance for plan in result.plans("heap=foi-objective&limit=100")]
    coverage = result.ledger.coverage["foi-objective"]
    assert all(each.method == "fi2pop" and 0 <= each.generation <= 60 for each in found)
    assert all(1 <= each.trials_found <= 7 - each.trial for each in found)
    assert coverage.new_by_trial == np.bincount([each.trial for each in found], minlength=7)[1:].tolist()
    assert sum(coverage.found_by) == len(found) == 100


def test_the_papers_section_6():
    table_9 = Coverage([], [1503, 273, 103, 53, 25, 15, 14, 5, 4, 1, 2, 2], trials=20)
    assert round(table_9.estimated_share, 2) == 0.33
    assert math.isclose(trials_needed(0.9, 0.01), 229.1, abs_tol=0.01)
