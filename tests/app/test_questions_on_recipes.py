"""Questions, forms and studies on a problem with periods, groups of limits and columns."""

import html
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import elbowroom
from elbowroom.analysis.kinds import kind_of
from elbowroom.analysis.sensitivity.capacity_steps import StepsStudy
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy, RankingWork
from elbowroom.analysis.sensitivity.slices import StudySlice
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.columns import Ban, Label
from elbowroom.model.evaluation import evaluate
from elbowroom.model.sharing import as_shared
from elbowroom.query.language import Query
from elbowroom.solvers.stop import Stop
from elbowroom_app.language.bans import why_forbidden
from elbowroom_app.language.picks import Picks
from elbowroom_app.language.question_forms import question_from_form
from elbowroom_app.language.restating import restated
from elbowroom_app.language.typed.statements.statement import Setting
from elbowroom_app.language.words import Words
from elbowroom_app.views.rankings import overrun_of, ranking_views
from tests.app.test_sentences import told
from tests.support import finished_run, shared_file

# Limits 1 to 3 are the totals, 4 to 6 are Load, and Ann's weeks are 7 and 8, Bob's 9 and 10, and Cy's 11 and 12.
FIELDS = {
    "agents": ["Ann", "Bob", "Cy"],
    "jobs": ["Audit", "Build", "Check", "Draft"],
    "values": [[9, 8, 7, 6], [5, 4, 3, 2], [1, 1, 1, None]],
    "size_unit": "hours",
    "periods": {
        "names": ["Week 1", "Week 2"],
        "sizes": [[2, 2, 2, 2], [4, 4, 1, 1]],
        "capacities": [[8, 4, 4], [6, 5, 5]],
    },
    "limits": [
        {"measure": "jobs", "agents": [name], "at_most": 2, "group": "Load", "label": {"text": name}}
        for name in ("Ann", "Bob", "Cy")
    ],
    "job_columns": {"Client": ["Client D", "Client E", " client d", "Client E"], "Year": [7, "7", 8, None]},
    "agent_columns": {"Team": ["West", "West", "East"], "Skills": ["Data, Law", "Tax", "Law"]},
}
FIRM = elbowroom.make_instance(**FIELDS)


@pytest.fixture(scope="module")
def result():
    return elbowroom.search(FIRM, method="bound", heap_size=10, workers=1)


def phrases(query, instance=FIRM):
    parsed = Query.parse(query, instance)
    return Words.under(instance, parsed).conditions(parsed)


def test_values_compare_as_in_formulas_and_a_list_is_picked_by_its_items():
    jobs = Picks(FIRM, "job")
    assert jobs.having("Client", "CLIENT D").numbers == (1, 3)
    assert jobs.having("Year", "7.0").numbers == (1, 2)
    assert Picks(FIRM, "agent").having("Skills", "law").phrase("agent") == "the 2 agents with Law under Skills"
    assert jobs.exactly([4, 2]).title == "Client E"
    assert jobs.exactly([1, 4]) is None
    with pytest.raises(elbowroom.InputError, match='Did you mean "Client"'):
        jobs.having("Clint", "D")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("drop=1&drop=3", ["the 2 jobs of Client D are dropped"]),
        ("drop=1&drop=3&drop=4", ["the 2 jobs of Client D are dropped", "Draft is dropped"]),
        ("close=1&close=2", ["the 2 agents of Team West are closed"]),
        ("forbid.1=2&forbid.3=2", ["none of the 2 jobs of Client D on Bob"]),
        ("capacity.1=down1&capacity.2=down1", ["each of the 2 agents of Team West has 1 hour less in every period"]),
        ("capacity.8=down1&capacity.10=down1", ["each of the 2 agents of Team West has 1 hour less in Week 2"]),
        (
            "sizes.1=up1&sizes.3=up2",
            ["Audit takes 1 hour more in every period", "Check takes 2 hours more in every period"],
        ),
        (
            "capacity.1=3&capacity.2=3&capacity.10=0",
            [
                "Ann has 3 hours in every period",
                "Bob has 3 hours in every period but Week 2",
                "Bob has 0 hours in Week 2",
            ],
        ),
    ],
)
def test_terms_are_one_phrase_only_if_they_say_the_same_of_a_whole_pick(query, expected):
    assert phrases(query) == expected


