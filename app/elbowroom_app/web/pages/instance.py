"""Instance: the data as it was read, how it was read, and the settings of a run."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.views.instance import InstancePage
from elbowroom_app.views.links import run_path
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    Offset,
    ServiceDep,
    texts,
)
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}")


@owners.get("")
def instance_page(
    request: Request, instance_id: Id, service: ServiceDep, jobs: Offset = 0, agents: Offset = 0
) -> Response:
    return render(request, "instance.html", InstancePage.of(service, instance_id, jobs, agents))


@owners.post("/runs")
def start_run(request: Request, instance_id: Id, form: FormDep, service: ServiceDep) -> Response:
    typed = texts(form)
    settings = {name: text.strip() for name, text in typed.items() if name != "sense"}
    try:
        if "sense" in typed:
            instance_id = service.instances.with_sense(instance_id, typed["sense"])
        return redirect(run_path(service.runs.start(instance_id, settings)))
    except InputError as error:
        page = replace(InstancePage.of(service, instance_id), error=error, typed=typed)
        return render(request, "instance.html", page, 422)
