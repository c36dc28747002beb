"""Questions, findings and the problem's pages speak the user's words, and stay short where a class is large."""

from dataclasses import replace

import pytest

import elbowroom
from elbowroom.analysis.explanation import Conflict
from elbowroom.analysis.kinds import kind_of
from elbowroom.formats.native import write_json
from elbowroom.model.columns import Ban, Label
from elbowroom.model.definition import Nouns
from elbowroom.query.language import Query
from elbowroom_app.language.bans import ban_phrase
from elbowroom_app.language.figures import listed
from elbowroom_app.language.impossible import members_left_unsaid, why_impossible
from elbowroom_app.language.restating import restated
from elbowroom_app.language.words import Words
from elbowroom_app.views.certainty import status_badge
from elbowroom_app.web.rendering import _environment
from tests.app.jargon import jargon_in, texts_in
from tests.app.outcomes.markup import parse
from tests.support import eventually, finished_run

STUDENTS = 24
PROJECTS = 14
UNCHOSEN = 9


def _rank(student, project):
    """Each student chooses three projects in a row."""
    place = (project - student) % PROJECTS
    return place + 1 if place < 3 else UNCHOSEN


def _class():
    projects = [f"P{number}" for number in range(1, PROJECTS + 1)]
    values = [[_rank(student, project) for student in range(STUDENTS)] for project in range(PROJECTS)]
    values[PROJECTS - 1][0] = None
    limits = [
        {"measure": "jobs", "agents": projects[:2], "at_most": 3, "group": "Load", "label": {"text": "Dr Kim"}},
        {"measure": "jobs", "agents": projects[2:4], "at_least": 1, "group": "Min load", "label": {"text": "Dr Lee"}},
    ]
    instance = elbowroom.make_instance(
        values=values,
        sizes=[[1] * STUDENTS] * PROJECTS,
        capacities=[2] * PROJECTS,
        sense="min",
        agents=projects,
        jobs=[f"S{number}" for number in range(1, STUDENTS + 1)],
        limits=limits,
        job_columns={
            "Tutor": [f"Tutor {student // 2 + 1}" for student in range(STUDENTS)],
            "Programme": ["BSc", "MEng"] * (STUDENTS // 2),
        },
        agent_columns={"Only for": [None] * (PROJECTS - 1) + ["MEng"]},
    )
    condition = Label("agent[Only for] = job[Programme]", ("agent[Only for]", "job[Programme]"))
    return replace(instance, nouns=Nouns(job="student", agent="project"), bans=(Ban(condition, ~instance.allowed),))


CLASS = _class()


def phrases(text):
    query = Query.parse(text, CLASS)
    return Words.under(CLASS, query).conditions(query)


def each(term, numbers):
    return "&".join(term.format(number) for number in numbers)


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("budget=0&force.1=2", "What would it cost to have S1 on P2?"),
        ("budget=0&drop=1&drop=2&drop=5", "What if the 2 students of Tutor 1 and S5 are dropped?"),
        ("budget=0", "Which plan is the best?"),
        ("budget=0&order=choices", "Which plan has the most first choices?"),
        ("order=choices", "Which plan has the most first choices, whether or not it fits?"),
        ("budget=0&max_changes=2", "Which plan is the best, with at most 2 students moved?"),
        ("budget=0&max_changes=2&close=1", "Which plan is the best under these conditions?"),
        ("budget=2&budget.15=0&budget.16=0", "Where should 2 extra places go?"),
        ("budget=2&budget.15=0", "Where should extra capacity go?"),
    ],
)
def test_a_heading_asks_what_was_asked(text, heading):
    query = Query.parse(text, CLASS, "answer")
    assert restated(kind_of(query), query, CLASS) == heading


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("each_no_worse_than=2", "no student gets worse than their second choice"),
        ("each_no_worse_than=5", "no student with a cost above 5"),
        ("group_max=0;jobs:1,2;agents:3", "none of the 2 students of Tutor 1 on P3"),
        ("unplaced=0", "no students left out"),
        ("slack=1", "at least 1 place spare on every project"),
        ("budget=2", "at most 2 beyond the limits"),
        ("capacity.15=4", "Dr Kim (Load) has 4 students"),
        (
            each("drop={}", range(1, 15)),
            "the 14 students whose Tutor is Tutor 1, Tutor 2, Tutor 3 or 4 others are dropped",
        ),
        (each("drop={}", range(1, 16)), "S1, S2, S3 and 12 more are dropped"),
    ],
)
def test_a_condition_is_one_plain_phrase(text, phrase):
    assert phrases(text) == [phrase]


def test_a_name_that_says_minimum_does_not_say_it_twice():
    assert CLASS.limit_names[-1] == "Min load: Dr Lee"
    both_sides = {"measure": "jobs", "agents": ["A"], "at_least": 1, "at_most": 2, "group": "Min and max"}
    instance = elbowroom.make_instance(values=[[1]], sizes=[[1]], capacities=[1], agents=["A"], limits=[both_sides])
    assert set(instance.limit_names[1:]) == {"Min and max minimum", "Min and max"}


def test_a_condition_goes_by_its_columns():
    (ban,) = CLASS.bans
    assert ban_phrase(ban) == "by the condition on “Only for” and “Programme”"
    assert ban_phrase(replace(ban, condition=Label("job[#agent]", ("job[#agent]",)))) == "by a condition of the recipe"


