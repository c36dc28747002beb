"""Reads an answer's sentence as a sceptic would, and checks each figure and claim in it against every possible plan.

Each rule below is a pattern for some words, and a check of what they claim. `Sceptic.check` reads the text from its
start: the rule whose pattern takes the most of it is checked, and so on with the rest. It fails on any words that no
rule accounts for, so a new wording needs a new rule.

A pattern is a regular expression in which a word in capitals is a *slot*, such as NUM for any number, and ~ only parts
a slot from what touches it. A check gets the sceptic, and then what each slot and each group in brackets has matched,
in their order. So `No plan fits~CLOSED\\.` reads "No plan fits without R2.", and its check gets "R2".

The reasons that a published plan gives each job are read in the same way, by `check_reason` at the end.
"""

import re
from dataclasses import replace
from fractions import Fraction
from math import inf

from tests.app.phrases import BREACH, NUMBER, WHEN, WHO, number
from tests.app.recipient import VALUES
from tests.app.sceptic import CHANGES, CHOICES, LIFTS, MUST_FIT, Question
from tests.engine.reference import exact
from tests.engine.rules_reference import DATA_CHANGES

_ONE_BREACH = re.sub(r"(?<!\\)\((?!\?)", "(?:", BREACH)  # With groups that capture nothing
_BREACHES = rf"{_ONE_BREACH}(?:(?:, | and ){_ONE_BREACH})*(?: and (?:the rest|more) on \d+ other limits)?"
_WHERE = rf"(?:{WHO}|every \w+{WHEN})"
_UNPLACED = r"\d+ (?:jobs? left out|places? unfilled)"
_DIFFERENCE = rf"the same as|{NUMBER} (?:more|less) than|\d+ \w+ (?:more|fewer) placed than"
_COMPARED_WITH = r"before|the best plan(?: before| on the original data)?"
# Each slot is one argument of a check, except WORTH.
_SLOTS = {
    "NUM": f"({NUMBER})",
    "LEVEL": rf"({NUMBER}(?: with {_UNPLACED})?)",
    "LOSS": rf"(nothing|\d+ places?|{NUMBER})",
    "EXTRA": rf"({NUMBER} more units? \({_BREACHES}\)|{_BREACHES})",
    "MANY": rf"(\d+ limits(?: by {NUMBER} units? in all)?, at worst {_ONE_BREACH})",
    "UNPLACED": f"({_UNPLACED})",
    "SPARE": rf"({NUMBER} (?:unit|job|agent)s?(?: of RAM| in use)? (?:spare|above the minimum) on {_WHERE})",
    "VERSUS": rf"((?:, (?:{_DIFFERENCE}) (?:{_COMPARED_WITH}))?)",
    "NAME": r"[Tt]he (best plan|run’s best plan|plan in use)",
    "CLOSED": r"(?: without ((?:R\d(?:, | and )?)+))?",
    "UNPAID": r"(, before paying for that)?",
    "PAID": r"(after paying for extra capacity, )?",
    "WORTH": r"(?:is worth|costs|has a rank total of|counts)",
}
_ANY_SLOT = re.compile(rf"\b(?:{'|'.join(_SLOTS)})\b")
_PERCENT_STEP = Fraction(1, 10)  # A peak load is rounded up to this.
RULES = []
REASON_RULES = []


def rule(pattern, rules=RULES):
    def register(check):
        filled = _ANY_SLOT.sub(lambda slot: _SLOTS[slot[0]], pattern)
        expression = filled.replace("~", "") + " ?"
        rules.append((re.compile(expression), check))
        return check

    return register


class Sceptic(Question):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.used = set()  # The names of the rules that have read something

    def check(self, sentence, shown, base):
        """`shown` is the engine's plan that the page opens, and `base` the one that the run calls the best."""
        self.shown = None if shown is None else self.changed.evaluate(self.teams(shown.assignment))
        self.base = None if base is None else self.teams(base.assignment)
        if self.run_best is not None:
            assert self.base == self.run_best
        if self.shown is None:
            assert not self.matching
        else:
            assert self.shown in self.matching
            assert self.key(self.shown) == max(map(self.key, self.matching))

        rest = sentence
        while rest:
            found, check = _longest_reading(rest)
            check(self, *found.groups())
            self.used.add(check.__name__)
            rest = rest[found.end() :]


def _longest_reading(text, rules=RULES):
    """The match of the rule that reads furthest from the start of the text, and that rule's check."""
    readings = []
    for pattern, check in rules:
        found = pattern.match(text)
        if found:
            readings.append((found, check))
    assert readings, f"No rule reads {text!r}"
    return max(readings, key=lambda reading: reading[0].end())


