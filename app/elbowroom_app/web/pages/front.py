"""The trade-off between two goals, and saving a point of it as an option."""

from contextlib import suppress
from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.moves import Near
from elbowroom_app.errors import Conflict, TooMany
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.order_form import check_number_fields, with_numbers_as_printed
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.front_page import FIRST, SECOND, FrontPage, PointPage, front_of
from elbowroom_app.views.front_question import BETWEEN, FrontQuestion
from elbowroom_app.views.links import option_link
from elbowroom_app.web.dependencies import AdmitDep, FormDep, Id, RunDep, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}/trade-off")

_MAX_TRIED = 300


@shared.get("")
def trade_off(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    sent = [(name, text) for name, text in request.query_params.multi_items() if text.strip()]
    pairs = with_numbers_as_printed([pair for pair in sent if pair[0] not in (FIRST, SECOND)])
    chosen = [text for field in (FIRST, SECOND) for name, text in sent if name == field]
    try:
        check_number_fields(pairs, Words(run.instance))
        if chosen:
            return redirect(FrontQuestion.of(run, [*pairs, (BETWEEN, ",".join(chosen))]).address(run))
        question = FrontQuestion.of(run, pairs).held(service, run, admit, waits=False)
        page = replace(FrontPage.of(run, question), front=front_of(service, run, question, admit))
    except (InputError, TooMany) as error:
        page = FrontPage.of(run, _valid_part(pairs, run))
        page = replace(page, typed=page.typed | dict(sent), error=error)
    return render(request, "front.html", page, status_of(page.error), run)


@shared.get("/{plan_id}")
def point(request: Request, plan_id: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    question = FrontQuestion.of(run, request.query_params.multi_items()).held(service, run, admit, waits=True)
    return render(request, "front_point.html", PointPage.of(service, run, question, plan_id), run=run)


@shared.post("/{plan_id}")
def save(request: Request, plan_id: Id, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    question = FrontQuestion.of(run, request.query_params.multi_items()).held(service, run, admit, waits=True)
    page = PointPage.of(service, run, question, plan_id)
    typed = page.typed | texts(form)
    try:
        order = page.query.only(OrderBy, Near)
        option = service.options.save_plan(run, typed["name"], page.shown.outcome, admit, order=order)
    except (InputError, Conflict, TooMany) as error:
        return render(request, "front_point.html", replace(page, typed=typed, error=error), status_of(error), run)
    return redirect(option_link(run, option.key))


def _valid_part(pairs: Pairs, run: LoadedRun) -> FrontQuestion:
    """So that one mistake does not lose the other conditions."""
    valid: Pairs = []
    for pair in pairs[:_MAX_TRIED]:
        with suppress(InputError):
            FrontQuestion.of(run, [*valid, pair])
            valid.append(pair)
    return FrontQuestion.of(run, valid)
