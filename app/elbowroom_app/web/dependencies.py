"""What routes take from a request."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Path, Query, Request
from fastapi.security import HTTPBearer
from starlette.datastructures import FormData, UploadFile

from elbowroom.formats import MAX_BYTES
from elbowroom.model.errors import InputError
from elbowroom_app.errors import NotOwner
from elbowroom_app.services.records import Admission, LoadedRun, Upload
from elbowroom_app.services.service import Service
from elbowroom_app.views.instance import PASTED

Id = Annotated[str, Path()]
Offset = Annotated[int, Query(ge=0, le=10**9)]


async def _service(request: Request) -> Service:
    return request.app.state.service


ServiceDep = Annotated[Service, Depends(_service)]


def _run(run_id: Id, service: ServiceDep) -> LoadedRun:
    return service.runs.get(run_id)


RunDep = Annotated[LoadedRun, Depends(_run)]


_BEARER = HTTPBearer(auto_error=False, description="The owner's token, where the server has one.")


async def require_owner(request: Request, _described: Annotated[object, Depends(_BEARER)]) -> None:
    if not request.state.is_owner:
        raise NotOwner("This is for the owner. Send the owner's token as Authorization: Bearer TOKEN.")


async def _admission(request: Request, run: RunDep) -> Admission:
    def admit() -> bool:
        if not request.state.is_owner:
            client = request.client.host if request.client else ""
            request.app.state.guests.admit(run.record.key, client, request.url.query)
        return not request.state.is_owner

    return admit


AdmitDep = Annotated[Admission, Depends(_admission)]


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=1, max_fields=5000, max_part_size=MAX_BYTES + 1) as form:
        yield form


FormDep = Annotated[FormData, Depends(_form)]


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
    return Upload(storable(file.filename or ""), options, file.file.read(MAX_BYTES + 1))
