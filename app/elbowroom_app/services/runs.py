"""Starting, opening and ending runs."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Batch
from elbowroom.model.versions import Teams
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings, proposed_settings
from elbowroom.scheduling.claims import beats_highs, without_highs
from elbowroom_app.errors import Conflict, NotFound
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.versions import VersionService
from elbowroom_app.storage.database import new_id
from elbowroom_app.storage.runs import LoadedRun, RunRecord
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.rechecks import Rechecks, review_earlier_runs
from elbowroom_app.workers.run_queue import RunQueue

if TYPE_CHECKING:
    from elbowroom_app.workers.cluster import Cluster

MAX_RUN_NAME_LENGTH = 200
MAX_DESCRIPTION_LENGTH = 2000
_MORE_SECONDS = 300


class RunService:
    def __init__(
        self,
        stores: Stores,
        cache: Cache,
        instances: InstanceService,
        versions: VersionService,
        rechecks: Rechecks,
        local: Processes,
        cluster: "Cluster | None",
        on_delete: Callable[[int], None],
    ) -> None:
        """`on_delete` gets the key of a run that is gone, to end whatever still works on it."""
        self._answers = stores.answers
        self._on_delete = on_delete
        self._store, self._database = stores.runs, stores.database
        self._cache, self._instances, self._rechecks = cache, instances, rechecks
        self._versions, self._scenarios = versions, stores.scenarios
        review_earlier_runs(stores, self._load)
        self.queue = RunQueue(self._store, local, cluster, self._load, self._ended)

    def start(self, instance_id: str, asked: Mapping[str, Any]) -> LoadedRun:
        record, instance = self._instances.record(instance_id), self._instances.cached(instance_id)
        start, succession = (
            Result.empty(instance, Settings.resolve(asked, instance)),
            self._instances.succession(record),
        )
        earlier = self._versions.earlier_run(succession.run_key if succession else None)
        return self._enqueue(instance_id, record.name, start, earlier)

    def start_as_proposed(self, instance_id: str) -> LoadedRun:
        """With what the start page would have filled in."""
        return self.start(instance_id, proposed_settings(self._instances.cached(instance_id)))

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
        return self._enqueue(run.record.instance_id, run.record.name, run.result.continued(settings), run)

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
        self._on_delete(record.key)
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

    def describe(self, run: LoadedRun, description: str) -> LoadedRun:
        if len(description := description.replace("\r\n", "\n").strip()) > MAX_DESCRIPTION_LENGTH:
            raise InputError(f"A description may have {MAX_DESCRIPTION_LENGTH:,} characters, not {len(description):,}.")
        self._store.change(run.record.key, description=description)
        return replace(run, record=replace(run.record, description=description))

    def set_plan_in_use(self, run: LoadedRun, teams: Teams) -> LoadedRun:
        if not run.record.ended:
            raise Conflict("The plan in use can be changed once the run has ended.")
        self._store.change(run.record.key, in_use=teams)
        self._cache.drop(run.record.key)
        self.check_bounds(run.record.id, self.get(run.record.id).result.in_use)
        return self.get(run.record.id)

    def check_bounds(self, run_id: str, plans: Batch) -> bool:
        """Holds an ended run's bounds against plans from elsewhere. Says whether one showed that HiGHS had erred.

        Then the run keeps only the bounds of our own search, and its answers go too, since they started from HiGHS's.
        """
        try:
            run = self.get(run_id)
        except NotFound:
            return False
        if not (run.record.ended and run.result.heaps_that_rest_on_highs):
            return False
        if not beats_highs(run.result, evaluate(run.instance, plans.assignments)):
            return False
        self._store.save(run.record.key, run.record.status, without_highs(run.result), run.result)
        self._cache.drop(run.record.key)
        self._answers.withdraw(run.record.key)
        return True

    def _enqueue(self, instance_id: str, name: str, start: Result, earlier: LoadedRun | None) -> LoadedRun:
        """It takes over the description and the scenarios of the run that it follows."""
        columns: dict[str, Any] = {"description": earlier.record.description} if earlier else {}
        if earlier and earlier.record.instance_id == instance_id and earlier.record.in_use:
            columns["in_use"] = earlier.record.in_use
        run_id = self._store.add(instance_id, name, start, **columns)
        key = self._store.record(run_id).key
        for scenario in self._versions.carried(earlier, start.instance) if earlier else []:
            with suppress(Conflict):  # Two may have become the same.
                if scenario.applies:
                    self._scenarios.add(key, scenario.name, str(scenario.query), may_rename=False)
        self.queue.wake()
        return self.get(run_id)

    def _as_it_stands(self, record: RunRecord) -> RunRecord:
        if (error := self.queue.unrecorded.get(record.key)) is not None:
            return replace(record, status="failed", error=error)
        live = None if record.ended else self.queue.live.get(record.key)
        return replace(record, summary=live.to_json()) if live else record

    def _load(self, record: RunRecord) -> Result:
        instance = self._instances.cached(record.instance_id)
        if record.in_use:
            instance = replace(instance, current=tuple(map(tuple, record.in_use)))
        return self._store.load(record, instance)

    def _ended(self, record: RunRecord, result: Result) -> None:
        self._cache.get(record.key, lambda: result)
        if result.heaps_that_rest_on_highs and (found := self._store.all_saved_plans(record.key, result.instance)):
            self.check_bounds(record.id, Batch.join(found))  # Questions found these while the run went on.
