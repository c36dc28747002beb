"""An instance with some of its figures, limits, rules, jobs or agents changed, as a new instance."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from elbowroom.formats.members import MEMBER_FIELDS, with_members
from elbowroom.formats.notation import is_marker
from elbowroom.formats.options import Options
from elbowroom.formats.sheets import tidy
from elbowroom.formats.typed import typed_amount, typed_number
from elbowroom.model.description import Description
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rule_fields import RULE_FIELDS

_PROPERTIES = ("sense", "unassigned", "value_unit", "size_unit")
WHOLE_FIELDS = (*RULE_FIELDS, *MEMBER_FIELDS)
_KEY = re.compile(
    r"(capacity|size|needs|opening_cost)\.([1-9]\d{0,5})|(value|size)\.([1-9]\d{0,5})\.([1-9]\d{0,5})", re.ASCII
)
_KINDS = ("capacity.LIMIT", "value.JOB.AGENT", "size.JOB.AGENT", "size.JOB", "needs.JOB", "opening_cost.AGENT")


def edited(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    """Keys are those of a what-if query, or `size.JOB` for every agent, or an upload option that needs no file.

    A blank value or size forbids the pair. A field of our JSON, such as `rules`, is replaced whole. Jobs and
    agents are added and removed last.
    """
    options = Options.parse({name: text for name, text in changes.items() if name in _PROPERTIES})
    problem, problems = Description.of(instance), list[str]()
    figures = {key: text for key, text in changes.items() if key not in (*_PROPERTIES, *WHOLE_FIELDS)}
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
