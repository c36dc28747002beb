"""Reads an answer's sentence as a sceptic would, and checks each figure and claim in it against every possible plan.

`Sceptic.check` fails on any words that no rule below accounts for, so a new wording needs a new rule.
"""

import re
from dataclasses import replace
from fractions import Fraction

from tests.engine import reference

_SLOTS = {
    "NUM": r"(−?[\d,]*\d(?:\.\d+)?)",
    "WHERE": r"((?:[\d,.]*\d on R\d(?:, | and )?)+)",
    "EXTRA": r"([\d,.]*\d more units? (?:on R\d|\([^)]*\)))",
    "VERSUS": r"((?:, (?:the same as|[\d,.]*\d (?:more|less) than) "
    r"(?:before|the best plan(?: on the original data)?))?)",
    "BASE": r"The (best|run’s best) plan",
    "WORTH": r"(?:is worth|costs)",
}
RULES = []


def rule(pattern):
    def register(check):
        RULES.append((re.compile(re.sub("|".join(_SLOTS), lambda slot: _SLOTS[slot[0]], pattern) + " ?"), check))
        return check

    return register


def number(text):
    return Fraction(text.replace(",", "").replace("−", "-"))


def overloads(plan):
    return {resource: -slack for resource, slack in enumerate(plan.slack, 1) if slack < 0}


def where(text):
    return {int(resource): number(amount) for amount, resource in re.findall(r"([\d,.]*\d) on R(\d)", text)}


def extra(text):
    total, rest = re.fullmatch(r"(\S+) more units? (.*)", text).groups()
    amounts = where(rest) if rest.startswith("(") else where(f"{total} {rest}")
    assert sum(amounts.values()) == number(total)
    return amounts


class Sceptic:
    def __init__(self, problem, pairs, run_best, near):
        """`run_best` is the assignment that the run's pages call the best, and `near` the query's reference."""
        self.problem, self.changed, self.pairs, self.near = problem, problem.changed(pairs), pairs, near
        self.given, self.plans = dict(pairs), self.changed.every_plan()
        self.matching = self.match(pairs)
        fitting = [plan for plan in problem.every_plan() if not plan.violation]
        self.best = max((plan.gain for plan in fitting), default=None)
        self.run_best, self.used = run_best, set()

    def match(self, pairs, without=()):
        kept = [pair for pair in pairs if pair[0] not in without and pair[0].split(".")[0] + ".*" not in without]
        return [plan for plan in self.plans if reference.matches(self.changed, plan, kept, self.near)]

    def check(self, sentence, shown, base):
        """`shown` is the plan that the page opens, and `base` the one that it counts moves from."""
        self.shown = shown and self.changed.evaluate(shown.assignment)
        self.base = base and base.assignment
        assert self.run_best in (None, self.base)
        if self.shown:
            keys = [reference.query_key(plan, self.pairs, self.near) for plan in self.matching]
            assert self.shown in self.matching and reference.query_key(self.shown, self.pairs, self.near) == max(keys)
        rest = sentence
        while rest:
            fits = [(found, check) for pattern, check in RULES if (found := pattern.match(rest))]
            assert fits, f"No rule reads {rest!r}"
            found, check = max(fits, key=lambda fit: fit[0].end())
            check(self, *found.groups())
            self.used.add(check.__name__)
            rest = rest[found.end() :]

    def gain(self, text):
        return self.problem.sign * number(text)

    def net(self, plan):
        return reference.query_key(plan, [*self.pairs, ("order", "net")], self.near)[0]

    def moves(self, plan):
        return reference.moved(plan, self.base)

    def level(self, value, versus, gain=None):
        gain = self.shown.gain if gain is None else gain
        assert self.gain(value) == gain
        if versus:
            found = re.match(r", (\S+) (more|less) than", versus)
            difference = number(found[1]) * (1 if found[2] == "more" else -1) if found else 0
            assert difference == self.problem.sign * (gain - self.best)
            assert ("original data" in versus or "before" in versus) or self.changed == self.problem

    def compares_net(self, versus):
        assert not versus or self.net(self.shown) == self.shown.gain

    def is_base(self, name):
        assert (name == "best") == (self.problem.evaluate(self.base).gain == self.best)
        return self.changed.evaluate(self.base)

    def is_nearest_of(self, ties):
        if self.base and not self.given.keys() & {"near", "max_changes"}:
            assert self.moves(self.shown) == min(map(self.moves, ties))

    def phrase_pairs(self, phrase):
        """The query's terms that a phrase such as "Job 2 on R1 or Job 2 left out" states."""
        pairs = []
        for job, negated, agent in re.findall(r"Job (\d) (not )?(?:on R(\d)|left out)", phrase):
            pairs.append((f"{'forbid' if negated else 'force'}.{job}", agent or "none"))
        for amount, resource in re.findall(r"at least (\S+) units? spare on (?:R(\d)|every resource)", phrase):
            pairs.append((f"slack.{resource}".rstrip("."), number(amount)))
        for amount, resource in re.findall(r"at most (\S+) extra units? (?:on R(\d)|in all)", phrase):
            pairs.append((f"budget.{resource}".rstrip("."), number(amount)))
        pairs += [(f"budget.{each}".rstrip("."), 0) for each in re.findall(r"(?:R(\d) )?within capacity", phrase)]
        pairs += [("better_than", number(each)) for each in re.findall(r"(?:above|below) (\S+)", phrase)]
        pairs += [("no_worse_than", number(each)) for each in re.findall(r"no worse than (\S+)", phrase)]
        pairs += [("max_changes", each) for each in re.findall(r"at most (\d) jobs? moved", phrase)]
        pairs += [("close", each) for each in re.findall(r"R(\d) is closed", phrase)]
        asked = {
            (key, reference.exact(text) if text != "none" else text)
            for key, text in self.pairs
            if key not in ("order", "near")
        }
        assert pairs and {(key, text if text == "none" else reference.exact(text)) for key, text in pairs} <= asked
        return pairs

    def is_whole_question(self, phrase):
        assert self.match([*self.phrase_pairs(phrase), ("budget", 0)]) == self.matching


