"""The form of limits and rules, as the edit that it amounts to."""

from collections.abc import Mapping
from typing import Any

from elbowroom.formats.typed import refuse_a_plus_sign, typed_amount, typed_step
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.rules import SIZE


def changes_from_form(instance: Instance, typed: Mapping[str, str], picked: Mapping[str, list[str]]) -> dict[str, Any]:
    """`picked` has the fields that take several values. Only what differs is returned."""
    before = rule_fields(instance)
    limits = []
    steps = {}  # An edit remembers these as steps, beside the amounts that they come to.
    for number, limit in enumerate(before.get("limits", []), len(instance.agents) + 1):
        if str(number) in picked.get("remove_limit", []):
            continue
        side = "at_least" if "at_least" in limit else "at_most"
        text = typed.get(f"amount.{number}")
        if text is None:
            amount = limit[side]
        elif step := typed_step(text):
            steps[f"capacity.{number}"] = text
            amount = max(step.of(limit[side]), 0)
        else:
            refuse_a_plus_sign(text)
            amount = typed_amount(text, f"The limit {quoted(instance.limit_names[number - 1])}")
        limits.append(limit | {side: amount})
    rules = [rule for n, rule in enumerate(before.get("rules", []), 1) if str(n) not in picked.get("remove_rule", [])]
    after = {
        "limits": _with_new_limits(limits, instance, typed, picked),
        "rules": rules + _new_rules(instance, typed, picked),
        "measures": before.get("measures", {}) | _new_measure(instance, typed),
    }
    changes: dict[str, Any] = {name: value for name, value in after.items() if value != before.get(name, type(value)())}
    if typed.get("unassigned"):
        changes["unassigned"] = typed["unassigned"]
    return changes | steps


def _with_new_limits(
    limits: list[dict[str, Any]], instance: Instance, typed: Mapping[str, str], picked: Mapping[str, list[str]]
) -> list[dict[str, Any]]:
    """A new limit replaces one of the same kind on the same agents."""
    if not typed.get("amount"):
        return limits
    agents = _names(instance.agents, picked.get("agents", [])) or list(instance.agents)
    side = "at_most" if typed.get("side", "at_most") == "at_most" else "at_least"
    measure = typed.get("measure", SIZE)
    if measure == SIZE and typed.get("measure_name"):  # The list of measures cannot offer the new one yet.
        measure = typed["measure_name"]
    shared = {"measure": measure, side: typed_amount(typed["amount"], "The new limit")}
    shared |= {"if_used": True} if typed.get("side") == "if_used" else {}
    groups = [agents] if typed.get("scope") == "together" else [[agent] for agent in agents]
    shared |= {"name": typed["name"]} if typed.get("name") else {}

    def is_replaced(limit: dict[str, Any]) -> bool:
        return limit["measure"] == shared["measure"] and side in limit and limit["agents"] in groups

    return [limit for limit in limits if not is_replaced(limit)] + [shared | {"agents": group} for group in groups]


def _new_rules(instance: Instance, typed: Mapping[str, str], picked: Mapping[str, list[str]]) -> list[dict[str, Any]]:
    rules: list[dict[str, Any]] = []
    if jobs := _names(instance.jobs, picked.get("jobs", [])):
        rules.append({"together" if typed.get("kind") == "together" else "apart": jobs})
    pair = _names(instance.jobs, [typed.get("fixed_job", "")]) + _names(instance.agents, [typed.get("fixed_agent", "")])
    if len(pair) == 1:
        raise InputError(f"Choose both the {instance.nouns.job} to fix and its {instance.nouns.agent}.")
    if pair:
        rules.append({"fixed": pair})
    if typed.get("max_agents"):
        rules.append({"max_agents": typed["max_agents"]})
    return rules


def _new_measure(instance: Instance, typed: Mapping[str, str]) -> dict[str, Any]:
    if not (typed.get("measure_name") or typed.get("measure_sizes")):
        return {}
    sizes = [typed_amount(text, "An amount of the new measure") for text in typed.get("measure_sizes", "").split()]
    if len(sizes) != len(instance.jobs) or not typed.get("measure_name"):
        raise InputError(f"A new measure needs a name and {len(instance.jobs):,} amounts. This has {len(sizes):,}.")
    return {typed["measure_name"]: {"unit": typed.get("measure_unit", ""), "sizes": sizes}}


def _names(names: tuple[str, ...], numbers: list[str]) -> list[str]:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if unknown := [number for number in numbers if number and number not in by_number]:
        raise InputError(f"{quoted(unknown[0])} is not one of the choices.")
    return [by_number[number] for number in numbers if number]
