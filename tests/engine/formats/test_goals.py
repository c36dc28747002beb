"""A problem's goals: how they are checked, read from files and the set-up steps, and kept through edits."""

import json

import pytest

from elbowroom import InputError, make_instance
from elbowroom.formats import read
from elbowroom.formats.editing import edited
from elbowroom.formats.native import write_json
from elbowroom.formats.setup import walk
from elbowroom.model.goals import NAMED_GOALS, offered_goals, without_an_empty_plan
from elbowroom.query.orders import ORDER_KEYS, goal_keys, parse_order
from tests.engine.formats.walking import finish, gaps_of, material, upload_of

ODD_NAME = "Travel, in km\\"
TABLES = {
    "Orders.csv": "Order,Weight,Price,Km\nA,2,5,1\nB,3,6,2\nC,1,4,3\n",
    "Vans.csv": "Van,Capacity\nNorth,4\nSouth,5\n",
}
RECIPE = {
    "jobs": {"table": "Orders", "noun": "order"},
    "agents": {"table": "Vans", "noun": "vehicle"},
    "sense": "max",
    "value": "job[Price]",
    "size": "job[Weight]",
    "capacity": "agent[Capacity]",
    "measures": {"Travel": {"size": "job[Km]"}},
}
GRID = "Job,North,South,Hours\nRoof,5,3,2\nWall,4,6,3\nDoor,2,7,1\nCapacity,4,5,\n"


def problem(**fields):
    measures = {"Travel": {"sizes": [[1, 2, 3], [3, 1, 1]]}, ODD_NAME: {"sizes": [1, 1, 2]}}
    return make_instance([[3, 1, 2], [1, 3, 2]], [[2, 2, 2], [2, 1, 2]], [4, 4], measures=measures, **fields)


def by_recipe(options=None, **fields):
    upload = upload_of(TABLES)
    return read(upload.content, upload.name, {"recipe": json.dumps(RECIPE | fields), **(options or {})})


@pytest.mark.parametrize(
    ("goals", "cause"),
    [
        ("least.Time", 'no measure "Time"'),
        ("objective,cheapest", '"cheapest" is no goal'),
        ("objective,lottery", "seed"),
        ("net", "prices"),
        ("fair,fair", "twice"),
        ("slack.9", "names no limit"),
        ("objective,", '"" is no goal'),
    ],
)
def test_bad_goals_are_refused_wherever_a_problem_is_made(goals, cause):
    as_json = json.dumps(json.loads(write_json(problem())) | {"version": 3, "goals": goals}).encode()
    makers = [
        lambda: problem(goals=goals),
        lambda: edited(problem(), {"goals": goals}),
        lambda: read(as_json, "problem.json", {}),
        lambda: read(GRID.encode(), "grid.csv", {"goals": goals}),
    ]
    for make in makers:
        with pytest.raises(InputError, match=f"^goals: .*{cause}"):
            make()
    with pytest.raises(InputError, match=f"^The recipe's goals: .*{cause}"):
        by_recipe(goals=goals)


def test_choices_are_refused_on_too_many_values_and_lapse_when_an_edit_adds_one():
    figures = ([[*range(20), 0]], [[1] * 21], [21])
    full = make_instance(*figures, goals="choices,least.agents")
    assert edited(full, {"value.21.1": "20"}).goals == "least.agents"
    with pytest.raises(InputError, match=r"at most 20 different values\. This problem has 21"):
        edited(full, {"value.21.1": "20", "goals": "fair"})


def test_the_model_and_the_query_language_know_the_same_goals():
    assert set(ORDER_KEYS) - {"net"} == set(NAMED_GOALS)
    wanted = [f"most.{ODD_NAME}", "slack.2", "least.Travel"]
    instance = read(write_json(problem(goals=wanted)), "problem.json", {}).instances[0]
    assert [str(key) for key in goal_keys(instance)] == wanted
    assert parse_order(instance.goals, instance) == goal_keys(instance)


def test_a_goal_on_a_limit_follows_that_limit():
    instance = problem(goals="slack.2,least.Travel", optional=True)
    assert edited(instance, {"remove_agents": ["R1"]}).goals == "slack.1,least.Travel"
    assert edited(instance, {"remove_agents": ["R2"]}).goals == "least.Travel"


