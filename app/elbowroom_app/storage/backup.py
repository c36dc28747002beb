"""A consistent copy of a SQLite store, also while a server is writing to it.

Copying the file would not do, since recent changes lie in SQLite's write-ahead log. `VACUUM INTO` writes the database
as one read transaction sees it, which holds no writer up. The copy is made in a temporary folder beside its
destination, checked, flushed to the disk, and only then renamed. A rename within one file system is atomic, so the
copy appears whole or not at all.
"""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from elbowroom_app.errors import CannotStart
from elbowroom_app.storage.database import require_recent_sqlite, sqlite_file
from elbowroom_app.storage.location import DATABASE_FILE_NAME, SQLITE_BUSY_SECONDS, read_only_uri


def back_up(database_url: str, destination: Path, overwrite: bool = False) -> tuple[Path, int]:
    """Returns the copy's path and how many runs it holds. `destination` is a file, or a folder that exists."""
    source = sqlite_file(database_url)
    if source is None:
        raise CannotStart("backup copies a SQLite store. For PostgreSQL, use pg_dump.")
    require_recent_sqlite()
    if not source.is_file():
        raise CannotStart(f"There is no database at {source}. Name its folder with --data.")
    if destination.is_dir():
        destination /= DATABASE_FILE_NAME
    _check_destination(source, destination, overwrite)
    try:
        destination.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".elbowroom-", dir=destination.parent) as folder:
            copy = Path(folder, "copy.db")
            run_count = _copy(source, copy)
            copy.replace(destination)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", error)
        raise CannotStart(f"Cannot copy {source} to {destination}: {cause}.") from None
    return destination, run_count


def _check_destination(source: Path, destination: Path, overwrite: bool) -> None:
    if destination.exists() and destination.samefile(source):
        raise CannotStart(f"{destination} is the database itself. Name another file.")
    if Path(f"{destination}-wal").exists():
        raise CannotStart(f"{destination} is a database in use. Name another file.")
    if destination.exists() and not overwrite:
        raise CannotStart(f"{destination} exists. Name another file, or give --overwrite.")


def _copy(source: Path, copy: Path) -> int:
    """Writes the copy, checks it and flushes it. Returns how many runs it holds."""
    copy.touch(0o600)  # Only its owner may read it.
    source_uri = read_only_uri(source.resolve())
    with closing(sqlite3.connect(source_uri, timeout=SQLITE_BUSY_SECONDS, uri=True)) as live:
        live.execute("VACUUM INTO ?", [str(copy)])
    with closing(sqlite3.connect(copy)) as copied:
        verdict = copied.execute("PRAGMA quick_check").fetchone()[0]
        if verdict != "ok":
            raise sqlite3.DatabaseError(verdict)
        run_count: int = copied.execute("SELECT count(*) FROM runs").fetchone()[0]
    with copy.open("rb+") as file:
        os.fsync(file.fileno())
    return run_count
