"""Each kind of question, as the searches that it takes."""

from dataclasses import dataclass, replace
from typing import Literal

from elbowroom.analysis.alternatives import different_plans, ways_to_get_there
from elbowroom.analysis.conflicts import smallest_conflict
from elbowroom.analysis.results import Explanation, QueryResult, WarmStart
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves, with_least_extra
from elbowroom.analysis.ways_out import add_ways_out
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import plan_in_use, without_dropped
from elbowroom.query.language import CHOICES, TARGETS, WHAT_IFS, Query, Term
from elbowroom.solvers.stop import Stop

# "plain" is the query alone, as the API answers it.
Kind = Literal[
    "plain", "general", "reach", "spend", "what-if", "why-not", "why", "room", "different", "rule", "new-rule"
]


def kind_of(query: Query) -> Kind:
    """The question that a query amounts to."""
    order, budget = query.order, query.get("budget")
    if order == "violation" or (order == "net" and query.named(*TARGETS)):
        return "reach"
    if order == "net" or (order == "objective" and budget not in (None, "0")):
        return "spend"
    if order != "objective" or budget != "0" or query.named(*TARGETS, "max_changes", "unplaced"):
        return "general"
    if query.named(*WHAT_IFS, "close", "drop", "optional"):
        return "what-if"
    if query.named("lift"):
        return "what-if" if query.named("slack", *CHOICES) else "rule"
    if query.named("slack"):
        return "general" if query.named(*CHOICES) else "room"
    if query.named(*CHOICES) != query.named("force", "forbid"):
        return "new-rule"
    return "why-not" if query.named("force") else "why" if query.named("forbid") else "general"


@dataclass(frozen=True)
class Question:
    """A unit of work. Its time limit counts from when a worker takes it up."""

    kind: Kind
    query: Query
    warm_start: WarmStart

    def __call__(self, stop: Stop) -> Explanation:
        session = QuerySession(self.warm_start, stop.within(self.query.time_limit))
        trusted_highs = session.trusts_highs
        explanation = self._explain(session)
        if trusted_highs and not session.trusts_highs:  # A later search showed that an earlier one may be wrong.
            explanation = self._explain(session)
        explanation.counterexamples = session.counterexamples
        return explanation

    def _explain(self, session: QuerySession) -> Explanation:
        query = self.query
        if self.kind == "plain":
            return Explanation({"main": session.ask(query, 0.97)})
        best = session.best(0.5)
        explanation = Explanation({})
        explanation.parts["main"] = main = self._main(session, best, explanation)
        if main.status == "impossible":
            explanation.conflict = smallest_conflict(session, query)
        # The question's own search may have come across a better plan.
        explanation.parts["best"] = best = best if best.sure else session.best(0)
        explanation.parts["base"] = self._base(best)
        if self.warm_start.instance.current is not None:
            explanation.parts["in_use"] = self._origin(best)
        if self.kind == "reach" and main.first:
            explanation.ways = ways_to_get_there(session, main, self._origin(best).batch)
        elif self.kind in ("why-not", "why", "new-rule"):
            _explain_cost(session, explanation)
        elif self.kind == "what-if":
            _repair(session, explanation)
        elif self.kind == "room" and main.status == "impossible":
            _least_extra(session, explanation, 0.2)
            _most_room(session, query, explanation)
        elif main.status == "impossible" and query.get("budget") == "0":
            _least_extra(session, explanation, 0.5)
        if main.status == "impossible":
            add_ways_out(session, explanation)
        return explanation

    def _main(self, session: QuerySession, best: QueryResult, explanation: Explanation) -> QueryResult:
        if self.kind == "different":
            return different_plans(session, self.query)
        main = session.ask(self.query, 0.85 if self.kind in ("general", "spend") else 0.6)
        buys_capacity = self.kind == "spend" or self.query.order == "net"
        if buys_capacity:
            main, explanation.less_will_not_do = with_least_extra(session, main)
        return with_fewest_moves(session, main, self._origin(best).batch, same_extra=buys_capacity)

    def _origin(self, best: QueryResult) -> QueryResult:
        instance = self.warm_start.instance
        if (in_use := plan_in_use(instance)) is None:
            return self._base(best)
        return QueryResult(best.query, best.criteria, evaluate(instance, in_use), "best_found")

    def _base(self, best: QueryResult) -> QueryResult:
        own = self.warm_start.best
        if not len(own) or own.ids == best.batch.ids:
            return best
        return QueryResult(best.query, best.criteria, own, "best_found")


