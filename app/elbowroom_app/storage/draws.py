"""The record of every draw that was made on a problem, in any of its runs and versions.

A draw is recorded before it is searched, and its plan once that is known. Nothing removes a record but the deletion of
the whole problem, so nobody can redraw in secret.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import parse_qsl

import sqlalchemy as sa

from elbowroom_app.errors import NotFound, TooMany
from elbowroom_app.storage.database import Database, inserted_key, now
from elbowroom_app.storage.schema import draws, instances

MAX_BY_GUESTS = 100


@dataclass(frozen=True)
class DrawRequest:
    """Two that are equal are the same draw."""

    instance_id: str
    query: str  # With the seed. The priority is kept apart, since guests may not know of its column.
    priority: str | None

    @property
    def seed(self) -> str:
        return dict(parse_qsl(self.query))["seed"]


@dataclass(frozen=True)
class DrawRecord:
    key: int
    request: DrawRequest
    by_guest: bool
    created_at: datetime
    plan_id: str | None


class DrawStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_problem(self, instance_id: str) -> list[DrawRecord]:
        """Of all versions, oldest first."""
        with self._database.read() as connection:
            return _records(connection, draws.c.lineage == _lineage_of(instance_id).scalar_subquery())

    def same_as(self, request: DrawRequest, by_guest: bool) -> list[DrawRecord]:
        with self._database.read() as connection:
            return _same_as(connection, request, by_guest)

    def add(self, request: DrawRequest, by_guest: bool) -> DrawRecord:
        """Unless another request has just done so."""
        with self._database.write() as connection:
            same = _same_as(connection, request, by_guest)
            return same[0] if same else _insert(connection, request, by_guest, None)

    def add_plan(self, request: DrawRequest, by_guest: bool, plan_id: str) -> None:
        """A draw that ran out of time may give another plan when it is repeated. That is then a further draw."""
        with self._database.write() as connection:
            same = _same_as(connection, request, by_guest)
            waiting = [record.key for record in same if record.plan_id is None]
            if waiting:
                connection.execute(draws.update().where(draws.c.key.in_(waiting)).values(plan_id=plan_id))
            elif all(record.plan_id != plan_id for record in same):
                _insert(connection, request, by_guest, plan_id)


def remove_orphaned_draws(connection: sa.Connection) -> None:
    """For a transaction that has deleted instances, which may have been the last of their problem."""
    problem_remains = sa.exists().where(instances.c.lineage == draws.c.lineage)
    connection.execute(draws.delete().where(~problem_remains))


def _lineage_of(instance_id: str) -> sa.Select:
    return sa.select(instances.c.lineage).where(instances.c.id == instance_id)


def _same_as(connection: sa.Connection, request: DrawRequest, by_guest: bool) -> list[DrawRecord]:
    """A guest may repeat anybody's draw. The owner who repeats a guest's trial makes a draw that counts."""
    found = _records(connection, draws.c.instance_id == request.instance_id, draws.c.query == request.query)
    return [record for record in found if record.request == request and (by_guest or not record.by_guest)]


def _records(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[DrawRecord]:
    rows = connection.execute(draws.select().where(*conditions).order_by(draws.c.key))
    return [_record_of(row) for row in rows]


def _record_of(row: sa.Row[Any]) -> DrawRecord:
    request = DrawRequest(row.instance_id, row.query, row.priority)
    return DrawRecord(row.key, request, row.by_guest, row.created_at, row.plan_id)


def _insert(connection: sa.Connection, request: DrawRequest, by_guest: bool, plan_id: str | None) -> DrawRecord:
    lineage = connection.scalar(_lineage_of(request.instance_id))
    if lineage is None:
        raise NotFound("The problem has just been deleted.")
    if by_guest:
        trials = sa.select(sa.func.count()).select_from(draws).filter_by(lineage=lineage, by_guest=True)
        if connection.execute(trials).scalar_one() >= MAX_BY_GUESTS:
            raise TooMany(f"Guests have tried {MAX_BY_GUESTS} draws on this problem, the most that they may.")
    created_at = now()
    insertion = draws.insert().values(
        lineage=lineage,
        instance_id=request.instance_id,
        query=request.query,
        seed=request.seed.replace("\0", ""),  # For reading. A database may refuse NUL, so the query has the exact one.
        priority=request.priority,
        plan_id=plan_id,
        by_guest=by_guest,
        created_at=created_at,
    )
    return DrawRecord(inserted_key(connection, insertion), request, by_guest, created_at, plan_id)
