"""Two versions of one problem: what differs, and what carries over.

Numbers shift when a row is added to a file, so nothing is matched by number. Jobs and agents match by name. Limits and
rules match by their *identity*: a text that says what they are about, and leaves out their amount or count.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import MAX_DECIMALS, Number
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.parts import ASSUMED_PARTS, PLAIN_PARTS, VERSION_2_PARTS, require_known
from elbowroom.model.rules import JOBS, RuleKind
from elbowroom.model.scaling import as_decimals
from elbowroom.model.tables import Flags, Integers

# A part has to show in `Differences`, and a part of a limit or a rule in its identity.
KNOWN_PARTS = PLAIN_PARTS | VERSION_2_PARTS | ASSUMED_PARTS

Teams = tuple[tuple[int, ...], ...]  # Each job's agents, from 0


def limit_identities(instance: Instance) -> list[str]:
    """What each limit is, whatever its amount and its number."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    identities = []
    for number, limit in enumerate(instance.limits):
        agents = sorted(instance.agents[agent] for agent in limit.agents)
        is_capacity = number < len(instance.agents)
        identities.append(repr((limit.name or agents, limit.measure, limit.is_minimum, is_capacity)))
    return identities


def rule_identities(instance: Instance) -> list[str]:
    """What each rule is, whatever its count and its number."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    identities = []
    for rule in instance.rules:
        jobs = sorted(instance.jobs[job] for job in rule.jobs)
        agent = instance.agents[rule.agent] if rule.kind == RuleKind.FIXED else ""
        identities.append(repr((str(rule.kind), jobs, agent)))
    return identities


@dataclass(frozen=True)
class Differences:
    """Limits and rules go by their numbers from 1."""

    added_jobs: list[str]
    removed_jobs: list[str]
    added_agents: list[str]
    removed_agents: list[str]
    limits: list[tuple[int, Number]]  # Those whose amount changed: the new number, and the old amount
    added_limits: list[int]
    removed_limits: list[int]  # By their old numbers
    added_rules: list[int]
    removed_rules: list[int]  # By their old numbers
    jobs_with_changed: dict[str, list[str]]  # Under "values", "sizes", "allowed" and "needs"
    others: list[str]  # "sense", "opening_costs", "measures", "optional"

    @classmethod
    def between(cls, old: Instance, new: Instance) -> Self:
        jobs = _Matches.by_name(old.jobs, new.jobs)
        agents = _Matches.by_name(old.agents, new.agents)
        limits = _Matches.by_name(limit_identities(old), limit_identities(new))
        rules = _unchanged_rules(old, new)
        before = _Overlap(old, agents.old, jobs.old)
        after = _Overlap(new, agents.new, jobs.new)
        return cls(
            added_jobs=_unmatched(new.jobs, jobs.new),
            removed_jobs=_unmatched(old.jobs, jobs.old),
            added_agents=_unmatched(new.agents, agents.new),
            removed_agents=_unmatched(old.agents, agents.old),
            limits=_changed_amounts(old, new, limits),
            added_limits=_unmatched_extra_limits(new, limits.new),
            removed_limits=_unmatched_extra_limits(old, limits.old),
            added_rules=_unmatched(range(1, len(new.rules) + 1), rules.new),
            removed_rules=_unmatched(range(1, len(old.rules) + 1), rules.old),
            jobs_with_changed=_jobs_with_changes(before, after),
            others=_other_changes(before, after),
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
    """One version, cut down to the agents and jobs that both have. Its tables line up with the other version's."""

    instance: Instance
    agents: list[int]
    jobs: list[int]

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
        return self._in_users_units(self.instance.scaled_sizes, self.instance.size_decimals)

    @property
    def least_agents(self) -> Integers:
        """Of a job that is placed. Whether it may stay out is compared apart."""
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
        if old_amount != new_amount:
            changed.append((new_number + 1, old_amount))
    return changed


def _unmatched(items: Sequence[Any], matched: list[int]) -> list[Any]:
    """The items at the other positions."""
    taken = set(matched)
    return [item for position, item in enumerate(items) if position not in taken]


def _unmatched_extra_limits(instance: Instance, matched: list[int]) -> list[int]:
    """Their numbers from 1. A capacity comes and goes with its agent, and is not listed."""
    numbers = _unmatched(range(1, len(instance.limits) + 1), matched)
    return [number for number in numbers if number > len(instance.agents)]


def _jobs_with_changes(before: _Overlap, after: _Overlap) -> dict[str, list[str]]:
    always_allowed = before.allowed & after.allowed
    changed_pairs = {
        "values": (before.values != after.values) & always_allowed,
        "sizes": (before.sizes != after.sizes) & always_allowed,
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
