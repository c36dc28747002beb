"""Searches that are done before the kernels are compiled, against brute force."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.question import Question
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.heaps import FOI_OBJECTIVE, HEAP_NAMES, IOI_VIOLATION
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling import uncompiled
from elbowroom.scheduling.run import run_here
from elbowroom.scheduling.uncompiled import HeadStart, Uncompiled
from elbowroom.scheduling.warm_up import KERNEL_GROUPS
from elbowroom.solvers.kernels.modes import NotCompiled
from elbowroom.solvers.stop import Stop
from tests.engine import reference, rules_reference
from tests.engine.test_rules import Asked

FEWER = settings(max_examples=settings.default.max_examples // 3)


def listed(problem, result, name):
    plans = problem.checked(result.plans(f"heap={name}&limit=10000"))
    return [problem.heap_key(name, plan) for plan in plans]


@FEWER
@given(st.data())
def test_a_head_start_proves_the_first_plan_and_the_run_completes_its_lists_from_there(data):
    problem = data.draw(st.one_of(reference.problems().map(rules_reference.with_rules), rules_reference.problems()))
    asked = data.draw(rules_reference.heap_settings(problem)) | {"method": "bound", "time_limit": 600}
    start = Result.empty(problem.instance, Settings.resolve(asked, problem.instance))
    heaps = {name: problem.heap(name, problem.every_plan(), start.settings) for name in HEAP_NAMES}

    ahead = Uncompiled(HeadStart(start))(Stop(600))
    first = FOI_OBJECTIVE if heaps[FOI_OBJECTIVE] else IOI_VIOLATION
    assert listed(problem, ahead, first)[:1] == heaps[first][:1]
    assert ahead.anchor_status == "proven" if heaps[first] else ahead.no_plan_proved_by
    assert all(listed(problem, ahead, name) == heaps[name] for name in HEAP_NAMES if ahead.complete(name))

    result = run_here(ahead, workers=1)
    assert all(result.complete(name) for name in HEAP_NAMES)
    assert {name: listed(problem, result, name) for name in HEAP_NAMES} == heaps


@FEWER
@given(st.data())
def test_answers_equal_brute_force(data):
    asked = Asked(data)
    limit = data.draw(st.sampled_from([1, 10]))
    query = Query.parse([*asked.pairs, ("limit", limit), ("time_limit", 60)], asked.result.instance, "answer")
    question = Question(Kind.PLAIN, query, WarmStart.of(asked.result, query))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(uncompiled, "_SECONDS_FOR_THE_REST", 60)
        if data.draw(st.booleans()):  # The general search then does it all.
            patch.setattr(uncompiled, "_HIGHS_FRACTION", 0)
        answer = Uncompiled(question)(Stop(60)).main.answer
    found = asked.problem.checked(answer.plans)
    assert (answer.status, answer.complete) == ("proven" if asked.matching else "impossible", True)
    assert set(found) <= set(asked.matching)
    assert asked.keys(found) == sorted(asked.keys(asked.matching), reverse=True)[:limit]


@pytest.mark.parametrize("group", KERNEL_GROUPS)
def test_a_kernel_that_is_not_fit_for_plain_python_refuses_to_run_so(group):
    with pytest.raises(NotCompiled):
        Uncompiled(group)(Stop(60))


EVERY_KIND_OF_WORK = """
import sys

sys.modules["numba"] = None  # Importing it now fails.

import elbowroom
from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.front.front import Front
from elbowroom.analysis.inquiry import finished
from elbowroom.analysis.kinds import kind_of
from elbowroom.analysis.question import Question
from elbowroom.analysis.sensitivity.slices import KINDS, AssumedRanking, StudySlice
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.language import Query
from elbowroom.query.settings import Settings
from elbowroom.scheduling.uncompiled import HeadStart
from elbowroom.solvers.kernels.modes import interpreting
from elbowroom.solvers.stop import Stop

instance = elbowroom.make_instance(
    [[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4], agents=list("AB"), current=list("BABA")
)
with interpreting():
    result = HeadStart(elbowroom.Result.empty(instance, Settings.resolve({}, instance)))(Stop(60))
    for text in ("budget=0&force.2=1", "budget=0&close=1", "budget=0&order=balance"):
        query = Query.parse(text, instance, "answer")
        print(Question(kind_of(query), query, WarmStart.of(result, query))(Stop(60)).main.status)
    start = WarmStart.of(result, Query())
    for kind in KINDS.keys() - {AssumedRanking}:
        assert StudySlice(kind.of(result), start)(Stop(60))[0].best == 27
    query = Query.parse("budget=0&order=objective,lottery&seed=1", instance, "answer")
    print(finished(Draw.of(instance, query), WarmStart.of(result, query), 60)[0].status)
    front = Front.of(instance, "objective,changes", Query.parse("budget=0&near=current", instance, "answer"))
    print(finished(front, WarmStart.of(result, front.among(instance)), 60)[0].done)
"""


def test_runs_questions_studies_and_inquiries_need_no_compiler():
    done = subprocess.run([sys.executable, "-c", EVERY_KIND_OF_WORK], capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["proven", "impossible", "proven", "proven", "True"], done.stderr
