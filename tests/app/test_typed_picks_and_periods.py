"""Typed questions by a column's value, about a period, or about a recipe's entry."""

from dataclasses import replace
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.columns import Column
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Nouns
from elbowroom_app.asking import ask
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.look_ups import PlanFacts
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.words import Words
from tests.app.test_typed_questions import EXAMPLE, EXAMPLE_PLAN

WEEKS = ["w/c 04 Jan", "w/c 11 Jan", "w/c 18 Jan"]


def staffing(weeks=WEEKS):
    """Limits 1 to 4 are the totals. Then Asha's weeks are 5 to 7, Bruno's 8 to 10, and so on."""
    instance = elbowroom.make_instance(
        [[50, 40, 30, 20, 10], [10, 20, 30, 40, 50], [15] * 5, [5] * 5],
        agents=["Asha", "Bruno", "Carmen", "Dmitri"],
        jobs=["Audit", "Migration", "Portal", "Rollout", "Survey"],
        optional=True,
        size_unit="hours",
        value_unit="GBP",
        periods={
            "names": weeks,
            "sizes": [[20, 20, 5, 0, 0], [0, 0, 5, 10, 10], [0, 0, 0, 10, 10]],
            "capacities": [[30] * 4, [30] * 4, [30, 30, 20, 0]],
        },
        measures={"Travel": {"unit": "km", "sizes": [7, 7, 7, 7, 7]}},
        job_columns={
            "Client": ["Client A", "Client A", "Client D", "Client D", "Client D"],
            "Site": ["Glasgow", "Leeds", "Glasgow", "Bristol", "Bristol"],
            "Min grade": ["Junior", "Junior", "Senior", "Junior", "Senior"],
            "Bill rate": [95, 95, 110, 110, 80],
        },
        agent_columns={
            "Team": ["West", "West", "North", "North"],
            "Grade": ["Senior", "Junior", "Junior", "Senior"],
            "Base": ["Glasgow", "Leeds", "Glasgow", "Leeds"],
        },
    )
    return replace(instance, nouns=Nouns("role", "consultant"))


def school():
    """Limits 5 and 6 are the maximums of Load, 7 is its minimum, and 8 is Projects run."""
    okafor = {"agents": ["P01", "P02", "P03"], "label": {"text": "Okafor", "columns": ["agent[Supervisor]"]}}
    varga = {"agents": ["P04"], "label": {"text": "Varga", "columns": ["agent[Supervisor]"]}}
    instance = elbowroom.make_instance(
        [[1, 2, 3, 1], [2, 1, 1, 3], [3, 3, 2, 2], [4, 4, 4, None]],
        [[1] * 4] * 4,
        [3] * 4,
        sense="min",
        agents=["P01", "P02", "P03", "P04"],
        jobs=[f"Student {number}" for number in range(1, 5)],
        limits=[
            {"group": "Load", "measure": "jobs", "at_most": 3, **okafor},
            {"group": "Load", "measure": "jobs", "at_most": 2, **varga},
            {"group": "Load", "measure": "jobs", "at_least": 1, **okafor},
            {"group": "Projects run", "measure": "agents", "at_most": 2, **okafor},
        ],
        rules=[{"name": "One a term", "limits": [{"measure": "jobs", "agents": ["P01"], "at_most": 2}]}],
        job_columns={"Year": [7, 8, 7, 9], "Average": [70, 55, 61, 48]},
        agent_columns={"Supervisor": ["Okafor", "Okafor", "Okafor", "Varga"]},
    )
    return replace(instance, nouns=Nouns("student", "project"))


