"""From typed text to its readings."""

from dataclasses import replace
from urllib.parse import parse_qsl, unquote, urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Nouns
from elbowroom.query.language import Query
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.services.examples import example_instance
from tests.support import shared_file

# Every value is 20 and every size 10, so the only plan worth naming is worth 600.
NUMBERED = elbowroom.make_instance([[20] * 30] * 5, [[10] * 30] * 5, [70, 80, 90, 60, 50])
BEST = evaluate(NUMBERED, [job % 5 for job in range(30)]).plan(0, NUMBERED)


def query(text, instance=NUMBERED):
    understood = understand(text, instance, BEST)
    return urlencode(understood.readings[0].pairs, safe=",") if understood.is_sure else None


def terms_of_the_first(understood):
    return sorted(understood.readings[0].pairs)


WORDINGS = {
    "better_than=650&order=violation": [
        "what does it take to reach z>650",
        "What does it take to reach z > 650?",
        "what would it take to get above 650",
        "What does it take to beat 650?",
        "how much extra capacity do we need to exceed 650",
        "what is needed to get the objective over 650",
        "how can we get a profit of more than 650?",
        "can we get above 650?",
        "z > 650",
    ],
    "no_worse_than=650&order=violation": [
        "what does it take to reach 650",
        "what would it take to get z ≥ 650",
        "how to reach at least 650",
    ],
    "no_worse_than=1250.5&order=violation": [
        "what does it take to reach €1250,5",
    ],
    "no_worse_than=612&order=violation": ["what does it take to improve by 2%", "what does it take to gain 12"],
    "better_than=600&order=violation": ["what does it take to do better?", "can we beat the best plan"],
    "slack.4=11&order=violation": [
        "what does it take to free 11 units on R4",
        "what would it take to get a slack of 11 on resource 4",
    ],
    "budget=0&force.25=1": [
        "why not job 25 on agent 1",
        "Why not task 25 on machine 1?",
        "why isn't job 25 assigned to resource 1?",
        "why is job 25 not on R1",
        "why can’t agent 1 do job 25",
        "why not put job #25 on agent 1",
        "why not assign task 25 to machine 1",
        "why doesn't job 25 go to agent 1",
        "what if job 25 goes to agent 1",
        "what if we put job 25 on agent 1",
        "why is job 25 on agent 5 and not agent 1",
        "WHY NOT JOB25 ON AGENT1",
    ],
    "budget=0&forbid.25=5": [
        "why job 25 on agent 5",
        "why is job 25 assigned to R5?",
        "why job 25?",
        "why does agent 5 get task 25",
        "what if job 25 can't go to R5",
    ],
    "budget=0&force.3=none": ["why not leave job 3 out"],
    "budget=0&drop=3": ["what if we drop job 3", "job 3 is cancelled"],
    "budget=0&capacity.2=down5pct": [
        "what if R2 shrinks by 5%",
        "What if resource 2 loses 5%?",
        "what if R2 has 5% less capacity",
        "what if we cut R2 by 5 percent",
        "what if R2 drops to 95%",
    ],
    "budget=0&capacity.2=down4": [
        "what if machine 2 loses 4 units",
        "what if agent 2 has 4 fewer units",
        "suppose R2 changes by -4",
    ],
    "budget=0&capacity.2=76": [
        "what if the capacity of R2 drops to 76",
        "what happens if agent 2's capacity is 76",
        "what if R2 only has 76 hours",
        "what if R2 has capacity 76",
        "what if we reduce the capacity of machine 2 to 76",
    ],
    "budget=0&capacity.2=up10pct": ["what if R2 grows by 10%"],
    "budget=0&capacity.2=up8": [
        "what if R2 gets 8 more units",
        "what if we add 8 units to agent 2",
        "what if R2 gets another 8",
        "what if resource 2 gains 8",
    ],
    "budget=0&capacity.1=down5pct&capacity.2=up2": [
        "what if R1 loses 5% and R2 gains 2",
        "what if R1 loses 5%, R2 gains 2",
    ],
    "budget=0&close=3": [
        "what if agent 3 closes",
        "what if machine 3 breaks down?",
        "what if we lose R3",
        "what if R3 is unavailable",
    ],
    "budget=0&value.1.2=30": ["what if job 1 is worth 30 on agent 2"],
    "budget=0&value.1.2=up50pct": ["what if the value of job 1 on agent 2 rises by 50%"],
    "budget=0&value.1.2=up10": ["what if job 1 on R2 is worth 10 more"],
    "budget=0&size.4.1=up15": ["what if job 4 takes 15 more hours on R1"],
    "budget=0&size.4.1=25": [
        "what if job 4 takes 25 on agent 1",
        "what if the size of task 4 on machine 1 is 25",
    ],
    "budget=5": [
        "Where should five extra units go?",
        "where should we put 5 more units of capacity",
        "what if we had 5 extra units",
        "how should we spend 5 extra hours",
    ],
    "price=2&order=net": [
        "where should extra capacity go at 2 per unit",
        "where should we add capacity if a unit costs 2",
    ],
    "slack=1&budget=0": [
        "Which plan leaves room everywhere?",
        "which plan leaves room on every resource",
        "which plan leaves at least 1 unit spare on each machine",
        "is there a plan with slack on all agents",
    ],
    "slack.4=11&budget=0": ["which plan leaves 11 units free on R4"],
    "no_worse_than=594&budget=0&limit=5": [
        "Show me really different plans",
        "show me some different plans within 1% of the best",
    ],
    "no_worse_than=588&budget=0&limit=3": ["give me three very different plans within 2%"],
    "budget=0": ["what is the best plan?"],
}


