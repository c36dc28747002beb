"""Each kind of question, as the searches that it takes.

All searches of a question share one time limit. Each takes a part of the time that is left when it starts, so that a
hard one cannot starve those after it. Most end far sooner.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from elbowroom.analysis.alternatives import different_plans, ways_to_get_there
from elbowroom.analysis.conflicts import smallest_conflict
from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves, with_least_extra
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.analysis.ways_out import add_ways_out
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import plan_in_use, without_dropped
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Net, Objective
from elbowroom.query.scenario import asked_on_top
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.limits import Budget, Slack
from elbowroom.query.terms.what_ifs import Capacity
from elbowroom.solvers.stop import Stop

_SECONDS_FOR_THE_BEST = 0.5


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
        if self.kind == Kind.PLAIN:
            return Explanation({"main": session.ask(self.query, time_share=0.97)})
        explanation = Explanation({})
        best = session.best(_SECONDS_FOR_THE_BEST)
        # Of two searches, the one that allows more comes second. It starts from the other's plan, and cannot do worse.
        if self.kind == Kind.RULE:
            self._add_best_under_assumptions(session, explanation)
        main = self._main(session, best, explanation)
        explanation.parts["main"] = main
        if self.kind not in (Kind.RULE, Kind.DIFFERENT):
            self._add_best_under_assumptions(session, explanation)
        if main.status == "impossible":
            explanation.conflict = smallest_conflict(session, self.query)
        if not best.sure:
            best = session.best(0)  # The question's own search may have come across a better plan.
        explanation.parts["best"] = best
        explanation.parts["base"] = self._base(best)
        if self.warm_start.instance.current is not None:
            explanation.parts["in_use"] = self._origin(best)
        self._follow_up(session, explanation)
        if main.status == "impossible":
            add_ways_out(session, explanation)
        return explanation

    def _main(self, session: QuerySession, best: QueryResult, explanation: Explanation) -> QueryResult:
        if self.kind == Kind.DIFFERENT:
            return different_plans(session, self.query)
        has_few_follow_ups = self.kind in (Kind.GENERAL, Kind.SPEND)
        time_share = 0.85 if has_few_follow_ups else 0.6
        if asked_on_top(self.query).terms:
            time_share = 0.45  # The best plan without what is asked takes about as long.
        main = session.ask(self.query, time_share)
        buys_capacity = self.kind == Kind.SPEND or isinstance(self.query.order_key, Net)
        if buys_capacity:
            main, explanation.less_will_not_do = with_least_extra(session, main)
        return with_fewest_moves(session, main, self._origin(best).batch, same_extra=buys_capacity)

    def _add_best_under_assumptions(self, session: QuerySession, explanation: Explanation) -> None:
        asked = asked_on_top(self.query)
        if asked.terms:
            assumptions = session.vary(self.query.without(Asked, *asked.terms), {})
            explanation.parts["assumed"] = session.ask(assumptions, time_share=0.6 if explanation.parts else 0.4)

    def _follow_up(self, session: QuerySession, explanation: Explanation) -> None:
        main = explanation.main
        is_impossible = main.status == "impossible"
        # Assumptions may let a question buy capacity, or rank plans by the jobs that wait.
        is_for_the_best_that_fits = self.query.must_fit and isinstance(self.query.order_key, Objective)
        if self.kind == Kind.REACH and main.first:
            explanation.ways = ways_to_get_there(session, main, explanation.origin.batch)
        elif self.kind in (Kind.WHY_NOT, Kind.WHY, Kind.NEW_RULE) and is_for_the_best_that_fits:
            _add_cause_of_cost(session, explanation)
        elif self.kind == Kind.WHAT_IF:
            _add_repair(session, explanation)
        elif self.kind == Kind.ROOM and is_impossible and is_for_the_best_that_fits:
            _add_least_extra(session, explanation, time_share=0.2)
            _add_most_room(session, self.query, explanation)
        elif is_impossible and self.query.must_fit:
            _add_least_extra(session, explanation, time_share=0.5)

    def _origin(self, best: QueryResult) -> QueryResult:
        """The plan that moves count from."""
        instance = self.warm_start.instance
        in_use = plan_in_use(instance)
        if in_use is None:
            return self._base(best)
        return QueryResult(best.query, best.criteria, evaluate(instance, in_use), "best_found")

    def _base(self, best: QueryResult) -> QueryResult:
        """The run's own best plan, even where the question has found a better one."""
        runs_own = self.warm_start.best
        if not len(runs_own) or runs_own.ids == best.batch.ids:
            return best
        return QueryResult(best.query, best.criteria, runs_own, "best_found")


