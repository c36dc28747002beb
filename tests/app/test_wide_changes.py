"""Query terms that change a figure, or a whole job, agent or table."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.figure_change import Change
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.renumbering import renumbered
from elbowroom_app.language.changes import present
from elbowroom_app.language.words import Words


@given(
    st.sampled_from(["values", "values.2", "agent_values.1", "sizes", "sizes.3", "agent_sizes.2", "capacities"]),
    st.sampled_from(["up", "down", ""]),
    st.decimals(0, 150, places=5),
    st.booleans(),
)
def test_a_wide_change_is_the_same_change_to_each_figure(key, side, amount, is_percent):
    instance = elbowroom.make_instance([[-3.5, 7, None], [1, 2.25, 9]], [[2, 3.5, None], [1, 0, 4]], [5, 7.5])
    text, (name, _, number) = f"{side}{amount:f}{'pct' * (is_percent and bool(side))}", key.partition(".")
    changed, change = changed_instance(instance, Query.parse({key: text}, instance)), Change.parse(text, key, True)
    pairs = [(job, agent) for job in (1, 2, 3) for agent in (1, 2) if (job, agent) != (3, 1)]
    hit = {f"capacity.{agent}": name == "capacities" for agent in (1, 2)} | {
        f"{field}.{job}.{agent}": field in name and number in ("", str(agent if "agent" in name else job))
        for field in ("value", "size")
        for job, agent in pairs
    }
    for figure, is_hit in hit.items():
        old = Decimal(str(present(instance, figure)))
        new = change.of(old) if figure.startswith("value") else max(0, change.of(old))
        assert Decimal(str(present(changed, figure))) == (new if is_hit else old)


def two_crews(south):
    return elbowroom.make_instance([[9, -8], [2, 6]], [[4, 5], [6, 7]], [20, south], agents=["North", "South"])


def test_a_change_in_percent_is_of_the_next_versions_figure():
    this_week = two_crews(south=26)
    next_week = two_crews(south=22)
    query, lost = renumbered(Query.parse("capacity.2=down10pct", this_week), this_week, next_week)
    assert not lost
    assert changed_instance(next_week, query).capacities == [20, 19.8]


@pytest.mark.parametrize(
    ("text", "phrases", "key", "figure"),
    [
        ("capacity.2=1e1", ["South has 10 units"], "capacity.2", 10),
        ("capacity.2=down30", ["South has 30 units less (0 units instead of 26)"], "capacity.2", 0),
        ("value.2.1=up50pct", ["Job 2 is worth 50% more on North (−4 instead of −8)"], "value.2.1", -4),
        (
            "capacities=down5pct&capacity.2=down10pct",
            ["every agent but South has 5% less", "South has 10% less (23.4 units instead of 26)"],
            "capacity.2",
            23.4,
        ),
        (
            "sizes=up50pct&size.1.2=up1",
            [
                "every job takes 50% more (except Job 1 on South)",
                "Job 1 takes 1 unit more on South (7 units instead of 6)",
            ],
            "size.1.2",
            7,
        ),
        (
            "sizes=up50pct&sizes.1=up1",
            ["every job takes 50% more", "Job 1 takes 1 unit more (on top of “every job takes 50% more”)"],
            "size.1.2",
            10,
        ),
        ("sizes=up50pct&sizes.1=3", ["every job takes 50% more (except Job 1)", "Job 1 takes 3 units"], "size.1.2", 3),
    ],
)
def test_the_phrases_say_what_is_computed(text, phrases, key, figure):
    instance = two_crews(south=26)
    query = Query.parse(text, instance)
    changed = changed_instance(instance, query)
    assert present(changed, key) == figure
    assert Words(instance).conditions(query) == phrases
    assert Words(changed).conditions(query) == phrases
