"""Combinations against brute force, in which each option is checked by itself, and no query is ever merged."""

import random
from copy import copy
from functools import cache

import pytest

import elbowroom
from elbowroom.analysis.combining.combination import Combination, Effect
from elbowroom.analysis.combining.contributions import Contribution
from elbowroom.analysis.combining.merging import Merged, merge
from elbowroom.analysis.combining.obstacles import Cause, Obstacle
from elbowroom.analysis.question import Question
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.language import Query
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.term import Control
from elbowroom.solvers.stop import Stop
from tests.engine.random_problems import ProblemWithRules
from tests.engine.reference import exact
from tests.engine.rules_reference import DATA_CHANGES, Problem, random_query
from tests.engine.test_answers import TOO_SHORT

SEEDS = range(45)
MOST_PLANS = 300
DRAWS_FOR_A_PROBLEM = 20
UNUSUAL_FIGURE = "98765"


class BruteForce:
    """The options are lists of pairs. Each set of them is worked out from the manual's description."""

    def __init__(self, problem, options, near):
        self.problem = problem
        self.options = options
        self.near = near
        self.best = cache(self._best)
        self._figures = [self._figures_set_by(option) for option in options]

    def _figures_set_by(self, option):
        """A term is about the figures that it would change if it set them to something unusual."""
        changes = [(key, UNUSUAL_FIGURE) for key, _ in option if key.split(".")[0] in (*DATA_CHANGES, "price")]
        probed = figures_of(self.problem.under(changes))
        original = figures_of(self.problem)
        own = figures_of(self.problem.under(option))
        return {name: own[name] for name in own if probed[name] != original[name]}

    def share_a_figure(self, one, other):
        return bool(self._figures[one].keys() & self._figures[other].keys())

    def world(self, chosen):
        """The problem with each option's own figures, and with what any of them closes, drops or lifts."""
        pairs = [pair for position in chosen for pair in self.options[position]]
        assumed = ("close", "drop", "optional", "lift", "lift_limits")
        world = self.problem.under([pair for pair in pairs if pair[0] in assumed])
        figures = {}
        for position in chosen:
            for name, figure in self._figures[position].items():
                assert figures.setdefault(name, figure) == figure, "A disagreement was settled in silence."
        for (table, place), figure in figures.items():
            if table == "limit":
                limit = world.limits[place]
                limit["at_most" if "at_most" in limit else "at_least"] = figure
            elif table == "price":
                world.pairs.append((f"price.{place + 1}", figure))
            elif table == "values":
                world.values[place] = figure
            else:
                world.period_sizes[table][place] = figure
        if world.periods:
            world._add_up_periods()
        return world

    def allows_extra(self, option):
        given = dict(option)
        if "budget" in given:
            return exact(given["budget"]) > 0
        own_budgets = {int(key.split(".")[1]): exact(text) for key, text in option if "budget." in key}
        covered = {meant for number in own_budgets for meant in self.problem.meant_by(number)}
        binding = [limit for limit in self.problem.limits if not limit.get("total")]
        has_all_budgets = len(covered) == len(binding) and any(own_budgets.values())
        return has_all_budgets or has_a_price(option) or given.get("order") == "violation"

    def keeps(self, world, plan, option):
        own_view = copy(world)
        own_view.pairs = option
        demands = [(key, text) for key, text in option if not (key == "budget" and exact(text) == 0)]
        given = dict(option)
        has_a_target = "better_than" in given or "no_worse_than" in given
        if world.place_most and has_a_target and "unplaced" not in given and self.best(()):
            demands.append(("unplaced", self.best(())[0].unplaced))
        return own_view.meets_all(plan, demands, self.near)

    def matching(self, chosen):
        world = self.world(chosen)
        options = [self.options[position] for position in chosen]
        plans = world.every_plan()
        if not any(map(self.allows_extra, options)):
            plans = [plan for plan in plans if plan.violation == 0]
        return [plan for plan in plans if all(self.keeps(world, plan, option) for option in options)]

    def ranking(self, chosen):
        world = self.world(chosen)
        options = [self.options[position] for position in chosen]
        allowing = [dict(option) for option in options if self.allows_extra(option)]
        is_priced = allowing and any(map(has_a_price, options))
        spares_extra = not is_priced and any(option.get("order") == "violation" for option in allowing)
        places_first = world.place_most or any(map(places_as_many_as_it_can, options))
        return lambda plan: (
            -plan.violation if spares_extra else 0,
            -plan.unplaced if places_first else 0,
            world.net(plan) if is_priced else plan.value,
        )

    def _best(self, chosen):
        """The plan and its key, or `None`."""
        ranking = self.ranking(chosen)
        plan = max(self.matching(chosen), key=ranking, default=None)
        return None if plan is None else (plan, ranking(plan))


