"""Reading a stored file in another way, and the page for one that cannot be read as it is."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.formats.options import roles_text
from elbowroom.model.errors import InputError
from elbowroom_app.views.instance import UnreadPage
from elbowroom_app.views.links import address
from elbowroom_app.web.dependencies import (
    FormDep,
    Id,
    ServiceDep,
    texts,
)
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

owners = APIRouter(prefix="/uploads/{upload_id}")


@owners.get("")
def unread_file(request: Request, upload_id: Id, service: ServiceDep) -> Response:
    page = UnreadPage.of(upload_id, service.instances.file(upload_id), dict(request.query_params))
    return render(request, "unread.html", page, status_of(page.refusal))


@owners.post("")
def read_again(
    upload_id: Id, form: FormDep, service: ServiceDep, problem: Annotated[int, Parameter(ge=1)] = 1
) -> Response:
    """The form has a field for each line's role. They become the one option `roles`."""
    typed = texts(form)
    options = {name: text for name, text in typed.items() if not name.startswith("role.")}
    if roles := {name.removeprefix("role."): text for name, text in typed.items() if name not in options}:
        options["roles"] = roles_text(roles)
    try:
        return redirect(f"/instances/{service.instances.read_again(upload_id, options, problem)}")
    except InputError:
        return redirect(address(f"/uploads/{upload_id}", options.items()))
