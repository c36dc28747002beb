"""Where the SQLite file is, and how to name it in a URL."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote, unquote


def sqlite_url(file: Path) -> str:
    return "sqlite:///" + str(file).replace("%", "%25").replace("?", "%3F")


def read_only_uri(file: PurePath) -> str:
    """`as_uri` makes a network share's server the URI's host, which SQLite refuses."""
    path = file.as_posix()
    return f"file://{'' if path.startswith('/') else '/'}{quote(os.fsencode(path), safe='/:')}?mode=ro"


def misplaced_database(intended: Path) -> Path | None:
    """The first release read the path as a URL: it ended at a `?`, and with SQLAlchemy 2.1 its `%20` was a space."""
    cut = str(intended).partition("?")[0]
    places = (Path(unquote(cut)), Path(cut))
    return next((place for place in places if place != intended and _is_our_database(place)), None)


def _is_our_database(file: Path) -> bool:
    if not os.path.isfile(file):
        return False
    try:
        with closing(sqlite3.connect(read_only_uri(file), timeout=30, uri=True)) as connection:
            names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error as error:
        # One that is damaged or locked should be reported, and not passed over for an empty one.
        return error.sqlite_errorname != "SQLITE_NOTADB"
    return {"alembic_version", "instances", "runs"} <= names
