"""The rules of `claims.py`, and further ones for what answers say about goals and about plans that tie.

A *difference* is how a sentence tells the first goal on which two plans differ: "keeps the value, and adds 3 of RAM".
"""

import re

from tests.app import claims
from tests.app.claims import RULES, rule
from tests.app.phrases import NUMBER, number
from tests.app.sceptic import CHOICES, LIFTS, MUST_FIT
from tests.engine.rules_reference import with_rules

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_DIFFERENCE = r"((?:keeps|does|costs?|gains|saves|adds|loses|uses|has|gives|moves) (?:[^:.]|\.\d)+?)"
_LOSERS = r"(Job \d gets [^.]+)"
_GOAL_RULES = []


class Sceptic(claims.Sceptic):
    """With the rules for ties, which a problem without goals has too."""

    def is_a_best_plan(self, plan):
        """One that a sentence may call so. Where the run's own is as good as any, it is that one."""
        is_the_runs_own_best = self.merit(self.problem.evaluate(self.base)) == self.merit(self.best)
        return (
            list(plan.teams) == list(self.base) if is_the_runs_own_best else self.merit(plan) == self.merit(self.best)
        )

    def check_losers(self, losers, baselines):
        assert any(self._names_the_losers(losers, baseline) for baseline in baselines)

    def _names_the_losers(self, losers, baseline):
        """Just those jobs are named that do worse than in the baseline, each with what it gets and what it had."""
        worse_off = {}
        for job, team, earlier in zip(self.changed.jobs, self.shown.teams, baseline.teams, strict=True):
            if self._standing(job, team) < self._standing(job, earlier):
                worse_off[job] = (team, earlier)
        named = re.findall(r"Job (\d) gets (.+?) in place of (.+?)(?=(?:, | and )(?:Job|\d+ more)|$)", losers)
        others = re.search(r"(\d+) more jobs do worse", losers)
        if len(named) + (int(others[1]) if others else 0) != len(worse_off):
            return False
        for job, gets, had in named:
            if job not in worse_off:
                return False
            team, earlier = worse_off[job]
            if not (self._names_team(gets, job, team) and self._names_team(had, job, earlier)):
                return False
        return True

    def _standing(self, job, team):
        return len(team), sum(self.changed.sign * self.changed.values[job, agent] for agent in team)

    def _names_team(self, words, job, team):
        if words.startswith("their "):
            return self._standing(job, team) == (1, self.changed.gains[_ORDINALS.index(words.split()[1])])
        return set(re.findall(r"R\d", words)) == set(map(self.words.agent, team))


@rule(
    r"An equally good plan has ([^:]*): it WORTH LEVEL, and moves NUM jobs?(?: from NAME)?\. "
    rf"Against the best plan, {_LOSERS}\."
)
def a_tie_has_it(sceptic, phrase, level, moves, origin, losers):
    sceptic.check_is_whole_question(phrase, *CHOICES)
    sceptic.check_shown(level)
    assert number(moves) == sceptic.moves(sceptic.shown)
    assert sceptic.merit(sceptic.shown) == sceptic.merit(sceptic.best)
    sceptic.check_losers(losers, [plan for plan in sceptic.match([MUST_FIT]) if sceptic.is_a_best_plan(plan)])


@rule(rf"Under these assumptions, an equally good plan has ([^:]*?)\. In it, {_LOSERS}\.")
def a_tie_has_it_under_assumptions(sceptic, phrase, losers):
    sceptic.check_states(phrase, sceptic.asked)
    assert sceptic.key(sceptic.shown) == sceptic.key(sceptic.baseline)
    assumptions = [pair for pair in sceptic.without("asked") if pair not in sceptic.asked]
    ties = [plan for plan in sceptic.match(assumptions) if sceptic.key(plan) == sceptic.key(sceptic.shown)]
    sceptic.check_losers(losers, ties)


def _scores_on(goal, problem, plan, near):
    """Without the objective, which ends every key."""
    key = problem.under([("order", goal)]).query_key(plan, near)
    return key[: -len(problem.merit(plan))]


