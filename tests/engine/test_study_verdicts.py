"""What a study says that its searches prove, above all when some of them were cut short."""

from types import SimpleNamespace

import pytest

import elbowroom
from elbowroom.analysis.sensitivity.capacity_steps import Room, Stair, StairWork, StepsStudy, WhyFlat
from elbowroom.analysis.sensitivity.cost_map import CostKind, CostMap, Freedom, NextBest, PairCost
from elbowroom.analysis.sensitivity.moves import MovesPoint, MovesStudy
from elbowroom.analysis.sensitivity.pair_costs import NO_PLAN, PairCostStudy
from elbowroom.analysis.sensitivity.rankings import Ranked, Ranking, RankingsStudy
from elbowroom.analysis.sensitivity.trade_off import CurvePoint, TradeOffStudy
from elbowroom.analysis.sensitivity.work_order import coarse_to_fine, in_turns
from elbowroom.query.merit import Merit
from tests.engine.test_questions import finished_study

# Each agent has room for two jobs. The best plan is worth 27, and gives jobs 1 and 3 to the first agent.
NUMBERS = ([[9, 8, 7, 1], [2, 6, 3, 5]], [[2] * 4] * 2, [4, 4])
TINY = elbowroom.make_instance(*NUMBERS)
FULLEST = elbowroom.make_instance(*NUMBERS, optional=[True] * 4, place_most=True)
PROVEN_BEST = {"best": 27, "best_is_proven": True}
UNPROVEN_BEST = {"best": 27, "best_is_proven": False}


@pytest.fixture(scope="module")
def result():
    return elbowroom.search(TINY, method="bound")


def outcome(kind, status, objective=None, **fields):
    plan = {} if objective is None else {"id": "a plan", "objective": objective}
    return kind(**{"status": status, "bound": None} | plan | fields)


def test_work_sketches_the_whole_range_first():
    assert coarse_to_fine(0, 8, 1) == [8, 4, 6, 2, 7, 5, 3, 1]
    assert coarse_to_fine(3, 2, 1) == []
    assert in_turns("abc", "", "d") == list("adbc")


def ranked(ranking, number, status, objective=None, **fields):
    return outcome(Ranked, status, objective, ranking=ranking, number=number, query="", **fields)


def league_of(result, best, *entries):
    leagues = RankingsStudy(**best, entries=entries).leagues(result)
    return next(league for league in leagues if league.ranking == entries[0].ranking)


def test_a_finished_study_settles_every_league(result):
    study = finished_study(RankingsStudy, SimpleNamespace(instance=TINY), short=False)
    bottleneck, loss, worth = study.leagues(result)
    assert bottleneck.is_settled and loss.is_settled and worth.is_settled
    assert [effect.over_best for effect in bottleneck.effects] == [Merit(0, 2), Merit(0, 0)]
    assert [effect.entry.waiting for effect in loss.effects] == [2, 2]
    assert loss.level_with_first == 1


@pytest.mark.parametrize(
    ("best", "status", "objective", "verdict", "is_settled"),
    [
        (PROVEN_BEST, "proven", 29, "proven", True),
        (PROVEN_BEST, "best_found", 29, "best_found", False),
        (PROVEN_BEST, "unknown", None, "unknown", False),
        (UNPROVEN_BEST, "proven", 29, "best_found", False),
        (UNPROVEN_BEST, "impossible", None, "impossible", True),
    ],
)
def test_an_effect_is_proven_only_if_both_of_its_sides_are(result, best, status, objective, verdict, is_settled):
    other = ranked(Ranking.LOSS, 1, "impossible", waiting=2)
    league = league_of(result, best, other, ranked(Ranking.LOSS, 2, status, objective))
    assert league.effects[1].status == verdict
    assert league.is_settled == is_settled


def test_a_league_is_not_settled_while_a_candidate_is_untried(result):
    league = league_of(result, PROVEN_BEST, ranked(Ranking.BOTTLENECK, 1, "proven", 27))
    assert league.has_untried
    assert not league.is_settled
    assert not league.has_any_gain


