"""Typed questions about totals, and about what a plan should be best at."""

from dataclasses import replace
from urllib.parse import unquote

import pytest

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Nouns
from elbowroom_app.language.typed.reader import understand

LOADS = elbowroom.make_instance(
    [[1, 2, 3], [2, 1, 1], [3, 3, 2]],
    [[4, 4, 4]] * 3,
    [12, 12, 12],
    sense="min",
    agents=["Artic", "Rigid", "Hired"],
    jobs=["L101", "L102", "L103"],
    measures={"Weight": {"unit": "kg", "sizes": [5, 6, 7]}, "CO2": {"unit": "kg", "sizes": [500, 600, 700]}},
)
FLEET = replace(LOADS, nouns=Nouns(job="load", agent="vehicle"))
BEST = evaluate(FLEET, [0, 1, 1]).plan(0, FLEET)


def sure_reading(text):
    understood = understand(text, FLEET, BEST)
    if not understood.is_sure:
        return None
    return unquote("&".join(f"{key}={value}" for key, value in understood.readings[0].pairs if key != "budget"))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("what if CO2 is at most 1700", "group_max=1700;of:CO2"),
        ("keep CO2 under 1700 kg", "group_max=1700;of:CO2"),
        ("keep weight under 17 kg", "group_max=17;of:Weight"),
        ("CO2 at least 1,700", "group_min=1700;of:CO2"),
        ("Which plan has the least CO2?", "order=least.CO2"),
        ("minimise CO₂", "order=least.CO2"),
        ("keep CO2 as low as possible", "order=least.CO2"),
        ("show me the plan with the most weight", "order=most.Weight"),
        ("with as few vehicles as possible", "order=least.agents"),
        ("which plan uses the fewest vehicles?", "order=least.agents"),
        ("close Hired, with as few vehicles as possible", "close=3&order=least.agents"),
        ("what if Hired closes with the least CO2", "close=3&order=least.CO2"),
        ("which plan gives the most first choices", "order=choices"),
        ("what is the fairest plan?", "order=fair"),
    ],
)
def test_totals_and_aims(text, meaning):
    assert sure_reading(text) == meaning


@pytest.mark.parametrize(
    "text",
    [
        "which vehicle has the least CO2",
        "which load has the most CO2",
        "put L101 on the vehicle with the least CO2",
        "who takes L101 with the least CO2",
        "which plan has the least kg",
        "which plan does not have the least CO2",
        "why is L101 on Artic with the most CO2",
        "at most 600 kg of CO2 for each load",
    ],
)
def test_what_may_be_the_aim_of_something_else_is_not_sure(text):
    assert sure_reading(text) is None
