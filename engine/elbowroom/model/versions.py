"""Two versions of one problem: what differs, and what carries over.

Numbers shift when a row is added to a file, so nothing is matched by number. Jobs and agents match by name. Limits and
rules match by their identity: see `identities.py`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.columns import Column
from elbowroom.model.decimals import MAX_DECIMALS, Number
from elbowroom.model.errors import quoted
from elbowroom.model.goals import (
    MAX_RANKED_VALUES,
    OBJECTIVE,
    SLACK,
    fault_of,
    goals_of,
    joined_goals,
    limit_of,
    measure_of,
    value_count,
)
from elbowroom.model.identities import InNames, limit_identities, rule_identities
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS
from elbowroom.model.rules import JOBS
from elbowroom.model.scaling import as_decimals
from elbowroom.model.tables import Flags, Integers

# A part has to show in `Differences`.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

Teams = tuple[tuple[int, ...], ...]  # Each job's agents, from 0


class ColumnDifferences(NamedTuple):
    """Headings, of the jobs' table and then of the agents'."""

    added: list[str]
    removed: list[str]
    changed: list[str]  # In a cell of a job or an agent that both versions have


@dataclass(frozen=True)
class Differences:
    """Limits and rules go by their numbers from 1. Those that come and go with an agent or a period are not listed."""

    added_jobs: list[str]
    removed_jobs: list[str]
    added_agents: list[str]
    removed_agents: list[str]
    added_periods: list[str]
    removed_periods: list[str]
    limits: list[tuple[int, Number]]  # Those whose amount changed: the new number, and the old amount
    added_limits: list[int]
    removed_limits: list[int]  # By their old numbers
    regrouped_limits: list[int]  # Those that count others of the jobs and agents that both versions have
    added_rules: list[int]
    removed_rules: list[int]  # By their old numbers
    changed_rules: list[int]  # Those that ask something else of the jobs and agents that both versions have
    jobs_with_changed: dict[str, list[str]]  # Under "values", "sizes", "allowed" and "needs"
    columns: ColumnDifferences
    others: list[str]  # "sense", "opening_costs", "measures", "optional"
    goals: bool

    @classmethod
    def between(cls, old: Instance, new: Instance) -> Self:
        jobs = _Matches.by_name(old.jobs, new.jobs)
        agents = _Matches.by_name(old.agents, new.agents)
        periods = _Matches.by_name(old.period_names, new.period_names)
        limits = _Matches.by_name(limit_identities(old), limit_identities(new))
        rules = _unchanged_rules(old, new)
        before = _Overlap(old, agents.old, jobs.old, periods.old)
        after = _Overlap(new, agents.new, jobs.new, periods.new)
        return cls(
            added_jobs=_unmatched(new.jobs, jobs.new),
            removed_jobs=_unmatched(old.jobs, jobs.old),
            added_agents=_unmatched(new.agents, agents.new),
            removed_agents=_unmatched(old.agents, agents.old),
            added_periods=_unmatched(new.period_names, periods.new),
            removed_periods=_unmatched(old.period_names, periods.old),
            limits=_changed_amounts(old, new, limits),
            added_limits=_unmatched_extra_limits(after, limits.new),
            removed_limits=_unmatched_extra_limits(before, limits.old),
            regrouped_limits=_regrouped_limits(before, after, limits),
            added_rules=_unmatched(range(1, len(new.rules) + 1), rules.new),
            removed_rules=_unmatched(range(1, len(old.rules) + 1), rules.old),
            changed_rules=_changed_rules(before, after, rules),
            jobs_with_changed=_jobs_with_changes(before, after),
            columns=_column_differences(before, after),
            others=_other_changes(before, after),
            goals=goals_differ(old, new),
        )


class _Matches(NamedTuple):
    """The things that both versions have: the one at `old[n]` in the old version is at `new[n]` in the new."""

    old: list[int]
    new: list[int]

    @classmethod
    def by_name(cls, old_names: Sequence[str], new_names: Sequence[str]) -> Self:
        old_positions = {name: position for position, name in enumerate(old_names)}
        new = [position for position, name in enumerate(new_names) if name in old_positions]
        old = [old_positions[new_names[position]] for position in new]
        return cls(old, new)

    def pairs(self) -> Iterable[tuple[int, int]]:
        return zip(self.old, self.new, strict=True)


class _Overlap(NamedTuple):
    """One version, cut down to the agents, jobs and periods that both have. Its tables line up with the other's."""

    instance: Instance
    agents: list[int]
    jobs: list[int]
    periods: list[int]

    def cut(self, table: NDArray[Any]) -> NDArray[Any]:
        """(shared agents, shared jobs), from a table of the pairs or one row for all agents."""
        whole = np.broadcast_to(table, self.instance.allowed.shape)
        return whole[np.ix_(self.agents, self.jobs)]

    @property
    def allowed(self) -> Flags:
        return self.cut(self.instance.allowed)

    @property
    def values(self) -> NDArray[np.float64]:
        return self._in_users_units(self.instance.scaled_values, self.instance.value_decimals)

    @property
    def sizes(self) -> NDArray[np.float64]:
        """(shared periods, shared agents, shared jobs). If no period is shared, the totals stand for one."""
        tables = self.instance.sizes_by_period[self.periods] if self.periods else [self.instance.scaled_sizes]
        return np.stack([self._in_users_units(table, self.instance.size_decimals) for table in tables])

    @property
    def names(self) -> InNames:
        jobs = {job: self.instance.jobs[job] for job in self.jobs}
        agents = {agent: self.instance.agents[agent] for agent in self.agents}
        return InNames(self.instance, jobs, agents)

    @property
    def columns(self) -> dict[tuple[str, str], list[object]]:
        """By side and heading."""
        of_jobs = {("job", each.heading): _cells(each, self.jobs) for each in self.instance.job_columns}
        of_agents = {("agent", each.heading): _cells(each, self.agents) for each in self.instance.agent_columns}
        return of_jobs | of_agents

    @property
    def least_agents(self) -> Integers:
        """The fewest agents that each job takes if it is placed. Whether it may stay out is compared separately."""
        return self.cut(np.maximum(self.instance.places.least, 1))

    @property
    def most_agents(self) -> Integers:
        return self.cut(self.instance.places.most)

    @property
    def optional(self) -> list[bool]:
        return self.instance.optional[self.jobs].tolist()

    @property
    def measures(self) -> dict[str, bytes]:
        decimals = self.instance.size_decimals
        return {
            measure.name: self._in_users_units(measure.scaled_sizes, decimals).tobytes()
            for measure in self.instance.measures
            if measure.name != JOBS  # It comes and goes with the limits on it.
        }

    @property
    def opening_costs(self) -> list[Decimal]:
        costs = self.instance.scaled_opening_costs
        if costs is None:
            return [Decimal(0)] * len(self.agents)
        return as_decimals(costs[self.agents], self.instance.value_decimals)

    def _in_users_units(self, scaled: Integers, decimals: int) -> NDArray[np.float64]:
        """The two versions may be on different scales."""
        return np.round(self.cut(scaled) / 10**decimals, MAX_DECIMALS)


