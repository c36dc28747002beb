"""Reads an answer's sentence as a sceptic would, and checks each figure and claim in it against every possible plan.

`Sceptic.check` fails on any words that no rule below accounts for, so a new wording needs a new rule.
"""

import re
from fractions import Fraction
from math import inf

from tests.app.phrases import BREACH, NUMBER, WHO, number
from tests.app.sceptic import CHOICES, DATA_CHANGES, Question
from tests.engine.reference import exact

_ONE_BREACH = re.sub(r"\((?!\?)", "(?:", BREACH)
_BREACHES = rf"{_ONE_BREACH}(?:(?:, | and ){_ONE_BREACH})*"
_EXTRA = rf"{NUMBER} more units? \({_BREACHES}\)|{_BREACHES}"
_UNPLACED = r"\d+ (?:jobs? left out|places? unfilled)"
# Each slot in a rule's pattern is one argument of its check, except WORTH.
_SLOTS = {
    "NUM": f"({NUMBER})",
    "LEVEL": rf"({NUMBER}(?: with {_UNPLACED})?)",
    "LOSS": rf"(nothing|\d+ places?|{NUMBER})",
    "EXTRA": f"({_EXTRA})",
    "UNPLACED": f"({_UNPLACED})",
    "SPARE": rf"({NUMBER} (?:unit|job)s?(?: of RAM)? (?:spare|above the minimum) on (?:{WHO}|every \w+))",
    "VERSUS": rf"((?:, (?:the same as|{NUMBER} (?:more|less) than|\d+ \w+ (?:more|fewer) placed than) "
    r"(?:before|the best plan(?: before| on the original data)?))?)",
    "NAME": r"[Tt]he (best plan|run’s best plan|plan in use)",
    "CLOSED": r"(?: without ((?:R\d(?:, | and )?)+))?",
    "UNPAID": r"(, before paying for that)?",
    "WORTH": r"(?:is worth|costs)",
}
RULES = []


def rule(pattern):
    def register(check):
        filled = re.sub(rf"\b(?:{'|'.join(_SLOTS)})\b", lambda slot: _SLOTS[slot[0]], pattern).replace("~", "")
        RULES.append((re.compile(filled + " ?"), check))
        return check

    return register


class Sceptic(Question):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.used = set()

    def check(self, sentence, shown, base):
        """`shown` is the plan that the page opens, and `base` the one that the run calls the best."""
        self.shown = shown and self.changed.evaluate(self.teams(shown.assignment))
        self.base = base and self.teams(base.assignment)
        assert self.run_best in (None, self.base)
        assert bool(self.shown) == bool(self.matching)
        if self.shown:
            assert self.shown in self.matching and self.key(self.shown) == max(map(self.key, self.matching))
        rest = sentence
        while rest:
            fits = [(found, check) for pattern, check in RULES if (found := pattern.match(rest))]
            assert fits, f"No rule reads {rest!r}"
            found, check = max(fits, key=lambda fit: fit[0].end())
            check(self, *found.groups())
            self.used.add(check.__name__)
            rest = rest[found.end() :]


# When nothing matches. In a pattern, ~ only parts a slot from what touches it.


def _is_a_conflict(s, phrases, closed, *, is_minimal):
    """It holds with the closures that the sentence names, and with the question's others, which may waive a minimum."""
    known, closed = s.demands(), re.findall(r"\d", closed or "")
    assert set(phrases) <= known.keys(), "The question's problem has no such condition, limit or rule."
    demands = [known[phrase] for phrase in phrases]
    assert set(closed) <= set(s.changed.given("close"))
    assert not s.can_hold(demands, closed) and not s.can_hold(demands, s.changed.given("close"))
    for spared in range(len(demands)) if is_minimal else ():
        assert s.can_hold(demands[:spared] + demands[spared + 1 :], closed)


