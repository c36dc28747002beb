"""Explore: filter the stored plans."""

from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.errors import InputError
from elbowroom.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES
from elbowroom.query import CONDITIONS, ORDERS, WHAT_IFS, Query, Term
from elbowroom.result import Selection

from ..requests import TheRun, TheService
from ..run_view import RunView
from ..service import Service
from .charts import MOST_POINTS, plan_scatter
from .forms import filled_in
from .rendering import address, redirect, render_run
from .rows import rows_of

shared = APIRouter(prefix="/runs/{run_id}")

_PLANS_PER_PAGE = 50
# The page stays light; the API and the downloads give more.
_MOST_CELLS = 20_000
# What the filters' form has no field for.
_CARRIED = ("heap", "force", "forbid", "near", "price", "limit", *WHAT_IFS)


@shared.get("/explore")
def explore(request: Request, run: TheRun, service: TheService) -> Response:
    typed = request.query_params.multi_items()
    try:
        pairs = filled_in(request)
        query = Query.parse(pairs, run.instance)
        if pairs != typed:
            return redirect(address(request.url.path, query))
        context = _results(service, run, query) | {"error": None}
    except InputError as error:
        query, context = _valid_part(typed, run), {"error": error}
    orders = [order for order in ORDERS if order != "net" or query.named("price")]
    orders += [f"slack.{number}" for number in range(1, len(run.instance.resources) + 1)]
    status = 422 if context["error"] else 200
    form = {"typed": dict(typed), "orders": orders, "carried": _CARRIED}
    return render_run(request, "explore.html", run, status, query=query, **form, **context)


def _results(service: Service, run: RunView, query: Query) -> dict[str, Any]:
    selection, window = service.select(run, query), query.window(_PLANS_PER_PAGE)
    most = max(_PLANS_PER_PAGE, _MOST_CELLS // (len(run.instance.resources) + 10))
    window = slice(window.start, min(window.stop, window.start + most))
    service.note_shown(run, selection.batch(window))
    return {
        "total": len(selection),
        "counts": _counts_by_heap(run, query, selection),
        "window": window,
        "rows": rows_of(run, selection.plans(window)),
        "chips": query.named(*CONDITIONS, *WHAT_IFS, "near", "price"),
        "culprits": [] if len(selection) else _culprits(service, run, query),
        "scatter": plan_scatter(selection, f"{run.path}/plans") if len(selection) > 1 else None,
        "most_points": MOST_POINTS,
        "beyond": query.without("heap", "limit", "offset").changed(run.instance, _beyond(query)),
    }


def _beyond(query: Query) -> dict[str, Any]:
    """What a list implies, for a search among all plans."""
    feasible = query.get("heap") in (FOI_OBJECTIVE, FOI_SLACK)
    return {"order": query.order} | ({"budget": 0} if feasible else {})


def _counts_by_heap(run: RunView, query: Query, selection: Selection) -> dict[str | None, int]:
    criteria = selection.criteria
    everything = run.result.evaluated(criteria) if query.get("heap") else selection.source
    matching = criteria.matches(everything)
    by_heap: dict[str | None, int] = {name: int(matching[run.result.rows_of_heaps[name]].sum()) for name in HEAP_NAMES}
    return {None: int(matching.sum()), **by_heap}


def _culprits(service: Service, run: RunView, query: Query) -> list[tuple[Term, int]]:
    """The conditions that each empty the result, with how many plans match without it."""
    counted = ((term, len(service.select(run, query.without(term)))) for term in query.named(*CONDITIONS)[:12])
    return [(term, count) for term, count in counted if count]


def _valid_part(pairs: list[tuple[str, str]], run: RunView) -> Query:
    """So that one mistake does not lose the other filters."""
    valid: list[tuple[str, str]] = []
    for pair in pairs[:300]:
        try:
            valid = Query.parse([*valid, pair], run.instance).pairs()
        except InputError:
            continue
    return Query.parse(valid, run.instance)
