"""What routes take from a request."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Path, Request
from fastapi.security import HTTPBearer
from starlette.datastructures import FormData, UploadFile

from elbowroom.errors import InputError
from elbowroom.formats import MOST_BYTES

from .questions.desk import Admission
from .refusals import NotOwner
from .run_view import RunView
from .service import Service
from .storage.instances import Upload

PASTED = "Pasted table"

Id = Annotated[str, Path()]


async def _service(request: Request) -> Service:
    return request.app.state.service


TheService = Annotated[Service, Depends(_service)]


def _run(run_id: Id, service: TheService) -> RunView:
    return service.run(run_id)


TheRun = Annotated[RunView, Depends(_run)]


_BEARER = HTTPBearer(auto_error=False, description="The owner's token, where the server has one.")


async def require_owner(request: Request, _described: Annotated[object, Depends(_BEARER)]) -> None:
    if not request.state.is_owner:
        raise NotOwner(
            "This is for the owner. Send the owner's token as Authorization: Bearer TOKEN.",
            {"WWW-Authenticate": "Bearer"},
        )


async def _admission(request: Request, run: TheRun) -> Admission:
    def admit() -> bool:
        if not request.state.is_owner:
            client = request.client.host if request.client else ""
            request.app.state.guests.admit(run.record.key, client, request.url.query)
        return not request.state.is_owner

    return admit


Admit = Annotated[Admission, Depends(_admission)]


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=1, max_fields=5000, max_part_size=MOST_BYTES + 1) as form:
        yield form


TheForm = Annotated[FormData, Depends(_form)]


def texts(form: FormData) -> dict[str, str]:
    """The fields that were filled in."""
    return {name: storable(value) for name, value in form.items() if isinstance(value, str) and value.strip()}


def storable(text: str) -> str:
    """Without what a database would refuse: NUL, and halves of surrogate pairs."""
    return text.replace("\0", "").encode(errors="replace").decode()


def upload_from(form: FormData) -> Upload:
    """A file, or else the cells in the field `text`."""
    options, file = texts(form), form.get("file")
    pasted = options.pop("text", None)
    if pasted and not (isinstance(file, UploadFile) and (file.filename or file.size)):
        return Upload(PASTED, options, pasted.encode())
    if not isinstance(file, UploadFile) or not (file.filename or file.size):
        raise InputError(
            "No file was sent. Choose one or paste its cells, or send it as the multipart field named file."
        )
    return Upload(storable(file.filename or ""), options, file.file.read(MOST_BYTES + 1))