def _least_violation(plans):
    return min(plan.violation for plan in plans)


# When nothing matches.


def _check_conflict(sceptic, phrases, closed, *, is_minimal):
    """The demands cannot all hold. If the conflict is minimal, they can without any one of them.

    That is so with the closures that the sentence names, and with the question's others, which may waive a minimum.
    """
    known = sceptic.demands()
    assert set(phrases) <= known.keys(), "The question's problem has no such condition, limit or rule."
    demands = [known[phrase] for phrase in phrases]
    named_closures = re.findall(r"\d", closed or "")
    all_closures = sceptic.changed.given("close")
    assert set(named_closures) <= set(all_closures)
    assert not sceptic.can_hold(demands, named_closures)
    assert not sceptic.can_hold(demands, all_closures)
    if is_minimal:
        for spared in range(len(demands)):
            others = demands[:spared] + demands[spared + 1 :]
            assert sceptic.can_hold(others, named_closures)


@rule(r"No plan fits~CLOSED\.")
def nothing_fits(sceptic, closed):
    _check_conflict(sceptic, [sceptic.words.condition(*MUST_FIT)], closed, is_minimal=False)


@rule(r"That is impossible: some job (?:has nowhere to go|cannot get enough agents)~CLOSED\.")
def nowhere_to_go(sceptic, closed):
    _check_conflict(sceptic, [], closed, is_minimal=False)


@rule(r"That is impossible~CLOSED: the data does not allow ([^.]*)\.")
def not_allowed(sceptic, closed, phrase):
    demand = sceptic.demands()[phrase]
    assert not sceptic.can_hold([demand], closed=[])
    job = re.match(r"Job (\d)", phrase)[1]
    assert job not in sceptic.changed.dropped


@rule(r"That is impossible~CLOSED: Job (\d) is dropped, so no plan has ([^.]*)\.")
def dropped_and_forced(sceptic, closed, job, phrase):
    assert job in sceptic.changed.dropped
    assert phrase.startswith(f"Job {job} ")
    _check_conflict(sceptic, [phrase], closed=None, is_minimal=False)


@rule(r"That is impossible~CLOSED: no plan( of the changed problem)? keeps to “(.*?)”, whatever the other conditions\.")
def impossible_alone(sceptic, closed, says_changed, phrase):
    assert bool(says_changed) == bool(sceptic.named(*DATA_CHANGES, "drop"))
    _check_conflict(sceptic, [phrase], closed, is_minimal=False)


@rule(r"No plan fits~CLOSED: “([^”]*)” cannot hold, whatever the other limits and rules\.")
def one_limit_or_rule(sceptic, closed, phrase):
    _check_conflict(sceptic, [phrase], closed, is_minimal=False)


@rule(
    r"(That is impossible|No plan fits)~CLOSED: (“.*?”) cannot "
    r"(?:(both hold\. Either can without the other|all hold\. Without any one of them, the rest can)"
    r"|(?:both|all) hold\. At least one of them has to go\. Other limits and rules may then still be in the way)\."
)
def conflict(sceptic, opening, closed, quoted, says_one_is_enough):
    _check_conflict(sceptic, _quoted_phrases(quoted), closed, is_minimal=True)
    if says_one_is_enough:
        assert not sceptic.changed.rules
        assert len(_quoted_phrases(quoted)) == len(sceptic.demands()) - len(sceptic.changed.limits)
    if opening == "No plan fits":
        assert not sceptic.fitting_the_changed_problem()


def _quoted_phrases(text):
    return re.findall("“(.*?)”", text)


@rule(r"(?:Or|To make it possible,) ((?:lift|leave|allow) .*)\.$")
def ways_out(sceptic, listed):
    """Each works, and no rule is missing whose lifting alone would. Those come best first."""
    stated_keys = []  # Of the best plan after each way that lifts one rule, and needs nothing more
    for way in re.split(r"(?:, | or )(?=lift |leave |allow )", listed):
        if way.startswith("allow "):
            plans = sceptic.match(sceptic.without("budget"))
            assert sceptic.needing(way.removeprefix("allow "), plans)
            continue
        lifts = _lifting(sceptic, _quoted_phrases(way))
        if not lifts:
            _check_leaving_out(sceptic, way)
            continue
        plans = sceptic.match([*sceptic.pairs, *lifts])
        _, _, extra = way.partition(" and allow ")
        if extra:
            assert sceptic.needing(extra, sceptic.match([*sceptic.without("budget"), *lifts]))
        else:
            assert plans
        if len(lifts) == 1 and plans:
            stated_keys.append(max(map(sceptic.key, plans)))
    assert stated_keys == sorted(_best_keys_with_one_rule_lifted(sceptic), reverse=True)