class GoalSceptic(Sceptic):
    """For a problem with goals. "The best plan" is the first under them, and a plan's merit is its rank there."""

    def __init__(self, problem, goals, pairs, put_forward):
        self.goals = goals.split(",")
        self._under_goals = with_rules(problem).under([("order", goals)])
        super().__init__(problem, pairs, put_forward, put_forward)
        if self.given.get("near") == "current":
            self.near = self.in_use

    def merit(self, plan):
        return self._under_goals.query_key(plan, self.in_use)

    def check(self, sentence, shown, base):
        super().check("", shown, base)
        while sentence:
            found, check = claims._longest_reading(sentence, [*_GOAL_RULES, *RULES])
            check(self, *found.groups())
            self.used.add(check.__name__)
            sentence = sentence[found.end() :]

    def check_versus(self, versus, plan):
        """A figure is compared only after any earlier goal that differs, or a loss would read as a saving."""
        super().check_versus(versus, plan)
        if versus and plan == self.shown and self.goals[0] == "least.agents" and "against_on_a_goal" not in self.used:
            assert self.problem.total(plan, "agents") == self.problem.total(self.best, "agents")

    def check_difference(self, words, plan, baseline):
        """The words tell the first goal on which the two differ, by how much, and no earlier goal but as kept."""
        if re.fullmatch("costs? nothing", words):
            assert self.merit(plan) == self.merit(baseline)
            return
        kept, _, change = words.rpartition(", and ")
        for position, goal in enumerate([*self.goals, "objective"]):
            own = _scores_on(goal, self.problem, plan, self.in_use)
            others = _scores_on(goal, self.problem, baseline, self.in_use)
            if own != others:
                earlier_goals = [earlier for earlier in self.goals[:position] if earlier != "placed"]
                assert earlier_goals or not kept
                self._check_change(change, goal, plan, baseline, is_a_loss=own < others)
                return
        raise AssertionError(f"The two tie, but {words!r} says otherwise.")

    def _check_change(self, change, goal, plan, baseline, is_a_loss):
        verb = change.split()[0]
        if verb == "does":
            assert change.startswith("does worse" if is_a_loss else "does better")
            return
        size = number(re.search(NUMBER, change)[0])
        if re.fullmatch(r"\w+ \d+ places?", change):
            assert plan.unplaced - baseline.unplaced == (size if verb.startswith("cost") else -size)
            assert verb.startswith("cost") == is_a_loss
        elif goal == "objective":
            assert baseline.value - plan.value == (size if verb.startswith("cost") else -size)
        else:
            is_more = verb == "adds" or " more " in change
            assert self._count(change, goal, plan) - self._count(change, goal, baseline) == (size if is_more else -size)
            assert verb not in ("saves", "loses") or (verb == "loses") == is_a_loss

    def _count(self, change, goal, plan):
        """Of what the words speak of."""
        problem = self.problem
        if goal == "changes":
            return problem.moved(plan, self.in_use)
        if goal not in ("choices", "fair"):
            return problem.total(plan, goal.partition(".")[2])
        change, _, beyond = change.partition(" or ")
        if choice := re.search(r"(\w+) choices?$", change):
            gain = problem.gains[_ORDINALS.index(choice[1])]
        elif "unchosen" in change:
            gain = problem.gains[-1]
        else:
            gain = problem.sign * number(change.split()[-1])
        counts = _scores_on("choices", problem, plan, None)
        position = problem.gains.index(gain)
        return sum({"": [counts[position]], "better": counts[: position + 1], "worse": counts[position:]}[beyond])


@rule(
    rf"Having ([^:]*?) {_DIFFERENCE}: the best such plan WORTH LEVEL, and moves NUM jobs?(?: from NAME)?\.",
    _GOAL_RULES,
)
def cost_on_a_goal(sceptic, phrase, difference, level, moves, origin):
    if " and " not in phrase:  # Otherwise a phrase such as "each crew has…" may have been taken for the difference.
        sceptic.check_is_whole_question(phrase, *CHOICES)
    sceptic.check_shown(level)
    sceptic.check_difference(difference, sceptic.shown, sceptic.best)
    assert number(moves) == sceptic.moves(sceptic.shown)
    sceptic.check_shown_is_nearest(sceptic.ties_of_the_shown_plan())


@rule(
    rf"(?:The|Having the) rules? {_DIFFERENCE}: without (?:it|them), the best plan (?:still )?WORTH LEVEL\.",
    _GOAL_RULES,
)
def cost_of_a_rule_on_a_goal(sceptic, difference, level):
    sceptic.check_shown(level)
    sceptic.check_difference(difference, sceptic.best, sceptic.shown)
    assert sceptic.matching == sceptic.match([*sceptic.named(*LIFTS), MUST_FIT])


@rule(
    rf"Under these assumptions, having ([^:]*?) {_DIFFERENCE}: the best such plan WORTH LEVEL, "
    r"(?:against LEVEL|the same as) without it\.",
    _GOAL_RULES,
)
def cost_on_a_goal_under_assumptions(sceptic, phrase, difference, level, level_without):
    sceptic.check_difference(difference, sceptic.shown, sceptic.baseline)
    _check_values(sceptic, level, level_without)


