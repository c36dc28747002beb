"""An answer in a sentence or two. Only a finished search earns "no", "nothing", "least" or "best" without "found"."""

from collections.abc import Callable
from decimal import Decimal
from itertools import groupby

from elbowroom.instance import Instance
from elbowroom.plan import Plan
from elbowroom.query import CONDITIONS, NO_AGENT, WHAT_IFS, Query
from elbowroom.questions.alternatives import distances
from elbowroom.questions.findings import Findings, Found
from elbowroom.questions.inquiry import Kind

from ..words import Words, count, figure, listed, minus, sentence
from .changes import present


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
        changes = (
            f"{words.condition(term)} instead of {figure(present(instance, term.key))}"
            for term in query.named(*WHAT_IFS)
        )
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
    return listed(listed(map(words.condition, terms), joiner="or") for _, terms in jobs)


def answer_in_words(kind: Kind, query: Query, findings: Findings, instance: Instance) -> str:
    teller = _Teller(query, findings, Words(instance))
    if findings.main.first is None:
        return teller.no_plan()
    tell: Callable[[Plan], str] = getattr(teller, kind.replace("-", "_"))
    return tell(findings.main.first)


def how_sure(found: Found, words: Words) -> str:
    """What the bound allows, for an answer that is not proven."""
    order, bound = found.criteria.order, found.bound
    if found.sure or bound is None:
        return ""
    if order == "violation":
        return f"No match needs less than {words.amount(bound, 'extra')}." if bound else ""
    if order == "changes":
        return f"No match moves fewer than {count(int(bound), 'job')}." if bound else ""
    if order.startswith("slack"):
        return f"No match leaves more than {words.amount(bound)} spare."
    return f"No match is {words.beyond} {words.value(bound)}{' after paying' * (order == 'net')}."


