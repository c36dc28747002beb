"""Runs the application on uvicorn."""

import socket
from collections.abc import Iterator
from contextlib import closing, suppress

import psutil
import uvicorn

from elbowroom_app.errors import CannotStart
from elbowroom_app.hosts import is_loopback, origin
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from elbowroom_app.services.whereabouts import forget_address, note_address
from elbowroom_app.web.access import Access
from elbowroom_app.web.application import create_app
from elbowroom_app.web.desktop import DesktopAccess, wants_browser

_SHORT_TOKEN = 16


class _Server(uvicorn.Server):
    def __init__(self, options: uvicorn.Config, service: Service, parent: psutil.Process | None) -> None:
        super().__init__(options)
        self._service = service
        self._parent = parent

    async def on_tick(self, counter: int) -> bool:
        """Whether to stop. A program that has started us may be killed before it can say so."""
        return await super().on_tick(counter) or _has_ended(self._parent)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        forget_address(self._service.config)
        self._service.give_up_questions()  # Or those who wait for an answer would be cut off with no reason given.
        await super().shutdown(sockets)


def _has_ended(process: psutil.Process | None) -> bool:
    try:
        return process is not None and (not process.is_running() or process.status() == psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return True


def serve_until_stopped(config: Config, while_process: int | None = None) -> None:
    try:
        parent = None if while_process is None else psutil.Process(while_process)
    except psutil.Error:
        raise CannotStart(f"There is no process {while_process}.") from None
    with suppress(KeyboardInterrupt), closing(Service(config)) as service, closing(_listen(config)) as listener:
        access = Access.of(config)
        port = listener.getsockname()[1]
        print(*greeting(config, access, port), sep="\n", flush=True)
        if wants_browser(config):
            access = DesktopAccess(access.host, access.public_url, access.token)
            access.open_browser(port)  # Its request waits at the listener until the server is up.
        # No access log: a run's address is the secret that opens it.
        options = uvicorn.Config(
            create_app(service, access), log_level="warning", access_log=False, timeout_graceful_shutdown=2
        )
        note_address(config, _local_origin(config, port))
        _Server(options, service, parent).run([listener])


def _local_origin(config: Config, port: int) -> str:
    return origin({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(config.host, config.host), port)


def greeting(config: Config, access: Access, port: int) -> Iterator[str]:
    local = _local_origin(config, port)
    yield f"Elbowroom is at {local}/ (Ctrl-C stops it)."
    if notice := config.database_notice:
        yield notice
    if shared := access.origin_for_colleagues(config.host, port):
        yield f"Links for colleagues start with {shared}/."
    if config.token:  # It stays out of logs.
        yield "Sign in as the owner with the value of ELBOWROOM_TOKEN."
        if len(config.token) < _SHORT_TOKEN:
            yield f"That token is short enough to guess. Use {_SHORT_TOKEN} random characters or more."
    elif access.token:
        yield f"This link signs the owner in, so keep it to yourself: {shared or local}/sign-in?token={access.token}"
    if not is_loopback(config.host) and not (config.public_url or "").startswith("https:"):
        yield "Plain HTTP can be read on its way. Outside a trusted network, put a TLS proxy in front."


def _listen(config: Config) -> socket.socket:
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    try:
        listener = socket.create_server((config.host, config.port), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise CannotStart(f"Cannot listen on {config.host}, port {config.port}: {cause}.") from None
    # Connections inherit this. Without it, each reply on a kept-alive connection waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
