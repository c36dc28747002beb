"""Uploaded files, and the instances that were read from them. Neither changes once stored.

A file may hold several problems, and may be read again in another way or edited. Each reading or edit adds new
instances. All that came of one file are its *family*; an instance without a file, such as an example, is a family of
its own. A family is deleted as a whole, together with its file, and only when no run uses any of its members.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from elbowroom.model.goals import goals_of, joined_goals, sound_goals
from elbowroom.model.instance import Instance
from elbowroom_app.errors import Conflict, NotFound
from elbowroom_app.storage.codec import has_goals, pack_instance, unpack_instance
from elbowroom_app.storage.database import Database, new_id, now
from elbowroom_app.storage.draws import remove_orphaned_draws
from elbowroom_app.storage.schema import instances, runs, uploads


@dataclass(frozen=True)
class Upload:
    filename: str
    options: dict[str, str]
    content: bytes


@dataclass(frozen=True)
class NewInstance:
    instance: Instance
    as_read: Instance | None  # Its file's problem, if that is another
    reading: dict[str, Any]
    number: int = 1
    lineage: str | None = None  # `None` starts one, which each later reading of the same problem then joins
    is_listed: bool = True


@dataclass(frozen=True)
class InstanceRecord:
    id: str
    upload_id: str | None
    number: int  # Which problem of the file, from 1
    name: str
    reading: dict[str, Any]  # How the file was read, with the warnings
    created_at: datetime
    lineage: str  # The same for all versions of a problem


_RECORD = sa.select(*(instances.c[name] for name in InstanceRecord.__dataclass_fields__))
_MISSING = "There is no such problem. It may have been deleted with its last run."
_NO_UPLOAD = "That file is no longer kept. Upload it again."
_KEEP_UNREAD_FILES = timedelta(days=1)


class InstanceStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, source: Upload | str | None, new: Sequence[NewInstance], replacing: Sequence[str] = ()) -> list[str]:
        """Returns the instances' ids. `source` is a new file, the id of a stored one, or `None` if there is no file.

        Those that it is `replacing` stay, and are from now on listed only where they have runs.
        """
        created_at = now()  # The same for all, which is how `read_with` knows them.
        rows = [_row(each, created_at) for each in new]
        with self._database.write() as connection:
            upload_id = _stored_upload_id(connection, source)
            for row in rows:
                row["upload_id"] = upload_id
                row["lineage"] = row["lineage"] or f"{upload_id or row['id']}.{row['number']}"
            connection.execute(instances.insert(), rows)
            connection.execute(instances.update().where(instances.c.id.in_(replacing)).values(is_listed=False))
        return [row["id"] for row in rows]

    def keep_for_correction(self, upload: Upload) -> str:
        """Keep a file that could not be read."""
        with self._database.write() as connection:
            return _insert_upload(connection, upload)

    def record(self, instance_id: str) -> InstanceRecord:
        row = self._one(_RECORD.where(instances.c.id == instance_id), _MISSING)
        return InstanceRecord(*row)

    def load(self, instance_id: str) -> Instance:
        row = self._one(sa.select(instances.c.data).where(instances.c.id == instance_id), _MISSING)
        return _unpacked(row.data)

    def has_goals(self, instance_id: str) -> bool:
        row = self._one(sa.select(instances.c.data).where(instances.c.id == instance_id), _MISSING)
        return has_goals(row.data)

    def as_read(self, instance_id: str) -> Instance | None:
        """Its file's problem, if that was stored beside it."""
        row = self._one(sa.select(instances.c.as_read).where(instances.c.id == instance_id), _MISSING)
        return None if row.as_read is None else _unpacked(row.as_read)

    def of_file(self, upload_id: str, only_listed: bool = False) -> list[InstanceRecord]:
        """Its readings and their edits, oldest first."""
        family = _RECORD.where(instances.c.upload_id == upload_id)
        if only_listed:
            family = family.where(instances.c.is_listed)
        with self._database.read() as connection:
            return [InstanceRecord(*row) for row in connection.execute(family.order_by(instances.c.created_at))]

    def upload(self, upload_id: str) -> Upload:
        columns = sa.select(uploads.c.filename, uploads.c.options, uploads.c.content)
        row = self._one(columns.where(uploads.c.id == upload_id), _NO_UPLOAD)
        return Upload(*row)

    def read_with(self, record: InstanceRecord) -> list[InstanceRecord]:
        """The problems that came out of the same reading of the same file."""
        together = _RECORD.where(instances.c.upload_id == record.upload_id, instances.c.created_at == record.created_at)
        with self._database.read() as connection:
            return [InstanceRecord(*row) for row in connection.execute(together.order_by(instances.c.number))]

    def runs_on_file(self, instance_id: str) -> int:
        with self._database.read() as connection:
            _, is_in_family = _family(connection, instance_id)
            return _count_runs(connection, is_in_family)

    def without_a_run(self, limit: int, offset: int) -> list[InstanceRecord]:
        """For each file that no run uses, the first problem of its latest reading or edit. Newest first."""
        relative = instances.alias()
        shares_the_file = relative.c.upload_id == instances.c.upload_id
        has_a_run = sa.exists().where(runs.c.instance_id == instances.c.id)
        has_a_relative_with_a_run = sa.exists().where(shares_the_file, runs.c.instance_id == relative.c.id)
        has_a_newer_relative = sa.exists().where(shares_the_file, relative.c.created_at > instances.c.created_at)
        was_read_with_it = relative.c.created_at == instances.c.created_at
        is_first = ~sa.exists().where(shares_the_file, was_read_with_it, relative.c.number < instances.c.number)
        unused = _RECORD.where(is_first, ~has_a_run, ~has_a_relative_with_a_run, ~has_a_newer_relative)
        page = unused.order_by(instances.c.created_at.desc()).limit(limit).offset(offset)
        with self._database.read() as connection:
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


