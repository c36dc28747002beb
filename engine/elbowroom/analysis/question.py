"""Each kind of question, as the searches that it takes.

All searches of a question share one time limit. Each takes a part of the time that is left when it starts, so that a
hard one cannot starve those after it. Most end far sooner.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from elbowroom.analysis.alternatives import different_plans, ways_to_get_there
from elbowroom.analysis.baseline import Baseline
from elbowroom.analysis.conflicts import smallest_conflict
from elbowroom.analysis.cost_causes import add_cause_of_cost
from elbowroom.analysis.drawing.answer import drawn
from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves, with_least_extra
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.analysis.ways_out import add_ways_out
from elbowroom.model.evaluation import evaluate, no_plans
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, plan_in_use, without_dropped
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Net
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.room import Violation
from elbowroom.query.scenario import asked_on_top, led_by
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.limits import Slack
from elbowroom.query.terms.what_ifs import Capacity
from elbowroom.solvers.stop import Stop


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
            return Explanation({"main": self._ask(session, time_share=0.97)})
        if self.kind == Kind.FIRST:
            found = self._ask(session, time_share=0.8)
            return Explanation({"main": with_fewest_moves(session, found, self._in_use)})
        explanation = Explanation({})
        baseline = Baseline.of(self.kind, self._undrawn, self.warm_start)
        self._add_best(explanation, baseline, baseline.search(session))
        # Of two searches, the one that allows more comes second. It starts from the other's plan, and cannot do worse.
        if self.kind == Kind.RULE:
            self._add_best_under_assumptions(session, explanation, time_share=0.4)
        main = self._main(session, explanation)
        explanation.parts["main"] = main
        if self.kind not in (Kind.RULE, Kind.DIFFERENT):
            self._add_best_under_assumptions(session, explanation, time_share=0.6)
        if main.status == "impossible":
            explanation.conflict = smallest_conflict(session, self._undrawn)
        if not explanation.is_proven("best"):  # The question's own search may have come across a better plan.
            self._add_best(explanation, baseline, baseline.search(session, among_known=True))
        self._follow_up(session, explanation)
        if main.status == "impossible":
            add_ways_out(session, explanation)
        return explanation

    @property
    def _undrawn(self) -> Query:
        """Only the first plan is drawn. Every other search is for the query without its draw."""
        return self.query.without_draw()

    @property
    def _in_use(self) -> Batch:
        instance = self.warm_start.instance
        row = plan_in_use(instance)
        return no_plans(instance) if row is None else evaluate(instance, row)

    def _ask(self, session: QuerySession, time_share: float) -> QueryResult:
        if not self.query.draws:
            return session.ask(self.query, time_share)
        assert self.warm_start.lottery is not None
        with session.for_at_most(session.stop.remaining * time_share):
            return drawn(session, self.query, self.warm_start.lottery)

    def _add_best(self, explanation: Explanation, baseline: Baseline, best: QueryResult) -> None:
        """And the plans that moves may count from."""
        explanation.parts["best"] = best
        if base := baseline.base(best):
            explanation.parts["base"] = base
        in_use = self._in_use
        if len(in_use):
            explanation.parts["in_use"] = QueryResult(best.query, best.criteria, in_use, "best_found")

    def _main(self, session: QuerySession, explanation: Explanation) -> QueryResult:
        if self.kind == Kind.DIFFERENT:
            return different_plans(session, self._undrawn)
        has_few_follow_ups = self.kind in (Kind.GENERAL, Kind.SPEND) or self.query.draws
        time_share = 0.85 if has_few_follow_ups else 0.6
        if asked_on_top(self.query).terms:
            time_share = 0.45  # The best plan without what is asked takes about as long.
        main = self._ask(session, time_share)
        if self.query.draws:  # That leaves no ties.
            return main
        buys_capacity = self.kind == Kind.SPEND or isinstance(self.query.order_key, Net)
        if buys_capacity:
            main, explanation.less_will_not_do = with_least_extra(session, main)
        return with_fewest_moves(session, main, explanation.origin.batch, same_extra=buys_capacity)

    def _add_best_under_assumptions(self, session: QuerySession, explanation: Explanation, time_share: float) -> None:
        asked = asked_on_top(self.query)
        if asked.terms:
            assumptions = session.vary(self._undrawn.without(Asked, *asked.terms), {})
            explanation.parts["assumed"] = session.ask(assumptions, time_share)

    def _follow_up(self, session: QuerySession, explanation: Explanation) -> None:
        main = explanation.main
        is_impossible = main.status == "impossible"
        # Assumptions may let a question buy capacity, or rank plans by the jobs that wait.
        ranks_like_the_best = self.query.order_keys == explanation.parts["best"].query.order_keys
        is_for_the_best_that_fits = self.query.must_fit and ranks_like_the_best
        if self.kind == Kind.REACH and main.first:
            explanation.ways = ways_to_get_there(session, main, explanation.origin.batch)
        elif self.kind in (Kind.WHY_NOT, Kind.WHY, Kind.NEW_RULE) and is_for_the_best_that_fits:
            add_cause_of_cost(session, explanation)
            if not main.first:
                _add_least_extra(session, explanation, time_share=0.8)
        elif self.kind == Kind.WHAT_IF:
            _add_repair(session, explanation)
        elif self.kind == Kind.ROOM and is_impossible and is_for_the_best_that_fits:
            _add_least_extra(session, explanation, time_share=0.2)
            _add_most_room(session, self._undrawn, explanation)
        elif is_impossible and self.query.must_fit:
            _add_least_extra(session, explanation, time_share=0.5)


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
            fewest_moves = led_by(Changes(), main.query.order_keys)
            nearest = session.vary(main.query, {"near": origin.first.id, "order": fewest_moves})
            explanation.parts["repair"] = session.ask(nearest, time_share=0.9)
    if not main.first:
        _add_least_extra(session, explanation, time_share=0.5)


def _add_least_extra(session: QuerySession, explanation: Explanation, time_share: float) -> None:
    """Capacity that the question took away is no answer to it, so there is also a search that leaves the cuts alone."""
    query = explanation.main.query
    cuts = _cuts(query, session.instance)
    goes_by_the_goals = query.order_keys == goal_keys(session.instance)
    order = led_by(Violation(), query.order_keys if goes_by_the_goals else ())

    def least_extra(kept_cuts: list[int]) -> QueryResult:
        changes: dict[str, Any] = {f"budget.{limit + 1}": 0 for limit in kept_cuts}
        changes |= {"budget": None, "order": order}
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
