"""The LP and MPS downloads mean the same to HiGHS, CBC and GLPK as the problem does to us."""

import re
import shutil
import subprocess

import highspy
import numpy as np
import pytest
from hypothesis import given, settings

import elbowroom
from elbowroom.formats import lp_mps
from elbowroom.formats.lp_mps import write_model
from elbowroom_app.services.examples import example_instance, wishes_instance
from tests.engine import reference, rules_reference
from tests.support import needs


def run(program, *arguments):
    needs(shutil.which(program), f"there is no {program} on the PATH")
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True, timeout=120).stdout


def by_highs(path):
    """Like the others, it gives the objective and the variables above 0, or `None` if there is no solution."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    variables = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return solver.getObjectiveValue(), {name for name, amount in variables if amount > 0.5}


def by_cbc(path):
    log = run("cbc", path, "solve", "solution", path.with_suffix(".cbc"))
    assert not re.search(r"(?i)###|[1-9]\d* errors|does not appear|no match", log), log
    verdict, *lines = path.with_suffix(".cbc").read_text().splitlines()
    if "nfeasible" in verdict:
        return None
    assert verdict.startswith("Optimal")
    variables = [line.split()[-3:-1] for line in lines]
    return float(verdict.split()[-1]), {name for name, amount in variables if float(amount) > 0.5}


def by_glpk(path):
    report, figures = path.with_suffix(".glpk"), path.with_suffix(".raw")
    run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "--output", report, "--write", figures)
    if "INTEGER EMPTY" in report.read_text():
        return None
    assert "INTEGER OPTIMAL" in report.read_text()
    variables = re.findall(r"\d+ (\S+)\s+\* +(\S+)", report.read_text().partition("Column name")[2])
    objective = re.search(r"(?m)^s mip .* (\S+)$", figures.read_text())[1]
    return float(objective), {name for name, amount in variables if float(amount) > 0.5}


def solutions(instance, folder):
    """Each solver's of each file: the objective as the problem counts it, and each job's agents from 1."""
    for kind in ("lp", "mps"):
        path = folder / f"model.{kind}"
        path.write_bytes(write_model(instance, kind))
        for solve in (by_highs, by_cbc, by_glpk):
            if (solution := solve(path)) is None:
                yield None
                continue
            objective, chosen = solution
            pairs = [tuple(map(int, name.split("_")[1:])) for name in chosen if name.startswith("x_")]
            jobs = range(1, len(instance.jobs) + 1)
            teams = tuple(tuple(sorted(agent for own, agent in pairs if own == job)) for job in jobs)
            yield -objective if kind == "mps" and instance.sense == "max" else objective, teams


def assert_all_find_the_best(problem, folder):
    fitting = [plan for plan in problem.every_plan() if not plan.violation]
    for solution in solutions(problem.instance, folder):
        assert (solution is None) == (not fitting)
        if solution:
            plan, best = problem.evaluate(problem.teams_in(solution[1])), max(map(problem.merit, fitting))
            # GLPK takes objectives that agree to seven digits for equal.
            assert plan in fitting and problem.merit(plan) == (best[0], pytest.approx(best[1], rel=1e-6))
            assert solution[0] == pytest.approx(float(problem.sign * plan.value), abs=1e-3, rel=1e-7)


@settings(max_examples=settings.default.max_examples // 3)
@given(rules_reference.problems())
def test_each_solver_finds_the_best_plan_under_rules(tmp_path_factory, problem):
    assert_all_find_the_best(problem, tmp_path_factory.mktemp("model"))


@settings(max_examples=settings.default.max_examples // 5)
@given(reference.problems())
def test_each_solver_finds_the_best_plan_of_a_plain_problem(tmp_path_factory, problem):
    assert_all_find_the_best(rules_reference.with_rules(problem), tmp_path_factory.mktemp("model"))


@pytest.mark.parametrize("example", [example_instance, wishes_instance])
def test_the_examples(example, tmp_path):
    best = elbowroom.search(example(), method="bound", heap_size=1).best.objective
    assert [objective for objective, _ in solutions(example(), tmp_path)] == [pytest.approx(best)] * 6


@pytest.mark.parametrize("at_least", [0, 1])
def test_a_row_without_terms(at_least, tmp_path):
    """R2 may take no job, so nothing counts towards its capacity or its minimum."""
    limits = [{"agents": ["R2"], "at_least": at_least}]
    instance = elbowroom.make_instance([[3, 4], [None, None]], [[1, 1]] * 2, [2, 2], limits=limits)
    assert list(solutions(instance, tmp_path)) == [None if at_least else (7, ((1,), (1,)))] * 6


def test_unfilled_places_are_charged_for_where_their_least_is_not_known(tmp_path, monkeypatch):
    monkeypatch.setattr(lp_mps, "_most_placed", lambda form: None)
    instance = elbowroom.make_instance([[9, 1, 2]], [[2, 1, 1]], [2], optional=True, place_most=True)
    assert list(solutions(instance, tmp_path)) == [(3 - instance.unplaced_penalty, ((), (1,), (1,)))] * 6


@pytest.mark.parametrize("seed", range(6))
def test_a_model_with_six_decimals_admits_no_overload(tmp_path, seed):
    """Each agent's capacity is a millionth short of its four most valuable jobs."""
    random = np.random.default_rng(seed)
    millionths, values = random.integers(10**6, 10**8, (3, 12)), random.integers(1, 20, (3, 12))
    for agent in range(3):
        values[agent, 4 * agent : 4 * agent + 4] += 100
    capacities = [int(millionths[agent, 4 * agent : 4 * agent + 4].sum()) - 1 for agent in range(3)]
    sizes = (millionths / 10**6).tolist()
    instance = elbowroom.make_instance(values.tolist(), sizes, [each / 10**6 for each in capacities], optional=True)
    best = elbowroom.search(instance, method="bound", heap_size=1).best
    for objective, teams in solutions(instance, tmp_path):
        for agent, capacity in enumerate(capacities):
            assert sum(millionths[agent, job] for job, team in enumerate(teams) if agent + 1 in team) <= capacity
        assert objective == pytest.approx(best.objective, abs=1e-3)
