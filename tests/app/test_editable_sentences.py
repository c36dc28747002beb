"""Questions as sentences with gaps: each asks what it says, and stays above its answer."""

import json
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import product
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

import elbowroom
from benchmarks.typed_questions import solved
from elbowroom.query.language import Query
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.typed.statements.question import question_of
from elbowroom_app.language.typed.statements.statement import About, How, Setting, Statement
from elbowroom_app.views.editable.draft import Draft
from elbowroom_app.views.editable.gaps import Gaps
from elbowroom_app.views.editable.numbers import as_text, from_text
from elbowroom_app.views.editable.sentence import Sentence
from tests.app.canaries import run_with_canaries
from tests.app.outcomes.markup import parse
from tests.app.test_questions_on_recipes import FIELDS, FIRM
from tests.support import finished_run, random_instance

BROWSER = {"accept": "text/html"}
QUESTIONS = Path(__file__).parents[2] / "benchmarks" / "questions" / "first.json"
TEN = Decimal(10)
LARGE = replace(random_instance(3, 150), jobs=tuple(f"Roof {number}" for number in range(1, 151)))


def in_words(statements, instance=FIRM):
    """With what each gap shows in brackets."""
    words = []
    for clause in Sentence.of(statements, Gaps(instance)).clauses:
        for part in clause.parts:
            if isinstance(part, str):
                words.append(part)
            elif part.kind == "choice":
                (text, *_) = [each.text for group in part.groups for each in group.options if each.value == part.value]
                words.append(f"[{text}]")
            elif part.kind == "entry":
                words.append(f"[{part.value or part.placeholder}]")
    return " ".join(words)


def terms_of(fields, instance=FIRM):
    draft = Draft.of(fields, Gaps(instance))
    assert not draft.errors
    return question_of(draft.statements, Setting(instance, Query(), None, lambda: None)).pairs


@pytest.mark.parametrize(
    ("statement", "words", "terms"),
    [
        (
            Statement(About.CAPACITY, agents=(2, 3), periods=(2,), amount=TEN, how=How.PERCENT_LESS),
            "What if every agent except [Ann] has [10] [% less] in [Week 2]",
            "capacity.10=down10pct&capacity.12=down10pct",
        ),
        (
            Statement(About.SIZE, (1, 3), amount=Decimal("1.5"), how=How.MORE),
            "What if [each of the 2 jobs of Client D] takes [1.5] [hours more] on [any agent] in [every period]",
            "sizes.1=up1.5&sizes.3=up1.5",
        ),
        (Statement(About.PLACE, (2,), (3,), how=How.YES, asks_why=True), "[Why not] [Build] on [Cy]", "force.2=3"),
        (Statement(About.PLACE, (2,), (3,), how=How.NO), "What if [Build] [must not] be on [Cy]", "forbid.2=3"),
        (
            Statement(About.BOUND, (1, 3), amount=Decimal(1), how=How.EACH_AT_MOST, name="jobs"),
            "What if [all agents] must [each have at most] [1] [job] counting [the 2 jobs of Client D]",
            "group_max=1;jobs:1,3;each:agent",
        ),
        (
            Statement(About.BOUND, agents=(1, 2), amount=Decimal(2), how=How.EACH_AT_LEAST, name="agents"),
            "What if [the 2 agents of Team West] must [together have at least] [2] [agents in use] counting [all jobs]",
            "group_min=2;agents:1,2;of:agents",
        ),
        (Statement(About.DROP, (1, 4)), "What if we drop [Audit] and [Draft]", "drop=1&drop=4"),
    ],
)
def test_a_sentence_asks_what_it_says(statement, words, terms):
    assert in_words([statement]) == words
    asked = terms_of(Sentence.of([statement], Gaps(FIRM)).fields)
    assert Query.parse(asked, FIRM) == Query.parse(f"budget=0&{terms}", FIRM)


@pytest.mark.parametrize("instance", [FIRM, LARGE], ids=["picked", "typed"])
def test_any_set_of_names_comes_back_from_its_gaps(instance):
    gaps = Gaps(instance)
    every = range(1, len(instance.jobs) + 1)
    sets = [tuple(every[start::step][:most]) for start, step, most in product((0, 1), (1, 2), (1, 2, 3, 5, 148, 150))]
    for jobs, about in product(sets, (About.DROP, About.MAY_WAIT, About.PAIRING)):
        (statement,) = Draft.of(Sentence.of([Statement(about, jobs)], gaps).fields, gaps).statements
        assert statement.jobs == jobs


