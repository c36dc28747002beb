"""Explore: filter the stored plans."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.language import Query
from elbowroom.query.terms.group_limits import GroupMax, GroupMin
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.order_form import check_number_fields, with_numbers_as_printed, with_one_order
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.explore import ExplorePage, Matches, with_stated_origin
from elbowroom_app.views.links import address
from elbowroom_app.views.listed_jobs import JOBS_PARAMETERS
from elbowroom_app.web.dependencies import RunDep, ServiceDep
from elbowroom_app.web.forms import filled_in
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}")

_PARTS_OF_A_BOUND = ("bound_side", "bound_amount", "bound_jobs", "bound_agents")


@shared.get("/explore")
def explore(request: Request, run: RunDep, service: ServiceDep) -> Response:
    parameters = request.query_params.multi_items()
    display = [(name, text) for name, text in parameters if name in JOBS_PARAMETERS and text.strip()]
    typed = [(name, text) for name, text in parameters if name not in JOBS_PARAMETERS]
    try:
        pairs = _with_bound([(name, text) for name, text in filled_in(request) if name not in JOBS_PARAMETERS])
        pairs = with_one_order(with_numbers_as_printed(pairs), run.instance)
        check_number_fields(pairs, Words(run.instance))
        query = with_stated_origin(run, Query.parse(pairs, run.instance))
        if pairs != typed:
            return redirect(address(request.url.path, [*(query.pairs() or [("order", "objective")]), *display]))
        if not typed and run.result.best_gain is not None:
            query = Query.parse({"heap": FOI_OBJECTIVE}, run.instance)
        page = ExplorePage.of(run, query, dict(typed), display, Matches.of(service, run, query, display), None)
    except InputError as error:
        page = ExplorePage.of(run, _valid_part(typed, run), dict(typed), display, None, error)
    return render(request, "explore.html", page, status_of(page.error), run)


def _with_bound(pairs: Pairs) -> Pairs:
    """The form that limits by a column's value sends the parts of one `group_max` or `group_min`."""
    parts = {name: text for name, text in pairs if name in _PARTS_OF_A_BOUND}
    if not parts:
        return pairs
    if not parts.get("bound_amount", "").isdecimal():
        raise InputError("Say how many, as a whole number.")
    pieces = [parts["bound_amount"]]
    pieces += [f"{side}:{parts[f'bound_{side}']}" for side in ("jobs", "agents") if f"bound_{side}" in parts]
    name = GroupMin.name if parts.get("bound_side") == "least" else GroupMax.name
    return [*(pair for pair in pairs if pair[0] not in parts), (name, ";".join(pieces))]


def _valid_part(pairs: list[tuple[str, str]], run: LoadedRun) -> Query:
    """So that one mistake does not lose the other filters."""
    with suppress(InputError):
        pairs = with_one_order([pair for pair in pairs if pair[1].strip()], run.instance)
    # An order that draws is valid only along with its seed.
    valid = [pair for pair in pairs if pair[0] in ("order", "seed")]
    try:
        Query.parse(valid, run.instance)
    except InputError:
        valid = []
    for pair in with_numbers_as_printed(pairs[:300]):
        try:
            valid = Query.parse([*valid, pair], run.instance).pairs()
        except InputError:
            continue
    return Query.parse(valid, run.instance)