def _lifting(sceptic, phrases):
    """The terms that lift the rules of these words. Two rules may read alike: then it is the first that still holds."""
    lifts = []
    for phrase in phrases:
        alike = [("lift_limits", phrase)] if phrase in sceptic.problem.groups else []
        for rule_number, its_rule in enumerate(sceptic.problem.rules, 1):
            if sceptic.words.rule(its_rule) == phrase:
                alike.append(("lift", str(rule_number)))
        still_holding = [lift for lift in alike if lift not in sceptic.pairs and lift not in lifts]
        lifts.append(still_holding[0])
    return lifts


def _check_leaving_out(sceptic, way):
    plans = sceptic.match([*sceptic.without("optional"), ("optional", "all")])
    fewest = sceptic.words.unplaced(min(plan.unplaced for plan in plans))
    assert way == "leave " + fewest.replace("left out", "out")


def _best_keys_with_one_rule_lifted(sceptic):
    """One for each rule or group of limits whose lifting lets some plan match."""
    keys = []
    rules = [("lift", str(rule_number)) for rule_number in range(1, len(sceptic.problem.rules) + 1)]
    groups = [("lift_limits", group) for group in sceptic.problem.groups]
    for lift in [*rules, *groups]:
        plans = sceptic.match([*sceptic.pairs, lift])
        if plans:
            keys.append(max(map(sceptic.key, plans)))
    return keys


def _check_least_extra(sceptic, extra, untouched_limits):
    """No plan needs less, among those that break none of the untouched limits."""
    must_hold = [(f"budget.{limit_number}", "0") for limit_number in untouched_limits]
    plans = sceptic.match([*sceptic.without("budget"), *must_hold])
    plan = sceptic.needing(extra, plans)[0]
    assert plan.violation == _least_violation(plans)


def _cuts(sceptic):
    """The number of each limit that the question has tightened by itself, and its new amount."""
    cuts = {}
    named = [int(key.removeprefix("capacity.")) for key, _ in sceptic.named("capacity")]
    for limit_number in [meant for each in named for meant in sceptic.problem.meant_by(each)]:
        limit = sceptic.problem.limits[limit_number - 1]
        changed = sceptic.changed.limits[limit_number - 1]
        amount = exact(changed.get("at_least", changed.get("at_most")))
        is_a_raised_minimum = "at_least" in limit and amount > exact(limit["at_least"])
        is_a_lowered_maximum = "at_most" in limit and amount < exact(limit["at_most"])
        if is_a_raised_minimum or is_a_lowered_maximum:
            cuts[limit_number] = amount
    return cuts


@rule(r"It becomes possible with EXTRA\.")
def least_extra(sceptic, extra):
    cut_to_nothing = [limit_number for limit_number, amount in _cuts(sceptic).items() if amount == 0]
    _check_least_extra(sceptic, extra, cut_to_nothing)


@rule(r"With nothing given back where it was cut, it takes EXTRA\.")
def least_extra_elsewhere(sceptic, extra):
    _check_least_extra(sceptic, extra, list(_cuts(sceptic)))


@rule(r"The most that can be had is SPARE, at LEVEL~VERSUS\.")
def most_room(sceptic, spare, level, versus):
    ((key, _),) = sceptic.named("slack")
    _, _, limit_number = key.partition(".")

    def room_in(plan):
        named = [int(limit_number)] if limit_number else range(1, len(sceptic.problem.agents) + 1)
        return min(plan.slack[meant - 1] for each in named for meant in sceptic.problem.meant_by(each))

    plans = sceptic.match(sceptic.without(key))
    most = max(map(room_in, plans))
    assert f"at least {spare}" == sceptic.words.condition(key, most)
    roomiest = [plan for plan in plans if room_in(plan) == most]
    best = max(roomiest, key=sceptic.merit)
    sceptic.check_level(level, best)
    sceptic.check_versus(versus, best)


# What it takes, and where extra capacity goes.


@rule(r"That takes no extra capacity: the best such plan WORTH LEVEL~VERSUS\.")
def no_extra_needed(sceptic, level, versus):
    assert sceptic.shown.violation == 0
    sceptic.check_shown(level, versus)


def _check_takes_the_least(sceptic, level, extra, rivals):
    sceptic.check_shown(level)
    assert sceptic.needing(extra, [sceptic.shown])
    assert sceptic.shown.violation == _least_violation(rivals)
    sceptic.check_shown_is_nearest(sceptic.ties_of_the_shown_plan())


