"""The reader is sure only where it has accounted for every word."""

import json
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from benchmarks.question_problems import problem
from elbowroom.model.evaluation import evaluate
from elbowroom_app.language.typed.pieces import AGENT, JOB
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.typed.sentence import Sentence
from tests.support import shared_file

SETS = Path(__file__).parents[2] / "benchmarks" / "questions"
EVERY = 3  # To read them all would take some seconds more.
UNKNOWN_VERBS = ("juggles", "whittles", "outfoxes")


@cache
def with_a_plan(name):
    """Any plan will do to read by, and a search for the best would take long."""
    instance = problem(name)
    agents = [int(instance.allowed[:, job].argmax()) for job in instance.places.job]
    return instance, evaluate(instance, agents).plan(0, instance)


def sure_reading(name, text):
    try:
        understood = understand(text, *with_a_plan(name))
    except elbowroom.InputError:
        return None
    first = understood.readings[0] if understood.is_sure else None
    return first and (first.page, first.pairs)


@pytest.fixture(scope="module")
def sure_questions():
    shared_file("recipes/expected.json")  # The sets ask about the shared problems.
    cases = [case for name in ("first", "second") for case in json.loads((SETS / f"{name}.json").read_text())]
    questions = [(case["problem"], case["text"]) for case in cases[::EVERY]]
    sure = [question for question in questions if sure_reading(*question)]
    assert len(sure) > len(questions) / 3
    return sure


def names_not_in(name, text):
    instance, _ = with_a_plan(name)
    pieces = [piece for word in Sentence(text, instance).words for piece in word.choices]
    strays = []
    for tag, names in ((JOB, instance.jobs), (AGENT, instance.agents)):
        named = {number for piece in pieces if piece.tag == tag for number in piece.numbers}
        strays.append([each for number, each in enumerate(names, 1) if number not in named] or list(names))
    return strays


def insertions(name, text):
    names = st.one_of(*map(st.sampled_from, names_not_in(name, text)))
    return st.one_of(
        st.just("not"),
        names.map("except {}".format),
        names,
        st.integers(2, 999).map(str),
        st.sampled_from(UNKNOWN_VERBS),
    )


@settings(max_examples=300, derandomize=True, deadline=None)
@given(data=st.data())
def test_one_more_word_never_leaves_it_sure_of_the_same_reading(sure_questions, data):
    name, text = sure_questions[data.draw(st.integers(0, len(sure_questions) - 1))]
    words = text.split()
    place = data.draw(st.integers(0, len(words)))
    longer = " ".join([*words[:place], data.draw(insertions(name, text)), *words[place:]])
    assert sure_reading(name, longer) != sure_reading(name, text), longer
