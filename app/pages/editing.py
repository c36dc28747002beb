"""Edit: change capacities, cells and units. Saving makes a new instance."""

from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.errors import InputError
from elbowroom.instance import Instance

from .. import intake
from ..requests import Id, TheForm, TheService, storable
from ..words import Words
from .data_window import DataWindow, Offset
from .rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}/edit")


@owners.get("")
def edit_page(request: Request, instance_id: Id, service: TheService, jobs: Offset = 0, agents: Offset = 0) -> Response:
    instance = service.instance(service.instances.record(instance_id).id)
    return _page(request, instance_id, instance, DataWindow.of(instance, jobs, agents))


@owners.post("")
def save(
    request: Request, instance_id: Id, form: TheForm, service: TheService, jobs: Offset = 0, agents: Offset = 0
) -> Response:
    instance = service.instance(service.instances.record(instance_id).id)
    window = DataWindow.of(instance, jobs, agents)
    typed = {name: storable(text).strip() for name, text in form.items() if isinstance(text, str)}
    then, before = typed.pop("then", ""), _fields(instance, window)
    changes = {name: text for name, text in typed.items() if text != before.get(name)}
    try:
        saved_id = intake.edit(service, instance_id, changes) if changes else instance_id
    except InputError as error:
        return _page(request, instance_id, instance, window, 422, error=error, typed=before | typed)
    if then in window.neighbours:
        return redirect(f"/instances/{saved_id}/edit?{window.neighbours[then]}")
    return redirect(service.start_run(saved_id, {}).path if then == "run" else f"/instances/{saved_id}")


def _fields(instance: Instance, window: DataWindow) -> dict[str, str]:
    return window.fields | {"value_unit": instance.value_unit, "size_unit": instance.size_unit}


def _page(
    request: Request, instance_id: str, instance: Instance, window: DataWindow, status: int = 200, **context: Any
) -> Response:
    shown = {"instance_id": instance_id, "instance": instance, "w": Words(instance), "window": window}
    return render(
        request, "edit.html", status, **shown, **{"error": None, "typed": _fields(instance, window)} | context
    )
