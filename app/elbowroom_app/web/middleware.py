"""What every request must pass before a route sees it, and the headers that every reply carries."""

import re
from collections.abc import Callable

from fastapi import Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from elbowroom.formats import MAX_BYTES
from elbowroom.model.errors import quoted
from elbowroom_app.errors import Forbidden, ServiceError, TooLarge, TooMany
from elbowroom_app.services.records import Viewer
from elbowroom_app.views.publishing.addresses import PRIVATE_PREFIX
from elbowroom_app.web.access import Access

MAX_BODY_BYTES = 2**20
MAX_BODY_BYTES_FOR_GUESTS = 64 * 2**10
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::(\d{1,5}))?")

_SAFETY_HEADERS = {
    # Plotly writes styles into the page. No script is inline.
    "Content-Security-Policy": "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    # Under no-referrer, our own forms would send "Origin: null", and over plain HTTP nothing else vouches for them.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex, nofollow",
}
# A private link's page has no form and no script.
_PRIVATE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
}


def is_private_path(path: str) -> bool:
    return f"{path}/".startswith(f"{PRIVATE_PREFIX}/")


def safety_headers(path: str) -> dict[str, str]:
    if path.startswith(("/static/", "/vendor/")):
        return _SAFETY_HEADERS
    headers = _SAFETY_HEADERS | {"Cache-Control": "no-store"}
    return headers | _PRIVATE_HEADERS if is_private_path(path) else headers


class SecurityMiddleware:
    def __init__(self, app: ASGIApp, access: Access, refuse: Callable[[Request, Exception], Response]) -> None:
        self._app = app
        self._access = access
        self._refuse = refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        received = 0
        request.state.viewer = self._access.viewer(request)
        request.state.is_owner = request.state.viewer == Viewer.OWNER
        request.state.reads_a_form = False

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(safety_headers(scope["path"]))
            await send(message)

        async def receive_within_limit() -> Message:
            """Only a route that reads the body gets here, so its other refusals come first."""
            nonlocal received
            declared = request.headers.get("content-length", "")
            _check_size(int(declared) if declared.isdecimal() else 0, request)
            message = await receive()
            received += len(message.get("body", b""))
            _check_size(received, request)
            return message

        try:
            self._check_host(request)
            self._check_site(request)
            if "\0" in scope["path"] or b"%00" in scope["query_string"]:
                raise ServiceError("The address holds a NUL character.")
        except ServiceError as refusal:
            return await self._refuse(request, refusal)(scope, receive, send_with_headers)
        await self._app(scope, receive_within_limit, send_with_headers)

    def _check_host(self, request: Request) -> None:
        name, _ = host_of(request)
        if not self._access.answers_to(name):
            raise ServiceError(
                f"This server does not answer to the Host name {quoted(request.headers.get('host', ''))}. "
                "If that name is meant, start it with --public-url."
            )
        if self._access.token is None and ("x-forwarded-for" in request.headers or "forwarded" in request.headers):
            raise Forbidden("This request came through a proxy, and the server has no token. Give it --public-url.")

    def _check_site(self, request: Request) -> None:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return
        if (site := request.headers.get("sec-fetch-site")) is not None:
            is_ours = site in ("same-origin", "none")
        else:
            host = request.headers["host"].lower()
            ours = (None, f"http://{host}", f"https://{host}", self._access.public_url)
            is_ours = request.headers.get("origin") in ours
        if not is_ours:
            raise Forbidden("This request came from another site's page, and was refused.")


def public_origin(request: Request) -> str:
    """What a link for other people starts with."""
    own_origin = f"{request.scope['scheme']}://{request.headers['host']}"
    access: Access = request.app.state.access
    return access.origin_for_colleagues(*host_of(request)) or own_origin


def host_of(request: Request) -> tuple[str, int | None]:
    """The name and port that the client asked for."""
    found = _HOST.fullmatch(request.headers.get("host", "").lower())
    if found is None:
        return "", None
    port = int(found[3]) if found[3] else None
    return found[1] or found[2], port


def _check_size(size: int, request: Request) -> None:
    """Any form of the owner's may carry an upload, so no list of routes has to be kept in step."""
    if not request.state.is_owner and size > MAX_BODY_BYTES_FOR_GUESTS:
        raise TooMany(f"A guest may send {MAX_BODY_BYTES_FOR_GUESTS // 2**10} kB at once, and this is more.")
    if request.state.reads_a_form and size > MAX_BYTES + MAX_BODY_BYTES:
        raise TooLarge(f"The upload is past the limit of {MAX_BYTES // 2**20} MB.")
    if not request.state.reads_a_form and size > MAX_BODY_BYTES:
        raise TooLarge(f"The request is past the limit of {MAX_BODY_BYTES // 2**20} MB.")
