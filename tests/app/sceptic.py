"""All that brute force knows about one question, for the rules of `claims.py` to hold a sentence against.

A *level* is how a sentence says how good a plan is: "27", or "27 with 1 job left out" where placing counts first. A
*versus* is a comparison that follows one, such as ", 3 more than the best plan". A method whose name begins with
`check_` asserts that some words are true.
"""

import re
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from tests.app.phrases import NUMBER, Phrases, number
from tests.engine.rules_reference import DATA_CHANGES, with_rules

# The terms that say who may do what.
CHOICES = (
    "force",
    "forbid",
    "apart",
    "together",
    "max_agents",
    "min_jobs",
    "max_jobs",
    "min_load",
    "each_no_worse_than",
    "group_min",
    "group_max",
)
LIFTS = ("lift", "lift_limits")
# The terms that make another problem of it, as opposed to asking something of a plan.
CHANGES = (*DATA_CHANGES, "drop", "optional")
MUST_FIT = ("budget", "0")


class Demand(NamedTuple):
    """One thing that a conflict may name: a condition or a limit, as terms of a query, or else a rule."""

    terms: list
    rule: dict | None = None


def name_of(pair):
    key, _ = pair
    return key.partition(".")[0]


def _signed(amount, direction):
    """3 more is 3, and 3 less or fewer is -3."""
    return number(amount) if direction == "more" else -number(amount)


def named_instance(problem):
    """With names that a sentence cannot mistake for figures."""
    agents = tuple(f"R{number}" for number in range(1, len(problem.agents) + 1))
    jobs = tuple(f"Job {job}" for job in problem.jobs)
    return replace(problem.instance, agents=agents, jobs=jobs)


@cache
def _every_plan(problem, changes):
    """Whatever the rules. Evaluating is what takes the time, so questions about one problem share it."""
    lifts = [("lift", number) for number in range(1, len(problem.rules) + 1)]
    return problem.under([*changes, *lifts]).every_plan()


def forget_plans():
    _every_plan.cache_clear()