@pytest.mark.parametrize("name", ["solar-example", "wishes-example"])
def test_each_reading_has_a_sentence_that_asks_the_same(name):
    instance, best = solved(name)
    gaps = Gaps(instance)
    setting = Setting(instance, Query(), best, lambda: best)
    readings = []
    for case in json.loads(QUESTIONS.read_text()):
        if case["problem"] == name:
            with suppress(elbowroom.InputError):
                readings += understand(case["text"], instance, best).readings
    assert len(readings) > 50
    for reading in readings:
        shown = Draft.of(Sentence.of(reading.statements, gaps).fields, gaps)
        assert question_of(shown.statements, setting) == (reading.page, reading.pairs)


def test_numbers_in_a_row_are_one_range():
    assert as_text([1, 2, 3, 7, 9, 10]) == "1-3,7,9-10"
    assert from_text("1-3,7,9-10", "job", 10) == [1, 2, 3, 7, 9, 10]


@pytest.mark.parametrize("field", ["read.1.jobs_named", "read.1.jobs_except_named"])
def test_among_many_names_one_is_typed_and_never_guessed_at(field):
    assert ("drop", "17") in terms_of([("read.1", "drop"), ("read.1.jobs_named", " roof 17")], LARGE)
    fields = [("read.1", "may-wait"), (field, "Roof 150"), (field, "Rof 17")]
    draft = Draft.of(fields, Gaps(LARGE))
    assert 'No job is named "Rof 17". Did you mean "Roof 17"?' in str(draft.errors[0])
    assert sorted(Sentence.of(draft.statements, draft.gaps).keeping(draft.refused).fields) == sorted(fields)


@pytest.fixture(scope="module")
def server(server_on):
    """Nothing here is about what is stored."""
    return server_on("sqlite")


@pytest.fixture(scope="module")
def run(server):
    content = json.dumps({"format": "elbowroom-instance", "version": 3, "sense": "max", **FIELDS}).encode()
    run_id = finished_run(server.client, content, "firm.json")
    shared = {"jobs": ["Client", "Year"], "agents": ["Team", "Skills"]}
    server.client.patch(f"/api/runs/{run_id}", json={"shared_columns": shared}).raise_for_status()
    return f"/runs/{run_id}"


def sent_by(form):
    """If nothing is touched."""
    boxes = [box.attributes for box in form.all("input") if box.attributes.get("type") != "checkbox"]
    fields = [(box["name"], box["value"]) for box in boxes]
    for select in form.all("select"):
        options = select.all("option")
        chosen = next((option for option in options if "selected" in option.attributes), options[0])
        fields.append((select.attributes["name"], chosen.attributes["value"]))
    return fields


def submitted(client, run, fields):
    return client.get(f"{run}/ask/sentence?{urlencode(fields)}", headers=BROWSER, follow_redirects=True)


def test_every_starter_is_answered_and_stands_above_its_answer(client, run):
    forms = parse(client.get(f"{run}/ask").text).all("#starters form")
    assert len(forms) > 25
    for form in forms:
        fields = [(name, text or "3" * name.endswith(".amount")) for name, text in sent_by(form)]
        page = submitted(client, run, fields)
        assert page.status_code == 200, (fields, parse(page.text).texts(".notice"))
        assert dict(sent_by(parse(page.text).first("#asked form"))) == dict(fields)


def test_a_long_sentence_is_folded_and_still_sent_whole(client, run):
    fields = []
    for number in range(1, 71):
        fields += [(f"read.{number}", "value"), (f"read.{number}.amount", "7"), (f"read.{number}.how", "to")]
    form = parse(submitted(client, run, [*fields, ("add", "drop")]).text).first("#draft form")
    assert form.first("summary").text == "and 68 more parts"
    assert set(fields) < set(sent_by(form))


def test_a_link_keeps_the_question_and_a_change_replaces_it(client, run):
    params = {"q": "what if Ann loses 10%", "on": "drop=2"}
    link = client.get(f"{run}/ask", params=params, headers=BROWSER).headers["location"]
    client.cookies.clear()
    asked = parse(client.get(link).text).first("#asked")
    assert asked.first("q").text == "what if Ann loses 10%"

    changed = submitted(client, run, dict(sent_by(asked)) | {"read.1.agents": "2"})
    query = [pair for pair in changed.url.params.multi_items() if not pair[0].startswith(("read.", "typed", "on"))]
    assert dict(query) == {"budget": "0", "drop": "2", "capacity.2": "down10pct"}