def _cells(column: Column, rows: list[int]) -> list[object]:
    return [column.cells[row] for row in rows]


def _unchanged_rules(old: Instance, new: Instance) -> _Matches:
    """A rule whose count has changed is taken as removed, and another as added."""
    unchanged = _Matches([], [])
    for old_number, new_number in _Matches.by_name(rule_identities(old), rule_identities(new)).pairs():
        if old.rules[old_number].count == new.rules[new_number].count:
            unchanged.old.append(old_number)
            unchanged.new.append(new_number)
    return unchanged


def _changed_amounts(old: Instance, new: Instance, limits: _Matches) -> list[tuple[int, Number]]:
    changed = []
    for old_number, new_number in limits.pairs():
        old_amount = old.amount(old.limits[old_number].amount)
        new_amount = new.amount(new.limits[new_number].amount)
        if old_amount != new_amount and not new.is_total(new_number):
            changed.append((new_number + 1, old_amount))
    return changed


def _unmatched(items: Sequence[Any], matched: list[int]) -> list[Any]:
    """The items at the other positions."""
    taken = set(matched)
    return [item for position, item in enumerate(items) if position not in taken]


def _unmatched_extra_limits(version: _Overlap, matched: list[int]) -> list[int]:
    """Their numbers from 1."""
    instance = version.instance
    numbers = []
    for number in _unmatched(range(len(instance.limits)), matched):
        limit = instance.limits[number]
        goes_with_its_period = limit.group and limit.period is not None and limit.period not in version.periods
        if not instance.is_capacity(number) and not goes_with_its_period:
            numbers.append(number + 1)
    return numbers


