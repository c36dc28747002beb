"""Reading a stored file in another way, and the page for one that cannot be read as it is."""

from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.errors import InputError
from elbowroom.formats import read
from elbowroom.formats.account import Account, Ambiguous
from elbowroom.formats.options import parse_roles, roles_text
from elbowroom.formats.text import CODE_PAGES

from .. import intake
from ..requests import PASTED, Id, TheForm, TheService, texts
from .rendering import address, redirect, render

owners = APIRouter(prefix="/uploads/{upload_id}")

_LONGEST_PASTE_SHOWN = 1_000_000


@owners.get("")
def unread_file(request: Request, upload_id: Id, service: TheService) -> Response:
    given, options, account = service.instances.upload(upload_id), dict(request.query_params), Account()
    error = None
    try:
        read(given.content, given.filename, options, account)
    except InputError as refusal:
        error = refusal
    was_pasted = given.filename == PASTED and len(given.content) < _LONGEST_PASTE_SHOWN
    return render(
        request,
        "unread.html",
        422 if error else 200,
        filename=given.filename,
        refusal=error,
        question=error if isinstance(error, Ambiguous) else None,
        correction=correction_form(upload_id, asdict(account) | {"options": options}),
        error=None,
        typed={"text": given.content.decode(errors="replace")} if was_pasted else {},
    )


@owners.post("")
def read_again(
    upload_id: Id, form: TheForm, service: TheService, problem: Annotated[int, Parameter(ge=1)] = 1
) -> Response:
    """The form has a field for each line's role. They become the one option `roles`."""
    typed = texts(form)
    options = {name: text for name, text in typed.items() if not name.startswith("role.")}
    if roles := {name.removeprefix("role."): text for name, text in typed.items() if name not in options}:
        options["roles"] = roles_text(roles)
    try:
        return redirect(f"/instances/{intake.read_again(service, upload_id, options, problem)}")
    except InputError:
        return redirect(address(f"/uploads/{upload_id}", options.items()))


def correction_form(upload_id: str, reading: dict[str, Any], problem: int = 1) -> dict[str, Any]:
    roles = {}
    with suppress(InputError):
        roles = parse_roles(reading["options"].get("roles", ""))
    shown = {heading["key"] for heading in (*reading["rows"], *reading["columns"])}
    return reading | {
        "action": address(f"/uploads/{upload_id}", problem=problem if problem > 1 else None),
        "roles": roles,
        "unshown_roles": [(f"role.{key}", role) for key, role in roles.items() if key not in shown],
        "code_pages": CODE_PAGES,
    }