@pytest.mark.parametrize(
    ("text", "meaning"), [(text, meaning) for meaning, texts in WORDINGS.items() for text in texts]
)
def test_questions_as_people_write_them(text, meaning):
    assert query(text) == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("what does it take to reach 1,250.50?", "no_worse_than=1250.5&order=violation"),
        ("where should extra capacity go", "budget=50"),  # Five steps of the sizes
        (
            "what does it take to get above 650 without extra on R1 and at most 1 on machine 2",
            "better_than=650&budget.1=0&budget.2=1&order=violation",
        ),
    ],
)
def test_an_amount_that_needs_a_guess_is_read_rightly_first(text, meaning):
    assert terms_of_the_first(understand(text, NUMBERED, BEST)) == sorted(parse_qsl(meaning))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "hello",
        "why not",
        "what if",
        "650",
        "what if R2 sings",
        "what if R2 changes",
        "why not Paris on R1",
    ],
)
def test_the_rest_is_not_guessed_at(text):
    assert query(text) is None


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("why not job 31 on agent 1", "from 1 to 30"),
        ("what does it take to get below 650", "maximises"),
        ("what if R2 loses 81", "below zero"),
    ],
)
def test_a_question_that_cannot_be_is_refused_by_name(text, named):
    with pytest.raises(elbowroom.InputError, match=named):
        query(text)


def test_the_instances_own_names():
    agents, jobs = ["Malmö", "R&D, on call", "1"], ["0008", "Sand and gravel", "Job 1", "2"]
    instance = elbowroom.make_instance(
        [[1] * 4] * 3, [[1, 0, 1, 1]] * 3, [10] * 3, sense="min", agents=agents, jobs=jobs
    )
    assert query("why not order 0008 on malmo?", instance) == "budget=0&force.1=1"
    assert query('Why not "sand and gravel" on R&D, on call', instance) == "budget=0&force.2=2"
    assert query("why not job 1 on agent 1", instance) == "budget=0&force.3=3"
    assert query("what if Malmö closes", instance) == "budget=0&close=1"
    target = understand("what does it take to get the cost under 4", instance, BEST)
    assert terms_of_the_first(target) == [("better_than", "4"), ("order", "violation")]


def test_every_example_is_understood():
    result = elbowroom.search(example_instance(), method="fi2pop", trials=1, generations=200)
    sure = [understand(text, result.instance, result.anchor_plan).is_sure for text in example_questions(result)]
    assert sure == [True] * 6


@given(
    st.lists(
        st.sampled_from(" ".join(text for texts in WORDINGS.values() for text in texts).split()) | st.text(max_size=3),
        max_size=9,
    )
)
def test_any_text_is_read_refused_or_left_alone(words):
    for opening in ("", "what if ", "why not "):
        try:
            assert query(opening + " ".join(words)) != ""
        except elbowroom.InputError as error:
            assert str(error).endswith(".")


