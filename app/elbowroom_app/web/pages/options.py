"""Options: saving, renaming, commenting and approving, and the report."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.errors import Conflict, ServiceError, TooMany
from elbowroom_app.services.options import query_of
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import address, option_link, run_path
from elbowroom_app.views.options import OptionsPage, Refusal, SavePage
from elbowroom_app.views.references import outcome_of
from elbowroom_app.views.report import ReportPage
from elbowroom_app.web.dependencies import AdmitDep, FormDep, Key, RunDep, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}")
owners = APIRouter(prefix="/runs/{run_id}")


@shared.get("/options")
@shared.get("/scenarios")
@shared.get("/shortlist")
def options_page(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    return render(request, "options.html", OptionsPage.of(service, run, admit), run=run)


@shared.get("/report")
def report(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, plan: str = "") -> Response:
    return render(request, "report.html", ReportPage.of(service, run, plan, admit), run=run)


@shared.post("/options")
@shared.post("/scenarios")
def save(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """A `plan` as it is, or else a `query` as a scenario."""
    typed = texts(form)
    name = typed.get("name", "")
    try:
        if "plan" in typed:
            option = service.options.save_plan(run, name, outcome_of(service, run, typed["plan"]).outcome, admit)
            return redirect(option_link(run, option.key))
        is_the_released_form = request.url.path.endswith("/scenarios")
        option = service.options.save_scenario(run, name, typed.get("query", ""), admit, is_the_released_form)
        if not option.is_scenario:  # The query draws.
            return redirect(option_link(run, option.key))
        return redirect(address(f"{run_path(run)}/ask", query_of(run, option)))
    except (InputError, Conflict, TooMany) as error:
        return render(request, "save.html", SavePage(error, typed, "options", "Save"), status_of(error), run)


@owners.post("/approval")
def approve(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    typed = texts(form)
    shown = outcome_of(service, run, typed.get("plan", ""))
    try:
        service.options.approve(run, shown.proposal, typed.get("name", ""))
    except InputError as error:
        return render(request, "save.html", SavePage(error, typed, "approval", "Approve"), status_of(error), run)
    return redirect(run_path(run))


@owners.post("/approval/withdraw")
def withdraw_approval(run: RunDep, service: ServiceDep) -> Response:
    service.options.withdraw_approval(run)
    return redirect(option_link(run))


@owners.post("/options/{key}/name")
def rename(request: Request, key: Key, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    name = texts(form).get("name", "")
    try:
        service.options.rename(run, key, name)
    except (InputError, ServiceError) as error:
        return refused(request, run, service, admit, Refusal(error, key, {"name": name}))
    return redirect(option_link(run, key))


@owners.post("/options/{key}/remove")
def remove(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.options.remove(run, key)
    return redirect(option_link(run))


@shared.post("/options/{key}/notes")
def add_note(request: Request, key: Key, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    typed = texts(form)
    note = {"author": typed.get("author", ""), "note": typed.get("note", "")}
    try:
        service.options.add_note(run, key, note["author"], note["note"], admit)
    except (InputError, ServiceError) as error:
        return refused(request, run, service, admit, Refusal(error, key, note))
    return redirect(option_link(run, key))


@owners.post("/notes/{key}/remove")
@owners.post("/shortlist/notes/{key}/remove")
def remove_note(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.options.remove_note(run, key)
    return redirect(option_link(run))


def refused(request: Request, run: LoadedRun, service: Service, admit: Admission, refusal: Refusal) -> Response:
    page = OptionsPage.of(service, run, admit, refusal)
    return render(request, "options.html", page, status_of(refusal.error), run)
