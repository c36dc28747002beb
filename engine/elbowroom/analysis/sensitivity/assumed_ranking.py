"""One of the rankings, under a page's assumptions.

Each change is made on top of them, and its effect counts from the best plan under them. They may give extra capacity
a price, or put the most jobs placed first. An effect is then measured by those goals, as an answer on that page is.
"""

from decimal import Decimal
from typing import Any

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.rankings import League, Ranked, Ranking, RankingsStudy, RankingWork, candidates
from elbowroom.analysis.sensitivity.study import Outcome
from elbowroom.analysis.session import QuerySession
from elbowroom.model.instance import Instance
from elbowroom.query.criteria import Criteria, changed_instance
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit
from elbowroom.query.result import Result
from elbowroom.query.scenario import best_under, on_top
from elbowroom.solvers.stop import Stop


class AssumedRanking(RankingsStudy):
    assumed: str  # As a query
    ranking: Ranking

    baseline: Ranked | None = None  # The search for the best plan under the assumptions
    baseline_rank: tuple[int, ...] = ()
    counts_places: bool = False
    candidate_count: int = 0

    def assumptions(self, instance: Instance) -> Query:
        """Of an order, only the first key stays. Effects are on the objective, so no other goal may come before it."""
        query = Query.parse(self.assumed, instance, "answer")
        if len(query.order_keys) > 1:
            return query.changed(instance, {"order": str(query.order_key)})
        return query

    def query_for(self, parameters: dict[str, Any], instance: Instance) -> Query:
        return on_top(self.assumptions(instance), super().query_for(parameters, instance), instance)

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        self.baseline = Ranked.of_search(best, RankingWork(self.ranking, 0))
        self.baseline_rank = best.first_rank
        self.counts_places = best.criteria.order.counts_places
        if best.first:
            numbers = candidates(best)[self.ranking]
            self.candidate_count = len(numbers)
            self.todo = self.work_for(self.ranking, numbers)

    def problem(self, instance: Instance) -> Instance:
        return changed_instance(instance, self.assumptions(instance))

    def best_is_beaten(self, session: QuerySession) -> bool:
        query = best_under(self.assumptions(session.instance), session.instance)
        criteria = Criteria.of(query, session.instance, session.reference(query))
        return bool(criteria.ahead_of(self.baseline_rank, session.known.assignments).any())

    def over_best(self, instance: Instance, outcome: Outcome) -> Merit:
        assert self.baseline is not None
        assert isinstance(outcome, Ranked)
        return self._merit(instance, outcome).over(self._merit(instance, self.baseline))

    def leagues(self, result: Result) -> list[League]:
        if not self.candidate_count:
            return []
        return [self.league(result.instance, self.ranking, self.candidate_count)]

    def _merit(self, instance: Instance, entry: Ranked) -> Merit:
        places = -entry.unplaced if self.counts_places else 0
        figure = entry.objective if entry.net is None else entry.net
        return Merit(places, instance.sign * Decimal(str(figure)))
