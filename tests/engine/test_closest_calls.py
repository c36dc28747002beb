"""The first pass of the jobs map, after which What matters waits no longer. And the curve's second tries."""

from dataclasses import replace
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.sensitivity import pair_program
from elbowroom.analysis.sensitivity.cost_map import CostMap, Freedom
from elbowroom.analysis.sensitivity.pair_costs import NO_PLAN, PairCostStudy
from elbowroom.analysis.sensitivity.trade_off import CurveWork, Side, TradeOffStudy
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.language import Query
from elbowroom.solvers.stop import Stop
from tests.engine import rules_reference as reference
from tests.engine.test_questions import TOO_SHORT
from tests.engine.test_study_verdicts import TINY


def session_on(result):
    return QuerySession(WarmStart.of(result, Query()), Stop(600))


def true_gains(problem):
    """(jobs, agents + 1): of the best plan that fits with each pair."""
    instance = problem.instance
    choices = len(instance.agents) + 1  # Each agent, or none
    gains = [[NO_PLAN] * choices for _ in instance.jobs]
    for plan in problem.every_plan():
        if plan.violation:
            continue
        places, value = problem.merit(plan)
        gain = instance.join_gain(-places, value * 10**instance.value_decimals)
        for row, team in zip(gains, plan.teams, strict=True):
            for column in [problem.agents.index(agent) for agent in team] or [-1]:
                row[column] = max(row[column], gain)
    return gains


@settings(max_examples=settings.default.max_examples // 2)
@given(reference.problems(), st.sampled_from([0, 1, 12]))
def test_the_closest_calls_equal_brute_force_after_the_first_pass(problem, nodes):
    instance = problem.instance
    result = elbowroom.search(instance, **TOO_SHORT)
    session = session_on(result)

    def ask(parameters, patience=1):
        return session.ask(session.vary(Query(), parameters), 1)

    study = PairCostStudy.of(result)
    best = ask({"budget": 0})
    study.begin(instance, best, session.stop)
    with patch.object(pair_program, "_MAX_NODES", nodes):  # With few, the full search has to take over.
        work = study.work_through(session, ask)
        while not study.has_closest_calls:
            next(work)

    gains = true_gains(problem)
    for found, gain, limit in zip(study.found, gains, study.limit, strict=True):
        assert all(low <= true <= high for low, true, high in zip(found, gain, limit, strict=True))
    if best.first is None:
        return
    so_far = CostMap(study, instance, best.first)
    whole = CostMap(PairCostStudy(found=gains, limit=gains), instance, best.first)
    for job in range(len(instance.jobs)):
        assert so_far.freedom(job) == whole.freedom(job) != Freedom.OPEN
        call = so_far.next_best(job)
        true_call = whole.next_best(job)
        assert (call and (call.cost, call.is_cheapest)) == (true_call and (true_call.cost, True))


def test_a_hurried_curve_comes_back_for_its_proofs_only_while_there_is_time():
    result = elbowroom.search(TINY, method="bound")
    proven = session_on(result).ask(Query.parse("budget=2", TINY), 1)
    near = CurveWork(Side.EXTRA, 2)
    far = CurveWork(Side.EXTRA, 4)
    study = TradeOffStudy.of(result).model_copy(update={"is_hurried": True, "todo": [far, near]})
    for _ in range(2):
        assert study.patience(study.todo[0]) < 1
        study.do(study.todo.pop(0), TINY, lambda _: replace(proven, status="best_found"))
    assert study.todo == [near, far]
    assert study.patience(near) > 1

    study.do(study.todo.pop(0), TINY, lambda _: proven)
    study.seconds = 60
    study.do(study.todo.pop(0), TINY, lambda _: proven)
    assert [(point.at, point.status) for point in study.points] == [(4, "best_found"), (2, "proven")]
    assert not study.todo
