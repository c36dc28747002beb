"""All that brute force knows about one question, for the rules of `claims.py` to hold a sentence against."""

import re
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache

from tests.app.phrases import NUMBER, Phrases, breaches_in, number
from tests.engine.rules_reference import with_rules

CHOICES = (
    *("force", "forbid", "apart", "together", "max_agents"),
    *("min_jobs", "max_jobs", "min_load", "each_no_worse_than"),
)
DATA_CHANGES = ("capacities", "capacity", "value", "size")
# What makes another problem of it, as opposed to asking something of a plan.
CHANGES = (*DATA_CHANGES, "drop", "optional")


def name_of(pair):
    return pair[0].partition(".")[0]


def _signed(amount, direction):
    """3 more is 3, and 3 less or fewer is -3."""
    return number(amount) if direction == "more" else -number(amount)


def named_instance(problem):
    """With names that a sentence cannot mistake for figures."""
    agents = tuple(f"R{number}" for number in range(1, len(problem.agents) + 1))
    return replace(problem.instance, agents=agents, jobs=tuple(f"Job {job}" for job in problem.jobs))


@cache
def _every_plan(problem, changes):
    """Whatever the rules. Evaluating is what takes the time, so questions about one problem share it."""
    lifts = [("lift", number + 1) for number in range(len(problem.fields.get("rules", ())))]
    return problem.under([*changes, *lifts]).every_plan()


def forget_plans():
    _every_plan.cache_clear()


class Question:
    def __init__(self, problem, pairs, run_best, near):
        """`run_best` is the assignment that the run's pages call the best, and `near` the query's reference."""
        self.problem = with_rules(problem)
        self.pairs = [(key, str(value)) for key, value in pairs]
        self.given, self.changed = dict(self.pairs), self.problem.under(self.pairs)
        self.words = Phrases(self.changed)
        self.run_best, self.near = self.teams(run_best), self.teams(near)
        self.in_use = self.problem.plan_in_use
        self.best = None
        self.best = max(self.match([("budget", "0")]), key=self.merit, default=None)
        self.matching = self.match(self.pairs)
        self.shown = self.base = None

    def teams(self, assignment):
        return assignment and self.problem.teams_in(assignment)

    def named(self, *names):
        return [pair for pair in self.pairs if name_of(pair) in names]

    def without(self, *keys):
        """The question's terms, less those with such a key. "budget.*" stands for each limit's."""
        return [pair for pair in self.pairs if not any(fnmatchcase(pair[0], key) for key in keys)]

    def candidates(self, pairs):
        """The plans of the problem as these terms change it, whatever its rules."""
        changes = [pair for pair in pairs if name_of(pair) in (*CHANGES, "close")]
        return _every_plan(self.problem, tuple(sorted(changes)))

    def match(self, pairs):
        asked = self.problem.under(pairs)
        best_unplaced = self.best and self.best.unplaced
        return asked.matching(self.near, best_unplaced, among=self.candidates(pairs))

    def merit(self, plan):
        return self.problem.merit(plan)

    def key(self, plan):
        return self.changed.query_key(plan, self.near)

    def net(self, plan):
        return self.problem.under([*self.pairs, ("order", "net")]).query_key(plan, self.near)[1]

    @property
    def origin(self):
        """What moves count from."""
        return self.in_use or self.base

    def moves(self, plan):
        return self.changed.moved(plan, self.origin)

    def now(self, teams):
        """A plan of the problem as it was, under the question's changes."""
        jobs = zip(self.changed.jobs, teams, strict=True)
        return self.changed.evaluate([frozenset() if job in self.changed.dropped else team for job, team in jobs])

    def has_level(self, written, plan, value=None):
        """ "27", or "27 with 1 job left out" where that counts first."""
        figure, _, left_out = written.partition(" with ")
        assert self.problem.sign * number(figure) == (plan.value if value is None else value)
        if value is None:
            assert left_out == (self.words.unplaced(plan.unplaced) if self.merit(plan)[0] else "")

    def compares(self, versus, plan, value=None):
        """ ", 3 more than the best plan"."""
        if not versus:
            return
        placed = self.merit(plan)[0] - self.merit(self.best)[0]
        gain = (plan.value if value is None else value) - self.best.value
        if found := re.match(r", (\d+) \w+ (more|fewer) placed than", versus):
            assert _signed(found[1], found[2]) == placed
        else:
            found = re.match(rf", ({NUMBER}) (more|less) than", versus)
            difference = _signed(found[1], found[2]) if found else 0
            assert (difference, placed) == (self.problem.sign * gain, 0)
        assert "original data" in versus or "before" in versus or not self.named(*DATA_CHANGES, "drop")

    def is_shown(self, level, versus=""):
        self.has_level(level, self.shown)
        self.compares(versus, self.shown)

    def loses(self, written, worse, better):
        """ "3", "nothing" or "1 place"."""
        places, value = (one - other for one, other in zip(self.merit(better), self.merit(worse), strict=True))
        if "place" in written:
            assert int(written.split()[0]) == places > 0
        else:
            assert (0 if written == "nothing" else number(written), places) == (value, 0)

    def needing(self, written, plans):
        """Those of the plans that break just the limits that the words name, by just so much."""
        breaches = breaches_in(written)
        assert breaches
        return [plan for plan in plans if self.words.breaches(plan) == breaches]

    def called(self, name):
        """The plan that a sentence calls so, under the question's changes."""
        if name == "plan in use":
            return self.now(self.in_use)
        assert (name == "best plan") == (self.merit(self.problem.evaluate(self.base)) == self.merit(self.best))
        return self.now(self.base)

    def is_nearest_of(self, ties):
        if self.origin and not self.given.keys() & {"near", "max_changes"}:
            assert self.moves(self.shown) == min(map(self.moves, ties))

    def is_whole_question(self, written, *names):
        """The words state the question's terms of these names and no others, and it asks nothing more."""
        stated = self.named(*names)
        for phrase in sorted((self.words.condition(*pair) for pair in stated), key=len, reverse=True):
            assert phrase in written
            written = written.replace(phrase, "", 1)
        assert not re.sub(r"and|or|[,“” ]", "", written)
        assert self.match([*stated, ("budget", "0")]) == self.matching

    def demands(self):
        """Each condition, limit and rule by its words, as terms and a rule. A job's `force` terms mean either."""
        groups = {}
        implied = [("unplaced", str(self.best.unplaced))] if self.best and self.problem.place_most else []
        for pair in [*self.pairs, *implied]:
            if self.words.condition(*pair):
                groups.setdefault(pair[0] if name_of(pair) == "force" else pair, []).append(pair)
        found = {" or ".join(self.words.condition(*pair) for pair in terms): (terms, None) for terms in groups.values()}
        for place, limit in enumerate(self.changed.limits, 1):
            found[self.words.statement(limit)] = [(f"budget.{place}", "0")], None
        for rule in self.changed.rules:
            found[self.words.rule(rule, without=self.changed.dropped)] = [], rule
        return found

    def can_hold(self, demands, closed):
        """Whether any plan of the changed problem meets these demands alone, with these agents closed."""
        pairs = [*self.named(*CHANGES), *(("close", agent) for agent in closed)]
        pairs += [pair for terms, _ in demands for pair in terms]
        asked, rules = self.problem.under(pairs), [rule for _, rule in demands if rule]
        return any(
            all(asked.keeps(rule, plan.teams) for rule in rules)
            and all(asked.meets(plan, *pair, self.near) for pair in pairs)
            for plan in self.candidates(pairs)
        )
