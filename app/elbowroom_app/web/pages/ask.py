"""Ask: a typed question or a sentence with gaps, and the answer in words with its evidence."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.analysis.kinds import Kind
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom.query.scenario import on_top, then_by_goals
from elbowroom.query.terms.limits import Price
from elbowroom_app.errors import TooMany
from elbowroom_app.language.look_ups import LookUp
from elbowroom_app.language.order_form import check_number_fields, with_numbers_as_printed
from elbowroom_app.language.question_forms import question_from_form
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.answer import AnswerView
from elbowroom_app.views.ask_page import AskPage, LookedUp, Readings, UnderTheBox
from elbowroom_app.views.asking import ON, TYPED, Asking, Proposal, is_about_the_question
from elbowroom_app.views.editable.draft import Draft
from elbowroom_app.views.editable.sentence import Sentence
from elbowroom_app.views.links import address, plan_link, run_path
from elbowroom_app.views.replies import Replier
from elbowroom_app.web.dependencies import AdmitDep, Id, RunDep, ServiceDep
from elbowroom_app.web.forms import filled_in
from elbowroom_app.web.kept_question import parameters_of, to_the_answer
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}/ask")

# So long a page waits for a ranking. After that, it fills in.
_PATIENCE_SECONDS = 0.5


@shared.get("")
def ask(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    text = request.query_params.get("q")
    if text is None and "form" not in request.query_params:
        return _answer(request, run, service, admit, None)
    asking = asking_for(request, run, service, admit)
    if not text or not text.strip():
        return render(request, "ask.html", AskPage.of(asking), run=run)
    understood = asking.replier.understand(text)
    if understood.is_sure:
        return to_the_answer(request, run, asking.address_of(understood.readings[0].statements, text))
    page = replace(AskPage.of(asking), text=text, readings=Readings.of(asking, text, understood))
    return render(request, "ask.html", page, run=run)


@shared.get("/sentences")
def sentences(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, q: str = "") -> Response:
    """The part of a page that stands under the box, while the user types. It answers nothing."""
    asking = asking_for(request, run, service, admit)
    return render(request, "readings.html", UnderTheBox(Readings.while_typing(asking, q)), run=run)


@shared.get("/readings")
def readings(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, q: str = "") -> dict[str, Any]:
    """The same for a program."""
    return asking_for(request, run, service, admit).replier.reply(q, answered=False).to_json()


@shared.get("/sentence")
def sentence(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, add: str = "") -> Response:
    """Leads to the answer. With something to `add`, or something wrong, it shows the sentence again."""
    asking = asking_for(request, run, service, admit)
    typed = request.query_params.get(TYPED, "")
    proposal = None
    error = None
    try:
        draft = Draft.of(request.query_params.multi_items(), asking.gaps)
        statements = [*draft.statements, asking.addition(add)] if add else draft.statements
        if not statements:
            raise InputError("Nothing is left of that question.")
        shown = Sentence.of(statements, asking.gaps).keeping(draft.refused)
        proposal = Proposal(shown, typed=typed)
        if draft.errors:
            raise draft.errors[0]
        if not add:
            # Only what the sentence shows is asked.
            statements = Draft.of(shown.fields, asking.gaps).statements
            return to_the_answer(request, run, asking.address_of(statements, typed))
    except InputError as refusal:
        error = refusal
    page = replace(AskPage.of(asking), draft=proposal, error=error)
    return render(request, "ask.html", page, status_of(error), run)


@shared.get("/look")
def look(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    asking = asking_for(request, run, service, admit)
    page = AskPage.of(asking)
    pairs = parameters_of(request)
    try:
        look_up = LookUp.parse(pairs, run.instance)
        finding = asking.replier.findings.looked_up(look_up)
        link = finding.link or (plan_link(run, finding.plan) if finding.plan else None)
        looked_up = LookedUp(look_up.question(Words(run.instance)), finding, link)
        asked = asking.asked(f"{run_path(run)}/ask/look", pairs)
        page = replace(page, looked_up=looked_up, asked=asked)
    except (InputError, TooMany) as error:
        page = replace(page, error=error)
    return render(request, "ask.html", page, status_of(page.error), run)


@shared.get("/different")
def different(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    return _answer(request, run, service, admit, Kind.DIFFERENT)


@shared.get("/form/{name}")
def form(request: Request, name: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    asking = asking_for(request, run, service, admit)
    assumed = asking.replier.assumed
    try:
        fields = with_numbers_as_printed([pair for pair in filled_in(request) if pair[0] != ON])
        check_number_fields([pair for pair in fields if pair[0] == Price.name], Words(run.instance))
        page, pairs = question_from_form(name, fields, asking.replier.setting)
        query = on_top(assumed, Query.parse(pairs, run.instance, "answer"), run.instance)
        return redirect(address(f"{run_path(run)}/{page}", then_by_goals(query, run.instance)))
    except InputError as error:
        return render(request, "ask.html", replace(AskPage.of(asking), error=error), 422, run)


def asking_for(request: Request, run: LoadedRun, service: Service, admit: Admission) -> Asking:
    """Under the assumptions of the page where the question was put."""
    on = dict(parameters_of(request)).get(ON, "")
    return Asking(Replier.of(service, run, admit, request.state.is_owner, on, _PATIENCE_SECONDS))


def _answer(request: Request, run: LoadedRun, service: Service, admit: Admission, kind: Kind | None) -> Response:
    asking = asking_for(request, run, service, admit)
    page = AskPage.of(asking)
    try:
        terms = [pair for pair in filled_in(request) if not is_about_the_question(pair[0])]
        query = Query.parse(terms, run.instance, "answer")
        if query.terms:
            path = f"{run_path(run)}/{'ask/different' if kind else 'ask'}"
            page = replace(page, asked=asking.asked(path, parameters_of(request)))
            answer = AnswerView.of(service, run, kind, query, admit)
            page = replace(page, answer=answer, assumed=answer.assumed)
            service.questions.note_asked(run, answer.kind, query)
    except (InputError, TooMany) as error:
        page = replace(page, error=error)
    return render(request, "ask.html", page, status_of(page.error), run)