STAFFING, SCHOOL = staffing(), school()
MEANINGS = [
    (STAFFING, "what if we lose Client D", "drop=3&drop=4&drop=5"),
    (STAFFING, "clients A and D cancel", "drop=1&drop=2&drop=3&drop=4&drop=5"),
    (STAFFING, "what if we lose Client A and Bruno", "drop=1&drop=2&close=2"),
    (STAFFING, "close the Glasgow base", "close=1&close=3"),
    (STAFFING, "drop the roles in Glasgow", "drop=1&drop=3"),
    (STAFFING, "without the juniors", "close=2&close=3"),
    (STAFFING, "close everyone except the seniors", "close=2&close=3"),
    (STAFFING, "what if the Leeds juniors leave", "close=2"),
    (STAFFING, "team West has 10% less", "capacity.1=down10pct&capacity.2=down10pct"),
    (STAFFING, "everyone in team West has 5 hours less", "capacity.1=down5&capacity.2=down5"),
    (STAFFING, "Client A takes 20% longer", "sizes.1=up20pct&sizes.2=up20pct"),
    (STAFFING, "at most 2 Client D roles each", "group_max=2;jobs:3,4,5;each:agent"),
    (STAFFING, "no more than 2 consultants on Client D", "group_max=2;jobs:3,4,5;of:agents"),
    (STAFFING, "no juniors on Client A", "group_max=0;jobs:1,2;agents:2,3"),
    (STAFFING, "only seniors on Client A", "group_max=0;jobs:1,2;agents:2,3"),
    (STAFFING, "keep travel under 20", "group_max=20;of:Travel"),
    (STAFFING, "every role takes 20% longer", "sizes=up20pct"),
    (STAFFING, "Bruno has 10 hours less", "capacity.2=down10"),
    (STAFFING, "Bruno has 10 hours less a week", "capacity.2=down10"),
    (STAFFING, "Bruno has 10 hours less in w/c 18 Jan", "capacity.10=down10"),
    (STAFFING, "in the week of January 4th, Bruno has only 20 hours", "capacity.8=20"),
    (STAFFING, "Bruno is away in week 2", "capacity.9=0"),
    (STAFFING, "Bruno is away from w/c 4 Jan to w/c 11 Jan", "capacity.8=0&capacity.9=0"),
    (STAFFING, "Asha is off in week 1 and Bruno is off in week 3", "capacity.5=0&capacity.10=0"),
    (STAFFING, "everything takes 20% longer in week 3", "period_sizes.3=up20pct"),
    (STAFFING, "Client A takes 10% longer in week 1", "period_job_sizes.1.1=up10pct&period_job_sizes.2.1=up10pct"),
    (STAFFING, "Dmitri works at most 25 hours a week", "capacity.14=25&capacity.15=25"),  # The third is leave.
    (STAFFING, "Bruno is away in weeks 1-2", "capacity.8=0&capacity.9=0"),
    (STAFFING, "keep 10% spare on Carmen", "slack.11=3&slack.12=3&slack.13=2"),
    (STAFFING, "Bruno works at least 10 hours a week", "group_min=10;agents:2;of:size"),
    (STAFFING, "how busy is team West in week 2", "about=agent&agent=1&agent=2&period=2"),
    (STAFFING, "How much travel?", "about=measures"),
    (SCHOOL, "what does the Load limit cost", "lift_limits=Load"),
    (SCHOOL, "lift One a term", "lift=1"),
    (SCHOOL, "without the Projects run rule", "lift_limits=Projects run"),
    (SCHOOL, "drop the Load minimum", "capacity.7=0"),
    (SCHOOL, "drop Okafor's minimum", "capacity.7=0"),
    (SCHOOL, "Okafor can take 2 more students", "capacity.5=up2"),
    (SCHOOL, "Varga takes at most 1 student", "capacity.6=1"),
    (SCHOOL, "P04 can take 2 more students", "capacity.4=up2"),
    (SCHOOL, "drop year 7", "drop=1&drop=3"),
    (SCHOOL, "why not Student 2 with Okafor", "force.2=1&force.2=2&force.2=3"),
]


def meaning(text, instance, best=None):
    understood = understand(text, instance, best)
    return set(understood.readings[0].pairs) - {("budget", "0")} if understood.is_sure else None


@pytest.mark.parametrize(("instance", "text", "terms"), MEANINGS, ids=[text for _, text, _ in MEANINGS])
def test_what_is_sure(instance, text, terms):
    assert meaning(text, instance) == set(parse_qsl(terms))