@rule(r"No plan fits~CLOSED\.")
def nothing_fits(s, closed):
    _is_a_conflict(s, [s.words.condition("budget", "0")], closed, is_minimal=False)


@rule(r"That is impossible: some job (?:has nowhere to go|cannot get enough agents)~CLOSED\.")
def nowhere_to_go(s, closed):
    _is_a_conflict(s, [], closed, is_minimal=False)


@rule(r"That is impossible~CLOSED: the data does not allow ([^.]*)\.")
def not_allowed(s, closed, phrase):
    assert not s.can_hold([s.demands()[phrase]], closed=[])
    assert re.match(r"Job (\d)", phrase)[1] not in s.changed.dropped


@rule(r"That is impossible~CLOSED: Job (\d) is dropped, so no plan has ([^.]*)\.")
def dropped_and_forced(s, closed, job, phrase):
    assert job in s.changed.dropped and phrase.startswith(f"Job {job} ")
    _is_a_conflict(s, [phrase], None, is_minimal=False)


@rule(r"That is impossible~CLOSED: no plan( of the changed problem)? has (.*?), whatever the other conditions\.")
def impossible_alone(s, closed, changed, phrase):
    assert bool(changed) == bool(s.named(*DATA_CHANGES, "drop"))
    _is_a_conflict(s, [phrase], closed, is_minimal=False)


@rule(r"No plan fits~CLOSED: “([^”]*)” cannot hold, whatever the other limits and rules\.")
def one_limit_or_rule(s, closed, phrase):
    _is_a_conflict(s, [phrase], closed, is_minimal=False)


@rule(
    r"(That is impossible|No plan fits)~CLOSED: (“.*?”) cannot (?:both|all) hold\. "
    r"Without any one of them, the rest can\."
)
def conflict(s, opening, closed, named):
    _is_a_conflict(s, re.findall("“(.*?)”", named), closed, is_minimal=True)
    if opening == "No plan fits":
        assert not s.match([*s.named(*DATA_CHANGES, "drop", "optional", "close", "lift"), ("budget", "0")])


def _lifting(s, phrases):
    """The terms that lift the rules of these words. Two rules may read alike."""
    lifts = []
    for phrase in phrases:
        numbered = enumerate(s.problem.rules, 1)
        alike = [("lift", str(place)) for place, each in numbered if s.words.rule(each) == phrase]
        lifts.append(next(lift for lift in alike if lift not in (*s.pairs, *lifts)))
    return lifts


@rule(r"(?:Or|To make it possible,) ((?:lift|leave|allow) .*)\.$")
def ways_out(s, listed):
    """Each works, and no rule is missing whose lifting alone would. Those come best first."""
    single = []
    for way in re.split(r"(?:, | or )(?=lift |leave |allow )", listed):
        if way.startswith("allow "):
            assert s.needing(way.removeprefix("allow "), s.match(s.without("budget")))
            continue
        lifts = _lifting(s, re.findall("“(.*?)”", way))
        if not lifts:
            fewest = min(plan.unplaced for plan in s.match([*s.without("optional"), ("optional", "all")]))
            assert way == f"leave {s.words.unplaced(fewest).replace('left ', '')}"
            continue
        plans, (_, _, extra) = s.match([*s.pairs, *lifts]), way.partition(" and allow ")
        assert s.needing(extra, s.match([*s.without("budget"), *lifts])) if extra else plans
        if len(lifts) == 1 and plans:
            single.append(max(map(s.key, plans)))
    each_alone = [s.match([*s.pairs, ("lift", str(place + 1))]) for place in range(len(s.problem.rules))]
    assert single == sorted((max(map(s.key, plans)) for plans in each_alone if plans), reverse=True)


def _is_least_extra(s, needed, untouched):
    """No capacity is asked of a limit that the question has cut, if the sentence says so."""
    kept = [(f"budget.{place}", "0") for place in untouched]
    plans = s.match([*s.without("budget"), *kept])
    assert s.needing(needed, plans)[0].violation == min(plan.violation for plan in plans)


