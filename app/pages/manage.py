"""What the owner can do to a run: rename it, replace its link, delete it. And the files that no run uses."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.errors import InputError

from ..requests import Id, TheForm, TheRun, TheService, texts
from .rendering import redirect, render, render_run

owners = APIRouter()

_FILES_PER_PAGE = 50


@owners.get("/runs/{run_id}/manage")
def manage(request: Request, run: TheRun, replaced: bool = False) -> Response:
    return render_run(request, "manage.html", run, error=None, name=run.record.name, replaced=replaced)


@owners.post("/runs/{run_id}/name")
def rename(request: Request, run: TheRun, form: TheForm, service: TheService) -> Response:
    name = texts(form).get("name", "")
    try:
        return redirect(service.rename(run, name).path)
    except InputError as error:
        return render_run(request, "manage.html", run, 422, error=error, name=name, replaced=False)


@owners.post("/runs/{run_id}/link")
def replace_link(run: TheRun, service: TheService) -> Response:
    return redirect(f"{service.replace_link(run).path}/manage?replaced=1")


@owners.get("/runs/{run_id}/delete")
def ask_before_deleting(request: Request, run: TheRun, service: TheService) -> Response:
    stars = service.shortlists.stars(run.record.key)
    is_last = service.instances.runs_on_file(run.record.instance_id) == 1
    return render_run(request, "delete.html", run, stars=stars, is_last=is_last)


@owners.post("/runs/{run_id}/delete")
def delete(run_id: Id, service: TheService) -> Response:
    service.delete(run_id)
    return redirect("/")


@owners.get("/files")
def files_without_a_run(
    request: Request, service: TheService, offset: Annotated[int, Parameter(ge=0, le=10**9)] = 0
) -> Response:
    files = service.instances.without_a_run(_FILES_PER_PAGE + 1, offset)
    older = offset + _FILES_PER_PAGE if len(files) > _FILES_PER_PAGE else None
    return render(request, "files.html", files=files[:_FILES_PER_PAGE], older=older)


@owners.post("/instances/{instance_id}/delete")
def delete_file(instance_id: Id, service: TheService) -> Response:
    service.delete_file(instance_id)
    return redirect("/files")
