"""Puts a series of queries to the exact search, each starting from what the others found."""

from dataclasses import replace
from typing import Any

from ..criteria import Criteria
from ..decimals import UNLIMITED
from ..execution import Stop
from ..heaps import Key
from ..plan import Assignments, Batch, evaluate
from ..query import Query
from ..result import NOTHING_KNOWN, Prover
from .findings import Briefing, Found, Status


class Inquirer:
    def __init__(self, briefing: Briefing, stop: Stop) -> None:
        self.instance, self.stop = briefing.instance, stop
        self._briefing, self.known = briefing, briefing.known

    def vary(self, query: Query, changes: dict[str, Any]) -> Query:
        """A follow-up, which wants one plan unless it says otherwise."""
        return query.changed(self.instance, {"limit": 1, "offset": None, "time_limit": None} | changes)

    def ask(self, query: Query, share: float, *, any_plan: bool = False, avoided: Assignments | None = None) -> Found:
        """Search for at most this share of the time that is left."""
        from .exact import search  # numba is slow to import, and the server's own process does not need it.

        criteria, window = Criteria.of(query, self.instance, self._reference(query)), query.window(10)
        if avoided is not None:
            criteria = replace(criteria, order="distance", avoided=avoided)
        known = self.known
        if criteria.changes_data:
            known = evaluate(criteria.instance, known.assignments, known.provenance)
        given = NOTHING_KNOWN, NOTHING_KNOWN
        if criteria.order == "objective" and criteria.budget == 0 and not criteria.changes_data:
            given = (self._briefing.best_ceiling, 0), (self._briefing.own_best_ceiling, 0)
        stop = self.stop.within(self.stop.remaining * share)
        batch, ceilings = search(criteria, window.stop, known, stop, given, any_plan=any_plan)
        self.known = Batch.join([self.known, evaluate(self.instance, batch.assignments[:50], batch.provenance[:50])])
        return _judged(query, criteria, batch, *ceilings)

    def best(self, seconds: float) -> Found:
        """The best plan that fits, which a short run may not have found. Among equals, it is the run's own."""
        query = Query.parse("budget=0&limit=1", self.instance, "answer")
        found, own = self.ask(query, min(0.3, seconds / max(self.stop.remaining, 1e-9))), self._briefing.best
        return replace(found, batch=own) if len(own) and own.gain[0] == found.batch.gain[0] else found

    def _reference(self, query: Query) -> Assignments | None:
        row = self.known.find(query.get("near") or "")
        if row is not None:
            return self.known.assignments[row]
        return self._briefing.reference if query.measures_changes else None


def _judged(query: Query, criteria: Criteria, batch: Batch, ceiling: Key, own_ceiling: Key) -> Found:
    window = query.window(10)
    keys = list(zip(*(key.tolist() for key in criteria.keys(batch)), strict=True))

    def settled_by(limit: Key) -> bool:
        return keys[0] >= limit if keys else limit[0] <= -UNLIMITED

    status: Status = "best_found" if keys else "unknown"
    prover: Prover | None = None
    if settled_by(ceiling):
        status = "proven" if keys else "impossible"
        prover = "elbowroom" if settled_by(own_ceiling) else "highs"
    first = max([ceiling[0], *(key[0] for key in keys[:1])])
    bound = criteria.first_key_in_units(first) if abs(first) < UNLIMITED else None
    complete = ceiling[0] <= -UNLIMITED or (len(keys) == window.stop and keys[-1] >= ceiling)
    return Found(query, criteria, batch, status, bound, complete, prover, window.start)
