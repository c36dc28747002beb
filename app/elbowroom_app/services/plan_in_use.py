"""Replacing a run's plan in use, and undoing that."""

import threading
from dataclasses import dataclass, replace

from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, plan_in_use
from elbowroom.model.versions import Teams
from elbowroom.query.terms.moves import CURRENT, Near
from elbowroom_app.errors import Conflict
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.runs import RunService
from elbowroom_app.storage.plans_in_use import PlanInUseStore, StoredPlan
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores


@dataclass(frozen=True)
class Replaced:
    """What Undo would bring back."""

    plan: Plan | None  # `None` where there was no plan in use
    is_the_problems_own: bool


class PlanInUseService:
    def __init__(self, stores: Stores, cache: Cache, instances: InstanceService, runs: RunService) -> None:
        self._store = PlanInUseStore(stores.database)
        self._run_store = stores.runs
        self._cache = cache
        self._instances = instances
        self._runs = runs
        self._lock = threading.Lock()  # Each change reads the history and then writes it.

    def set(self, run: LoadedRun, teams: Teams) -> LoadedRun:
        """Setting the plan that is in use already changes nothing, so it leaves nothing to undo."""
        with self._lock:
            run = self._ended(run)
            if teams == run.instance.current:
                return run
            history = self._store.history(run.record.key)
            self._keep_address(run)
            return self._save(run, [*history, [list(team) for team in teams]])

    def undo(self, run: LoadedRun, plan_id: str = "") -> LoadedRun:
        """With a `plan_id`, only if that plan is still in use. So a request that comes twice goes back only once."""
        with self._lock:
            run = self._ended(run)
            if plan_id and plan_id not in run.result.in_use.ids:
                return run
            earlier = self._store.history(run.record.key)[:-1]
            if not earlier:
                raise Conflict("The plan in use has not been replaced, so there is nothing to undo.")
            self._keep_address(run)
            if self._problem_with(run, earlier[-1]).current is None:
                self._count_moves_by_id(run)
            return self._save(run, earlier)

    def replacements(self, run: LoadedRun) -> int:
        """How many can be undone, one after another."""
        return len(self._store.history(run.record.key)) - 1

    def replaced(self, run: LoadedRun) -> Replaced | None:
        """`None` if there is nothing to undo. The plan's address lasts from now on."""
        earlier = self._store.history(run.record.key)[:-1]
        if not earlier:
            return None
        instance = self._problem_with(run, earlier[-1])
        row = plan_in_use(instance)
        plan = None
        if row is not None:
            batch = evaluate(instance, row)
            self._run_store.save_plans(run.record.key, batch)  # It may have been replaced before this run began.
            plan = batch.plan(0, instance)
        return Replaced(plan, is_the_problems_own=earlier[-1] is None)

    def _ended(self, run: LoadedRun) -> LoadedRun:
        """As it stands now: another request may have changed it since it was opened."""
        if not run.record.ended:
            raise Conflict("The plan in use can be changed once the run has ended.")
        return self._runs.get(run.record.id)

    def _problem_with(self, run: LoadedRun, stored: StoredPlan) -> Instance:
        instance = self._instances.cached(run.record.instance_id)
        if stored is None:
            return instance
        return replace(instance, current=tuple(tuple(team) for team in stored))

    def _keep_address(self, run: LoadedRun) -> None:
        """The plan that goes out of use may be in no list, and links to it have to go on working."""
        self._run_store.save_plans(run.record.key, run.result.in_use)

    def _count_moves_by_id(self, run: LoadedRun) -> None:
        """Without a plan in use, a promise about moves from it would mean nothing. So it names that plan instead."""
        plan_id = run.result.in_use.ids[0]
        self._store.replace_term(run.record.key, f"{Near.name}={CURRENT}", f"{Near.name}={plan_id}")

    def _save(self, run: LoadedRun, history: list[StoredPlan]) -> LoadedRun:
        self._store.save_history(run.record.key, history)
        self._cache.drop(run.record.key)
        in_use = self._runs.get(run.record.id).result.in_use
        self._runs.check_bounds(run.record.id, in_use)
        return self._runs.get(run.record.id)  # Once more, since the check may have withdrawn bounds.