@rule(r"NUM more units? reach(?:es)? LEVEL: EXTRA\. Nothing smaller (?:does it|gets (?:above|below) NUM)\.")
def what_it_takes(sceptic, total, level, extra, target):
    assert number(total) == sceptic.shown.violation
    if target:  # The words name no other condition, so they speak of all plans that beat the target.
        rivals = sceptic.match([*sceptic.named(*CHANGES, *LIFTS), ("better_than", number(target))])
    else:
        rivals = sceptic.matching
    _check_takes_the_least(sceptic, level, extra, rivals)


@rule(
    r"With EXTRA, a plan reaches LEVEL\. "
    r"(?:(By the measures’ weights, nothing smaller)|Nothing smaller in all) does it\."
)
def what_it_takes_of_limits(sceptic, extra, level, says_weights):
    assert bool(says_weights) == sceptic.words.has_weights
    _check_takes_the_least(sceptic, level, extra, sceptic.matching)


@rule(
    r"Extra capacity (does not pay at these prices|of that size gains nothing)( under these conditions)?: "
    r"the best (such )?plan WORTH LEVEL without it\."
)
def extra_is_useless(sceptic, verdict, says_conditions, says_such, level):
    sceptic.check_shown(level)
    assert sceptic.shown.violation == 0
    assert ("pay" in verdict) == (sceptic.given.get("order") == "net")
    if not (says_conditions and says_such):
        assert sceptic.merit(sceptic.shown) == sceptic.merit(sceptic.best)


@rule(r"(?:Put|Allow) EXTRA: that reaches LEVEL~VERSUS\.")
def where_extra_goes(sceptic, extra, level, versus):
    sceptic.check_shown(level, versus)
    assert sceptic.needing(extra, [sceptic.shown])
    if versus:  # A comparison before paying would flatter the plan.
        assert not sceptic.pays_for_extra(sceptic.shown)
    assert sceptic.shown.violation == _least_violation(sceptic.ties_of_the_shown_plan())


@rule(r"After paying for it, the plan WORTH NUM~VERSUS\.")
def after_paying(sceptic, net, versus):
    paid = replace(sceptic.shown, value=sceptic.changed.net(sceptic.shown))
    assert sceptic.problem.sign * number(net) == paid.value
    sceptic.check_versus(versus, paid)


@rule(r"This plan does not need the other NUM units?\.")
def budget_left(sceptic, amount):
    assert number(amount) == exact(sceptic.given["budget"]) - sceptic.shown.violation


# What a choice or a rule costs.


@rule(r"(?:That costs nothing: )?NAME already (?:has|keeps to) (.*)\.$")
def already_has_it(sceptic, name, phrase):
    sceptic.check_is_whole_question(phrase, *CHOICES)
    assert sceptic.called(name) in sceptic.matching


@rule(r"NAME already gives ([^.]*)\.")
def false_premise(sceptic, name, actual):
    plan = sceptic.called(name)
    assert plan in sceptic.matching
    for job, agents in re.findall(r"Job (\d) to (no one|R\d(?:(?:, | and )R\d)*)", actual):
        team = plan.teams[int(job) - 1]
        assert set(re.findall(r"R\d", agents)) == set(map(sceptic.words.agent, team))


@rule(
    r"Having ([^:]*) (?:is possible|costs LOSS): the best such plan WORTH LEVEL"
    r"(?:, and moves NUM jobs?(?: from NAME)?)?\."
)
def cost_of_a_choice(sceptic, phrase, loss, level, moves, origin):
    sceptic.check_is_whole_question(phrase, *CHOICES)
    sceptic.check_shown(level)
    sceptic.check_loss(loss, worse=sceptic.shown, better=sceptic.best)
    assert number(moves) == sceptic.moves(sceptic.shown)
    assert (origin == "plan in use") == (sceptic.in_use is not None)
    ties = [plan for plan in sceptic.matching if sceptic.merit(plan) == sceptic.merit(sceptic.shown)]
    sceptic.check_shown_is_nearest(ties)


def _matches_without_limits(sceptic):
    """With enough extra capacity, any room can be left as well."""
    return sceptic.match(sceptic.without("budget", "budget.*", "slack", "slack.*"))


@rule(r"The loss could be made up somewhere in the plan with EXTRA~UNPAID\.")
def extra_makes_up_the_loss(sceptic, extra, says_unpaid):
    best_merit = sceptic.merit(sceptic.baseline)
    as_good_as_the_best = [plan for plan in _matches_without_limits(sceptic) if sceptic.merit(plan) >= best_merit]
    plans = sceptic.needing(extra, as_good_as_the_best)
    assert plans
    assert bool(says_unpaid) == sceptic.pays_for_extra(plans[0])


