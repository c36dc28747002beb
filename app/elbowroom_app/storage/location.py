"""Where the SQLite file is, and how to name it in a URL."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote, unquote

DATABASE_FILE_NAME = "elbowroom.db"
SQLITE_BUSY_SECONDS = 30  # How long a connection waits for another to let go of the file


def sqlite_url(file: Path) -> str:
    """Escapes the two characters of a path that SQLAlchemy would read as part of a URL's syntax."""
    escaped = str(file).replace("%", "%25").replace("?", "%3F")
    return f"sqlite:///{escaped}"


def read_only_uri(file: PurePath) -> str:
    """For `sqlite3.connect`. `Path.as_uri` makes a network share's server the URI's host, which SQLite refuses."""
    path = file.as_posix()
    if not path.startswith("/"):  # It begins with a drive's letter.
        path = f"/{path}"
    escaped = quote(os.fsencode(path), safe="/:")
    return f"file://{escaped}?mode=ro"


def misplaced_database(intended: Path) -> Path | None:
    """The database that the first release made in place of the intended file, if there is one.

    That release read the path as a URL: it ended at a `?`, and with SQLAlchemy 2.1 its `%20` was a space.
    """
    before_question_mark = str(intended).partition("?")[0]
    for candidate in (Path(unquote(before_question_mark)), Path(before_question_mark)):
        if candidate != intended and _is_our_database(candidate):
            return candidate
    return None


def _is_our_database(file: Path) -> bool:
    if not os.path.isfile(file):
        return False
    try:
        with closing(sqlite3.connect(read_only_uri(file), timeout=SQLITE_BUSY_SECONDS, uri=True)) as connection:
            names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error as error:
        # One that is damaged or locked should be reported, and not passed over for an empty one.
        return error.sqlite_errorname != "SQLITE_NOTADB"
    return {"alembic_version", "instances", "runs"} <= names
