"""The changes that lead from one problem to another. The plan in use and the goals are not looked at.

Each change that is found is made on a draft at once, and the next is looked for in that draft. So whatever a change
brings with it, such as the rules that go with a removed job, is not recorded a second time.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from difflib import SequenceMatcher

from elbowroom.model.changes.conditions import (
    AddLimit,
    AddLimitGroup,
    AddRule,
    RemoveLimit,
    RemoveLimitGroup,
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
from elbowroom.model.changes.named import NamedLimit, NamedRule, with_amounts
from elbowroom.model.changes.settings import SetMayStayOut, SetPlaceMost, SetSense, SetSizeUnit, SetValueUnit
from elbowroom.model.column_fields import COLUMN_FIELDS
from elbowroom.model.description import Description
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.newcomers import tells_jobs_apart
from elbowroom.model.parts import UnknownPartError
from elbowroom.model.rules import JOBS

Changes = Iterator[HandChange]
Likes = Mapping[str, str]  # The job or agent that each new one was made like

# No edit changes the columns, but by adding or removing a job or an agent. The same goes for the periods' names.
_KNOWN_FIELDS = {"measures", "limits", "needs", "rules", "opening_costs", "place_most", *COLUMN_FIELDS}


def draft_of(instance: Instance) -> Draft:
    """Without its plan in use and its goals."""
    problem = Description.of(replace(instance, current=None, goals=""))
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
        _limit_groups,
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
        like = likes.get(name)
        if like not in draft.problem.jobs and tells_jobs_apart(draft.problem.fields):
            like = draft.problem.jobs[0]  # Any will do. The limits and rules that differ are found later.
        yield AddJob.as_in(target, name, like)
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


def _periods(problem: Description) -> Sequence[str | None]:
    """The periods as a change names them. A problem without any has the one period `None`."""
    return problem.period_names or [None]


def _figures_of_agents(draft: Draft, target: Draft) -> Changes:
    for agent, name in enumerate(target.problem.agents):
        before = [row[agent] for row in draft.problem.capacities_by_period]
        after = [row[agent] for row in target.problem.capacities_by_period]
        for period, old, new in zip(_periods(target.problem), before, after, strict=True):
            if old != new:
                yield SetCapacity(name, Change("to", new), period=period)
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
    rows = [row for table in (problem.values, *problem.sizes_by_period) for row in table]
    return list(zip(*rows, strict=True))


def _pairs(job: int, before: Description, after: Description) -> Changes:
    name = after.jobs[job]
    for agent, agent_name in enumerate(after.agents):
        value = after.values[agent][job]
        if value is None and before.values[agent][job] is not None:
            yield SetAllowed(name, agent_name)
        elif value is not None and before.values[agent][job] is None:
            sizes = [size for size in after.sizes_of(job, agent) if size is not None]
            by_period = dict(zip(after.period_names, sizes, strict=False))
            yield SetAllowed(name, agent_name, value, sum(sizes, Decimal(0)), by_period)
        elif value is not None and before.values[agent][job] != value:
            yield SetValue(name, agent_name, Change("to", value))

    for period, old, new in zip(_periods(after), before.sizes_by_period, after.sizes_by_period, strict=True):
        new_sizes = {agent: size for agent, row in enumerate(new) if (size := row[job]) is not None}
        changed = [agent for agent, size in new_sizes.items() if old[agent][job] != size]
        if len(changed) > 1 and len(set(new_sizes.values())) == 1:
            yield SetJobSize(name, Change("to", new_sizes[changed[0]]), period=period)
            continue
        for agent in changed:
            yield SetSize(name, after.agents[agent], Change("to", new_sizes[agent]), period=period)


def _measures(draft: Draft, target: Draft) -> Changes:
    for name in list(draft.measures):
        if name not in target.measures:
            yield RemoveMeasure(name)
    counts_jobs = any(target.weighs_as_jobs(entry["measure"]) for entry in target.entries("limits"))
    for name, entry in target.measures.items():
        comes_with_its_limit = name == JOBS and counts_jobs and JOBS not in draft.measures
        if draft.measures.get(name) != entry and not comes_with_its_limit:
            yield SetMeasure.as_in(target, name)


def _limit_groups(draft: Draft, target: Draft) -> Changes:
    """Those that come or go as a whole."""
    before = dict.fromkeys(entry["group"] for entry in draft.entries("limits") if "group" in entry)
    after = dict.fromkeys(entry["group"] for entry in target.entries("limits") if "group" in entry)
    for group in before:
        if group not in after:
            yield RemoveLimitGroup(group)
    for group in after:
        if group not in before:
            limits = with_amounts([entry for entry in target.entries("limits") if entry.get("group") == group])
            yield AddLimitGroup(group, limits, _weight_brought([limit for limit, _ in limits], draft, target))


def _weight_brought(limits: list[NamedLimit], draft: Draft, target: Draft) -> Decimal | None:
    """The weight of one job, if these are the first limits that count jobs."""
    if JOBS in draft.measures or not any(target.weighs_as_jobs(limit.measure) for limit in limits):
        return None
    weight: Decimal = target.measures[JOBS]["weight"]
    return weight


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
        yield AddLimit(
            limit,
            occurrence=len(limit.positions(draft)),
            amount=entries[position][limit.side],
            position=None if is_last else position,
            weight=_weight_brought([limit], draft, target),
        )
    for position, limit in enumerate(after):
        amount = entries[position][limit.side]
        if draft.entries("limits")[position][limit.side] != amount:
            yield SetLimit(limit, limit.positions(draft).index(position), Change("to", amount))
    if JOBS in target.measures and JOBS not in draft.measures:
        yield SetMeasure.as_in(target, JOBS)


def _rules(draft: Draft, target: Draft) -> Changes:
    if draft.entries("rules") == target.entries("rules"):
        return
    before = [NamedRule.of(entry) for entry in draft.entries("rules")]
    after = [NamedRule.of(entry) for entry in target.entries("rules")]
    removed, added = _removed_and_added(before, after)
    for position in removed:
        yield RemoveRule(before[position].to_be_found_by(), before[position].positions(draft).index(position))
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