def test_without_the_column_a_pick_goes_by_names():
    assert phrases("drop=1&drop=3", as_shared(FIRM)) == ["Audit is dropped", "Check is dropped"]


def test_a_new_figure_for_every_period_is_not_compared_with_the_total():
    query = Query.parse("budget=0&capacity.1=3", FIRM)
    assert restated(kind_of(query), query, FIRM) == "What if Ann has 3 hours in every period?"


def from_form(name, text, closed=()):
    pairs = [tuple(field.split("=")) for field in text.split("&")]
    assumed = Query.parse([("close", agent) for agent in closed], FIRM)
    _, terms = question_from_form(name, pairs, Setting(FIRM, assumed, None, lambda: None))
    return Query.parse(terms, FIRM, "answer")


@pytest.mark.parametrize(
    ("name", "fields", "expected"),
    [
        ("what-if", "what=drop&job=1,3&agent=all&period=1", "drop=1&drop=3"),
        ("what-if", "what=size&job=all&agent=all&how=percent&amount=20", "sizes=up20pct"),
        ("what-if", "what=size&job=all&agent=2&period=2&how=by&amount=1", "period_agent_sizes.2.2=up1"),
        ("what-if", "what=size&job=1&agent=all&period=2&how=by&amount=1", "period_job_sizes.1.2=up1"),
        ("what-if", "what=size&job=2,4&agent=3&period=1&how=to&amount=3", "size.2.3.1=3"),
        ("what-if", "what=value&job=1,3&agent=all&period=1&how=by&amount=-1", "values.1=down1&values.3=down1"),
        ("what-if", "what=capacity&agent=1,2&period=2&how=to&amount=0", "capacity.8=0&capacity.10=0"),
        ("what-if", "what=capacity&agent=all&period=1&how=by&amount=2", "period_capacities.1=up2"),
        ("room", "slack=1&resource=2&period=1", "slack.9=1"),
        ("rule", "lift=1&kind=apart", "lift_limits=Load"),
    ],
)
def test_a_form_expands_to_ordinary_terms(name, fields, expected):
    assert from_form(name, fields) == Query.parse(f"budget=0&{expected}", FIRM)


def test_a_change_to_a_team_does_not_open_a_member_that_is_closed():
    query = from_form("what-if", "what=capacity&agent=1,2&how=by&amount=1", closed=[2])
    assert str(query) == "budget=0&capacity.1=up1"


@pytest.mark.parametrize(
    ("name", "fields", "message"),
    [
        ("what-if", "what=drop&job=all", "Choose which job that is about"),
        ("what-if", "what=drop&job=1,9", "from 1 to 4"),
        ("what-if", "what=size&job=4&agent=3&how=to&amount=1", "is not allowed on"),
        ("room", "slack=1&resource=4&period=1", "only for a capacity"),
    ],
)
def test_a_form_names_what_is_wrong(name, fields, message):
    with pytest.raises(elbowroom.InputError, match=message):
        from_form(name, fields)


@pytest.mark.parametrize(
    ("query", "members", "ways_out"),
    [
        ("force.1=1&force.2=1", "“Build on Ann” and “Ann has at most 6 hours in Week 2”", "2 more hours on Ann in"),
        ("force.1=1&force.3=1&force.4=1", "and “Ann (Load) has at most 2 jobs”", "Or lift “Load”"),
        ("capacities=20&group_min=3;each:agent;agents:1", "“Ann (Load) has at most 2 jobs”", "Or lift “Load”"),
    ],
)
def test_a_conflict_names_the_week_or_the_member(result, query, members, ways_out):
    sentence, _ = told(result, f"budget=0&{query}")
    assert members in sentence
    assert ways_out in sentence


def test_a_conflict_that_takes_many_members_names_their_entry(result):
    sentence, explanation = told(result, "budget=0&capacity.4=1&capacity.5=1&capacity.6=1")
    assert sentence.startswith("No plan fits: “Load” cannot hold")
    assert (explanation.conflict.groups, explanation.conflict.limits) == (["Load"], [])