@rule(
    rf"Under these assumptions, (?:having )?the rules? {_DIFFERENCE}: the best plan without (?:it|them) WORTH LEVEL, "
    r"(?:against LEVEL|the same as) with (?:it|them)\.",
    _GOAL_RULES,
)
def rule_on_a_goal_under_assumptions(sceptic, difference, level, level_with):
    sceptic.check_difference(difference, sceptic.baseline, sceptic.shown)
    _check_values(sceptic, level, level_with)


def _check_values(sceptic, level, level_of_baseline):
    for words, plan in ((level, sceptic.shown), (level_of_baseline or level, sceptic.baseline)):
        assert sceptic.problem.sign * number(words.split()[0]) == plan.value


@rule(
    rf"Against the best plan(?: before)?, (?:that plan|it|the new best(?: match)?) {_DIFFERENCE}\.(?!\d)",
    _GOAL_RULES,
)
def against_on_a_goal(sceptic, difference):
    sceptic.check_difference(difference, sceptic.shown, sceptic.best)


@rule(r"Its (?:value|cost) is NUM (higher|lower)\.", _GOAL_RULES)
def figure_after_a_goal(sceptic, amount, direction):
    assert "against_on_a_goal" in sceptic.used
    change = sceptic.problem.sign * (sceptic.shown.value - sceptic.best.value)
    assert change == (number(amount) if direction == "higher" else -number(amount))


@rule(r"It WORTH LEVEL~VERSUS(?:; the smallest repair moves NUM jobs? and reaches LEVEL)?\.", _GOAL_RULES)
def new_best_after_a_goal(sceptic, level, versus, moves, repaired_level):
    assert "against_on_a_goal" in sceptic.used
    claims.new_best(sceptic, " match", level, versus, moves, repaired_level)


@rule(r"NAME (still|now) fits, and is (still|now) the best( match)?\.", _GOAL_RULES)
def still_the_best_before_a_goal(sceptic, name, fits_when, best_when, says_match):
    claims.still_the_best(sceptic, name, fits_when, best_when, says_match, _level(sceptic), "")


@rule(r"NAME (still|now) fits, at LEVEL, but another plan is better\.", _GOAL_RULES)
def fits_but_is_beaten_on_a_goal(sceptic, name, fits_when, its_level):
    claims.fits_but_is_beaten(sceptic, name, fits_when, its_level, " match", _level(sceptic), "")


def _level(sceptic):
    """Of the plan shown, for a check of words that go on to give it."""
    plan = sceptic.shown
    figure = f"{float(sceptic.problem.sign * plan.value):f}"
    counts_places = sceptic.problem.place_most and plan.unplaced
    return f"{figure} with {sceptic.words.unplaced(plan.unplaced)}" if counts_places else figure


@rule(
    rf"Part of that could be made up somewhere in the plan: with EXTRA, it {_DIFFERENCE}\. "
    r"No (?:amount of extra|change to the (?:soft )?limits) would avoid the whole loss\.",
    _GOAL_RULES,
)
def capacity_is_part_of_it_on_a_goal(sceptic, extra, difference):
    plans = sceptic.match(sceptic.without("budget", "budget.*"))
    top_merit = max(map(sceptic.merit, plans))
    assert sceptic.merit(sceptic.shown) < top_merit < sceptic.merit(sceptic.baseline)
    plan = sceptic.needing(extra, [plan for plan in plans if sceptic.merit(plan) == top_merit])[0]
    sceptic.check_difference(difference, plan, sceptic.baseline)


@rule(r"The best such plan WORTH LEVEL~VERSUS\. It (.+?)\.(?!\d)", _GOAL_RULES)
def best_match_under_a_list(sceptic, level, versus, states):
    """`claims.py` checks what is said of the keys that it knows."""
    sceptic.check_shown(level, versus)
    for amount, measure in re.findall(rf"has ({NUMBER}) (?:units? )?(of \w+|agents? used|used)", states):
        name = {"used": "size", "agent used": "agents", "agents used": "agents"}.get(measure, measure[3:])
        assert number(amount) == sceptic.changed.total(sceptic.shown, name)
    for amount, pairs in re.findall(rf"has (\d+) (\w+ choices?|\w+ with (?:value|cost) {NUMBER})", states):
        assert int(amount) == sceptic._count(pairs, "choices", sceptic.shown)
