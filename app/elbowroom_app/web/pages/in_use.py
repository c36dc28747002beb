"""The plan in use: setting it, and undoing that."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.in_use import WAS_SET, WAS_UNDONE, InUsePage
from elbowroom_app.views.links import address, run_path
from elbowroom_app.web.dependencies import FormDep, RunDep, ServiceDep, plan_in_use_from, texts
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/runs/{run_id}/in-use")


@owners.get("")
def plan_in_use_page(request: Request, run: RunDep, service: ServiceDep, was: str = "") -> Response:
    return render(request, "in_use.html", InUsePage.of(service, run, was), run=run)


@owners.post("")
def set_plan_in_use(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    try:
        listed = plan_in_use_from(form, run, service)
    except InputError as error:
        page = replace(InUsePage.of(service, run), error=error, typed=texts(form))
        return render(request, "in_use.html", page, 422, run)
    run = service.plan_in_use.set(run, listed.teams)
    if listed.warnings:
        page = replace(InUsePage.of(service, run, WAS_SET), warnings=listed.warnings)
        return render(request, "in_use.html", page, run=run)
    return _back_to_the_page(run, WAS_SET)


@owners.post("/undo")
def undo(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    after = service.plan_in_use.undo(run, texts(form).get("plan", ""))
    has_changed = after.result.in_use.ids != run.result.in_use.ids  # Not if the form was of an outdated page
    return _back_to_the_page(after, WAS_UNDONE if has_changed else None)


def _back_to_the_page(run: LoadedRun, happened: str | None) -> Response:
    return redirect(address(f"{run_path(run)}/in-use", was=happened))
