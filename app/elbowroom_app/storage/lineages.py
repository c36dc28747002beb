"""The versions of each problem, with their runs.

All versions of one problem share a *lineage*. Every reading and every save makes an instance, and most are only steps
on the way. So an instance counts as a version if it has a run, or if it `is_listed`: nothing has been made of it yet.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import sqlalchemy as sa

from elbowroom_app.storage.database import Database
from elbowroom_app.storage.runs import RunRecord, records_where
from elbowroom_app.storage.schema import instances, runs, uploads


@dataclass(frozen=True)
class Version:
    instance_id: str
    name: str
    upload_id: str | None
    filename: str | None
    created_at: datetime
    runs: list[RunRecord] = field(default_factory=list)  # Newest first


_IS_A_VERSION = sa.or_(instances.c.is_listed, sa.exists().where(runs.c.instance_id == instances.c.id))


class LineageStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def latest(self, limit: int, offset: int) -> list[str]:
        """The lineages that were last saved or run."""
        last_touched = sa.func.max(sa.func.coalesce(runs.c.created_at, instances.c.created_at))
        counts = sa.or_(instances.c.is_listed, runs.c.key.is_not(None))
        query = sa.select(instances.c.lineage).outerjoin_from(instances, runs).where(counts)
        query = query.group_by(instances.c.lineage).order_by(last_touched.desc(), instances.c.lineage)
        with self._database.read() as connection:
            return list(connection.scalars(query.limit(limit).offset(offset)))

    def versions(self, lineages: Sequence[str]) -> dict[str, list[Version]]:
        """Oldest first."""
        is_wanted = instances.c.lineage.in_(lineages)
        columns = [instances.c[name] for name in ("id", "name", "upload_id", "created_at", "lineage")]
        query = sa.select(*columns, uploads.c.filename).outerjoin_from(instances, uploads)
        query = query.where(is_wanted, _IS_A_VERSION).order_by(instances.c.created_at, instances.c.number)
        with self._database.read() as connection:
            rows = connection.execute(query).all()
            records = records_where(connection, runs.c.instance_id.in_(sa.select(instances.c.id).where(is_wanted)))

        runs_by_instance: dict[str, list[RunRecord]] = {}
        for record in records:
            runs_by_instance.setdefault(record.instance_id, []).append(record)
        found: dict[str, list[Version]] = {}
        for row in rows:
            own_runs = runs_by_instance.get(row.id, [])
            version = Version(row.id, row.name, row.upload_id, row.filename, row.created_at, own_runs)
            found.setdefault(row.lineage, []).append(version)
        return found
