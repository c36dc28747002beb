"""Shortlist: starred plans with their notes, the chosen one, and a report that prints well."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.errors import ServiceError
from elbowroom_app.services.records import LoadedRun, Scenario
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import run_path, split_reference
from elbowroom_app.views.shortlist import ShortlistPage
from elbowroom_app.web.dependencies import (
    AdmitDep,
    FormDep,
    RunDep,
    ServiceDep,
    texts,
)
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}/shortlist")
owners = APIRouter(prefix="/runs/{run_id}/shortlist")

Key = Annotated[int, Path(ge=0, lt=2**31)]


@shared.get("")
def shortlist_page(request: Request, run: RunDep, service: ServiceDep) -> Response:
    return render(request, "shortlist.html", ShortlistPage.of(service, run), run=run)


@shared.post("")
def star(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    typed = texts(form)
    plan_id, what_if = split_reference(typed.get("plan", ""))
    try:
        service.shortlists.star(
            run, plan_id, what_if, admit, typed.get("author", ""), typed.get("note", ""), _scenario(typed, run, service)
        )
    except (InputError, ServiceError) as error:
        page = replace(ShortlistPage.of(service, run), error=error, typed=typed)
        return render(request, "shortlist.html", page, status_of(error), run)
    return redirect(f"{run_path(run)}/shortlist#plan-{plan_id}")


@shared.post("/{key}/remove")
def unstar(key: Key, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    service.shortlists.unstar(run, key, admit)
    return redirect(f"{run_path(run)}/shortlist")


@owners.post("/choice")
def choose(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    typed = texts(form)
    service.shortlists.choose(run, *split_reference(typed.get("plan", "")), _scenario(typed, run, service))
    return redirect(run_path(run) if typed.get("then") == "overview" else f"{run_path(run)}/shortlist")


@owners.post("/notes/{key}/remove")
def remove_note(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.shortlists.remove_note(run, key)
    return redirect(f"{run_path(run)}/shortlist")


def _scenario(typed: dict[str, str], run: LoadedRun, service: Service) -> Scenario | None:
    return service.scenarios.get(run, typed["scenario"]) if "scenario" in typed else None
