"""An instance with some of its figures changed, as a new instance."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from elbowroom.formats.notation import is_marker, written
from elbowroom.formats.options import Options
from elbowroom.formats.sheets import tidy
from elbowroom.model.decimals import MAX_DECIMALS, places
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance, Integers, make_instance

_PROPERTIES = ("sense", "unassigned", "value_unit", "size_unit")
_KEY = re.compile(r"(capacity|size)\.([1-9]\d{0,5})|(value|size)\.([1-9]\d{0,5})\.([1-9]\d{0,5})", re.ASCII)


def edited(instance: Instance, changes: Mapping[str, str]) -> Instance:
    """Keys are those of a what-if query, or `size.JOB` for every agent, or an upload option that needs no file.

    A blank value or size forbids the pair.
    """
    options = Options.parse({name: text for name, text in changes.items() if name in _PROPERTIES})
    values = _decimals(instance.scaled_values, instance.value_decimals, instance)
    sizes = _decimals(instance.scaled_sizes, instance.size_decimals, instance)
    capacities = [Decimal(each).scaleb(-instance.size_decimals) for each in instance.scaled_capacities.tolist()]
    problems: list[str] = []
    valued: list[tuple[int, int, str]] = []
    for key, text in changes.items():
        try:
            match [] if key in _PROPERTIES else _parts(key, instance):
                case ["capacity", agent]:
                    capacities[agent] = _amount(text, f"The capacity of {quoted(instance.resources[agent])}")
                case ["size", job]:
                    size = _amount(text, f"The size of {quoted(instance.jobs[job])}")
                    for row in sizes:
                        row[job] = size
                case [what, job, agent]:
                    subject = f"The {what} of {quoted(instance.jobs[job])} on {quoted(instance.agents[agent])}"
                    table, parse = (values, _number) if what == "value" else (sizes, _amount)
                    table[agent][job] = None if is_marker(tidy(text)) else parse(text, subject)
                    valued += [(job, agent, subject)] * (what == "value" and table[agent][job] is not None)
        except InputError as error:
            problems += error.problems
    for job, agent, subject in valued:
        usual = {row[job] for row in sizes} - {None}
        if sizes[agent][job] is None and f"size.{job + 1}.{agent + 1}" not in changes and len(usual) == 1:
            sizes[agent][job] = usual.pop()
        elif sizes[agent][job] is None and not instance.allowed[agent, job]:
            problems.append(f"{subject} is given, so the pair needs a size too.")
    if problems:
        raise InputError(*problems)
    changed = make_instance(
        values,
        sizes,
        capacities,
        sense=options.sense or instance.sense,
        name=instance.name,
        agents=instance.agents,
        jobs=instance.jobs,
        optional=options.unassigned == "allow" if options.unassigned else instance.optional.tolist(),
    )
    units: dict[str, Any] = {
        name: getattr(options if name in changes else instance, name) for name in ("value_unit", "size_unit")
    }
    return replace(changed, **units)


def _decimals(scaled: Integers, decimals: int, instance: Instance) -> list[list[Decimal | None]]:
    numbers = {each: Decimal(each).scaleb(-decimals) for each in set(scaled.ravel().tolist())}
    rows = zip(scaled.tolist(), instance.allowed.tolist(), strict=True)
    return [[numbers[each] if allowed else None for each, allowed in zip(*row, strict=True)] for row in rows]


def _parts(key: str, instance: Instance) -> list[Any]:
    """What is changed, and its job or agent or both, from 0."""
    if not (match := _KEY.fullmatch(key)):
        kinds = ", ".join(["capacity.AGENT", "value.JOB.AGENT", "size.JOB.AGENT", "size.JOB", *_PROPERTIES])
        raise InputError(f"{quoted(key)} is not something to change. Give any of {kinds}.")
    what, *numbers = filter(None, match.groups())
    counts = [len(instance.resources)] if what == "capacity" else [len(instance.jobs), len(instance.agents)]
    if any(int(number) > count for number, count in zip(numbers, counts, strict=False)):
        raise InputError(
            f"{key} is out of range: there are {len(instance.jobs)} jobs and {len(instance.agents)} agents."
        )
    return [what, *(int(number) - 1 for number in numbers)]


def _number(text: str, subject: str) -> Decimal:
    if (form := written(tidy(text))) is None:
        raise InputError(f"{subject} must be a number, not {quoted(text)}.")
    if form.is_ambiguous and "," in text:
        raise InputError(f"{subject} is ambiguous: write {quoted(text)} as {form.point} or as {form.comma}.")
    if places(form.number("point")) > MAX_DECIMALS:
        raise InputError(f"{subject} has more than {MAX_DECIMALS} decimal places: {quoted(text)}.")
    return form.number("point")


def _amount(text: str, subject: str) -> Decimal:
    if (number := _number(text, subject)) < 0:
        raise InputError(f"{subject} is negative: {quoted(text)}.")
    return number
