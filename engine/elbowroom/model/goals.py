"""A problem's goals, as text: `objective,least.Travel`. Which lists are sound, and which favour an empty plan.

`query/orders/` ranks plans by them. They are checked here, since a problem is made before any query.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from elbowroom.model.definition import Definition
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_cell_text, is_list
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom.model.tables import Integers

OBJECTIVE = "objective"
PLACED = "placed"
CHOICES = "choices"
FAIR = "fair"
CHANGES = "changes"
WORST = "worst"
BALANCE = "balance"
SLACK = "slack"
VIOLATION = "violation"
LEAST = "least"
MOST = "most"
FEWEST_AGENTS = f"{LEAST}.{AGENTS}"
MOST_AGENTS = f"{MOST}.{AGENTS}"

NAMED_GOALS = (OBJECTIVE, PLACED, CHOICES, FAIR, CHANGES, WORST, BALANCE, SLACK, VIOLATION)
MAX_GOALS = 8
MAX_RANKED_VALUES = 20  # `choices` and `fair` count the pairs at each value.

_NO_GOALS = {
    "lottery": "lottery cannot be a goal, since each draw has a seed of its own. Draw among the plans that tie.",
    "net": "net cannot be a goal, since it needs the prices that a question gives.",
}
_LIMIT_SLACK = re.compile(rf"{SLACK}\.([1-9][0-9]{{0,8}})")
_PIECE = re.compile(r",((?:\\[\\,]|[^,])*)")
_TO_ESCAPE = re.compile(r"([\\,])")
_ESCAPED = re.compile(r"\\([\\,])")


def measure_names(problem: Definition) -> list[str]:
    """What `least.` and `most.` may be followed by."""
    own = [measure.name for measure in problem.measures]
    return list(dict.fromkeys([*own, SIZE, JOBS, AGENTS]))


def total_goal(side: str, measure: str) -> str:
    """`side` is `LEAST` or `MOST`."""
    return f"{side}.{measure}"


def measure_of(goal: str) -> str | None:
    """The name in `least.NAME` or `most.NAME`."""
    side, dot, name = goal.partition(".")
    return name if dot and side in (LEAST, MOST) else None


def joined_goals(goals: Iterable[str]) -> str:
    """A backslash keeps a comma in a measure's name from ending its goal."""
    return ",".join(_TO_ESCAPE.sub(r"\\\1", goal) for goal in goals)


def split_goals(text: str, measures: Collection[str] = ()) -> list[str]:
    """It undoes `joined_goals`. In the name of one of these measures, a comma needs no backslash."""
    if not text.strip():
        return []
    pieces = [_ESCAPED.sub(r"\1", piece) for piece in _PIECE.findall(f",{text}")]
    most_pieces = 1 + max((name.count(",") for name in measures), default=0)
    goals = []
    start = 0
    while start < len(pieces):
        stop = min(start + most_pieces, len(pieces))
        while stop > start + 1 and measure_of(",".join(pieces[start:stop]).strip()) not in measures:
            stop -= 1
        goal = ",".join(pieces[start:stop]).lstrip()
        goals.append(goal if measure_of(goal) in measures else goal.rstrip())
        start = stop
    return goals


def goals_of(problem: Definition) -> list[str]:
    """As they are written. The list is empty if it has none of its own."""
    return split_goals(problem.goals, measure_names(problem))


def goals_in_force(problem: Definition) -> list[str]:
    """Without those that a change has broken, and without the fewest moves while no plan is in use. Never empty."""
    goals = sound_goals(goals_of(problem), problem)
    if problem.current is None:
        goals = [goal for goal in goals if goal != CHANGES]
    return goals or [OBJECTIVE]


def sound_goals(goals: Iterable[str], problem: Definition) -> list[str]:
    return [goal for goal in dict.fromkeys(goals) if not fault_of(goal, problem)][:MAX_GOALS]


def checked_goals(given: Any, problem: Definition, where: str = "goals") -> str:
    """Text or a list, as the text to keep. Raises with all that is wrong."""
    if is_list(given):
        given = joined_goals(as_cell_text(goal, f"Each of {where}") for goal in given)
    goals = split_goals(as_cell_text(given, where), measure_names(problem))
    if len(goals) > MAX_GOALS:
        raise InputError(f"{where}: {len(goals):,} goals are past the limit of {MAX_GOALS}.")
    faults = []
    for position, goal in enumerate(goals):
        fault = f"{quoted(goal)} is listed twice." if goal in goals[:position] else fault_of(goal, problem)
        if fault:
            faults.append(f"{where}: {fault}")
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return joined_goals(goals)


