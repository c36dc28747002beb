"""Every figure and claim in an answer's sentence is true."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.question import kind_of
from elbowroom.query.language import Query
from elbowroom.query.result import Ledger
from elbowroom_app.language.sentences import answer_in_words
from tests.app.claims import Sceptic
from tests.engine import reference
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
    sceptic = Sceptic(problem, pairs, anchor if result.best else None, anchor)
    sceptic.check(sentence, explanation.main.first, explanation.plan("base"))
    assert sceptic.used


@pytest.mark.parametrize(
    "false",
    ["2 more units reach 28: 2 on R1. Nothing smaller gets above 27.", "No plan fits.", "All is well."],
)
def test_the_sceptic_refuses_a_false_sentence(false):
    problem, pairs = (
        reference.Problem([[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4]),
        [("better_than", "27"), ("order", "violation")],
    )
    sentence, explanation = told(elbowroom.search(problem.instance, method="bound"), pairs)
    sceptic, plans = Sceptic(problem, pairs, None, None), (explanation.main.first, explanation.plan("base"))
    sceptic.check(sentence, *plans)
    with pytest.raises(AssertionError):
        sceptic.check(false, *plans)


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