@rule(r"No plan fits(?: without ([^.]*))?\.")
def nothing_fits(s, closed):
    assert not s.match([("budget", 0), *(("close", agent) for agent in re.findall(r"\d", closed or ""))])


@rule(r"That is impossible: some job has nowhere to go without ([^.]*)\.")
def nowhere_to_go(s, closed):
    assert not s.match([("close", agent) for agent in re.findall(r"\d", closed)])


@rule(r"That is impossible: (?:the data does not allow ([^.]*)|no plan has (.*), whatever the other conditions)\.")
def impossible_alone(s, pair, condition):
    assert not s.match(s.phrase_pairs(pair or condition))


@rule(r"That is impossible: (.*) cannot (?:both|all) hold\. Without any one of them, the rest can\.")
def conflict(s, named):
    groups = [s.phrase_pairs(phrase) for phrase in re.findall("“(.*?)”", named)]
    assert not s.match([pair for group in groups for pair in group])
    for spared in groups:
        assert s.match([pair for group in groups if group is not spared for pair in group])


@rule(r"(?:Or|To make it possible,) leave (\d+) jobs? out\.")
def jobs_wait(s, count):
    lenient = replace(s.changed, optional=(True,) * len(s.changed.values[0]))
    plans = [plan for plan in lenient.every_plan() if reference.matches(lenient, plan, s.pairs, s.near)]
    assert min(plan.assignment.count(None) for plan in plans) == int(count)


def _is_least_extra(s, needed, untouched):
    """Capacity is never asked of an agent that is closed, or that the question has left with none."""
    plans = [plan for plan in s.match(s.pairs, ["budget"]) if not overloads(plan).keys() & untouched]
    assert extra(needed) in map(overloads, plans)
    assert sum(extra(needed).values()) == min(plan.violation for plan in plans)