def has_a_price(option):
    return any(key.startswith("price") for key, _ in option)


def places_as_many_as_it_can(option):
    given = dict(option)
    return "optional" in given and given.get("order", "objective") not in ("objective", "net", "violation")


def figures_of(problem):
    given = dict(problem.pairs)
    figures = {("values", pair): value for pair, value in problem.values.items()}
    for period, sizes in enumerate(problem.period_sizes):
        figures |= {(period, pair): size for pair, size in sizes.items()}
    prices = {}
    for number in range(1, len(problem.limits) + 1):  # A period's own price comes after its agent's.
        if f"price.{number}" in given:
            prices |= dict.fromkeys(problem.meant_by(number), exact(given[f"price.{number}"]))
    for place, limit in enumerate(problem.limits):
        if not limit.get("total"):
            figures["limit", place] = exact(limit.get("at_most", limit.get("at_least")))
            general = exact(given.get("price", 0)) * problem.weights[limit["measure"]]
            figures["price", place] = prices.get(place + 1, general)
    return figures


def random_problem(chance):
    while True:
        drawing = ProblemWithRules(chance, False)
        fields = drawing.fields()
        problem = Problem(drawing.with_recipe_parts(fields) if chance.random() < 0.5 else fields)
        try:
            instance = problem.instance
        except elbowroom.InputError:
            continue
        loosest = problem.under([("optional", "all")])
        plan_count = 1
        for job in problem.jobs:
            plan_count *= len(loosest.choices(job))
        if 10 <= plan_count <= MOST_PLANS:
            return problem, instance


def random_options(problem, chance):
    """Each has a few terms. Some take up another's subject with a figure of their own, so that they meet."""
    options = []
    for _ in range(chance.choice([2, 3, 3, 4])):
        drawn = [pair for pair in random_query(problem, chance) if pair[0] not in ("order", "budget")]
        option = chance.sample(drawn, min(len(drawn), chance.choice([0, 1, 1, 2])))
        earlier_keys = [key for other in options for key, _ in other if key not in ("order", "budget")]
        if earlier_keys and chance.random() < 0.5:
            key = chance.choice(earlier_keys)
            later_draws = (pair for _ in range(40) for pair in random_query(problem, chance))
            repeated = next((pair for pair in later_draws if pair[0] == key), None)
            if repeated and key not in dict(option):
                option.append(repeated)
        if chance.random() < 0.3:
            agents = [*map(str, range(1, len(problem.agents) + 1)), "none"]
            option += [("force.1", agent) for agent in chance.sample(agents, chance.choice([1, 1, 2]))]
        fits = [("budget", "0")]
        manners = [fits] * 8 + [
            [("budget", "3")],
            [("order", "violation")],
            [*fits, ("order", "balance")],
            [*fits, ("optional", "all"), ("order", "placed")],
            [("order", "net")] if has_a_price(option) else [("price", chance.choice("12")), ("order", "net")],
            [],
        ]
        options.append(option + chance.choice(manners))
    return options


def contributions(instance, options):
    return [Contribution.of_scenario(Query.parse(option, instance, "answer"), instance, "same") for option in options]


