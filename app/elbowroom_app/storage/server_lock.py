"""One server to a database: two would each resume the other's runs, and each cache what the other deletes."""

import threading
import time
from contextlib import suppress
from pathlib import Path

import filelock
import sqlalchemy as sa

from elbowroom_app.errors import StorageFailure

# A server that was just killed may take a moment to let go.
_PATIENCE_SECONDS = 1.0
_WATCH_SECONDS = 2.0
_TRY_LOCK = sa.text("SELECT pg_try_advisory_lock(hashtext('elbowroom'), hashtext(coalesce(current_schema(), '')))")


class Taken(StorageFailure):
    def __init__(self) -> None:
        super().__init__(
            "Another Elbowroom server is already using this data. Stop it, or give this one another --data or "
            "--database."
        )


class FileClaim:
    """The system lets go of the lock when the process ends, however it does."""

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
    """An advisory lock ends with its connection, so it is taken again as soon as that is found lost."""

    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        self._holder: sa.Connection | None = None
        self._lock, self._closed = threading.Lock(), threading.Event()
        self.confirm()
        threading.Thread(target=self._watch, name="claim", daemon=True).start()

    def confirm(self) -> None:
        with self._lock:
            if self._holder is not None:
                with suppress(sa.exc.DBAPIError):
                    self._holder.exec_driver_sql("SELECT 1")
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
            # If this machine goes dark, PostgreSQL frees the lock in a minute, and not in two hours.
            for setting in ("idle = 30", "interval = 10", "count = 3"):
                connection.exec_driver_sql(f"SET tcp_keepalives_{setting}")
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while not connection.scalar(_TRY_LOCK):
                if time.monotonic() > deadline:
                    raise Taken
                time.sleep(0.1)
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