def _cuts(s):
    """Each limit that the question has tightened by itself, and its new amount."""
    cuts = {}
    for key, amount in s.named("capacity"):
        place = int(key.partition(".")[2])
        limit = s.problem.limits[place - 1]
        if exact(amount) > exact(limit["at_least"]) if "at_least" in limit else exact(amount) < exact(limit["at_most"]):
            cuts[place] = exact(amount)
    return cuts


@rule(r"It becomes possible with EXTRA\.")
def least_extra(s, needed):
    _is_least_extra(s, needed, [place for place, amount in _cuts(s).items() if not amount])


@rule(r"With nothing given back where it was cut, it takes EXTRA\.")
def least_extra_elsewhere(s, needed):
    _is_least_extra(s, needed, list(_cuts(s)))


@rule(r"The most that can be had is SPARE, at LEVEL~VERSUS\.")
def most_room(s, spare, level, versus):
    ((key, _),) = s.named("slack")
    place = key.partition(".")[2]

    def room(plan):
        return plan.slack[int(place) - 1] if place else min(plan.slack[: len(s.problem.agents)])

    fitting = s.match(s.without(key))
    most = max(map(room, fitting))
    assert f"at least {spare}" == s.words.condition(key, most)
    plan = max((plan for plan in fitting if room(plan) == most), key=s.merit)
    s.has_level(level, plan)
    s.compares(versus, plan)


# What it takes, and where extra capacity goes.


@rule(r"That takes no extra capacity: the best such plan WORTH LEVEL~VERSUS\.")
def no_extra_needed(s, level, versus):
    assert not s.shown.violation
    s.is_shown(level, versus)


def _takes_the_least(s, level, needed, rivals):
    s.is_shown(level)
    assert s.needing(needed, [s.shown]) and s.shown.violation == min(plan.violation for plan in rivals)
    s.is_nearest_of([plan for plan in s.matching if s.key(plan) == s.key(s.shown)])


@rule(r"NUM more units? reach(?:es)? LEVEL: EXTRA\. Nothing smaller (?:does it|gets (?:above|below) NUM)\.")
def what_it_takes(s, total, level, needed, target):
    assert number(total) == s.shown.violation
    changes = s.named(*DATA_CHANGES, "drop", "optional", "lift")
    _takes_the_least(s, level, needed, s.match([*changes, ("better_than", number(target))]) if target else s.matching)


@rule(r"With EXTRA, a plan reaches LEVEL\. By the measures’ weights, nothing smaller does it\.")
def what_it_takes_of_limits(s, needed, level):
    _takes_the_least(s, level, needed, s.matching)


@rule(
    r"Extra capacity (does not pay at these prices|of that size gains nothing)( under these conditions)?: "
    r"the best (such )?plan WORTH LEVEL without it\."
)
def extra_is_useless(s, verdict, conditions, such, level):
    s.is_shown(level)
    assert not s.shown.violation and ("pay" in verdict) == (s.given.get("order") == "net")
    assert (conditions and such) or s.merit(s.shown) == s.merit(s.best)


@rule(r"(?:Put|Allow) EXTRA: that reaches LEVEL~VERSUS\.")
def where_extra_goes(s, needed, level, versus):
    s.is_shown(level, versus)
    assert s.needing(needed, [s.shown]) and (not versus or s.net(s.shown) == s.shown.value)
    assert s.shown.violation == min(plan.violation for plan in s.matching if s.key(plan) == s.key(s.shown))


@rule(r"After paying for it, the plan WORTH NUM~VERSUS\.")
def after_paying(s, net, versus):
    s.has_level(net, s.shown, s.net(s.shown))
    s.compares(versus, s.shown, s.net(s.shown))


@rule(r"This plan does not need the other NUM units?\.")
def budget_left(s, amount):
    assert number(amount) == exact(s.given["budget"]) - s.shown.violation


# What a choice or a rule costs.


