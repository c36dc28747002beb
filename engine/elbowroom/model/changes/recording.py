"""The changes that lead from one problem to another. The plan in use is no change, and is not looked at.

Each change that is found is made on a draft at once, and the next is looked for in that draft. So whatever a change
brings with it, such as the rules that go with a removed job, is not recorded a second time.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from elbowroom.model.changes.conditions import (
    AddLimit,
    AddRule,
    NamedLimit,
    NamedRule,
    RemoveLimit,
    RemoveMeasure,
    RemoveRule,
    SetLimit,
    SetMeasure,
)
from elbowroom.model.changes.figures import (
    SetAllowed,
    SetCapacity,
    SetJobMayStayOut,
    SetJobSize,
    SetNeeds,
    SetOpeningCost,
    SetSize,
    SetValue,
)
from elbowroom.model.changes.hand_change import Draft, HandChange
from elbowroom.model.changes.members import AddAgent, AddJob, RemoveAgent, RemoveJob
from elbowroom.model.changes.settings import SetMayStayOut, SetPlaceMost, SetSense, SetSizeUnit, SetValueUnit
from elbowroom.model.description import Description
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.parts import UnknownPartError
from elbowroom.model.rules import JOBS

Changes = Iterator[HandChange]
Likes = Mapping[str, str]  # The job or agent that each new one was made like

_KNOWN_FIELDS = {"measures", "limits", "needs", "rules", "opening_costs", "place_most"}


def draft_of(instance: Instance) -> Draft:
    """Without its plan in use."""
    problem = Description.of(replace(instance, current=None))
    for field in problem.fields.keys() - _KNOWN_FIELDS:
        raise UnknownPartError(__name__, field)
    return Draft(problem)


def changes_between(
    draft: Draft, wanted: Instance, job_likes: Likes | None = None, agent_likes: Likes | None = None
) -> list[HandChange]:
    """It makes them on the draft, which so becomes the problem that is wanted."""
    target = draft_of(wanted)
    finders: list[Callable[[Draft, Draft], Changes]] = [
        lambda draft, target: _agents(draft, target, agent_likes or {}),
        lambda draft, target: _jobs(draft, target, job_likes or {}),
        _settings,
        _figures_of_agents,
        _figures_of_jobs,
        _measures,
        _limits,
        _rules,
    ]
    changes = []
    for find in finders:
        for change in find(draft, target):
            change.apply(draft)
            changes.append(change)
    return changes


def _newcomers(before: list[str], after: list[str]) -> list[str]:
    """They come last. One that was removed and added again is among them, which shows in its place in the order."""
    positions = {name: position for position, name in enumerate(before)}
    last = -1
    for number, name in enumerate(after):
        if positions.get(name, -1) <= last:
            return after[number:]
        last = positions[name]
    return []


def _agents(draft: Draft, target: Draft, likes: Likes) -> Changes:
    for name in _newcomers(draft.problem.agents, target.problem.agents):
        if name in draft.problem.agents:
            yield RemoveAgent(name)
        like = likes.get(name)
        if like is None or like not in draft.problem.agents:
            like = _most_alike(name, draft, target)
        yield AddAgent(name, like)
    for name in list(draft.problem.agents):
        if name not in target.problem.agents:
            yield RemoveAgent(name)


def _most_alike(agent: str, draft: Draft, target: Draft) -> str:
    """The draft's agent that shares most values with this one of the target."""
    wanted = set(zip(target.problem.jobs, target.problem.values[target.agent(agent)], strict=True))

    def shared(other: str) -> int:
        own = zip(draft.problem.jobs, draft.problem.values[draft.agent(other)], strict=True)
        return len(wanted.intersection(own))

    return max(draft.problem.agents, key=shared)


def _jobs(draft: Draft, target: Draft, likes: Likes) -> Changes:
    for name in _newcomers(draft.problem.jobs, target.problem.jobs):
        if name in draft.problem.jobs:
            yield RemoveJob(name)
        yield AddJob.as_in(target, name, likes.get(name))
    remaining = set(target.problem.jobs)
    for name in list(draft.problem.jobs):
        if name not in remaining:
            yield RemoveJob(name)


def _settings(draft: Draft, target: Draft) -> Changes:
    before = draft.problem
    after = target.problem
    if before.sense != after.sense:
        yield SetSense(after.sense)
    if before.optional != after.optional and len(set(after.optional)) == 1:
        yield SetMayStayOut(after.optional[0])
    places_most = after.fields.get("place_most", False)
    if before.fields.get("place_most", False) != places_most:
        yield SetPlaceMost(places_most)
    if before.value_unit != after.value_unit:
        yield SetValueUnit(after.value_unit)
    if before.size_unit != after.size_unit:
        yield SetSizeUnit(after.size_unit)