EXAMPLE = example_instance()
EXAMPLE_PLAN = evaluate(EXAMPLE, [team[0] for team in EXAMPLE.current]).plan(0, EXAMPLE)


def read(text, assumed=""):
    return understand(text, EXAMPLE, EXAMPLE_PLAN, Query.parse(assumed, EXAMPLE, "answer"))


def first(text, assumed=""):
    understood = read(text, assumed)
    assert understood.is_sure, understood
    return unquote(urlencode(understood.readings[0].pairs))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("what if harbour had 8 more hours", "budget=0&capacity.1=up8"),
        ("is 60k possible", "no_worse_than=60000&order=violation"),
        ("can we have more than 56.000?", "better_than=56000&order=violation"),
        ("how to reach 56 500 euros", "no_worse_than=56500&order=violation"),
        ("harbour at 80 in place of 72", "budget=0&capacity.1=80"),
        ("scrap both the bakery and the cinema", "budget=0&drop=22&drop=4"),
        ("every order takes 10% longer", "budget=0&sizes=up10pct"),
        ("oldtown is 5% slower", "budget=0&agent_sizes.3=up5pct"),
        ("harbour can go 2 hours over", "budget.1=2&budget.2=0&budget.3=0&budget.4=0&budget.5=0"),
        ("close airport and move no more than 3 orders", "budget=0&close=5&near=current&max_changes=3"),
        ("close airport with as few changes as possible", "budget=0&close=5&near=current&order=changes"),
        ("can we beat 56k if airport stays within its hours", "better_than=56000&budget.5=0&order=violation"),
        ("up to 12 extra hours across all the crews", "budget=12"),
        ("margins down 5% across the board", "budget=0&values=down5pct"),
        ("what do we need to change to hit 56,000?", "no_worse_than=56000&order=violation"),
        ("overtime at 60 an hour", "price=60&order=net"),
        ("don't put the school and the bakery on one crew", "budget=0&apart=2,4"),
        ("who does the bakery", "about=job&job=4"),
        ("close harbour or airport?", "option=budget=0&close=1&option=budget=0&close=5"),
        ("a new order of 12 hours", "add_job.name=New+order&add_job.size=12"),
        ("neither airport nor harbour on the fire stn", "budget=0&forbid.6=1&forbid.6=5"),
        ("which plan leaves harbour the most free time?", "budget=0&order=slack.1"),
        ("can we still hit 52k if the cinema drops out?", "no_worse_than=52000&drop=22&order=violation"),
        ("which crews can do the bakery?", "about=pair&job=4"),
        ("what do we make on the bakery if airport does it?", "about=pair&job=4&agent=5"),
        ("profit for the bakery on airport?", "about=pair&job=4&agent=5"),
        ("profit on the bakery if airport does it?", "about=pair&job=4&agent=5"),
        ("hours for harbour on the bakery?", "about=pair&job=4&agent=1"),
        ("what's the profit on the bakery if airport does it?", "about=pair&job=4&agent=5"),
        ("how much overtime to get profit over 56.5k", "better_than=56500&order=violation"),
        ("which crew makes the most on the bakery?", "about=pair&job=4"),
        ("who's quickest on the bakery?", "about=pair&job=4"),
        ("how many orders have we got in total", "about=placed"),
        ("what's the total profit of the best plan", "about=total"),
        ("which order takes the most hours", "about=sizes"),
        ("how far over on hours do we have to go to hit 56000", "no_worse_than=56000&order=violation"),
        ("harbour needs 15% less time on every order. What's the profit then?", "budget=0&agent_sizes.1=down15pct"),
        ("put the bakery on airport but don't move more than 3", "budget=0&force.4=5&near=current&max_changes=3"),
        ("bakery to airport and cinema to harbour, what does that come to?", "budget=0&force.4=5&force.22=1"),
        ("bakery to airport, and change as little else as possible", "budget=0&force.4=5&near=current&order=changes"),
        ("close airport and spread the work evenly", "budget=0&close=5&order=balance"),
    ],
)
def test_short_names_slips_and_fragments(text, meaning):
    assert first(text) == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("56k without giving hilside more hours", "no_worse_than=56000&budget.2=0&order=violation"),
        ("two of harbour's lads are ill, knock 16 hours off", "budget=0&capacity.1=down16"),
        ("the bakery takes up 12 hours", "budget=0&sizes.4=12"),
        ("the bakery is better on airport isn't it? why don't we do that", "budget=0&force.4=5"),
        ("cut harbour by 5 and airport by 3", "budget=0&capacity.1=down5&capacity.5=down3"),
        ("airport have a training morning so knock 4 hours off them", "budget=0&capacity.5=down4"),
        ("harbour is ill, so harbour has 8 hours less", "budget=0&capacity.1=down8"),
        ("the school has rung twice asking why it isn't on airport", "budget=0&force.2=5"),
        ("we only have 60 vouchers so harbour is capped at 60", "budget=0&capacity.1=60"),
        ("the school and the bakery both start at 8am so they need different crews", "budget=0&apart=2,4"),
    ],
)
def test_beside_a_remark_or_a_gap_the_right_reading_is_first(text, meaning):
    assert terms_of_the_first(read(text)) == sorted(parse_qsl(meaning))


