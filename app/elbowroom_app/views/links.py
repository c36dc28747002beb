"""Addresses, derived from queries and plans."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

from elbowroom.analysis.premises import promises_in
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.terms.targets import Unplaced
from elbowroom_app.services.records import LoadedRun, Option

MAX_COMPARED = 5
# The parameter that has an option's key.
SAVED = "saved"
# A move is written with `force` and `forbid`, and so may a promise be. So beside a move, the premises go in this one.
UNDER = "under"
# The key of a scenario that is shown but not stored.
UNSAVED = -1


@dataclass(frozen=True)
class Source:
    """Where a plan comes from. A link to it takes that along, beside the assumptions that the plan itself carries."""

    promises: Query
    option_key: int | None = None

    @classmethod
    def of(cls, query: Query, option: Option | None = None) -> Self:
        is_stored = option is not None and option.key != UNSAVED
        return cls(promises_in(query), option.key if option and is_stored else None)


NO_SOURCE = Source(Query())


def address(path: str, query: Query | Iterable[tuple[str, Any]] = (), **changes: Any) -> str:
    """A link from a query. A change of `None` drops the parameter."""
    pairs = query.pairs() if isinstance(query, Query) else list(query)
    kept = [pair for pair in pairs if pair[0] not in changes]
    text = urlencode(kept + [pair for pair in changes.items() if pair[1] is not None])
    return f"{path}?{text}" if text else path


def parts_of(link: str) -> tuple[str, list[tuple[str, str]]]:
    """The path and the parameters that `address` would make it from."""
    parts = urlsplit(link)
    return parts.path, parse_qsl(parts.query, keep_blank_values=True)


def run_path(run: LoadedRun) -> str:
    return f"/runs/{run.record.id}"


def placing_as_many(run: LoadedRun, page: str, query: Query, first: Plan | None) -> str | None:
    """Where a query's first plan is first only because it leaves jobs out: the same, with the best plan's count."""
    best = None if run.result.best_gain is None else run.result.anchor_plan
    if not (query.order_key.favours_empty_plans and first and best) or query.has(Unplaced):
        return None
    if first.unplaced <= best.unplaced:
        return None
    return address(f"{run_path(run)}/{page}", query, unplaced=best.unplaced, offset=None)


def option_link(run: LoadedRun, key: int | None = None) -> str:
    """The Options tab, at one of them."""
    tab = f"{run_path(run)}/options"
    return tab if key is None else f"{tab}#option-{key}"


def plan_link(run: LoadedRun, plan: Plan, source: Source = NO_SOURCE) -> str:
    return f"{run_path(run)}/plans/{reference_of(plan, source)}"


def reference_of(plan: Plan, source: Source = NO_SOURCE) -> str:
    """The end of a plan's address: its id, its assumptions, its promises and its option. See `references.py`."""
    parameters = [plan.what_if, str(source.promises)]
    if source.option_key is not None:
        parameters.append(f"{SAVED}={source.option_key}")
    return f"{plan.id}?{'&'.join(filter(None, parameters))}".removesuffix("?")


def compare_link(run: LoadedRun, plans: list[Plan]) -> str | None:
    return compare_references(run, [reference_of(plan) for plan in plans])


def compare_references(run: LoadedRun, references: list[str]) -> str | None:
    compared = list(dict.fromkeys(references))[:MAX_COMPARED]
    if len(compared) < 2:
        return None
    return address(f"{run_path(run)}/compare", [("plan", reference) for reference in compared])
