"""An answer in a sentence or two. Only a finished search earns "no", "nothing", "least" or "best" without "found"."""

from collections.abc import Callable
from itertools import groupby

from elbowroom.analysis.alternatives import distances
from elbowroom.analysis.question import Kind
from elbowroom.analysis.results import Conflict, Explanation, QueryResult
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import CONDITIONS, NO_AGENT, WHAT_IFS, Query
from elbowroom_app.language.changes import present
from elbowroom_app.language.words import PART_TITLES, Words, count, figure, listed, minus, sentence


def restated(kind: Kind, query: Query, instance: Instance) -> str:
    """The question as it was understood."""
    words = Words(instance)

    def conditions(*names: str) -> str:
        return listed(words.condition(term) for term in query.named(*names) if (term.key, term.text) != ("budget", "0"))

    if kind == "reach":
        wanted = conditions("better_than", "no_worse_than", "slack", "force", "forbid") or "a plan"
        return f"What does it take to get {'a ' * wanted.startswith(f'{words.noun.lower()} ')}{wanted}?"
    if kind == "why-not":
        return f"Why not {_choices(words, query)}?"
    if kind == "why":
        return f"Why {listed(words.condition(term._replace(name='force')) for term in query.named('forbid'))}?"
    if kind == "what-if":
        changes = [f"{words.agent(agent)} closes" for agent in query.closed]
        changes += [
            f"{words.condition(term)} instead of {figure(present(instance, term.key))}"
            for term in query.named(*WHAT_IFS)
        ]
        return f"What if {listed(changes, 4)}?"
    if kind == "spend":
        budget = query.get("budget")
        return f"Where should {words.amount(budget, 'extra') if budget else 'extra capacity'} go?"
    if kind == "room":
        return f"Which plan leaves {conditions('slack')}?"
    if kind == "different":
        return "Which good plans are really different?"
    return f"Which plan has the {words.order(query.order)}{' among those that match' * bool(query.named(*CONDITIONS))}?"


def _choices(words: Words, query: Query) -> str:
    """Two `force` terms on one job mean either."""
    jobs = groupby(query.named("force"), key=lambda term: term.numbers)
    forced = [listed(map(words.condition, terms), joiner="or") for _, terms in jobs]
    return listed([*forced, *map(words.condition, query.named("forbid"))])


def answer_in_words(kind: Kind, query: Query, explanation: Explanation, instance: Instance) -> str:
    teller = _Teller(query, explanation, Words(instance))
    if explanation.main.first is None:
        return teller.no_plan()
    tell: Callable[[Plan], str] = getattr(teller, kind.replace("-", "_"))
    return tell(explanation.main.first)


def how_sure(found: QueryResult, words: Words) -> str:
    """What the bound allows, for an answer that is not proven."""
    order, bound = found.criteria.order, found.bound
    if found.sure or bound is None:
        return ""
    if order == "violation":
        return f"No match needs less than {words.amount(bound, 'extra')}." if bound else ""
    if order == "changes":
        return f"No match moves fewer than {count(int(bound), 'job')}." if bound else ""
    if order == "slack":
        if bound < 0:
            return f"No match is less than {words.amount(-bound)} over."
        return f"No match leaves more than {words.amount(bound)} spare."
    return f"No match is {words.beyond} {words.value(bound)}{' after paying' * (order == 'net')}."


def related_plans(explanation: Explanation) -> dict[str, QueryResult]:
    """What an answer found beside the plans that were asked for, by title."""
    related = {}
    for name, title in PART_TITLES.items():
        part = explanation.parts.get(name)
        if part and part.first and not set(part.query.closed) & set(part.first.assignment):
            sure = explanation.most_is_proven if name == "most" else part.sure
            related[title.format(found="" if sure else " found")] = part
    return related


