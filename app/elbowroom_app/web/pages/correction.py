"""Reading a stored file in another way: with other roles and options, or with another recipe."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.model.errors import InputError
from elbowroom_app.services.reading import SETUP, WITHOUT
from elbowroom_app.services.setup_state import SetupState
from elbowroom_app.views.links import address
from elbowroom_app.views.mapping import FilePage
from elbowroom_app.web.dependencies import FormDep, Id, ServiceDep, texts
from elbowroom_app.web.pages.arrival import after_reading
from elbowroom_app.web.pages.setup import open_steps
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

owners = APIRouter(prefix="/uploads/{upload_id}")

Problem = Annotated[int | None, Parameter(ge=1)]  # Its number in the file

_ABOUT_THE_LAYOUT = ("roles", "rows", "sheet", "size_sheet", "capacity_sheet")


@owners.get("")
def file_page(request: Request, upload_id: Id, service: ServiceDep, problem: Problem = None) -> Response:
    options = {name: text for name, text in request.query_params.items() if name != "problem"}
    page = FilePage.of(service, upload_id, options, problem)
    return render(request, "file.html", page, status_of(page.refusal))


@owners.post("")
def read_again(
    request: Request, upload_id: Id, form: FormDep, service: ServiceDep, problem: Problem = None
) -> Response:
    """The grid's form stays on its page, until one of its buttons says to go on."""
    typed = texts(form)
    options = _options(typed)
    here = address(f"/uploads/{upload_id}", options.items(), problem=problem)
    if typed.get("do.go") == "steps":
        return open_steps(request, service, upload_id, SetupState.beside(options))
    if "do.stay" in typed and "do.go" not in typed:
        return redirect(here)

    options.pop(SETUP, None)  # Only the steps can say that a reading is what their answers come to.
    try:
        instance_id = service.instances.read_again(upload_id, options, problem)
    except InputError:
        if options.get("recipe", WITHOUT) != WITHOUT:  # What was typed is too long for an address.
            return render(request, "file.html", FilePage.of(service, upload_id, options), 422)
        return redirect(here)
    return after_reading(request, service, instance_id)


def _options(typed: dict[str, str]) -> dict[str, str]:
    """The form has a field for each line's role. They become the upload option `roles`."""
    options = {name: text for name, text in typed.items() if "." not in name}
    roles = [options.pop("roles", "")]
    for name, text in typed.items():
        kind, _, key = name.partition(".")
        if kind in ("role", "holds"):
            roles.append(f"{key}={text}")
            if text in ("jobs", "agents", "pairs"):
                options.pop("rows", None)
    if cells := typed.get("range.cells"):
        if "!" not in cells:
            cells = cells.replace(" ", "")
        roles.append(f"{cells}={typed.get('range.role', 'ignore')}")
    options["roles"] = _latest(",".join(roles))
    if typed.get("do.afresh"):
        options = {name: text for name, text in options.items() if name not in _ABOUT_THE_LAYOUT}
    return {name: text for name, text in options.items() if text}


def _latest(roles: str) -> str:
    """Each entry once, where it last stood."""
    return ",".join(reversed(dict.fromkeys(reversed([part for part in roles.split(",") if part]))))
