"""A run's tools over HTTP: by the Model Context Protocol for a guest, and plainly for `elbowroom mcp`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.types import Message, Receive, Scope, Send

from elbowroom_app.assistant.run_tools import FOR_GUESTS, FOR_THE_OWNER, INSTRUCTIONS, call_on_a_run
from elbowroom_app.assistant.tool import Reply, Tool
from elbowroom_app.assistant.visit import Visit
from elbowroom_app.services.records import Viewer
from elbowroom_app.web.dependencies import AdmitDep, BareRunDep, Id, JsonObject, ServiceDep
from elbowroom_app.web.json_responses import ExactJSON
from elbowroom_app.web.middleware import public_origin

# A call holds its thread while it waits for a search. These threads are apart from the pages', which so never run out.
CALLS_AT_ONCE = 16


async def _as_a_guest(request: Request) -> None:
    """Also with the token, and on a server that has none: the replies go to a model on somebody else's computer."""
    request.state.viewer = Viewer.GUEST
    request.state.is_owner = False


shared = APIRouter(dependencies=[Depends(_as_a_guest)])
owners = APIRouter()


async def _visit(request: Request, run: BareRunDep, service: ServiceDep, admit: AdmitDep) -> Visit:
    return Visit(service, run, admit, public_origin(request))


VisitDep = Annotated[Visit, Depends(_visit)]


@shared.post("/runs/{run_id}/mcp")
async def mcp(request: Request, visit: VisitDep) -> Response:
    body = await request.body()  # Here, so that one that is too long gets our own refusal
    return _Exchange(request, visit, body)


@owners.post("/api/runs/{run_id}/tools/{name}")
async def tool(request: Request, name: Id, arguments: JsonObject, visit: VisitDep) -> Response:
    """Only for the `elbowroom mcp` of the same release."""
    return ExactJSON(await _called(request, FOR_THE_OWNER, visit, name, arguments))


async def _called(
    request: Request, tools: Mapping[str, Tool[Visit]], visit: Visit, name: str, arguments: Mapping[str, Any]
) -> Reply:
    threads = request.app.state.assistants_threads
    return await anyio.to_thread.run_sync(call_on_a_run, tools, visit, name, arguments, limiter=threads)


class _Exchange(Response):
    """Hands one request to the SDK, which writes the reply."""

    def __init__(self, request: Request, visit: Visit, body: bytes) -> None:
        super().__init__()
        self._request = request
        self._visit = visit
        self._unread: list[Message] = [{"type": "http.request", "body": body}]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def call(name: str, arguments: Mapping[str, Any]) -> Reply:
            return await _called(self._request, FOR_GUESTS, self._visit, name, arguments)

        async def receive_again() -> Message:
            return self._unread.pop() if self._unread else await receive()

        protocol = await run_in_threadpool(import_module, "elbowroom_app.assistant.protocol")
        server = protocol.server_of(FOR_GUESTS.values(), INSTRUCTIONS, call)
        await protocol.serve_one_request(server, scope, receive_again, send)
