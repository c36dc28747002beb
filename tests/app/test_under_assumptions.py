"""No typed question ignores the assumptions on its page in silence."""

from dataclasses import replace
from fractions import Fraction
from urllib.parse import parse_qsl

import pytest
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.question import Question
from elbowroom.analysis.sensitivity.assumed_ranking import AssumedRanking
from elbowroom.analysis.sensitivity.rankings import Ranking
from elbowroom.analysis.sensitivity.slices import StudySlice
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.language import Query
from elbowroom.query.scenario import best_under, lasting
from elbowroom.solvers.stop import Stop
from elbowroom_app.views.replies import Replier
from tests.app.outcomes.markup import parse
from tests.app.sceptic import Question as BruteForce
from tests.app.test_sentences import EARLIER, searched, some_assumptions
from tests.engine import rules_reference


def finished_ranking(result, ranking, assumed):
    study = AssumedRanking(assumed=str(assumed), ranking=ranking)
    while not study.done:
        study, _ = StudySlice(study, WarmStart.of(result, assumed))(Stop(60))
    return AssumedRanking.model_validate(study.model_dump())


def best_goals(truth, pairs):
    """The places and the value of the best match, as far as the order counts them. `None` if nothing matches."""
    order = dict(pairs).get("order")
    problem = truth.problem.under(pairs)
    goals = []
    for plan in truth.match(pairs):
        places = -plan.unplaced if order == "placed" or problem.place_most else 0
        goals.append((places, problem.net(plan) if order == "net" else plan.value))
    return max(goals, default=None)


@settings(max_examples=settings.default.max_examples // 12, phases=[Phase.generate])
@given(rules_reference.problems(), st.randoms(use_true_random=True))
def test_a_rankings_effects_count_from_the_best_plan_under_the_assumptions(problem, random):
    instance, result, anchor = searched(problem)
    for ranking in Ranking:
        earlier = some_assumptions(problem, random, random.choice(EARLIER))
        assumed = lasting(Query.parse(earlier, instance, "answer"))
        if assumed.needs_reference and not anchor:
            continue
        note(f"{ranking} under {assumed}")
        study = finished_ranking(result, ranking, assumed)
        truth = BruteForce(problem, best_under(assumed, instance).pairs(), anchor, anchor)
        baseline = best_goals(truth, truth.pairs)
        assert (study.best is None) == (baseline is None)
        for league in study.leagues(result):
            assert league.is_settled
            for effect in league.effects:
                pairs = parse_qsl(effect.entry.query)
                replaced = {key.partition(".")[0] for key, _ in set(assumed.pairs()) - set(pairs)}
                assert replaced <= {"capacity", "force", "forbid"}
                goals = best_goals(truth, pairs)
                assert (goals is None) == (effect.over_best is None)
                if goals is not None:
                    assert effect.over_best.places == goals[0] - baseline[0]
                    assert Fraction(effect.over_best.value) == goals[1] - baseline[1]


@pytest.fixture(scope="module")
def result():
    """Each agent has room for two jobs. The best plan is worth 27, and gives jobs 1 and 3 to R1."""
    instance = elbowroom.make_instance([[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4])
    return elbowroom.search(replace(instance, current=((0,), (0,), (1,), (1,))), method="bound", workers=1)


def reply(result, text, on):
    assumed = Query.parse(on, result.instance, "answer")

    def explain(kind, query):
        return Question(kind, query, WarmStart.of(result, query))(Stop(60))

    replier = Replier(result, explain, lambda ranking: finished_ranking(result, ranking, assumed), assumed=assumed)
    return replier.reply(text)


@pytest.mark.parametrize(
    ("on", "text", "said"),
    [
        ("value.1.2=20&value.3.2=20", "what is the bottleneck", "R2 is the bottleneck: 2 more units would gain 4."),
        ("capacity.1=up50pct", "what is the bottleneck", "Under these assumptions, no resource gains anything"),
        ("price=0.5", "what is the bottleneck", "extra capacity, R1 is the bottleneck: 2 more units would gain 1."),
        ("close=1", "what is the bottleneck", "No plan meets these assumptions, so there is nothing to rank against."),
        ("close=1", "who does job 1", "No plan meets these assumptions, so there is none to look that up in."),
        ("value.1.2=20", "why job 1", "having Job 1 not on R2 costs 13: the best such plan is worth 27, against 40"),
        ("value.1.1=19", "how does it compare with the plan in use", "is worth 37, 2 more than the plan in use"),
        ("forbid.2=1", "how does it compare with the plan in use", "The plan in use does not meet these assumptions."),
        ("capacity.1=6", "which jobs can move for free", "for the problem without these assumptions"),
        ("capacity.1=6", "a new job of 3 units", "from the problem without these assumptions"),
        ("budget.1=2&budget.2=0", "what if job 4 is worth 6 on R2", "is worth 30"),
        ("price=0.5", "what is the best plan with no overtime", "is worth 27"),
        ("", "if R1 gets 2 more units, why not job 2 on R2", "Under these assumptions, having Job 2 on R2 costs 2:"),
    ],
)
def test_an_answer_heeds_the_assumptions_or_says_that_it_does_not(result, on, text, said):
    assert said in reply(result, text, on).sentence


def test_better_and_different_count_from_the_best_plan_under_the_assumptions(result):
    assert "better_than=29" in reply(result, "can we beat the best plan", "capacity.1=6").readings[0].query
    assert "no_worse_than=28.71" in reply(result, "show me really different plans", "capacity.1=6").readings[0].query


def test_a_ranking_under_assumptions_stays_on_the_ask_page(client, tiny_run):
    parameters = {"q": "what is the bottleneck", "on": "value.1.2=20&value.3.2=20"}
    answer = client.get(f"/api/runs/{tiny_run}/ask", params=parameters).json()
    assert answer["sentence"] == "Under these assumptions, R2 is the bottleneck: 2 more units would gain 4."
    page = client.get(answer["readings"][0]["address"]).text
    assert answer["sentence"] in page
    assert "capacity.2=up2&amp;value.1.2=20&amp;value.3.2=20" in page
    assert 'name="on" value="value.1.2=20&amp;value.3.2=20"' in page


def test_a_plan_that_is_checked_by_hand_keeps_the_assumptions(client, tiny_run):
    client.get(f"/api/runs/{tiny_run}/explain?budget=0&drop=1&forbid.2=1")
    page = client.get(f"/runs/{tiny_run}/ask?budget=0&drop=1&forbid.2=1").text
    plan, _, under = parse(page).link("Change this answer’s plan by hand").removesuffix("#move").partition("?")
    moved = client.get(f"{plan}/move", params={"under": under, "force.4": "1"})
    assert moved.headers["location"].endswith("?drop=1&forbid.2=1")
