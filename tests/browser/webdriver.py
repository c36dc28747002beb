"""Debian's own WebKit and Firefox, which Playwright cannot drive. Both take the commands of W3C WebDriver.

Selenium would need geckodriver, which Debian lacks. So Firefox gets the commands over its own socket, Marionette.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress

import httpx

from tests.support import eventually, needs

ENTER = "\ue007"
ARROW_LEFT = "\ue012"
ARROW_DOWN = "\ue015"

_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
# Each command as Marionette names it, and its address over HTTP.
_ADDRESSES = {
    "Navigate": "url",
    "ExecuteScript": "execute/sync",
    "SetWindowRect": "window/rect",
    "PerformActions": "actions",
    "ElementClick": "element/{id}/click",
    "ElementSendKeys": "element/{id}/value",
}
_FIREFOX_PREFERENCES = """
user_pref("marionette.port", 0);
user_pref("network.dns.disabled", true);
"""


class DriverError(Exception):
    pass


class Browser:
    """`send` takes a command's name and its parameters, and returns its value."""

    def __init__(self, send):
        self._send = send
        send("SetWindowRect", {"width": 1280, "height": 1000})

    def open(self, url):
        self._send("Navigate", {"url": url})

    def run(self, script, *arguments):
        return self._send("ExecuteScript", {"script": script, "args": arguments})

    def wait_for(self, expression, *arguments):
        """Its first true value. A script may fail while one page gives way to the next."""

        def value():
            with suppress(DriverError):
                return self.run(f"return document.readyState === 'complete' && ({expression})", *arguments)

        return eventually(value, seconds=90, longest_pause=0.2)

    def find(self, selector, text=""):
        matches = "[...document.querySelectorAll(arguments[0])]"
        return self.wait_for(f"{matches}.find((each) => each.textContent.includes(arguments[1]))", selector, text)

    def read(self, selector, name="textContent"):
        """In one script, since a refresh may replace the element."""
        found = "[...document.querySelectorAll(arguments[0])]"
        return self.wait_for(f"{found}.length && {found}.map((each) => each[arguments[1]])", selector, name)[0]

    def has_focus(self, selector):
        return self.run("return document.activeElement.matches(arguments[0])", selector)

    def click(self, selector, text=""):
        self._send("ElementClick", {"id": self.find(selector, text)[_ELEMENT]})

    def choose_file(self, path):
        self._send("ElementSendKeys", {"id": self.find("input[type=file]")[_ELEMENT], "text": str(path)})

    def type(self, keys):
        """Into whatever has the focus."""
        presses = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self._send("PerformActions", {"actions": [{"type": "key", "id": "keyboard", "actions": presses}]})

    def press_and_move(self, source, target):
        self._mouse(_move_to(source), {"type": "pointerDown", "button": 0}, _move_to(source, x=12), _move_to(target))

    def release(self):
        self._mouse({"type": "pointerUp", "button": 0})

    def _mouse(self, *actions):
        mouse = {"type": "pointer", "id": "mouse", "parameters": {"pointerType": "mouse"}, "actions": actions}
        self._send("PerformActions", {"actions": [mouse]})


def _move_to(element, x=0):
    return {"type": "pointerMove", "origin": element, "x": x, "y": 0}


@contextmanager
def _running(names, arguments, home, display=""):
    """The first of these programs that is installed. It ends together with its children."""
    program = needs(next(filter(None, map(shutil.which, names)), None), f"there is no {names[0]} on the PATH")
    environment = os.environ | {"HOME": str(home), "DISPLAY": display}
    process = subprocess.Popen([program, *arguments], env=environment, stdout=subprocess.PIPE, start_new_session=True)
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.stdout.close()
        process.wait(60)


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def webkit(folder):
    port = _free_port()
    with _running(["Xvfb"], ["-displayfd", "1", "-screen", "0", "1400x1100x24"], folder) as screen:
        display = f":{int(screen.stdout.readline())}"
        with (
            _running(["WebKitWebDriver"], [f"--port={port}"], folder, display),
            httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as client,
        ):

            def is_listening():
                with suppress(httpx.ConnectError):
                    return client.get("/status")

            def post(path, parameters):
                reply = client.post(path, json=parameters)
                if not reply.is_success:
                    raise DriverError(reply.text)
                return reply.json()["value"]

            def send(command, parameters):
                return post(f"/session/{session}/{_ADDRESSES[command].format_map(parameters)}", parameters)

            eventually(is_listening)
            session = post("/session", {"capabilities": {}})["sessionId"]
            yield Browser(send)


@contextmanager
def firefox(folder):
    (folder / "user.js").write_text(_FIREFOX_PREFERENCES)
    arguments = ["--headless", "--marionette", "--no-remote", "--profile", str(folder)]
    with _running(["firefox-esr", "firefox"], arguments, folder):
        port_file = folder / "MarionetteActivePort"
        port = int(eventually(lambda: port_file.exists() and port_file.read_text()))
        with (
            socket.create_connection(("127.0.0.1", port), timeout=120) as connection,
            connection.makefile("rb") as replies,
        ):

            def send(command, parameters):
                message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
                connection.sendall(b"%d:%s" % (len(message), message))
                _, _, error, result = _next_message(replies)
                if error:
                    raise DriverError(error)
                return result.get("value")

            _next_message(replies)  # Its greeting
            send("NewSession", {})
            yield Browser(send)


def _next_message(stream):
    """Marionette sends a length, a colon, and so many bytes of JSON."""
    digits = b""
    while (byte := stream.read(1)).isdigit():
        digits += byte
    return json.loads(stream.read(int(digits)))
