"""Home: upload a problem, try the example, or reopen a run."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.errors import InputError
from elbowroom.formats.account import Account, Ambiguous

from .. import intake
from ..example import example_instance
from ..requests import TheForm, TheService, texts, upload_from
from ..service import Service
from .rendering import address, redirect, render

owners = APIRouter()

_RUNS_PER_PAGE = 10


@owners.get("/")
def home(request: Request, service: TheService, offset: Annotated[int, Parameter(ge=0, le=10**9)] = 0) -> Response:
    return _page(request, service, offset)


@owners.post("/instances")
def upload(request: Request, form: TheForm, service: TheService) -> Response:
    account, given = Account(), None
    try:
        ids, _ = intake.upload(service, given := upload_from(form), account)
    except InputError as error:
        if given and (account.shape or isinstance(error, Ambiguous)):  # Another way of reading it may do.
            return redirect(address(f"/uploads/{service.instances.keep_for_correction(given)}", given.options.items()))
        return _page(request, service, status=422, error=error, typed=texts(form))
    return redirect(f"/instances/{ids[0]}")


@owners.post("/example")
def run_example(service: TheService) -> Response:
    ids = service.instances.add(None, [example_instance()], asdict(Account(notes=["The built-in example."])))
    return redirect(service.start_run(ids[0], {}).path)


def _page(request: Request, service: Service, offset: int = 0, status: int = 200, **context: Any) -> Response:
    records = service.newest_runs(_RUNS_PER_PAGE + 1, offset)
    paging = {
        "newer": max(0, offset - _RUNS_PER_PAGE) if offset else None,
        "older": offset + _RUNS_PER_PAGE if len(records) > _RUNS_PER_PAGE else None,
    }
    return render(
        request, "home.html", status, runs=records[:_RUNS_PER_PAGE], **paging, **{"error": None, "typed": {}} | context
    )
