"""An answer in a sentence or two. Only a finished search earns "no", "nothing", "least" or "best" without "found"."""

import math
from collections.abc import Callable
from decimal import Decimal
from itertools import groupby

from elbowroom.analysis.alternatives import distances
from elbowroom.analysis.question import Kind
from elbowroom.analysis.results import Conflict, Explanation, QueryResult
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.language import CHOICES, CONDITIONS, CURRENT, LOOSENINGS, WHAT_IFS, WIDE_CHANGES, Query
from elbowroom_app.language.changes import present
from elbowroom_app.language.figures import capitalised, count, figure, listed, minus, percent, sentence
from elbowroom_app.language.impossible import not_tried, way_out, why_impossible
from elbowroom_app.language.moves import moved_jobs
from elbowroom_app.language.titles import PART_TITLES
from elbowroom_app.language.words import Words

IN_USE = "the plan in use"


def restated(kind: Kind, query: Query, instance: Instance) -> str:
    """The question as it was understood."""
    words = Words.under(instance, query)

    def conditions(*names: str) -> str:
        return listed(words.condition(term) for term in query.named(*names) if (term.key, term.text) != ("budget", "0"))

    if kind == "reach":
        wanted = conditions("better_than", "no_worse_than", "slack", "unplaced", *CHOICES) or "a plan"
        return f"What does it take to get {'a ' * wanted.startswith(f'{words.noun.lower()} ')}{wanted}?"
    if kind == "why-not":
        return f"Why not {_choices(words, query)}?"
    if kind == "why":
        return f"Why {listed(words.condition(term._replace(name='force')) for term in query.named('forbid'))}?"
    if kind == "rule":
        rules = [f"“{words.rule(int(term.text))}”" for term in query.named("lift")]
        return f"What {'does the rule' if len(rules) == 1 else 'do the rules'} {listed(rules)} cost?"
    if kind == "new-rule":
        return f"What would {_choices(words, query)} cost?"
    if kind == "what-if":
        changes = [f"{words.agent(agent)} closes" for agent in query.closed]
        changes += map(words.condition, query.named(*LOOSENINGS, *WIDE_CHANGES))
        changes += [
            f"{words.condition(term)} instead of {figure(present(instance, term.key))}"
            for term in query.without(*WIDE_CHANGES).named(*WHAT_IFS)
        ]
        return f"What if {listed(changes, 4)}?"
    if kind == "spend" and query.named(*CHOICES, *WHAT_IFS, *LOOSENINGS, "close"):
        paid = ", after paying for extra capacity" * (query.order == "net")
        return f"What is the best plan with these assumptions{paid}?"
    if kind == "spend":
        budget = query.get("budget")
        extra = words.amount(budget, "extra") if budget and words.limits.only_capacities else "extra capacity"
        return f"Where should {extra} go?"
    if kind == "room":
        return f"Which plan leaves {conditions('slack')}?"
    if kind == "different":
        return "Which good plans are really different?"
    return f"Which plan has the {words.order(query.order)}{' among those that match' * bool(query.named(*CONDITIONS))}?"


def restated_in_full(kind: Kind, query: Query, instance: Instance) -> str:
    """With every condition, for where no list of them stands beside it."""
    words, text = Words.under(instance, query), restated(kind, query, instance).removesuffix("?")
    said = {"why": ("forbid",), "spend": ("budget",) * (not query.named(*CHOICES, *WHAT_IFS, *LOOSENINGS, "close"))}
    terms = query.without("order", "limit", *said.get(kind, ())).terms
    if kind in ("general", "plain"):
        first, orders = query.get("limit"), words.order(query.order)
        text = f"Which {f'{first} plans have' if first and first != '1' else 'plan has'} the {orders}"
    phrases = [words.condition(term) for term in terms if (term.key, term.text) != ("budget", "0") or kind == "reach"]
    rest = [phrase for phrase in phrases if phrase not in text]
    return f"{text} ({listed(rest, 5)})?" if rest else f"{text}?"


def _choices(words: Words, query: Query) -> str:
    """Two `force` terms on one job mean either."""
    jobs = groupby(query.named("force"), key=lambda term: term.numbers)
    forced = [listed(map(words.condition, terms), joiner="or") for _, terms in jobs]
    rules = [f"“{words.condition(term)}”" for term in query.named(*CHOICES) if term.name not in ("force", "forbid")]
    return listed([*forced, *map(words.condition, query.named("forbid")), *rules])


