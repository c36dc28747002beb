"""An instance with some of its figures, limits, rules, jobs or agents changed, as a new instance."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from elbowroom.formats.members import MEMBER_FIELDS, likes, with_members
from elbowroom.formats.notation import is_marker
from elbowroom.formats.options import Options
from elbowroom.formats.sheets import tidy
from elbowroom.formats.typed import typed_amount, typed_number, typed_step
from elbowroom.model.changes.conditions import NamedLimit, SetLimit
from elbowroom.model.changes.figures import SetCapacity, SetJobSize, SetOpeningCost, SetSize, SetValue
from elbowroom.model.changes.hand_change import Draft, HandChange, NoLongerApplies
from elbowroom.model.changes.recording import changes_between, draft_of
from elbowroom.model.changes.replay import ChangedProblem
from elbowroom.model.description import Description
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.rule_fields import RULE_FIELDS, rule_fields

_PROPERTIES = ("sense", "unassigned", "value_unit", "size_unit")
WHOLE_FIELDS = (*RULE_FIELDS, *MEMBER_FIELDS)
_KEY = re.compile(
    r"(capacity|size|needs|opening_cost)\.([1-9]\d{0,5})|(value|size)\.([1-9]\d{0,5})\.([1-9]\d{0,5})", re.ASCII
)
_KINDS = ("capacity.LIMIT", "value.JOB.AGENT", "size.JOB.AGENT", "size.JOB", "needs.JOB", "opening_cost.AGENT")


def with_edit(problem: ChangedProblem, edit: Mapping[str, Any]) -> ChangedProblem:
    """The problem as `edited` changes it, with the edit in its list of changes."""
    before = problem.instance
    after = edited(before, edit)
    draft = draft_of(before)
    changes = list(_steps(before, edit).values())
    for step in changes:
        step.apply(draft)
    if any(edit.get(name) for name in MEMBER_FIELDS):
        # A newcomer copies the figures as the same edit has changed them, so those are recorded first.
        without_members = {name: value for name, value in edit.items() if name not in MEMBER_FIELDS}
        changes += changes_between(draft, edited(before, without_members))
    changes += changes_between(draft, after, likes(edit, "job"), likes(edit, "agent"))
    return problem.edited(changes, after)


def edited(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    """Keys are those of a what-if query, or `size.JOB` for every agent, or an upload option that needs no file.

    A blank value or size forbids the pair, and a figure may be a step such as "10% less". A field of our JSON, such as
    `rules`, is replaced whole. Jobs and agents are added and removed last.
    """
    options = Options.parse({name: text for name, text in changes.items() if name in _PROPERTIES})
    problem, problems = Description.of(instance), list[str]()
    steps = _steps(instance, changes)
    for step in steps.values():
        try:
            step.apply(Draft(problem))
        except NoLongerApplies as reason:
            problems.append(f"There is no figure to change, since {reason}.")
    figures = {key: text for key, text in _figures(changes).items() if key not in steps}
    for key, text in figures.items():
        try:
            _change(problem, instance, _parts(key, instance), text)
        except InputError as error:
            problems += error.problems
    if problems := problems or _give_sizes(problem, instance, figures):
        raise InputError(*problems)
    problem.fields |= {name: value for name, value in changes.items() if name in RULE_FIELDS}
    if options.unassigned:
        problem.optional = [options.unassigned != "forbid"] * len(instance.jobs)
        problem.fields["place_most"] = options.unassigned == "fewest"
    units: dict[str, Any] = {name: getattr(options, name) for name in ("value_unit", "size_unit") if name in changes}
    problem = replace(problem, sense=options.sense or instance.sense, **units)
    if any(changes.get(name) for name in MEMBER_FIELDS):
        # Whole fields may have come as the user wrote them, so they are checked and spelt out first.
        problem = with_members(Description.of(problem.instance()), changes)
    return problem.instance()


def _figures(changes: Mapping[str, Any]) -> dict[str, str]:
    return {key: text for key, text in changes.items() if key not in (*_PROPERTIES, *WHOLE_FIELDS)}


def _steps(instance: Instance, changes: Mapping[str, Any]) -> dict[str, HandChange]:
    """By their keys, the changes that are given as a share or an amount, and so stay one in the next version."""
    steps = {}
    for key, text in _figures(changes).items():
        amount = typed_step(text)
        if amount is not None:
            steps[key] = _step(instance, _parts(key, instance), amount)
    return steps


def _step(instance: Instance, parts: list[Any], amount: Change) -> HandChange:
    agents = instance.agents
    match parts:
        case ["capacity", agent] if agent < len(agents):
            return SetCapacity(agents[agent], amount)
        case ["capacity", number]:
            *earlier, limit = map(NamedLimit.of, rule_fields(instance)["limits"][: number - len(agents) + 1])
            occurrence = sum(other.identity == limit.identity for other in earlier)
            return SetLimit(limit, occurrence, amount)
        case ["opening_cost", agent]:
            return SetOpeningCost(agents[agent], amount)
        case ["size", job]:
            return SetJobSize(instance.jobs[job], amount)
        case ["size", job, agent]:
            return SetSize(instance.jobs[job], agents[agent], amount)
        case ["value", job, agent]:
            return SetValue(instance.jobs[job], agents[agent], amount)
    raise InputError(f"How many {quoted(instance.jobs[parts[1]])} needs must be a number, or a range such as 1 to 3.")


def _change(problem: Description, instance: Instance, parts: list[Any], text: str) -> None:
    agents, fields = len(instance.agents), problem.fields
    match parts:
        case ["capacity", agent] if agent < agents:
            problem.capacities[agent] = typed_amount(text, f"The capacity of {quoted(instance.agents[agent])}")
        case ["capacity", limit]:
            side = "at_least" if instance.limits[limit].is_minimum else "at_most"
            fields["limits"][limit - agents][side] = typed_amount(
                text, f"The limit {quoted(instance.limit_names[limit])}"
            )
        case ["opening_cost", agent]:
            cost = typed_amount(text or "0", f"The opening cost of {quoted(instance.agents[agent])}")
            fields.setdefault("opening_costs", [0] * agents)[agent] = cost
        case ["needs", job]:
            needs = re.split(r"\s*(?:to|-|–)\s*", text.strip())
            fields.setdefault("needs", [1] * len(instance.jobs))[job] = needs if len(needs) > 1 else needs[0]
        case ["size", job]:
            size = typed_amount(text, f"The size of {quoted(instance.jobs[job])}")
            for row in problem.sizes:
                row[job] = size
        case [what, job, agent]:
            table, parse = (problem.values, typed_number) if what == "value" else (problem.sizes, typed_amount)
            table[agent][job] = None if is_marker(tidy(text)) else parse(text, _subject(instance, what, job, agent))


def _give_sizes(problem: Description, instance: Instance, figures: Mapping[str, str]) -> list[str]:
    """A pair that gets a value takes its job's size, if that is the same on every agent. Returns what is missing."""
    problems = []
    for key in figures:
        match _parts(key, instance):
            case ["value", job, agent] if problem.values[agent][job] is not None and problem.sizes[agent][job] is None:
                usual = {row[job] for row in problem.sizes} - {None}
                if f"size.{job + 1}.{agent + 1}" not in figures and len(usual) == 1:
                    problem.sizes[agent][job] = usual.pop()
                elif not instance.allowed[agent, job]:
                    problems.append(
                        f"{_subject(instance, 'value', job, agent)} is given, so the pair needs a size too."
                    )
    return problems


def _subject(instance: Instance, what: str, job: int, agent: int) -> str:
    return f"The {what} of {quoted(instance.jobs[job])} on {quoted(instance.agents[agent])}"


def _parts(key: str, instance: Instance) -> list[Any]:
    """What is changed, and its job, agent or limit, from 0."""
    if not (match := _KEY.fullmatch(key)):
        kinds = ", ".join([*_KINDS, *_PROPERTIES, *WHOLE_FIELDS])
        raise InputError(f"{quoted(key)} is not something to change. Give any of {kinds}.")
    what, *numbers = filter(None, match.groups())
    jobs, agents, limits = len(instance.jobs), len(instance.agents), len(instance.limits)
    counts = {"capacity": [limits], "opening_cost": [agents]}.get(what, [jobs, agents])
    if any(int(number) > count for number, count in zip(numbers, counts, strict=False)):
        raise InputError(f"{key} is out of range: there are {jobs} jobs, {agents} agents and {limits} limits.")
    return [what, *(int(number) - 1 for number in numbers)]
