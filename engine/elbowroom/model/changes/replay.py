"""A list of changes, made on a file's problem, with what became of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from elbowroom.model.changes.conditions import AddLimit, SetLimit
from elbowroom.model.changes.hand_change import HandChange, NoLongerApplies
from elbowroom.model.changes.members import AddAgent, AddJob
from elbowroom.model.changes.recording import changes_between, draft_of
from elbowroom.model.description import Description
from elbowroom.model.errors import InputError
from elbowroom.model.goals import OBJECTIVE
from elbowroom.model.instance import Instance
from elbowroom.model.renames import Renames
from elbowroom.model.rules import JOBS
from elbowroom.model.versions import carried_goals, teams_by_name


class Fate(StrEnum):
    """The values are stored."""

    APPLIED = "applied"
    IDLE = "idle"  # The file says so too.
    LAPSED = "lapsed"  # What it is about is gone, or the file contradicts it.
    OVERRULED = "overruled"  # An upload option that was given later says otherwise.


@dataclass(frozen=True)
class Step:
    change: HandChange
    fate: Fate = Fate.APPLIED
    remark: str = ""  # If it does not hold, why

    @property
    def holds(self) -> bool:
        return self.fate in (Fate.APPLIED, Fate.IDLE)


@dataclass(frozen=True)
class ChangedProblem:
    """`instance` is `as_read` with the changes that hold. Its plan in use and its goals may come from elsewhere."""

    as_read: Instance
    steps: tuple[Step, ...]
    instance: Instance

    @classmethod
    def unchanged(cls, instance: Instance) -> Self:
        return cls(instance, (), instance)

    @classmethod
    def by_comparison(cls, as_read: Instance, instance: Instance) -> Self:
        """For a problem whose changes were not recorded."""
        changes = changes_between(draft_of(as_read), instance)
        return cls(as_read, replay(as_read, map(Step, changes)).steps, instance)

    def lasting_changes(self) -> list[HandChange]:
        """What goes on to the next file. A change that has lapsed does not come back with a later one."""
        changes = [step.change for step in self.steps if step.holds]
        jobs = {*self.as_read.jobs, *(each.name for each in changes if isinstance(each, AddJob))}
        agents = {*self.as_read.agents, *(each.name for each in changes if isinstance(each, AddAgent))}
        return [change.among(jobs, agents) for change in changes]

    def without_lapsed(self) -> Self:
        holding = [step for step in self.steps if step.holds]
        steps = (replace(step, change=change) for step, change in zip(holding, self.lasting_changes(), strict=True))
        return replace(self, steps=tuple(steps))

    def renamed(self, renames: Renames) -> "ChangedProblem":
        """Changes that had lapsed get another chance under the new names."""
        steps = []
        for step in self.steps:
            if _was_for_a_new_agent(step.change, renames):
                continue
            change = step.change.renamed(renames)
            steps.append(replace(step, change=change) if step.fate == Fate.OVERRULED else Step(change))
        return replay(self.as_read, steps).with_goals_of(self.source_of_goals)

    def without(self, positions: Iterable[int]) -> "ChangedProblem":
        undone = set(positions)
        steps = [step for position, step in enumerate(self.steps) if position not in undone]
        return replay(self.as_read, steps).with_plan_of(self.instance).with_goals_of(self.source_of_goals)

    def with_plan_of(self, other: Instance) -> Self:
        """With that problem's plan in use, or with none if it has none."""
        current = None if other.current is None else teams_by_name(other.current, other, self.instance)
        return replace(self, instance=replace(self.instance, current=current))

    def with_goals_of(self, other: Instance) -> Self:
        """With those of that problem's goals that this one can have."""
        goals = carried_goals(other, self.instance)
        if goals == self.instance.goals:
            return self
        return replace(self, instance=replace(self.instance, goals=goals))

    @property
    def has_goals_by_hand(self) -> bool:
        return (self.instance.goals or OBJECTIVE) != (carried_goals(self.as_read, self.instance) or OBJECTIVE)

    @property
    def source_of_goals(self) -> Instance:
        """A goal of the file that a change has broken comes back when that is undone."""
        return self.instance if self.has_goals_by_hand else self.as_read

    def edited(self, changes: Sequence[HandChange], wanted: Instance) -> "ChangedProblem":
        """With further changes, which lead to the problem that is wanted.

        The list stays short if a change takes the place of those that it undoes or repeats. A change in between may
        have built on one of those, so the short list is taken only if it gives the right problem.
        """
        shortened = replay(self.as_read, _superseding(self.steps, changes))
        if _is_same(shortened.instance, wanted):
            # What does nothing any more was undone by these changes, unless it was so before them.
            steps = [step for step in shortened.steps if step.fate == Fate.APPLIED or step in self.steps]
            return replace(shortened, steps=tuple(steps)).with_plan_of(wanted)
        in_full = replay(self.as_read, [*self.steps, *map(Step, changes)])
        if _is_same(in_full.instance, wanted):
            return in_full.with_plan_of(wanted)
        return ChangedProblem.by_comparison(self.as_read, wanted)


