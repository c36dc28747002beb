"""Adds jobs and agents to a problem, and removes them. A newcomer starts as a copy of one that is there."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from elbowroom.formats.file_limits import MAX_NAME_LENGTH
from elbowroom.formats.notation import is_marker
from elbowroom.formats.sheets import tidy
from elbowroom.formats.typed import typed_amount, typed_number
from elbowroom.model.description import Description
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import check_dimensions
from elbowroom.model.newcomers import Newcomer, takes_newcomers_in, tells_jobs_apart

MEMBER_FIELDS = ("add_jobs", "add_agents", "remove_jobs", "remove_agents")

_FIELDS = {"job": ("name", "like", "value", "size"), "agent": ("name", "like", "capacity")}


def with_members(problem: Description, changes: Mapping[str, Any]) -> Description:
    """`remove_jobs` and `remove_agents` list names. Each of `add_jobs` and `add_agents` is an object."""
    added = {side: [_checked(each, side) for each in _listed(changes, f"add_{side}s")] for side in _FIELDS}
    jobs, job_names = _places(problem.jobs, added["job"], _listed(changes, "remove_jobs"), "job")
    agents, agent_names = _places(problem.agents, added["agent"], _listed(changes, "remove_agents"), "agent")
    check_dimensions(len(agents), len(jobs))
    if takes_newcomers_in(problem.fields):
        _refuse_names_in_use(added["job"], problem.jobs)
        _refuse_names_in_use(added["agent"], problem.agents)

    for entry in added["agent"]:
        if entry["name"] != entry["like"]:
            Newcomer("agent", entry["name"], entry["like"]).enter(problem.fields, problem.jobs)
    problem = problem.keeping(range(len(problem.jobs)), agents, problem.jobs, agent_names)
    for entry in added["job"]:
        if "like" in entry:
            Newcomer("job", entry["name"], entry["like"]).enter(problem.fields, problem.jobs)
    changed = problem.keeping(jobs, range(len(agents)), job_names, agent_names)
    for agent, entry in enumerate(added["agent"], len(agents) - len(added["agent"])):
        _set_up_agent(changed, agent, entry)
    for job, entry in enumerate(added["job"], len(jobs) - len(added["job"])):
        _set_up_job(changed, job, entry)
    return changed


def _refuse_names_in_use(added: list[dict[str, str]], names: list[str]) -> None:
    """Limits and rules go by name, so the newcomer would be under those of the one that it replaces too."""
    for entry in added:
        if entry["name"] in names:
            raise InputError(f"Remove {quoted(entry['name'])} and save, before you add another of that name.")


def likes(changes: Mapping[str, Any], side: str) -> dict[str, str]:
    """By the name of each new job or agent, the one that it is like."""
    entries = [_checked(each, side) for each in _listed(changes, f"add_{side}s")]
    return {entry["name"]: entry["like"] for entry in entries if "like" in entry}


def _listed(changes: Mapping[str, Any], field: str) -> list[Any]:
    if not isinstance(found := changes.get(field) or [], list):
        raise InputError(f"{field} must be a list.")
    return found


def _checked(entry: Any, side: str) -> dict[str, str]:
    if not isinstance(entry, Mapping) or not entry.keys() <= set(_FIELDS[side]):
        raise InputError(f"A new {side} is an object with any of {', '.join(_FIELDS[side])}.")
    texts = {field: tidy(str(value)) for field, value in entry.items() if value is not None and str(value).strip()}
    if not 0 < len(texts.get("name", "")) <= MAX_NAME_LENGTH:
        raise InputError(f"A new {side} needs a name of at most {MAX_NAME_LENGTH:,} characters.")
    if "like" not in texts and (side == "agent" or not {"value", "size"} <= texts.keys()):
        own = ", or a value and a size" if side == "job" else ""
        raise InputError(f"{quoted(texts['name'])} needs one that it is like{own}.")
    return texts


def _places(
    names: list[str], added: list[dict[str, str]], removed: Sequence[Any], side: str
) -> tuple[list[int], list[str]]:
    """Where each comes from, and its name."""
    numbers = {name: number for number, name in enumerate(names)}
    gone = set(map(str, removed))
    if unknown := (gone | {entry["like"] for entry in added if "like" in entry}) - numbers.keys():
        raise InputError(f"There is no {side} {quoted(min(unknown))}.")
    kept = [name for name in names if name not in gone]
    for entry in added:
        if entry["name"] in kept:
            raise InputError(f"There is already a {side} {quoted(entry['name'])}.")
        kept.append(entry["name"])
    if not kept:
        raise InputError(f"At least one {side} must remain.")
    return [numbers[name] for name in names if name not in gone] + [
        numbers.get(e.get("like", ""), 0) for e in added
    ], kept


def _set_up_agent(problem: Description, agent: int, entry: dict[str, str]) -> None:
    if "capacity" in entry:
        capacity = typed_amount(entry["capacity"], f"The capacity of {quoted(entry['name'])}")
        for capacities in problem.capacities_by_period:
            capacities[agent] = capacity


def _set_up_job(problem: Description, job: int, entry: dict[str, str]) -> None:
    name = quoted(entry["name"])
    is_copy = "like" in entry
    if not is_copy:
        _start_afresh(problem, job)
    agents = [agent for agent, row in enumerate(problem.values) if not is_copy or row[job] is not None]
    figures = (("value", [problem.values], typed_number), ("size", problem.sizes_by_period, typed_amount))
    for field, tables, parse in figures:
        if field in entry and not is_marker(entry[field]):
            number = parse(entry[field], f"The {field} of {name}")
            for table, agent in product(tables, agents):
                table[agent][job] = number
        elif not is_copy:
            raise InputError(f"The {field} of {name} must be a number.")


def _start_afresh(problem: Description, job: int) -> None:
    """A job that is like none has been copied from the first, and loses what it got that way."""
    name = quoted(problem.jobs[job])
    fields = problem.fields
    if any("sizes" in each for each in fields.get("measures", {}).values()):
        raise InputError(f"{name} needs one that it is like, since the problem has further measures.")
    if tells_jobs_apart(fields):
        raise InputError(f"{name} needs one that it is like, to say which limits and rules it falls under.")
    if "needs" in fields:
        fields["needs"][job] = 1
    for cells in fields.get("job_columns", {}).values():
        if cells != problem.jobs:
            cells[job] = None
