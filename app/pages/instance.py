"""Instance: the data as it was read, and the settings of a run."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.errors import InputError
from elbowroom.settings import preset_defaults

from ..requests import Id, TheForm, TheService, texts
from ..service import Service
from ..words import Words
from .rendering import redirect, render
from .rows import pair_size, pair_value

owners = APIRouter(prefix="/instances/{instance_id}")


@owners.get("")
def instance_page(request: Request, instance_id: Id, service: TheService) -> Response:
    return _page(request, service, instance_id)


@owners.post("/runs")
def start_run(request: Request, instance_id: Id, form: TheForm, service: TheService) -> Response:
    typed = texts(form)
    settings = {name: text.strip() for name, text in typed.items() if name != "sense"}
    record, instance = service.instances.record(instance_id), service.instance(instance_id)
    try:
        if (sense := typed.get("sense", instance.sense)) != instance.sense:
            upload = service.instances.upload(record.upload_id or "")
            ids, _ = service.upload(replace(upload, options=upload.options | {"sense": sense}))
            instance_id = ids[record.number - 1]
        return redirect(service.start_run(instance_id, settings).path)
    except InputError as error:
        return _page(request, service, instance_id, 422, error=error, typed=typed)


def _page(request: Request, service: Service, instance_id: str, status: int = 200, **context: Any) -> Response:
    record, instance = service.instances.record(instance_id), service.instance(instance_id)
    shared = {
        "stored": record,
        "instance": instance,
        "w": Words(instance),
        "problems": service.instances.of_upload(record.upload_id) if record.upload_id else [],
        "runs": service.newest_runs(10, instance_id=instance_id),
        "defaults": preset_defaults("quick", instance),
        "pair_value": pair_value,
        "pair_size": pair_size,
        "error": None,
        "typed": {},
    }
    return render(request, "instance.html", status, **shared | context)
