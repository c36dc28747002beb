"""Every figure and claim in an answer's sentence is true."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.kinds import kind_of
from elbowroom.query.language import Query
from elbowroom.query.ledger import Ledger
from elbowroom.query.scenario import on_top
from elbowroom_app.language.restating import restated
from elbowroom_app.language.sentences import answer_in_words
from tests.app.goal_claims import Sceptic
from tests.app.sceptic import CHOICES, LIFTS, MUST_FIT, forget_plans, named_instance
from tests.engine import reference, rules_reference
from tests.engine.rules_reference import DATA_CHANGES, with_rules
from tests.engine.test_answers import TOO_SHORT
from tests.engine.test_questions import inquire
from tests.support import shared_file

# For each kind of question: its own terms, and the random terms that it may take as well.
SHAPES = {
    "any": ([], None),
    "reach": ([("order", "violation")], None),
    "spend": ([], ("budget", "price", "force", "forbid", "close", "capacity", "slack")),
    "net": ([("order", "net"), ("price", "1")], None),
    "why": ([("budget", "0")], ("force", "forbid", "budget", "price")),
    "what-if": ([("budget", "0")], ("capacity", "value", "size", "close", "force", "slack")),
    "room": ([("budget", "0")], ("slack",)),
}


@st.composite
def questions(draw, problem):
    own, allowed = SHAPES[draw(st.sampled_from(list(SHAPES)))]
    pairs = draw(reference.queries(problem))
    if allowed:
        pairs += [pair for pair in draw(reference.queries(problem)) if pair[0] not in dict(pairs)]
        pairs = [pair for pair in pairs if pair[0].split(".")[0] in allowed]
    return [pair for pair in pairs if pair[0] not in dict(own)] + own


def told(result, pairs):
    query = Query.parse(pairs, result.instance, "answer")
    explanation = inquire(result, pairs)
    return answer_in_words(kind_of(query), query, explanation, result.instance), explanation


@given(st.data())
def test_sentences_hold_against_brute_force(data):
    problem = data.draw(reference.problems())
    result = elbowroom.search(problem.instance, **TOO_SHORT | data.draw(st.sampled_from([{}, {"method": "bound"}])))
    pairs = data.draw(questions(problem))
    limit, offset = data.draw(st.sampled_from([(10, 0), (1, 0), (2, 3)]))
    sentence, explanation = told(result, [*pairs, ("limit", limit), ("offset", offset)])
    anchor = result.anchor.plan(0, result.instance).assignment
    forget_plans()
    sceptic = Sceptic(problem, pairs, anchor if result.best else None, anchor)
    sceptic.check(sentence, explanation.main.first, explanation.plan("base"))
    assert sceptic.used


# The same with limits and rules, where a question has few enough terms for a sentence to name them all.
SHAPES_WITH_RULES = SHAPES | {
    "rule": ([("budget", "0")], LIFTS),
    "new-rule": ([("budget", "0")], CHOICES),
    "what-if": ([("budget", "0")], (*DATA_CHANGES, "close", "drop", "optional", *LIFTS)),
    "closure": ([("budget", "0")], ("close", "min_jobs", "min_load", "force")),
    "limit": ([("budget", "0")], ("capacity",)),
}


def question_with_rules(problem, random):
    own, allowed = random.choice(list(SHAPES_WITH_RULES.values()))
    drawn = dict(rules_reference.random_query(problem, random))
    if allowed:
        for _ in range(10):
            drawn |= dict(rules_reference.random_query(problem, random))
        drawn["capacities"] = random.choice(["down1", "down3", "up2"])
        fitting = [(key, text) for key, text in drawn.items() if key.split(".")[0] in allowed]
        drawn = dict(random.sample(fitting, min(len(fitting), random.randint(1, 3))))
    return list((drawn | dict(own)).items())


# Its problems come from seeds, which shrinking cannot simplify.
@settings(max_examples=settings.default.max_examples // 4, phases=[Phase.generate])
@given(rules_reference.problems(more_jobs=True), st.randoms(use_true_random=True))
def test_sentences_hold_under_rules_and_on_top_of_earlier_questions(problem, random):
    if random.random() < 0.3:
        in_use = [sorted(random.choice(problem.choices(job))) for job in problem.jobs]
        problem = rules_reference.Problem(problem.fields | {"current": in_use})
    instance = named_instance(problem)
    result = elbowroom.search(instance, **TOO_SHORT | random.choice([{}, {"method": "bound"}]))
    anchor = result.anchor_plan and result.anchor_plan.assignment
    query = Query()
    forget_plans()
    # Where nothing fits, most questions get the same answer, and that is the slowest to check.
    for _ in range(6 if result.best else 2):
        earlier = query if random.random() < 0.4 else Query()
        query = on_top(earlier, Query.parse(question_with_rules(problem, random), instance, "answer"), instance)
        if query.needs_reference and not anchor:  # There is nothing to count moves from.
            continue
        sentence, explanation = told(result, query.pairs())
        note(f"{query}: {sentence}")
        sceptic = Sceptic(problem, query.pairs(), anchor if result.best else None, anchor)
        sceptic.check(sentence, explanation.main.first, explanation.plan("base"))
        assert sceptic.used


# What a planner may have assumed before asking what something costs.
EARLIER = [
    (*DATA_CHANGES, "close", "drop", *LIFTS),
    (*DATA_CHANGES, "price"),
    ("price", "budget"),
    (*CHOICES, "slack", "max_changes"),
    ("optional", "close"),
]


def some_terms(problem, random, names):
    drawn = {}
    for _ in range(12):
        drawn |= dict(rules_reference.random_query(problem, random))
    fitting = [(key, text) for key, text in drawn.items() if key.split(".")[0] in names]
    return random.sample(fitting, min(len(fitting), random.choice([1, 1, 2])))


def some_assumptions(problem, random, names):
    pairs = some_terms(problem, random, names)
    if "optional" in dict(pairs):
        pairs.append(("order", "placed"))
    return pairs


def searched(problem):
    """Its instance, a run on it, and that run's anchor."""
    instance = named_instance(problem)
    result = elbowroom.search(instance, **TOO_SHORT | {"method": "bound"})
    forget_plans()
    return instance, result, result.anchor_plan and result.anchor_plan.assignment


