"""What the owner can do to a run: rename it, replace its link, delete it. And the files that no run uses."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.views.links import run_path
from elbowroom_app.views.owner import DeletePage, FilesPage, ManagePage
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    Offset,
    RunDep,
    ServiceDep,
    texts,
)
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter()


@owners.get("/runs/{run_id}/manage")
def manage(request: Request, run: RunDep, replaced: bool = False) -> Response:
    return render(request, "manage.html", ManagePage(run.record.name, run.record.description, replaced), run=run)


@owners.post("/runs/{run_id}/name")
def rename(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    name, description = (texts(form).get(field, "") for field in ("name", "description"))
    try:
        renamed = service.runs.rename(run, name)
        return redirect(run_path(service.runs.describe(renamed, description) if "description" in form else renamed))
    except InputError as error:
        return render(request, "manage.html", ManagePage(name, description, error=error), 422, run)


@owners.post("/runs/{run_id}/link")
def replace_link(run: RunDep, service: ServiceDep) -> Response:
    return redirect(f"{run_path(service.runs.replace_link(run))}/manage?replaced=1")


@owners.get("/runs/{run_id}/delete")
def ask_before_deleting(request: Request, run: RunDep, service: ServiceDep) -> Response:
    return render(request, "delete.html", DeletePage.of(service, run), run=run)


@owners.post("/runs/{run_id}/delete")
def delete(run_id: Id, service: ServiceDep) -> Response:
    service.runs.delete(run_id)
    return redirect("/")


@owners.get("/files")
def files_without_a_run(request: Request, service: ServiceDep, offset: Offset = 0) -> Response:
    return render(request, "files.html", FilesPage.of(service, offset))


@owners.post("/instances/{instance_id}/delete")
def delete_file(instance_id: Id, service: ServiceDep) -> Response:
    service.instances.delete_file(instance_id)
    return redirect("/files")
