"""What a planner asks first about a sheet of their own: who is over now, what is wanted most, what cannot be asked."""

from dataclasses import replace
from functools import cache

import pytest

import elbowroom
from elbowroom import formats
from elbowroom.model.instance import Nouns
from elbowroom.query.language import Query
from elbowroom_app.asking import ask
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.shortfall import shortfall
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.words import Words
from elbowroom_app.services.example_workbooks import studio_weeks


@cache
def team():
    """Asha has everything now, and is over in both weeks. Carmen costs most, so the best plan gives her nothing."""
    instance = elbowroom.make_instance(
        [[10, 10, 10], [20, 21, 22], [50, 50, 50]],
        sense="min",
        agents=["Asha", "Bruno", "Carmen"],
        jobs=["Audit", "Portal", "Survey"],
        size_unit="hours",
        periods={
            "names": ["w/c 04 Jan", "w/c 11 Jan"],
            "sizes": [[20, 15, 0], [20, 0, 12]],
            "capacities": [[30, 40, 20], [30, 40, 20]],
        },
        agent_columns={"Cost rate (£/h)": [55, 65, 80]},
    )
    return elbowroom.search(replace(instance, current=((0,), (0,), (0,))), method="bound", workers=1)


@cache
def students():
    """Each of 12 projects has 2 places, and Moss takes only 3 students on the first two. All but two have a student."""
    firsts = [0, 0, 0, 0, 1, 1, *range(2, 10), *range(2, 10)]
    values = [
        [1 if project == first else 2 if project == (first + 1) % 12 else 3 for first in firsts]
        for project in range(12)
    ]
    projects = [f"P{number:02}" for number in range(1, 13)]
    instance = elbowroom.make_instance(
        values,
        [[1] * 22] * 12,
        [2] * 12,
        sense="min",
        agents=projects,
        jobs=[f"Student {number}" for number in range(1, 23)],
        limits=[{"group": "Load", "measure": "jobs", "at_most": 3, "agents": projects[:2], "label": {"text": "Moss"}}],
        job_columns={"Surname": ["Khan", "Rossi"] * 11},
    )
    return elbowroom.search(replace(instance, nouns=Nouns("student", "project")), method="bound", workers=1)


OVER_NOW = (
    "The plan in use breaks 2 weekly limits: "
    "it is 5 hours over on Asha in w/c 04 Jan and 2 hours over on Asha in w/c 11 Jan."
)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Who is overbooked right now?", OVER_NOW),
        ("Is anyone over capacity at the moment?", OVER_NOW),
        ("Who is overloaded?", f"In the best plan, no agent is over a limit. {OVER_NOW}"),
        ("Who is currently overbooked in week 2?", "breaks 1 weekly limit: it is 2 hours over on Asha in w/c 11 Jan."),
        ("Who has the audit now?", "In the plan in use, Audit is on Asha."),
        ("Who has the audit?", "In the best plan, Audit is on Bruno."),
        ("What is the fewest changes to fix the overbooking?", "It moves 1 job."),
        ("How do we repair the current plan?", "It moves 1 job."),
        ("Why is Carmen not on anything?", "Having “at least 1 job on Carmen” costs 30"),
        ("Nobody should be above 90% utilisation", "with at least 10% spare on every agent in every period costs"),
    ],
)
def test_a_team_is_asked_about(text, said):
    assert said in ask(team(), text).sentence


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Which projects are most popular?", "the most wanted are P01 (4 first choices for 2 places), P02 (2 first"),
        ("Which project is least popular?", "Least wanted, with none: P11 and P12."),
        ("Who didn't get their first choice?", "3 students did not get their first choice. Outside their choices:"),
        ("Every project needs at least 1 student", "“at least 1 student on each project”"),
        ("What if P12 closes?", "The limits leave room for at most 21 students, and 22 must be placed. No plan fits"),
        ("What if P12 closes?", "Other limits and rules may then still be in the way"),
    ],
)
def test_a_class_is_asked_about(text, said):
    assert said in ask(students(), text).sentence


