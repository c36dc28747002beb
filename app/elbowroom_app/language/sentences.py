"""An answer in a sentence or two. Only a finished search earns "no", "nothing", "least" or "best" without "found"."""

from collections.abc import Callable

from elbowroom.analysis.alternatives import distances
from elbowroom.analysis.explanation import CapacityRole, Conflict, Explanation
from elbowroom.analysis.goal_differences import first_difference
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.lifts import LIFTS
from elbowroom.analysis.moves import moved_jobs
from elbowroom.analysis.results import QueryResult
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.language import Query
from elbowroom.query.merit import counts_places
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Net, Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.scenario import asked_on_top
from elbowroom.query.terms.limits import Budget, Price, Slack
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.pairs import Forbid
from elbowroom.query.terms.term import Assumption, Choice, Condition
from elbowroom_app.language.figures import capitalised, count, figure, listed, minus, sentence
from elbowroom_app.language.goal_differences import difference_in_words, shows_in_the_figure, who_loses
from elbowroom_app.language.impossible import not_tried, way_out, why_impossible
from elbowroom_app.language.plan_names import IN_USE, base_name, best_name, found_unless_proven, in_which_order
from elbowroom_app.language.restating import choices_in_words, is_on_top, terms_in_words
from elbowroom_app.language.titles import PART_TITLES
from elbowroom_app.language.words import Words

_MADE_UP = "could be made up somewhere in the plan"


def answer_in_words(kind: Kind, query: Query, explanation: Explanation, instance: Instance) -> str:
    teller = _Teller(query, explanation, Words.under(instance, query))
    if explanation.main.first is None:
        return teller.no_plan()
    if is_on_top(kind, query):
        return teller.on_top(explanation.main.first)
    tell: Callable[[Plan], str] = getattr(teller, kind.replace("-", "_"))
    return tell(explanation.main.first)


def how_sure(found: QueryResult, words: Words) -> str:
    """What the bound allows, for an answer that is not proven."""
    if found.sure or found.bound is None:
        return ""
    return found.criteria.order.lead.bound_sentence(words, found.bound, found.first)


def _unpaid(plan: Plan) -> str:
    return ", before paying for that" if plan.bottom_line != plan.objective else ""


def related_plans(explanation: Explanation) -> dict[str, QueryResult]:
    """What an answer found beside the plans that were asked for, by title."""
    related = {}
    for name, title in PART_TITLES.items():
        part = explanation.parts.get(name)
        if name == "unlimited" and not explanation.extra_would_help:
            continue
        if part and part.first and not any(set(part.query.closed) & set(team) for team in teams_of(part.first)):
            related[title.format(found=found_unless_proven(explanation, name))] = part
    words = Words(explanation.main.criteria.instance)
    return related | {capitalised(way_out(way, explanation, words)): way for way in explanation.ways_out}


