"""Ask: a typed question or a small form, and the answer in words with its evidence."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.analysis.kinds import Kind
from elbowroom.model.errors import InputError
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.scenario import lasting, on_top, then_by_goals
from elbowroom_app.errors import TooMany
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.look_ups import LookUp
from elbowroom_app.language.question_forms import question_from_form
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.answer import AnswerView, AskPage, LookedUp
from elbowroom_app.views.form_choices import FormChoices
from elbowroom_app.views.links import address, plan_link, run_path
from elbowroom_app.views.replies import Replier
from elbowroom_app.web.dependencies import (
    AdmitDep,
    Id,
    RunDep,
    ServiceDep,
)
from elbowroom_app.web.forms import filled_in
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}/ask")

# So long a page waits for a ranking. After that, it fills in.
_PATIENCE_SECONDS = 0.5


@shared.get("")
def ask(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    text = request.query_params.get("q")
    if name := request.query_params.get("form"):
        return render(request, "ask.html", replace(_blank_page(request, run), open_form=name), run=run)
    if text is None:
        return _answer(request, run, service, admit, None)
    reply = _replier(request, run, service, admit).reply(text, answered=False)
    if reply.sure:
        return redirect(reply.readings[0].address)
    return render(
        request,
        "ask.html",
        replace(_blank_page(request, run), text=text, reply=reply if text.strip() else None),
        run=run,
    )


@shared.get("/readings")
def readings(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, q: str = "") -> dict[str, Any]:
    """For the box, while the user types. It answers nothing."""
    return _replier(request, run, service, admit).reply(q, answered=False).to_json()


@shared.get("/look")
def look(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    page = _blank_page(request, run)
    try:
        look_up = LookUp.parse(request.query_params.multi_items(), run.instance)
        finding = _replier(request, run, service, admit).looked_up(look_up)
        link = plan_link(run, finding.plan) if finding.plan else None
        page = replace(page, looked_up=LookedUp(look_up.question(Words(run.instance)), finding, link))
    except (InputError, TooMany) as error:
        page = replace(page, error=error)
    return render(request, "ask.html", page, status_of(page.error), run)


@shared.get("/different")
def different(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    return _answer(request, run, service, admit, Kind.DIFFERENT)


@shared.get("/form/{name}")
def form(request: Request, name: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    try:
        assumed, fields = _assumed(request, run), [pair for pair in filled_in(request) if pair[0] != "on"]
        best_plan = _replier(request, run, service, admit).plan_in_question
        page, pairs = question_from_form(
            name, fields, best_plan, changed_instance(run.instance, assumed), assumed.closed
        )
        query = on_top(assumed, Query.parse(pairs, run.instance, "answer"), run.instance)
        return redirect(address(f"{run_path(run)}/{page}", then_by_goals(query, run.instance)))
    except InputError as error:
        return render(request, "ask.html", replace(_blank_page(request, run), error=error, open_form=name), 422, run)


def _answer(request: Request, run: LoadedRun, service: Service, admit: Admission, kind: Kind | None) -> Response:
    page = _blank_page(request, run)
    try:
        query = Query.parse(filled_in(request), run.instance, "answer")
        if query.terms:
            answer = AnswerView.of(service, run, kind, query, admit)
            page = replace(page, answer=answer, assumed=answer.assumed)
            service.questions.note_asked(run, answer.kind, query)
    except (InputError, TooMany) as error:
        page = replace(page, error=error)
    return render(request, "ask.html", page, status_of(page.error), run)


def _replier(request: Request, run: LoadedRun, service: Service, admit: Admission) -> Replier:
    on = request.query_params.get("on", "")
    return Replier.of(service, run, admit, request.state.is_owner, on, _PATIENCE_SECONDS)


def _blank_page(request: Request, run: LoadedRun) -> AskPage:
    assumed = _assumed(request, run)
    assumptions = Words.under(run.instance, assumed).conditions(assumed)
    forms = FormChoices.of(run.instance)
    return AskPage(example_questions(run.result), forms, dict(request.query_params), assumed, assumptions=assumptions)


def _assumed(request: Request, run: LoadedRun) -> Query:
    """The assumptions that were on the page where the question was put."""
    return lasting(Query.parse(request.query_params.get("on", ""), run.instance, "answer"))