@pytest.mark.parametrize(
    "text",
    [
        "what if the club cancels",
        "what if harbour is off for 2 days",
        "what day does the bakery start",
        "who manages harbour",
        "which van does harbour have",
        "how much did we make in April",
        "how did April's profit compare",
        "what's our on-time delivery rate at harbour",
        "who did the bakery last season",
        "how many drivers would we lay off if harbour closes",
        "where should we base a new crew",
        "how many people work at harbour",
        "what if harbour does not close",
        "the bakery costs 500 more",
        "what if harbour loses 5 hours and the cinema 7",
    ],
)
def test_what_could_mean_something_else_is_only_offered(text):
    understood = read(text)
    assert not understood.is_sure and 1 <= len(understood.readings) <= 3


@pytest.mark.parametrize(
    ("problem", "text", "meaning"),
    [
        ("courses-10x60", "keep students 3, 7 and 26 apart", "budget=0&apart=3,7,26"),
        ("courses-10x60", "run only 7 courses", "budget=0&max_agents=7"),
        ("courses-10x60", "2 places held back in course one", "budget=0&slack.1=2"),
        ("courses-10x60", "can everyone get at least a 4", "budget=0&each_no_worse_than=4"),
        ("courses-10x60", "get to 276 without overfilling course 1", "no_worse_than=276&budget.1=0&order=violation"),
        ("depots-9x40", "customer 30 is ordering 25 more units", "budget=0&sizes.30=up25"),
        ("depots-9x40", "how much does it cost to serve customer 6 from depot 6?", "about=pair&job=6&agent=6"),
        ("depots-9x40", "opening cost of depot 7?", "about=agent&agent=7"),
        ("depots-9x40", "what does it cost to open depot 7?", "about=agent&agent=7"),
        ("depots-9x40", "how far over on capacity do we have to go to hit 7000", "no_worse_than=7000&order=violation"),
        ("depots-9x40", "c10 to d3", "budget=0&force.10=3"),
        ("crews-5x32", "drop rule 4", "budget=0&lift=4"),
        ("crews-5x32", "does order 17 really have to stay with crew 1?", "budget=0&lift=7"),
        ("crews-5x32", "10 hours of overtime in total", "budget=10" + "".join(f"&budget.{n}=0" for n in range(6, 11))),
    ],
)
@pytest.mark.filterwarnings("ignore:.*kept as a real value")
def test_numbered_names_and_rules(problem, text, meaning):
    understood = understand(text, elbowroom.load(shared_file(f"problems/{problem}.json")), None)
    assert understood.is_sure and sorted(understood.readings[0].pairs) == sorted(parse_qsl(meaning))


