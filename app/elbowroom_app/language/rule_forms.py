"""The form of limits and rules, as the edit that it amounts to."""

import json
from collections.abc import Mapping
from typing import Any

from elbowroom.formats.column_limits import ADD_LIMITS
from elbowroom.formats.typed import refuse_a_plus_sign, typed_amount, typed_step
from elbowroom.model.changes.column_limits import NAME
from elbowroom.model.columns import Side, column_reference
from elbowroom.model.entries import Entry
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.rules import SIZE
from elbowroom.query.measures import is_the_count_of_agents
from elbowroom_app.language.picks import Pick

# How a new limit is split among the agents, or among the jobs. The other way is by a column: see `split_value`.
EACH = "each"
TOGETHER = "together"

# The fields that take several values.
SEVERAL = ("remove_limit", "remove_group", "remove_rule", "agents", "jobs")

Typed = Mapping[str, str]
Picked = Mapping[str, list[str]]


def pick_value(pick: Pick) -> str:
    """As the form sends it."""
    return json.dumps({pick.heading: pick.value})


def split_value(side: Side, heading: str) -> str:
    return column_reference(side, heading)


def changes_from_form(instance: Instance, typed: Typed, picked: Picked) -> dict[str, Any]:
    """`picked` has the fields in `SEVERAL`. Only what differs is returned."""
    before = rule_fields(instance)
    limits, steps = _remaining_limits(before.get("limits", []), instance, typed, picked)
    removed_rules = picked.get("remove_rule", [])
    rules = [rule for number, rule in enumerate(before.get("rules", []), 1) if str(number) not in removed_rules]
    by_columns = []
    if typed.get("amount"):
        new_limit = _new_limit(instance, typed, picked)
        if _only_names_agents(new_limit, instance):
            limits = _with_new_limit(limits, new_limit, instance)
        else:
            by_columns.append(new_limit)
    after = {
        "limits": limits,
        "rules": rules + _new_rules(instance, typed, picked),
        "measures": before.get("measures", {}) | _new_measure(instance, typed),
        ADD_LIMITS: by_columns,
    }
    changes: dict[str, Any] = {name: value for name, value in after.items() if value != before.get(name, type(value)())}
    if typed.get("unassigned"):
        changes["unassigned"] = typed["unassigned"]
    return changes | steps


def _remaining_limits(
    entries: list[Entry], instance: Instance, typed: Typed, picked: Picked
) -> tuple[list[Entry], dict[str, str]]:
    """With their amounts as typed; and the steps among those, which an edit remembers beside what they come to."""
    removed_limits = set(picked.get("remove_limit", []))
    groups = enumerate(instance.limit_groups, 1)
    removed_groups = {name for number, name in groups if str(number) in picked.get("remove_group", [])}
    limits = []
    steps = {}
    for number, limit in enumerate(entries, len(instance.agents) + 1):
        if str(number) in removed_limits or limit.get("group") in removed_groups:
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
    return limits, steps


def _new_limit(instance: Instance, typed: Typed, picked: Picked) -> Entry:
    """As an entry of `add_limits`, with only the fields that it needs."""
    side = "at_most" if typed.get("side", "at_most") == "at_most" else "at_least"
    measure = typed.get("measure", SIZE)
    if measure == SIZE and typed.get("measure_name"):  # The list of measures cannot offer the new one yet.
        measure = typed["measure_name"]
    scope = typed.get("scope", EACH)
    if scope == EACH and is_the_count_of_agents(measure, instance):
        nouns = instance.nouns
        raise InputError(f"One {nouns.agent} alone is either in use or not. Let the limit hold for them together.")
    optional = {
        "name": typed.get("name"),
        "if_used": typed.get("side") == "if_used",
        "hard": bool(typed.get("hard")),
        "agents": _names(instance.agents, picked.get("agents", [])),
        "agents_with": _picked_value(typed.get("agents_with")),
        "jobs_with": _picked_value(typed.get("jobs_with")),
        "each": _split("agent", scope) + _split("job", typed.get("job_scope", TOGETHER)),
        "each_period": measure == SIZE and typed.get("periods") == EACH,
    }
    limit = {"measure": measure, side: typed_amount(typed["amount"], "The new limit")}
    return limit | {field: value for field, value in optional.items() if value}


def _picked_value(text: str | None) -> Any:
    try:
        return json.loads(text or "{}")
    except (ValueError, RecursionError):
        raise InputError(f"{quoted(text)} is not one of the choices.") from None


def _split(side: Side, scope: str) -> list[str]:
    if scope == TOGETHER:
        return []
    return [split_value(side, NAME) if scope == EACH else scope]


def _only_names_agents(limit: Entry, instance: Instance) -> bool:
    if limit.keys() & {"hard", "agents_with", "jobs_with", "each_period"}:
        return False
    if is_the_count_of_agents(limit["measure"], instance):
        return False
    return limit.get("each", []) in (_split("agent", EACH), _split("agent", TOGETHER))


def _with_new_limit(limits: list[Entry], new: Entry, instance: Instance) -> list[Entry]:
    """It replaces one of the same kind on the same agents."""
    agents = new.get("agents") or list(instance.agents)
    teams = [[agent] for agent in agents] if "each" in new else [agents]
    shared = {field: value for field, value in new.items() if field != "each"}
    side = "at_most" if "at_most" in new else "at_least"

    def is_replaced(limit: Entry) -> bool:
        if limit.keys() & {"group", "jobs", "period"}:
            return False
        return limit["measure"] == new["measure"] and side in limit and limit["agents"] in teams

    return [limit for limit in limits if not is_replaced(limit)] + [shared | {"agents": team} for team in teams]


def _new_rules(instance: Instance, typed: Typed, picked: Picked) -> list[dict[str, Any]]:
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


def _new_measure(instance: Instance, typed: Typed) -> dict[str, Any]:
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