@settings(max_examples=settings.default.max_examples // 8, phases=[Phase.generate])
@given(rules_reference.problems(more_jobs=True), st.randoms(use_true_random=True))
def test_a_cost_counts_from_the_best_plan_under_the_same_assumptions(problem, random):
    instance, result, anchor = searched(problem)
    for names in EARLIER if result.best else random.sample(EARLIER, 2):
        earlier = some_assumptions(problem, random, names)
        question = [*some_terms(problem, random, random.choice([CHOICES, CHOICES, ["slack"], LIFTS])), MUST_FIT]
        query = on_top(*(Query.parse(each, instance, "answer") for each in (earlier, question)), instance)
        if query.needs_reference and not anchor:
            continue
        sentence, explanation = told(result, query.pairs())
        note(f"{query}: {sentence}")
        sceptic = Sceptic(problem, query.pairs(), anchor if result.best else None, anchor)
        sceptic.check(sentence, explanation.main.first, explanation.plan("base"))
        if sceptic.asked and sceptic.matching:
            assert sentence.startswith("Under these assumptions")


@pytest.mark.parametrize(
    ("earlier", "question", "heading", "opening"),
    [
        (
            "capacity.2=up7",
            "force.1=2",
            "What would it cost to have Job 1 on R2?",
            "having Job 1 on R2 costs 150: the best such plan is worth 1,860, against 2,010 without it.",
        ),
        (
            "force.2=2",
            "forbid.1=1",
            "What would it cost to keep Job 1 off R1?",
            "having Job 1 not on R1 costs 230: the best such plan is worth 1,750, against 1,980 without it.",
        ),
        (
            "price=10",
            "together=1,3",
            "What would “Job 1 and Job 3 stay together” cost?",
            "having “Job 1 and Job 3 stay together” costs 130: after paying for extra capacity, the best such plan "
            "is worth 1,880, against 2,010 without it. It needs 2 more units on R1.",
        ),
    ],
)
def test_a_choice_on_top_of_assumptions_is_headed_as_it_was_asked(earlier, question, heading, opening):
    problem = reference.Problem([[900, 410, 620], [750, 380, 700]], [[8, 5, 7]] * 2, [13, 14])
    instance = named_instance(with_rules(problem))
    query = on_top(Query.parse(earlier, instance), Query.parse(f"budget=0&{question}", instance), instance)
    assert restated(kind_of(query), query, instance) == heading
    against_the_original = "Having Job 1 on R2 costs 230: the best such plan is worth 1,780."
    assert refuses(problem, query.pairs(), against_the_original).startswith(f"Under these assumptions, {opening}")


def test_a_cap_on_bought_capacity_lasts_into_the_next_question():
    instance = named_instance(with_rules(reference.Problem([[9, 4], [7, 3]], [[8, 5]] * 2, [9, 9])))
    question = Query.parse("budget=0&force.1=2", instance)
    assert on_top(Query.parse("budget=3&price=1&order=net", instance), question, instance).get("budget") == "3"
    assert on_top(Query.parse("budget=3", instance), question, instance).get("budget") == "0"


def test_capacity_is_not_called_innocent_where_a_promise_of_room_is_in_the_way():
    problem = reference.Problem([[9, 9], [1, 2]], [[4, 4]] * 2, [9, 4])
    pairs = [("budget", "0"), ("slack.1", "2"), ("force.1", "2"), ("asked", "force.1:2")]
    result = elbowroom.search(named_instance(with_rules(problem)), method="bound")
    sentence, _ = told(result, pairs)
    assert "costs 1:" in sentence and "apacity" not in sentence


def refuses(problem, pairs, false):
    """The sceptic takes the product's sentence, and not this one."""
    result = elbowroom.search(named_instance(with_rules(problem)), method="bound")
    sentence, explanation = told(result, pairs)
    sceptic, plans = Sceptic(problem, pairs, None, None), (explanation.main.first, explanation.plan("base"))
    sceptic.check(sentence, *plans)
    with pytest.raises(AssertionError):
        sceptic.check(false, *plans)
    return sentence


@pytest.mark.parametrize(
    "false",
    ["2 more units reach 28: 2 on R1. Nothing smaller gets above 27.", "No plan fits.", "All is well."],
)
def test_the_sceptic_refuses_a_false_sentence(false):
    problem = reference.Problem([[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4])
    refuses(problem, [("better_than", "27"), ("order", "violation")], false)


def test_a_conflict_quotes_the_limit_as_the_question_changed_it():
    fields = with_rules(reference.Problem([[1] * 6] * 2, [[1] * 6] * 2, [6, 6])).fields
    problem = rules_reference.Problem(fields | {"limits": [{"measure": "size", "agents": ["A"], "at_least": 3}]})
    told_of = "No plan fits: “R1 has at most {} units” and “R1 has at least 3 units” cannot both hold. "
    told_of += "At least one of them has to go. Other limits and rules may then still be in the way."
    assert refuses(problem, [("budget", "0"), ("capacity.1", "2")], told_of.format(6)).startswith(told_of.format(2))


def test_a_closure_that_waives_a_minimum_stays_in_the_conflict():
    problem = reference.Problem([[1, 1]] * 3, [[1, 1]] * 3, [2, 2, 2])
    pairs = [("close", "3"), ("min_jobs", "1"), ("force.1", "1"), ("force.2", "1"), ("budget", "0")]
    false = "That is impossible: no plan has at least 1 job on each agent, whatever the other conditions."
    assert refuses(problem, pairs, false).startswith(
        "That is impossible without R3: “Job 1 on R1”, “Job 2 on R1” and “at least 1 job on each agent” cannot all"
    )


def test_a_way_out_that_lifts_no_rule_names_the_capacity_that_it_takes():
    """Without any one of the rules, the other two still put all three jobs on one agent."""
    fields = with_rules(reference.Problem([[2] * 3, [1] * 3], [[3] * 3] * 2, [6, 6])).fields
    rules = [{"together": jobs} for jobs in (["1", "2"], ["2", "3"], ["1", "3"])]
    problem = rules_reference.Problem(fields | {"rules": rules})
    sentence = refuses(problem, [("budget", "1")], "To make it possible, leave 0 jobs out.")
    assert sentence.endswith("To make it possible, allow 3 more units on R1.")


def test_capacity_is_given_its_part_of_a_cost():
    problem = reference.Problem([[900, 410, 620], [750, 380, 700]], [[8, 5, 7]] * 2, [12, 14])
    false = "Capacity is not the cause: no amount of extra would avoid the loss."
    assert refuses(problem, [("budget", "0"), ("force.3", "1")], false) == (
        "Having Job 3 on R1 costs 200: the best such plan is worth 1,780, and moves 3 jobs. "
        "Of that, 150 could be made up somewhere in the plan: 8 more units on R1 would reach 1,930. "
        "No amount of extra would avoid the whole loss."
    )


@cache
def example():
    return elbowroom.search(elbowroom.load(shared_file("problems/solar.json")), method="bound", seed=1)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("budget=0&close=5", "No plan fits without Airport crew. It becomes possible with 33 more hours ("),
        ("budget=0&capacity.5=0", "No plan fits. It becomes possible with 33 more hours ("),
        ("better_than=52000&order=violation&offset=40", "1 more hour reaches 52,"),
        ("budget=10&price=60&order=net", "the plan is worth 53,450 EUR, 1,450 EUR more than the best plan."),
    ],
)
def test_the_example(query, expected):
    assert expected in told(example(), query)[0]


