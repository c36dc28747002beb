"""The `elbowroom` command. Workers import this module too, so the slow imports wait inside the commands."""

import importlib
import inspect
import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from elbowroom.formats.options import UPLOAD_OPTIONS
from elbowroom.model.errors import InputError
from elbowroom.query.settings import Settings
from elbowroom.scheduling.warm_up import CompileError, compile_failure
from elbowroom_app.errors import CannotStart, ServerError

app = typer.Typer(
    help="Decide about an assignment plan.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_Data = Annotated[Path | None, typer.Option(help="Where runs are kept. By default, the user's data folder.")]
_Database = Annotated[str | None, typer.Option(metavar="URL", help="A database to use instead of SQLite in --data.")]
_Workers = Annotated[int | None, typer.Option(help="Searches at once. By default, one for each core.")]


def _with_options(described: dict[str, str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Turns a command's `**options` into flags. They arrive as text, for the engine to check as it does the API's."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        flags = {
            name: Annotated[str | None, typer.Option(help=text, metavar="VALUE")] for name, text in described.items()
        }
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
            for name, flag in flags.items()
        ]
        declared = list(signature.parameters.values())[:-1]
        command.__signature__ = signature.replace(parameters=declared + added)  # type: ignore[attr-defined]
        command.__annotations__ |= flags
        return command

    return decorate


@app.command()
def serve(
    host: Annotated[str | None, typer.Option(help="The address to listen on. By default, 127.0.0.1.")] = None,
    port: Annotated[int | None, typer.Option(help="By default, 8000.")] = None,
    data: _Data = None,
    workers: _Workers = None,
    database: _Database = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to search on.")] = None,
    public_url: Annotated[str | None, typer.Option(metavar="URL", help="The address that colleagues use.")] = None,
    browser: Annotated[
        bool | None, typer.Option("--browser/--no-browser", help="Open the browser when started from a desktop.")
    ] = None,
    while_process: Annotated[int | None, typer.Option(hidden=True)] = None,  # For a program that starts a server
) -> None:
    """Serve the web application. Each option is also a variable, such as ELBOWROOM_PORT.

    Where others can reach it, the owner needs a token: ELBOWROOM_TOKEN, or else one that is made and printed.
    """
    from elbowroom_app.services.starting import importing_the_server

    with importing_the_server():
        from elbowroom_app.services.config import Config
        from elbowroom_app.web.serve import serve_until_stopped

    address = {"host": host, "port": port, "public_url": public_url, "browser": browser}
    config = Config.resolve(**address, data=data, workers=workers, database=database, scheduler=scheduler)
    serve_until_stopped(config, while_process)


@app.command()
def mcp(
    folders: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FOLDER...]", help="Where it may read tables. It reads nowhere else."),
    ] = None,
    data: _Data = None,
    port: Annotated[int | None, typer.Option(help="For a server that it has to start. By default, 8000.")] = None,
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="A server to use instead of the one on --data.")
    ] = None,
) -> None:
    """Serve your own assistant over standard input and output, with the Model Context Protocol.

    It uses the server that is running on --data, or else starts one for as long as it lasts. Where a server has a
    token that is not in --data, set ELBOWROOM_TOKEN.
    """
    from elbowroom_app.assistant.owner import serve_the_owner
    from elbowroom_app.services.config import Config

    serve_the_owner(folders or [], Config.resolve(data=data, port=port), server)


@app.command()
def backup(
    destination: Annotated[Path, typer.Argument(help="The file to write, or a folder to write elbowroom.db in.")],
    data: _Data = None,
    database: _Database = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier copy.")] = False,
) -> None:
    """Make a consistent copy of the SQLite store. The server may keep running."""
    from elbowroom_app.language.figures import count
    from elbowroom_app.services.backup import back_up
    from elbowroom_app.services.config import Config

    config = Config.resolve(data=data, database=database)
    if notice := config.database_notice:
        print(notice, file=sys.stderr)
    copy, runs = back_up(config, destination, overwrite)
    print(f"Copied {count(runs, 'run')} to {copy}.")


@app.command()
@_with_options(UPLOAD_OPTIONS | {name: field.description or "" for name, field in Settings.model_fields.items()})
def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One problem, or its tables and recipe.")],
    problem: Annotated[int | None, typer.Option(help="Which problem of the file, from 1.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the run with its plans, as JSON.")] = False,
    workers: _Workers = None,
    ask: Annotated[str | None, typer.Option(metavar="QUESTION", help="Answer this in place of the summary.")] = None,
    query: Annotated[
        str | None, typer.Option(metavar="TERMS", help='Print the best match, as for "budget=0&order=fair".')
    ] = None,
    between: Annotated[
        str | None,
        typer.Option(metavar="GOAL,GOAL", help="Print their trade-off, among the plans that fit or match --query."),
    ] = None,
    **options: str | None,
) -> None:
    """Search one problem and print a summary. Needs no server or database."""
    if ask is not None and (query is not None or between is not None):
        raise InputError("--ask takes a question in words, and cannot go with --query or --between.")
    try:
        importlib.import_module("elbowroom.solvers.kernels.compiler")
    except (ImportError, OSError) as error:  # numba does not fit this computer.
        raise CompileError(compile_failure(error)) from error
    from elbowroom_app.cli.queries import print_answer, print_trade_off
    from elbowroom_app.cli.terminal import blank_run, run_and_print

    upload_options = {name: options.pop(name) for name in UPLOAD_OPTIONS}
    if between is not None:
        print_trade_off(blank_run(files, problem, upload_options, options), workers, between, query, as_json)
    elif query is not None:
        print_answer(blank_run(files, problem, upload_options, options), workers, query, as_json)
    else:
        run_and_print(files, problem, upload_options, options, workers, as_json, ask)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack the letters of a name.
    try:
        app()
    except (InputError, CannotStart, CompileError, ServerError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
