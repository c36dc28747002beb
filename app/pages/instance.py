"""Instance: the data as it was read, how it was read, and the settings of a run."""

from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.errors import InputError
from elbowroom.settings import preset_defaults

from .. import intake
from ..requests import Id, TheForm, TheService, texts
from ..service import Service
from ..words import Words
from .correction import correction_form
from .data_window import DataWindow, Offset
from .rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}")


@owners.get("")
def instance_page(
    request: Request, instance_id: Id, service: TheService, jobs: Offset = 0, agents: Offset = 0
) -> Response:
    return _page(request, service, instance_id, offsets=(jobs, agents))


@owners.post("/runs")
def start_run(request: Request, instance_id: Id, form: TheForm, service: TheService) -> Response:
    typed = texts(form)
    settings = {name: text.strip() for name, text in typed.items() if name != "sense"}
    instance = service.instance(service.instances.record(instance_id).id)
    try:
        if (sense := typed.get("sense", instance.sense)) != instance.sense:
            instance_id = intake.with_sense(service, instance_id, sense)
        return redirect(service.start_run(instance_id, settings).path)
    except InputError as error:
        return _page(request, service, instance_id, 422, error=error, typed=typed)


def _page(
    request: Request,
    service: Service,
    instance_id: str,
    status: int = 200,
    offsets: tuple[int, int] = (0, 0),
    **context: Any,
) -> Response:
    record, instance = service.instances.record(instance_id), service.instance(instance_id)
    upload_id = record.upload_id if "options" in record.reading else None
    shared = {
        "stored": record,
        "instance": instance,
        "w": Words(instance),
        "window": DataWindow.of(instance, *offsets),
        "correction": correction_form(upload_id, record.reading, record.number) if upload_id else None,
        "problems": service.instances.read_with(record) if upload_id else [],
        "runs": service.newest_runs(10, instance_id=instance_id),
        "defaults": preset_defaults("quick", instance),
        "error": None,
        "typed": {},
    }
    return render(request, "instance.html", status, **shared | context)
