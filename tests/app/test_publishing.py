"""Publishing, private links and withdrawals. `test_private_columns.py` tests what such a link can reach."""

import csv
import hashlib
import io
import json
from dataclasses import replace

import pytest

import elbowroom
from elbowroom.formats.native import write_json
from elbowroom.model.instance import Nouns
from elbowroom.model.renames import Renames
from elbowroom_app.errors import TooMany
from elbowroom_app.services.names_across_versions import _followed
from elbowroom_app.web.rate_limits import MAX_GUESSES_PER_MINUTE, MAX_VISITS_PER_MINUTE, PrivateLinkLimits
from tests.app.publishing import (
    CLASS,
    STUDENTS,
    approve,
    class_run,
    paths_in,
    publish,
    run_on,
    text_at,
    when_done,
    withdraw,
)
from tests.support import eventually, sent, upload


def ticket(name):
    return hashlib.sha256(f"Friday\n{name}".encode()).hexdigest()


*WINNERS, LOSER = sorted(STUDENTS[:3], key=ticket)


def page_of(run):
    return run.removeprefix("/api")


@pytest.fixture
def run(client):
    run = class_run(client)
    approve(client, run)
    return run


@pytest.fixture
def links(client, run):
    return paths_in(publish(client, run))


def moves_in(document):
    return {change["job"]: (change["kind"], change["before"], change["after"]) for change in document["changes"]}


def test_each_reads_their_own_result_and_the_owner_gets_the_links_in_the_table(client, run, links):
    text = text_at(client, links[LOSER])
    turn = sorted(STUDENTS, key=ticket).index(LOSER) + 1
    for expected in ("Botany, your second choice", "in the draw", f"number {turn} of 5", "Friday", ticket(LOSER)):
        assert expected in text
    assert "The goal was the most first choices" in text
    assert "Art is full." in text
    assert [name for name in STUDENTS if name in text] == [LOSER]
    assert [name for name in STUDENTS if name in text_at(client, links["Art"])] == sorted(WINNERS)

    for table, names in (("jobs", STUDENTS), ("agents", ["Art", "Botany", "Civics"])):
        rows = list(csv.reader(io.StringIO(client.get(f"{run}/publication/{table}.csv").text)))
        for name in names:
            (row,) = [row for row in rows if row[0] == name]
            assert str(client.base_url.join(links[name])) in row


def test_what_people_see_is_frozen_and_the_owner_is_told(client, run, links):
    seen = text_at(client, links[LOSER])
    assert "The approved plan was published" in text_at(client, f"{page_of(run)}/options")
    assert publish(client, run)["number"] == 1

    approve(client, run, f"budget=0&force.{STUDENTS.index(LOSER) + 1}=1")
    run = f"/api/runs/{sent(client, f'{run}/link')['id']}"
    assert text_at(client, links[LOSER]) == seen
    assert not client.get(f"{run}/publication").json()["is_approved"]
    for tab in ("", "/options"):
        assert "The approved plan is not the published one" in text_at(client, page_of(run) + tab)

    preview = when_done(client, f"{run}/publication/preview")
    assert preview["warnings"] == [
        "Equally good plans give 3 students a better or a worse result, and no draw chose among them."
    ]
    stale = client.post(f"{run}/publication", json={"plan": client.get(f"{run}/publication").json()["plan"]})
    assert stale.status_code == 409
    assert paths_in(publish(client, run)) == links
    assert "You had Botany before" in text_at(client, links[LOSER])
    assert "has not changed" in text_at(client, links["Evelyn"])


def test_a_link_ends_when_it_is_withdrawn_or_renewed_or_the_run_is_deleted(client, run, links):
    def opening(paths):
        return {name for name, path in paths.items() if client.get(path).is_success}

    keys = {link["name"]: link["key"] for link in client.get(f"{run}/publication").json()["links"]}
    client.delete(f"{run}/publication/links/{keys['Adaeze']}").raise_for_status()
    renewed = paths_in(sent(client, f"{run}/publication/links/{keys['Art']}"))
    assert links.keys() - opening(links) == {"Adaeze", "Art"}
    assert opening(renewed) == links.keys() - {"Adaeze"}
    assert client.delete(f"{run}/publication/links/{max(keys.values()) + 1}").status_code == 404

    withdraw(client, run, "drop=5")
    assert paths_in(publish(client, run)) == renewed
    client.delete(f"{run}/publication/links").raise_for_status()
    assert not client.get(renewed["Art"]).is_success
    assert not paths_in(client.get(f"{run}/publication").json())
    again = paths_in(sent(client, f"{run}/publication/links"))
    assert opening(again) == links.keys()
    client.delete(run).raise_for_status()
    assert not client.get(again["Art"]).is_success


