"""The four set-up steps. Their form is posted, and leads to an address that holds the answers which were changed."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.model.errors import InputError
from elbowroom_app.errors import NotFound
from elbowroom_app.services.service import Service
from elbowroom_app.services.setup import Walked
from elbowroom_app.services.setup_state import SetupState
from elbowroom_app.views.links import address
from elbowroom_app.views.recipe import RecipePage
from elbowroom_app.views.setup import LAST_STEP, Hold, SetupPage
from elbowroom_app.views.setup_links import grid_address, starting_with, state_in, state_pairs, steps_address
from elbowroom_app.web.dependencies import FormDep, Id, ServiceDep, storable
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter()

StepNumber = Annotated[int, Parameter(ge=1, le=LAST_STEP)]

_MAX_ADDRESS_LENGTH = 7000  # Proxies refuse longer ones.
_STEP_NUMBERS = {str(number): number for number in range(1, LAST_STEP + 1)}


@owners.get("/instances/{instance_id}/setup")
def reopen(request: Request, instance_id: Id, service: ServiceDep, grid: bool = False) -> Response:
    record = service.instances.record(instance_id)
    if record.upload_id is None:
        raise NotFound("This problem came from no file, so there is nothing to set up.")
    state = service.setup.state_of(record)
    if grid:
        return redirect(grid_address(record.upload_id, service.instances.file(record.upload_id), state))
    return open_steps(request, service, record.upload_id, state)


@owners.get("/uploads/{upload_id}/setup")
def step_page(
    request: Request,
    upload_id: Id,
    service: ServiceDep,
    step: StepNumber = 1,
    hold: Hold | None = None,
) -> Response:
    state = state_in(request.query_params)
    try:
        walked = service.setup.walk(upload_id, state)
    except InputError:
        return _without_steps(upload_id, state)
    if unanswered := walked.first_unanswered(before=step):
        return _go_to(request, walked, unanswered, Hold.OPEN)
    return _page(request, walked, step, hold)


@owners.post("/uploads/{upload_id}/setup")
def answer(request: Request, upload_id: Id, form: FormDep, service: ServiceDep) -> Response:
    """Each gap comes as `is.NAME`, along with what the page had put into it as `was.NAME`."""
    fields = {name: storable(text).replace("\r\n", "\n") for name, text in form.items() if isinstance(text, str)}
    number = _STEP_NUMBERS.get(fields.get("step", ""), 1)
    sent = starting_with("is.", fields)
    shown = starting_with("was.", fields)
    changes = {name: text.strip() for name, text in sent.items() if text.strip() != shown.get(name, "").strip()}
    walked = service.setup.walk(upload_id, state_in(fields)).with_changes(changes)

    wish = fields.get("go", "")
    if wish == "next":
        return _go_on(request, service, walked, number, sent, fields.get("seen", "").split(","))
    if wish == "grid":
        return redirect(grid_address(upload_id, service.instances.file(upload_id), walked.state))
    if wish == "recipe":
        location = address(f"/uploads/{upload_id}/setup/recipe", state_pairs(walked.state), step=number)
        if len(location) > _MAX_ADDRESS_LENGTH:
            return _recipe_page(request, service, walked, number)
        return redirect(location)
    wanted = _STEP_NUMBERS.get(wish, number)
    if wanted > number:
        wanted = walked.first_unanswered(before=wanted) or wanted
    return _go_to(request, walked, wanted)


@owners.get("/uploads/{upload_id}/setup/recipe")
def recipe_page(request: Request, upload_id: Id, service: ServiceDep, step: StepNumber = 1) -> Response:
    return _recipe_page(request, service, service.setup.walk(upload_id, state_in(request.query_params)), step)


def open_steps(request: Request, service: Service, upload_id: str, state: SetupState, step: int = 1) -> Response:
    try:
        walked = service.setup.start(upload_id, state)
    except InputError:
        return _without_steps(upload_id, state)
    # Where a recipe no longer fits its file, the step that says why comes first.
    numbered = enumerate(walked.setup.steps, 1)
    faulty = (number for number, each in numbered if any(gap.fault for gap in each.gaps()))
    return _go_to(request, walked, next(faulty, step))


def _without_steps(upload_id: str, state: SetupState) -> Response:
    """That page says why the file has no tables to set up."""
    return redirect(address(f"/uploads/{upload_id}", state.as_options().items()))


def _go_on(
    request: Request, service: Service, walked: Walked, number: int, sent: Mapping[str, str], seen: list[str]
) -> Response:
    """Only from a step that the user has seen as it now stands. `seen` has the keys of the doubts on their page."""
    if unanswered := walked.first_unanswered(before=number + 1):
        return _go_to(request, walked, unanswered, Hold.OPEN)
    step = walked.setup.steps[number - 1]
    has_unseen_gaps = any(gap.name not in sent or sent[gap.name].strip() != gap.value.strip() for gap in step.gaps())
    if has_unseen_gaps or any(doubt.key not in seen for doubt in step.doubts):
        return _go_to(request, walked, number, Hold.CHANGED)
    if number < LAST_STEP:
        return _go_to(request, walked, number + 1)

    trial = walked.trial()
    if trial.refusal is not None:
        return _go_to(request, walked, number, Hold.REFUSED)
    keys = [doubt.key for doubt in trial.report.doubts]
    if not set(keys) <= set(seen):
        return _go_to(request, walked, number, Hold.CHANGED)
    return redirect(f"/instances/{service.setup.finish(walked, keys)}")


def _go_to(request: Request, walked: Walked, number: int, hold: Hold | None = None) -> Response:
    """Answers that are too long for an address, such as a long list of names, stay in the page's form."""
    location = steps_address(walked.upload_id, walked.state, number, hold=hold)
    if len(location) > _MAX_ADDRESS_LENGTH:
        return _page(request, walked, number, hold)
    return redirect(location)


def _recipe_page(request: Request, service: Service, walked: Walked, number: int) -> Response:
    if not walked.setup.options.get("recipe"):  # The sheet is taken as it was recognised.
        return _go_to(request, walked, number)
    return render(request, "recipe_page.html", RecipePage.of(service, walked, number))


def _page(request: Request, walked: Walked, number: int, hold: Hold | None) -> Response:
    return render(request, "setup.html", SetupPage.of(walked, number, hold))
