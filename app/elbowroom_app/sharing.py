"""From a problem in Python to a link. The names in `__all__` are public and stay."""

import os
import warnings
import webbrowser
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from elbowroom.formats.bundles import File
from elbowroom.formats.native import earliest_version, write_json
from elbowroom.model.errors import InputError
from elbowroom.model.field_checks import each_of
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query, QueryText
from elbowroom.query.result import Result
from elbowroom.query.settings import proposed_settings
from elbowroom_app.client import local
from elbowroom_app.client.connection import About, Connection
from elbowroom_app.errors import CannotStart, ServerError
from elbowroom_app.hosts import is_a_desktop
from elbowroom_app.services.config import Config

__all__ = ["ServerError", "open_locally", "publish"]


def publish(
    problem: Instance | Result,
    server: str,
    *,
    token: str | None = None,
    name: str | None = None,
    description: str | None = None,
    shared_columns: Mapping[str, Sequence[str]] | None = None,
    query: QueryText | None = None,
) -> str:
    """Send a problem to a server, start a run on it there, and return the run's link.

    Args:
        problem: From `load` or `make_instance`. Or a result, whose problem is searched again with its settings.
        server: Its address, such as "https://plans.example.com".
        token: The owner's token, where the server has one. By default, the variable ELBOWROOM_TOKEN.
        name: What the pages call the run.
        description: What is being decided, for those who follow the link.
        shared_columns: The columns that guests may see, as in `{"jobs": ["Client"]}`. All others stay private.
        query: The link then leads to this query's answer.

    Raises:
        ServerError: No server answers, the token is wrong, or the versions do not match. The message says which.
        InputError: The server refuses the problem, or one of the other arguments.
    """
    asked = None if query is None else Query.of_a_caller(query, _instance_of(problem), "answer")
    connection = Connection.to(server, token or os.environ.get("ELBOWROOM_TOKEN"))
    about = connection.about()
    details = {"name": name, "description": description, "shared_columns": _as_lists(shared_columns)}
    link = about.origin + _started(problem, connection, about, details, asked)
    if about.caveat:
        warnings.warn(f"The link is not for colleagues yet. {about.caveat}", stacklevel=2)
    return link


def open_locally(
    problem: Instance | Result,
    *,
    name: str | None = None,
    query: QueryText | None = None,
    data: str | PathLike[str] | None = None,
    browser: bool = True,
) -> str:
    """Start a run on this computer's server, open it in the browser, and return its link.

    If no server is running, one is started, and stops when Python does. `elbowroom serve` opens the run again.

    Args:
        problem: As for `publish`.
        name: What the pages call the run.
        query: The link then leads to this query's answer.
        data: The server's data folder. By default, that of `elbowroom serve`.
        browser: Whether to open the link, where there is a desktop.

    Raises:
        ServerError: No server could be started, or the running one refuses. The message names the cause.
    """
    asked = None if query is None else Query.of_a_caller(query, _instance_of(problem), "answer")
    try:
        connection = local.running_or_started(Config.resolve(data=data))
    except CannotStart as error:
        raise ServerError(f"No server could be started. {error}") from None
    link = connection.address + _started(problem, connection, connection.about(), {"name": name}, asked)
    if browser and is_a_desktop():
        webbrowser.open(link)
    return link


def _as_lists(shared_columns: Any) -> Any:
    """A frame's columns are no list. The server says what else is wrong."""
    if not isinstance(shared_columns, Mapping):
        return shared_columns
    return {side: list(map(str, each_of(headings))) for side, headings in shared_columns.items()}


def _instance_of(problem: Instance | Result) -> Instance:
    if not isinstance(problem, Instance | Result):
        raise InputError(
            f"Give a problem from load or make_instance, or a result from search, not a {type(problem).__name__}."
        )
    return problem.instance if isinstance(problem, Result) else problem


def _started(
    problem: Instance | Result, connection: Connection, about: About, details: Mapping[str, Any], asked: Query | None
) -> str:
    """The path of the new run, or of its answer. The server searches for itself, and takes no proof on trust."""
    instance = _instance_of(problem)
    version = earliest_version(instance, with_nouns=True)
    if version not in about.instance_versions:
        raise connection.mismatch(about.version, f"cannot read version {version} of a problem's JSON")
    file = File("problem.json", write_json(instance, with_nouns=True))
    settings = problem.settings.model_dump() if isinstance(problem, Result) else proposed_settings(instance)
    given = {field: value for field, value in details.items() if value is not None}
    path = f"/runs/{connection.start_run(file, {}, settings, given)}"
    return path if asked is None else f"{path}/ask?{asked}"