def combine(result, options):
    @cache
    def ask(kind, query):
        return Question(kind, query.changed(result.instance, {"time_limit": 60}), WarmStart.of(result, query))(Stop(60))

    return Combination.of(contributions(result.instance, options), result.instance, ask)


def check_obstacle(obstacle, truth):
    """It is about what the options really say."""
    for stand in obstacle.stands:
        own = Query.parse(truth.options[stand.option], truth.problem.instance, "answer")
        assert set(stand.terms) <= set(own.terms)
    first, last = obstacle.stands[0], obstacle.stands[-1]
    if obstacle.cause == Cause.FIGURE:
        assert first.option != last.option and truth.share_a_figure(first.option, last.option)
    elif obstacle.cause == Cause.TEAM:
        assert truth.problem.needs(str(first.terms[0].job))[1] > 1
    elif obstacle.cause == Cause.ORDER:
        assert places_as_many_as_it_can(truth.options[first.option]) and not truth.problem.place_most
        assert truth.allows_extra(truth.options[last.option])
    else:
        assert obstacle.cause in (Cause.CLOSURE, Cause.DROPPED_JOB, Cause.LIFTED_LIMIT)


def check_finding(finding, chosen, truth):
    if isinstance(finding, Obstacle):
        check_obstacle(finding, truth)
        return
    best = truth.best(chosen)
    assert finding.status == ("proven" if best else "impossible")
    if best:
        (plan,) = truth.world(chosen).checked([finding.first])
        assert plan in truth.matching(chosen)
        assert truth.ranking(chosen)(plan) == best[1]


def check_cost(cost, without, with_it, truth):
    if cost.effect == Effect.CANNOT_BE_ASKED:
        return
    assert cost.is_proven
    if not truth.best(with_it):
        assert cost.effect == Effect.IMPOSSIBLE
    elif not truth.best(without):
        assert cost.effect == Effect.MAKES_POSSIBLE
    else:
        assert cost.effect == Effect.DIFFERENCE
        assert exact(cost.value) == truth.best(without)[1][-1] - truth.best(with_it)[1][-1]
        if truth.problem.place_most:
            assert cost.places == truth.best(with_it)[0].unplaced - truth.best(without)[0].unplaced


def check_clash(clash, truth):
    kept = tuple(sorted(clash.members + clash.givens))
    assert not truth.best(kept)
    assert clash.members or not clash.givens
    for member in clash.members if clash.is_minimal else []:
        assert truth.best(tuple(position for position in kept if position != member))

    # The demands, limits and rules that it names cannot hold, even with all other limits and rules out of the way.
    world = truth.world(kept)
    world.rules = [truth.problem.fields["rules"][number - 1] for number in clash.conflict.rules]
    assert {stand.option for stand in clash.demands} <= set(kept)
    named = [stand.terms for stand in clash.demands] + clash.conflict.conditions
    named_pairs = [[(term.key, term.text) for term in terms] for terms in named]
    named_pairs += [[(f"budget.{limit}", "0")] for limit in clash.conflict.limits]
    for number, limit in enumerate(world.limits, 1):
        if limit.get("group") in clash.conflict.groups:
            named_pairs.append([(f"budget.{number}", "0")])
    for plan in world.every_plan():
        holds = []
        for pairs in named_pairs:
            world.pairs = pairs
            holds.append(world.meets_all(plan, pairs, truth.near))
        assert not all(holds)


def random_case(seed):
    """Left to chance, most cases would end at an option that is impossible on its own. So only some may have one."""
    chance = random.Random(seed)
    while True:
        problem, instance = random_problem(chance)
        result = elbowroom.search(instance, **TOO_SHORT)
        if result.anchor_plan is None:
            continue
        for _ in range(DRAWS_FOR_A_PROBLEM if result.best else 1):
            truth = BruteForce(problem, random_options(problem, chance), problem.teams_of(result.anchor_plan))
            if seed % 4 == 0 or all(truth.best((position,)) for position in range(len(truth.options))):
                return result, truth


