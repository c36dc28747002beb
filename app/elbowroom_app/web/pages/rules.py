"""Limits and rules: add, change and remove them. Saving makes a new instance."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.language.rule_forms import SEVERAL, changes_from_form
from elbowroom_app.views.rules import RulesPage
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    ServiceDep,
    texts,
)
from elbowroom_app.web.pages.instance import run_unless_asked
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/instances/{instance_id}/rules")


@owners.get("")
def rules_page(request: Request, instance_id: Id, service: ServiceDep) -> Response:
    return render(request, "rules.html", RulesPage.of(service, instance_id))


@owners.post("")
def save(request: Request, instance_id: Id, form: FormDep, service: ServiceDep) -> Response:
    instance = service.instances.get(instance_id)
    typed = {name: text.strip() for name, text in texts(form).items()}
    picked = {name: [str(each) for each in form.getlist(name)] for name in SEVERAL}
    try:
        changes = changes_from_form(instance, typed, picked)
        saved_id = service.instances.edit(instance_id, changes) if changes else instance_id
    except InputError as error:
        page = replace(RulesPage.of(service, instance_id), typed=typed, picked=picked, error=error)
        return render(request, "rules.html", page, 422)
    if typed.get("then") == "run":
        return run_unless_asked(service, saved_id)
    return redirect(f"/instances/{saved_id}/rules")
