"""Once a plan is approved, that is the one that people ask about. It need not be the one that a search finds first."""

import pytest

from tests.app.publishing import STUDENTS, approve, class_run, publish, text_at
from tests.support import eventually, sent


@pytest.fixture(scope="module")
def drawn(guarded):
    """A published draw, and a student who has Art in the best plan and lost it there."""
    client = guarded.client
    run = class_run(client)
    best = client.get(f"{run}/outcome").json()["plan"]["assignment"]
    for seed in range(20):
        draw = f"budget=0&order=objective,lottery&seed={seed}"
        assignment = client.get(f"{run}/answer?{draw}").json()["plans"][0]["assignment"]
        if assignment != best:
            break
    approve(client, run, draw)
    publish(client, run)
    (loser,) = [name for name, was, now in zip(STUDENTS, best, assignment, strict=True) if was == 1 and now != 1]
    return run, loser


def reply(client, run, text, on=""):
    return client.get(f"{run}/ask", params={"q": text, "on": on}).raise_for_status().json()


def page(client, run, text):
    address = reply(client, run, text)["readings"][0]["address"]
    return eventually(lambda: "Still searching" not in (shown := text_at(client, address)) and shown)


def test_a_look_up_reads_the_approved_plan_and_names_it(owner, guest, drawn):
    run, loser = drawn
    for client in (owner, guest):
        said = f"In the approved plan “Ours”, {loser} is on Botany"
        assert reply(client, run, f"What did {loser} get?")["sentence"].startswith(said)
        assert said in page(client, run, f"What did {loser} get?")
        assert loser not in reply(client, run, "Who is on Art?")["sentence"]
        missed = reply(client, run, "Who didn't get their first choice?")["sentence"]
        assert missed.endswith(f"did not get their first choice. Second choice: {loser}.")


def test_a_look_up_in_another_plan_says_that_it_is_another(owner, drawn):
    run, loser = drawn
    in_the_best = reply(owner, run, f"Where is {loser} in the best plan?")
    assert "plan=best" in in_the_best["readings"][0]["address"]
    under_a_what_if = reply(owner, run, f"Where is {loser}?", on="capacity.1=3")
    for each in (in_the_best, under_a_what_if):
        assert f"{loser} is on Art" in each["sentence"]
        assert each["sentence"].endswith("That is not the approved plan “Ours”.")


def test_why_not_starts_from_the_approved_plan_and_only_the_owner_reads_the_published_reason(owner, guest, drawn):
    run, loser = drawn
    question = f"Why didn't {loser} get Art?"
    for client in (owner, guest):
        for text in (page(client, run, question), reply(client, run, question)["note"]):
            assert f"In the approved plan “Ours”, {loser} is on Botany" in text
            assert f"An equally good plan has {loser} on Art. A draw chose the approved one" in text
            assert ("ahead of you in the draw" in text) == (client is owner)
    assert "count from another plan that is just as good as the approved one" in page(owner, run, question)


def test_a_wish_that_costs_something_or_is_granted_is_told_against_the_approved_plan(owner, drawn):
    run, loser = drawn
    costly = reply(owner, run, "Why not Evelyn on Botany?")["note"]
    assert (
        "Against it, the best plan with Evelyn on Botany has a rank total of 2 more. That is worse under the goals."
        in costly
    )
    assert "already has what you ask about" in reply(owner, run, f"Why not {loser} on Botany?")["note"]


def test_where_somebody_is_or_stays_is_where_the_approved_plan_has_them(owner, drawn):
    run, loser = drawn
    number = STUDENTS.index(loser) + 1
    assert f"forbid.{number}=2" in reply(owner, run, f"Why {loser}?")["readings"][0]["query"]
    assert f"force.{number}=2" in reply(owner, run, f"Don't move {loser}")["readings"][0]["query"]


def test_an_impossible_wish_is_called_so_before_the_approved_plan_is_told(owner, drawn):
    run, _ = drawn
    text = page(owner, run, "Why not Adaeze, Benoit and Cydney on Art?")
    assert text.index("That is impossible") < text.index("In the approved plan")


def test_a_what_if_says_that_it_does_not_start_from_the_approved_plan(owner, drawn):
    run, _ = drawn
    assert "does not start from the approved plan “Ours”" in page(owner, run, "What if Civics closes and Art gains 1?")


def test_an_approved_plan_with_assumptions_is_read_under_them(owner):
    run = class_run(owner)
    assert reply(owner, run, "Where is Adaeze in the approved plan?")["sentence"] == "No plan is approved yet."
    plan = owner.get(f"{run}/answer?budget=0&capacity.1=3").json()["plans"][0]
    sent(owner, f"{run}/approval", json={"plan": f"{plan['id']}?capacity.1=3", "name": "Roomier"})
    for on in ("", "capacity.1=3"):  # The Plan tab sends the plan's own along.
        sentence = reply(owner, run, "Who is on Art?", on)["sentence"]
        assert sentence.startswith("In the approved plan “Roomier”, Art has 3")
        assert "(full)" in sentence
    question = "Why not Devika on Art?"
    assert "Ask under its goals and conditions" in page(owner, run, question)
    assert "count from the best plan, and not from the approved one" in page(owner, run, question)
    note = reply(owner, run, question, "capacity.1=3")["note"]
    assert "Against it, the best plan with Devika on Art has a rank total of 3 more." in note