@rule(
    r"Of that, (?:part|LOSS) could be made up somewhere in the plan: EXTRA would reach LEVEL~UNPAID\. "
    r"No (?:amount of extra|change to the (?:soft )?limits) would avoid the whole loss\."
)
def capacity_is_part_of_it(sceptic, saving, extra, level, says_unpaid):
    plans = _matches_without_limits(sceptic)
    top_merit = max(map(sceptic.merit, plans))
    assert sceptic.merit(sceptic.shown) < top_merit < sceptic.merit(sceptic.baseline)
    top_plans = [plan for plan in plans if sceptic.merit(plan) == top_merit]
    plan = sceptic.needing(extra, top_plans)[0]
    assert plan.violation == _least_violation(top_plans)
    assert bool(says_unpaid) == sceptic.pays_for_extra(plan)
    sceptic.check_level(level, plan)
    if saving:
        sceptic.check_loss(saving, worse=sceptic.shown, better=plan)


@rule(
    r"(?:Capacity is|The (?:soft )?limits are) not the cause: "
    r"no (?:amount of extra|change to the (?:soft )?limits) would avoid the loss\."
)
def capacity_is_not_the_cause(sceptic):
    top_merit = max(map(sceptic.merit, _matches_without_limits(sceptic)))
    assert top_merit == sceptic.merit(sceptic.shown)


@rule(r"The rules? costs? LOSS: without (?:it|them), the best plan (?:still )?WORTH LEVEL\.")
def cost_of_a_rule(sceptic, loss, level):
    sceptic.check_shown(level)
    sceptic.check_loss(loss, worse=sceptic.best, better=sceptic.shown)
    assert sceptic.matching == sceptic.match([*sceptic.named(*LIFTS), MUST_FIT])


@rule(r"Without (?:it|them), the best plan fits, and WORTH LEVEL\.")
def fits_without_a_rule(sceptic, level):
    sceptic.check_shown(level)
    assert sceptic.best is None
    assert sceptic.shown.violation == 0


@rule(r"(That costs nothing: a|The best) plan with (.*?) WORTH LEVEL~VERSUS\.")
def room(sceptic, opening, phrase, level, versus):
    sceptic.check_is_whole_question(phrase, "slack")
    sceptic.check_shown(level, versus)
    costs_nothing = sceptic.merit(sceptic.shown) == sceptic.merit(sceptic.best)
    assert ("nothing" in opening) == costs_nothing


# The same, under assumptions.


def _goals(sceptic, plan):
    """The unfilled places and the value, as far as the question's order counts them."""
    order = sceptic.given.get("order")
    unplaced = plan.unplaced if order == "placed" or sceptic.problem.place_most else 0
    return unplaced, sceptic.changed.net(plan) if order == "net" else plan.value


def _check_standing(sceptic, level, plan, says_paid):
    assert bool(says_paid) == (sceptic.given.get("order") == "net")
    unplaced, value = _goals(sceptic, plan)
    figure, _, left_out = level.partition(" with ")
    assert sceptic.problem.sign * number(figure) == value
    assert left_out == (sceptic.words.unplaced(unplaced) if unplaced else "")


def _check_difference(sceptic, loss, worse, better):
    worse_unplaced, worse_value = _goals(sceptic, worse)
    better_unplaced, better_value = _goals(sceptic, better)
    if "place" in loss:
        assert int(loss.split()[0]) == worse_unplaced - better_unplaced > 0
    else:
        assert worse_unplaced == better_unplaced
        assert (0 if loss == "nothing" else number(loss)) == better_value - worse_value >= 0


@rule(
    r"Under these assumptions, having ([^:]*) costs LOSS: PAID~the best such plan WORTH LEVEL, "
    r"(?:against LEVEL|the same as) without it\."
)
def cost_under_assumptions(sceptic, phrase, loss, says_paid, level, level_without):
    sceptic.check_states(phrase, sceptic.asked)
    _check_standing(sceptic, level, sceptic.shown, says_paid)
    _check_standing(sceptic, level_without or level, sceptic.baseline, says_paid)
    _check_difference(sceptic, loss, worse=sceptic.shown, better=sceptic.baseline)


def _check_asks_about_rules(sceptic, plural):
    assert {key for key, _ in sceptic.asked} <= set(LIFTS)
    assert bool(plural) == (len(sceptic.asked) > 1)