def _add_cause_of_cost(session: QuerySession, explanation: Explanation) -> None:
    """If a choice costs something: the least extra capacity with which it would not."""
    main = explanation.main
    best = explanation.parts[explanation.baseline]
    is_free = main.first and best.first and session.instance.is_as_good(main.first, best.first)
    # Extra capacity is tried as going over a limit, which a promise of room on that limit rules out.
    if best.first and not is_free and not main.query.has(Slack):
        as_good_with_extra = session.vary(main.query.without(Budget), best.as_good | {"order": "violation"})
        free = session.ask(as_good_with_extra, time_share=0.8 if main.first else 0.4)
        explanation.parts["free"] = with_fewest_moves(session, free, explanation.origin.batch)
        if main.first and free.status == "impossible":
            _add_part_due_to_capacity(session, explanation)
    if not main.first:
        _add_least_extra(session, explanation, time_share=0.8)


def _add_part_due_to_capacity(session: QuerySession, explanation: Explanation) -> None:
    """No extra capacity brings the choice up to the best plan's figures. It may still make it cost less."""
    main = explanation.main
    without_limits = session.vary(main.query.without(Budget), {})
    unlimited = session.ask(without_limits, time_share=0.5)
    if unlimited.first_rank > main.first_rank:
        as_good = session.vary(without_limits, unlimited.as_good | {"order": "violation"})
        least_extra = session.ask(as_good, time_share=0.8)
        if least_extra.first:
            unlimited = replace(unlimited, batch=least_extra.batch)
    if unlimited.first_rank >= explanation.parts[explanation.baseline].first_rank:
        # Where places count, a plan that fills more of them is better than the best plan, though it may be worth less.
        explanation.parts["free"] = unlimited
    else:
        explanation.parts["unlimited"] = unlimited


def _add_repair(session: QuerySession, explanation: Explanation) -> None:
    """How the earlier plan does under a what-if and, if it no longer matches, the fewest moves that mend it."""
    main = explanation.main
    origin = explanation.origin
    if origin.first:
        changed = main.criteria.instance
        old = evaluate(changed, without_dropped(changed, origin.batch.assignments), origin.batch.provenance)
        explanation.parts["old"] = QueryResult(main.query, main.criteria, old, "best_found")
        explanation.base_survives = bool(main.criteria.matches(old)[0])
        if main.first and not explanation.base_survives:
            nearest = session.vary(main.query, {"near": origin.first.id, "order": "changes"})
            explanation.parts["repair"] = session.ask(nearest, time_share=0.9)
    if not main.first:
        _add_least_extra(session, explanation, time_share=0.5)


def _add_least_extra(session: QuerySession, explanation: Explanation, time_share: float) -> None:
    """Capacity that the question took away is no answer to it, so there is also a search that leaves the cuts alone."""
    query = explanation.main.query
    cuts = _cuts(query, session.instance)

    def least_extra(kept_cuts: list[int]) -> QueryResult:
        changes: dict[str, Any] = {f"budget.{limit + 1}": 0 for limit in kept_cuts}
        changes |= {"budget": None, "order": "violation"}
        found = session.ask(session.vary(query, changes), time_share)
        return with_fewest_moves(session, found, explanation.origin.batch)

    # A limit that was cut to nothing is gone, and gets nothing back in either search.
    extra = least_extra([limit for limit, amount in cuts.items() if amount == 0])
    explanation.parts["extra"] = extra
    if extra.first and any(extra.first.slack[limit] < 0 for limit in cuts):
        explanation.parts["elsewhere"] = least_extra(list(cuts))


def _cuts(query: Query, original: Instance) -> dict[int, Decimal]:
    """The new amount of each limit, from 0, that a term of its own makes harder to keep."""
    amounts: dict[int, Decimal] = {}
    for term in query.all(Capacity):
        amounts |= term.amounts_after(original)
    cuts = {}
    for number, after in amounts.items():
        limit = original.limits[number]
        before = original.exact_amount(limit.amount)
        is_tighter = after > before if limit.is_minimum else after < before
        if is_tighter:
            cuts[number] = after
    return cuts


def _add_most_room(session: QuerySession, query: Query, explanation: Explanation) -> None:
    """Bisects for the most that can be kept spare, when what was asked for cannot."""
    terms = query.all(Slack)
    if len(terms) != 1:
        return
    (term,) = terms
    instance = session.instance
    step = int(instance.slack_steps[term.numbers[0] - 1]) if term.numbers else instance.size_step
    # Both count in steps. What was asked for is rounded up to one, since no slack lies between.
    possible = 0
    impossible = int(explanation.main.criteria.least_slack.max() - 1) // step + 1
    while impossible - possible > 1 and not session.stop():
        middle = (possible + impossible) // 2
        found = session.ask(session.vary(query, {term.key: instance.amount(middle * step)}), time_share=0.3)
        if found.first:
            possible = middle
            explanation.parts["most"] = found
        elif found.sure:
            impossible = middle
        else:
            break
    explanation.most_is_proven = impossible - possible <= 1
