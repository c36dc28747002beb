"""What a limit is called on pages and in messages, such as "R1 minimum" or "R1 + R2 together"."""

from elbowroom.model.definition import Definition
from elbowroom.model.rules import SIZE, Limit

_MAX_AGENTS_NAMED = 3


def limit_names(problem: Definition) -> tuple[str, ...]:
    """A name for each of `problem.limits`. A capacity goes by its agent's name."""
    others = [limit.name or _default_name(problem, limit) for limit in problem.extra_limits]
    return *problem.agents, *others


def _default_name(problem: Definition, limit: Limit) -> str:
    who = _agents_text(problem, limit)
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
    if len(names) > _MAX_AGENTS_NAMED:
        shown = names[: _MAX_AGENTS_NAMED - 1]
        names = [*shown, f"{len(names) - len(shown)} more"]
    return " + ".join(names)
