"""Limits and rules as `rule_fields` gives them, and what is left of them when jobs and agents go."""

from collections.abc import Collection, Iterable
from typing import Any

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.parts import UnknownPartError, kind_part
from elbowroom.model.rules import RuleKind

Entry = dict[str, Any]  # A measure, a limit or a rule


def kind_of(rule: Entry) -> RuleKind:
    (kind,) = rule.keys() - {"name", "label"}
    if kind not in list(RuleKind):
        raise UnknownPartError(__name__, kind_part(kind))
    return RuleKind(kind)


def has_a_row_for_each_agent(measure: Entry) -> bool:
    return "sizes" in measure and isinstance(measure["sizes"][0], list)


def fitted_limits(entries: Iterable[Entry], jobs: Collection[str], agents: Collection[str]) -> list[Entry]:
    fitted = (fitted_limit(entry, jobs, agents) for entry in entries)
    return [entry for entry in fitted if entry is not None]


def fitted_rules(entries: Iterable[Entry], jobs: Collection[str], agents: Collection[str]) -> list[Entry]:
    fitted = (fitted_rule(entry, jobs, agents) for entry in entries)
    return [entry for entry in fitted if entry is not None]


def fitted_limit(entry: Entry, jobs: Collection[str], agents: Collection[str]) -> Entry | None:
    """The limit over those of its jobs and agents that remain, or `None` if it no longer asks anything.

    A minimum lapses just where it does when a query drops jobs or closes agents: see `Assumed.ends`.
    """
    is_minimum = "at_least" in entry
    fitted = entry | {"agents": [name for name in entry["agents"] if name in agents]}
    if entry.get("jobs"):
        fitted["jobs"] = [name for name in entry["jobs"] if name in jobs]
        if not fitted["jobs"] and (not is_minimum or entry.get("lapses_with_jobs")):
            return None
    if "pairs" in entry:
        fitted["pairs"] = [[job, agent] for job, agent in entry["pairs"] if job in jobs and agent in agents]
    if fitted["agents"]:
        return fitted
    if is_minimum and entry.get("outlasts_agents") and entry["at_least"] > 0:
        name = entry.get("name") or entry.get("group")
        minimum = f"the minimum {quoted(name)}" if name else "a minimum"
        raise InputError(f"Without {quoted(entry['agents'][-1])}, nobody is left who could meet {minimum}.")
    return None


def fitted_rule(entry: Entry, jobs: Collection[str], agents: Collection[str]) -> Entry | None:
    """The rule among the jobs and agents that remain, or `None` if nothing is left for it to demand."""
    kind = kind_of(entry)
    content = entry[kind]
    match kind:
        case RuleKind.APART | RuleKind.TOGETHER:
            remaining = [name for name in content if name in jobs]
            return entry | {str(kind): remaining} if len(remaining) > 1 else None
        case RuleKind.FIXED:
            job, agent = content
            return entry if job in jobs and agent in agents else None
        case RuleKind.MAX_AGENTS:
            return entry
        case RuleKind.LIMITS | RuleKind.ALL:
            # It stays even if it is empty, as it would be if its recipe were read again.
            fitted = fitted_limits if kind == RuleKind.LIMITS else fitted_rules
            return entry | {str(kind): fitted(content, jobs, agents)}
    raise UnknownPartError(__name__, kind_part(kind))
