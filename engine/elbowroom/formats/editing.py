"""An instance with some of its figures, limits, rules, jobs or agents changed, as a new instance."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from elbowroom.formats.column_limits import ADD_LIMITS, add_column_limits, column_limits
from elbowroom.formats.members import MEMBER_FIELDS, likes, with_members
from elbowroom.formats.notation import is_marker
from elbowroom.formats.options import Options
from elbowroom.formats.sheets import tidy
from elbowroom.formats.typed import typed_amount, typed_number, typed_step
from elbowroom.model.changes.conditions import SetLimit
from elbowroom.model.changes.figures import InPeriods, SetCapacity, SetJobSize, SetOpeningCost, SetSize, SetValue
from elbowroom.model.changes.hand_change import Draft, HandChange, NoLongerApplies
from elbowroom.model.changes.named import NamedLimit
from elbowroom.model.changes.recording import changes_between, draft_of
from elbowroom.model.changes.replay import ChangedProblem
from elbowroom.model.description import Description
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.figure_change import Change
from elbowroom.model.goals import checked_goals
from elbowroom.model.instance import Instance
from elbowroom.model.rule_fields import VERSION_2_FIELDS, limit_entry
from elbowroom.model.rules import JOBS
from elbowroom.model.versions import carried_goals

_PROPERTIES = ("sense", "unassigned", "value_unit", "size_unit")
GOALS = "goals"
WHOLE_FIELDS = (*VERSION_2_FIELDS, *MEMBER_FIELDS, ADD_LIMITS, GOALS)
_KINDS = (
    *("capacity.LIMIT", "value.JOB.AGENT", "size.JOB.AGENT", "size.JOB", "needs.JOB", "opening_cost.AGENT"),
    *("size.JOB.AGENT.PERIOD", "period_job_sizes.JOB.PERIOD"),
)
_KEY = re.compile(r"([a-z_]+)((?:\.[1-9]\d{0,5})+)", re.ASCII)


class _Figure(NamedTuple):
    """What a key names, with numbers from 0. An agent's capacity goes by its agent, and any other limit by `limit`."""

    what: str  # "capacity", "value", "size", "needs" or "opening_cost"
    job: int | None = None
    agent: int | None = None
    period: int | None = None
    limit: int | None = None


def with_edit(problem: ChangedProblem, edit: Mapping[str, Any]) -> ChangedProblem:
    """The problem as `edited` changes it, with the edit in its list of changes."""
    before = problem.instance
    after = _edited_but_for_added_limits(before, edit)
    draft = draft_of(before)
    changes = list(_as_given(before, edit).values())
    for change in changes:
        change.apply(draft)
    if any(edit.get(name) for name in MEMBER_FIELDS):
        # A newcomer copies the figures as the same edit has changed them, so those are recorded first.
        without_members = {name: value for name, value in edit.items() if name not in MEMBER_FIELDS}
        changes += changes_between(draft, _edited_but_for_added_limits(before, without_members))
    changes += changes_between(draft, after, likes(edit, "job"), likes(edit, "agent"))
    wanted = _with_goals(_with_added_limits(after, edit), before, edit)
    weight = next((measure.weight for measure in wanted.measures if measure.name == JOBS), None)
    changes += [replace(change, weight=weight) for change in column_limits(edit.get(ADD_LIMITS), after)]
    return problem.edited(changes, wanted).with_goals_of(wanted)


