"""What a limit is called on pages and in messages, such as "R1 minimum" or "R1 + R2 together"."""

import re
from collections.abc import Container

from elbowroom.model.definition import Definition
from elbowroom.model.rules import SIZE, Limit

_MAX_NAMED = 3
_SAYS_MINIMUM = re.compile(r"\b(min|minimum|least)\b", re.IGNORECASE)


def limit_names(problem: Definition) -> tuple[str, ...]:
    """A name for each of `problem.limits`. A capacity goes by its agent's name."""
    with_maximums = {limit.group for limit in problem.extra_limits if not limit.is_minimum}
    others = [limit_name(problem, limit, with_maximums) for limit in problem.extra_limits]
    in_periods = [f"{agent}, {period}" for agent in problem.agents for period in problem.period_names]
    return *problem.agents, *others, *in_periods


def limit_name(problem: Definition, limit: Limit, groups_with_maximums: Container[str] = ()) -> str:
    """Of a limit that is no capacity, soft or hard."""
    if limit.name:
        return limit.name
    name = _name_in_group(limit, groups_with_maximums) if limit.group else _default_name(problem, limit)
    if limit.period is None:
        return name
    return f"{name}, {problem.period_names[limit.period]}"


def _name_in_group(limit: Limit, groups_with_maximums: Container[str]) -> str:
    """Such as "Load minimum: Supervisor 3", or "Min load: Supervisor 3" where the group's name says enough."""
    says_enough = _SAYS_MINIMUM.search(limit.group) and limit.group not in groups_with_maximums
    name = f"{limit.group} minimum" if limit.is_minimum and not says_enough else limit.group
    if limit.label is None:
        return name
    return f"{name}: {limit.label.text}"


def _default_name(problem: Definition, limit: Limit) -> str:
    who = _agents_text(problem, limit)
    if limit.jobs is not None:
        who = f"{who} with {some_of([problem.jobs[job] for job in limit.jobs])}"
    if limit.counts_agents:
        return f"{who} minimum in use" if limit.is_minimum else f"{who} in use"
    if limit.is_minimum and limit.measure == SIZE:
        return f"{who} minimum"
    if limit.is_minimum:
        return f"{who} minimum {limit.measure}"
    if limit.measure != SIZE:
        return f"{who} {limit.measure}"
    if len(limit.agents) == 1:
        return f"{who} maximum"
    return f"{who} together"


def _agents_text(problem: Definition, limit: Limit) -> str:
    names = [problem.agents[agent] for agent in limit.agents]
    if len(names) > 1 and len(names) == len(problem.agents):
        return "All"
    return some_of(names)


def some_of(names: list[str]) -> str:
    if len(names) > _MAX_NAMED:
        shown = names[: _MAX_NAMED - 1]
        names = [*shown, f"{len(names) - len(shown)} more"]
    return " + ".join(names)
