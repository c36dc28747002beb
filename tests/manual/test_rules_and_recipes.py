"""The examples on the pages about rules and recipes give what those pages say."""

import json

import elbowroom
from elbowroom.formats import read
from tests.manual.pages import Passage

RULES = Passage.of_page("rules")
RECIPES = Passage.of_page("recipes")


def searched(section):
    (text,) = section.blocks("json")
    (instance,) = read(text.encode(), "example.json", {}).instances
    return elbowroom.search(instance, method="bound", workers=1)


def test_the_example_of_limits_and_rules():
    section = RULES.section("In JSON and Python")
    result = searched(section)
    best = result.best.objective
    section.says(f"The best plans cost {best}. They give Press to Hired and Paint to Day.")
    for plan in result.plans(f"budget=0&no_worse_than={best}"):
        press, _, paint = plan.assignment
        assert (press, paint, plan.unplaced) == ((3,), (1,), 1)

    # The weights are in the order of the limits, and Mains is limit 4.
    weights = result.instance.limit_table.weight
    RULES.section("A plan's figures").says(f"Power above gets {weights[3] / weights[0]},")


def test_the_example_with_periods():
    section = RULES.section("Version 3")
    best = searched(section).best
    section.says(f"The best plan is worth {best.objective}.")
    RULES.section("Periods").says(f"| 4 to {len(best.slack)} |")


def test_a_grid_that_holds_both_sides():
    section = RECIPES.section("Tables")
    (grid,) = section.blocks("csv")
    fields = json.loads("{" + section.blocks("json")[-1] + "}")
    recipe = json.dumps({"sense": "min", **fields})
    (instance,) = read(grid.encode(), "Costs.csv", {"recipe": recipe}).instances
    assert (instance.jobs, instance.agents) == (("Roof", "Porch"), ("North", "South"))
    assert instance.scaled_capacities.tolist() == [1, 2]
