"""Edit: change capacities, cells and units. Saving makes a new instance."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.views.instance import EditPage
from elbowroom_app.views.links import run_path
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    Offset,
    ServiceDep,
    storable,
)
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}/edit")


@owners.get("")
def edit_page(request: Request, instance_id: Id, service: ServiceDep, jobs: Offset = 0, agents: Offset = 0) -> Response:
    return render(request, "edit.html", EditPage.of(service, instance_id, jobs, agents))


@owners.post("")
def save(
    request: Request, instance_id: Id, form: FormDep, service: ServiceDep, jobs: Offset = 0, agents: Offset = 0
) -> Response:
    page = EditPage.of(service, instance_id, jobs, agents)
    typed = {name: storable(text).strip() for name, text in form.items() if isinstance(text, str)}
    then = typed.pop("then", "")
    changes = {name: text for name, text in typed.items() if text != page.typed.get(name)}
    try:
        saved_id = service.instances.edit(instance_id, changes) if changes else instance_id
    except InputError as error:
        return render(request, "edit.html", replace(page, error=error, typed=page.typed | typed), 422)
    if then in page.window.neighbours:
        return redirect(f"/instances/{saved_id}/edit?{page.window.neighbours[then]}")
    return redirect(run_path(service.runs.start(saved_id, {})) if then == "run" else f"/instances/{saved_id}")
