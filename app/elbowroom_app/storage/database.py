"""Connections, transactions and migrations, for SQLite and PostgreSQL alike.

Any number of threads may read at once, but there is only ever one writer. Two locks see to that: the claim of
`server_lock.py` keeps other servers out, and `Database.write` lets this server's threads in one at a time. So a store
may look at the tables within `write` and then act on what it saw, and nothing can change in between.

The lock of `write` is not re-entrant. A function that is a step of a larger transaction takes the connection as an
argument, and opens none of its own.
"""

import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from elbowroom.formats import exact_json
from elbowroom_app.errors import CannotStart, StorageFailure
from elbowroom_app.installation import VERSION, folder
from elbowroom_app.storage.location import SQLITE_BUSY_SECONDS
from elbowroom_app.storage.server_lock import FileClaim, PostgresClaim, Taken

_OLDEST_SQLITE = (3, 27)  # For VACUUM INTO
_FEWEST_VARIABLES = 32766  # SQLite's default from 3.32 on. Plans are looked up by long lists of ids.
_UNTRANSLATABLE_CHARACTER = "22P05"  # An error code of PostgreSQL
_NEEDS_UTF8 = "Elbowroom needs one made with CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0"
# SQLAlchemy decodes the %20 in a file's name only from 2.1 on.
_URLS_ARE_DECODED = sa.make_url("sqlite:///%20").database == " "

_ID_BYTES = 16
_POOL_SIZE = 10
_MAX_EXTRA_POSTGRES_CONNECTIONS = 40
_NO_LIMIT = -1
_ERASE_BUSY_SECONDS = 1

# So that a host which has gone dark fails a request, and does not hang it. A URL may set others.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,  # In milliseconds, while the others are in seconds
}
_SQLITE_PRAGMAS = (
    "journal_mode=WAL",  # Readers and the writer do not wait for each other.
    "foreign_keys=ON",  # Deleting a run deletes all that refers to it.
    "secure_delete=ON",  # A deleted run's figures do not linger in the file.
    f"journal_size_limit={32 * 2**20}",  # The log shrinks again after a large transaction.
)


def new_id() -> str:
    """An id that cannot be guessed, so that it can be the secret in a link."""
    return secrets.token_hex(_ID_BYTES)


