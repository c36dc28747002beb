"""The JSON API for outcomes and options, with the routes that know options as scenarios and a shortlist."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.services.records import Admission, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.combination import CombinationPage
from elbowroom_app.views.combination_documents import combination_json
from elbowroom_app.views.option_documents import asked_json, option_json, outcome_json, scenario_json, starred_json
from elbowroom_app.views.options import OptionView, asked_views, option_views
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.references import outcome_of, outcome_put_forward
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import AdmitDep, JsonObject, Key, RunDep, ServiceDep, text_fields
from elbowroom_app.web.json_responses import ExactJSON
from elbowroom_app.web.queries import with_query_as_text

shared = APIRouter(prefix="/api/runs/{run_id}", responses=openapi.REFUSALS)
owners = APIRouter(prefix="/api/runs/{run_id}", responses=openapi.REFUSALS)


@shared.get("/outcome")
def outcome(run: RunDep, service: ServiceDep, plan: str = "") -> Response:
    """A plan with its assumptions, promises and figures. Without a `plan`, the approved one, or else the best."""
    return ExactJSON(outcome_json(outcome_put_forward(service, run, plan)))


@shared.get("/options")
def options(run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """All that was saved, the approved one first, each with its outcome. Ask again until it is `done`."""
    views = option_views(service, run, service.options.all(run), admit)
    is_done = not any(view.searching for view in views)
    return ExactJSON({"options": [option_json(view) for view in views], "done": is_done})


@shared.get("/combine", openapi_extra=openapi.COMBINED)
def combine(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The best plan under several options and what each costs, or else which clash. Ask again until it is `done`."""
    return ExactJSON(combination_json(CombinationPage.of(service, run, request.query_params.multi_items(), admit)))


@shared.post("/options", status_code=201, openapi_extra=openapi.OPTION)
def save(run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> Response:
    """Save a `query` as a scenario, or a `plan` as it is, under a `name`."""
    fields = text_fields(with_query_as_text(body, run), "name", "query", "plan")
    if bool(fields["query"]) == bool(fields["plan"]):
        raise InputError("An option needs either a query or a plan.")
    if fields["plan"]:
        shown = outcome_of(service, run, fields["plan"])
        option = service.options.save_plan(run, fields["name"], shown.outcome, admit)
    else:
        option = service.options.save_scenario(run, fields["name"], fields["query"], admit)
    return ExactJSON(option_json(_view(service, run, option, admit)), 201)


@owners.patch("/options/{key}", openapi_extra=openapi.OPTION_NAME)
def rename(key: Key, run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> Response:
    option = service.options.rename(run, key, text_fields(body, "name")["name"])
    return ExactJSON(option_json(_view(service, run, option, admit)))


@owners.delete("/options/{key}", status_code=204)
def remove(key: Key, run: RunDep, service: ServiceDep) -> None:
    """Remove an option with its notes. The approved one is refused."""
    service.options.remove(run, key)


@shared.post("/options/{key}/notes", status_code=201, openapi_extra=openapi.NOTE)
def add_note(key: Key, run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> Response:
    fields = text_fields(body, "author", "note")
    service.options.add_note(run, key, fields["author"], fields["note"], admit)
    return ExactJSON(option_json(_view(service, run, service.options.get(run, key), admit)), 201)


@owners.post("/approval", openapi_extra=openapi.APPROVAL)
def approve(run: RunDep, body: JsonObject, service: ServiceDep) -> Response:
    """Approve a `plan`, given as an outcome's `reference`. If it is not saved yet, it is, under `name`."""
    fields = text_fields(body, "plan", "name")
    if not fields["plan"]:
        raise InputError("Give the plan to approve: its id, or an outcome's reference.")
    service.options.approve(run, outcome_of(service, run, fields["plan"]).proposal, fields["name"])
    return outcome(run, service)


@owners.delete("/approval", status_code=204)
def withdraw_approval(run: RunDep, service: ServiceDep) -> None:
    service.options.withdraw_approval(run)


@shared.get("/scenarios")
def scenarios(run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The options that are scenarios, with their answers, and the questions that were asked on the Ask page."""
    saved = [option for option in service.options.all(run) if option.is_scenario]
    views = option_views(service, run, sorted(saved, key=lambda option: option.key), admit)
    return ExactJSON(
        {
            "scenarios": [scenario_json(view) for view in views],
            "questions": [asked_json(asked) for asked in asked_views(service, run)],
        }
    )


@shared.post("/scenarios", status_code=201, openapi_extra=openapi.SCENARIO)
def add_scenario(run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> Response:
    fields = text_fields(with_query_as_text(body, run), "name", "query")
    option = service.options.save_scenario(run, fields["name"], fields["query"], admit, owner_may_rename=True)
    view = _view(service, run, option, admit)
    # A query that draws is saved as a fixed plan.
    return ExactJSON(scenario_json(view) if option.is_scenario else option_json(view), 201)


@owners.delete("/scenarios/{key}", status_code=204)
def remove_scenario(key: Key, run: RunDep, service: ServiceDep) -> None:
    service.options.remove_scenario(run, key)


@shared.get("/shortlist")
def get_shortlist(run: RunDep, service: ServiceDep) -> Response:
    """The options that have a plan on record, the approved one first, with their notes."""
    entries = [OutcomeView(run, proposal) for proposal in service.shortlist.entries(run)]
    return ExactJSON({"plans": [starred_json(entry) for entry in entries]})


@shared.post("/shortlist", openapi_extra=openapi.STAR)
def star(run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> Response:
    """Save a plan without a name, and leave a signed note on it if there is a `note`."""
    fields = text_fields(body, "plan", "what_if", "author", "note")
    entry = service.shortlist.entry_for(run, fields["plan"], fields["what_if"])
    service.shortlist.star(run, entry, fields["author"], fields["note"], admit)
    return get_shortlist(run, service)


@owners.post("/chosen", openapi_extra=openapi.CHOICE)
def choose(run: RunDep, body: JsonObject, service: ServiceDep) -> Response:
    """Approve a plan. Without a `plan`, none is approved."""
    fields = text_fields(body, "plan", "what_if")
    if fields["plan"]:
        service.options.approve(run, service.shortlist.entry_for(run, fields["plan"], fields["what_if"]))
    else:
        service.options.withdraw_approval(run)
    return get_shortlist(run, service)


def _view(service: Service, run: LoadedRun, option: Option, admit: Admission) -> OptionView:
    return option_views(service, run, [option], admit)[0]
