"""Explore: filter the stored plans."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.language import Query
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.explore import ExplorePage, Matches, with_stated_origin
from elbowroom_app.views.links import address
from elbowroom_app.web.dependencies import RunDep, ServiceDep
from elbowroom_app.web.forms import filled_in
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/explore")
def explore(request: Request, run: RunDep, service: ServiceDep) -> Response:
    typed = request.query_params.multi_items()
    try:
        pairs = filled_in(request)
        query = with_stated_origin(run, Query.parse(pairs, run.instance))
        if pairs != typed:
            return redirect(address(request.url.path, query.pairs() or [("order", "objective")]))
        if not typed and run.result.best_gain is not None:
            query = Query.parse({"heap": FOI_OBJECTIVE}, run.instance)
        page = ExplorePage.of(run, query, dict(typed), Matches.of(service, run, query), None)
    except InputError as error:
        page = ExplorePage.of(run, _valid_part(typed, run), dict(typed), None, error)
    return render(request, "explore.html", page, status_of(page.error), run)


def _valid_part(pairs: list[tuple[str, str]], run: LoadedRun) -> Query:
    """So that one mistake does not lose the other filters."""
    valid: list[tuple[str, str]] = []
    for pair in pairs[:300]:
        try:
            valid = Query.parse([*valid, pair], run.instance).pairs()
        except InputError:
            continue
    return Query.parse(valid, run.instance)
