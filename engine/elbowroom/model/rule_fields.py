"""Measures, limits and rules as people give them, by name: the fields that version 2 of our JSON adds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.model.contradictions import contradictions
from elbowroom.model.decimals import places, scale_down
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance, refined
from elbowroom.model.rules import (
    JOBS,
    MAX_LIMITS,
    MAX_MEASURE_CELLS,
    MAX_MEASURES,
    MAX_PLACES,
    MAX_RULE_CELLS,
    MAX_RULES,
    SIZE,
    Limit,
    Measure,
    Rule,
)
from elbowroom.model.scaling import as_decimal, scaled
from elbowroom.model.tables import Integers

RULE_FIELDS = ("measures", "limits", "needs", "rules", "opening_costs", "place_most", "current")

_MAX_NAME_LENGTH, _MAX_UNIT_LENGTH, _MAX_WEIGHT_DECIMALS = 200, 30, 12


def with_rule_fields(plain: Instance, fields: Mapping[str, Any]) -> Instance:
    """`plain` has none of them yet. A field of `None` counts as left out."""
    given = {name: value for name, value in fields.items() if value is not None and value is not False}
    if not given:
        return plain
    if not isinstance(given.get("place_most", True), bool):
        raise InputError("place_most must be true or false.")
    reader = _Reader(plain)
    limits = [
        each
        for number, entry in enumerate(_listed(given.get("limits", []), "limits", most=MAX_LIMITS), 1)
        for each in reader.limits(entry, f"limits[{number}]")
    ]
    tables = reader.measure_tables(given.get("measures", {}), {limit.measure for limit, _ in limits})
    costs = _amounts(_listed(given.get("opening_costs", []), "opening_costs"), "opening_costs")
    if "opening_costs" in given:
        _listed(given["opening_costs"], "opening_costs", len(plain.agents))
    size_decimals = max([*(places(amount) for _, amount in limits), *(table[1] for table in tables.values()), 0])
    instance = refined(plain, costs[1], size_decimals)
    rules = enumerate(_listed(given.get("rules", []), "rules", most=MAX_RULES), 1)
    parts: dict[str, Any] = {
        "measures": tuple(_measure(instance, name, *table) for name, table in tables.items()),
        "extra_limits": tuple(replace(a, amount=scale_down(b, instance.size_decimals)) for a, b in limits),
        "needs": reader.needs(given["needs"]) if "needs" in given else None,
        "rules": tuple(reader.rule(entry, f"rules[{number}]") for number, entry in rules),
        "scaled_opening_costs": None,
        "place_most": "place_most" in given,
        "current": reader.current(given["current"]) if "current" in given else None,
    }
    if costs[0].any():
        parts["scaled_opening_costs"] = scaled(list(given["opening_costs"]), "opening_costs", instance.value_decimals)[
            0
        ]
    _check_cells(instance, parts["extra_limits"], parts["rules"])
    instance = replace(instance, **parts)
    if instance.needs is not None and instance.needs.max() == 1:  # That only says which jobs may stay out.
        instance = replace(instance, needs=None, optional=instance.optional | (instance.needs[:, 0] == 0))
    if problems := list(contradictions(instance)):
        raise InputError(*problems)
    return instance


def rule_fields(instance: Instance) -> dict[str, Any]:
    """The fields that it uses, such that `with_rule_fields` gives them back."""
    agents, jobs = instance.agents, instance.jobs

    def numbers(scaled_row: Integers, decimals: int = instance.size_decimals) -> list[Decimal]:
        return [Decimal(each).scaleb(-decimals) for each in scaled_row.tolist()]

    def measure(each: Measure) -> dict[str, Any]:
        rows = [numbers(row) for row in each.scaled_sizes]
        sizes = {"unit": each.unit, "sizes": rows[0] if len(rows) == 1 else rows}
        return ({} if each.name == JOBS else sizes) | {"weight": each.weight}

    def limit(each: Limit) -> dict[str, Any]:
        side = {"at_least" if each.is_minimum else "at_most": Decimal(each.amount).scaleb(-instance.size_decimals)}
        entry = {"name": each.name, "measure": each.measure, "agents": [agents[agent] for agent in each.agents]}
        return {
            name: value for name, value in {**entry, **side, "if_used": each.if_used}.items() if value or name in side
        }

    def rule(each: Rule) -> dict[str, Any]:
        names = [jobs[job] for job in each.jobs]
        return {each.kind: {"max_agents": each.count, "fixed": [*names, agents[each.agent]]}.get(each.kind, names)}

    def team(members: tuple[int, ...]) -> list[str] | str | None:
        names = [agents[agent] for agent in members]
        return names if len(names) > 1 else names[0] if names else None

    opening, needs = instance.scaled_opening_costs, [] if instance.needs is None else instance.needs.tolist()
    fields = {
        "measures": {each.name: measure(each) for each in instance.measures},
        "limits": list(map(limit, instance.extra_limits)),
        "needs": [least if least == most else [least, most] for least, most in needs],
        "rules": list(map(rule, instance.rules)),
        "opening_costs": None if opening is None else numbers(opening, instance.value_decimals),
        "place_most": instance.place_most,
        "current": list(map(team, instance.current or ())),
    }
    return {name: value for name, value in fields.items() if value}


class _Reader:
    """Checks each field's shape, and turns names into numbers."""

    def __init__(self, plain: Instance) -> None:
        self._plain = plain
        self._numbers = {
            "agent": {name: number for number, name in enumerate(plain.agents)},
            "job": {name: number for number, name in enumerate(plain.jobs)},
        }

    def limits(self, entry: Any, where: str) -> list[tuple[Limit, Decimal]]:
        """An entry with both sides is two limits, the minimum first."""
        entry = _object(entry, where, ("name", "measure", "agents", "at_least", "at_most", "if_used"))
        agents = self._several("agent", entry.get("agents", self._plain.agents), f"{where}.agents", 1)
        if_used, sides = entry.get("if_used", False), [side for side in ("at_least", "at_most") if side in entry]
        if not sides:
            raise InputError(f"{where} needs at_least or at_most.")
        if if_used not in (True, False) or (if_used and (len(agents) > 1 or "at_least" not in sides)):
            raise InputError(f"{where}: if_used is true or false, and applies only to one agent's minimum.")
        measure, name = _text(entry.get("measure", SIZE), f"{where}.measure"), _text(entry.get("name", ""), where)
        limits = []
        for side in sides:
            amount, is_minimum = as_decimal(entry[side], f"amounts of {where}"), side == "at_least"
            _amounts([amount], f"amounts of {where}")
            own_name = f"{name} minimum" if name and is_minimum and len(sides) > 1 else name
            limits.append((Limit(measure, agents, 0, is_minimum, bool(if_used) and is_minimum, own_name), amount))
        return limits

    def measure_tables(self, given: Any, used: set[str]) -> dict[str, tuple[Integers, int, Mapping[str, Any]]]:
        """For each measure beside the size: its scaled sizes, their decimals, and its entry."""
        agents, jobs = self._plain.allowed.shape
        if not isinstance(given, Mapping):
            raise InputError("measures must be an object, with an entry for each measure's name.")
        if len(given) > MAX_MEASURES or len(given) * agents * jobs > MAX_MEASURE_CELLS:
            most = min(MAX_MEASURES, MAX_MEASURE_CELLS // (agents * jobs))
            raise InputError(f"{len(given):,} measures are past the limit of {most} for a problem of this size.")
        if unknown := used - {SIZE, JOBS, *given}:
            known = ", ".join(map(quoted, dict.fromkeys([SIZE, JOBS, *given])))
            raise InputError(f"A limit names the measure {quoted(min(unknown))}. The measures are {known}.")
        tables = {}
        for name, entry in ({**given, JOBS: given.get(JOBS, {})} if JOBS in used else given).items():
            where = f"measures.{_text(name, 'A measure’s name')}"
            if name in (SIZE, ""):
                raise InputError(f"{quoted(name)} cannot be listed in measures: the size is in sizes, with weight 1.")
            entry = _object(entry, where, ("weight",) if name == JOBS else ("unit", "sizes", "weight"))
            rows = [[1] * jobs] if name == JOBS else _listed(entry.get("sizes"), f"{where}.sizes")
            if name != JOBS:
                by_agent = len(rows) and isinstance(rows[0], list | tuple | np.ndarray)
                rows = _listed(rows, f"{where}.sizes", agents) if by_agent else [rows]
            cells = [cell for row in rows for cell in _listed(row, f"{where}.sizes", jobs)]
            needed = self._plain.allowed if len(rows) == agents else self._plain.allowed.any(axis=0)
            for cell in np.flatnonzero(needed.ravel() & np.equal(np.fromiter(cells, object), None))[:1]:  # type: ignore[call-overload]
                raise InputError(f"{where}.sizes has no number for {quoted(self._plain.jobs[cell % jobs])}.")
            sizes, decimals = _amounts([0 if cell is None else cell for cell in cells], f"sizes of {where}")
            tables[name] = sizes.reshape(-1, jobs), decimals, entry
        return tables

    def needs(self, given: Any) -> Integers | None:
        plain, ranges = self._plain, []
        given = _listed(given, "needs", len(plain.jobs)) if _is_list(given) else [given] * len(plain.jobs)
        for job, entry in zip(plain.jobs, given, strict=True):
            where = f"The needs of {quoted(job)}"
            least, most = (
                _whole(each, where, 0) for each in (_listed(entry, where, 2) if _is_list(entry) else [entry] * 2)
            )
            if not least <= most >= 1:
                raise InputError(f"{where} must allow at least one agent, least before most, not {least} to {most}.")
            ranges.append((least, most))
        if (total := sum(most for _, most in ranges)) > MAX_PLACES:
            raise InputError(f"The jobs need {total:,} places in all, which is past the limit of {MAX_PLACES:,}.")
        return np.array(ranges, np.int64)

    def rule(self, entry: Any, where: str) -> Rule:
        entry = _object(entry, where, ("apart", "together", "fixed", "max_agents"))
        if len(entry) != 1:
            raise InputError(f"{where} must have exactly one of apart, together, fixed and max_agents.")
        ((kind, content),) = entry.items()
        if kind == "max_agents":
            return Rule("max_agents", count=_whole(content, f"{where}.max_agents", 1))
        if kind == "fixed":
            job, agent = _listed(content, f"{where}.fixed", 2)
            return Rule("fixed", (self._one("job", job, where),), self._one("agent", agent, where))
        return Rule("apart" if kind == "apart" else "together", self._several("job", content, f"{where}.{kind}", 2))

    def current(self, given: Any) -> tuple[tuple[int, ...], ...]:
        teams = []
        for job, entry in zip(self._plain.jobs, _listed(given, "current", len(self._plain.jobs)), strict=True):
            names = entry if _is_list(entry) else [] if entry is None else [entry]
            teams.append(tuple(sorted(self._several("agent", names, f"current, for {quoted(job)},", 0))))
        return tuple(teams)

    def _one(self, kind: str, name: Any, where: str) -> int:
        number = self._numbers[kind].get(str(name)) if name is not None else None
        if number is None:
            raise InputError(f"{where} names {quoted(name)}, and there is no such {kind}.")
        return number

    def _several(self, kind: str, names: Any, where: str, least: int) -> tuple[int, ...]:
        numbers = tuple(
            self._one(kind, name, where) for name in _listed(names, where, most=len(self._numbers[kind]) + 1)
        )
        if len(set(numbers)) < len(numbers):
            twice = next(name for place, name in enumerate(names) if numbers.index(numbers[place]) < place)
            raise InputError(f"{where} names {quoted(twice)} twice.")
        if len(numbers) < least:
            raise InputError(f"{where} must name at least {least} {kind}{'s' if least > 1 else ''}.")
        return numbers


def _measure(instance: Instance, name: str, sizes: Integers, decimals: int, entry: Mapping[str, Any]) -> Measure:
    if int(sizes.max()) * 10 ** (instance.size_decimals - decimals) >= 2**62:
        raise InputError(f"The sizes of {quoted(name)} are too large for the decimal places of the other amounts.")
    sizes = sizes * 10 ** (instance.size_decimals - decimals)
    if entry.get("weight") is None:
        # So that a typical job counts the same in each measure.
        own, usual = ((each * 1.0 * instance.allowed).sum() for each in (sizes, instance.scaled_sizes))
        weight = max(Decimal(f"{usual / own:.1g}"), Decimal("1e-6")) if own and usual else Decimal(1)
    else:
        weight = as_decimal(entry["weight"], f"weights of {quoted(name)}")
    if not 0 < weight < 10**15 or places(weight) > _MAX_WEIGHT_DECIMALS:
        raise InputError(f"The weight of {quoted(name)} must be above 0, with at most 12 decimals, not {weight}.")
    unit = _text(entry.get("unit") or "", f"The unit of {quoted(name)}", _MAX_UNIT_LENGTH)
    return Measure(name, unit, sizes, weight)


def _check_cells(instance: Instance, limits: Sequence[Limit], rules: Sequence[Rule]) -> None:
    agents, jobs = instance.allowed.shape
    cells = jobs * sum(len(limit.agents) for limit in limits) + agents * sum(len(rule.jobs) for rule in rules)
    if len(limits) > MAX_LIMITS:
        raise InputError(f"{len(limits):,} limits are past the most that a problem may have, {MAX_LIMITS:,}.")
    if cells > MAX_RULE_CELLS:
        raise InputError(f"The limits and rules cover {cells:,} pairs in all, past the limit of {MAX_RULE_CELLS:,}.")


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def _listed(value: Any, what: str, length: int | None = None, most: int | None = None) -> Sequence[Any]:
    if not _is_list(value):
        raise InputError(f"{what} is missing." if value is None else f"{what} must be a list.")
    if length not in (None, len(value)):
        raise InputError(f"{what} must have {length:,} entries, not {len(value):,}.")
    if most is not None and len(value) > most:
        raise InputError(f"{what} has {len(value):,} entries, which is past the limit of {most:,}.")
    return value


def _object(value: Any, what: str, fields: tuple[str, ...]) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be an object, with any of {', '.join(fields)}.")
    if unknown := [name for name in value if name not in fields]:
        raise InputError(f"{quoted(unknown[0])} is not a field of {what}. The fields are {', '.join(fields)}.")
    return value


def _amounts(numbers: Sequence[Any], what: str) -> tuple[Integers, int]:
    whole, decimals = scaled(list(numbers), what)
    if (whole < 0).any():
        raise InputError(f"The {what} hold {numbers[int(whole.argmin())]}, which is negative.")
    return whole, decimals


def _whole(value: Any, what: str, least: int) -> int:
    if not str(value).isdecimal() or not str(value).isascii() or len(str(value)) > 6 or int(str(value)) < least:
        raise InputError(f"{what} must be a whole number from {least}, not {quoted(value)}.")
    return int(str(value))


def _text(value: Any, what: str, longest: int = _MAX_NAME_LENGTH) -> str:
    if not isinstance(value, str) or len(value) > longest or not value.isprintable():
        raise InputError(f"{what} must be one line of text with at most {longest} characters, not {quoted(value)}.")
    return value
