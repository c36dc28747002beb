"""What the owner can do to a run: rename it, share its columns, replace its link, delete it. And unused files."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.views.links import run_path
from elbowroom_app.views.owner import DeletePage, FilesPage, ManagePage
from elbowroom_app.views.sharing import LinkContents
from elbowroom_app.web.access import PREVIEW_COOKIE
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    Offset,
    RunDep,
    ServiceDep,
    texts,
)
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.shared_columns import headings_in_form

shared = APIRouter()
owners = APIRouter()


@owners.get("/runs/{run_id}/manage")
def manage(request: Request, run: RunDep, replaced: bool = False, saved: bool = False) -> Response:
    page = ManagePage(run.record.name, run.record.description, LinkContents.of(run), replaced, saved)
    return render(request, "manage.html", page, run=run)


@owners.post("/runs/{run_id}/columns")
def share_columns(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    service.runs.share_columns(run, headings_in_form(form, run.instance))
    return redirect(f"{run_path(run)}/manage?saved=1#columns")


@owners.post("/runs/{run_id}/as-guest")
def view_as_guest(run: RunDep) -> Response:
    """Until it is ended, this browser's requests about this run are treated as a guest's."""
    response = redirect(run_path(run))
    response.set_cookie(PREVIEW_COOKIE, run.record.id, httponly=True, samesite="lax")
    return response


@shared.post("/as-owner")
def end_view_as_guest(request: Request) -> Response:
    """It grants nothing: the next request needs the token as any other does."""
    run_id = request.cookies.get(PREVIEW_COOKIE, "")
    response = redirect(f"/runs/{run_id}/manage" if run_id.isalnum() else "/")
    response.delete_cookie(PREVIEW_COOKIE)
    return response


@owners.post("/runs/{run_id}/name")
def rename(request: Request, run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    name, description = (texts(form).get(field, "") for field in ("name", "description"))
    try:
        renamed = service.runs.rename(run, name)
        return redirect(run_path(service.runs.describe(renamed, description) if "description" in form else renamed))
    except InputError as error:
        page = ManagePage(name, description, LinkContents.of(run), error=error)
        return render(request, "manage.html", page, 422, run)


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
