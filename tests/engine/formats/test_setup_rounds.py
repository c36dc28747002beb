"""A set of choices for each round, set up in the steps."""

import json

import pytest

import elbowroom
from elbowroom.formats.setup import walk
from elbowroom.formats.setup.same_problem import are_the_same_problem
from tests.engine.formats.walking import finish, material, open_gaps

WISHES = """Pupil,Autumn choice 1,Autumn choice 2,Spring choice 1,Spring choice 2
Ann,Judo,Art,Judo,Art
Bo,Judo,Art,Art,Judo
"""
CLUBS = "Club,Places\nJudo,1\nArt,2\n"
BY_TERM = "Club,Term,Places\nJudo,Autumn,1\nArt,Autumn,2\nJudo,Spring,2\nArt,Spring,2\nGolf,Summer,9\n"


def best_plan(instance):
    plan = elbowroom.search(instance, method="bound", heap_size=1, workers=1).best
    return plan.objective


def test_what_several_sets_are_for_has_to_be_said():
    given = material({"wishes.csv": WISHES, "clubs.csv": CLUBS})
    assert open_gaps(walk(given, {})) == ["rounds"]
    assert finish(given, {"rounds": "one"}).agents == ("Judo", "Art")


@pytest.mark.parametrize("repeats", ["team", ""])
def test_each_pupil_gets_a_place_in_each_round(repeats):
    given = material({"wishes.csv": WISHES, "clubs.csv": CLUBS})
    instance = finish(given, {"rounds": "each", "column.agent[Club]": repeats})
    assert instance.agents == ("Judo, Autumn", "Judo, Spring", "Art, Autumn", "Art, Spring")
    assert instance.scaled_values.T.tolist() == [[1, 1, 2, 2], [1, 2, 2, 1]]
    assert len(instance.rules) == 1 + bool(repeats)
    assert best_plan(instance) == 5  # Only one has Judo in autumn.


def test_a_column_may_say_in_which_round_an_agent_runs():
    given = material({"wishes.csv": WISHES, "clubs.csv": BY_TERM})
    instance = finish(given, {"way": "columns", "rounds": "each", "choices.other": "costs"})
    assert instance.scaled_values[:4].T.tolist() == [[1, 2, 1, 2], [1, 2, 2, 1]]
    assert not instance.allowed[4].any()


def test_without_a_list_an_agent_runs_only_where_somebody_chose_it():
    wishes = (
        "Pupil,Day choice 1,Day choice 2,Night choice 1,Night choice 2\nAnn,Judo,Art,Owls,Art\nBo,Art,Judo,Art,Owls\n"
    )
    instance = finish(material({"wishes.csv": wishes}, capacity="2"), {"rounds": "each", "choices.other": "costs"})
    running = {name for name, pairs in zip(instance.agents, instance.allowed, strict=True) if pairs.any()}
    assert running == {"Judo, Day", "Art, Day", "Owls, Night", "Art, Night"}


def test_its_recipe_opens_in_the_steps_again():
    files = {"wishes.csv": WISHES, "clubs.csv": CLUBS}
    given = material(files)
    recipe = walk(given, {"rounds": "each"}).options["recipe"]
    assert json.loads(recipe)["agents"]["for_each"] == "Rounds"
    assert are_the_same_problem(finish(material(files, recipe=recipe), {}), finish(given, {"rounds": "each"}))


def test_numbered_columns_of_something_else_are_no_round():
    wishes = "Pupil,Choice 1,Choice 2,Language 1,Language 2\nAnn,Judo,Art,Urdu,Welsh\nBo,Art,Judo,Thai,Urdu\n"
    assert "rounds" not in open_gaps(walk(material({"wishes.csv": wishes, "clubs.csv": CLUBS}), {"way": "columns"}))