def _regrouped_limits(before: _Overlap, after: _Overlap, limits: _Matches) -> list[int]:
    old_names = before.names
    new_names = after.names
    numbers = []
    for old_number, new_number in limits.pairs():
        if old_names.scope(before.instance.limits[old_number]) != new_names.scope(after.instance.limits[new_number]):
            numbers.append(new_number + 1)
    return numbers


def _changed_rules(before: _Overlap, after: _Overlap, rules: _Matches) -> list[int]:
    old_names = before.names
    new_names = after.names
    periods = [after.instance.period_names[period] for period in after.periods]
    numbers = []
    for old_number, new_number in rules.pairs():
        old_demands = old_names.demands(before.instance.rules[old_number], periods)
        if old_demands != new_names.demands(after.instance.rules[new_number], periods):
            numbers.append(new_number + 1)
    return numbers


def _column_differences(before: _Overlap, after: _Overlap) -> ColumnDifferences:
    """Not listed are those with a period's figures or a grid's, and that of the names, whose changes show elsewhere."""
    versions = (before.instance, after.instance)
    of_figures = {name for each in versions for name in (*each.period_names, *each.agents, *each.jobs)}
    old = {key: cells for key, cells in before.columns.items() if key[1] not in of_figures}
    new = {key: cells for key, cells in after.columns.items() if key[1] not in of_figures}
    names = [list(after.names.jobs.values()), list(after.names.agents.values())]
    changed = [key for key, cells in new.items() if key in old and cells != old[key] and cells not in names]
    return ColumnDifferences(
        added=[heading for side, heading in new if (side, heading) not in old],
        removed=[heading for side, heading in old if (side, heading) not in new],
        changed=[heading for _, heading in changed],
    )


def _jobs_with_changes(before: _Overlap, after: _Overlap) -> dict[str, list[str]]:
    always_allowed = before.allowed & after.allowed
    changed_pairs = {
        "values": (before.values != after.values) & always_allowed,
        "sizes": (before.sizes != after.sizes).any(axis=0) & always_allowed,
        "allowed": before.allowed != after.allowed,
        "needs": (before.least_agents != after.least_agents) | (before.most_agents != after.most_agents),
    }
    shared_names = [after.instance.jobs[job] for job in after.jobs]
    changes = {}
    for what, differs in changed_pairs.items():
        if differs.any():
            changes[what] = [shared_names[position] for position in np.flatnonzero(differs.any(axis=0))]
    return changes


def _other_changes(before: _Overlap, after: _Overlap) -> list[str]:
    changes = []
    if before.instance.sense != after.instance.sense:
        changes.append("sense")
    if before.opening_costs != after.opening_costs:
        changes.append("opening_costs")
    if before.measures != after.measures:
        changes.append("measures")
    if before.optional != after.optional or before.instance.place_most != after.instance.place_most:
        changes.append("optional")
    return changes


