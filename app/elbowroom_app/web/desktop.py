"""Opens the browser for someone who starts the server at their own desk."""

import hmac
import secrets
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from dataclasses import dataclass, field

from elbowroom_app.hosts import is_a_desktop, is_loopback, origin
from elbowroom_app.services.config import Config
from elbowroom_app.web.access import Access

_TICKET_SECONDS = 120


def wants_browser(config: Config) -> bool:
    in_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
    return config.browser and is_loopback(config.host) and in_terminal and is_a_desktop()


class Ticket:
    """Stands in for the token, once and briefly, since other users can read the browser's command line."""

    def __init__(self) -> None:
        self.text = secrets.token_hex(24)
        self._expires = time.monotonic() + _TICKET_SECONDS
        self._used = threading.Lock()

    def redeem(self, text: str) -> bool:
        matches = hmac.compare_digest(text.encode(errors="replace"), self.text.encode())
        return matches and time.monotonic() < self._expires and self._used.acquire(blocking=False)


@dataclass(frozen=True)
class DesktopAccess(Access):
    ticket: Ticket = field(default_factory=Ticket)

    def is_token(self, text: str) -> bool:
        return super().is_token(text) or self.ticket.redeem(text)

    def open_browser(self, port: int) -> None:
        path = f"/sign-in?token={self.ticket.text}" if self.token else "/"
        # In a thread, since some browsers' commands return only when they are closed.
        threading.Thread(target=_open, args=(origin(self.host, port) + path,), name="browser", daemon=True).start()


def _open(address: str) -> None:
    with suppress(webbrowser.Error, OSError):  # The address has been printed too.
        webbrowser.open(address)
