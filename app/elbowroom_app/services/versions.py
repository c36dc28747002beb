"""Next week's problem: an updated file or an edit follows a run, and takes over what was decided and assumed there."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import teams_of
from elbowroom.model.versions import Differences, Teams, teams_by_name, with_what_was_added_by_hand
from elbowroom.query.language import Query
from elbowroom.query.renumbering import renumbered
from elbowroom.query.scenario import lasting
from elbowroom.query.terms.term import Term
from elbowroom_app.errors import NotFound
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores

_MAX_RUNS_CONSIDERED = 20


@dataclass(frozen=True)
class Succession:
    """Which run a problem follows. It is stored with the new version, and shown to its owner only."""

    run_key: int
    takes_the_chosen_plan: bool = False


@dataclass(frozen=True)
class CarriedScenario:
    """An earlier run's scenario, with its query renumbered for the new problem."""

    name: str
    query: Query
    lost: list[Term]  # The terms of the earlier query that have no counterpart in the new problem

    @property
    def applies(self) -> bool:
        """Whether it is worth keeping: it is whole, or something is left of what it assumed."""
        if not self.lost:
            return True
        return len(lasting(self.query).terms) > 0


@dataclass(frozen=True)
class Comparison:
    earlier: LoadedRun
    differences: Differences
    scenarios: list[CarriedScenario]
    takes_the_chosen_plan: bool


class VersionService:
    def __init__(self, stores: Stores, open_run: Callable[[str], LoadedRun]) -> None:
        self._stores = stores
        self._open_run = open_run

    def earlier_run(self, run_key: int | None) -> LoadedRun | None:
        """`None` once it has been deleted."""
        if not run_key:
            return None
        record = self._stores.runs.by_key(run_key)
        if record is None:
            return None
        try:
            return self._open_run(record.id)
        except NotFound:
            return None

    def run_to_follow(self, instance_id: str) -> int | None:
        """The key of the instance's run where most was decided, and among equals of the newest."""
        newest_first = self._stores.runs.newest(_MAX_RUNS_CONSIDERED, instance_id=instance_id)
        keys = [record.key for record in newest_first]
        return max(keys, key=self._how_much_was_decided, default=None)

    def _how_much_was_decided(self, run_key: int) -> tuple[bool, bool]:
        has_chosen_plan = self._stores.options.approved(run_key) is not None
        has_scenarios = len(self._stores.options.all(run_key)) > 0
        return has_chosen_plan, has_scenarios

    def succeeding(self, earlier: LoadedRun, new: Instance, from_file: list[str] | None) -> tuple[Instance, Succession]:
        """The new problem, with what it takes over from the earlier run.

        It takes over the limits and rules that were added by hand. `from_file` tells those from the ones that came
        with the earlier file, and is `None` for an edit, which has kept them all.

        Its plan in use is the first of these that exists: the plan that was chosen in the earlier run, a plan in use
        that was set on that run, the new problem's own, and the earlier problem's.
        """
        old = earlier.instance
        if from_file is not None:
            new = with_what_was_added_by_hand(old, new, from_file)
        chosen = self._chosen_teams(earlier)
        taken_over: Teams | None
        if chosen is not None:
            taken_over = chosen
        elif earlier.record.in_use or new.current is None:
            taken_over = old.current
        else:
            taken_over = None
        if taken_over is not None:
            new = replace(new, current=teams_by_name(taken_over, old, new))
        return new, Succession(earlier.record.key, takes_the_chosen_plan=chosen is not None)

    def _chosen_teams(self, run: LoadedRun) -> Teams | None:
        """Each job's agents, from 0, in the run's chosen plan."""
        approved = self._stores.options.approved(run.record.key)
        if approved is None or approved.approved_plan_id is None:
            return None
        plan_id = approved.approved_plan_id
        saved = self._stores.runs.saved_plans(run.record.key, [plan_id], run.instance)
        row = run.result.stored.find(plan_id)
        if plan_id in saved:
            plan = saved[plan_id].plan(0, run.instance)
        elif row is not None:
            plan = run.result.stored.plan(row, run.instance)
        else:
            return None
        return tuple(tuple(agent - 1 for agent in team) for team in teams_of(plan))

    def comparison(self, succession: Succession | None, new: Instance) -> Comparison | None:
        """What has changed since the run that a problem follows. `None` if it follows none, or that is deleted."""
        if succession is None:
            return None
        earlier = self.earlier_run(succession.run_key)
        if earlier is None:
            return None
        differences = Differences.between(earlier.instance, new)
        return Comparison(earlier, differences, self.carried(earlier, new), succession.takes_the_chosen_plan)

    def carried(self, earlier: LoadedRun, new: Instance) -> list[CarriedScenario]:
        """The earlier run's scenarios for the new problem, less any that cannot be asked of it."""
        carried = []
        for scenario in self._stores.options.all(earlier.record.key):
            if not scenario.is_scenario:
                continue
            try:
                old_query = Query.parse(scenario.query, earlier.instance, "answer")
                query, lost = renumbered(old_query, earlier.instance, new)
            except InputError:
                continue
            carried.append(CarriedScenario(scenario.name, query, lost))
        return carried
