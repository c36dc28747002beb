"""A run's problem, its goals, and next week's file for it."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom_app.services.rolling import rolled_in
from elbowroom_app.views.goal_form import WERE_GUARDED, WERE_SET, ChosenGoals
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.problem import NextVersionPage, ProblemPage
from elbowroom_app.web.dependencies import FormDep, Offset, RunDep, ServiceDep, texts, upload_from
from elbowroom_app.web.pages.arrival import after_reading, after_refusal
from elbowroom_app.web.rendering import redirect, render

shared = APIRouter(prefix="/runs/{run_id}")
owners = APIRouter(prefix="/runs/{run_id}")


@shared.get("/problem")
def problem_page(
    request: Request, run: RunDep, service: ServiceDep, jobs: Offset = 0, agents: Offset = 0, goals: str = ""
) -> Response:
    page = ProblemPage.of(service, run, request.state.is_owner, jobs, agents, happened=goals)
    return render(request, "problem.html", page, run=run)


@owners.post("/problem")
def set_goals(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    chosen = ChosenGoals.of(texts(form), run.instance)
    try:
        service.goals.set(run, chosen.goals)
    except InputError as error:
        page = replace(ProblemPage.of(service, run, for_owner=True), error=error)
        return render(request, "problem.html", page, 422, run)
    happened = WERE_GUARDED if chosen.were_guarded else WERE_SET
    return redirect(address(f"{run_path(run)}/problem", goals=happened) + "#goals")


@owners.get("/next")
def next_version_page(request: Request, run: RunDep, service: ServiceDep) -> Response:
    return render(request, "next.html", NextVersionPage.of(service, run), run=run)


@owners.post("/next")
def next_version(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    report = ImportReport()
    given = None
    try:
        given = service.instances.following(run, upload_from(form))
        if rolled_in(given, service.instances):
            return redirect(f"/uploads/{service.instances.keep_for_correction(given)}/periods")
        ids, _ = service.instances.upload(given, report)
    except InputError as error:
        if correction := after_refusal(request, service, given, report, error):
            return correction
        page = replace(NextVersionPage.of(service, run), error=error, typed=texts(form))
        return render(request, "next.html", page, 422, run)
    return after_reading(request, service, service.instances.successor_among(ids, run))
