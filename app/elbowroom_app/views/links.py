"""Addresses, derived from queries and plans."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.terms.targets import Unplaced
from elbowroom_app.services.records import LoadedRun, Scenario

MAX_COMPARED = 5
# The key of a scenario that is shown but not stored.
UNNAMED = -1


def address(path: str, query: Query | Iterable[tuple[str, Any]] = (), **changes: Any) -> str:
    """A link from a query. A change of `None` drops the parameter."""
    pairs = query.pairs() if isinstance(query, Query) else list(query)
    kept = [pair for pair in pairs if pair[0] not in changes]
    text = urlencode(kept + [pair for pair in changes.items() if pair[1] is not None])
    return f"{path}?{text}" if text else path


def run_path(run: LoadedRun) -> str:
    return f"/runs/{run.record.id}"


def placing_as_many(run: LoadedRun, page: str, query: Query, first: Plan | None) -> str | None:
    """Where a query's first plan is first only because it leaves jobs out: the same, with the best plan's count."""
    best = run.result.best
    if not (query.order_key.favours_empty_plans and first and best) or query.has(Unplaced):
        return None
    if first.unplaced <= best.unplaced:
        return None
    return address(f"{run_path(run)}/{page}", query, unplaced=best.unplaced, offset=None)


def plan_link(run: LoadedRun, plan: Plan, scenario: Scenario | None = None) -> str:
    of_scenario = (
        f"{'&' if plan.what_if else '?'}scenario={scenario.key}" if scenario and scenario.key != UNNAMED else ""
    )
    return f"{run_path(run)}/plans/{reference_of(plan)}{of_scenario}"


def reference_of(plan: Plan) -> str:
    """A plan with the assumptions that it carries, as the end of its address."""
    return f"{plan.id}?{plan.what_if}".removesuffix("?")


def split_reference(reference: str) -> tuple[str, str]:
    plan_id, _, what_if = reference.partition("?")
    return plan_id, what_if


def compare_link(run: LoadedRun, plans: list[Plan]) -> str | None:
    references = list(dict.fromkeys(map(reference_of, plans)))[:MAX_COMPARED]
    return f"{run_path(run)}/compare?{urlencode({'plan': references}, doseq=True)}" if len(references) > 1 else None
