"""Starting, opening and ending runs.

A run is read from one of three places. While it is searched, the queue has its latest snapshot. While it waits, it is
loaded from the database each time. Once it has ended, it is loaded once and cached. Its record is always read afresh,
so a link that has been replaced, or a run that has been deleted, is refused whatever the cache holds.

What is loaded and cached is the owner's. `open` takes the private columns out for anyone else, going by that fresh
record, so a column that is made private is gone from the next request on.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from elbowroom.formats.editing import GOALS
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import evaluate
from elbowroom.model.goals import checked_goals
from elbowroom.model.plan import Batch
from elbowroom.model.renames import Renames
from elbowroom.model.sharing import Headings, as_shared
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings, proposed_settings
from elbowroom.scheduling.claims import beats_highs, without_highs
from elbowroom_app.errors import Conflict, NotFound
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.versions import VersionService
from elbowroom_app.storage.database import new_id
from elbowroom_app.storage.runs import LoadedRun, RunRecord, RunStatus, Viewer, with_goals
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.compiler import Compiler
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.rechecks import Rechecks, review_earlier_runs
from elbowroom_app.workers.run_queue import RunQueue

if TYPE_CHECKING:
    from elbowroom_app.workers.cluster import Cluster

MAX_RUN_NAME_LENGTH = 200
MAX_DESCRIPTION_LENGTH = 2000
_DEFAULT_MORE_SECONDS = 300
_SEED_RANGE = 2**63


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
        compiler: Compiler,
        on_delete: Callable[[int], None],
    ) -> None:
        """`on_delete` gets the key of a run that is gone, to end whatever still works on it."""
        self._store = stores.runs
        self._answers = stores.answers
        self._database = stores.database
        self._cache = cache
        self._instances = instances
        self._versions = versions
        self._rechecks = rechecks
        self._on_delete = on_delete
        review_earlier_runs(stores, self._load)
        self.queue = RunQueue(self._store, local, cluster, compiler, self._load, self._ended)

    def start(self, instance_id: str, asked: Mapping[str, Any]) -> LoadedRun:
        """`asked` has the settings, and perhaps `goals`. Without those, it takes over the last that were set."""
        record = self._instances.record(instance_id)
        instance = self._instances.with_latest_goals(instance_id)
        settings = dict(asked)
        goals = settings.pop(GOALS, None)
        if goals is not None:
            instance = with_goals(instance, checked_goals(goals, instance))
        start = Result.empty(instance, Settings.resolve(settings, instance))
        succession = self._instances.succession(record)
        if succession is None:
            return self._enqueue(instance_id, record.name, start)
        earlier = self._versions.earlier_run(succession.run_key)
        return self._enqueue(instance_id, record.name, start, earlier, succession.renames)

    def start_as_proposed(self, instance_id: str) -> LoadedRun:
        """With what the start page would have filled in."""
        instance = self._instances.cached(instance_id)
        return self.start(instance_id, proposed_settings(instance))

    def extend(self, run: LoadedRun, asked: Mapping[str, Any]) -> LoadedRun:
        """A new run that starts from this one's plans. The old run, and so every link to it, stays as it is."""
        if not run.record.ended:
            raise Conflict("This run has not ended yet.")
        unknown = asked.keys() - {"time_limit"}
        if unknown:
            raise InputError(
                f"A run that gets more time keeps its settings: give time_limit, not {quoted(min(unknown))}."
            )
        before = run.result.settings
        time_limit = asked.get("time_limit")
        changes = {
            "method": "bound" if before.method == "bound" else "both",
            "seed": (before.seed + 1) % _SEED_RANGE,  # The same seed would repeat the same trials.
            "time_limit": _DEFAULT_MORE_SECONDS if time_limit is None else time_limit,
        }
        settings = Settings.resolve(before.model_dump() | changes, run.instance)
        start = run.result.continued(settings)
        return self._enqueue(run.record.instance_id, run.record.name, start, earlier=run)

    def open(self, run_id: str, viewer: Viewer) -> LoadedRun:
        """The run as this viewer may see it. A guest's request gets at a problem in no other way."""
        run = self.get(run_id)
        if viewer == Viewer.OWNER:
            return run
        instance = as_shared(run.instance, run.record.shared_columns)
        return LoadedRun(run.record, run.result.with_instance(instance), viewer, instance is not run.instance)

    def get(self, run_id: str) -> LoadedRun:
        """The whole run, as it stands. Opening one whose bounds were withdrawn has them searched again."""
        record = self._store.record(run_id)
        if record.ended:
            result = self._cache.get(record.key, lambda: self._load(record))
            run = LoadedRun(record, result)
            if result.ledger.withdrawn:
                self._rechecks.request(run)
            return run
        # The run may move on at any moment. So the record is no later than the snapshot, and gets its very summary.
        record = self.as_it_stands(record)
        result = self.queue.live.get(record.key) or self._load(record)
        result = result.with_instance(with_goals(result.instance, record.goals))  # They may be set while it goes on.
        return LoadedRun(replace(record, summary=result.to_json()), result)

    def newest(self, limit: int, offset: int = 0, instance_id: str | None = None) -> list[RunRecord]:
        return [self.as_it_stands(record) for record in self._store.newest(limit, offset, instance_id)]

    def cancel(self, run_id: str) -> LoadedRun:
        self.queue.cancel(self._store.record(run_id))
        return self.get(run_id)

    def delete(self, run_id: str) -> None:
        """Work that ends after the rows are gone cannot bring them back: each store checks that the run exists."""
        record = self._store.record(run_id)
        self.queue.cancel(record)
        self._store.delete(record)
        self._on_delete(record.key)
        self._cache.drop(record.key, record.instance_id)
        self._database.erase_deleted()

    def rename(self, run: LoadedRun, name: str) -> LoadedRun:
        name = tidy(name)
        if not 1 <= len(name) <= MAX_RUN_NAME_LENGTH:
            raise InputError(f"A run's name must have 1 to {MAX_RUN_NAME_LENGTH} characters, not {len(name):,}.")
        self._store.change(run.record.key, name=name)
        return replace(run, record=replace(run.record, name=name))

    def replace_link(self, run: LoadedRun) -> LoadedRun:
        run_id = new_id()
        self._store.change(run.record.key, id=run_id)
        return self.get(run_id)

    def describe(self, run: LoadedRun, description: str) -> LoadedRun:
        description = description.replace("\r\n", "\n").strip()
        if len(description) > MAX_DESCRIPTION_LENGTH:
            raise InputError(f"A description may have {MAX_DESCRIPTION_LENGTH:,} characters, not {len(description):,}.")
        self._store.change(run.record.key, description=description)
        return replace(run, record=replace(run.record, description=description))

    def share_columns(self, run: LoadedRun, headings: Headings) -> LoadedRun:
        """Guests see these columns from now on, and no others. A heading that the problem lacks is ignored."""
        shared = Headings.of(run.instance).among(headings)
        self._store.change(run.record.key, shared_columns=shared.to_json())
        return replace(run, record=replace(run.record, shared_columns=shared))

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
        evaluated = evaluate(run.instance, plans.assignments)  # They may have been found under changed data.
        if not beats_highs(run.result, evaluated):
            return False
        self._store.save(run.record.key, run.record.status, without_highs(run.result), stored=run.result)
        self._cache.drop(run.record.key)
        self._answers.withdraw(run.record.key)
        return True

    def _enqueue(
        self,
        instance_id: str,
        name: str,
        start: Result,
        earlier: LoadedRun | None = None,
        renames: Renames | None = None,
    ) -> LoadedRun:
        """It takes over the description, shared columns and options of the run before. A next version has `renames`."""
        columns: dict[str, Any] = {}
        own_goals = self._instances.cached(instance_id).goals
        if {start.instance.goals, self._instances.with_latest_goals(instance_id).goals} != {own_goals}:
            columns["goals"] = start.instance.goals
        if earlier is not None:
            columns["description"] = earlier.record.description
            columns["shared_columns"] = Headings.of(start.instance).among(earlier.record.shared_columns).to_json()
            if earlier.record.instance_id == instance_id and earlier.record.in_use:
                columns["in_use"] = earlier.record.in_use
        run_id = self._store.add(instance_id, name, start, **columns)
        key = self._store.record(run_id).key
        if earlier is not None:
            self._versions.take_over_options(key, start.instance, earlier, renames)
        self.queue.wake()
        return self.get(run_id)

    def as_it_stands(self, record: RunRecord) -> RunRecord:
        """With what the queue knows and the database does not yet: a failure, a head start, or a later snapshot."""
        error = self.queue.unrecorded.get(record.key)
        if error is not None:
            return replace(record, status=RunStatus.FAILED, error=error)
        if record.ended:
            return record
        record = replace(record, lists_follow=record.key in self.queue.ahead)
        live = self.queue.live.get(record.key)
        if live is None:
            return record
        return replace(record, summary=live.to_json())

    def _load(self, record: RunRecord) -> Result:
        instance = self._instances.cached(record.instance_id)
        return self._store.load(record, instance)

    def _ended(self, record: RunRecord, result: Result) -> None:
        """Holds the run's bounds against the plans that questions found while it went on."""
        if not result.heaps_that_rest_on_highs:
            return
        saved = self._store.all_saved_plans(record.key, result.instance)
        if saved:
            self.check_bounds(record.id, Batch.join(saved))
