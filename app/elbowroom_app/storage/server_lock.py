"""One server to a database: two would each resume the other's runs, and each cache what the other deletes.

A server therefore holds a *claim* on its database for as long as it runs. A claim is a lock that the operating system
or PostgreSQL frees when its holder dies, so a crash leaves nothing stale to clear away. Making one raises `Taken` if
another server has it. Every write calls `confirm` first, so a server that has lost its claim to another stops writing.
"""

import threading
import time
from contextlib import suppress
from pathlib import Path

import filelock
import sqlalchemy as sa

from elbowroom_app.errors import StorageFailure

# A server that was just killed may take a moment to let go.
_PATIENCE_SECONDS = 1.0
_RETRY_SECONDS = 0.1
_WATCH_SECONDS = 2.0
# If this machine goes dark, PostgreSQL frees the lock in a minute, and not in two hours.
_KEEPALIVE_SETTINGS = ("tcp_keepalives_idle = 30", "tcp_keepalives_interval = 10", "tcp_keepalives_count = 3")
# One lock for each schema, so that servers with schemas of their own can share a database.
_TRY_LOCK = sa.text("SELECT pg_try_advisory_lock(hashtext('elbowroom'), hashtext(coalesce(current_schema(), '')))")


class Taken(StorageFailure):
    def __init__(self) -> None:
        super().__init__(
            "Another Elbowroom server is already using this data. Stop it, or give this one another --data or "
            "--database."
        )


class FileClaim:
    """A lock on a file beside the SQLite database. The system lets go of it when the process ends, however it does."""

    def __init__(self, database: Path) -> None:
        self._lock = filelock.FileLock(f"{database.resolve()}.lock", thread_local=False)
        try:
            self._lock.acquire(_PATIENCE_SECONDS)
        except filelock.Timeout:
            raise Taken from None

    def confirm(self) -> None:
        """Nothing can take a file's lock away."""

    def close(self) -> None:
        self._lock.release()


class PostgresClaim:
    """An advisory lock, held by a connection that does nothing else.

    The lock ends with that connection, as when PostgreSQL restarts. So the connection is tested before each write, and
    by a thread every few seconds, and the lock is taken again as soon as it is found lost. `_lock` guards `_holder`,
    so that the two never use the connection at once, or each take the lock anew.
    """

    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        self._holder: sa.Connection | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self.confirm()
        threading.Thread(target=self._watch, name="claim", daemon=True).start()

    def confirm(self) -> None:
        """Makes sure that we hold the lock, or raises `Taken`."""
        with self._lock:
            if self._holder is not None and _is_alive(self._holder):
                return
            self._let_go()
            if not self._closed.is_set():
                self._holder = self._take()

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            self._let_go()

    def _take(self) -> sa.Connection:
        connection = self._engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        try:
            for setting in _KEEPALIVE_SETTINGS:
                connection.exec_driver_sql(f"SET {setting}")
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while not connection.scalar(_TRY_LOCK):
                if time.monotonic() > deadline:
                    raise Taken
                time.sleep(_RETRY_SECONDS)
        except BaseException:
            connection.close()
            raise
        return connection

    def _let_go(self) -> None:
        if self._holder is not None:
            self._holder.invalidate()  # Back in the pool, it would keep the lock.
            self._holder.close()
            self._holder = None

    def _watch(self) -> None:
        while not self._closed.wait(_WATCH_SECONDS):
            with suppress(sa.exc.SQLAlchemyError, Taken):
                self.confirm()


def _is_alive(connection: sa.Connection) -> bool:
    try:
        connection.exec_driver_sql("SELECT 1")
    except sa.exc.DBAPIError:
        return False
    return True
