"""Bringing a run up to date: next week's file."""

from fastapi import APIRouter, Request, Response

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom_app.views.owner import UpdatePage
from elbowroom_app.web.dependencies import FormDep, RunDep, ServiceDep, texts, upload_from
from elbowroom_app.web.pages.correction import to_correct
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/runs/{run_id}")


@owners.get("/next")
def next_version_page(request: Request, run: RunDep) -> Response:
    return render(request, "next.html", UpdatePage(), run=run)


@owners.post("/next")
def next_version(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    report, given = ImportReport(), None
    try:
        ids, _ = service.instances.upload(given := service.instances.following(run, upload_from(form)), report)
    except InputError as error:
        page = UpdatePage(error, texts(form))
        return to_correct(service, given, report, error) or render(request, "next.html", page, 422, run)
    return redirect(f"/instances/{ids[0]}")
