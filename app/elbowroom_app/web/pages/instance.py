"""Instance: the data as it was read, how it was read, what was changed by hand, and the settings of a run."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.formats.editing import GOALS
from elbowroom.formats.report import CONFIRMED
from elbowroom.model.errors import InputError
from elbowroom.model.renames import Renames
from elbowroom_app.language.order_form import as_printed
from elbowroom_app.language.setting_fields import by_labels
from elbowroom_app.services.instances import has_steps, is_about_the_sense
from elbowroom_app.services.service import Service
from elbowroom_app.views.goal_form import GOAL_FIELDS, ChosenGoals
from elbowroom_app.views.instance import InstancePage
from elbowroom_app.views.links import run_path
from elbowroom_app.views.renames import RenamesForm
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    Offset,
    ServiceDep,
    texts,
)
from elbowroom_app.web.pages.arrival import after_reading
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}")

_ABOUT_RENAMES = "renamed"


@owners.get("")
def instance_page(
    request: Request, instance_id: Id, service: ServiceDep, jobs: Offset = 0, agents: Offset = 0
) -> Response:
    return render(request, "instance.html", InstancePage.of(service, instance_id, jobs, agents))


@owners.post("/runs")
def start_run(request: Request, instance_id: Id, form: FormDep, service: ServiceDep) -> Response:
    """The ticks on renames belong to the same form, so that starting a run cannot ignore them."""
    typed = texts(form)
    own = {name: text for name, text in typed.items() if not name.startswith(_ABOUT_RENAMES)}
    settings = {
        name: as_printed(text.strip()) for name, text in own.items() if name not in ("sense", CONFIRMED, *GOAL_FIELDS)
    }
    try:
        instance_id = _with_renames(service, instance_id, typed)
        instance_id = _with_answers(service, instance_id, typed)
        if service.instances.doubts(instance_id):
            return after_reading(request, service, instance_id)
        chosen = ChosenGoals.of(own, service.instances.with_latest_goals(instance_id))
        return redirect(run_path(service.runs.start(instance_id, settings | {GOALS: chosen.goals})))
    except InputError as error:
        page = replace(InstancePage.of(service, instance_id), error=by_labels(error), typed=own)
        return render(request, "instance.html", page, 422)


@owners.post("/renames")
def confirm_renames(request: Request, instance_id: Id, form: FormDep, service: ServiceDep) -> Response:
    typed = texts(form)
    try:
        return redirect(f"/instances/{_with_renames(service, instance_id, typed)}")
    except InputError as error:
        page = replace(InstancePage.of(service, instance_id), error=error, typed=typed)
        return render(request, "instance.html", page, 422)


@owners.post("/changes/{position}/undo")
def undo_change(instance_id: Id, position: int, service: ServiceDep) -> Response:
    return redirect(f"/instances/{service.instances.undo(instance_id, [position])}")


def run_unless_asked(service: Service, instance_id: str) -> Response:
    """For "Save and run". A doubt needs its answer first. So does a proposed rename, or the run would go without it."""
    asked = RenamesForm.of(service, service.instances.record(instance_id))
    has_proposals = asked is not None and bool(asked.proposed)
    if has_proposals or service.instances.doubts(instance_id):
        return redirect(f"/instances/{instance_id}")
    return redirect(run_path(service.runs.start_as_proposed(instance_id)))


def _with_answers(service: Service, instance_id: str, typed: dict[str, str]) -> str:
    """The id of the problem with the form's goal, and without the doubts that the form settles."""
    doubts = service.instances.doubts(instance_id)
    if doubts and has_steps(service.instances.record(instance_id)):  # Only the steps settle those of tables.
        return instance_id
    if "sense" in typed:
        instance_id = service.instances.with_sense(instance_id, typed["sense"])
    elif any(map(is_about_the_sense, doubts)):
        raise InputError("Choose the goal first. The file does not say whether more or less is better.")
    return service.instances.confirm(instance_id, typed.get(CONFIRMED, "").split(","))


def _with_renames(service: Service, instance_id: str, typed: dict[str, str]) -> str:
    """The id of the problem with the form's answers. A proposal that is not ticked is refused."""
    asked = RenamesForm.of(service, service.instances.record(instance_id)) if _ABOUT_RENAMES in typed else None
    if asked is None:
        return instance_id
    answers = Renames()
    for proposal in asked.proposed:
        match = proposal.match
        is_confirmed = typed.get(proposal.field) == str(proposal.value)
        getattr(answers, match.side)[match.old] = match.new if is_confirmed else None
    for side in asked.sides:
        old = _picked(asked.unmatched.gone[side], typed.get(f"renamed.{side}.old"))
        new = _picked(asked.unmatched.new[side], typed.get(f"renamed.{side}.new"))
        if (old is None) != (new is None):
            raise InputError("To match another name, choose both the old one and the new one.")
        if old is not None:
            getattr(answers, side)[old] = new
    return service.instances.rename(instance_id, answers) if answers else instance_id


def _picked(names: list[str], number: str | None) -> str | None:
    return next((name for own, name in enumerate(names, 1) if str(own) == number), None)