def edited(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    """Keys are those of a what-if query, or `size.JOB` for every agent, or an upload option that needs no file.

    A blank value or size forbids the pair, and a figure may be a step such as "10% less". With periods, a size or a
    capacity changes in each of them, unless its key names one. A field of our JSON, such as `rules`, is replaced
    whole. Then jobs and agents are added and removed, and last come `add_limits` and `goals`.
    """
    after = _with_added_limits(_edited_but_for_added_limits(instance, changes), changes)
    return _with_goals(after, instance, changes)


def _with_goals(after: Instance, before: Instance, changes: Mapping[str, Any]) -> Instance:
    """Goals that are given have to be sound. An earlier one that the edit has broken lapses."""
    goals = checked_goals(changes[GOALS] or "", after) if GOALS in changes else carried_goals(before, after)
    return replace(after, goals=goals) if goals else after


def _with_added_limits(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    added = column_limits(changes.get(ADD_LIMITS), instance)
    if not added:
        return instance
    draft = Draft(Description.of(instance))
    add_column_limits(added, draft)
    return draft.problem.instance()


def _edited_but_for_added_limits(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    options = Options.parse({name: text for name, text in changes.items() if name in _PROPERTIES})
    problem = Description.of(instance)
    problem.fields.pop(GOALS, None)
    _change_figures(problem, instance, changes)
    problem.fields |= {name: value for name, value in changes.items() if name in VERSION_2_FIELDS}
    if options.unassigned:
        problem.optional = [options.unassigned != "forbid"] * len(instance.jobs)
        problem.fields["place_most"] = options.unassigned == "fewest"
    units: dict[str, Any] = {name: getattr(options, name) for name in ("value_unit", "size_unit") if name in changes}
    problem = replace(problem, sense=options.sense or instance.sense, **units)
    if any(changes.get(name) for name in MEMBER_FIELDS):
        # Whole fields may have come as the user wrote them, so they are checked and spelt out first.
        problem = with_members(Description.of(problem.instance()), changes)
    return problem.instance()


def _change_figures(problem: Description, instance: Instance, changes: Mapping[str, Any]) -> None:
    """Raises with all that is wrong."""
    unreadable: list[str] = []
    sound = {}
    for key, text in changes.items():
        try:
            _as_given(instance, {key: text})
            sound[key] = text
        except InputError as error:
            unreadable += error.problems
    faults: list[str] = []
    as_given = _as_given(instance, sound)
    for change in as_given.values():
        try:
            change.apply(Draft(problem))
        except NoLongerApplies as reason:
            faults.append(f"There is no figure to change, since {reason}.")
    others = {figure: text for figure, text in _figures(instance, sound).items() if figure not in as_given}
    for figure, text in others.items():
        try:
            _set(problem, instance, figure, text)
        except InputError as error:
            faults += error.problems
    faults += unreadable
    faults = faults or _complete_pairs(problem, instance, others)
    if faults:
        raise InputError(*faults)


def _figures(instance: Instance, changes: Mapping[str, Any]) -> dict[_Figure, str]:
    """With periods they are in a query's order: the wider change first, so that the narrower takes its place."""
    keys = [key for key in changes if key not in (*_PROPERTIES, *WHOLE_FIELDS)]
    figures = [(_figure(key, instance), changes[key]) for key in keys]
    if instance.periods is not None:
        figures.sort(key=lambda pair: (pair[0].agent is not None, pair[0].period is not None))
    return dict(figures)


def _as_given(instance: Instance, changes: Mapping[str, Any]) -> dict[_Figure, HandChange]:
    """The changes that the changed problem would not give away, and that stay what they are in the next version.

    They are those by a share or an amount, and those that may be meant for one period or for all.
    """
    figures = _figures(instance, changes)
    found = {}
    for figure, text in figures.items():
        amount = typed_step(text)
        if amount is None and _is_an_amount_in_periods(instance, figure, text):
            amount = Change("to", typed_amount(text, _subject(instance, figure)))
        if amount is None:
            continue
        has_a_wider_change = figure.period is not None and figure._replace(period=None) in figures
        if has_a_wider_change and figure.agent is not None:
            # As in a query, it starts from the problem's own figure.
            amount = Change("to", max(amount.of(_own_amount(instance, figure)), Decimal(0)))
        found[figure] = _change(instance, figure, amount)
    return found


def _is_an_amount_in_periods(instance: Instance, figure: _Figure, text: str) -> bool:
    """A size that allows or forbids its pair is more than that."""
    if instance.periods is None or figure.what not in ("size", "capacity") or figure.limit is not None:
        return False
    if figure.job is None:
        return True
    if figure.agent is None:
        return bool(instance.allowed[:, figure.job].any())
    return bool(instance.allowed[figure.agent, figure.job]) and not is_marker(tidy(text))


def _own_amount(instance: Instance, figure: _Figure) -> Decimal:
    if figure.what == "capacity":
        return instance.exact_amount(int(instance.capacities_by_period[figure.period, figure.agent]))
    return instance.exact_amount(int(instance.sizes_by_period[figure.period, figure.agent, figure.job]))


def _change(instance: Instance, figure: _Figure, amount: Change) -> HandChange:
    change: InPeriods
    match figure:
        case _Figure("capacity", limit=int(number)):
            limits = instance.limits[len(instance.agents) : number + 1]
            *earlier, limit = (NamedLimit.of(limit_entry(instance, each)) for each in limits)
            occurrence = sum(other.identity == limit.identity for other in earlier)
            return SetLimit(limit, occurrence, amount)
        case _Figure("opening_cost", agent=int(agent)):
            return SetOpeningCost(instance.agents[agent], amount)
        case _Figure("value", int(job), int(agent)):
            return SetValue(instance.jobs[job], instance.agents[agent], amount)
        case _Figure("capacity", agent=int(agent)):
            change = SetCapacity(instance.agents[agent], amount)
        case _Figure("size", int(job), int(agent)):
            change = SetSize(instance.jobs[job], instance.agents[agent], amount)
        case _Figure("size", int(job)):
            change = SetJobSize(instance.jobs[job], amount)
        case _:
            job_name = quoted(instance.jobs[figure.job or 0])
            raise InputError(f"How many {job_name} needs must be a number, or a range such as 1 to 3.")
    return change if figure.period is None else replace(change, period=instance.period_names[figure.period])


def _set(problem: Description, instance: Instance, figure: _Figure, text: str) -> None:
    fields = problem.fields
    subject = _subject(instance, figure)
    tables = problem.sizes_by_period if figure.period is None else [problem.sizes_by_period[figure.period]]
    match figure:
        case _Figure("capacity", limit=int(number)):
            side = "at_least" if instance.limits[number].is_minimum else "at_most"
            fields["limits"][number - len(instance.agents)][side] = typed_amount(text, subject)
        case _Figure("capacity", agent=int(agent)):
            problem.capacities_by_period[0][agent] = typed_amount(text, subject)
        case _Figure("opening_cost", agent=int(agent)):
            fields.setdefault("opening_costs", [0] * len(instance.agents))[agent] = typed_amount(text or "0", subject)
        case _Figure("needs", int(job)):
            needs = re.split(r"\s*(?:to|-|–)\s*", text.strip())
            fields.setdefault("needs", [1] * len(instance.jobs))[job] = needs if len(needs) > 1 else needs[0]
        case _Figure("value", int(job), int(agent)):
            problem.values[agent][job] = None if is_marker(tidy(text)) else typed_number(text, subject)
        case _Figure("size", int(job), int(agent)):
            size = None if is_marker(tidy(text)) else typed_amount(text, subject)
            for table in tables:
                table[agent][job] = size
        case _Figure("size", int(job)):
            size = typed_amount(text, subject)
            for row in chain(*tables):
                row[job] = size


def _complete_pairs(problem: Description, instance: Instance, figures: Mapping[_Figure, str]) -> list[str]:
    """A pair that gets a value takes its job's size, if that is the same on every agent. Returns what is missing.

    Any other pair that lacks a figure is forbidden, and loses the rest.
    """
    faults = []
    pairs = {(each.job, each.agent): None for each in figures if each.job is not None and each.agent is not None}
    sized = {(each.job, each.agent) for each in figures if each.what == "size" and each.period is None}
    for job, agent in pairs:
        value = problem.values[agent][job]
        sizes = problem.sizes_of(job, agent)
        is_new = value is not None and not instance.allowed[agent, job]
        if is_new and (job, agent) not in sized:
            sizes = [problem.usual_size(job, period) if size is None else size for period, size in enumerate(sizes)]
        if value is not None and None not in sizes:
            problem.set_pair(job, agent, value, sizes)
        elif is_new:
            each_period = " in each period" if instance.periods else ""
            subject = _subject(instance, _Figure("value", job, agent))
            faults.append(f"{subject} is given, so the pair needs a size{each_period} too.")
        else:
            problem.forbid(job, agent)
    return faults


def _subject(instance: Instance, figure: _Figure) -> str:
    """For a message: "The size of Roof on North"."""
    if figure.limit is not None:
        return f"The limit {quoted(instance.limit_names[figure.limit])}"
    owners = [] if figure.job is None else [quoted(instance.jobs[figure.job])]
    if figure.agent is not None:
        owners.append(quoted(instance.agents[figure.agent]))
    when = "" if figure.period is None else f" in {quoted(instance.period_names[figure.period])}"
    return f"The {figure.what.replace('_', ' ')} of {' on '.join(owners)}{when}"


def _figure(key: str, instance: Instance) -> _Figure:
    match = _KEY.fullmatch(key)
    what = match[1] if match else ""
    numbers = [int(number) - 1 for number in match[2].split(".")[1:]] if match else []
    forms = [parts for name, *parts in (kind.split(".") for kind in _KINDS) if name == what]
    form = next((parts for parts in forms if len(parts) == len(numbers)), None)
    if form is None:
        kinds = ", ".join([*_KINDS, *_PROPERTIES, *WHOLE_FIELDS])
        raise InputError(f"{quoted(key)} is not something to change. Give any of {kinds}.")

    named = dict(zip(map(str.lower, form), numbers, strict=True))
    counts = {"job": len(instance.jobs), "agent": len(instance.agents), "limit": len(instance.limits)}
    if named.get("period", -1) >= len(instance.period_names):
        raise InputError(f"{key} is out of range: there are {len(instance.period_names)} periods.")
    if any(named.get(counted, 0) >= count for counted, count in counts.items()):
        there_are = f"{counts['job']} jobs, {counts['agent']} agents and {counts['limit']} limits"
        raise InputError(f"{key} is out of range: there are {there_are}.")
    if what == "capacity" and instance.is_capacity(named["limit"]):
        limit = instance.limits[named["limit"]]
        return _Figure(what, agent=limit.agents[0], period=limit.period)
    return _Figure("size" if what == "period_job_sizes" else what, **named)
