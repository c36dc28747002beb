"""Problems with limits and rules, through the server."""

import html
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.kinds import kind_of
from elbowroom.formats.native import write_json
from elbowroom.query.language import Query
from elbowroom_app.language.restating import restated
from elbowroom_app.language.sentences import answer_in_words, how_sure, related_plans
from elbowroom_app.language.words import Words
from elbowroom_app.storage.codec import pack_explanation, pack_instance, unpack_explanation, unpack_instance
from tests.app.test_spreadsheets import sheets_in
from tests.engine import rules_reference
from tests.engine.test_questions import inquire
from tests.engine.test_rules import Asked
from tests.support import ended, eventually, finished_run, start_run, upload

ROOFS = {
    "sense": "min",
    "agents": ["North", "South", "West"],
    "jobs": ["Roof", "Porch", "Shed"],
    "values": [[9, 4, 5], [7, 6, 2], [8, None, 3]],
    "sizes": [[8, 5, 2], [9, 5, 2], [8, None, 3]],
    "capacities": [16, 14, 9],
    "size_unit": "hours",
    "measures": {"Scaffold": {"unit": "m", "sizes": [20, 6, 0], "weight": 0.5}},
    "limits": [
        {"measure": "Scaffold", "agents": ["North"], "at_most": 24},
        {"measure": "size", "agents": ["West"], "at_least": 5, "if_used": True},
        {"name": "Depot", "measure": "jobs", "agents": ["North", "South"], "at_most": 3},
    ],
    "needs": [2, 1, [1, 2]],
    "rules": [{"apart": ["Roof", "Porch"]}, {"fixed": ["Porch", "South"]}, {"max_agents": 3}],
    "opening_costs": [10, 0, 4],
    "current": [["North", "West"], "South", None],
}


def told(fields, query):
    result = elbowroom.search(elbowroom.make_instance(**fields), method="bound")
    parsed = Query.parse(query, result.instance, "answer")
    return answer_in_words(kind_of(parsed), parsed, inquire(result, query), result.instance)


@pytest.mark.parametrize(
    ("changes", "query", "sentence"),
    [
        # The best plan has Roof on North and West (17), Porch and Shed on South (8), and both opening costs (14).
        # With 16 hours and without rule 1, South can take North's part of Roof, for 2 less, and North stays shut.
        ({"capacities": [16, 16, 9]}, "budget=0&lift=1", "The rule costs 12: without it, the best plan costs 27."),
        (
            {},
            "budget=0&apart=2,3",
            "Having “Porch and Shed stay apart” costs 3: the best such plan costs 42, "
            "and moves 1 job from the plan in use.",
        ),
        (
            {"capacities": [16, 14, 6]},
            "budget=0&capacity.4=16&order=objective&max_changes=3",
            "in the way. It becomes possible with 2 more hours on West and 4 more m of Scaffold on North.",
        ),
        ({}, "budget=0&close=1", "No plan fits without North: “Roof and Porch stay apart” cannot hold"),
    ],
)
def test_sentences_name_each_part_in_its_own_unit(changes, query, sentence):
    assert sentence in told(ROOFS | changes, query)


