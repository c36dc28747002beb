"""A consistent copy of a SQLite store, also while a server is writing to it."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from elbowroom_app.errors import CannotStart
from elbowroom_app.storage.database import require_recent_sqlite, sqlite_file
from elbowroom_app.storage.location import read_only_uri


def back_up(database_url: str, destination: Path, overwrite: bool = False) -> tuple[Path, int]:
    """Returns the copy's path and how many runs it holds. The copy appears whole or not at all."""
    if (source := sqlite_file(database_url)) is None:
        raise CannotStart("backup copies a SQLite store. For PostgreSQL, use pg_dump.")
    require_recent_sqlite()
    if not source.is_file():
        raise CannotStart(f"There is no database at {source}. Name its folder with --data.")
    if destination.is_dir():
        destination /= "elbowroom.db"
    if destination.exists() and destination.samefile(source):
        raise CannotStart(f"{destination} is the database itself. Name another file.")
    if Path(f"{destination}-wal").exists():
        raise CannotStart(f"{destination} is a database in use. Name another file.")
    if destination.exists() and not overwrite:
        raise CannotStart(f"{destination} exists. Name another file, or give --overwrite.")
    try:
        destination.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".elbowroom-", dir=destination.parent) as folder:
            runs = _copy(source, copy := Path(folder, "copy.db"))
            copy.replace(destination)
    except (OSError, sqlite3.Error) as error:
        raise CannotStart(f"Cannot copy {source} to {destination}: {getattr(error, 'strerror', error)}.") from None
    return destination, runs


def _copy(source: Path, copy: Path) -> int:
    copy.touch(0o600)
    with closing(sqlite3.connect(read_only_uri(source.resolve()), timeout=30, uri=True)) as live:
        live.execute("VACUUM INTO ?", [str(copy)])  # One read transaction, which holds no writer up
    with closing(sqlite3.connect(copy)) as copied:
        if (verdict := copied.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict)
        runs: int = copied.execute("SELECT count(*) FROM runs").fetchone()[0]
    with copy.open("rb+") as file:
        os.fsync(file.fileno())
    return runs
