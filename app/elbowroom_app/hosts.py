"""Host names and addresses, and whether anybody sits at this computer."""

import ipaddress
import os
import sys
from contextlib import suppress

_NOBODY_AT_THE_SCREEN = ("SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY", "CI", "PYTEST_CURRENT_TEST")


def origin(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_loopback(host: str) -> bool:
    address = ip_address(host)
    return address.is_loopback if address else f".{host.lower()}".endswith(".localhost")


def ip_address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    with suppress(ValueError):
        return ipaddress.ip_address(text)
    return None


def is_a_desktop() -> bool:
    has_display = sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    return has_display and not any(map(os.environ.get, _NOBODY_AT_THE_SCREEN))