@settings(max_examples=settings.default.max_examples // 2)
@given(st.data())
def test_any_answer_has_words_and_survives_storage(data):
    asked = Asked(data)
    instance, shape = asked.result.instance, data.draw(st.sampled_from([{}, {"order": None, "budget": 0}]))
    query = Query.parse(asked.pairs, instance, "answer").changed(instance, shape)
    if shape and data.draw(st.booleans()):
        query = query.only("budget", data.draw(st.sampled_from(["apart", "together", "lift", "force", "max_jobs"])))
    kind, explanation = kind_of(query), inquire(asked.result, query.pairs())
    sentence, first = answer_in_words(kind, query, explanation, instance), explanation.main.first
    assert restated(kind, query, instance).endswith("?") and how_sure(explanation.main, Words(instance)) == ""
    assert sentence.endswith(".") and "=" not in sentence
    if "already" in sentence:
        changed = asked.problem.under(query.pairs())
        base = changed.evaluate(changed.teams_of(explanation.plan("base")))
        assert base in changed.matching(asked.near, None)
    elif first:
        assert Words(instance).value(first.objective) in sentence
    stored = unpack_explanation(pack_explanation(explanation), unpack_instance(pack_instance(instance)[1]))
    assert answer_in_words(kind, query, stored, instance) == sentence
    assert list(related_plans(stored)) == list(related_plans(explanation))


@settings(max_examples=30)
@given(rules_reference.problems())
def test_storage_holds_the_whole_problem(problem):
    layout, data = pack_instance(problem.instance)
    assert layout in (2, 3) and write_json(unpack_instance(data)) == write_json(problem.instance)


def settled(client, path):
    return eventually(lambda: 'hx-trigger="every' not in (text := client.get(path).raise_for_status().text) and text)


@pytest.mark.parametrize("changes", [{}, {"place_most": True, "optional": True}, {"capacities": [7, 14, 9]}])
def test_every_page_and_download_opens(client, changes):
    run = finished_run(client, json.dumps(ROOFS | changes).encode(), "roofs.json")
    plans = client.get(f"/api/runs/{run}/plans").json()["plans"]
    assert len(plans[0]["slack"]) == 6 and all(isinstance(team, list) for team in plans[0]["assignment"])
    instance = f"/instances/{client.get(f'/api/runs/{run}').json()['instance_id']}"
    pages = ["", "/explore?slack.4=1", "/jobs", "/search", "/shortlist", f"/plans/{plans[-1]['id']}"]
    pages += [f"/ask?{query}" for query in ("budget=2", "budget=0&drop=1", "order=violation", "budget=0&order=balance")]
    pages += [f"/compare?plan={plans[0]['id']}&plan={plans[1]['id']}"]
    texts = [settled(client, f"/runs/{run}{page}") for page in pages]
    texts += [settled(client, instance + page) for page in ("", "/edit", "/rules")]
    links = {html.unescape(link) for text in texts for link in re.findall(r'href="([^"]+/download/[^"]+)"', text)}
    assert len(links) > 10 and {client.get(link).status_code for link in links} == {200}
    assert "m of Scaffold" in texts[0] and ("What stands in the way" in texts[0]) == ("capacities" in changes)
    limits = sheets_in(client.get(f"/api/runs/{run}/download/plan.xlsx?plan={plans[0]['id']}"))["Limits"]
    assert list(limits[4][:4]) == ["North Scaffold", "m", "at most", 24]


def test_limits_and_rules_are_added_changed_and_removed_by_name(client):
    instance = upload(client, json.dumps(ROOFS).encode(), "roofs.json")
    form = {
        "amount.4": "26",
        "remove_limit": "6",
        "remove_rule": "1",
        "measure": "jobs",
        "amount": "2",
        "jobs": ["1", "3"],
    }
    saved = client.post(f"/instances/{instance}/rules", data=form).headers["location"].split("/")[2]
    described = client.get(f"/api/instances/{saved}").json()
    assert [limit["text"] for limit in described["limits"][3:]] == [
        "North has at most 26 m of Scaffold",
        "West has at least 5 hours, if used",
        *(f"{agent} has at most 2 jobs" for agent in ROOFS["agents"]),
    ]
    assert [rule["text"] for rule in described["rules"]][1:] == [
        "at most 3 agents are used",
        "Roof and Shed stay apart",
    ]
    refused = client.post(f"/instances/{saved}/rules", data={"jobs": ["1", "3"], "kind": "together"})
    assert refused.status_code == 422 and "contradict each other" in refused.text


def test_an_edit_keeps_the_rules_unless_it_replaces_them(client):
    instance = upload(client, json.dumps(ROOFS).encode(), "roofs.json")
    edits = [{"value.3.2": 1.5}, {"capacity.2": 16, "rules": [{"fixed": ["Porch", "South"]}]}]
    edited = [client.post(f"/api/instances/{instance}/edits", json=edit).json()["id"] for edit in edits]
    assert [ended(client, start_run(client, each))["best_objective"] for each in edited] == [38.5, 27]


def test_a_move_by_hand_that_breaks_a_rule_says_so(client):
    run = finished_run(client, json.dumps(ROOFS).encode(), "roofs.json")
    best = client.get(f"/api/runs/{run}/plans?budget=0").json()["plans"][0]["id"]
    assert "takes at most 2" in client.get(f"/runs/{run}/plans/{best}/move?force.1=2").text
    moved = client.get(f"/runs/{run}/plans/{best}/move?force.1=2&instead_of=1").headers["location"]
    page = settled(client, moved)
    assert (
        "Breaks a rule" in page
        and "Roof and Porch stay apart" in page
        and "Moving 1 job gives a plan that fits" in page
    )