def _cuts(s):
    capacities = enumerate(zip(s.changed.capacities, s.problem.capacities, strict=True), 1)
    return {resource: new for resource, (new, old) in capacities if new < old}


@rule(r"It becomes possible with EXTRA\.")
def least_extra(s, needed):
    _is_least_extra(s, needed, {resource for resource, capacity in _cuts(s).items() if not capacity})


@rule(r"With nothing given back where it was cut, it takes EXTRA\.")
def least_extra_elsewhere(s, needed):
    _is_least_extra(s, needed, set(_cuts(s)))


@rule(r"The most that can be had is NUM units? spare on (?:R(\d)|every resource), at NUMVERSUS\.")
def most_room(s, amount, resource, value, versus):
    def room(plan):
        return plan.slack[int(resource) - 1] if resource else min(plan.slack)

    fitting = s.match([("budget", 0)])
    assert number(amount) == max(map(room, fitting))
    s.level(value, versus, max(plan.gain for plan in fitting if room(plan) == number(amount)))


@rule(r"That takes no extra capacity: the best such plan WORTH NUMVERSUS\.")
def no_extra_needed(s, value, versus):
    assert not s.shown.violation
    s.level(value, versus)


@rule(r"NUM more units? reach(?:es)? NUM: WHERE\. Nothing smaller (?:does it|gets (?:above|below) NUM)\.")
def what_it_takes(s, total, value, places, target):
    assert (number(total), s.gain(value), where(places)) == (s.shown.violation, s.shown.gain, overloads(s.shown))
    rivals = s.match([("better_than", number(target))]) if target else s.matching
    assert number(total) == min(plan.violation for plan in rivals)
    s.is_nearest_of([plan for plan in s.matching if (plan.violation, plan.gain) == (s.shown.violation, s.shown.gain)])


@rule(r"Extra capacity (does not pay at these prices|of that size gains nothing)( under these conditions)?: "
      r"the best (such )?plan WORTH NUM without it\.")  # fmt: skip
def extra_is_useless(s, verdict, conditions, such, value):
    worth = s.net if "pay" in verdict else lambda plan: plan.gain
    assert s.gain(value) == max(map(worth, s.matching)) == s.shown.gain and not s.shown.violation
    assert (conditions and such) or s.gain(value) == s.best


@rule(r"(?:Put WHERE|Allow EXTRA): that reaches NUMVERSUS\.")
def where_extra_goes(s, places, allowed, value, versus):
    assert (where(places) if places else extra(allowed)) == overloads(s.shown)
    s.level(value, versus)
    s.compares_net(versus)
    key = reference.query_key(s.shown, s.pairs, s.near)
    ties = [plan for plan in s.matching if reference.query_key(plan, s.pairs, s.near) == key]
    assert s.shown.violation == min(plan.violation for plan in ties)


@rule(r"After paying for it, the plan WORTH NUMVERSUS\.")
def after_paying(s, value, versus):
    s.level(value, versus, s.net(s.shown))


@rule(r"This plan does not need the other NUM units?\.")
def budget_left(s, amount):
    assert number(amount) == reference.exact(s.given["budget"]) - s.shown.violation


@rule(r"BASE already has ([^.]*)\.")
def already_has_it(s, name, phrase):
    s.is_whole_question(phrase)
    assert s.is_base(name) in s.matching


@rule(r"BASE does not do that: it gives ([^.]*)\.")
def false_premise(s, name, actual):
    base = s.is_base(name)
    assert base in s.matching
    for job, agent in re.findall(r"Job (\d) to (?:R(\d)|no one)", actual):
        assert base.assignment[int(job) - 1] == (int(agent) if agent else None)


@rule(
    r"Having ([^:]*) costs (?:NUM|nothing): the best such plan WORTH NUM, "
    r"and moves NUM jobs?(?: from the run’s best plan)?\."
)
def cost_of_a_choice(s, phrase, cost, value, moves):
    s.is_whole_question(phrase)
    assert (number(cost or "0"), s.gain(value)) == (s.best - s.shown.gain, s.shown.gain)
    assert number(moves) == s.moves(s.shown)
    s.is_nearest_of([plan for plan in s.matching if plan.gain == s.shown.gain])


