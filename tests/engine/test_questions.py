from itertools import permutations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.alternatives import distances
from elbowroom.analysis.kinds import kind_of
from elbowroom.analysis.question import Question
from elbowroom.analysis.sensitivity.capacity_steps import StepsStudy
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.analysis.sensitivity.slices import StudySlice
from elbowroom.analysis.sensitivity.trade_off import TradeOffStudy
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.language import Query
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.term import Condition
from elbowroom.solvers.stop import Stop
from tests.engine import reference
from tests.engine.reference import exact
from tests.engine.test_answers import TOO_SHORT, random_question
from tests.support import random_instance


def inquire(result, pairs, kind=None):
    query = Query.parse(pairs, result.instance, "answer").changed(result.instance, {"time_limit": 60})
    return Question(kind or kind_of(query), query, WarmStart.of(result, query))(Stop(60))


def needs(plan):
    return [*(max(-slack, 0) for slack in plan.slack), -plan.gain]


def dominates(one, other):
    return all(mine <= theirs for mine, theirs in zip(needs(one), needs(other), strict=True))


@given(st.data())
def test_conflicts_are_minimal_and_ways_undominated(data):
    result, problem, pairs, near, matching = random_question(data)
    explanation, plans = inquire(result, pairs), problem.every_plan()

    def possible(groups):
        return any(
            reference.matches(problem, plan, [pair for group in groups for pair in group], near) for plan in plans
        )

    assert (explanation.conflict is not None) == (not matching)
    if not matching:
        conflict = [[(term.key, term.text) for term in group] for group in explanation.conflict.conditions]
        assert explanation.conflict.minimal and not possible(conflict)
        assert all(possible([other for other in conflict if other != group]) for group in conflict)
        assert all(issubclass(TERMS[key.split(".")[0]], Condition) for group in conflict for key, _ in group)
    ways = reference.checked(problem, [way.first for way in explanation.ways])
    assert set(ways) <= set(matching)
    assert not any(dominates(one, other) for one, other in permutations(ways, 2))
    if dict(pairs)["order"] == "violation":
        assert bool(ways) == bool(matching)
        assert not any(dominates(plan, way) and needs(plan) != needs(way) for way in ways for plan in matching)


def test_why_not_and_what_if_on_the_papers_problem(gap4_2):
    result = elbowroom.search(gap4_2, **TOO_SHORT)
    why_not = inquire(result, "budget=0&force.25=1")
    assert (why_not.plan("best").objective, why_not.plan("main").objective) == (644, 643)
    assert why_not.plan("free").objective >= 644 and why_not.plan("free").violation == 1

    what_if = inquire(result, "budget=0&capacity.1=70")
    assert not what_if.base_survives and what_if.plan("old").violation > 0
    assert what_if.plan("repair").feasible and what_if.plan("repair").what_if == "capacity.1=70"


def test_different_plans_are_farther_apart_than_the_best_ones():
    result = elbowroom.search(random_instance(4, 16), trials=1, generations=1)
    floor = result.best.objective - 8
    chosen = inquire(result, f"budget=0&no_worse_than={floor}&limit=4", "different").main.batch

    def closest(batch):
        return distances(result.instance, batch, batch)[~np.eye(4, dtype=bool)].min()

    assert len(chosen) == 4 and (chosen.gain >= floor).all() and not chosen.violation.any()
    assert closest(chosen) > closest(result.heaps["foi-objective"][:4])


def finished_study(kind, problem, short):
    result = elbowroom.search(problem.instance, **TOO_SHORT | ({} if short else {"method": "bound"}))
    study = kind.of(result)
    while not study.done:
        study, _ = StudySlice(study, WarmStart.of(result, Query()))(Stop(600))
    return study


def best(candidates):
    return max((plan.gain for plan in candidates), default=None)


def gain_of(point, problem):
    assert point.status in ("proven", "impossible")
    return problem.sign * exact(point.objective) if point.id else None


@settings(max_examples=settings.default.max_examples // 3)
@given(reference.problems(), st.booleans())
def test_the_trade_off_curve_equals_brute_force(problem, short):
    points, plans = finished_study(TradeOffStudy, problem, short).points, problem.every_plan()
    assert len(points) > 1
    for point in points:
        if point.side == "extra":
            assert gain_of(point, problem) == best(plan for plan in plans if plan.violation <= exact(point.at))
        else:
            good_enough = [plan for plan in plans if not plan.violation and plan.gain >= problem.sign * exact(point.at)]
            assert exact(point.total_slack) == max(sum(plan.slack) for plan in good_enough)


@settings(max_examples=settings.default.max_examples // 3)
@given(reference.problems(), st.booleans())
def test_each_resources_steps_equal_brute_force(problem, short):
    study, plans, instance = finished_study(StepsStudy, problem, short), problem.every_plan(), problem.instance
    assert bool(study.points) == any(not plan.violation for plan in plans)

    def within(resource, change):
        others_fit = [plan for plan in plans if plan.violation == max(0, -plan.slack[resource])]
        return best(plan for plan in others_fit if plan.slack[resource] >= -change)

    for point in study.points:
        resource, change, step = point.resource - 1, exact(point.change), exact(instance.amount(instance.size_step))
        if point.id or point.side < 0:
            assert gain_of(point, problem) == within(resource, change) != within(resource, change - point.side * step)


@settings(max_examples=settings.default.max_examples // 3)
@given(reference.problems(), st.booleans())
def test_the_jobs_map_equals_brute_force(problem, short):
    study, instance = finished_study(PairCostStudy, problem, short), problem.instance
    feasible = [plan for plan in problem.every_plan() if not plan.violation]

    def scaled_best(job, agent):
        gain = best(plan for plan in feasible if plan.assignment[job] == agent)
        return -UNLIMITED if gain is None else gain * 10**instance.value_decimals

    agents = [*range(1, len(instance.agents) + 1), None]
    expected = [[scaled_best(job, agent) for agent in agents] for job in range(len(instance.jobs))]
    assert study.found == study.limit == expected
