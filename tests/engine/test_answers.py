import json
from functools import cache

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.language import Query
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.solvers.highs import HighsSolver
from elbowroom.solvers.lagrangian import branch_and_bound, subproblem
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit
from tests.engine import reference
from tests.engine.reference import each_rank
from tests.support import SHARED, hard_numbers, shared_file

TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}


def consult(pool, stop):
    return HighsSolver().advance(pool, WorkLimit(stop), Hints())


def published_questions():
    path = SHARED / "orlib/answers.json"
    cases = (
        json.loads(path.read_text()) if path.exists() else [{"file": "", "problem": 0, "sense": "", "questions": [{}]}]
    )
    return [
        (case["file"], case["problem"], case["sense"], question) for case in cases for question in case["questions"]
    ]


@cache
def short_run(file, problem, sense):
    return elbowroom.search(elbowroom.load(shared_file(f"orlib/{file}"), problem=problem, sense=sense), **TOO_SHORT)


@pytest.mark.parametrize(("file", "problem", "sense", "question"), published_questions())
def test_the_published_answers_on_a_run_too_short_to_know_them(file, problem, sense, question):
    answer = elbowroom.answer(short_run(file, problem, sense), f"{question['query']}&time_limit=60")
    if question["first"] is None:
        assert (answer.status, answer.plans) == ("impossible", [])
    else:
        assert answer.status == "proven"
        assert {name: getattr(answer.plans[0], name) for name in question["first"]} == question["first"]


def random_question(data):
    problem = data.draw(reference.problems())
    result = elbowroom.search(problem.instance, **TOO_SHORT)
    near = data.draw(st.sampled_from(result.plans()))
    pairs = [*data.draw(reference.queries(problem)), ("near", near.id)]
    changed = problem.changed(pairs)
    matching = [plan for plan in changed.every_plan() if reference.matches(changed, plan, pairs, near.assignment)]
    return result, changed, pairs, near.assignment, matching


@given(st.data())
def test_answers_equal_brute_force(data):
    result, problem, pairs, near, matching = random_question(data)
    limit, offset = data.draw(st.sampled_from([(1, 0), (10, 0), (3, 2), (60, 0)]))
    with pytest.MonkeyPatch.context() as patch:
        if data.draw(st.booleans()):  # Take the paths of large problems.
            patch.setattr(branch_and_bound, "_PATIENCE", 0)
            patch.setattr(branch_and_bound, "_MIN_SEARCH_WORK", 3000)
            patch.setattr(branch_and_bound, "_MANY_PAIRS", 0)
            patch.setattr(subproblem, "_CELLS_PER_JOB", 2)
        answer = elbowroom.answer(result, [*pairs, ("limit", limit), ("offset", offset), ("time_limit", 60)])

    found = reference.checked(problem, answer.plans)
    expected = sorted((reference.query_key(plan, pairs, near) for plan in matching), reverse=True)
    assert (answer.status, answer.complete) == ("proven" if matching else "impossible", True)
    assert set(found) <= set(matching)
    assert [reference.query_key(plan, pairs, near) for plan in found] == expected[offset : offset + limit]
    if found and dict(pairs)["order"] == "net":
        assert answer.plans[0].net == pytest.approx(float(problem.sign * expected[offset][0]))
        assert answer.bound == pytest.approx(float(problem.sign * expected[0][0]))


@given(st.data())
def test_highs_agrees_with_brute_force_or_claims_nothing(data):
    result, _, pairs, _, matching = random_question(data)
    criteria = result.criteria(Query.parse(pairs, result.instance))
    dual_bound = consult(SolutionPool(Task(criteria, 1)), Stop(60))
    everything = evaluate(criteria.instance, [assignment_array(result.instance, plan.assignment) for plan in matching])
    best = max(each_rank(criteria.ranks(everything)), default=NOTHING_MISSING)
    modest = max(criteria.instance.scaled_sizes.max(), abs(criteria.instance.scaled_values).max()) < 100
    assert dual_bound == best if modest and not criteria.prices else best <= dual_bound <= NOTHING_KNOWN


def test_highs_works_in_a_program_that_uses_it_too():
    def solve_with_three_threads():
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("threads", 3)
        solver.addBinary()
        return solver.run()

    result = elbowroom.search(elbowroom.make_instance([[13]], [[7]], [7]), **TOO_SHORT)
    task = Task(result.criteria(Query.parse("budget=0", result.instance)), 1)
    highspy.Highs.resetGlobalScheduler(True)
    assert solve_with_three_threads() == highspy.HighsStatus.kOk
    assert consult(SolutionPool(task), Stop(60)) == (13,)
    assert solve_with_three_threads() == highspy.HighsStatus.kOk


def test_an_answer_that_runs_out_of_time_says_so_and_gives_a_bound():
    result = elbowroom.search(elbowroom.make_instance(*hard_numbers()), method="bound", time_limit=1, heap_size=20)
    answer = elbowroom.answer(result, "budget=5&time_limit=1")
    assert (answer.status, answer.complete) == ("best_found", False)
    assert answer.plans[0].objective < answer.bound

    unreached = elbowroom.answer(result, f"budget=5&better_than={answer.plans[0].objective}&time_limit=0.000001")
    assert (unreached.status, unreached.plans) == ("unknown", [])


@pytest.mark.parametrize("seconds", [0.3, 1, 3])
def test_an_interrupted_highs_never_bounds_below_a_plan_that_exists(seconds):
    instance = elbowroom.load(shared_file("problems/large-sizes.json"))
    witness = json.loads(shared_file("problems/expected.json").read_text())["large-sizes"]["witness"]
    plan = evaluate(instance, assignment_array(instance, witness))
    assert (plan.violation[0], plan.slack[0, 0]) == (0, 1)
    result = elbowroom.search(instance, **TOO_SHORT)
    criteria = result.criteria(Query.parse("budget=0&order=slack.1", instance))
    assert consult(SolutionPool(Task(criteria, 1)), Stop(seconds)) >= (plan.slack[0, 0], plan.gain[0])
