"""The server that has this computer's data folder: the one that is running, or one that lasts as long as we do."""

import atexit
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

from elbowroom_app.client.connection import Connection
from elbowroom_app.errors import ServerError
from elbowroom_app.services.config import Config
from elbowroom_app.services.whereabouts import running_server

_START_SECONDS = 120
_STOP_SECONDS = 10
_POLL_SECONDS = 0.05

_starting = threading.Lock()


def running(config: Config) -> Connection | None:
    address = running_server(config)
    if address is None:
        return None
    token = config.token_text
    if token is None:
        with suppress(OSError, UnicodeError):
            token = config.token_file.read_text()
    return Connection.to(address, token)


def running_or_started(config: Config) -> Connection:
    with _starting:
        return running(config) or _started(config)


def _started(config: Config) -> Connection:
    """On the usual port if that is free, so that `elbowroom serve` will open the same links later."""
    port = config.port if _is_free(config.host, config.port) else 0
    command = [sys.executable, "-P", "-m", "elbowroom_app", "serve", "--no-browser", "--port", str(port)]
    command += ["--data", str(config.data), "--while-process", str(os.getpid())]
    with tempfile.TemporaryFile("a+") as complaints:
        # In a session of its own, or interrupting a notebook's cell would stop it too.
        server = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=complaints, start_new_session=True
        )
        atexit.register(_stop, server)
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline:
            has_ended = server.poll() is not None
            if connection := running(config):  # It may be another's, which was quicker.
                return connection
            if has_ended:
                complaints.seek(0)
                cause = complaints.read().strip().rpartition("\n")[2].removeprefix("Error: ")
                raise ServerError(f"No server could be started. {cause}")
            time.sleep(_POLL_SECONDS)
    _stop(server)
    raise ServerError(f"No server could be started within {_START_SECONDS} seconds. Try `elbowroom serve`.")


def _is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError:
        return False
    return True


def _stop(server: subprocess.Popen) -> None:
    server.terminate()
    with suppress(subprocess.TimeoutExpired):
        server.wait(_STOP_SECONDS)