class _Teller:
    def __init__(self, query: Query, findings: Findings, words: Words) -> None:
        self._query, self._findings, self._words = query, findings, words
        self._proven, self._best = findings.main.status == "proven", findings.plan("best")
        best_is_proven = "best" in findings.parts and findings.parts["best"].sure
        self._best_name = "the best plan" if best_is_proven else "the best plan found"
        self._found = "" if self._proven else " found"

    def no_plan(self) -> str:
        findings, words = self._findings, self._words
        if findings.main.status != "impossible":
            return "No such plan was found, but none has been ruled out."
        text = self._conflict()
        if most := findings.plan("most"):
            (term,) = findings.parts["most"].query.named("slack")
            limit = "The most that can be had" if findings.facts["most_is_proven"] else "What can be had"
            return f"{text} {limit} is {words.condition(term).removeprefix('at least ')}, at {self._level(most)}."
        if extra := findings.plan("extra"):
            return f"{text} It becomes possible with {words.extra(extra)}."
        return text

    def reach(self, plan: Plan) -> str:
        words, query = self._words, self._query
        if query.order == "net":
            return self.spend(plan)
        if plan.feasible:
            return f"That takes no extra capacity: the best such plan{self._found} {words.worth} {self._level(plan)}."
        verb = "reaches" if plan.violation == 1 else "reach"
        text = f"{words.amount(plan.violation, 'more')} {verb} {words.value(plan.objective)}: {words.overloads(plan)}."
        if not self._proven and self._findings.main.bound != plan.violation:
            return f"{text} That is the least found; less may do."
        target = query.get("better_than")
        only_target = target and len(query.named(*CONDITIONS)) == 1
        return f"{text} Nothing smaller {f'gets {words.beyond} {figure(target or 0)}' if only_target else 'does it'}."

    def spend(self, plan: Plan) -> str:
        words = self._words
        if plan.feasible:
            verdict = "does not pay at these prices" if self._query.order == "net" else "of that size gains nothing"
            doubt = "" if self._proven else ", as far as the search found"
            return (
                f"Extra capacity {verdict}{doubt}: the best "
                f"plan {words.worth} {words.value(plan.objective)} without it."
            )
        text = f"Put {words.overloads(plan)}: that reaches {self._level(plan)}."
        if plan.net is not None:
            return f"{text} After paying for it, the plan {words.worth} {words.value(plan.net)}."
        budget = self._query.get("budget")
        left = Decimal(budget) - Decimal(str(plan.violation)) if budget else 0
        return f"{text} This plan does not need the other {words.amount(left)}." if left else text

    def why_not(self, plan: Plan) -> str:
        return self._cost(plan, _choices(self._words, self._query), "No reason")

    def why(self, plan: Plan) -> str:
        words, terms, best = self._words, self._query.named("forbid"), self._best
        if best and all(str(best.assignment[term.numbers[0] - 1] or NO_AGENT) != term.text for term in terms):
            actual = listed(
                f"{words.job(term.numbers[0])} to {words.agent(best.assignment[term.numbers[0] - 1])}" for term in terms
            )
            return sentence(f"{self._best_name} does not do that: it gives {actual}")
        return self._cost(plan, listed(map(words.condition, terms)), "It need not be")

    def what_if(self, plan: Plan) -> str:
        words, findings = self._words, self._findings
        old, repair = findings.plan("old"), findings.plan("repair")
        new_best = f"new best{self._found} {words.worth} {self._level(plan, 'before')}"
        if old is None:
            return f"The {new_best}."
        if findings.facts["survives"] and old.objective == plan.objective:
            verdict = "is still the best" if self._proven else "nothing better was found"
            return sentence(
                f"{self._best_name} still fits, and {verdict}: it {words.worth} {self._level(old, 'before')}"
            )
        if findings.facts["survives"]:
            return sentence(f"{self._best_name} still fits, at {words.value(old.objective)}, but the {new_best}")
        broken = (
            f"no longer fits: it is over by {words.overloads(old)}"
            if old.violation
            else "no longer meets the conditions"
        )
        text = sentence(f"{self._best_name} {broken}")
        if repair is None:
            return f"{text} The {new_best}."
        smallest = "smallest repair" if findings.parts["repair"].sure else "smallest repair found"
        moves = count(repair.changes or 0, "job")
        return f"{text} The {new_best}; the {smallest} moves {moves} and reaches {words.value(repair.objective)}."

    def room(self, plan: Plan) -> str:
        words, kept = self._words, listed(map(self._words.condition, self._query.named("slack")))
        if self._best and plan.objective == self._best.objective:
            return f"That costs nothing: a plan with {kept} {words.worth} {self._level(plan)}."
        return f"The best plan{self._found} with {kept} {words.worth} {self._level(plan)}."

    def different(self, plan: Plan) -> str:
        main, words = self._findings.main, self._words
        if len(main.batch) == 1:
            only = "Only one plan is that good" if main.complete else "Only one such plan was found"
            return f"{only}: it {words.worth} {words.value(plan.objective)}."
        apart = distances(main.batch, main.batch)
        worst = main.plans[int(main.batch.gain.argmin())]
        return (
            f"Any two of these {len(main.batch)} plans differ in at least {apart[apart > 0].min():,} of the "
            f"{count(len(plan.assignment), 'job')}. The weakest {words.worth} {self._level(worst)}."
        )

    def general(self, plan: Plan) -> str:
        words, order = self._words, self._query.order
        state = f"needs {words.extra(plan)}" if plan.violation else f"leaves {words.spare(plan)}"
        if (resource := self._findings.main.criteria.ordered_resource) is not None:
            state = f"leaves {words.amount(plan.slack[resource])} spare on {words.resource(resource + 1)}"
        if order == "changes":
            state = f"moves {count(plan.changes or 0, 'job')}{f' and {state}' * bool(plan.violation)}"
        return f"The best match{self._found} {words.worth} {self._level(plan)}. It {state}."

    def _cost(self, plan: Plan, choice: str, no_reason: str) -> str:
        words, findings, best = self._words, self._findings, self._best
        if best and plan.objective == best.objective:
            return f"{no_reason}: with {choice}, a plan {words.worth} {self._level(plan)}."
        cost = f" costs {words.value(abs(minus(plan.objective, best.objective)))}" if best else " is possible"
        hedge = "" if self._proven and self._best_name == "the best plan" else ", as far as the search found"
        text = f"Having {choice}{cost}{hedge}: the best such plan {words.worth} {words.value(plan.objective)}"
        closest = findings.plan("closest")
        text += f", and moves {count(closest.changes or 0, 'job')}." if closest else "."
        if free := findings.plan("free"):
            return (
                f"{text} Capacity stands in the way: {words.extra(free)} would make it free."
                if free.violation
                else text
            )
        if "free" in findings.parts and findings.parts["free"].sure:
            return f"{text} Capacity is not the cause: no amount of extra would make it free."
        return text

    def _conflict(self) -> str:
        words, instance = self._words, self._words.instance
        groups = [Query.parse(group, instance).terms for group in self._findings.facts.get("conflict", [])]
        phrases = [listed(map(words.condition, group), joiner="or") for group in groups]
        if len(groups) == 1 and groups[0][0].name == "force":
            return f"That is impossible: the data does not allow {phrases[0]}."
        if phrases == ["within capacity"]:
            return "No plan fits."
        if len(groups) == 1:
            return f"That is impossible: no plan has {phrases[0]}, whatever the other conditions."
        if not groups:
            return "That is impossible."
        remedy = " Without any one of them, the rest can." if self._findings.facts["minimal"] else ""
        named = listed((f"“{phrase}”" for phrase in phrases), 8)
        return f"That is impossible: {named} cannot {'both' if len(groups) == 2 else 'all'} hold.{remedy}"

    def _level(self, plan: Plan, name: str = "") -> str:
        value = self._words.value(plan.objective)
        if self._best is None or (plan.id == self._best.id and not name):
            return value
        return f"{value}, {self._words.against(plan.objective, self._best.objective, name or self._best_name)}"
