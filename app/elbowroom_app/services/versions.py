"""Next week's problem: an updated file or an edit follows a run, and takes over what was decided and assumed there."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import teams_of
from elbowroom.model.versions import Differences, teams_by_name, with_what_was_added_by_hand
from elbowroom.query.language import Query, Term
from elbowroom.query.renumbering import renumbered
from elbowroom.query.scenario import lasting
from elbowroom_app.errors import NotFound
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores


@dataclass(frozen=True)
class Succession:
    """Stored with the new version, and shown to its owner only."""

    run_key: int
    takes_the_chosen_plan: bool = False


@dataclass(frozen=True)
class CarriedScenario:
    name: str
    query: Query
    lost: list[Term]  # Of the earlier query

    @property
    def applies(self) -> bool:
        return not self.lost or bool(lasting(self.query).terms)


@dataclass(frozen=True)
class Comparison:
    earlier: LoadedRun
    differences: Differences
    scenarios: list[CarriedScenario]
    takes_the_chosen_plan: bool


class VersionService:
    def __init__(self, stores: Stores, open_run: Callable[[str], LoadedRun]) -> None:
        self._stores, self._open_run = stores, open_run

    def earlier_run(self, run_key: int | None) -> LoadedRun | None:
        """`None` once it has been deleted."""
        record = self._stores.runs.by_key(run_key) if run_key else None
        try:
            return self._open_run(record.id) if record else None
        except NotFound:
            return None

    def run_to_follow(self, instance_id: str) -> int | None:
        """Of an instance's runs, the one where most was decided, and then the newest."""

        def weight(key: int) -> tuple[bool, bool]:
            chosen = any(star.chosen_at for star in self._stores.shortlists.stars(key))
            return chosen, bool(self._stores.scenarios.scenarios(key))

        return max((each.key for each in self._stores.runs.newest(20, 0, instance_id)), key=weight, default=None)

    def succeeding(self, earlier: LoadedRun, new: Instance, from_file: list[str] | None) -> tuple[Instance, Succession]:
        """`from_file` tells which of the earlier limits and rules came with its file. An edit has kept them all."""
        old = earlier.instance
        if from_file is not None:
            new = with_what_was_added_by_hand(old, new, from_file)
        teams, chosen = old.current if new.current is None or earlier.record.in_use else None, False
        star = next((each for each in self._stores.shortlists.stars(earlier.record.key) if each.chosen_at), None)
        if star and (plan := self._chosen_plan(earlier, star.plan_id)):
            teams, chosen = plan, True
        if teams is not None:
            new = replace(new, current=teams_by_name(teams, old, new))
        return new, Succession(earlier.record.key, chosen)

    def _chosen_plan(self, run: LoadedRun, plan_id: str) -> tuple[tuple[int, ...], ...] | None:
        row, saved = (
            run.result.stored.find(plan_id),
            self._stores.runs.saved_plans(run.record.key, [plan_id], run.instance),
        )
        batch = saved.get(plan_id) or (None if row is None else run.result.stored[[row]])
        teams = teams_of(batch.plan(0, run.instance)) if batch else None
        return tuple(tuple(agent - 1 for agent in team) for team in teams) if teams else None

    def comparison(self, succession: Succession | None, new: Instance) -> Comparison | None:
        earlier = self.earlier_run(succession.run_key) if succession else None
        if not (earlier and succession):
            return None
        differences = Differences.between(earlier.instance, new)
        return Comparison(earlier, differences, self.carried(earlier, new), succession.takes_the_chosen_plan)

    def carried(self, earlier: LoadedRun, new: Instance) -> list[CarriedScenario]:
        found = []
        for scenario in self._stores.scenarios.scenarios(earlier.record.key):
            try:
                old = Query.parse(scenario.query, earlier.instance, "answer")
                query, lost = renumbered(old, earlier.instance, new)
            except InputError:
                continue
            found.append(CarriedScenario(scenario.name, query, lost))
        return found
