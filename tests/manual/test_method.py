"""The worked numbers of the method are computed here, from the page's own example, and looked for in its text."""

import math
from collections import Counter
from itertools import combinations

import pytest

import elbowroom
from elbowroom.query.coverage import Coverage
from elbowroom.scheduling.parameters import FOR_QUESTIONS, FOR_RUNS
from tests.manual.pages import Passage

METHOD = Passage.of_page("method")
EXAMPLE = METHOD.section("A small example")

NORTH, SOUTH = 0, 1
ROOF, PORCH, SHED, ATTIC = EVERY_JOB = range(4)
CAPACITIES = [10, 9]
_ROWS = EXAMPLE.table("Job")
JOBS = [row[0] for row in _ROWS]
VALUES = [[int(row[column]) for row in _ROWS] for column in (1, 3)]
SIZES = [[int(row[column]) for row in _ROWS] for column in (2, 4)]


@pytest.fixture(scope="module")
def result():
    instance = elbowroom.make_instance(VALUES, SIZES, CAPACITIES, agents=["North", "South"], jobs=JOBS)
    return elbowroom.search(instance, method="bound", workers=1, seed=1)


def names(jobs):
    return ", ".join(JOBS[job] for job in jobs)


def jobs_of(plan, agent):
    return [job for job in EVERY_JOB if plan.assignment[job] == agent + 1]


def best_pick(agent, prices, room, jobs=EVERY_JOB):
    """What the agent's best knapsack earns, and its jobs. Of equal picks, it is the smallest."""
    picks = [pick for count in range(len(jobs) + 1) for pick in combinations(jobs, count)]
    fitting = [pick for pick in picks if sum(SIZES[agent][job] for job in pick) <= room]
    earnings = {pick: sum(VALUES[agent][job] - prices[job] for job in pick) for pick in fitting}
    best = max(earnings, key=earnings.get)
    return earnings[best], best


def test_the_plans_of_the_example(result):
    fitting = result.plans("budget=0")
    found = [
        [names(jobs_of(plan, NORTH)), names(jobs_of(plan, SOUTH)), str(plan.objective), str(plan.totals["size"])]
        for plan in fitting
    ]
    assert result.complete("foi-objective")
    assert sorted(found) == sorted(row[1:] for row in EXAMPLE.table("Plan"))

    greedy = elbowroom.answer(result, "order=objective").plans[0]
    EXAMPLE.says(
        f"capacity* of {CAPACITIES[NORTH]} hours, and South has {CAPACITIES[SOUTH]}",
        f"would make {greedy.objective}, but would put North {-greedy.slack[NORTH]} hours over",
        f"Of the {2 ** len(JOBS)} possible plans, {len(fitting)} fit",
    )
    assert jobs_of(greedy, NORTH) == [ROOF, PORCH, ATTIC]
    METHOD.section("FI2Pop").says(f"The child is worth {greedy.objective} and is {greedy.violation} hours over")
    assert elbowroom.answer(result, "budget=0&no_worse_than=31").status == "impossible"


def test_the_bounds_under_prices(result):
    rows = METHOD.section("Let each agent choose alone").table("Prices of Roof, Porch, Shed, Attic")
    for row in rows:
        prices = [int(price) for price in row[0].split(",")]
        north_earns, north_pick = best_pick(NORTH, prices, CAPACITIES[NORTH])
        south_earns, south_pick = best_pick(SOUTH, prices, CAPACITIES[SOUTH])
        bound = sum(prices) + north_earns + south_earns
        expected = [sum(prices), names(north_pick), north_earns, names(south_pick), south_earns, bound]
        assert row[1:] == [str(each) for each in expected]
    assert bound == result.best.objective

    # Roof goes to South, at the last row's prices.
    others = [PORCH, SHED, ATTIC]
    other_prices = sum(prices[job] for job in others)
    room_left = CAPACITIES[SOUTH] - SIZES[SOUTH][ROOF]
    north_earns, _ = best_pick(NORTH, prices, CAPACITIES[NORTH], others)
    south_earns, _ = best_pick(SOUTH, prices, room_left, others)
    METHOD.section("From the bound to a list").says(
        f"That is worth {VALUES[SOUTH][ROOF]}. The prices of the other jobs add up to {other_prices}.",
        f"North can earn {north_earns} in its {CAPACITIES[NORTH]} hours",
        f"South can earn {south_earns} in the {room_left} hours",
        f"worth more than {VALUES[SOUTH][ROOF] + other_prices + north_earns + south_earns},",
    )


