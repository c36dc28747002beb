"""Setting a run's goals. Its lists do not depend on them, so nothing is searched again."""

from typing import Any

from elbowroom.model.goals import checked_goals
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.runs import RunService
from elbowroom_app.storage.runs import LoadedRun, RunStore


class GoalService:
    def __init__(self, store: RunStore, cache: Cache, runs: RunService) -> None:
        self._store = store
        self._cache = cache
        self._runs = runs

    def set(self, run: LoadedRun, goals: Any) -> LoadedRun:
        """`goals` are text, as in `order`, or a list. Without any, the objective alone counts."""
        self._store.change(run.record.key, goals=checked_goals(goals, run.instance))
        self._cache.drop(run.record.key)
        return self._runs.get(run.record.id)