def answer_in_words(kind: Kind, query: Query, explanation: Explanation, instance: Instance) -> str:
    teller = _Teller(query, explanation, Words.under(instance, query))
    if explanation.main.first is None:
        return teller.no_plan()
    tell: Callable[[Plan], str] = getattr(teller, kind.replace("-", "_"))
    return tell(explanation.main.first)


def how_sure(found: QueryResult, words: Words) -> str:
    """What the bound allows, for an answer that is not proven."""
    order, bound = found.criteria.order, found.bound
    if found.sure or bound is None:
        return ""
    if order == "violation" and not words.limits.only_capacities:
        share = percent(bound / found.first.violation) if found.first and bound else ""
        return f"By the measures’ weights, no match needs less than {share} of that." if share else ""
    if order == "placed":
        return f"No match has fewer than {words.unplaced(int(bound))}." if bound else ""
    if order == "worst":
        return f"In no match is every {words.job_noun} {words.beyond} {words.value(bound)}."
    if order == "balance":
        return f"No match has every {words.agent_noun} below {_share(bound, math.floor)} of its capacity."
    if order == "violation":
        return f"No match needs less than {words.amount(bound, 'extra')}." if bound else ""
    if order == "changes":
        return f"No match moves fewer than {words.jobs(int(bound))}." if bound else ""
    if order == "slack" and (limit := found.criteria.ordered_limit) is not None and not words.limits.only_capacities:
        if bound < 0:
            return f"No match is less than {words.limits.breach(limit + 1, -bound)}."
        return f"No match leaves more than {words.limits.spare(limit + 1, bound)}."
    if order == "slack":
        if bound < 0:
            return f"No match is less than {words.amount(-bound)} over."
        return f"No match leaves more than {words.amount(bound)} spare."
    return f"No match is {words.beyond} {words.value(bound)}{' after paying' * (order == 'net')}."


def _share(share: float, rounding: Callable[[Decimal], int]) -> str:
    """To a tenth of a percent, on the side that keeps its sentence true."""
    tenths = rounding(Decimal(str(share)) * 1000)
    return f"{figure(Decimal(tenths) / 10)}%"


def _unpaid(plan: Plan) -> str:
    return ", before paying for that" if plan.bottom_line != plan.objective else ""


def related_plans(explanation: Explanation) -> dict[str, QueryResult]:
    """What an answer found beside the plans that were asked for, by title."""
    related = {}
    for name, title in PART_TITLES.items():
        part = explanation.parts.get(name)
        if name == "unlimited" and part and part.first_key <= explanation.main.first_key:
            continue
        if part and part.first and not any(set(part.query.closed) & set(team) for team in teams_of(part.first)):
            sure = explanation.most_is_proven if name == "most" else part.sure
            related[title.format(found="" if sure else " found")] = part
    words = Words(explanation.main.criteria.instance)
    return related | {capitalised(way_out(way, explanation, words)): way for way in explanation.ways_out}


def origin_name(explanation: Explanation) -> str:
    """What to call the plan that moves are counted from."""
    return IN_USE if "in_use" in explanation.parts else base_name(explanation)


def base_name(explanation: Explanation) -> str:
    """What to call the plan that the run's other pages call the best."""
    base, best = explanation.plan("base"), explanation.plan("best")
    if base and best and base.id != best.id:
        return "the run’s best plan"
    return "the best plan" if best and explanation.parts["best"].sure else "the best plan found"


