"""Edit: change figures and units, and add or remove jobs and agents. Saving makes the next version."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.formats.typed import refuse_a_plus_sign
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.views.edit import EditPage
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    Offset,
    ServiceDep,
    storable,
)
from elbowroom_app.web.pages.instance import run_unless_asked
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}/edit")


@owners.get("")
def edit_page(
    request: Request, instance_id: Id, service: ServiceDep, jobs: Offset = 0, agents: Offset = 0, periods: Offset = 0
) -> Response:
    """The address may fill in a new job or agent, as a question about one does."""
    page = EditPage.of(service, instance_id, jobs, agents, periods)
    offered = {name: text for name, text in request.query_params.items() if name.startswith("add_")}
    return render(request, "edit.html", replace(page, typed=page.typed | offered))


@owners.post("")
def save(
    request: Request,
    instance_id: Id,
    form: FormDep,
    service: ServiceDep,
    jobs: Offset = 0,
    agents: Offset = 0,
    periods: Offset = 0,
) -> Response:
    page = EditPage.of(service, instance_id, jobs, agents, periods)
    typed = {name: storable(text).strip() for name, text in form.items() if isinstance(text, str)}
    then = typed.pop("then", "")
    figures = {name: text for name, text in typed.items() if not name.startswith(("add_", "remove_"))}
    changes: dict[str, Any] = {name: text for name, text in figures.items() if text != page.typed.get(name)}
    changes |= _members(typed, page.instance)
    try:
        for name in changes.keys() & figures.keys():
            refuse_a_plus_sign(figures[name])
        saved_id = service.instances.edit(instance_id, changes) if changes else instance_id
    except InputError as error:
        return render(request, "edit.html", replace(page, error=error, typed=page.typed | typed), 422)
    if then in page.neighbours:
        return redirect(f"/instances/{saved_id}/edit?{page.neighbours[then]}")
    return run_unless_asked(service, saved_id) if then == "run" else redirect(f"/instances/{saved_id}")


def _members(typed: dict[str, str], instance: Instance) -> dict[str, list[Any]]:
    """The form has `remove_job.3`, and `add_job.name` with the new job's other fields. It picks by number."""
    found: dict[str, list[Any]] = {}
    for side, names in (("job", instance.jobs), ("agent", instance.agents)):
        by_number = {str(number): name for number, name in enumerate(names, 1)}
        removed, entry = (
            {key.partition(".")[2]: text for key, text in typed.items() if key.startswith(f"{verb}_{side}.") and text}
            for verb in ("remove", "add")
        )
        found[f"remove_{side}s"] = [by_number[number] for number in removed if number in by_number]
        if entry.keys() - {"like"}:
            found[f"add_{side}s"] = [entry | {"like": by_number.get(entry.get("like", ""))}]
    return {field: entries for field, entries in found.items() if entries}
