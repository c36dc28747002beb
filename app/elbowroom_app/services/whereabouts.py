"""A server notes its address in its data folder, so that a notebook or an assistant on this computer can find it."""

import json
import os
from contextlib import suppress
from pathlib import Path

import psutil

from elbowroom_app.services.config import Config

_FILE_NAME = "server.json"


def note_address(config: Config, address: str) -> None:
    """A folder that cannot be written to keeps no server from starting."""
    with suppress(OSError):
        _file(config).write_text(json.dumps({"address": address, "process": os.getpid()}))


def forget_address(config: Config) -> None:
    with suppress(OSError):
        _file(config).unlink()


def running_server(config: Config) -> str | None:
    """Its address. A killed server leaves its note, and the owner's token must not go to whoever has the port now."""
    try:
        note = json.loads(_file(config).read_text())
        sockets = psutil.Process(note["process"]).net_connections()
        ports = {each.laddr.port for each in sockets if each.status == psutil.CONN_LISTEN}
        is_still_there = int(note["address"].rpartition(":")[2]) in ports
    except (OSError, ValueError, KeyError, TypeError, AttributeError, psutil.Error):
        return None
    return note["address"] if is_still_there else None


def _file(config: Config) -> Path:
    return config.data.expanduser() / _FILE_NAME