@pytest.mark.parametrize("seed", SEEDS)
def test_a_combination_equals_brute_force(seed):
    result, truth = random_case(seed)
    combination = combine(result, truth.options)
    everyone = tuple(range(len(truth.options)))
    assert combination.is_done
    check_finding(combination.with_all, everyone, truth)
    check_finding(combination.with_none, (), truth)
    for position in everyone:
        others = tuple(other for other in everyone if other != position)
        check_finding(combination.without[position], others, truth)
        check_finding(combination.alone[position], (position,), truth)
        check_cost(combination.cost_given_the_others(position), others, everyone, truth)
        check_cost(combination.cost_alone(position), (), (position,), truth)
    if combination.is_impossible:
        check_clash(combination.clash, truth)


# Cases by hand. Each agent has room for two jobs.

VALUES = [[9, 8, 7, 1], [2, 6, 3, 5], [1, 1, 1, 1]]
PLAIN = elbowroom.make_instance(VALUES, [[2, 2, 2, 2]] * 3, [4, 4, 4])
TEAMS = elbowroom.make_instance(VALUES, [[2, 2, 2, 2]] * 3, [4, 4, 6], needs=[2, [1, 3], 1, 1])

WEEKS = elbowroom.make_instance(
    VALUES,
    periods={"names": ["May", "June"], "sizes": [[2, 2, 2, 2]] * 2, "capacities": [[4, 4, 4]] * 2},
    limits=[{"measure": "jobs", "at_most": 4, "group": "Load"}],
)


def merged(*queries, instance=PLAIN):
    found = merge(dict(enumerate(contributions(instance, queries))), instance)
    return str(found.query) if isinstance(found, Merged) else found.cause


@pytest.mark.parametrize(
    ("queries", "expected"),
    [
        (["budget=0&force.1=1&force.1=2", "budget=0&force.1=2&force.1=3"], "budget=0&force.1=2"),
        (["budget=0&force.1=2", "budget.1=0&price=3&order=net"], "budget.1=0&force.1=2&price=3&order=net"),
        (["budget=0&price=3", "budget=0"], "budget=0&price=3"),
        (["budget=5", "budget=3", "budget=0"], "budget=3"),
        (["better_than=30&order=violation", "budget=0&order=balance"], "better_than=30&order=violation"),
        (["budget=0&optional=all&order=placed", "budget=0&close=1"], "budget=0&close=1&optional=all&order=placed"),
        (["budget=0&capacity.1=down50pct", "budget=0&capacity.1=2"], "budget=0&capacity.1=down50pct"),
        (["capacities=up1&capacity.1=3", "capacity.1=3"], "budget=0&capacities=up1&capacity.1=3"),
        (["capacity.1=3", "capacity.1=5"], Cause.FIGURE),
        (["capacities=up1", "capacity.1=3"], Cause.FIGURE),
        (["sizes.1=up10pct", "agent_sizes.2=up10pct"], Cause.FIGURE),
        (["values=up1", "value.1.1=9"], Cause.FIGURE),
        (["price=2&order=net", "price.1=3&order=net"], Cause.FIGURE),
        (["capacity.1=6", "close=1"], Cause.CLOSURE),
        (["drop=1", "force.1=2"], Cause.DROPPED_JOB),
        (["drop=1", "together=1,2"], Cause.DROPPED_JOB),
        (["drop=1", "force.1=none"], "budget=0&force.1=none&drop=1"),
        (["budget=0&optional=all&order=placed", "price=2&order=net"], Cause.ORDER),
    ],
)
def test_what_options_amount_to(queries, expected):
    assert merged(*queries) == expected


