"""Uploaded files, and the instances that were read from them. Neither changes once stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from elbowroom.instance import Instance

from ..refusals import NotFound
from .codec import pack_instance, unpack_instance
from .database import Database, new_id, now
from .schema import instances, runs, uploads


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


_RECORD = sa.select(*(instances.c[name] for name in InstanceRecord.__dataclass_fields__))
_MISSING = "There is no such problem. It may have been deleted with its last run."


class InstanceStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self, upload: Upload | None, found: Sequence[Instance], reading: dict[str, Any]
    ) -> tuple[str | None, list[str]]:
        """Returns the ids of the upload and of the instances."""
        upload_id = new_id() if upload else None
        shared = {"upload_id": upload_id, "reading": reading, "created_at": now()}
        rows: list[dict[str, Any]] = [
            {"id": new_id(), "number": number, "name": instance.name, "data": pack_instance(instance), **shared}
            for number, instance in enumerate(found, 1)
        ]
        with self._database.write() as connection:
            if upload:
                connection.execute(uploads.insert().values(id=upload_id, created_at=now(), **vars(upload)))
            if rows:
                connection.execute(instances.insert(), rows)
        return upload_id, [row["id"] for row in rows]

    def record(self, instance_id: str) -> InstanceRecord:
        return InstanceRecord(*self._one(_RECORD.where(instances.c.id == instance_id), _MISSING))

    def load(self, instance_id: str) -> Instance:
        return unpack_instance(self._one(sa.select(instances.c.data).where(instances.c.id == instance_id), _MISSING)[0])

    def upload(self, upload_id: str) -> Upload:
        columns = sa.select(uploads.c.filename, uploads.c.options, uploads.c.content)
        return Upload(*self._one(columns.where(uploads.c.id == upload_id), "There is no such upload."))

    def of_upload(self, upload_id: str) -> list[InstanceRecord]:
        with self._database.read() as connection:
            rows = connection.execute(_RECORD.where(instances.c.upload_id == upload_id).order_by(instances.c.number))
            return [InstanceRecord(*row) for row in rows]

    def _one(self, query: sa.Select, missing: str) -> sa.Row:
        with self._database.read() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise NotFound(missing)
        return row


def remove_if_unused(connection: sa.Connection, instance_id: str) -> None:
    """Remove the instance, with its file and the file's other problems, unless a run still needs one of them."""
    upload_id = connection.scalar(sa.select(instances.c.upload_id).where(instances.c.id == instance_id))
    family = instances.c.upload_id == upload_id if upload_id else instances.c.id == instance_id
    if connection.scalar(sa.select(runs.c.key).join(instances).where(family).limit(1)) is None:
        connection.execute(instances.delete().where(family))
        connection.execute(uploads.delete().where(uploads.c.id == upload_id))