def test_only_goals_that_tell_plans_apart_are_offered():
    offered = offered_goals(problem())
    assert {"least.Travel", "least.agents", "choices"} <= set(offered)
    assert not {"placed", "changes", f"least.{ODD_NAME}"} & set(offered)
    offered = offered_goals(problem(optional=True, current=["R1", "R1", "R2"], value_unit="EUR"))
    assert {"placed", "changes", f"least.{ODD_NAME}"} <= set(offered)
    assert "choices" not in offered


def test_a_goal_that_favours_the_empty_plan_is_guarded_or_warned_of():
    optional = problem(optional=True)
    assert without_an_empty_plan(["least.agents"], optional) == ["placed", "least.agents"]
    assert without_an_empty_plan(["objective", "least.agents"], optional) == ["objective", "least.agents"]
    assert without_an_empty_plan(["least.agents"], problem()) == ["least.agents"]
    assert any("few or none" in text for text in by_recipe(optional=True, goals="least.agents").warnings)
    assert not by_recipe(optional=True, goals="placed,least.agents").warnings


def test_the_option_overrules_a_recipe_and_is_written_into_it():
    reading = by_recipe({"goals": "least.Travel"}, goals="least.Gone")
    assert reading.instances[0].goals == json.loads(reading.report.recipe)["goals"] == "least.Travel"


def test_the_steps_read_a_recipes_goals_back_and_write_others():
    given = material(TABLES, recipe=json.dumps(RECIPE | {"goals": ["objective", "least.Travel"]}))
    gaps = gaps_of(walk(given, {}))
    assert [gaps[f"goals.{number}"].value for number in (1, 2, 3)] == ["objective", "least.Travel", ""]
    assert ("least.agents", "as few vehicles as possible", "") in gaps["goals.3"].choices
    assert finish(given, {}).goals == "objective,least.Travel"
    assert finish(given, {"goals.3": "least.agents"}).goals == "objective,least.Travel,least.agents"
    assert finish(given, {"goals.1": "least.Travel"}).goals == "least.Travel,objective"
    assert finish(given, {"goals.2": ""}).goals == "objective"


@pytest.mark.parametrize("way", ["as_read", "columns"])
def test_the_steps_set_goals_without_a_recipe(way):
    answers = {"way": way, "sense": "max"}
    assert finish(material({"grid.csv": GRID}), answers).goals == ""
    assert finish(material({"grid.csv": GRID}), answers | {"goals.2": "balance"}).goals == "objective,balance"
    assert finish(material({"grid.csv": GRID}, goals="least.agents"), answers).goals == "least.agents"


PAIRS = """Load,Vehicle,Cost (GBP),Pallets,Capacity,CO2 (kg)
L1,Artic,90,6,44,71.1
L1,Van,80,6,14,55.7
L2,Artic,70,4,44,47.1
L2,Van,60,4,14,12.5
"""


@pytest.mark.parametrize(
    ("files", "answers", "gap"),
    [
        ({"loads.csv": PAIRS}, {"ask.roles.D": "D=size"}, "CO2 (kg)"),
        (
            {"jobs.csv": "Job,Hours,Profit,CO2\nRoof,8,50,7\nDoor,5,20,3\n", "crew.csv": "Crew,Hours\nAnn,9\nBo,8\n"},
            {"way": "as_read", "optional": "fewest"},
            "CO2",
        ),
    ],
)
def test_a_column_that_was_left_out_can_become_a_goal(files, answers, gap):
    instance = finish(material(files), answers | {f"total.{gap}": "total", "goals.2": "least.CO2"})
    assert instance.goals == "objective,least.CO2"


def test_a_list_of_pairs_keeps_its_capacities_column_by_column():
    recipe = walk(material({"loads.csv": PAIRS}), {"way": "columns"}).options["recipe"]
    next_week = PAIRS.replace("4,44,", "4,,").replace(",14,", ",15,")
    assert read(next_week.encode(), "loads.csv", {"recipe": recipe}).instances[0].scaled_capacities.tolist() == [44, 15]


def test_the_value_takes_the_users_word():
    assert by_recipe(value_noun="margin").instances[0].nouns.value == "margin"
    overruled = by_recipe({"value_noun": "fee"}, value_noun="margin")
    assert overruled.instances[0].nouns.value == "fee"
    assert finish(material(TABLES, recipe=overruled.report.recipe), {}).nouns.value == "fee"
    for way in ("as_read", "columns"):
        given = material({"week.csv": GRID}, sense="max")
        answers = {"way": way, "value.noun": "margin"}
        assert finish(given, answers).nouns.value == "margin"
        assert "the highest margin" in str(gaps_of(walk(given, answers))["goals.1"].choices)
