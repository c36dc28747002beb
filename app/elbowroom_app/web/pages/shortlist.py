"""The forms that earlier releases had for stars, the chosen plan and scenarios. No page has them now."""

from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.errors import ServiceError
from elbowroom_app.services.options import Proposal
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import SAVED, option_link, run_path
from elbowroom_app.views.options import Refusal
from elbowroom_app.views.references import outcome_at
from elbowroom_app.web.dependencies import AdmitDep, FormDep, Key, RunDep, ServiceDep, texts
from elbowroom_app.web.pages.options import refused
from elbowroom_app.web.rendering import redirect

shared = APIRouter(prefix="/runs/{run_id}")
owners = APIRouter(prefix="/runs/{run_id}")


@shared.post("/shortlist")
def star(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    typed = texts(form)
    note = {"author": typed.get("author", ""), "note": typed.get("note", "")}
    try:
        key = service.shortlist.star(run, _entry(typed, run, service), note["author"], note["note"], admit)
    except (InputError, ServiceError) as error:
        return refused(request, run, service, admit, Refusal(error, typed=note))
    return redirect(option_link(run, key))


@shared.post("/shortlist/{key}/remove")
def unstar(key: Key, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    service.shortlist.unstar(run, key, admit)
    return redirect(option_link(run))


@owners.post("/shortlist/choice")
def choose(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    typed = texts(form)
    if "plan" in typed:
        service.options.approve(run, _entry(typed, run, service))
    else:
        service.options.withdraw_approval(run)
    return redirect(run_path(run) if typed.get("then") == "overview" else option_link(run))


@owners.post("/scenarios/{key}/remove")
def remove_scenario(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.options.remove_scenario(run, key)
    return redirect(option_link(run))


def _entry(typed: dict[str, str], run: LoadedRun, service: Service) -> Proposal:
    plan_id, _, what_if = typed.get("plan", "").partition("?")
    if "scenario" not in typed:
        return service.shortlist.entry_for(run, plan_id, what_if)
    scenario = service.options.get(run, typed["scenario"])
    return outcome_at(service, run, plan_id, [*parse_qsl(what_if), (SAVED, str(scenario.key))]).proposal