@pytest.mark.parametrize(
    "text",
    [
        "team West has 10 hours less",
        "what if we lose a junior",
        "drop the biggest Client D role",
        "at most 2 roles per client",
        "close Asha and lose client Z",
        "keep Client A and Client D apart",
        "the bill rate goes up 10%",
        "Bruno has 10 hours less in total",
        "Bruno has 80 hours",
        "Bruno is away next week",
        "Bruno is away for a week",
        "Bruno is away in January",
        "Bruno is away on 18 Jan",
        "Bruno is away in the week of 20 Jan",
        "Bruno is away in week 4",
        "Bruno is away on the 18th",
        "Bruno is away at half term",
        "Bruno has 2 hours less per day",
        "Bruno is away until week 2",
        "Bruno quits in week 2",
        "Asha has 5 hours less and Bruno has 3 hours less in week 2",
        "drop Client D in week 3",
        "at most 1 role each per week",
    ],
)
def test_what_could_mean_something_else_is_not_sure(text):
    assert meaning(text, STAFFING) is None


@pytest.mark.parametrize(
    "text",
    [
        "do not lift the Load limit",
        "lift the Load limit for Okafor",
        "lift the Load maximum",
        "lift the term rule",
        "tighten the Load limit by 1",
        "drop the students with an average below 50",
    ],
)
def test_a_part_of_an_entry_is_never_taken_for_the_whole(text):
    assert meaning(text, SCHOOL) is None


def test_a_value_on_both_sides_offers_both():
    understood = understand("what if we lose Glasgow", STAFFING, None)
    assert not understood.is_sure
    assert {reading.pairs[1:] for reading in understood.readings[:2]} == {
        (("drop", "1"), ("drop", "3")),
        (("close", "1"), ("close", "3")),
    }
    assert "Site" in understood.remark
    assert "Base" in understood.remark


def test_a_value_that_is_also_a_name_is_not_sure():
    clients = Column("Client", ("Asha", "Asha", "Initech", "Globex", "Globex"))
    instance = replace(STAFFING, job_columns=(clients,))
    assert meaning("what if we lose Asha", instance) is None
    assert meaning("what if we lose client Asha", instance) == {("drop", "1"), ("drop", "2")}


@pytest.mark.parametrize(
    ("periods", "time", "limit"),
    [
        (["Week 2", "Week 3", "Week 4"], "in week 3", 9),
        (["Week 12", "Week 13", "Week 14"], "in week 3", None),
        (["January", "February", "March"], "in feb", 9),
        (["January", "February", "March"], "in week 2", None),
        (["January", "February", "March"], "on 3 March", None),
        (["2027-01-04", "2027-01-11", "2027-01-18"], "in the week of 18 Jan", 10),
        (["Mon", "Tue", "Wed"], "on Tuesday", 9),
        (["Sprint 1", "Sprint 2", "Sprint 3"], "in the first sprint", 8),
    ],
)
def test_periods_by_other_names(periods, time, limit):
    assert meaning(f"Bruno is away {time}", staffing(periods)) == ({(f"capacity.{limit}", "0")} if limit else None)


@pytest.mark.parametrize(
    "months",
    [["Feb 27", "Mar 27", "Apr 27"], ["February 2027", "March 2027", "April 2027"], ["2027-02", "2027-03", "2027-04"]],
)
def test_a_month_needs_no_year(months):
    instance = staffing(months)
    assert meaning("What if Bruno is off in March?", instance) == {("capacity.9", "0")}
    assert meaning("Bruno is off from February to March", instance) == {("capacity.8", "0"), ("capacity.9", "0")}
    for time in ("in March 2028", "in June", "on 3 March", "in early March", "at the end of March"):
        assert meaning(f"Bruno is off {time}", instance) is None


@pytest.mark.parametrize("weeks", [["Mar 22", "Mar 29", "Apr 05"], ["w/c 22 Feb", "w/c 01 Mar", "w/c 08 Mar"]])
def test_a_month_is_not_surely_the_weeks_that_start_in_it(weeks):
    assert meaning("Bruno is off in March", staffing(weeks)) is None


@pytest.mark.parametrize(
    ("periods", "text"),
    [
        (["Feb 27", "Mar 27", "Apr 27"], "Bruno leaves at the end of February"),
        (["Feb 27", "Mar 27", "Apr 27"], "what if Bruno retires after February"),
        (WEEKS, "Bruno is leaving at the end of week 1"),
        (["w/c 22 Feb", "w/c 01 Mar", "w/c 08 Mar"], "Bruno quits at the end of February"),
    ],
)
def test_who_leaves_at_the_end_of_a_period_is_away_after_it(periods, text):
    first = understand(text, staffing(periods), None).readings[0]
    assert set(first.pairs) == {("budget", "0"), ("capacity.9", "0"), ("capacity.10", "0")}