@rule(r"(?:That costs nothing: )?NAME already (?:has|keeps to) (.*)\.$")
def already_has_it(s, name, phrase):
    s.is_whole_question(phrase, *CHOICES)
    assert s.called(name) in s.matching


@rule(r"NAME does not do that: it gives ([^.]*)\.")
def false_premise(s, name, actual):
    base = s.called(name)
    assert base in s.matching
    for job, agents in re.findall(r"Job (\d) to (no one|R\d(?:(?:, | and )R\d)*)", actual):
        assert set(map(s.words.agent, base.teams[int(job) - 1])) == set(re.findall(r"R\d", agents))


@rule(
    r"Having ([^:]*) (?:is possible|costs LOSS): the best such plan WORTH LEVEL"
    r"(?:, and moves NUM jobs?(?: from NAME)?)?\."
)
def cost_of_a_choice(s, phrase, loss, level, moves, origin):
    s.is_whole_question(phrase, *CHOICES)
    s.is_shown(level)
    s.loses(loss, s.shown, s.best)
    assert number(moves) == s.moves(s.shown) and (origin == "plan in use") == bool(s.in_use)
    s.is_nearest_of([plan for plan in s.matching if s.merit(plan) == s.merit(s.shown)])


def _without_limits(s):
    return s.match(s.without("budget", "budget.*"))


@rule(r"(?:Capacity stands|The limits stand) in the way: EXTRA would make it free~UNPAID\.")
def capacity_in_the_way(s, needed, unpaid):
    plans = s.needing(needed, [plan for plan in _without_limits(s) if s.merit(plan) >= s.merit(s.best)])
    assert plans and bool(unpaid) == (s.net(plans[0]) != plans[0].value)


@rule(
    r"(?:Capacity causes|The limits cause) (?:part|LOSS) of that: EXTRA would reach LEVEL~UNPAID\. "
    r"No (?:amount of extra|change to the limits) would make it free\."
)
def capacity_is_part_of_it(s, saving, needed, level, unpaid):
    plans = _without_limits(s)
    top = max(map(s.merit, plans))
    ties = [plan for plan in plans if s.merit(plan) == top]
    plan = s.needing(needed, ties)[0]
    assert s.merit(s.shown) < top < s.merit(s.best) and plan.violation == min(each.violation for each in ties)
    assert bool(unpaid) == (s.net(plan) != plan.value)
    s.has_level(level, plan)
    if saving:
        s.loses(saving, s.shown, plan)


@rule(r"(?:Capacity is|The limits are) not the cause: no (?:amount of extra|change to the limits) would make it free\.")
def capacity_is_not_the_cause(s):
    assert max(map(s.merit, _without_limits(s))) == s.merit(s.shown)


@rule(r"The rules? costs? LOSS: without (?:it|them), the best plan (?:still )?WORTH LEVEL\.")
def cost_of_a_rule(s, loss, level):
    s.is_shown(level)
    s.loses(loss, s.best, s.shown)
    assert s.matching == s.match([*s.named("lift"), ("budget", "0")])


@rule(r"Without (?:it|them), the best plan fits, and WORTH LEVEL\.")
def fits_without_a_rule(s, level):
    s.is_shown(level)
    assert s.best is None and not s.shown.violation


@rule(r"(That costs nothing: a|The best) plan with (.*?) WORTH LEVEL~VERSUS\.")
def room(s, opening, phrase, level, versus):
    s.is_whole_question(phrase, "slack")
    s.is_shown(level, versus)
    assert ("nothing" in opening) == (s.merit(s.shown) == s.merit(s.best))


# What if.


def _is_new_best(s, match, level, versus):
    s.is_shown(level, versus)
    fitting = s.match([*s.named(*DATA_CHANGES, "drop", "optional", "close", "lift"), ("budget", "0")])
    assert match or s.merit(s.shown) == max(map(s.merit, fitting))


