"""Starting, opening and ending runs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError, quoted
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom_app.errors import Conflict
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.storage.database import new_id
from elbowroom_app.storage.runs import LoadedRun, RunRecord
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.rechecks import Rechecks, review_earlier_runs
from elbowroom_app.workers.run_queue import RunQueue

if TYPE_CHECKING:
    from elbowroom_app.workers.cluster import Cluster

MAX_RUN_NAME_LENGTH = 200
_MORE_SECONDS = 300


class RunService:
    def __init__(
        self,
        stores: Stores,
        cache: Cache,
        instances: InstanceService,
        rechecks: Rechecks,
        local: Processes,
        cluster: "Cluster | None",
    ) -> None:
        self._store, self._database = stores.runs, stores.database
        self._cache, self._instances, self._rechecks = cache, instances, rechecks
        review_earlier_runs(self._store, self._load)
        self.queue = RunQueue(self._store, local, cluster, self._load, self._ended)

    def start(self, instance_id: str, asked: Mapping[str, Any]) -> LoadedRun:
        record, instance = self._instances.record(instance_id), self._instances.cached(instance_id)
        return self._enqueue(instance_id, record.name, Result.empty(instance, Settings.resolve(asked, instance)))

    def extend(self, run: LoadedRun, asked: Mapping[str, Any]) -> LoadedRun:
        """A new run that starts from this one's plans. The old run, and so every link to it, stays as it is."""
        if not run.record.ended:
            raise Conflict("This run has not ended yet.")
        if unknown := asked.keys() - {"time_limit"}:
            raise InputError(
                f"A run that gets more time keeps its settings: give time_limit, not {quoted(min(unknown))}."
            )
        before = run.result.settings
        changes = {"method": "bound" if before.method == "bound" else "both", "seed": (before.seed + 1) % 2**63}
        time_limit = {"time_limit": _MORE_SECONDS if asked.get("time_limit") is None else asked["time_limit"]}
        settings = Settings.resolve(before.model_dump() | changes | time_limit, run.instance)
        return self._enqueue(run.record.instance_id, run.record.name, run.result.continued(settings))

    def get(self, run_id: str) -> LoadedRun:
        record = self._store.record(run_id)
        if record.ended:
            run = LoadedRun(record, self._cache.get(record.key, lambda: self._load(record)))
            if run.result.ledger.withdrawn:
                self._rechecks.request(run)
            return run
        result = self.queue.live.get(record.key) or self._load(record)
        return LoadedRun(replace(self._as_it_stands(record), summary=result.to_json()), result)

    def newest(self, limit: int, offset: int = 0, instance_id: str | None = None) -> list[RunRecord]:
        return [self._as_it_stands(record) for record in self._store.newest(limit, offset, instance_id)]

    def cancel(self, run_id: str) -> LoadedRun:
        self.queue.cancel(self._store.record(run_id))
        return self.get(run_id)

    def delete(self, run_id: str) -> None:
        record = self._store.record(run_id)
        self.queue.cancel(record)
        self._store.delete(record)
        self._cache.drop(record.key, record.instance_id)
        self._database.erase_deleted()

    def rename(self, run: LoadedRun, name: str) -> LoadedRun:
        if not 1 <= len(name := tidy(name)) <= MAX_RUN_NAME_LENGTH:
            raise InputError(f"A run's name must have 1 to {MAX_RUN_NAME_LENGTH} characters, not {len(name):,}.")
        self._store.change(run.record.key, name=name)
        return replace(run, record=replace(run.record, name=name))

    def replace_link(self, run: LoadedRun) -> LoadedRun:
        self._store.change(run.record.key, id=(run_id := new_id()))
        return self.get(run_id)

    def _enqueue(self, instance_id: str, name: str, start: Result) -> LoadedRun:
        run_id = self._store.add(instance_id, name, start)
        self.queue.wake()
        return self.get(run_id)

    def _as_it_stands(self, record: RunRecord) -> RunRecord:
        if (error := self.queue.unrecorded.get(record.key)) is not None:
            return replace(record, status="failed", error=error)
        live = None if record.ended else self.queue.live.get(record.key)
        return replace(record, summary=live.to_json()) if live else record

    def _load(self, record: RunRecord) -> Result:
        return self._store.load(record, self._instances.cached(record.instance_id))

    def _ended(self, record: RunRecord, result: Result) -> None:
        self._cache.get(record.key, lambda: result)
