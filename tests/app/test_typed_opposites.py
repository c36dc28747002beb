"""Typed questions that are easily taken for their opposite, or for another question."""

from functools import cache
from urllib.parse import parse_qsl

import pytest

import elbowroom
from benchmarks.question_problems import problem
from benchmarks.typed_questions import Verdict, searched, solved, verdict
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.typed.reader import understand
from tests.app.test_typed_picks_and_periods import STAFFING
from tests.app.test_typed_questions import BEST, NUMBERED

CREWS = "solar-example"
TOPICS = "wishes-example"
SMALLER_GROUPS = "&".join(f"capacity.{limit}=2" for limit in range(8, 15))


@cache
def setting(name):
    if name == "numbered":
        return NUMBERED, BEST
    if name == "staffing":
        return STAFFING, elbowroom.search(STAFFING, method="bound", heap_size=1, workers=1).anchor_plan
    return solved(name)


def verdict_on(name, text, terms):
    may_go_over = "order=violation" in terms or "order=net" in terms or "budget" in terms
    case = {"text": text, "queries": [terms if may_go_over else f"budget=0&{terms}"]}
    return verdict(case, *setting(name))[0]


@pytest.mark.parametrize(
    ("name", "text", "terms"),
    [
        ("numbered", "What if R2 is tightened by 5%?", "capacity.2=down5pct"),
        (CREWS, "What if all crews except Airport lose 5%?", "capacities=down5pct&capacity.5=80"),
        (CREWS, "nobody but airport may do the sawmill", "force.24=5"),
        (CREWS, "What if we cut Harbour by 10 hours and give them to Airport?", "capacity.1=62&capacity.5=90"),
        (CREWS, "What if Harbour loses its licence for the ferry terminal?", "forbid.3=1"),
        (CREWS, "Is there a reason the bakery isn't with Airport?", "force.4=5"),
        (CREWS, "What if the library takes an hour and a half longer?", "sizes.1=up1.5"),
        (CREWS, "What if Harbour and Hillside share 10 extra hours?", "budget=10&budget.3=0&budget.4=0&budget.5=0"),
        (TOPICS, "What if groups could be as small as 2?", SMALLER_GROUPS),
        (TOPICS, "keep student 1 apart from student 4", "apart=1,4"),
        (CREWS, "what if Harbour goes from 72 to 60", "capacity.1=60"),
        (CREWS, "which orders would move if Harbour lost 10 hours", "capacity.1=62"),
        (CREWS, "without Airport or Riverside", "close=4&close=5"),
        (CREWS, "what made you choose Hillside for the sawmill", "forbid.24=2"),
        (CREWS, "do we need Harbour", "close=1"),
        (CREWS, "Harbour takes 10% less time", "agent_sizes.1=down10pct"),
        (CREWS, "Harbour is reduced to two fifths", "capacity.1=down60pct"),
        (CREWS, "is it worth buying up to 12 extra hours at €45/h", "budget=12&price=45&order=net"),
        (CREWS, "Is it worth paying 45 an hour for overtime?", "price=45&order=net"),
        (TOPICS, "Student 12 has left the course", "drop=12"),
        (CREWS, "Old Town can put in an extra hour and a half", "capacity.3=up1.5"),
        (TOPICS, "students 20-22 have left", "drop=20&drop=21&drop=22"),
        (CREWS, "drop orders 1 to 10", "&".join(f"drop={job}" for job in range(1, 11))),
    ],
)
def test_it_is_sure_and_right(name, text, terms):
    assert verdict_on(name, text, terms) == Verdict.RIGHT