def now() -> datetime:
    """Stored times are UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def inserted_key(connection: sa.Connection, insertion: sa.Insert) -> int:
    """Inserts one row and returns its key. It does without RETURNING, which SQLite lacks before 3.35."""
    keys = connection.execute(insertion).inserted_primary_key
    assert keys is not None
    return int(keys[0])


class Database:
    def __init__(self, url: str) -> None:
        self.engine = _engine(_parsed(url))
        self._file = sqlite_file(url)  # `None` for PostgreSQL
        self._claim: FileClaim | PostgresClaim | None = None
        # Before 3.51.3, SQLite can corrupt a WAL database when two connections write and checkpoint at once.
        self._one_writer = threading.Lock()

    def open(self) -> None:
        """Claim the database for this server, and bring its schema up to date."""
        if self._file:
            require_recent_sqlite()
        try:
            self._claim = FileClaim(self._file) if self._file else PostgresClaim(self.engine)
            if self._file and not self._file.exists():
                _create_sqlite(self._file)
            self._migrate()
        except Taken as refusal:
            raise CannotStart(str(refusal)) from None
        except (StorageFailure, sa.exc.DBAPIError, sqlite3.Error) as failure:
            original = failure.__cause__ if isinstance(failure, StorageFailure) else failure
            raise CannotStart(f"Cannot open the database: {_cause(original)}.") from None

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection that waits for no writer. In PostgreSQL, two statements may see different moments."""
        with _explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction: all of it is stored, or none."""
        with self._one_writer, self.read() as connection:
            connection.execution_options(writes=True)  # `_begin_sqlite` looks at this.
            with connection.begin():
                if self._claim:
                    self._claim.confirm()
                yield connection

    def erase_deleted(self) -> None:
        """Give the space back, and empty SQLite's log, which still holds the rows. A long read only postpones that."""
        if not self._file:
            return
        with (
            self._one_writer,
            suppress(sqlite3.Error),
            closing(sqlite3.connect(self._file, timeout=_ERASE_BUSY_SECONDS)) as connection,
        ):
            connection.executescript("PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self.engine.dispose()
        if self._claim:
            self._claim.close()

    def _migrate(self) -> None:
        """All migrations run in one transaction, so a failure leaves the database as it was."""
        config = Config()
        scripts = str(folder("migrations")).replace("%", "%%")  # Alembic takes a single % for a placeholder.
        config.set_main_option("script_location", scripts)
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        with self.write() as connection:
            current = MigrationContext.configure(connection).get_current_revision()
            if self._file:
                _require_many_variables(connection)
            elif current is None:  # One that already holds runs must still open.
                _require_utf8(connection)
            if current is not None and current not in known:
                raise CannotStart(
                    f"The database was written by a newer release of Elbowroom (schema {current}) than this one "
                    f"({VERSION}). Upgrade Elbowroom; the database has not been changed."
                )
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        oldest = ".".join(map(str, _OLDEST_SQLITE))
        raise CannotStart(
            f"This Python has SQLite {sqlite3.sqlite_version}, and Elbowroom needs {oldest} or later. "
            "Use a Python with a newer one, or PostgreSQL."
        )


def _require_many_variables(connection: sa.Connection) -> None:
    driver: Any = connection.connection.driver_connection
    most = driver.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
    if most < _FEWEST_VARIABLES:
        raise CannotStart(
            f"This Python's SQLite {sqlite3.sqlite_version} allows {most:,} variables in a statement, and Elbowroom "
            f"needs {_FEWEST_VARIABLES:,}. Use a Python with SQLite 3.32 or later, or PostgreSQL."
        )


def _require_utf8(connection: sa.Connection) -> None:
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8":
        raise CannotStart(f"The PostgreSQL database has the encoding {encoding}. {_NEEDS_UTF8}.")


def sqlite_file(url: str) -> Path | None:
    """`None` if the URL names a PostgreSQL database."""
    parsed = _parsed(url)
    if parsed.get_backend_name() != "sqlite":
        return None
    return Path(parsed.database or "")


def _parsed(text: str) -> sa.URL:
    with suppress(sa.exc.ArgumentError, ValueError):
        url = sa.make_url(text)
        if url.get_backend_name() in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
            name = url.database or ""
            if not _URLS_ARE_DECODED and not Path(name).exists():
                name = unquote(name)
            return url.set(drivername="sqlite", database=name)
    raise CannotStart("database must be a URL: sqlite:///FILE or postgresql://user@host/name.")


def _engine(url: sa.URL) -> sa.Engine:
    common: dict[str, Any] = {
        "hide_parameters": True,  # Errors are logged, so they must not quote a company's figures.
        "json_serializer": exact_json.dumps,
        "json_deserializer": exact_json.loads,
        "pool_size": _POOL_SIZE,
    }
    if url.get_backend_name() == "sqlite":
        engine = sa.create_engine(url, **common, max_overflow=_NO_LIMIT, connect_args={"timeout": SQLITE_BUSY_SECONDS})
        sa.event.listen(engine, "connect", _prepare_sqlite)
        sa.event.listen(engine, "begin", _begin_sqlite)
        return engine
    options: dict[str, Any] = {name: value for name, value in _POSTGRES_TIMEOUTS.items() if name not in url.query}
    options["client_encoding"] = "utf8"
    try:
        return sa.create_engine(
            url, **common, pool_pre_ping=True, max_overflow=_MAX_EXTRA_POSTGRES_CONNECTIONS, connect_args=options
        )
    except ImportError:
        raise CannotStart('PostgreSQL needs an extra: pip install ".[postgres]" in the checkout.') from None


def _create_sqlite(file: Path) -> None:
    file.touch(0o600)
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("PRAGMA auto_vacuum=INCREMENTAL")  # Only an empty file can be told.


def _prepare_sqlite(connection: Any, record: Any) -> None:
    connection.isolation_level = None  # We begin transactions ourselves.
    for pragma in _SQLITE_PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")


def _begin_sqlite(connection: sa.Connection) -> None:
    # A transaction that reads and then writes fails at once despite the busy timeout, unless it began IMMEDIATE.
    writes = connection.get_execution_options().get("writes")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")


def _cause(error: BaseException | None) -> str:
    """The first line of the driver's own message, without its full stop."""
    message = str(getattr(error, "orig", error)).strip()
    first_line = message.partition("\n")[0]
    return first_line.rstrip(".")


@contextmanager
def _explained() -> Iterator[None]:
    """Turns a failure of the database into a sentence for the user. A fault in our own statements passes through."""
    try:
        yield
    except sa.exc.DBAPIError as error:
        if getattr(error.orig, "sqlstate", None) == _UNTRANSLATABLE_CHARACTER:
            message = f"The PostgreSQL database's encoding lacks a character of this text. {_NEEDS_UTF8}."
            raise StorageFailure(message) from error
        if isinstance(error, sa.exc.IntegrityError | sa.exc.ProgrammingError | sa.exc.DataError):
            raise
        raise StorageFailure(f"{_failure_sentence(error)} What was stored before is unharmed.") from error


def _failure_sentence(error: sa.exc.DBAPIError) -> str:
    cause = _cause(error)
    if "full" in cause or "No space" in cause:
        return "The database's disk is full."
    if "I/O error" in cause:
        return "The database could not be written or read: its disk is full or failing."
    if error.connection_invalidated or "connect" in cause:
        return "The connection to the database was lost or refused."
    return f"The database failed: {cause}."
