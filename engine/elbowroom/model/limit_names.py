"""What a limit is called on pages and in messages, such as "R1 minimum" or "R1 + R2 together"."""

from elbowroom.model.definition import Definition
from elbowroom.model.rules import SIZE, Limit

_MAX_NAMED = 3


def limit_names(problem: Definition) -> tuple[str, ...]:
    """A name for each of `problem.limits`. A capacity goes by its agent's name."""
    others = [limit_name(problem, limit) for limit in problem.extra_limits]
    in_periods = [f"{agent}, {period}" for agent in problem.agents for period in problem.period_names]
    return *problem.agents, *others, *in_periods


def limit_name(problem: Definition, limit: Limit) -> str:
    """Of a limit that is no capacity, soft or hard."""
    if limit.name:
        return limit.name
    name = _name_in_group(limit) if limit.group else _default_name(problem, limit)
    if limit.period is None:
        return name
    return f"{name}, {problem.period_names[limit.period]}"


def _name_in_group(limit: Limit) -> str:
    """Such as "Load minimum: Supervisor 3"."""
    name = f"{limit.group} minimum" if limit.is_minimum else limit.group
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