def _explain_cost(session: QuerySession, explanation: Explanation) -> None:
    main, best = explanation.main, explanation.plan("best")
    if best and not (main.first and session.instance.is_as_good(main.first, best)):
        free = session.vary(main.query.without("budget"), explanation.parts["best"].as_good | {"order": "violation"})
        found = session.ask(free, 0.8 if main.first else 0.4)
        explanation.parts["free"] = with_fewest_moves(session, found, explanation.origin.batch)
        if main.first and found.status == "impossible":
            _part_due_to_capacity(session, explanation)
    if not main.first:
        _least_extra(session, explanation, 0.8)


def _part_due_to_capacity(session: QuerySession, explanation: Explanation) -> None:
    """No extra capacity brings the choice up to the best plan's figures. It may still make it cost less."""
    main, best = explanation.main, explanation.parts["best"]
    without_limits = session.vary(main.query.without("budget"), {})
    unlimited = session.ask(without_limits, 0.5)
    if unlimited.first_key > main.first_key:
        least_extra = session.ask(session.vary(without_limits, unlimited.as_good | {"order": "violation"}), 0.8)
        unlimited = replace(unlimited, batch=least_extra.batch if least_extra.first else unlimited.batch)
    if unlimited.first_key >= best.first_key:
        # With `place_most`, a plan that places more is better than the best plan, though it may be worth less.
        explanation.parts["free"] = unlimited
    else:
        explanation.parts["unlimited"] = unlimited


def _repair(session: QuerySession, explanation: Explanation) -> None:
    main, base = explanation.main, explanation.origin
    if base.first:
        changed = main.criteria.instance
        old = evaluate(changed, without_dropped(changed, base.batch.assignments), base.batch.provenance)
        explanation.parts["old"] = QueryResult(main.query, main.criteria, old, "best_found")
        explanation.base_survives = bool(main.criteria.matches(old)[0])
        if main.first and not explanation.base_survives:
            nearest = session.vary(main.query, {"near": base.first.id, "order": "changes"})
            explanation.parts["repair"] = session.ask(nearest, 0.9)
    if not main.first:
        _least_extra(session, explanation, 0.5)


def _least_extra(session: QuerySession, explanation: Explanation, share: float) -> None:
    """Capacity that the question took away is no answer to it, so there is also a search that leaves the cuts alone."""
    query, instance = explanation.main.query, session.instance

    def tightens(term: Term) -> bool:
        limit = instance.limits[term.numbers[0] - 1]
        before = instance.exact_amount(limit.amount)
        return term.decimal > before if limit.is_minimum else term.decimal < before

    cuts = list(filter(tightens, query.named("capacity")))

    def least(untouched: list[Term]) -> QueryResult:
        changes = {f"budget.{term.numbers[0]}": 0 for term in untouched} | {"budget": None, "order": "violation"}
        found = session.ask(session.vary(query, changes), share)
        return with_fewest_moves(session, found, explanation.origin.batch)

    explanation.parts["extra"] = extra = least([term for term in cuts if not term.decimal])
    if extra.first and any(extra.first.slack[term.numbers[0] - 1] < 0 for term in cuts):
        explanation.parts["elsewhere"] = least(cuts)


def _most_room(session: QuerySession, query: Query, explanation: Explanation) -> None:
    """Bisects for the most that can be kept spare, when what was asked for cannot."""
    terms, instance = query.named("slack"), session.instance
    if len(terms) != 1:
        return
    step = int(instance.slack_steps[terms[0].numbers[0] - 1]) if terms[0].numbers else instance.size_step
    possible, impossible = 0, int(explanation.main.criteria.least_slack.max() - 1) // step + 1
    while impossible - possible > 1 and not session.stop():
        middle = (possible + impossible) // 2
        found = session.ask(session.vary(query, {terms[0].key: instance.amount(middle * step)}), 0.3)
        if found.first:
            possible, explanation.parts["most"] = middle, found
        elif found.sure:
            impossible = middle
        else:
            break
    explanation.most_is_proven = impossible - possible <= 1