def fault_of(goal: str, problem: Definition) -> str:
    """Why the problem cannot have this goal, as a sentence. It is empty if it can."""
    measure = measure_of(goal)
    if measure is not None:
        measures = measure_names(problem)
        if measure in measures:
            return ""
        return f"there is no measure {quoted(measure)}. The measures are {', '.join(map(quoted, measures))}."
    if goal.startswith(f"{SLACK}."):
        if limit_of(goal) in range(len(problem.limits)):
            return ""
        return f"{quoted(goal)} names no limit. They are numbered from 1 to {len(problem.limits):,}."
    if goal in (CHOICES, FAIR) and (count := value_count(problem)) > MAX_RANKED_VALUES:
        return (
            f"{quoted(goal)} counts the pairs at each value, and takes at most {MAX_RANKED_VALUES} different values. "
            f"This problem has {count:,}."
        )
    if goal in NAMED_GOALS:
        return ""
    if goal in _NO_GOALS:
        return _NO_GOALS[goal]
    return f"{quoted(goal)} is no goal. Give any of {', '.join(NAMED_GOALS)}, least.NAME and most.NAME."


def limit_of(goal: str) -> int | None:
    """The limit of `slack.N`, from 0."""
    found = _LIMIT_SLACK.fullmatch(goal)
    return int(found[1]) - 1 if found else None


def value_count(problem: Definition) -> int:
    return len(np.unique(problem.scaled_values[problem.allowed]))


def offered_goals(problem: Instance) -> list[str]:
    """Those that can tell its plans apart, and that its owner may well have. The objective is first."""
    offered = [OBJECTIVE]
    values = value_count(problem)
    if values > 1:
        are_ranks_or_scores = values <= MAX_RANKED_VALUES and not problem.value_unit
        offered += [CHOICES, FAIR] if are_ranks_or_scores else [WORST]
    if problem.may_leave_places_unfilled:
        offered.append(PLACED)
    for measure in problem.measures:
        if measure.name != JOBS and _differs_between_plans(problem, measure.scaled_sizes):
            offered += [total_goal(LEAST, measure.name), total_goal(MOST, measure.name)]
    if len(problem.agents) > 1:
        offered += [FEWEST_AGENTS, MOST_AGENTS, BALANCE]
    if not problem.has_one_size_per_job:
        offered.append(SLACK)
    if problem.current is not None:
        offered.append(CHANGES)
    return list(dict.fromkeys(offered))


def _differs_between_plans(problem: Definition, sizes: Integers) -> bool:
    """Whether the total of these sizes can."""
    by_pair = np.broadcast_to(sizes, problem.allowed.shape)
    largest = np.where(problem.allowed, by_pair, 0).max(axis=0)
    if problem.may_leave_places_unfilled:
        return bool(largest.any())
    return bool((by_pair != largest)[problem.allowed].any())


def emptying_goal(goals: Sequence[str], problem: Definition) -> str | None:
    """The goal that is best met by leaving jobs out, if they may stay out and no goal before it wants them in."""
    if not (problem.places.least == 0).any():
        return None
    for goal in goals:
        if _wants_jobs_placed(goal, problem):
            return None
        if goal not in (VIOLATION, CHANGES, MOST_AGENTS):
            return goal
    return None


def empty_plan_warning(problem: Definition) -> str:
    """Empty unless the problem's own goals favour leaving jobs out."""
    if not problem.goals or emptying_goal(goals_in_force(problem), problem) is None:
        return ""
    return (
        f"A {problem.nouns.job} may stay out, and these goals are best met by placing few or none. "
        "To avoid that, make “as many placed as possible” the first goal."
    )


def without_an_empty_plan(goals: Sequence[str], problem: Definition) -> list[str]:
    """With `placed` before a goal that would leave jobs out. Where `placed` is listed, its position is respected."""
    guarded = list(goals)
    emptying = emptying_goal(goals, problem)
    if emptying is not None and PLACED not in goals:
        guarded.insert(guarded.index(emptying), PLACED)
    return guarded


def _wants_jobs_placed(goal: str, problem: Definition) -> bool:
    if goal == OBJECTIVE:
        values = problem.scaled_values[problem.allowed]
        gains = values if problem.sense == "max" else -values
        return problem.place_most or bool((gains > 0).any())
    if goal.startswith(f"{MOST}."):
        return goal != MOST_AGENTS
    if goal == CHANGES:
        return problem.current is not None
    return goal in (PLACED, CHOICES, FAIR)
