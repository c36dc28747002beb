"""Turns an error into a sentence that names the cause: as JSON from the API, else as a page."""

import errno
import logging

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from elbowroom.formats.report import OpenQuestions
from elbowroom.model.errors import InputError
from elbowroom_app.errors import NotOwner, ServiceError
from elbowroom_app.views.frames import ErrorPage
from elbowroom_app.views.links import run_path
from elbowroom_app.web.json_responses import ExactJSON
from elbowroom_app.web.middleware import is_private_path, safety_headers
from elbowroom_app.web.pages.sign_in import sign_in_page
from elbowroom_app.web.rendering import render, render_alone
from elbowroom_app.web.statuses import headers_of, status_of

log = logging.getLogger("elbowroom")

_INVALID_REQUEST = -32600  # In JSON-RPC

REFUSED = (InputError, ServiceError, HTTPException, RequestValidationError, ClientDisconnect, OSError, Exception)


def refuse(request: Request, error: Exception) -> Response:
    status, message, headers = _explained(error)
    path = request.scope["path"]
    response: Response
    if path.startswith("/api/"):
        body: dict[str, object] = {"detail": message}
        if isinstance(error, OpenQuestions):
            body["questions"] = [question.to_json() for question in error.questions]
        response = ExactJSON(body, status)
    elif path.startswith("/runs/") and path.endswith("/mcp"):
        response = ExactJSON(
            {"jsonrpc": "2.0", "id": None, "error": {"code": _INVALID_REQUEST, "message": message}}, status
        )
    elif is_private_path(path):
        response = render_alone("private_error.html", ErrorPage(message), status)
    elif isinstance(error, NotOwner):
        response = sign_in_page(request, status, path if request.method == "GET" else "/")
    else:
        response = render(request, "error.html", ErrorPage(message, _run_around(request, status)), status)
    response.headers.update(safety_headers(path) | headers)  # The reply to an unforeseen error passes no middleware.
    return response


def _run_around(request: Request, status: int) -> str | None:
    run_id = request.path_params.get("run_id")
    if run_id is None or status >= 500:  # The database may be what has failed.
        return None
    try:
        return run_path(request.app.state.service.runs.get(run_id))
    except ServiceError:
        return None


def _explained(error: Exception) -> tuple[int, str, dict[str, str]]:
    match error:
        case InputError() | ServiceError():
            return status_of(error), str(error), headers_of(error)
        case HTTPException():
            message = "There is nothing at this address." if error.status_code == 404 else str(error.detail)
            return error.status_code, message, dict(error.headers or {})
        case RequestValidationError():
            return 422, " ".join(f"{each['loc'][-1]}: {each['msg']}." for each in error.errors()), {}
        case ClientDisconnect():
            return 400, "The request was cut short.", {}
        case OSError(errno=errno.ENOSPC | errno.EDQUOT | errno.EFBIG):
            return 503, "The server's disk is full. What was stored before is unharmed.", {}
        case OSError():  # uvicorn logs the others.
            log.error("A request failed.", exc_info=error)
    return 500, "Elbowroom failed on this request. The cause is in the server's log.", {}