@pytest.mark.parametrize(
    "text", ["What is the fewest changes to fix the workload?", "Who has the least to change in workload?"]
)
def test_a_question_for_a_change_is_not_surely_a_look_up(text):
    assert not ask(team(), text).sure


def test_after_a_what_if_now_may_mean_either_plan():
    instance = team().instance
    understood = understand("Who has the audit now?", instance, team().anchor_plan, Query.parse("close=2", instance))
    assert not understood.is_sure
    assert [dict(reading.pairs).get("plan") for reading in understood.readings[:2]] == [None, "in-use"]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("What if the audit slips by a week?", "Work cannot be moved to another period"),
        ("Move the portal to week 2", "Work cannot be moved to another period"),
        ("What if the survey is delayed by two weeks?", "Work cannot be moved to another period"),
        ("What if Bruno's rate goes up to 70?", "cannot change a value under “Cost rate (£/h)”"),
        ("Asha's cost rate is 60", "cannot change a value under “Cost rate (£/h)”"),
    ],
)
def test_what_only_the_file_can_change_is_said_to_be_so(text, hint):
    reply = ask(team(), text)
    assert hint in reply.hint
    assert "next version" in reply.hint
    assert not reply.readings


def test_a_count_rules_out_only_what_it_can():
    words = Words(team().instance)
    assert shortfall(words, [1, 2]) == "The jobs take at least 35 hours in w/c 04 Jan, and there is room for 20."
    assert shortfall(words, [1]) == ""
    instance = students().instance
    assert shortfall(Words(instance), []) == ""
    assert shortfall(Words.under(instance, Query.parse("lift_limits=Load", instance)), [12]) == ""
    assert shortfall(Words.under(instance, Query.parse("drop=1", instance)), [12]) == ""
    assert shortfall(Words.under(instance, Query.parse("optional=all", instance)), [12]) == ""


def test_what_is_suggested_for_a_class_makes_sense_for_one():
    examples = example_questions(students())
    assert "What if P01 loses 1 place?" in examples
    assert not any("Khan" in example for example in examples)
    assert ask(students(), "Who has Student 7?").readings[0].question == "Where does the plan put Student 7?"


@cache
def studio():
    """Its value is a margin: a task's rate less a designer's cost, times the hours."""
    workbook = studio_weeks()
    reading = formats.read(workbook.content, workbook.filename, workbook.options)
    return elbowroom.search(reading.instances[0], method="bound", heap_size=10, workers=1)


def read_for_the_studio(text):
    return understand(text, studio().instance, studio().anchor_plan)


@pytest.mark.parametrize(
    "text",
    [
        "What if Bruno's rate goes up 10%?",
        "Bruno's fee goes up 10%",
        "Bruno's pay goes up by 10%",
        "Bruno gets a 10% raise",
        "Give Bruno a raise of 10%",
        "Bruno earns 10% more",
    ],
)
def test_a_higher_wage_is_never_sure_and_is_first_offered_as_a_lower_margin(text):
    understood = read_for_the_studio(text)
    assert not understood.is_sure
    assert dict(understood.readings[0].pairs)["agent_values.2"] == "down10pct"


@pytest.mark.parametrize(
    "text",
    [
        "What if the rate of Museum logo goes up 10%?",
        "Museum logo's rate drops by 5",
        "what if rates go up 5%",
        "Museum logo pays 10% more",
        "Museum logo gets a 10% discount",
        "Revenue is down 5%",
        "Bruno takes a 10% pay cut",
    ],
)
def test_a_change_to_part_of_a_margin_is_not_surely_one_to_the_margin(text):
    assert not read_for_the_studio(text).is_sure


@pytest.mark.parametrize(
    ("text", "term", "change"),
    [
        ("Bruno's margin goes up 10%", "agent_values.2", "up10pct"),
        ("Museum logo pays 500 more", "values.1", "up500"),
        ("raise Bruno's hours by 10%", "capacity.2", "up10pct"),
    ],
)
def test_a_change_to_the_margin_itself_or_to_the_hours_is_sure(text, term, change):
    understood = read_for_the_studio(text)
    assert understood.is_sure
    assert dict(understood.readings[0].pairs)[term] == change
