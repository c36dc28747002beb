"""Installs Elbowroom from a wheel or a git URL into a new environment, and runs the main job there."""

import json
import re
import signal
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from urllib.request import ProxyHandler, build_opener


def check(url: str) -> None:
    fetch = build_opener(ProxyHandler({})).open
    run_path = fetch(f"{url}example", data=b"").url.removeprefix(url)
    deadline = time.monotonic() + 300
    while (run := json.load(fetch(f"{url}api/{run_path}")))["status"] in ("queued", "running"):
        assert time.monotonic() < deadline, "The run did not end."
        time.sleep(0.2)
    assert run["status"] == "done" and run["best_objective"], run
    assert json.load(fetch(f"{url}api/{run_path}/plans?budget=0"))["plans"][0]["objective"] == run["best_objective"]
    for page in ("", "/explore?slack=1", "/ask?q=what+does+it+take+to+reach+60000", "/search"):
        html = fetch(f"{url}{run_path}{page}").read().decode()
        assert run["name"] in html, page
    for asset in [*re.findall(r'"/((?:static|vendor)/[^"]+)"', html), "vendor/plotly.js"]:
        assert fetch(url + asset).read(), asset


def main(source: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        subprocess.run([Path(folder, "bin/pip"), "install", "-q", "--disable-pip-version-check", source], check=True)
        command = [Path(folder, "bin/elbowroom"), "serve", "--port", "0", "--data", "data"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                check(re.findall(r"http://\S+/", server.stdout.readline())[0])
            finally:
                server.send_signal(signal.SIGTERM)
    print(f"{Path(source).name} installs and runs.")


if __name__ == "__main__":
    main(sys.argv[1])
