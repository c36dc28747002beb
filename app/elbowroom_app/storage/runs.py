"""Runs, their heaps, and the plans that were saved beside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np
import sqlalchemy as sa
from pydantic import TypeAdapter

from elbowroom.model.evaluation import no_plans
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.result import CLAIMS_REVISION, Ledger, Result
from elbowroom.query.settings import Settings
from elbowroom_app.errors import NotFound
from elbowroom_app.installation import VERSION
from elbowroom_app.storage.codec import pack_plans, unpack_plans
from elbowroom_app.storage.database import Database, inserted_key, new_id, now
from elbowroom_app.storage.instances import remove_if_unused
from elbowroom_app.storage.schema import heaps, instances, runs, saved_plans

Status = Literal["queued", "running", "done", "cancelled", "failed"]
UNFINISHED = ("queued", "running")
NO_SUCH_RUN = "There is no run at this address. It may have been deleted, or its link replaced."

_LEDGER = TypeAdapter(Ledger)
_TRIALS = "trials:"


@dataclass(frozen=True)
class RunRecord:
    key: int
    id: str
    instance_id: str
    name: str
    status: Status
    error: str | None
    version: str
    created_at: datetime
    summary: dict[str, Any]  # `Result.to_json()`, so that a list of runs reads no heap
    description: str = ""
    in_use: list[list[int]] | None = None

    @property
    def ended(self) -> bool:
        return self.status not in UNFINISHED


@dataclass(frozen=True)
class LoadedRun:
    """A run as it stands now."""

    record: RunRecord
    result: Result

    @property
    def instance(self) -> Instance:
        return self.result.instance


_RECORD = sa.select(*(runs.c[name] for name in RunRecord.__dataclass_fields__))


class RunStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, instance_id: str, name: str, start: Result, **columns: Any) -> str:
        run_id, packed = new_id(), _packed_heaps(start, None)
        described = {"id": run_id, "instance_id": instance_id, "name": name, "version": VERSION, "created_at": now()}
        with self._database.write() as connection:
            if connection.scalar(sa.select(instances.c.id).where(instances.c.id == instance_id)) is None:
                raise NotFound("The problem has just been deleted.")
            insertion = runs.insert().values(status="queued", **described, **_state(start), **columns)
            _write_heaps(connection, inserted_key(connection, insertion), packed)
        return run_id

    def record(self, run_id: str) -> RunRecord:
        if found := self._records(_RECORD.where(runs.c.id == run_id)):
            return found[0]
        raise NotFound(NO_SUCH_RUN)

    def by_key(self, key: int) -> RunRecord | None:
        return next(iter(self._records(_RECORD.where(runs.c.key == key))), None)

    def newest(self, limit: int, offset: int = 0, instance_id: str | None = None) -> list[RunRecord]:
        chosen = _RECORD.where(runs.c.instance_id == instance_id) if instance_id else _RECORD
        return self._records(chosen.order_by(runs.c.key.desc()).limit(limit).offset(offset))

    def queue(self, limit: int) -> list[RunRecord]:
        """The unfinished runs, oldest first. One that a stopped server left running is among them."""
        return self._records(_RECORD.where(runs.c.status.in_(UNFINISHED)).order_by(runs.c.key).limit(limit))

    def of_earlier_claims(self) -> list[RunRecord]:
        """The runs whose bounds this release has not reviewed."""
        with self._database.read() as connection:
            rows = connection.execute(_RECORD.add_columns(runs.c.ledger))
            return [RunRecord(*row[:-1]) for row in rows if row.ledger.get("claims_revision", 0) < CLAIMS_REVISION]

    def load(self, record: RunRecord, instance: Instance) -> Result:
        # One statement, so that the ledger and the heaps are of the same moment.
        query = sa.select(runs.c.ledger, heaps.c.name, heaps.c.entries).outerjoin_from(runs, heaps)
        with self._database.read() as connection:
            rows = connection.execute(query.where(runs.c.key == record.key)).all()
        if not rows:
            raise NotFound(NO_SUCH_RUN)
        found = {row.name: unpack_plans(row.entries, instance) for row in rows if row.name}
        ledger = _LEDGER.validate_python({"claims_revision": 0} | rows[0].ledger)

        def four(prefix: str) -> dict[str, Batch]:
            return {name: found.get(prefix + name) or no_plans(instance) for name in HEAP_NAMES}

        settings = Settings.model_validate(record.summary["settings"])
        return Result(instance, settings, four(""), ledger, {} if ledger.ending else four(_TRIALS))

    def save(self, key: int, status: Status, result: Result, stored: Result | None = None) -> None:
        """Store a snapshot in one transaction. Heaps that are as in `stored` are not written again."""
        packed = _packed_heaps(result, stored)
        with self._database.write() as connection:
            if connection.execute(
                runs.update().where(runs.c.key == key).values(status=status, **_state(result))
            ).rowcount:
                _write_heaps(connection, key, packed)
            if status not in UNFINISHED:
                connection.execute(heaps.delete().where(heaps.c.run_key == key, heaps.c.name.startswith(_TRIALS)))

    def change(self, key: int, **columns: Any) -> None:
        with self._database.write() as connection:
            connection.execute(runs.update().where(runs.c.key == key).values(**columns))

    def move(self, key: int, old: tuple[Status, ...], new: Status) -> bool:
        """Change the status, unless someone else has."""
        with self._database.write() as connection:
            update = runs.update().where(runs.c.key == key, runs.c.status.in_(old))
            return connection.execute(update.values(status=new)).rowcount > 0

    def delete(self, record: RunRecord) -> None:
        with self._database.write() as connection:
            connection.execute(runs.delete().where(runs.c.key == record.key))
            remove_if_unused(connection, record.instance_id)

    def save_plans(self, key: int, batch: Batch) -> None:
        with self._database.write() as connection:
            require_run(connection, key)
            write_saved_plans(connection, key, batch)

    def saved_plans(self, key: int, plan_ids: list[str], instance: Instance) -> dict[str, Batch]:
        query = sa.select(saved_plans).where(saved_plans.c.run_key == key, saved_plans.c.plan_id.in_(plan_ids))
        with self._database.read() as connection:
            return {row.plan_id: unpack_plans(row.entry, instance) for row in connection.execute(query)}

    def all_saved_plans(self, key: int, instance: Instance) -> list[Batch]:
        with self._database.read() as connection:
            entries = connection.scalars(sa.select(saved_plans.c.entry).where(saved_plans.c.run_key == key))
            return [unpack_plans(entry, instance) for entry in entries]

    def _records(self, query: sa.Select) -> list[RunRecord]:
        with self._database.read() as connection:
            return [RunRecord(*row) for row in connection.execute(query)]


def require_run(connection: sa.Connection, key: int) -> None:
    if connection.scalar(sa.select(runs.c.key).where(runs.c.key == key)) is None:
        raise NotFound(NO_SUCH_RUN)


def write_saved_plans(connection: sa.Connection, key: int, batch: Batch) -> None:
    rows = {plan_id: row for row, plan_id in enumerate(batch.ids)}
    present = sa.select(saved_plans.c.plan_id).where(saved_plans.c.run_key == key, saved_plans.c.plan_id.in_(rows))
    if new := rows.keys() - set(connection.scalars(present)):
        entries = [{"run_key": key, "plan_id": each, "entry": pack_plans(batch[[rows[each]]])} for each in new]
        connection.execute(saved_plans.insert(), entries)


def _state(result: Result) -> dict[str, Any]:
    return {"summary": result.to_json(), "ledger": _LEDGER.dump_python(result.ledger, mode="json")}


def _named_heaps(result: Result) -> dict[str, Batch]:
    return dict(result.heaps) | {_TRIALS + name: heap for name, heap in result.trial_heaps.items()}


def _packed_heaps(result: Result, stored: Result | None) -> dict[str, bytes]:
    before = _named_heaps(stored) if stored else {}

    def changed(name: str, heap: Batch) -> bool:
        if name not in before:
            return len(heap) > 0
        old = before[name]
        return not (
            np.array_equal(old.fingerprint, heap.fingerprint) and np.array_equal(old.provenance, heap.provenance)
        )

    return {name: pack_plans(heap) for name, heap in _named_heaps(result).items() if changed(name, heap)}


def _write_heaps(connection: sa.Connection, key: int, packed: Mapping[str, bytes]) -> None:
    if packed:
        connection.execute(heaps.delete().where(heaps.c.run_key == key, heaps.c.name.in_(packed)))
        connection.execute(heaps.insert(), [{"run_key": key, "name": name, "entries": packed[name]} for name in packed])
