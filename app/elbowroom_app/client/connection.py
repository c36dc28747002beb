"""Requests to a server's JSON API, whose failures name their cause."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

import httpx2

from elbowroom.formats import exact_json
from elbowroom.formats.bundles import File
from elbowroom.model.errors import InputError, quoted
from elbowroom_app.errors import ServerError
from elbowroom_app.hosts import is_loopback
from elbowroom_app.installation import VERSION

# An answer may wait its turn, and then take a minute.
_TIMEOUT = httpx2.Timeout(300, connect=10)
_ABOUT_THE_REQUEST = (404, 409, 413, 422)


@dataclass(frozen=True)
class About:
    """What `GET /api/server` says."""

    version: str
    instance_versions: list[int]
    origin: str
    caveat: str


@dataclass(frozen=True)
class Connection:
    address: str
    token: str | None = field(default=None, repr=False)

    @classmethod
    def to(cls, address: str, token: str | None) -> Self:
        try:
            url = httpx2.URL(address.strip())
        except httpx2.InvalidURL:
            url = httpx2.URL("")
        if url.scheme not in ("http", "https") or not url.host or url.raw_path != b"/" or url.userinfo:
            raise ServerError(
                f"{quoted(address)} is no server's address. Give a scheme and a host, such as https://plans.example.com."
            )
        token = token.strip() if token else None
        if token and not (token.isascii() and token.isprintable()):
            raise ServerError("The token is wrong: it has a character that no token has.")
        return cls(str(url).rstrip("/"), token)

    def about(self) -> About:
        """The first request. It shows that this is an Elbowroom which takes the token, before any data is sent."""
        reply = self._send("GET", "/api/server")
        if reply.status_code != 404:
            with suppress(KeyError, TypeError):
                said = self._content(reply)
                return About(said["version"], said["instance_versions"], said["origin"], said["caveat"])
        with suppress(ValueError, KeyError, TypeError):  # Every release describes itself there.
            described = self._send("GET", "/openapi.json").json()["info"]
            if described["title"] == "Elbowroom":
                raise self.mismatch(described["version"], "is too old to take this")
        raise self._no_elbowroom()

    def mismatch(self, version: str, trouble: str) -> ServerError:
        return ServerError(
            f"The versions do not match. The server at {self.address} runs Elbowroom {version}, and {trouble}. "
            f"This is {VERSION}. Upgrade the older of the two."
        )

    def get(self, path: str) -> Any:
        return self._content(self._send("GET", path))

    def send_json(self, path: str, body: Mapping[str, Any], method: str = "POST") -> Any:
        content = exact_json.dumps(body).encode()
        return self._content(self._send(method, path, content=content, headers={"Content-Type": "application/json"}))

    def start_run(
        self, file: File, options: Mapping[str, str], settings: Mapping[str, Any], details: Mapping[str, Any]
    ) -> str:
        """Uploads a problem, and returns the id of a run on it. `details` are what `PATCH` sets, such as its name."""
        upload = self._send("POST", "/api/instances", files={"file": (file.name, file.content)}, data=dict(options))
        instance_id = self._content(upload)["instances"][0]["id"]
        left_behind = f"/api/instances/{instance_id}"
        try:
            run_id: str = self.send_json(f"/api/instances/{instance_id}/runs", settings)["id"]
            left_behind = f"/api/runs/{run_id}"
            if details:
                self.send_json(f"/api/runs/{run_id}", details, "PATCH")
        except Exception:
            with suppress(ServerError):
                self._send("DELETE", left_behind)  # Nobody has its link, and the call will be made again.
            raise
        return run_id

    def _send(self, method: str, path: str, **request: Any) -> httpx2.Response:
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        may_use_a_proxy = not is_loopback(httpx2.URL(self.address).host)
        try:
            with httpx2.Client(headers=headers, timeout=_TIMEOUT, trust_env=may_use_a_proxy) as client:
                return client.request(method, self.address + path, **request)
        except httpx2.RequestError as error:
            raise ServerError(
                f"No server answers at {self.address}: {str(error) or type(error).__name__}. "
                "Check the address, or start one with `elbowroom serve`."
            ) from None

    def _content(self, reply: httpx2.Response) -> Any:
        status = reply.status_code
        if reply.is_redirect:  # It is not followed, since the token would go along.
            target = quoted(reply.headers.get("location", ""), 200)
            raise ServerError(f"The server at {self.address} sends requests on to {target}. Give its final address.")
        if status in (502, 504):
            raise ServerError(f"No server answers behind the proxy at {self.address}, which replies with {status}.")
        if status == 401:
            cause = "The token is wrong" if self.token else "The token is missing"
            raise ServerError(
                f"{cause} for the server at {self.address}. It is that server's ELBOWROOM_TOKEN, "
                "or else in the file owner-token in its data folder."
            )
        try:
            content = exact_json.loads(reply.content)
            detail = "" if reply.is_success else str(content["detail"])
        except (ValueError, KeyError, TypeError):
            if status == 413:
                raise ServerError(f"The proxy at {self.address} refuses an upload of this size.") from None
            raise self._no_elbowroom() from None
        if status in _ABOUT_THE_REQUEST:
            raise InputError(detail)
        if not reply.is_success:
            raise ServerError(f"The server at {self.address} refused: {detail}")
        return content

    def _no_elbowroom(self) -> ServerError:
        return ServerError(f"Something answers at {self.address}, but it is no Elbowroom server.")