def _free_plans(s):
    return [plan for plan in s.match(s.pairs, ["budget", "budget.*"]) if plan.gain >= s.best]


@rule(r"Capacity stands in the way: EXTRA would make it free(, before paying for that)?\.")
def capacity_in_the_way(s, needed, unpaid):
    plans = [plan for plan in _free_plans(s) if overloads(plan) == extra(needed)]
    assert plans and bool(unpaid) == (s.net(plans[0]) != plans[0].gain)


@rule(r"Capacity is not the cause: no amount of extra would make it free\.")
def capacity_is_not_the_cause(s):
    assert not _free_plans(s)


def _is_new_best(s, match, value, versus):
    s.level(value, versus)
    assert match or s.shown.gain == max(
        plan.gain for plan in s.match([("budget", 0), *(pair for pair in s.pairs if pair[0] == "close")])
    )


@rule(r"BASE still fits, and is (still|now) the best( match)?: it WORTH NUMVERSUS\.")
def still_the_best(s, name, still, match, value, versus):
    assert s.is_base(name) in s.matching and s.is_base(name).gain == s.shown.gain
    assert (still == "still") == (name == "best")
    _is_new_best(s, match, value, versus)


@rule(r"BASE still fits, at NUM, but the new best( match)? WORTH NUMVERSUS\.")
def fits_but_is_beaten(s, name, old, match, value, versus):
    assert s.is_base(name) in s.matching and s.gain(old) == s.is_base(name).gain < s.shown.gain
    _is_new_best(s, match, value, versus)


@rule(r"BASE (?:no longer fits: it is over by WHERE|does not meet the conditions)\.")
def no_longer_fits(s, name, places):
    assert s.is_base(name) not in s.matching and where(places or "") == overloads(s.is_base(name))


@rule(r"BASE no longer works: it gives NUM jobs? to ([^.]*)\.")
def uses_a_closed_agent(s, name, jobs, agents):
    closed = {int(agent) for agent in re.findall(r"\d", agents)}
    assert closed <= {int(text) for key, text in s.pairs if key == "close"}
    assert number(jobs) == sum(agent in closed for agent in s.is_base(name).assignment) > 0


@rule(r"The new best( match)? WORTH NUMVERSUS(?:; the smallest repair moves NUM jobs? and reaches NUM)?\.")
def new_best(s, match, value, versus, moves, repaired):
    _is_new_best(s, match, value, versus)
    if moves:
        assert (-number(moves), s.gain(repaired)) == max((-s.moves(plan), plan.gain) for plan in s.matching)


@rule(r"(That costs nothing: a|The best) plan with (.*?) WORTH NUMVERSUS\.")
def room(s, opening, phrase, value, versus):
    s.is_whole_question(phrase)
    s.level(value, versus)
    assert ("nothing" in opening) == (s.shown.gain == s.best)


@rule(r"The best match WORTH NUMVERSUS\. It(?: moves NUM jobs?)?(?: and)?"
    r"(?: leaves NUM units? spare on R(\d))?(?: and)?"
      r"(?: needs EXTRA)?(?: leaves (?:NUM units? spare (?:in all|on the others)|(no) capacity spare))?\.")  # fmt: skip
def best_match(s, value, versus, moves, spare, resource, needed, in_all, none):
    plan, closed = s.shown, {int(text) for key, text in s.pairs if key == "close"}
    s.level(value, versus)
    s.compares_net(versus)
    assert (extra(needed) if needed else {}) == overloads(plan)
    assert moves is None or number(moves) == reference.moved(plan, s.near)
    assert spare is None or number(spare) == plan.slack[int(resource) - 1]
    if in_all or none:
        assert number(in_all or "0") == sum(slack for agent, slack in enumerate(plan.slack, 1) if agent not in closed)
