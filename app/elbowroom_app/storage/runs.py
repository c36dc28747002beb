"""Runs, their heaps, and the plans that were saved beside them.

A run's `Result` is stored in three parts. Its ledger, which has the bounds, is JSON in the run's row. So is a summary,
for lists of runs. Each heap is a row of `heaps`, packed by `codec.py`; one that has never had a plan has no row. Until
the run ends, the four heaps that FI2Pop's trials filled alone are stored too, under names that begin with `trials:`.

A bound speaks of the plans that are missing from a heap, so beside an older heap it could claim a false "complete".
The ledger and the heaps are therefore written in one transaction, and read in one statement.

A *saved plan* is one whose address has to last although it may be in no heap, such as the answer to a question.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, StrEnum, auto
from typing import Any

import numpy as np
import sqlalchemy as sa
from pydantic import TypeAdapter

from elbowroom.model.evaluation import no_plans
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.sharing import NO_COLUMNS, Headings
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.ledger import Ledger
from elbowroom.query.proof import CLAIMS_REVISION
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom_app.errors import NotFound
from elbowroom_app.installation import VERSION
from elbowroom_app.storage.codec import pack_plans, unpack_plans
from elbowroom_app.storage.database import Database, inserted_key, new_id, now
from elbowroom_app.storage.instances import remove_if_unused
from elbowroom_app.storage.schema import heaps, instances, runs, saved_plans

NO_SUCH_RUN = "There is no run at this address. It may have been deleted, or its link replaced."

_LEDGER_JSON = TypeAdapter(Ledger)
_TRIALS_PREFIX = "trials:"


class RunStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"


UNFINISHED = (RunStatus.QUEUED, RunStatus.RUNNING)


@dataclass(frozen=True)
class RunRecord:
    key: int  # What other tables and the queues know it by. It never changes, and is never used again.
    id: str  # The secret in its link, which the owner can replace
    instance_id: str
    name: str
    status: RunStatus
    error: str | None
    version: str  # Of the release that started it
    created_at: datetime
    summary: dict[str, Any]  # `Result.to_json()`, so that a list of runs reads no heap
    description: str = ""
    in_use: list[list[int]] | None = None  # Each job's agents from 0, in place of the instance's own plan in use
    shared_columns: Headings = NO_COLUMNS  # All others are private
    goals: str | None = None  # In place of the instance's own
    # Not stored. The run has not ended, but its first plan is proven, and only its lists are to come.
    lists_follow: bool = False

    @property
    def ended(self) -> bool:
        return self.status not in UNFINISHED

    @property
    def is_ready(self) -> bool:
        """Whether it is time for the searches that build on its best plan."""
        return self.ended or self.lists_follow


class Viewer(Enum):
    OWNER = auto()
    GUEST = auto()
    OWNER_AS_GUEST = auto()  # The owner, who is looking at what a link shows


@dataclass(frozen=True)
class LoadedRun:
    """A run as it stands now, and as its viewer may see it."""

    record: RunRecord
    result: Result
    viewer: Viewer = Viewer.OWNER
    is_redacted: bool = False  # Something private has been taken out of its instance

    @property
    def instance(self) -> Instance:
        return self.result.instance


_STORED_FIELDS = [name for name in RunRecord.__dataclass_fields__ if name != "lists_follow"]
_RECORD = sa.select(*(runs.c[name] for name in _STORED_FIELDS))


class RunStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, instance_id: str, name: str, start: Result, **columns: Any) -> str:
        """Queues a run that will begin from `start`, and returns its id."""
        run_id = new_id()
        packed = _packed_heaps(start, None)
        created_at = now()
        with self._database.write() as connection:
            if connection.scalar(sa.select(instances.c.id).where(instances.c.id == instance_id)) is None:
                raise NotFound("The problem has just been deleted.")
            insertion = runs.insert().values(
                id=run_id,
                instance_id=instance_id,
                name=name,
                status=RunStatus.QUEUED,
                version=VERSION,
                created_at=created_at,
                **_summary_and_ledger(start),
                **columns,
            )
            key = inserted_key(connection, insertion)
            _write_heaps(connection, key, packed)
        return run_id

    def record(self, run_id: str) -> RunRecord:
        found = self._records(_RECORD.where(runs.c.id == run_id))
        if not found:
            raise NotFound(NO_SUCH_RUN)
        return found[0]

    def by_key(self, key: int) -> RunRecord | None:
        found = self._records(_RECORD.where(runs.c.key == key))
        return found[0] if found else None

    def newest(self, limit: int, offset: int = 0, instance_id: str | None = None) -> list[RunRecord]:
        chosen = _RECORD
        if instance_id:
            chosen = chosen.where(runs.c.instance_id == instance_id)
        return self._records(chosen.order_by(runs.c.key.desc()).limit(limit).offset(offset))

    def queue(self, limit: int) -> list[RunRecord]:
        """The unfinished runs, oldest first. One that a stopped server left running is among them."""
        unfinished = _RECORD.where(runs.c.status.in_(UNFINISHED))
        return self._records(unfinished.order_by(runs.c.key).limit(limit))

    def of_earlier_claims(self) -> list[RunRecord]:
        """The runs whose bounds this release has not reviewed."""
        with self._database.read() as connection:
            rows = connection.execute(_RECORD.add_columns(runs.c.ledger))
            return [_record_of(row) for row in rows if row.ledger.get("claims_revision", 0) < CLAIMS_REVISION]

    def load(self, record: RunRecord, instance: Instance) -> Result:
        """The run as it is stored now. Its plan in use and its goals may have changed since `record` was read."""
        # One statement, so that all of it is of the same moment. It gives a row for each stored heap, each with the
        # same columns of the run, or one row without a name if there is no heap yet.
        columns = (runs.c.ledger, runs.c.in_use, runs.c.goals, heaps.c.name, heaps.c.entries)
        query = sa.select(*columns).outerjoin_from(runs, heaps)
        with self._database.read() as connection:
            rows = connection.execute(query.where(runs.c.key == record.key)).all()
        if not rows:
            raise NotFound(NO_SUCH_RUN)
        if rows[0].in_use:
            teams = tuple(tuple(team) for team in rows[0].in_use)
            instance = replace(instance, current=teams)
        instance = with_goals(instance, rows[0].goals)
        stored_heaps = {row.name: unpack_plans(row.entries, instance) for row in rows if row.name}
        # A ledger that names no revision is of revision 0, while the field's default is the present one.
        ledger = _LEDGER_JSON.validate_python({"claims_revision": 0} | rows[0].ledger)
        settings = Settings.model_validate(record.summary["settings"])
        run_heaps = _four_heaps(stored_heaps, "", instance)
        trial_heaps = {} if ledger.ending else _four_heaps(stored_heaps, _TRIALS_PREFIX, instance)
        return Result(instance, settings, run_heaps, ledger, trial_heaps)

    def save(self, key: int, status: RunStatus, result: Result, stored: Result | None = None) -> None:
        """Stores a snapshot in one transaction, or nothing if the run has been deleted.

        `stored` is the snapshot that the database holds. Heaps that are as in that one are not written again.
        """
        packed = _packed_heaps(result, stored)  # Before the transaction, so that other writers need not wait for it.
        with self._database.write() as connection:
            update = runs.update().where(runs.c.key == key).values(status=status, **_summary_and_ledger(result))
            run_exists = connection.execute(update).rowcount > 0
            if run_exists:
                _write_heaps(connection, key, packed)
            if status not in UNFINISHED:
                is_trial_heap = heaps.c.name.startswith(_TRIALS_PREFIX)
                connection.execute(heaps.delete().where(heaps.c.run_key == key, is_trial_heap))

    def change(self, key: int, **columns: Any) -> None:
        with self._database.write() as connection:
            connection.execute(runs.update().where(runs.c.key == key).values(**columns))

    def move(self, key: int, old: Sequence[RunStatus], new: RunStatus) -> bool:
        """Changes the status if it is still one of the old ones, and says whether it was."""
        with self._database.write() as connection:
            update = runs.update().where(runs.c.key == key, runs.c.status.in_(old))
            return connection.execute(update.values(status=new)).rowcount > 0

    def delete(self, record: RunRecord) -> None:
        """All that refers to the run goes with it, and so does its file if no other run uses that."""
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
            return [_record_of(row) for row in connection.execute(query)]


def with_goals(instance: Instance, goals: str | None) -> Instance:
    """With those that were set on its run, if any were."""
    if goals is None or goals == instance.goals:
        return instance
    return replace(instance, goals=goals)


def _record_of(row: sa.Row) -> RunRecord:
    columns = {name: getattr(row, name) for name in _STORED_FIELDS}
    columns["status"] = RunStatus(row.status)
    if row.shared_columns is None:
        columns["shared_columns"] = NO_COLUMNS
    else:
        columns["shared_columns"] = Headings(tuple(row.shared_columns["jobs"]), tuple(row.shared_columns["agents"]))
    return RunRecord(**columns)


def records_where(connection: sa.Connection, condition: sa.ColumnElement[bool]) -> list[RunRecord]:
    """Newest first."""
    return [_record_of(row) for row in connection.execute(_RECORD.where(condition).order_by(runs.c.key.desc()))]


def require_run(connection: sa.Connection, key: int) -> None:
    """For a transaction that adds something to a run, which may have been deleted since it was opened."""
    if connection.scalar(sa.select(runs.c.key).where(runs.c.key == key)) is None:
        raise NotFound(NO_SUCH_RUN)


def write_saved_plans(connection: sa.Connection, key: int, batch: Batch) -> None:
    """Saves each plan of the batch that the run has not saved yet."""
    row_by_id = {plan_id: row for row, plan_id in enumerate(batch.ids)}
    present = sa.select(saved_plans.c.plan_id).where(saved_plans.c.run_key == key, saved_plans.c.plan_id.in_(row_by_id))
    new_ids = row_by_id.keys() - set(connection.scalars(present))
    entries = []
    for plan_id in new_ids:
        plan = batch[[row_by_id[plan_id]]]
        entries.append({"run_key": key, "plan_id": plan_id, "entry": pack_plans(plan)})
    if entries:
        connection.execute(saved_plans.insert(), entries)


def _summary_and_ledger(result: Result) -> dict[str, Any]:
    return {"summary": result.to_json(), "ledger": _LEDGER_JSON.dump_python(result.ledger, mode="json")}


def _four_heaps(stored_heaps: Mapping[str, Batch], prefix: str, instance: Instance) -> dict[str, Batch]:
    """The heaps whose stored names have this prefix. One that has no row is empty."""
    return {name: stored_heaps.get(prefix + name) or no_plans(instance) for name in HEAP_NAMES}


def _heaps_by_stored_name(result: Result) -> dict[str, Batch]:
    trial_heaps = {_TRIALS_PREFIX + name: heap for name, heap in result.trial_heaps.items()}
    return dict(result.heaps) | trial_heaps


def _packed_heaps(result: Result, stored: Result | None) -> dict[str, bytes]:
    """The heaps of `result` that differ from those of `stored`, by their stored names."""
    before = {} if stored is None else _heaps_by_stored_name(stored)
    packed = {}
    for name, heap in _heaps_by_stored_name(result).items():
        if _has_changed(before.get(name), heap):
            packed[name] = pack_plans(heap)
    return packed


def _has_changed(old: Batch | None, new: Batch) -> bool:
    if old is None:
        return len(new) > 0
    has_same_plans = np.array_equal(old.fingerprint, new.fingerprint)
    return not (has_same_plans and np.array_equal(old.provenance, new.provenance))


def _write_heaps(connection: sa.Connection, key: int, packed: Mapping[str, bytes]) -> None:
    if not packed:
        return
    rows = [{"run_key": key, "name": name, "entries": entries} for name, entries in packed.items()]
    connection.execute(heaps.delete().where(heaps.c.run_key == key, heaps.c.name.in_(packed)))
    connection.execute(heaps.insert(), rows)
