"""Installs Elbowroom from a wheel or a git URL into a new environment, and runs the main job there.

Each dependency, those of the extras too, is held at the lowest version that pyproject.toml allows. The tests cover
the newest. Run this with the Python of `.venv`, whose test tools play the user.
"""

import asyncio
import io
import json
import re
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from pathlib import Path

import httpx
import openpyxl
from mcp import Client, StdioServerParameters
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

EXTRAS = ("postgres", "dask")
AGENTS = {
    "cp1252": ["Malmö", "Besançon", "Porto"],
    "cp1251": ["Москва", "Казань", "Самара"],
    "cp932": ["東京", "おおさか", "なごや"],
}
# The first agent is the best for both jobs, and lacks two hours to take both.
BEST, WITH_TWO_MORE_HOURS = 70, 90


def table(agents: list[str]) -> list[list]:
    return [["Job", "Size", *agents], ["Roof", 4, 50, 10, 1], ["Wall", 3, 40, 20, 1], ["Capacity", "", 5, 9, 9]]


def as_csv(encoding: str) -> bytes:
    return "\r\n".join(";".join(map(str, row)) for row in table(AGENTS[encoding])).encode(encoding)


def as_xlsx(stray_cell: str = "") -> bytes:
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.create_sheet("Empty")
    for row in table(AGENTS["cp1252"]):
        workbook.active.append(row)
    workbook.active["A3"] = "Back_x000D_wall"  # As Excel saves a line break.
    if stray_cell:
        workbook.active[stray_cell] = 1
    workbook.save(content)
    return content.getvalue()


def lowest_versions() -> list[str]:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = [line for extra in EXTRAS for line in project["optional-dependencies"][extra]]
    pins = []
    for needed in map(Requirement, project["dependencies"] + extras):
        if needed.marker is None or needed.marker.evaluate():
            (lowest,) = (bound.version for bound in needed.specifier if bound.operator in (">=", "=="))
            needed.specifier = SpecifierSet(f"=={lowest}")
            pins.append(str(needed))
    return pins


def check_commands(folder: Path) -> None:
    def elbowroom(*arguments: str, status: int = 0) -> str:
        done = subprocess.run([folder / "bin/elbowroom", *arguments], cwd=folder, capture_output=True, text=True)
        assert done.returncode == status and "Warning" not in done.stderr, done
        return done.stdout + done.stderr

    assert "serve" in elbowroom("--help") and "--heap-size" in elbowroom("run", "--help")
    assert "Missing argument" in elbowroom("run", status=2)
    (folder / "orders.xlsx").write_bytes(as_xlsx())
    assert json.loads(elbowroom("run", "orders.xlsx", "--sense", "max", "--json"))["best_objective"] == BEST
    assert "Copied 3 runs" in elbowroom("backup", "copy.db", "--data", "data")


def get(client: httpx.Client, path: str) -> httpx.Response:
    return client.get(path).raise_for_status()


def finished(client: httpx.Client, run_id: str) -> dict:
    deadline = time.monotonic() + 300
    while (run := get(client, f"/api/runs/{run_id}").json())["status"] in ("queued", "running"):
        assert time.monotonic() < deadline, "The run did not end."
        time.sleep(0.2)
    assert run["status"] == "done" and run["best_objective"], run
    return run


def check_own_files(client: httpx.Client) -> None:
    def upload(name: str, content: bytes) -> httpx.Response:
        return client.post("/api/instances", files={"file": (name, content)}, data={"sense": "max"})

    for encoding, agents in AGENTS.items():
        assert upload("orders.csv", as_csv(encoding)).raise_for_status().json()["instances"][0]["agents"] == agents
    assert "stray cells" in upload("far.xlsx", as_xlsx("XFD1048576")).json()["detail"]
    instance = upload("orders.xlsx", as_xlsx()).raise_for_status().json()["instances"][0]
    assert instance["agents"] == AGENTS["cp1252"] and instance["jobs"] == ["Roof", "Back wall"], instance

    run = finished(client, client.post(f"/api/instances/{instance['id']}/runs", json={}).json()["id"])
    assert run["best_objective"] == BEST and run["best_proven"], run
    answer = get(client, f"/api/runs/{run['id']}/answer?better_than={BEST}&order=violation").json()
    first = answer["plans"][0]
    assert (answer["status"], first["objective"], first["violation"]) == ("proven", WITH_TWO_MORE_HOURS, 2), answer
    download = get(client, f"/api/runs/{run['id']}/download/plans.xlsx?budget=0").content
    assert any(BEST in row for row in openpyxl.load_workbook(io.BytesIO(download)).active.values)


def check_example(client: httpx.Client) -> None:
    run = finished(client, client.post("/example").url.path.split("/")[2])
    assert get(client, f"/api/runs/{run['id']}/plans?budget=0").json()["plans"][0]["objective"] == run["best_objective"]
    for page in ("", "/explore?slack=1", "/ask?q=what+does+it+take+to+reach+60000", "/search"):
        html = get(client, f"/runs/{run['id']}{page}").text
        assert run["name"] in html, page
    for asset in [*re.findall(r'"(/(?:static|vendor)/[^"]+)"', html), "/vendor/plotly.js", "/openapi.json"]:
        assert get(client, asset).content, asset


def check_notebook_and_assistant(folder: Path, url: str) -> None:
    """There is neither pandas nor Polars here."""
    program = (
        "import sys, elbowroom, elbowroom_app.sharing as sharing;"
        "print(sharing.publish(elbowroom.load('orders.xlsx', sense='max'), sys.argv[1]))"
    )
    (folder / "orders.xlsx").write_bytes(as_xlsx())
    link = subprocess.check_output([folder / "bin/python", "-W", "ignore", "-c", program, url], cwd=folder, text=True)
    query = {"budget": 0, "force": {"Roof": AGENTS["cp1252"][0]}}

    async def ask(server: str | StdioServerParameters, **arguments: str) -> None:
        async with Client(server) as assistant:
            answer = await assistant.call_tool("answer", {"query": query, **arguments})
        assert answer.structured_content["figures"]["objective"] == BEST, answer

    over_stdio = StdioServerParameters(command=str(folder / "bin/elbowroom"), args=["mcp", "--server", url])
    asyncio.run(ask(f"{link.strip()}/mcp"))
    asyncio.run(ask(over_stdio, run=link.strip()))


def check(folder: Path) -> None:
    command = [folder / "bin/elbowroom", "serve", "--port", "0", "--data", "data"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.findall(r"http://\S+/", server.stdout.readline())[0]
            with httpx.Client(base_url=url, follow_redirects=True, trust_env=False, timeout=120) as client:
                check_own_files(client)
                check_example(client)
            check_notebook_and_assistant(folder, url)
        finally:
            server.terminate()
    check_commands(folder)


def main(source: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        pip = [Path(folder, "bin/pip"), "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
        subprocess.run([*pip, source, *lowest_versions()], check=True)
        check(Path(folder))
    print(f"{Path(source).name} installs and runs with the lowest versions.")


if __name__ == "__main__":
    main(sys.argv[1])