@pytest.mark.parametrize(
    ("problem", "text", "meaning"),
    [
        ("courses-10x60", "no course 9 or 10 this term", "budget=0&close=10&close=9"),
        ("courses-10x60", "what if not everyone has to be placed", "budget=0&optional=all"),
        ("courses-10x60", "it's ok if student 60 doesn't get a course", "budget=0&optional=60"),
        ("depots-9x40", "customers 1, 2 and 4 want a single depot for all three", "budget=0&together=1,2,4"),
        ("courses-10x60", "course 10 has to run with 8 or more students", "budget=0&min_load.10=8"),
        ("courses-10x60", "all ten courses have to run", "budget=0&min_jobs=1"),
        ("depots-9x40", "what if we lose depot 9 just as demand goes up 10%", "budget=0&close=9&sizes=up10pct"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*kept as a real value")
def test_numbered_names_in_looser_words_are_read_rightly_first(problem, text, meaning):
    understood = understand(text, elbowroom.load(shared_file(f"problems/{problem}.json")), None)
    assert terms_of_the_first(understood) == sorted(parse_qsl(meaning))


def read_about_a_class(text):
    students = ["Sam Okoye", "Tim Varga", "Finn Adler", "Will Novak", "Greta Lund"]
    courses = ["Statistics", "Mathematics", "Latin"]
    instance = elbowroom.make_instance([[3] * 5] * 3, [[1] * 5] * 3, [5] * 3, agents=courses, jobs=students)
    return understand(text, replace(instance, nouns=Nouns("student", "course", "score")), None)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("greta in latin and finn not in statistics", "budget=0&force.5=3&forbid.3=1"),
        ("sam and tim in the same course", "budget=0&together=1,2"),
        ("why not Will in latin", "budget=0&force.4=3"),
        ("what will happen if greta takes latin", "budget=0&force.5=3"),
        ("why did greta end up in stats", "budget=0&forbid.5=1"),
        ("greta gets latin or maths, nothing else", "budget=0&force.5=2&force.5=3"),
        ("split up sam and tim, and keep greta with finn", "budget=0&apart=1,2&together=3,5"),
        ("keep greta with finn, but split up sam and tim", "budget=0&apart=1,2&together=3,5"),
        ("greta lund score for latin", "about=pair&job=5&agent=3"),
        ("how did greta rate latin?", "about=pair&job=5&agent=3"),
        ("why not greta in maths", "budget=0&force.5=2"),
    ],
)
def test_names_that_look_like_everyday_words(text, meaning):
    understood = read_about_a_class(text)
    assert understood.is_sure
    assert terms_of_the_first(understood) == sorted(parse_qsl(meaning))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("set greta's latin score to 5 and her maths to 2", "budget=0&value.5.3=5&value.5.2=2"),
        ("it's fine if greta doesn't get a course at all", "budget=0&optional=5"),
        ("latin is moving to a smaller room, only 3 places", "budget=0&capacity.3=3"),
    ],
)
def test_such_names_in_looser_words_are_read_rightly_first(text, meaning):
    assert terms_of_the_first(read_about_a_class(text)) == sorted(parse_qsl(meaning))


def test_an_unknown_word_is_named_with_the_nearest_name():
    understood = read("why not Sinemaa on harbour")
    assert (understood.is_sure, understood.unknown, understood.nearest_name) == (False, "Sinemaa", "Cinema")


@pytest.mark.parametrize(
    ("assumed", "text", "meaning"),
    [
        ("capacity.1=down10pct", "harbour loses 10%", "capacity.1=down10pct"),
        ("capacity.1=50", "harbour loses 10%", "capacity.1=down10pct"),
        ("size.4.1=up2", "the bakery takes 3 more hours on harbour", "size.4.1=up3"),
        ("capacities=down10pct", "all crews lose 10%", "capacities=down10pct"),
        ("capacities=down5pct", "harbour loses 10%", "capacities=down5pct&capacity.1=down10pct"),
        ("capacity.1=down10pct", "all crews lose 5%", "capacities=down5pct&capacity.1=down10pct"),
        ("capacity.1=down10pct", "harbour loses another 10%", "capacity.1=down20pct"),
        ("capacity.1=down10pct", "harbour loses a further 10%", "capacity.1=down20pct"),
        ("capacity.1=50", "harbour loses another 5 hours", "capacity.1=45"),
        ("capacities=down2", "harbour loses another 10%", "capacities=down2&capacity.1=63"),
        ("capacities=down2", "all crews lose another 3 hours", "capacities=down5"),
    ],
)
def test_a_second_change_replaces_the_first_unless_it_is_another(assumed, text, meaning):
    assert first(text, assumed) == f"budget=0&{meaning}"
