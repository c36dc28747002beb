"""The best plan under each set of options. Each is an ordinary question, so it is stored and shared like any other."""

from collections.abc import Callable, Iterable

from elbowroom.analysis.combining.contributions import Contributions
from elbowroom.analysis.combining.merging import Merged, merge
from elbowroom.analysis.combining.obstacles import Obstacle
from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.results import QueryResult
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.query.language import Query

# Gives a question's explanation, or `None` while its search goes on.
Ask = Callable[[Kind, Query], Explanation | None]
# The best plan under some options, or why that cannot be asked, or `None` while its search goes on.
Finding = QueryResult | Obstacle | None


class Searches:
    def __init__(self, options: Contributions, instance: Instance, ask: Ask) -> None:
        self.options = options
        self._instance = instance
        self._ask = ask
        self._merged: dict[frozenset[int], Merged | Obstacle] = {}
        self._results: dict[Query, QueryResult | None] = {}

    def merged(self, positions: Iterable[int]) -> Merged | Obstacle:
        chosen = frozenset(positions)
        if chosen not in self._merged:
            options = {position: self.options[position] for position in sorted(chosen)}
            self._merged[chosen] = merge(options, self._instance)
        return self._merged[chosen]

    def explain(self, query: Query) -> Explanation | None:
        """As a page would ask it: with the tie that moves least, or else with a conflict."""
        explanation = self._ask(kind_of(query), query.under_goals(self._instance))
        self._results.setdefault(query, explanation.main if explanation else None)
        return explanation

    def best(self, positions: Iterable[int]) -> Finding:
        merged = self.merged(positions)
        if isinstance(merged, Obstacle):
            return merged
        query = merged.query
        if query not in self._results:
            one_plan = query.under_goals(self._instance).changed(self._instance, {"limit": 1})
            explanation = self._ask(Kind.PLAIN, one_plan)
            self._results[query] = explanation.main if explanation else None
        return self._results[query]

    def as_on_its_page(self, positions: Iterable[int]) -> Finding:
        """Of plans that tie, it has the one that the question's own page shows, and so its saved option."""
        found = self.best(positions)
        merged = self.merged(positions)
        if isinstance(merged, Obstacle) or not isinstance(found, QueryResult) or found.status != "proven":
            return found
        explanation = self.explain(merged.query)
        if explanation is None:
            return None
        return explanation.main if explanation.main.sure else found

    def share_plans(self, shown: Query | None) -> None:
        """A search that ran out of time takes a better match from the others, lest a mere demand look like a gain.

        The plan that was found for the query `shown` stays, since its own page and its saved option have that one.
        """
        results = {query: result for query, result in self._results.items() if result is not None}
        plans = [result.batch[:1] for result in results.values() if result.first]
        for query, result in results.items():
            if query == shown and result.status == "best_found":
                continue
            for plan in plans:
                result = _with_plan_if_better(result, plan)
            self._results[query] = result


def _with_plan_if_better(result: QueryResult, plan: Batch) -> QueryResult:
    if not result.is_beaten_by(plan):
        return result
    batch = evaluate(result.criteria.instance, plan.assignments, plan.provenance)
    return QueryResult(result.query, result.criteria, batch, "best_found")
