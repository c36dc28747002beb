"""Measures, limits and rules as people give them, by name: the fields that versions 2 and 3 of our JSON add.

`with_rule_fields` reads them into an instance, and `rule_fields` writes them back. For example:

    {"limits": [{"measure": "jobs", "agents": ["Ann"], "at_most": 2}], "rules": [{"apart": ["Roof", "Walls"]}]}
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from elbowroom.model.checking import checked
from elbowroom.model.column_fields import COLUMN_FIELDS, column_fields, label_entry, with_column_fields
from elbowroom.model.decimals import places
from elbowroom.model.errors import InputError
from elbowroom.model.field_checks import as_amounts, as_list
from elbowroom.model.field_reader import FieldReader, GivenLimit
from elbowroom.model.instance import Instance
from elbowroom.model.parts import (
    ASSUMED_PARTS,
    STORED_PARTS,
    UnknownPartError,
    kind_part,
    require_known,
)
from elbowroom.model.period_fields import check_totals, periods_entry, with_periods
from elbowroom.model.rules import AGENTS, JOBS, MAX_LIMITS, MAX_RULES, Limit, Measure, Rule, RuleKind
from elbowroom.model.scaling import as_decimals, refined, scaled

VERSION_2_FIELDS = ("measures", "limits", "needs", "rules", "opening_costs", "place_most", "current")
VERSION_3_FIELDS = ("periods", *COLUMN_FIELDS)
RULE_FIELDS = (*VERSION_2_FIELDS, *VERSION_3_FIELDS)

# What a query assumes is no part of a file, and is left out on purpose.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS


def with_rule_fields(plain: Instance, fields: Mapping[str, Any], *, has_amounts: bool = True) -> Instance:
    """`plain` has none of them yet. A field of `None` counts as left out.

    Without `has_amounts`, its sizes and capacities only stand in for the sums over the periods.
    """
    given = {name: value for name, value in fields.items() if value is not None and value is not False}
    if not given:
        return plain
    require_known(frozenset(given), frozenset(RULE_FIELDS), __name__)
    instance = plain
    if "periods" in given:
        instance = with_periods(plain, given["periods"])
        if has_amounts:
            check_totals(plain, instance)
    instance = _without_single_needs(_read(instance, given))
    return checked(with_column_fields(instance, given))


def _read(plain: Instance, given: Mapping[str, Any]) -> Instance:
    """The fields with numbers come first, since their decimal places decide the scales that all are put on."""
    place_most = given.get("place_most", False)
    if not isinstance(place_most, bool):
        raise InputError("place_most must be true or false.")
    measure_entries = given.get("measures", {})
    reader = FieldReader(plain, measure_entries if isinstance(measure_entries, Mapping) else ())
    given_limits: list[GivenLimit] = []
    for number, entry in enumerate(as_list(given.get("limits", []), "limits", most=MAX_LIMITS), 1):
        given_limits += reader.limits(entry, f"limits[{number}]")
    rule_entries = as_list(given.get("rules", []), "rules", most=MAX_RULES)
    given_rules = [reader.rule(entry, f"rules[{number}]") for number, entry in enumerate(rule_entries, 1)]
    hard_limits = [limit for rule in given_rules for limit in rule.limits]
    limited = {each.limit.measure for each in given_limits}
    given_measures = reader.measures(measure_entries, limited, {each.limit.measure for each in hard_limits})
    given_costs = as_list(given.get("opening_costs", []), "opening_costs")
    costs, cost_decimals = as_amounts(given_costs, "opening_costs")
    if "opening_costs" in given:
        as_list(given_costs, "opening_costs", length=len(plain.agents))

    amounts = {each.amount for each in (*given_limits, *hard_limits)}
    size_decimals = [*map(places, amounts), *(each.decimals for each in given_measures)]
    instance = refined(plain, cost_decimals, max(size_decimals, default=0))

    measures = tuple(each.on_scale_of(instance) for each in given_measures)
    limits = tuple(each.on_scale_of(instance) for each in given_limits)
    needs = reader.needs(given["needs"]) if "needs" in given else None
    rules = tuple(each.on_scale_of(instance) for each in given_rules)
    current = reader.current(given["current"]) if "current" in given else None
    opening_costs = None
    if costs.any():
        opening_costs, _ = scaled(list(given_costs), "opening_costs", instance.value_decimals)
    return replace(
        instance,
        measures=measures,
        extra_limits=limits,
        needs=needs,
        rules=rules,
        scaled_opening_costs=opening_costs,
        place_most=place_most,
        current=current,
    )


def _without_single_needs(instance: Instance) -> Instance:
    """If no job takes more than one agent, the needs only say which jobs may stay out, as `optional` does."""
    if instance.needs is None or instance.needs.max() > 1:
        return instance
    needs_no_agent = instance.needs[:, 0] == 0
    return replace(instance, needs=None, optional=instance.optional | needs_no_agent)


def rule_fields(instance: Instance) -> dict[str, Any]:
    """The fields that it uses, such that `with_rule_fields` gives them back."""
    require_known(instance.parts, KNOWN_PARTS, __name__)
    fields: dict[str, Any] = {}
    if instance.measures:
        fields["measures"] = {measure.name: _measure_entry(instance, measure) for measure in instance.measures}
    if instance.extra_limits:
        fields["limits"] = [limit_entry(instance, limit) for limit in instance.extra_limits]
    if instance.needs is not None:
        fields["needs"] = [least if least == most else [least, most] for least, most in instance.needs.tolist()]
    if instance.rules:
        fields["rules"] = [rule_entry(instance, rule) for rule in instance.rules]
    if instance.scaled_opening_costs is not None:
        fields["opening_costs"] = as_decimals(instance.scaled_opening_costs, instance.value_decimals)
    if instance.place_most:
        fields["place_most"] = True
    if instance.current:
        fields["current"] = [_team_entry(instance, team) for team in instance.current]
    if instance.periods is not None:
        fields["periods"] = periods_entry(instance)
    return fields | column_fields(instance)


def _measure_entry(instance: Instance, measure: Measure) -> dict[str, Any]:
    if measure.name == JOBS:
        return {"weight": measure.weight}
    rows = [as_decimals(row, instance.size_decimals) for row in measure.scaled_sizes]
    sizes = rows[0] if len(rows) == 1 else rows
    return {"unit": measure.unit, "sizes": sizes, "weight": measure.weight}


def limit_entry(instance: Instance, limit: Limit) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    if limit.name:
        entry["name"] = limit.name
    if limit.group:
        entry["group"] = limit.group
    if limit.label is not None:
        entry["label"] = label_entry(limit.label)
    entry["measure"] = AGENTS if limit.counts_agents else limit.measure
    entry["agents"] = [instance.agents[agent] for agent in limit.agents]
    if limit.jobs is not None:
        entry["jobs"] = [instance.jobs[job] for job in limit.jobs]
    if limit.pairs is not None:
        entry["pairs"] = [[instance.jobs[job], instance.agents[agent]] for job, agent in limit.pairs]
    if limit.period is not None:
        entry["period"] = instance.period_names[limit.period]
    side = "at_least" if limit.is_minimum else "at_most"
    entry[side] = instance.exact_amount(limit.amount)
    for flag in ("if_used", "outlasts_agents", "lapses_with_jobs"):
        if getattr(limit, flag):
            entry[flag] = True
    return entry


def rule_entry(instance: Instance, rule: Rule) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    if rule.name:
        entry["name"] = rule.name
    if rule.label is not None:
        entry["label"] = label_entry(rule.label)
    entry[str(rule.kind)] = _rule_content(instance, rule)
    return entry


def _rule_content(instance: Instance, rule: Rule) -> list[Any] | int:
    jobs = [instance.jobs[job] for job in rule.jobs]
    match rule.kind:
        case RuleKind.APART | RuleKind.TOGETHER:
            return jobs
        case RuleKind.FIXED:
            return [*jobs, instance.agents[rule.agent]]
        case RuleKind.MAX_AGENTS:
            return rule.count
        case RuleKind.LIMITS:
            return [limit_entry(instance, limit) for limit in rule.limits]
        case RuleKind.ALL:
            return [rule_entry(instance, member) for member in rule.members]
    raise UnknownPartError(__name__, kind_part(rule.kind))


def _team_entry(instance: Instance, team: tuple[int, ...]) -> list[str] | str | None:
    names = [instance.agents[agent] for agent in team]
    if not names:
        return None
    return names[0] if len(names) == 1 else names