@rule(
    r"Under these assumptions, the rule(s)? costs? LOSS: PAID~the best plan without (?:it|them) WORTH LEVEL, "
    r"(?:against LEVEL|the same as) with (?:it|them)\."
)
def rule_under_assumptions(sceptic, plural, loss, says_paid, level, level_with):
    _check_asks_about_rules(sceptic, plural)
    _check_standing(sceptic, level, sceptic.shown, says_paid)
    _check_standing(sceptic, level_with or level, sceptic.baseline, says_paid)
    _check_difference(sceptic, loss, worse=sceptic.baseline, better=sceptic.shown)


@rule(
    r"Under these assumptions, no plan is possible with the rule(s)?: "
    r"PAID~the best plan without (?:it|them) WORTH LEVEL\."
)
def rule_rules_out_the_assumptions(sceptic, plural, says_paid, level):
    _check_asks_about_rules(sceptic, plural)
    assert sceptic.baseline is None
    _check_standing(sceptic, level, sceptic.shown, says_paid)


@rule(r"It needs EXTRA\.")
def needs_extra(sceptic, extra):
    assert sceptic.needing(extra, [sceptic.shown])


@rule(r"It moves NUM jobs? from NAME( without these assumptions)?\.")
def moves_under_assumptions(sceptic, moves, name, says_without):
    assert (name == "plan in use") == (sceptic.in_use is not None) == (not says_without)
    assert number(moves) == sceptic.changed.moved(sceptic.shown, sceptic.called(name).teams)


# What if.


def _check_new_best(sceptic, says_match, level, versus):
    """The "best match" is the best of the plans that match. The plain "best" is that of all plans that fit."""
    sceptic.check_shown(level, versus)
    if not says_match:
        top_merit = max(map(sceptic.merit, sceptic.fitting_the_changed_problem()))
        assert sceptic.merit(sceptic.shown) == top_merit


def _fitted_before(sceptic):
    return sceptic.problem.evaluate(sceptic.origin) in sceptic.match([MUST_FIT])


def _was_best_before(sceptic):
    if not _fitted_before(sceptic):
        return False
    return sceptic.merit(sceptic.problem.evaluate(sceptic.origin)) == sceptic.merit(sceptic.best)


@rule(r"NAME (still|now) fits, and is (still|now) the best( match)?: it WORTH LEVEL~VERSUS\.")
def still_the_best(sceptic, name, fits_when, best_when, says_match, level, versus):
    plan = sceptic.called(name)
    assert plan in sceptic.matching
    assert sceptic.merit(plan) == sceptic.merit(sceptic.shown)
    assert (fits_when == "still") == _fitted_before(sceptic)
    assert (best_when == "still") == _was_best_before(sceptic)
    _check_new_best(sceptic, says_match, level, versus)


@rule(r"NAME (still|now) fits, at LEVEL, but the new best( match)? WORTH LEVEL~VERSUS\.")
def fits_but_is_beaten(sceptic, name, fits_when, its_level, says_match, level, versus):
    plan = sceptic.called(name)
    assert plan in sceptic.matching
    assert sceptic.merit(plan) < sceptic.merit(sceptic.shown)
    assert (fits_when == "still") == _fitted_before(sceptic)
    sceptic.check_level(its_level, plan)
    _check_new_best(sceptic, says_match, level, versus)


def _check_extra_or_fits(sceptic, extra, plan):
    """Where the words name no extra, the plan has to fit."""
    if extra:
        assert sceptic.needing(extra, [plan])
    else:
        assert plan.violation == 0


@rule(
    r"NAME (?:(no longer fits|does not fit): "
    r"it (?:is (?:over by )?EXTRA|breaks MANY)|does not meet the conditions)\."
)
def no_longer_fits(sceptic, name, verdict, extra, many):
    plan = sceptic.called(name)
    assert plan not in sceptic.matching
    _check_extra_or_fits(sceptic, extra or many, plan)
    if verdict == "no longer fits":
        assert _fitted_before(sceptic)


@rule(r"NAME (no longer works|does not work): it gives NUM jobs? to ([^.]*)\.")
def uses_a_closed_agent(sceptic, name, verdict, job_count, agents):
    assert (verdict == "no longer works") == _fitted_before(sceptic)
    named_agents = {sceptic.changed.agent(agent_number) for agent_number in re.findall(r"\d", agents)}
    assert named_agents <= sceptic.changed.closed
    teams_with_one = [team for team in sceptic.called(name).teams if team & named_agents]
    assert teams_with_one
    assert number(job_count) == len(teams_with_one)


@rule(r"The new best( match)? WORTH LEVEL~VERSUS(?:; the smallest repair moves NUM jobs? and reaches LEVEL)?\.")
def new_best(sceptic, says_match, level, versus, moves, repaired_level):
    _check_new_best(sceptic, says_match, level, versus)
    if moves:
        smallest_repair(sceptic, moves, repaired_level)