@pytest.mark.parametrize(("instance", "order"), [(TINY, [1, 2, 3]), (FULLEST, [2, 1, 3])])
def test_places_rank_first_only_where_they_count(instance, order):
    league = league_of(
        elbowroom.search(instance, method="bound"),
        PROVEN_BEST,
        ranked(Ranking.WORTH, 3, "unknown"),
        ranked(Ranking.WORTH, 2, "proven", 20),
        ranked(Ranking.WORTH, 1, "proven", 26, unplaced=1),
    )
    assert [effect.entry.number for effect in league.effects] == order


def moved(moves, status, objective=None, **fields):
    return outcome(MovesPoint, status, objective, allowed=moves, moves=moves, **fields)


@pytest.mark.parametrize(("best", "last_status"), [(PROVEN_BEST, "proven"), (UNPROVEN_BEST, "best_found")])
def test_only_the_last_milestone_rests_on_the_best_plan(best, last_status):
    between = [moved(1, "proven", 14), moved(2, "best_found", 25), moved(2, "proven", 25), moved(3, "unknown")]
    study = MovesStudy(**best, repair=moved(0, "proven", 14), nearest_best=moved(4, "proven", 27), points=between)
    milestones = [(each.point.moves, each.percent, each.status) for each in study.milestones(TINY)]
    assert milestones == [(0, 0, "proven"), (2, 84, "proven"), (4, 100, last_status)]


def test_the_plan_in_use_is_not_the_last_milestone_when_the_way_to_the_best_was_not_found():
    study = MovesStudy(**PROVEN_BEST, repair=moved(0, "proven", 14), nearest_best=moved(0, "unknown"))
    assert study.milestones(TINY) == []


def test_the_share_of_a_gain_is_of_places_where_some_are_gained():
    study = MovesStudy(
        **PROVEN_BEST,
        repair=moved(0, "proven", 17, unplaced=2),
        nearest_best=moved(4, "proven", 27),
        points=[moved(1, "proven", 16, unplaced=1)],
    )
    assert [milestone.percent for milestone in study.milestones(FULLEST)] == [0, 50, 100]


@pytest.mark.parametrize(
    ("state", "why_flat"),
    [
        (PROVEN_BEST, WhyFlat.NO_CHANGE),
        (UNPROVEN_BEST, WhyFlat.NO_CHANGE_FOUND),
        (PROVEN_BEST | {"todo": [StairWork(0, Room.LESS, 27, 2, 1)]}, WhyFlat.NOT_WORKED_OUT),
        ({}, WhyFlat.NOT_WORKED_OUT),
    ],
)
def test_a_side_is_flat_only_once_it_is_searched_from_a_proven_best(state, why_flat):
    assert StepsStudy(reach=10, **state).staircases(TINY)[1, Room.LESS] == ([], why_flat)


@pytest.mark.parametrize(
    ("side", "status", "is_flat"),
    [(Room.MORE, "impossible", True), (Room.MORE, "unknown", False), (Room.LESS, "impossible", False)],
)
def test_a_search_with_no_plan_is_no_change_only_if_nothing_better_exists(side, status, is_flat):
    stair = outcome(Stair, status, resource=1, side=side, change=0)
    staircase = StepsStudy(reach=10, **PROVEN_BEST, points=[stair]).staircases(TINY)[1, side]
    assert staircase == (([], WhyFlat.NO_CHANGE) if is_flat else ([stair], None))


def curve(*points):
    return TradeOffStudy(**PROVEN_BEST, reach=10, floor=None, least_violation=0, points=points)


def bought(budget, status, objective=None, **fields):
    return outcome(CurvePoint, status, objective, side="extra", at=budget, **fields)


def test_a_corner_is_proven_if_any_search_that_ended_there_is():
    study = curve(
        bought(0, "best_found", 27),
        bought(3, "proven", 29, violation=2),
        bought(2, "best_found", 29, violation=2),
        bought(4, "best_found", 28, violation=4),
        bought(6, "unknown"),
    )
    assert [(corner.point.extra, corner.is_proven) for corner in study.corners(TINY)] == [(0, False), (2, True)]
    assert study.greatest_budget == 4