def _unpacked(data: bytes) -> Instance:
    """Earlier releases kept any text as goals."""
    instance = unpack_instance(data)
    goals = joined_goals(sound_goals(goals_of(instance), instance))
    return instance if goals == instance.goals else replace(instance, goals=goals)


def _row(new: NewInstance, created_at: datetime) -> dict[str, Any]:
    layout, data = pack_instance(new.instance)
    as_read = None
    if new.as_read is not None:
        _, as_read = pack_instance(new.as_read)
    return {
        "id": new_id(),
        "number": new.number,
        "name": new.instance.name,
        "reading": new.reading,
        "created_at": created_at,
        "layout": layout,
        "data": data,
        "as_read": as_read,
        "lineage": new.lineage,
        "is_listed": new.is_listed,
    }


def _stored_upload_id(connection: sa.Connection, source: Upload | str | None) -> str | None:
    """Stores a new file, or checks that a stored one is still there."""
    if source is None:
        return None
    if isinstance(source, Upload):
        return _insert_upload(connection, source)
    if connection.scalar(sa.select(uploads.c.id).filter_by(id=source)) is None:
        raise NotFound(_NO_UPLOAD)
    return source


def _insert_upload(connection: sa.Connection, upload: Upload) -> str:
    """Also removes the files of earlier days that never could be read."""
    was_read = sa.exists().where(instances.c.upload_id == uploads.c.id)
    is_old = uploads.c.created_at < now() - _KEEP_UNREAD_FILES
    connection.execute(uploads.delete().where(~was_read, is_old))

    upload_id = new_id()
    insertion = uploads.insert().values(
        id=upload_id, created_at=now(), filename=upload.filename, options=upload.options, content=upload.content
    )
    connection.execute(insertion)
    return upload_id


def remove_if_unused(connection: sa.Connection, instance_id: str) -> bool:
    """Removes the instance's family and its file, unless a run still needs one of them. Says whether it did."""
    upload_id, is_in_family = _family(connection, instance_id)
    if _count_runs(connection, is_in_family) > 0:
        return False
    connection.execute(instances.delete().where(is_in_family))
    connection.execute(uploads.delete().where(uploads.c.id == upload_id))
    remove_orphaned_draws(connection)
    return True


def _family(connection: sa.Connection, instance_id: str) -> tuple[str | None, sa.ColumnElement[bool]]:
    """The id of the instance's file, and the condition that a row of `instances` is in its family."""
    upload_id = connection.scalar(sa.select(instances.c.upload_id).where(instances.c.id == instance_id))
    if upload_id:
        return upload_id, instances.c.upload_id == upload_id
    return None, instances.c.id == instance_id


def _count_runs(connection: sa.Connection, is_in_family: sa.ColumnElement[bool]) -> int:
    count = sa.select(sa.func.count()).select_from(runs.join(instances)).where(is_in_family)
    return connection.execute(count).scalar_one()
