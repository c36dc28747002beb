"""Who may do what. The owner holds the token, and a guest holds a run's link."""

import hashlib
import hmac
import os
import re
import secrets
import socket
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from starlette.requests import HTTPConnection

from elbowroom_app.errors import CannotStart
from elbowroom_app.hosts import ip_address, is_loopback, origin
from elbowroom_app.services.config import Config
from elbowroom_app.services.records import Viewer

# It holds the id of the run that the owner is viewing as a guest.
PREVIEW_COOKIE = "elbowroom-as-guest"

_RUN_IN_PATH = re.compile(r"(?:/api)?/runs/([^/]+)")
_EVERY_ADDRESS = ("0.0.0.0", "::")
_LOCAL_ONLY = (
    "It opens on this computer only. To let colleagues in, start the server with --host 0.0.0.0 or --public-url."
)


@dataclass(frozen=True)
class Access:
    host: str
    public_url: str | None = None
    token: str | None = None  # Without one, everybody is the owner.

    @classmethod
    def of(cls, config: Config) -> "Access":
        token = config.token_text
        if token is None and (config.public_url or not is_loopback(config.host)):
            token = _kept_token(config.token_file)
        return cls(config.host, config.public_url, token)

    def is_token(self, text: str) -> bool:
        return self.token is not None and _same(text.strip(), self.token)

    def viewer(self, request: HTTPConnection) -> Viewer:
        if not self._is_owner(request):
            return Viewer.GUEST
        run = _RUN_IN_PATH.match(request.scope["path"])
        if run and request.cookies.get(PREVIEW_COOKIE) == run[1]:
            return Viewer.OWNER_AS_GUEST
        return Viewer.OWNER

    def _is_owner(self, request: HTTPConnection) -> bool:
        if self.token is None:
            return True
        scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self.is_token(credentials)
        name, value = self.cookie
        return _same(request.cookies.get(name, ""), value)

    @cached_property
    def cookie(self) -> tuple[str, str]:
        """A new token signs every browser out. The name differs too, since servers on one host share cookies."""
        digest = hmac.new((self.token or "").encode(), b"owner's cookie", hashlib.sha256).hexdigest()
        return f"elbowroom-{digest[:8]}", digest[8:]

    def answers_to(self, name: str) -> bool:
        """Any other name may be a stranger's, pointed here so that their page can read ours."""
        name = name.removesuffix(".")
        if is_loopback(name) or name in (self.host.lower(), urlsplit(self.public_url or "").hostname):
            return True
        machine = socket.gethostname().lower()
        return not is_loopback(self.host) and (ip_address(name) is not None or name in (machine, f"{machine}.local"))

    def origin_for_colleagues(self, name: str, port: int | None) -> str | None:
        """Where the name that a browser used would not do for them."""
        if self.public_url or self.host not in _EVERY_ADDRESS or not (is_loopback(name) or name in _EVERY_ADDRESS):
            return self.public_url
        return origin(self._network_address, port or 80)

    @property
    def caveat(self) -> str:
        """What to say about a link that colleagues cannot open."""
        host = urlsplit(self.public_url or "").hostname or self.host
        return _LOCAL_ONLY if is_loopback(host) else ""

    @cached_property
    def _network_address(self) -> str:
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        cards = psutil.net_if_stats()
        for card, addresses in psutil.net_if_addrs().items():
            if card in cards and cards[card].isup and not card.startswith(("docker", "br-", "virbr")):
                for address in (ip_address(each.address) for each in addresses if each.family == family):
                    if address and not (address.is_loopback or address.is_link_local):
                        return str(address)
        return socket.gethostname()


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _kept_token(path: Path) -> str:
    try:
        if not (token := path.read_text().strip() if path.exists() else ""):
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
                file.write((token := secrets.token_hex(24)) + "\n")
    except (OSError, UnicodeError) as error:
        raise CannotStart(f"Cannot keep the owner's token in {path}: {error}.") from None
    return token