@pytest.mark.parametrize(
    ("queries", "expected"),
    [
        (["period_sizes.1=up1", "period_sizes.2=up2"], "budget=0&period_sizes.1=up1&period_sizes.2=up2"),
        (["period_capacities.1=up1", "capacity.6=3"], "budget=0&period_capacities.1=up1&capacity.6=3"),
        (["period_capacities.2=up1", "capacity.6=3"], Cause.FIGURE),
        (["capacity.1=up1", "capacity.6=3"], Cause.FIGURE),
        (["sizes=up1", "size.1.1.2=5"], Cause.FIGURE),
        (["close=1", "capacity.6=3"], Cause.CLOSURE),
        (["lift_limits=Load", "budget.4=0"], Cause.LIFTED_LIMIT),
    ],
)
def test_what_options_amount_to_with_periods(queries, expected):
    """Limit 4 is Load, and limit 6 is the first agent's capacity in June."""
    assert merged(*queries, instance=WEEKS) == expected


def test_two_options_can_name_both_agents_of_a_team():
    combination = combine(elbowroom.search(TEAMS, **TOO_SHORT), ["budget=0&force.1=3", "budget=0&force.1=2"])
    assert combination.with_all.first.assignment[0] == (2, 3)
    assert merged("force.2=1", "force.2=3", instance=TEAMS) == Cause.TEAM


def test_moves_must_count_from_one_plan():
    def limit(most, reference_id):
        return Contribution(Query.parse({"max_changes": most}, PLAIN), reference_id)

    assert str(merge({0: limit(3, "a"), 1: limit(2, "a")}, PLAIN).query) == "budget=0&max_changes=2"
    assert merge({0: limit(3, "a"), 1: limit(2, "b")}, PLAIN).cause == Cause.MOVES


def test_every_term_can_meet_itself_with_another_text():
    """A new term has to say here which of two is the stricter, or which figures it changes."""
    for name, kind in TERMS.items():
        if issubclass(kind, Control) or kind.repeats or name in ("near", "worse_off"):
            continue
        key = ".".join([name, *["1"] * len(kind.key_forms[0])])
        if name in ("at_most", "at_least"):
            key = f"{name}.size"
        two, three = f"{key}=2", f"{key}=3"
        outcomes = {merged(two, three, instance=WEEKS), merged(three, two, instance=WEEKS)}
        assert outcomes in ({Cause.FIGURE}, {merged(two, instance=WEEKS)}, {merged(three, instance=WEEKS)})


def test_an_option_that_needs_anothers_overtime_is_not_blamed_for_a_clash():
    overtime = "price=1&order=net"
    crowded = "budget=0&force.1=1&force.2=1&force.3=1"
    options = [overtime, crowded, "budget=0&force.4=2", "budget=0&force.4=3"]
    result = elbowroom.search(PLAIN, **TOO_SHORT)
    combination = combine(result, options)
    assert (combination.clash.members, combination.clash.givens) == ([2, 3], [])
    assert combination.impossible_alone == [1]
    assert combine(result, options[:3]).cost_given_the_others(0).effect == Effect.MAKES_POSSIBLE


def test_a_cost_is_proven_only_if_both_searches_are_and_a_demand_never_looks_like_a_gain():
    result = elbowroom.search(PLAIN, **TOO_SHORT)
    options = ["budget=0&force.1=1", "budget=0&force.4=2"]
    poor_plan = Query.parse("budget=0&force.1=3&force.4=2", PLAIN)

    def ask(kind, query):
        """The search without the first option runs out of time, with a poor plan."""
        explanation = Question(kind, query, WarmStart.of(result, query))(Stop(60))
        if query.get("force.4") and not query.get("force.1"):
            poor = Question(kind, poor_plan, WarmStart.of(result, poor_plan))(Stop(60)).main.batch[:1]
            explanation.parts["main"] = QueryResult(query, explanation.main.criteria, poor, "best_found")
        return explanation

    combination = Combination.of(contributions(PLAIN, options), PLAIN, ask)
    costs = [combination.cost_given_the_others(position) for position in (0, 1)]
    assert [(cost.value, cost.is_proven) for cost in costs] == [(0, False), (0, True)]
    assert combination.ran_out_of_time
