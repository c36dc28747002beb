"""Draws, ties and reasons, against brute force and against the shared answers."""

import hashlib
import json
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis import programs
from elbowroom.analysis.drawing import tie_search
from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.drawing.reasons import Cause, Reasons
from elbowroom.analysis.drawing.ties import Ties
from elbowroom.analysis.inquiry import finished
from elbowroom.analysis.session import QuerySession, Searched
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array, teams_of
from elbowroom.query.language import Query
from elbowroom.query.ranks import NOTHING_KNOWN
from elbowroom.solvers.stop import Stop
from tests.engine import rules_reference as reference
from tests.engine.reference import each_rank
from tests.engine.test_answers import TOO_SHORT
from tests.support import SHARED, shared_file

FEWER = settings(max_examples=settings.default.max_examples // 3)
AMPLE_SECONDS = 600


def sha256(*lines):
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


class Case:
    """A random problem with few different values, so that plans tie, and a random query that draws."""

    def __init__(self, data):
        chance = data.draw(st.randoms(use_true_random=True))
        fields = data.draw(reference.problems()).fields
        choices = chance.choice([[0], [0, 1], [-1, 0, 1, 2]])
        values = [[None if value is None else chance.choice(choices) for value in row] for row in fields["values"]]
        self.marks = [chance.choice([None, 0, -1, Decimal("0.5")]) for _ in fields["jobs"]]
        original = reference.Problem(fields | {"values": values, "job_columns": {"Mark": self.marks}})

        # A complete list answers by itself, and a short run leaves it all to the searches.
        listing = chance.choice([TOO_SHORT, TOO_SHORT, {"method": "bound", "heap_size": 20, "workers": 1}])
        self.result = elbowroom.search(original.instance, **listing)
        *conditions, (_, order) = reference.random_query(original, chance)
        if chance.random() < 0.5 and "net" not in order:
            conditions = [("budget", "0")]
        self.near = None
        if self.result.plans():
            near = chance.choice(self.result.plans())
            conditions.append(("near", near.id))
            self.near = original.teams_of(near)
        else:
            conditions = [("budget", "0")]
            order = "objective"
        self.problem = original.under([*conditions, ("order", order)])
        self.seed = chance.choice(["7", "Année 2027", "a,b&c"])
        self.by_mark = chance.random() < 0.5
        self.pairs = [*conditions, ("order", f"{order},lottery"), ("seed", self.seed)]
        if self.by_mark:
            self.pairs.append(("priority", "Mark"))
        self.query = Query.parse(self.pairs, self.result.instance, "answer")

        fitting = [plan for plan in original.every_plan() if not plan.violation]
        self.matching = self.problem.matching(self.near, min((plan.unplaced for plan in fitting), default=None))
        first = max(map(self.key, self.matching), default=None)
        self.ties = [plan for plan in self.matching if self.key(plan) == first]
        self.chance = chance

    def key(self, plan):
        return self.problem.query_key(plan, self.near)

    def standing(self, plan, job):
        team = plan.teams[int(job) - 1]
        return len(team), self.problem.sign * sum(self.problem.values[job, agent] for agent in team)

    def drawn(self):
        """The three steps of the draw, on the list of all ties."""

        def turn(job):
            mark = self.marks[int(job) - 1] if self.by_mark else 0
            return mark is None, -(mark or 0), sha256(self.seed, job)

        turns = sorted(self.problem.jobs, key=turn)
        left = self.ties
        for job in turns:
            best = max(self.standing(plan, job) for plan in left)
            left = [plan for plan in left if self.standing(plan, job) == best]
        for job in turns:
            for agent in sorted(self.problem.agents, key=lambda agent: sha256(self.seed, job, agent)):
                left = [plan for plan in left if agent in plan.teams[int(job) - 1]] or left
        (plan,) = left
        return plan

    def vary_the_searches(self, patch):
        """Problems this small would never get past the first way to answer."""
        patch.setattr(programs, "_MAX_NODES", self.chance.choice([0, 1, 200, 200]))
        patch.setattr(tie_search, "_TIES_TO_LIST", self.chance.choice([1, 300]))
        patch.setattr("elbowroom.analysis.drawing.rivals._PAIRS_FOR_A_PLACE", 1)
        patch.setattr("elbowroom.analysis.drawing.rivals._SECONDS_TO_SHARPEN", 60)

    def finish(self, inquiry):
        """One step at a time, as if it were stored after each."""
        warm_start = WarmStart.of(self.result, self.query.without_draw())
        with pytest.MonkeyPatch.context() as patch:
            self.vary_the_searches(patch)
            while not inquiry.done:
                inquiry.advance(QuerySession(warm_start, Stop(AMPLE_SECONDS)), pause=Stop(self.chance.choice([0, 60])))
                inquiry = type(inquiry).model_validate_json(inquiry.model_dump_json())
        return inquiry

    def row_of(self, plan):
        return assignment_array(self.result.instance, plan.assignment)


@FEWER
@given(st.data())
def test_a_draw_equals_brute_force(data):
    case = Case(data)
    with pytest.MonkeyPatch.context() as patch:
        case.vary_the_searches(patch)
        answer = elbowroom.answer(case.result, [*case.pairs, ("limit", 3), ("time_limit", 60)])
    resumed = case.finish(Draw.of(case.result.instance, case.query))
    assert answer.status == resumed.status == ("proven" if case.ties else "impossible")
    if case.ties:
        found = case.problem.checked(answer.plans)
        assert found[0] == case.drawn()
        assert resumed.plan_id == answer.plans[0].id
        assert [case.key(plan) for plan in found] == sorted(map(case.key, case.matching), reverse=True)[:3]


@FEWER
@given(st.data())
def test_the_jobs_that_ties_differ_for_equal_brute_force(data):
    case = Case(data)
    ties = case.finish(Ties.of(case.query))
    jobs = list(enumerate(case.problem.jobs))
    assert ties.status == ("proven" if case.ties else "impossible")
    assert ties.varying == [number for number, _ in jobs if len({plan.teams[number] for plan in case.ties}) > 1]
    assert ties.affected == [n for n, job in jobs if len({case.standing(plan, job) for plan in case.ties}) > 1]


@FEWER
@given(st.data())
def test_reasons_equal_brute_force(data):
    case = Case(data)
    if not case.matching:
        return
    plan = case.chance.choice([case.drawn(), case.chance.choice(case.ties), case.chance.choice(case.matching)])
    reasons = case.finish(Reasons.of(case.result.instance, case.query, case.row_of(plan)))
    criteria = case.result.criteria(case.query)

    def ranks(plans):
        return each_rank(criteria.ranks(evaluate(criteria.instance, np.array([case.row_of(each) for each in plans]))))

    (own_rank,) = ranks([plan])
    for reason in reasons.reasons:
        agent = case.problem.agents[reason.agent]
        granting = [other for other in case.matching if agent in other.teams[reason.job]]
        best = max(map(case.key, granting), default=None)
        if best is None:
            assert reason.cause == Cause.NO_PLAN
        elif best > case.key(plan):
            assert reason.cause == Cause.BETTER
        elif best == case.key(plan):
            assert reason.cause == (Cause.DRAW if plan == case.drawn() else Cause.TIE)
        else:
            best_rank = max(ranks(granting))
            position = reason.position
            least_loss = own_rank[position] - best_rank[position]
            assert reason.cause == Cause.GOALS
            assert best_rank[:position] == own_rank[:position]
            assert (reason.loss, reason.is_exact) == (least_loss, True)


def shared_draws():
    path = SHARED / "goals/expected.json"
    if not path.exists():
        return [("expected", "", {})]
    cases = json.loads(path.read_text())
    answers = [(name, query, right) for name, case in cases.items() for query, right in case["answers"].items()]
    return [pytest.param(name, query, right, id=name) for name, query, right in answers if "drawn" in right]


def drawn_by_name(instance, query):
    answer = elbowroom.answer(elbowroom.search(instance, **TOO_SHORT), f"{query}&limit=1&time_limit=60")
    assert answer.status == "proven"
    teams = zip(instance.jobs, teams_of(answer.plans[0]), strict=True)
    return {job: {instance.agents[agent - 1] for agent in team} for job, team in teams}


def shuffled(problem, seed):
    """The same problem, as the fields of our JSON, with its jobs and its agents in another order."""
    chance = random.Random(seed)
    jobs = chance.sample(range(len(problem["jobs"])), len(problem["jobs"]))
    agents = chance.sample(range(len(problem["agents"])), len(problem["agents"]))
    fields = {name: content for name, content in problem.items() if name not in ("format", "version")}
    for name in ("values", "sizes"):
        fields[name] = [[problem[name][agent][job] for job in jobs] for agent in agents]
    for name, order in (("agents", agents), ("capacities", agents), ("jobs", jobs), ("needs", jobs)):
        if name in problem:
            fields[name] = [problem[name][number] for number in order]
    fields["job_columns"] = {name: [cells[job] for job in jobs] for name, cells in problem["job_columns"].items()}
    return elbowroom.make_instance(**fields)


@pytest.mark.parametrize(("name", "query", "right"), shared_draws())
def test_the_shared_draws_in_any_order_of_rows_and_columns(name, query, right):
    path = shared_file(f"goals/{name}.json")
    drawn = {job: set(agents) for job, agents in right["drawn"].items()}
    assert drawn_by_name(elbowroom.load(path), query) == drawn
    assert drawn_by_name(shuffled(json.loads(path.read_text()), seed=1), query) == drawn


@settings(max_examples=settings.default.max_examples // 10)
@given(st.randoms(use_true_random=True))
def test_the_order_of_rows_and_columns_plays_no_part(chance):
    jobs = [f"Student {number}" for number in range(14)]
    agents = [f"Topic {number}" for number in range(5)]
    size_of_job = [chance.choice([1, 1, 2]) for _ in jobs]
    problem = {
        "jobs": jobs,
        "agents": agents,
        "values": [[chance.randint(0, 2) for _ in jobs] for _ in agents],
        "sizes": [size_of_job] * len(agents),
        "capacities": [chance.randint(3, 6) for _ in agents],
        "needs": [[0, chance.choice([1, 1, 2])] for _ in jobs],
        "rules": [{"apart": chance.sample(jobs, 3)}],
        "job_columns": {"Mark": [chance.choice([None, 1, 2]) for _ in jobs]},
    }
    query = f"budget=0&order={chance.choice(['objective', 'fair', 'choices'])},lottery&seed=x&priority=Mark"
    assert drawn_by_name(shuffled(problem, 1), query) == drawn_by_name(shuffled(problem, 2), query)


def two_places_for_three():
    instance = elbowroom.make_instance([[1, 1, 1], [2, 2, 2]], [[1] * 3] * 2, [2, 2], sense="min")
    query = Query.parse("budget=0&order=lottery&seed=1", instance, "answer")
    warm_start = WarmStart.of(elbowroom.search(instance, method="bound"), query)
    return Draw.of(instance, query), warm_start


def test_a_draw_that_is_cut_short_is_not_proven():
    draw, warm_start = two_places_for_three()
    draw.advance(QuerySession(warm_start, Stop(AMPLE_SECONDS)), pause=Stop(0))
    assert (draw.steps_done, draw.status, draw.proved_by) == (1, "best_found", None)
    cut_short, _ = finished(draw, warm_start, seconds=0)
    assert (cut_short.done, cut_short.status, cut_short.proved_by) == (True, "best_found", None)


def test_a_draw_with_a_step_that_was_left_open_is_not_proven(monkeypatch):
    draw, warm_start = two_places_for_three()
    assert finished(draw, warm_start, AMPLE_SECONDS)[0].status == "proven"
    draw.begin(QuerySession(warm_start, Stop(AMPLE_SECONDS)))
    nothing_shown = Searched(warm_start.known[:0], NOTHING_KNOWN, NOTHING_KNOWN)
    monkeypatch.setattr(programs, "_MAX_NODES", 0)
    monkeypatch.setattr(QuerySession, "search", lambda *_: nothing_shown)
    left_open, _ = finished(draw, replace(warm_start, unlisted_gain=10**9), AMPLE_SECONDS)
    assert (left_open.steps_done, left_open.status) == (left_open.steps, "best_found")
