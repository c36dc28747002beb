"""The pages' questions take a problem's goals as their order, and every claim in their answers is true under it."""

from dataclasses import replace

import pytest
from hypothesis import Phase, assume, given, note, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.first_plan import FirstPlan, ResultUnderGoals, fitting_under_goals
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.query.language import Query
from elbowroom.query.scenario import on_top, then_by_goals
from elbowroom_app.language.restating import restated
from elbowroom_app.language.sentences import answer_in_words
from tests.app.goal_claims import GoalSceptic
from tests.app.sceptic import CHOICES, LIFTS, MUST_FIT, forget_plans, named_instance
from tests.app.test_sentences import some_terms
from tests.engine import reference, rules_reference
from tests.engine.rules_reference import with_rules
from tests.engine.test_answers import TOO_SHORT
from tests.engine.test_questions import inquire


def run_under(goals, problem):
    """As a page has it."""
    instance = replace(named_instance(with_rules(problem)), goals=goals)
    result = elbowroom.search(instance, **TOO_SHORT | {"method": "bound"})
    if result.best is None:
        return None
    first = inquire(result, fitting_under_goals(instance).pairs(), Kind.FIRST).main
    forget_plans()
    return ResultUnderGoals.of(result, FirstPlan.found_by(first))


def told(result, query):
    ordered = query.under_goals(result.instance)
    explanation = inquire(result, ordered.pairs(), kind_of(query))
    return answer_in_words(kind_of(query), ordered, explanation, result.instance), explanation


def checked(problem, result, query):
    """The sentence, and the sceptic that has read it."""
    sentence, explanation = told(result, query)
    pairs = query.under_goals(result.instance).pairs()
    sceptic = GoalSceptic(problem, result.instance.goals, pairs, result.anchor_plan.assignment)
    try:
        sceptic.check(sentence, explanation.main.first, explanation.plan("base"))
    except AssertionError as error:
        error.add_note(f"{pairs}: {sentence}")
        raise
    return sentence, sceptic


def random_goals(problem, random):
    measure = random.choice([*problem.measures, "agents"])
    goals = [f"least.{measure}", f"most.{measure}", "least.agents", "objective", "objective", "worst", "placed"]
    if len(problem.gains) <= 20:
        goals += ["choices", "fair"]
    if problem.plan_in_use:
        goals.append("changes")
    chosen = dict.fromkeys(random.sample(goals, random.choice([1, 2, 2, 3])))
    return ",".join(chosen) if list(chosen) != ["objective"] else "objective,least.size"


def random_question(problem, instance, random):
    names = random.choice([CHOICES, ("force", "forbid"), LIFTS, ("slack",), ("capacity", "close"), ("at_most",)])
    question = Query.parse([*some_terms(problem, random, names), MUST_FIT], instance, "answer")
    if random.random() < 0.15:
        return Query.parse({"budget": random.choice([1, 3])}, instance, "answer")
    if random.random() < 0.15:
        room = Query.parse([*some_terms(problem, random, ("slack",)), ("order", "violation")], instance, "answer")
        return then_by_goals(room, instance)
    if random.random() < 0.25:
        earlier = some_terms(problem, random, ("capacity", "close", "forbid"))
        return on_top(Query.parse(earlier, instance, "answer"), question, instance)
    return question