def _was_for_a_new_agent(change: HandChange, renames: Renames) -> bool:
    """The agent has turned out to be an old one, which brings its own limits."""
    if not (isinstance(change, AddLimit) and change.is_like_the_others):
        return False
    return change.limit.agents[0] in renames.agents.values()


def _superseding(earlier: Sequence[Step], changes: Sequence[HandChange]) -> list[Step]:
    steps = list(earlier)
    for change in changes:
        if _amends_an_added_limit(steps, change):
            continue
        if not change.builds_on_them:
            steps = [step for step in steps if not step.holds or not change.covers(step.change)]
        steps.append(Step(change))
    return steps


def _amends_an_added_limit(steps: list[Step], change: HandChange) -> bool:
    """A new amount for a limit that was added by hand goes into the step that added it. Says whether it did."""
    if not isinstance(change, SetLimit):
        return False
    for position, step in enumerate(steps):
        added = step.change
        if step.holds and isinstance(added, AddLimit) and (added.limit, added.occurrence) == (change.limit, 0):
            steps[position] = Step(replace(added, amount=change.amount.of(added.amount), is_like_the_others=False))
            return True
    return False


def _is_same(one: Instance, other: Instance) -> bool:
    return _compared(one) == _compared(other)


def _compared(instance: Instance) -> Description:
    """Without the weight of a job where nothing limits their number, which a removed limit leaves behind.

    Without the bans too: a pair that was allowed and then forbidden again may or may not have its old reason.
    """
    draft = draft_of(instance)
    draft.problem.fields.pop("bans", None)
    measures = draft.measures
    if not any(limit.measure == JOBS for limit in instance.extra_limits):
        measures.pop(JOBS, None)
    return draft.problem


def replay(as_read: Instance, steps: Iterable[Step]) -> ChangedProblem:
    """The file's problem with each change that still applies. A step that does not hold already is passed over."""
    steps = list(steps)
    if not any(step.holds for step in steps):
        return ChangedProblem(as_read, tuple(steps), as_read)
    try:
        changed = _made(as_read, steps)
    except InputError:
        changed = _made(as_read, _without_contradictions(as_read, steps))
    return changed.with_plan_of(as_read).with_goals_of(as_read)


def _made(as_read: Instance, steps: Sequence[Step]) -> ChangedProblem:
    """Raises `InputError` if the result is no valid problem."""
    draft = draft_of(as_read)
    taken = []
    for step in steps:
        if not step.holds:
            taken.append(step)
            continue
        try:
            effect = step.change.apply(draft)
        except NoLongerApplies as reason:
            taken.append(Step(step.change, Fate.LAPSED, str(reason)))
        else:
            taken.append(Step(step.change, Fate.APPLIED if effect.changed else Fate.IDLE, effect.remark))
    return ChangedProblem(as_read, tuple(taken), draft.problem.instance())


def _without_contradictions(as_read: Instance, steps: Sequence[Step]) -> list[Step]:
    """The steps, of which those have lapsed that contradict the file or one another.

    Making an instance is slow, so we try many steps at once. If that is refused we try each half in turn, and so on
    down to the single steps that are at fault. Those get a second try at the end, since a later step may have removed
    what they contradicted.
    """
    accepted: set[int] = set()
    faults: dict[int, str] = {}

    def accept(positions: list[int]) -> None:
        try:
            _made(as_read, [steps[position] for position in sorted(accepted.union(positions))])
        except InputError as error:
            if len(positions) == 1:
                faults[positions[0]] = error.problems[0]
                return
            half = len(positions) // 2
            accept(positions[:half])
            accept(positions[half:])
        else:
            accepted.update(positions)

    accept(list(range(len(steps))))
    if faults:
        accept(list(faults))
    return [
        step if position in accepted else Step(step.change, Fate.LAPSED, _as_a_clause(faults[position]))
        for position, step in enumerate(steps)
    ]


def _as_a_clause(fault: str) -> str:
    return f"it does not go with the rest. {fault.removesuffix('.')}"