def test_a_forbidden_pair_is_explained_by_its_condition_and_cells():
    condition = Label("agent[Team] <> job[Client]", ("agent[Team]", "job[Client]", "job[Year]"))
    instance = replace(FIRM, bans=(Ban(condition, ~FIRM.allowed),))
    sentence, _ = told(elbowroom.search(instance, method="bound", heap_size=5, workers=1), "budget=0&force.4=3")
    assert sentence.endswith("Cy is ruled out for Draft, since Team is “East”, Client is “Client E” and Year is blank.")
    assert why_forbidden(instance, 1, 3) == ""
    for_a_guest = why_forbidden(as_shared(instance), 4, 3)
    assert for_a_guest == "Cy is ruled out for Draft by a condition on data that is not shared."


def finished(kind, result):
    study = kind.of(result)
    while not study.done:
        study, _ = StudySlice(study, WarmStart.of(result, Query()))(Stop(600))
    return study


def test_what_matters_has_one_line_for_an_entry_and_one_for_an_agents_weeks(result):
    views = {view.name: view for view in ranking_views(result, finished(RankingsStudy, result), "")}
    rows = {row.name: (row.change, row.effect) for row in views[Ranking.BOTTLENECK].rows}
    assert rows.keys() == {"Ann", "Bob", "Cy", "Load: Ann"}
    assert rows["Ann"][0] == "2 more hours in every period"
    assert rows["Load: Ann"] == ("1 more job", 4)
    assert [(row.name, row.effect) for row in views[Ranking.RULE].rows] == [("Load", 4)]
    assert not any(limit <= 3 for limit, _ in finished(StepsStudy, result).staircases(FIRM))


def test_a_ranking_that_ran_out_of_time_gets_one_longer_try(result):
    session = QuerySession(WarmStart.of(result, Query()), Stop(60))
    proven = session.ask(Query.parse("budget=0&close=1", FIRM), 1)
    study = RankingsStudy(best=int(result.best_batch.gain[0]), best_is_proven=True)
    work = RankingWork(Ranking.LOSS, 1)
    study.do(work, FIRM, lambda _: replace(proven, status="best_found"))
    assert study.todo == [work]
    assert study.patience(work) > 1
    study.do(study.todo.pop(), FIRM, lambda _: proven)
    assert ([entry.status for entry in study.entries], study.todo) == (["proven"], [])


def test_the_overrun_is_that_of_the_tightest_week():
    periods = {"names": ["May", "June"], "sizes": [[10], [10]], "capacities": [[40], [11]]}
    instance = elbowroom.make_instance([[1]], periods=periods)
    plan = elbowroom.search(instance, method="bound", workers=1).best
    assert overrun_of(instance, plan, "it", "").sentence.endswith("overruns by 10%. R1 fills up first in June.")


def test_longer_roles_break_so_many_weekly_limits():
    instance = elbowroom.load(sorted(shared_file("recipes/resourcing").iterdir()))
    nobody = len(instance.agents)
    loads = np.zeros_like(instance.capacities_by_period)
    first_fit = []
    for job in range(len(instance.jobs)):
        sizes = instance.sizes_by_period[:, :, job]
        fits = instance.allowed[:, job] & (loads + sizes <= instance.capacities_by_period).all(axis=0)
        first_fit.append(fits.argmax() if fits.any() else nobody)
        if fits.any():
            loads[:, first_fit[-1]] += sizes[:, first_fit[-1]]
    broken = (3 * loads > 2 * instance.capacities_by_period).sum()

    longer = Words.under(instance, Query.parse("sizes=up50pct", instance))
    plan = evaluate(longer.instance, first_fit).plan(0, longer.instance)
    assert longer.overrun(plan).startswith(f"breaks {broken} weekly limits by ")


def test_a_pick_goes_from_a_sentence_to_one_chip_that_removes_it(server_on):
    client = server_on("sqlite").client
    content = json.dumps({"format": "elbowroom-instance", "version": 3, "sense": "max", **FIELDS}).encode()
    run = finished_run(client, content, "firm.json", method="bound", heap_size=10)
    (jobs,) = set(re.findall(r'value="([\d,]+)">the 2 jobs of Client D<', client.get(f"/runs/{run}/ask").text))
    fields = {"read.1": "drop", "read.1.jobs": jobs, "on": "sizes=up1"}
    page = client.get(f"/runs/{run}/ask/sentence", params=fields, follow_redirects=True)
    assert page.url.query.decode() == "budget=0&drop=1&drop=3&sizes=up1"
    (removal,) = re.findall(r'href="([^"]*)" aria-label="Remove: the 2 jobs of Client D are dropped"', page.text)
    assert html.unescape(removal).endswith("?budget=0&sizes=up1")