@pytest.mark.parametrize(
    ("name", "text", "terms"),
    [
        (TOPICS, "students 1,2,3 can't all be together", "group_max=2;jobs:1,2,3;each:agent"),
        (TOPICS, "students 1, 2 and 3 not all in the same group", "group_max=2;jobs:1,2,3;each:agent"),
        (TOPICS, "robots and wind can't both run", "group_max=1;agents:3,5;of:agents"),
        (TOPICS, "student 5's first choice is robots", "value.5.3=1"),
        (TOPICS, "robots needs 2 more students", "min_jobs.3=8"),
        (TOPICS, "at least 20 get their first choice", "order=choices"),
        (TOPICS, "cancel two topics", "max_agents=5"),
        (TOPICS, "drop one topic", "max_agents=6"),
        (TOPICS, "what if we allowed groups of 2", SMALLER_GROUPS),
        (CREWS, "the bakery slips by 3 hours", "sizes.4=up3"),
        (CREWS, "Harbour comes in 2 hours later", "capacity.1=70"),
        (CREWS, "only Harbour loses 5%", "capacity.1=down5pct"),
        (CREWS, "Harbour loses only 5 hours", "capacity.1=67"),
        ("depots-9x40", "Customer 8 has asked to be served out of depot 2", "force.8=2"),
        (TOPICS, "students 10 and 11 are a couple and shouldn't be on the same topic", "apart=10,11"),
        (CREWS, "Harbour has a day off", "capacity.1=64"),
        (CREWS, "increase profit by 2%", "no_worse_than=56253&order=violation"),
        ("staffing", "Bruno moves to the Bristol site", "group_min=1;jobs:4,5;agents:2"),
        (CREWS, "The school turned out bigger: 25 hours whoever does it", "sizes.2=25"),
        (CREWS, "Old Town aren't off, they just can't do more than 48 hours", "capacity.3=48"),
        (CREWS, "the dentist wants Harbour", "force.8=1"),
        (TOPICS, "Student 10 now ranks Water 1 and Robots 3", "value.10.4=1&value.10.3=3"),
        (TOPICS, "what does the minimum of 3 cost us", SMALLER_GROUPS.replace("=2", "=0")),
        ("staffing", "Bruno drops to 20 hours a week from week 2", "capacity.9=20&capacity.10=20"),
        (CREWS, "Harbour loses 5 hours and so does Airport", "capacity.1=67&capacity.5=75"),
        ("staffing", "no travel", "group_max=0;of:Travel"),
        ("staffing", "no travel for Bruno", "group_max=0;agents:2;of:Travel"),
        ("staffing", "Bruno has a day off in week 2", "capacity.9=24"),
        ("staffing", "Dmitri is not off in week 3", "capacity.16=30"),
        ("staffing", "Dmitri has cancelled his holiday in week 3", "capacity.16=30"),
        ("depots-9x40", "save 5%", "no_worse_than=7657&order=violation"),
        ("depots-9x40", "open depot 4 instead of 2", "close=2&min_jobs.4=1"),
        ("depots-9x40", "replace depot 2 with depot 4", "close=2&min_jobs.4=1"),
    ],
)
def test_it_is_not_sure_and_offers_what_is_meant(name, text, terms):
    assert verdict_on(name, text, terms) in (Verdict.FIRST, Verdict.OFFERED)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (TOPICS, "student 1 with student 2 or student 3"),
        (TOPICS, "everyone but student 5 gets their first choice"),
        (TOPICS, "lift no rules"),
        (TOPICS, "either robots or wind runs"),
        (TOPICS, "2 students leave robots"),
        ("staffing", "half of team west is off in week 2"),
        ("staffing", "10% of the juniors leave"),
        ("depots-9x40", "depot 4's rent goes up 10%"),
        (CREWS, "bakery with the cinema, vet not with either"),
        (CREWS, "overtime at 50/h, max 4 hours per crew"),
        (CREWS, "close the worst crew"),
        (CREWS, "unless Harbour gets 5 more hours, drop the bakery"),
        (CREWS, "except Harbour gets 5 more hours"),
        (CREWS, "Harbour won't do the bakery without the cinema"),
        (CREWS, "the margin falls to 50000"),
        (CREWS, "the bakery is open"),
        (TOPICS, "robots takes 5 max students"),
        (TOPICS, "where did 22 end up"),
        (CREWS, "except Hillside, Hillside makes 2900 on the sawmill"),
        (CREWS, "Harbour loses 5 hours or 10%"),
        ("depots-9x40", "customer 3 pays 50 more"),
        (CREWS, "Harbour already has 20 hours booked"),
        (CREWS, "Give Harbour the library to Old Town"),
        (CREWS, "Why not Airport on the bakery Harbour?"),
    ],
)
def test_what_no_reading_plainly_says_is_not_sure(name, text):
    assert not understand(text, *setting(name)).is_sure


def test_a_word_that_fits_the_grammar_but_has_no_effect_is_marked():
    text = "the value of job 1 is 10% less in week 2"
    readings = understand(text, *setting("staffing")).readings
    (of_the_value, *_) = [each for each in readings if ("values.1", "down10pct") in each.pairs]
    assert "in week 2" in [text[start:stop] for start, stop in of_the_value.unused]


def test_to_switch_with_someone_takes_their_place():
    instance, best = setting("numbered")
    understood = understand("can job 2 switch with job 6", instance, best)
    assert understood.is_sure
    assert set(understood.readings[0].pairs) == set(parse_qsl("budget=0&force.2=1&force.6=2"))


def test_the_cheapest_agent_for_a_job_is_looked_up():
    understood = understand("cheapest depot for customer 3", problem("depots-9x40"), None)
    assert understood.is_sure
    assert understood.readings[0].pairs == (("about", "pair"), ("job", "3"))


@pytest.mark.parametrize("name", [CREWS, TOPICS, "depots-9x40", "hosts-5x30", "electives", "shifts", "visits"])
def test_every_example_question_is_sure(name):
    result = searched(name)
    examples = example_questions(result)
    assert len(examples) >= 5
    assert [text for text in examples if not understand(text, result.instance, result.anchor_plan).is_sure] == []
