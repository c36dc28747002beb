"""Runs the application on uvicorn."""

import socket
from contextlib import closing, suppress

import uvicorn

from .config import Config
from .refusals import CannotStart
from .server import create_app
from .service import Service


def serve_until_stopped(config: Config) -> None:
    with closing(Service(config)) as service, closing(_listen(config)) as listener:
        host = f"[{config.host}]" if ":" in config.host else config.host
        print(f"Elbowroom is at http://{host}:{listener.getsockname()[1]}/ (Ctrl-C stops it).", flush=True)
        # No access log: a run's address is the secret that opens it.
        options = uvicorn.Config(
            create_app(service), log_level="warning", access_log=False, timeout_graceful_shutdown=2
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(options).run([listener])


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