@settings(max_examples=settings.default.max_examples // 15, phases=[Phase.generate])
@given(rules_reference.problems(more_jobs=True), st.randoms(use_true_random=True))
def test_sentences_hold_under_any_goals(problem, random):
    if random.random() < 0.3:
        in_use = [sorted(random.choice(problem.choices(job))) for job in problem.jobs]
        problem = rules_reference.Problem(problem.fields | {"current": in_use})
    goals = random_goals(problem, random)
    result = run_under(goals, problem)
    assume(result is not None)
    note(goals)
    for _ in range(4):
        _, sceptic = checked(problem, result, random_question(problem, result.instance, random))
        assert sceptic.used
    assert result.anchor_status == "proven"
    assert sceptic.merit(problem.evaluate(sceptic.run_best)) == sceptic.merit(sceptic.best)
    if sceptic.in_use:
        ties = [plan for plan in sceptic.match([MUST_FIT]) if sceptic.merit(plan) == sceptic.merit(sceptic.best)]
        moves = [problem.moved(plan, sceptic.in_use) for plan in ties]
        assert problem.moved(problem.evaluate(sceptic.run_best), sceptic.in_use) == min(moves)


def wishes(ranks, capacities):
    """`ranks` has a row for each job."""
    by_agent = [list(row) for row in zip(*ranks, strict=True)]
    plain = with_rules(reference.Problem(by_agent, [[1] * len(ranks)] * len(capacities), capacities))
    return rules_reference.Problem(plain.fields | {"sense": "min"})


@pytest.mark.parametrize(
    ("goals", "ranks", "wish", "words"),
    [
        ("choices", [[1, 2, 3], [2, 1, 3], [2, 3, 1]], "force.1=2", "gives 2 fewer jobs their first choice:"),
        ("objective,fair", [[1, 2, 3], [1, 3, 2], [3, 1, 2]], "force.2=2", "costs 2:"),
        ("fair", [[1, 2, 3], [1, 2, 3], [2, 3, 1]], "force.1=3", "gives 1 more job their third choice:"),
    ],
)
def test_a_wish_is_priced_in_choices(goals, ranks, wish, words):
    problem = wishes(ranks, [1, 1, 1])
    result = run_under(goals, problem)
    sentence, _ = checked(problem, result, Query.parse(f"budget=0&{wish}", result.instance))
    assert words in sentence


def test_a_wish_that_ties_names_who_would_lose():
    problem = wishes([[1, 2, 3], [1, 2, 3], [2, 3, 1]], [1, 1, 1])
    result = run_under("fair", problem)
    winner = result.anchor_plan.assignment.index(1) + 1
    sentence, _ = checked(problem, result, Query.parse(f"budget=0&force.{3 - winner}=1", result.instance))
    assert sentence.startswith("An equally good plan has")
    assert sentence.endswith(f"Job {winner} gets their second choice in place of their first.")


def test_a_wish_that_loses_only_on_a_later_goal_is_not_free():
    problem = reference.Problem([[5, 5], [5, 5]], [[1, 4], [3, 1]], [9, 9])
    result = run_under("objective,least.size", problem)
    sentence, sceptic = checked(problem, result, Query.parse("budget=0&force.1=2", result.instance))
    assert sentence.startswith("Having Job 1 on R2 keeps the value, and adds 2 units used: ")
    with pytest.raises(AssertionError):
        false = "Having Job 1 on R2 costs nothing: the best such plan is worth 10, and moves 1 job."
        sceptic.check(false, told(result, Query.parse(sceptic.pairs, result.instance))[1].main.first, result.best)


# R1 alone can take all the jobs, and is the dearest. The cheapest plan uses the other three.
FLEET = {"values": [[9, 9, 9, 9], [1, 5, 5, 5], [5, 1, 5, 5], [5, 5, 1, 1]], "capacities": [4, 2, 2, 2]}


def fleet(capacities=FLEET["capacities"], in_use=False):
    plain = with_rules(reference.Problem(FLEET["values"], [[1] * 4] * 4, capacities))
    current = {"current": [[agent] for agent in plain.agents]} if in_use else {}
    problem = rules_reference.Problem(plain.fields | {"sense": "min"} | current)
    return problem, run_under("least.agents,objective", problem)


def test_a_what_if_leads_with_the_first_goal_that_differs():
    problem, result = fleet()
    sentence, _ = checked(problem, result, Query.parse("budget=0&close=1", result.instance))
    assert "Against the best plan before, the new best uses 1 more agent. It costs 8, 28 less than before;" in sentence


def test_a_what_if_counts_from_the_best_plan_and_not_from_the_plan_in_use():
    problem, result = fleet([3, 2, 2, 2], in_use=True)
    sentence, _ = checked(problem, result, Query.parse("budget=0&capacity.1=4", result.instance))
    assert sentence == (
        "The plan in use still fits, at 20, but another plan is better. Against the best plan before, "
        "the new best uses 1 fewer agent. It costs 36, 28 more than the best plan before."
    )


def test_what_it_takes_settles_its_ties_by_the_goals():
    problem, result = fleet()
    query = then_by_goals(Query.parse("better_than=30&order=violation", result.instance), result.instance)
    assert kind_of(query) == Kind.REACH
    assert checked(problem, result, query)[0] == (
        "That takes no extra capacity: the best such plan costs 8. "
        "Against the best plan, that plan uses 1 more agent. Its cost is 28 lower."
    )
    explanation = told(result, query)[1]
    assert explanation.ways[0].first.id == explanation.main.first.id


def test_an_order_of_its_own_is_priced_in_that_order_and_says_so():
    problem = reference.Problem([[9, 9], [5, 5]], [[4, 4], [1, 1]], [9, 9])
    result = run_under("least.size", problem)
    own_order = Query.parse("budget=0&force.1=1&order=objective", result.instance)
    assert told(result, own_order)[0] == "The best plan in this order already has Job 1 on R1."
    a_list = Query.parse("budget=0&order=most.size,balance", result.instance)
    assert restated(kind_of(a_list), a_list, result.instance).startswith(
        "Which plan has the most capacity used, then the most even loads"
    )
    assert "Against the best plan, that plan adds 6 units used." in told(result, a_list)[0]