def _figures_of_agents(draft: Draft, target: Draft) -> Changes:
    for agent, name in enumerate(target.problem.agents):
        capacity = target.problem.capacities[agent]
        if draft.problem.capacities[agent] != capacity:
            yield SetCapacity(name, Change("to", capacity))
        if draft.opening_costs[agent] != target.opening_costs[agent]:
            yield SetOpeningCost(name, Change("to", target.opening_costs[agent]))


def _figures_of_jobs(draft: Draft, target: Draft) -> Changes:
    before = draft.problem
    after = target.problem
    columns = zip(_columns(before), _columns(after), strict=True)
    for job, (name, (old_column, new_column)) in enumerate(zip(after.jobs, columns, strict=True)):
        if old_column != new_column:
            yield from _pairs(job, before, after)
        if draft.least_and_most(job) != target.least_and_most(job):
            yield SetNeeds(name, *target.least_and_most(job))
        if before.optional[job] != after.optional[job]:
            yield SetJobMayStayOut(name, after.optional[job])


def _columns(problem: Description) -> list[tuple[object, ...]]:
    """Each job's values and then its sizes."""
    return list(zip(*problem.values, *problem.sizes, strict=True))


def _pairs(job: int, before: Description, after: Description) -> Changes:
    name = after.jobs[job]
    for agent, agent_name in enumerate(after.agents):
        value = after.values[agent][job]
        if (before.values[agent][job] is None) != (value is None):
            yield SetAllowed(name, agent_name, value, after.sizes[agent][job])
        elif value is not None and before.values[agent][job] != value:
            yield SetValue(name, agent_name, Change("to", value))

    new_sizes = {agent: size for agent, row in enumerate(after.sizes) if (size := row[job]) is not None}
    changed = [agent for agent, size in new_sizes.items() if before.sizes[agent][job] != size]
    if len(changed) > 1 and len(set(new_sizes.values())) == 1:
        yield SetJobSize(name, Change("to", new_sizes[changed[0]]))
        return
    for agent in changed:
        yield SetSize(name, after.agents[agent], Change("to", new_sizes[agent]))


def _measures(draft: Draft, target: Draft) -> Changes:
    for name in list(draft.measures):
        if name not in target.measures:
            yield RemoveMeasure(name)
    counts_jobs = any(entry["measure"] == JOBS for entry in target.entries("limits"))
    for name, entry in target.measures.items():
        comes_with_its_limit = name == JOBS and counts_jobs and JOBS not in draft.measures
        if draft.measures.get(name) != entry and not comes_with_its_limit:
            yield SetMeasure.as_in(target, name)


def _limits(draft: Draft, target: Draft) -> Changes:
    entries = target.entries("limits")
    before = [NamedLimit.of(entry) for entry in draft.entries("limits")]
    after = [NamedLimit.of(entry) for entry in entries]
    removed, added = _removed_and_added(before, after)
    for position in removed:
        yield RemoveLimit(before[position], before[position].positions(draft).index(position))
    for position in added:
        limit = after[position]
        is_last = position == len(draft.entries("limits"))
        brings_its_measure = limit.measure == JOBS and JOBS not in draft.measures
        yield AddLimit(
            limit,
            occurrence=len(limit.positions(draft)),
            amount=entries[position][limit.side],
            position=None if is_last else position,
            weight=target.measures[JOBS]["weight"] if brings_its_measure else None,
        )
    for position, limit in enumerate(after):
        amount = entries[position][limit.side]
        if draft.entries("limits")[position][limit.side] != amount:
            yield SetLimit(limit, limit.positions(draft).index(position), Change("to", amount))
    if JOBS in target.measures and JOBS not in draft.measures:
        yield SetMeasure.as_in(target, JOBS)


def _rules(draft: Draft, target: Draft) -> Changes:
    before = [NamedRule.of(entry) for entry in draft.entries("rules")]
    after = [NamedRule.of(entry) for entry in target.entries("rules")]
    removed, added = _removed_and_added(before, after)
    for position in removed:
        yield RemoveRule(before[position], before[position].positions(draft).index(position))
    for position in added:
        rule = after[position]
        is_last = position == len(draft.entries("rules"))
        yield AddRule(rule, len(rule.positions(draft)), None if is_last else position)


def _removed_and_added(before: Sequence[Hashable], after: Sequence[Hashable]) -> tuple[list[int], list[int]]:
    """Positions in each list. The removed fall and the added rise, so that each is right when its turn comes."""
    removed: list[int] = []
    added: list[int] = []
    for kind, old_start, old_end, new_start, new_end in SequenceMatcher(None, before, after, False).get_opcodes():
        if kind != "equal":
            removed += range(old_start, old_end)
            added += range(new_start, new_end)
    return removed[::-1], added
