"""Uploaded files, and the instances that were read from them. Neither changes once stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from elbowroom.model.instance import Instance
from elbowroom_app.errors import Conflict, NotFound
from elbowroom_app.storage.codec import pack_instance, unpack_instance
from elbowroom_app.storage.database import Database, new_id, now
from elbowroom_app.storage.schema import instances, runs, uploads


@dataclass(frozen=True)
class Upload:
    filename: str
    options: dict[str, str]
    content: bytes


@dataclass(frozen=True)
class InstanceRecord:
    id: str
    upload_id: str | None
    number: int  # Which problem of the file, from 1
    name: str
    reading: dict[str, Any]  # How the file was read, with the warnings
    created_at: datetime


_RECORD = sa.select(*(instances.c[name] for name in InstanceRecord.__dataclass_fields__))
_MISSING = "There is no such problem. It may have been deleted with its last run."
_NO_UPLOAD = "That file is no longer kept. Upload it again."


class InstanceStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, source: Upload | str | None, found: Sequence[Instance], reading: dict[str, Any]) -> list[str]:
        """`source` is a new file, or the id of a stored one. Returns the instances' ids."""
        shared = {"reading": reading, "created_at": now()}
        rows: list[dict[str, Any]] = [
            {"id": new_id(), "number": number, "name": instance.name, **shared}
            | dict(zip(("layout", "data"), pack_instance(instance), strict=True))
            for number, instance in enumerate(found, 1)
        ]
        with self._database.write() as connection:
            if isinstance(source, str) and connection.scalar(sa.select(uploads.c.id).filter_by(id=source)) is None:
                raise NotFound(_NO_UPLOAD)
            upload_id = _insert_upload(connection, source) if isinstance(source, Upload) else source
            connection.execute(instances.insert(), [row | {"upload_id": upload_id} for row in rows])
        return [row["id"] for row in rows]

    def keep_for_correction(self, upload: Upload) -> str:
        """Keep a file that could not be read."""
        with self._database.write() as connection:
            return _insert_upload(connection, upload)

    def record(self, instance_id: str) -> InstanceRecord:
        return InstanceRecord(*self._one(_RECORD.where(instances.c.id == instance_id), _MISSING))

    def load(self, instance_id: str) -> Instance:
        return unpack_instance(self._one(sa.select(instances.c.data).where(instances.c.id == instance_id), _MISSING)[0])

    def upload(self, upload_id: str) -> Upload:
        columns = sa.select(uploads.c.filename, uploads.c.options, uploads.c.content)
        return Upload(*self._one(columns.where(uploads.c.id == upload_id), _NO_UPLOAD))

    def read_with(self, record: InstanceRecord) -> list[InstanceRecord]:
        """The problems that came out of the same reading of the same file."""
        together = _RECORD.where(instances.c.upload_id == record.upload_id, instances.c.created_at == record.created_at)
        with self._database.read() as connection:
            return [InstanceRecord(*row) for row in connection.execute(together.order_by(instances.c.number))]

    def runs_on_file(self, instance_id: str) -> int:
        with self._database.read() as connection:
            return _runs_on(connection, _family(connection, instance_id)[1])

    def without_a_run(self, limit: int, offset: int) -> list[InstanceRecord]:
        """For each file that no run uses, the first problem of its latest reading or edit. Newest first."""
        kin = instances.alias()
        of_the_file = kin.c.upload_id == instances.c.upload_id
        unused = _RECORD.where(
            instances.c.number == 1,
            ~sa.exists().where(runs.c.instance_id == instances.c.id),
            ~sa.exists().where(of_the_file, runs.c.instance_id == kin.c.id),
            ~sa.exists().where(of_the_file, kin.c.created_at > instances.c.created_at),
        )
        with self._database.read() as connection:
            page = unused.order_by(instances.c.created_at.desc()).limit(limit).offset(offset)
            return [InstanceRecord(*row) for row in connection.execute(page)]

    def delete(self, instance_id: str) -> None:
        with self._database.write() as connection:
            if not remove_if_unused(connection, instance_id):
                raise Conflict("Runs use this file. It is deleted with the last of them.")

    def _one(self, query: sa.Select, missing: str) -> sa.Row:
        with self._database.read() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise NotFound(missing)
        return row


def _insert_upload(connection: sa.Connection, upload: Upload) -> str:
    """Also removes the files of earlier days that never could be read."""
    upload_id, unread = new_id(), ~sa.exists().where(instances.c.upload_id == uploads.c.id)
    connection.execute(uploads.delete().where(unread, uploads.c.created_at < now() - timedelta(days=1)))
    connection.execute(uploads.insert().values(id=upload_id, created_at=now(), **vars(upload)))
    return upload_id


def remove_if_unused(connection: sa.Connection, instance_id: str) -> bool:
    """Remove the instance, its file and all that came of that file, unless a run still needs one of them."""
    upload_id, family = _family(connection, instance_id)
    if _runs_on(connection, family):
        return False
    connection.execute(instances.delete().where(family))
    connection.execute(uploads.delete().where(uploads.c.id == upload_id))
    return True


def _family(connection: sa.Connection, instance_id: str) -> tuple[str | None, sa.ColumnElement[bool]]:
    """The instance's file, and the condition that an instance came of it."""
    upload_id = connection.scalar(sa.select(instances.c.upload_id).where(instances.c.id == instance_id))
    return upload_id, instances.c.upload_id == upload_id if upload_id else instances.c.id == instance_id


def _runs_on(connection: sa.Connection, family: sa.ColumnElement[bool]) -> int:
    return connection.execute(sa.select(sa.func.count()).select_from(runs.join(instances)).where(family)).scalar_one()