class Question:
    def __init__(self, problem, pairs, run_best, near):
        """`run_best` is the assignment that the run's pages call the best, and `near` the query's reference."""
        self.problem = with_rules(problem)
        as_texts = [(key, str(text)) for key, text in pairs]
        self.pairs = list(dict.fromkeys(as_texts))  # A term that is given twice counts once.
        self.given = dict(self.pairs)
        self.changed = self.problem.under(self.pairs)
        self.words = Phrases(self.changed)

        # These are teams, or `None`.
        self.run_best = self.teams(run_best)
        self.near = self.teams(near)
        self.in_use = self.problem.plan_in_use
        self.base = None  # What the sentence calls the run's best plan. `Sceptic.check` sets it.

        # These are evaluated plans.
        fitting = self.problem.under([MUST_FIT]).matching(None, None, among=self.candidates([]))
        self.best = max(fitting, key=self.merit, default=None)  # The true best of the original problem
        self.matching = self.match(self.pairs)
        self.shown = None  # The one that the page opens. `Sceptic.check` sets it.

    def teams(self, assignment):
        return None if assignment is None else self.problem.teams_in(assignment)

    # The question's terms.

    def named(self, *names):
        return [pair for pair in self.pairs if name_of(pair) in names]

    def without(self, *patterns):
        """The question's terms, less those with such a key. "budget.*" stands for each limit's."""
        kept = []
        for key, text in self.pairs:
            if not any(fnmatchcase(key, pattern) for pattern in patterns):
                kept.append((key, text))
        return kept

    @property
    def asked(self):
        """The terms whose cost is the question, under the others."""
        return [tuple(text.split(":", 1)) for _, text in self.named("asked")]

    # Plans.

    def best_without_what_is_asked(self):
        others = [pair for pair in self.without("asked") if pair not in self.asked]
        return max(self.match(others), key=self.key, default=None)

    @property
    def baseline(self):
        """The plan that a cost counts from."""
        return self.best_without_what_is_asked() if self.asked else self.best

    def candidates(self, pairs):
        """The plans of the problem as these terms change it, whatever its rules."""
        changes = [pair for pair in pairs if name_of(pair) in (*CHANGES, "close", "lift_limits")]
        return _every_plan(self.problem, tuple(sorted(changes)))

    def match(self, pairs):
        """The plans that match these terms, in place of the question's own."""
        best_unplaced = None if self.best is None else self.best.unplaced
        return self.problem.under(pairs).matching(self.near, best_unplaced, among=self.candidates(pairs))

    def fitting_the_changed_problem(self):
        """The plans that fit under all that the question assumes, whatever else it asks."""
        return self.match([*self.named(*CHANGES, "close", *LIFTS), MUST_FIT])

    def merit(self, plan):
        return self.problem.merit(plan)

    def key(self, plan):
        return self.changed.query_key(plan, self.near)

    def ties_of_the_shown_plan(self):
        return [plan for plan in self.matching if self.key(plan) == self.key(self.shown)]

    def pays_for_extra(self, plan):
        return self.changed.net(plan) != plan.value

    @property
    def origin(self):
        """The teams that moves count from."""
        return self.in_use or self.base

    def moves(self, plan):
        return self.changed.moved(plan, self.origin)

    def under_the_changes(self, teams):
        """A plan of the original problem, evaluated on the changed one."""
        new_teams = []
        for job, team in zip(self.changed.jobs, teams, strict=True):
            new_teams.append(frozenset() if job in self.changed.dropped else team)
        return self.changed.evaluate(new_teams)

    def called(self, name):
        """The plan that a sentence calls so, under the question's changes. "The best plan" has to be that."""
        if name == "plan in use":
            return self.under_the_changes(self.in_use)
        is_truly_best = self.merit(self.problem.evaluate(self.base)) == self.merit(self.best)
        assert (name == "best plan") == is_truly_best
        return self.under_the_changes(self.base)

    def needing(self, extra, plans):
        """Those of the plans that break just the limits that the words name, by just so much.

        Words that name only the worst may suit several. The one that breaks least then comes first.
        """
        suited = [plan for plan in plans if self.words.name_its_breaches(extra, plan)]
        return sorted(suited, key=lambda plan: plan.violation)

    # Words.

    def check_level(self, level, plan):
        figure, _, left_out = level.partition(" with ")
        assert self.problem.sign * number(figure) == plan.value
        if self.problem.place_most and plan.unplaced > 0:
            assert left_out == self.words.unplaced(plan.unplaced)
        else:
            assert left_out == ""

    def check_versus(self, versus, plan):
        """It compares with the true best of the original problem, and says so if the data have changed."""
        if not versus:
            return
        more_placed = self.problem.placing(plan) - self.problem.placing(self.best)
        higher_objective = self.problem.sign * (plan.value - self.best.value)
        in_places = re.match(r", (\d+) \w+ (more|fewer) placed than", versus)
        in_objective = re.match(rf", ({NUMBER}) (more|less) than", versus)
        if in_places:
            assert _signed(*in_places.groups()) == more_placed
        elif in_objective:
            assert _signed(*in_objective.groups()) == higher_objective
            assert more_placed == 0
        else:  # "the same as"
            assert higher_objective == 0
            assert more_placed == 0
        if self.named(*DATA_CHANGES, "drop"):
            assert "original data" in versus or "before" in versus

    def check_shown(self, level, versus=""):
        self.check_level(level, self.shown)
        self.check_versus(versus, self.shown)

    def check_loss(self, loss, worse, better):
        """The words are such as "3", "nothing" or "1 place"."""
        places_lost = self.problem.placing(better) - self.problem.placing(worse)
        value_lost = better.value - worse.value
        if "place" in loss:
            assert int(loss.split()[0]) == places_lost
            assert places_lost > 0
        else:
            stated = 0 if loss == "nothing" else number(loss)
            assert stated == value_lost
            assert places_lost == 0

    def check_shown_is_nearest(self, ties):
        """Among ties, the page opens one with the fewest moves, unless the question counts moves itself."""
        if self.origin is None or self.named("near", "max_changes"):
            return
        assert self.moves(self.shown) == min(map(self.moves, ties))

    def check_is_whole_question(self, written, *names):
        """The words state the question's terms of these names and no others, and it asks nothing more."""
        stated = self.named(*names)
        self.check_states(written, stated)
        assert self.match([*stated, MUST_FIT]) == self.matching

    def check_states(self, written, stated):
        """The words state these terms, and no others."""
        phrases = [self.words.condition(key, text) for key, text in stated]
        rest = written
        for phrase in sorted(phrases, key=len, reverse=True):  # One phrase may lie within a longer one.
            assert phrase in rest
            rest = rest.replace(phrase, "", 1)
        assert re.sub(r"and|or|[,“” ]", "", rest) == ""

    # Conflicts.

    def demands(self):
        """Each condition, limit and rule of the changed problem, by its words."""
        demands = {}
        for terms in self._conditions():
            phrase = " or ".join(self.words.condition(key, text) for key, text in terms)
            demands[phrase] = Demand(terms)
        for limit_number, limit in enumerate(self.changed.limits, 1):
            demands[self.words.statement(limit)] = Demand([(f"budget.{limit_number}", "0")])
        for group in self.changed.groups:
            numbers = [number for number, limit in enumerate(self.changed.limits, 1) if limit.get("group") == group]
            demands[group] = Demand([(f"budget.{limit_number}", "0") for limit_number in numbers])
        for rule in self.changed.rules:
            demands[self.words.rule(rule, without=self.changed.dropped)] = Demand([], rule)
        return demands

    def _conditions(self):
        """Each is a list of terms. A job's `force` terms mean either, so together they are one condition."""
        pairs = list(self.pairs)
        if self.best is not None and self.problem.place_most:  # A target implies this one.
            pairs.append(("unplaced", str(self.best.unplaced)))
        groups = {}
        for key, text in pairs:
            if self.words.condition(key, text) is not None:
                group = key if key.startswith("force.") else (key, text)
                groups.setdefault(group, []).append((key, text))
        return [sorted(terms) for terms in groups.values()]

    def can_hold(self, demands, closed):
        """Whether any plan of the changed problem meets these demands alone, with these agents closed."""
        pairs = self.named(*CHANGES, "lift_limits")
        pairs += [("close", agent) for agent in closed]
        for demand in demands:
            pairs += demand.terms
        rules = [demand.rule for demand in demands if demand.rule is not None]
        asked = self.problem.under(pairs)
        for plan in self.candidates(pairs):
            keeps_the_rules = all(asked.keeps(rule, plan.teams) for rule in rules)
            if keeps_the_rules and asked.meets_all(plan, pairs, self.near):
                return True
        return False
