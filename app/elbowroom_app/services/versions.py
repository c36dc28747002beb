"""Next week's problem: an updated file or an edit follows a run, and takes over what was decided and assumed there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from elbowroom.formats.editing import GOALS
from elbowroom.model.changes.new_agents import with_limits_for_new_agents
from elbowroom.model.changes.replay import ChangedProblem, Fate, Step, replay
from elbowroom.model.instance import Instance
from elbowroom.model.renames import Match, Renames, Unmatched, proposed_matches
from elbowroom.model.versions import (
    Differences,
    Teams,
    carried_goals,
    names_other_goals,
    teams_by_name,
    with_earlier_words,
)
from elbowroom_app.errors import NotFound
from elbowroom_app.services.carried_options import CarriedOption, OptionCarrier
from elbowroom_app.storage.lineages import Version
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores

_MAX_RUNS_CONSIDERED = 20


@dataclass(frozen=True)
class Succession:
    """Which run a problem follows. It is stored with the new version, and shown to its owner only."""

    run_key: int
    takes_the_chosen_plan: bool = False  # The approved plan has become the plan in use.
    renames: Renames = field(default_factory=Renames)
    passes_over_the_files_plan: bool = False  # The file has a new plan in use, but the run's goes before it.
    passes_over_the_files_goals: bool = False  # The file has goals, but those that were set by hand go before them.
    takes_the_files_goals: bool = False  # They are new, and so take the place of the run's.

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            stored["run_key"],
            stored.get("takes_the_chosen_plan", False),
            Renames.from_json(stored.get("renames", {})),
            stored.get("passes_over_the_files_plan", False),
            stored.get("passes_over_the_files_goals", False),
            stored.get("takes_the_files_goals", False),
        )


@dataclass(frozen=True)
class Predecessor:
    """The run that a version follows, and how its problem came about."""

    run: LoadedRun
    problem: ChangedProblem
    lineage: str
    number: int  # Which problem of its file
    options: dict[str, str]  # That its file was read with

    def with_goals_of_the_run(self) -> ChangedProblem:
        return self.problem.with_goals_of(self.run.instance)

    def unmatched(self, new_file: Instance) -> Unmatched:
        return Unmatched.between([self.problem.instance, self.problem.as_read], new_file)

    def proposed_matches(self, new_file: Instance, renames: Renames) -> list[Match]:
        """Those that the owner has neither confirmed nor refused."""
        unmatched = self.unmatched(new_file).less(renames)
        matches = proposed_matches(unmatched, renames.applied_to(self.problem.as_read), new_file)
        return [match for match in matches if match.old not in getattr(renames, match.side)]


@dataclass(frozen=True)
class Comparison:
    earlier: LoadedRun
    old: Instance  # The earlier problem, under the names of the new one
    succession: Succession
    differences: Differences
    options: list[CarriedOption]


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
        options = self._stores.options.all(run_key)
        return any(option.approved_at for option in options), len(options) > 0

    def goals_for_a_new_run(self, instance_id: str, instance: Instance) -> str:
        """Those of the instance's newest run that has its own, or else the instance's."""
        newest_first = self._stores.runs.newest(_MAX_RUNS_CONSIDERED, instance_id=instance_id)
        return next((record.goals for record in newest_first if record.goals is not None), instance.goals)

    def of_problem(self, lineage: str) -> list[Version]:
        """Oldest first."""
        return self._stores.lineages.versions([lineage]).get(lineage, [])

    def of_latest_problems(self, limit: int, offset: int) -> list[list[Version]]:
        lineages = self._stores.lineages.latest(limit, offset)
        versions = self._stores.lineages.versions(lineages)
        return [versions[lineage] for lineage in lineages if lineage in versions]

    def succeeding(
        self, earlier: Predecessor, new_file: Instance, renames: Renames, options: Mapping[str, str]
    ) -> tuple[ChangedProblem, Succession]:
        """The new file's problem with the changes that were made by hand before. It was read with `options`.

        Goals that were set by hand go on too, unless the new file names others than the earlier file did.
        """
        steps = []
        for change in earlier.problem.lasting_changes():
            step = Step(change.renamed(renames))
            option = change.upload_option
            if options.get(option) and options[option] != earlier.options.get(option):
                step = replace(step, fate=Fate.OVERRULED, remark="you chose how to read this file")
            steps.append(step)
        as_read = with_earlier_words(earlier.problem.as_read, new_file)
        old_file = renames.applied_to(earlier.problem.as_read)
        if not new_file.goals:
            as_read = replace(as_read, goals=carried_goals(old_file, as_read))
        problem = with_limits_for_new_agents(replay(as_read, steps), earlier.problem, renames)
        problem, succession = self.with_plan_in_use(earlier, problem, renames)

        were_asked_for = options.get(GOALS, "") not in ("", earlier.options.get(GOALS))
        if were_asked_for or (new_file.goals and names_other_goals(old_file, new_file)):
            return problem, replace(succession, takes_the_files_goals=True)
        of_the_run = earlier.with_goals_of_the_run()
        if of_the_run.has_goals_by_hand:
            problem = problem.with_goals_of(renames.applied_to(of_the_run.instance))
        is_passed_over = bool(new_file.goals) and problem.has_goals_by_hand
        return problem, replace(succession, passes_over_the_files_goals=is_passed_over)

    def with_plan_in_use(
        self, earlier: Predecessor, problem: ChangedProblem, renames: Renames
    ) -> tuple[ChangedProblem, Succession]:
        """That is the first of these that exists:

        1. the plan that was approved in the earlier run;
        2. a plan in use that was set on that run;
        3. the new file's own, if it is not that of the earlier file;
        4. the earlier problem's.
        """
        run = earlier.run
        old = renames.applied_to(run.instance)
        approved = self._approved_teams(run)
        file_has_a_new_plan = _has_a_new_plan(renames.applied_to(earlier.problem.as_read), problem.as_read)
        if approved is not None:
            source = replace(old, current=approved)
        elif run.record.in_use or not file_has_a_new_plan:
            source = old
        else:
            source = problem.as_read
        is_passed_over = file_has_a_new_plan and _has_a_new_plan(source, problem.as_read)
        return problem.with_plan_of(source), Succession(run.record.key, approved is not None, renames, is_passed_over)

    def _approved_teams(self, run: LoadedRun) -> Teams | None:
        approved = self._stores.options.approved(run.record.key)
        if approved is None or approved.approved_plan_id is None:
            return None
        return OptionCarrier(self._stores, run).teams(approved.approved_plan_id)

    def comparison(self, succession: Succession | None, new: Instance) -> Comparison | None:
        """What has changed since the run that a problem follows. `None` if it follows none, or that is deleted."""
        if succession is None:
            return None
        earlier = self.earlier_run(succession.run_key)
        if earlier is None:
            return None
        old = succession.renames.applied_to(earlier.instance)
        options = OptionCarrier(self._stores, earlier).to_version(old, new)
        return Comparison(earlier, old, succession, Differences.between(old, new), options)

    def take_over_options(self, run_key: int, instance: Instance, earlier: LoadedRun, renames: Renames | None) -> None:
        """Gives a new run the options of the one that it follows. Without `renames`, it is on the same problem."""
        carrier = OptionCarrier(self._stores, earlier)
        if renames is None:
            carried = carrier.to_same_problem()
        else:
            carried = carrier.to_version(renames.applied_to(earlier.instance), instance)
        for each in carried:
            for plan in each.plans:
                self._stores.runs.save_plans(run_key, plan)
        self._stores.options.add_copies(run_key, [each.copy for each in carried if each.copy is not None])


def _has_a_new_plan(old_file: Instance, new_file: Instance) -> bool:
    if new_file.current is None:
        return False
    return old_file.current is None or teams_by_name(old_file.current, old_file, new_file) != new_file.current
