"""The wording of a problem in which students take places."""

from dataclasses import replace

import pytest

import elbowroom
from elbowroom.model.definition import Nouns
from elbowroom.model.evaluation import evaluate
from elbowroom.query.language import Query
from elbowroom_app.language.ranked_choices import ladder_of
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.words import Words
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.loads import Loads
from tests.support import shared_file

FIELDS = {
    "values": [[1, 2, 9], [2, 1, 9], [9, 9, 9]],
    "sizes": [[1, 1, 1]] * 3,
    "capacities": [1, 2, 1],
    "sense": "min",
}


def problem(noun="paper", **changed):
    return replace(elbowroom.make_instance(**FIELDS | changed), nouns=Nouns(job=noun))


def best_plan(instance):
    return elbowroom.search(instance, method="bound", heap_size=1, workers=1).best


@pytest.mark.parametrize(
    ("changed", "extra", "usage"),
    [
        ({}, "2 more places", "1 of 1 paper"),
        ({"size_unit": "hours"}, "2 more hours", "1 of 1 hour"),
        ({"sizes": [[1, 1, 2]] * 3, "capacities": [1, 2, 2]}, "2 more units", "1 of 1 unit"),
        ({"noun": "job"}, "2 more units", "1 of 1 unit"),
    ],
)
def test_only_sizes_of_one_without_a_unit_are_places(changed, extra, usage):
    instance = problem(**changed)
    assert Words(instance).amount(2, "more") == extra
    assert Loads.of(instance, best_plan(instance)).agents[0].capacity.usage == usage


def test_places_can_be_asked_for():
    understood = understand("Where should 5 extra places go?", problem(), None)
    assert understood.is_sure
    assert ("budget", "5") in understood.readings[0].pairs


def test_who_made_no_choice_is_told_from_who_missed_theirs():
    instance = problem(values=[[1, 1, 9], [9, 9, 9], [9, 9, 9]])
    choices = ChoiceCounts.of(instance, best_plan(instance))
    assert [(group.title, len(group.jobs), group.had_none) for group in choices.lacking] == [
        ("Outside their choices", 2, 1)
    ]


@pytest.mark.parametrize(
    ("changed", "counts", "without"),
    [
        ({}, {"First choice": 2, "Second choice": 0}, 1),
        ({"values": [[1, 4, 9], [4, 9, 1], [None, 1, 4]]}, {"Second choice": 1, "Third choice": 1}, 0),
        # Two agents tie for the first job, so 10 may be a third rank or the cost of a pair that is not listed.
        ({"values": [[1, 2, 10], [1, 10, 1], [10, 1, 10]]}, {"Their best option": 1}, 0),
        ({"values": [[1, 2, 9], [2, 9, 1], [9, 1, 2]]}, {"Their third best": 1}, 0),
        # Nobody has a second choice, or a first, so the next value is not called that.
        ({"values": [[1, 9, 1], [9, 1, None], [None, None, 9]]}, {"Their second best": 1}, 0),
        ({"values": [[2, 3, 2], [3, 2, None], [None, None, 3]]}, {"Their best option": 2}, 0),
        # One value was edited, and does not make the second choices third.
        ({"values": [[1, 1.5, 1], [2, 2, None], [None, None, 2]]}, {"Their second best": 2}, 0),
        ({"values": [[2, 1, 1], [1, 1, 2], [1, 1, 1]], "sense": "max"}, {"Their best option": 2}, 0),
    ],
)
def test_only_ranked_choices_are_called_choices(changed, counts, without):
    instance = problem(**changed)
    choices = ChoiceCounts.of(instance, evaluate(instance, [0, 1, 2]).plan(0, instance))
    assert counts.items() <= choices.counts.items()
    assert len(choices.without) == without


@pytest.mark.filterwarnings("ignore:.*has no match")
@pytest.mark.parametrize(("folder", "last_resort"), [("projects", 10), ("electives", 9)])
def test_a_recipe_of_choices_has_its_last_resort(folder, last_resort):
    ladder = ladder_of(elbowroom.load(sorted(shared_file(f"recipes/{folder}").iterdir())))
    assert ladder.last_resort == last_resort


@pytest.mark.filterwarnings("ignore:.*has no match")
def test_an_entry_whose_limits_all_hold_is_one_phrase():
    instance = elbowroom.load(sorted(shared_file("recipes/projects").iterdir()))
    numbers = [*instance.limit_groups["Load"], instance.limit_groups["Projects run"][0]]
    query = Query.parse("&".join(f"budget.{number + 1}=0" for number in numbers), instance)
    assert Words(instance).conditions(query) == [
        "“Load” holds",
        "Supervisor 1 (Projects run) has at most 2 projects in use",
    ]
