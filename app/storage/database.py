"""Connections, transactions and migrations, for SQLite and PostgreSQL alike."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from ..installation import VERSION, folder
from ..refusals import CannotStart, StorageFailure


def new_id() -> str:
    return secrets.token_hex(16)


def now() -> datetime:
    """Stored times are UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


class Database:
    def __init__(self, url: str) -> None:
        self.engine = _engine(url)
        # Before 3.51.3, SQLite can corrupt a WAL database when two connections write and checkpoint at once.
        self._one_writer = threading.Lock()

    @property
    def file(self) -> Path | None:
        """Where a SQLite store lives."""
        return Path(self.engine.url.database or "") if self.engine.dialect.name == "sqlite" else None

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        with _explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction: all of it is stored, or none."""
        with self._one_writer, self.read() as connection, connection.execution_options(writes=True).begin():
            yield connection

    def migrate(self) -> None:
        config = Config()
        config.set_main_option("script_location", str(folder("migrations")).replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        with self.write() as connection:
            current = MigrationContext.configure(connection).get_current_revision()
            if current is not None and current not in known:
                raise CannotStart(
                    f"The database was written by a newer release of Elbowroom (schema {current}) than this one "
                    f"({VERSION}). Upgrade Elbowroom; the database has not been changed."
                )
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    def close(self) -> None:
        self.engine.dispose()


def _engine(text: str) -> sa.Engine:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise CannotStart("database must be a URL, such as postgresql://user@host/elbowroom.") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        try:
            return sa.create_engine(
                url.set(drivername="postgresql+psycopg"),
                pool_pre_ping=True,
                pool_size=10,
                max_overflow=40,
                connect_args={"connect_timeout": 5},
            )
        except ImportError:
            raise CannotStart('PostgreSQL needs an extra: pip install ".[postgres]" in the checkout.') from None
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise CannotStart("database must be sqlite:///FILE or postgresql://….")
    engine = sa.create_engine(url, pool_size=10, max_overflow=-1, connect_args={"timeout": 30})
    sa.event.listen(engine, "connect", _prepare_sqlite)
    sa.event.listen(engine, "begin", _begin_sqlite)
    return engine


def _prepare_sqlite(connection: Any, record: Any) -> None:
    connection.isolation_level = None  # We begin transactions ourselves.
    # secure_delete, so that a deleted run's figures do not linger in the file.
    for pragma in ("journal_mode=WAL", "foreign_keys=ON", "secure_delete=ON", "journal_size_limit=33554432"):
        connection.execute(f"PRAGMA {pragma}")


def _begin_sqlite(connection: sa.Connection) -> None:
    # A transaction that reads and then writes fails at once despite the busy timeout, unless it began IMMEDIATE.
    connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except sa.exc.DBAPIError as error:
        if isinstance(error, sa.exc.IntegrityError | sa.exc.ProgrammingError | sa.exc.DataError):
            raise
        cause = str(error.orig).strip().partition("\n")[0]
        if "full" in cause or "No space" in cause:
            message = "The disk that holds the database is full."
        elif "I/O error" in cause:
            message = "The database could not be written or read: its disk is full or failing."
        elif error.connection_invalidated or "connect" in cause:
            message = "The connection to the database was lost or refused."
        else:
            message = f"The database failed: {cause}."
        raise StorageFailure(f"{message} What was stored before is unharmed.") from error
