"""A form that is sent twice, as by a double click, takes effect once.

Each form on a page carries a random ticket. A second request with the same ticket and the same fields waits for the
first, and is then sent to the page that the first led to. A request without a ticket, such as a program's, is never
taken for a repeat.
"""

import asyncio
import hashlib
import secrets

from cachetools import TTLCache
from fastapi import Request
from markupsafe import Markup
from starlette.datastructures import FormData, Headers, UploadFile
from starlette.types import ASGIApp, Message, Receive, Scope, Send

TICKET_FIELD = "ticket"
_MAX_REMEMBERED = 2000
_REMEMBERED_SECONDS = 120


def ticket_field() -> Markup:
    """For a template, within each form that changes something."""
    return Markup(f'<input type="hidden" name="{TICKET_FIELD}" value="{secrets.token_hex(8)}">')


class Repeated(Exception):
    def __init__(self, location: str) -> None:
        self.location = location


class SentForms:
    """Where each recent form led, or `None` if it was refused. Only the event loop's thread uses it."""

    def __init__(self) -> None:
        self._locations: TTLCache[str, asyncio.Future[str | None]] = TTLCache(_MAX_REMEMBERED, _REMEMBERED_SECONDS)

    async def admit(self, request: Request, form: FormData) -> None:
        """Raises `Repeated` if this very form has already taken effect."""
        if TICKET_FIELD not in form:
            return
        key = _fingerprint(request, form)
        while (earlier := self._locations.get(key)) is not None:
            if location := await asyncio.shield(earlier):
                raise Repeated(location)
            if self._locations.get(key) is earlier:
                break
        self._locations[key] = request.state.form_location = asyncio.get_running_loop().create_future()


def _fingerprint(request: Request, form: FormData) -> str:
    fields = [
        (name, (sent.filename, sent.size) if isinstance(sent, UploadFile) else sent)
        for name, sent in form.multi_items()
    ]
    return hashlib.sha256(ascii((request.url.path, request.state.is_owner, fields)).encode()).hexdigest()


class OnceMiddleware:
    """Notes where a form led, for `SentForms`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        def note(location: str | None) -> None:
            awaited = scope.get("state", {}).get("form_location")
            if awaited and not awaited.done():
                awaited.set_result(location)

        async def send_and_note(message: Message) -> None:
            if message["type"] == "http.response.start":
                note(Headers(scope=message).get("location"))
            await send(message)

        try:
            await self._app(scope, receive, send_and_note)
        finally:
            note(None)
