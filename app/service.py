"""What pages and the API can do. Both call these functions, so that they cannot disagree."""

import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from cachetools import LRUCache

from elbowroom.criteria import Criteria
from elbowroom.errors import InputError, quoted
from elbowroom.execution import usable_cores
from elbowroom.formats.sheets import tidy
from elbowroom.instance import Instance
from elbowroom.plan import Assignments, Batch, Plan, evaluate
from elbowroom.query import ASSUMPTIONS, Query, QueryText
from elbowroom.questions.findings import Findings
from elbowroom.questions.inquiry import Kind
from elbowroom.result import Result, Selection
from elbowroom.settings import Settings

from .config import Config
from .processes import Processes
from .questions.desk import Admission, Desk
from .questions.studying import Studies
from .rechecks import Rechecks, review_earlier_runs
from .refusals import CannotStart, Conflict, NotFound
from .run_view import RunView
from .runner import Runner
from .storage.answers import AnswerStore
from .storage.database import Database, new_id
from .storage.instances import InstanceStore
from .storage.runs import RunRecord, RunStore
from .storage.shortlists import ShortlistStore

if TYPE_CHECKING:
    from .cluster import Cluster

_CACHE_BYTES = 256 * 2**20
_MORE_SECONDS = 300
LONGEST_RUN_NAME = 200
_Cached = TypeVar("_Cached", Instance, Result)


