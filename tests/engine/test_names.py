"""A query as a mapping takes names, and one that had numbers means what it did."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

import elbowroom
from elbowroom import InputError
from elbowroom.query.language import Query
from elbowroom.query.naming.mappings import ByName
from elbowroom.query.naming.names import names_of
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.syntax import NumberOf
from elbowroom.query.terms.totals import TotalBound

CREWS = elbowroom.make_instance(
    values=[[5, 3, 1, 4], [2, 6, 4, 1], [7, 1, 3, None]],
    periods={"names": ["May", "June"], "sizes": [[4, 3, 2, 5], [2, 0, 3, 1]], "capacities": [[8, 7, 9], [4, 5, 3]]},
    agents=["North", "South", "St. Ives, Cornwall"],
    jobs=["Roof", "Porch", "Shed", "all"],
    measures={"Travel": {"sizes": [1, 2, 3, 4]}},
    limits=[
        {"measure": "jobs", "agents": ["North"], "at_most": 3, "group": "Load"},
        {"measure": "Travel", "agents": ["South"], "at_most": 9, "name": "Twice"},
        {"measure": "Travel", "agents": ["North"], "at_most": 9, "name": "Twice"},
    ],
    rules=[{"apart": ["Roof", "Porch"]}, {"max_agents": 3}, {"together": ["Shed", "Roof"], "name": "One scaffold"}],
    job_columns={"Client": ["Acme", "Acme", "Birch", None], "Trades": ["Tiles, Wood", "Wood", "Tiles", "Paint"]},
    agent_columns={"Grade": [1, 2, 2]},
)
# Each name is another's position, or no position at all.
NUMBERED = elbowroom.make_instance([[1, 2]] * 3, [[1, 1]] * 3, [2] * 3, agents=["3", "1", "101"], jobs=["2", "1"])


def parsed(query, instance=CREWS):
    return Query.parse(query, instance, "answer")


@pytest.mark.parametrize(
    ("by_name", "text"),
    [
        (
            {"close": "South", "force": {"Roof": "North"}, "capacity": {"North": "down5pct"}},
            "close=2&force.1=1&capacity.1=down5pct",
        ),
        ({"close": ["North", 3], "drop": {"Roof", np.int64(2)}}, "close=1&close=3&drop=1&drop=2"),
        ({"close": " north "}, "close=1"),
        ({"force": {"Roof": ["North", "South"], 2: None}}, "force.1=1&force.1=2&force.2=none"),
        ({"forbid": {"Roof": "none"}, "force.Porch": "South", "force.3": "North"}, "forbid.1=none&force.2=2&force.3=1"),
        ({"force": {"3": 1}}, "force.3=1"),  # As JSON has to write it
        ({"budget": 5, "budget.St. Ives, Cornwall": 0}, "budget=5&budget.3=0"),
        ({"budget": [5, {"St. Ives, Cornwall": 0}]}, "budget=5&budget.3=0"),
        ({"capacity": {"South": {"June": 2}, "North, May": 1}}, "capacity.10=2&capacity.7=1"),
        ({"capacity": {"Load": 2}}, "capacity.4=2"),
        ({"value": {("Porch", "South"): 9}, "size": {"Roof": {"North": {"June": 0}}}}, "value.2.2=9&size.1.1.2=0"),
        ({"apart": ["Roof", "Shed"], "together": [["Roof", 2], [3, 4]]}, "apart=1,3&together=1,2&together=3,4"),
        ({"lift": ["Roof and Porch stay apart", "at most 3 agents are used"]}, "lift=1&lift=2"),
        ({"lift": "Load", "lift_limits": "One scaffold"}, "lift=3&lift_limits=Load"),
        ({"at_most": {"Travel": 9, "agents": 2}}, "at_most.Travel=9&at_most.agents=2"),
        ({"order": ["slack.St. Ives, Cornwall", "least.Travel"]}, "order=slack.3,least.Travel"),
        ({"order": "objective, slack.South"}, "order=objective,slack.2"),
        ({"capacity": {"for": {"where": {"Grade": 2}}, "value": "down1"}}, "capacity.2=down1&capacity.3=down1"),
        ({"forbid": {"for": ["Roof", "Shed"], "value": "South"}}, "forbid.1=2&forbid.3=2"),
        ({"size": {"Roof": {"for": [1, 2], "value": {"May": 0}}}}, "size.1.1.1=0&size.1.2.1=0"),
        ({"drop": pd.Series(["Shed"]), "capacity": pd.Series({"South": 3})}, "drop=3&capacity.2=3"),
        ({"optional": "all"}, "optional=all"),
        ({"optional": {"name": "all"}}, "optional=4"),
        ({"drop": {"where": {"Client": "acme"}}}, "drop=1&drop=2"),
        ({"drop": {"where": {"Client": ["Acme", "Birch"], "Trades": "Tiles"}}}, "drop=1&drop=3"),
        ({"drop": {"where": {"Client": None}}}, "drop=4"),
        ({"drop": {"where": {"Client": {"not": [None, "Birch"]}}}}, "drop=1&drop=2"),
        ({"close": {"where": {"Grade": {"above": 1, "at_most": 2}}}}, "close=2&close=3"),
        ({"close": {"where": {"Grade": {"at_least": 1, "below": 2}}}}, "close=1"),
        ({"force": {"Roof": {"where": {"Grade": 2.0}}}}, "force.1=2&force.1=3"),
        (
            {"group_max": {"amount": 1, "jobs": {"where": {"Client": "Acme"}}, "each": "agent"}},
            "group_max=1%3Bjobs:1,2%3Beach:agent",
        ),
        ({"group_min": [{"amount": 2, "agents": "South", "of": "Travel"}]}, "group_min=2%3Bagents:2%3Bof:Travel"),
        ({"close": "North", "asked": {"force": {"Roof": "South"}}}, "close=1&force.1=2&asked=force.1:2"),
    ],
)
def test_names_mean_what_their_numbers_do(by_name, text):
    assert parsed(by_name) == parsed(text)


@pytest.mark.parametrize("kind", [kind for kind in TERMS.values() if not issubclass(kind, TotalBound)])
def test_every_term_takes_a_name_wherever_it_takes_a_number(kind):
    takes_a_name = isinstance(kind.syntax, NumberOf)
    for form, position in product(kind.key_forms, (1, 2)):
        if not form and not takes_a_name:
            continue
        value = names_of(kind.syntax.counted, CREWS)[0] if takes_a_name else kind.syntax.example
        for counted in reversed(form):
            value = {names_of(counted, CREWS)[position - 1]: value}
        key = kind.name + f".{position}" * len(form)
        assert parsed({kind.name: value}) == parsed([(key, kind.syntax.example)])


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"close": "Nroth"}, 'In close, no agent is called "Nroth". The nearest is "North".'),
        ({"force": {"Rof": "North"}}, 'no job is called "Rof". The nearest is "Roof".'),
        ({"force": {"Roof": "Suoth"}}, 'In force "Roof", no agent is called "Suoth". The nearest is "South".'),
        ({"capacity": {"Sout": 3}}, 'The nearest is "South"'),
        ({"period_sizes": {"Jun": "up1"}}, 'The nearest is "June"'),
        ({"lift": "One scafold"}, "The nearest is"),
        ({"lift_limits": "Loads"}, 'The nearest is "Load"'),
        ({"order": ["slack.Nort"]}, 'The nearest is "North"'),
        ({"capacity": {"Twice": 3}}, '2 limits are called "Twice". Give the position of the one that you mean: 5, 6.'),
        ({"colse": "North"}, 'The nearest is "close"'),
        ({"close": 0}, "position from 1 to 3"),
        ({"drop": pd.Index([2, 3])}, 'no job is called "2"'),
        ({"force": {"Roof": []}}, "the list of agents is empty"),
        ({"capacity": {"North": "+5"}}, "write a rise as up5"),
        (None, "A query is a mapping"),
        ({"close": True}, "as its name"),
        ({"close": {"North": True}}, "as its name"),
        ({"force": "Roof"}, "Write force as {JOB: AGENT}."),
        ({"value": {"Roof": 3}}, "Write value as {JOB: {AGENT: 4.5}}."),
        ({"capacity": {"North": "-5%"}}, 'capacity "North"'),
        ({"value": {"all": {"St. Ives, Cornwall": 1}}}, "is not allowed on"),
        ({"max_agents": {"North": 1}}, "takes a single value"),
        ({"apart": "Roof,Porch"}, "a list of two or more jobs"),
        ({"apart": ["Roof", "Roof"]}, "two different jobs"),
        ({"drop": {"where": {"Clent": "Acme"}}}, 'The nearest is "Client"'),
        ({"drop": {"where": {"Client": "Acne"}}}, 'The nearest is "Acme"'),
        ({"drop": {"where": {"Client": "Birch", "Trades": "Paint"}}}, "no job meets all of those conditions"),
        ({"drop": {"where": {"Client": {"below": 3}}}}, 'below needs numbers, and the column "Client" has "Acme"'),
        ({"close": {"where": {"Grade": {"<": 3}}}}, "The fields are below, at_most, at_least, above, not."),
        ({"close": {"where": {"Grade": {}}}}, "is empty"),
        ({"group_max": {"amount": 1, "jobs": []}}, "the list of jobs is empty"),
        ({"group_max": {"jobs": ["Roof"]}}, "needs an amount"),
        ({"asked": {"asked": {"force": {"Roof": "North"}}}}, "takes a single value"),
    ],
)
def test_a_refusal_says_what_to_mend(query, said):
    with pytest.raises(InputError) as refusal:
        parsed(query)
    assert said in str(refusal.value)


def test_a_number_in_a_text_stays_a_position_where_it_was_one():
    assert parsed({"close": "3", "force.1": "1"}, NUMBERED) == parsed("close=3&force.1=1", NUMBERED)
    assert parsed({"close": ["1", "2"], "apart": ["1,2"]}, NUMBERED) == parsed("close=1&close=2&apart=1,2", NUMBERED)
    # None of these was accepted, so their texts are names.
    assert parsed({"close": "101"}, NUMBERED) == parsed("close=3", NUMBERED)
    assert parsed({"close": ["3", "101"]}, NUMBERED) == parsed("close=1&close=3", NUMBERED)
    assert parsed({"close": {"name": "3"}}, NUMBERED) == parsed("close=1", NUMBERED)
    assert parsed({"force": {"1": "3", 1: 3}}, NUMBERED) == parsed("force.2=1&force.1=3", NUMBERED)
    assert ByName(NUMBERED, names_come_first=True).parameters({"close": "3"}) == [("close", "1")]
    with pytest.raises(InputError, match='no agent is called "2"'):
        parsed({"force": {"1": "2"}}, NUMBERED)
    with pytest.raises(InputError, match="For the one that is called 101"):
        parsed({"close": 101}, NUMBERED)


def test_a_caller_is_warned_of_a_position_that_is_another_ones_name():
    result = elbowroom.search(NUMBERED, method="bound", workers=1)
    with pytest.warns(UserWarning, match='"3" is a position, and means "101"') as caught:
        elbowroom.answer(result, {"close": "3"})
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="is a position"):
        result.plans({"close": np.int64(3)})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert result.plans({"close": 3}) == result.plans({"close": "101"}) != []
        assert result.plans({"close": "2"})


def test_answers_filters_and_fronts_take_names():
    result = elbowroom.search(CREWS, method="bound", workers=1)
    by_name = {"budget": 9, "force": {"Porch": "South"}}
    assert result.plans(by_name) == result.plans("budget=9&force.2=2") != result.plans("budget=9")
    assert elbowroom.answer(result, by_name) == elbowroom.answer(result, "budget=9&force.2=2")
    front = elbowroom.front(result, ["objective", "slack.North"], by_name)
    assert front.points and front == elbowroom.front(result, "objective,slack.1", "budget=9&force.2=2")