@rule(r"The smallest repair moves NUM jobs? and reaches LEVEL\.")
def smallest_repair(sceptic, moves, level):
    fewest_moves = min(map(sceptic.moves, sceptic.matching))
    assert number(moves) == fewest_moves
    repairs = [plan for plan in sceptic.matching if sceptic.moves(plan) == fewest_moves]
    sceptic.check_level(level, max(repairs, key=sceptic.merit))


# Any other order.


@rule(
    r"The best such plan WORTH LEVEL~VERSUS\. It(?: moves NUM jobs?( from the plan in use)?)?(?:,| and)?"
    r"(?: has UNPLACED)?(?:,| and)?(?: has no job (?:above|below) NUM)?(?:,| and)?"
    r"(?: loads (?:its fullest agent to NUM%|(some) agent that has no capacity))?(?:,| and)?"
    r"(?: leaves SPARE)?(?:,| and)?(?: needs EXTRA)?"
    r"(?: leaves (?:NUM units? spare (?:in all|on the others)|(no) capacity spare))?\."
)
def best_match(
    sceptic, level, versus, moves, says_in_use, unplaced, worst, peak, says_boundless, spare, extra, in_all, says_none
):
    plan = sceptic.shown
    first_key = sceptic.key(plan)[0]  # What the question's order ranks by
    sceptic.check_shown(level, versus)
    if versus:
        assert not sceptic.pays_for_extra(plan)
    _check_extra_or_fits(sceptic, extra, plan)
    if moves:
        origin = sceptic.in_use if says_in_use else sceptic.near
        assert number(moves) == sceptic.changed.moved(plan, origin)
    if unplaced:
        assert unplaced == sceptic.words.unplaced(plan.unplaced)
    if worst:
        assert sceptic.problem.sign * number(worst) == first_key
    if peak:
        true_percent = 100 * -first_key
        assert true_percent <= number(peak) < true_percent + _PERCENT_STEP
    assert bool(says_boundless) == (first_key == -inf)
    if spare:
        index = int(sceptic.given["order"].removeprefix("slack.")) - 1
        assert spare == sceptic.words.spare(sceptic.changed.limits[index], plan.slack[index])
    if in_all:
        assert number(in_all) == _slack_on_open_agents(sceptic.changed, plan)
    if says_none:
        assert _slack_on_open_agents(sceptic.changed, plan) == 0


def _slack_on_open_agents(problem, plan):
    return sum(plan.slack[index] for index, agent in enumerate(problem.agents) if agent not in problem.closed)


# What a job is told about an agent that it did not get. Each check gets a `Recipient`.

_WITHIN = (
    r"(Within the (?:conditions set for this plan(?: \(one is that no job who stays is worse off\))?"
    r"|condition that no job who stays is worse off), )?"
)
_ANY_PLAN = rf"{_WITHIN}[Aa]ny plan that gives you (R\d)(?:, and ([^.;]+?(?:\.\d[^.;]*?)*),)?"
_AT_LEAST = r"at least (\d+) (more|fewer)"


def check_reason(recipient, text):
    """Returns the names of the rules that have read it."""
    used = set()
    while text:
        found, check = _longest_reading(text, REASON_RULES)
        check(recipient, *found.groups())
        used.add(check.__name__)
        text = text[found.end() :]
    return used


@rule(rf"{_WITHIN}[Nn]o plan can give you (R\d), because of ([^.]+)\.", REASON_RULES)
def no_plan_gives_it(recipient, within, agent, hindrances):
    assert not recipient.plans_with(agent, within or "the condition" in hindrances)
    assert not recipient.plans_with(agent, within, among=recipient.keeping_only(hindrances))


@rule(rf"{_ANY_PLAN} (?:gives|fills) at least (\d+) fewer (?:jobs?|places? with) ({VALUES})\.(?!\d)", REASON_RULES)
def fewer_do_as_well(recipient, within, agent, earlier, amount, values):
    recipient.check_count(within, agent, earlier, recipient.values_named(values), amount, is_more=False)


@rule(rf"{_ANY_PLAN} (?:leaves|fills) at least (\d+) more (?:job|place)s? with ({VALUES})\.(?!\d)", REASON_RULES)
def more_do_as_badly(recipient, within, agent, earlier, amount, values):
    recipient.check_count(within, agent, earlier, recipient.values_named(values), amount, is_more=True)


@rule(rf"{_ANY_PLAN} leaves at least (\d+) more jobs? without their first choice\.", REASON_RULES)
def more_miss_their_first(recipient, within, agent, earlier, amount):
    others = recipient.values_named("their second choice or worse")
    recipient.check_count(within, agent, earlier, others, amount, is_more=True)
    for plan in recipient.rivals(within, agent, earlier):
        assert recipient.figure(1, recipient.plan) - recipient.figure(1, plan) >= int(amount)


