import json

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.front import Front, search
from elbowroom.analysis.front.goals import parse_between
from elbowroom.analysis.front.probes import Effort, Probe, next_probe
from elbowroom.analysis.front.staircase import OPEN, Staircase
from elbowroom.analysis.inquiry import finished
from elbowroom.analysis.session import QuerySession, Searched
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.decimals import exact
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.language import Query
from elbowroom.query.ranks import NOTHING_KNOWN
from elbowroom.query.settings import Settings
from elbowroom.solvers.stop import Stop
from tests.engine import reference as plain_reference
from tests.engine import rules_reference as reference
from tests.support import hard_numbers, random_numbers, shared_file

TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}
SHARED_FRONTS = ["crews-4x16", "shipping-4x18", "depots-6x16"]
PUBLIC_FRONTS = ["2KP50-11", "2KP50-50", "2KP50-92", "AP_p-3_n-10_ins-1", "AP_p-3_n-15_ins-1"]
BETWEEN = "objective,least.Travel"


def blank_run(instance):
    return elbowroom.Result.empty(instance, Settings.resolve({}, instance))


def with_travel(values, sizes, capacities, travel=None, **options):
    if travel is None:
        travel, _, _ = random_numbers(len(values), len(values[0]), seed=99)
    measures = {"Travel": {"weight": 1, "sizes": travel}}
    return elbowroom.make_instance(values, sizes, capacities, measures=measures, **options)


def figures_of(front):
    return [point.figures for point in front.points]


def unbeaten(pairs):
    """From the best in the first number to the best in the second."""
    kept = []
    for pair in sorted(set(pairs), reverse=True):
        if not kept or pair[1] > kept[-1][1]:
            kept.append(pair)
    return kept


def slices(result, between, query):
    """The front after each probe, which is stored and read again as a server does."""
    front = Front.of(result.instance, between, Query.parse(query, result.instance, "answer"))
    warm_start = WarmStart.of(result, front.among(result.instance))
    while not front.done:
        front.advance(QuerySession(warm_start, Stop(600)), pause=Stop(0))
        front = Front.model_validate_json(front.model_dump_json())
        yield front.model_copy(deep=True)


@pytest.mark.parametrize("name", [*SHARED_FRONTS, *PUBLIC_FRONTS])
def test_the_shared_fronts(name):
    folder = "goals/public" if name in PUBLIC_FRONTS else "goals"
    expected = json.loads(shared_file(f"{folder}/expected.json").read_text())[name]["front"]
    instance = elbowroom.load(shared_file(f"{folder}/{name}.json"))
    front = elbowroom.front(blank_run(instance), expected["between"], "budget=0")
    assert front.complete
    assert [list(figures) for figures in figures_of(front)] == expected["points"]


class Asked:
    """Two goals and a query on a small problem, with the plans that the front is among."""

    def __init__(self, data):
        original = data.draw(reference.problems() | plain_reference.problems().map(reference.with_rules))
        assume(len(original.jobs) > 1)
        random = data.draw(st.randoms(use_true_random=True))
        listing = {"method": "bound", "heap_size": random.choice([3, 100]), "workers": 1}
        self.result = elbowroom.search(original.instance, **(listing if random.random() < 0.2 else TOO_SHORT))
        assume(self.result.plans())
        near = random.choice(self.result.plans())
        self.near = original.teams_of(near)

        *terms, (_, order) = reference.random_query(original, random)
        if random.random() < 0.6:  # Most random conditions leave a single point, or none.
            terms = [(key, text) for key, text in terms if key.startswith(("budget", "price"))]
        measures = list(near.totals)
        others = [f"{direction}.{random.choice(measures)}" for direction in ("least", "most")]
        others += ["objective", "objective", "changes", "violation", "placed", "worst", "balance"]
        self.goals = [order, random.choice([goal for goal in others if goal != order])]
        random.shuffle(self.goals)
        self.terms = [*terms, ("near", near.id)]
        self.problem = original.under(self.terms)

        holds_places = original.place_most and "placed" not in self.goals and "unplaced" not in dict(terms)
        holds_places = holds_places and not {"objective", "net"}.isdisjoint(self.goals)
        fitting = [plan.unplaced for plan in original.every_plan() if not plan.violation]
        self.among = self.problem.matching(self.near, min(fitting, default=None) if holds_places else None)
        if holds_places:
            fewest = min((plan.unplaced for plan in self.among), default=0)
            self.among = [plan for plan in self.among if plan.unplaced == fewest]

    def scores(self, plan):
        """A goal's own figure is the last of its key. Before the objective come the places."""
        orders = [reference.Term(goal, "") for goal in self.goals]
        return tuple(reference.ORDERS[order.name](self.problem, plan, order, self.near)[-1] for order in orders)


