"""A plan's own page: the board, on which jobs are moved by hand."""

from dataclasses import asdict, replace
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from elbowroom.query.language import Query
from elbowroom.query.terms.pairs import Forbid, Force
from elbowroom_app.language.changes import Pairs
from elbowroom_app.services.plans import NotAllowed
from elbowroom_app.views.board import drops
from elbowroom_app.views.job_table import DISPLAY_PARAMETERS, Display
from elbowroom_app.views.links import UNDER, plan_link
from elbowroom_app.views.plan import PlanPage
from elbowroom_app.views.references import outcome_at
from elbowroom_app.web.dependencies import AdmitDep, Id, RunDep, ServiceDep
from elbowroom_app.web.forms import filled_in
from elbowroom_app.web.rendering import redirect, render

shared = APIRouter(prefix="/runs/{run_id}/plans/{plan_id}")

_INSTEAD_OF = "instead_of"  # In the form: the agent that the job leaves, where it has several


@shared.get("")
def plan_page(request: Request, plan_id: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    parameters = request.query_params.multi_items()
    shown = outcome_at(service, run, plan_id, _premises(parameters, DISPLAY_PARAMETERS))
    return render(request, "plan.html", PlanPage.of(service, run, shown, Display.of(parameters), admit), run=run)


@shared.get("/drops")
def what_a_move_would_do(
    request: Request, plan_id: Id, run: RunDep, service: ServiceDep, job: int, source: int
) -> Response:
    """For the board's script."""
    shown = outcome_at(service, run, plan_id, _premises(request.query_params.multi_items(), ("job", "source")))
    return JSONResponse([asdict(drop) for drop in drops(shown, job, source)])


@shared.get("/move")
def move(request: Request, plan_id: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    pairs = filled_in(request)
    of_the_move = [(key, text) for key, text in pairs if key.partition(".")[0] in (Force.name, Forbid.name)]
    others = [pair for pair in pairs if pair not in of_the_move]
    shown = outcome_at(service, run, plan_id, _premises(others, (_INSTEAD_OF,)))
    the_move = Query.parse(of_the_move, run.instance)
    if leaving := dict(pairs).get(_INSTEAD_OF):
        departures = [(f"{Forbid.name}.{forced.job}", leaving) for forced in the_move.all(Force)]
        the_move = the_move.adding(run.instance, *departures)
    try:
        moved_id = service.plans.move(run, shown.outcome, the_move, admit)
    except NotAllowed as error:
        page = replace(PlanPage.of(service, run, shown, Display(), admit), error=error)
        return render(request, "plan.html", page, 422, run)
    return redirect(plan_link(run, replace(shown.plan, id=moved_id), shown.source))


def _premises(parameters: Pairs, not_premises: tuple[str, ...]) -> Pairs:
    premises = []
    for name, text in parameters:
        if name == UNDER:
            premises += parse_qsl(text, keep_blank_values=True)
        elif name not in not_premises:
            premises.append((name, text))
    return premises
