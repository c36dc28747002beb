from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.decimals import UNLIMITED
from elbowroom.execution import Stop
from elbowroom.query import CONDITIONS, Query
from elbowroom.questions import studies
from elbowroom.questions.alternatives import distances
from elbowroom.questions.findings import Briefing
from elbowroom.questions.inquiry import Inquiry, kind_of
from tests.engine import reference
from tests.engine.test_answers import TOO_SHORT, random_question
from tests.support import random_instance


def inquire(result, pairs, kind=None):
    query = Query.parse(pairs, result.instance, "answer").changed(result.instance, {"time_limit": 60})
    return Inquiry(kind or kind_of(query), query, Briefing.of(result, query))(Stop(60))


def needs(plan):
    return [*(max(-slack, 0) for slack in plan.slack), -plan.gain]


def dominates(one, other):
    return all(mine <= theirs for mine, theirs in zip(needs(one), needs(other), strict=True))


@given(st.data())
def test_conflicts_are_minimal_and_ways_undominated(data):
    result, problem, pairs, near, matching = random_question(data)
    findings, plans = inquire(result, pairs), problem.every_plan()

    def possible(groups):
        return any(
            reference.matches(problem, plan, [pair for group in groups for pair in group], near) for plan in plans
        )

    assert ("conflict" in findings.facts) == (not matching)
    if not matching:
        conflict = findings.facts["conflict"]
        assert findings.facts["minimal"] and not possible(conflict)
        assert all(possible([other for other in conflict if other != group]) for group in conflict)
        assert all(key.split(".")[0] in CONDITIONS for group in conflict for key, _ in group)
    ways = reference.checked(problem, [part.first for name, part in findings.parts.items() if name.startswith("way")])
    assert set(ways) <= set(matching)
    assert not any(dominates(one, other) for one, other in permutations(ways, 2))
    if dict(pairs)["order"] == "violation":
        assert not any(dominates(plan, way) and needs(plan) != needs(way) for way in ways for plan in matching)


def test_why_not_and_what_if_on_the_papers_problem(gap4_2):
    result = elbowroom.search(gap4_2, **TOO_SHORT)
    why_not = inquire(result, "budget=0&force.25=1")
    assert (why_not.plan("best").objective, why_not.plan("main").objective) == (644, 643)
    assert why_not.plan("free").objective >= 644 and why_not.plan("free").violation == 1

    what_if = inquire(result, "budget=0&capacity.1=70")
    assert not what_if.facts["survives"] and what_if.plan("old").violation > 0
    assert what_if.plan("repair").feasible and what_if.plan("repair").what_if == "capacity.1=70"


def test_different_plans_are_farther_apart_than_the_best_ones():
    result = elbowroom.search(random_instance(4, 16), trials=1, generations=1)
    floor = result.best.objective - 8
    chosen = inquire(result, f"budget=0&no_worse_than={floor}&limit=4", "different").main.batch

    def closest(batch):
        return distances(batch, batch)[~np.eye(4, dtype=bool)].min()

    assert (chosen.gain >= floor).all() and not chosen.violation.any()
    assert closest(chosen) > closest(result.heaps["foi-objective"][:4])


def finished_study(name, result):
    state = studies.begin(name, result)
    while not state["done"]:
        state, _ = studies.Slice(name, state, Briefing.of(result, Query()))(Stop(600))
    return state


@given(reference.problems(), st.sampled_from(["curve", "steps", "jobs"]), st.booleans())
def test_studies_equal_brute_force(problem, name, short):
    result = elbowroom.search(problem.instance, **TOO_SHORT | ({} if short else {"method": "bound"}))
    state, plans, exact = finished_study(name, result), problem.every_plan(), reference.exact
    feasible = [plan for plan in plans if not plan.violation]

    def best(candidates):
        return max((plan.gain for plan in candidates), default=None)

    for point in state["points"]:
        assert point["status"] in ("proven", "impossible")
        gain = problem.sign * exact(point["objective"]) if "objective" in point else None
        if name == "steps" and (gain is not None or point["side"] < 0):
            resource, change = point["resource"] - 1, exact(point["change"])

            def within(change, resource=resource):
                others = [plan for plan in plans if plan.violation == max(0, -plan.slack[resource])]
                return best(plan for plan in others if plan.slack[resource] >= -change)

            step = exact(result.instance.amount(result.instance.size_step))
            assert gain == within(change) != within(change - point["side"] * step)
        elif point["side"] == "extra":
            assert gain == best(plan for plan in plans if plan.violation <= exact(point["at"]))
        elif point["side"] == "spare":
            good_enough = [plan for plan in feasible if plan.gain >= problem.sign * exact(point["at"])]
            assert exact(point["total_slack"]) == max(sum(plan.slack) for plan in good_enough)
    for job, row in enumerate(state.get("found", [])):
        for agent, found in enumerate(row, 1):
            gain = best(plan for plan in feasible if (plan.assignment[job] or len(row)) == agent)
            expected = -UNLIMITED if gain is None else gain * 10**result.instance.value_decimals
            assert found == state["limit"][job][agent - 1] == expected