def test_a_proof_does_not_pass_to_a_plan_that_fills_fewer_places():
    study = curve(
        bought(3, "proven", 27, violation=2, unplaced=0),
        bought(2, "best_found", 27, violation=2, unplaced=1),
    )
    assert [(corner.point.unplaced, corner.is_proven) for corner in study.corners(FULLEST)] == [(0, True)]


def test_the_curve_has_the_bounds_of_searches_that_were_cut_short():
    study = curve(
        bought(2, "proven", 29, bound=29),
        bought(4, "unknown", bound=31),
        bought(6, "unknown"),
        outcome(CurvePoint, "best_found", 25, side="spare", at=24, bound=3),
    )
    assert study.bounds(TINY) == [(-3, 24), (4, 31)]
    assert study.bounds(FULLEST) == []


def cost_map(instance, best, found, limit):
    """The first job's pair with the second agent has this bracket. Only the best plan is known besides."""
    own_pairs = [[27, NO_PLAN, NO_PLAN], [NO_PLAN, 27, NO_PLAN]]
    study = PairCostStudy(found=own_pairs * 2, limit=own_pairs * 2)
    study.found[0][1] = found
    study.limit[0][1] = limit
    return CostMap(study, instance, best)


@pytest.mark.parametrize(
    ("found", "limit", "cost", "freedom"),
    [
        (27, 27, PairCost(CostKind.FREE), Freedom.FREE),
        (22, 22, PairCost(CostKind.EXACT, amount=5), Freedom.SETTLED),
        (22, 25, PairCost(CostKind.AT_MOST, amount=5), Freedom.SETTLED),
        (22, 27, PairCost(CostKind.AT_MOST, amount=5), Freedom.OPEN),
        (NO_PLAN, 25, PairCost(CostKind.AT_LEAST, amount=2), Freedom.SETTLED),
        (NO_PLAN, 27, PairCost(CostKind.UNKNOWN), Freedom.OPEN),
        (NO_PLAN, NO_PLAN, PairCost(CostKind.NOTHING_FITS), Freedom.SETTLED),
    ],
)
def test_a_cost_is_exact_only_where_its_bounds_meet(result, found, limit, cost, freedom):
    costs = cost_map(TINY, result.best, found, limit)
    assert costs.cost(0, 1) == cost
    assert costs.freedom(0) == freedom
    assert (costs.next_best(0) is not None) == (cost.kind in (CostKind.FREE, CostKind.EXACT))
    assert costs.cost(0, 0).kind == CostKind.OWN
    assert costs.cost(0, 2).kind == CostKind.NOT_ALLOWED


def leaving_out(places):
    return 20 - places * FULLEST.unplaced_penalty


@pytest.mark.parametrize(
    ("found", "limit", "cost"),
    [
        (leaving_out(1), leaving_out(1) + 3, PairCost(CostKind.PLACES, places=1)),
        (leaving_out(2), leaving_out(1), PairCost(CostKind.AT_LEAST_PLACES, places=1)),
        (NO_PLAN, leaving_out(1), PairCost(CostKind.AT_LEAST_PLACES, places=1)),
        (leaving_out(1), 25, PairCost(CostKind.UNKNOWN)),
        (NO_PLAN, leaving_out(-5), PairCost(CostKind.UNKNOWN)),
        (leaving_out(1), leaving_out(-5), PairCost(CostKind.UNKNOWN)),
    ],
)
def test_a_pair_that_loses_places_has_no_cost_in_the_objective(result, found, limit, cost):
    costs = cost_map(FULLEST, result.best, found, limit)
    assert costs.cost(0, 1) == cost
    assert costs.next_best(0) is None


@pytest.mark.parametrize(("limit_if_unassigned", "is_cheapest"), [(22, True), (23, False)])
def test_the_next_best_agent_is_the_cheapest_only_if_no_other_can_cost_less(result, limit_if_unassigned, is_cheapest):
    instance = elbowroom.make_instance(*NUMBERS, optional=[True] * 4)
    study = PairCostStudy(found=[[27, 22, NO_PLAN]], limit=[[27, 22, limit_if_unassigned]])
    assert CostMap(study, instance, result.best).next_best(0) == NextBest(1, 5, is_cheapest)