def teams_by_name(teams: Teams, old: Instance, new: Instance) -> Teams:
    """A plan of the old version in the new one. A new job has no agent, nor has one whose agent is gone."""
    new_numbers = {name: number for number, name in enumerate(new.agents)}
    old_teams = dict(zip(old.jobs, teams, strict=True))
    new_teams = []
    for job, most in zip(new.jobs, new.places.most.tolist(), strict=True):
        names = [old.agents[agent] for agent in old_teams.get(job, ())]
        team = sorted(new_numbers[name] for name in names if name in new_numbers)
        new_teams.append(tuple(team[:most]))
    return tuple(new_teams)


def carried_goals(old: Instance, new: Instance) -> str:
    """The old version's goals in the new one, without those that it cannot have."""
    return joined_goals(filter(None, (_carried_goal(goal, old, new) for goal in goals_of(old))))


def lost_goals(old: Instance, new: Instance) -> list[str]:
    return [goal for goal in goals_of(old) if not _carried_goal(goal, old, new)]


def goals_differ(old: Instance, new: Instance) -> bool:
    """A goal whose limit only has another number now is the same goal."""
    return bool(lost_goals(old, new)) or (carried_goals(old, new) or OBJECTIVE) != (new.goals or OBJECTIVE)


def names_other_goals(old_file: Instance, new_file: Instance) -> bool:
    """A goal that lapsed because of the new figures may still be named, but not one whose measure is gone."""
    if any(map(measure_of, lost_goals(old_file, new_file))):
        return True
    return (carried_goals(old_file, new_file) or OBJECTIVE) != (new_file.goals or OBJECTIVE)


def why_lost(goal: str, new: Instance) -> str:
    """A sentence on one of the `lost_goals`."""
    if limit_of(goal) is not None:
        return "Its limit is gone."
    measure = measure_of(goal)
    if measure is not None:
        return f"The measure {quoted(measure)} is gone."
    return f"It takes at most {MAX_RANKED_VALUES} different values, and there are now {value_count(new):,}."


def _carried_goal(goal: str, old: Instance, new: Instance) -> str:
    limit = limit_of(goal)
    if limit is None:
        return "" if fault_of(goal, new) else goal
    new_numbers = dict(_Matches.by_name(limit_identities(old), limit_identities(new)).pairs())
    return f"{SLACK}.{new_numbers[limit] + 1}" if limit in new_numbers else ""


def jobs_without_their_agents(teams: Teams, old: Instance, new: Instance) -> list[str]:
    """The jobs that keep a plan of the old version from being a whole plan of the new one."""
    new_teams = teams_by_name(teams, old, new)
    old_numbers = {name: number for number, name in enumerate(old.jobs)}
    lacking = []
    for job, (name, team) in enumerate(zip(new.jobs, new_teams, strict=True)):
        is_sound = _is_sound(new, job, team)
        if name in old_numbers:
            old_job = old_numbers[name]
            was_sound = _is_sound(old, old_job, teams[old_job])  # A plan in use may have had its faults all along.
            stands = len(team) == len(teams[old_job]) and (is_sound or not was_sound)
        else:
            stands = is_sound
        if not stands:
            lacking.append(name)
    return lacking


def _is_sound(instance: Instance, job: int, team: tuple[int, ...]) -> bool:
    return len(team) >= instance.places.least[job] and all(instance.allowed[agent, job] for agent in team)


def with_earlier_words(old: Instance, new: Instance) -> Instance:
    """The old nouns and units, wherever the new version has none of its own."""
    default = Nouns()
    nouns = new.nouns
    if nouns.job == default.job:
        nouns = replace(nouns, job=old.nouns.job)
    if nouns.agent == default.agent:
        nouns = replace(nouns, agent=old.nouns.agent)
    if nouns.value == default.value:
        nouns = replace(nouns, value=old.nouns.value)
    value_unit = new.value_unit or old.value_unit
    size_unit = new.size_unit or old.size_unit
    return replace(new, nouns=nouns, value_unit=value_unit, size_unit=size_unit)