@pytest.mark.parametrize(("old", "new"), [("capacity.1=", "capacity.2="), ("percent-less", "percent-more")])
def test_a_sentence_is_never_shown_above_another_questions_answer(client, run, old, new):
    link = client.get(f"{run}/ask", params={"q": "what if Ann loses 10%"}, headers=BROWSER).headers["location"]
    assert old in link
    page = parse(client.get(link.replace(old, new)).text)
    assert page.first("#answer") and not page.first("#asked")


def test_a_program_is_sent_to_the_bare_query(client, run):
    link = client.get(f"{run}/ask", params={"q": "what if Ann loses 10%"}).headers["location"]
    assert dict(parse_qsl(urlsplit(link).query)) == {"budget": "0", "capacity.1": "down10pct"}
    assert parse(client.get(link).text).first("#asked q").text == "what if Ann loses 10%"


@pytest.mark.parametrize("text", ["who has Audit?", "what is the bottleneck?", "close Ann or Bob?"])
def test_look_ups_and_comparisons_keep_the_question_too(client, run, text):
    page = client.get(f"{run}/ask", params={"q": text}, headers=BROWSER, follow_redirects=True)
    asked = parse(page.text).first("#asked")
    assert asked.first("q").text == text and asked.first("form")


def test_beside_private_columns_no_address_has_what_was_typed(client):
    run = run_with_canaries(client)
    page = client.get(
        f"/runs/{run}/ask", params={"q": "what if we lose Zqacme"}, headers=BROWSER, follow_redirects=True
    )
    assert "zqacme" not in str(page.url).lower()
    assert parse(page.text).first("#asked q").text == "what if we lose Zqacme"


@pytest.mark.parametrize(
    ("fields", "message", "kept"),
    [
        ("read.1=capacity&read.1.amount=te<n&read.1.how=less", 'must be a number, not "te<n"', "te<n"),
        ("read.1=capacity&read.1.amount=-5&read.1.how=less", "Leave out the minus sign", "−5"),
        ("read.1=capacity&read.1.agents=1&read.1.amount=1,000&read.1.how=less", "below zero", "1,000"),
        ("read.1=target", "Fill in the number", ""),
        ("read.1=target&read.1.amount=5&read.1.how=less", "in these ways only", None),
        ("read.1=drop&read.1.jobs=9", "from 1 to 4", None),
        ("read.1=may-wait&read.1.jobs_except=1-4", "leave no job", None),
        ("read.1=drop&read.1.jobs=1&read.1.removed=on", "Nothing is left", None),
        ("read.1=goal&read.1.name=bliss", "bliss", None),
        ("read.1=dance", 'No sentence has a part "dance"', None),
    ],
)
def test_what_is_wrong_is_named_and_what_was_typed_is_kept(client, run, fields, message, kept):
    response = submitted(client, run, parse_qsl(fields))
    page = parse(response.text)
    assert response.status_code == 422 and message in page.first(".notice").text
    if kept is not None:
        assert page.first("#draft").field("read.1.amount").attributes["value"] == kept


def test_no_fields_end_in_a_fault():
    """Whatever an address has, it gets a sentence or a reason."""
    gaps = Gaps(FIRM)
    setting = Setting(FIRM, Query(), None, lambda: None)
    extras = ["", "jobs=1-2", "agents=2&periods=1", "limits=4", "limits=7&periods=2", "name=x", "name=jobs&how=at-most"]
    understood = 0
    for about, extra, amount in product(About, extras, ("", "2", "-0.5")):
        fields = [("read.1", about), ("read.1.amount", amount)]
        fields += [(f"read.1.{name}", text) for name, text in parse_qsl(extra)]
        try:
            shown = Sentence.of(Draft.of(fields, gaps).statements, gaps)
            question_of(Draft.of(shown.fields, gaps).statements, setting)
        except elbowroom.InputError:
            continue
        understood += 1
    assert understood > 100


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (Statement(About.BOUND, agents=(1,), amount=Decimal(1), how=How.EACH_AT_MOST, name="jobs"), "[1] [job]"),
        (Statement(About.MOVES, amount=Decimal(1)), "at most [1] job may move"),
        (Statement(About.MOVES, amount=TEN), "at most [10] jobs may move"),
        (Statement(About.CAPACITY, agents=(1,), amount=Decimal(1), how=How.MORE), "[1] [hour more]"),
    ],
)
def test_a_noun_agrees_with_the_number_before_it(statement, words):
    assert words in in_words([statement])


@pytest.mark.parametrize("text", ["Supervisor 3 can take 2 more jobs", "What if Supervisor 3 leaves?"])
def test_an_unknown_name_is_not_read_as_a_misspelt_verb(text):
    understood = understand(text, random_instance(3, 5), None)
    assert (understood.readings, understood.unknown) == ([], "Supervisor 3")