class Service:
    def __init__(self, config: Config) -> None:
        self.config = config
        self._cache: LRUCache[Hashable, Any] = LRUCache(_CACHE_BYTES, _bytes_held)
        # Plans that a page has shown while their run went on, and that better ones may push out of the heaps.
        self._shown: LRUCache[tuple[int, str], Batch] = LRUCache(5000)
        self._cache_lock, self._loading = threading.Lock(), threading.RLock()
        with ExitStack() as resources:
            self.database = self._open_database(resources)
            self.instances, self.runs = InstanceStore(self.database), RunStore(self.database)
            review_earlier_runs(self.runs, self._load_result)
            self._rechecks = resources.enter_context(closing(Rechecks(self.runs, self._drop_cached)))
            cluster = resources.enter_context(closing(_cluster_at(config.scheduler))) if config.scheduler else None
            local = resources.enter_context(closing(Processes(config.workers or usable_cores(), niceness=10)))
            self.runner = Runner(self.runs, local, cluster, self._load_result, self._ended)
            resources.callback(self.runner.close)
            self.answers, self.shortlists = AnswerStore(self.database), ShortlistStore(self.database)
            self.desk = resources.enter_context(closing(Desk(self.answers, self.runner.compiled)))
            self.studies = resources.enter_context(closing(Studies(self.answers, self.runner.compiled)))
            self._resources = resources.pop_all()

    def start(self) -> None:
        self.runner.start()
        self.desk.start()
        self.studies.start()

    def close(self) -> None:
        self._resources.close()

    def instance(self, instance_id: str) -> Instance:
        return self._cached(instance_id, lambda: self.instances.load(instance_id))

    def start_run(self, instance_id: str, asked: Mapping[str, Any]) -> RunView:
        record, instance = self.instances.record(instance_id), self.instance(instance_id)
        run_id = self.runs.add(instance_id, record.name, Result.empty(instance, Settings.resolve(asked, instance)))
        self.runner.wake()
        return self.run(run_id)

    def extend(self, run: RunView, asked: Mapping[str, Any]) -> RunView:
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
        run_id = self.runs.add(run.record.instance_id, run.record.name, run.result.continued(settings))
        self.runner.wake()
        return self.run(run_id)

    def run(self, run_id: str) -> RunView:
        record = self.runs.record(run_id)
        if record.ended:
            run = RunView(record, self._cached(record.key, lambda: self._load_result(record)))
            if run.result.ledger.withdrawn:
                self._rechecks.request(run)
            return run
        result = self.runner.live.get(record.key) or self._load_result(record)
        return RunView(replace(self._as_it_stands(record), summary=result.to_json()), result)

    def newest_runs(self, limit: int, offset: int = 0, instance_id: str | None = None) -> list[RunRecord]:
        return [self._as_it_stands(record) for record in self.runs.newest(limit, offset, instance_id)]

    def cancel(self, run_id: str) -> RunView:
        self.runner.cancel(self.runs.record(run_id))
        return self.run(run_id)

    def delete(self, run_id: str) -> None:
        record = self.runs.record(run_id)
        self.runner.cancel(record)
        self.runs.delete(record)
        self._forget(record.key, record.instance_id)

    def delete_file(self, instance_id: str) -> None:
        self.instances.delete(self.instances.record(instance_id).id)
        self._forget(instance_id)

    def rename(self, run: RunView, name: str) -> RunView:
        if not 1 <= len(name := tidy(name)) <= LONGEST_RUN_NAME:
            raise InputError(f"A run's name must have 1 to {LONGEST_RUN_NAME} characters, not {len(name):,}.")
        self.runs.change(run.record.key, name=name)
        return replace(run, record=replace(run.record, name=name))

    def replace_link(self, run: RunView) -> RunView:
        self.runs.change(run.record.key, id=(run_id := new_id()))
        return self.run(run_id)

    def select(self, run: RunView, query: Query) -> Selection:
        return run.result.select(query, self.near(run, query))

    def near(self, run: RunView, query: Query) -> Assignments | None:
        """The query's `near` plan, if this run knows it."""
        plan_id = query.get("near")
        found = self._find_plan(run, plan_id) if plan_id else None
        return None if found is None else found.assignments[0]

    def plan(self, run: RunView, plan_id: str) -> Batch:
        """One plan, whose address lasts from now on."""
        found = self._find_plan(run, plan_id)
        if found is None:
            raise NotFound("This run has no such plan. While a run goes on, better plans replace earlier ones.")
        return found

    def plan_under(self, run: RunView, plan_id: str, what_if: QueryText) -> tuple[Plan, Instance]:
        """A plan's figures under the assumptions that it carries, and the data as they change it."""
        query = Query.parse(what_if, run.instance)
        if others := query.without(*ASSUMPTIONS).terms:
            raise InputError(f"{quoted(others[0].key)} does not apply to a single plan.")
        criteria, stored = Criteria.of(query, run.instance), self.plan(run, plan_id)
        for agent in query.closed:
            if agent - 1 in stored.assignments[0]:
                raise InputError(f"That plan gives jobs to {quoted(run.instance.agents[agent - 1])}, which is closed.")
        return criteria.plans(evaluate(criteria.instance, stored.assignments, stored.provenance))[0], criteria.instance

    def keep_plan(self, run: RunView, plan: Batch, admit: Admission) -> None:
        """Give a plan that was made by hand an address."""
        if self._find_plan(run, plan.ids[0]) is None:
            self.answers.put(run.record.key, f"plan {plan.ids[0]}", b"", plan, self.desk.admitted(run, admit))

    def ask(self, run: RunView, kind: Kind, query: Query, admit: Admission) -> Future[Findings]:
        """The stored findings, or else a search for them."""
        return self.desk.ask(run, kind, query, self.near(run, query), admit)

    def note_shown(self, run: RunView, batch: Batch) -> None:
        if not run.record.ended:
            with self._cache_lock:
                for row, plan_id in enumerate(batch.ids[:200]):
                    self._shown[run.record.key, plan_id] = batch[[row]]

    def _find_plan(self, run: RunView, plan_id: str) -> Batch | None:
        key, row = run.record.key, run.result.stored.find(plan_id)
        if row is not None and run.record.ended:
            return run.result.stored[[row]]
        if saved := self.runs.saved_plans(key, [plan_id], run.instance):
            return saved[plan_id]
        with self._cache_lock:
            found = self._shown.get((key, plan_id)) if row is None else run.result.stored[[row]]
        if found is not None:
            self.runs.save_plans(key, found)
        return found

    def _open_database(self, resources: ExitStack) -> Database:
        try:
            self.config.data.expanduser().mkdir(mode=0o700, parents=True, exist_ok=True)
            database = resources.enter_context(closing(Database(self.config.database_url)))
            database.open()
        except OSError as error:
            raise CannotStart(f"Cannot use {error.filename or self.config.data}: {error.strerror}.") from None
        return database

    def _forget(self, *keys: Hashable) -> None:
        self._drop_cached(*keys)
        self.database.erase_deleted()

    def _drop_cached(self, *keys: Hashable) -> None:
        with self._loading, self._cache_lock:
            for key in keys:
                self._cache.pop(key, None)

    def _as_it_stands(self, record: RunRecord) -> RunRecord:
        if (error := self.runner.unrecorded.get(record.key)) is not None:
            return replace(record, status="failed", error=error)
        live = None if record.ended else self.runner.live.get(record.key)
        return replace(record, summary=live.to_json()) if live else record

    def _load_result(self, record: RunRecord) -> Result:
        return self.runs.load(record, self.instance(record.instance_id))

    def _ended(self, record: RunRecord, result: Result) -> None:
        self._cached(record.key, lambda: result)

    def _cached(self, key: Hashable, load: Callable[[], _Cached]) -> _Cached:
        with self._cache_lock:
            found = self._cache.get(key)
        if found is not None:
            return found
        with self._loading:  # Many readers of one large run load it once.
            with self._cache_lock:
                found = self._cache.get(key)
            found = found or load()
            with self._cache_lock:
                self._cache[key] = found
        return found


def _cluster_at(address: str) -> "Cluster":
    try:
        from .cluster import Cluster
    except ImportError:
        raise CannotStart('A Dask scheduler needs an extra: pip install ".[dask]" in the checkout.') from None
    return Cluster(address)


def _bytes_held(item: Instance | Result) -> int:
    if isinstance(item, Instance):
        return 50_000 + 45 * item.allowed.size
    plans = sum(map(len, item.heaps.values()))
    held = 2 * plans * (2 * len(item.instance.jobs) + 8 * len(item.instance.resources) + 48)
    return min(_CACHE_BYTES, held + _bytes_held(item.instance))