def test_status_and_bound_belong_to_the_first_rank():
    answer = elbowroom.answer(example(), "better_than=52000&order=violation&offset=40")
    assert (answer.status, answer.bound, answer.proved_by) == ("proven", 1, "elbowroom")
    assert answer.plans[0].violation == 2


@pytest.mark.filterwarnings("ignore:The table gives no sizes")
def test_among_ties_the_fewest_moves_come_first():
    result = elbowroom.search(
        elbowroom.load(shared_file("files/ratings.csv"), sense="max"), method="bound", heap_size=50
    )
    _, explanation = told(result, f"better_than={result.best.objective}&order=violation")
    assert reference.moved(explanation.main.first, result.best.assignment) == 1


def test_moves_count_from_the_runs_best_plan_when_a_question_beats_it():
    result = example()
    heaps = result.heaps | {"foi-objective": result.heaps["foi-objective"][1:]}
    second_best = replace(result, heaps=heaps, ledger=Ledger())
    job = next(job for job in range(24) if result.best.assignment[job] != second_best.best.assignment[job])
    sentence, _ = told(second_best, f"budget=0&force.{job + 1}={result.best.assignment[job]}")
    moved = reference.moved(result.best, second_best.best.assignment)
    assert sentence.endswith(f"is worth 52,000 EUR, and moves {moved} jobs from the run’s best plan.")


def test_a_proof_that_rests_on_highs_says_so():
    result = example()
    assert result.to_json()["proved_by"] == "elbowroom"
    on_trust = result.with_ledger(replace(result.ledger, own_ceilings={}))
    assert on_trust.to_json()["proved_by"] == on_trust.to_json()["heaps"]["foi-slack"]["proved_by"] == "highs"
    assert elbowroom.answer(on_trust, "budget=0&limit=1").proved_by == "highs"
    assert elbowroom.answer(on_trust, "budget=1&limit=1").proved_by == "elbowroom"