def test_a_large_conflict_names_a_few_and_keeps_the_list():
    query = Query.parse(each("forbid.{}=1", range(1, 13)), CLASS)
    conflict = Conflict(list(query.conditions), True)
    sentence = why_impossible(query, conflict, Words(CLASS))
    assert sentence.count("“") == 3
    assert "and 9 other conditions cannot all hold" in sentence
    assert len(members_left_unsaid(conflict, Words(CLASS))) == 12


@pytest.fixture(scope="module")
def run(server):
    content = write_json(CLASS, with_nouns=True)
    return f"/runs/{finished_run(server.client, content, 'class.json', method='bound', heap_size=5)}"


def settled(client, address):
    def page_if_settled():
        html = client.get(address).text
        return None if 'hx-trigger="every' in html else parse(html)

    return eventually(page_if_settled, longest_pause=0.2)


@pytest.mark.parametrize(
    "path",
    [
        "ask",
        "ask?budget=0&force.1=5",
        "ask?budget=0&force.1=14",
        "compare?option=budget%3D0%26close%3D1&option=budget%3D0%26close%3D2",
        "explore?heap=ioi-objective",
        "explore?better_than=many",
        "explore?max_changes=1.5",
        "trade-off?at_most.jobs=few",
        "problem",
    ],
)
def test_no_page_has_a_solvers_word(client, run, path):
    page = settled(client, f"{run}/{path}")
    assert not jargon_in(texts_in(page))


def test_an_answer_folds_its_long_lists(client, run):
    page = settled(client, f"{run}/ask?budget=0&force.1=1&{each('forbid.{0}={0}', range(2, 15))}")
    first_moves, other_moves = page.all(".moves")
    assert len(first_moves.all("tbody tr")) == 8
    assert other_moves.all("tbody tr")
    assert "open" not in page.first("#plans").attributes
    assert "P5" not in page.texts("#plans thead th")  # No limit is broken, so none has a column.
    assert "7 more conditions" in page.texts("#reply summary")


@pytest.mark.parametrize("field", ["better_than", "no_worse_than", "slack", "budget", "budget.2", "max_changes"])
def test_a_filter_takes_a_number_as_the_page_prints_it(client, run, field):
    reply = client.get(f"{run}/explore", params={field: "20,920"}, follow_redirects=False)
    assert f"{field}=20920" in reply.headers["location"]


def test_a_filter_that_is_refused_goes_by_its_label(client, run):
    page = parse(client.get(f"{run}/explore?better_than=many").text)
    assert page.first(".error").text == '“Rank total below” must be a number, not "many".'
    assert page.field("better_than").attributes["value"] == "many"


def test_a_person_is_unavailable_and_a_project_is_closed():
    staff = replace(CLASS, nouns=Nouns(job="role", agent="consultant"))
    query = Query.parse("budget=0&close=1", staff, "answer")
    assert restated(kind_of(query), query, staff) == "What if P1 is unavailable?"
    assert phrases("close=1") == ["P1 is closed"]


def test_an_answer_leads_with_first_choices_and_names_each_moves_choice(client, run):
    def first_choices(query):
        plan = client.get(f"/api{run}/explain?{query}").json()["plans"][0]
        return sum(_rank(student, project - 1) == 1 for student, project in enumerate(plan["assignment"]))

    query = "budget=0&force.1=5"
    page = settled(client, f"{run}/ask?{query}")
    assert page.first(".choice-lead").text == (
        f"In this plan, {first_choices(query)} of 24 students get their first choice, "
        f"against {first_choices('budget=0')} of 24 in the best plan."
    )
    assert "P5 not chosen" in page.texts(".moves td")


def test_a_setting_that_is_refused_goes_by_its_label(client, run):
    instance_id = client.get(f"/api{run}").json()["instance_id"]
    typed = {"preset": "quick", "heap_size": "2,000", "time_limit": "long"}
    page = parse(client.post(f"/instances/{instance_id}/runs", data=typed).text)
    assert page.first(".error").text == '“Time limit, seconds” must be a number, not "long".'


def test_a_price_is_taken_as_the_page_prints_it(client, run):
    reply = client.get(f"{run}/ask/form/spend", params={"price": "1,200"}, follow_redirects=False)
    assert "price=1200" in reply.headers["location"]


def test_a_total_of_ranks_is_not_called_a_cost():
    words = Words(CLASS)
    assert (words.noun, words.worth, words.pair_worth) == ("Rank total", "has a rank total of", "counts")
    in_money = Words(replace(CLASS, value_unit="EUR"))
    assert (in_money.noun, in_money.worth, in_money.pair_worth) == ("Cost", "costs", "costs")
    assert Words(replace(CLASS, nouns=Nouns())).noun == "Cost"


def test_a_what_if_is_headed_with_its_demands_too():
    query = Query.parse("budget=0&close=1&force.2=3", CLASS, "answer")
    assert restated(kind_of(query), query, CLASS) == "What if P1 closes, with S2 on P3?"


def test_a_proof_with_a_tolerance_links_to_what_that_means():
    badge = _environment.get_template("macros.html").module.badge
    shown = parse(str(badge(status_badge("proven", "highs"), "/runs/1")))
    assert shown.link("within a rounding tolerance") == "/runs/1/search#tolerance"
    assert not parse(str(badge(status_badge("proven", "elbowroom"), "/runs/1"))).all("a")


def test_names_with_commas_are_kept_apart():
    assert listed(["Patel, Isla", "Rossi, Noah", "Smith, Quinn"]) == "Patel, Isla; Rossi, Noah; and Smith, Quinn"
    assert listed(["Isla", "Noah", "Quinn"]) == "Isla, Noah and Quinn"