@rule(rf"{_ANY_PLAN} (adds|takes) at least NUM (?:to|from) (the total [\w’ ]+)\.", REASON_RULES)
def loses_on_a_total(recipient, within, agent, earlier, verb, amount, total):
    recipient.check_loss(within, agent, earlier, recipient.total_named(total), amount, verb == "adds")


@rule(rf"{_ANY_PLAN} leaves at least (\d+) more (?:places? unfilled|jobs? without an agent)\.", REASON_RULES)
def leaves_more_out(recipient, within, agent, earlier, amount):
    recipient.check_loss(within, agent, earlier, "places", amount, is_more=False)


@rule(rf"{_ANY_PLAN} needs at least (\d+) more moves? from the earlier plan(, counting your own)?\.", REASON_RULES)
def moves_more(recipient, within, agent, earlier, amount, counts_own):
    recipient.check_loss(within, agent, earlier, "moves", amount, is_more=True)
    has_stayed = recipient.team(recipient.job, recipient.plan) == recipient.near[int(recipient.job) - 1]
    assert bool(counts_own) == has_stayed


@rule(rf"{_WITHIN}[Tt]hat plan was changed with as few moves as possible\.", REASON_RULES)
def moves_are_fewest(recipient, within):
    fewest = min(recipient.figure("moves", plan) for plan in recipient.plans(within))
    assert recipient.figure("moves", recipient.plan) == fewest


@rule(rf"{_ANY_PLAN} (?:uses|fills) {_AT_LEAST} (agent|place)s?\.", REASON_RULES)
def loses_on_a_count(recipient, within, agent, earlier, amount, direction, noun):
    recipient.check_loss(within, agent, earlier, f"{noun}s", amount, direction == "more")


@rule(rf"{_ANY_PLAN} does worse on (the goal “[^”]+”)\.", REASON_RULES)
def loses_on_another_goal(recipient, within, agent, earlier, goal):
    recipient.check_loss(within, agent, earlier, recipient.total_named(goal), None, is_more=False)


@rule(r"In that total, (.+?)\.(?!\d)", REASON_RULES)
def how_choices_count(recipient, counts):
    for choice, value in re.findall(r"(a \w+ choice|any other agent)(?: counts)? (\d+)", counts):
        assert recipient.value_named(choice) == number(value)


@rule(
    rf"{_WITHIN}[Ee]qually good plans give you (R\d), but each takes something from a job ahead of you in the draw"
    r"(, or is no better for you overall)?\. You were (\d+)\w\w of (\d+)\.",
    REASON_RULES,
)
def lost_in_the_draw(recipient, within, agent, or_no_better, turn, turn_count):
    assert recipient.turns.index(recipient.job) + 1 == int(turn)
    assert len(recipient.turns) == int(turn_count)
    ties = [plan for plan in recipient.plans_with(agent, within) if recipient.rank(plan) == recipient.own_rank]
    assert ties
    for tie in ties:
        takes = any(recipient.gain_for(job, tie) < 0 for job in recipient.turns[: int(turn) - 1])
        assert takes or (or_no_better and recipient.gain_for(recipient.job, tie) <= 0)


@rule(r"An equally good plan gives you (R\d)\.", REASON_RULES)
def a_tie_gives_it(recipient, agent):
    assert recipient.own_rank in map(recipient.rank, recipient.plans_with(agent, within=True))


@rule(r"This one was chosen without a draw\.", REASON_RULES)
def nothing_was_drawn(recipient):
    assert recipient.seed is None


@rule(r"It is not proven that the draw picks this one\.", REASON_RULES)
def the_draw_picks_another(recipient):
    assert recipient.plan != recipient.drawn()  # No search is cut short here.


@rule(r"A plan that does better on the goals gives you (R\d), but this one was chosen\.", REASON_RULES)
def a_better_plan_gives_it(recipient, agent):
    assert max(map(recipient.rank, recipient.plans_with(agent, within=True))) > recipient.own_rank


@rule(r"(R\d) is full\.", REASON_RULES)
def it_is_full(recipient, agent):
    assert not recipient.problem.periods
    assert (
        recipient.plan.slack[int(agent[1:]) - 1] <= 0 < recipient.problem.sizes[recipient.job, recipient.agent(agent)]
    )


@rule(r"(R\d) is closed\.", REASON_RULES)
def it_is_closed(recipient, agent):
    assert agent[1:] in recipient.problem.given("close")