def base_name(explanation: Explanation) -> str:
    """What to call the plan that moves are counted from."""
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
        self._found = "" if self._proven else " found"
        # A cost is a difference, so both of its sides must be proven.
        self._hedge = "" if self._proven and best_is_proven else ", as far as the search found"

    def no_plan(self) -> str:
        explanation, words = self._explanation, self._words
        if explanation.main.status != "impossible":
            return "No such plan was found, but none has been ruled out."
        text = self._conflict()
        if most := explanation.plan("most"):
            (term,) = explanation.parts["most"].query.named("slack")
            limit = "The most that can be had" if explanation.most_is_proven else "What can be had"
            return f"{text} {limit} is {words.condition(term).removeprefix('at least ')}, at {self._level(most)}."
        if extra := explanation.plan("extra"):
            text += f" It becomes possible with {words.extra(extra)}."
        if elsewhere := explanation.plan("elsewhere"):
            text += f" With nothing given back where it was cut, it takes {words.extra(elsewhere)}."
        return text

    def reach(self, plan: Plan) -> str:
        words, query = self._words, self._query
        if query.order == "net":
            return self.spend(plan)
        if plan.feasible:
            return f"That takes no extra capacity: the best such plan{self._found} {words.worth} {self._level(plan)}."
        verb = "reaches" if plan.violation == 1 else "reach"
        text = f"{words.amount(plan.violation, 'more')} {verb} {words.value(plan.objective)}: {words.overloads(plan)}."
        target = query.get("better_than")
        if not self._proven and self._explanation.main.bound != plan.violation:
            text += " That is the least found; less may do."
        elif target and len(query.named(*CONDITIONS)) == 1:
            text += f" Nothing smaller gets {words.beyond} {figure(target)}."
        else:
            text += " Nothing smaller does it."
        return text + self._after_paying(plan)

    def spend(self, plan: Plan) -> str:
        words, query = self._words, self._query
        if plan.feasible:
            verdict = "does not pay at these prices" if query.order == "net" else "of that size gains nothing"
            if any(term.name != "budget" for term in query.named(*CONDITIONS, *WHAT_IFS)):
                verdict, best = f"{verdict} under these conditions", "the best such plan"
            else:
                best = "the best plan"
            doubt = "" if self._proven else ", as far as the search found"
            level = words.value(plan.objective)
            return f"Extra capacity {verdict}{doubt}: {best}{self._found} {words.worth} {level} without it."
        text = f"Put {words.overloads(plan)}: that reaches {self._level(plan)}.{self._after_paying(plan)}"
        budget = query.get("budget")
        if budget and (left := minus(budget, plan.violation)):
            text += f" This plan does not need the other {words.amount(left)}."
        return text if self._explanation.less_will_not_do else f"{text} Less may do as well."

    def why_not(self, plan: Plan) -> str:
        choice = _choices(self._words, self._query)
        if self._base and self._explanation.main.criteria.matches(self._explanation.parts["base"].batch)[0]:
            return sentence(f"{self._base_name} already has {choice}")
        return self._cost(plan, choice)

    def why(self, plan: Plan) -> str:
        words, terms, base = self._words, self._query.named("forbid"), self._base
        if base and all(str(base.assignment[term.numbers[0] - 1] or NO_AGENT) != term.text for term in terms):
            jobs = dict.fromkeys(term.numbers[0] for term in terms)
            actual = listed(f"{words.job(job)} to {words.agent(base.assignment[job - 1])}" for job in jobs)
            return sentence(f"{self._base_name} does not do that: it gives {actual}")
        return self._cost(plan, _choices(words, self._query))

    def what_if(self, plan: Plan) -> str:
        words, explanation = self._words, self._explanation
        old, repair = explanation.plan("old"), explanation.plan("repair")
        best = "best match" if self._query.named("slack", "force", "forbid") else "best"
        new_best = f"new {best}{self._found} {words.worth} {self._level(plan, 'before')}"
        if old is None:
            return f"The {new_best}."
        if explanation.base_survives and old.objective == plan.objective:
            still = "now" if self._best and self._best.id != old.id else "still"
            verdict = f"is {still} the {best}" if self._proven else "nothing better was found"
            level = self._level(old, "before")
            return sentence(f"{self._base_name} still fits, and {verdict}: it {words.worth} {level}")
        if explanation.base_survives:
            return sentence(f"{self._base_name} still fits, at {words.value(old.objective)}, but the {new_best}")
        text = f"{sentence(f'{self._base_name} {self._broken(old)}')} The {new_best}"
        if repair is None:
            return f"{text}."
        smallest = "smallest repair" if explanation.parts["repair"].sure else "smallest repair found"
        moves = count(repair.changes or 0, "job")
        return f"{text}; the {smallest} moves {moves} and reaches {words.value(repair.objective)}."

    def room(self, plan: Plan) -> str:
        words, kept = self._words, listed(map(self._words.condition, self._query.named("slack")))
        if self._best and plan.objective == self._best.objective:
            return f"That costs nothing{self._hedge}: a plan with {kept} {words.worth} {self._level(plan)}."
        return f"The best plan{self._found} with {kept} {words.worth} {self._level(plan)}."

    def different(self, plan: Plan) -> str:
        main, words = self._explanation.main, self._words
        if len(main.batch) == 1:
            only = "Only one plan is that good" if main.complete else "Here is one such plan"
            return f"{only}: it {words.worth} {words.value(plan.objective)}."
        apart = distances(main.batch, main.batch)
        worst = main.plans[int(main.batch.gain.argmin())]
        return (
            f"Any two of these {len(main.batch)} plans differ in at least {apart[apart > 0].min():,} of the "
            f"{count(len(plan.assignment), 'job')}. The weakest {words.worth} {self._level(worst)}."
        )

    def general(self, plan: Plan) -> str:
        words, states = self._words, []
        if self._query.order == "changes":
            states.append(f"moves {count(plan.changes or 0, 'job')}")
        resource = self._explanation.main.criteria.ordered_resource
        if resource is not None and plan.slack[resource] >= 0:
            states.append(f"leaves {words.amount(plan.slack[resource])} spare on {words.resource(resource + 1)}")
        if plan.violation:
            states.append(f"needs {words.extra(plan)}")
        state = " and ".join(states) or f"leaves {words.spare(plan)}"
        return f"The best match{self._found} {words.worth} {self._level(plan)}. It {state}.{self._after_paying(plan)}"

    def _broken(self, old: Plan) -> str:
        words = self._words
        if used := [agent for agent in self._query.closed if agent in old.assignment]:
            jobs = count(sum(agent in used for agent in old.assignment), "job")
            return f"no longer works: it gives {jobs} to {listed(map(words.agent, used))}"
        return (
            f"no longer fits: it is over by {words.overloads(old)}" if old.violation else "does not meet the conditions"
        )

    def _cost(self, plan: Plan, choice: str) -> str:
        words, explanation, best = self._words, self._explanation, self._best
        if best is None:
            cost = "is possible"
        else:
            difference = abs(minus(plan.objective, best.objective))
            cost = f"costs {words.value(difference) if difference else 'nothing'}{self._hedge}"
        text = f"Having {choice} {cost}: the best such plan{self._found} {words.worth} {words.value(plan.objective)}"
        if self._base:
            moved = sum(one != other for one, other in zip(plan.assignment, self._base.assignment, strict=True))
            origin = "" if best and best.id == self._base.id else f" from {self._base_name}"
            text += f", and moves {count(moved, 'job')}{origin}"
        free = explanation.plan("free")
        if free and free.violation:
            unpaid = ", before paying for that" if free.bottom_line != free.objective else ""
            return f"{text}. Capacity stands in the way: {words.extra(free)} would make it free{unpaid}."
        if "free" in explanation.parts and explanation.parts["free"].status == "impossible":
            return f"{text}. Capacity is not the cause: no amount of extra would make it free."
        return f"{text}."

    def _conflict(self) -> str:
        words, conflict = self._words, self._explanation.conflict or Conflict([], False)
        groups = conflict.conditions
        closed = [words.agent(group[0].text) for group in groups if group[0].name == "close"]
        others = [listed(map(words.condition, group), joiner="or") for group in groups if group[0].name != "close"]
        without = f" without {listed(closed)}" if closed else ""
        if others == ["within capacity"]:
            return f"No plan fits{without}."
        if not others:
            return f"That is impossible: some job has nowhere to go{without}." if closed else "That is impossible."
        if len(groups) == 1 and groups[0][0].name == "force":
            return f"That is impossible: the data does not allow {others[0]}."
        if len(groups) == 1:
            return f"That is impossible: no plan has {others[0]}, whatever the other conditions."
        remedy = " Without any one of them, the rest can." if conflict.minimal else ""
        named = listed((f"“{phrase}”" for phrase in [*others, *(f"{name} is closed" for name in closed)]), 8)
        return f"That is impossible: {named} cannot {'both' if len(groups) == 2 else 'all'} hold.{remedy}"

    def _level(self, plan: Plan, name: str = "") -> str:
        """The objective, and how it compares. Where capacity is paid for, it is the net figure that compares."""
        value = self._words.value(plan.objective)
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
            return f", {words.against(plan.bottom_line, best.objective, name)}"
        if (plan.id, plan.objective) == (best.id, best.objective):
            return ""
        return f", {words.against_best(plan, best, self._best_name)}"
