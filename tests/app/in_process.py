"""A server that is quick to start, for tests that need a store of their own."""

import socket
import threading

import httpx
import uvicorn

from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from elbowroom_app.web.access import Access
from elbowroom_app.web.application import create_app


class InProcessServer:
    """The application on a thread of this process, with real workers, on a free loopback port.

    Most of a `Server`'s start goes into importing the application, and numba for its workers. Here that is done once.
    These servers share their modules, so a test of what outlasts a restart reads it back from a `Server`.
    """

    def __init__(self, data, token=None, workers=2, **options):
        config = Config(data=data, token=token, workers=workers, **options)
        self.app = create_app(Service(config), Access.of(config))
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        self._server = uvicorn.Server(uvicorn.Config(self.app, log_config=None, access_log=False))
        self._thread = threading.Thread(target=self._server.run, args=[[listener]], daemon=True)
        self._thread.start()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)
        assert self.client.get("/healthz").status_code == 200

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.client.close()
        self._server.should_exit = True
        self._thread.join(60)
        assert not self._thread.is_alive(), "the server did not stop"