def _fitted_before(s):
    return s.problem.evaluate(s.origin) in s.match([("budget", "0")])


@rule(r"NAME (still|now) fits, and is (still|now) the best( match)?: it WORTH LEVEL~VERSUS\.")
def still_the_best(s, name, fits, still, match, level, versus):
    assert s.called(name) in s.matching and s.merit(s.called(name)) == s.merit(s.shown)
    assert (fits == "still") == _fitted_before(s)
    was_best = _fitted_before(s) and s.merit(s.problem.evaluate(s.origin)) == s.merit(s.best)
    assert (still == "still") == was_best
    _is_new_best(s, match, level, versus)


@rule(r"NAME (still|now) fits, at LEVEL, but the new best( match)? WORTH LEVEL~VERSUS\.")
def fits_but_is_beaten(s, name, fits, old, match, level, versus):
    assert s.called(name) in s.matching and s.merit(s.called(name)) < s.merit(s.shown)
    assert (fits == "still") == _fitted_before(s)
    s.has_level(old, s.called(name))
    _is_new_best(s, match, level, versus)


@rule(r"NAME (?:(no longer fits|does not fit): it is (?:over by )?EXTRA|does not meet the conditions)\.")
def no_longer_fits(s, name, verdict, needed):
    old = s.called(name)
    assert old not in s.matching and (s.needing(needed, [old]) if needed else not old.violation)
    assert verdict != "no longer fits" or _fitted_before(s)


@rule(r"NAME no longer works: it gives NUM jobs? to ([^.]*)\.")
def uses_a_closed_agent(s, name, jobs, agents):
    closed = set(map(s.changed.agent, re.findall(r"\d", agents)))
    assert closed <= s.changed.closed
    assert number(jobs) == sum(bool(team & closed) for team in s.called(name).teams) > 0


@rule(r"The new best( match)? WORTH LEVEL~VERSUS(?:; the smallest repair moves NUM jobs? and reaches LEVEL)?\.")
def new_best(s, match, level, versus, moves, repaired):
    _is_new_best(s, match, level, versus)
    if moves:
        repair = max(s.matching, key=lambda plan: (-s.moves(plan), s.merit(plan)))
        assert number(moves) == s.moves(repair)
        s.has_level(repaired, repair)


# Any other order.


@rule(
    r"The best match WORTH LEVEL~VERSUS\. It(?: moves NUM jobs?( from the plan in use)?)?(?: and)?"
    r"(?: has UNPLACED)?(?: and)?(?: has no job (?:above|below) NUM)?(?: and)?"
    r"(?: loads (?:its fullest agent to NUM%|(some) agent that has no capacity))?(?: and)?"
    r"(?: leaves SPARE)?(?: and)?(?: needs EXTRA)?"
    r"(?: leaves (?:NUM units? spare (?:in all|on the others)|(no) capacity spare))?\."
)
def best_match(s, level, versus, moves, from_use, unplaced, worst, peak, boundless, spare, needed, in_all, none):
    plan, first_key = s.shown, s.key(s.shown)[0]
    s.is_shown(level, versus)
    assert not versus or s.net(plan) == plan.value
    assert s.needing(needed, [plan]) if needed else not plan.violation
    assert moves is None or number(moves) == s.changed.moved(plan, s.in_use if from_use else s.near)
    assert unplaced in (None, s.words.unplaced(plan.unplaced))
    assert worst is None or s.problem.sign * number(worst) == first_key
    assert peak is None or 0 <= number(peak) + 100 * first_key < Fraction(1, 10)
    assert bool(boundless) == (first_key == -inf)
    if spare:
        place = int(s.given["order"].partition(".")[2]) - 1
        assert spare == s.words.spare(s.changed.limits[place], plan.slack[place])
    if in_all or none:
        agents = zip(s.changed.agents, plan.slack, strict=False)
        assert number(in_all or "0") == sum(slack for agent, slack in agents if agent not in s.changed.closed)