def test_the_losses_under_a_price_on_hours(result):
    section = METHOD.section("Under limits and rules")
    price = 0.5
    paid = [[VALUES[NORTH][job] - price * SIZES[NORTH][job] for job in EVERY_JOB], VALUES[SOUTH]]
    better = [max(paid[NORTH][job], paid[SOUTH][job]) for job in EVERY_JOB]
    expected = [[JOBS[job], f"{paid[NORTH][job]:g}", f"{paid[SOUTH][job]:g}", f"{better[job]:g}"] for job in EVERY_JOB]
    assert section.table("Job") == expected

    def loss(agent, job):
        return better[job] - paid[agent][job]

    bound = sum(better) + price * CAPACITIES[NORTH]
    plans = result.plans("budget=0")
    for plan in plans:
        on_pairs = sum(loss(agent - 1, job) for job, agent in enumerate(plan.assignment))
        assert plan.objective == bound - on_pairs - price * plan.slack[NORTH]
    plan_b = plans[1]
    section.says(
        f"charge {price} for each",
        f"adds up to {sum(better):g}.",
        f"So {bound:g} is a bound",
        f"loses {loss(SOUTH, ROOF):g} for Roof on South, {loss(NORTH, ATTIC):g} for Attic on North",
        f"and {price * plan_b.slack[NORTH]:g} for the hour",
        f"That is {bound - plan_b.objective:g} in all, and B is indeed worth {plan_b.objective}",
        f"threshold of 28 the gap is {bound - 28:g}, and Shed on North, which alone loses {loss(NORTH, SHED):g},",
        f"only {CAPACITIES[NORTH] - SIZES[NORTH][ATTIC]} hours are left",
    )


def test_the_trade_off(result):
    front = elbowroom.front(result, "objective,least.size", {"budget": 0})
    (high, long), (low, short) = [point.figures for point in front.points]

    def weighted(objective, hours):
        return (long - short) * objective - (high - low) * hours

    lowest = weighted(low + 1, long - 1)
    reaching = [plan for plan in result.plans("budget=0") if weighted(plan.objective, plan.totals["size"]) >= lowest]
    assert front.complete and len(reaching) == 2
    METHOD.section("The trade-off between two goals").says(
        f"A, with {high} in {long} hours, and C, with {low} in {short} hours",
        f"{long - short} × objective − {high - low} × hours, which is −{-weighted(high, long)} for both",
        f"at least {low + 1} in at most {long - 1} hours, and so a sum of at least −{-lowest}",
    )


def test_the_small_sums():
    share = Coverage(new_by_trial=[100], found_by=[20, 10, 70], trials=3).estimated_share
    METHOD.says(
        f"swapped in {math.factorial(10):,} ways",
        f"that is {math.ceil(10 / 8) * 8} hours and not 10",
        f"gives her {40 / 25} roles",
        f"about {round(0.09 * 200)} jobs",
        f"is {3 + 4} away by the first, and {math.hypot(3, 4):g} by the second",
        f"{share:.0%} were found",
    )


def test_the_figures_of_the_policy():
    first_turn, later_turn = FOR_RUNS.turns.seconds
    question_turns = FOR_QUESTIONS.turns.seconds
    in_runs = FOR_RUNS.highs
    in_questions = FOR_QUESTIONS.highs
    METHOD.section("Who gets the next turn").says(
        f"{first_turn} s at first, and then {later_turn} s",
        f"from {question_turns[0]} s up to {question_turns[-1]} s",
        f"| {in_runs.with_plan.first_seconds:g} s, and twice",
        f"takes up to {in_runs.on_own_worker.first_seconds:g} s",
        f"{in_questions.with_plan.first_seconds} s at first",
        f"gets {in_questions.with_plan.max_fraction:.0%} of the time",
        f"or {in_questions.without_plan.max_fraction:.0%} if there is no plan",
        f"first turn is {in_questions.among_ties.max_fraction:.0%}",
        f"get {FOR_QUESTIONS.seconds_for_the_rest:g} s more",
    )


def test_the_results_on_the_papers_example(gap4_2):
    result = elbowroom.search(gap4_2, method="bound", heap_size=20, workers=1, seed=1)
    counts = Counter(plan.objective for plan in result.plans("budget=0"))
    above = elbowroom.answer(result, "better_than=650&order=violation&limit=1").plans[0]
    METHOD.section("Where we differ from the paper").says(
        f"{counts[644]} plans at 644",
        f"{counts[643]} at 643",
        f"{above.violation} extra units ({-above.slack[0]} on R1 and {-above.slack[3]} on R4)",
        f"gives {above.objective}.",
    )