class _Teller:
    """Has a method for each kind of question, which gets the plan of the first rank."""

    def __init__(self, query: Query, explanation: Explanation, words: Words) -> None:
        self._query = query
        self._explanation = explanation
        self._words = words
        self._proven = explanation.is_proven("main")
        self._best = explanation.plan("best")
        self._base = explanation.base.first if explanation.base else None
        self._best_name = best_name(explanation)
        self._base_name = base_name(explanation)
        self._in_use = explanation.plan("in_use")
        self._fitted = self._in_use is None or self._in_use.feasible  # The plan that moves count from did.
        self._found = found_unless_proven(explanation, "main")
        self._hedge = "" if explanation.cost_is_proven else ", as far as the search found"

    def no_plan(self) -> str:
        explanation = self._explanation
        words = self._words
        if explanation.main.status != "impossible":
            return "No such plan was found, but none has been ruled out."
        text = why_impossible(self._query, explanation.conflict or Conflict([], False), words)
        if most := explanation.plan("most"):
            (term,) = explanation.parts["most"].query.all(Slack)
            limit = "The most that can be had" if explanation.is_proven("most") else "What can be had"
            return f"{text} {limit} is {words.condition(term).removeprefix('at least ')}, at {self._level(most)}."
        if extra := explanation.plan("extra"):
            text += f" It becomes possible with {words.extra(extra)}."
        if elsewhere := explanation.plan("elsewhere"):
            text += f" With nothing given back where it was cut, it takes {words.extra(elsewhere)}."
        if ways := [way_out(way, explanation, words) for way in explanation.ways_out]:
            text += f" {'Or' if extra else 'To make it possible,'} {listed(ways, joiner='or')}."
        return f"{text} {not_tried(explanation, words)}".strip()

    def reach(self, plan: Plan) -> str:
        words = self._words
        query = self._query
        if isinstance(query.order_key, Net):
            return self.spend(plan)
        if plan.feasible:
            best_match = f"the best such plan{self._found} {words.worth} {self._level_before_goals(plan)}"
            return f"That takes no extra capacity: {best_match}.{self._on_the_goals(plan)}"
        verb = "reaches" if plan.violation == 1 else "reach"
        text = f"{words.amount(plan.violation, 'more')} {verb} {words.level(plan)}: {words.overloads(plan)}."
        if not words.limits.only_capacities:
            text = f"With {words.extra(plan)}, a plan reaches {words.level(plan)}."
        target = query.get("better_than")
        if not self._explanation.main.leading_key_is_proven:
            text += " That is the least found; less may do."
        elif words.limits.have_weights:
            text += " By the measures’ weights, nothing smaller does it."
        elif not words.limits.only_capacities:
            text += " Nothing smaller in all does it."
        elif target and len(query.only(Condition).terms) == 1:
            text += f" Nothing smaller gets {words.beyond} {figure(target)}."
        else:
            text += " Nothing smaller does it."
        return text + self._after_paying(plan) + self._on_the_goals(plan)

    def spend(self, plan: Plan) -> str:
        words = self._words
        query = self._query
        if plan.feasible:
            is_priced = isinstance(query.order_key, Net)
            verdict = "does not pay at these prices" if is_priced else "of that size gains nothing"
            best = f"the best plan{self._found}"
            if query.without(Budget, Price).has(Condition, Assumption):
                verdict += " under these conditions"
                best = f"the best such plan{self._found}"
            elif not is_priced or goal_keys(words.instance)[0] != Objective():
                best += in_which_order(self._explanation.main)
            doubt = "" if self._proven else ", as far as the search found"
            level = words.level(plan)
            return f"Extra capacity {verdict}{doubt}: {best} {words.worth} {level} without it."
        budget = query.get("budget") if words.limits.only_capacities else None
        advice = f"Put {words.overloads(plan)}" if budget else f"Allow {words.extra(plan)}"
        text = f"{advice}: that reaches {self._level_before_goals(plan)}.{self._after_paying(plan)}"
        if budget and (left := minus(budget, plan.violation)):
            text += f" This plan does not need the other {words.amount(left)}."
        text += self._on_the_goals(plan)
        return text if self._explanation.less_will_not_do else f"{text} Less may do as well."

    def why_not(self, plan: Plan) -> str:
        choice = choices_in_words(self._words, self._query)
        if self._explanation.base_matches:
            return sentence(f"{self._base_name} already has {choice}")
        return self._cost(plan, choice)

    def why(self, plan: Plan) -> str:
        words = self._words
        base = self._base
        if base and self._explanation.base_matches:
            jobs = dict.fromkeys(term.numbers[0] for term in self._query.all(Forbid))
            actual = listed(f"{words.job(job)} to {words.agent(base.assignment[job - 1])}" for job in jobs)
            return sentence(f"{self._base_name} already gives {actual}")
        return self._cost(plan, choices_in_words(words, self._query))

    def new_rule(self, plan: Plan) -> str:
        rule = choices_in_words(self._words, self._query)
        if self._explanation.base_matches:
            return sentence(f"that costs nothing{self._hedge}: {self._base_name} already keeps to {rule}")
        return self._cost(plan, rule)

    def rule(self, plan: Plan) -> str:
        words = self._words
        best = self._best
        is_one_rule = len(self._query.only(*LIFTS).terms) == 1
        without = f"without {'it' if is_one_rule else 'them'}, the best plan{self._found}"
        without += in_which_order(self._explanation.main)
        if best is None:
            return sentence(f"{without} fits, and {words.worth} {words.level(plan)}")
        cost = self._cost_of_rules(self._explanation.parts["best"], is_one_rule=is_one_rule)
        still = "still " if words.instance.is_as_good(plan, best) else ""
        return sentence(f"{cost}{self._hedge}: {without} {still}{words.worth} {words.level(plan)}")

    def _cost_of_rules(self, with_them: QueryResult, *, is_one_rule: bool) -> str:
        cost = self._difference(with_them, self._explanation.main)
        if is_one_rule:
            return f"the rule {cost}"
        if cost.startswith("costs "):
            return f"the rules cost {cost.removeprefix('costs ')}"
        return f"having the rules {cost}"

    def on_top(self, plan: Plan) -> str:
        """What a choice, some room or a rule costs, against the best plan under the same assumptions."""
        asked = asked_on_top(self._query)
        if asked.has(*LIFTS):
            parts = [self._rule_on_top(is_one_rule=len(asked.terms) == 1)]
        else:
            parts = [self._choice_on_top(choices_in_words(self._words, asked) or terms_in_words(self._words, asked))]
        if plan.violation:
            parts.append(f"It needs {self._words.extra(plan)}.")
        if origin := self._in_use or self._base:
            name = IN_USE if self._in_use else f"{self._base_name} without these assumptions"
            parts.append(f"It moves {self._words.jobs(len(moved_jobs(origin, plan)))} from {name}.")
        parts.append(self._part_of_capacity(plan))
        return f"Under these assumptions, {' '.join(parts)}".strip()

    def _choice_on_top(self, choice: str) -> str:
        main = self._explanation.main
        assumed = self._explanation.parts.get("assumed")
        best_match = f"{self._paid}the best such plan{self._found} {self._words.worth} {self._standing(main)}"
        if assumed is None or assumed.first is None:
            return f"having {choice} is possible: {best_match}."
        if losers := self._losers_in_a_tie(assumed):
            return f"an equally good plan has {choice}{self._hedge}. In it, {losers}."
        cost = self._difference(main, assumed)
        return f"having {choice} {cost}{self._hedge}: {best_match}, {self._against(assumed)} without it."

    def _rule_on_top(self, *, is_one_rule: bool) -> str:
        main = self._explanation.main
        assumed = self._explanation.parts.get("assumed")
        rule, it = ("the rule", "it") if is_one_rule else ("the rules", "them")
        best = f"the best plan{self._found} without {it} {self._words.worth} {self._standing(main)}"
        if assumed is None or assumed.first is None:
            verdict = "is possible" if assumed and assumed.sure else "has been found"
            return f"no plan {verdict} with {rule}: {self._paid}{best}."
        cost = self._cost_of_rules(assumed, is_one_rule=is_one_rule)
        return f"{cost}{self._hedge}: {self._paid}{best}, {self._against(assumed)} with {it}."

    @property
    def _paid(self) -> str:
        return "after paying for extra capacity, " if isinstance(self._query.order_key, Net) else ""

    def _standing(self, found: QueryResult) -> str:
        """Its first plan's figure, by all that the query's order counts."""
        merit = found.first_merit
        value = self._words.value(self._words.instance.sign * merit.value + 0)  # Adding 0 takes the sign off a -0.
        return f"{value} with {self._words.unplaced(-merit.places)}" if merit.places else value

    def _against(self, assumed: QueryResult) -> str:
        if assumed.first_merit == self._explanation.main.first_merit:
            return "the same as"
        return f"against {self._standing(assumed)}"

    def _difference(self, found: QueryResult, baseline: QueryResult) -> str:
        """On the first of the question's goals that the two differ on: "costs 12", or else "costs nothing"."""
        return difference_in_words(self._words, first_difference(self._query.order_keys, found, baseline))

    def _ties(self, found: QueryResult, other: QueryResult) -> bool:
        return first_difference(self._query.order_keys, found, other) is None

    def _losers_in_a_tie(self, baseline: QueryResult) -> str:
        """A wish that costs nothing in all may still cost somebody else theirs."""
        main = self._explanation.main
        assert main.first is not None
        if baseline.first is None or not self._ties(main, baseline):
            return ""
        return who_loses(self._words, main.first, baseline.first)

    def _against_the_best(self, subject: str) -> str:
        """A sentence on the first goal that differs. It is empty where the plans' own figures show that."""
        best = self._explanation.parts.get("best")
        if best is None or best.first is None:
            return ""
        difference = first_difference(best.query.order_keys, self._explanation.main, best)
        if difference is None or shows_in_the_figure(difference):
            return ""
        is_changed = self._is_a_what_if or self._explanation.main.criteria.changes_data
        name = f"{self._best_name} before" if is_changed else self._best_name
        return f"Against {name}, {subject} {difference_in_words(self._words, difference)}."

    @property
    def _is_a_what_if(self) -> bool:
        return "old" in self._explanation.parts

    def _level_before_goals(self, plan: Plan) -> str:
        """Where another goal decides, the figure is compared after that one. Or a loss would read as a saving."""
        return self._words.level(plan) if self._against_the_best("it") else self._level(plan)

    def _on_the_goals(self, plan: Plan) -> str:
        """The further sentences, where another goal decides."""
        words = self._words
        best = self._best
        text = self._against_the_best("that plan")
        if best is None or not text:
            return ""
        change = minus(plan.objective, best.objective)
        if change and not words.more_placed(plan, best) and plan.bottom_line == plan.objective:
            text += f" Its {words.noun.lower()} is {words.value(abs(change))} {'higher' if change > 0 else 'lower'}."
        return f" {text}"

    def what_if(self, plan: Plan) -> str:
        words = self._words
        explanation = self._explanation
        old = explanation.plan("old")
        best = "best match" if self._query.has(Slack, Choice) else "best"
        name = IN_USE if self._in_use else self._base_name
        # With a plan in use, "before" could mean that one or the best.
        before = f"{self._best_name} before" if self._in_use else "before"
        subject = f"the new {best}{self._found}"
        on_the_goals = self._against_the_best(subject)
        figures = f"{words.worth} {self._level(plan, before)}"
        new_best = f"{on_the_goals} It {figures}" if on_the_goals else capitalised(f"{subject} {figures}")
        if old is None:
            return f"{new_best}."
        if not explanation.base_survives:
            return self._after_a_break(sentence(f"{name} {self._broken(old)}"), new_best)

        fits = f"{name} {'still' if self._fitted else 'now'} fits"
        difference = first_difference(self._query.order_keys, explanation.main, explanation.parts["old"])
        if difference is None:
            was_best = self._fitted and self._best and self._ties(explanation.origin, explanation.parts["best"])
            since = "still" if was_best else "now"
            verdict = f"is {since} the {best}" if self._proven else "nothing better was found"
            if on_the_goals:
                return f"{sentence(f'{fits}, and {verdict}')} {self._against_the_best('it')} It {figures}."
            return sentence(f"{fits}, and {verdict}: it {words.worth} {self._level(old, before)}")
        if on_the_goals or not shows_in_the_figure(difference):
            return f"{sentence(f'{fits}, at {words.level(old)}, but another plan is better')} {new_best}."
        return sentence(f"{fits}, at {words.level(old)}, but {subject} {figures}")

    def _after_a_break(self, broken: str, new_best: str) -> str:
        """That the earlier plan breaks is the news, unless it did not fit before either."""
        words = self._words
        mended = ""
        if repair := self._explanation.plan("repair"):
            smallest = f"the smallest repair{found_unless_proven(self._explanation, 'repair')}"
            mended = f"{smallest} moves {words.jobs(repair.changes or 0)} and reaches {words.level(repair)}"
        if self._fitted:
            return f"{broken} {new_best}; {mended}." if mended else f"{broken} {new_best}."
        return f"{new_best}. {broken} {sentence(mended)}" if mended else f"{new_best}. {broken}"

    def room(self, plan: Plan) -> str:
        words = self._words
        kept = terms_in_words(words, self._query.only(Slack))
        if self._best and self._ties(self._explanation.main, self._explanation.parts["best"]):
            return f"That costs nothing{self._hedge}: a plan with {kept} {words.worth} {self._level(plan)}."
        level = self._level_before_goals(plan)
        return f"The best plan{self._found} with {kept} {words.worth} {level}.{self._on_the_goals(plan)}"

    def different(self, plan: Plan) -> str:
        main = self._explanation.main
        words = self._words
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
        words = self._words
        keys = self._query.order_keys
        states = []
        if self._query.get("near") == CURRENT and plan.changes is not None and Changes() not in keys:
            states.append(f"moves {words.jobs(plan.changes)} from {IN_USE}")
        # Where places count, the plan's figure says what it leaves out.
        favours_empty_plans = any(key.favours_empty_plans for key in keys)
        if favours_empty_plans and plan.unplaced and not counts_places(words.instance):
            states.append(f"has {words.unplaced(plan.unplaced)}")
        states += [key.standing(words, plan, self._figure_on(key)) for key in keys]
        if plan.violation:
            states.append(f"needs {words.extra(plan)}")
        state = listed(dict.fromkeys(filter(None, states)), len(states)) or f"leaves {words.spare(plan)}"
        best_match = f"The best such plan{self._found}"
        if self._query.draws:
            best_match = f"The plan that the draw picks{'' if self._proven else ', as far as the search found,'}"
        text = f"{best_match} {words.worth} {self._level_before_goals(plan)}. It {state}."
        return text + self._after_paying(plan) + self._on_the_goals(plan)

    def _figure_on(self, goal: OrderKey) -> Number | None:
        main = self._explanation.main
        key = goal.parts(main.criteria.instance)[0]
        return key.in_units(main.criteria, int(key.scores(main.criteria, main.batch[:1])[0]))

    def _broken(self, old: Plan) -> str:
        words = self._words
        if used := [agent for agent in self._query.closed if any(agent in team for team in teams_of(old))]:
            jobs = words.jobs(sum(not set(used).isdisjoint(team) for team in teams_of(old)))
            verdict = "no longer works" if self._fitted else "does not work"
            return f"{verdict}: it gives {jobs} to {listed(map(words.agent, used))}"
        if not old.violation:
            return "does not meet the conditions"
        verdict = "no longer fits" if self._fitted else "does not fit"
        return f"{verdict}: it {words.overrun(old)}"

    def _cost(self, plan: Plan, choice: str) -> str:
        words = self._words
        best = self._best
        cost = "is possible"
        losers = ""
        if best is not None:
            baseline = self._explanation.parts["best"]
            cost = self._difference(self._explanation.main, baseline) + self._hedge
            losers = self._losers_in_a_tie(baseline)
        text = f"Having {choice} {cost}: the best such plan{self._found} {words.worth} {words.level(plan)}"
        if losers:
            text = f"An equally good plan has {choice}{self._hedge}: it {words.worth} {words.level(plan)}"
        if self._in_use:
            text += f", and moves {words.jobs(len(moved_jobs(self._in_use, plan)))} from {IN_USE}"
        elif self._base:
            moved = len(moved_jobs(self._base, plan))
            origin = "" if best and best.id == self._base.id else f" from {self._base_name}"
            text += f", and moves {words.jobs(moved)}{origin}"
        if losers:
            return f"{text}. Against {self._best_name}, {losers}."
        return f"{text}. {self._part_of_capacity(plan)}".strip()

    def _part_of_capacity(self, plan: Plan) -> str:
        """How much of a choice's cost more capacity would make up for. It may gain that anywhere in the plan."""
        words = self._words
        only_capacities = words.limits.only_capacities
        role = self._explanation.capacity_role
        free = self._explanation.plan("free")
        better = self._explanation.plan("unlimited")
        limits = "soft limits" if words.instance.hard_limits else "limits"  # The hard ones were not eased.
        remedy = "amount of extra" if only_capacities else f"change to the {limits}"
        some_stays = f"No {remedy} would avoid the whole loss."
        if role is CapacityRole.WHOLE_CAUSE and free:
            return f"The loss {_MADE_UP} with {words.extra(free)}{_unpaid(free)}."
        if role is CapacityRole.PART_CAUSE and better:
            saving = f"{words.extra(better)} would reach {words.level(better)}{_unpaid(better)}"
            if self._query.order_keys != (Objective(),):
                parts = self._explanation.parts
                rest = self._difference(parts["unlimited"], parts[self._explanation.baseline])
                return f"Part of that {_MADE_UP}: with {words.extra(better)}, it {rest}. {some_stays}"
            return f"Of that, {self._saving(plan, better)} {_MADE_UP}: {saving}. {some_stays}"
        if role is CapacityRole.NO_CAUSE:
            innocent = "Capacity is" if only_capacities else f"The {limits} are"
            return f"{innocent} not the cause: no {remedy} would avoid the loss."
        if role is CapacityRole.NOT_WHOLE_CAUSE:
            return some_stays
        return ""

    def _saving(self, plan: Plan, better: Plan) -> str:
        """In the terms of the cost. One that counts in places has no part in money."""
        best = self._explanation.plan(self._explanation.baseline)
        assert best is not None
        if self._words.more_placed(better, plan) or self._words.more_placed(best, plan):
            return "part"
        saved = self._loss(plan, better)
        return saved if self._explanation.is_proven("unlimited") else f"at least {saved}"

    def _loss(self, worse: Plan, better: Plan) -> str:
        words = self._words
        difference = abs(minus(worse.objective, better.objective))
        if placed := words.more_placed(better, worse):
            return count(abs(placed), "place")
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
        best = self._best
        words = self._words
        if best is None:
            return ""
        if name:
            return f", {words.against(plan, best, name)}"
        if (plan.id, plan.objective) == (best.id, best.objective):
            return ""
        return f", {words.against_best(plan, best, self._best_name)}"