@settings(max_examples=settings.default.max_examples // 3)
@given(st.data())
def test_fronts_equal_brute_force(data):
    asked = Asked(data)
    with pytest.MonkeyPatch.context() as patch:
        if data.draw(st.integers(0, 2)) == 2:
            patch.setattr(search.ConeListing, "supports", lambda form: False)
        front = elbowroom.front(asked.result, ",".join(asked.goals), asked.terms)
    found = asked.problem.checked([point.plan for point in front.points])
    assert front.complete
    assert all(point.proven for point in front.points)
    assert set(found) <= set(asked.among)
    assert [asked.scores(plan) for plan in found] == unbeaten(map(asked.scores, asked.among))

    for point, plan in zip(front.points, found, strict=True):
        for goal, figure, score in zip(asked.goals, point.figures, asked.scores(plan), strict=True):
            assert goal == "balance" or abs(exact(figure)) == abs(score)
    if front.points:
        position = data.draw(st.integers(0, len(found) - 1))
        query = front.query_for(front.points[position])
        if query is not None:
            (again,) = asked.problem.checked(elbowroom.answer(asked.result, f"{query}&limit=1").plans)
            assert asked.scores(again) == asked.scores(found[position])


@settings(max_examples=max(1, settings.default.max_examples // 30))
@given(st.integers(0, 10**6), st.booleans())
def test_every_claim_on_the_way_is_true_even_if_searches_are_cut_short(seed, is_cut_short):
    result = blank_run(with_travel(*random_numbers(3, 9, seed, tightness=1.1)))
    whole = figures_of(elbowroom.front(result, BETWEEN, "budget=0"))
    with pytest.MonkeyPatch.context() as patch:
        if is_cut_short:
            patch.setattr(Front.model_fields["effort"].default, "seconds", 0.0002)
        states = list(slices(result, BETWEEN, "budget=0"))
    for state in states:
        pairs = [(value, -travel) for value, travel in figures_of(state)]
        assert pairs == unbeaten(pairs)
        assert all(point.figures in whole for point in state.points if point.proven)
        assert state.complete == (state is states[-1])
    assert figures_of(states[-1]) == whole


def test_the_ends_come_first():
    result = blank_run(with_travel(*random_numbers(4, 16, seed=3)))
    whole = figures_of(elbowroom.front(result, BETWEEN, "budget=0"))
    ends = [whole[0], whole[-1]]
    for state in slices(result, BETWEEN, "budget=0"):
        proven = [point.figures for point in state.points if point.proven]
        if len(proven) >= len(ends):
            break
    assert len(whole) > 5
    assert proven == ends


def test_the_widest_gap_is_probed_next():
    result = blank_run(with_travel([[20, 19, 9, 0]], [[1] * 4], [1], optional=True, travel=[[20, 17, 5, 0]]))
    criteria = result.criteria(Query())
    staircase = Staircase(criteria, parse_between(BETWEEN, result.instance), empty=[])
    staircase.add(evaluate(result.instance, 1 - np.eye(4, dtype=int)))
    staircase.empty = np.array([(OPEN, 1), (1, 0), (9, -4), (10, -5), (19, -16), (20, -19), (21, OPEN)])
    assert next_probe(staircase, Effort(), can_blend=True) == Probe(cone=(10, -16), direction=(12, 10))


def test_it_ends_incomplete_at_its_time_limit():
    front = elbowroom.front(blank_run(with_travel(*hard_numbers())), BETWEEN, "budget=0&time_limit=0.2")
    assert not front.complete


def test_a_run_that_lists_every_plan_leaves_the_points_nothing_to_prove(monkeypatch):
    instance = with_travel(*random_numbers(2, 7, seed=1, tightness=1.2))
    whole = figures_of(elbowroom.front(blank_run(instance), BETWEEN, "budget=0"))
    result = elbowroom.search(instance, method="bound", heap_size=200, workers=1)
    first = next(slices(result, BETWEEN, "budget=0"))
    assert len(whole) > 2
    assert first.complete
    assert figures_of(first) == whole


def test_where_most_are_placed_a_front_of_the_objective_is_among_the_fullest_plans():
    measures = {"Travel": {"weight": 1, "sizes": [[5, 1, 3]]}}
    instance = elbowroom.make_instance(
        [[1, 9, 4]], [[1, 1, 1]], [2], sense="min", optional=True, place_most=True, measures=measures
    )
    fullest = elbowroom.front(blank_run(instance), BETWEEN, "budget=0")
    assert figures_of(fullest) == [(5, 8), (10, 6), (13, 4)]
    assert "unplaced=1" in fullest.query
    assert figures_of(elbowroom.front(blank_run(instance), BETWEEN, "budget=0&unplaced=3")) == [(0, 0)]
    assert figures_of(elbowroom.front(blank_run(instance), "placed,objective", "budget=0")) == [(1, 5), (2, 1), (3, 0)]
    without_the_objective = elbowroom.front(blank_run(instance), "most.agents,least.Travel", "budget=0")
    assert figures_of(without_the_objective) == [(1, 1), (0, 0)]
    assert "unplaced" not in without_the_objective.query


def test_a_plan_that_refutes_highs_withdraws_every_proof(monkeypatch):
    result = blank_run(with_travel(*random_numbers(3, 8, seed=2, tightness=1.2)))
    whole = figures_of(elbowroom.front(result, BETWEEN, "budget=0"))
    (longest,) = elbowroom.answer(result, "budget=0&order=most.Travel&limit=1").plans
    poor = evaluate(result.instance, assignment_array(result.instance, longest.assignment))
    honest = QuerySession.search
    calls = []

    def wrong_at_first(session, criteria, *arguments):
        calls.append(criteria)
        if len(calls) > 1:
            return honest(session, criteria, *arguments)
        return Searched(poor, criteria.rank_of(poor, 0), NOTHING_KNOWN)

    monkeypatch.setattr(search.ConeListing, "supports", lambda form: False)
    monkeypatch.setattr(QuerySession, "search", wrong_at_first)
    blank = Front.of(result.instance, BETWEEN, Query.parse("budget=0", result.instance))
    front, _ = finished(blank, WarmStart.of(result, blank.among(result.instance)), 60)
    assert not front.trusts_highs
    assert (front.complete, front.proved_by) == (True, "elbowroom")
    assert figures_of(front) == whole


@pytest.mark.parametrize(
    ("between", "query", "named"),
    [
        ("objective,objective", "", '"objective" twice'),
        ("objective", "", "It names 1"),
        ("objective,slack,worst", "", "It names 3"),
        ("", "", "must name two goals"),
        ("objective,least.Miles", "", "Miles"),
        ("objective,fair", "", "one figure"),
        ("objective,lottery", "", "no figure"),
        ("objective,net", "", "needs a price"),
        (BETWEEN, "order=slack", "takes no order"),
    ],
)
def test_a_refusal_names_its_cause(between, query, named):
    result = blank_run(with_travel(*random_numbers(2, 4, seed=1)))
    with pytest.raises(elbowroom.InputError, match=named):
        elbowroom.front(result, between, query)