def test_a_withdrawal_moves_as_few_as_it_can_and_the_next_builds_on_it(client, run, links):
    # The best plan would give the free place in Art to the loser of the draw.
    first = withdraw(client, run, f"drop={STUDENTS.index(WINNERS[0]) + 1}")
    assert first["status"] == "proven"
    assert moves_in(first) == {WINNERS[0]: ("withdrew", ["Art"], [])}
    assert "withdrawn" not in text_at(client, links[WINNERS[0]])
    assert f"checked> {WINNERS[0]}" in client.get(f"{page_of(run)}/publish").text
    assert paths_in(publish(client, run)) == links
    assert "withdrawn" in text_at(client, links[WINNERS[0]])
    assert f"No longer here: {WINNERS[0]}" in text_at(client, links["Art"])
    assert ticket(LOSER) in text_at(client, links[LOSER])

    second = withdraw(client, run, "close=2")
    expected = {LOSER: ("moved", ["Botany"], ["Art"]), "Devika": ("moved", ["Botany"], ["Civics"])}
    assert moves_in(second) == expected
    assert second["sentences"][1].startswith("No plan moves fewer.")
    assert moves_in(publish(client, run)) == expected
    assert "withdrawn" in text_at(client, links[WINNERS[0]])

    impossible = when_done(client, f"{run}/publication/withdrawal?close=3")
    assert (impossible["status"], impossible["plan"]) == ("impossible", None)
    for parameters, cause in (("", "Choose the"), ("drop=9", "drop"), ("force.1=1", "not a parameter")):
        assert cause in client.get(f"{run}/publication/withdrawal?{parameters}").json()["detail"]


def test_a_freed_place_can_be_handed_on_and_a_draw_settles_who_gets_it(client):
    run = class_run(client, CLASS.replace("Capacity,,2,2,3", "Capacity,,1,3,3"))
    approve(client, run)
    links = paths_in(publish(client, run))
    winner, *losers = sorted(STUDENTS[:3], key=ticket)
    leaving = f"drop={STUDENTS.index(winner) + 1}"
    offer = when_done(client, f"{run}/publication/withdrawal?{leaving}")["sentences"][-1]
    assert f"would rather have Art: {' and '.join(sorted(losers))}." in offer
    assert "hand_on=1" in client.get(f"{page_of(run)}/publish/withdrawal?{leaving}").text

    handed_on = withdraw(client, run, f"{leaving}&hand_on=1")
    assert handed_on["status"] == "proven"
    assert [change["after"] for change in handed_on["changes"]] == [[], ["Art"]]
    assert "no draw chose among them" in when_done(client, f"{run}/publication/preview")["warnings"][0]
    option = client.get(f"{run}/options").json()["options"][0]["key"]
    drawn = client.post(f"{page_of(run)}/draw", data={"saved": option, "seed": "Friday"}).headers["location"]
    eventually(lambda: "The drawn plan" in client.get(drawn).text)
    assert client.post(f"{drawn}/approval").status_code == 303
    assert when_done(client, f"{run}/publication/preview")["warnings"] == []
    assert moves_in(publish(client, run))[losers[0]] == ("moved", ["Botany"], ["Art"])
    assert "ahead of you in the draw" in text_at(client, links[losers[1]])
    assert "Within the condition that no student who stays is worse off, " in text_at(client, links[losers[1]])

    # The promise does not outlast that plan: whoever has an agent that closes has to lose.
    assert when_done(client, f"{run}/publication/withdrawal?close=1")["status"] == "proven"
    assert when_done(client, f"{run}/publication/withdrawal?close=1&hand_on=1")["status"] == "impossible"


def test_a_question_after_handing_on_keeps_the_withdrawal_and_may_leave_somebody_worse_off(client):
    run = class_run(client, CLASS.replace("Capacity,,2,2,3", "Capacity,,1,3,3"))
    approve(client, run)
    publish(client, run)
    leaving = f"drop={STUDENTS.index(min(STUDENTS[:3], key=ticket)) + 1}"
    handed_on = withdraw(client, run, f"{leaving}&hand_on=1")
    assert "changes counted from the published plan" in text_at(client, f"{page_of(run)}/ask?{handed_on['query']}")

    assert f'name="on" value="{leaving}"' in client.get(page_of(run)).text
    reply = client.get(f"{run}/ask", params={"q": "Evelyn can't do Civics", "on": leaving}).json()
    assert leaving in reply["readings"][0]["query"]
    assert "In the approved plan" in reply["note"]
    assert client.get(f"{run}/answer?{reply['readings'][0]['query']}").json()["status"] == "proven"


def test_columns_of_choices_make_no_view_of_the_plan(client):
    instance = elbowroom.make_instance(
        [[1, 1, 2, 2], [2, 2, 1, 1]],
        [[1] * 4] * 2,
        [2, 2],
        sense="min",
        agents=["Art", "Botany"],
        job_columns={"Which is your 1st choice?": ["Art", "Art", "Botany", "Botany"], "Form": ["7A", "7B", "7A", "7B"]},
    )
    instance = replace(instance, nouns=Nouns("student", "workshop", "rank"))
    text = text_at(client, page_of(run_on(client, upload(client, write_json(instance), "class.json"))))
    assert "By Form" in text
    assert "By Which" not in text