def test_the_fewest_moves_from_the_plan_in_use():
    text = "Which plan has the fewest moves from the plan in use?"
    assert meaning(text, EXAMPLE) == {("near", "current"), ("order", "changes")}
    assert meaning(text, STAFFING) is None  # It has none.


def test_overtime_in_one_period_leaves_none_for_the_others():
    held = {(f"budget.{limit}", "0") for limit in (1, 3, 4, 8, 10)}
    assert meaning("Bruno can go 2 hours over in week 2", STAFFING) == {("budget.9", "2"), *held}


def test_a_guest_gets_nothing_from_what_the_owner_has_asked():
    assert meaning("what if we lose Client D", STAFFING)
    for_guests = replace(STAFFING, job_columns=(), agent_columns=())
    for text in ("what if we lose Client D", "what if we lose Glasgow", "what if we lose Glasgo", "profit per client"):
        understood = understand(text, for_guests, None)
        assert not understood.is_sure
        assert not understood.remark
        assert "drop" not in str(understood.readings)


def test_columns_leave_other_questions_as_they_were():
    def column(heading, values, count):
        return Column(heading, tuple(values[number % len(values)] for number in range(count)))

    jobs, agents = len(EXAMPLE.jobs), len(EXAMPLE.agents)
    with_columns = replace(
        EXAMPLE,
        job_columns=(
            column("Order", EXAMPLE.jobs, jobs),
            column("Crew", EXAMPLE.agents, jobs),
            column("Status", ["on hold", "new", "cancelled", "yes", "no", "done"], jobs),
            column("Comments", ["scaffold", "call first", "longer"], jobs),
            column("Hours", ["8", "12"], jobs),
            column("Email", [f"office{number}@example.org" for number in range(jobs)], jobs),
        ),
        agent_columns=(column("Capacity", [80, 72], agents), column("Size", ["small", "large"], agents)),
    )
    for text in (
        "close harbour",
        "what if Harbour has capacity 80",
        "put the bakery on hold",
        "the bakery is cancelled",
        "a new order of 12 hours",
        "every order takes 10% longer",
        "which crew makes the most on the bakery?",
    ):
        assert meaning(text, with_columns, EXAMPLE_PLAN) == meaning(text, EXAMPLE, EXAMPLE_PLAN) is not None, text
    with_a_remark = "harbour is on scaffold training, so harbour has 8 hours less"
    for instance in (with_columns, EXAMPLE):
        nearest = understand(with_a_remark, instance, EXAMPLE_PLAN).readings[0]
        assert nearest.pairs == (("budget", "0"), ("capacity.1", "down8"))


def test_a_week_that_is_over_shows_though_the_total_has_room():
    plan = evaluate(STAFFING, [0, 0, 1, 1, 1]).plan(0, STAFFING)
    facts = PlanFacts(Words(STAFFING), plan, "this plan")
    assert "40 of 30 hours (10 over) in w/c 04 Jan" in facts.agents([1])
    assert "fullest are Asha in w/c 04 Jan with 40 of 30 hours (10 over)" in facts.loads()
    assert "room left is 85 hours in w/c 04 Jan, 95 hours in w/c 11 Jan and 60 hours in w/c 18 Jan" in facts.loads()
    assert "over" not in facts.loads([2])


def test_examples_and_answers():
    result = elbowroom.search(STAFFING, method="bound", heap_size=3, workers=1)
    examples = example_questions(result)
    assert "What if we lose Client A?" in examples
    assert "What if Asha is away in w/c 11 Jan?" in examples
    assert all(understand(text, STAFFING, result.anchor_plan).is_sure for text in examples)
    assert ask(result, "How much travel?").sentence == "In the best plan, Travel comes to 35 km."
    assert "w/c 04 Jan" in ask(result, "Bruno is away next week").hint


@given(st.lists(st.sampled_from(" ".join(text for _, text, _ in MEANINGS).split()) | st.text(max_size=2), max_size=9))
def test_any_text_is_read_refused_or_left_alone(words):
    for instance in (STAFFING, SCHOOL):
        try:
            understand(" ".join(words), instance, None)
        except elbowroom.InputError as error:
            assert str(error).endswith(".")
