"""`elbowroom mcp`: the owner's assistant, over standard input and output.

It can do only what these tools do. None approves, publishes or deletes, and it never gets the token.
"""

import re
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import anyio
from pydantic import Field, WithJsonSchema, create_model

from elbowroom.model.errors import InputError, quoted
from elbowroom.query.settings import Settings, proposed_settings
from elbowroom_app.assistant.bounds import Limit, Offset
from elbowroom_app.assistant.describing import DESCRIBE
from elbowroom_app.assistant.files import SHOW_FILE, TRY_RECIPE, Tables, tried
from elbowroom_app.assistant.folders import Folders
from elbowroom_app.assistant.protocol import serve_over_stdio, server_of
from elbowroom_app.assistant.run_tools import FOR_THE_OWNER, INSTRUCTIONS
from elbowroom_app.assistant.tool import Arguments, Reply, Tool, tool_named
from elbowroom_app.client import local
from elbowroom_app.client.connection import Connection
from elbowroom_app.installation import VERSION
from elbowroom_app.services.config import Config

_INSTRUCTIONS = (
    f"{INSTRUCTIONS} To set a problem up, call show_file, then try_recipe until what it reads back is right, then "
    "start_run. Approving, publishing and deleting are for the user alone, on the run's pages."
)
_RUN_ID = re.compile(r"(?:.*/runs/)?([0-9A-Za-z_-]+)(?:[/?#].*)?")
_UNFINISHED = ("queued", "running")
# Many assistants give up on a call after a minute.
_WAIT_SECONDS = 25
_POLL_SECONDS = 0.2
_MOST_RUNS = 40


class Desk:
    """What the owner's tools work with."""

    def __init__(self, folders: Folders, config: Config, address: str | None) -> None:
        self.folders = folders
        self._config = config
        self._named = None if address is None else Connection.to(address, config.token_text)

    def connection(self) -> Connection:
        """It is looked for anew each time, since the user may stop or start their server meanwhile."""
        connection = self._named or local.running_or_started(self._config)
        version = connection.about().version
        if version != VERSION:
            raise connection.mismatch(version, "its tools may differ")
        return connection


class _Page(Arguments):
    offset: Offset = 0
    limit: Limit = 20


def _list_runs(desk: Desk, arguments: _Page) -> Reply:
    limit = min(arguments.limit, _MOST_RUNS)
    listed = desk.connection().get(f"/api/runs?limit={limit}&offset={arguments.offset}")
    fields = ("name", "status", "created_at", "best_objective")
    return {
        "rows": [{"run": run["id"]} | {name: run[name] for name in fields} for run in listed["runs"]],
        "next_offset": arguments.offset + limit if listed["next"] else None,
    }


class _Start(Tables):
    recipe: Annotated[Any, WithJsonSchema({"type": "object"})] = Field(None, description="As for try_recipe.")
    name: str = Field("", description="What colleagues see the run as. By default, the file's name.")
    time_limit: float | None = Field(None, description="Seconds for the search. By default, 60.")


def _start_run(desk: Desk, arguments: _Start) -> Reply:
    attempt = tried(desk.folders, arguments)
    doubts = attempt.reading.report.doubts
    if doubts:
        raise InputError("No run starts on a reading with doubts. Mend the recipe, or use options.", *map(str, doubts))
    settings = proposed_settings(attempt.instance)
    if arguments.time_limit is not None:
        settings["time_limit"] = arguments.time_limit
    Settings.resolve(settings, attempt.instance)  # Before anything is stored
    connection = desk.connection()
    details = {"name": arguments.name} if arguments.name else {}
    run_id = connection.start_run(attempt.file, attempt.options, settings, details)

    deadline = time.monotonic() + _WAIT_SECONDS
    while connection.get(f"/api/runs/{run_id}")["status"] in _UNFINISHED and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    overview = connection.send_json(f"/api/runs/{run_id}/tools/{DESCRIBE.name}", {})
    return {"run": run_id} | {name: overview[name] for name in ("summary", "run_status", "best", "link")}


def _passed_on(tool: Tool[Any]) -> Tool[Desk]:
    """A run's tool, which is told which run, and works in the server."""

    def pass_on(desk: Desk, arguments: Any) -> Reply:
        found = _RUN_ID.fullmatch(arguments.run.strip())
        if found is None:
            raise InputError(f"{quoted(arguments.run)} is not a run's id or link. Call list_runs for them.")
        given = arguments.model_dump(exclude={"run"}, exclude_unset=True)
        reply: Reply = desk.connection().send_json(f"/api/runs/{found[1]}/tools/{tool.name}", given)
        return reply

    run = (str, Field(description="The run's id or link, from start_run or list_runs."))
    with_a_run = create_model(tool.arguments.__name__, __base__=tool.arguments, run=run)
    return Tool(tool.name, tool.description, with_a_run, pass_on, tool.is_read_only, tool.reply_schema)


def _on_the_folders(tool: Tool[Folders]) -> Tool[Desk]:
    return Tool(tool.name, tool.description, tool.arguments, lambda desk, given: tool.work(desk.folders, given))


_TOOLS = (
    _on_the_folders(SHOW_FILE),
    _on_the_folders(TRY_RECIPE),
    Tool(
        "start_run",
        "Stores the problem that try_recipe has read, and searches it. Gives the run's id, and its link for the user. "
        "If run_status is not done yet, call describe a little later. Each call makes a new run.",
        _Start,
        _start_run,
        is_read_only=False,
    ),
    Tool("list_runs", "Lists the user's runs, the newest first.", _Page, _list_runs),
    *map(_passed_on, FOR_THE_OWNER.values()),
)
TOOLS: dict[str, Tool[Desk]] = {tool.name: tool for tool in _TOOLS}


def serve_the_owner(folders: Sequence[Path], config: Config, address: str | None) -> None:
    desk = Desk(Folders(folders, config.data), config, address)

    async def call(name: str, arguments: Mapping[str, Any]) -> Reply:
        return await anyio.to_thread.run_sync(tool_named(name, TOOLS), desk, arguments, abandon_on_cancel=True)

    anyio.run(serve_over_stdio, server_of(TOOLS.values(), _INSTRUCTIONS, call))