def test_a_plan_that_brings_back_who_had_left_says_so(client, run, links):
    withdraw(client, run, "drop=5&close=2")
    publish(client, run)
    version = sent(client, f"{run}/next", files={"file": ("class.csv", CLASS.replace("2,2,3", "2,2,4").encode())})
    following = run_on(client, version["instance_id"])
    approve(client, following, "budget=0")
    warning = when_done(client, f"{following}/publication/preview")["warnings"][0]
    assert "Evelyn, who had withdrawn" in warning
    assert "Botany, which had closed" in warning
    assert "withdrawal?close=2&amp;drop=5" in client.get(f"{page_of(following)}/publish").text

    kept_out = withdraw(client, following, "close=2&drop=5")
    assert kept_out["changes"] == []
    assert "It covers 4 students, where the original data has 5." in text_at(client, f"{page_of(following)}/report")
    assert "had withdrawn" not in str(when_done(client, f"{following}/publication/preview")["warnings"])


def test_whoever_keeps_their_result_can_still_read_why_they_first_got_it(client, run, links):
    (unlucky,) = [name for name in STUDENTS[:3] if "ahead of you in the draw" in text_at(client, links[name])]
    for leaver in (5, 4):
        withdraw(client, run, f"drop={leaver}")
        publish(client, run)
        at_first, now = text_at(client, links[unlucky]).split("published again since")
        assert "ahead of you in the draw" in at_first
        assert "from the earlier plan, counting your own. That plan was changed with as few moves" in now
        assert "ahead of you in the draw" not in now


def test_the_report_says_how_a_withdrawal_changed_the_drawn_plan(client, run, links):
    withdraw(client, run, "drop=5")
    report = text_at(client, f"{run.removeprefix('/api')}/report")
    assert "The approved plan is that of draw 1 without 1 student, and with nobody else moved." in report


def test_nobody_is_left_out_to_save_a_move_unless_that_is_asked_for_and_said(client):
    table = "Student,Size,Art,Botany,Civics\nAdaeze,1,1,2,\nBenoit,1,,1,2\nCapacity,,1,1,1\n"
    run = class_run(client, table, unassigned="allow")
    approve(client, run, "budget=0&order=placed")
    publish(client, run)

    def after_closing(parameters):
        withdrawal = when_done(client, f"{run}/publication/withdrawal?{parameters}")
        return {job: after for job, (_, _, after) in moves_in(withdrawal).items()}, " ".join(withdrawal["sentences"])

    moves, text = after_closing("close=1")
    assert moves == {"Adaeze": ["Botany"], "Benoit": ["Civics"]}
    assert "without leaving more places unfilled" in text
    moves, text = after_closing("close=1&may_leave_out=1")
    assert moves == {"Adaeze": []}
    assert "would be left out: Adaeze" in text
    moves, text = after_closing("close=1&close=3")
    assert moves == {"Adaeze": []}
    assert "No plan fills more places" in text
    assert "would be left out: Adaeze" in text


def test_the_next_version_takes_the_links_over_by_name(client, run, links):
    table = CLASS.replace("Devika", "Devi").replace("Civics", "Law").replace("Evelyn,1,3,2,1", "Farida,1,1,3,2")
    renames = json.dumps({"jobs": {"Devika": "Devi"}, "agents": {"Civics": "Law"}})
    version = sent(client, f"{run}/next", files={"file": ("class.csv", table.encode())}, data={"renames": renames})
    between = run_on(client, version["instance_id"])
    edited = sent(client, f"/api/instances/{version['instance_id']}/edits", json={"capacity.3": 4})["id"]
    following = run_on(client, edited)
    assert client.get(f"{following}/publication").status_code == 404

    expected = {"Evelyn": ("withdrew", ["Law"], []), "Farida": ("new", [], ["Law"])}
    assert moves_in(withdraw(client, following)) == expected
    publication = publish(client, following)
    assert moves_in(publication) == expected
    new_links = paths_in(publication)
    assert new_links.pop("Farida") not in links.values()
    assert new_links == Renames({"Devika": "Devi", "Civics": "Law"}).by_job(links)
    assert "withdrawn" in text_at(client, links["Evelyn"])
    assert "has not changed" in text_at(client, links["Devika"])

    # Going back to the first version undoes the renames.
    assert paths_in(publish(client, run)).items() > links.items()
    publish(client, following)
    for earlier in (run, between):
        client.delete(earlier).raise_for_status()
    assert "Farida" in text_at(client, links["Civics"])


def test_a_name_that_passes_to_another_does_not_bring_its_link_along():
    now_called = _followed(["Kim", "Kym", "Lou"], [{"Kim": None}, {"Kym": "Kim"}])
    assert now_called == {"Kim": "Kim (earlier)", "Kym": "Kim"}


def test_limits_are_for_each_link_and_for_each_clients_guesses():
    limits = PrivateLinkLimits()
    for count, most in ((limits.count_guess, MAX_GUESSES_PER_MINUTE), (limits.count_visit, MAX_VISITS_PER_MINUTE)):
        for _ in range(most):
            count("one")
        with pytest.raises(TooMany, match="Try again in"):
            count("one")
        count("another")