class _Teller:
    """Has a method for each kind of question, which gets the plan of the first rank."""

    def __init__(self, query: Query, explanation: Explanation, words: Words) -> None:
        self._query, self._explanation, self._words = query, explanation, words
        self._proven, self._best, self._base = explanation.main.sure, explanation.plan("best"), explanation.plan("base")
        best_is_proven = "best" in explanation.parts and explanation.parts["best"].sure
        self._best_name = "the best plan" if best_is_proven else "the best plan found"
        self._base_name = base_name(explanation)
        self._in_use = explanation.plan("in_use")
        self._fitted = self._in_use is None or self._in_use.feasible  # The plan that moves count from did.
        self._found = "" if self._proven else " found"
        # A cost is a difference, so both of its sides must be proven.
        self._hedge = "" if self._proven and best_is_proven else ", as far as the search found"

    def no_plan(self) -> str:
        explanation, words = self._explanation, self._words
        if explanation.main.status != "impossible":
            return "No such plan was found, but none has been ruled out."
        text = why_impossible(self._query, explanation.conflict or Conflict([], False), words)
        if most := explanation.plan("most"):
            (term,) = explanation.parts["most"].query.named("slack")
            limit = "The most that can be had" if explanation.most_is_proven else "What can be had"
            return f"{text} {limit} is {words.condition(term).removeprefix('at least ')}, at {self._level(most)}."
        if extra := explanation.plan("extra"):
            text += f" It becomes possible with {words.extra(extra)}."
        if elsewhere := explanation.plan("elsewhere"):
            text += f" With nothing given back where it was cut, it takes {words.extra(elsewhere)}."
        if ways := [way_out(way, explanation, words) for way in explanation.ways_out]:
            text += f" {'Or' if extra else 'To make it possible,'} {listed(ways, joiner='or')}."
        return f"{text} {not_tried(explanation, words)}".strip()

    def reach(self, plan: Plan) -> str:
        words, query = self._words, self._query
        if query.order == "net":
            return self.spend(plan)
        if plan.feasible:
            return f"That takes no extra capacity: the best such plan{self._found} {words.worth} {self._level(plan)}."
        verb = "reaches" if plan.violation == 1 else "reach"
        text = f"{words.amount(plan.violation, 'more')} {verb} {words.level(plan)}: {words.overloads(plan)}."
        if not words.limits.only_capacities:
            text = f"With {words.extra(plan)}, a plan reaches {words.level(plan)}."
        target = query.get("better_than")
        if not self._proven and self._explanation.main.bound != plan.violation:
            text += " That is the least found; less may do."
        elif not words.limits.only_capacities:
            text += " By the measures’ weights, nothing smaller does it."
        elif target and len(query.named(*CONDITIONS)) == 1:
            text += f" Nothing smaller gets {words.beyond} {figure(target)}."
        else:
            text += " Nothing smaller does it."
        return text + self._after_paying(plan)

    def spend(self, plan: Plan) -> str:
        words, query = self._words, self._query
        if plan.feasible:
            verdict = "does not pay at these prices" if query.order == "net" else "of that size gains nothing"
            if any(term.name != "budget" for term in query.named(*CONDITIONS, *WHAT_IFS, *LOOSENINGS)):
                verdict, best = f"{verdict} under these conditions", "the best such plan"
            else:
                best = "the best plan"
            doubt = "" if self._proven else ", as far as the search found"
            level = words.level(plan)
            return f"Extra capacity {verdict}{doubt}: {best}{self._found} {words.worth} {level} without it."
        budget = query.get("budget") if words.limits.only_capacities else None
        advice = f"Put {words.overloads(plan)}" if budget else f"Allow {words.extra(plan)}"
        text = f"{advice}: that reaches {self._level(plan)}.{self._after_paying(plan)}"
        if budget and (left := minus(budget, plan.violation)):
            text += f" This plan does not need the other {words.amount(left)}."
        return text if self._explanation.less_will_not_do else f"{text} Less may do as well."

    def why_not(self, plan: Plan) -> str:
        choice = _choices(self._words, self._query)
        if self._base and self._explanation.main.admits(self._explanation.parts["base"].batch):
            return sentence(f"{self._base_name} already has {choice}")
        return self._cost(plan, choice)

    def why(self, plan: Plan) -> str:
        words, terms, base = self._words, self._query.named("forbid"), self._base
        if base and self._explanation.main.admits(self._explanation.parts["base"].batch):
            jobs = dict.fromkeys(term.numbers[0] for term in terms)
            actual = listed(f"{words.job(job)} to {words.agent(base.assignment[job - 1])}" for job in jobs)
            return sentence(f"{self._base_name} does not do that: it gives {actual}")
        return self._cost(plan, _choices(words, self._query))

    def new_rule(self, plan: Plan) -> str:
        rule = _choices(self._words, self._query)
        if self._base and self._explanation.main.admits(self._explanation.parts["base"].batch):
            return sentence(f"that costs nothing{self._hedge}: {self._base_name} already keeps to {rule}")
        return self._cost(plan, rule)

    def rule(self, plan: Plan) -> str:
        words, best = self._words, self._best
        subject, verb = ("The rule", "costs") if len(self._query.named("lift")) == 1 else ("The rules", "cost")
        without = f"without {'it' if verb == 'costs' else 'them'}, the best plan{self._found}"
        if best is None:
            return sentence(f"{without} fits, and {words.worth} {words.level(plan)}")
        if words.instance.is_as_good(plan, best):
            return f"{subject} {verb} nothing{self._hedge}: {without} still {words.worth} {words.level(plan)}."
        return f"{subject} {verb} {self._loss(best, plan)}{self._hedge}: {without} {words.worth} {words.level(plan)}."

    def what_if(self, plan: Plan) -> str:
        words, explanation = self._words, self._explanation
        old, repair = explanation.plan("old"), explanation.plan("repair")
        best = "best match" if self._query.named("slack", *CHOICES) else "best"
        # With a plan in use, "before" could mean that one or the best.
        name, before = (IN_USE, f"{self._best_name} before") if self._in_use else (self._base_name, "before")
        new_best = f"new {best}{self._found} {words.worth} {self._level(plan, before)}"
        if old is None:
            return f"The {new_best}."
        fits = "still fits" if self._fitted else "now fits"
        if explanation.base_survives and words.instance.is_as_good(old, plan):
            earlier = self._in_use or self._base
            was_best = earlier and earlier.feasible and self._best and words.instance.is_as_good(earlier, self._best)
            still = "still" if was_best else "now"
            verdict = f"is {still} the {best}" if self._proven else "nothing better was found"
            level = self._level(old, before)
            return sentence(f"{name} {fits}, and {verdict}: it {words.worth} {level}")
        if explanation.base_survives:
            return sentence(f"{name} {fits}, at {words.level(old)}, but the {new_best}")
        text = f"{sentence(f'{name} {self._broken(old)}')} The {new_best}"
        if repair is None:
            return f"{text}."
        smallest = "smallest repair" if explanation.parts["repair"].sure else "smallest repair found"
        moves = words.jobs(repair.changes or 0)
        return f"{text}; the {smallest} moves {moves} and reaches {words.level(repair)}."

    def room(self, plan: Plan) -> str:
        words, kept = self._words, listed(map(self._words.condition, self._query.named("slack")))
        if self._best and words.instance.is_as_good(plan, self._best):
            return f"That costs nothing{self._hedge}: a plan with {kept} {words.worth} {self._level(plan)}."
        return f"The best plan{self._found} with {kept} {words.worth} {self._level(plan)}."

    def different(self, plan: Plan) -> str:
        main, words = self._explanation.main, self._words
        if len(main.batch) == 1:
            only = "Only one plan is that good" if main.complete else "Here is one such plan"
            return f"{only}: it {words.worth} {words.value(plan.objective)}."
        apart = distances(words.instance, main.batch, main.batch)
        worst = main.plans[int(main.batch.gain.argmin())]
        return (
            f"Any two of these {len(main.batch)} plans differ in at least {apart[apart > 0].min():,} of the "
            f"{words.jobs(len(plan.assignment))}. The weakest {words.worth} {self._level(worst)}."
        )

    def general(self, plan: Plan) -> str:
        words, states = self._words, []
        if self._query.order == "changes":
            states.append(f"moves {words.jobs(plan.changes or 0)}")
        elif self._query.get("near") == CURRENT and plan.changes is not None:
            states.append(f"moves {words.jobs(plan.changes)} from {IN_USE}")
        if self._tells_what_is_left_out(plan):
            states.append(f"has {words.unplaced(plan.unplaced)}")
        if plan.worst is not None and plan.unplaced < len(words.instance.places.job):
            states.append(f"has no {words.job_noun} {words.short} {words.value(plan.worst)}")
        if plan.peak_share == math.inf:
            states.append(f"loads some {words.agent_noun} that has no capacity")
        elif plan.peak_share is not None:
            states.append(f"loads its fullest {words.agent_noun} to {_share(plan.peak_share, math.ceil)}")
        limit = self._explanation.main.criteria.ordered_limit
        if limit is not None and plan.slack[limit] >= 0:
            states.append(f"leaves {words.limits.spare(limit + 1, plan.slack[limit])}")
        if plan.violation:
            states.append(f"needs {words.extra(plan)}")
        state = " and ".join(states) or f"leaves {words.spare(plan)}"
        return f"The best match{self._found} {words.worth} {self._level(plan)}. It {state}.{self._after_paying(plan)}"

    def _tells_what_is_left_out(self, plan: Plan) -> bool:
        if self._words.instance.place_most:  # Then its figure says so.
            return False
        return self._query.order == "placed" or (plan.unplaced > 0 and self._query.favours_empty_plans)

    def _broken(self, old: Plan) -> str:
        words = self._words
        if used := [agent for agent in self._query.closed if any(agent in team for team in teams_of(old))]:
            jobs = words.jobs(sum(not set(used).isdisjoint(team) for team in teams_of(old)))
            return f"no longer works: it gives {jobs} to {listed(map(words.agent, used))}"
        if not old.violation:
            return "does not meet the conditions"
        verdict = "no longer fits" if self._fitted else "does not fit"
        return f"{verdict}: it is {'over by ' if words.limits.only_capacities else ''}{words.overloads(old)}"

    def _cost(self, plan: Plan, choice: str) -> str:
        words, best = self._words, self._best
        cost = "is possible" if best is None else f"costs {self._loss(plan, best)}{self._hedge}"
        text = f"Having {choice} {cost}: the best such plan{self._found} {words.worth} {words.level(plan)}"
        if self._in_use:
            text += f", and moves {words.jobs(len(moved_jobs(self._in_use, plan)))} from {IN_USE}"
        elif self._base:
            moved = len(moved_jobs(self._base, plan))
            origin = "" if best and best.id == self._base.id else f" from {self._base_name}"
            text += f", and moves {words.jobs(moved)}{origin}"
        return f"{text}. {self._part_of_capacity(plan)}".strip()

    def _part_of_capacity(self, plan: Plan) -> str:
        """How much of a choice's cost more capacity would save."""
        words, explanation = self._words, self._explanation
        only_capacities = words.limits.only_capacities
        free, unlimited = explanation.plan("free"), explanation.parts.get("unlimited")
        if free and free.violation:
            obstacle = "Capacity stands" if only_capacities else "The limits stand"
            return f"{obstacle} in the way: {words.extra(free)} would make it free{_unpaid(free)}."
        if unlimited is None:
            return ""
        remedy = "amount of extra" if only_capacities else "change to the limits"
        if unlimited.first and unlimited.first.violation and unlimited.first_key > explanation.main.first_key:
            better = unlimited.first
            cause = "Capacity causes" if only_capacities else "The limits cause"
            saving = f"{words.extra(better)} would reach {words.level(better)}{_unpaid(better)}"
            return f"{cause} {self._saving(plan, unlimited)} of that: {saving}. No {remedy} would make it free."
        if unlimited.sure and unlimited.first_key == explanation.main.first_key:
            innocent = "Capacity is" if only_capacities else "The limits are"
            return f"{innocent} not the cause: no {remedy} would make it free."
        return f"No {remedy} would make it free."

    def _saving(self, plan: Plan, unlimited: QueryResult) -> str:
        """In the terms of the cost. One that counts in places has no part in money."""
        better, best = unlimited.first, self._best
        assert better is not None and best is not None
        if self._words.instance.place_most and not (plan.unplaced == better.unplaced == best.unplaced):
            return "part"
        saved = self._loss(plan, better)
        return saved if unlimited.sure else f"at least {saved}"

    def _loss(self, worse: Plan, better: Plan) -> str:
        words, difference = self._words, abs(minus(worse.objective, better.objective))
        if words.instance.place_most and worse.unplaced != better.unplaced:
            return count(abs(worse.unplaced - better.unplaced), "place")
        return words.value(difference) if difference else "nothing"

    def _level(self, plan: Plan, name: str = "") -> str:
        """The objective, and how it compares. Where capacity is paid for, it is the net figure that compares."""
        value = self._words.level(plan)
        return value if plan.bottom_line != plan.objective else value + self._comparison(plan, name)

    def _after_paying(self, plan: Plan) -> str:
        if plan.bottom_line == plan.objective:
            return ""
        net = f"{self._words.worth} {self._words.value(plan.bottom_line)}{self._comparison(plan)}"
        return f" After paying for it, the plan {net}."

    def _comparison(self, plan: Plan, name: str = "") -> str:
        best, words = self._best, self._words
        if best is None:
            return ""
        if name:
            return f", {words.against(plan, best, name)}"
        if (plan.id, plan.objective) == (best.id, best.objective):
            return ""
        return f", {words.against_best(plan, best, self._best_name)}"
